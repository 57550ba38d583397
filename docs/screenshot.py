"""Draw the README's picture from a real run on a pseudo-terminal. Needs the `test` extra."""

import io
import re
import sys
from pathlib import Path

from rich.console import Console

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))

from support import Terminal  # noqa: E402


def first_stage():
    terminal = Terminal("manycorr")
    terminal.reply(
        ("Number of correlations ?", "15"),
        ("Sample size ?", "85"),
        ("Keyboard ?", "1"),
        ("Printer ?", "1"),
        ("(e.g., .05) ?", ".05"),
    )
    terminal.type_at("to continue", "\x03")
    screen = terminal.text.rstrip()
    terminal.finish()
    return screen


def as_svg(screen):
    console = Console(record=True, width=80, file=io.StringIO())
    console.print(screen, markup=False, highlight=False)
    # Without rich's web fonts, the picture fetches nothing.
    svg = re.sub(r"(?s)\s*@font-face \{.*?\}", "", console.export_svg(title="manycorr"))
    return "".join(line.rstrip() + "\n" for line in svg.splitlines())


if __name__ == "__main__":
    (DOCS / "screenshot.svg").write_text(as_svg(first_stage()))
