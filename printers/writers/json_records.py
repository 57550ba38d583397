"""Write results as JSON. Other programs rely on these keys (docs/formats.md)."""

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
from printers.typesetting import join_into_chunks

JsonObject = dict[str, Any]

_PLACES_IN_1986 = 3  # of the critical values in Crosbie's printout

# Long columns of numbers are held in arrays, which `default` turns into lists.
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=list).encode


class InputJson(Layout):
    """The correlations as they were read, with no tests."""

    def closing(self) -> Iterator[str]:
        correlations = _describe_correlations(self.family)
        return _format_json(_describe_family(self.family, self.style.title, correlations))


class StagesJson(Layout):
    """The stages of the multistage test at each alpha.

    The values from an approximate method have the same digits as in that method's printout.
    """

    def closing(self) -> Iterator[str]:
        correlations = _describe_correlations(self.family)
        document = _describe_family(self.family, self.style.title, correlations)
        document["method"] = self._method
        document["analyses"] = map(self._describe_analysis, self.outcomes)
        return _format_json(document)

    @property
    def _method(self) -> str | None:
        return "exact" if self.plan.stages == OWN_N else self.plan.stages

    def _describe_analysis(self, outcome: Outcome) -> JsonObject:
        analysis = outcome.stages
        stages = [
            {
                "tested": stage.tested,
                "per_test_alpha": self._round_alpha(stage.per_test_alpha),
                **self._describe_critical_values(stage.critical),
                "significant": stage.significant,
            }
            for stage in analysis.stages
        ]
        return {
            "alpha": analysis.alpha,
            "stages": stages,
            "equivalent_per_test_alpha": self._round_alpha(analysis.equivalent_per_test_alpha),
            "per_test": self._describe_critical_values(analysis.per_test),
            **_describe_intervals(outcome),
        }

    def _round_alpha(self, alpha: float) -> float:
        """Round to the seven digits of BASIC's single precision, unless the method is exact."""
        return alpha if self._method == "exact" else float(f"{alpha:.7g}")

    def _describe_critical_values(self, critical: Critical) -> dict[str, float | None]:
        """Return the critical z, t and r. One that is not finite becomes null."""
        values = {"z": critical.z, "t": critical.t, "critical_r": critical.r}
        if self._method == "1986":
            values = {key: round(value, _PLACES_IN_1986) for key, value in values.items()}
        return {key: value if math.isfinite(value) else None for key, value in values.items()}


class ComparisonJson(Layout):
    """The raw and adjusted p values, and what each procedure rejects at each alpha."""

    def closing(self) -> Iterator[str]:
        comparison = self.outcomes[0].comparison  # for the values that do not depend on alpha
        correlations = (
            correlation | {"p": p}
            for correlation, p in zip(_describe_correlations(self.family), comparison.p)
        )
        document = _describe_family(self.family, self.style.title, correlations)
        document["analyses"] = map(self._describe_analysis, self.outcomes)
        document["adjusted_p"] = comparison.adjusted_p
        document["condition_index"] = comparison.condition_index
        document["overall"] = asdict(comparison.overall) if comparison.overall else None
        if comparison.resampling:
            document |= asdict(comparison.resampling)
        check = self.outcomes[0].checked
        if check:
            document["check"] = check.list_indices()
        return _format_json(document)

    def _describe_analysis(self, outcome: Outcome) -> JsonObject:
        return {
            "alpha": outcome.alpha,
            "rejected": outcome.comparison.rejected,
            **_describe_intervals(outcome),
        }


def write_simulation(
    _population: Family, _options: object, simulation: Simulation, style: Style
) -> Document:
    """Write the error rates and power from a simulation, and any sample sizes that it found."""
    results = [asdict(result) for result in simulation.results]
    for result in results:
        if result["conditional_errors"] is None:
            del result["conditional_errors"]

    document: JsonObject = {"title": style.title} if style.title else {}
    document["replications"] = simulation.replications
    document["seed"] = simulation.seed
    document["results"] = iter(results)  # An iterator is written with one item on each line.
    if simulation.sample_sizes is not None:
        document["sample_sizes"] = map(asdict, simulation.sample_sizes)
    return Document(list(_format_json(document)))


def _describe_family(
    family: Family, title: str | None, correlations: Iterable[JsonObject]
) -> JsonObject:
    """Return the members that every report on a family starts with."""
    left_out = family.columns.left_out if isinstance(family.columns, LazyColumns) else []
    document: JsonObject = {"title": title} if title else {}
    return document | {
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
        **_describe_study(family),
    }


def _describe_study(family: Family) -> JsonObject:
    """Return the members for a study file, or none for any other source."""
    if not family.study:
        return {}
    variables = (
        {
            "name": variable.name,
            "n": variable.n,
            "mean": variable.mean,
            "sd": variable.sd,
            "items": len(variable.items),
            "alpha": variable.alpha,
        }
        for variable in family.study.variables
    )
    return {"cases": {"read": family.study.read, "used": family.study.used}, "variables": variables}


def _describe_correlations(family: Family) -> Iterator[JsonObject]:
    """Yield a record for each correlation. Their "index" counts from 1."""
    variables = family.variables
    sample_sizes = family.pair_n if family.pair_n else repeat(family.n)
    for index, (r, n) in enumerate(zip(family.r, sample_sizes)):
        record = {"index": index + 1, "label": family.label(index + 1), "r": r, "n": n}
        record["first"] = variables.names[variables.first[index]] if variables else None
        record["second"] = variables.names[variables.second[index]] if variables else None
        if family.groups:
            record["group"] = family.groups[index]
        yield record


def _describe_intervals(outcome: Outcome) -> JsonObject:
    """Return the intervals and their kind, or no members if they were not asked for."""
    if not outcome.compared or not outcome.compared.intervals:
        return {}
    intervals = outcome.compared.intervals
    return {
        "intervals": [None if math.isnan(low) else (low, high) for low, high in intervals],
        "interval_kind": "unadjusted" if outcome.compared.unadjusted_intervals else "simultaneous",
    }


def _format_json(document: JsonObject) -> Iterator[str]:
    """Yield the text of a JSON object, with one member on each line.

    A value that is an iterator becomes a list with one item on each line, and is never held whole.
    """
    separator = "{"
    for key, value in document.items():
        yield f"{separator}\n  {_encode(key)}: "
        separator = ","
        if isinstance(value, Iterator):
            yield "["
            yield from join_into_chunks(_format_list_items(value))
            yield "]"
        else:
            yield _encode(value)
    yield "\n}\n"


def _format_list_items(items: Iterable[object]) -> Iterator[str]:
    separator = ""
    for item in items:
        yield f"{separator}\n    {_encode(item)}"
        separator = ","
