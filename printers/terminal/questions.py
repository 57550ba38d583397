"""The questions of the dialogue, in the listing's words, with the answers that each takes."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from familywise import values
from familywise.errors import InputError
from familywise.limits import MAX_CORRELATIONS
from familywise.messages import format_count, quote
from familywise.tables.lists import parse_typed_coefficients
from printers.terminal.keyboard import Question

Value = TypeVar("Value")

MONITOR = 1
_ESCAPED_CHARACTER = r"\\(.)"
_WINDOWS_QUOTED = r"""(?:& )?(['"])(.*)\1"""  # PowerShell writes & 'it''s.csv'
_WORD = r"[^\W\d_]{4}"  # four letters, so that NA or an exponent is none
_LINE_BREAKS_IN_A_TABLE = 2  # at least: after a header and a first row


def _allow_empty(parse: Callable[[str], Value]) -> Callable[[str], Value | None]:
    """Return a parser that gives None for an empty answer."""
    return lambda text: parse(text) if text else None


def _choice_up_to(most: int) -> Callable[[str], int]:
    """Return a parser of a menu's numbers, from 1."""
    wanted = ", ".join(map(str, range(1, most))) + f" or {most}"

    def parse(text: str) -> int:
        if not text or values.parse_number(text, wanted) not in range(1, most + 1):
            raise InputError(f"type {wanted}")
        return int(values.parse_number(text, wanted))

    return parse


def _parse_path(text: str) -> str:
    """Return the path that was typed. A file dragged into a terminal comes quoted or escaped."""
    if os.path.lexists(text):
        return text
    if sys.platform == "win32":
        return os.path.expanduser(_unquote_for_windows(text))
    return os.path.expanduser(_unquote_for_posix(text))


def _unquote_for_posix(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    if not is_quoted:
        return re.sub(_ESCAPED_CHARACTER, r"\1", text)
    import shlex

    with suppress(ValueError):
        (name,) = shlex.split(text)
        return name
    return text[1:-1]


def _unquote_for_windows(text: str) -> str:
    """Remove the quotes. A backslash stays, as it separates folders there."""
    match = re.fullmatch(_WINDOWS_QUOTED, text)
    if not match:
        return text
    mark, name = match.groups()
    return name.replace(mark + mark, mark)


def _parse_needed_n(text: str) -> int:
    if not text:
        raise InputError("the sample size is needed. Give the number of cases, 3 or more")
    return values.parse_sample_size(text)


def make_count_question(family_size: int | None) -> Question[int | None]:
    """Line 20: the question for m, which cannot exceed a --family-size."""
    return Question(
        "Number of correlations ",
        _allow_empty(
            lambda text: values.parse_whole_number(text, 1, family_size or MAX_CORRELATIONS)
        ),
        "How many are tested together. Enter alone: count them for me.",
    )


SAMPLE_SIZE = Question(  # 30
    "Sample size ",
    _allow_empty(values.parse_sample_size),
    "The number of cases, 3 or more. Enter alone: the data's own n, if it has one.",
)
NEEDED_SAMPLE_SIZE = Question("Sample size ", _parse_needed_n, "The number of cases, 3 or more.")
SOURCE = Question(  # 40
    "  (1) Data statements, (2) Disk file, (3) Keyboard ",
    _choice_up_to(3),
    "1: the 15 values of 1988.  2: a list, a table or raw data.  3: type them.",
    lead="Do you want to enter the coefficients from:",
)
DEVICE = Question(  # 45
    "  (1) Monitor or (2) Printer ",
    _choice_up_to(2),
    "1: this screen, a stage at a time.  2: a print queue, a file or a pipe.",
    lead="Do you want to direct output to:",
)
FILE_NAME = Question(  # 70
    "Prepare disk drive, and enter File Name ",
    _parse_path,
    "A list, a table or raw data. Tab completes the name.",
    completions=tuple,
)
ALPHA = Question(  # 130
    "Familywise alpha level (e.g., .05) ",
    lambda text: values.parse_level(text) if text else values.USUAL_ALPHA,
    "The risk of any false positive in the family, as .05 or 5%. Enter alone: .05.",
)
REPEAT = Question(  # 320
    "Repeat with another familywise alpha level (Y/N) ",
    lambda text: text.lower() not in ("n", "no"),
    "Y: another alpha.  N: finish, and print what is still to be printed.",
    answer_at_end="N",
)


def make_report_file_question(extension: str) -> Question[str]:
    def parse(text: str) -> str:
        if not text:
            raise InputError(f"type a file name, such as report.{extension}")
        return _parse_path(text)

    hint = f"Such as report.{extension}. Tab completes."
    return Question("File name for the report ", parse, hint, completions=tuple)


REPLACE = Question(
    "Replace it (Y/N) ", lambda text: text.lower() in ("y", "yes"), "Only Y replaces the file."
)


def make_coefficient_question(
    given: int, m: int | None, family_size: int | None
) -> Question[list[float]]:
    """Line 90: the question after `given` coefficients. With no m, an empty line ends them."""

    def parse(text: str) -> list[float]:
        try:
            typed = parse_typed_coefficients(text)
        except InputError as error:
            if text.count("\n") < _LINE_BREAKS_IN_A_TABLE or not re.search(_WORD, text):
                raise
            raise InputError(
                f"{error}. For a table with names, press Ctrl-C and paste it into: manycorr -"
            ) from None
        ends_the_list = not text and not m and given > 0
        if not typed and not ends_the_list:
            raise InputError("a correlation is needed. Give one from -1 to 1")
        most = m or family_size
        if most and given + len(typed) > most:
            raise InputError(
                f"{quote(text)} is {format_count(len(typed), 'value')}, "
                f"with only {most - given} of {most} still to come"
            )
        return typed

    end = f"{m - given} to come." if m else "An empty line ends the list."
    return Question(
        f"Correlation No. {given + 1} ", parse, f"One, several, or paste a column. {end}"
    )


def make_printer_question(default: str, queues: Callable[[], Sequence[str]]) -> Question[str]:
    """Line 106: the question for the printer. `default` says what Enter alone does."""
    hint = f"Enter: {default}. Or type a queue, or a file: report.txt, report.pdf."
    return Question("Prepare printer, and press <ENTER>", _parse_path, hint, completions=queues)
