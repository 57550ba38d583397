"""Random tables are read back as they were written, and any bytes get a clear answer."""

import csv
import io
from contextlib import suppress
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import FILES, read
from test_table_forms import LONG, MATRICES, RECTANGLES, WITH_SIZES, WITHOUT_NAMES

from familywise.errors import InputError
from familywise.parsed import SHAPES

NAMES = [
    "age",
    "Größe",
    "sleep quality",
    "item 2",
    "BMI",
    "x1",
    "pay (net)",
    "año",
    "a, b",
    "T-score",
]
SEEDS = [
    text.encode()
    for forms in (MATRICES, WITH_SIZES, LONG, WITHOUT_NAMES, RECTANGLES)
    for text in forms.values()
]
SEEDS += [path.read_bytes()[:6000] for path in sorted(FILES.iterdir()) if path.is_file()]
SEEDS += [(FILES / name).read_bytes() for name in ("raw.sav", "triangle.xlsx")]


def in_shape(shape, names, r, diagonal, spell):
    """The rows of a table, and the r that it holds in the family's order."""
    size = range(len(names))
    in_order = [r[i][j] for i, j in combinations(size, 2)]
    if shape == "list":
        return [[spell(value)] for value in in_order], in_order
    if shape == "long":
        rows = [[names[i], names[j], spell(r[i][j])] for i in size for j in size if i != j]
        return [["first", "second", "r"], *rows], in_order
    if shape == "rectangle":
        rows = [[names[i], spell(r[i][0]), spell(r[i][1])] for i in size[2:]]
        return [["", *names[:2]], *rows], [r[i][j] for j in (0, 1) for i in size[2:]]
    is_shown = {"full": int.__ne__, "lower": int.__gt__, "upper": int.__lt__}[shape]

    def entry(i, j):
        if i == j:
            return diagonal
        return spell(r[i][j]) if is_shown(i, j) else ""

    rows = [[names[i], *(entry(i, j) for j in size)] for i in size]
    return [["", *names], *rows], in_order


@st.composite
def saved(draw, rows):
    separator = draw(st.sampled_from(",;\t| "))
    text = io.StringIO()
    if separator == " ":
        room = max(len(cell) for row in rows for cell in row) + 2
        text.writelines(
            row[0].ljust(room) + "".join(cell.rjust(room) for cell in row[1:]) + "\n"
            for row in rows
        )
    else:
        csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    title = draw(st.sampled_from(["", "Table 3\n\n"]))
    lines = (title + text.getvalue()).replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))
    encodings = ["utf-8", "utf-8-sig", "utf-16"]
    if "−" not in lines:
        encodings.append("cp1252")
    return lines.encode(draw(st.sampled_from(encodings)))


@settings(max_examples=400)
@given(st.data(), st.sampled_from(["list", "long", "rectangle", "full", "lower", "upper"]))
def test_a_family_is_read_back_as_it_was_written(data, shape):
    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=3, max_size=7, unique=True))
    values = np.random.default_rng(data.draw(st.integers(0, 9999))).integers(-99, 100, (7, 7)) / 100
    r = (np.triu(values) + np.triu(values, 1).T).tolist()
    point, minus, zero = (data.draw(st.sampled_from(ways)) for ways in (".,", "-−", ["0.", "."]))

    def spell(value):
        return f"{value:.2f}".replace("0.", zero).replace(".", point).replace("-", minus)

    rows, expected = in_shape(shape, names, r, data.draw(st.sampled_from(["1", "", "-"])), spell)
    file = data.draw(saved(rows))
    try:
        family = read(file)
    except InputError as error:
        # With no ones and no signs, a zero or values that no data could give look like p values.
        # Only such a table may be refused, and the advice must then lead to the right result.
        square = np.array(r)[: len(names), : len(names)]
        np.fill_diagonal(square, 1)
        assert shape in ("full", "lower", "upper") and rows[1][1] != "1" and min(expected) >= 0
        assert min(expected) == 0 or np.linalg.eigvalsh(square).min() <= 0
        assert "look like p values" in str(error) and "--shape matrix" in str(error)
        family = read(file, shape="matrix")
    assert family.r == expected
    if shape != "list":
        assert family.label(1) == (
            f"{names[2]} - {names[0]}" if shape == "rectangle" else f"{names[0]} - {names[1]}"
        )


@settings(max_examples=150)
@given(st.data(), st.integers(5, 30), st.sampled_from(".,"), st.sampled_from([0, 2]))
def test_raw_data_is_read_back_as_it_was_written(data, n, point, places):
    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=6, unique=True))
    cases = (
        np.random.default_rng(data.draw(st.integers(0, 9999)))
        .normal(9, 4, (n, len(names)))
        .round(places)
    )
    assume(np.ptp(cases, axis=0).all())
    rows = [[f"{value:.{places}f}".replace(".", point) for value in case] for case in cases]
    family = read(data.draw(saved([names, *rows])))
    assert family.n == n
    assert family.r == pytest.approx(np.corrcoef(cases.T)[np.triu_indices(len(names), 1)])


@st.composite
def damaged(draw):
    data = bytearray(draw(st.sampled_from(SEEDS)))
    bits = st.binary(max_size=3) | st.sampled_from(
        [b"\n", b",", b"\t", b"  ", b'"', b"1", b"NA", b"N", b"-", b"1e999"]
    )
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 40))] = draw(bits)
    return bytes(data)


@settings(max_examples=1500)
@given(
    st.binary() | damaged() | st.text('01.5-,;\t \nabrnN*()"').map(str.encode),
    st.sampled_from([None] * 5 + list(SHAPES)),
    st.sampled_from([{}, {}, {"columns": ["1", "2"]}, {"against": ["2"]}, {"listwise": True}]),
)
def test_any_bytes_give_a_family_or_a_clear_error(data, shape, flags):
    with suppress(InputError):
        family = read(data, shape=shape, **flags)
        assert family.m == len(family.r) > 0 and all(-1 <= r <= 1 for r in family.r)
