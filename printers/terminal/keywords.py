"""The keywords of `manycorr.analyze`, which are the command's flags in Python's spelling."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from familywise import values
from familywise.errors import InputError, MissingLibraryError
from familywise.messages import suggest_names
from printers.terminal.arguments import add_study_file
from printers.terminal.conflicts import check_conflicts
from printers.terminal.flags import FLAGS, TEST, Flag
from printers.terminal.options import Options

# These choose a device or a dialogue. In Python, `Result.save` takes their place.
_COMMAND_ONLY = ("file", "-o", "-P", "--raw", "--format", "--guide", "--completion", "--version")
# The items of a list given for one of these are names, and may hold commas.
_NAME_LISTS = ("columns", "exclude", "against", "control", "missing")
_TAKE_NAMES = (*_NAME_LISTS, "by", "sheet")

_FLAG_IN_MESSAGE = re.compile(
    r"""(?<![\w'"-])(?P<flag>--[a-z]+(?:-[a-z]+)*|-[nma]\b)"""
    r"""(?:(?P<joint>[= ])(?P<word>'[^']*'|[^\s;:()]*[^\s;:(),.]))?"""
)
_END_OF_ADVICE = re.compile(r"$|[;,.)]| or ")
_PLACEHOLDER = re.compile(r"[A-Z]+")  # such as the K of --table K


def _name_keyword(flag: Flag) -> str:
    name = flag.names[-1]
    return "alpha" if name == "-a" else name.lstrip("-").replace("-", "_")


# Each keyword, and the attribute of `Options` that holds its value.
_ATTRIBUTES = {
    _name_keyword(flag): attribute
    for attribute, flag in FLAGS.items()
    if TEST in flag.commands and flag.names[0] not in (*_COMMAND_ONLY, "-h")
}
_KEYWORDS_BY_FLAG = {FLAGS[attribute].names[0]: name for name, attribute in _ATTRIBUTES.items()}
KEYWORDS = [name for name in _ATTRIBUTES if name != "force"]  # `force` belongs to `Result.save`.


def parse_keywords(source: object, keywords: Mapping[str, Any]) -> Options:
    """Return the options that the command would have, given these flags and this source."""
    options = Options()
    for name, value in keywords.items():
        if name not in KEYWORDS:
            raise TypeError(f"analyze() has no keyword {name!r}. {suggest_names(name, KEYWORDS)}")
        if value is None or value is False:
            continue
        attribute = _ATTRIBUTES[name]
        try:
            vars(options)[attribute] = _parse_value(name, FLAGS[attribute], value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        options.given_flags.add(FLAGS[attribute].names[0])

    if (source is None) == (options.sample is None):
        raise InputError("give either a source, such as a DataFrame or a path, or a sample")
    if isinstance(source, str | os.PathLike):
        options.file = os.fspath(source)
    elif source is not None:
        options.file = ""  # A table in memory has no name, but must not start the dialogue.
    options = _switch_off(add_study_file(options), keywords)
    options = options.copy_with(given_report=options.given_report or "apa", given_format="text")
    check_conflicts(options)
    return options


def _switch_off(options: Options, keywords: Mapping[str, Any]) -> Options:
    """Return the options without the switches that are given as False, which a study may set."""
    for name, value in keywords.items():
        attribute = _ATTRIBUTES[name]
        if value is False and FLAGS[attribute].parse is None:
            given_flags = options.given_flags - set(FLAGS[attribute].names)
            options = options.copy_with(given_flags=given_flags, **{attribute: False})
    return options


def _parse_value(name: str, flag: Flag, value: Any) -> Any:
    """Check a keyword's value with the parser of its flag."""
    if flag.parse is None:
        if value is not True:
            raise InputError(f"give True or False, not {value!r}")
        return True
    is_several = isinstance(value, Iterable) and not isinstance(value, str)
    if not is_several:
        return flag.parse(str(value))
    if not flag.repeats:
        raise InputError("give one value, not several")
    if name in _NAME_LISTS:
        return [str(item) for item in value]
    return list(dict.fromkeys(parsed for item in value for parsed in flag.parse(str(item))))


@contextmanager
def name_keywords_in_errors() -> Iterator[None]:
    """Make an error from the block speak of keywords, and not of flags."""
    try:
        yield
    except InputError as error:
        error.args = (respell_flags(str(error)),)
        raise
    except MissingLibraryError as error:
        cause, separator, command = str(error).partition(". Run: ")
        error.args = (respell_flags(cause) + separator + command,)
        error.msg = error.args[0]  # An ImportError shows this, and not its arguments.
        raise


def respell_flags(message: str) -> str:
    """Return a message with its flags as keywords: `--shape raw` becomes `shape="raw"`."""
    position = 0
    while match := _FLAG_IN_MESSAGE.search(message, position):
        keyword = _KEYWORDS_BY_FLAG.get(match["flag"])
        if keyword is None:
            position = match.end("flag")
            continue
        value = _spell_value(keyword, match)
        if value:
            spelled, end = f"{keyword}={value}", match.end()
        elif FLAGS[_ATTRIBUTES[keyword]].parse is None:
            spelled, end = f"{keyword}=True", match.end("flag")
        else:
            spelled, end = f"{keyword}=", match.end("flag")
        message = message[: match.start()] + spelled + message[end:]
        position = match.start() + len(spelled)
    return message


def _spell_value(keyword: str, match: re.Match[str]) -> str | None:
    """Return the word after a flag as Python, or None if it is only the sentence's next word."""
    flag = FLAGS[_ATTRIBUTES[keyword]]
    word = match["word"]
    if not word or flag.parse is None:
        return None
    if word in flag.choices:
        return f'"{word}"'
    if keyword not in _TAKE_NAMES:
        is_value = values.find_number(word) is not None or _PLACEHOLDER.fullmatch(word)
        return word if is_value else None
    is_quoted = word.startswith("'")
    ends_the_advice = _END_OF_ADVICE.match(match.string, match.end())
    if not (match["joint"] == "=" or is_quoted or ends_the_advice):
        return None
    word = word.strip("'")
    if keyword not in _NAME_LISTS:
        return f'"{word}"'
    return "[" + ", ".join(f'"{name}"' for name in flag.parse(word)) + "]"
