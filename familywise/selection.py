"""Which variables are used, and which pairs are tested: --columns, --against, --exclude."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cached_property

from familywise import limits
from familywise.errors import InputError
from familywise.family import FamilyOptions, Variables
from familywise.messages import quote, suggest_names

_NUMBERS = re.compile(r"(\d{1,9})[-:](\d{1,9})", re.ASCII)


def positions(wanted: Sequence[str], names: Sequence[str], flag: str) -> list[int]:
    """Where the wanted variables stand, in the order in which they are wanted."""
    index = _Index(names)
    found: list[int] = []
    for name in wanted:
        at = index.one(name)
        if not (some := index.several(name) if at is None else [at]):
            raise InputError(f"{flag}: {index.complaint(name)}")
        found += some
    return list(dict.fromkeys(found))


def singled_out(wanted: Sequence[str], names: Sequence[str]) -> set[int]:
    """Those that are wanted by their own name or number, and not by a pattern or a range."""
    return {at for at in map(_Index(names).one, wanted) if at is not None}


class _Index:
    """A variable's very name comes before any other meaning."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self._names)}

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        loose: dict[str, list[int]] = {}
        for at, name in enumerate(self._names):
            loose.setdefault(_key(name), []).append(at)
        return loose

    def one(self, name: str) -> int | None:
        """By its name, its number from 1, or its name in another case or punctuation."""
        if name in self._exact:
            return self._exact[name]
        if re.fullmatch(r"\d{1,9}", name, re.ASCII) and 1 <= int(name) <= len(self._names):
            return int(name) - 1
        alike = self._loose.get(_key(name), [])
        if len(alike) != 1 or _NUMBERS.fullmatch(name):
            return None
        is_same = self._names[alike[0]].casefold() == name.casefold()
        return alike[0] if is_same or not self.several(name) else None

    def several(self, name: str) -> list[int]:
        """By a range such as 2-5 or q1:q9, or a pattern such as q* or q?."""
        if span := _NUMBERS.fullmatch(name):
            first, last = int(span[1]), int(span[2])
            if 1 <= first <= last <= len(self._names):
                return list(range(first - 1, last))
        for start, end in self._ends(name):
            if start is not None and end is not None:
                return list(range(start, end + 1))
        if "*" not in name and "?" not in name:
            return []
        pattern = name.casefold().replace("[", "[[]")
        return [at for at, its in enumerate(self._names) if fnmatchcase(its.casefold(), pattern)]

    def _ends(self, name: str) -> list[tuple[int | None, int | None]]:
        colons = [at for at, letter in enumerate(name) if letter == ":"]
        parts = [(name[:at].strip(), name[at + 1 :].strip()) for at in colons]
        return [(self.one(start), self.one(end)) for start, end in parts] if len(parts) < 6 else []

    def complaint(self, name: str) -> str:
        if any(None not in ends for ends in self._ends(name)):
            return f"the range {quote(name)} runs backwards; name its first variable first"
        if re.fullmatch(r"[-:\d]+", name):
            way_out = f"they are numbered from 1 to {len(self._names)}"
            return f"there is no variable {quote(name)}; {way_out}"
        if name.count(":") == 1:
            name = next(end for end in name.split(":") if self.one(end.strip()) is None)
        problem = "no variable matches" if "*" in name else "there is no variable"
        return f"{problem} {quote(name)}; {suggest_names(name.strip('*'), self._names)}"


def chosen_pairs(
    names: Sequence[str], design: FamilyOptions, usual: Sequence[int], apart: Sequence[int] = ()
) -> tuple[list[int], Variables]:
    """The positions that are used, and their pairs: 1-2, 1-3, ... or down a rectangle's columns."""
    against = [at for at in positions(design.against, names, "--against") if at not in apart]
    unwanted = {*against, *apart, *positions(design.exclude, names, "--exclude")}
    named = positions(design.columns, names, "--columns")
    others = [at for at in named or usual if at not in unwanted]
    used = others + against
    if not others or len(used) < 2 or (design.against and not against):
        choices = ("columns", "against", "exclude", "control", "by")
        flags = " with ".join(f"--{flag}" for flag in choices if getattr(design, flag))
        raise InputError(
            f"{flags} leaves no pair of variables to test; name at least two in all"
            if flags
            else "it has only one variable with numbers; a correlation needs two"
        )
    count = len(others)
    limits.check_count(count * len(against) or limits.pairs(count))
    first, second, rows = array("i"), array("i"), array("i", range(count))
    for column in range(count, len(used)):
        first += rows
        second += array("i", [column]) * count
    for row in range(0 if against else count):
        first += array("i", [row]) * (count - row - 1)
        second += rows[row + 1 :]
    return used, Variables([names[at] for at in used], first, second, range(count, len(used)))


def kept_pairs(variables: Variables, design: FamilyOptions) -> list[int]:
    """Of pairs that a file lists one by one, those that the flags leave."""
    names = variables.names
    against = set(positions(design.against, names, "--against"))
    used = set(positions(design.columns, names, "--columns") or range(len(names))) | against
    if variables.against and not against:  # Naming one side's variables leaves the other whole.
        for side in (range(variables.against[0]), variables.against):
            used.update(() if used.intersection(side) else side)
    used -= set(positions(design.exclude, names, "--exclude"))
    kept = [
        at
        for at, (a, b) in enumerate(zip(variables.first, variables.second))
        if a in used and b in used and (not against or (a in against) != (b in against))
    ]
    if not kept:
        raise InputError("it has no correlation between the chosen variables; choose others")
    return kept


def _key(name: str) -> str:
    from familywise.grammar.names import name_key  # Its patterns would slow the start of every run.

    return name_key(name)
