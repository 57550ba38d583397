"""Results as CSV: a row for each correlation and alpha, or for each result of a simulation."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice, repeat

from familywise import extras
from familywise.analysis import Outcome
from familywise.family import Family
from familywise.results import Simulation
from familywise.stats.multistage import stage_of_each
from printers.layout import Document, Layout, Style
from printers.reports.wording import about_resampling

Columns = dict[str, Iterable[str]]


class InputCsv(Layout):
    def closing(self) -> Iterator[str]:
        return _table([_given(self.family) | _added(self.family)])


class StagesCsv(Layout):
    def closing(self) -> Iterator[str]:
        return _table(map(self._columns, self.outcomes))

    def _columns(self, outcome: Outcome) -> Columns:
        stages, count = stage_of_each(outcome.stages), len(self.family.r)
        return {
            **_given(self.family),
            "alpha": repeat(str(outcome.alpha)),
            "significant": _verdicts(stages, count),
            "stage": of_few(map(stages.get, range(1, count + 1))),
            **_added(self.family, outcome),
        }


class ComparisonCsv(Layout):
    def notes(self) -> list[str]:
        """There is no column for the seed, without which the run could not be repeated."""
        return [about_resampling(self.p_values.resampling)] if self.p_values.resampling else []

    def closing(self) -> Iterator[str]:
        return _table(map(self._columns, self.outcomes))

    def _columns(self, outcome: Outcome) -> Columns:
        comparison, columns = outcome.comparison, _given(self.family)
        columns |= {"alpha": repeat(str(outcome.alpha)), "p": of_floats(comparison.p)}
        for name, rejected in comparison.rejected.items():
            adjusted = comparison.adjusted_p[name]
            columns[f"{name}_p"] = of_floats(adjusted) if adjusted else repeat("")
            columns[f"{name}_rejected"] = _verdicts(rejected, len(self.family.r))
        return columns | _added(self.family, outcome)


def simulation(_: Family, __: object, found: Simulation, ___: Style) -> Document:
    rates = list(found.results[0].standard_error)
    heads = ["n", "alpha", "procedure", *rates, *(f"{rate}_se" for rate in rates)]
    rows = (
        [
            *(result.n, result.alpha, result.procedure),
            *(getattr(result, rate) for rate in rates),
            *result.standard_error.values(),
            *(" ".join(map(str, result.error_counts)), found.replications, found.seed),
        ]
        for result in found.results
    )
    heads += ["error_counts", "replications", "seed"]
    return Document(list(_lines([heads, *(map(plain, row) for row in rows)])))


def _given(family: Family) -> Columns:
    count, label_of = len(family.r), family.label_of
    return {
        "index": map(str, range(1, count + 1)),
        "label": of_texts(map(label_of, range(count))) if label_of else repeat(""),
        "r": of_floats(family.r),
        "n": of_few(family.pair_n) if family.pair_n else repeat(plain(family.n)),
    }


def _added(family: Family, outcome: Outcome | None = None) -> Columns:
    """The columns that only a flag brings. They come last, so that the others keep their places."""
    columns: Columns = {"group": of_texts(family.groups)} if family.groups else {}
    if outcome and outcome.compared and outcome.compared.intervals:
        for head, ends in zip(("low", "high"), zip(*outcome.compared.intervals)):
            columns[head] = of_floats(ends)
    return columns


def _table(parts: Iterable[Columns]) -> Iterator[str]:
    for at, columns in enumerate(parts):
        yield from _lines([columns] if at == 0 else [])
        yield from _lines(zip(*columns.values()))


def _verdicts(rejected: Collection[int], count: int) -> list[str]:
    verdicts = ["false"] * count
    for index in rejected:
        verdicts[index - 1] = "true"
    return verdicts


def _lines(rows: Iterable[Iterable[str]]) -> Iterator[str]:
    return ("\n".join(some) + "\n" for some in in_batches(map(",".join, rows)))


# The cells of a CSV column. Whole columns are spelled several times as fast as `csv` does rows.


WORTH_ARROW = 150_000  # floats; Python spells fewer in the time that pyarrow takes to import
_BATCH = 20_000
_FORMULA_STARTS = "=+-@＝＋－＠"
_NEED_QUOTES = ',"\r\n'


def in_batches(texts: Iterable[str]) -> Iterator[list[str]]:
    texts = iter(texts)
    while some := list(islice(texts, _BATCH)):
        yield some


def plain(value: object) -> str:
    """Of a number or a word of our own."""
    return "" if value is None else str(value)


def of_few(values: Iterable[int | None]) -> Iterator[str]:
    return map(cache(plain), values)


def of_texts(texts: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(map(_as_texts, in_batches(texts)))


def of_floats(values: Sequence[float]) -> Iterator[str]:
    """With the fewest digits that read back the same, as `repr` gives them."""
    if len(values) < WORTH_ARROW or not all(map(extras.is_installed, ("numpy", "pyarrow"))):
        return map(str, values)
    batches = (values[start : start + _BATCH] for start in range(0, len(values), _BATCH))
    return chain.from_iterable(map(_by_arrow, batches))


def _as_texts(texts: list[str]) -> Iterable[str]:
    whole = "\0" + "\0".join(texts)
    is_plain = not re.search(f"\0[{re.escape(_FORMULA_STARTS)}]", whole)
    return texts if is_plain and not _needs_quotes(whole) else map(_as_text, texts)


def _as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    text = f"'{text}" if text and text[0] in _FORMULA_STARTS else text
    return '"' + text.replace('"', '""') + '"' if _needs_quotes(text) else text


def _needs_quotes(text: str) -> bool:
    return any(map(text.__contains__, _NEED_QUOTES))


def _by_arrow(values: Sequence[float]) -> list[str]:
    """It has Python's digits, but other ways with an exponent and with a whole number."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    numbers = np.fromiter(values, float, len(values))
    if np.count_nonzero(numbers != 1) < len(numbers) / 10:  # as adjusted p mostly are
        return ["1.0" if value == 1 else str(value) for value in values]
    # Making it from the buffer spares the import of pandas.
    column = pa.Array.from_buffers(pa.float64(), len(numbers), [None, pa.py_buffer(numbers)])
    text = pa.BufferOutputStream()
    table = pa.RecordBatch.from_arrays([column], [""])
    csv.write_csv(table, text, csv.WriteOptions(include_header=False))
    texts: list[str] = str(text.getvalue(), "ascii").split()
    for at in np.flatnonzero(~((abs(numbers) >= 1e-4) & (abs(numbers) < 1))).tolist():
        texts[at] = str(values[at])
    return texts
