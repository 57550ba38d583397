"""The input report, which shows what was read and how it was understood. Nothing is tested."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from familywise.family import Column, Family, StudySummary, StudyVariable, describe_n
from familywise.messages import format_count, make_printable
from printers import number_formats, typesetting
from printers.layout import Layout
from printers.typesetting import WIDTH, TextColumn, clip, wrap

_FACT_INDENT = 13  # clears the longest name of a fact, "Coefficient"
_MAX_LABEL_WIDTH = 50  # leaves room for the number, r and n
_MIN_NAME_WIDTH = 16  # in which a column's name can still be recognised
# A value in this range may be a missing-value code such as 99999, so all its digits are shown.
_SMALLEST_CODE = 1000
_LARGEST_CODE = 1e9
_SMALLEST_FIXED = 0.01  # Three decimals would show too little of a smaller mean or SD.


class InputSummary(Layout):
    """Facts about the source, its columns if it is raw data, and the coefficients."""

    def opening(self) -> Iterator[str]:
        family = self.family
        yield wrap(self.style.title or f"What was read from {family.source}") + "\n"
        for name, fact in _list_facts(family):
            yield wrap(fact, name.ljust(_FACT_INDENT), " " * _FACT_INDENT)
        if family.study:
            yield from _format_exclusions(family.study)
            yield from _format_study_variables(family.study.variables)
        if family.columns and not _has_defined_variables(family):
            yield "\n"
            yield from _format_columns(family.columns)
        if family.r:
            yield "\n"
            yield from _format_coefficients(family)
        if family.untestable:
            yield "\nNot testable, and not counted in m\n\n"
            for pair in family.untestable:
                yield wrap(f"{pair.name}: {pair.reason}", "  ", "    ")


def _list_facts(family: Family) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each fact at the top of the report."""
    yield "Shape", "raw data" if family.shape == "raw" else family.shape
    yield "Coefficient", _describe_coefficient(family)
    yield "m", _describe_m(family)
    if family.r:
        yield "n", _describe_sample_size(family)
    if family.variables and not family.columns:
        yield "Variables", ", ".join(family.variables.names)
    for index, note in enumerate(family.notes):
        yield "Notes" if index == 0 else "", note


def _describe_coefficient(family: Family) -> str:
    text = f"{family.coefficient.capitalize()}'s"
    if family.controls:
        controlled = ", ".join(family.control_names) or format_count(family.controls, "variable")
        text += f", controlling for {controlled}"
    return text


def _describe_m(family: Family) -> str:
    if family.m > len(family.r):
        return f"{family.m:,}, of which {len(family.r):,} are given"
    return f"{family.m:,}"


def _describe_sample_size(family: Family) -> str:
    if not family.n:
        return "not given; a test needs -n"
    if family.n_origin:
        return f"{describe_n(family)} ({family.n_origin})"
    return describe_n(family)


def _has_defined_variables(family: Family) -> bool:
    """Whether a study file says what the variables are, so that no column was chosen for it."""
    return bool(family.study and any(variable.method for variable in family.study.variables))


def _format_exclusions(study: StudySummary) -> Iterator[str]:
    """Yield the number of cases that were read, that each rule removed, and that are used."""
    lines = [(f"{study.read:,}", f"cases read from {study.data}")]
    for kind, rule, removed in study.exclusions:
        lines.append((f"{removed:,}", f"removed by {kind}: {make_printable(rule)}"))
    lines.append((f"{study.used:,}", "cases used"))
    width = len(lines[0][0])
    yield "\n"
    for count, text in lines:
        yield wrap(text, f"{count:>{width}}  ", " " * (width + 4))


def _format_study_variables(variables: Sequence[StudyVariable]) -> Iterator[str]:
    """Yield a table of a study's variables, and then the items of each."""
    body = [
        TextColumn("Items", [str(len(variable.items)) for variable in variables]),
        TextColumn("n", [str(variable.n) for variable in variables]),
        TextColumn("M", [_format_statistic(variable.mean) for variable in variables]),
        TextColumn("SD", [_format_statistic(variable.sd) for variable in variables]),
        TextColumn("Alpha", [_format_statistic(variable.alpha) for variable in variables]),
    ]
    name_width = max(_MIN_NAME_WIDTH, WIDTH - sum(column.width + 2 for column in body))
    names = [clip(variable.name, name_width) for variable in variables]
    yield "\n"
    yield from typesetting.format_table([TextColumn("Variable", names, is_left=True)], body)

    defined = [variable for variable in variables if variable.method]
    if defined:
        yield "\n"
    for variable in defined:
        items = ", ".join(
            f"{item} (reversed)" if item in variable.reversed_items else item
            for item in variable.items
        )
        method = "column" if variable.method == "column" else f"{variable.method} of"
        yield wrap(f"{variable.name}: {method} {items}", "", "  ")


def _format_statistic(value: float | None) -> str:
    if value is None:
        return ""
    if value == 0 or _SMALLEST_FIXED <= abs(value) < _LARGEST_CODE:
        return f"{value:.3f}"
    return f"{value:.3g}"


def _format_columns(columns: Sequence[Column]) -> Iterator[str]:
    """Yield a table of the columns of raw data, with the reason for any that was left out."""
    numbers = TextColumn("No.", [str(number) for number in range(1, len(columns) + 1)])
    body = [
        TextColumn("Type", [column.type for column in columns], is_left=True),
        TextColumn("n", ["" if column.n is None else str(column.n) for column in columns]),
        TextColumn("Range", [_format_range(column) for column in columns]),
        TextColumn("Fate", list(map(_describe_fate, columns)), is_left=True),
    ]
    used_width = sum(text_column.width + 2 for text_column in (numbers, *body))
    name_width = max(_MIN_NAME_WIDTH, WIDTH - used_width)
    names = [clip(column.name, name_width) for column in columns]
    return typesetting.format_table([numbers, TextColumn("Column", names, is_left=True)], body)


def _describe_fate(column: Column) -> str:
    if column.left_out:
        return column.left_out
    return "constant" if column.low is not None and column.low == column.high else "used"


def _format_range(column: Column) -> str:
    ends = [value for value in (column.low, column.high) if value is not None]
    return " to ".join(map(_format_value, ends))


def _format_value(value: float) -> str:
    if _SMALLEST_CODE <= abs(value) < _LARGEST_CODE:
        return f"{value:.0f}"
    return f"{value:.4g}"


def _format_coefficients(family: Family) -> Iterator[str]:
    """Yield a table of the correlations, and a key to any labels that were shortened."""
    numbers = range(1, len(family.r) + 1)
    full_labels = [family.label(number) or "" for number in numbers]
    labels, key_lines = typesetting.shorten_names(full_labels, numbers, _MAX_LABEL_WIDTH)
    stub = [TextColumn("No.", list(map(str, numbers)))]
    if family.is_labelled:
        stub.append(TextColumn("Correlation", labels, is_left=True))
    places = number_formats.count_places_given(family.r, 6, 4)
    body = [TextColumn("r", [number_formats.format_fixed(r, places) for r in family.r])]
    if family.pair_n:
        body.append(TextColumn("n", list(map(str, family.pair_n))))
    yield from typesetting.format_table(stub, body)
    if key_lines:
        yield "\n" + "".join(key_lines)
