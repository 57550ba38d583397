"""Apply a study's rules to its cases.

A condition has a float for each case: 1 for true, 0 for false, and NaN for unknown. So it can be
added to others, and a missing value spreads as it does in R and SQL.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from familywise import values
from familywise.arrays import Booleans, Floats, Positions
from familywise.errors import InputError
from familywise.family import Exclusion
from familywise.messages import quote
from familywise.study import rules
from familywise.study.columns import Code, DataColumn, StudyData, quote_code
from familywise.study.definition import normalize_answer
from familywise.study.rules import ColumnName, Constant, Expression, Rule

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTH_VALUES = {"false": 0.0, "true": 1.0}  # as numbers, the way R counts them
_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?)?")
_DIGITS_IN_A_MOMENT = len("20240331235959")


class KeptCases(NamedTuple):
    """What the rules leave."""

    rows: Positions  # the cases that are used, counted from 0
    exclusions: list[Exclusion]  # for each rule, how many of the remaining cases it removed
    notes: list[str]


class _Doubt(NamedTuple):
    """Cells that a rule needed as numbers or dates, but that hold something else."""

    column: DataColumn
    is_affected: Booleans
    expected: str


def find_rule_columns(data: StudyData, rule: Rule) -> list[int]:
    """Return the position of each column that a rule names."""
    try:
        return [data.find_column(name, rule.place) for name in rule.columns]
    except InputError as error:
        if str(error).endswith("?"):
            raise
        raise InputError(f"{error}. If it is an answer, put it in quotes") from None


def apply_rules(data: StudyData, study_rules: Sequence[Rule]) -> KeptCases:
    """Return the cases for which every `keep` rule is true and no `drop` rule is."""
    data.load(position for rule in study_rules for position in find_rule_columns(data, rule))
    is_kept = np.ones(data.case_count, bool)
    is_surely_removed = ~is_kept
    exclusions, notes, doubts = [], [], []
    for rule in study_rules:
        evaluator = _RuleEvaluator(data, rule)
        truth = evaluator.evaluate(rule.condition)
        is_removed = (truth != 1) if rule.kind == "keep" else (truth == 1)
        removed_count = int(np.count_nonzero(is_kept & is_removed))
        exclusions.append(Exclusion(rule.kind, rule.text, removed_count))
        is_kept &= ~is_removed
        notes += evaluator.notes

        for doubt in evaluator.doubts:
            is_undecided = doubt.is_affected & np.isnan(truth)
            doubts.append((rule, doubt._replace(is_affected=is_undecided)))
            is_removed &= ~is_undecided
        is_surely_removed |= is_removed

    for rule, doubt in doubts:  # A bad cell does no harm in a case that is removed anyway.
        _check_doubt(rule, doubt, doubt.is_affected & ~is_surely_removed)
    return KeptCases(np.flatnonzero(is_kept), exclusions, list(dict.fromkeys(notes)))


def _check_doubt(rule: Rule, doubt: _Doubt, is_undecided: Booleans) -> None:
    """Refuse the first cell that keeps a rule from deciding on its case."""
    if not is_undecided.any():
        return
    place, content = doubt.column.describe_first(is_undecided)
    raise InputError(
        f"{rule.place}: {place}: {content} is not {doubt.expected}. Remove that case with another "
        "rule, list the cell in missing under [options], or name the answers with in [...]"
    )


class _RuleEvaluator:
    """Evaluates the parts of one rule for all cases, and records what the user must be told."""

    def __init__(self, data: StudyData, rule: Rule) -> None:
        self.doubts: list[_Doubt] = []
        self.notes: list[str] = []
        self._rule = rule
        self._case_count = data.case_count
        columns = map(data.get_column, find_rule_columns(data, rule))
        self._columns = dict(zip(rule.columns, columns))

    def evaluate(self, expression: Expression) -> Floats:
        """Return the number, or the truth, of an expression for each case."""
        match expression:
            case Constant(value):
                return np.full(self._case_count, self._require_number(value))
            case ColumnName(name):
                return self._read_numbers(self._columns[name])
            case rules.Addition(terms):
                with np.errstate(over="ignore", invalid="ignore"):
                    return reduce(np.add, map(self.evaluate, terms))
            case rules.MissingTest(column):
                return self._columns[column.name].is_blank.astype(float)
            case rules.Negation(operand):
                return 1 - self.evaluate(operand)
            case rules.AllOf(operands):
                return reduce(_combine_with_and, map(self.evaluate, operands))
            case rules.AnyOf(operands):
                return reduce(_combine_with_or, map(self.evaluate, operands))
            case rules.Membership(subject, choices):
                return self._test_membership(subject, choices)
            case rules.Relation(left, "==", right):
                return self._test_equality(left, right)
            case rules.Relation(left, "!=", right):
                return 1 - self._test_equality(left, right)
            case rules.Relation(left, symbol, right):
                first, second = self._evaluate_for_order(left, right)
                return _make_truth(_ORDERINGS[symbol](first, second), first, second)
        raise AssertionError(expression)

    def _require_number(self, value: Code) -> float:
        number = values.find_number(value) if isinstance(value, str) else value
        if number is None:
            raise InputError(
                f"{self._rule.place}: {quote(str(value))} is neither a number nor a date such as "
                "2024-03-31. Compare a column with text by ==, != or in [...]"
            )
        return number

    def _read_numbers(self, column: DataColumn) -> Floats:
        numbers = _count_truth_as_numbers(column)
        self._record_doubt(column, numbers, "a number")
        return numbers

    def _record_doubt(self, column: DataColumn, numbers: Floats, expected: str) -> None:
        is_affected = np.isnan(numbers) & ~column.is_blank
        is_new = all(doubt.column is not column for doubt in self.doubts)
        if is_new and is_affected.any():
            self.doubts.append(_Doubt(column, is_affected, expected))

    def _test_equality(self, left: Expression, right: Expression) -> Floats:
        if isinstance(right, Constant):
            return self._test_membership(left, [right.value])
        if isinstance(left, Constant):
            return self._test_membership(right, [left.value])
        if isinstance(left, ColumnName) and isinstance(right, ColumnName):
            return _compare_columns(self._columns[left.name], self._columns[right.name])
        first, second = self.evaluate(left), self.evaluate(right)
        return _make_truth(first == second, first, second)

    def _test_membership(self, subject: Expression, choices: Sequence[Code]) -> Floats:
        """Return for each case whether the subject is one of the choices."""
        if not isinstance(subject, ColumnName):
            numbers = self.evaluate(subject)
            return _make_truth(np.isin(numbers, list(map(self._require_number, choices))), numbers)
        column = self._columns[subject.name]
        matches = _match_choices(column, choices)
        has_numbers = not np.isnan(_count_truth_as_numbers(column)).all()
        for choice in choices:
            # That no case has a certain number is usual. A text is more likely misspelled.
            if isinstance(choice, str) or not has_numbers:
                self._note_if_absent(column, choice)
        return np.where(column.is_blank & ~matches, np.nan, matches)

    def _note_if_absent(self, column: DataColumn, choice: Code) -> None:
        if column.find_labelled_codes([choice]) or _match_choices(column, [choice]).any():
            return
        typed = quote_code(choice)
        contents = column.describe_values(~column.is_blank) or "nothing"
        self.notes.append(
            f"{self._rule.place}: no case has {typed} in {column.name}, which holds {contents}"
        )

    def _evaluate_for_order(self, left: Expression, right: Expression) -> tuple[Floats, Floats]:
        """Return both sides as numbers. Beside a quoted date, a column is read as dates."""
        date = _find_date(left) or _find_date(right)
        if not date:
            return self.evaluate(left), self.evaluate(right)
        return self._read_dates(left, len(date)), self._read_dates(right, len(date))

    def _read_dates(self, expression: Expression, digit_count: int) -> Floats:
        """Return dates as numbers such as 20240331, as precise as the date in the rule is."""
        if not isinstance(expression, ColumnName):
            date = _find_date(expression)
            if not date:
                raise InputError(f"{self._rule.place}: compare a date only with a column of dates")
            return np.full(self._case_count, _number_date(date, digit_count))
        column = self._columns[expression.name]
        dates = [_number_date(_extract_date(text), digit_count) for text in column.cells.texts]
        numbers = np.array([*dates, np.nan])[column.cells.text_index]
        self._record_doubt(column, numbers, "a date written as 2024-03-31")
        return numbers


def _make_truth(is_true: Booleans, *operands: Floats) -> Floats:
    """Return a condition that is unknown wherever one of its operands is."""
    return np.where(np.isnan(operands).any(axis=0), np.nan, is_true)


def _combine_with_and(first: Floats, second: Floats) -> Floats:
    return np.where((first == 0) | (second == 0), 0, first * second)


def _combine_with_or(first: Floats, second: Floats) -> Floats:
    return np.where((first == 1) | (second == 1), 1, first + second)


def _count_truth_as_numbers(column: DataColumn) -> Floats:
    """Return a column's numbers, with True as 1 and False as 0."""
    cells = column.cells
    if not cells.texts:
        return cells.numbers
    numbers = [_TRUTH_VALUES.get(normalize_answer(text), np.nan) for text in cells.texts]
    return np.where(column.has_text, np.array(numbers)[cells.text_index], cells.numbers)


def _match_choices(column: DataColumn, choices: Sequence[Code]) -> Booleans:
    """Return for each case whether its cell is one of the choices.

    An unquoted number means the code, never a label that happens to be a number.
    """
    texts = [choice for choice in choices if isinstance(choice, str)]
    numbers = [choice for choice in choices if not isinstance(choice, str)]
    truths = [text for text, number in _TRUTH_VALUES.items() if number in choices]
    return column.match(texts) | column.match_cells([*numbers, *truths])


def _compare_columns(first: DataColumn, second: DataColumn) -> Floats:
    """Return whether each case has the same number, or the same text, in two columns."""
    first_texts, second_texts = (
        np.array([*map(normalize_answer, cells.texts), ""], object)[cells.text_index]
        for cells in (first.cells, second.cells)
    )
    is_same_text = first.has_text & (first_texts == second_texts)
    is_same = is_same_text | (_count_truth_as_numbers(first) == _count_truth_as_numbers(second))
    return np.where(first.is_blank | second.is_blank, np.nan, is_same)


def _find_date(expression: Expression) -> str:
    """Return the digits of a quoted date, or "" for any other expression."""
    if isinstance(expression, Constant) and _ISO_DATE.fullmatch(str(expression.value)):
        return _extract_date(str(expression.value))
    return ""


def _extract_date(text: str) -> str:
    match = _ISO_DATE.match(text)
    return "".join(match.groups("")) if match else ""


def _number_date(digits: str, digit_count: int) -> float:
    """Return the first digits of a date as a number, or NaN if there is no date."""
    return float(digits.ljust(_DIGITS_IN_A_MOMENT, "0")[:digit_count]) if digits else np.nan
