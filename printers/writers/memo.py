"""A memo: a short document of paragraphs and lists, independent of any format.

`table_formats.py` lists its writers. All its text may come from the user, so they must escape it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

_LINE_LETTERS = 85  # about as many as fit a line, so a list with fewer need not fill it
_MAX_COLUMN_LETTERS = 45  # a longer text wraps
_GAP_LETTERS = 4


class MemoSection(NamedTuple):
    """A heading, then sentences, then a list. Any of them may be absent."""

    heading: str = ""
    sentences: Sequence[str] = ()  # plain text starts each on a new line; others join them
    rows: Sequence[Sequence[str]] = ()  # each has a name, a coefficient, and any more cells
    headers: Sequence[str] = ()  # of the rows; plain text does without them
    is_answer: bool = False  # it is set in bold

    @property
    def paragraph(self) -> str:
        return " ".join(self.sentences)

    def share_width(self, line_width: float) -> list[float]:
        """Divide a line among the columns of the list, by the lengths of their texts."""
        lengths = [
            min(max(map(len, column)), _MAX_COLUMN_LETTERS) + _GAP_LETTERS
            for column in zip(self.headers, *self.rows)
        ]
        return [line_width * length / max(sum(lengths), _LINE_LETTERS) for length in lengths]


class Memo(NamedTuple):
    """A document, with the title for its properties."""

    title: str
    sections: Sequence[MemoSection]


def align_signs(coefficients: Sequence[str]) -> list[str]:
    """Put a space where a coefficient has no minus, so that the points line up in plain text."""
    return [text if text.startswith("-") else f" {text}" for text in coefficients]
