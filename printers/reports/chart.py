"""A text chart of the stages: a bar for each correlation, against the falling threshold."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from familywise.analysis import Outcome
from familywise.stats.multistage import Stage, Stages
from printers import number_formats, typesetting
from printers.layout import PAUSE, Answer, Layout
from printers.reports import answers, wording
from printers.typesetting import clip_pair, display_width, get_page_width, pad, wrap

TITLE = "How the threshold falls, stage by stage"
SMALLEST_P = 1e-300  # stands for a p of 0, which has no logarithm

# These limits keep the chart for one alpha on one page.
_MAX_LINES = 56
_MAX_BARS = 30
_MAX_STAGE_GROUPS = 7
_MAX_LABEL_WIDTH = 22
_MIN_COLUMNS_BESIDE_LABEL = 46  # for the number, r and a bar of about 30 columns
_MAX_AXIS_STEPS = 5  # leaves room for the numbers at the ticks
# The axis ends between these multiples of the first threshold. A far stronger correlation runs
# off the page, because on a longer axis the thresholds would run together.
_MIN_AXIS_LENGTH = 1.1
_MAX_AXIS_LENGTH = 1.35

# The characters of which bars are made.
_SIGNIFICANT = "#"
_ONLY_UNADJUSTED = "="
_NOT_SIGNIFICANT = "-"
_AXIS_NAMES = {"two-sided": "size of r", "greater": "r above 0", "less": "r below 0"}


class _BarGroup(NamedTuple):
    """The bars under one heading. Rank 0 is the strongest correlation of the family."""

    heading: str
    ranks: range
    stage: Stage  # whose threshold is drawn across these bars
    character: str


class Chart(Layout):
    """The chart report. A bar's length is the size of r, or -log10 p if no one r is critical."""

    def opening(self) -> Iterator[str]:
        return wording.format_heading(self.style.title or TITLE, self.family)

    def section(self, outcome: Outcome) -> Iterator[str]:
        result = outcome.stages
        groups = self._group_by_stage(result) + self._group_not_significant(result)
        shown_by_group = [
            _pick_evenly(group.ranks, count) for group, count in zip(groups, _share_bars(groups))
        ]
        chart = "".join(self._draw_chart(result, groups, shown_by_group))
        key = self._format_key(shown_by_group)
        yield chart
        if key and (chart + key).count("\n") < _MAX_LINES:
            yield "\n" + key
        yield PAUSE

    def summarize(self, outcomes: Sequence[Outcome]) -> Answer:
        return answers.summarize_verdicts(self.family, outcomes)

    @property
    def _label_width(self) -> int:
        """The room for a label. On a screen, whole names matter more than long bars."""
        if self.style.on_screen:
            return max(_MAX_LABEL_WIDTH, get_page_width() - _MIN_COLUMNS_BESIDE_LABEL)
        return _MAX_LABEL_WIDTH

    @cached_property
    def _index_of_rank(self) -> list[int]:
        """The indices of the correlations, strongest first."""
        p, r = self.p_values.raw, self.family.r
        return sorted(range(len(p)), key=lambda index: (p[index], -abs(r[index])))

    def _group_by_stage(self, result: Stages) -> list[_BarGroup]:
        """Return a group for each stage, with the correlations that became significant there."""
        groups = []
        earlier_total = 0
        for number, stage in enumerate(result.stages, 1):
            ranks = range(earlier_total, stage.total)
            added = f"{len(ranks):,}" if ranks else "none"
            threshold = self._describe_threshold(stage)
            heading = f"Stage {number}: {stage.tested:,} tested, {threshold}, lets in {added}"
            groups.append(_BarGroup(heading, ranks, stage, _SIGNIFICANT))
            earlier_total = stage.total
        if len(groups) > _MAX_STAGE_GROUPS:
            return self._merge_late_stages(groups)
        return groups

    def _merge_late_stages(self, groups: list[_BarGroup]) -> list[_BarGroup]:
        """Keep the first few stages and the last one, and merge those between into one group."""
        kept = _MAX_STAGE_GROUPS - 2
        merged = groups[kept:-1]
        ranks = range(merged[0].ranks.start, merged[-1].ranks.stop)
        stage = merged[-1].stage
        heading = (
            f"Stages {kept + 1} to {len(groups) - 1}: "
            f"down to {self._describe_threshold(stage)}, let in {len(ranks):,}"
        )
        return [*groups[:kept], _BarGroup(heading, ranks, stage, _SIGNIFICANT), groups[-1]]

    def _group_not_significant(self, result: Stages) -> list[_BarGroup]:
        """Group the other correlations by whether they are significant without adjustment."""
        last_stage = result.stages[-1]
        unadjusted_total = sum(p <= result.alpha for p in self.p_values.raw)
        groups = []
        ranks = range(last_stage.total, unadjusted_total)
        if ranks:
            heading = f"Significant only without adjustment: {len(ranks):,}"
            groups.append(_BarGroup(heading, ranks, last_stage, _ONLY_UNADJUSTED))
        ranks = range(unadjusted_total, len(self.p_values.raw))
        if ranks:
            heading = f"Not significant: {len(ranks):,}"
            groups.append(_BarGroup(heading, ranks, last_stage, _NOT_SIGNIFICANT))
        return groups

    def _draw_chart(
        self, result: Stages, groups: list[_BarGroup], shown_by_group: list[list[int]]
    ) -> Iterator[str]:
        """Yield the axis, each group's heading and the bars of its shown ranks, and the legend."""
        row_labels = self._format_row_labels([rank for ranks in shown_by_group for rank in ranks])
        margin = max(map(display_width, row_labels.values()))
        width = get_page_width() - margin - 1
        axis_end = self._choose_axis_end(result)
        scale = (width - 1) / axis_end
        unadjusted_column = round(self._measure(result.alpha, result.per_test.r) * scale)

        yield f"\nFamilywise alpha {number_formats.format_alpha(result.alpha)}\n"
        yield from self._draw_axis(margin, width, axis_end)
        for group, shown_ranks in zip(groups, shown_by_group):
            heading = group.heading
            if len(shown_ranks) < len(group.ranks):
                heading += f" ({len(shown_ranks)} shown)"
            yield wrap(heading)
            threshold_column = round(self._measure_threshold(group.stage) * scale)
            for rank in shown_ranks:
                end_column = round(self._measure_bar(rank) * scale)
                bar = _draw_bar(
                    group.character, end_column, unadjusted_column, threshold_column, width
                )
                yield f"{row_labels[rank]} {bar}\n"
        yield "\n" + wrap(self._write_legend(result))

    def _choose_axis_end(self, result: Stages) -> float:
        """Return the length of the strongest bar, kept near the first threshold and above 0."""
        first_threshold = self._measure_threshold(result.stages[0])
        end = max(self._measure_bar(0), _MIN_AXIS_LENGTH * first_threshold)
        end = min(end, _MAX_AXIS_LENGTH * first_threshold)
        return end if end else 1

    def _measure_bar(self, rank: int) -> float:
        index = self._index_of_rank[rank]
        r = self.family.r[index]
        if self.family.alternative == "two-sided":
            r = abs(r)
        elif self.family.alternative == "less":
            r = -r
        return self._measure(self.p_values.raw[index], r)

    def _measure_threshold(self, stage: Stage) -> float:
        return self._measure(stage.per_test_alpha, stage.critical.r)

    def _measure(self, p: float, r: float) -> float:
        """Return the position on the axis of a result that has this p and this r."""
        if self.family.has_critical_r:
            return max(r, 0)
        return -math.log10(max(p, SMALLEST_P))

    def _draw_axis(self, margin: int, width: int, end: float) -> Iterator[str]:
        """Yield two lines: the axis's name and numbers, and a rule with a + at each tick."""
        step = _choose_tick_step(end)
        numbers = ""
        rule = ["-"] * width
        for tick in range(int(end / step) + 1):
            column = round(tick * step / end * (width - 1))
            rule[column] = "+"
            number = number_formats.strip_leading_zero(f"{tick * step:.3g}")
            if len(numbers) <= column <= width - len(number):
                numbers = numbers.ljust(column) + number
        name = _AXIS_NAMES[self.family.alternative] if self.family.has_critical_r else "-log10 p"
        yield f"{name:>{margin}} {numbers}\n"
        yield f"{'':{margin}} {''.join(rule)}\n"

    def _format_row_labels(self, ranks: list[int]) -> dict[int, str]:
        """Return, for each rank, the text before its bar: the correlation's number, name and r."""
        numbers = [self._index_of_rank[rank] + 1 for rank in ranks]
        coefficients = [self.family.r[number - 1] for number in numbers]
        names = [
            clip_pair(self.family.label(number) or "", self._label_width) for number in numbers
        ]
        places = number_formats.count_places_given(coefficients, 4, 4)
        number_width = len(str(max(numbers))) + 1
        name_width = max(map(display_width, names))
        row_labels = {}
        for rank, number, name, r in zip(ranks, numbers, names, coefficients):
            padded_name = pad(name, name_width, is_left=True)
            padded_r = number_formats.format_coefficient(r, places).rjust(places + 4)
            row_labels[rank] = f"{number:>{number_width}} {padded_name}{padded_r}"
        return row_labels

    def _format_key(self, shown_by_group: list[list[int]]) -> str:
        """Return the full names of the shown correlations whose names were shortened."""
        numbers = sorted(
            self._index_of_rank[rank] + 1 for ranks in shown_by_group for rank in ranks
        )
        names = [self.family.label(number) or "" for number in numbers]
        _, key_lines = typesetting.shorten_names(names, numbers, self._label_width)
        return "".join(key_lines)

    def _describe_threshold(self, stage: Stage) -> str:
        if self.family.has_critical_r:
            return f"critical r {self._format_critical_r(stage.critical.r)}"
        return f"per-test alpha {number_formats.format_per_test_alpha(stage.per_test_alpha, 5)}"

    def _format_critical_r(self, r: float) -> str:
        if self.family.alternative == "less":
            r = -r
        return number_formats.format_fixed(r, number_formats.count_places_needed(abs(r), 3))

    def _write_legend(self, result: Stages) -> str:
        if self.family.has_critical_r:
            threshold, unadjusted = "critical r", self._format_critical_r(result.per_test.r)
        else:
            threshold, unadjusted = "per-test alpha", number_formats.format_alpha(result.alpha)
        return (
            f"| is the stage's {threshold} and : the unadjusted one, {unadjusted}. A bar of # is "
            "significant, of = only without adjustment, of - not at all; > runs off the page."
        )


def _share_bars(groups: Sequence[_BarGroup]) -> list[int]:
    """Return how many bars each group may show. They take one in turn until the page is full."""
    counts = [0] * len(groups)
    for _ in range(_MAX_BARS):
        for index, group in enumerate(groups):
            if counts[index] < len(group.ranks) and sum(counts) < _MAX_BARS:
                counts[index] += 1
    return counts


def _pick_evenly(ranks: range, count: int) -> list[int]:
    """Return `count` evenly spaced ranks, from the first to the last."""
    steps = max(1, count - 1)
    return [ranks[round(step * (len(ranks) - 1) / steps)] for step in range(count)]


def _choose_tick_step(axis_end: float) -> float:
    """Return the smallest step, 1, 2 or 5 times a power of ten, that gives few enough ticks."""
    unit: float = 10 ** math.floor(math.log10(axis_end / _MAX_AXIS_STEPS))
    for multiple in (1, 2, 5):
        if axis_end / (unit * multiple) <= _MAX_AXIS_STEPS:
            return unit * multiple
    return unit * 10


def _draw_bar(
    character: str, end_column: int, unadjusted_column: int, threshold_column: int, width: int
) -> str:
    """Return a bar such as `======:==  |`, with : and | at the two thresholds.

    The length is corrected where rounding would end the bar on the wrong side of a threshold.
    """
    if character == _SIGNIFICANT:
        shortest, longest = threshold_column + 2, width + 1
    elif character == _ONLY_UNADJUSTED:
        shortest, longest = unadjusted_column + 2, threshold_column
    else:
        shortest, longest = 0, unadjusted_column
    length = min(max(end_column + 1, shortest), longest)
    cells = list((character * min(length, width)).ljust(width))
    if length > width:
        cells[-1] = ">"
    cells[unadjusted_column] = ":"
    cells[threshold_column] = "|"
    return "".join(cells).rstrip()
