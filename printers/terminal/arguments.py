"""Parsing the command line into `Options`. No flag or value is ever ignored."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from familywise import sources, values
from familywise.errors import InputError
from familywise.stats.procedures import ALL_PROCEDURES
from printers.terminal.conflicts import check_conflicts
from printers.terminal.flags import FLAGS, SIMULATE, TEST, list_flags
from printers.terminal.options import Options

_TAKE_SEVERAL_WORDS = ("-n", "-a", "--procedure", "--missing")
_STARTS_A_VALUE = r"[^-]|-[\d.]"  # anything but a flag; -99 is a value
_MISSPELLING_SIMILARITY = 0.8  # stricter than difflib's default, as all flags start alike


def parse_arguments(arguments: Sequence[str]) -> Options:
    """Return the options that the command line gives, or raise InputError."""
    options = Options()
    options.arguments = arguments
    if arguments and arguments[0] == "simulate":
        options.command = SIMULATE
        arguments = arguments[1:]
    parser = _Parser(options.command)
    _, unknown = parser.parse_known_args(list(_attach_values(arguments)), options)
    if unknown:
        parser.error(_explain_unknown(unknown, options.command))
    options.procedures = list(dict.fromkeys(options.procedures))
    if not (options.help or options.version):
        options = add_study_file(options)
        check_conflicts(options)
    return options


def add_study_file(options: Options) -> Options:
    """Return the options with those of the study file, if the source is one."""
    path = sources.find_sample(options.sample) if options.sample else options.file
    if not path or not sources.is_study_file(path):
        return options
    from printers.terminal.study_options import add_study

    return add_study(options, path, options.sample)


class _Parser(argparse.ArgumentParser):
    """A parser of one command's flags, which raises InputError where argparse would exit."""

    def __init__(self, command: str) -> None:
        super().__init__(
            prog=command,
            add_help=False,
            allow_abbrev=False,
            # A fixed width spares argparse a slow import. Our help is in help_text.py.
            formatter_class=lambda prog: argparse.HelpFormatter(prog, width=80),
        )
        for attribute, flag in FLAGS.items():
            if command not in flag.commands:
                continue
            if attribute == "file":
                self.add_argument(attribute, nargs="?")
            else:
                word_count = None if flag.parse else 0
                self.add_argument(*flag.names, dest=attribute, action=_StoreFlag, nargs=word_count)

    def error(self, message: str) -> NoReturn:
        if message.endswith("?"):  # A suggestion needs no pointer to the help.
            raise InputError(message)
        raise InputError(f"{message}. See {self.prog} --help")


class _StoreFlag(argparse.Action):
    """Checks a flag's value and stores it. A second, different value is an error."""

    def __call__(self, _: Any, options: Any, text: Any, name: str | None = None) -> None:
        flag = FLAGS[self.dest]
        try:
            value: Any = flag.parse(text) if flag.parse else True
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        earlier = vars(options)[self.dest]
        if flag.repeats:
            value = [*earlier, *value]
        elif flag.parse and earlier not in (None, value):
            raise InputError(f"{name} is given twice. Keep one")
        vars(options)[self.dest] = value
        options.given_flags.add(name)


def _attach_values(arguments: Sequence[str]) -> Iterator[str]:
    """Rewrite `-a .1 .05` as `-a=.1 -a=.05`. A word that is no such value is the file.

    Without the equals sign, argparse would take the value of `--missing -99,999` for a flag.
    """
    flag = None
    is_first_value = False
    for word, next_word in zip(arguments, [*arguments[1:], ""]):
        if flag and (is_first_value or _is_another_value(word, flag)):
            yield f"{flag}={word}"
            is_first_value = False
        elif word in _TAKE_SEVERAL_WORDS and re.match(_STARTS_A_VALUE, next_word):
            flag = word
            is_first_value = True
        else:
            flag = None
            yield word


def _is_another_value(word: str, flag: str) -> bool:
    if os.path.isfile(word):
        return False
    if flag == "--procedure":
        return word in ALL_PROCEDURES
    return values.find_number(word.removesuffix("%")) is not None


def _explain_unknown(unknown: Sequence[str], command: str) -> str:
    """Return the error for words that the command does not take, with a hint if there is one."""
    names = [word.partition("=")[0] for word in unknown]
    if command == SIMULATE:
        for name in names:
            if name in list_flags(TEST):
                return f"{name} does not apply to simulate"
    message = f"unrecognized arguments: {' '.join(unknown)}"
    if command == TEST and set(names) & {"simulate", *list_flags(SIMULATE)}:
        return f"{message}. To simulate, start with: manycorr simulate"
    unknown_flags = [name for name in names if name.startswith("-")]
    if not unknown_flags:
        return f"{message}. Give one file, in quotes if it has a space"
    import difflib

    close = difflib.get_close_matches(
        unknown_flags[0], list_flags(command), n=1, cutoff=_MISSPELLING_SIMILARITY
    )
    return f"{message}. Did you mean {close[0]}?" if close else message
