"""What the regular expressions that find a table's shape and select its columns must match."""

import re

import pytest

from familywise import computed, selection
from familywise.tables import crosstab, long_table, square, stacked

# Each pattern, as it is applied, with texts that must match and texts that must not.
EXAMPLES = {
    "sentence": (
        square._SENTENCE.search,
        ["All tests of r are two-tailed."],
        ["No. of visits.", "Hours of sleep on a normal night"],
    ),
    "prefix of a number": (square._PREFIX_OF_NUMBER.search, ["V1", "X.12"], ["VIF", "X", "AV1"]),
    "word": (crosstab._WORD.search, ["x", "q1", "see note", "2nd"], [".3l", "0.5", "1e"]),
    "mean and SD header": (crosstab._MEAN_AND_SD_HEADER.fullmatch, ["msd", "meansd"], ["m", "sd"]),
    "mean and SD cell": (
        crosstab._MEAN_AND_SD_CELL.fullmatch,
        ["3.1 (1.4)", "-3,1(1,4)", "3.1 ± 1.4"],
        ["3.1", "(1.4)", "3.1 (n = 9)"],
    ),
    "name then statistic": (
        stacked._NAME_THEN_STATISTIC.fullmatch,
        ["age Pearson Correlation", "pay Spearman's rho", "of sleep Sig. (2-tailed)"],
        ["Pearson Correlation", "Sig. (2-tailed)", "Karl Pearson"],
    ),
    "n equals": (stacked._N_EQUALS.search, ["N=70", "n = 70"], ["70", "p = .01"]),
    "test detail": (
        long_table._TEST_DETAIL_HEADER.fullmatch,
        ["method", "alternative", "cortype", "significance", "pstars"],
        ["var1", "group", "pretest"],
    ),
    "code": (
        long_table._CODE_HEADER.fullmatch,
        ["i", "var1", "variableb", "column", "wave"],
        ["r", "n", "variance", "var12"],
    ),
    "t with df": (long_table._T_WITH_DF_HEADER.fullmatch, ["t(48)", "t (48)"], ["t", "t(4.8)"]),
    "number range": (
        re.compile(selection._NUMBER_RANGE).fullmatch,
        ["2-5", "2:15"],
        ["2", "2-", "q1:q9", "٢-٥"],
    ),
    "not a missing code": (
        computed._NOT_A_MISSING_CODE.search,
        ["7 - Always", "<5", "no, never", "x" * 30],
        ["refused", "don't know", "x" * 29],
    ),
}


@pytest.mark.parametrize(("match", "accepted", "rejected"), EXAMPLES.values(), ids=EXAMPLES)
def test_pattern(match, accepted, rejected):
    assert [text for text in accepted + rejected if match(text)] == accepted
