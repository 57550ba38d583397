"""A random matrix in random styles, formats and surroundings; whole, and damaged."""

import csv
import html
import io
from contextlib import suppress
from itertools import combinations

import docx
import numpy as np
import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import read

from familywise.errors import InputError

NAMES = ["age", "Größe", "sleep quality", "worry", "BMI", "hope2", "pay (net)", "año", "self_worth"]
N = 64
BEFORE = [
    [],
    ["Table 3. Correlations among the measures"],
    ["We met 3 groups in 2019, and 12.5% of those asked declined.", "", "Correlations"],
]
AFTER = [[], ["Note. * p < .05."], ["", "The model explained 0.42 of the variance in 2 steps."]]
OTHER_TABLE = [
    ["term", "Estimate", "Std. Error", "t value"],
    ["(Intercept)", "0.52", "0.11", "4.73"],
    ["dose", "-0.31", "0.09", "-3.44"],
]


def p_of(r):
    return 2 * stats.t.sf(abs(r) * np.sqrt((N - 2) / (1 - r * r)), N - 2)


@st.composite
def matrices(draw):
    """Its rows of cells, and its r for each pair in the family's order."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=4, max_size=7, unique=True))
    size = len(names)
    random = np.random.default_rng(draw(st.integers(0, 9999)))
    r = np.corrcoef((random.normal(size=(N, size)) @ random.normal(size=(size, size))).T)
    r = (r * 0.9).round(draw(st.sampled_from([2, 3])))
    side = draw(st.sampled_from(["full", "lower", "upper", "p above"]))
    diagonal = draw(st.sampled_from(["1", "1.00", "—", ""]))
    zero, minus = draw(st.sampled_from(["0.", "."])), draw(st.sampled_from("-−"))
    mark = draw(st.sampled_from(["", "stars", "p"] if side != "p above" else [""]))
    is_numbered, has_summaries = draw(st.booleans()), draw(st.booleans())

    def spelled(value):
        return f"{value:.3f}".replace("0.", zero, 1).replace("-", minus)

    def entry(i, j):
        if i == j:
            return diagonal
        p = p_of(r[i, j])
        if i < j and side == "p above":
            return spelled(p)
        if side == ("lower" if i < j else "upper"):
            return ""
        marks = {"": "", "stars": "*" if p < 0.05 else "", "p": f" ({spelled(p)})"}
        return spelled(r[i, j]) + marks[mark]

    corner = "Variable" if is_numbered else ""
    headers = [str(number) for number in range(1, size + 1)] if is_numbered else names
    summary_headers = ["M", "SD"] if has_summaries else []
    rows = [[corner, *summary_headers, *headers]]
    for i, name in enumerate(names):
        mean, sd = random.uniform((2, 0.5), (9, 2))
        summaries = [f"{mean:.2f}", f"{sd:.2f}"] if has_summaries else []
        label = f"{i + 1}. {name}" if is_numbered else name
        rows.append([label, *summaries, *(entry(i, j) for j in range(size))])
    return rows, [r[i, j] for i, j in combinations(range(size), 2)]


def delimited(separator):
    def table(rows):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
        return text.getvalue().rstrip("\n")

    return as_text(table)


def aligned(rows):
    room = max(len(cell) for row in rows for cell in row) + 2
    return "\n".join(
        row[0].ljust(room) + "".join(cell.rjust(room) for cell in row[1:]) for row in rows
    )


def markdown(rows):
    rule = ["---"] * len(rows[0])
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])


def latex(rows):
    body = "".join(" & ".join(row).replace("_", "\\_") + " \\\\\n" for row in rows)
    return f"\\begin{{tabular}}{{{'l' * len(rows[0])}}}\n{body}\\end{{tabular}}"


def web_table(rows):
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def as_text(table, line=str):
    def write(parts):
        texts = (line(part) if isinstance(part, str) else table(part) for part in parts)
        return "\n".join(texts).encode()

    return write


def word(parts):
    document, file = docx.Document(), io.BytesIO()
    for part in parts:
        if isinstance(part, str):
            document.add_paragraph(part)
            continue
        for row, cells in zip(document.add_table(len(part), max(map(len, part))).rows, part):
            for cell, text in zip(row.cells, cells):
                cell.text = text
    document.save(file)
    return file.getvalue()


def workbook(parts):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for part in parts:
        for row in [[part]] if isinstance(part, str) else part:
            book.active.append([cell or None for cell in row])
    book.save(file)
    return file.getvalue()


TEXT_FORMATS = {
    "commas": delimited(","),
    "semicolons": delimited(";"),
    "tabs": delimited("\t"),
    "spaces": as_text(aligned),
    "knitr": as_text(lambda rows: "\n".join(f"## {line}" for line in aligned(rows).split("\n"))),
    "markdown": as_text(markdown),
    "latex": as_text(latex, lambda line: line.replace("%", "\\%") + "\n"),
    "html": as_text(web_table, lambda line: f"<p>{html.escape(line)}</p>"),
}
FORMATS = TEXT_FORMATS | {"word": word, "workbook": workbook}


@st.composite
def saved(draw, rows, formats):
    other = [OTHER_TABLE, ""] if draw(st.booleans()) else []
    parts = [*other, *draw(st.sampled_from(BEFORE)), rows, *draw(st.sampled_from(AFTER))]
    return formats[draw(st.sampled_from(list(formats)))](parts)


@settings(max_examples=100)
@given(st.data(), matrices())
def test_it_reads_back_the_same(data, matrix):
    rows, r = matrix
    assert list(read(data.draw(saved(rows, FORMATS))).r) == r


@st.composite
def damaged(draw, rows):
    rows = [list(row) for row in rows]
    i, j = draw(st.integers(1, len(rows) - 1)), draw(st.integers(1, len(rows[0]) - 1))
    match draw(
        st.sampled_from(["typo", "point", "cell", "extra", "row", "twice", "header", "name"])
    ):
        case "typo":
            rows[i][j] = rows[i][j].replace(".", ".o") or "o"
        case "point":
            rows[i][j] = rows[i][j].replace(".", "7", 1)
        case "cell":
            del rows[i][j]
        case "extra":
            rows[i].insert(j, ".77")
        case "row":
            del rows[i]
        case "twice":
            rows.insert(i, rows[i])
        case "header":
            del rows[0][j]
        case "name":
            rows[i][0] = ""
    return rows


@settings(max_examples=300)
@given(st.data(), matrices())
def test_damaged_it_is_read_right_or_refused(data, matrix):
    rows, r = matrix
    with suppress(InputError):
        text = data.draw(saved(data.draw(damaged(rows)), TEXT_FORMATS))
        assert is_right_or_names_the_missing_pair(text, read(text), r)


def is_right_or_names_the_missing_pair(text, family, r):
    """In aligned columns a lost cell looks just like a missing correlation, which is named."""
    is_aligned = b"    " in text
    return sorted(family.r) == sorted(r) or (is_aligned and len(family.untestable) == 1)
