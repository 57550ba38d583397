"""Words the doubt about a row that ends early, which may be whole or may have lost any cell."""

from collections.abc import Iterable

from familywise.tables.blocks import Block

_MAX_ROWS_NAMED = 3  # more such rows are the table's design, and no accident


def note_rows_ending_early(block: Block, lines: Iterable[int]) -> list[str]:
    """Return a note for each of these rows, unless there are many."""
    lines = list(lines)
    if len(lines) > _MAX_ROWS_NAMED:
        return []
    return [
        f"{block.grid.describe_line(line)} ends early, so its last correlation is taken as "
        "missing. If an earlier one was lost instead, its values are under the wrong names. "
        "Check it, and write NA for the missing one"
        for line in lines
    ]
