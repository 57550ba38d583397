"""Getting the family from the user: by the dialogue's questions, or by the flags."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from typing import BinaryIO

from familywise import extras, sources
from familywise.errors import CountError, InputError, MissingLibraryError, NothingToTestError
from familywise.family import Family, set_sample_size
from familywise.messages import make_printable
from familywise.parsed import Pairs, SourceInfo
from printers import devices
from printers.terminal import console, progress, questions, stdin
from printers.terminal.conflicts import change_options
from printers.terminal.keyboard import GoBack, Keyboard
from printers.terminal.options import Options

_PASTE_REQUEST = f"type or paste the input, then press {stdin.END_KEYS} on an empty line"

ReadSource = Callable[[Keyboard, Options, int | None], Family]  # The last argument is m.


def open_keyboard() -> Keyboard:
    """Return a keyboard with line editing if the terminal can do that, or else a plain one."""
    if not console.can_edit():
        return Keyboard()
    from printers.terminal.editing import EditingKeyboard

    return EditingKeyboard()


def ask_for_source(keyboard: Keyboard, options: Options) -> ReadSource:
    """Line 40: return the function that reads the coefficients from where the user says."""
    readers = {1: read_data_statements, 2: read_disk_file, 3: TypedCoefficients().read}
    while True:
        read_source = readers[keyboard.ask(questions.SOURCE)]
        if read_source is read_disk_file or not options.flags_that_need_a_file:
            return read_source
        console.error(f"{options.flags_that_need_a_file[0]} applies only to a disk file. Type 2")


def read_data_statements(keyboard: Keyboard, options: Options, m: int | None) -> Family:
    """Line 60: return the first m of the listing's own coefficients."""
    while True:
        family_options = options.make_family_options(m)
        try:
            return sources.load_sample(
                "larzelere", options.read_options, family_options, "the data statements"
            )
        except CountError as error:
            console.error(error)
            m = keyboard.ask(questions.make_count_question(options.family_size))


def read_disk_file(keyboard: Keyboard, options: Options, m: int | None) -> Family:
    """Lines 70-80: ask for a file's name until one can be read."""
    short_file = None  # the last file that held fewer than m values
    while True:
        path = keyboard.ask(questions.FILE_NAME)
        try:
            if path:
                return _read_named_file(path, keyboard, options, m)
            if short_file:
                return _read_named_file(short_file, keyboard, options, None)
            raise InputError("type the name of a file")
        except CountError as error:
            console.error(f"{error}. Name another file, or press Enter to test those")
            short_file = path
        except InputError as error:
            console.error(error)


def _read_named_file(path: str, keyboard: Keyboard, options: Options, m: int | None) -> Family:
    """Read a file. A list is cut at m, as in 1988. A table never is, so m is asked for again."""
    options.disk_file = path
    for_file = options
    if sources.is_study_file(path):
        from printers.terminal.study_options import add_study

        for_file = change_options(add_study(options, path))
    while True:
        try:
            family = _read_file(path, for_file, m)
            vars(options).update(vars(for_file))  # The rest of the dialogue follows a study.
            return family
        except CountError as error:
            if not error.is_table:
                raise
            console.error(f"{error}. Press Enter to test them all")
            m = keyboard.ask(questions.make_count_question(options.family_size))


class TypedCoefficients:
    """Line 90: the coefficients that are typed at the keyboard."""

    def __init__(self) -> None:
        self._r: list[float] = []

    def read(self, keyboard: Keyboard, options: Options, m: int | None) -> Family:
        """Ask until there are m or, with no m, until an empty line.

        A second call means that the user went back from a later question, and asks for the last
        coefficient again.
        """
        r = self._r
        if r:
            r.pop()
        while len(r) != m:
            keyboard.can_go_back = bool(r) and console.person_is_typing()
            question = questions.make_coefficient_question(len(r), m, options.family_size)
            try:
                typed = keyboard.ask(question)
            except GoBack:
                r.pop()
                continue
            if not typed:
                break
            r += typed
        keyboard.can_go_back = console.person_is_typing()
        pairs = Pairs(SourceInfo("list", "a list"), list(r))
        return sources.build_family(pairs, options.make_family_options(None), "the keyboard")


def require_libraries(options: Options) -> None:
    """Raise MissingLibraryError if the report lacks a library, naming the file's needs too.

    Otherwise the user would install one set of libraries only to be told of another.
    """
    if all(map(extras.is_installed, options.libraries)):
        return
    feature, libraries = options.reason_for_libraries, options.libraries
    if options.file and os.path.isfile(options.file):
        try:
            read_from_flags(options)
        except MissingLibraryError as error:
            if not set(error.modules) <= set(libraries):
                feature = f"{feature} from {options.file}"
                libraries = [*libraries, *error.modules]
        except InputError:
            pass  # The run will report it, once it has its libraries.
    extras.require(feature, *libraries)


def read_from_flags(options: Options) -> Family:
    """Return the family that the command line names: a file, a sample or standard input."""
    family_options = options.make_family_options(options.m)
    if options.variables:
        return sources.make_uncorrelated_family(options.variables, family_options)
    if options.sample and options.study:
        return sources.load_study(
            options.study, options.read_options, family_options, options.sample
        )
    if options.sample:
        return sources.load_sample(options.sample, options.read_options, family_options)
    if options.file != "-":
        return _read_file(options.file or "", options, options.m)
    stream: BinaryIO
    if console.person_is_typing():
        stream = io.BytesIO(open_keyboard().read_paste(_PASTE_REQUEST))
    else:
        stream = stdin.open_stream()
    with progress.show_bar("Reading") as advance:
        read_options = options.read_options._replace(progress=advance)
        return _accept_untestable(
            lambda: sources.load_stream(stream, read_options, family_options, "standard input"),
            options,
        )


def _read_file(path: str, options: Options, m: int | None) -> Family:
    return _accept_untestable(lambda: _load_file(path, options, m), options)


def _accept_untestable(load: Callable[[], Family], options: Options) -> Family:
    """Load a family. The report on the input also takes raw data in which nothing can be tested."""
    try:
        return load()
    except NothingToTestError as error:
        empty: Family | None = error.family
        if options.is_testing or not (empty and empty.columns):
            raise
        return empty._replace(notes=(str(error), *empty.notes))


def _load_file(path: str, options: Options, m: int | None) -> Family:
    family_options = options.make_family_options(m)
    if devices.is_terminal_path(path):
        console.note(_PASTE_REQUEST)
        with open(path, "rb") as terminal:
            typed = io.BytesIO(stdin.read_typed(terminal))
        return sources.load_stream(typed, options.read_options, family_options, path)
    with progress.show_bar("Reading") as advance:
        read_options = options.read_options._replace(progress=advance)
        if options.study:
            source = make_printable(path)
            return sources.load_study(options.study, read_options, family_options, source)
        return sources.load_file(path, read_options, family_options)


def settle_sample_size(family: Family, n: int | None, keyboard: Keyboard | None) -> Family:
    """Return the family with n. If nothing gives one, ask for it where there is a keyboard."""
    if keyboard and not n and not family.n:
        console.note(f"no sample size came with {family.source}")
        n = keyboard.ask(questions.NEEDED_SAMPLE_SIZE)
    return set_sample_size(family, n) if n else family
