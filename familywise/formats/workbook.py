"""Read the sheets of an Excel or OpenDocument workbook into grids.

The library that we use, calamine, lays out every cell up to the farthest one, aborts when memory
runs out, and never returns from some damaged files. So it runs in a process of its own, with limits
on time and memory. That process is `workbook_worker.py`.
"""

from __future__ import annotations

import marshal
import subprocess
import sys
from pathlib import Path

from familywise import extras, limits
from familywise.errors import InputError
from familywise.formats.grid import Grid, Row

# When calamine cannot open a file, it says only that it cannot tell the format.
_UNREADABLE_MESSAGE = (
    "a damaged workbook or another kind of binary file, or it has cells beyond the limit of "
    f"{limits.MAX_SHEET_CELLS:,}. Delete what lies outside the table, or save it as CSV"
)
_WORKER_SCRIPT = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from familywise.formats.workbook_worker import answer_request; answer_request()"
)


def read_sheets(data: bytes, sheet: str | None) -> list[Grid]:
    """Return the sheet with this name or number, or else every visible sheet. Omit empty ones."""
    extras.require("reading a workbook", "python_calamine")
    # With -I and -S, Python starts quickly and imports only from the folders that we give it.
    command = [sys.executable, "-I", "-S", "-c", _WORKER_SCRIPT, *_list_import_folders()]
    try:
        worker = subprocess.run(command, input=marshal.dumps((data, sheet)), capture_output=True)
    except (OSError, TypeError) as error:
        raise InputError(f"cannot start reading the workbook ({error}). Save it as CSV") from None
    if worker.returncode != 0:
        raise InputError(_UNREADABLE_MESSAGE)
    error_message, named_sheets = marshal.loads(worker.stdout)
    if error_message:
        raise InputError(error_message)
    grids = []
    for name, cell_rows, hidden_lines in named_sheets:
        rows = [Row(line, cells) for line, cells in enumerate(cell_rows, 1)]
        grids.append(Grid(rows, is_sheet=True, name=name, hidden_lines=hidden_lines))
    return grids


def _list_import_folders() -> list[str]:
    """Return our package's folder, which an editable install may not list, and `sys.path`."""
    package_parent = Path(__file__).parents[2]
    return [str(package_parent), *map(str, sys.path)]
