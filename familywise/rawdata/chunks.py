"""A column as it is stored: a few long pieces, each of numbers or of texts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from familywise.arrays import Floats
from familywise.rawdata.spelling import PLAIN_GAPS


class Texts(NamedTuple):
    """Each distinct text once, and all in one string: a million strings would be costly to keep."""

    joined: str
    codes: NDArray[np.int32]  # of each case, into `distinct`

    @property
    def distinct(self) -> list[str]:
        return self.joined.split("\0")


Chunk = Floats | Texts


def by_case(case: int, column: int, name: str) -> str:
    return f"case {case + 1}, column '{name}'"


class Stored(NamedTuple):
    columns: list[list[Chunk]]
    place: Callable[[int, int, str], str] = by_case  # of a case and a column, which has a name
    remarks: Sequence[str] = ()
    apart: int | None = None  # how many last rows are set apart; None where no totals can be

    def row(self, case: int) -> str:
        return self.place(case, 0, "").partition(",")[0]


def length(piece: Chunk) -> int:
    return len(piece.codes if isinstance(piece, Texts) else piece)


def coded(distinct: Iterable[str], codes: Any) -> Texts:
    joined = "\0".join(text.strip().replace("\0", " ") for text in distinct)
    return Texts(joined, np.asarray(codes, np.int32))


def of_texts(texts: Sequence[str], decimal: str = "") -> Chunk:
    """Numbers if all are plain ones with this decimal mark, or gaps."""
    if decimal:
        whole = "\0".join(texts)
        if "_" not in whole and not (decimal == "," and "." in whole):
            pointed = whole.replace(",", ".").split("\0") if decimal == "," and texts else texts
            try:
                numbers = np.array([math.nan if x in PLAIN_GAPS else float(x) for x in pointed])
                if not np.isinf(numbers).any():
                    return numbers
            except ValueError:
                pass
    places: dict[str, int] = {}
    codes = [places.setdefault(text, len(places)) for text in texts]
    return coded(places, codes)


def of_array(values: NDArray[Any], as_spelled: bool, absent: Any = False) -> Chunk:
    """`absent` marks the missing ones among values that have no NaN."""
    kind = values.dtype.kind
    if kind == "f" or (kind in "iu" and not as_spelled):
        # R's NA is a signalling NaN, at which arithmetic warns; ours is a quiet one.
        return np.where(absent | np.isnan(values), np.nan, values).astype(float, copy=False)
    if kind in "mM":
        return np.asarray((values - np.zeros(1, values.dtype)) / np.timedelta64(1, "s"))
    if kind in "biu":
        distinct, codes = np.unique(values, return_inverse=True)
        return coded(["", *map(str, distinct.tolist())], np.where(absent, 0, codes + 1))
    gaps = np.broadcast_to(absent, len(values)).tolist()
    texts = [
        "" if gap or value is None else str(value) for value, gap in zip(values.tolist(), gaps)
    ]
    return of_texts(texts, "" if as_spelled else ".")


def first_cells(pieces: list[Chunk], count: int) -> list[str]:
    cells: list[str] = []
    for piece in pieces:
        if isinstance(piece, Texts):
            cells += map(piece.distinct.__getitem__, piece.codes[: count - len(cells)].tolist())
        else:
            cells += map(as_text, piece[: count - len(cells)].tolist())
        if len(cells) == count:
            break
    return cells


def as_text(number: float) -> str:
    return "" if math.isnan(number) else repr(number + 0.0).removesuffix(".0")
