"""Tables in PDF files: their layouts, their signs, and the files that must be refused."""

import io
import random
import shutil
import sys
from pathlib import Path
from unittest import mock

import made
import pypdfium2
import pytest
from printed import Pages, key_by_pair
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.utils import ImageReader
from support import call, read

from familywise import limits
from familywise.errors import InputError

NAMES = ["Trust", "Hope", "Calm", "Age"]
VALUES = [0.51, -0.28, 0.10, 0.33, -0.05, 0.26]
CAPTION = "Table 2. Correlations (N = 80)"
NOTE = "* p < .05. ** p < .01."
TRIANGLE = """
Variable | 1      | 2     | 3     | 4
1. Trust | —
2. Hope  | .51^** | —
3. Calm  | −.28^* | .33^** | —
4. Age   | .10    | −.05  | .26^* | —
"""
REGRESSION = """
Predictor | B    | SE  | β      | p
Trust     | .42  | .11 | .35^** | .001
Hope      | −.18 | .09 | −.21^* | .048
Calm      | .07  | .12 | .05    | .561
Age       | .02  | .01 | .13    | .190
"""
LOADINGS = """
Item   | 1   | 2    | 3
Item a | .81 | .12  | −.05
Item b | .74 | .20  | .11
Item c | .15 | .69  | .08
Item d | .09 | .77  | .21
Item e | .03 | −.14 | .66
"""


def read_pairs(pdf, **flags):
    """Return the r of each pair of names, and the n."""
    family = read(pdf, **flags)
    names = family.variables.names
    pairs = zip(family.variables.first, family.variables.second)
    return {frozenset((names[i], names[j])): r for (i, j), r in zip(pairs, family.r)}, family.n


def assert_is_read(pdf, names=NAMES):
    assert read_pairs(pdf) == (key_by_pair(names, VALUES), 80)


def add_table(pages, table=TRIANGLE, x=72, **layout):
    return pages.line(CAPTION, x).table(table, x, **layout).line(NOTE, x, advance=30)


def make_article(table=TRIANGLE, **layout):
    """Return a page with a table between two paragraphs."""
    return add_table(Pages(pageCompression=0).paragraph(5), table, **layout).paragraph(5)


def refusal_of(pdf, **flags):
    with pytest.raises(InputError) as refusal:
        read(pdf, **flags)
    return str(refusal.value)


# Layouts

FORMS = {
    "raised stars": TRIANGLE,
    "raised digits, letters and daggers": """
Variable   | 1      | 2       | 3      | 4
1. Trust^1 | —
2. Hope    | .51^2  | —
3. Calm^a  | −.28^† | .33^a,b | —
4. Age     | .10^13 | −.05^c  | .26^*4 | —
""",
    "upper triangle, means and a blank diagonal": """
Study variable | M    | SD  | 1 | 2   | 3    | 4
1. Trust       | 3.21 | .84 |   | .51 | −.28 | .10
2. Hope        | 2.95 | .71 |   |     | .33  | −.05
3. Calm        | 4.02 | .66 |   |     |      | .26
4. Age         | 31.5 | 9.2
""",
    "a minus that wraps away from its number": """
      | Trust | Hope  | Calm | Age
Trust | 1     | .51** | -    | .10
      |       |       | .28*
Hope  | .51** | 1     | .33  | -
      |       |       |      | .05
Calm  | -     | .33   | 1    | .26
      | .28*
Age   | .10   | -     | .26  | 1
      |       | .05
""",
    "digits and stars that wrap": """
         | 1    | 2    | 3
1. Trust | —
2. Hope  | .51* | —
         | *
3. Calm  | −.2  | .33
         | 8*   | **
4. Age   | .10  | −.05 | .26
""",
    "a p under each value": """
         | 1        | 2        | 3
1. Trust |
2. Hope  | .51
         | p < .001
3. Calm  | −.28     | .33
         | p = .012 | p = .003
4. Age   | .10      | −.05     | .26
         | p = .377 | p = .660 | p = .020
""",
    "intervals that wrap": """
         | 1       | 2      | 3
1. Trust |
2. Hope  | .51
         | [.33,
         | .66]
3. Calm  | −.28    | .33
         | [−.47,  | [.12,
         | −.06]   | .51]
4. Age   | .10     | −.05   | .26
         | [−.12,  | [−.27, | [.04,
         | .31]    | .17]   | .45]
""",
    "headings between the rows": """
Variable | 1    | 2    | 3   | 4
Attitudes and feelings
1. Trust | —
2. Hope  | .51  | —
3. Calm  | −.28 | .33  | —
Background
4. Age   | .10  | −.05 | .26 | —
""",
}


@pytest.mark.parametrize("table", FORMS.values(), ids=FORMS)
def test_a_table_between_paragraphs(table):
    assert_is_read(make_article(table).finish())


LONG_NAMES = ["Trust in other people", "Hope", "Calm Under Pressure", "Age"]
WRAPPED = {
    "values on the first line": """
Variable          | 1    | 2    | 3   | 4
1. Trust in other | —
people
2. Hope           | .51  | —
3. Calm Under     | −.28 | .33  | —
Pressure
4. Age            | .10  | −.05 | .26 | —
""",
    "values on the last line": """
Variable   | 1    | 2    | 3   | 4
1. Trust in other
people     | —
2. Hope    | .51  | —
3. Calm Under
Pressure   | −.28 | .33  | —
4. Age     | .10  | −.05 | .26 | —
""",
    "beside the p values": """
Variable          | 1      | 2      | 3
1. Trust in other
people
2. Hope           | .51
                  | (.001)
3. Calm Under     | −.28   | .33
Pressure          | (.012) | (.003)
4. Age            | .10    | −.05   | .26
                  | (.377) | (.660) | (.020)
""",
    "in the header too": """
               | Trust in     |      | Calm Under
               | other people | Hope | Pressure | Age
Trust in other | 1
people
Hope           | .51          | 1
Calm Under     | −.28         | .33  | 1
Pressure
Age            | .10          | −.05 | .26      | 1
""",
}


@pytest.mark.parametrize("table", WRAPPED.values(), ids=WRAPPED)
def test_names_that_wrap(table):
    assert_is_read(make_article(table, pitch=70).finish(), LONG_NAMES)


def test_spss_output_with_wrapped_names_and_labels():
    table = """
           |                 | Trust in |        | Calm Under
           |                 | people   | Hope   | Pressure
Trust in   | Pearson         | 1        | .51^** | -.28^*
           | Correlation
people     | Sig. (2-tailed) |          | .000   | .012
           | N               | 80       | 80     | 80
Hope       | Pearson         | .51^**   | 1      | .33^**
           | Correlation
           | Sig. (2-tailed) | .000     |        | .003
           | N               | 80       | 80     | 80
Calm Under | Pearson         | -.28^*   | .33^** | 1
Pressure   | Correlation
           | Sig. (2-tailed) | .012     | .003
           | N               | 80       | 80     | 80
"""
    pages = Pages().paragraph(4).line("Correlations").table(table, stub=[70, 90], pitch=60)
    pages.line("**. Correlation is significant at the 0.01 level (2-tailed).")
    names = ["Trust in people", "Hope", "Calm Under Pressure"]
    assert read_pairs(pages.finish()) == (key_by_pair(names, [0.51, -0.28, 0.33]), 80)


@pytest.mark.parametrize("degrees", [90, 180, 270])
@pytest.mark.parametrize("is_page_turned", [False, True])
def test_a_rotated_table_under_an_upright_running_head(degrees, is_page_turned):
    pages = Pages()
    pages.put(72, 760, "Journal of Examples 12 (2020) 14.5")
    pages.canvas.translate(306, 396)
    pages.canvas.rotate(degrees)
    pages.y = 100
    document = pypdfium2.PdfDocument(add_table(pages, x=-200).finish())
    if is_page_turned:
        document[0].set_rotation(degrees)
    document.save(file := io.BytesIO())
    assert_is_read(file.getvalue())


def test_names_that_are_printed_sideways():
    pages = Pages().line(CAPTION, advance=50)
    for index, name in enumerate(NAMES):
        pages.canvas.saveState()
        pages.canvas.translate(202 + 50 * index, pages.y + 14)
        pages.canvas.rotate(90)
        pages.put(0, 0, name)
        pages.canvas.restoreState()
    rows = "Hope | .51\nCalm | −.28 | .33\nAge | .10 | −.05 | .26"
    assert_is_read(pages.table("Trust\n" + rows).paragraph(9).finish())


@pytest.mark.parametrize(("table_x", "text_x"), [(72, 320), (320, 72)])
def test_a_table_beside_a_column_of_text(table_x, text_x):
    pages = Pages().paragraph(14, text_x, width=225).paragraph(14, text_x, width=225)
    pages.y = 700
    add_table(pages.paragraph(6, table_x, width=225), x=table_x, stub=70, pitch=40)
    assert_is_read(pages.paragraph(6, table_x, width=225).finish())


def test_two_tables_side_by_side():
    pages = Pages()
    for x, caption, table in [(72, "Table 1. Regression", REGRESSION), (320, CAPTION, TRIANGLE)]:
        pages.y = 700
        pages.line(caption, x).table(table, x, stub=70, pitch=40).line(NOTE, x, advance=30)
        pages.paragraph(12, x, width=225)
    assert_is_read(pages.finish())


def test_a_table_across_two_columns():
    pages = Pages()
    for x in (72, 320):
        pages.y = 700
        pages.paragraph(10, x, width=225)
    below = add_table(pages, stub=150, pitch=90).y
    for x in (72, 320):
        pages.y = below
        pages.paragraph(10, x, width=225)
    assert_is_read(pages.finish())


def test_a_caption_in_the_margin_beside_its_table():
    pages = Pages().paragraph(5)
    top = pages.y
    pages.line("Table 2 Means and", advance=11).line("correlations (N = 80)", advance=50).line(NOTE)
    pages.y = top - 3
    pages.table(TRIANGLE, x=200).line("")
    assert_is_read(pages.paragraph(5).finish())


def test_long_names_are_not_taken_for_a_column_of_text():
    names = [f"How much of the {word} do you have on an ordinary day" for word in NAMES]
    table = TRIANGLE
    for old, new in zip(NAMES, names):
        table = table.replace(old, new.replace(" ordinary", "\nordinary"))
    assert_is_read(make_article(table, stub=230).finish(), names)


def test_a_rest_that_cannot_be_joined_is_refused():
    pages = Pages().line(CAPTION).table("| Pay | Rank\nTrust | .51 | .12\nHope | .33 | .20")
    pages.line(NOTE).new_page().table("Calm | .28 | .14\nAge | .10 | .07")
    assert "page 2: these rows seem to continue a table" in refusal_of(pages.finish())


@pytest.mark.parametrize("diagonal", ["1", ""])
def test_a_part_of_a_matrix_is_not_taken_for_a_rectangle(diagonal):
    table = """
      | aa | bb | cc
Trust | D
Hope  | .5 | D
Calm  | .2 | .3 | D
Age   | .1 | .2 | .3
Pay   | .4 | .2 | .1
Rank  | .3 | .6 | .1
""".replace("D", diagonal)
    assert "page 1: the table has a diagonal, but" in refusal_of(make_article(table).finish())


def test_an_n_is_not_joined_to_the_value_under_it():
    table = """
      |      | Pay   | Rank
Trust | r    | 0.114 | 0.035
      | Sig. | 0.522 | 0.844
      | N    | 34    | 34
Hope  | r    | 0.103 | 0.230
      | Sig. | 0.562 | 0.191
      | N    | 34    | 34
"""
    pdf = Pages().line("Table 2. Correlations").table(table, stub=[60, 60]).finish()
    assert sorted(read(pdf).r) == [0.035, 0.103, 0.114, 0.23]


def test_rules_that_are_typed_as_dots():
    pages = add_table(Pages())
    for row in range(5):
        pages.put(72, 681 - 16 * row, "." * 130)
    assert_is_read(pages.finish())


def test_the_axis_of_a_figure_is_no_table():
    pages = make_article().line("Correlations with age")
    assert_is_read(pages.table("| Women | Men | All\nTrust | 0.2 | 0.4 | 0.6").finish())


def test_line_numbers_and_a_watermark():
    pages = make_article()
    for number in range(1, 30):
        pages.put(30, 712 - 12 * number, str(number + 140))
    pages.canvas.setFillGray(0.85)
    pages.canvas.rotate(45)
    pages.size = 50
    pages.put(350, 250, "For Peer Review")
    assert_is_read(pages.finish())


def test_bold_type_that_is_printed_twice():
    pages = add_table(Pages())
    pages.y = 700.1
    assert_is_read(add_table(pages, x=72.3).finish())


@pytest.mark.parametrize("shift", [0, 27], ids=["same margin", "other margin"])
@pytest.mark.parametrize("repeated", ["", "header", "caption and header"])
def test_a_table_that_continues_on_the_next_page(repeated, shift):
    header, *rows = TRIANGLE.strip().split("\n")
    pages = Pages()
    pages.put(72, 760, "TRUST AND HOPE")
    pages.put(300, 40, "7")
    pages.paragraph(44).line(CAPTION).table("\n".join([header, *rows[:3]])).new_page()
    pages.put(72, 760, "TRUST AND HOPE")
    pages.put(300, 40, "8")
    if "caption" in repeated:
        pages.line("Table 2 (continued)", 72 + shift)
    pages.table("\n".join([header, rows[3]] if repeated else rows[3:]), 72 + shift).line(NOTE)
    pdf = pages.finish()
    assert_is_read(pdf)
    assert "it is Table 2 on pages 1 to 2" in read(pdf).notes[1]


def test_output_in_a_fixed_width_font():
    pages = Pages().paragraph(4)
    pages.font = "Courier"
    for line in [
        "cor(answers)  # N = 80",
        "##       Trust  Hope  Calm   Age",
        "## Trust  1.00  0.51 -0.28  0.10",
        "## Hope   0.51  1.00  0.33 -0.05",
        "## Calm  -0.28  0.33  1.00  0.26",
        "## Age    0.10 -0.05  0.26  1.00",
    ]:
        pages.line(line, advance=12)
    assert read_pairs(pages.finish())[0] == key_by_pair(NAMES, VALUES)


@pytest.mark.parametrize("seed", range(12))
def test_any_size_spacing_and_alignment(seed):
    draw = random.Random(seed)
    count = draw.randint(3, 9)
    names = draw.sample([*NAMES, "Job stress", "Pay", "Sleep quality", "IQ", "Item 2"], count)
    pages = Pages(size=draw.uniform(7, 10)).paragraph(3).line(CAPTION, advance=20)
    pitch, row_gap = pages.size * draw.uniform(3.5, 4.4), pages.size * draw.uniform(1.15, 2.4)
    alignment, diagonal = draw.choice([0, 0.5, 1]), draw.choice(["—", "-", "1", "1.00", "(.85)"])
    is_upper = draw.random() < 0.5
    expected = {}
    for row in range(-1, count):
        pages.put(72, pages.y, f"{row + 1}. {names[row]}" if row >= 0 else "Variable")
        for column in range(count):
            text = str(column + 1) if row < 0 else diagonal if row == column else ""
            if not text and (column > row) == is_upper:
                r = expected[frozenset((names[row], names[column]))] = draw.randint(-80, 80) / 100
                text = f"{r:.2f}".replace("0.", ".").replace("-", "−") + "^" + "*" * (abs(r) > 0.3)
            x = 175 + column * pitch - alignment * pages.measure(text.partition("^")[0])
            pages.put(x, pages.y, text)
        pages.y -= row_gap
    assert read_pairs(pages.line(NOTE).finish()) == (expected, 80)


# Other tables


def add_other_tables(pages):
    for number, (title, table) in enumerate([("Regression", REGRESSION), ("Factors", LOADINGS)], 3):
        pages.paragraph(2).line("The correlations were then used to fit a model with n = 55 cases.")
        pages.line(f"Table {number}. {title}").table(table).line(NOTE, advance=30)
    pages.paragraph(2).line("The items were strongly correlated, as one would expect of a scale")
    return pages.line("and so a second solution was tried, with these correlations.").table(
        LOADINGS
    )


def test_regressions_and_loadings_are_not_taken_for_correlations():
    assert_is_read(add_other_tables(make_article().new_page()).finish())
    assert "correlations" in refusal_of(add_other_tables(Pages()).finish())


def test_a_caption_under_its_table_is_not_given_to_the_next():
    pages = Pages().table(TRIANGLE).line(CAPTION, advance=36)
    assert_is_read(pages.table(LOADINGS).line("Table 3. Factors", advance=30).finish())


def test_the_end_of_a_sentence_does_not_take_the_caption_below_it():
    assert_is_read(add_table(Pages().paragraph(9).line("= .04.").new_page()).finish())
    assert_is_read(add_table(Pages().paragraph(9).line("0.04")).finish())


def test_intraclass_correlations_and_stray_values_do_not_compete():
    pages = make_article().new_page().line("Table 4. Intraclass correlations at each level")
    pages.table("Scale | Day | Person\nTrust | .06 | .27\nHope | .11 | .31\nCalm | .04 | .22")
    pages.paragraph(3).line("Table 5. Checks of the correlation between halves")
    assert_is_read(pages.table("Check | Metric | Estimate\nHalves | Pearson r | .94").finish())


def test_a_footnote_to_one_row_does_not_name_the_coefficient_of_all():
    pages = add_table(Pages(), TRIANGLE.replace("Age  ", "Age^a"))
    pages.put(72, pages.y + 18, "^a")
    pages.put(78, pages.y + 18, "Spearman's rho, as it is ordinal")
    family = read(pages.finish())
    assert family.coefficient == "pearson"
    assert "a footnote says that some are Spearman's" in family.notes[2]


def test_correlations_in_sentences_do_not_stand_in_for_a_table():
    pages = Pages().paragraph(9).line("Trust went with hope, r(78) = .51, and calm, r(78) = .28.")
    assert "no table of correlations" in refusal_of(pages.finish())


@pytest.mark.parametrize("number", ["Table II", "Table A.1", "Table 4.12", "Table S3"])
def test_the_note_says_which_table_was_read(number):
    pdf = Pages().paragraph(5).line(f"{number} Correlations").table(TRIANGLE).finish()
    assert f"it is {number} on page 1" in read(pdf).notes[1]


def test_each_triangle_has_the_n_in_its_brackets():
    caption = "Table 2. Women (N = 80, below diagonal) and men (N = 61, above diagonal)"
    table = "| 1 | 2 | 3\n1. Trust | — | .4 | .2\n2. Hope | .5 | — | .1\n3. Age | .3 | .6 | —"
    pdf = Pages().line(caption).table(table).finish()
    assert [read(pdf, triangle=side).n for side in ("lower", "upper")] == [80, 61]


def test_several_tables_are_listed_with_their_pages():
    pages = make_article().new_page().line("Table 5. Correlations a year later (N = 61)")
    pdf = pages.table(TRIANGLE.replace(".51", ".62")).finish()
    assert "4 variables, at page 1. (2) 'Table 5" in refusal_of(pdf)
    assert read_pairs(pdf, table=2) == (key_by_pair(NAMES, [0.62, *VALUES[1:]]), 61)


def test_a_bad_cell_is_named_with_its_page():
    pdf = add_table(Pages().paragraph(9).new_page(), TRIANGLE.replace(".26", "1.26")).finish()
    assert "page 2, row '4. Age', column '3'" in refusal_of(pdf)


# Signs


def recode(pdf, character, code):
    """Make an uncompressed PDF state another code for a character. It still looks the same."""
    old = b"<%04X>" % ord(character)
    assert old in pdf
    return pdf.replace(old, b"<%04X>" % ord(code))


@pytest.mark.parametrize("code", ["2", "7", "\x01", "\x00", "À", "e", ")", "\ue0a1", "\xad"])
def test_a_minus_under_another_code_is_known_by_its_shape(code):
    pdf = recode(make_article().finish(), "−", code)
    assert_is_read(pdf)
    assert "minus signs are stored as other characters" in read(pdf).notes[2]


@pytest.mark.parametrize(("character", "code"), [("=", "¼"), ("=", "5"), (".", ":"), (".", "!")])
def test_other_signs_under_another_code(character, code):
    assert_is_read(recode(make_article().finish(), character, code))


def test_a_character_that_is_neither_known_nor_a_bar_is_refused():
    pdf = recode(make_article(TRIANGLE.replace("−.28", "±.28")).finish(), "±", "\x01")
    assert "page 1: the PDF does not say what the character ? in '?.28*' is" in refusal_of(pdf)


def test_a_minus_that_stands_apart_from_its_number():
    table = """
Variable | | 1   |   | 2   | | 3
1. Trust
2. Hope  | | .51
3. Calm  |−| .28 |   | .33
4. Age   | | .10 | − | .05 | | .26
"""
    assert_is_read(make_article(table, stub=[120, 16, 40, 16, 40, 16]).finish())


@pytest.mark.parametrize("is_stroked", [False, True])
def test_a_minus_that_is_drawn_is_refused(is_stroked):
    pages = Pages().line(CAPTION).table(TRIANGLE.replace("−.05", ".05"))
    y = pages.y + 16 + 2.5
    if is_stroked:
        pages.canvas.setLineWidth(0.4)
        pages.canvas.line(236, y, 241, y)
    else:
        pages.canvas.rect(236, y, 5, 0.5, stroke=0, fill=1)
    assert "page 1: the minus sign before '.05' is drawn as a line" in refusal_of(pages.finish())


def test_a_minus_that_is_white_is_refused():
    pages = Pages().line(CAPTION).table(TRIANGLE.replace("−.05", ".05"))
    pages.canvas.setFillGray(1)
    pages.put(242 - pages.measure("−"), pages.y + 16, "−")
    assert "stores '−.05', but the page does not show all of it" in refusal_of(pages.finish())


def test_rules_and_shading_are_not_signs():
    pages = Pages()
    pages.canvas.setFillGray(0.7)
    pages.canvas.rect(186, 648, 50, 16, stroke=0, fill=1)
    pages.canvas.setFillGray(0)
    pages.canvas.grid([70, 187, 237, 287, 337, 387], [696 - 16 * row for row in range(6)])
    assert_is_read(add_table(pages).finish())


# Refusals


def photograph(pdf):
    return ImageReader(pypdfium2.PdfDocument(pdf)[0].render(0.5, grayscale=True).to_pil())


def test_a_scan_is_refused():
    pages = Pages()
    pages.canvas.drawImage(photograph(make_article().finish()), 0, 0, 612, 792)
    assert "the PDF is a scan or a picture" in refusal_of(pages.finish())


@pytest.mark.parametrize("is_text_invisible", [True, False], ids=["invisible", "behind"])
def test_text_that_was_recognised_in_a_scan_is_refused(is_text_invisible):
    pages = Pages()
    picture = photograph(make_article().finish())
    if is_text_invisible:
        pages.canvas.drawImage(picture, 0, 0, 612, 792)
        pages.canvas.addLiteral("3 Tr")
    add_table(pages.paragraph(5), TRIANGLE.replace("−", ""))
    if not is_text_invisible:
        pages.canvas.drawImage(picture, 0, 0, 612, 792)
    assert "page 1 is a scan" in refusal_of(pages.finish())


def test_a_table_that_is_a_picture_is_named():
    pages = add_other_tables(Pages()).new_page().paragraph(5).line(CAPTION)
    pages.canvas.drawImage(photograph(make_article().finish()), 72, 400, 300, 200)
    pdf = pages.finish()
    assert f"page 2: '{CAPTION}' is a picture" in refusal_of(pdf)

    document = pypdfium2.PdfDocument(pdf)
    other = Pages().line("Table 6. Correlations (N = 80)").table(TRIANGLE).finish()
    document.import_pages(pypdfium2.PdfDocument(other))
    document.save(file := io.BytesIO())
    assert f"'{CAPTION}' on page 2 could not be read" in read(file.getvalue()).notes[3]


def test_a_table_that_runs_off_the_page_is_refused():
    assert "page 1: the table runs off the edge" in refusal_of(make_article(pitch=150).finish())


def test_a_password_is_refused_but_a_ban_on_printing_is_not():
    locked = add_table(Pages(encrypt=StandardEncryption("secret"))).finish()
    assert "locked with a password" in refusal_of(locked)
    assert_is_read(add_table(Pages(encrypt=StandardEncryption("", "owner", canPrint=0))).finish())


@pytest.mark.parametrize("share", [0.001, 0.3, 0.9])
def test_a_cut_off_file_is_refused(share):
    pdf = make_article().finish()
    assert "the PDF is damaged or incomplete" in refusal_of(pdf[: int(len(pdf) * share)])


def test_the_limits_are_checked_before_any_page_is_read():
    document = pypdfium2.PdfDocument.new()
    for _ in range(limits.MAX_PDF_PAGES + 1):
        document.new_page(612, 792).close()
    document.save(file := io.BytesIO())
    shares = []
    message = refusal_of(file.getvalue(), progress=shares.append)
    assert "has 1,001 pages, and the limit is 1,000" in message and not shares
    with mock.patch.object(limits, "MAX_PDF_BYTES", 2_000_000):
        assert "larger than the limit of 2 MB" in refusal_of(b"%PDF-1.7" + bytes(2_000_000))


def test_progress_is_reported_for_each_page():
    shares = []
    read(make_article().new_page().paragraph(3).finish(), progress=shares.append)
    assert shares == [0.5, 1]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [({"sheet": "1"}, "For a PDF, use --table"), ({"shape": "raw"}, "only a table of corr")],
)
def test_flags_that_cannot_apply(flags, cause):
    assert cause in refusal_of(make_article().finish(), **flags)


def test_without_the_extra_the_error_says_what_to_install():
    Path("paper.pdf").write_bytes(make_article().finish())
    with mock.patch.dict(sys.modules, pypdfium2=None):
        done = call("paper.pdf")
    assert done.status == 1 and "reading a PDF needs pypdfium2, from the full extra" in done.err


# Other programs' files, and our own

LATEX = r"""
\documentclass[twocolumn]{article}
\begin{document}\hyphenpenalty=10000
TEXT\par TEXT\par
\begin{table}[h]\centering\small
\begin{tabular}{p{1.6cm}r@{}lr@{}lr@{}l}\hline
 & 1 & & 2 & & 3 \\ \hline
1. Trust in other people \\
2. Hope & $.51$ & $^{**}$ \\
3. Calm Under Pressure & $-.28$ & $^{\dagger}$ & $\mathbf{.33}$ & $^{2}$ \\
4. Age & $.10$ & & $-.05$ & & $.26$ & $^{*}$ \\ \hline
\end{tabular}
\caption{Correlations ($N = 80$)}
\end{table}
TEXT\par TEXT\par TEXT\par TEXT\par TEXT
\end{document}
""".replace("TEXT", "The people in this sample answered all of the questions on two days. " * 9)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_page_from_latex():
    Path("paper.tex").write_text(LATEX)
    made.output_of("pdflatex", "-interaction=nonstopmode", "paper.tex")
    assert_is_read(Path("paper.pdf").read_bytes(), LONG_NAMES)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_word_document_that_libreoffice_printed():
    frame = made.cases([made.LONG, *NAMES, "Hours of sleep on working days"])
    made.printed(frame, "--report apa -o table.docx")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    made.output_of("soffice", profile, "--headless", "--convert-to", "pdf", "table.docx")
    assert read_pairs(Path("table.pdf").read_bytes()) == (correlate_by_pandas(frame), 90)


def correlate_by_pandas(frame):
    matrix = frame.corr().round(2)
    return {frozenset((a, b)): matrix[a][b] for a in frame for b in frame if a != b}


@pytest.mark.parametrize(
    ("report", "names"),
    [("apa", [made.LONG, *NAMES]), ("table", 3), ("table", 13), ("apa", 30)],
    ids=["a long name", "small", "landscape", "in parts"],
)
def test_our_own_tables_read_back(report, names):
    frame = made.cases(names)
    made.printed(frame, f"--report {report} -o table.pdf")
    assert read_pairs(Path("table.pdf").read_bytes()) == (correlate_by_pandas(frame), 90)
