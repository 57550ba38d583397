"""Getting the family from the user: by the dialogue's questions, or by the flags."""

from __future__ import annotations

import io
from collections.abc import Callable

from familywise import sources
from familywise.errors import CountError, InputError
from familywise.family import Family, with_n
from familywise.parsed import Pairs, SourceInfo
from familywise.sources import family_of
from printers import devices
from printers.terminal import console, progress, questions, stdin
from printers.terminal.keyboard import Keyboard, the_keyboard
from printers.terminal.options import Options

_REQUEST = f"type or paste the input, then press {stdin.END_KEYS} on an empty line"


def ask_for_source(
    keyboard: Keyboard, options: Options
) -> Callable[[Keyboard, Options, int | None], Family]:
    """Line 40."""
    while True:
        source = (from_data_statements, from_disk_file, from_keyboard)[
            keyboard.ask(questions.SOURCE) - 1
        ]
        if source is from_disk_file or not options.flag_that_needs_a_file:
            return source
        console.error(f"{options.flag_that_needs_a_file} applies only to a disk file; type 2")


def from_data_statements(keyboard: Keyboard, options: Options, m: int | None) -> Family:
    """Line 60."""
    while True:
        try:
            return sources.from_sample(
                "larzelere", options.reading, options.design(m), "the data statements"
            )
        except CountError as error:
            console.error(error)
            m = keyboard.ask(questions.count(options.family_size))


def from_disk_file(keyboard: Keyboard, options: Options, m: int | None) -> Family:
    """Lines 70-80."""
    short_file = None
    while True:
        path = keyboard.ask(questions.FILE_NAME)
        try:
            if not path and not short_file:
                raise InputError("type the name of a file")
            options.disk_file = name = path or short_file or ""
            return _with_its_own_count(name, keyboard, options, m if path else None)
        except CountError as error:
            console.error(f"{error}; name another file, or press Enter to test those")
            short_file = path
        except InputError as error:
            console.error(error)


def _with_its_own_count(path: str, keyboard: Keyboard, options: Options, m: int | None) -> Family:
    """A list is cut at m, as in 1988. A table never is, so then m is asked for again."""
    while True:
        try:
            return _from_file(path, options, m)
        except CountError as error:
            if not error.is_table:
                raise
            console.error(f"{error}; press Enter to test them all")
            m = keyboard.ask(questions.count(options.family_size))


def from_keyboard(keyboard: Keyboard, options: Options, m: int | None) -> Family:
    """Line 90."""
    r: list[float] = []
    while len(r) != m and (
        typed := keyboard.ask(questions.coefficients(len(r), m, options.family_size))
    ):
        r += typed
    return family_of(Pairs(SourceInfo("list", "a list"), r), options.design(None), "the keyboard")


def from_flags(options: Options) -> Family:
    reading, design = options.reading, options.design(options.m)
    if options.variables:
        return sources.uncorrelated(options.variables, design)
    if options.sample:
        return sources.from_sample(options.sample, reading, design)
    if options.file != "-":
        return _from_file(options.file or "", options, options.m)
    is_typed = console.person_is_typing()
    stream = io.BytesIO(the_keyboard().pasted(_REQUEST)) if is_typed else stdin.stream()
    with progress.shown("Reading") as advance:
        reading = reading._replace(progress=advance)
        return sources.from_stream(stream, reading, design, "standard input")


def _from_file(path: str, options: Options, m: int | None) -> Family:
    reading, design = options.reading, options.design(m)
    if devices.path_is_terminal(path):
        console.note(_REQUEST)
        with open(path, "rb") as terminal:
            return sources.from_stream(io.BytesIO(stdin.typed(terminal)), reading, design, path)
    with progress.shown("Reading") as advance:
        return sources.from_file(path, reading._replace(progress=advance), design)


def completed(family: Family, n: int | None, keyboard: Keyboard | None) -> Family:
    """With its sample size, which is asked for if there is a keyboard to ask at."""
    if keyboard and not (n or family.n):
        console.note(f"no sample size came with {family.source}")
        n = keyboard.ask(questions.NEEDED_SAMPLE_SIZE)
    return with_n(family, n) if n else family
