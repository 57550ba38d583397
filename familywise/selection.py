"""Which variables are used and which pairs are tested, by --columns, --against and --exclude.

The user gives each variable as a term: a name, a number counted from 1, a range (`2-5`, `q1:q9`)
or a pattern (`q*`, `q?`).
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cached_property

from familywise import limits
from familywise.errors import InputError, NothingToTestError
from familywise.family import FamilyOptions, Variables
from familywise.messages import quote, suggest_names

# These are compiled only when they are used, to keep the start of every run fast.
_NUMBER = r"[0-9]{1,9}"
_NUMBER_RANGE = rf"({_NUMBER})[-:]({_NUMBER})"
_LOOKS_NUMERIC = r"[-:\d]+"

_MAX_COLONS = 5  # each colon is tried as the middle of a range, and the work grows fast


def select_pairs(
    names: Sequence[str],
    family_options: FamilyOptions,
    default: Sequence[int],
    reserved: Sequence[int] = (),
) -> tuple[list[int], Variables]:
    """Return the positions of the variables that are used, and the pairs to test among them.

    The `default` positions are used when --columns names none. The `reserved` ones, such as the
    controls, are never used. The variables of --against come last.
    """
    against = find_positions(family_options.against, names, "--against")
    against = [position for position in against if position not in reserved]
    excluded = find_positions(family_options.exclude, names, "--exclude")
    named = find_positions(family_options.columns, names, "--columns")
    unavailable = {*against, *reserved, *excluded}
    main = [position for position in named or default if position not in unavailable]
    used = main + against
    if not main or len(used) < 2 or (family_options.against and not against):
        raise NothingToTestError(_explain_no_pairs(family_options))

    if against:
        first, second = _list_rectangle_pairs(len(main), len(against))
    else:
        first, second = _list_all_pairs(len(main))
    used_names = [names[position] for position in used]
    return used, Variables(used_names, first, second, against=range(len(main), len(used)))


def _list_all_pairs(count: int) -> tuple[array[int], array[int]]:
    """Return the first and the second variable of every pair, in the order 0-1, 0-2, ..., 1-2."""
    limits.check_count(limits.count_pairs(count))
    first, second = array("i"), array("i")
    variables = array("i", range(count))
    for variable in variables:
        later = variables[variable + 1 :]
        first += array("i", [variable]) * len(later)
        second += later
    return first, second


def _list_rectangle_pairs(height: int, width: int) -> tuple[array[int], array[int]]:
    """Return the row and the column variable of every cell of a rectangle, column by column."""
    limits.check_count(height * width)
    first = array("i", range(height)) * width
    second = array("i")
    for column in range(height, height + width):
        second += array("i", [column]) * height
    return first, second


def _explain_no_pairs(family_options: FamilyOptions) -> str:
    """Return the message for a selection without a pair, naming the flags that made it."""
    values = {
        "--columns": family_options.columns,
        "--against": family_options.against,
        "--exclude": family_options.exclude,
        "--control": family_options.control,
        "--by": family_options.by,
    }
    flags = [flag for flag, value in values.items() if value]
    if not flags:
        return "it has only one variable with numbers, and a correlation needs two"
    return f"{' with '.join(flags)} leaves no pair of variables to test. Name at least two in all"


def filter_listed_pairs(variables: Variables, family_options: FamilyOptions) -> list[int]:
    """Return the indexes of the pairs that the flags leave, of those that a file lists."""
    names = variables.names
    against = set(find_positions(family_options.against, names, "--against"))
    named = find_positions(family_options.columns, names, "--columns")
    used = set(named or range(len(names))) | against
    if variables.against and not against:
        # Naming the variables of one side of a rectangle leaves the other side whole.
        row_side, column_side = range(variables.against[0]), variables.against
        for side in (row_side, column_side):
            if used.isdisjoint(side):
                used.update(side)
    used -= set(find_positions(family_options.exclude, names, "--exclude"))

    kept = []
    for index, (first, second) in enumerate(zip(variables.first, variables.second)):
        if first not in used or second not in used:
            continue
        if not against or (first in against) != (second in against):
            kept.append(index)
    if not kept:
        raise InputError("it has no correlation between the chosen variables. Choose others")
    return kept


def find_positions(terms: Sequence[str], names: Sequence[str], flag: str) -> list[int]:
    """Return the positions in `names` that the terms stand for, in their order and each once.

    A term that stands for no variable is an error, whose message starts with `flag`.
    """
    finder = _VariableFinder(names)
    positions: list[int] = []
    for term in terms:
        position = finder.find_one(term)
        matches = finder.find_several(term) if position is None else [position]
        if not matches:
            raise InputError(f"{flag}: {finder.explain_no_match(term)}")
        positions += matches
    return list(dict.fromkeys(positions))


def find_explicit_positions(terms: Sequence[str], names: Sequence[str]) -> set[int]:
    """Return the positions that are given by name or number, and not by a pattern or a range."""
    positions = map(_VariableFinder(names).find_one, terms)
    return {position for position in positions if position is not None}


class _VariableFinder:
    """Finds the variables that a term stands for. An exact name wins over any other meaning."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names

    @cached_property
    def _position_by_name(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self._names)}

    @cached_property
    def _positions_by_key(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, name in enumerate(self._names):
            positions.setdefault(_make_key(name), []).append(position)
        return positions

    def find_one(self, term: str) -> int | None:
        """Find a variable by its name, its number, or its name in another case or punctuation."""
        if term in self._position_by_name:
            return self._position_by_name[term]
        if re.fullmatch(_NUMBER, term) and 1 <= int(term) <= len(self._names):
            return int(term) - 1
        similar = self._positions_by_key.get(_make_key(term), [])
        if len(similar) != 1 or re.fullmatch(_NUMBER_RANGE, term):
            return None
        position = similar[0]
        # Punctuation may have a meaning: `q1*` is a pattern, though it is similar to `q1`.
        differs_only_in_case = self._names[position].casefold() == term.casefold()
        if differs_only_in_case or not self.find_several(term):
            return position
        return None

    def find_several(self, term: str) -> list[int]:
        """Find the variables of a range such as `2-5` or `q1:q9`, or a pattern such as `q*`."""
        if numbers := re.fullmatch(_NUMBER_RANGE, term):
            first, last = int(numbers[1]), int(numbers[2])
            if 1 <= first <= last <= len(self._names):
                return list(range(first - 1, last))
        ends = self._find_range_ends(term)
        if ends:
            first, last = ends
            return list(range(first, last + 1))
        if "*" not in term and "?" not in term:
            return []
        pattern = term.casefold().replace("[", "[[]")  # A bracket is an ordinary character here.
        return [
            position
            for position, name in enumerate(self._names)
            if fnmatchcase(name.casefold(), pattern)
        ]

    def _find_range_ends(self, term: str) -> tuple[int, int] | None:
        """Find the two variables of `first:last`. Their names may contain colons too."""
        colons = [index for index, character in enumerate(term) if character == ":"]
        if len(colons) > _MAX_COLONS:
            return None
        for colon in colons:
            first = self.find_one(term[:colon].strip())
            last = self.find_one(term[colon + 1 :].strip())
            if first is not None and last is not None:
                return first, last
        return None

    def explain_no_match(self, term: str) -> str:
        """Return why a term stands for no variable, with a hint."""
        if self._find_range_ends(term):
            return f"the range {quote(term)} runs backwards. Name its first variable first"
        if re.fullmatch(_LOOKS_NUMERIC, term):
            hint = f"They are numbered from 1 to {len(self._names)}"
            return f"there is no variable {quote(term)}. {hint}"
        if term.count(":") == 1:  # Name only the end of the range that is unknown.
            term = next(end for end in term.split(":") if self.find_one(end.strip()) is None)
        problem = "no variable matches" if "*" in term else "there is no variable"
        return f"{problem} {quote(term)}. {suggest_names(term.strip('*'), self._names)}"


def _make_key(name: str) -> str:
    """Return the name without case, spaces or punctuation."""
    from familywise.grammar.names import (
        make_name_key,
    )  # Its patterns would slow the start of every run.

    return make_name_key(name)
