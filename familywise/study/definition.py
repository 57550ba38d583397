"""Read a study file, and check all that can be checked without its data.

The file may come from anyone. It can name one data file to read, and nothing in it is run.
"""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

from familywise import limits, values
from familywise.errors import InputError
from familywise.formats import decoding
from familywise.messages import make_printable, quote, suggest_names
from familywise.study import settings
from familywise.study.rules import Rule, parse_rule

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT = 1  # the newest that this release reads
MAX_STUDY_BYTES = 1_000_000  # A study of a thousand variables needs a tenth of this.
MAX_RULES = 1000
_MAX_NUMBER = 1e100  # The squares of sums of such numbers still fit in a double.
# Python's TOML parser needs time and memory by the square of the parts of a dotted key.
_MAX_DOTS_IN_A_LINE = 2000

_STUDY_KEYS = ("format", "data", "keep", "drop", "options", "answers", "variables")
_METHODS = ("column", "mean", "sum")
_VARIABLE_KEYS = (*_METHODS, "missing", "answers", "other", "range", "reverse", "min_items")
_RULE_EXAMPLE = '["age >= 18"]'
_ITEMS_EXAMPLE = '["q1", "q4:q9"]'


class VariableDefinition(NamedTuple):
    """One `[variables.NAME]` table. In `answers` and `other`, NaN stands for "missing"."""

    name: str
    method: str  # "column", "mean" or "sum"
    items: Sequence[str]  # names, patterns and ranges, as typed
    missing: Sequence[float | str] = ()
    answers: Mapping[str, float] | None = None
    other: float | None = None
    range: tuple[float, float] | None = None
    reverse: Sequence[str] = ()
    min_items: int | None = None

    def format_key(self, key: str) -> str:
        """Return the full name of one of its keys, such as `variables."Job strain".range`."""
        return f"{_format_key('variables', self.name)}.{key}"


class Study(NamedTuple):
    """The contents of a study file."""

    data: str  # the path of the data file, as it can be opened from the current folder
    rules: Sequence[Rule] = ()  # those of `keep` first
    variables: Sequence[VariableDefinition] = ()
    settings: Mapping[str, settings.Setting] = {}  # `[options]`, by the flag's name
    keywords: Mapping[str, Any] = {}  # those of them that `read_family` takes, parsed


def read_study(stream: BinaryIO, folder: str) -> Study:
    """Return the study in an open file, which lies in `folder`."""
    data = stream.read(MAX_STUDY_BYTES + 1)
    if len(data) > MAX_STUDY_BYTES:
        raise InputError(
            f"a study file may have at most {MAX_STUDY_BYTES // 10**6} MB. "
            "If this is data, give it another extension"
        )
    return parse_study(decoding.decode(data), folder)


def parse_study(text: str, folder: str = "") -> Study:
    """Return the study that a TOML text defines. Its data file is relative to `folder`."""
    document = _parse_toml(text)
    _check_format(document)
    _check_keys(document, _STUDY_KEYS, "")
    named_answers = {
        name: _parse_answers(table, _format_key("answers", name))
        for name, table in _get_table(document, "answers").items()
    }
    options = settings.parse_settings(_get_table(document, "options"))
    return Study(
        data=_parse_data_path(document.get("data"), folder),
        rules=_parse_rules(document),
        variables=_parse_variables(_get_table(document, "variables"), named_answers),
        settings=options,
        keywords=settings.parse_family_settings(options),
    )


def normalize_answer(text: str) -> str:
    """Return a text in the form in which answers are compared: without case or outer spaces."""
    return text.strip().casefold()


def _parse_toml(text: str) -> dict[str, Any]:
    too_complex = "it is too long or too deeply nested to be a study file"
    if any(line.count(".") > _MAX_DOTS_IN_A_LINE for line in text.split("\n")):
        raise InputError(f"{too_complex}. Break its longest lines")
    try:
        document: dict[str, Any] = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain_bad_toml(make_printable(str(error)))) from None
    except (RecursionError, ValueError):  # The second is for a number of thousands of digits.
        raise InputError(too_complex) from None
    return document


def _explain_bad_toml(problem: str) -> str:
    """Return the TOML parser's complaint, which has the line, with the likeliest remedy."""
    if "overwrite" in problem or "twice" in problem or "Duplicate" in problem:
        hint = "Give each name only once"
    elif "\\" in problem or "hex" in problem:
        hint = "Write / in a path, not \\"
    else:
        hint = 'Put text, and any name with a space, in "straight quotes", and close all brackets'
    return f"it is not valid TOML: {problem[:1].lower()}{problem[1:]}. {hint}"


def _check_format(document: Mapping[str, Any]) -> None:
    version = document.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"format: a study file must start with the line format = {FORMAT}")
    if version > FORMAT:
        raise InputError(
            f"format: this file has a newer format than {FORMAT}, the latest that this release "
            "reads. Upgrade manycorr"
        )


def _format_key(section: str, name: str) -> str:
    name = make_printable(name)
    is_bare = name.isascii() and name.replace("_", "").replace("-", "").isalnum()
    return f"{section}.{name}" if is_bare else f'{section}."{name}"'


def _check_keys(table: Mapping[str, Any], known: Collection[str], place: str) -> None:
    """Refuse an unknown key, and say where it belongs if it is known elsewhere."""
    for key in table:
        if key in known:
            continue
        if key in _STUDY_KEYS:
            hint = "Move it above the first [heading]"
        elif key in _VARIABLE_KEYS:
            hint = "Move it under a heading such as [variables.Stress]"
        elif key in (*settings.FAMILY_SETTINGS, *settings.REPORT_SETTINGS) and key != "columns":
            hint = "Move it under the heading [options]"
        else:
            hint = suggest_names(key, known)
        raise InputError(f"{place}there is no key {quote(key)}. {hint}")


def _get_table(document: Mapping[str, Any], key: str) -> dict[str, Any]:
    table = document.get(key, {})
    if not isinstance(table, dict):
        heading = key if key == "options" else f"{key}.NAME"
        raise InputError(f"{key}: write this as a heading, [{heading}], with its keys below")
    return table


def _parse_data_path(path: Any, folder: str) -> str:
    if not isinstance(path, str) or not path.strip() or make_printable(path) != path:
        raise InputError('data: name the data file, as in data = "export.csv"')
    # Windows would send the user's credentials to any server that such a path names.
    if path.replace("\\", "/").startswith(("//", "/??/")):
        raise InputError("data: a network path is not allowed. Give a path relative to this file")
    return os.path.join(folder, path)


def _parse_texts(value: Any, key: str, example: str) -> list[str]:
    """Return a list of texts, none of them empty."""
    entries = settings.list_entries(value)
    if not all(isinstance(entry, str) and entry.strip() for entry in entries):
        raise InputError(f"{key}: give a list of quoted texts, such as {example}")
    return entries


def _parse_terms(value: Any, key: str) -> list[str]:
    """Return the names, numbers, patterns and ranges that stand for columns."""
    entries = settings.list_entries(value)
    entries = [str(entry) if type(entry) is int else entry for entry in entries]
    return [term.strip() for term in _parse_texts(entries, key, _ITEMS_EXAMPLE)]


def _parse_number(value: Any, key: str, wanted: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= _MAX_NUMBER:
        raise InputError(f"{key}: give {wanted}")
    return float(value)


def _parse_rules(document: Mapping[str, Any]) -> list[Rule]:
    rules = []
    for kind in ("keep", "drop"):
        texts = _parse_texts(document.get(kind, []), kind, _RULE_EXAMPLE)
        if len(texts) > MAX_RULES:
            raise InputError(
                f"{kind}: it has more than {MAX_RULES:,} rules. Join some with in [...]"
            )
        rules += [parse_rule(kind, text) for text in texts]
    return rules


def _parse_answers(table: Any, key: str) -> dict[str, float]:
    """Return the value of each answer. Two spellings of one answer must agree."""
    if not isinstance(table, dict) or not table:
        raise InputError(f"{key}: give each answer its number, as in {{ No = 0, Yes = 1 }}")
    answers: dict[str, float] = {}
    spelling_of: dict[float | str, str] = {}
    for answer, value in table.items():
        place = _format_key(key, answer)
        if isinstance(value, dict):
            raise InputError(f'{place}: put an answer that has a point in quotes, as in "1.5" = 2')
        answers[answer] = _parse_value_of_answer(value, place)
        number = values.find_number(answer)
        earlier = spelling_of.setdefault(
            normalize_answer(answer) if number is None else number, answer
        )
        if table[earlier] != value:
            raise InputError(
                f"{key}: {quote(earlier)} and {quote(answer)} match the same cells. Keep one"
            )
    return answers


def _parse_value_of_answer(value: Any, key: str) -> float:
    if value == "missing":
        return math.nan
    return _parse_number(value, key, 'a number without quotes, or "missing"')


def _parse_variables(
    tables: Mapping[str, Any], named_answers: Mapping[str, dict[str, float]]
) -> list[VariableDefinition]:
    """Return the variable of each `[variables.NAME]` table, in the file's order."""
    if len(tables) > limits.MAX_VARIABLES:
        raise InputError(f"variables: there are more than {limits.MAX_VARIABLES:,}. Keep fewer")
    variables: dict[str, VariableDefinition] = {}
    for typed_name, table in tables.items():
        name = make_printable(typed_name).strip()
        key = _format_key("variables", name)
        if not name or name in variables:
            raise InputError(f"{key}: give each variable a name of its own")
        if not isinstance(table, dict):
            raise InputError(f'{key}: write the heading [{key}], and below it column = "..."')
        _check_keys(table, _VARIABLE_KEYS, f"{key}: ")
        variables[name] = _parse_variable(name, table, key, named_answers)
    return list(variables.values())


def _parse_variable(
    name: str, table: Mapping[str, Any], key: str, named_answers: Mapping[str, dict[str, float]]
) -> VariableDefinition:
    """Return one variable, after checking that its keys can go together."""
    methods = [method for method in _METHODS if method in table]
    if len(methods) != 1:
        raise InputError(f"{key}: give exactly one of column, mean and sum")
    method = methods[0]
    items = _parse_terms(table[method], f"{key}.{method}")
    if not items:
        raise InputError(f"{key}.{method}: the list is empty. Name the items")

    variable = VariableDefinition(
        name,
        method,
        items,
        missing=_parse_missing(table.get("missing", []), f"{key}.missing"),
        answers=_resolve_answers(table.get("answers"), f"{key}.answers", named_answers),
        range=_parse_range(table.get("range"), f"{key}.range"),
        reverse=_parse_terms(table.get("reverse", []), f"{key}.reverse"),
        min_items=_parse_min_items(table.get("min_items"), f"{key}.min_items", method),
    )
    if variable.reverse and not variable.range:
        raise InputError(
            f"{key}.reverse: it needs the lowest and highest possible answer. "
            "Add them, as in range = [1, 5]"
        )
    if "other" not in table:
        return variable
    if variable.answers is None:
        raise InputError(f"{key}.other: it applies only with answers. Add those, or use missing")
    return variable._replace(other=_parse_value_of_answer(table["other"], f"{key}.other"))


def _parse_missing(value: Any, key: str) -> list[float | str]:
    wanted = 'a list of numbers or quoted texts, such as [-99, "Refused"]'
    entries = settings.list_entries(value)
    return [
        entry if isinstance(entry, str) else _parse_number(entry, key, wanted) for entry in entries
    ]


def _resolve_answers(
    value: Any, key: str, named_answers: Mapping[str, dict[str, float]]
) -> dict[str, float] | None:
    """Return a variable's answers, which are written in place or have a table of their own."""
    if value is None:
        return None
    if not isinstance(value, str):
        return _parse_answers(value, key)
    if value not in named_answers:
        names = [make_printable(name) for name in named_answers]
        hint = suggest_names(value, names) if names else "Add it"
        raise InputError(f"{key}: there is no table [{_format_key('answers', value)}]. {hint}")
    return named_answers[value]


def _parse_range(value: Any, key: str) -> tuple[float, float] | None:
    if value is None:
        return None
    wanted = "the lowest and then the highest possible answer, such as [1, 5]"
    ends = [_parse_number(end, key, wanted) for end in value] if isinstance(value, list) else []
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"{key}: give {wanted}")
    return ends[0], ends[1]


def _parse_min_items(value: Any, key: str, method: str) -> int | None:
    if value is None:
        return None
    if method == "column":
        raise InputError(f"{key}: it applies only to a mean or a sum. Remove it")
    if type(value) is not int or not 1 <= value <= limits.MAX_COLUMNS:
        raise InputError(f"{key}: give a whole number, from 1 to the number of items")
    return value
