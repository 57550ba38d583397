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
from familywise.tables.lists import typed_coefficients
from printers.terminal.keyboard import Question

Value = TypeVar("Value")

MONITOR = 1


def _or_none(parse: Callable[[str], Value]) -> Callable[[str], Value | None]:
    return lambda text: parse(text) if text else None


def _choice(most: int) -> Callable[[str], int]:
    wanted = ", ".join(map(str, range(1, most))) + f" or {most}"

    def parse(text: str) -> int:
        if not text or values.number(text, wanted) not in range(1, most + 1):
            raise InputError(f"type {wanted}")
        return int(values.number(text, wanted))

    return parse


def _path(text: str) -> str:
    """A file dragged into a terminal arrives as its shell would want it: quoted, or escaped."""
    if os.path.lexists(text):
        return text
    return os.path.expanduser((_from_windows if sys.platform == "win32" else _from_posix)(text))


def _from_posix(text: str) -> str:
    if len(text) < 2 or not text[0] == text[-1] in "'\"":
        return re.sub(r"\\(.)", r"\1", text)
    import shlex

    with suppress(ValueError):
        (name,) = shlex.split(text)
        return name
    return text[1:-1]


def _from_windows(text: str) -> str:
    """There a backslash parts folders, and PowerShell has & 'it''s.csv'."""
    if found := re.fullmatch(r"""(?:& )?(['"])(.*)\1""", text):
        return found[2].replace(found[1] * 2, found[1])
    return text


def _needed_n(text: str) -> int:
    if not text:
        raise InputError("the sample size is needed; give the number of cases, 3 or more")
    return values.sample_size(text)


def count(family_size: int | None) -> Question[int | None]:
    """Line 20."""
    return Question(
        "Number of correlations ",
        _or_none(lambda text: values.whole_number(text, 1, family_size or MAX_CORRELATIONS)),
        "How many are tested together. Enter alone: count them for me.",
    )


SAMPLE_SIZE = Question(  # 30
    "Sample size ",
    _or_none(values.sample_size),
    "The number of cases, 3 or more. Enter alone: the data's own n, if it has one.",
)
NEEDED_SAMPLE_SIZE = Question("Sample size ", _needed_n, "The number of cases, 3 or more.")
SOURCE = Question(  # 40
    "  (1) Data statements, (2) Disk file, (3) Keyboard ",
    _choice(3),
    "1: the 15 values of 1988.  2: a list, a table or raw data.  3: type them.",
    lead="Do you want to enter the coefficients from:",
)
DEVICE = Question(  # 45
    "  (1) Monitor or (2) Printer ",
    _choice(2),
    "1: this screen, a stage at a time.  2: a print queue, a file or a pipe.",
    lead="Do you want to direct output to:",
)
FILE_NAME = Question(  # 70
    "Prepare disk drive, and enter File Name ",
    _path,
    "A list, a table or raw data. Tab completes the name.",
    names=tuple,
)
ALPHA = Question(  # 130
    "Familywise alpha level (e.g., .05) ",
    lambda text: values.level(text) if text else 0.05,
    "The risk of any false positive in the family, as .05 or 5%. Enter alone: .05.",
)
REPEAT = Question(  # 320
    "Repeat with another familywise alpha level (Y/N) ",
    lambda text: text.lower() not in ("n", "no"),
    "Y: another alpha.  N: finish, and print what is still to be printed.",
    at_end="N",
)


def report_file(extension: str) -> Question[str]:
    def parse(text: str) -> str:
        if not text:
            raise InputError(f"type a file name, such as report.{extension}")
        return _path(text)

    hint = f"Such as report.{extension}. Tab completes."
    return Question("File name for the report ", parse, hint, names=tuple)


REPLACE = Question(
    "Replace it (Y/N) ", lambda text: text.lower() in ("y", "yes"), "Only Y replaces the file."
)


def coefficients(given: int, m: int | None, family_size: int | None) -> Question[list[float]]:
    """Line 90. Without an m, an empty line ends the list."""

    def parse(text: str) -> list[float]:
        try:
            typed = typed_coefficients(text)
        except InputError as error:
            if text.count("\n") < 2 or not re.search(r"[^\W\d_]{4}", text):
                raise
            raise InputError(
                f"{error}. For a table with names, press Ctrl-C and paste it into: manycorr -"
            ) from None
        if not typed and (m or not given or text):
            raise InputError("a correlation is needed; give one from -1 to 1")
        if (most := m or family_size) and given + len(typed) > most:
            raise InputError(
                f"{quote(text)} is {format_count(len(typed), 'value')}, "
                f"with only {most - given} of {most} still to come"
            )
        return typed

    end = f"{m - given} to come." if m else "An empty line ends the list."
    return Question(
        f"Correlation No. {given + 1} ", parse, f"One, several, or paste a column. {end}"
    )


def printer(default: str, queues: Callable[[], Sequence[str]]) -> Question[str]:
    """Line 106."""
    hint = f"Enter: {default}. Or type a queue, or a file: report.txt, report.pdf."
    return Question("Prepare printer, and press <ENTER>", _path, hint, names=queues)
