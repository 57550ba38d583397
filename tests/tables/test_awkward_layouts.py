"""Layouts in which a name, a sign or the end of a row is easy to put in the wrong place."""

import io

import openpyxl
import pytest
from support import read

from familywise.errors import InputError

PAIRS = {"mood - rest": 0.41, "mood - work": -0.32, "rest - work": 0.23}


def get_pairs(family):
    return {family.label(index): r for index, r in enumerate(family.r, 1)}


def make_spss_part(controls, names, r, df):
    """Return SPSS's rows for one list of controls. Variables i and j have r[i + j]."""
    rows = []
    for i, name in enumerate(names):
        for labels, diagonal, others in (
            (["" if i else controls, name, "Correlation"], "1.000", r[i:]),
            (["", "", "Significance (2-tailed)"], ".", [".012"] * len(names)),
            (["", "", "df"], "0", [str(df)] * len(names)),
        ):
            rows.append(labels + [diagonal if i == j else others[j] for j in range(len(names))])
    return rows


def make_spss_partial(has_zero_order):
    names = ["mood", "rest", "work"]
    rows = make_spss_part("age & Years at school", names, ["", ".410", "-.320", ".230", ""], 96)
    if has_zero_order:
        names += ["age", "Years at school"]
        r = ["", ".512", "-.433", ".254", ".105", ".216", "-.177", ".088", ""]
        rows = make_spss_part("-none-a", names, r, 98) + [[*row, "", ""] for row in rows]
    return [["Control Variables", "", "", *names], *rows]


def write_tabs(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def write_wrapped_text(rows):
    start = next(index for index, row in enumerate(rows) if "&" in row[0])
    rows[start][0], rows[start + 1][0] = "age", "& Years at school"
    return "".join("".join(cell.ljust(26) for cell in row) + "\n" for row in rows)


def write_german(rows):
    text = write_tabs(rows).replace("Control Variables", "Kontrollvariablen").replace(".", ",")
    text = text.replace("Correlation", "Korrelation").replace("-none-", "-keine-")
    return text.replace("Significance (2-tailed)", "Signifikanz").replace("df", "Freiheitsgrade")


def write_html(rows):
    cells = ("</td><td>".join(row).replace("&", "&amp;") for row in rows)
    return "<table>" + "".join(f"<tr><td>{row}</td></tr>" for row in cells) + "</table>"


def write_workbook(rows):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    workbook.save(file)
    return file.getvalue()


@pytest.mark.parametrize("has_zero_order", [False, True])
@pytest.mark.parametrize(
    "write", [write_tabs, write_wrapped_text, write_german, write_html, write_workbook]
)
def test_partial_correlations_of_spss(write, has_zero_order):
    family = read(write(make_spss_partial(has_zero_order)), table=2 if has_zero_order else None)
    assert (get_pairs(family), family.controls, family.n) == (PAIRS, 2, 100)


def test_the_zero_order_part_points_to_the_partial_one():
    family = read(write_tabs(make_spss_partial(True)))
    assert (family.m, family.controls, family.n) == (10, 0, 100)
    assert "For the partial ones add --table 2" in family.notes[1]


def test_a_matrix_with_statistics_of_unknown_names_is_not_raw_data():
    text = write_tabs(make_spss_partial(False))
    for label in ("Control Variables", "Correlation", "Significance (2-tailed)", "df"):
        text = text.replace(label, label[::-1])
    assert get_pairs(read(text)) == PAIRS


def test_eviews_prints_t_and_p_under_each_r():
    family = read("""
Covariance Analysis: Spearman rank-order
Included observations: 30

Correlation
t-Statistic
Probability      mood      rest      work
mood         1.000000
                -----
                -----

rest         0.410000  1.000000
             2.378634     -----
               0.0244     -----

work        -0.320000  0.230000  1.000000
            -1.787259  1.250573     -----
               0.0847    0.2214     -----
""")
    assert (get_pairs(family), family.coefficient, family.n) == (PAIRS, "spearman", 30)


def test_a_single_pair_among_other_output_is_found_by_its_command():
    summary = "Variable |  Obs   Mean\n    pay |   50   2.51\n   rank |   50   7.25\n\n"
    family = read(f"""{summary * 3}. pwcorr satisfaction_1 pay

             | satisf~1      pay
-------------+------------------
satisfacti~1 |   1.0000
         pay |  -0.2130   1.0000
""")
    assert list(family.r) == [-0.213]


def test_partial_and_semipartial_columns_are_not_two_variables():
    with pytest.raises(InputError, match="different statistics of the same pairs"):
        read("""
Partial and semipartial correlations of mood with

               Partial   Semipartial      Partial   Semipartial   Significance
   Variable |    corr.         corr.      corr.^2       corr.^2          value
------------+-----------------------------------------------------------------
       rest |   0.4110        0.3801       0.1689        0.1445         0.0001
       work |  -0.3220       -0.2871       0.1037        0.0824         0.0025
""")


def test_spss_text_with_single_spaces_between_its_columns():
    family = read("""
Correlations

                                               Mood (1=low, Hours of rest Work
                                               7=high)
 Kendall's Mood        Correlation Coefficient 1.000        .410(**)      -.320
 tau_b     (1=low,     Sig. (2-tailed)         .            .002          .076
           7=high)     N                       41           40            39
           Hours of    Correlation Coefficient .410(**)     1.000         .230
           rest        Sig. (2-tailed)         .002         .             .183
                       N                       40           42            38
           Work stress Correlation Coefficient -.320        .230          1.000
                       Sig. (2-tailed)         .076         .183          .
                       N                       39           38            43
""")
    assert (family.coefficient, list(family.r)) == ("kendall", [0.41, -0.32, 0.23])
    assert family.label(3) == "Hours of rest - Work stress"


def test_a_wrapped_frame_in_a_tuple():
    family = read("""
(      count  mean
 mood   50.0  3.10
 rest   50.0  6.25
 work   50.0  4.40,
       mood  rest  \\
 mood  1.00  0.41
 rest  0.41  1.00
 work -0.32  0.23

       work
 mood -0.32
 rest  0.23
 work  1.00  )
""")
    assert get_pairs(family) == PAIRS


def test_a_name_may_start_above_its_values_but_a_section_is_no_name():
    numbered = """
                 1      2      3
1. Mood          -
2. Hours of
   rest        .41      -
3. Paid
   Work       -.32    .23      -
"""
    assert read(numbered).label(3) == "Hours of rest - Paid Work"
    sections = """
               pay   rank
Age            .11    .15
Hours of
  rest         .41    .19
Feelings
  mood        -.32    .23
  hope         .27    .05
"""
    names = [label.removesuffix(" - pay") for label in list(get_pairs(read(sections)))[:4]]
    assert names == ["Age", "Hours of rest", "mood", "hope"]


def test_a_sign_may_stand_apart_at_the_start_of_a_line():
    text = "+ 0.41  mood - rest\n- 0.32  mood - work\n+ 0.23  rest - work\n"
    assert get_pairs(read(text)) == PAIRS
    assert list(read("+ 0.41\n- 0.32\n+ 0.23\n").r) == [0.41, -0.32, 0.23]


@pytest.mark.parametrize("separator", [",", "\t", "   "])
def test_a_row_that_ends_early_is_read_and_the_doubt_is_named(separator):
    text = "name,pay,job,fun\nage,.11,.15,.31\nsex,.41,.19\nwit,.32,.23,.08\n"
    family = read(text.replace(",", separator).replace("name", "   "))
    assert list(family.r) == [0.11, 0.41, 0.32, 0.15, 0.19, 0.23, 0.31, 0.08]
    assert "line 3 ends early" in " ".join(family.notes)


@pytest.mark.parametrize("zero", ["0", ""])
def test_twos_for_minus_signs_do_not_make_raw_data(zero):
    text = ",pay,job,fun\nage,0.11,20.15,0.31\nsex,20.41,0.19,0.22\nwit,0.32,20.23,20.08\n"
    text = (text + "joy,0.14,0.26,0.37\n").replace("0.", f"{zero}.")
    with pytest.raises(InputError, match="a minus sign often turns into a 2"):
        read(text)
    assert read(text, shape="raw").n == 4


def test_a_whole_html_table_needs_no_closing_tags():
    rows = [["", "mood", "rest", "work"], ["mood", "1", "", ""], ["rest", ".41", "1", ""]]
    text = write_html([*rows, ["work", "-.32", ".23", "1"]])
    for unclosed in (
        text.removesuffix("</table>"),
        text.removesuffix("</td></tr></table>") + "\n",
        text.replace("</table>", "<p>Note. N = 50.</p>"),
        text.replace("</table>", "<tr><td colspan=4>Note. N = 50.</td></tr>"),
    ):
        family = read(unclosed)
        assert get_pairs(family) == PAIRS
        assert "check that no row is lost" in family.notes[1]
    with pytest.raises(InputError, match="ends inside a table"):
        read(write_html(rows).removesuffix("</table>"))


def test_a_measurement_near_20_is_still_raw_data():
    text = (
        "site,temp,cover,shade\na,20.5,0.31,0.2\nb,20.1,0.45,0.6\nc,20.9,0.12,0.4\nd,20.3,0.7,0.1"
    )
    assert read(text).shape == "raw"


@pytest.mark.parametrize("diagonal", ["1", "-", ""])
def test_blank_pairs_are_missing_if_the_cells_are_surely_in_place(diagonal):
    family = read(",a,b,c,d\na,D,,,\nb,.41,D,,\nc,,,D,\nd,.11,.15,.31,D\n".replace("D", diagonal))
    assert list(get_pairs(family)) == ["a - b", "a - d", "b - d", "c - d"]


def test_eviews_prints_r_under_each_covariance():
    family = read("""
Covariance
Correlation      mood      rest      work
mood         0.810000
             1.000000

rest         0.738000  4.000000
             0.410000  1.000000

work        -0.115200  0.184000  0.160000
            -0.320000  0.230000  1.000000
""")
    assert get_pairs(family) == PAIRS


def test_effect_sizes_and_bootstrap_rows_are_no_variables():
    rows = [["Variable", "", "mood", "rest", "work"]]
    for name, r in (("mood", ["—"]), ("rest", ["0.41", "—"]), ("work", ["-0.32", "0.23", "—"])):
        rows.append([name, "Pearson's r", *r])
        for label in ("p-value", "Effect size (Fisher's z)", "SE Effect size", "Bootstrap"):
            rows.append(["", label, *["0.108"] * (len(r) - 1), "—"])
    assert get_pairs(read(write_tabs(rows))) == PAIRS


def test_matlab_prints_a_wide_matrix_in_parts():
    family = read("""
R =

  Columns 1 through 2

    1.0000    0.4100
    0.4100    1.0000
   -0.3200    0.2300

  Column 3

   -0.3200
    0.2300
    1.0000
""")
    assert (family.shape, list(family.r)) == ("matrix", [0.41, -0.32, 0.23])
