"""Find the groups in a column: its distinct values, in the order in which to show them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from familywise.arrays import Floats, Positions
from familywise.rawdata.chunks import ValueLabels, find_distinct, format_cell

# A whole number may be written as 1 or as 1.0 in one column, as after two files were merged.
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0+$")


def group_by_number(values: Floats, labels: ValueLabels) -> tuple[list[str], Positions]:
    """Return the names of the distinct values in rising order, and each case's index or -1."""
    distinct = find_distinct(values)
    names = [labels.get(value) or format_cell(value) for value in distinct.tolist()]
    return names, np.where(np.isnan(values), -1, distinct.searchsorted(values))


def group_by_text(
    texts: list[str], indexes: Floats, values: Floats | None, declared: Sequence[str]
) -> tuple[list[str], Positions]:
    """Return the texts that occur, and each case's index among them or -1.

    `indexes` point into `texts`, and `values` are the same cells as numbers if they are such. The
    texts follow the `declared` order, then their values, and then the order that they came in.
    """
    if values is not None:
        indexes = np.where(np.isnan(values), np.nan, indexes)
    cases = np.flatnonzero(~np.isnan(indexes))
    text_of_case = indexes[cases].astype(int)
    present, first_cases = np.unique(text_of_case, return_index=True)
    sizes = np.zeros(len(present)) if values is None else values[cases[first_cases]]
    rank_of = {text: rank for rank, text in enumerate(declared)}
    ranks = [rank_of.get(texts[index], len(declared)) for index in present.tolist()]
    in_order = present[np.lexsort((present, sizes, np.array(ranks)))]

    group_of_text = np.full(len(texts), -1)
    group_of_text[in_order] = np.arange(len(in_order))
    group_of_case = np.full(len(indexes), -1)
    group_of_case[cases] = group_of_text[text_of_case]
    return [texts[index] for index in in_order.tolist()], group_of_case


def count_spellings(texts: list[str]) -> int:
    """Count the different texts. Sections 1.1 and 1.10 differ, but 1 and 1.0 do not."""
    return len({_ZERO_DECIMALS.sub("", text).replace(",", ".") for text in texts})
