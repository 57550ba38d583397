"""The grids of an Excel or OpenDocument workbook.

calamine lays out every cell up to the farthest, aborts when memory fails, and never returns from
some damaged files. So it works in a process of its own, which `worker.py` keeps within bounds.
"""

from __future__ import annotations

import marshal
import subprocess
import sys
from pathlib import Path

from familywise import extras, limits
from familywise.errors import InputError
from familywise.formats.grid import Grid, Row

# Of any format that it fails to open, calamine says only that it cannot tell the format.
_UNREADABLE = (
    "a damaged workbook or another kind of binary file, or it has cells beyond the limit of "
    f"{limits.MAX_SHEET_CELLS:,}; delete what lies outside the table, or save it as CSV"
)
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__}_worker as it; it.serve()"


def sheets(data: bytes, sheet: str | None) -> list[Grid]:
    """The wanted sheet, or else each visible one, unless it is empty."""
    extras.require("reading a workbook", "python_calamine")
    command = [sys.executable, "-I", "-S", "-c", _START, *_search_path()]
    try:
        done = subprocess.run(command, input=marshal.dumps((data, sheet)), capture_output=True)
    except (OSError, TypeError) as error:
        raise InputError(f"cannot start reading the workbook ({error}); save it as CSV") from None
    if done.returncode:
        raise InputError(_UNREADABLE)
    refusal, found = marshal.loads(done.stdout)
    if refusal:
        raise InputError(refusal)
    return [
        Grid([Row(*row) for row in enumerate(rows, 1)], is_sheet=True, name=name)
        for name, rows in found
    ]


def _search_path() -> list[str]:
    """Ours, and the place of this package, which an editable install may not have put there."""
    return [str(Path(__file__).parents[__name__.count(".")]), *map(str, sys.path)]
