"""The procedures side by side: raw and adjusted p, then the verdicts at each alpha."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from familywise.analysis import Outcome, Plan, PValues
from familywise.family import COEFFICIENT_SYMBOLS, Family, compute_effective_n, list_sample_sizes
from familywise.results import Comparison
from familywise.stats.procedures import (
    ALL_PROCEDURES,
    FALSE_DISCOVERY,
    FAMILYWISE,
    select_main_procedures,
    suggest_resampling_flags,
)
from printers import number_formats, typesetting
from printers.layout import PAUSE, Answer, Layout, Style
from printers.reports import answers, wording
from printers.typesetting import FormattedNumbers, TextColumn, clip_pair, get_page_width, wrap

# Holland calls 31.72 moderate. About there, the tests overlap enough for resampling to gain.
_HIGH_CONDITION_INDEX = 30
# A high index must also be this many times the index that unrelated variables reach by chance.
_TIMES_CHANCE_INDEX = 4
_MIN_LABEL_WIDTH = 22  # in which the two names of a pair can still be told apart
_MIN_VERDICT_LABEL_WIDTH = 12  # narrower, so that all the procedures fit side by side
_FLAG_MEANINGS = ("<< the familywise procedures disagree", "< only the others differ from them")


class CompareReport(Layout):
    """A table of p values, tables of verdicts for each alpha, and advice on the procedures."""

    def __init__(self, family: Family, plan: Plan, p_values: PValues, style: Style) -> None:
        super().__init__(family, plan, p_values, style)
        self._numbers = range(1, len(family.r) + 1)
        self._number_column = TextColumn("No.", list(map(str, self._numbers)))
        self._labels: list[str] = []
        if family.is_labelled:
            self._labels = [family.label(number) or "" for number in self._numbers]
        places = number_formats.count_places_given(family.r, 4, 4)
        text_of_r = FormattedNumbers(lambda r: number_formats.format_coefficient(r, places))
        self._r_column = _make_column(COEFFICIENT_SYMBOLS[family.coefficient], family.r, text_of_r)

    def opening(self) -> Iterator[str]:
        title = self.style.title or "Procedures for many correlations, compared"
        yield from wording.format_heading(title, self.family)
        if self.p_values.resampling:
            yield wrap(wording.describe_resampling(self.p_values.resampling).capitalize() + ".")
        if self.family.untestable:
            yield wrap(wording.describe_untestable(self.family))
        yield "\n"
        yield from self._format_p_values()

    def section(self, outcome: Outcome) -> Iterator[str]:
        comparison = outcome.comparison
        alpha = number_formats.format_alpha(comparison.alpha)
        yield f"\nVerdicts at alpha {alpha}   (* significant, . not)\n\n"
        yield from self._format_verdicts(comparison)
        yield "\n"
        yield from _format_procedures(comparison)
        if comparison.intervals:
            yield from self._format_intervals(comparison, comparison.intervals)
        yield PAUSE

    def closing(self) -> Iterator[str]:
        yield "\n"
        yield from map(wrap, self._write_advice())

    def summarize(self, outcomes: Sequence[Outcome]) -> Answer:
        return answers.summarize_verdicts(self.family, outcomes)

    def _format_p_values(self) -> Iterator[str]:
        """Yield a table of r, n and raw p. The adjusted p join it if they fit, or else follow."""
        alphas = [outcome.alpha for outcome in self.outcomes]
        text_of_p = FormattedNumbers(lambda p: number_formats.format_p_value(p, alphas))
        raw_columns = [
            self._r_column,
            TextColumn("n", list(map(str, list_sample_sizes(self.family)))),
            _make_column("raw p", self.p_values.raw, text_of_p),
        ]
        adjusted_columns = {
            procedure: _make_column(f"{procedure}\nadjusted p", values, text_of_p)
            for procedure, values in self.p_values.adjusted.items()
            if values and procedure != "none"
        }
        all_columns = [*raw_columns, *adjusted_columns.values()]
        room_needed = self._choose_min_label_width(_MIN_LABEL_WIDTH)
        is_one_table = self._measure_label_room(all_columns) >= room_needed

        body = all_columns if is_one_table else raw_columns
        label_width = self._measure_label_room(body)
        yield from typesetting.format_table(self._make_stub(label_width), body)
        _, key_lines = typesetting.shorten_names(self._labels, self._numbers, label_width)
        if key_lines:
            yield "\n" + "".join(key_lines)
        if adjusted_columns and not is_one_table:
            yield from self._format_adjusted_p(adjusted_columns)

    def _format_adjusted_p(self, columns: dict[str, TextColumn]) -> Iterator[str]:
        """Yield the adjusted p values as a table of their own, with narrower headers."""
        body = [
            TextColumn(procedure.replace("holland-", "holland-\n"), column.cells)
            for procedure, column in columns.items()
        ]
        label_width = max(
            self._choose_min_label_width(_MIN_LABEL_WIDTH), self._measure_label_room(body)
        )
        yield "\nAdjusted p\n\n"
        yield from typesetting.format_table(self._make_stub(label_width), body)

    def _format_verdicts(self, comparison: Comparison) -> Iterator[str]:
        """Yield a table with a column of * and . for each procedure, and a last row of totals."""
        count = len(self._numbers)
        body = []
        for procedure, rejected in comparison.rejected.items():
            marks = ["."] * count
            for number in rejected:
                marks[number - 1] = "*"
            body.append(TextColumn(ALL_PROCEDURES[procedure].code, marks))
        flags = _flag_disagreements(comparison, count)
        if any(flags):
            body.append(TextColumn("", flags, is_left=True))

        beside_labels = [self._r_column]
        room = self._measure_label_room([*beside_labels, *body], gap=1)
        if self.style.on_screen and room < self._choose_min_label_width(_MIN_LABEL_WIDTH):
            beside_labels = []  # The first table has r, and the names need its room.
            room = self._measure_label_room(body, gap=1)
        stub = [*self._make_stub(max(_MIN_VERDICT_LABEL_WIDTH, room)), *beside_labels]
        stub_totals = [""] * len(stub)
        stub_totals[1 if self._labels else 0] = "Total"
        body_totals = [str(len(rejected)) for rejected in comparison.rejected.values()]
        if any(flags):
            body_totals.append("")
        yield from typesetting.format_table(
            _append_row(stub, stub_totals), _append_row(body, body_totals), gap=1
        )
        if any(flags):
            key = "   ".join(_FLAG_MEANINGS)
            yield "\n" + (key if len(key) <= get_page_width() else "\n".join(_FLAG_MEANINGS)) + "\n"

    def _format_intervals(
        self, comparison: Comparison, intervals: Sequence[tuple[float, float]]
    ) -> Iterator[str]:
        body = [
            self._r_column,
            TextColumn("low", [number_formats.format_interval_limit(low) for low, _ in intervals]),
            TextColumn(
                "high", [number_formats.format_interval_limit(high) for _, high in intervals]
            ),
        ]
        yield "\n" + wrap(wording.describe_intervals(self.family, comparison)) + "\n"
        yield from typesetting.format_table(self._make_stub(self._measure_label_room(body)), body)

    def _measure_label_room(self, body: Sequence[TextColumn], gap: int = 2) -> int:
        """Return the width that the numbers and these columns leave for the labels."""
        used = sum(column.width + gap for column in (self._number_column, *body))
        return get_page_width() - used

    def _choose_min_label_width(self, on_paper: int) -> int:
        """Return the least room for labels. A screen splits a table before it shortens a name."""
        if not self._labels:
            return 0
        if not self.style.on_screen:
            return on_paper
        return min(TextColumn("Correlation", self._labels).width, get_page_width() // 2)

    def _make_stub(self, label_width: int) -> list[TextColumn]:
        """Return the columns that identify a row: its number and, if there is one, its label."""
        if not self._labels:
            return [self._number_column]
        labels = [clip_pair(label, label_width) for label in self._labels]
        return [self._number_column, TextColumn("Correlation", labels, is_left=True)]

    def _write_advice(self) -> Iterator[str]:
        """Yield the closing paragraphs: overall results, and cautions on the procedures shown."""
        procedures = self.p_values.adjusted
        comparison = self.outcomes[0].comparison
        if comparison.overall:
            yield wording.describe_overall_test(comparison.overall)
        is_pearson = self.family.coefficient == "pearson"
        assumed = "independent, near-normal" if is_pearson else "independent"
        yield (
            "Choose one procedure before looking at the results. All take the raw p values on "
            f"trust ({assumed} cases) and assume what is listed beside them."
        )
        if any(ALL_PROCEDURES[name].controls == FALSE_DISCOVERY for name in procedures):
            yield "The fdr procedures control the false discovery rate, not the familywise error."
        if "holland-copenhaver-up" in procedures:
            yield "holland-copenhaver-up can exceed alpha (.0506 for .05 at m = 2)."
        if "rom" in procedures:
            yield "rom gives verdicts only, and no adjusted p."
        if comparison.condition_index:
            yield self._describe_condition_index(comparison.condition_index)

    def _describe_condition_index(self, condition_index: float) -> str:
        """State Holland's index, and suggest resampling if that could find more."""
        text = f"Holland's condition index is {condition_index:.2f}."
        could_resampling_gain = (
            _is_overlap_high(self.family, condition_index)
            and not self.p_values.resampling
            and self._has_lost_results()
        )
        if could_resampling_gain:
            flags = suggest_resampling_flags(self.family)
            if flags:
                text += f" The tests overlap much, so {flags} may find more."
        return text

    def _has_lost_results(self) -> bool:
        """Return whether a correlation is significant alone but not by a procedure relied on."""
        for outcome in self.outcomes:
            unadjusted_total = sum(p <= outcome.alpha for p in self.p_values.raw)
            rejected = outcome.comparison.rejected
            if any(
                len(rejected[name]) < unadjusted_total for name in select_main_procedures(rejected)
            ):
                return True
        return False


def _is_overlap_high(family: Family, condition_index: float) -> bool:
    """Return whether the index is high, and far above what unrelated variables would give."""
    assert family.variables
    variable_count = len({*family.variables.first, *family.variables.second})
    # By the Marchenko-Pastur law, the eigenvalues of unrelated variables lie between
    # (1 - ratio)² and (1 + ratio)².
    ratio = math.sqrt(variable_count / compute_effective_n(family))
    chance_index = ((1 + ratio) / (1 - ratio)) ** 2 if ratio < 1 else math.inf
    return condition_index >= max(_HIGH_CONDITION_INDEX, _TIMES_CHANCE_INDEX * chance_index)


def _make_column(
    header: str, values: Sequence[float], text_of_value: FormattedNumbers
) -> TextColumn:
    return TextColumn(header, list(map(text_of_value.__getitem__, values)))


def _append_row(columns: Sequence[TextColumn], row: Sequence[str]) -> list[TextColumn]:
    return [column._replace(cells=[*column.cells, cell]) for column, cell in zip(columns, row)]


def _flag_disagreements(comparison: Comparison, count: int) -> list[str]:
    """Return a flag for each correlation, which is empty if all the procedures agree on it.

    It is `<<` if the familywise procedures disagree, and `<` if only the others do.
    """
    rejected = comparison.rejected
    familywise = [name for name in rejected if ALL_PROCEDURES[name].controls == FAMILYWISE]
    flags = [""] * count
    for number in _find_disputed([set(numbers) for numbers in rejected.values()]):
        flags[number - 1] = "<"
    for number in _find_disputed([set(rejected[name]) for name in familywise]):
        flags[number - 1] = "<<"
    return flags


def _find_disputed(rejected_sets: Sequence[set[int]]) -> set[int]:
    """Return the numbers that are in some of the sets but not in all."""
    if not rejected_sets:
        return set()
    return set.union(*rejected_sets) - set.intersection(*rejected_sets)


def _format_procedures(comparison: Comparison) -> Iterator[str]:
    """Yield a table of the procedures: how many each found, what it controls and assumes."""
    procedures = [ALL_PROCEDURES[name] for name in comparison.rejected]
    stub = [
        TextColumn("", [procedure.code for procedure in procedures], is_left=True),
        TextColumn("Procedure", list(comparison.rejected), is_left=True),
    ]
    body = [
        TextColumn("Found", [str(len(rejected)) for rejected in comparison.rejected.values()]),
        TextColumn("Controls", [procedure.controls for procedure in procedures], is_left=True),
        TextColumn("Assumes", [procedure.assumes for procedure in procedures], is_left=True),
    ]
    return typesetting.format_table(stub, body)
