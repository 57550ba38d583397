"""The kinds of column in a CSV file. Iterating over one gives the text of its cells.

A column keeps its values, so that `csv_arrow` can format a long one without a loop in Python.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat

BATCH_SIZE = 10_000  # enough cells or rows for speed, and few enough to hold in memory

FORMULA_STARTS = "=+-@＝＋－＠"  # A spreadsheet would run a cell that starts with one of these.
_FORMULA_AFTER_NUL = re.compile(f"\0[{re.escape(FORMULA_STARTS)}]")
_CHARACTERS_TO_QUOTE = ',"\r\n'


@dataclass
class ConstantColumn:
    """The same text in every row, without end. It must need no quotes."""

    text: str

    def __iter__(self) -> Iterator[str]:
        return repeat(self.text)


@dataclass
class IntegerColumn:
    values: Sequence[int]

    def __iter__(self) -> Iterator[str]:
        return map(str, self.values)


@dataclass
class FloatColumn:
    """Floats as `repr` writes them, with the fewest digits that read back the same."""

    values: Sequence[float]

    def __iter__(self) -> Iterator[str]:
        return map(str, self.values)


@dataclass
class CodedColumn:
    """A few texts that need no quotes, and for each row the index of its text."""

    texts: Sequence[str]
    codes: Sequence[int]

    def __iter__(self) -> Iterator[str]:
        return map(self.texts.__getitem__, self.codes)


@dataclass
class JoinedColumn:
    """Cells that are made of two parts, as the label of a pair is made of two names."""

    left: CodedColumn
    right: CodedColumn

    def __iter__(self) -> Iterator[str]:
        return map(str.__add__, self.left, self.right)


def format_texts(texts: Iterable[str]) -> Iterator[str]:
    """Format a column of the user's text, so that it reads back and cannot run as a formula."""
    return chain.from_iterable(map(_escape_batch, split_into_batches(texts)))


def split_into_batches(texts: Iterable[str]) -> Iterator[list[str]]:
    texts = iter(texts)
    while batch := list(islice(texts, BATCH_SIZE)):
        yield batch


def needs_escaping(texts: Iterable[str]) -> bool:
    """Whether any text may need quotes or start a formula. One search of them all shows it."""
    joined = "\0" + "\0".join(texts)
    return bool(_FORMULA_AFTER_NUL.search(joined)) or _needs_quotes(joined)


def _escape_batch(texts: list[str]) -> Iterable[str]:
    return map(_escape_cell, texts) if needs_escaping(texts) else texts


def _escape_cell(text: str) -> str:
    if text and text[0] in FORMULA_STARTS:
        text = "'" + text
    if _needs_quotes(text):
        text = '"' + text.replace('"', '""') + '"'
    return text


def _needs_quotes(text: str) -> bool:
    return any(map(text.__contains__, _CHARACTERS_TO_QUOTE))
