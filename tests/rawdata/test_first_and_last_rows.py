"""Whether the first and the last rows of raw data are cases, or names and totals."""

import pytest
from support import read

COUNTRIES = "AT BE BG CY CZ DE DK EE ES FI FR"
LETTERS = "a b c d e f g h i j k l"


@pytest.mark.parametrize(
    ("cases", "totals"),
    [
        (f"{LETTERS} m n", ""),
        (f"{LETTERS} m n".upper(), ""),
        (f"{LETTERS} m", "Total"),
        (f"{LETTERS} m n", "Mean SD"),
        (LETTERS.upper(), "M SD"),
        (LETTERS.upper(), "M SD N"),
        (f"{COUNTRIES} SE", ""),
        (f"{COUNTRIES} SD SE", ""),
        (f"{COUNTRIES} SE", "Mean"),
        (COUNTRIES, "Mean SD SE"),
        ("ATL BOS CHI DAL DEN DET HOU MIA MIL MIN", ""),
        ("Ann Bob Cal Dan Eve Fay Gus Hal Ian", "Sum"),
    ],
)
def test_codes_are_told_from_totals(cases, totals):
    labels = f"{cases} {totals}".split()
    rows = [f"{label},{row * 7 % 11 + 2},{row * 5 % 13 + 3}" for row, label in enumerate(labels)]
    assert read("\n".join(["place,height,weight", *rows])).n == len(cases.split())


@pytest.mark.parametrize(("first_row", "n"), [("10,20,50", 12), ("2,3,5", 13), ("10,50,20", 13)])
def test_a_rising_first_row_that_is_far_from_every_column_names_them(first_row, n):
    rows = [f"2.{row * 7 % 10},2.{row * 3 % 10},2.{row * 9 % 10}" for row in range(12)]
    assert read("\n".join([first_row, *rows]), shape="raw").n == n
