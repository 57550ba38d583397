"""The regular expressions of the reports, on text that must and must not match."""

import pytest

from printers.reports.brophy import _LINE_OF_ITEMS

ITEM = " .1234567\t"  # ten columns


@pytest.mark.parametrize(
    ("items", "lines"),
    [
        (" .5\t-.25\t", [" .5\t-.25\t"]),
        (ITEM * 8, [ITEM * 8]),
        (ITEM * 9, [ITEM * 8, ITEM]),
        (ITEM * 7 + " .12345678\t", [ITEM * 7, " .12345678\t"]),
        (" .5 ", []),
        ("", []),
    ],
    ids=["short", "80 columns", "two lines", "81 columns", "no tab", "empty"],
)
def test_a_line_of_the_1988_printout_holds_whole_items(items, lines):
    assert _LINE_OF_ITEMS.findall(items) == lines
