"""The procedures side by side: raw and adjusted p, then the verdicts at each alpha."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from familywise.analysis import Outcome, Plan, PValues
from familywise.family import Family, each_n, tested_n
from familywise.results import Comparison
from familywise.stats.procedures import (
    ALL_PROCEDURES,
    FALSE_DISCOVERY,
    FAMILYWISE,
    flags_to_resample,
    relied_on,
)
from printers import number_formats, typesetting
from printers.layout import PAUSE, Layout, Style
from printers.reports import wording
from printers.typesetting import WIDTH, Spellings, TextColumn, clip_pair, wrap

# Holland calls 31.72 moderate; about there the tests overlap enough for resampling to gain.
_HIGH_CONDITION_INDEX = 30
_BEYOND_CHANCE = 4  # times the index that unrelated variables reach
_LEAST_LABEL = 22  # columns, in which two names can still be told apart


class CompareReport(Layout):
    def __init__(self, family: Family, plan: Plan, p_values: PValues, style: Style) -> None:
        super().__init__(family, plan, p_values, style)
        self._title = style.title or "Procedures for many correlations, compared"
        self._indices = range(1, len(family.r) + 1)
        self._numbers = TextColumn("No.", list(map(str, self._indices)))
        self._labels = [family.label(at) or "" for at in self._indices if family.is_labelled]
        places = number_formats.places_given(family.r, 4, 4)
        r = Spellings(lambda r: number_formats.coefficient(r, places))
        self._r = TextColumn(wording.SYMBOLS[family.coefficient], _spelled(family.r, r))

    def opening(self) -> Iterator[str]:
        yield from wording.heading(self._title, self.family)
        if self.p_values.resampling:
            yield wrap(wording.about_resampling(self.p_values.resampling).capitalize() + ".")
        if self.family.untestable:
            yield wrap(wording.untestable(self.family))
        yield "\n"
        yield from self._p_values()

    def section(self, outcome: Outcome) -> Iterator[str]:
        result = outcome.comparison
        alpha = number_formats.alpha_level(result.alpha)
        yield f"\nVerdicts at alpha {alpha}   (* significant, . not)\n\n"
        yield from self._verdicts(result)
        yield "\n"
        yield from _totals(result)
        if result.intervals:
            yield from self._intervals(result.alpha, result.intervals)
        yield PAUSE

    def closing(self) -> Iterator[str]:
        yield "\n"
        yield from map(wrap, self._advice())

    def _p_values(self) -> Iterator[str]:
        alphas = [outcome.alpha for outcome in self.outcomes]
        p = Spellings(lambda p: number_formats.p_value(p, alphas))
        facts = [
            self._r,
            TextColumn("n", list(map(str, each_n(self.family)))),
            TextColumn("raw p", _spelled(self.p_values.raw, p)),
        ]
        adjusted = [
            TextColumn(f"{name}\nadjusted p", _spelled(values, p))
            for name, values in self.p_values.adjusted.items()
            if values and name != "none"
        ]
        is_one_table = self._room_beside([*facts, *adjusted]) >= _LEAST_LABEL * bool(self._labels)
        first = [*facts, *adjusted] if is_one_table else facts
        room = self._room_beside(first)
        yield from typesetting.format_table(self._stub(room), first)
        key = typesetting.shortened(self._labels, self._indices, room)[1]
        yield "".join(["\n", *key] if key else [])
        if adjusted and not is_one_table:
            yield "\nAdjusted p\n\n"
            heads = [at.head.split("\n")[0].replace("holland-", "holland-\n") for at in adjusted]
            body = [column._replace(head=head) for column, head in zip(adjusted, heads)]
            yield from typesetting.format_table(
                self._stub(max(_LEAST_LABEL, self._room_beside(body))), body
            )

    def _verdicts(self, result: Comparison) -> Iterator[str]:
        marks = {}
        for name, rejected in result.rejected.items():
            marks[name] = ["."] * len(self._indices)
            for index in rejected:
                marks[name][index - 1] = "*"
        body = [TextColumn(ALL_PROCEDURES[name].code, cells) for name, cells in marks.items()]
        flags = _disagreements(result, self._indices)
        if any(flags):
            body.append(TextColumn("", flags, is_left=True))
        stub = self._stub(max(12, self._room_beside([self._r, *body], gap=1)))
        rows = [_with_total(at, "") for at in stub[:-1]] + [_with_total(stub[-1], "Total")]
        totals = [*map(str, map(len, result.rejected.values())), ""]
        body = [_with_total(column, total) for column, total in zip(body, totals)]
        yield from typesetting.format_table([*rows, _with_total(self._r, "")], body, gap=1)
        if any(flags):
            yield "\n<< the familywise procedures disagree   < only the others differ from them\n"

    def _intervals(self, alpha: float, intervals: Sequence[tuple[float, float]]) -> Iterator[str]:
        ends = zip(("low", "high"), zip(*intervals))
        body = [
            self._r,
            *(TextColumn(head, list(map(number_formats.limit, end))) for head, end in ends),
        ]
        yield "\n" + wrap(wording.about_intervals(self.family, alpha)) + "\n"
        yield from typesetting.format_table(self._stub(self._room_beside(body)), body)

    def _room_beside(self, others: Sequence[TextColumn], gap: int = 2) -> int:
        return WIDTH - sum(column.columns + gap for column in (self._numbers, *others))

    def _stub(self, room: int) -> list[TextColumn]:
        labels = TextColumn(
            "Correlation", [clip_pair(at, room) for at in self._labels], is_left=True
        )
        return [self._numbers, labels] if self._labels else [self._numbers]

    def _advice(self) -> Iterator[str]:
        named, first = self.p_values.adjusted, self.outcomes[0].comparison
        if first.overall:
            yield wording.about_overall(first.overall)
        normal = ", near-normal" * (self.family.coefficient == "pearson")
        yield (
            "Choose one procedure before looking at the results. All take the raw p values on "
            f"trust (independent{normal} cases) and assume what is listed beside them."
        )
        if any(ALL_PROCEDURES[name].controls == FALSE_DISCOVERY for name in named):
            yield "The fdr procedures control the false discovery rate, not the familywise error."
        if "holland-copenhaver-up" in named:
            yield "holland-copenhaver-up can exceed alpha (.0506 for .05 at m = 2)."
        if "rom" in named:
            yield "rom gives verdicts only, and no adjusted p."
        if index := first.condition_index:
            flags = self._could_resampling_gain(index) and flags_to_resample(
                self.family, "romano-wolf"
            )
            advice = f" The tests overlap much, so {flags} may find more." if flags else ""
            yield f"Holland's condition index is {index:.2f}.{advice}"

    def _could_resampling_gain(self, index: float) -> bool:
        """Only if the tests overlap far more than by chance, and one that passed alone was lost."""
        variables = self.family.variables
        assert variables
        ratio = math.sqrt(len({*variables.first, *variables.second}) / tested_n(self.family))
        by_chance = ((1 + ratio) / (1 - ratio)) ** 2 if ratio < 1 else math.inf
        is_high = index >= max(_HIGH_CONDITION_INDEX, _BEYOND_CHANCE * by_chance)
        return (
            is_high
            and not self.p_values.resampling
            and any(
                len(each.comparison.rejected[name])
                < sum(p <= each.alpha for p in self.p_values.raw)
                for each in self.outcomes
                for name in relied_on(each.comparison.rejected)
            )
        )


def _spelled(values: Sequence[float], spellings: Spellings) -> list[str]:
    return list(map(spellings.__getitem__, values))


def _with_total(column: TextColumn, total: str) -> TextColumn:
    return column._replace(cells=[*column.cells, total])


def _disagreements(result: Comparison, indices: range) -> list[str]:
    flags = [""] * len(indices)
    familywise = [name for name in result.rejected if ALL_PROCEDURES[name].controls == FAMILYWISE]
    for flag, names in (("<", list(result.rejected)), ("<<", familywise)):
        found = [set(result.rejected[name]) for name in names] or [set()]
        for index in set.union(*found) - set.intersection(*found):
            flags[index - 1] = flag
    return flags


def _totals(result: Comparison) -> Iterator[str]:
    about = [ALL_PROCEDURES[name] for name in result.rejected]
    return typesetting.format_table(
        [
            TextColumn("", [each.code for each in about], is_left=True),
            TextColumn("Procedure", list(result.rejected), is_left=True),
        ],
        [
            TextColumn("Found", [str(len(found)) for found in result.rejected.values()]),
            TextColumn("Controls", [each.controls for each in about], is_left=True),
            TextColumn("Assumes", [each.assumes for each in about], is_left=True),
        ],
    )
