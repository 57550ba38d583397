"""What the names of columns say about the scales of a questionnaire."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

MAX_POINTS = 11  # An answer scale runs at most from 0 to 10.
_MIN_ITEMS_OF_A_SCALE = 3  # Two like names are as often two occasions.

# `PSS4`, `pss_04r`, `PSS 4 (R)` or `PSS4_rev`; and `Q7a`, whose stem is `Q7`.
_NUMBERED = re.compile(
    r"(?P<stem>.*?[^\s_.-])[\s_.-]*(?<!\d)(?P<item>\d{1,4})"
    r"(?P<mark>[\s_.-]*\(?(?:r|rev|reversed?|recoded?)\)?)?",
    re.IGNORECASE,
)
_LETTERED = re.compile(r"(?P<stem>.*\d)[_.]?(?P<item>[a-z])|(?P<word>.{2,})[_.](?P<letter>[a-z])")
# A row of a grid, as survey tools name it: `Question [Row]`, `Question | Row`, `Question - Row`.
_GRID_ROW = re.compile(r"(?P<stem>.+?)(?:\s?\[(?P<row>.+)\]|\s[|-]\s(?P<rest>.+))", re.DOTALL)
_END_OF_INSTRUCTION = re.compile(r"(?<=\s)[-|]\s|[:?.]\s|\[")  # before the wording of a row
_MAX_NUMBERED_LENGTH = 60  # A longer name is a sentence that happens to end in a number.
# These only number the questions, and say nothing about what belongs together.
_GENERIC_STEMS = ("q", "qid", "v", "var", "x", "item", "question", "col", "column")


class ItemName(NamedTuple):
    """The parts of a name such as `PSS4_rev`."""

    stem: str
    item: str
    mark: str = ""  # says that the item is, or is to be, reversed

    @property
    def is_generic(self) -> bool:
        return self.stem.casefold() in _GENERIC_STEMS


def split_item_name(name: str) -> ItemName | None:
    """Return the stem and the rest of a column's name, or None if it is not named like an item."""
    if match := _GRID_ROW.fullmatch(name):
        return ItemName(match["stem"].strip(), match["row"] or match["rest"])
    if len(name) > _MAX_NUMBERED_LENGTH:
        return None
    if match := _NUMBERED.fullmatch(name):
        return ItemName(match["stem"], match["item"], match["mark"] or "")
    if match := _LETTERED.fullmatch(name):
        return ItemName(match["stem"] or match["word"], match["item"] or match["letter"])
    return None


def find_scale_items(names: Sequence[str]) -> list[str]:
    """Return those names that share their stem with several others."""
    stems = [parts.stem if parts else None for parts in map(split_item_name, names)]
    counts = Counter(filter(None, stems))
    return [
        name for name, stem in zip(names, stems) if stem and counts[stem] >= _MIN_ITEMS_OF_A_SCALE
    ]


def remove_shared_start(labels: Sequence[str]) -> list[str]:
    """Return the labels without the instruction that a survey tool puts in front of each."""
    columns = zip(*filter(None, labels))
    equal_columns = takewhile(lambda letters: len(set(letters)) == 1, columns)
    shared = "".join(letters[0] for letters in equal_columns)
    ends = [match.end() for match in _END_OF_INSTRUCTION.finditer(shared)]
    if len(labels) < 2 or not ends:
        return list(labels)
    return [label[ends[-1] :].removesuffix("]" if "[" in shared else "") for label in labels]
