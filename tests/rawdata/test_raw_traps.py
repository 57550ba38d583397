"""Raw data that invites a wrong result: odd cells, lost rows, factors, weights and filters."""

import io
import json
import struct
import subprocess
import sys

import numpy as np
import pandas as pd
import polars
import pyarrow as pa
import pyreadstat
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table
from scipy import stats
from support import FILES, call, read

from familywise import InputError, read_family
from familywise.rawdata import csv_columns, spelling

TRAPS = FILES / "raw-traps"
X = [12, 15, 11, 19, 14, 22, 17, 13, 25, 18, 16, 21, 10, 24, 20, 23]
Y = [3, 4, 2, 5, 3, 5, 4, 1, 5, 2, 3, 4, 1, 4, 3, 5]
R = stats.pearsonr(X, Y).statistic
WORDS = ["Never", "Rarely", "Sometimes", "Often", "Always"]
ANSWERS = [WORDS[y - 1] for y in Y]


def make_text(separator="\t", **columns):
    rows = [columns, *zip(*columns.values())]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def read_trap(name, **flags):
    return read((TRAPS / name).read_bytes(), **flags)


def join_notes(family):
    return "\n".join(family.notes)


# Cells


def test_a_column_whose_commas_point_both_ways_is_refused():
    with pytest.raises(InputError, match="column 'offer': '3,600' may have thousands or decimals"):
        read_trap("thousands-and-one-decimal-comma.sav", columns=["ask", "offer"])
    with pytest.raises(InputError, match="thousands or decimals"):
        read(make_text(x=X, pay=["12,5", *(f"{x}0,000" for x in X[1:])]))


def test_a_stray_decimal_comma_does_not_decide_for_other_columns():
    pay = [y * 400 for y in Y]
    family = read(make_text(x=X, pay=[f"{p:,}" for p in pay], z=["12,5", *X[1:]]))
    assert family.r[0] == pytest.approx(R)


def test_a_guess_about_each_mark_is_noted():
    notes = join_notes(read(make_text(x=X, y=["1.234", "2,345", *(y * 100 for y in Y[2:])])))
    assert "'1.234' as 1234 and '2,345' as 2345" in notes


def test_three_decimals_beside_fewer_are_still_decimals():
    values = [round(y + x / 1000, 3) for x, y in zip(X, Y)]
    family = read(make_text(x=X, y=[str(value).replace(".", ",") for value in values]))
    assert family.r[0] == pytest.approx(stats.pearsonr(X, values).statistic)


@pytest.mark.parametrize("cell", ["1.5 d", "1.5d", "2.5 t"])
def test_a_letter_after_a_number_is_a_unit(cell):
    with pytest.raises(InputError, match=f"'{cell}' is in another unit"):
        read(make_text(x=X, y=[*Y[:5], cell, *Y[6:]]))


def test_a_trailing_minus_is_noted():
    family = read(make_text(x=X, y=[f"{y}-" for y in Y]))
    assert family.r[0] == pytest.approx(-R) and "negative: '3-' in y" in join_notes(family)


def test_brackets_are_negative_unless_the_column_has_minus_signs():
    cells = [f"(${4 - y},000.50)" if y < 4 else f"${y - 4}00.00" for y in Y]
    values = [-(4 - y) * 1000 - 0.5 if y < 4 else (y - 4) * 100 for y in Y]
    family = read(make_text(x=X, y=cells))
    assert family.r[0] == pytest.approx(stats.pearsonr(X, values).statistic)
    assert "in brackets as negative" in join_notes(family)
    with pytest.raises(InputError, match="is not a number"):
        read(make_text(x=X, y=[-1, "(2)", *Y[2:]]))


@pytest.mark.parametrize("form", ["{} ({})", "{}-{}", "{} = {}", "{}. {}", "{1} ({0})"])
def test_the_points_of_a_scale_may_have_wording_even_in_the_first_and_last_rows(form):
    cells = [form.format(y, WORDS[y - 1]) if y % 2 else y for y in Y]
    family = read(make_text(a=cells, b=cells[::-1]))
    assert family.n == len(Y)
    assert family.r[0] == pytest.approx(stats.pearsonr(Y, Y[::-1]).statistic)
    assert "answers that have wording" in join_notes(family)


@pytest.mark.parametrize("text", ["1-5", "3 years", "2 - 3 times", "12-Jan-2020", "5 (4.2)", "A1"])
def test_other_words_with_digits_are_no_anchors(text):
    assert spelling.parse_anchor(text) is None


def test_wording_that_is_a_unit_or_no_answer_is_not_passed_over():
    with pytest.raises(InputError, match="is not a number"):
        read(make_text(x=X, y=[*Y[:-3], "3 (months)", "8 (months)", 2]))
    assert "--missing=6" in join_notes(read(make_text(x=X, y=[2, "6 (Don't know)", *Y[2:]])))


@pytest.mark.parametrize("wild", [330, 33, -44])
def test_a_wild_value_is_named_with_its_line(wild):
    notes = join_notes(read(make_text(x=X, y=[*Y[:4], wild, *Y[5:]])))
    assert f"{wild} in y (line 6, beside values from 1 to 5)" in notes
    assert "typing error" not in join_notes(read(make_text(x=X, y=[*Y[:4], 11, *Y[5:]])))


# Rows


@pytest.mark.parametrize("character", "\u2028\u2029\x85\x1a\f\r")
@pytest.mark.parametrize("case", [3, 15])
def test_a_rare_line_end_inside_a_comment_splits_no_row(character, case):
    comments = ["fine"] * len(X)
    comments[case] = f"so{character}so"
    family = read(make_text(",", x=X, comment=comments, y=Y))
    assert (family.n, family.r[0]) == (len(X), pytest.approx(R))


def test_a_ctrl_z_in_a_comment_of_several_lines_does_not_end_the_file():
    comments = ["fine"] * len(X)
    comments[9] = '"so\nso\x1aso"'
    assert read(make_text(",", x=X, comment=comments, y=Y)).n == len(X)


def test_rare_line_ends_and_the_padding_of_dos_still_end_lines():
    text = make_text(",", x=X, y=Y)
    for data in text.replace("\n", "\u2028"), text + "\x1a\x1arest", text.strip() + "\x1arest":
        assert read(data).r[0] == pytest.approx(R)


@pytest.mark.parametrize("arrow_min_bytes", [0, 10**9])
def test_cases_between_two_stray_quotes_are_noted(monkeypatch, arrow_min_bytes):
    monkeypatch.setattr(csv_columns, "ARROW_MIN_BYTES", arrow_min_bytes)
    comments = ["fine"] * 160
    comments[2], comments[12] = '"so so', 'he is 6"'
    family = read(make_text(x=X * 10, comment=comments, y=Y * 10))
    assert family.n == 150 and "10 cases may be lost. A quote opens on line 4" in join_notes(family)

    comments[2], comments[12] = '"two\nlines"', "fine"
    assert "quote" not in join_notes(read(make_text(x=X * 10, comment=comments, y=Y * 10)))


def test_a_very_long_quoted_cell_is_one_cell():
    comments = ["fine"] * len(X)
    comments[5] = '"' + 'and ""so"" on, 7\n' * 12_000 + '"'
    family = read(make_text(",", x=X, comment=comments, y=Y))
    assert (family.n, family.r[0]) == (len(X), pytest.approx(R))


@pytest.mark.parametrize(
    "names", ["2019 2020 2021", "2020 2010 1990", "400 450 500", "2010 2015 2020"]
)
def test_a_series_of_numbers_above_the_cases_is_the_header(names):
    family = read(make_text(",", **dict(zip(names.split(), [X, Y, X[::-1]]))), shape="raw")
    assert (family.n, family.r[0]) == (len(X), pytest.approx(R))
    assert "--header 0" in join_notes(family)


def test_whole_numbers_above_fractions_are_the_header():
    columns = {"1": [x / 7 for x in X], "2": [y / 0.7 for y in Y], "3": [y / 0.9 for y in Y]}
    assert read(make_text(",", **columns), shape="raw").n == len(X)


def test_a_first_case_that_happens_to_rise_is_no_header():
    assert read(make_text(",", **{"3": Y, "9": X, "15": X[::-1]}), shape="raw").n == len(X) + 1


def test_any_identifier_that_repeats_is_noted_unless_another_does_not():
    plants = [index // 2 for index in range(len(X))]
    assert "plantID repeat (8 in 16" in join_notes(read(make_text(plantID=plants, x=X, y=Y)))
    assert "repeat" not in join_notes(read(make_text(plantID=plants, leafID=X, x=X, y=Y)))


def test_a_filter_says_how_many_cases_it_would_remove():
    family = read(make_text(x=X, y=Y, **{"filter_$": [0, 0, ""] + [1] * 13}))
    assert family.n == 16 and "It would remove 3 of 16 cases" in join_notes(family)


ROWS = [("sleep", "mood"), *zip(X, Y)]


def write_xls_with_hidden_rows(file):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate(ROWS):
        sheet.row(row).hidden = row in (3, 7)
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(file)


def write_ods_with_hidden_rows(file):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    for index, cells in enumerate(ROWS):
        row = table.TableRow(visibility="filter" if index in (3, 7) else "visible")
        for cell in cells:
            content = {"valuetype": "float", "value": cell}
            if index == 0:
                content = {"valuetype": "string", "stringvalue": cell}
            row.addElement(table.TableCell(**content))
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.write(file)


def write_xlsx_with_hidden_rows(file):
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["sleep", *X])
        sheet.write_column(0, 1, ["mood", *Y])
        for row in 3, 7, 40:
            sheet.set_row(row, options={"hidden": True})


@pytest.mark.parametrize(
    "write", [write_xls_with_hidden_rows, write_ods_with_hidden_rows, write_xlsx_with_hidden_rows]
)
def test_hidden_rows_are_used_and_counted(write):
    file = io.BytesIO()
    write(file)
    family = read(file.getvalue())
    assert family.n == 16 and "hides 2 of its 16 cases" in join_notes(family)


# What a data file declares


def test_the_weight_of_spss_is_left_out(tmp_path):
    assert "weights the cases by count" in join_notes(read_trap("weighted.sav"))

    # A string of 20 bytes takes three records, so w is the fifth.
    path = tmp_path / "data.sav"
    frame = pd.DataFrame({"text": "twenty letters long.", "x": X, "w": X[::-1], "y": Y})
    pyreadstat.write_sav(
        frame, path, column_labels=["A text", "X", None, "Y"], missing_ranges={"x": [99]}
    )
    data = bytearray(path.read_bytes())
    struct.pack_into("<i", data, 76, 5)
    assert list(read(bytes(data)).r) == [pytest.approx(R)]


def test_stacked_imputations_are_noted():
    family = read_trap("stacked-imputations.sav")
    assert family.m == 3 and "6 copies of the same cases" in join_notes(family)


def test_a_transport_file_that_is_cut_off_is_refused(tmp_path):
    path = tmp_path / "data.xpt"
    pyreadstat.write_xport(pd.DataFrame({"x": X, "y": Y, "z": X[::-1]}), path)
    data = path.read_bytes()
    assert read(data).n == len(X)
    for cut_off in (TRAPS / "truncated.xpt").read_bytes(), data[:-80], data[:-40]:
        with pytest.raises(InputError, match="cut off"):
            read(cut_off)


def test_a_type_of_r_that_cannot_be_read_is_named():
    with pytest.raises(InputError, match="R's type 'raw'"):
        read_trap("raw-column.rds")


def test_a_saved_matrix_may_have_row_names_and_small_letters(tmp_path):
    index = ["a", "b", "c", "d", "e"]
    types = ["mean", "n", "corr", "corr", "corr"]
    columns = {"x": [9, 40, 1, 0.3, 0.2], "y": [8, 40, 0.3, 1, 0.5], "z": [7, 40, 0.2, 0.5, 1]}
    frame = pd.DataFrame({"_TYPE_": types, "_NAME_": ["", "", *columns], **columns}, index)
    family = read(frame.to_parquet())
    assert (list(family.r), family.n) == ([0.3, 0.2, 0.5], 40)
    assert family.summaries[None, "x"].mean == 9


# Groups and factors


def list_groups(family):
    return list(dict.fromkeys(family.groups))


def test_groups_that_are_spelled_differently_stay_apart():
    family = read_trap("groups-1.1-and-1.10.sav", by="site")
    assert list_groups(family) == ["1.1", "1.10", "1.2"]
    assert "9 correlations, counted over 3 groups of site" in family.notes[0]
    assert list_groups(read(make_text(x=X, y=Y, g=["1.1", "1.10"] * 8), by="g")) == ["1.1", "1.10"]
    assert list_groups(read(make_text(x=X, y=Y, g=["10", "2", "2.0", "10"] * 4), by="g")) == [
        "2",
        "10",
    ]


def test_a_level_that_jamovi_declares_missing_is_no_group():
    assert list_groups(read_trap("missing-level.omv", by="g")) == ["men", "women"]


def test_an_ordered_factor_of_r_counts_in_its_order():
    # From R: cor(grip, as.integer(factor), method = "spearman").
    for name, rho in ("load", 0.8544072), ("stage", 0.9408268):
        family = read_trap("ordered-factor.rds", columns=["grip", name], coefficient="spearman")
        assert family.r[0] == pytest.approx(rho)
    assert list_groups(read_trap("ordered-factor.rds", by="time")) == ["pre", "post"]


def make_tables():
    """Return the same data, with an ordered factor and a null, from pandas, polars and pyarrow."""
    numbers = {"sleep": [*X, 5], "age": [*X[::-1], 7]}
    frame = pd.DataFrame({**numbers, "calm": pd.Categorical([*ANSWERS, None], WORDS, ordered=True)})
    calm = polars.Series([*ANSWERS, None], dtype=polars.Enum(WORDS))
    return frame, polars.DataFrame({**numbers, "calm": calm}), pa.table(frame)


def test_an_ordered_factor_of_python_or_parquet_counts_in_its_order(tmp_path):
    tables = make_tables()
    paths = tmp_path / "pandas.parquet", tmp_path / "polars.parquet"
    tables[0].to_parquet(paths[0])
    tables[1].write_parquet(paths[1])
    for source in *tables, *paths:
        family = read_family(source, columns=["sleep", "calm"])
        assert (family.n, family.r[0]) == (len(X), pytest.approx(R))
        assert list(read_family(source, by="calm").groups) == WORDS[2:]


@pytest.mark.parametrize("name", ["nominal-control.csv", "nominal-control.sav"])
def test_a_control_with_unordered_categories_becomes_dummy_variables(name):
    data = pd.read_csv(TRAPS / "nominal-control.csv")
    residuals = data.drop(columns="site") - data.groupby("site").transform("mean")
    family = read_trap(name, control=["site"])
    assert family.r == pytest.approx(residuals.corr().to_numpy()[np.triu_indices(3, 1)])
    assert (family.controls, family.control_names) == (2, ["site"])
    assert "2 dummy variables" in join_notes(family) and "means nothing" not in join_notes(family)


def test_a_control_needs_its_category_and_not_too_many_of_them():
    assert read(make_text(x=X, y=Y, g=["", *"ab3" * 5]), control=["g"]).n == 15
    with pytest.raises(InputError, match="g has 16 categories"):
        read(make_text(x=X, y=Y, g=[f"case {x}" for x in X]), control=["g"])


# Tables in Python


def test_a_label_wins_over_a_position():
    frame = pd.DataFrame(zip(X[::-1], X, Y))
    assert list(read_family(frame, columns=[1, 2]).r) == [pytest.approx(R)]
    assert list(read_family(frame, exclude=0).r) == [pytest.approx(R)]
    assert len(read_family(frame.corr(), n=16, columns=[0, 2]).r) == 1


def test_a_polars_table_may_hold_correlations_or_be_lazy():
    frame = polars.DataFrame({"sleep": X, "mood": Y, "age": X[::-1]})
    assert read_family(frame.corr(), n=16).r[0] == pytest.approx(R)
    assert list(read_family(polars.Series([0.1, 0.3])).r) == [0.1, 0.3]
    with pytest.raises(InputError, match="collect"):
        read_family(frame.lazy())


def test_a_polars_table_needs_no_pandas():
    script = (
        "import sys; sys.modules['pandas'] = None; import familywise, polars;"
        f"frame = polars.DataFrame(dict(x={X}, y={Y}, word={ANSWERS}));"
        "print(*familywise.read_family(frame, shape='raw').r)"
    )
    assert float(subprocess.check_output([sys.executable, "-c", script])) == pytest.approx(R)


# When nothing can be tested

SURVEY = make_text(age=X, wave=[1] * 16, PSS1=ANSWERS, PSS2=ANSWERS[::-1])


@pytest.mark.parametrize("columns", [[], ["PSS*"], ["PSS1", "PSS2"]])
def test_answers_in_words_are_named_as_the_cause(columns):
    with pytest.raises(InputError, match="PSS1, PSS2 hold words such as"):
        read(SURVEY, columns=columns)


def test_a_file_of_nothing_but_answers_in_words_is_raw_data():
    with pytest.raises(InputError, match="q1, q2 hold words such as"):
        read(make_text(",", q1=ANSWERS, q2=ANSWERS[::-1]))


@pytest.mark.parametrize("flags", ["", "--exclude wave", "--columns 'PSS*'"])
def test_the_input_report_lists_the_columns_even_with_no_pair(flags):
    done = call(f"- --report input {flags}", SURVEY.encode())
    assert done.status == 0 and "PSS2" in done.out.partition("Status")[2]
    assert ("1 to 1  constant" in done.out) == (not flags)
    assert (
        json.loads(call(f"- --report input --format json {flags}", SURVEY.encode()).out)["m"] == 0
    )
    assert call(f"- --report input --format csv {flags}", SURVEY.encode()).status == 0
