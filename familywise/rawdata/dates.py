"""Recognise dates and times, and convert them to numbers when the user names such a column."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import date

import numpy as np

from familywise.arrays import Floats

DATES, TIMES = "dates", "times"

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_CLOCK = (
    r"(?P<hours>\d{1,6}):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))?\s?(?P<am_pm>[ap]m)?"
)
# A time of day or a duration: 9:30 pm, or 2 days, 1:15:00.
_TIME = re.compile(rf"(?P<minus>-?)(?:(?P<days>\d{{1,6}}) days?,? )?{_CLOCK}", re.IGNORECASE)
# Three numbers, or a date with the month's name. A time and a time zone may follow.
_DATE = re.compile(
    rf"""(?: (?P<first>\d{{1,4}}) (?P<mark>[-/.]) (?P<second>\d\d?) (?P=mark) (?P<third>\d{{1,4}})
           | (?:\d\d?[-\ ]?)? {_MONTH} [-\ ]? (?:\d\d?,?\ )? \d{{2,4}}
           | \d\d?-{_MONTH} )
         (?:(?:T|,?\ +){_CLOCK} \s? (?:Z|[A-Z]{{3,4}})? (?P<zone>[-+]\d\d?(?::?\d\d)?)? )?""",
    re.VERBOSE | re.IGNORECASE,
)
_MAX_LENGTH = 40  # Longer cells are ordinary text, so the patterns need not be tried on them.

# Which groups of _DATE may be the year, the month and the day.
_DATE_ORDERS = (
    ("first", "second", "third"),  # 2024-03-31
    ("third", "first", "second"),  # 3/31/2024
    ("third", "second", "first"),  # 31.3.2024
)
_YEAR_DIGITS = 4  # With fewer, the year cannot be told from the day.
_SECONDS_PER_DAY = 86_400
_EPOCH = date(1970, 1, 1)

# The ranges in which plausible dates fall when they are stored as numbers.
_NUMERIC_DATE_RANGES = (
    (20_000, 60_000),  # days, as Excel counts them
    (19_000_101, 21_001_231),  # YYYYMMDD
    (6e8, 3e9),  # seconds since 1970
    (6e11, 3e12),  # milliseconds since 1970
)


def classify_text(text: str) -> str:
    """Return DATES or TIMES if the cell is a date or a time, and otherwise ""."""
    if len(text) > _MAX_LENGTH:
        return ""
    if _DATE.fullmatch(text):
        return DATES
    if _TIME.fullmatch(text):
        return TIMES
    return ""


def could_be_dates(values: Floats) -> bool:
    """Whether all these numbers fit one of the usual ways to store a date."""
    smallest, largest = np.nanmin(values), np.nanmax(values)
    return any(low <= smallest and largest <= high for low, high in _NUMERIC_DATE_RANGES)


def parse_times(texts: Collection[str]) -> dict[str, float] | None:
    """Return each time in seconds, or None if any is unreadable."""
    seconds_of = {}
    for text in texts:
        match = _TIME.fullmatch(text)
        if not match:
            return None
        seconds = _count_seconds(match) + _SECONDS_PER_DAY * int(match["days"] or 0)
        seconds_of[text] = -seconds if match["minus"] else seconds
    return seconds_of


def parse_dates(texts: Collection[str]) -> dict[str, float] | None:
    """Return each date in days since 1970.

    Return None if any is unreadable, if day and month are ambiguous, or if time zones differ.
    """
    matches = [match for match in map(_DATE.fullmatch, texts) if match]
    if len(matches) < len(texts) or len({match["zone"] for match in matches}) > 1:
        return None
    attempts = (_count_days(matches, *order) for order in _DATE_ORDERS)
    interpretations = {days for days in attempts if days is not None}
    if len(interpretations) != 1:
        return None
    return {
        match[0]: days + _count_seconds(match) / _SECONDS_PER_DAY
        for match, days in zip(matches, interpretations.pop())
    }


def _count_days(
    matches: list[re.Match[str]], year: str, month: str, day: str
) -> tuple[int, ...] | None:
    """Return the days since 1970 with the groups in these roles, or None if any date is invalid."""
    if any(len(match[year] or "") != _YEAR_DIGITS for match in matches):
        return None
    try:
        dates = [date(int(match[year]), int(match[month]), int(match[day])) for match in matches]
    except ValueError:
        return None
    return tuple((value - _EPOCH).days for value in dates)


def _count_seconds(match: re.Match[str]) -> float:
    """Return the clock time in a match as seconds, or 0 if it has none."""
    hours = int(match["hours"] or 0)
    if match["am_pm"]:
        hours %= 12
        if match["am_pm"].lower() == "pm":
            hours += 12
    return hours * 3600 + int(match["minutes"] or 0) * 60 + float(match["seconds"] or 0)
