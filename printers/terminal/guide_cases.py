"""The guide's pages on exclusions."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from familywise import limits, values
from familywise.errors import InputError
from familywise.item_names import MAX_POINTS
from familywise.messages import format_count, quote
from familywise.rawdata.chunks import format_cell
from familywise.study import rule_proposals
from familywise.study.draft import DraftRule
from familywise.study.exclusions import apply_rules
from familywise.study.profiles import ColumnProfile, Content, describe_answers
from familywise.study.survey import Survey
from printers.terminal.guide_pages import Action, FormField, FormPage, ListPage, ListRow
from printers.terminal.guide_screen import GuideScreen
from printers.terminal.guide_variables import make_column_row
from printers.terminal.keyboard import GoBack

_KINDS = {"keep": "keep only", "drop": "exclude"}


class CasePages:
    """Asks which cases to exclude, and changes the survey's draft as the user answers."""

    def __init__(self, screen: GuideScreen, survey: Survey) -> None:
        self._screen = screen
        self._survey = survey
        self._rules = survey.draft.rules

    def choose_exclusions(self) -> None:
        """Let the user tick, change and add rules."""
        cursor = 0
        while True:
            page = self._make_rule_list()
            page.cursor = cursor
            action = self._screen.show(page)
            if action is Action.NEXT:
                return
            with suppress(GoBack):
                if action is Action.OPEN:
                    cursor = page.index
                    self._edit_rule(self._rules[cursor])
                else:
                    self._rules.append(self._ask_for_condition())
                    cursor = len(self._rules) - 1

    def _make_rule_list(self) -> ListPage:
        """Return the page that lists the rules. Each tick counts the remaining cases again."""
        rows = []
        for rule in self._rules:
            condition = f"{_KINDS[rule.kind]} {rule.text}"
            cells = [rule.reason or "Your condition", f"{self._count_removed(rule):7,}", condition]
            questions = [
                self._survey.profiles[self._survey.data.find_column(name, rule.text)].label
                for name in rule.parse().columns
            ]
            rows.append(ListRow(cells, rule.is_used, "\n".join([condition, *questions])))
        advice = "Tick those that you planned." if rows else "The guide has none to propose."
        page = ListPage(
            "Do you want to exclude any cases?",
            f"{advice} Press + to add a condition on any column, such as a lowest age. "
            "A case may fail several conditions.",
            rows,
            header=["Exclusion", "Removes", "Condition"],
            tick="use or not",
            open_hint="edit",
            add_hint="new condition",
        )

        def update() -> None:
            for rule, row in zip(self._rules, rows):
                rule.is_used = row.is_ticked
            total = self._survey.data.case_count
            try:
                kept = len(self._survey.select_cases().rows)
            except InputError as error:
                page.status, page.problem = "", str(error)
            else:
                page.status = f"{kept:,} of {format_count(total, 'case')} are used"

        page.on_tick, page.accept = update, self._check_cases
        update()
        return page

    def _count_removed(self, rule: DraftRule) -> int:
        """Return how many cases a rule removes if it is the only one."""
        with suppress(InputError):  # The list shows the error, if the other rules leave it one.
            return apply_rules(self._survey.data, [rule.parse()]).exclusions[0].removed
        return 0

    def _check_cases(self) -> None:
        if len(self._survey.select_cases().rows) < limits.MIN_N:
            raise InputError("too few cases are left to test. Untick a condition, or edit it")

    def _edit_rule(self, rule: DraftRule) -> None:
        """Let the user change a rule's text, and whether it keeps or drops."""
        text = FormField("Condition", rule.text)
        kind = FormField("Those cases", rule.kind, choices=("keep", "drop"))
        page = FormPage(
            "Which cases do you mean?",
            'Examples: age >= 18, site in [1, 2], consent == "yes" and not missing(age). '
            "A name with spaces goes in `backticks`.",
            [text, kind],
            enter="done",
        )
        page.accept = lambda: apply_rules(
            self._survey.data, [DraftRule(kind.value, text.value).parse()]
        )
        self._screen.show(page)
        rule.kind, rule.text, rule.is_used = kind.value, text.value.strip(), True

    def _ask_for_condition(self) -> DraftRule:
        """Return a new rule on a column that the user chooses."""
        columns = [
            profile for profile in self._survey.profiles if profile.content is not Content.NOTHING
        ]
        rows = [make_column_row(profile) for profile in columns]
        page = ListPage("Which column decides?", "Type a part of its name.", rows, enter="choose")
        page.must_choose = True
        while True:
            self._screen.show(page)
            profile = columns[page.index]
            with suppress(GoBack):
                if len(profile.numbers) > MAX_POINTS:
                    return self._ask_for_limits(profile)
                return self._ask_for_values(profile)

    def _ask_for_values(self, profile: ColumnProfile) -> DraftRule:
        """Return the rule that keeps the answers that the user ticks."""
        column = profile.column
        counts = self._survey.count_values(profile)
        codes = list(counts)
        rows = [
            ListRow([_spell(code), f"{count:5,}", column.cells.value_labels.get(code, "")])
            for code, count in counts.items()
        ]
        blank_count = int(np.count_nonzero(column.is_blank))
        if blank_count:
            rows.append(ListRow(["(no answer)", f"{blank_count:5,}", ""]))
        page = ListPage(
            f"Which answers to {profile.name} do you keep?",
            profile.label,
            rows,
            header=["Answer", "Cases", ""],
            tick="keep",
            enter="done",
        )

        def make_rule() -> DraftRule:
            if len(page.ticked) in (0, len(rows)):
                raise InputError(
                    "tick the answers to keep, with the space bar, but not all of them"
                )
            kept = [code for code, row in zip(codes, rows) if row.is_ticked]
            removed = [code for code, row in zip(codes, rows) if not row.is_ticked]
            keeps_blanks = rows[-1].is_ticked if blank_count else None
            rule = rule_proposals.make_choice_rule(profile.name, kept, removed, keeps_blanks)
            rule.parse()  # It may be too long.
            return rule

        page.accept = make_rule
        self._screen.show(page)
        return make_rule()

    def _ask_for_limits(self, profile: ColumnProfile) -> DraftRule:
        """Return the rule that keeps the values between the limits that the user types."""
        fields = [FormField("At least", ""), FormField("At most", "")]
        page = FormPage(
            f"Which values of {profile.name} do you keep?",
            f"The file has {describe_answers([profile])}. Leave a limit empty to set none. "
            "A case with no answer is excluded.",
            fields,
            enter="done",
        )

        def make_rule() -> DraftRule:
            low, high = map(_parse_limit, fields)
            if low is None and high is None:
                raise InputError("give at least one limit")
            return rule_proposals.make_limit_rule(profile, low, high)

        page.accept = make_rule
        self._screen.show(page)
        return make_rule()


def _spell(code: float | str) -> str:
    return code if isinstance(code, str) else format_cell(code)


def _parse_limit(field: FormField) -> float | None:
    number = values.find_number(field.value)
    if number is None and field.value.strip():
        raise InputError(f"{quote(field.value)} is not a number")
    return number
