"""Examples that the regular expressions of the raw data readers must and must not match."""

import pytest

from familywise.rawdata import (
    advice,
    column_names,
    dates,
    detect,
    header,
    jamovi,
    spelling,
    statfile,
)

# Each row has a way to match, texts that match, and texts that do not.
PATTERNS = [
    (advice._NO_ANSWER.search, ["Don't know", "Refused", "N/A", "weiß nicht"], ["No", "Nap time"]),
    (advice._ORDERED.search, ["Strongly agree", "Lower", "18-24", "nie"], ["Hindu", "Yellow"]),
    (advice._TOTAL_LABEL.search, ["\0Sub-total:\0", "\0a\0MEAN\0"], ["\0Average\0", "\0Summer\0"]),
    (column_names._SUBJECT.fullmatch, ["participant", "mouseid", "pid"], ["mouse", "schoolid"]),
    (
        column_names._IDENTIFIER_NAME.fullmatch,
        ["subjectnr", "zipcode", "hhid"],
        ["acid", "subject"],
    ),
    (column_names._SUBJECT_OR_MEASURE.fullmatch, ["case", "ratnumber"], ["ratid", "sample"]),
    (column_names._NUMBERED.fullmatch, ["cagecode", "key2", "rat"], ["codes", "weight"]),
    (column_names._STEPS.fullmatch, ["birthyear", "trial2"], ["tag", "serial"]),
    (column_names._COUNTER.fullmatch, ["serialno", "quadrat", "plotnr"], ["plotsize", "samples"]),
    (column_names._COPIED_ID.fullmatch, ["team_id_str", "User ID old"], ["team_id", "acid_num"]),
    (column_names._DATE.fullmatch, ["visitdate", "dateofbirth", "dob"], ["dates", "day"]),
    (column_names.TOTAL.fullmatch, ["grandtotal", "max", "stderr"], ["maxine", "totalscore"]),
    (column_names._REDCAP_FIELD.fullmatch, ["record_id", "redcap_event_name"], ["record"]),
    (column_names._REDCAP_STATUS.fullmatch, ["form_complete", "Complete?"], ["complete"]),
    (column_names._SPSS_FILTER.fullmatch, ["filter_$", "FILTER_."], ["filter", "filter_1"]),
    (column_names._R_ROW_NUMBERS.fullmatch, ["X", "X.1", "X1"], ["x", "X2"]),
    (dates._TIME.fullmatch, ["9:30 pm", "-0:05:30.5", "2 days, 1:15:00"], ["9:3", "9.30"]),
    (
        dates._DATE.fullmatch,
        ["2024-03-31", "31.3.2024 9:30", "Mar 3, 2024", "3-Mar", "2024-03-31T09:30:00+01:00"],
        ["2024-03/31", "3.5", "March"],
    ),
    (detect._RESULT_NAME.fullmatch, ["estimate", "taub", "var1", "x"], ["age", "x1"]),
    (detect._MARKUP_START.match, [" <table>", "{\\rtf1", "|a|b|", "```"], ["a,b", '"a"']),
    (detect._HEADER_START.match, ["id,age", '"x1";"x2"'], ["1,2", "id,2001", "a b"]),
    (detect._ANNOTATED_COEFFICIENT.search, [".31**", "0,31 (.02)", ".3 [n=9]"], [".31", "3*"]),
    (detect._CORRELATION_WORD.search, ["Korrelationen", "Pearson's r"], ["Corrected scores"]),
    (header._COMMENT_PREFIX.match, ["# x"], ["# of children", "#x"]),
    (jamovi._MISSING_RULE.fullmatch, ["== -99", " <0", "!= 'a'"], ["= 9", "99"]),
    (spelling._MISSING_MARK.fullmatch, ["", "--", ".a", "#DIV/0!", "Err:502"], ["#1", "-1", ".5"]),
    (
        spelling._NUMBER_WITH_UNIT.fullmatch,
        ["-1.5", "US$1,200.50", "1.234.567,8", "12,34,567", "40 %", "5-", "1e-3", "'007"],
        ["1,2,3", "1.234.5", "5 kg", "$", "1e1000"],
    ),
    (spelling._MAY_BE_THOUSANDS.fullmatch, ["1,234", "999.000"], ["0.123", "1,23", "1234.567"]),
    (spelling._CHOICE_LIST.fullmatch, ["1,3", "2,10,11"], ["1", "0,5", "1,05", "1,234"]),
    (statfile._TIME_FORMAT.match, ["TIME8", "DTIME11", "%tcHH:MM"], ["DATETIME20", "F8.2"]),
    (statfile._DATE_FORMAT.match, ["ADATE10", "MONYY7.", "%td", "%tm"], ["DOLLAR8", "%9.0g"]),
]


@pytest.mark.parametrize(
    ("match", "accepted", "rejected"), PATTERNS, ids=[ascii(row[1][-1]) for row in PATTERNS]
)
def test_pattern(match, accepted, rejected):
    assert [text for text in accepted if not match(text)] == []
    assert [text for text in rejected if match(text)] == []
