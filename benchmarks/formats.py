"""Time an APA table of 30 variables in each format beside R, for docs/performance.md.

Needs pandoc, Rscript with psych and corrplot, and a Unix. Name formats to run only those.
The exit status is 1 if a target is missed.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile

from beside_r import HERE, MANYCORR, in_turns, print_row, raw_data

from printers.registry import FORMATS

CASES, VARIABLES, MOST_SECONDS = 300, 30, 3
# The job of formats.R that comes nearest to each format, and what it uses after psych's corr.test.
PEERS = {
    "text": ("print", "`print`"),
    **dict.fromkeys(["json", "csv", "xlsx"], ("write.csv", "`write.csv`")),
    **{form: (form, "pandoc") for form in ("markdown", "html", "latex", "docx")},
    **{form: (form, "corrplot") for form in ("pdf", "svg", "png")},
}
PRINTOUT = ["--sample", "larzelere", "-a", ".1", "-a", ".05"]


def side_by_side(commands, turns, by_cpu):
    """Our median seconds, theirs, and the median of the ratios."""
    ours, _, theirs, _ = zip(*in_turns(commands, turns, by_cpu))
    return [statistics.median(at) for at in (ours, theirs, [a / b for a, b in zip(ours, theirs)])]


def row_of(form, options):
    """Its cells, and whether the target is met."""
    job, peer = PEERS[form]
    flags = f"--report apa --format {form} -o ours.{FORMATS[form].extension} --force"
    commands = (
        [MANYCORR, "raw.csv", *flags.split()],
        ["Rscript", HERE / "formats.R", "raw.csv", job],
    )
    ours, theirs, ratio = side_by_side(commands, options.turns, options.cpu)
    is_met = ours < MOST_SECONDS
    seconds = f"{ours:.2f}" + " (missed)" * (not is_met)
    return [f"`{form}`", seconds, peer, f"{theirs:.2f}", f"{ratio:.2f}"], is_met


def parsed():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", metavar="FORMAT", help=", ".join(FORMATS))
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a busy machine")
    parser.add_argument(
        "--release", type=os.path.abspath, metavar="PATH", help="an earlier manycorr command"
    )
    options = parser.parse_args()
    if unknown := set(options.formats) - set(FORMATS):
        parser.error(f"no format {unknown.pop()}; choose from {', '.join(FORMATS)}")
    if not (shutil.which("Rscript") and shutil.which("pandoc")):
        parser.error("it needs R and pandoc; on Debian: r-cran-psych r-cran-corrplot pandoc")
    return options


def main(options):
    raw_data(CASES, VARIABLES)
    heads = ["Format", "Ours, s", "R's psych, then", "R, s", "Ratio"]
    print_row(heads)
    print_row(["---"] * len(heads))
    are_met = True
    for form in options.formats or FORMATS:
        cells, is_met = row_of(form, options)
        print_row(cells)
        are_met &= is_met
    if options.release:
        commands = [[command, *PRINTOUT] for command in (MANYCORR, options.release)]
        ours, theirs, ratio = side_by_side(commands, 10 * options.turns, options.cpu)
        print(
            f"\nThe 1988 printout of the sample takes {ours:.3f} s, and {theirs:.3f} s in the "
            f"release: a ratio of {ratio:.2f}."
        )
    return are_met


if __name__ == "__main__":
    chosen = parsed()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not main(chosen))
