"""The command line: its flags, and the values that each takes."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NoReturn

from familywise import __version__, values
from familywise.errors import InputError
from familywise.family import ALTERNATIVES, COEFFICIENTS
from familywise.messages import join_alternatives, make_printable, one_of
from familywise.parsed import SHAPES, TRIANGLES
from familywise.sources import POPULATIONS, SAMPLES
from familywise.stats.procedures import ALL_PROCEDURES, DEFAULT_DRAWS, PROCEDURES, RESAMPLING
from printers.registry import FORMATS, REPORTS, SIMULATION
from printers.terminal import conflicts
from printers.terminal.options import FILE_FLAGS, Options
from printers.typesetting import wrap

_TAKE_SEVERAL_WORDS = ("-n", "-a", "--procedure", "--missing")


def parse(arguments: Sequence[str]) -> Options:
    is_simulation = "simulate" in arguments[:1]
    parser = _parser(is_simulation)
    words = list(_one_value_each(arguments[is_simulation:]))
    options, unknown = parser.parse_known_args(words, Options())
    if unknown:
        parser.error(_about_unknown(unknown, parser, is_simulation))
    options.is_simulation = is_simulation
    options.procedures = list(dict.fromkeys(options.procedures))
    if not (options.help or options.version):
        conflicts.check(options)
    return options


def _parser(is_simulation: bool) -> Parser:
    parser = _shared_flags(Parser("manycorr simulate" if is_simulation else "manycorr"))
    (_add_simulation_flags if is_simulation else _add_test_flags)(parser)
    return parser


def _about_unknown(unknown: Sequence[str], parser: Parser, is_simulation: bool) -> str:
    names = [word.partition("=")[0] for word in unknown]
    elsewhere = _parser(not is_simulation).flags + ["simulate"] * (not is_simulation)
    misplaced = next((name for name in names if name in elsewhere), None)
    if misplaced and is_simulation:
        return f"{misplaced} does not apply to simulate"
    if misplaced:
        way_out = "to simulate, start with: manycorr simulate"
    elif flag := next((name for name in names if name.startswith("-")), None):
        import difflib

        close = difflib.get_close_matches(flag, parser.flags, 1, cutoff=0.8)
        way_out = f"did you mean {close[0]}?" if close else ""
    else:
        way_out = "give one file, in quotes if it has a space"
    return f"unrecognized arguments: {' '.join(unknown)}{way_out and f'; {way_out}'}"


def _shared_flags(parser: Parser) -> Parser:
    parser.add_argument("file", nargs="?")
    parser.switch("-h", "--help")
    parser.switch("--version")
    parser.single("--sample", one_of(SAMPLES | POPULATIONS, "sample"))
    parser.single("--shape", one_of(SHAPES, "shape"))
    parser.several("--columns", _names, "columns")
    parser.several("--against", _names, "against")
    parser.switch("--listwise")
    parser.single("--sheet", _name)
    parser.single("--table", values.count)
    parser.single("--triangle", one_of(TRIANGLES, "triangle"))
    parser.single("--header", values.row)
    parser.several("--missing", _names, "missing")
    parser.several("--exclude", _names, "exclude")
    parser.several("-a", _listed(values.alpha, r",(?=0?\.)"), "alphas")
    parser.several("--procedure", _listed(one_of(ALL_PROCEDURES, "procedure"), ","), "procedures")
    parser.single("--seed", values.seed)
    parser.single("--title", lambda text: make_printable(_name(text)))
    parser.single("--format", one_of(FORMATS, "format"), "given_format")
    parser.single("-o", lambda text: os.path.expanduser(_name(text)), "output")
    parser.single("-P", _name, "queue")
    parser.switch("--raw")
    parser.switch("--force")
    return parser


def _add_test_flags(parser: Parser) -> None:
    parser.single("-m", values.count)
    parser.single("-n", values.sample_size)
    parser.single("--family-size", values.count)
    parser.single("--report", one_of(REPORTS, "report"), "given_report")
    parser.switch("--exact")
    parser.single("--coefficient", one_of(COEFFICIENTS, "coefficient"))
    parser.several("--control", _names, "control")
    parser.single("--controlled", values.controls)
    parser.single("--alternative", one_of(ALTERNATIVES, "alternative"))
    parser.single("--by", _name)
    parser.switch("--intervals")
    parser.single("--resamples", values.draws)


def _add_simulation_flags(parser: Parser) -> None:
    parser.single("--variables", values.variables)
    parser.several("-n", _listed(values.sample_size, ",(?!0)"), "sizes")
    parser.single("--replications", values.draws)
    parser.switch("--conditional")
    parser.single("--power", values.power)
    parser.single("--power-of", one_of(values.POWERS, "kind of power"))


def _one_value_each(arguments: Sequence[str]) -> Iterator[str]:
    """`-a .1 .05` as `-a=.1 -a=.05`. A word that is not such a value is the file.

    Without the sign, argparse would take the value of `--missing -99,999` for a flag.
    """
    flag, is_first = None, False
    for word, following in zip(arguments, [*arguments[1:], ""]):
        if flag and (is_first or (_is_another_value(word, flag) and not os.path.isfile(word))):
            yield f"{flag}={word}"
            is_first = False
        elif word in _TAKE_SEVERAL_WORDS and re.match(r"[^-]|-[\d.]", following):
            flag, is_first = word, True
        else:
            flag = None
            yield word


def _is_another_value(word: str, flag: str) -> bool:
    if flag == "--procedure":
        return word in ALL_PROCEDURES
    return values.number_in(word.removesuffix("%")) is not None


def _name(text: str) -> str:
    if not text.strip():
        raise InputError("the name is empty")
    return text


def _names(text: str) -> list[str]:
    """Separated by commas; a name that holds one goes in double quotes."""
    found = re.findall(r'\s*(?:"([^"]*)"|([^,]+))', _name(text.strip(", ")))
    return [name for quoted, bare in found if (name := (quoted or bare).strip())]


def _listed(parse: Callable[[str], Any], separator: str) -> Callable[[str], list[Any]]:
    return lambda text: [parse(part.strip()) for part in re.split(separator, text)]


# An argument parser whose errors are ours, and in which no value is ever ignored.


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str) -> None:
        # The width spares argparse a slow import; the help is written by hand, in usage.py.
        super().__init__(
            prog=command,
            add_help=False,
            allow_abbrev=False,
            formatter_class=lambda prog: argparse.HelpFormatter(prog, width=80),
        )

    @property
    def flags(self) -> list[str]:
        return [flag for action in self._actions for flag in action.option_strings]

    def error(self, message: str) -> NoReturn:
        see = "" if message.endswith("?") else f"; see {self.prog} --help"
        raise InputError(message + see)

    def switch(self, *flags: str) -> None:
        self.add_argument(*flags, action="store_true")

    def single(self, flag: str, parse: Callable[[str], Any], name: str | None = None) -> None:
        self.add_argument(flag, dest=name, action=_Value, const=parse)

    def several(self, flag: str, parse: Callable[[str], list[Any]], name: str) -> None:
        """A flag that may be repeated, and each time may give a list."""
        self.add_argument(flag, dest=name, action=_Value, const=parse, default=[])


class _Value(argparse.Action):
    """Parses with `const`."""

    def __call__(self, _: Any, options: Any, text: Any, flag: str | None = None) -> None:
        try:
            value = self.const(text)
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None
        earlier = getattr(options, self.dest)
        if isinstance(earlier, list | tuple):
            value = [*earlier, *value]
        elif earlier not in (None, value):
            raise InputError(f"{flag} is given twice; keep one")
        setattr(options, self.dest, value)


# The text of --help.


def text_for(options: Options) -> str:
    if not options.help:
        return f"manycorr {__version__}\n"
    return _simulate_help() if options.is_simulation else _help()


def _flag(flag: str, meaning: str) -> str:
    return wrap(meaning, f"  {flag:<20}", " " * 22).rstrip()


def _output(formats: Collection[str]) -> str:
    by_name = [f".{FORMATS[name].extension}" for name in formats if FORMATS[name].is_binary]
    return f"""\
{_flag("--format FORMAT", f"{join_alternatives(formats)}; the name of a {join_alternatives(by_name)} file chooses it")}
  -o FILE             write to a file; --force replaces one
  -P QUEUE            print through CUPS; --raw sends CR LF, unfiltered
"""


def _help() -> str:
    reports = "\n".join(f"    {name:<18}{report.about}" for name, report in REPORTS.items())
    tables = [name for name, report in REPORTS.items() if report.takes_one_procedure]
    procedures = (
        f"any for compare (all), one for {join_alternatives(tables)} (holm): {', '.join(PROCEDURES)}; "
        f"by resampling, if named: {', '.join(RESAMPLING)}"
    )
    return f"""\
Test many correlations at once, by the multistage Bonferroni procedure.

  manycorr                                  the 1988 dialogue
  manycorr --sample larzelere -o 1988.pdf   the 1988 printout of its sample
  manycorr study.sav -o table.docx          an APA table, with corrected stars
  manycorr matrix.csv -n 85 -P office       a matrix, tested and printed
  manycorr data.xlsx --report compare       adjusted p values of raw data
  manycorr simulate matrix.csv --power .8   plan n (see simulate --help)

Input
  FILE, -             a list, a table (also in a document) or raw data; -: stdin
{_flag("--sample NAME", ", ".join(SAMPLES))}
  -m M, -n N          number of correlations, sample size
  --family-size M     M were tested, though only some are given
{_flag("--shape SHAPE", join_alternatives(SHAPES) + " (default: detected)")}
  --table K           the K-th table; --sheet NAME; --triangle {"|".join(TRIANGLES)}
  --header K          raw data: the row of names, or 0; --missing CODE,CODE
  --listwise          raw data: drop incomplete rows (default: pairwise)
  --columns A,B       only these: names, numbers, q*, q1:q9; or --exclude A,B
  --against X,Y       test each of the others against these only
  --by GROUP          every pair within each group, as one family

Test
{_flag("--coefficient KIND", join_alternatives(COEFFICIENTS) + ": to compute, or as given")}
  --control A,B       partial correlations; --controlled Q: they are given so
{_flag("--alternative SIDE", join_alternatives(ALTERNATIVES))}
  -a ALPHA ...        familywise alphas (.05, or the usual stars of a table)
  --exact             exact quantiles instead of the 1988 arithmetic
{_flag("--procedure NAME", procedures)}
  --resamples B       how many ({DEFAULT_DRAWS:,}); --seed S repeats a run
  --intervals         simultaneous confidence intervals (compare, table, apa)

Output
  --report REPORT     with --title TEXT for any but the first
{reports}
{_output(FORMATS)}\
  --help, --version

In the dialogue, a flag answers its question. Exit status: 0 delivered, 1 a
device failed or a library is missing, 2 bad input or flags.
"""


def _simulate_help() -> str:
    return f"""\
Error rates, power and sample size of the procedures, by simulation.

  manycorr simulate --variables 6 -n 50             six unrelated variables
  manycorr simulate --sample 6-3 -n 40 80 160       power against n
  manycorr simulate expected.csv --power .8 --procedure holm

Population
  FILE, -             a correlation matrix, with 0 where there is no relation
  --variables K       K uncorrelated variables
  --sample NAME       Bowarnkitiwong's 4-0, 4-1, 4-2, 4-3, 6-0, 6-1, 6-3, 6-5
                      (variables, true correlations); larzelere-19; cable,
                      mayer-gavin
  --columns A,B       only these: names, numbers, q*, q1:q9; or --exclude A,B
  --against X,Y       test each of the others against these only
  {", ".join(f"--{flag}" for flag in FILE_FLAGS)}
                      as in manycorr --help

Study
  -n N ...            sample sizes
  --power P           find the smallest n with this power
  --power-of KIND     to detect all (default), any, or the average true one
  -a ALPHA ...        familywise alphas (.05)
{_flag("--procedure NAME", f"{', '.join(PROCEDURES)}; repeat for several (default: all)")}
  --replications R    how many samples ({DEFAULT_DRAWS:,}); --seed S repeats a run
  --conditional       also the rate of each error, given another

Output
  --title TEXT        the title of the report
{_output(SIMULATION.layouts)}\
  --help, --version
"""
