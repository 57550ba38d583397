"""The command line: its flags, and which of them go together."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from familywise import values
from familywise.errors import InputError
from familywise.samples import SAMPLES
from familywise.words import one_of


class Options(argparse.Namespace):
    """The flags. One that was not given is None, False or empty."""

    help: bool
    version: bool
    file: str | None
    sample: str | None
    m: int | None
    n: int | None
    alphas: list[float]
    output: str | None
    queue: str | None
    raw: bool
    force: bool

    @property
    def is_dialogue(self) -> bool:
        return self.file is None and self.sample is None


def parse(arguments: Sequence[str]) -> Options:
    parser = _Parser()
    parser.add_argument("file", nargs="?")
    parser.switch("-h", "--help")
    parser.switch("--version")
    parser.single("--sample", one_of(SAMPLES, "sample"))
    parser.single("-m", values.count)
    parser.single("-n", values.sample_size)
    parser.several("-a", values.alpha, "alphas")
    parser.single("-o", lambda text: os.path.expanduser(_name(text)), "output")
    parser.single("-P", _name, "queue")
    parser.switch("--raw")
    parser.switch("--force")
    options = parser.parse_args(arguments, Options())
    if options.file is not None and options.sample:
        raise InputError("give either a file or --sample, not both")
    if options.force and not options.output and (options.queue or not options.is_dialogue):
        raise InputError("--force applies only to -o FILE")
    return options


def _name(text: str) -> str:
    if not text:
        raise InputError("the name is empty")
    return text


class _Parser(argparse.ArgumentParser):
    def __init__(self) -> None:
        # The width spares argparse a slow import; the help is written by hand, in usage.py.
        super().__init__(
            add_help=False,
            allow_abbrev=False,
            formatter_class=lambda prog: argparse.HelpFormatter(prog, width=80),
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see manycorr --help")

    def switch(self, *flags: str) -> None:
        self.add_argument(*flags, action="store_true")

    def single(self, flag: str, parse: Callable[[str], Any], name: str | None = None) -> None:
        self.add_argument(flag, dest=name, action=_Value, const=parse)

    def several(self, flag: str, parse: Callable[[str], Any], name: str) -> None:
        self.add_argument(flag, dest=name, action=_Value, const=parse, default=[])


class _Value(argparse.Action):
    """Parses with `const`. A second value would be ignored unless the flag takes several."""

    def __call__(self, _: Any, options: Any, text: Any, flag: str | None = None) -> None:
        try:
            value = self.const(text)
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None
        earlier = getattr(options, self.dest)
        if isinstance(earlier, list):
            value = [*earlier, value]
        elif earlier not in (None, value):
            raise InputError(f"{flag} is given twice; keep one")
        setattr(options, self.dest, value)
