"""Everything that is done only to start and finish quickly.

The 1988 printout should appear at once, and must run with no extra installed. So these parts are
imported inside the function that first needs them, and not at the top of a module:

- the public API and its result classes (`make_lazy_exports`, below)
- the table reader, the raw data reader, and each document format (sources.py, formats/)
- study files, with their TOML parser (sources.py, printers/terminal/arguments.py)
- everything that needs NumPy or SciPy (analysis.py, sources.py, stats/cautions.py)
- each report, writer and figure (printers/registry.py), and pyarrow for a long CSV file
- the guide, the help, the completion scripts and the parts of `analyze` (manycorr.py)
- rich and prompt_toolkit (printers/terminal/)

For the same reason, modules on the 1988 path use named tuples, since dataclasses are slow to
import. They do not quote the annotations of those tuples, nor import `annotations` from
`__future__`, as each quoted one is compiled. And they leave seldom used patterns uncompiled.
"""

import atexit
import gc
from collections.abc import Callable
from typing import Any

# Python's default is 700. A table makes millions of cells and no cycles worth collecting.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000


def tune_garbage_collector() -> None:
    """Collect seldom. Only the command calls this, as it affects the whole process."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # This skips a last, slow pass over the libraries' objects.


def make_lazy_exports(names: list[str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return the package's `__getattr__` and `__dir__`, which import the API on first use."""

    def get_export(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module 'familywise' has no attribute {name!r}")
        from familywise import api, results

        return (vars(api) | vars(results))[name]

    def list_exports() -> list[str]:
        return [*names, "__version__"]

    return get_export, list_exports
