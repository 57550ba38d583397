"""Write a draft as a study file. What the user has not changed keeps its spelling and comments.

tomlkit counts the comment above a heading as the end of the table before, so moving or removing a
table would misplace it. The text is therefore cut into sections, and each is edited alone.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from familywise.messages import make_printable
from familywise.study import survey_proposals
from familywise.study.columns import StudyData
from familywise.study.definition import FORMAT, VariableDefinition
from familywise.study.draft import Draft, DraftRule, DraftVariable
from familywise.study.profiles import ColumnProfile, list_words

_OPENING = f"""\
# A study file for manycorr. Edit it by hand, or give it to manycorr with --guide.
format = {FORMAT}
data = ""  # relative to this file
"""
_COMMENTS = {
    "keep": "a case is used only if all of these are true",
    "drop": "a case is excluded if any of these is true",
    "missing": "these stand for no answer",
    "range": "the lowest and highest possible answer",
    "reverse": "these count as lowest + highest - answer",
    "min_items": "a case with fewer answers gets no score",
}
_OPTIONS_THAT_NAME_VARIABLES = ("control", "by", "against", "columns", "exclude")
_MAX_LIST_WIDTH = 70  # A longer list gets a line for each entry.
_MIN_ITEMS_IN_A_RANGE = 4  # Fewer are as quickly read one by one.
_MAX_INLINE_ANSWERS = 3
_MAX_UNUSED_COLUMNS = 40  # More would bury the rest of the file.

# The start of a variable's heading, up to the end of its name.
_HEADING_START = re.compile(
    r"""(?m)^[ \t]*\[\s*["']?variables["']?\s*\.\s*(?:"(?:[^"\\]|\\.)*"|'[^']*'|[\w-]+)"""
)

# A comment at the end of a line, or on a line of its own.
_COMMENT = re.compile(r"""(?m)#[^"'\n]*$|^[ \t]*#.*$""")


class DraftWriter:
    """Writes the drafts of one data file."""

    def __init__(self, data: StudyData, profiles: Sequence[ColumnProfile]) -> None:
        self._data = data
        self._profiles = profiles
        self._answer_tables: dict[str, Any] = {}
        self._new_sections: list[str] = []

    def write(self, draft: Draft, data_path: str | None, *, with_doubts: bool = False) -> str:
        """Return the text of the study file. With no `data_path`, the source's own is kept.

        `with_doubts` adds, as comments, the proposals that nobody has decided on.
        """
        source = draft.source.replace("\r\n", "\n") or _OPENING
        self._answer_tables = tomlkit.parse(source).unwrap().get("answers", {})
        self._new_sections = []
        sections, section_of = _sort_sections(_cut_into_sections(source))
        sections[0] = _update_opening(sections[0], draft, data_path, with_doubts)
        _update_options(sections, draft)

        ready = [variable for variable in draft.used_variables if self.has_numbers(variable)]
        variables = []
        for variable in self._select_variables(draft, with_doubts):
            old_text = section_of.get(variable.original.name, "") if variable.original else ""
            text = self._write_variable(variable, old_text, is_active=variable in ready)
            if with_doubts or not self.has_numbers(variable):
                text += self._write_doubts(variable)
            variables.append(text if variable in ready else _comment_out(text))
        parts = [*sections, *self._new_sections, *variables]
        return "\n\n".join(part.strip("\n") for part in parts if part.strip()) + "\n"

    def _get_profiles(self, variable: DraftVariable) -> list[ColumnProfile]:
        return [self._profiles[position] for position in variable.find_items(self._data)]

    def has_numbers(self, variable: DraftVariable) -> bool:
        """Whether the variable holds numbers, or has been told the numbers of its words."""
        if variable.definition.answers or variable.definition is variable.original:
            return True
        return not any(profile.words for profile in self._get_profiles(variable))

    def _select_variables(self, draft: Draft, with_doubts: bool) -> list[DraftVariable]:
        """Return the variables to write. One that left a study file stays there as a comment."""
        selected = [
            variable
            for variable in draft.variables
            if variable.is_used or variable.original or (with_doubts and variable.is_scale)
        ]
        if not with_doubts:
            return selected
        covered = {
            position for variable in selected for position in variable.find_items(self._data)
        }
        others = [
            variable
            for variable in draft.variables
            if covered.isdisjoint(variable.find_items(self._data))
            and not self._get_profiles(variable)[0].left_out
        ]
        unused = [variable for variable in others if variable not in selected]
        return selected + unused[:_MAX_UNUSED_COLUMNS]

    def _write_variable(self, variable: DraftVariable, old_text: str, *, is_active: bool) -> str:
        """Return a variable's section, in which only the keys that have changed are rewritten."""
        heading = f"[variables.{tomlkit.key(variable.name).as_string()}"
        document = tomlkit.parse(old_text or heading + "]\n")
        tables: Any = document["variables"]
        (old_name,) = tables
        table = tables[old_name]
        old = _list_keys(variable.original) if variable.original and old_text else {}
        new = _list_keys(variable.definition)
        for key in old.keys() - new.keys():
            table.pop(key, None)
        for key, value in new.items():
            if value == old.get(key):
                continue
            if key == "answers":
                value = self._write_answers(value, may_share=is_active and variable.is_scale)
            elif key in ("mean", "sum"):
                value = self._shorten_items(variable)
            _set_key(table, key, value)
        text = tomlkit.dumps(document)
        if old_name != variable.name:
            text = _HEADING_START.sub(lambda _: heading, text)
        return text

    def _shorten_items(self, variable: DraftVariable) -> Sequence[str]:
        """Return the items as one range such as `q1:q9`, if that means just the same."""
        items, positions = variable.definition.items, variable.find_items(self._data)
        term = f"{items[0]}:{items[-1]}"
        is_plain = term.count(":") == 1 and not (
            items[0].isdigit() or term in self._data.cases.names
        )
        is_run = positions == list(range(positions[0], positions[0] + len(items)))
        is_short = len(items) >= _MIN_ITEMS_IN_A_RANGE and len(term) <= _MAX_LIST_WIDTH
        return [term] if is_plain and is_run and is_short else items

    def _write_answers(self, answers: Mapping[str, Any], *, may_share: bool) -> Any:
        """Return the answers as an inline table, or the name of a table that has them."""
        if not may_share or len(answers) <= _MAX_INLINE_ANSWERS:
            inline = tomlkit.inline_table()
            inline.update(answers)
            return inline
        for name, table in self._answer_tables.items():
            if table == answers:
                return name
        number = len(self._answer_tables) + 1
        while f"set{number}" in self._answer_tables:
            number += 1
        name = f"set{number}"
        self._answer_tables[name] = answers
        comment = "# The number that each answer counts as.\n"
        self._new_sections.append(comment + tomlkit.dumps({"answers": {name: answers}}))
        return name

    def _write_doubts(self, variable: DraftVariable) -> str:
        """Return comments with the keys that only the user can fill in."""
        definition, profiles = variable.definition, self._get_profiles(variable)
        lines = []
        if not self.has_numbers(variable):
            words = list_words(profiles)
            entries = ", ".join(f"{tomlkit.key(word).as_string()} = ?" for word in words)
            lines.append(f"answers = {{{entries}}}  # give each its number")
        if variable.is_scale and not definition.range:
            ends = survey_proposals.propose_range(definition, profiles)
            text = ", ".join(f"{end:g}" for end in ends) if ends else "?, ?"
            lines.append(f"range = [{text}]  # check this against the questionnaire")
        if variable.is_scale and not definition.reverse:
            lines.append("reverse = []  # list the items that are worded the other way round")
        return "".join(f"# {make_printable(line)}\n" for line in lines)


def _cut_into_sections(text: str) -> list[str]:
    """Return the opening, and then each heading with the comment above it and the keys below."""
    sections: list[list[str]] = [[]]
    for line in text.split("\n"):
        current = sections[-1]
        if line.lstrip().startswith("[") and _is_complete("\n".join(current)):
            start = len(current)
            while start and current[start - 1].lstrip().startswith("#"):
                start -= 1
            sections.append(current[start:])
            del current[start:]
        sections[-1].append(line)
    return ["\n".join(lines).rstrip() + "\n" for lines in sections]


def _is_complete(text: str) -> bool:
    """Whether a text ends outside any list or string, so that a bracket starts a heading."""
    try:
        tomlkit.parse(text)
    except TOMLKitError:
        return False
    return True


def _sort_sections(sections: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """Return the sections that define no variable, and those that do by the variable's name."""
    others: list[str] = []
    section_of: dict[str, str] = {}
    for section in sections:
        document: Any = tomlkit.parse(section)
        if "variables" not in document:
            others.append(section)
        elif _HEADING_START.search(section):
            name = make_printable(next(iter(document["variables"]))).strip()
            section_of[name] = f"{section_of[name]}\n{section}" if name in section_of else section
        else:  # Variables that were written inline get headings. Their comments stay here.
            del document["variables"]
            rest = tomlkit.dumps(document)
            comments = _COMMENT.findall(section)
            others.append(rest + "".join(f"{line}\n" for line in comments if line not in rest))
    return others, section_of


def _update_opening(text: str, draft: Draft, data_path: str | None, with_doubts: bool) -> str:
    """Return the part above the first heading, with the path of the data and the rules."""
    document = tomlkit.parse(text)
    if data_path is not None:
        document["data"] = data_path
    for kind in ("keep", "drop"):
        _update_rules(document, kind, [rule for rule in draft.used_rules if rule.kind == kind])
    text = tomlkit.dumps(document)
    for rule in draft.rules:
        if with_doubts and not rule.is_used:
            line = f"{rule.reason}: to exclude these cases, add {_quote(rule.text).as_string()}"
            text += f"# {make_printable(line)} to {rule.kind} = [...]\n"
    return text


def _update_rules(document: Any, kind: str, rules: Sequence[DraftRule]) -> None:
    """Make `keep` or `drop` list these rules. Those that stay keep their comments."""
    old = document.get(kind, [])
    texts = [rule.text for rule in rules]
    if texts == ([old] if isinstance(old, str) else list(old)):
        return
    if kind not in document:
        document.add(tomlkit.nl())
        document.add(tomlkit.comment(f"{_COMMENTS[kind].capitalize()}."))
    if isinstance(old, str) or not old:
        entries = tomlkit.array()
        for rule in rules:
            entries.add_line(_quote(rule.text), comment=rule.reason.lower() or None)
        entries.add_line(indent="")
        document[kind] = entries
        return
    for index in reversed(range(len(old))):
        if old[index] not in texts:
            del old[index]
    for index, text in enumerate(texts):
        if text not in old:
            old.insert(index, _quote(text))


def _update_options(sections: list[str], draft: Draft) -> None:
    """Set the draft's options, and follow renamed variables in those that name some."""
    indexes = [index for index, text in enumerate(sections) if "options" in tomlkit.parse(text)]
    if not indexes and draft.options:
        sections.insert(1, "[options]  # flags of the command, without their dashes\n")
        indexes = [1]
    if not indexes:
        return
    document = tomlkit.parse(sections[indexes[0]])
    table: Any = document["options"]
    new_name_of = {
        variable.original.name: variable.name for variable in draft.variables if variable.original
    }
    for key in _OPTIONS_THAT_NAME_VARIABLES:
        old = table.get(key, [])
        names = list(old) if isinstance(old, list) else [old]
        renamed = [new_name_of.get(name, name) for name in names]
        if renamed != names:
            table[key] = renamed[0] if key == "by" else renamed
    for key, value in draft.options.items():
        spellings = (key.replace("-", "_"), "alpha" if key == "a" else key)
        table[next((spelling for spelling in spellings if spelling in table), key)] = value
    sections[indexes[0]] = tomlkit.dumps(document)


def _list_keys(definition: VariableDefinition) -> dict[str, Any]:
    """Return a variable's keys and values as a study file has them."""
    items = definition.items
    answers = definition.answers or {}
    keys = {
        definition.method: items[0] if definition.method == "column" else list(items),
        "missing": [_to_toml(code) for code in definition.missing],
        "answers": {answer: _to_toml(number) for answer, number in answers.items()},
        "other": None if definition.other is None else _to_toml(definition.other),
        "range": [_to_toml(end) for end in definition.range or ()],
        "reverse": list(definition.reverse),
        "min_items": definition.min_items,
    }
    return {key: value for key, value in keys.items() if value not in (None, [], {})}


def _to_toml(value: float | str) -> float | str:
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "missing"
    return int(value) if float(value).is_integer() else value


def _set_key(table: Any, key: str, value: Any) -> None:
    """Set a key. A new one gets a comment, and an old one keeps its own."""
    item = tomlkit.item(value)
    if isinstance(value, list) and len(item.as_string()) > _MAX_LIST_WIDTH:
        item.multiline(True)
    if key not in table and key in _COMMENTS:
        item.comment(_COMMENTS[key])
        item.trivia.comment_ws = "  "
    table[key] = item


def _quote(text: str) -> Any:
    """Return a TOML string that needs as few backslashes as possible."""
    return tomlkit.string(text, literal='"' in text and "'" not in text and text.isprintable())


def _comment_out(text: str) -> str:
    lines = text.strip("\n").split("\n")
    return "".join(f"{line}\n" if line.startswith("#") else f"# {line}\n" for line in lines)
