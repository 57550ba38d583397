"""Time the reading of a 300-page thesis beside `pdftotext -layout`, which only extracts its text.

Needs the extra `full`, pdftotext and a Unix. The exit status is 1 if the target is missed.
"""

import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile

from beside_r import MANYCORR, in_turns, print_row
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Table

PAGES = 300
PAGES_PER_TABLE = 4  # every fourth page has a table of regression weights
CORRELATION_PAGE = 150
VARIABLES = 8
MAX_SECONDS = 10
PARAGRAPH = (
    "The people in the sample answered every question on two days, and the scores of the two days "
    "were averaged. Older people reported less stress than younger people did (M = 3.21, SD = "
    "0.84), although the difference was small and did not appear in the second study. "
) * 2


def make_regression(draw):
    rows = [["Predictor", "B", "SE", "t", "p"]]
    for number in range(12):
        rows.append([f"Predictor {number}", *(f"{draw.random():.2f}" for _ in range(4))])
    return rows


def make_matrix(draw):
    rows = [["Variable", *range(1, VARIABLES + 1)]]
    for row in range(VARIABLES):
        values = [f"{draw.uniform(-0.3, 0.3):.2f}" for _ in range(row)]
        rows.append([f"{row + 1}. Scale {chr(ord('A') + row)}", *values, "1"])
    return rows


def write_thesis(path):
    """Write a thesis with about 3,000 characters on each page, and one table of correlations."""
    draw = random.Random(1)
    style = getSampleStyleSheet()["BodyText"]
    story = []
    for page in range(1, PAGES + 1):
        story += [Paragraph(PARAGRAPH, style) for _ in range(5)]
        if page == CORRELATION_PAGE:
            caption, rows = "Correlations (N = 120)", make_matrix(draw)
        elif page % PAGES_PER_TABLE == 0:
            caption, rows = "Regression weights", make_regression(draw)
        else:
            story += [Paragraph(PARAGRAPH, style), PageBreak()]
            continue
        story += [Paragraph(f"Table {page}. {caption}", style), Table(rows), PageBreak()]
    SimpleDocTemplate(path).build(story)


def main(options):
    write_thesis("thesis.pdf")
    command = [MANYCORR, "thesis.pdf", "--format", "json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (result["m"], result["n"]) == (VARIABLES * (VARIABLES - 1) // 2, 120)

    commands = command, ["pdftotext", "-layout", "thesis.pdf", "thesis.txt"]
    ours, _, theirs, _ = zip(*in_turns(commands, options.turns, options.cpu))
    ratios = [our / their for our, their in zip(ours, theirs)]
    medians = [statistics.median(times) for times in (ours, theirs, ratios)]
    print_row(["Pages", "Ours, s", "pdftotext -layout, s", "Ratio"])
    print_row(["---"] * 4)
    print_row([str(PAGES), *(f"{value:.2f}" for value in medians)])
    return medians[0] < MAX_SECONDS


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a busy machine")
    arguments = parser.parse_args()
    if not shutil.which("pdftotext"):
        parser.error("it needs pdftotext; on Debian: poppler-utils")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not main(arguments))
