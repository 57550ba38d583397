"""Dates and times: knowing them, and their values when the user names such a column."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import date

import numpy as np

from familywise.arrays import Floats

DATES, TIMES = "dates", "times"
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_CLOCK = r"(?P<h>\d{1,6}):(?P<m>\d\d)(?::(?P<s>\d\d(?:\.\d+)?))?\s?(?P<half>[ap]m)?"
_TIME = re.compile(rf"(?P<minus>-?)(?:(?P<days>\d{{1,6}}) days?,? )?{_CLOCK}", re.I)
_DATE = re.compile(
    rf"""(?: (?P<a>\d{{1,4}})(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<c>\d{{1,4}})
           | (?P<worded> (?:\d\d?[-\ ]?)? {_MONTH} [-\ ]? (?:\d\d?,?\ )? \d{{2,4}}
                       | \d\d?-{_MONTH} ) )
         (?:(?:T|,?\ +){_CLOCK} \s? (?:Z|[A-Z]{{3,4}})? (?P<zone>[-+]\d\d?(?::?\d\d)?)? )?""",
    re.VERBOSE | re.I,
)
# As Excel counts days; as YYYYMMDD; and as seconds or milliseconds since 1970.
_AS_NUMBERS = ((20_000, 60_000), (19_000_101, 21_001_231), (6e8, 3e9), (6e11, 3e12))


def type_of(text: str) -> str:
    if len(text) > 40:
        return ""
    return DATES if _DATE.fullmatch(text) else TIMES if _TIME.fullmatch(text) else ""


def could_be_dates(values: Floats) -> bool:
    return any(low <= np.nanmin(values) and np.nanmax(values) <= high for low, high in _AS_NUMBERS)


def values_of(texts: Collection[str], kind: str) -> dict[str, float] | None:
    """Days or seconds. None if one is unreadable, or day and month cannot be told apart."""
    found = [(_DATE if kind == DATES else _TIME).fullmatch(text) for text in texts]
    matches = [match for match in found if match]
    if len(matches) < len(found):
        return None
    if kind == TIMES:
        return {
            at[0]: (_seconds(at) + 86_400 * int(at["days"] or 0)) * (-1 if at["minus"] else 1)
            for at in matches
        }
    readings = []
    for year, month, day in ("abc", "cab", "cba"):
        if all(len(at[year] or "") == 4 for at in matches):
            try:
                days = [date(int(at[year]), int(at[month]), int(at[day])) for at in matches]
                readings.append(tuple(day.toordinal() for day in days))
            except ValueError:
                continue
    if len(set(readings)) != 1 or len({at["zone"] for at in matches}) > 1:
        return None
    origin = date(1970, 1, 1).toordinal()
    return {at[0]: day - origin + _seconds(at) / 86_400 for at, day in zip(matches, readings[0])}


def _seconds(found: re.Match[str]) -> float:
    hours = int(found["h"] or 0)
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].lower() == "pm")
    return hours * 3600 + int(found["m"] or 0) * 60 + float(found["s"] or 0)
