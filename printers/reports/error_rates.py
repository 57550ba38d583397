"""The text report of a simulation: tables of error rates and power, and a plot against n."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from string import ascii_uppercase
from typing import TYPE_CHECKING, NamedTuple

from familywise.family import Family
from familywise.messages import format_count
from familywise.results import ConditionalError, Rates, SampleSize, Simulation
from familywise.stats.procedures import select_main_procedures
from printers import number_formats, typesetting
from printers.layout import Answer, Document, Style
from printers.reports.answers import choose_main_alpha
from printers.typesetting import TextColumn, get_page_width, widen_for_page, wrap

if TYPE_CHECKING:
    from familywise.stats.simulation import SimulationOptions


class RateKind(NamedTuple):
    """One of the five rates that a simulation estimates."""

    header: str
    key: str  # its key in `Rates.standard_error`
    get_value: Callable[[Rates], float | None]

    def get_values(self, results: Sequence[Rates]) -> list[float]:
        """Return this rate for every result, or an empty list if the population does not have it.

        For example, a population whose correlations are all 0 has no power.
        """
        return [value for value in map(self.get_value, results) if value is not None]


FAMILYWISE_ERROR = RateKind(
    "Familywise error", "familywise_error", lambda rates: rates.familywise_error
)
_PER_FAMILY_ERROR = RateKind(
    "Per-family error", "per_family_error", lambda rates: rates.per_family_error
)
# By the value of --power-of.
POWER_KINDS = {
    "any": RateKind("Any power", "any_power", lambda rates: rates.any_power),
    "all": RateKind("All power", "all_power", lambda rates: rates.all_power),
    "average": RateKind("Average power", "average_power", lambda rates: rates.average_power),
}
_POWER_TARGETS = {
    "any": "any true correlation",
    "all": "all true correlations",
    "average": "the average true correlation",
}

TITLE = "Simulated error rates and power"
_POOLED_ERROR_COUNT = 6  # this many Type I errors or more are rare, and share one column
_SMALL_R = 0.1  # Cohen's small effect
_MAX_LABEL_WIDTH = 26  # leaves most of the page to the conditional rates
_PROCEDURE_WIDTH = 21  # in the answer, the longest name of a procedure
_WIDTH_PER_N = 19  # and its two rates at one n
_LOG_SCALE_RATIO = 20  # if n varies more than this, a linear axis would crowd the small ones

_PLOT_HEIGHT = 20  # lines
_MAX_PLOT_WIDTH = 60  # characters
_PLOT_MARGINS = 14  # for the vertical axis, and the last n
_ROWS_PER_TICK = 4
_PLOT_TOPS = (0.1, 0.2, 0.5, 1)  # each gives round numbers at the ticks
_SEVERAL = "*"  # marks a point that several procedures share


def write_simulation_report(
    population: Family, options: SimulationOptions, simulation: Simulation, style: Style
) -> Document:
    """Return the text report: a heading, the results at each alpha, and explanations."""
    pieces = list(_format_heading(population, simulation, style))
    for alpha in dict.fromkeys(options.alphas):
        results = [rates for rates in simulation.results if rates.alpha == alpha]
        if simulation.sample_sizes:
            pieces += _format_smallest_n(options, alpha, results, simulation.sample_sizes)
        pieces += _format_given_n(population, options, alpha, results)
    if simulation.sample_sizes and options.power_of == "all":
        pieces += _warn_of_weakest_correlation(population)
    pieces += _explain_rates(simulation.results[0])
    return Document(pieces, answer=_summarize(population, options, simulation))


def count_nulls(population: Family) -> int:
    """Return how many of the population's correlations are exactly 0."""
    return list(population.r).count(0)


def needs_log_scale(sizes: Sequence[int]) -> bool:
    """Return whether these sample sizes should be plotted on a logarithmic axis."""
    return max(sizes) > _LOG_SCALE_RATIO * min(sizes)


def _format_heading(population: Family, simulation: Simulation, style: Style) -> Iterator[str]:
    nulls = count_nulls(population)
    yield wrap(style.title or TITLE)
    yield wrap(
        f"{population.source}: {format_count(population.m, 'correlation')} tested, "
        f"{population.m - nulls:,} true and {nulls:,} null"
    )
    replications = format_count(simulation.replications, "replication")
    yield f"{replications} of normal samples, seed {simulation.seed}\n"


def _format_smallest_n(
    options: SimulationOptions,
    alpha: float,
    results: Sequence[Rates],
    sample_sizes: Sequence[SampleSize],
) -> Iterator[str]:
    """Yield each procedure's rates at the smallest n that gives it the power sought."""
    result_of = {(rates.procedure, rates.n): rates for rates in results}
    at_smallest_n = [
        result_of[size.procedure, size.n] for size in sample_sizes if size.alpha == alpha
    ]
    heading = (
        f"Smallest n for power {number_formats.format_alpha(options.power or 0)} "
        f"to detect {_POWER_TARGETS[options.power_of]}, alpha {number_formats.format_alpha(alpha)}"
    )
    return _format_section(heading, at_smallest_n, is_search_for_n=True)


def _format_given_n(
    population: Family, options: SimulationOptions, alpha: float, results: Sequence[Rates]
) -> Iterator[str]:
    """Yield the rates at each n that the user gave, and a plot if there are several."""
    level = f"alpha {number_formats.format_alpha(alpha)}"
    results = [rates for rates in results if rates.n in options.n]
    for n, same_n in groupby(results, lambda rates: rates.n):
        yield from _format_section(f"n = {n}, {level}", list(same_n), is_search_for_n=False)
    if len(set(options.n)) > 1:
        if count_nulls(population) == population.m:
            kind, name = FAMILYWISE_ERROR, FAMILYWISE_ERROR.header
        else:
            kind = POWER_KINDS[options.power_of]
            name = f"Power to detect {_POWER_TARGETS[options.power_of]}"
        yield f"\n{name} against n, {level}\n\n"
        yield from _plot_against_n(results, kind)


def _warn_of_weakest_correlation(population: Family) -> Iterator[str]:
    """Yield a warning if detecting all correlations includes a very small one.

    An observed matrix has no zeros, and its noise would set n in the hundred thousands.
    """
    size, number = min((abs(r), number) for number, r in enumerate(population.r, 1) if r != 0)
    if size < _SMALL_R:
        r = number_formats.format_fixed(population.r[number - 1], 4)
        yield "\n" + wrap(
            f"To detect all is to detect even {population.label(number)}, where r is {r}. "
            "If so small a correlation does not matter, set it to 0, choose others with "
            "--columns, or use --power-of average."
        )


def _explain_rates(rates: Rates) -> Iterator[str]:
    yield "\nStandard errors are in brackets.\n"
    if rates.familywise_error is not None:
        yield wrap("Familywise error: the chance of any Type I error. Per-family: how many.")
    if rates.any_power is not None:
        yield wrap("Power: the chance of detecting any, all or the average true correlation.")


# The answer, for the last screen of a terminal


def _summarize(population: Family, options: SimulationOptions, simulation: Simulation) -> Answer:
    """Return the n that each procedure needs if that was sought, or else its rates."""
    alpha = choose_main_alpha(options.alphas)
    results = [rates for rates in simulation.results if rates.alpha == alpha]
    procedures = list(dict.fromkeys(rates.procedure for rates in results))
    main = select_main_procedures(procedures)[0]
    procedures.sort(key=lambda name: name != main)
    if simulation.sample_sizes:
        needed = {size.procedure: size.n for size in simulation.sample_sizes if size.alpha == alpha}
        answer = _summarize_sizes(population, options, procedures, needed)
    else:
        answer = _summarize_rates(options, procedures, results)
    return answer._replace(
        headline=f"{answer.headline} (alpha {number_formats.format_alpha(alpha)}).",
        table=[TextColumn("Procedure", procedures, is_left=True), *answer.table],
        row_count=len(procedures),
    )


def _summarize_sizes(
    population: Family, options: SimulationOptions, procedures: list[str], needed: dict[str, int]
) -> Answer:
    """Return a headline on the first procedure's n, and a column with the n of each."""
    main = procedures[0]
    power = number_formats.format_alpha(options.power or 0)
    target = _POWER_TARGETS[options.power_of]
    return Answer(
        f"{main} needs n = {needed[main]:,} for power {power} to detect {target}",
        list(_warn_of_weakest_correlation(population)) if options.power_of == "all" else [],
        [TextColumn("Smallest n", [f"{needed[name]:,}" for name in procedures])],
    )


def _summarize_rates(
    options: SimulationOptions, procedures: list[str], results: Sequence[Rates]
) -> Answer:
    """Return a headline on the first procedure's rates, and columns for the largest sizes."""
    result_of = {(rates.procedure, rates.n): rates for rates in results}
    size_count = max(1, (get_page_width() - _PROCEDURE_WIDTH) // _WIDTH_PER_N)
    sizes = sorted(set(options.n))[-size_count:]
    kinds = [
        ("Error", FAMILYWISE_ERROR, "any false positive"),
        ("Power", POWER_KINDS[options.power_of], f"detecting {_POWER_TARGETS[options.power_of]}"),
    ]
    columns, main_rates, remarks = [], [], []
    for name, kind, event in kinds:
        if not kind.get_values(results):
            continue
        for n in sizes:
            values = kind.get_values([result_of[procedure, n] for procedure in procedures])
            cells = [number_formats.format_fixed(value, 3) for value in values]
            columns.append(TextColumn(f"{name}\nn = {n}", cells))
        main_rates.append(f"{name.lower()} {columns[-1].cells[0]}")
        remarks.append(f"{name} is the chance of {event}.")
    headline = f"At n = {sizes[-1]:,}, {procedures[0]} has {' and '.join(main_rates)}"
    return Answer(headline, remarks, columns)


# Tables


def _format_section(
    heading: str, results: Sequence[Rates], *, is_search_for_n: bool
) -> Iterator[str]:
    """Yield the tables under one heading. A search for n shows each n, and puts power first."""
    procedures = TextColumn("Procedure", [rates.procedure for rates in results], is_left=True)
    errors = _make_estimate_columns(results, [FAMILYWISE_ERROR, _PER_FAMILY_ERROR])
    powers = _make_estimate_columns(results, list(POWER_KINDS.values()))
    if is_search_for_n:
        stub = [procedures, TextColumn("n", [str(rates.n) for rates in results])]
        bodies = [powers, errors]
    else:
        stub = [procedures]
        bodies = [errors, powers]

    yield "\n" + wrap(heading)
    for body in bodies:
        if body:
            yield "\n"
            yield from typesetting.format_table(stub, body)
    if errors:
        yield "\nReplications with 0, 1, 2... Type I errors\n\n"
        yield from typesetting.format_table([procedures], _make_error_count_columns(results))
    for rates in results:
        if rates.conditional_errors:
            yield from _format_conditional_errors(rates.procedure, rates.conditional_errors)


def _make_estimate_columns(results: Sequence[Rates], kinds: Sequence[RateKind]) -> list[TextColumn]:
    """Return a column of cells such as `.0480 (.0021)` for each rate that the population has."""
    columns = []
    for kind in kinds:
        cells = []
        for rates, value in zip(results, kind.get_values(results)):
            error = rates.standard_error[kind.key] or 0
            cells.append(
                f"{number_formats.format_fixed(value, 4)} ({number_formats.format_fixed(error, 4)})"
            )
        if cells:
            columns.append(TextColumn(kind.header, cells))
    return columns


def _make_error_count_columns(results: Sequence[Rates]) -> list[TextColumn]:
    """Return columns that count the replications with 0, 1, 2... Type I errors."""
    most_possible = len(results[0].error_counts) - 1
    last = min(most_possible, _POOLED_ERROR_COUNT)
    columns = []
    for errors in range(last):
        cells = [str(rates.error_counts[errors]) for rates in results]
        columns.append(TextColumn(str(errors), cells))
    header = f"{last}+" if most_possible > last else str(last)
    columns.append(TextColumn(header, [str(sum(rates.error_counts[last:])) for rates in results]))
    return columns


def _format_conditional_errors(procedure: str, errors: Sequence[ConditionalError]) -> Iterator[str]:
    """Yield a square table of how often a Type I error on one pair comes with one on another."""
    rate_of_pair = {(error.given, error.then): error.rate for error in errors}
    labels = list(dict.fromkeys(error.given for error in errors))
    numbers = range(1, len(labels) + 1)

    def format_cell(row_label: str, column_label: str) -> str:
        if row_label == column_label:
            return "-"
        rate = rate_of_pair.get((row_label, column_label))
        return "NA" if rate is None else number_formats.format_fixed(rate, 3)

    short_labels, key_lines = typesetting.shorten_names(
        labels, numbers, widen_for_page(_MAX_LABEL_WIDTH)
    )
    stub = [
        TextColumn("No.", list(map(str, numbers))),
        TextColumn("Given", short_labels, is_left=True),
    ]
    body = []
    for number, column_label in zip(numbers, labels):
        cells = [format_cell(row_label, column_label) for row_label in labels]
        body.append(TextColumn(str(number), cells))
    yield f"\n{procedure}: rate of an error on the column, given one on the row\n\n"
    yield from typesetting.format_table(stub, body)
    if key_lines:
        yield "\n" + "".join(key_lines)


# The plot


def _plot_against_n(results: Sequence[Rates], kind: RateKind) -> Iterator[str]:
    """Yield a text plot of one rate against n, with a letter for each procedure."""
    procedures = dict.fromkeys(rates.procedure for rates in results)
    letter_of = dict(zip(procedures, ascii_uppercase))
    sizes = sorted({rates.n for rates in results})
    is_logarithmic = needs_log_scale(sizes)
    column_of_n = _place_sizes(sizes, is_logarithmic)
    values = kind.get_values(results)
    top = next(top for top in _PLOT_TOPS if max(values) <= top)

    points: dict[tuple[int, int], str] = {}  # by row and column
    for rates, value in zip(results, values):
        point = round(value / top * _PLOT_HEIGHT), column_of_n[rates.n]
        letter = letter_of[rates.procedure]
        is_shared = point in points and points[point] != letter
        points[point] = _SEVERAL if is_shared else letter

    yield from _draw_rows(points, top)
    yield from _draw_n_axis(column_of_n, "log n" if is_logarithmic else "n")
    key = [f"{letter}={procedure}" for procedure, letter in letter_of.items()]
    if _SEVERAL in points.values():
        key.append(f"{_SEVERAL}=several")
    yield wrap(" ".join(key), "  ", "  ")


def _choose_plot_width() -> int:
    return min(_MAX_PLOT_WIDTH, get_page_width() - _PLOT_MARGINS)


def _place_sizes(sizes: Sequence[int], is_logarithmic: bool) -> dict[int, int]:
    """Return the plot's column for each of the sorted sample sizes."""
    positions = [math.log(n) if is_logarithmic else n for n in sizes]
    start, span = positions[0], positions[-1] - positions[0]
    return {n: round((x - start) / span * _choose_plot_width()) for n, x in zip(sizes, positions)}


def _draw_rows(points: dict[tuple[int, int], str], top: float) -> Iterator[str]:
    """Yield the lines of the plot from the top down, each with its part of the vertical axis."""
    for row in range(_PLOT_HEIGHT, -1, -1):
        if row % _ROWS_PER_TICK == 0:
            axis = f"{number_formats.format_fixed(top * row / _PLOT_HEIGHT, 2):>5} +"
        else:
            axis = f"{'|':>7}"
        line = "".join(points.get((row, column), " ") for column in range(_choose_plot_width() + 1))
        yield f"{axis} {line}".rstrip() + "\n"


def _draw_n_axis(column_of_n: dict[int, int], name: str) -> Iterator[str]:
    """Yield a rule with a + at each n, and under it each n that has room."""
    rule = ["-"] * (_choose_plot_width() + 1)
    numbers = ""
    for n, column in column_of_n.items():
        rule[column] = "+"
        if not numbers or len(numbers) < column:
            numbers = numbers.ljust(column) + str(n)
    yield f"{'':6}+-{''.join(rule)}\n"
    yield f"{name:>6}  {numbers}\n\n"
