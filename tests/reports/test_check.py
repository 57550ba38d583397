"""--report check: the reference table against R, each kind of table, and each format."""

import csv
import io
import json
import re
from itertools import combinations
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pypdfium2
import pytest
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.platypus import Paragraph, SimpleDocTemplate, Table
from scipy import stats
from support import HOSTILE, HOSTILE_MATRIX, REFERENCE, call, called_json, read

from familywise.analysis import Analysis, Plan

TABLE = REFERENCE / "check" / "table.md"
with (REFERENCE / "check" / "expected.tsv").open() as file:
    BY_R = list(csv.DictReader(file, delimiter="\t"))
LISTS = ("claimed", "survive", "lost", "inconsistent")
LEGEND = "* p < .05. ** p < .01."
# By SciPy, with n = 60: p is .0001 for r = .48, .020 for .30, .070 for .236 and .45 for .10.
MATRIX = """
,age,pay,rank,mood
age,1,,,
pay,.48**,1,,
rank,.30*,.10,1,
mood,-.52**,.05,.12*,1
"""
STARRED = ["age - pay", "age - rank", "age - mood", "rank - mood"]


def check(table, flags=""):
    """The four lists, with the pairs' names."""
    result = called_json(f"- --report check {flags}", table.lstrip("\n"))
    labels = [None] + [pair["label"] for pair in result["correlations"]]
    return {name: [labels[index] for index in result["check"][name]] for name in LISTS}


def text_of(table, flags=""):
    done = call(f"- --report check {flags}", table.lstrip("\n").encode())
    assert done.status == 0, done.err
    assert max(map(len, done.out.splitlines())) <= 80
    return " ".join(done.out.split())


def assert_agrees_with_r(path):
    result = called_json(f"{path} --report check")
    pairs = [(pair["first"], pair["second"], pair["r"]) for pair in result["correlations"]]
    assert pairs == [(row["first"], row["second"], float(row["r"])) for row in BY_R]
    assert [pair["p"] for pair in result["correlations"]] == pytest.approx(
        [float(row["p"]) for row in BY_R]
    )
    assert result["adjusted_p"]["holm"] == pytest.approx([float(row["holm"]) for row in BY_R])
    assert result["check"] == {
        name: [int(row["index"]) for row in BY_R if row[name] == "TRUE"] for name in LISTS
    }


def split_reference():
    caption, table, note = TABLE.read_text().strip().split("\n\n")
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.split("\n")]
    return caption, [rows[0], *rows[2:]], note


def write_reference_in_word():
    caption, rows, note = split_reference()
    document = docx.Document()
    document.add_paragraph(caption)
    table = document.add_table(len(rows), len(rows[0]))
    for row, texts in zip(table.rows, rows):
        for cell, text in zip(row.cells, texts):
            number = text.rstrip("*†")
            cell.paragraphs[0].add_run(number.replace("-", "−"))
            cell.paragraphs[0].add_run(text[len(number) :]).font.superscript = True
    document.add_paragraph(note)
    document.save("table.docx")
    return "table.docx"


def test_the_reference_agrees_with_r_as_markdown():
    assert_agrees_with_r(TABLE)


def test_the_reference_agrees_with_r_as_word():
    assert_agrees_with_r(write_reference_in_word())


@pytest.mark.parametrize("are_notes_first", [False, True])
def test_the_reference_agrees_with_r_as_latex(are_notes_first):
    caption, rows, note = split_reference()

    def raise_marks(text):
        number = text.rstrip("*†")
        marks = text[len(number) :].replace("†", r"\dagger")
        return f"${number}^{{{marks}}}$" if marks else text

    body = "".join(" & ".join(map(raise_marks, row)) + "\\\\\n" for row in rows)
    note = note.replace("†", r"$^{\dagger}$").replace("p <", "$p <$")
    table = f"\\begin{{longtable}}{{l*9r}}\\caption{{{caption}}}\\\\\n{body}\\end{{longtable}}\n"
    if are_notes_first:  # as papaja writes them
        table = f"\\begin{{TableNotes}}[para]{note}\\end{{TableNotes}}\n{table}"
    else:
        table += f"\n{note}\n"
    Path("table.tex").write_text(f"\\begin{{document}}\n{table}\\end{{document}}\n")
    assert_agrees_with_r("table.tex")


def test_the_reference_agrees_with_r_as_pdf():
    caption, rows, note = split_reference()
    style = getSampleStyleSheet()["Normal"]
    cells = [[re.sub("[*†]+", r"<super>\g<0></super>", text) for text in row] for row in rows]
    table = Table([[Paragraph(text, style) for text in row] for row in cells], [85] + [40] * 9)
    parts = [Paragraph(caption, style), table, Paragraph(note.replace("<", "&lt;"), style)]
    SimpleDocTemplate("table.pdf").build(parts)
    assert_agrees_with_r("table.pdf")


def test_the_text_opens_with_the_answer():
    done = call(f"{TABLE} --report check")
    assert done.status == 0
    assert done.out.startswith(
        "Table 2 (N = 84) marks 10 of its 21 correlations as significant.\n"
        "3 of those 10 remain significant after Holm's correction.\n\nThese 7 do not:\n"
    )
    text = " ".join(done.out.split())
    # R: 2 * pt(-t, 82) is .821 at r = .025 and .892 at .015. Holm's p is .044 at r = .325.
    assert "Exhaustion - Sleep -.02* p is between .821 and .892" in text
    assert "Commitment - Absence .40 p is below .001, but it has no mark" in text
    assert "adjusted p = .051 (?)" in text and text.count("(?)") == 2
    assert "Missing data, control variables or another kind of coefficient" in text


def test_json_is_that_of_compare_and_the_check():
    result = called_json(f"{TABLE} --report check --procedure fdr-bh --family-size 30")
    del result["check"]
    assert result == called_json(f"{TABLE} --report compare --procedure fdr-bh --family-size 30")


def read_back(path):
    if path.suffix == ".docx":
        document = docx.Document(path)
        cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
        return " ".join(part.text for part in (*document.paragraphs, *cells))
    if path.suffix == ".pdf":
        return " ".join(
            page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)
        )
    return path.read_text()


@pytest.mark.parametrize(
    ("name", "sign"),
    [("a.md", "| :-- |"), ("a.html", "<table"), ("a.docx", "Corrected"), ("a.pdf", "Corrected")],
)
def test_the_extension_chooses_a_document(name, sign):
    assert call(f"{TABLE} --report check -o {name}").status == 0
    text = " ".join(read_back(Path(name)).split())
    assert "marks 10 of its 21 correlations" in text and sign in text
    assert "between .821 and .892" in text and "For a review" in text


def test_the_extension_chooses_records():
    for name in ("a.csv", "a.xlsx", "a.json"):
        assert call(f"{TABLE} --report check -o {name}").status == 0
    header, *cells = openpyxl.load_workbook("a.xlsx").active.values
    rows = list(csv.DictReader(io.StringIO(Path("a.csv").read_text())))
    for name in LISTS:
        expected = [row[name] == "TRUE" for row in BY_R]
        assert [row[name] == "true" for row in rows] == expected
        assert [row[header.index(name)] for row in cells] == expected
    assert [row["mark"] for row in rows[:3]] == ["†", "*", ""]
    assert json.loads(Path("a.json").read_text())["check"]["inconsistent"] == [12, 21]


def test_names_stay_text():
    html = call("- -n 50 --report check --format html", HOSTILE_MATRIX.encode()).out
    assert "&lt;b&gt;" in html or "<b>" not in html
    assert HOSTILE[1] not in html


def test_long_names_are_not_cut():
    name = "Perceived organisational support at the second wave of the study"
    assert f"{name} - pay" in text_of(MATRIX.replace("age", name) + LEGEND, "-n 60")


@pytest.mark.parametrize(
    ("flags", "claimed", "inconsistent"),
    [
        ("", STARRED, ["rank - mood"]),
        ("--columns mood,rank,pay", ["mood - rank"], ["mood - rank"]),
        ("--exclude age", ["rank - mood"], ["rank - mood"]),
        ("--against age", ["pay - age", "rank - age", "mood - age"], []),
        ("-a .01", ["age - pay", "age - mood"], ["rank - mood"]),
    ],
)
def test_marks_stay_with_their_pairs(flags, claimed, inconsistent):
    result = check(MATRIX + LEGEND, f"-n 60 {flags}")
    assert (result["claimed"], result["inconsistent"]) == (claimed, inconsistent)


LAYOUTS = {
    "upper": (
        ",age,pay,rank,mood\nage,1,.48**,.30*,-.52**\npay,,1,.10,.05\nrank,,,1,.12*\nmood,,,,1\n"
    ),
    "stars in one half": (
        ",age,pay,rank,mood\nage,1,.48**,.30*,-.52**\npay,.48,1,.10,.05\n"
        "rank,.30,.10,1,.12*\nmood,-.52,.05,.12,1\n"
    ),
    "columns of stars": (
        ",age,,pay,,rank,,mood\nage,1,,,,,,\npay,.48,**,1,,,,\n"
        "rank,.30,*,.10,,1,,\nmood,-.52,**,.05,,.12,*,1\n"
    ),
    "a missing r": MATRIX.replace(".10", "NA"),
    "long": (
        "x,y,r,sig\nage,pay,.48,**\nage,rank,.30,*\npay,mood,NA,\nage,mood,-.52,**\n"
        "pay,rank,.10,\nrank,mood,.12,*\n"
    ),
}


@pytest.mark.parametrize("table", LAYOUTS.values(), ids=LAYOUTS)
def test_marks_in_each_layout(table):
    result = check(table + LEGEND, "-n 60")
    assert (result["claimed"], result["inconsistent"]) == (STARRED, ["rank - mood"])


def test_marks_of_a_rectangle_and_of_a_list():
    rectangle = "Correlations\n,pay,rank\nage,.48**,.30*\nmood,.05,.12*\nsleep,.02,.03\n" + LEGEND
    assert check(rectangle, "-n 60 --exclude age")["inconsistent"] == ["mood - rank"]
    result = called_json("- -n 60 --report check", ".48**\nNA\n.10\n.12*\n.30*\n" + LEGEND)
    assert (result["check"]["claimed"], result["check"]["inconsistent"]) == ([1, 3, 4], [3])


def test_each_triangle_has_its_own_marks():
    table = f",a,b,c\na,1,.10,.45**\nb,.48**,1,.05\nc,.11,.30*,1\n{LEGEND}"
    assert check(table, "-n 60 --triangle lower")["claimed"] == ["a - b", "b - c"]
    assert check(table, "-n 60 --triangle upper")["claimed"] == ["a - c"]


def test_letters_that_the_legend_defines():
    table = MATRIX.replace("**", "<sup>b</sup>").replace("*", "<sup>a</sup>")
    result = check(table + "Note. <sup>a</sup> p < .05. <sup>b</sup> p < .01.", "-n 60")
    assert (result["claimed"], result["inconsistent"]) == (STARRED, ["rank - mood"])


# The p of a - c is printed as .04, where r gives .070, which shows that the printed one is used.
P_LAYOUTS = {
    "brackets": ",a,b,c\na,1,,\nb,.48 (<.001),1,\nc,.236 (.04),.10 (.45),1\n",
    "other triangle": (
        ",a,b,c\na,1,<.001,.04\nb,.48,1,.45\nc,.236,.10,1\nNote. p values are above the diagonal.\n"
    ),
    "long": "x,y,r,p\na,b,.48,.000\na,c,.236,.04\nb,c,.10,.45\n",
    "SPSS": (
        ",,a,b,c\na,Pearson Correlation,1,.48,.236\n,Sig. (2-tailed),,.000,.04\n"
        "b,Pearson Correlation,.48,1,.10\n,Sig. (2-tailed),.000,,.45\n"
        "c,Pearson Correlation,.236,.10,1\n,Sig. (2-tailed),.04,.45,\n"
    ),
    "Stata": (
        "         a        b        c\na   1.0000\n\nb   0.4800   1.0000\n    0.0001\n\n"
        "c   0.2360   0.1000   1.0000\n    0.0400   0.4500\n"
    ),
    "p = under r": (
        "Correlations\n\n          a           b           c\na         -\n\n"
        "b         .48         -\n          p < .001\n\n"
        "c         .24         .10         -\n          p = .040    p = .450\n"
    ),
}


@pytest.mark.parametrize("table", P_LAYOUTS.values(), ids=P_LAYOUTS)
def test_printed_p_values_are_the_claims(table):
    result = check(table, "-n 60")
    assert result == {
        "claimed": ["a - b", "a - c"],
        "survive": ["a - b"],
        "lost": ["a - c"],
        "inconsistent": [],
    }


def test_standard_errors_are_no_p_values():
    table = ",a,b,c\na,1,,\nb,.48 (.03),1,\nc,.05 (.04),.10 (.04),1\n"
    assert check(table + "Note. Standard errors in parentheses.", "-n 60")["claimed"] == ["a - b"]


@pytest.mark.parametrize(
    ("table", "sentence"),
    [
        (MATRIX, "assumed: * p < .05, ** p < .01, *** p < .001"),
        (MATRIX.replace("*", "") + LEGEND, "the claims are the unadjusted tests"),
        (MATRIX + f"Note. All |r| > .25 are significant. {LEGEND}", "unclear what is claimed"),
        (MATRIX + f"Note. Polychoric correlations. {LEGEND}", "suggests another test"),
    ],
)
def test_where_nothing_is_called_inconsistent(table, sentence):
    assert check(table, "-n 60")["inconsistent"] == []
    assert sentence in text_of(table, "-n 60")


def test_a_wrong_n_lists_no_mark():
    assert check(MATRIX + LEGEND, "-n 12")["inconsistent"] == []
    assert "the table or its N was probably misread" in text_of(MATRIX + LEGEND, "-n 12")


def test_one_tail_halves_the_authors_p_but_not_ours():
    table = MATRIX.replace(".12*", ".24*")
    assert check(table + LEGEND, "-n 60")["inconsistent"] == ["rank - mood"]
    table = table.replace(".30*", ".28*") + f"{LEGEND} One-tailed."
    result = check(table, "-n 60 --procedure none")
    assert (result["lost"], result["inconsistent"]) == (["rank - mood"], [])
    assert "use two-tailed p, as the predicted signs are unknown" in text_of(table, "-n 60")


def test_adjusted_marks_can_only_be_too_strong():
    table = MATRIX.replace(".30*", ".30") + f"{LEGEND} Bonferroni-corrected."
    assert check(table, "-n 60")["inconsistent"] == ["rank - mood"]
    assert "already adjusted" in text_of(table, "-n 60")


def test_a_range_of_n_and_controls_count():
    assert check(f"{MATRIX}Note. N = 60 to 300. {LEGEND}")["inconsistent"] == []
    assert check(f"{MATRIX}Note. N = 60 to 200. {LEGEND}")["inconsistent"] == ["rank - mood"]
    # With 20 controls, r = .305 has p = .056.
    assert "age - rank" in check(MATRIX + LEGEND, "-n 60 --controlled 20")["inconsistent"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-a .05 -a .01", "takes one -a"),
        ("--procedure holm,rom", "takes one --procedure"),
        ("--control age", "--control does not apply"),
        ("--format latex", "applies only to"),
        ("--intervals", "no place for --intervals"),
    ],
)
def test_flags_that_cannot_apply(flags, message):
    done = call(f"- -n 60 --report check {flags}", MATRIX.encode())
    assert done.status == 2 and message in done.err


def test_only_the_check_keeps_the_text_of_a_large_table(monkeypatch):
    monkeypatch.setattr("familywise.tables.description._MAX_CELLS_KEPT", 10)
    assert read(MATRIX).printed_cell is None
    assert check(MATRIX + LEGEND, "-n 60")["claimed"] == STARRED


def test_reliabilities_on_the_diagonal_reach_the_apa_table():
    assert [summary.reliability for summary in read(TABLE.read_bytes()).summaries.values()] == [
        *(0.81, 0.70, 0.74, 0.72, 0.92, 0.73, 0.84)
    ]
    assert "(.81)" in call(f"{TABLE} --report apa").out
    roots = TABLE.read_text().replace("Reliabilities", "Square roots of the AVE")
    assert not any(summary.reliability for summary in read(roots).summaries.values())


def test_an_aligned_table_after_code_with_commas_keeps_its_header():
    log = """
x <- mean_n(d[, a], 0.8)
y <- mean_n(d[, b], 0.8)

Table 1. Correlations

  Variable  M    SD   1            2
  1. Trust  2.50 0.70

  2. Hope   3.90 0.80 .31**
                      [.19, .42]

  3. Strain 3.10 0.90 -.51**       -.04
                      [-.60, -.41] [-.17, .09]
"""
    assert list(read(log).r) == [0.31, -0.51, -0.04]


def test_a_heading_after_the_note_is_no_row():
    table = "| | 1 | 2 | 3 |\n| 1. a | - |\n| 2. b | .5 | - |\n| 3. c | .2 | .3 | - |\n"
    assert list(read(f"{table}\nNote. N = 70.\n\n## 4. Discussion\n").r) == [0.5, 0.2, 0.3]


# A correct table never gets an inconsistent mark.

LEGENDS = [
    ({"*": 0.05, "**": 0.01}, "* p < .05. ** p < .01."),
    ({"*": 0.05}, "* p ≤ .05"),
    ({"**": 0.01}, "**. Correlation is significant at the 0.01 level."),
    ({"†": 0.1, "*": 0.05, "**": 0.01, "***": 0.001}, "†p<.10 *p<.05 **p<.01 ***p<.001"),
    ({"*": 0.1, "**": 0.05, "***": 0.01}, "***, ** and * denote significance at 1%, 5% and 10%."),
    ({"*": 0.05, "**": 0.005, "***": 0.0001}, "p < 0,05*, p < 0,005**, p < 0,0001***"),
    ({"a": 0.05, "b": 0.01}, "a p < .05; b p < .01"),
]
TESTS = {"Pearson": stats.pearsonr, "Spearman": stats.spearmanr, "Kendall": stats.kendalltau}


def make_correct_table(generator):
    """Return a table that is starred by SciPy's tests of unrounded data."""
    size, n = 5, int(generator.choice([8, 12, 20, 35, 60, 150, 900]))
    loadings = generator.uniform(-1, 1, size) * min(2, 2.5 / n**0.25)
    data = generator.normal(size=(n, 1)) * loadings + generator.normal(size=(n, size))
    if generator.random() < 0.4:  # ties, down to two values
        data = np.array(
            [np.digitize(x, np.quantile(x, [0.3, 0.7][: i % 2 + 1])) for i, x in enumerate(data.T)]
        ).T
    kind = generator.choice(list(TESTS))
    levels, legend = LEGENDS[generator.integers(len(LEGENDS))]
    tails = generator.choice(["two", "two", "smaller", "greater"])
    places = generator.integers(1, 5)
    is_adjusted = generator.random() < 0.15
    is_present = generator.random((n, size)) > (generator.choice([0, 0.15]) if n > 12 else 0)

    cells = [["1" if i == j else "" for j in range(size)] for i in range(size)]
    sizes = []
    for j, i in combinations(range(size), 2):
        x, y = data[is_present[:, i] & is_present[:, j]][:, [i, j]].T
        r, p = TESTS[kind](x, y, alternative="greater" if tails == "greater" else "two-sided")
        p = p / (2 if tails == "smaller" else 1) * (10 if is_adjusted else 1)
        mark = min((mark for mark in levels if p < levels[mark]), key=levels.get, default="")
        cells[i][j] = f"{r:.{places}f}{mark}"
        sizes.append(len(x))
    lines = ["\t".join(["", *(f"v{i}" for i in range(size))])]
    lines += ["\t".join([f"v{i}", *row]) for i, row in enumerate(cells)]
    stated_n = f"N = {n}" if min(sizes) == n else f"Ns = {min(sizes)} to {max(sizes)}"
    note = f"Note. {stated_n}. {legend} {'Two' if tails == 'two' else 'One'}-tailed tests."
    if is_adjusted:
        note += " Bonferroni's correction was applied."
    return "\n".join([f"Table 1. {kind} correlations", *lines, note])


def test_a_correct_table_is_never_called_wrong():
    generator = np.random.default_rng(20)
    tested = 0
    for _ in range(120):
        table = make_correct_table(generator)
        outcome = Analysis(read(table), Plan(None, ["holm"], checks_table=True)).run(0.05)
        result = outcome.table_check
        assert not result.inconsistent, table
        assert not result.obstacle or result.obstacle.name == "NO_MARKS", table
        tested += not result.obstacle
    assert tested > 60  # The others have no marks.
