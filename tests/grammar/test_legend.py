"""Legends in their usual wordings, and the marks and p values of cells."""

import pytest

from familywise.grammar import cell_marks
from familywise.grammar.cell_marks import PrintedP
from familywise.grammar.legend import read_legend, select_legend_lines

TWO = {"*": 0.05, "**": 0.01}
THREE = {"*": 0.05, "**": 0.01, "***": 0.001}
ECONOMICS = {"*": 0.1, "**": 0.05, "***": 0.01}
LEGENDS = [
    ("Note. N = 84. * p < .05. ** p < .01.", TWO),
    (r"*Note.* *N* = 84. \**p* < .05. \*\**p* < .01.", TWO),
    ("*Note.* **p* < .05, ***p* < .01", TWO),
    ("*Note. * p < .05, ** p < .01.*", TWO),
    ("*p<.05; **p<.01; ***p<.001", THREE),
    ("* indicates p < .05. ** indicates p < .01.", TWO),
    ("Values in brackets are 95% confidence intervals. * p ≤ .05, ** p ≤ .01", TWO),
    ("* = p <= 0,05; ** = p <= 0,01", TWO),
    ("∗ p < .05, ∗∗ p < .01, ∗ ∗ ∗ p < .001", THREE),
    ("p < .05*, p < .01**, p < .001***", THREE),
    ("p < .001 = ***; p < .01 = **; p < .05 = *", THREE),
    ("* .01 < p < .05; ** .001 < p < .01; *** p < .001", THREE),
    (
        "**. Correlation is significant at the 0.01 level (2-tailed). "
        "*. Correlation is significant at the 0.05 level (2-tailed).",
        TWO,
    ),
    (
        "**. Die Korrelation ist auf dem Niveau von 0,01 (2-seitig) signifikant. "
        "*. Die Korrelation ist auf dem Niveau von 0,05 (2-seitig) signifikant.",
        TWO,
    ),
    ("**. 在 0.01 级别（双尾），相关性显著。 *. 在 0.05 级别（双尾），相关性显著。", TWO),
    ("*(** Correlation is significant at the 0.01 level)*", {"**": 0.01}),
    (r"Note: $^{*}$p$<$0.1; $^{**}$p$<$0.05; $^{***}$p$<$0.01", ECONOMICS),
    (r"\sym{*} \(p<0.05\), \sym{**} \(p<0.01\), \sym{***} \(p<0.001\)", THREE),
    ("<sup>*</sup> p&lt;0.05 <sup>**</sup> p&lt;0.01 <sup>***</sup> p&lt;0.001", THREE),
    ("***, **, and * denote significance at the 1%, 5%, and 10% levels, respectively.", ECONOMICS),
    ("*, **, *** indicate significance at 0.01, 0.05 and 0.10.", ECONOMICS),
    ("* significant at 10%; ** significant at 5%; *** significant at 1%", ECONOMICS),
    ("* (**) significant at the 5% (1%) level", TWO),
    ("* significant at the 95% level, ** at the 99% level", TWO),
    ("Signif. codes: 0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1", {**THREE, "·": 0.1}),
    ("† p < .10. * p < .05. ‡ p < .001", {"†": 0.1, "*": 0.05, "‡": 0.001}),
    ("+ p < .10, * p < .05", {"+": 0.1, "*": 0.05}),
    ("<sup>a</sup> p < .05. <sup>b</sup> p < .01.", {"a": 0.05, "b": 0.01}),
    ("ᵃp < .05; ᵇp < .01", {"a": 0.05, "b": 0.01}),
    ("a p < .05; b p < .01", {"a": 0.05, "b": 0.01}),
    ("<sup>a</sup> 0 = no, 1 = yes. * p < .05", {"*": 0.05}),
    ("* Reverse scored. Tests used alpha = .05.", {}),
    ("Reliabilities (> .70) are on the diagonal.", {}),
]


@pytest.mark.parametrize(("note", "levels"), LEGENDS)
def test_levels(note, levels):
    legend = read_legend([], [note])
    assert legend.levels == levels
    assert not legend.is_contradictory and not legend.has_general_claim


@pytest.mark.parametrize(
    "note",
    [
        "All |r| > .2 are significant at p < .05. ** p < .01",
        "Correlations greater than .19 are significant at p < .05; * p < .001.",
        "All correlations are significant at p < .001 unless marked. * p < .05",
        "Bold: p < .01. * p < .05",
        "† not significant.",
        "* p < .05. * p < .01",
        "* p < .01. ** p < .05",
    ],
)
def test_unclear_legends(note):
    legend = read_legend([], [note])
    assert legend.is_contradictory or legend.has_general_claim


@pytest.mark.parametrize(
    ("note", "field", "value"),
    [
        ("* p < .05, one-tailed", "tails", {1}),
        ("† p < .05 (1-tailed), * p < .05 (2-tailed)", "tails", {1, 2}),
        ("p-value adjustment method: Holm (1979)", "is_adjusted", True),
        ("The p values are corrected for 21 tests.", "is_adjusted", True),
        ("The p values are not adjusted for multiple comparisons.", "is_adjusted", False),
        ("p-value adjustment method: none", "is_adjusted", False),
        ("Ns = 80–96", "sizes", {80, 96}),
        ("Sample sizes vary between 1,180 and 1,296.", "sizes", {1180, 1296}),
        ("80 ≤ n ≤ 96", "sizes", {80, 96}),
        ("N = 96, with pairwise deletion.", "may_have_fewer_cases", True),
        ("N = 150. Men are below the diagonal, women above.", "may_have_fewer_cases", True),
        ("Polychoric correlations.", "other_test", "Polychoric"),
        ("Point-biserial r for sex. Unit-weighted scales.", "other_test", ""),
    ],
)
def test_what_else_a_note_says(note, field, value):
    assert getattr(read_legend([], [note]), field) == value


def test_the_text_after_the_notes_is_no_part_of_them():
    notes = ["Note. N = 50. * p <", ".05, ** p < .01.", "All tests are two-tailed."]
    after = ["", "Results", "", "A one-tailed t test gave ** p < .10."]
    assert select_legend_lines(notes + after) == notes


@pytest.mark.parametrize(
    ("cell", "marks"),
    [
        (".31", ()),
        ("-.31**", ("**",)),
        ("-0,31 **", ("**",)),
        (r"-.31\*\*", ("**",)),
        (r".31$^{**}$", ("**",)),
        (".31<sup>**</sup>", ("**",)),
        (".31*<sup>a</sup>", ("*", "a")),
        (".31ᵇ", ("b",)),
        (".31†", ("†",)),
        (".31(**)", ("**",)),
        (".31* (93)", ("*",)),
        (".31 (.002)**", ("**",)),
        (".31 [.10, .50]", ()),
        (".31\n.002", ()),
        (".31 n.s.", ()),
        ("r(83) = .31**, p = .004", ("**",)),
        ("**.31**", ("bold",)),
        (r"**.31\***", ("*",)),
        ('=".31*"', ("*",)),
        ("3.1e-01", ()),
    ],
)
def test_marks(cell, marks):
    assert cell_marks.find_marks(cell) == marks


@pytest.mark.parametrize(
    ("cell", "p"),
    [
        (".31 (.002)", PrintedP(0.002)),
        (".31 (<.001)", PrintedP(0.001, "<")),
        (".31, p < .001", PrintedP(0.001, "<")),
        (".31<br>.000", PrintedP(0)),
        (".31 (93)", None),
        (".31 (.10, .50)", None),
    ],
)
def test_p_in_a_cell(cell, p):
    assert cell_marks.find_p_in_cell(cell, may_be_bare=True) == p
