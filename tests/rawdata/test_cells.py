"""The cells of raw data before they are interpreted, and each case's place in its file."""

import numpy as np
import pytest
from support import read

from familywise.parsed import ReadOptions
from familywise.rawdata import csv_columns, csv_reader

SURVEY = """ResponseId;RecordedDate;calm;mood;hours
Response ID;Recorded Date;How calm are you?;Your mood;Hours of sleep
R_1;2024-01-01;1;Good;7,5
R_2;2024-01-01;NA;None;-99

R_3;2024-01-02;;3;lots
R_4;2024-01-02;4;Good;8
R_5;2024-01-02;2;2;6
R_6;2024-01-02;5;1;6,5
"""


def list_texts(cells):
    return [cells.texts[index] if index >= 0 else None for index in cells.text_index]


def test_each_cell_is_a_number_a_text_or_missing():
    cases = csv_reader.read_text(SURVEY.encode(), ";", ReadOptions(missing=["-99"]))
    calm, mood, hours = cases.read_cells([2, 3, 4]).columns
    np.testing.assert_equal(calm.numbers, [1, np.nan, np.nan, 4, 2, 5])
    assert list_texts(calm) == [None, "NA", None, None, None, None]
    assert calm.is_missing.tolist() == [False, False, True, False, False, False]
    assert list_texts(mood) == ["Good", "None", None, "Good", None, None]
    np.testing.assert_equal(hours.numbers, [7.5, np.nan, np.nan, 8, 6, 6.5])
    assert hours.texts == ["lots"] and hours.is_missing.nonzero()[0].tolist() == [1]
    assert cases.questions[2] == "How calm are you?" and not cases.titles
    assert cases.describe_case(2) == "line 6"


def test_the_fast_parser_gives_the_same_cells(monkeypatch):
    pytest.importorskip("pyarrow")
    monkeypatch.setattr(csv_columns, "ARROW_MIN_BYTES", 0)
    text = "a,b\n" + "1,2.5\nNA,3.5\n,4.5\n" * 100
    first, second = (
        csv_reader.read_text(text.encode(), ",", ReadOptions()).read_cells([0, 1]).columns
    )
    assert list_texts(first) == [None, "NA", None] * 100
    assert second.numbers.tolist() == [2.5, 3.5, 4.5] * 100


def test_a_row_keeps_its_place_after_listwise_deletion():
    variables = read("a,b\n1,5\n2,\n3,9\n\n4,2\n6,7\n8,3\n", listwise=True).variables
    assert [variables.describe_case(row) for row in range(3)] == ["line 2", "line 4", "line 6"]
