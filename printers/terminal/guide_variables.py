"""The guide's pages on variables: scales, answers in words, items, single columns and names."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from familywise import values
from familywise.errors import InputError
from familywise.item_names import remove_shared_start, split_item_name
from familywise.messages import format_count, join_names, quote
from familywise.rawdata.chunks import format_cell
from familywise.study import survey_proposals
from familywise.study.definition import VariableDefinition
from familywise.study.draft import DraftVariable
from familywise.study.profiles import ColumnProfile, describe_answers, list_spellings
from familywise.study.scores import ScoredVariable
from familywise.study.survey import Survey
from printers.terminal.guide_pages import Action, FormField, FormPage, ListPage, ListRow, shorten
from printers.terminal.guide_screen import GuideScreen
from printers.terminal.keyboard import GoBack

_MISSING = "missing"
_MAX_RECODED_VALUES = 100  # Nobody would number more answers by hand.
_MAX_VALUES_SHOWN = 12  # enough for any answer scale
_MAX_NAMES_IN_QUESTION = 3
_STATUS_WIDTH = 78  # one line of the usual terminal, within its margins
_LONG_ANSWER = 40  # The form may cut a longer one, so it is repeated below.
_MAX_COLUMNS_TEXT = 32  # A longer text would crowd out the rest of its row.
_SHORT_NAME = 12  # A list never cuts a name of this length.


def describe_column(profile: ColumnProfile) -> str:
    """Return a column's question or its long name, and a second line with its answers."""
    labels = profile.column.cells.value_labels
    answers = list(profile.words) or [
        f"{format_cell(code)} = {labels[code]}" for code in profile.numbers if code in labels
    ]
    question = profile.label or (profile.name if len(profile.name) > _SHORT_NAME else "")
    return f"{question}\n{join_names(answers, _MAX_VALUES_SHOWN)}"


def make_column_row(profile: ColumnProfile, *, is_ticked: bool = False) -> ListRow:
    """Return a row of a list with a column's name, its answers and its question."""
    cells = [profile.name, describe_answers([profile]), profile.label]
    return ListRow(cells, is_ticked, describe_column(profile))


def describe_items(profiles: Sequence[ColumnProfile]) -> str:
    """Return `q1 … q9`, or the one name, or the question that heads a grid."""
    first, last = profiles[0].name, profiles[-1].name
    if len(profiles) == 1:
        return first
    rest = remove_shared_start([profile.name for profile in profiles])[0]
    return f"{first} … {last}" if rest == first else first[: first.rindex(rest)].rstrip("[|- ")


def list_questions(items: Sequence[ColumnProfile]) -> str:
    """Return the wording of the items on one line, without what they all start with."""
    return "; ".join(remove_shared_start([item.label or item.name for item in items]))


def _describe_missing(definition: VariableDefinition) -> str:
    return ", ".join(map(_spell_code, definition.missing))


def _spell_code(code: float | str) -> str:
    """Return a code as the user would type it. NaN is the word for missing."""
    if not isinstance(code, str):
        return _MISSING if math.isnan(code) else format_cell(code)
    return f'"{code}"' if "," in code else code


def _format_statistic(value: float | None) -> str:
    """Return an r or an alpha as a paper has it, in four places."""
    return "   –" if value is None else f"{value:.2f}".replace("0.", ".", 1).rjust(4)


def _check_name(name: str, others: Sequence[str]) -> str:
    name = name.strip()
    if not name:
        raise InputError("type a name")
    if name in others:
        raise InputError(f"two variables are called {quote(name)}. Give each its own name")
    return name


def _parse_answer_value(field: FormField) -> float:
    text = field.value.strip().lower()
    if text and _MISSING.startswith(text):
        return math.nan
    number = values.find_number(text)
    if number is None:
        raise InputError(f"{quote(field.label)} needs a number, or m for missing")
    return number


class VariablePages:
    """Asks about the variables of a survey's draft, and changes it as the user answers."""

    def __init__(self, screen: GuideScreen, survey: Survey) -> None:
        self._screen = screen
        self._survey = survey
        self._draft = survey.draft

    # Scales

    def choose_scales(self) -> None:
        """Let the user tick, change, split and add scales."""
        cursor = 0
        while True:
            scales = [variable for variable in self._draft.variables if variable.is_scale]
            page = self._make_scale_list(scales)
            page.cursor = cursor
            action = self._screen.show(page)
            if action is Action.NEXT:
                return
            cursor = page.index if action is Action.OPEN else 0
            with suppress(GoBack):
                if action is Action.OPEN:
                    self._change_variable(scales[cursor])
                else:
                    self._add_scale()

    def _make_scale_list(self, scales: Sequence[DraftVariable]) -> ListPage:
        """Return the page that lists the scales, each with its columns and its answers."""
        rows = []
        for scale in scales:
            items = self._survey.get_items(scale)
            columns = describe_items(items)
            if len(columns) > _MAX_COLUMNS_TEXT:  # The questions are shown below the list.
                columns = f"no. {items[0].position + 1} … {items[-1].position + 1}"
            cells = [scale.name, f"{len(items):5}", columns, describe_answers(items)]
            rows.append(ListRow(cells, scale.is_used, list_questions(items)))
        advice = "These groups look like scales." if rows else "No columns look like a scale."
        page = ListPage(
            "Which scales do you want in the table?",
            f"A scale is one score made of several questions, its items. {advice} "
            "Single questions, such as age, come later.",
            rows,
            header=["Scale", "Items", "Columns", "Answers"],
            tick="use or remove",
            open_hint="rename, split or change",
            add_hint="new scale",
        )
        self._follow_ticks(page, scales, "scale")
        return page

    def _follow_ticks(self, page: ListPage, variables: Sequence[DraftVariable], noun: str) -> None:
        """Make each tick count at once, so that Esc and Ctrl-C lose nothing."""

        def update() -> None:
            for variable, row in zip(variables, page.rows):
                variable.is_used = row.is_ticked
            page.status = f"{format_count(len(page.ticked), noun)} ticked"

        page.on_tick = update
        update()

    def _add_scale(self) -> None:
        items = self._tick_items("Which columns are the items of the new scale?", [])
        parts = split_item_name(items[0].name)
        stem = parts.stem if parts and not parts.is_generic else "Scale"
        name = self._ask_name(survey_proposals.propose_name(stem, self._draft.names))
        self._survey.add_scale(survey_proposals.propose_variable(name, items))

    def _tick_items(self, question: str, current: Sequence[ColumnProfile]) -> list[ColumnProfile]:
        """Return the two or more columns that the user ticks."""
        positions = {profile.position for profile in current}
        columns = [
            profile
            for profile in self._survey.profiles
            if profile.numbers or profile.words or profile.position in positions
        ]
        rows = [
            make_column_row(profile, is_ticked=profile.position in positions) for profile in columns
        ]
        advice = "For many at once, type a part of their names, or first:last, then press Ctrl-A."
        page = ListPage(question, advice, rows, tick="tick", enter="done")
        page.cursor = page.ticked[0] if current else 0

        def count() -> None:
            names = [columns[index].name for index in page.ticked]
            status = f"{len(names)} ticked: {', '.join(names)}"
            page.status = shorten(status, _STATUS_WIDTH) if names else ""

        def check() -> None:
            if len(page.ticked) < 2:
                raise InputError("tick at least two items, with the space bar")

        page.on_tick, page.accept = count, check
        count()
        self._screen.show(page)
        return [columns[index] for index in page.ticked]

    def _ask_name(self, proposal: str, variable: DraftVariable | None = None) -> str:
        field = FormField("Name", proposal)
        page = FormPage("What should the table call it?", "", [field], enter="done")
        others = [other.name for other in self._draft.used_variables if other is not variable]
        page.accept = lambda: _check_name(field.value, others)
        self._screen.show(page)
        return field.value.strip()

    def _change_variable(self, variable: DraftVariable) -> None:
        """Offer the changes that can be made to a variable, and make one."""
        changes: dict[str, Callable[[DraftVariable], None]] = {"Rename it": self._rename}
        if variable.is_scale:
            changes["Add or remove items"] = self._change_items
            changes["Split it: move some items to a new scale"] = self._split
            changes["Set the range, mean or sum, items needed, or codes for no answer"] = (
                self._set_scoring
            )
        else:
            changes["Set the range and the codes for no answer"] = self._set_scoring
        changes["Give its answers other numbers"] = lambda chosen: self.number_answers([chosen])
        choice = self._screen.choose(f"What do you want to change in {variable.name}?", [*changes])
        list(changes.values())[choice](variable)
        variable.is_used = True

    def _rename(self, variable: DraftVariable) -> None:
        self._survey.rename({variable: self._ask_name(variable.name, variable)})

    def _change_items(self, scale: DraftVariable) -> None:
        question = f"Which columns are the items of {scale.name}?"
        self._survey.set_items(scale, self._tick_items(question, self._survey.get_items(scale)))

    def _split(self, scale: DraftVariable) -> None:
        """Ask which items leave a scale, and what their new scale is called."""
        items = self._survey.get_items(scale)
        page = ListPage(
            f"Which items of {scale.name} form a scale of their own?",
            "The others stay where they are.",
            self._make_item_rows(items),
            tick="move",
        )

        def check() -> None:
            if not 2 <= len(page.ticked) <= len(items) - 2:
                raise InputError("each of the two scales needs at least two items")

        page.accept = check
        self._screen.show(page)
        name = self._ask_name(survey_proposals.propose_name(scale.name, self._draft.names))
        self._survey.split_scale(scale, [items[index] for index in page.ticked], name)

    def _make_item_rows(self, items: Sequence[ColumnProfile]) -> list[ListRow]:
        names = remove_shared_start([item.name for item in items])
        labels = remove_shared_start([item.label for item in items])
        return [
            ListRow(
                [name, label],
                detail=describe_column(
                    item._replace(label=label or (name if name != item.name else ""))
                ),
            )
            for item, name, label in zip(items, names, labels)
        ]

    # Answers in words

    def number_answers(self, variables: Sequence[DraftVariable]) -> None:
        """Ask for the number of each answer, for variables that share their answers."""
        definition = variables[0].definition
        counts = self._survey.count_answers(variables)
        if len(counts) > _MAX_RECODED_VALUES:
            advice = f"It has {len(counts):,} different answers, too many to number one by one."
            self._screen.choose(f"{variables[0].name} cannot be recoded.", ["Go back"], advice)
            raise GoBack
        page = self._make_answer_form(variables, counts)

        def accept() -> None:
            numbers = dict(zip(counts, map(_parse_answer_value, page.fields)))
            if len({number for number in numbers.values() if not math.isnan(number)}) < 2:
                raise InputError("give at least two answers different numbers")
            known = definition.answers or {}
            answers = {  # What `other` already covers need not be listed.
                answer: number
                for answer, number in numbers.items()
                if answer in known
                or definition.other is None
                or _spell_code(number) != _spell_code(definition.other)
            }
            if list(map(_spell_code, answers.values())) != list(map(_spell_code, known.values())):
                for variable in variables:
                    self._survey.set_answers(variable, answers)

        page.accept = accept
        self._screen.show(page)

    def _make_answer_form(
        self, variables: Sequence[DraftVariable], counts: dict[str, int]
    ) -> FormPage:
        """Return the form with a field for each answer, filled in where its number is known."""
        definition = variables[0].definition
        items = [item for variable in variables for item in self._survey.get_items(variable)]
        labels = {
            _spell_code(code): label for code, label in items[0].column.cells.value_labels.items()
        }
        has_words = any(item.words for item in items)
        fields = []
        for answer, count in counts.items():
            number = survey_proposals.propose_number(answer, definition, has_words=has_words)
            label = f"{answer} = {labels[answer]}" if answer in labels else answer
            value = "" if number is None else _spell_code(number)
            note = format_count(count, "time") if count else "nobody chose it"
            fields.append(
                FormField(
                    label or "(no answer)", value, note, label if len(label) > _LONG_ANSWER else ""
                )
            )

        if all(field.value for field in fields):
            advice = "Check these against your questionnaire. To change one, type a number"
        else:
            advice = (
                "Their order is unknown. Type a number and Enter for each, from 1 for the lowest"
            )
        names = join_names([variable.name for variable in variables], _MAX_NAMES_IN_QUESTION)
        page = FormPage(
            f"What number is each answer to {names}?",
            f"{advice}, or m if it counts as missing.",
            fields,
        )
        page.needs_every_field = True
        _add_number_shortcuts(page)
        return page

    # Items

    def review_items(self, scale: DraftVariable) -> None:
        """Show how the items agree, and let the user confirm the range and tick reversed items."""
        while self._screen.show(self._make_item_list(scale)) is Action.OPEN:
            with suppress(GoBack):
                self._change_variable(scale)

    def _make_item_list(self, scale: DraftVariable) -> ListPage:
        """Return the page that lists a scale's items. Each tick scores the scale again."""
        items = self._survey.get_items(scale)
        ends = scale.definition.range or survey_proposals.propose_range(scale.definition, items)
        rows = self._make_item_rows(items)
        reversed_names = self._survey.list_reversed(scale)
        for row, item in zip(rows, items):
            row.is_ticked = item.name in reversed_names
        page = ListPage(
            f"Which items of {scale.name} are worded the other way round?",
            f"{self._describe_scoring(scale, ends)}\n"
            "Tick the items that your questionnaire reverses, unless the file already has them "
            "reversed. A negative r with the rest is a hint, not a proof.",
            rows,
            header=["Item", "r with rest", "Label" if any(row.cells[1] for row in rows) else ""],
            tick="reverse",
            enter="confirm",
            open_hint="change range, items, scoring",
        )
        texts = [row.cells for row in rows]

        def update() -> None:
            correlations: Sequence[float | None] = [None] * len(rows)
            try:
                scored = self._score(scale.definition._replace(range=ends))
            except InputError as error:
                page.problem = str(error)
            else:
                correlations = scored.item_rest_correlations
                score_count = np.count_nonzero(~np.isnan(scored.scores))
                page.status = (
                    f"Cronbach's alpha = {_format_statistic(scored.alpha).strip()}   "
                    f"{len(page.ticked)} reversed   "
                    f"{score_count:,} of {format_count(len(scored.scores), 'case')} get a score"
                )
            for row, (name, label), r in zip(rows, texts, correlations):
                row.is_flagged = r is not None and r < 0
                row.cells = [
                    name,
                    _format_statistic(r) + (" check" if row.is_flagged else ""),
                    label,
                ]

        def reverse() -> None:
            scale.change(range=ends, reverse=[items[index].name for index in page.ticked if ends])
            update()

        def confirm() -> None:
            self._score(scale.definition._replace(range=ends))
            if ends != scale.definition.range:
                scale.change(range=ends)

        page.on_tick, page.accept = reverse, confirm
        update()
        return page

    def _score(self, definition: VariableDefinition) -> ScoredVariable:
        """Score a scale. An error speaks of this page, and not of the keys of a study file."""
        try:
            return self._survey.score(definition)
        except InputError as error:
            problem = str(error).removeprefix(definition.format_key("")).partition(": ")[2]
            without_advice = problem.rpartition(". ")[0] or problem
            raise InputError(
                f"{without_advice}. "
                "Press → to change the range, the answers, or the codes for no answer."
            ) from None

    def _describe_scoring(self, scale: DraftVariable, ends: tuple[float, float] | None) -> str:
        """Return sentences on how a scale is scored, with `ends` as its range."""
        definition = scale.definition
        count = len(self._survey.get_items(scale))
        text = f"The score is the {definition.method} of {count} items"
        if definition.min_items:
            text += f" (at least {definition.min_items})"
        if ends:
            text += f". Answers range from {format_cell(ends[0])} to {format_cell(ends[1])}"
        if ends and not (definition.range or definition.answers):
            text += " in the file. Press → if the questionnaire offered more"
        if definition.missing:
            text += f". Counted as no answer: {_describe_missing(definition)}"
        return f"{text}."

    def _set_scoring(self, variable: DraftVariable) -> None:
        """Ask for the range and the missing codes, and for a scale how its items are combined."""
        definition, items = variable.definition, self._survey.get_items(variable)
        ends = definition.range
        if variable.is_scale and not ends:
            ends = survey_proposals.propose_range(definition, items)
        low = FormField("Lowest answer", format_cell(ends[0]) if ends else "")
        high = FormField("Highest answer", format_cell(ends[1]) if ends else "")
        low.detail = high.detail = "What the questionnaire offered, even if nobody chose it."
        missing = FormField("No answer", _describe_missing(definition), "such as -99, 9")
        missing.detail = "The codes that stand for no answer, with commas between them."
        method = FormField("Score", definition.method, choices=("mean", "sum"))
        needed = FormField(
            "Items needed", str(definition.min_items or len(items)), f"of {len(items)}"
        )
        needed.detail = "A case that answered fewer items gets no score."
        fields = [low, high, method, needed, missing] if variable.is_scale else [missing, low, high]
        page = FormPage(f"How is {variable.name} scored?", "", fields, enter="done")

        def accept() -> None:
            changed = definition._replace(method=method.value, range=_parse_range(low, high))
            if definition.reverse and not changed.range:
                raise InputError("reversed items need the lowest and highest answer")
            if missing.value != _describe_missing(definition):
                changed = changed._replace(missing=_parse_codes(missing.value))
            if variable.is_scale:
                count = values.parse_whole_number(needed.value, 1, len(items))
                if count != (definition.min_items or len(items)):
                    changed = changed._replace(min_items=count)
            variable.definition = changed

        page.accept = accept
        self._screen.show(page)

    # Single variables and names

    def choose_singles(self) -> None:
        """Let the user tick the columns that go into the table as they are."""
        singles = self._survey.list_singles()
        page = ListPage(
            "Which single columns do you want in the table?",
            "Tick variables such as age. You can name them next.",
            [self._make_single_row(variable) for variable in singles],
            header=["Column", "Answers", ""],
            tick="tick",
            open_hint="recode",
        )
        self._follow_ticks(page, singles, "column")

        def check() -> None:
            if len(self._draft.used_variables) < 2:
                raise InputError("a correlation needs two variables. Tick more, with the space bar")

        page.accept = check
        while self._screen.show(page) is Action.OPEN:
            with suppress(GoBack):
                self._change_variable(singles[page.index])
            page.rows = [self._make_single_row(variable) for variable in singles]
            page.on_tick()

    def _make_single_row(self, variable: DraftVariable) -> ListRow:
        (profile,) = self._survey.get_items(variable)
        row = make_column_row(profile, is_ticked=variable.is_used)
        if variable.definition.missing:
            row.cells = [*row.cells[:2], f"no answer: {_describe_missing(variable.definition)}"]
        return row

    def name_variables(self) -> None:
        """Let the user name all the variables, and put them in order."""
        variable_of = {}
        for variable in self._draft.used_variables:
            items = self._survey.get_items(variable)
            detail = list_questions(items)
            variable_of[FormField(describe_items(items), variable.name, detail=detail)] = variable
        page = FormPage(
            "What should the table call each variable?",
            "Use names that a reader understands. The table has them in this order.",
            list(variable_of),
        )

        def accept() -> None:
            names: list[str] = []
            for field in page.fields:
                names.append(_check_name(field.value, names))
            ordered = [variable_of[field] for field in page.fields]
            self._survey.rename(dict(zip(ordered, names)))
            self._survey.put_in_order(ordered)

        page.can_reorder = True
        page.accept = page.keep = accept
        self._screen.show(page)


def _add_number_shortcuts(page: FormPage) -> None:
    """Add the keys that change all the numbers at once, and go to the first empty field."""
    fields = page.fields

    def shift(step: int) -> None:
        for field in fields:
            number = values.find_number(field.value)
            field.value = field.value if number is None else format_cell(number + step)

    def fill() -> None:
        for field in fields:
            field.value = field.value or page.field.value

    page.shortcuts = {"<": partial(shift, -1), ">": partial(shift, 1), "*": fill}
    page.shortcut_hints = [("< >", "all 1 lower or higher")]
    if not all(field.value for field in fields):
        page.shortcut_hints = [*page.shortcut_hints, ("*", "copy to all empty")]
        page.move_to(next(index for index, field in enumerate(fields) if not field.value))


def _parse_range(low: FormField, high: FormField) -> tuple[float, float] | None:
    if not (low.value.strip() or high.value.strip()):
        return None
    lowest, highest = values.find_number(low.value), values.find_number(high.value)
    if lowest is None or highest is None or lowest >= highest:
        raise InputError("give two numbers for the lowest and the highest answer, such as 1 and 5")
    return lowest, highest


def _parse_codes(text: str) -> list[float | str]:
    terms = list_spellings(values.parse_names(text)) if text.strip() else []
    numbers = map(values.find_number, terms)
    return [term if number is None else number for term, number in zip(terms, numbers)]
