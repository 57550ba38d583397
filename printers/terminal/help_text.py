"""The text of --help. The line for each flag comes from flags.py."""

from printers.registry import REPORTS
from printers.terminal.flags import FLAGS, SIMULATE, TEST
from printers.typesetting import wrap

_MEANING_COLUMN = 22  # where the meaning of each flag starts

_OPENINGS = {
    TEST: """\
Test many correlations at once, by the multistage Bonferroni procedure.

  manycorr                                  the 1988 dialogue
  manycorr study.sav -o table.docx          an APA table, with corrected stars
  manycorr matrix.csv -n 85 -P office       a matrix, tested and printed
  manycorr simulate matrix.csv --power .8   plan n (see simulate --help)
""",
    SIMULATE: """\
Error rates, power and sample size of the procedures, by simulation.

  manycorr simulate --variables 6 -n 50             six unrelated variables
  manycorr simulate --sample 6-3 -n 40 80 160       power against n
  manycorr simulate expected.csv --power .8 --procedure holm
""",
}
_CLOSINGS = {
    TEST: """
Exit status: 0 done, 1 a device failed or a library is missing, 2 bad input.
""",
    SIMULATE: "",
}


def format_help(command: str) -> str:
    """Return the help of `manycorr` or of `manycorr simulate`."""
    lines = []
    for flag in FLAGS.values():
        if flag.section:
            lines += ["", flag.section[command]]
        if help_line := flag.help[command]:
            lines.append(_format_line(*help_line))
        elif "--report" in flag.names and command in flag.commands:
            for name, report in REPORTS.items():
                lines.append(_format_line(f"--report {name}", report.about))
    return _OPENINGS[command] + "\n".join(lines) + "\n" + _CLOSINGS[command]


def _format_line(usage: str, meaning: str) -> str:
    """Set a flag beside its meaning, or above it if the flag is too long for its column."""
    start = f"  {usage}"
    indent = " " * _MEANING_COLUMN
    if not meaning:
        return start
    if len(start) >= _MEANING_COLUMN:
        return f"{start}\n{wrap(meaning, indent, indent).rstrip()}"
    return wrap(meaning, start.ljust(_MEANING_COLUMN), indent).rstrip()
