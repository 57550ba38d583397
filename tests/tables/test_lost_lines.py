"""Tables that were once misread, or refused for the wrong reason. Each value is checked."""

import io
import json

import openpyxl
import pytest
from support import read

from familywise.errors import InputError
from familywise.grammar import prose


def pairs_of(family):
    return {family.label(index): r for index, r in enumerate(family.r, 1)}


def as_workbook(*rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(file := io.BytesIO())
    return file.getvalue()


ABC = {"a - b": -0.24, "a - c": 0.31, "b - c": -0.12}
FOUR = {
    "Trust - Hope": 0.512,
    "Trust - Calm": 0.334,
    "Trust - Pay": 0.105,
    "Hope - Calm": -0.281,
    "Hope - Pay": 0.047,
    "Calm - Pay": 0.263,
}
STATA = """
(obs=61)

             |     wage p_unio~d   tenure
-------------+---------------------------
        wage |   1.0000
 p_unionised |   0.2714   1.0000
      tenure |   0.3552  -0.1437   1.0000
"""
STATA_PAIRS = {
    "wage - p_unionised": 0.2714,
    "wage - tenure": 0.3552,
    "p_unionised - tenure": -0.1437,
}
NOTEBOOK = {
    "cells": [
        {"cell_type": "code", "source": [], "outputs": [{"output_type": "stream", "text": STATA}]},
        {"cell_type": "markdown", "source": ["The correlation coefficient is 0.2714."]},
    ],
    "nbformat": 4,
}
LATEX_ROWS = r"""
 & \multicolumn{2}{c}{sleep} & \multicolumn{2}{c}{mood} \\ \hline
 & Coefficient & P-value & Coefficient & P-value \\ \hline
Entry (N=72) & -0.314 & 0.007 & -0.226 & 0.056 \\
Exit (N=58)  & -0.402 & 0.002 & -0.151 & 0.258 \\
"""
LATEX_PAIRS = {
    "Entry (N=72) - sleep": -0.314,
    "Exit (N=58) - sleep": -0.402,
    "Entry (N=72) - mood": -0.226,
    "Exit (N=58) - mood": -0.151,
}
WRAPPED_WITHOUT_NAMES = """
  Variable  M    SD   1            2
  1. Trust  3.21 0.64

  2. Hope   2.48 0.91 .512**
                      [.39, .61]

  3. Calm   4.02 0.77 .334**       -.281*
                      [.20, .45]   [-.41, -.14]

  4. Pay    6.85 1.12 .105         .047
                      [-.04, .24]  [-.10, .19]

  3








  .263**
  [.13, .39]
"""
SPSS_COPIES = [
    ["Inter-Item Correlation Matrix"],
    ["", "calm", "rested"],
    ["calm", 1, 0.5384],
    ["rested", 0.5384, 1],
    [],
    ["Item-Total Statistics"],
    ["", "Scale Mean if Item Deleted", "Corrected Item-Total Correlation"],
    ["calm", 3.12, 0.5384000000000011],
    ["rested", 2.95, 0.5384],
    [],
    ["Correlations"],
    ["", "", "calm", "rested"],
    ["calm", "Pearson Correlation", 1, ".538**"],
    ["", "Sig. (2-tailed)", "", ".000"],
    ["", "N", 63, 63],
    ["rested", "Pearson Correlation", ".538**", 1],
    ["", "Sig. (2-tailed)", ".000", ""],
    ["", "N", 63, 63],
]

# The input, its pairs, and its n.
READ = {
    "plus signs": (
        "+0.41 : heat | glaze\n+0.27 : time | rim\n-0.38 : damp | cracks\n-0.22 : damp | shelf\n",
        {"heat - glaze": 0.41, "time - rim": 0.27, "damp - cracks": -0.38, "damp - shelf": -0.22},
        None,
    ),
    "df with three decimals": (
        """
                   R      SE      df       t       p
Pollen-Nectar  0.400   0.374   6.000   1.069   0.326
""",
        {"Pollen-Nectar": 0.4},
        8,
    ),
    "n with three decimals in the table before": (
        """
       N       M      SD
a  8.000   7.310   1.920
b  8.000  12.450   3.080

Correlations

       a      b
a  1.000  0.400
b  0.400  1.000
""",
        {"a - b": 0.4},
        8,
    ),
    "n with a decimal comma": ("x;y;r;n\na;b;0,400;120,000\n", {"a - b": 0.4}, 120),
    "thousands beside a decimal comma": ("x;y;r;n\na;b;0,400;6.000\n", {"a - b": 0.4}, 6000),
    "thousands beside a decimal point": ("x;y;r;n\na;b;0.400;6,000\n", {"a - b": 0.4}, 6000),
    "wrapped without names": (WRAPPED_WITHOUT_NAMES, FOUR, None),
    "an indented corner and ragged columns": (
        """
     Variables          1        2        3       4

     1. Trust           -

     2. Hope            .512**   -

     3. Calm            .334**   -.281* -

     4. Pay             .105     .047     .263*   -
""",
        FOUR,
        None,
    ),
    "a name on two lines": (
        """
    Variables   1     2    3    4

    1. Trust    -

    2. Hope     .512** -

    3. Calm     .334** -.281* -

      under pressure

    4. Pay      .105  .047 .263* -
""",
        {pair.replace("Calm", "Calm under pressure"): r for pair, r in FOUR.items()},
        None,
    ),
    "descriptives below a rectangle": (
        """
Score,Effort,Conduct
Pupil scores,,
Spelling,.42**,.11
Algebra,.37**,-.06
Descriptive Statistics for Ratings,,
Agreement Between Raters,.81,.74
Share of High Ratings,.33,.52
""",
        {
            "Spelling - Effort": 0.42,
            "Algebra - Effort": 0.37,
            "Spelling - Conduct": 0.11,
            "Algebra - Conduct": -0.06,
        },
        None,
    ),
    "a mean and an SD below a rectangle": (
        ",x,y\na,.42**,.11\nb,.37**,-.06\nMean rating,.47,.58\nStd. deviation,.2,.3\n",
        {"a - x": 0.42, "b - x": 0.37, "a - y": 0.11, "b - y": -0.06},
        None,
    ),
    "a line of capitals between the rows": (
        """
Variables      1      2       3     4
Trust          -
Hope         .512**   -
Calm         .334** -.281*    -
  Under Heavy Time Pressure
Pay          .105    .047   .263*   -
""",
        FOUR,
        None,
    ),
    "a variable named like p": (STATA, STATA_PAIRS, 61),
    "the same, with a sentence": (json.dumps(NOTEBOOK), STATA_PAIRS, 61),
    "copies in a workbook": (as_workbook(*SPSS_COPIES), {"calm - rested": 0.538}, 63),
    "copies in a text": (
        "\n".join("\t".join(map(str, row)) for row in SPSS_COPIES),
        {"calm - rested": 0.538},
        63,
    ),
    "raised stars": (
        """
                                            calm score           rest score
calm score       Pearson Correlation                      1          .538**
                 Sig. (2-tailed)                                      .000
                 N                                     63               63
                                                        **
rest score       Pearson Correlation               .538                   1
                 Sig. (2-tailed)                      .000
                 N                                     63               63
""",
        {"calm score - rest score": 0.538},
        63,
    ),
    "small t values beside r": (
        """
$estimate
      a     b     c
a  1.00 -0.24  0.31
b -0.24  1.00 -0.12
c  0.31 -0.12  1.00
$statistic
      a     b     c
a  0.00 -0.70  0.92
b -0.70  0.00 -0.34
c  0.92 -0.34  0.00
$n
[1] 10
""",
        ABC,
        10,
    ),
    "a banner below": (
        """
  _TYPE_  _NAME_      a       b       c

   CORR     a      1.00   -0.24    0.31
   CORR     b     -0.24    1.00   -0.12
   CORR     c      0.31   -0.12    1.00

*        _       _
  __    | |     | |
""",
        ABC,
        None,
    ),
    "a minus set apart": (
        """
          a       b       c
a         -
b     - .24       -
c       .31   - .12       -
""",
        ABC,
        None,
    ),
    "a minus set apart in single spaces": (
        "Variable 1 2 3\n1. a 1\n2. b − .24 1\n3. c .31 − .12 1\n",
        ABC,
        None,
    ),
    "a diagonal that is no minus": (
        """
      a   b   c
a     - .24 .31
b         - .12
c             -
""",
        {pair: abs(r) for pair, r in ABC.items()},
        None,
    ),
    "tuples of r and p": (
        """
               a              b              c
a     (1.0, 0.0)  (-0.24, 0.09)   (0.31, 0.03)
b  (-0.24, 0.09)     (1.0, 0.0)  (-0.12, 0.41)
c   (0.31, 0.03)  (-0.12, 0.41)     (1.0, 0.0)
""",
        ABC,
        None,
    ),
    "a grid table": (
        r"""
+---------+---------------+------------+------------+
|         | > Time        | > Time     |
|         | > waited      | > aboard   |
+---------+---------------+------------+------------+
| > Time  | > Pearson     | > 1        | > .436^\*^ |
| > waited| > Correlation |            |            |
+---------+---------------+------------+------------+
|         | > N           | > 33       | > 33       |
+---------+---------------+------------+------------+
| > Time  | > Pearson     | > .436^\*^ | > 1        |
| > aboard| > Correlation |            |            |
+---------+---------------+------------+------------+
|         | > N           | > 33       | > 33       |
+---------+---------------+------------+------------+
""",
        {"Time waited - Time aboard": 0.436},
        33,
    ),
    "coefficients under spanners": (
        r"\begin{tabular}{lcccc}" + LATEX_ROWS + r"\end{tabular}",
        LATEX_PAIRS,
        58,
    ),
    "the rows of a LaTeX table alone": (LATEX_ROWS, LATEX_PAIRS, 58),
}


@pytest.mark.parametrize("name", READ)
def test_each_pair_is_read(name):
    data, pairs, n = READ[name]
    family = read(data)
    assert (pairs_of(family), family.n) == (pairs, n)


def test_tau_in_the_cells_names_the_coefficient():
    family = read(",a,b,c\na,1\nb,tau = -.24,1\nc,tau = .31,tau = -.12,1\n")
    assert (pairs_of(family), family.coefficient) == (ABC, "kendall")
    assert prose.find_stated_kind(["tau=.3"]) == "kendall"
    assert prose.find_stated_kind(["plateau = .3"]) is None


def test_a_last_row_of_errors_is_named():
    family = read(as_workbook([1], [-0.24, 1], [0.31, -0.12, 1], ["#DIV/0!"] * 4))
    assert pairs_of(family) == {"V1 - V2": -0.24, "V1 - V3": 0.31, "V2 - V3": -0.12}
    assert "untestable: V1 - V4, V2 - V4, V3 - V4" in family.notes[1]


@pytest.mark.parametrize(("table", "r", "n"), [(1, 0.31, 40), (2, 0.41, 55)])
def test_each_group_has_the_n_of_its_heading(table, r, n):
    text = ",a,b\nMen (n = 40),,\na,1,\nb,.31,1\nWomen (n = 55),,\na,1,\nb,.41,1\n"
    family = read(text, table=table)
    assert (pairs_of(family), family.n) == ({"a - b": r}, n)


def test_the_sections_of_a_long_table_have_their_n():
    family = read("pair,r,p\nMen (n = 40),,\na-b,.31,.05\nWomen (n = 55),,\na-c,.41,.002\n")
    assert (pairs_of(family), list(family.pair_n)) == ({"a-b": 0.31, "a-c": 0.41}, [40, 55])


def test_cor_test_is_a_table_and_p_values_are_none():
    text = """
data:  depth and cover
t = 2.1602, df = 14, p-value = 0.04858
sample estimates:
cor
0.5

> fit
         rho       R2
slope -0.612 0.374544

> spread
(Observed p-value below diagonal, permuted p-value above diagonal)
          bog    fen  marsh
bog           0.2140 0.0610
fen   0.20817        0.3350
marsh 0.05733 0.34102
"""
    with pytest.raises(
        InputError, match=r"it has 2 tables. Choose one with --table. \(1\) 'cor.test'"
    ):
        read(text)
    family = read(text, table=1)
    assert (pairs_of(family), family.n) == ({"depth - cover": 0.5}, 16)


@pytest.mark.parametrize(
    ("title", "corner"),
    [
        ("p values", "p"),
        ("Table 2. P-values of the correlations", ""),
        ("Pearson correlation matrix: p-values", ""),
        ("", "Sig."),
    ],
)
def test_a_title_outranks_a_diagonal_of_ones(title, corner):
    text = f"{title}\n{corner},a,b,c\na,1,.21,.04\nb,.21,1,.33\nc,.04,.33,1\n"
    with pytest.raises(InputError, match="holds p values"):
        read(text)
    assert read(text, shape="matrix").r == [0.21, 0.04, 0.33]


@pytest.mark.parametrize(
    ("minus", "cause"), [("\x02", "unreadable character.*minus sign"), ("2", "turns into a 2")]
)
def test_a_garbled_minus_is_named(minus, cause):
    text = f"      1       2      3\n1. a  -\n2. b  {minus}.24**  -\n3. c  .31**   {minus}.12*  -\n"
    with pytest.raises(InputError, match=cause):
        read(text)
    assert pairs_of(read(text.replace(f" {minus}.", " -."))) == ABC


def test_a_missing_corner_is_refused_unless_it_is_confirmed():
    text = "Variable,1,2\n1. a,,\n2. b,.2,\n3. c,.3,.1\n4. d,.4,-.2\n5. e,-.1,.25\n"
    with pytest.raises(InputError, match=r"a whole line of the matrix is empty \(c - d, c - e\)"):
        read(text)
    assert read(text, shape="matrix").r == [0.2, 0.3, 0.4, -0.1, 0.1, -0.2, 0.25]


def test_a_row_that_is_taken_for_a_note_is_named():
    family = read("x,y,r\na,b,-.24\nNote: odd,c,.55\na,c,.31\nb,c,-.12\n")
    assert pairs_of(family) == ABC
    assert family.notes[1].startswith("left out line 3 ('Note: odd c .55')")


def test_a_table_that_leaves_out_most_lines_is_refused():
    text = "x,y,r\na,b,-.24\nNote: one,c,.55\nNote: two,c,.31\n"
    with pytest.raises(InputError, match="one of 2 lines of numbers that do not fit"):
        read(text)
    assert pairs_of(read(text, table=1)) == {"a - b": -0.24}


def test_a_rejected_matrix_is_reported_and_not_replaced():
    text = """
            Estimate  Std.Error  Slope
height          1
weight         .21        1
girth          .04      .33        1

The correlation was r = .21.
"""
    with pytest.raises(InputError, match=r"'Std\.Error' shows a table of something other"):
        read(text)
    assert read(text, shape="matrix").r == [0.21, 0.04, 0.33]


def test_a_sentence_is_not_counted_as_a_table():
    text = """
Correlations

      a     b     c
a  1.00 -0.24  0.31
b -0.24  1.00 -0.12
c  0.31 -0.12  1.00

> summary(fit)
The strongest correlation is 0.31
"""
    family = read(text)
    assert pairs_of(family) == ABC
    assert "table" not in " ".join(family.notes)
