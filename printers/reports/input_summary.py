"""The input report, which shows what was read and how it was understood. Nothing is tested."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from familywise.analysis import Outcome
from familywise.family import Column, Family, StudySummary, StudyVariable, describe_n
from familywise.messages import format_count, join_names, make_printable
from printers import number_formats, typesetting
from printers.layout import Answer, Layout
from printers.typesetting import TextColumn, clip, get_page_width, wrap

_FACT_INDENT = 13  # clears the longest name of a fact, "Coefficient"
_COLUMNS_BESIDE_LABEL = 30  # room for the number, r and n
_MIN_NAME_WIDTH = 16  # in which a column's name can still be recognised
# A value in this range may be a missing-value code such as 99999, so all its digits are shown.
_SMALLEST_CODE = 1000
_LARGEST_CODE = 1e9
_SMALLEST_FIXED = 0.01  # Three decimals would show too little of a smaller mean or SD.
_LINES_OF_USED_NAMES = 4  # in the answer, which must fit on one screen
_MAX_REASONS = 8  # likewise


class InputSummary(Layout):
    """Facts about the source, its columns if it is raw data, and the coefficients."""

    def opening(self) -> Iterator[str]:
        family = self.family
        yield wrap(self.style.title or f"What was read from {family.source}") + "\n"
        facts = list(_list_facts(family))
        if not self.style.on_screen:  # There the notes come with the answer.
            facts += [("" if index else "Notes", note) for index, note in enumerate(family.notes)]
        for name, fact in facts:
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

    def summarize(self, outcomes: Sequence[Outcome]) -> Answer:
        """Return what is used, and what was left out."""
        family = self.family
        used = _list_used_variables(family)
        headline = f"{format_count(len(family.r), 'correlation')} can be tested"
        if used:
            headline += f", among {format_count(len(used), 'variable')}"
        headline += f", with n = {describe_n(family)}." if family.n else "."

        remarks = []
        if family.r and not family.n:
            remarks.append("The sample size is not given. A test needs -n.")
        if used:
            remarks.append(_fit_names("Used", used, _LINES_OF_USED_NAMES))
        if family.control_names:
            remarks.append(_fit_names("Held constant", family.control_names, 1))
        if family.by:
            remarks.append(_fit_names("Groups", [family.by], 1))
        if family.study:
            remarks.append(f"Cases used: {family.study.used:,} of {family.study.read:,}.")
        if family.columns and not _has_defined_variables(family):
            remarks += _describe_left_out_columns(family.columns)
        if family.untestable:
            pairs = [pair.name for pair in family.untestable]
            remarks.append(_fit_names("Not testable", pairs, 2))
        return Answer(headline, remarks)


def _list_used_variables(family: Family) -> list[str]:
    """Return the names of the variables that are in at least one testable pair."""
    if not family.variables:
        return []
    positions = sorted({*family.variables.first, *family.variables.second})
    return [family.variables.names[position] for position in positions]


def _describe_left_out_columns(columns: Sequence[Column]) -> list[str]:
    """Return a line for each reason why columns were left out, with their names."""
    names_by_reason: dict[str, list[str]] = {}
    for column in columns:
        status = _describe_status(column)
        if status != "used":
            names_by_reason.setdefault(status, []).append(column.name)
    if not names_by_reason:
        return ["No column was left out."]
    groups = list(names_by_reason.items())
    lines = [
        _fit_names(f"Left out ({reason})", names, 1) for reason, names in groups[:_MAX_REASONS]
    ]
    others = [name for _, names in groups[_MAX_REASONS:] for name in names]
    if others:
        lines.append(_fit_names("Left out (other reasons)", others, 1))
    return lines


def _fit_names(heading: str, names: Sequence[str], line_count: int) -> str:
    """Return the heading and as many of the names as fit in so many lines. The rest are counted."""
    names = [clip(name, get_page_width() // 2) for name in names]
    text = f"{heading}: {join_names(names, 1)}"
    for count in range(2, len(names) + 1):
        longer = f"{heading}: {join_names(names, count)}"
        if wrap(longer, "", "  ").count("\n") <= line_count:
            text = longer
        elif count < len(names) - 1:  # The last name may take less room than "and 1 more".
            break
    return text


def _list_facts(family: Family) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each fact at the top of the report."""
    yield "Shape", "raw data" if family.shape == "raw" else family.shape
    yield "Coefficient", _describe_coefficient(family)
    yield "m", _describe_m(family)
    if family.r:
        yield "n", _describe_sample_size(family)
    if family.variables and not family.columns:
        yield "Variables", ", ".join(family.variables.names)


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
    name_width = max(_MIN_NAME_WIDTH, get_page_width() - sum(column.width + 2 for column in body))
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
        TextColumn("Status", list(map(_describe_status, columns)), is_left=True),
    ]
    used_width = sum(text_column.width + 2 for text_column in (numbers, *body))
    name_width = max(_MIN_NAME_WIDTH, get_page_width() - used_width)
    names = [clip(column.name, name_width) for column in columns]
    return typesetting.format_table([numbers, TextColumn("Column", names, is_left=True)], body)


def _describe_status(column: Column) -> str:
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
    label_width = get_page_width() - _COLUMNS_BESIDE_LABEL
    labels, key_lines = typesetting.shorten_names(full_labels, numbers, label_width)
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
