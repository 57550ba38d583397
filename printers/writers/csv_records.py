"""Write results as CSV: a row for each correlation and alpha, or for each simulated condition.

Cells are formatted a column at a time, which is several times as fast as the `csv` module.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict

from familywise import extras
from familywise.analysis import Outcome
from familywise.family import PAIR_SEPARATOR, Family, PairLabels
from familywise.results import Simulation
from familywise.stats.multistage import map_indices_to_stages
from printers.layout import Document, Layout, Style
from printers.reports.wording import describe_resampling
from printers.writers.csv_cells import (
    CodedColumn,
    ConstantColumn,
    FloatColumn,
    IntegerColumn,
    JoinedColumn,
    format_texts,
    needs_escaping,
    split_into_batches,
)

# The formatted cells under each header. A constant column is endless.
CsvColumns = dict[str, Iterable[str]]

WORTH_ARROW = 100_000  # Python formats fewer rows than this before pyarrow is even imported


class InputCsv(Layout):
    """The correlations as they were read, with no tests."""

    def closing(self) -> Iterator[str]:
        columns = _make_family_columns(self.family) | _make_optional_columns(self.family)
        return _format_csv([columns], len(self.family.r))


class StagesCsv(Layout):
    """Whether the multistage test found each correlation significant, and at which stage."""

    def closing(self) -> Iterator[str]:
        return _format_csv(map(self._make_columns, self.outcomes), len(self.family.r))

    def _make_columns(self, outcome: Outcome) -> CsvColumns:
        stage_by_number = map_indices_to_stages(outcome.stages)
        count = len(self.family.r)
        return {
            **_make_family_columns(self.family),
            "alpha": ConstantColumn(str(outcome.alpha)),
            "significant": _make_verdict_column(stage_by_number, count),
            "stage": _make_stage_column(stage_by_number, count),
            **_make_optional_columns(self.family, outcome),
        }


class ComparisonCsv(Layout):
    """Each correlation's p value, with the adjusted p and the verdict of each procedure."""

    def notes(self) -> list[str]:
        # There is no column for the seed, and the run cannot be repeated without it.
        if self.p_values.resampling:
            return [describe_resampling(self.p_values.resampling)]
        return []

    def closing(self) -> Iterator[str]:
        return _format_csv(map(self._make_columns, self.outcomes), len(self.family.r))

    def _make_columns(self, outcome: Outcome) -> CsvColumns:
        comparison = outcome.comparison
        columns = _make_family_columns(self.family)
        columns["alpha"] = ConstantColumn(str(outcome.alpha))
        columns["p"] = FloatColumn(comparison.p)
        for procedure, rejected in comparison.rejected.items():
            adjusted_p = comparison.adjusted_p[procedure]
            p_column = FloatColumn(adjusted_p) if adjusted_p else ConstantColumn("")
            columns[f"{procedure}_p"] = p_column
            columns[f"{procedure}_rejected"] = _make_verdict_column(rejected, len(self.family.r))
        if outcome.checked:
            columns["mark"] = format_texts(claim.mark for claim in outcome.checked.table.claims)
            lists = {**outcome.checked.list_indices(), "doubtful": outcome.checked.doubtful}
            for name, indices in lists.items():
                columns[name] = _make_verdict_column(indices, len(self.family.r))
        return columns | _make_optional_columns(self.family, outcome)


def write_simulation(
    _population: Family, _options: object, simulation: Simulation, _style: Style
) -> Document:
    """Write a row for each n, alpha and procedure, with its rates and their standard errors."""
    rate_names = list(simulation.results[0].standard_error)
    header = ["n", "alpha", "procedure", *rate_names]
    header += [f"{name}_se" for name in rate_names]
    header += ["error_counts", "replications", "seed"]
    rows = [header]
    for result in simulation.results:
        fields = asdict(result)
        values = [
            result.n,
            result.alpha,
            result.procedure,
            *(fields[name] for name in rate_names),
            *result.standard_error.values(),
            " ".join(map(str, result.error_counts)),
            simulation.replications,
            simulation.seed,
        ]
        rows.append([_format_value(value) for value in values])
    return Document(list(_join_rows(rows)))


def _make_family_columns(family: Family) -> CsvColumns:
    """Return the columns that every row starts with."""
    common_n = ConstantColumn(_format_value(family.n))
    return {
        "index": IntegerColumn(range(1, len(family.r) + 1)),
        "label": _make_label_column(family),
        "r": FloatColumn(family.r),
        "n": IntegerColumn(family.pair_n) if family.pair_n else common_n,
    }


def _make_optional_columns(family: Family, outcome: Outcome | None = None) -> CsvColumns:
    """Return the columns that only a flag adds. They come last, so that no other column moves."""
    columns: CsvColumns = {}
    if family.groups:
        columns["group"] = format_texts(family.groups)
    if outcome and outcome.compared and outcome.compared.intervals:
        lows, highs = zip(*outcome.compared.intervals)
        columns["low"] = FloatColumn(lows)
        columns["high"] = FloatColumn(highs)
    return columns


def _make_label_column(family: Family) -> Iterable[str]:
    label_of = family.label_of
    if label_of is None:
        return ConstantColumn("")
    if isinstance(label_of, PairLabels):
        starts = [name + PAIR_SEPARATOR for name in label_of.names]
        if not needs_escaping(starts):
            left = CodedColumn(starts, label_of.first)
            return JoinedColumn(left, CodedColumn(label_of.names, label_of.second))
    return format_texts(map(label_of, range(len(family.r))))


def _make_verdict_column(rejected: Iterable[int], count: int) -> CodedColumn:
    """Return "true" or "false" for each correlation. `rejected` counts them from 1."""
    codes = bytearray(count)
    for number in rejected:
        codes[number - 1] = 1
    return CodedColumn(("false", "true"), codes)


def _make_stage_column(stage_by_number: Mapping[int, int], count: int) -> CodedColumn:
    """Return the stage at which each correlation was found significant, or else an empty cell."""
    codes = [0] * count
    for number, stage in stage_by_number.items():
        codes[number - 1] = stage
    return CodedColumn(["", *map(str, range(1, max(codes) + 1))], codes)


def _format_csv(sections: Iterable[CsvColumns], row_count: int) -> Iterator[str]:
    """Yield one header line, and then the rows of each section. All have the same headers."""
    for index, columns in enumerate(sections):
        if index == 0:
            yield ",".join(columns) + "\n"
        if row_count >= WORTH_ARROW and all(map(extras.is_installed, ("numpy", "pyarrow"))):
            from printers.writers import csv_arrow

            yield from csv_arrow.join_columns(columns.values())
        else:
            yield from _join_rows(zip(*columns.values()))


def _join_rows(rows: Iterable[Iterable[str]]) -> Iterator[str]:
    """Join formatted cells into lines, and yield the lines in large chunks."""
    for lines in split_into_batches(map(",".join, rows)):
        yield "\n".join(lines) + "\n"


def _format_value(value: object) -> str:
    """Format a number or one of our own words, neither of which needs quotes."""
    return "" if value is None else str(value)
