"""Write results as CSV: a row for each correlation and alpha, or for each simulated condition.

Cells are formatted a column at a time, which is several times as fast as the `csv` module.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import cache
from itertools import chain, islice, repeat

from familywise import extras
from familywise.analysis import Outcome
from familywise.family import Family
from familywise.results import Simulation
from familywise.stats.multistage import map_indices_to_stages
from printers.layout import Document, Layout, Style
from printers.reports.wording import describe_resampling

# The formatted cells under each header. A constant column may be an endless iterator.
CsvColumns = dict[str, Iterable[str]]

WORTH_ARROW = 150_000  # Python formats fewer floats than this before pyarrow is even imported
_BATCH_SIZE = 20_000  # enough cells or rows for speed, and few enough to hold in memory
# If a smaller share of a column than this differs from 1, Python is faster than pyarrow.
_MIN_SHARE_FOR_ARROW = 0.1
_SMALLEST_WITHOUT_EXPONENT = 1e-4  # in Python's repr

FORMULA_STARTS = "=+-@＝＋－＠"  # A spreadsheet would run a cell that starts with one of these.
_FORMULA_AFTER_NUL = re.compile(f"\0[{re.escape(FORMULA_STARTS)}]")
_CHARACTERS_TO_QUOTE = ',"\r\n'


class InputCsv(Layout):
    """The correlations as they were read, with no tests."""

    def closing(self) -> Iterator[str]:
        columns = _make_family_columns(self.family) | _make_optional_columns(self.family)
        return _format_csv([columns])


class StagesCsv(Layout):
    """Whether the multistage test found each correlation significant, and at which stage."""

    def closing(self) -> Iterator[str]:
        return _format_csv(map(self._make_columns, self.outcomes))

    def _make_columns(self, outcome: Outcome) -> CsvColumns:
        stage_by_number = map_indices_to_stages(outcome.stages)
        count = len(self.family.r)
        return {
            **_make_family_columns(self.family),
            "alpha": repeat(str(outcome.alpha)),
            "significant": _format_verdicts(stage_by_number, count),
            "stage": _format_integers(map(stage_by_number.get, range(1, count + 1))),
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
        return _format_csv(map(self._make_columns, self.outcomes))

    def _make_columns(self, outcome: Outcome) -> CsvColumns:
        comparison = outcome.comparison
        columns = _make_family_columns(self.family)
        columns["alpha"] = repeat(str(outcome.alpha))
        columns["p"] = format_floats(comparison.p)
        for procedure, rejected in comparison.rejected.items():
            adjusted_p = comparison.adjusted_p[procedure]
            columns[f"{procedure}_p"] = format_floats(adjusted_p) if adjusted_p else repeat("")
            columns[f"{procedure}_rejected"] = _format_verdicts(rejected, len(self.family.r))
        if outcome.checked:
            columns["mark"] = format_texts(claim.mark for claim in outcome.checked.table.claims)
            lists = {**outcome.checked.list_indices(), "doubtful": outcome.checked.doubtful}
            for name, indices in lists.items():
                columns[name] = _format_verdicts(indices, len(self.family.r))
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
    count = len(family.r)
    return {
        "index": map(str, range(1, count + 1)),
        "label": format_texts(map(family.label_of, range(count)))
        if family.label_of
        else repeat(""),
        "r": format_floats(family.r),
        "n": _format_integers(family.pair_n) if family.pair_n else repeat(_format_value(family.n)),
    }


def _make_optional_columns(family: Family, outcome: Outcome | None = None) -> CsvColumns:
    """Return the columns that only a flag adds. They come last, so that no other column moves."""
    columns: CsvColumns = {}
    if family.groups:
        columns["group"] = format_texts(family.groups)
    if outcome and outcome.compared and outcome.compared.intervals:
        lows, highs = zip(*outcome.compared.intervals)
        columns["low"] = format_floats(lows)
        columns["high"] = format_floats(highs)
    return columns


def _format_csv(sections: Iterable[CsvColumns]) -> Iterator[str]:
    """Yield one header line, and then the rows of each section. All have the same headers."""
    for index, columns in enumerate(sections):
        if index == 0:
            yield ",".join(columns) + "\n"
        yield from _join_rows(zip(*columns.values()))


def _join_rows(rows: Iterable[Iterable[str]]) -> Iterator[str]:
    """Join formatted cells into lines, and yield the lines in large chunks."""
    for lines in _split_into_batches(map(",".join, rows)):
        yield "\n".join(lines) + "\n"


def _split_into_batches(texts: Iterable[str]) -> Iterator[list[str]]:
    texts = iter(texts)
    while batch := list(islice(texts, _BATCH_SIZE)):
        yield batch


# Formatting the cells of a column


def _format_verdicts(rejected: Collection[int], count: int) -> list[str]:
    """Return "true" or "false" for each correlation. `rejected` counts them from 1."""
    verdicts = ["false"] * count
    for number in rejected:
        verdicts[number - 1] = "true"
    return verdicts


def _format_value(value: object) -> str:
    """Format a number or one of our own words, neither of which needs quotes."""
    return "" if value is None else str(value)


def _format_integers(values: Iterable[int | None]) -> Iterator[str]:
    """Format a column that has few distinct values, each of them only once."""
    return map(cache(_format_value), values)


def format_texts(texts: Iterable[str]) -> Iterator[str]:
    """Format a column of the user's text, so that it reads back and cannot run as a formula."""
    return chain.from_iterable(map(_escape_batch, _split_into_batches(texts)))


def _escape_batch(texts: list[str]) -> Iterable[str]:
    """Escape some cells. Most batches need no change, which one search of them all can show."""
    joined = "\0" + "\0".join(texts)
    if _FORMULA_AFTER_NUL.search(joined) or _needs_quotes(joined):
        return map(_escape_cell, texts)
    return texts


def _escape_cell(text: str) -> str:
    if text and text[0] in FORMULA_STARTS:
        text = "'" + text
    if _needs_quotes(text):
        text = '"' + text.replace('"', '""') + '"'
    return text


def _needs_quotes(text: str) -> bool:
    return any(map(text.__contains__, _CHARACTERS_TO_QUOTE))


def format_floats(values: Sequence[float]) -> Iterator[str]:
    """Format a column of floats as `repr` does, with the fewest digits that read back the same."""
    if len(values) < WORTH_ARROW or not all(map(extras.is_installed, ("numpy", "pyarrow"))):
        return map(str, values)
    batches = (values[start : start + _BATCH_SIZE] for start in range(0, len(values), _BATCH_SIZE))
    return chain.from_iterable(map(_format_floats_with_arrow, batches))


def _format_floats_with_arrow(values: Sequence[float]) -> list[str]:
    """Format floats exactly as Python does, but faster."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    numbers = np.fromiter(values, float, len(values))
    # Adjusted p values are mostly 1.
    if np.count_nonzero(numbers != 1) < len(numbers) * _MIN_SHARE_FOR_ARROW:
        return ["1.0" if value == 1 else str(value) for value in values]

    # Making the array from a buffer avoids an import of pandas.
    column = pa.Array.from_buffers(pa.float64(), len(numbers), [None, pa.py_buffer(numbers)])
    table = pa.RecordBatch.from_arrays([column], [""])
    output = pa.BufferOutputStream()
    csv.write_csv(table, output, csv.WriteOptions(include_header=False))
    texts: list[str] = str(output.getvalue(), "ascii").split()

    # pyarrow gives the same digits as Python, but writes exponents and whole numbers differently.
    is_same_as_python = (abs(numbers) >= _SMALLEST_WITHOUT_EXPONENT) & (abs(numbers) < 1)
    for index in np.flatnonzero(~is_same_as_python).tolist():
        texts[index] = str(values[index])
    return texts
