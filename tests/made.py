"""Inputs for the tests of tables and figures, and helpers that write and read their files."""

import re
import subprocess
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from support import call

LONG = "How often in the last month did you feel nervous about things beyond your control"
UNBROKEN = "perceived_organisational_support_total_score_at_wave_one"
ALPHABETS = ["Âge à l'entrée", "Šťastný", "άγχος", "рост", "身長"]
HOSTILE = ["=1+1", "\x1b]0;red\a", "[bold]<u>x</u>", "@a_b|c\\d&e%"]
# A correlation in a table, with its stars, such as −.45**.
ENTRY = r"(?<![\d.])[−-]?\.\d\d(?!\d)\**"
_ITEM_ROW = re.compile(r"^\W*\d+\. +item.*", re.MULTILINE)  # a row that starts like "3. item_3"
_PAGE_SIZE = re.compile(r"Page size: +([\d.]+) x ([\d.]+)")  # a line from pdfinfo


def cases(names, n=90):
    """Return raw data with large, small and negative correlations.

    `names` is a list of column names, or the number of columns.
    """
    if isinstance(names, int):
        names = [f"item_{number}" for number in range(1, names + 1)]
    random = np.random.RandomState(len(names))
    common = np.outer(random.normal(size=n), np.resize([1.2, -1, 0.5, 0.1], len(names)))
    return pd.DataFrame((common + random.normal(20, size=common.shape)).round(2), columns=names)


HOSTILE_CASES = cases(HOSTILE).to_csv(index=False)


def make_constant_matrix(names, r=0.5):
    """Return the CSV of a matrix in which every correlation is the same."""
    values = np.where(np.eye(len(names)), 1, r)
    return pd.DataFrame(values, names, names).to_csv()


def entries_by_scipy(frame):
    """Return the table entry for each pair: SciPy's r, with the stars of Holm's adjusted p."""
    tests = {pair: stats.pearsonr(*map(frame.get, pair)) for pair in combinations(frame, 2)}
    entries, adjusted = {}, 0
    for rank, pair in enumerate(sorted(tests, key=lambda pair: tests[pair].pvalue)):
        adjusted = max(adjusted, (len(tests) - rank) * tests[pair].pvalue)
        digits = f"{round(tests[pair].statistic, 2) + 0.0:.2f}".replace("0.", ".").replace("-", "−")
        entries[pair] = digits + "*" * sum(adjusted <= alpha for alpha in (0.05, 0.01, 0.001))
    return entries


def entries_in(page):
    """Count how often each entry occurs in the rows that start with the name of an item."""
    lines = _ITEM_ROW.findall(page.replace("∗", "*"))
    return Counter(re.findall(ENTRY, "\n".join(lines)))


def printed(source, flags):
    """Run manycorr on a data frame or on the text of a file, and check that it succeeds."""
    text = source if isinstance(source, str) else source.to_csv(index=False)
    Path("in.csv").write_text(text, "utf-8")
    done = call(f"in.csv {flags}")
    assert done.status == 0, done.err
    return done


def output_of(*command):
    """Run another program, check that it succeeds, and return its standard output."""
    done = subprocess.run(list(map(str, command)), capture_output=True, timeout=300)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout.decode(errors="replace")


def read_pdf_text(pdf):
    return output_of("pdftotext", "-layout", pdf, "-")


def read_page_size(pdf):
    """Return the width and height of a PDF's pages, in points."""
    size = _PAGE_SIZE.search(output_of("pdfinfo", pdf))
    return round(float(size[1])), round(float(size[2]))


def in_one_line(text):
    return " ".join(text.split())
