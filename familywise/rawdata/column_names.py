"""What the names in raw data say: identifiers, survey tools' bookkeeping, and rows of totals."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from familywise.grammar import names

IDENTIFIER = "an identifier"


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.VERBOSE)


# Each of these is matched against a whole key(name).
_PERSON = r"""(?: sub(?:j(?:ect)?)? | part(?:icipant)? | resp(?:ondent)? | pat(?:ient)? | person
                | student | child | user | worker | individual | case | record | proband | pp[nt]?
                | vp | teilnehmer | sujeto? | participante )"""
_CREATURE = r"""(?: mouse | rat | animal | dog | cow | bird | monkey | employee | emp | customer
                  | cust | client | member | pupil | infant | donor | player | volunteer | roll )"""
_NUMBER = r"(?: ids? | no | nr | num(?:b?er|mer)? | code | idx )"
_SUBJECT = _words(
    rf"""{_PERSON}{_NUMBER}? | {_CREATURE}{_NUMBER} | [pus]?id{_NUMBER}? | ids | vpn | seqn | mrn
       | prolificp?id | usubjid"""
)
_IDENTIFIER = _words(
    rf"""{_PERSON}{_NUMBER} | id{_NUMBER} | seqn | mrn | prolificp?id | usubjid | rownames?
       | zip(?:code)? | post(?:al)?code | plz | postleitzahl | (?:tele)?phone(?:no|number)
       | identifi(?:er|ant|cador|cativo|cation){_NUMBER}? | [编編][号號] | 序[号號]
       | (?:hh|household|fam(?:ily)?|school|class|site|study|group|session|team|firm)id"""
)
# These may as well name a measure, such as the response to a dose, so the values decide.
_SUBJECT_OR_MEASURE = _words(
    rf"""case | patient | person | student | record | sub | pp[nt]? | subj
       | (?: {_CREATURE} | sample | specimen | measurement | messungs? | proben? )
         (?!id$) {_NUMBER}+"""
)
_NUMBERED = _words(rf"\w*(?:{_NUMBER}|key)\d? | {_CREATURE}")
_STEPS = _words(r"\w*(?:year|month|week|day|hour|time|trial|rank|age|dose|jahr|año|period)\w*")
_COUNTER = _words(
    r"""response | sample | serial(?:no|number)? | s[lr]no | nummer | lfdnr? | ids | specimen
      | (?:plot|site|quadrat|transect|station|relev[eé])(?:no|nr|num(?:ber)?|code)?"""
)
_CODE = _words(r"\w*code")
_RESPELLED_ID = re.compile(r"(?i).+[\W_]id[\W_](?:str|string|char|text|num|new|old|orig)")
_DATE = _words(r"\w*date | date(?:time|of\w+)? | \w*datum | fecha\w* | \w*timestamp | dob")
TOTAL = _words(
    r"""(?:grand|column|overall)? (?:totals?|sums?|means?|averages?) | summe | gesamt | promedio
      | medians? | min(?:imum)? | max(?:imum)? | var(?:iance)? | range | mode | n | count | cv
      | sem? | st(?:an)?d(?:ard)?err(?:or)? | stabw | ecarttype | écarttype"""
)


class _Export(NamedTuple):
    reason: str
    signs: re.Pattern[str]  # names that hardly another file has
    least: int  # how many of those it takes
    others: re.Pattern[str]


_EXPORTS = (
    _Export(
        "Qualtrics' bookkeeping",
        _words(
            r"""responseid | responseset | recordeddate | durationinseconds | distributionchannel
              | userlanguage | ipaddress | location(?:latitude|longitude|accuracy)
              | recipient(?:lastname|firstname|email) | external(?:data)?reference"""
        ),
        2,
        _words(
            r"""startdate | enddate | status | responsetype | progress | finished
              | q(?:recaptcha|relevantid|ballotbox|totalduration|duplicaterespondent)\w*"""
        ),
    ),
    _Export(
        "LimeSurvey's bookkeeping",
        _words(r"submitdate | lastpage | startlanguage"),
        3,
        _words(r"seed | token | startdate | datestamp | ipaddr | refurl | interviewtime"),
    ),
    _Export(
        "SoSci Survey's bookkeeping",
        _words(r"questnnr | lastdata | lastpage | maxpage | missrel | timersi | degtime | qviewer"),
        3,
        _words(
            r"serial | ref | mode | started | time(?:\d{3}|sum) | mailsent | finished | missing"
        ),
    ),
)
_QUALTRICS_CORE = {"startdate", "enddate", "progress", "finished"}
_REDCAP_OWN = re.compile(r"record_id|redcap_\w+", re.I)
_REDCAP_STATUS = re.compile(r"\w+_complete|Complete\?", re.I)
_SPSS_FILTER = re.compile(r"filter_[$._]", re.I)


def bookkeeping(heads: Sequence[str]) -> dict[int, str]:
    """The columns that a survey tool added, if the names show that one made the file."""
    keys = list(map(names.name_key, heads))
    for export in _EXPORTS:
        signs = {key for key in keys if export.signs.fullmatch(key)}
        has_core = export is _EXPORTS[0] and len(_QUALTRICS_CORE.intersection(keys)) > 2
        if len(signs) + has_core >= export.least:
            own = [
                at for at, key in enumerate(keys) if key in signs or export.others.fullmatch(key)
            ]
            # A question of the same name comes later.
            return {at: export.reason for at in own if keys.index(keys[at]) == at}
    own = [at for at, head in enumerate(heads) if _REDCAP_OWN.fullmatch(head)]
    status = [at for at, head in enumerate(heads) if _REDCAP_STATUS.fullmatch(head)]
    # The first field may be renamed, and the status of a form always comes last.
    is_renamed = len(heads) - 1 in status and names.is_identifier(heads[0])
    if (status and own) or is_renamed or any(keys[at].startswith("redcap") for at in own):
        return dict.fromkeys(own + status, "REDCap's bookkeeping")
    return {}


def left_out_by_name(heads: Sequence[str]) -> dict[int, str]:
    reasons = {at: IDENTIFIER for at, head in enumerate(heads) if is_identifier(head)}
    reasons |= {
        at: "SPSS's filter" for at, head in enumerate(heads) if _SPSS_FILTER.fullmatch(head)
    }
    return reasons | bookkeeping(heads)


def is_identifier(head: str) -> bool:
    is_named_so = names.is_identifier(head) or names.is_named(head, _IDENTIFIER)
    is_named_so |= bool(_RESPELLED_ID.fullmatch(head))
    return is_named_so and not names.is_named(head, _SUBJECT_OR_MEASURE, _COUNTER)


def names_subjects(head: str) -> bool:
    return names.is_named(head, _SUBJECT)


def may_name_subjects(head: str) -> bool:
    return names.is_named(head, _SUBJECT_OR_MEASURE)


def may_count_rows(heads: Sequence[str], at: int) -> bool:
    """R calls the unnamed first column X when it reads its own file again."""
    is_from_r = at < 3 and re.fullmatch(r"X(?:\.?1)?", heads[at]) and not {"Y", "X2"} & set(heads)
    return bool(is_from_r) or names.is_named(heads[at], names.COUNTER, _COUNTER, _CODE)


def may_be_numbered(head: str) -> bool:
    return names.is_named(head, _NUMBERED)


def names_steps(head: str) -> bool:
    """A measure that may well have each whole number once."""
    return names.is_named(head, _STEPS)


def may_be_a_date(head: str) -> bool:
    return names.is_named(head, _DATE)
