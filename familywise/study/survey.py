"""A survey's data with the draft of its study, and the changes that need to see both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from familywise.parsed import Cases
from familywise.rawdata.chunks import format_cell
from familywise.study import survey_proposals
from familywise.study.columns import Code, StudyData
from familywise.study.definition import VariableDefinition, normalize_answer
from familywise.study.draft import Draft, DraftVariable
from familywise.study.draft_text import DraftWriter
from familywise.study.exclusions import KeptCases, apply_rules
from familywise.study.profiles import ColumnProfile, profile_columns
from familywise.study.scores import ScoredVariable, score_variable


class Survey:
    """Loads all the columns, and adds its proposals to the draft."""

    def __init__(self, cases: Cases, draft: Draft) -> None:
        self.data = StudyData(cases)
        self.profiles = profile_columns(self.data)
        self.draft = draft
        self._writer = DraftWriter(self.data, self.profiles)
        survey_proposals.add_proposals(draft, self.data, self.profiles)

    def write(self, data_path: str | None) -> str:
        """Return the draft as the text of a study file. None keeps the path that its source had."""
        return self._writer.write(self.draft, data_path)

    def write_proposals(self, data_path: str) -> str:
        """Return a study file that runs as it stands, with what is undecided as comments."""
        draft = self.draft
        if sum(map(self._writer.has_numbers, draft.used_variables)) < 2:
            for variable in draft.variables:  # Then the columns are correlated as they are.
                variable.is_used = variable.is_used and not variable.is_scale
            for variable in survey_proposals.list_likely_singles(draft, self.data, self.profiles):
                variable.is_used = True
        return self._writer.write(draft, data_path, with_doubts=True)

    def get_items(self, variable: DraftVariable) -> list[ColumnProfile]:
        return [self.profiles[position] for position in variable.find_items(self.data)]

    def select_cases(self) -> KeptCases:
        """Apply the rules that are in use."""
        return apply_rules(self.data, [rule.parse() for rule in self.draft.used_rules])

    def score(self, definition: VariableDefinition) -> ScoredVariable:
        """Score a variable on the cases that are kept so far."""
        return score_variable(self.data, definition, self.select_cases().rows)

    def list_singles(self) -> list[DraftVariable]:
        """Return the single variables. Those that are unused items of a scale come last."""
        in_scales = self.draft.find_items_of_scales(self.data)

        def rank(variable: DraftVariable) -> tuple[bool, bool, bool]:
            (profile,) = self.get_items(variable)
            is_useless = bool(profile.left_out) or len(profile.numbers or profile.words) < 2
            return not variable.is_used, profile.position in in_scales, is_useless

        singles = [variable for variable in self.draft.variables if not variable.is_scale]
        return sorted(singles, key=rank)

    def list_reversed(self, variable: DraftVariable) -> set[str]:
        """Return the names of the columns that its list of reversed items stands for."""
        key = variable.definition.format_key("reverse")
        return {
            self.profiles[position].name
            for term in variable.definition.reverse
            for position in self.data.find_columns([term], key)
        }

    def group_by_answers(self, variables: Sequence[DraftVariable]) -> list[list[DraftVariable]]:
        """Return the variables with answers in words. Scales with like answers form one group."""
        groups: dict[object, list[DraftVariable]] = {}
        for variable in variables:
            definition, items = variable.definition, self.get_items(variable)
            words = frozenset(normalize_answer(word) for item in items for word in item.words)
            if not words:
                continue
            answers = repr(sorted(definition.answers.items())) if definition.answers else words
            key = (answers, repr(definition.other), tuple(definition.missing))
            groups.setdefault(key if variable.is_scale else variable, []).append(variable)
        return list(groups.values())

    def count_answers(self, variables: Sequence[DraftVariable]) -> dict[str, int]:
        """Return how often each answer was given: first those that have a number, then the rest."""
        definition = variables[0].definition
        counts = dict.fromkeys(definition.answers or (), 0)
        spelling_of: dict[str, str] = {}
        for item in (item for variable in variables for item in self.get_items(variable)):
            column = item.column
            is_counted = column.match(definition.missing)
            for answer in definition.answers or ():
                matches = column.match([answer]) if answer else column.is_blank
                counts[answer] += int(np.count_nonzero(matches & ~is_counted))
                is_counted |= matches
            codes = column.list_values(~is_counted & ~column.is_blank)
            levels = {level: index for index, level in enumerate(column.cells.levels)}
            for code in sorted(codes, key=lambda code: levels.get(str(code), -1)):
                text = code.strip() if isinstance(code, str) else format_cell(code)
                answer = spelling_of.setdefault(normalize_answer(text), text)
                matches = column.match_cells([code]) & ~is_counted
                counts[answer] = counts.get(answer, 0) + int(np.count_nonzero(matches))
                is_counted |= matches
        return counts

    def count_values(self, profile: ColumnProfile) -> dict[Code, int]:
        """Return the number of cases with each value of a column. Spellings count as one."""
        cells, is_answered = profile.column.cells, ~profile.column.is_blank
        numbers, counts = np.unique(cells.numbers[~np.isnan(cells.numbers)], return_counts=True)
        count_of: dict[Code, int] = dict(zip(numbers.tolist(), counts.tolist()))
        indexes = cells.text_index[is_answered & profile.column.has_text]
        spelling_of: dict[str, str] = {}
        for text, count in zip(cells.texts, np.bincount(indexes).tolist()):
            if count:
                spelling = spelling_of.setdefault(normalize_answer(text), text.strip())
                count_of[spelling] = count_of.get(spelling, 0) + count
        return count_of

    def set_answers(self, variable: DraftVariable, answers: Mapping[str, float]) -> None:
        """Give the answers new numbers. If that moves their ends, a range moves with them."""
        items = self.get_items(variable)
        old_ends = survey_proposals.propose_range(variable.definition, items)
        variable.change(answers=dict(answers))
        new_ends = survey_proposals.propose_range(variable.definition, items)
        if variable.definition.range and new_ends != old_ends:
            variable.change(range=new_ends)

    def add_scale(self, definition: VariableDefinition) -> None:
        """Add a scale after the others."""
        variables = self.draft.variables
        scales = [index for index, variable in enumerate(variables) if variable.is_scale]
        scale = DraftVariable(definition)
        variables.insert(scales[-1] + 1 if scales else 0, scale)
        self.rename({scale: scale.name})

    def set_items(self, scale: DraftVariable, items: Sequence[ColumnProfile]) -> None:
        """Change a scale's items, and keep what was said about those that stay."""
        names = [item.name for item in items]
        old_names = [item.name for item in self.get_items(scale)]
        if set(names) == set(old_names):
            return
        reversed_names, old = self.list_reversed(scale), scale.definition
        scale.change(
            items=names,
            reverse=[name for name in names if name in reversed_names],
            min_items=old.min_items and max(1, len(names) - (len(old_names) - old.min_items)),
        )
        if not set(names) <= set(old_names):
            proposal = survey_proposals.propose_variable(scale.name, items)
            missing = list(dict.fromkeys([*old.missing, *proposal.missing]))
            scale.change(missing=missing, answers=old.answers or proposal.answers)

    def split_scale(self, scale: DraftVariable, moved: Sequence[ColumnProfile], name: str) -> None:
        """Move some items to a new scale, which is scored in the same way."""
        positions = {item.position for item in moved}
        staying = [item for item in self.get_items(scale) if item.position not in positions]
        new_scale = DraftVariable(scale.definition)
        self.draft.variables.insert(self.draft.variables.index(scale) + 1, new_scale)
        self.rename({new_scale: name})
        self.set_items(new_scale, moved)
        self.set_items(scale, staying)

    def rename(self, name_of: Mapping[DraftVariable, str]) -> None:
        """Rename variables. An unused one that had such a name gets a number after it."""
        for variable, name in name_of.items():
            if name != variable.name:
                variable.change(name=name)
        for other in self.draft.variables:
            if other not in name_of and other.name in name_of.values():
                other.change(name=survey_proposals.propose_name(other.name, self.draft.names))

    def put_in_order(self, ordered: Sequence[DraftVariable]) -> None:
        """Let these variables take each other's places, and leave the rest where they are."""
        remaining = iter(ordered)
        self.draft.variables[:] = [
            next(remaining) if variable in ordered else variable
            for variable in self.draft.variables
        ]
