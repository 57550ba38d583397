"""What each format of document says, in grids and text."""

import io
import json
import zipfile

import pytest
import xlwt

from familywise import InputError
from familywise.formats.documents import detect_document_kind, detect_markup, read_document_parts
from familywise.formats.grid import Grid


def read_parts(content):
    """Return the texts of a document, and each of its tables as lists of cells."""
    kind = detect_document_kind(content) if isinstance(content, bytes) else detect_markup(content)
    return [
        [row.cells for row in part.rows] if isinstance(part, Grid) else part
        for part in read_document_parts(content, kind)
    ]


def make_zip(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def make_word_xml(body, prolog=""):
    return f'{prolog}<w:document xmlns:w="w" xmlns:m="m"><w:body>{body}</w:body></w:document>'


def make_docx(body, styles=""):
    styles = f'<w:styles xmlns:w="w">{styles}</w:styles>'
    return make_zip({"word/document.xml": make_word_xml(body), "word/styles.xml": styles})


def make_run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def make_cell(text, properties=""):
    return f"<w:tc><w:tcPr>{properties}</w:tcPr><w:p>{make_run(text)}</w:p></w:tc>"


def make_odt(body, styles=""):
    names = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "text", "table", "style"))
    content = f"<office:document-content {names}>{styles}<office:body>{body}</office:body>"
    return make_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.text",
            "content.xml": content + "</office:document-content>",
        }
    )


def make_tabular(body, columns="ll", before=""):
    return rf"{before}\begin{{tabular}}{{{columns}}}{body}\end{{tabular}}"


SUPERSCRIPT = '<w:vertAlign w:val="superscript"/>'
WORD_TEXT = {
    make_run(".3")
    + make_run("**", SUPERSCRIPT)
    + make_run("a", SUPERSCRIPT)
    + make_run(",b", SUPERSCRIPT): ".3**<sup>a,b</sup>",
    make_run(".3") + make_run("c", '<w:rStyle w:val="child"/>'): ".3<sup>c</sup>",
    make_run("-r", '<w:rFonts w:ascii="Symbol"/>'): "−ρ",
    '<w:r><w:sym w:font="Symbol" w:char="F02D"/><w:t>.2</w:t></w:r>': "−.2",
    "<w:r><w:noBreakHyphen/><w:t>.2</w:t><w:tab/><w:t>a  b</w:t></w:r>": "-.2\ta  b",
    f"<w:del>{make_run('-')}</w:del><w:ins>{make_run('.4')}</w:ins>": ".4",
    make_run("-", "<w:vanish/>") + make_run(".4", '<w:vanish w:val="0"/>'): ".4",
    f"<w:r><w:instrText>SEQ 9</w:instrText></w:r>{make_run('1')}": "1",
    "<m:oMath><m:sSup><m:e><m:r><m:t>−.5</m:t></m:r></m:e>"
    "<m:sup><m:r><m:t>a</m:t></m:r></m:sup></m:sSup></m:oMath>": "−.5<sup>a</sup>",
    f"<m:phant><m:phantPr><m:show m:val='0'/></m:phantPr>"
    f"{make_run('-')}</m:phant>{make_run('.1')}": ".1",
}


@pytest.mark.parametrize(("runs", "text"), WORD_TEXT.items(), ids=WORD_TEXT.values())
def test_the_text_of_word(runs, text):
    styles = (
        f'<w:style w:styleId="up"><w:rPr>{SUPERSCRIPT}</w:rPr></w:style>'
        '<w:style w:styleId="child"><w:basedOn w:val="up"/></w:style>'
    )
    assert read_parts(make_docx(f"<w:p>{runs}</w:p>", styles)) == [text]


def test_rows_of_word_that_start_late_were_deleted_or_are_wrapped():
    rows = (
        f'<w:tr><w:trPr><w:gridBefore w:val="1"/></w:trPr>{make_cell("x")}{make_cell("y")}</w:tr>'
        f"<w:tr><w:trPr><w:del/></w:trPr>{make_cell('gone')}</w:tr>"
        f"<w:sdt><w:sdtContent><w:tr>{make_cell('a')}{make_cell(1)}{make_cell(2)}</w:tr></w:sdtContent></w:sdt>"
        f"<w:tr>{make_cell('covered', '<w:vMerge/>')}{make_cell(3)}"
        f"{make_cell('covered', '<w:hMerge/>')}</w:tr>"
    )
    expected = [["", "x", "y"], ["a", "1", "2"], ["", "3", ""]]
    assert read_parts(make_docx(f"<w:tbl>{rows}</w:tbl>")) == [expected]
    assert read_parts(make_word_xml(f"<w:tbl>{rows}</w:tbl>")) == [expected]


def test_word_numbers_a_list_and_takes_a_typed_minus_for_a_bullet():
    levels = "".join(
        f'<w:abstractNum w:abstractNumId="{list_id}"><w:lvl w:ilvl="0"><w:start w:val="2"/>'
        f'<w:numFmt w:val="{kind}"/><w:lvlText w:val="{text}"/></w:lvl></w:abstractNum>'
        f'<w:num w:numId="{list_id}"><w:abstractNumId w:val="{list_id}"/></w:num>'
        for list_id, kind, text in ((1, "decimal", "%1."), (2, "bullet", "-"), (3, "bullet", "o"))
    )
    body = "".join(
        f'<w:p><w:pPr><w:numPr><w:numId w:val="{list_id}"/></w:numPr></w:pPr>{make_run(text)}</w:p>'
        for list_id, text in ((1, "Age"), (2, ".3"), (1, "Pay"), (3, "Note"))
    )
    numbering = f'<w:numbering xmlns:w="w">{levels}</w:numbering>'
    file = make_zip({"word/document.xml": make_word_xml(body), "word/numbering.xml": numbering})
    assert read_parts(file) == ["2. Age\n-.3\n3. Pay\nNote"]


def test_columns_that_were_drawn_askew_are_one():
    wide = '<w:gridSpan w:val="2"/>'
    rows = f"<w:tr>{make_cell('a', wide)}{make_cell(1)}</w:tr>"
    rows += f"<w:tr>{make_cell('b')}{make_cell(2, wide)}</w:tr>"
    assert read_parts(make_docx(f"<w:tbl>{rows}</w:tbl>")) == [[["a", "1"], ["b", "2"]]]


def test_opendocument_repeats_spaces_changes_and_comments():
    body = (
        "<text:tracked-changes><text:changed-region><text:deletion><text:p>-</text:p>"
        "</text:deletion></text:changed-region></text:tracked-changes>"
        '<text:p>a<text:s text:c="3"/>b<office:annotation><text:p>why?</text:p></office:annotation>'
        '</text:p><table:table><table:table-row table:number-rows-repeated="2">'
        '<table:table-cell table:number-columns-repeated="2"><text:p>.5</text:p></table:table-cell>'
        "</table:table-row></table:table>"
    )
    assert read_parts(make_odt(body)) == ["a   b", [[".5", ".5"], [".5", ".5"]]]


RTF_TEXT = {
    r"\u8722?.3 \uc2\u945\'61\'61 x": "−.3 α x",
    r"{\f1 -r}\'e9\_\~{\f2\'e4}": "−ρé- д",
    r".3{\super *a}{\v 9}{\deleted 8}{\*\unknown 7}{\pict 66}": ".3*<sup>a</sup>",
    r"{\field{\*\fldinst SEQ}{\fldrslt 1}}\tab a  b\line c": "1\ta  b\nc",
    r"{\field{\*\fldinst SYMBOL 45 \\f Symbol \\s 12}{\fldrslt\f1}}.2": "−.2",
    r"a{\pict\bin3 }}}}b": "ab",
}


@pytest.mark.parametrize(("source", "text"), RTF_TEXT.items(), ids=RTF_TEXT.values())
def test_the_text_of_rtf(source, text):
    fonts = r"{\fonttbl{\f0 Times;}{\f1\fcharset2{\*\panose 0}Symbol;}{\f2\fcharset204 Arial;}}"
    assert read_parts(rf"{{\rtf1{fonts}{source}}}") == [text]


def test_rtf_cells_are_placed_by_their_edges():
    source = (
        r"{\rtf1\trowd\trleft1000\cellx2990\intbl r\cell\row"
        r"\trowd\cellx1000\cellx2000\cellx3000 a\cell 1\cell 2\cell\row"
        r"\trowd\clmgf\cellx1010\clmrg\cellx2010\cellx3010 b\cell\cell 3\cell\row\pard Note\par}"
    )
    assert read_parts(source) == [[["", "r", ""], ["a", "1", "2"], ["b", "", "3"]], "Note"]


def test_a_page_with_a_table_inside_its_layout():
    page = """<!DOCTYPE html><title>no</title><style>td {}</style><script>"<table>"</script>
    <table><tr><td><h1>Results
      here</h1><td><pre>  a   b
    1</pre><table><caption>Table 1</caption><tfoot><tr><td colspan=2>Note.</tfoot>
    <thead><tr><th rowspan=5>x<th>y<sup>a</sup></thead><!-- <tr><td>no -->
    <tr><td>one<br>two<td><span style="visibility: hidden">-</span>.3<sup>&dagger;</sup>
    <tr hidden><td>no<tr><td><font face=Symbol>t</font><td>&nbsp;&minus;.2<del>5</del>
    </table></table>"""
    assert read_parts(page) == [
        "Results here",
        "  a   b\n    1",
        "Table 1",
        [["x", "y<sup>a</sup>"], ["one\ntwo", ".3†"], ["τ", "−.2"]],
        "Note.",
    ]


def test_a_banner_is_a_title_unless_it_heads_one_of_several_panels():
    row, banner = "<tr><td>a<td>1", "<tr><td colspan=2>{}".format
    assert read_parts(f"<table>{banner('T')}{banner('')}{row}</table>") == ["T", [["a", "1"]]]
    panels = read_parts(f"<table>{banner('Men')}{row}{banner('Women')}{row}</table>")
    assert panels == [[["Men", ""], ["a", "1"], ["Women", ""], ["a", "1"]]]


@pytest.mark.parametrize("table", ["<table><tr><td>a<td>1</table>", make_tabular("a & 1")])
def test_the_other_lines_of_markdown_survive(table):
    lines = "# 50% done\n\n##   x   <dbl>\n## 1 <NA>  p < .05 & $3"
    assert read_parts(f"{lines}\n{table}\n{lines}") == [lines, [["a", "1"]], lines]


def test_spans_that_a_class_raises_or_hides():
    sheet = "<style>.c1 { vertical-align: super } span.far{display:none}</style>"
    page = f"<html>{sheet}<p>.3<span class='c0 c1'>1</span><span class=far>9</span>"
    assert read_parts(page) == [".3<sup>1</sup>"]


def test_a_web_archive():
    archive = (
        'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\n'
        "Content-Transfer-Encoding: quoted-printable\nContent-Type: text/html; charset=utf-8\n\n"
        "<table><tr><td colspan=3D1>=E2=88=92.=\n3<td>a</table>\n--b--\n"
    )
    assert read_parts(archive) == [[["−.3", "a"]]]


LATEX_CELLS = {
    r"$-$0.35$^{**}$": "−0.35**",
    r"-0.35^{*}": "-0.35*",
    r"\phantom{-}.2\sym{***}": ".2***",
    r"\textbf{\textminus .2}\textsuperscript{a}\tnote{b}": "−.2<sup>ab</sup>",
    r"$\rho_{s}$ \& $\alpha^\dagger$": "ρs & α†",
    r"\cellcolor[HTML]{FF0000}{\color{red}\num{.5}}\hspace{1em}": ".5",
    r"\makecell[l]{.3\\ (.01)}": ".3\n(.01)",
    r"\begin{tabular}[c]{@{}l@{}}.3\\ {[}.1, .5{]}\end{tabular}": ".3\n[.1, .5]",
    r"Gr\"o\ss e~a\_b c_d": "Größe a_b c_d",
    r"\m.3 \up{a}": "−.3 <sup>a</sup>",
    r"\unknown.3": r"\unknown.3",
    r"\shade{1}{.3}": r"\shade1.3",
    r"\kern-2pt.3\hskip\fill": ".3",
    "S%": "S%",
    "$ spent": "spent",
    "a% comment\n  b": "ab",
}


@pytest.mark.parametrize(("source", "text"), LATEX_CELLS.items(), ids=LATEX_CELLS.values())
def test_a_cell_of_latex(source, text):
    macros = "\\newcommand{\\m}{$-$}\n\\def\\up#1{$^{#1}$}\n"
    assert read_parts(make_tabular(f"\n{source} & x \\\\\n", before=macros)) == [[[text, "x"]]]


def test_a_float_with_its_caption_last():
    rows = r"""\\[-1.8ex]\hline & \multicolumn{2}{c}{r} \\ \cmidrule(lr){2-3}
        % old & 0 & 0 \\
        & 1 & 2 \\[2pt] \multirow{-2}{*}{a} & 3 & 4 \\
        [.1, .5] & 5 & 6 \\ \bottomrule"""
    source = (
        r"\begin{table}[ht]\resizebox{\textwidth}{!}{"
        + make_tabular(rows, "l*{2}{S[table-format=1.2]}")
        + r"}\begin{tablenotes}\item[a] Note.\end{tablenotes}\caption[s]{Title}\end{table}"
    )
    grid = [["", "r", ""], ["a", "1", "2"], ["", "3", "4"], ["[.1, .5]", "5", "6"]]
    assert read_parts(source) == ["Title", grid, "a Note."]


def test_a_long_table_has_its_header_once():
    source = r"""\documentclass{article}\usepackage{longtable}\begin{document}
    \begin{longtable}{ll}\caption{Title}\\ x & y \\ \endfirsthead
    \caption[]{Title, continued}\\ x & y \\ \endhead \multicolumn{2}{r}{more} \\ \endfoot
    \multicolumn{2}{l}{Note.} \endlastfoot a & 1 \\ \end{longtable}
    \begin{verbatim}  a  50% {\end{verbatim}\end{document}"""
    assert read_parts(source) == ["Title", [["x", "y"], ["a", "1"]], "Note.", "  a  50% {"]


def test_tabularray_and_tabu():
    source = r"""\begin{talltblr}[ %% outer
    caption={Title}, note{}={* p < .05}, ]{colspec={Q[]Q[]}} a & \num{1} \\ \end{talltblr}
    \begin{tabu} to \linewidth {XX} b & 2 \end{tabu}"""
    assert read_parts(source) == ["Title", [["a", "1"]], "* p < .05", [["b", "2"]]]


def test_numbers_that_latex_splits_at_the_point():
    source = make_tabular(r"& \multicolumn{2}{c}{x} \\ a & $-$0&35", "lr@{.}l")
    assert read_parts(source) == [[["", "x"], ["a", "−0.35"]]]


def test_a_notebook_shows_its_outputs_and_not_its_code():
    outputs = [
        {"text": ["  a  b\n", "  1  2\n"]},
        {"data": {"text/plain": "again", "text/html": ["<table><tr><td>a<td>1</table>"]}},
    ]
    cells = [{"cell_type": "code", "source": ["x = .5"], "outputs": outputs}]
    assert read_parts(json.dumps({"cells": cells, "nbformat": 4})) == [
        "  a  b\n  1  2",
        [["a", "1"]],
    ]


def make_ole_file(stream):
    """Return an OLE compound file whose only stream has this name."""
    book = xlwt.Workbook()
    book.add_sheet("a")
    file = io.BytesIO()
    book.save(file)
    old, new = (name.ljust(20, "\0").encode("utf-16-le") for name in ("Workbook", stream))
    return file.getvalue().replace(old, new)


def test_workbooks_and_plain_text_are_no_documents():
    assert (
        detect_document_kind(make_ole_file("Workbook"))
        is detect_document_kind(make_zip({"xl/workbook.xml": ""}))
        is None
    )
    assert detect_markup("a & b \\\\\n<dbl> p < .05") is detect_document_kind(b".5 .3") is None
    assert detect_markup("id,answer\n1,<table><tr><td>a</table>\n2," + make_tabular("")) is None


ENTITY = '<!DOCTYPE w:document [<!ENTITY e SYSTEM "own.txt">]>'
REPEATED = '<table:table><table:table-row table:number-rows-repeated="999999999"/></table:table>'
DOUBLING = "".join(rf"\def\{a}{{\{b}\{b}\{b}}}" for a, b in zip("efghjmnpqstw", "fghjmnpqstwe"))
REFUSED = {
    "Save it as .docx": make_ole_file("WordDocument"),
    "password": make_ole_file("EncryptedPackage"),
    "presentation": make_zip({"ppt/presentation.xml": ""}),
    "SPSS's output": make_zip({"outputViewer0000000000.xml": ""}),
    "JASP": make_zip({"analyses.json": ""}),
    "damaged": make_docx("<w:p>"),
    "entities": make_zip(
        {"word/document.xml": make_word_xml(f"<w:p>{make_run('&e;')}</w:p>", ENTITY)}
    ),
    "too large": make_odt(REPEATED),
    "too large to": "<table><tr>" + "<td>1" * 3000 + "<tr><td>1" * 3000,
    "too large to be": make_tabular(r"\e", before=DOUBLING),
    "too deeply": "<table><tr><td>" * 2000,
    "nested too": make_tabular("{" * 2000),
}


@pytest.mark.parametrize(("cause", "content"), REFUSED.items(), ids=REFUSED)
def test_a_refusal_names_its_cause(cause, content):
    with pytest.raises(InputError, match=cause):
        read_parts(content)
