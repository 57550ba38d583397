"""Every flag of the command, declared once: its name, its values and its line in --help.

To add a flag, add an attribute to `Flags`. The parser and the help are made from this class.
If the flag cannot go with some other, say so in conflicts.py. If a study file may set it, list it
in familywise/study/settings.py.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection
from typing import Any

from familywise import values
from familywise.errors import InputError
from familywise.family import ALTERNATIVES, COEFFICIENTS
from familywise.messages import join_alternatives, make_choice_parser, make_printable
from familywise.parsed import SHAPES, TRIANGLES
from familywise.sources import POPULATIONS, SAMPLES
from familywise.stats.procedures import ALL_PROCEDURES, DEFAULT_DRAWS, PROCEDURES
from printers.registry import FORMATS, REPORTS, SIMULATION

TEST, SIMULATE = "manycorr", "manycorr simulate"  # the two commands
# These say how to read a file, so they do not apply to other sources.
FILE_FLAGS = ("--shape", "--sheet", "--table", "--triangle", "--header", "--missing", "--listwise")
REPORTS_OF_ONE_PROCEDURE = [name for name, report in REPORTS.items() if report.takes_one_procedure]

_MAX_DECIMALS = 8  # a mean that needs more is written with an exponent
_MAX_TABLE_NUMBER_LENGTH = 20

_COMMA_BETWEEN_ALPHAS = r",(?=0?\.)"  # not the decimal comma of 0,05
_COMMA_BETWEEN_SIZES = ",(?!0)"  # not the thousands mark of 1,000

HelpLine = tuple[str, str]  # how the flag is typed, and what it means


class Flag:
    """One flag. A flag with no help line of its own is mentioned in the line of a related one.

    `parse` turns the typed text into the value. `one_of` gives a noun and the words that the
    value may be. A flag with neither is a switch. A flag that `repeats` may be given several
    times, and its `parse` returns a list.
    """

    def __init__(
        self,
        *names: str,
        parse: Callable[[str], Any] | None = None,
        one_of: tuple[str, Collection[str]] | None = None,
        repeats: bool = False,
        only_in: str | None = None,
        help: HelpLine | None = None,
        simulate_help: HelpLine | None = None,
        starts_section: tuple[str, str] | None = None,
    ) -> None:
        self.names = names
        self.parse = parse
        self.choices: Collection[str] = ()
        if one_of:
            noun, self.choices = one_of
            self.parse = parse or make_choice_parser(self.choices, noun)
        self.repeats = repeats
        self.commands = (only_in,) if only_in else (TEST, SIMULATE)
        self.help = {TEST: help, SIMULATE: simulate_help}
        self.section = dict(zip((TEST, SIMULATE), starts_section or ()))

    @property
    def default(self) -> Any:
        if self.repeats:
            return []
        if self.parse is None:
            return False
        return None


# Typed as Any so that each attribute of `Flags` can be annotated with the type of its value.
declare: Callable[..., Any] = Flag


def _parse_text(text: str) -> str:
    if not text.strip():
        raise InputError("the name is empty")
    return text


def _parse_title(text: str) -> str:
    return make_printable(_parse_text(text))


def _parse_decimals(text: str) -> int:
    return values.parse_whole_number(text, 1, _MAX_DECIMALS)


def _parse_table_number(text: str) -> str:
    number = make_printable(text).strip().removeprefix("Table ")
    if not 0 < len(number) <= _MAX_TABLE_NUMBER_LENGTH:
        raise InputError("give a short number such as 3 or S1; a title goes in --title")
    return number


def _parse_path(text: str) -> str:
    return os.path.expanduser(_parse_text(text))


def _list_of(parse: Callable[[str], Any], separator: str) -> Callable[[str], list[Any]]:
    """Return a parser of several values with `separator`, a pattern, between them."""
    return lambda text: [parse(part.strip()) for part in re.split(separator, text)]


def _describe_formats(formats: Collection[str]) -> HelpLine:
    return "--format FORMAT", "|".join(formats)


_FILE_HELP = ("-o FILE", "write a file, such as out.pdf; --force replaces one")
_QUEUE_HELP = ("-P QUEUE", "print through CUPS; --raw sends CR LF, unfiltered")
_COLUMNS_HELP = ("--columns A,B", "only these: names, numbers, q*, q1:q9; or --exclude A,B")
_AGAINST_HELP = ("--against X,Y", "test each of the others against these only")
_DRAWS_HELP = f"({DEFAULT_DRAWS:,}); --seed S repeats a run"


class Flags:
    """The flags, in the order of --help. On an instance, each attribute holds the value given."""

    file: str | None = declare(
        "file",
        parse=str,
        starts_section=("Input", "Population"),
        help=("FILE, -", "a list, table, document, raw data or study file (-: stdin)"),
        simulate_help=("FILE, -", "a correlation matrix, with 0 where there is no relation"),
    )
    guide: bool = declare(
        "--guide",
        only_in=TEST,
        help=("--guide", "ask about scales and exclusions; save them as a study file"),
    )
    variables: int | None = declare(
        "--variables",
        parse=values.parse_variable_count,
        only_in=SIMULATE,
        simulate_help=("--variables K", "K uncorrelated variables"),
    )
    sample: str | None = declare(
        "--sample",
        one_of=("sample", SAMPLES | POPULATIONS),
        help=("--sample NAME", "built-in data: larzelere, simulated, survey, cable, ..."),
        simulate_help=(
            "--sample NAME",
            "Bowarnkitiwong's 4-0, 4-1, 4-2, 4-3, 6-0, 6-1, 6-3, 6-5 "
            "(variables, true correlations); larzelere-19; cable, mayer-gavin",
        ),
    )
    m: int | None = declare(
        "-m",
        parse=values.parse_count,
        only_in=TEST,
        help=("-m M, -n N", "number of correlations, sample size"),
    )
    n: int | None = declare("-n", parse=values.parse_sample_size, only_in=TEST)
    family_size: int | None = declare(
        "--family-size",
        parse=values.parse_count,
        only_in=TEST,
        help=("--family-size M", "M were tested, though only some are given"),
    )
    shape: str | None = declare(
        "--shape",
        one_of=("shape", SHAPES),
        help=("--shape SHAPE", f"{join_alternatives(SHAPES)} (default: detected)"),
    )
    table: int | None = declare(
        "--table",
        parse=values.parse_count,
        help=("--table K", f"the K-th table; --sheet NAME; --triangle {'|'.join(TRIANGLES)}"),
    )
    sheet: str | None = declare("--sheet", parse=_parse_text)
    triangle: str | None = declare("--triangle", one_of=("triangle", TRIANGLES))
    header: int | None = declare(
        "--header",
        parse=values.parse_row_number,
        help=("--header K", "raw data: the row of names, or 0; --missing CODE,CODE"),
    )
    listwise: bool = declare(
        "--listwise",
        help=("--listwise", "raw data: drop incomplete rows (default: pairwise)"),
    )
    columns: list[str] = declare(
        "--columns",
        parse=values.parse_names,
        repeats=True,
        help=_COLUMNS_HELP,
        simulate_help=_COLUMNS_HELP,
    )
    exclude: list[str] = declare("--exclude", parse=values.parse_names, repeats=True)
    against: list[str] = declare(
        "--against",
        parse=values.parse_names,
        repeats=True,
        help=_AGAINST_HELP,
        simulate_help=_AGAINST_HELP,
    )
    missing: list[str] = declare(
        "--missing",
        parse=values.parse_names,
        repeats=True,
        simulate_help=(", ".join(FILE_FLAGS), "as in manycorr --help"),
    )
    by: str | None = declare(
        "--by",
        parse=_parse_text,
        only_in=TEST,
        help=("--by GROUP", "every pair within each group, as one family"),
    )

    coefficient: str | None = declare(
        "--coefficient",
        one_of=("coefficient", COEFFICIENTS),
        only_in=TEST,
        starts_section=("Test", "Study"),
        help=("--coefficient KIND", f"{join_alternatives(COEFFICIENTS)}: to compute, or as given"),
    )
    control: list[str] = declare(
        "--control",
        parse=values.parse_names,
        repeats=True,
        only_in=TEST,
        help=("--control A,B", "partial correlations; --controlled Q: they are given so"),
    )
    controlled: int | None = declare("--controlled", parse=values.parse_control_count, only_in=TEST)
    alternative: str | None = declare(
        "--alternative",
        one_of=("alternative", ALTERNATIVES),
        only_in=TEST,
        help=("--alternative SIDE", join_alternatives(ALTERNATIVES)),
    )
    sizes: list[int] = declare(
        "-n",
        parse=_list_of(values.parse_sample_size, _COMMA_BETWEEN_SIZES),
        repeats=True,
        only_in=SIMULATE,
        simulate_help=("-n N ...", "sample sizes"),
    )
    power: float | None = declare(
        "--power",
        parse=values.parse_power,
        only_in=SIMULATE,
        simulate_help=("--power P", "find the smallest n with this power"),
    )
    power_of: str | None = declare(
        "--power-of",
        one_of=("kind of power", values.POWERS),
        only_in=SIMULATE,
        simulate_help=("--power-of KIND", "to detect all (default), any, or the average true one"),
    )
    alphas: list[float] = declare(
        "-a",
        parse=_list_of(values.parse_alpha, _COMMA_BETWEEN_ALPHAS),
        repeats=True,
        help=("-a ALPHA ...", "familywise alphas (.05, or the usual stars of a table)"),
        simulate_help=("-a ALPHA ...", "familywise alphas (.05)"),
    )
    exact: bool = declare("--exact", only_in=TEST)
    procedures: list[str] = declare(
        "--procedure",
        parse=_list_of(make_choice_parser(ALL_PROCEDURES, "procedure"), ","),
        one_of=("procedure", ALL_PROCEDURES),
        repeats=True,
        help=("--procedure NAME", f"{', '.join(ALL_PROCEDURES)} (default: holm)"),
        simulate_help=(
            "--procedure NAME",
            f"{', '.join(PROCEDURES)}; repeat for several (default: all)",
        ),
    )
    resamples: int | None = declare(
        "--resamples",
        parse=values.parse_draw_count,
        only_in=TEST,
        help=("--resamples B", f"how many {_DRAWS_HELP}"),
    )
    replications: int | None = declare(
        "--replications",
        parse=values.parse_draw_count,
        only_in=SIMULATE,
        simulate_help=("--replications R", f"how many samples {_DRAWS_HELP}"),
    )
    seed: int | None = declare("--seed", parse=values.parse_seed)
    conditional: bool = declare(
        "--conditional",
        only_in=SIMULATE,
        simulate_help=("--conditional", "also the rate of each error, given another"),
    )
    intervals: bool = declare(
        "--intervals",
        only_in=TEST,
        help=("--intervals", "simultaneous intervals; or --unadjusted-intervals"),
    )
    unadjusted_intervals: bool = declare("--unadjusted-intervals", only_in=TEST)

    given_report: str | None = declare(
        "--report",
        one_of=("report", REPORTS),
        only_in=TEST,
        starts_section=("Output", "Output"),
    )
    title: str | None = declare(
        "--title",
        parse=_parse_title,
        help=("--title TEXT", "also --table-number S1, --decimals K, --decimal-comma"),
        simulate_help=("--title TEXT", "the title of the report"),
    )
    decimals: int | None = declare(
        "--decimals",
        parse=_parse_decimals,
        only_in=TEST,
    )
    decimal_comma: bool = declare("--decimal-comma", only_in=TEST)
    table_number: str | None = declare("--table-number", parse=_parse_table_number, only_in=TEST)
    given_format: str | None = declare(
        "--format",
        one_of=("format", FORMATS),
        help=_describe_formats(FORMATS),
        simulate_help=_describe_formats(SIMULATION.layouts),
    )
    output: str | None = declare("-o", parse=_parse_path, help=_FILE_HELP, simulate_help=_FILE_HELP)
    force: bool = declare("--force")
    queue: str | None = declare(
        "-P", parse=_parse_text, help=_QUEUE_HELP, simulate_help=_QUEUE_HELP
    )
    raw: bool = declare("--raw")
    completion: str | None = declare(
        "--completion",
        one_of=("shell", ("bash", "zsh")),
        only_in=TEST,
    )
    help: bool = declare(
        "-h",
        "--help",
        help=("--help, --version", "--completion bash|zsh prints a script for the Tab key"),
        simulate_help=("--help, --version", ""),
    )
    version: bool = declare("--version")

    def __init__(self) -> None:
        vars(self).update({attribute: flag.default for attribute, flag in FLAGS.items()})


# By the attribute that holds the value.
FLAGS = {attribute: flag for attribute, flag in vars(Flags).items() if isinstance(flag, Flag)}


def list_flags(command: str) -> list[str]:
    """Return the names of all the flags of TEST or SIMULATE."""
    names = [name for flag in FLAGS.values() if command in flag.commands for name in flag.names]
    return [name for name in names if name.startswith("-")]
