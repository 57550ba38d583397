"""Examples that each pattern for files, documents and workbooks must and must not match."""

import re

import pytest

from familywise.formats import (
    decoding,
    documents,
    flow,
    html_reader,
    latex_reader,
    latex_syntax,
    odt_reader,
    rtf_reader,
    signatures,
    workbook_worker,
)

# For each way of applying a pattern: the pattern, texts that match, and texts that do not.
MATCHED_AT_START = [
    (signatures._ASCII_RDS_HEADER, [b"A\n3\n262914\n197888\n"], [b"A\n3\n12\n14\n"]),
    (signatures._JSON_RECORDS, [b' [ {"a": 1}]', b'{"a": 1}\n{"a"'], [b"[[1]]", b'{"a": 1}']),
    (signatures._ARFF_HEADER, [b"% iris\n\n@RELATION iris"], [b"a,b\n@relation x"]),
    (
        signatures._WEB_ARCHIVE_HEADER,
        ["MIME-Version: 1.0\nContent-Type: multipart/related"],
        ["From: me\n\nContent-Type: multipart/related"],
    ),
    (flow._LEADING_COUNT, ["2", " +3px"], ["-2", "two"]),
    (odt_reader._SUPERSCRIPT_POSITION, ["super 58%", "33% 58%"], ["sub", "0% 100%", "-33%", "5%"]),
    (rtf_reader._SYMBOL_FIELD, [" SYMBOL 45 "], ["SEQ 45 ", "SYMBOL 4 "]),
]
MATCHED_WHOLE = [
    (signatures.LATEX_TABULAR, ["tabular*", "longtable", "talltblr"], ["table", "tabbing"]),
    (flow._TEXT_BETWEEN_STARS, ["a", "a, b"], ["*", "a†", " a"]),
    (html_reader._ENTITY, ["&minus;", "&#8722;"], ["& b;", "&amp"]),
    (html_reader._SPAN_CLASS_SELECTOR, [".c1", "span.far-off"], ["div.c1", ".a .b"]),
    (latex_reader._LENGTH, ["2pt", "-1.8ex", r".5\baselineskip"], [".1, .5", "2"]),
    (latex_syntax._TOKEN, [r"\rho", r"\&", "#1", "---", "1,000.5", r"\verb|%|"], ["a1", "----"]),
    (rtf_reader._TOKEN, [r"\u-57 ", r"\'e9\'e8", r"\~", "{", "a b"], [r"\b1x", "a{"]),
    (rtf_reader._SKIPPED_GROUP, ["header", "footerf", "fldinst"], ["fldrslt", "headery"]),
    (
        workbook_worker._XLSX_DOUBTFUL_FORMULA_CELL,
        [b'<c r="A1"><f>1/2</f></c>', b"<x:c><x:f/><x:v>0</x:v></x:c>", b"<c><f>B1</f><v/></c>"],
        [b"<c><f>1/2</f><v>0.5</v></c>", b"<c><v>0</v></c>"],
    ),
    (
        workbook_worker._ODS_FORMULA_CELL,
        [b'<table:table-cell table:formula="of:=1/2"/>'],
        [b'<table:table-cell office:value="1"/>'],
    ),
    (
        workbook_worker._ODS_TIME_ATTRIBUTE,
        [b'office:time-value="PT26H03M00S"', b'office:time-value="-P1DT2H0M0.5S"'],
        [b'office:date-value="2020-01-02"'],
    ),
]
MATCHED_ANYWHERE = [
    (signatures._HTML_PAGE_TAG, ["<!DOCTYPE html>", "<body class=a>"], ["<header>", "<table>"]),
    (decoding._DATA_FILE_NAME, ["a.CSV", "b/a.zsav", "a.xlsx"], ["a.csv.bak", "csv"]),
    (documents._WORD_XML_ROOT, ["<w:wordDocument ", "<pkg:package>"], ["<w:documents>"]),
    (documents._HTML_TABLE_LINE, ["a\n## <table>", "<div><TABLE id=a>"], ["1,<table>", "<tables>"]),
    (
        documents._LATEX_BEGIN_LINE,
        [r"## \begin{tabular}", r"{\small\begin {document}"],
        [r"1,\begin{tabular}", r"\begin{figure}"],
    ),
    (flow._KNITR_PREFIX, ["a\n## b", "a\n#>\n"], ["a\n### b", "a ## b"]),
    (html_reader._TABLE_EDGE, ["<table id=a>", "</TABLE >"], ["<tables>", "<tr>"]),
    (html_reader._KNOWN_TAG, ["<br/>", "</p>", '<span class="a">'], ["<dbl>", "<NA>", "p < .05"]),
    (latex_reader._TABLE_EDGE, [r"\begin{table*}", r"\end {tabular}"], [r"\begin{center}"]),
    (latex_reader._DOCUMENT_EDGE, [r"\end{document}"], [r"%\end{document}", r"% \end{document}"]),
    (latex_reader._LATEX_LINE, [r"a \emph{b}", " % note", "} "], ["50% done", r"a\n", "{a}"]),
    (workbook_worker._UNUSED_MEMBER, ["xl/media/a.png", "Pictures/a"], ["xl/multimedia/a"]),
    (workbook_worker._XLSX_ERROR_TYPE, [b'<c t="e">', b"<c t='e' s='1'>"], [b'<t>a t="e"</t>']),
    (workbook_worker._XLSX_FORMULA_TAG, [b"<f>", b"<x:f t='a'>"], [b"<font>", b"of "]),
    (workbook_worker._XLSX_COMPUTED_VALUE, [b"</f><v>0.5</v>"], [b"</f><v>0</v>", b"</f><v></v>"]),
    (
        workbook_worker._ODS_SHEET,
        [b'<table:table table:name="a"></table:table>'],
        [b'<table:table table:name="a"/></table:table>'],
    ),
    (
        workbook_worker._ODS_ERROR_OR_BOOLEAN,
        [b"<text:p>#DIV/0!</text:p>", b"<text:p>Err:502</text:p>", b"<text:p>TRUE</text:p>"],
        [b"<text:p>#1</text:p>"],
    ),
    (
        workbook_worker._XLS_ERROR_CELL,
        [b"\x05\x02\x08\0" + bytes(6) + b"\x07\x01"],
        [b"\x05\x02\x08\0" + bytes(6) + b"\x01\x00"],
    ),
    (
        workbook_worker._XLS_ERROR_OR_EMPTY_FORMULA,
        [b"\x06\0" + bytes(8) + b"\x02" + bytes(5) + b"\xff\xff"],
        [b"\x06\0" + bytes(8) + b"\x01" + bytes(5) + b"\xff\xff"],
    ),
]
CASES = [
    *[(re.match, *case) for case in MATCHED_AT_START],
    *[(re.fullmatch, *case) for case in MATCHED_WHOLE],
    *[(re.search, *case) for case in MATCHED_ANYWHERE],
]


@pytest.mark.parametrize(("apply", "pattern", "matching", "not_matching"), CASES)
def test_a_pattern_matches_only_what_it_should(apply, pattern, matching, not_matching):
    for text in matching:
        assert apply(pattern, text), text
    for text in not_matching:
        assert not apply(pattern, text), text
