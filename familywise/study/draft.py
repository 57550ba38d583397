"""A study while it is being made: its variables and rules, each of which may be used or not."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from familywise.study.columns import StudyData
from familywise.study.definition import VariableDefinition, parse_study
from familywise.study.rules import Rule, parse_rule


@dataclass(eq=False)
class DraftVariable:
    """A scale or a single variable that is proposed or chosen."""

    definition: VariableDefinition
    is_used: bool = True
    original: VariableDefinition | None = None  # as the study file had it, if it came from one
    _positions_of: dict[tuple[str, ...], list[int]] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def is_scale(self) -> bool:
        return self.definition.method != "column"

    def change(self, **changes: Any) -> None:
        """Replace fields of its definition."""
        self.definition = self.definition._replace(**changes)

    def find_items(self, data: StudyData) -> list[int]:
        """Return the positions of its columns."""
        items = tuple(self.definition.items)
        if items not in self._positions_of:  # Each search takes time by the number of columns.
            key = self.definition.format_key(self.definition.method)
            self._positions_of[items] = data.find_columns(items, key)
        return self._positions_of[items]


@dataclass(eq=False)
class DraftRule:
    """An exclusion that is proposed or chosen."""

    kind: str  # "keep" or "drop"
    text: str
    is_used: bool = True
    reason: str = ""  # such as "Unfinished responses"

    def parse(self) -> Rule:
        return parse_rule(self.kind, self.text)


@dataclass
class Draft:
    """All that goes into a study file, apart from the path of the data."""

    variables: list[DraftVariable] = field(default_factory=list)  # in the table's order
    rules: list[DraftRule] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)  # to be set in `[options]`
    source: str = ""  # the text of the study file that it started from

    @property
    def names(self) -> set[str]:
        return {variable.name for variable in self.variables}

    @property
    def used_variables(self) -> list[DraftVariable]:
        return [variable for variable in self.variables if variable.is_used]

    @property
    def used_rules(self) -> list[DraftRule]:
        """The rules in the order in which they are applied, which is `keep` first."""
        used = [rule for rule in self.rules if rule.is_used]
        return sorted(used, key=lambda rule: rule.kind != "keep")

    def find_ruled_columns(self) -> set[str]:
        """Return the names of the columns that any rule names, whether it is used or not."""
        return {name for rule in self.rules for name in rule.parse().columns}

    def find_items_of_scales(self, data: StudyData) -> set[int]:
        """Return the positions of the columns that are items of a scale in use."""
        scales = [variable for variable in self.used_variables if variable.is_scale]
        return {position for scale in scales for position in scale.find_items(data)}


def read_draft(text: str) -> Draft:
    """Return a draft with the contents of a study file."""
    study = parse_study(text)
    return Draft(
        [DraftVariable(definition, original=definition) for definition in study.variables],
        [DraftRule(rule.kind, rule.text) for rule in study.rules],
        source=text,
    )
