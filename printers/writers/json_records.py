"""Results as JSON. Other programs rely on these keys (docs/formats.md)."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import repeat
from typing import Any

from familywise.analysis import OWN_N, Outcome
from familywise.family import Family
from familywise.parsed import LazyColumns
from familywise.results import Simulation
from familywise.stats.critical import Critical
from printers.layout import Document, Layout, Style
from printers.typesetting import in_pieces

_dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


class InputJson(Layout):
    def closing(self) -> Iterator[str]:
        return _document(_about(self.family, self.style.title, _correlations(self.family)))


class StagesJson(Layout):
    """An approximation's values have the digits that its printout has."""

    def closing(self) -> Iterator[str]:
        analyses = (self._analysis(outcome) | _intervals(outcome) for outcome in self.outcomes)
        about = _about(self.family, self.style.title, _correlations(self.family))
        return _document(about | {"method": self._method, "analyses": analyses})

    @property
    def _method(self) -> str | None:
        return "exact" if self.plan.stages == OWN_N else self.plan.stages

    def _analysis(self, outcome: Outcome) -> dict[str, Any]:
        analysis = outcome.stages
        stages = [
            {
                "tested": stage.tested,
                "per_test_alpha": self._level(stage.per_test_alpha),
                **self._critical(stage.critical),
                "significant": stage.significant,
            }
            for stage in analysis.stages
        ]
        return {
            "alpha": analysis.alpha,
            "stages": stages,
            "equivalent_per_test_alpha": self._level(analysis.equivalent_per_test_alpha),
            "per_test": self._critical(analysis.per_test),
        }

    def _level(self, level: float) -> float:
        return level if self._method == "exact" else float(f"{level:.7g}")

    def _critical(self, critical: Critical) -> dict[str, float | None]:
        values = {"z": critical.z, "t": critical.t, "critical_r": critical.r}
        if self._method == "1986":
            values = {key: round(value, 3) for key, value in values.items()}
        return {key: value if math.isfinite(value) else None for key, value in values.items()}


class ComparisonJson(Layout):
    def closing(self) -> Iterator[str]:
        first = self.outcomes[0].comparison
        correlations = (each | {"p": p} for each, p in zip(_correlations(self.family), first.p))
        return _document(
            _about(self.family, self.style.title, correlations)
            | {
                "analyses": (
                    {"alpha": each.alpha, "rejected": each.comparison.rejected} | _intervals(each)
                    for each in self.outcomes
                ),
                "adjusted_p": first.adjusted_p,
                "condition_index": first.condition_index,
                "overall": first.overall and asdict(first.overall),
            }
            | (asdict(first.resampling) if first.resampling else {})
        )


def simulation(_: Family, __: object, found: Simulation, style: Style) -> Document:
    results = map(asdict, found.results)
    document: dict[str, Any] = {"title": style.title} if style.title else {}
    document |= {"replications": found.replications, "seed": found.seed}
    document["results"] = (_without_none(result, "conditional_errors") for result in results)
    if found.sample_sizes is not None:
        document["sample_sizes"] = map(asdict, found.sample_sizes)
    return Document(list(_document(document)))


def _without_none(record: dict[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in record.items() if name != key or value is not None}


def _about(family: Family, title: str | None, correlations: Iterable[object]) -> dict[str, Any]:
    left_out = family.columns.left_out if isinstance(family.columns, LazyColumns) else []
    return {
        **({"title": title} if title else {}),
        "source": family.source,
        "shape": family.shape,
        "n": family.n,
        "m": family.m,
        "coefficient": family.coefficient,
        "controls": family.controls,
        "alternative": family.alternative,
        "correlations": correlations,
        "untestable": (pair._asdict() for pair in family.untestable),
        "left_out": ({"name": name, "reason": reason} for name, reason in left_out),
    }


def _correlations(family: Family) -> Iterator[dict[str, Any]]:
    named = family.variables
    for at, (r, n) in enumerate(zip(family.r, family.pair_n or repeat(family.n))):
        record = {"index": at + 1, "label": family.label(at + 1), "r": r, "n": n}
        record["first"] = named.names[named.first[at]] if named else None
        record["second"] = named.names[named.second[at]] if named else None
        if family.groups:
            record["group"] = family.groups[at]
        yield record


def _intervals(outcome: Outcome) -> dict[str, Any]:
    intervals = outcome.compared and outcome.compared.intervals
    if not intervals:
        return {}
    return {"intervals": [None if math.isnan(low) else (low, high) for low, high in intervals]}


def _document(members: dict[str, Any]) -> Iterator[str]:
    """An iterator is written as a list, an item to a line, and is never held whole."""
    for number, (key, value) in enumerate(members.items()):
        yield f"{',' if number else '{'}\n  {_dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            yield from in_pieces(
                f"{',' * bool(at)}\n    {_dumps(item)}" for at, item in enumerate(value)
            )
            yield "]"
        else:
            yield _dumps(value)
    yield "\n}\n"
