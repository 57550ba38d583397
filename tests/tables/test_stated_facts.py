"""What a caption, a note or a program's settings say of the coefficient, the controls and n."""

import pytest
from support import read

TWO_HALVES = ",mood,rest,work\nmood,-,.51,-.42\nrest,.41,-,.13\nwork,-.32,.23,-\n"
TRIANGLE = ",mood,rest,work\nmood,-\nrest,.41,-\nwork,-.32,.23,-\n"
BARE = "  1.0000  0.4100 -0.3200\n  0.4100  1.0000  0.2300\n -0.3200  0.2300  1.0000\n"


def read_halves(text):
    return read(text, triangle="lower"), read(text, triangle="upper")


@pytest.mark.parametrize("place", ["Table 2. {}\n" + TWO_HALVES, TWO_HALVES + "Note. {}\n"])
@pytest.mark.parametrize(
    "wording",
    [
        "Pearson's r above and Spearman's below the diagonal. Those with p below 1% are bold.",
        "Spearman (Pearson) correlations are below (above) the diagonal.",
        "Pearson and Spearman correlations are above and below the diagonal, respectively.",
        "Pearson and Spearman are in the upper triangle and the lower triangle, respectively.",
        "Above the diagonal: Pearson. Below the diagonal: Spearman.",
        "Lower triangle: Spearman's rho; upper triangle: Pearson's r",
        "Pearson (upper right) / Spearman (lower left) correlations",
        "Pearson/Spearman correlations in the upper/lower half",
        "Pearson and Spearman correlations, with Spearman below and Pearson above the diagonal",
        "Pearson and Spearman correlations. Pearson's are above the diagonal.",
        "Pearson correlations of undergraduates, with Spearman's below the diagonal.",
        "Spearman correlations, with Pearson's above the diagonal.",
        "r (rho) is shown above (below) the diagonal.",
        "Spearman correlations are\nreported below the diagonal and Pearson's are\nreported above.",
        "Spearman's rank correlations are beneath the diagonal.",
        "The upper half has Pearson's r, while the lower half has Spearman's ρ.",
    ],
)
def test_each_triangle_has_its_own_coefficient(place, wording):
    lower, upper = read_halves(place.format(wording))
    assert (lower.coefficient, list(lower.r)) == ("spearman", [0.41, -0.32, 0.23])
    assert (upper.coefficient, list(upper.r)) == ("pearson", [0.51, -0.42, 0.13])


def test_a_paragraph_under_the_table_may_explain_the_halves():
    text = (
        "\nThis table has two parts. Spearman's are\nbelow the diagonal and Pearson's\nabove it.\n"
    )
    assert [half.coefficient for half in read_halves(TWO_HALVES + text)] == ["spearman", "pearson"]


@pytest.mark.parametrize(
    "note",
    [
        "Note. Spearman's rho controlling for age is shown for men above and women below.",
        "Note. Men are below the diagonal. All are Spearman's rho, controlling for age.",
    ],
)
def test_one_statistic_may_be_named_for_two_groups(note):
    for half in read_halves(TWO_HALVES + note):
        assert (half.coefficient, half.controls) == ("spearman", 1)


def test_two_coefficients_without_their_places_are_named_as_a_doubt():
    family = read("Table 2. Pearson and Spearman correlations\n" + TWO_HALVES, triangle="lower")
    assert "not which triangle holds which" in " ".join(family.notes)


@pytest.mark.parametrize(
    "wording, sizes",
    [
        ("Men (above the diagonal; n = 40) and women (below the diagonal; n = 60)", (60, 40)),
        ("Above the diagonal: men, n = 40. Below the diagonal: women, n = 60.", (60, 40)),
        ("N = 100. Men (n = 40) are above the diagonal, women (n = 60) below.", (60, 40)),
        ("Men (n = 40) and women (n = 60) are above and below, respectively.", (60, 40)),
        ("N = 100. Men (n = 40) are above the diagonal.", (None, 40)),
        ("Spring is below the diagonal and autumn above, n = 85.", (85, 85)),
        ("Spring is below the diagonal and autumn above, N = 85.", (85, 85)),
        ("Spearman's below and Pearson's above the diagonal (N = 85).", (85, 85)),
    ],
)
def test_each_triangle_has_its_own_n(wording, sizes):
    assert tuple(half.n for half in read_halves(f"{TWO_HALVES}Note. {wording}\n")) == sizes


@pytest.mark.parametrize(
    "wording",
    [
        "Zero-order r are below the diagonal; those controlling for age and sex are above it.",
        "Zero-order r below, and partial correlations (controlling for age and sex) above.",
        "Bivariate (partial) correlations are below (above) the diagonal. "
        "These are controlled for age and sex.",
    ],
)
def test_only_one_triangle_is_partial(wording):
    text = f"Table 2. Zero-order and partial correlations\n{TWO_HALVES}Note. {wording}\n"
    assert [half.controls for half in read_halves(text)] == [0, 2]


@pytest.mark.parametrize(
    "text, coefficient, controls, n",
    [
        (TRIANGLE + "Note. Instead of Pearson's r we report Spearman's rho.", "spearman", 0, None),
        (TRIANGLE + "Note. ρ = composite reliability.", "pearson", 0, None),
        (TRIANGLE + "Note. Conditioned on variables: age, income.", "pearson", 2, None),
        (TRIANGLE + "Note. All correlations control for age and sex.", "pearson", 2, None),
        (TRIANGLE + "Note. Spearman's rho is given in parentheses.", "pearson", 0, None),
        (TRIANGLE + "Note. Spearman's rho and p are in parentheses.", "spearman", 0, None),
        (TRIANGLE + "Note. Values in brackets are controlled for age. N = 80", "pearson", 0, 80),
        ("Table 1. Rank-order correlations\n" + TRIANGLE, "spearman", 0, None),
        (">> rho = corr(X)\n\nrho =\n\n" + BARE, "pearson", 0, None),
        (">> [rho,pval] = corr(X,'Type','Kendall')\n\nrho =\n\n" + BARE, "kendall", 0, None),
        (
            "Method\nCorrelation type     Spearman\nNumber of rows used  88\n\nCorrelations\n"
            "       mood   rest\nrest   0.41\nwork  -0.32   0.23\n",
            "spearman",
            0,
            88,
        ),
    ],
)
def test_what_a_program_or_a_note_states(text, coefficient, controls, n):
    family = read(text)
    assert list(family.r) == [0.41, -0.32, 0.23]
    assert (family.coefficient, family.controls, family.n) == (coefficient, controls, n)
