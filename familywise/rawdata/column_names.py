"""Recognise columns by their names: identifiers, dates, and the bookkeeping of survey tools.

Most patterns here are matched against a whole `names.name_key`, so `subjectid` also stands for
"Subject ID" and "subject_id".
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from familywise.grammar import names

IDENTIFIER = "an identifier"


def _compile_verbose(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.VERBOSE)


# Parts of the patterns below.
_PERSON = r"""(?: sub(?:j(?:ect)?)? | part(?:icipant)? | resp(?:ondent)? | pat(?:ient)? | person
                | student | child | user | worker | individual | case | record | proband | pp[nt]?
                | vp | teilnehmer | sujeto? | participante )"""
_CREATURE = r"""(?: mouse | rat | animal | dog | cow | bird | monkey | employee | emp | customer
                  | cust | client | member | pupil | infant | donor | player | volunteer | roll )"""
_NUMBER = r"(?: ids? | no | nr | num(?:b?er|mer)? | code | idx )"

# A column that says whose row this is. Repeated values in it mean that rows are not independent.
_SUBJECT = _compile_verbose(
    rf"""{_PERSON}{_NUMBER}? | {_CREATURE}{_NUMBER} | [pus]?id{_NUMBER}? | ids | vpn | seqn | mrn
       | prolificp?id | usubjid"""
)
# A column that is an identifier whatever its values are.
_IDENTIFIER_NAME = _compile_verbose(
    rf"""{_PERSON}{_NUMBER} | id{_NUMBER} | seqn | mrn | prolificp?id | usubjid | rownames?
       | zip(?:code)? | post(?:al)?code | plz | postleitzahl | (?:tele)?phone(?:no|number)
       | identifi(?:er|ant|cador|cativo|cation){_NUMBER}? | [编編][号號] | 序[号號]
       | (?:hh|household|fam(?:ily)?|school|class|site|study|group|session|team|firm)id"""
)
# These may as well name a measure, such as the response to a dose, so the values decide.
_SUBJECT_OR_MEASURE = _compile_verbose(
    rf"""case | patient | person | student | record | sub | pp[nt]? | subj
       | (?: {_CREATURE} | sample | specimen | measurement | messungs? | proben? )
         (?!id$) {_NUMBER}+"""
)
# An identifier only if its values number the rows, as in "cage_code" but not in "seed_number".
_NUMBERED = _compile_verbose(rf"\w*(?:{_NUMBER}|key)\d? | {_CREATURE}")
# A measure that may well have each whole number once.
_STEPS = _compile_verbose(
    r"\w*(?:year|month|week|day|hour|time|trial|rank|age|dose|jahr|año|period)\w*"
)
# These two are identifiers only if no value repeats.
_COUNTER = _compile_verbose(
    r"""response | sample | serial(?:no|number)? | s[lr]no | nummer | lfdnr? | ids | specimen
      | (?:plot|site|quadrat|transect|station|relev[eé])(?:no|nr|num(?:ber)?|code)?"""
)
_CODE = _compile_verbose(r"\w*code")
# A second copy of an identifier, such as "team_id_str". This is matched against the name itself.
_COPIED_ID = re.compile(r"(?i).+[\W_]id[\W_](?:str|string|char|text|num|new|old|orig)")
_DATE = _compile_verbose(
    r"\w*date | date(?:time|of\w+)? | \w*datum | fecha\w* | \w*timestamp | dob"
)
# The label of a row that sums up the cases.
TOTAL = _compile_verbose(
    r"""(?:grand|column|overall)? (?:totals?|sums?|means?|averages?) | summe | gesamt | promedio
      | medians? | min(?:imum)? | max(?:imum)? | var(?:iance)? | range | mode | n | count | cv
      | sem? | st(?:an)?d(?:ard)?err(?:or)? | stabw | ecarttype | écarttype"""
)


class _SurveyTool(NamedTuple):
    """The columns that a survey tool adds to its exports."""

    reason: str  # why they are left out
    distinctive: re.Pattern[str]  # names that hardly any other file has
    min_signs: int  # how many distinctive names show that this tool made the file
    ordinary: re.Pattern[str]  # its other names, which could be real variables elsewhere
    core: frozenset[str] = frozenset()  # ordinary names that together count as one more sign


_MIN_CORE_NAMES = 3  # The user may have deleted one of the four.
_SURVEY_TOOLS = (
    _SurveyTool(
        "Qualtrics' bookkeeping",
        _compile_verbose(
            r"""responseid | responseset | recordeddate | durationinseconds | distributionchannel
              | userlanguage | ipaddress | location(?:latitude|longitude|accuracy)
              | recipient(?:lastname|firstname|email) | external(?:data)?reference"""
        ),
        2,
        _compile_verbose(
            r"""startdate | enddate | status | responsetype | progress | finished
              | q(?:recaptcha|relevantid|ballotbox|totalduration|duplicaterespondent)\w*"""
        ),
        frozenset({"startdate", "enddate", "progress", "finished"}),
    ),
    _SurveyTool(
        "LimeSurvey's bookkeeping",
        _compile_verbose(r"submitdate | lastpage | startlanguage"),
        3,
        _compile_verbose(r"seed | token | startdate | datestamp | ipaddr | refurl | interviewtime"),
    ),
    _SurveyTool(
        "SoSci Survey's bookkeeping",
        _compile_verbose(
            r"questnnr | lastdata | lastpage | maxpage | missrel | timersi | degtime | qviewer"
        ),
        3,
        _compile_verbose(
            r"serial | ref | mode | started | time(?:\d{3}|sum) | mailsent | finished | missing"
        ),
    ),
)

# These are matched against the name itself.
_REDCAP_FIELD = re.compile(r"record_id|redcap_\w+", re.IGNORECASE)
_REDCAP_STATUS = re.compile(r"\w+_complete|Complete\?", re.IGNORECASE)
_SPSS_FILTER = re.compile(r"filter_[$._]", re.IGNORECASE)
# The names that SPSS, SAS, R's mice and Stata reserve in a file of stacked imputations.
_IMPUTATION = re.compile(r"_?Imputation_|\.imp|_mi_m", re.IGNORECASE)
_IMPUTATION_BOOKKEEPING = re.compile(r"_mi_(?:id|miss)")
_MAX_ID_COLUMNS = 3  # Each is read only to see whether it repeats, which takes time.
# When R reads its own CSV file again, it calls the unnamed first column X, and the next time X.1.
_R_ROW_NUMBERS = re.compile(r"X(?:\.?1)?")
_R_ROW_NUMBER_COLUMNS = 3  # Each round trip adds one such column at the start.


def find_unused_columns(headers: Sequence[str]) -> dict[int, str]:
    """Return the columns that are left out for their names alone, each with the reason."""
    reasons = dict.fromkeys(_find_columns(headers, is_identifier), IDENTIFIER)
    reasons |= dict.fromkeys(find_filter_columns(headers), "SPSS's filter")
    imputation = _find_columns(headers, _IMPUTATION_BOOKKEEPING.fullmatch)
    reasons |= dict.fromkeys(find_imputation_columns(headers) + imputation, "marks imputations")
    return reasons | find_bookkeeping(headers)


def find_filter_columns(headers: Sequence[str]) -> list[int]:
    """Return the columns in which SPSS's Select Cases marks the chosen cases."""
    return _find_columns(headers, _SPSS_FILTER.fullmatch)


def find_imputation_columns(headers: Sequence[str]) -> list[int]:
    """Return the columns that say which imputed copy of the data a row belongs to."""
    return _find_columns(headers, _IMPUTATION.fullmatch)


def find_subject_column(headers: Sequence[str]) -> int | None:
    """Return the first column, such as "participant", that says whose row each one is."""
    return next(iter(_find_columns(headers, is_subject)), None)


def find_id_columns(headers: Sequence[str]) -> list[int]:
    """Return the first columns that call themselves an identifier of something, as "plantID" does.

    Those that only number the rows, or a survey's responses, say nothing about the subjects.
    """
    columns = [
        column
        for column in _find_columns(headers, names.is_identifier)
        if "id" in headers[column].lower()
    ]
    if columns and find_bookkeeping(headers):
        return []
    return columns[:_MAX_ID_COLUMNS]


def find_bookkeeping(headers: Sequence[str]) -> dict[int, str]:
    """Return the columns that a survey tool added, if the names show that one made the file."""
    keys = list(map(names.make_name_key, headers))
    for tool in _SURVEY_TOOLS:
        distinctive = set(filter(tool.distinctive.fullmatch, keys))
        signs = len(distinctive)
        if len(tool.core.intersection(keys)) >= _MIN_CORE_NAMES:
            signs += 1
        if signs >= tool.min_signs:
            added = [key for key in keys if key in distinctive or tool.ordinary.fullmatch(key)]
            # Only the first column of each name is the tool's. A later one is a question.
            return {keys.index(key): tool.reason for key in added}
    return dict.fromkeys(_find_redcap_columns(headers, keys), "REDCap's bookkeeping")


def _find_redcap_columns(headers: Sequence[str], keys: list[str]) -> list[int]:
    """Return REDCap's own fields and the status of each form, if REDCap made the file."""
    fields = _find_columns(headers, _REDCAP_FIELD.fullmatch)
    statuses = _find_columns(headers, _REDCAP_STATUS.fullmatch)
    # The first field may be renamed, but the status of a form always comes last.
    has_renamed_id = len(headers) - 1 in statuses and names.is_identifier(headers[0])
    mentions_redcap = any(keys[column].startswith("redcap") for column in fields)
    if (fields and statuses) or has_renamed_id or mentions_redcap:
        return fields + statuses
    return []


def _find_columns(headers: Sequence[str], matches: Callable[[str], object]) -> list[int]:
    return [column for column, header in enumerate(headers) if matches(header)]


def is_identifier(header: str) -> bool:
    """Whether the name alone shows that a column is an identifier, as "subject_nr" does."""
    looks_like_one = (
        names.is_identifier(header)
        or names.is_named(header, _IDENTIFIER_NAME)
        or bool(_COPIED_ID.fullmatch(header))
    )
    return looks_like_one and not names.is_named(header, _SUBJECT_OR_MEASURE, _COUNTER)


def is_subject(header: str) -> bool:
    """Whether a column, such as "participant", says whose row each one is."""
    return names.is_named(header, _SUBJECT)


def may_be_subject(header: str) -> bool:
    """Whether a name, such as "case", could mean the subject or a measure."""
    return names.is_named(header, _SUBJECT_OR_MEASURE)


def may_count_rows(headers: Sequence[str], column: int) -> bool:
    """Whether a column's name, such as "serial" or R's "X", could mean a number for each row."""
    header = headers[column]
    is_named_by_r = column < _R_ROW_NUMBER_COLUMNS and _R_ROW_NUMBERS.fullmatch(header)
    # Beside Y or X2, an X is a real variable.
    if is_named_by_r and "Y" not in headers and "X2" not in headers:
        return True
    return names.is_named(header, names.COUNTER, _COUNTER, _CODE)


def may_be_numbered(header: str) -> bool:
    """Whether a name ends as an identifier's may, as "cage_code" and "seed_number" do."""
    return names.is_named(header, _NUMBERED)


def is_stepwise_measure(header: str) -> bool:
    """Whether a name, such as "year", means a measure that may have each whole number once."""
    return names.is_named(header, _STEPS)


def may_be_a_date(header: str) -> bool:
    return names.is_named(header, _DATE)
