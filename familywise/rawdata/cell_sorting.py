"""Sort the cells of a column into numbers, texts and missing values, without judging the column."""

from __future__ import annotations

import numpy as np

from familywise.arrays import Booleans, Floats, Positions
from familywise.parsed import Cells
from familywise.rawdata import column_values
from familywise.rawdata.chunks import Chunk, TextChunk
from familywise.rawdata.column_values import MissingCodes


def sort_cells(chunks: list[Chunk], missing: MissingCodes, decimal: str) -> Cells:
    """Return a column's cells. `decimal` is the decimal mark that the file shows, if any."""
    value_of, guess, bracketed = column_values.parse_numbers(chunks, missing, decimal)
    numbers = column_values.join_values(chunks, value_of)
    is_text = np.isnan(numbers)
    texts, text_index = _index_texts(chunks, is_text, missing)

    is_infinite = np.isinf(numbers)
    if is_infinite.any():  # No statistic can use it, so it is reported like a stray word.
        text_index[is_infinite] = len(texts)
        texts.append("Inf")
    numbers[is_infinite | np.isin(numbers, missing.numbers)] = np.nan
    is_missing = np.isnan(numbers) & (text_index < 0)
    return Cells(numbers, texts, text_index, is_missing, guess=guess, bracketed=bracketed)


def restore_texts(cells: Cells, spelled: list[Chunk], missing: MissingCodes) -> Cells:
    """Return the cells with the texts, such as NA, that reading them as floats has dropped."""
    texts, text_index = _index_texts(spelled, np.isnan(cells.numbers), missing)
    is_missing = np.isnan(cells.numbers) & (text_index < 0)
    return cells._replace(texts=texts, text_index=text_index, is_missing=is_missing)


def has_gaps_among_floats(chunks: list[Chunk]) -> bool:
    """Whether some cell that was read as a float is missing, and so may have been a text."""
    floats: list[Floats] = [chunk for chunk in chunks if not isinstance(chunk, TextChunk)]
    return any(np.isnan(chunk).any() for chunk in floats)


def _index_texts(
    chunks: list[Chunk], has_no_number: Booleans, missing: MissingCodes
) -> tuple[list[str], Positions]:
    """Return the distinct texts of the cases that have no number, and each case's index or -1."""
    index_of: dict[str, int] = {}
    text_index = np.full(len(has_no_number), -1)
    start = 0
    for chunk in chunks:
        if not isinstance(chunk, TextChunk):
            start += len(chunk)
            continue
        cases = np.flatnonzero(has_no_number[start : start + len(chunk.codes)])
        if len(cases):
            distinct, codes = chunk.distinct, chunk.codes[cases]
            index_of_code = np.full(len(distinct), -1)
            for code in np.unique(codes).tolist():
                text = distinct[code]
                if text and not missing.includes(text):
                    index_of_code[code] = index_of.setdefault(text, len(index_of))
            text_index[start + cases] = index_of_code[codes]
        start += len(chunk.codes)
    return list(index_of), text_index
