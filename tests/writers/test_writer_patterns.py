"""Examples of what the regular expressions of the writers must and must not match."""

import pytest

from printers import cups, markup, typesetting
from printers.writers import conversion, csv_cells, excel, fitting, latex, markdown, plain_text

# A function of a pattern, the texts that it must match, and the texts that it must not.
EXAMPLES = {
    "name suffix": (
        typesetting._NAME_SUFFIX.search,
        ["item12", "item12b", "Mood T2", "score_SD"],
        ["item", "12 items", "MoodT", "Mood TOTAL"],
    ),
    "statistical symbol": (
        markup._STATISTICAL_SYMBOL.search,
        ["N = 85", "p < .05", "the r values", "Fisher’s z"],
        ["mean = 3", "top values", "Fisher’s zone", "p"],
    ),
    "possessive": (markup._POSSESSIVE_APOSTROPHE.search, ["Holm's"], ["'s", "l'sol", "don't"]),
    "relation": (markup._RELATION_BEFORE_NUMBER.search, ["p < .05", "r = −.3"], ["a = b", "n=3"]),
    "four bytes": (cups._FOUR_BYTE_CHARACTER.search, ["😀".encode()], ["é身".encode()]),
    "queue": (cups._QUEUE_LINE.search, ["scheduler is running\noffice\n"], ["no entries\n\n"]),
    "default queue": (
        cups._DEFAULT_QUEUE_LINE.search,
        ["scheduler is running\nsystem default destination: office"],
        ["no system default destination"],
    ),
    "printer variable": (
        cups._BAD_PRINTER_VARIABLE.search,
        ['lpstat: error - PRINTER environment variable names non-existent destination "x".'],
        ["lpstat: error - no default destination."],
    ),
    "unsafe in XML": (conversion._UNSAFE_IN_XML.search, ["\x1b", "\ud800"], ["a\tb\n", "身😀"]),
    "formula": (csv_cells._FORMULA_AFTER_NUL.search, ["\0a\0=1", "\0-x"], ["\0a=1", "\0,1"]),
    "formula guard": (excel._FORMULA_GUARD.search, ["'=1", "'-x", "'＠a"], ["'a", "a'=1", "=1"]),
    "number": (excel._NUMBER.fullmatch, ["7", "-0.25", "1e-05"], ["", "nan", "1,5", ".5", "٣"]),
    "Letter paper": (
        fitting._LETTER_LOCALE.search,
        ["en_US.UTF-8", "fr-CA", "English_United States.1252"],
        ["C", "en_GB.UTF-8", "ca_ES", "xx_USA"],
    ),
    "Markdown": (markdown._SPECIAL_CHARACTER.search, ["a_b", "<u", "a|b"], ["p < .05", "a-b"]),
    "numbered name": (plain_text._NUMBERED_NAME.match, ["12. Age"], ["1.5 mg", "Age 1. "]),
    "word segment": (latex._WORD_SEGMENT.fullmatch, ["total_", "score"], ["a_b", "a--"]),
    "native to pdflatex": (latex._NATIVE_CHARACTER.match, ["é", "Ł", "—"], ["×", "þ", "α", "Š"]),
    "Greek letter": (
        latex._GREEK_LETTER_NAME.fullmatch,
        ["GREEK SMALL LETTER ALPHA", "GREEK CAPITAL LETTER OMEGA"],
        ["GREEK SMALL LETTER ALPHA WITH TONOS", "GREEK PHI SYMBOL"],
    ),
}


@pytest.mark.parametrize(("find", "matching", "others"), EXAMPLES.values(), ids=EXAMPLES)
def test_a_pattern_matches_only_what_it_should(find, matching, others):
    assert [text for text in matching if not find(text)] == []
    assert [text for text in others if find(text)] == []
