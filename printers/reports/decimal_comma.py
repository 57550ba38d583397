"""Rewrite the numbers of a finished table with a decimal comma, and leave the user's names alone.

A comma then has no other job in or between numbers: `[.12, .48]` becomes `[,12; ,48]`, and `1,000`
becomes `1 000`.
"""

from __future__ import annotations

import re
from functools import cache

from familywise.family import Family
from printers.markup import ITALIC, curl_apostrophes
from printers.reports.arrangement import choose_display_names
from printers.reports.study_notes import UNBROKEN_EQUALS
from printers.writers.paper_table import Entry, Footnote, PaperTable

_MARK_IN_NUMBER = re.compile(
    r"\.(?=\d)"
    r"|(?<=\d),(?=\d{3})"
    rf"|(?<=\d),(?= (?:(?:un)?adjusted )?{ITALIC}[np])"  # as in "r = .31, p = .02"
)
_LOOKS_LIKE_NUMBER = re.compile(r"[.,]\d")


def use_decimal_comma(table: PaperTable, family: Family) -> PaperTable:
    """Return the table with a decimal comma in its entries, its notes and its paragraph."""
    convert_entry = cache(_convert_entry)  # A large family repeats the same few entries.
    panels = [
        panel._replace(columns=[list(map(convert_entry, column)) for column in panel.columns])
        for panel in table.panels
    ]
    names = _list_names_with_numbers(family)
    return table._replace(
        panels=panels,
        note=_convert_prose(table.note, names),
        footnotes=[Footnote(mark, _convert_prose(text, [])) for mark, text in table.footnotes],
        paragraph=_convert_prose(table.paragraph, names),
    )


def _convert_entry(entry: Entry) -> Entry:
    interval = entry.below.replace(",", ";").replace(".", ",")
    return entry._replace(text=entry.text.replace(".", ","), below=interval)


def _list_names_with_numbers(family: Family) -> list[str]:
    """Return the user's texts that could be taken for our numbers, such as PM2.5."""
    names = {family.by or "", *family.control_names, *(family.groups or ())}
    if family.variables:
        names.update(family.variables.names, choose_display_names(family.variables))
        for coding in family.find_codings().values():
            names.add(coding.replace(" = ", UNBROKEN_EQUALS))
    else:
        names.update(family.label(number) or "" for number in range(1, len(family.r) + 1))
    for pair in family.untestable:
        names.update((pair.label, pair.reason))
    with_numbers = list(filter(_LOOKS_LIKE_NUMBER.search, names))
    return with_numbers + list(map(curl_apostrophes, with_numbers))


def _convert_prose(text: str, names: list[str]) -> str:
    """Convert the numbers in some sentences, except inside these names."""
    protected: set[int] = set()
    for name in names:
        if name in text:
            # A group named 0.5 is not the end of "10.5", nor the value in "p = 0.5".
            for match in re.finditer(rf"(?<!\d)(?<![=<>]\s){re.escape(name)}(?![\d%])", text):
                protected.update(range(*match.span()))

    def convert_mark(match: re.Match[str]) -> str:
        if match.start() in protected:
            return match[0]
        if match[0] == ".":
            return ","
        return ";" if text[match.end()] == " " else "\N{NO-BREAK SPACE}"

    return _MARK_IN_NUMBER.sub(convert_mark, text)
