"""What the user has said about the input."""

from collections.abc import Sequence
from typing import NamedTuple

SHAPES = ("list", "matrix", "rectangle", "long", "raw")


class Request(NamedTuple):
    m: int | None = None
    shape: str | None = None
    columns: Sequence[str] = ()
    against: Sequence[str] = ()
    listwise: bool = False
    family_size: int | None = None
    sheet: str | None = None
