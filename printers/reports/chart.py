"""A picture of the stages for a line printer: ranked bars against the falling threshold."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from familywise.analysis import Outcome
from familywise.stats.multistage import Stage, Stages
from printers import number_formats, typesetting
from printers.layout import PAUSE, Layout
from printers.reports import wording
from printers.typesetting import WIDTH, clip_pair, display_width, pad, wrap

_MOST_BARS, _MOST_STAGES, _LONGEST_LABEL = 30, 7, 22
_MOST_LINES = 56  # which, with the heading, fill a page
_MEASURES = {"two-sided": "size of r", "greater": "r above 0", "less": "r below 0"}


class _Group(NamedTuple):
    heading: str
    ranks: range
    stage: Stage  # whose threshold its bars are held against
    ink: str


class Chart(Layout):
    """Bars are sizes of r. Where no one r is critical for all, they are -log10 p."""

    @cached_property
    def _ranked(self) -> list[int]:
        p, r = self.p_values.raw, self.family.r
        return sorted(range(len(p)), key=lambda at: (p[at], -abs(r[at])))

    def opening(self) -> Iterator[str]:
        return wording.heading(
            self.style.title or "How the threshold falls, stage by stage", self.family
        )

    def section(self, outcome: Outcome) -> Iterator[str]:
        result = outcome.stages
        groups = self._groups(result)
        shown = list(map(_evenly, (group.ranks for group in groups), _shares(groups)))
        picture = "".join(self._picture(result, groups, shown))
        key = self._key(shown)
        yield picture
        if key and (picture + key).count("\n") < _MOST_LINES:
            yield "\n" + key
        yield PAUSE

    def _key(self, shown: list[list[int]]) -> str:
        indices = sorted(self._ranked[rank] + 1 for ranks in shown for rank in ranks)
        labels = [self.family.label(at) or "" for at in indices]
        return "".join(typesetting.shortened(labels, indices, _LONGEST_LABEL)[1])

    def _picture(
        self, result: Stages, groups: list[_Group], shown: list[list[int]]
    ) -> Iterator[str]:
        stubs = self._stubs([rank for ranks in shown for rank in ranks])
        margin = max(map(display_width, stubs.values()))
        room = WIDTH - margin - 1
        # A far stronger correlation runs off the page, or the thresholds would run together.
        first = self._threshold(result.stages[0])
        end = min(max(self._strength(self._ranked[0]), 1.1 * first), 1.35 * first) or 1
        scale = (room - 1) / end
        unadjusted = self._length(result.alpha, result.per_test.r)

        yield f"\nFamilywise alpha {number_formats.alpha_level(result.alpha)}\n"
        yield from self._axis(margin, room, end)
        for group, ranks in zip(groups, shown):
            some = f" ({len(ranks)} shown)" if len(ranks) < len(group.ranks) else ""
            yield wrap(group.heading + some)
            lines = round(unadjusted * scale), round(self._threshold(group.stage) * scale)
            for rank in ranks:
                length = round(self._strength(self._ranked[rank]) * scale)
                yield f"{stubs[rank]} {_bar(group.ink, length, *lines, room)}\n"
        yield "\n" + wrap(self._legend(result))

    def _strength(self, at: int) -> float:
        r = self.family.r[at]
        directed = {"greater": r, "less": -r}.get(self.family.alternative, abs(r))
        return self._length(self.p_values.raw[at], directed)

    def _length(self, p: float, r: float) -> float:
        return max(r, 0) if self.family.has_critical_r else -math.log10(max(p, 1e-300))

    def _critical(self, r: float) -> str:
        r = -r if self.family.alternative == "less" else r
        return number_formats.fixed(r, number_formats.places_for(abs(r), 3))

    def _threshold(self, stage: Stage) -> float:
        return self._length(stage.per_test_alpha, stage.critical.r)

    def _groups(self, analysis: Stages) -> list[_Group]:
        groups, earlier = [], 0
        for number, stage in enumerate(analysis.stages, 1):
            added = f"{stage.total - earlier:,}" if stage.total > earlier else "none"
            heading = (
                f"Stage {number}: {stage.tested:,} tested, {self._level(stage)}, lets in {added}"
            )
            groups.append(_Group(heading, range(earlier, stage.total), stage, "#"))
            earlier = stage.total
        if len(groups) > _MOST_STAGES:
            middle = groups[_MOST_STAGES - 2 : -1]
            ranks, stage = range(middle[0].ranks.start, middle[-1].ranks.stop), middle[-1].stage
            span = f"Stages {_MOST_STAGES - 1} to {len(groups) - 1}"
            heading = f"{span}: down to {self._level(stage)}, let in {len(ranks):,}"
            groups[_MOST_STAGES - 2 : -1] = [_Group(heading, ranks, stage, "#")]
        passing, last = sum(p <= analysis.alpha for p in self.p_values.raw), analysis.stages[-1]
        for name, ranks, ink in (
            ("Significant only without adjustment", range(earlier, passing), "="),
            ("Not significant", range(passing, len(self.p_values.raw)), "-"),
        ):
            groups += [_Group(f"{name}: {len(ranks):,}", ranks, last, ink)] if ranks else []
        return groups

    def _level(self, stage: Stage) -> str:
        if not self.family.has_critical_r:
            return f"per-test alpha {number_formats.per_test_level(stage.per_test_alpha, 5)}"
        return f"critical r {self._critical(stage.critical.r)}"

    def _stubs(self, ranks: list[int]) -> dict[int, str]:
        family, indices = self.family, [self._ranked[rank] + 1 for rank in ranks]
        places = number_formats.places_given((family.r[at - 1] for at in indices), 4, 4)
        labels = [clip_pair(family.label(at) or "", _LONGEST_LABEL) for at in indices]
        digits, room = len(str(max(indices))) + 1, max(map(display_width, labels))
        return {
            rank: f"{at:>{digits}} {pad(label, room, is_left=True)}"
            + number_formats.coefficient(family.r[at - 1], places).rjust(places + 4)
            for rank, at, label in zip(ranks, indices, labels)
        }

    def _axis(self, margin: int, room: int, end: float) -> Iterator[str]:
        unit = 10 ** math.floor(math.log10(end / 5))
        step = next(unit * times for times in (1, 2, 5, 10) if end / (unit * times) <= 5)
        ticks, rule = "", ["-"] * room
        for count in range(int(end / step) + 1):
            at, name = (
                round(count * step / end * (room - 1)),
                number_formats.bare(f"{count * step:.3g}"),
            )
            rule[at] = "+"
            ticks = ticks.ljust(at) + name if len(ticks) <= at <= room - len(name) else ticks
        measure = _MEASURES[self.family.alternative] if self.family.has_critical_r else "-log10 p"
        yield f"{measure:>{margin}} {ticks}\n"
        yield f"{'':{margin}} {''.join(rule)}\n"

    def _legend(self, analysis: Stages) -> str:
        if not self.family.has_critical_r:
            level, unadjusted = "per-test alpha", number_formats.alpha_level(analysis.alpha)
        else:
            level, unadjusted = "critical r", self._critical(analysis.per_test.r)
        return (
            f"| is the stage's {level} and : the unadjusted one, {unadjusted}. A bar of # is "
            "significant, of = only without adjustment, of - not at all; > runs off the page."
        )


def _shares(groups: Sequence[_Group]) -> list[int]:
    """The bars of a page, dealt round to the groups that still have more."""
    shares = [0] * len(groups)
    for turn in range(_MOST_BARS):
        for at, group in enumerate(groups):
            shares[at] += turn < len(group.ranks) and sum(shares) < _MOST_BARS
    return shares


def _evenly(ranks: range, count: int) -> list[int]:
    return [ranks[round(at * (len(ranks) - 1) / max(1, count - 1))] for at in range(count)]


def _bar(ink: str, length: int, colon: int, line: int, room: int) -> str:
    """Rounding never takes a bar to the wrong side of a line."""
    least, most = {"#": (line + 2, room + 1), "=": (colon + 2, line), "-": (0, colon)}[ink]
    cells = list((ink * min(max(length + 1, least), most)).ljust(room + 1))
    if cells.pop() == ink:
        cells[-1] = ">"
    cells[colon], cells[line] = ":", "|"
    return "".join(cells).rstrip()
