"""Skipping the blocks of a long log quickly must change no result."""

import random

import pytest

from familywise.errors import InputError
from familywise.formats.grid import Grid, Row
from familywise.parsed import ReadOptions
from familywise.tables import choice, proposals, reader
from familywise.tables.cutting import cut_into_blocks

HEADERS = ["Estimate", "Std. Error", "t value", "p", "Df", "Sum Sq", "M", "SD", "n", "mood", "work"]
RARE_HEADERS = ["r", "rho", "value", "", "1", "2", "V3", "AG", "PY", "RK", "age", "pay", "i", "j"]
ROW_NAMES = ["age", "pay", "rank", "sleep", "Residuals"]
RARE_CELLS = ["1", "1", "-", "", "", "(.85)", ".31**", ".2 (.04)", "0", "age", "Spearman"]


def draw_block(draw):
    """A small table of statistics, with a few things that a table of correlations would have."""
    width, height = draw.randint(1, 5), draw.randint(2, 5)
    share_of_rare = draw.choice([0, 0.1, 0.4])
    header = [
        draw.choice(RARE_HEADERS) if draw.random() < share_of_rare else name
        for name in draw.sample(HEADERS, width)
    ]
    row_names = ROW_NAMES[:height]
    if draw.random() < 0.3:
        row_names[0] = "(Intercept)"
    scales = [draw.choice([1, 1, 30]) for _ in header]
    rows = [["", *header]] if draw.random() < 0.8 else []
    is_triangle = draw.random() < 0.3
    for index, name in enumerate(row_names):
        cells = [f"{draw.uniform(-0.3, 1) * scale:.2f}" for scale in scales]
        cells = [draw.choice(RARE_CELLS) if draw.random() < share_of_rare else x for x in cells]
        rows.append([name, *(cells[: index + 1] if is_triangle else cells)])
    return cut_into_blocks([Grid([Row(line, cells) for line, cells in enumerate(rows, 1)], [])])


def test_a_provisional_reading_hides_nothing():
    draw, options, screened = random.Random(1), ReadOptions(), 0
    for _ in range(300):
        for block in draw_block(draw):
            provisional = proposals.find_provisional_reading(block, options)
            if not provisional:
                continue
            screened += 1
            tables = proposals.rescore_provisional_tables([provisional], options)
            assert not any(t.is_proven or t.is_like_a_correlation_matrix for t in tables), block
            if choice._find_skipped_blocks(tables, []):
                assert choice._find_skipped_blocks([provisional], []), block
    assert screened > 50


OTHER_TABLES = """\
> summary(fit{0})
            Estimate  Std. Error  t value
(Intercept)     0.52       0.112     4.73
hours          -0.31       0.094    -3.44

> anova(fit{0})
           Df  Sum Sq  Mean Sq  F value
hours       1    0.82     0.82    12.41
site        1    0.35     0.35     5.30
Residuals  47    3.11     0.07

. summarize in {0}
    Variable |   Obs    Mean   Std. dev.    Min     Max
       hours |    50   31.20        8.41   0.25   60.00
        wage |    50   17.85        0.93   9.10   41.30

In [{0}]: fit.params
          coef   std err       t
const   2.4100     0.350   6.886
hours  -1.2700     0.410  -3.098

"""
MATRIX = """\
> x
        age    pay   rank
age       1    .31    .12
pay     .31      1    .45
rank    .12    .45      1

"""
SECOND_MATRIX = MATRIX.replace(".31", ".52")
DAMAGED_MATRIX = MATRIX.replace("pay     .31      1", "pay     .31    .97")
SENTENCE = "Age went with pay, r(48) = .31.\n\n"


def describe_result(text):
    try:
        return reader.read_text_table(text, ReadOptions()).info
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("middle", [MATRIX, MATRIX + SECOND_MATRIX, DAMAGED_MATRIX, SENTENCE, ""])
def test_a_long_log_is_read_as_if_every_block_were_scored(middle, monkeypatch):
    half = "".join(map(OTHER_TABLES.format, range(3)))
    screened = describe_result(half + middle + half)
    monkeypatch.setattr(proposals, "find_provisional_reading", lambda block, options: None)
    assert screened == describe_result(half + middle + half)


def test_only_the_matrix_of_a_long_log_is_scored_in_full(caplog):
    half = "".join(map(OTHER_TABLES.format, range(3)))
    with caplog.at_level("DEBUG", "familywise"):
        info = describe_result(half + MATRIX + half)
    assert info.description == "a matrix of 3 variables"
    assert caplog.text.count("It has no sign of correlations") == 24
