"""The same file gives the same family whatever its size, with pyarrow or without."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import read

from familywise.errors import InputError
from familywise.rawdata import arrow, csv_columns

VALUES = np.random.default_rng(3).normal(500, 90, (60_000, 3)).round(1)
LARGE = "id,x,y,z,remark\n" + "".join(
    f'{index},{x},{y},{z},"fine, thanks; no more to say"\n'
    for index, (x, y, z) in enumerate(VALUES)
)
LAST_ROWS = {
    "a total": ("Total,1,2,3,", None),
    "a note": ("Source: our survey", None),
    "a short row": ("9,400", [400, np.nan, np.nan]),
    "other missing values": ("9,n/a,#DIV/0!,7,", [np.nan, np.nan, 7]),
    "thousands": ('9,"1,200.5",2,3,', [1200.5, 2, 3]),
    "a trailing minus": ("9,40-,2,3,", [-40, 2, 3]),
    "two lines": ('9,1,2,3,"a\nTotal"', [1, 2, 3]),
    "a stray quote": ("9,1,2,3,5'10\"", [1, 2, 3]),
}


@pytest.mark.parametrize(("line", "case"), LAST_ROWS.values(), ids=LAST_ROWS)
def test_an_oddity_in_the_last_row_of_a_large_file(line, case):
    assert len(LARGE) > csv_columns.ARROW_MIN_BYTES
    expected = pd.DataFrame(np.vstack([VALUES, *filter(None, [case])])).corr().to_numpy()
    assert read(LARGE + line).r == pytest.approx(expected[np.triu_indices(3, 1)], rel=1e-9)


@pytest.mark.parametrize(
    ("line", "words"),
    [("9,1,two,3,", "line 60002, column 'y': 'two'"), ("9,1,2,3,4,5", "line 60002 has more")],
)
def test_a_fault_in_the_last_row_of_a_large_file(line, words):
    with pytest.raises(InputError, match=words):
        read(LARGE + line)


CELLS = ["", "NA", "n/a", "-", " 7 ", '"8"', "1e2", "+3", "inf", "1_0", "x", "5%", "$4", "-99"]
CELLS += ['"1,5"', '"1,234"', "1.234", '"a\nb"', '"a""b"', '5"', "4,4", "#", "TRUE", "é"]
LINES = ["", ",,,", "# note", "5,6", "id,x,y,t"]


def read_or_refuse(text, **flags):
    try:
        family = read(text, shape="raw", **flags)
    except InputError as error:
        return str(error)
    return np.round(family.r, 12).tolist(), family.pair_n, family.notes, list(family.columns)


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.integers(0, 129), st.integers(0, 3), st.sampled_from(CELLS))
        | st.tuples(st.integers(0, 129), st.none(), st.sampled_from(LINES)),
        max_size=4,
    ),
    st.integers(80, 500),
    st.sampled_from([(), ("-99", "x")]),
)
@example([(1, 0, "1e2"), (40, 0, "x")], 80, ())  # subject 100 twice, in two spellings
@example([(0, 2, "1.234"), (106, 2, '"1,5"')], 290, ())  # a decimal, not ticked boxes
def test_blocks_agree_with_the_whole(oddities, block, missing):
    rows = [
        [str(index), str(x), str(int(y)), "ab"[index % 2]]
        for index, (x, y, _) in enumerate(VALUES[:130])
    ]
    for index, column, odd in oddities:
        if column is None or len(rows[index]) < 4:
            rows[index] = [odd]
        else:
            rows[index][column] = odd
    text = "id,x,y,t\n" + "".join(",".join(row) + "\n" for row in rows)
    whole = read_or_refuse(text, missing=missing)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(csv_columns, "BLOCK_BYTES", block)
        assert read_or_refuse(text, missing=missing) == whole
        patch.setattr(csv_columns, "ARROW_MIN_BYTES", 0)
        assert read_or_refuse(text, missing=missing) == whole


@pytest.mark.parametrize(
    "style",
    [
        {"sep": ";", "decimal": ",", "encoding": "cp1252", "lineterminator": "\r\n"},
        {"sep": "\t", "encoding": "utf-16", "na_rep": "NA"},
        {"sep": " ", "na_rep": "NA", "quoting": 2},
        {"quoting": 1, "encoding": "utf-8-sig"},
    ],
)
def test_pyarrow_reads_every_dialect(style, monkeypatch):
    frame = pd.DataFrame(VALUES[:50_000], columns=["größe", "y", "z"]).assign(town="Köln Süd")
    frame.iloc[::7, 1] = np.nan
    frame.to_csv(file := io.BytesIO(), index=False, **style)
    blocks, parse = [], arrow.BlockParser.parse
    monkeypatch.setattr(csv_columns, "ARROW_MIN_BYTES", 0)
    monkeypatch.setattr(
        arrow.BlockParser, "parse", lambda *given: blocks.append(parse(*given)) or blocks[-1]
    )
    done = []
    family = read(file.getvalue(), progress=done.append)
    assert blocks and all(blocks) and done[-1] > 0.99
    assert family.label(1) == "größe - y"
    assert family.r == pytest.approx(frame.iloc[:, :3].corr().to_numpy()[np.triu_indices(3, 1)])


def test_a_tall_file_that_needs_a_flag_is_refused_from_its_start(monkeypatch):
    monkeypatch.delattr("familywise.tables.reader.read_text_table")
    for text, flag in (
        ("a,b,c,d\n" + "0,1,1,0\n1,1,0,0\n" * 70_000, "--shape raw"),
        ("31.5,12,7\n28.1,15,9\n" * 60_000, "--header 0"),
    ):
        with pytest.raises(InputError, match=flag):
            read(text)


def test_one_measure_whose_name_ends_in_r_makes_no_long_table():
    frame = pd.DataFrame(VALUES[:200, 0].reshape(20, 10)).add_prefix("leaf")
    frame = frame.assign(ratio_R=(VALUES[:20, 1] / 1000).round(3))
    frame.insert(0, "plant", [f"p{index}" for index in range(20)])
    frame.insert(1, "soil", ["wet", "dry"] * 10)
    frame.to_excel(file := io.BytesIO(), index=False)
    assert read(file.getvalue()).m == 55
