"""Write tables for a paper as LaTeX, for a document that loads booktabs. Widths are in ems."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from familywise.messages import join_names
from printers.layout import Document
from printers.markup import remove_marks, render_markup
from printers.typesetting import display_width, join_into_chunks
from printers.writers import fitting
from printers.writers.fitting import COLUMN_GAP, FittedColumn, FittedRow, TableFitter, TablePart
from printers.writers.paper_table import (
    BORDERLINE,
    CONTINUED,
    DASH,
    MINUS,
    UNNUMBERED,
    Entry,
    PaperTable,
    format_notes,
    typeset_hyphens,
)


class _FloatStyle(NamedTuple):
    """A kind of float and a font size, with how much they hold on the page of a plain article."""

    environment: str
    font_size: str
    line_width: float
    line_count: int


class _PlacedCell(NamedTuple):
    """The LaTeX of a cell, and where it starts in its column."""

    start: float
    latex: str


_UPRIGHT_STYLES = [
    _FloatStyle("table", "small", 37.0, 46),
    _FloatStyle("table", "footnotesize", 40.5, 52),
]
_SIDEWAYS_STYLES = [
    _FloatStyle("sidewaystable", "small", 59.0, 28),
    _FloatStyle("sidewaystable", "footnotesize", 64.5, 32),
]

_SAFE_LINE_WIDTH = 30  # fits across the page in every font size that we use
_LONG_TITLE_WORD_WIDTH = 4  # If a title has a word wider than a line, words over this may break.
_MAX_SPREAD = 1  # LaTeX itself spreads the columns over the rest of the line.
_HEADING_MARGINS = 2  # at the two sides of a panel's heading, together
_WIDTH_PRECISION = 0.1  # Widths are written with one decimal place.
_TITLE_LINE_SHARE = 0.9  # A title has a larger font than its table, so less of it fits a line.
_WRAPPING_ALLOWANCE = 1.1  # Wrapped lines are not full.

_DECIMAL_COMMA = re.compile(r",(?=\d)")

_CAPTION_EXTRA_LINES = 2  # for the table's number and the space around its title
_HEADING_LINES = 2  # a panel's heading and the space above it
_MIN_BODY_LINES = 5  # on a page, however long the title and the notes are
_MAX_WAITING_FLOATS = 10  # LaTeX fails if too many floats are waiting for a page.


def write_latex(tables: Sequence[PaperTable]) -> Document:
    """Return the tables as floats, after a comment that names the packages that they need."""
    body = list(join_into_chunks(line for table in tables for line in _format_floats(table)))
    comment = "% Needs \\usepackage{booktabs}"
    if any(r"\begin{sidewaystable}" in chunk for chunk in body):
        comment += " and \\usepackage{rotating}"
    definitions, notes = _define_stand_ins("".join(body))
    if definitions:
        body = ["\\begingroup\n", definitions, *body, "\\endgroup\n"]
    return Document([comment + "\n", *body], notes)


def _format_floats(table: PaperTable) -> Iterator[str]:
    """Yield a float for each page of a table, with the notes in the last, and then its text."""
    fitter = TableFitter(table, _measure_text)
    style = _choose_float_style(table, fitter)
    notes = format_notes(table, _format_prose, lambda mark: f"${_format_mark(mark)}$")

    note_lines = _count_lines(table.note, style.line_width) + len(notes)
    title_lines = _count_lines(table.title, style.line_width * _TITLE_LINE_SHARE)
    available_lines = style.line_count - title_lines - _CAPTION_EXTRA_LINES - note_lines
    pages: list[TablePart] = []
    for part in fitter.split(style.line_width, _MAX_SPREAD):
        pages += _split_into_pages(part, available_lines)

    placement = "[htbp]" if style.environment == "table" else ""
    for number, page in enumerate(pages, start=1):
        yield f"\n\\begin{{{style.environment}}}{placement}\n"
        if table.number:  # The definition ends with the float.
            yield f"\\renewcommand{{\\thetable}}{{{_format_prose(table.number)}}}%\n"
        yield _format_caption(table, is_first=number == 1)
        yield f"\\{style.font_size}\\setlength{{\\tabcolsep}}{{0pt}}\n"
        yield from _format_tabular(table.corner, page)
        if notes and number == len(pages):
            yield "\n\\smallskip\n\\begin{minipage}{\\linewidth}\\footnotesize\\raggedright\n"
            yield "\\\\\n".join(notes) + "\n\\end{minipage}\n"
        yield f"\\end{{{style.environment}}}\n"
        if number % _MAX_WAITING_FLOATS == 0:
            yield "\\clearpage\n"
    if table.paragraph:
        yield f"\n\\bigskip\n{{\\raggedright\n{_format_prose(table.paragraph)}\\par}}\n"


def _choose_float_style(table: PaperTable, fitter: TableFitter) -> _FloatStyle:
    """Return the first style in which the table fits, or else the widest."""
    # Only an APA table may be turned. Users of the other table rely on needing booktabs alone.
    styles = _UPRIGHT_STYLES + _SIDEWAYS_STYLES if table.is_apa else _UPRIGHT_STYLES
    for style in styles:
        if fitter.fits(style.line_width):
            return style
    return styles[-1]


def _format_caption(table: PaperTable, *, is_first: bool) -> str:
    """Return the caption of one float. Only the first float of a table takes a new number."""
    if max(map(_measure_text, table.title.split())) > _SAFE_LINE_WIDTH:
        title = _format_prose(table.title, _LONG_TITLE_WORD_WIDTH)
    else:
        title = _format_prose(table.title)
    # The list of tables is set in a place where our stand-ins for letters are not defined.
    listed_title = _format_prose(table.title.encode("ascii", "replace").decode())

    if table.is_apa:
        return _format_apa_caption(title, listed_title, is_first=is_first)
    if table.number == UNNUMBERED:
        return f"\\centering\n{title}{'' if is_first else CONTINUED}\\par\\smallskip\n"
    if not is_first:
        return f"\\centering\n\\tablename~\\thetable: {title}{CONTINUED}\\par\\smallskip\n"
    short_title = "" if table.title.isascii() else f"[{listed_title}]"
    return f"\\centering\n\\caption{short_title}{{{title}}}\n"


def _format_apa_caption(title: str, listed_title: str, *, is_first: bool) -> str:
    """Return a bold table number over an italic title, which the usual caption cannot give."""
    lines = ["\\raggedright"]
    if is_first:
        list_entry = f"\\protect\\numberline{{\\thetable}}{listed_title}"
        lines.append(f"\\refstepcounter{{table}}\\addcontentsline{{lot}}{{table}}{{{list_entry}}}%")
    continued = "" if is_first else CONTINUED
    lines.append(f"\\textbf{{\\tablename~\\thetable}}{continued}\\par\\smallskip")
    lines.append(f"\\emph{{{title}}}\\par\\medskip")
    return "\n".join(lines) + "\n"


def _split_into_pages(part: TablePart, available_lines: int) -> Iterator[TablePart]:
    """Split a long part into pages of about equal length, because a float cannot be broken."""
    header_lines = max(
        _count_lines(header, column.width - COLUMN_GAP)
        for header, column in zip(part.headers, part.columns)
    )
    max_lines = max(_MIN_BODY_LINES, available_lines - header_lines)
    row_lines = [_count_row_lines(row, part.stub_width) for row in part.rows]
    page_count = math.ceil(sum(row_lines) / max_lines)
    target_lines = sum(row_lines) / page_count

    start = used = 0
    for index, lines in enumerate(row_lines):
        if index > start and (used >= target_lines or used + lines > max_lines):
            end = index
            if end - 1 > start and part.rows[end - 1].is_heading:
                end -= 1  # A heading moves to the next page with its rows.
            yield part._replace(rows=part.rows[start:end])
            start, used = end, sum(row_lines[end:index])
        used += lines
    yield part._replace(rows=part.rows[start:])


def _count_row_lines(row: FittedRow, stub_width: float) -> int:
    if row.is_heading:
        return _HEADING_LINES
    name_lines = _count_lines(row.name, stub_width - COLUMN_GAP)
    return name_lines + 1 if row.has_two_lines else name_lines


def _count_lines(text: str, line_width: float) -> int:
    """Estimate how many lines a text wraps to."""
    width = _measure_text(text)
    if width <= line_width + _WIDTH_PRECISION:
        return 1
    return math.ceil(width / line_width * _WRAPPING_ALLOWANCE)


def _format_tabular(corner: str, part: TablePart) -> Iterator[str]:
    """Yield a tabular* environment. Its columns are left-aligned, and indents align the points."""
    header_cells = list(map(_place_header, part.headers, part.columns))
    lines = [line for row in part.rows for line in _place_row(row, part)]
    # A cell is indented only by as much as it starts to the right of the others in its column.
    columns = zip(header_cells, *(cells for _, cells in lines if cells))
    left_edges = [min(cell.start for cell in column if cell.latex) for column in columns]

    column_spec = "@{\\extracolsep{\\fill}}l" + "l" * len(header_cells)
    yield f"\\begin{{tabular*}}{{\\linewidth}}{{{column_spec}}}\n\\toprule\n"
    yield _format_line(corner, header_cells, left_edges)
    yield "\\midrule\n"
    for name, cells in lines:
        yield _format_line(name, cells, left_edges)
    yield "\\bottomrule\n\\end{tabular*}\n"


def _format_line(name: str, cells: Sequence[_PlacedCell], left_edges: Sequence[float]) -> str:
    contents = [name]
    for (start, latex), left_edge in zip(cells, left_edges):
        indent = start - left_edge
        if latex and indent >= _WIDTH_PRECISION / 2:
            contents.append(f"\\hspace{{{indent:.1f}em}}{latex}")
        else:
            contents.append(latex)
    return " & ".join(contents) + " \\\\\n"


def _place_row(row: FittedRow, part: TablePart) -> Iterator[tuple[str, list[_PlacedCell]]]:
    """Yield the LaTeX of the stub, and the other cells, for each line of a row."""
    if row.is_heading:
        width = part.stub_width + sum(column.width for column in part.columns) - _HEADING_MARGINS
        heading = _fit_text(row.name, width, baseline="t", alignment="centering")
        yield f"\\addlinespace\n\\multicolumn{{{len(part.headers) + 1}}}{{c}}{{{heading}}}", []
        return
    name = _fit_text(row.name, part.stub_width - COLUMN_GAP, baseline="t", alignment="raggedright")
    yield name, list(map(_place_entry, row.entries, part.columns))
    if row.has_two_lines:
        second_line = [Entry(entry.below) for entry in row.entries]
        yield "", list(map(_place_entry, second_line, part.columns))


def _place_header(header: str, column: FittedColumn) -> _PlacedCell:
    """Centre a header over the digits, or wrap it to the whole column if it is too wide."""
    width = column.width - COLUMN_GAP
    if _measure_text(header) <= width:
        start = fitting.find_centred_start(header, column, _measure_text)
    else:
        start = COLUMN_GAP / 2
    return _PlacedCell(start, _fit_text(header, width, baseline="b", alignment="centering"))


def _place_entry(entry: Entry, column: FittedColumn) -> _PlacedCell:
    text = typeset_hyphens(entry.text)
    if any(map(str.isdigit, text)):
        mark = _format_mark(entry.mark) if entry.mark else ""
        # Without braces, TeX would put a space after a decimal comma.
        number = _DECIMAL_COMMA.sub("{,}", text.replace(MINUS, "-"))
        text = f"${number}{mark}$"
    start = fitting.find_entry_start(entry, column, _measure_text)
    return _PlacedCell(start, text.replace(DASH, "---"))


def _fit_text(text: str, width: float, *, baseline: str, alignment: str) -> str:
    """Return the LaTeX for a text, wrapped in a parbox if it is wider than `width`."""
    if _measure_text(text) <= width:
        return _format_prose(text, width)
    latex = _format_prose(text, width - _WIDTH_PRECISION)
    return f"\\parbox[{baseline}]{{{width:.1f}em}}{{\\{alignment}\\strut {latex}\\strut}}"


def _format_mark(mark: str) -> str:
    """Return a raised mark, for use in math mode."""
    return r"^{\mathrm{b}}" if mark == BORDERLINE else f"^{{{mark}}}"


# Measuring and escaping the user's text

_COMPUTER_MODERN_WIDTHS = {
    **dict.fromkeys(".,il:;!|[]'j", 0.29),
    **dict.fromkeys(" \xa0ftrsI()-", 0.4),
    **dict.fromkeys("0123456789acegoz", 0.514),
    "*": 0.45,
    "−": 0.8,
    **dict.fromkeys("<>=+mw%&#@", 0.86),
    **dict.fromkeys("MW—", 1.06),
}
_WIDE_LETTER_WIDTH = 0.84  # for other capitals, and for anything that is not ASCII
_OTHER_LETTER_WIDTH = 0.58
_DOUBLE_WIDTH_EXPONENT = 0.4  # A Chinese character is about 2 ** 0.4 times as wide as a capital.

_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        # Without braces, these would be read as options of \\, or would form ligatures.
        **{character: f"{{{character}}}" for character in "[]*`"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "−": "$-$",
        "\xa0": "~",
    }
)
_WORD_SEGMENT = re.compile(r"[^_./-]*[_./-]?")  # "total_" or "score" in "total_score"
_OPENING_DOUBLE_QUOTE = re.compile(r"""(?<![^\s(\[=/–—])"(?=\S)""")
_OPENING_SINGLE_QUOTE = re.compile(r"(?<![^\s(\[=/–—“])'(?=\S.*')")  # not the one in '90s
_HYPHEN_BEFORE_HYPHEN = re.compile("-(?=-)")  # TeX would join the two into a dash.


def _measure_text(text: str) -> float:
    """Estimate the width of text in Computer Modern, erring on the wide side."""
    widths = _COMPUTER_MODERN_WIDTHS
    return sum(
        widths[character] if character in widths else _guess_width(character)
        for character in remove_marks(text)
    )


def _guess_width(character: str) -> float:
    is_wide = character.isupper() or not character.isascii()
    width = _WIDE_LETTER_WIDTH if is_wide else _OTHER_LETTER_WIDTH
    return width * math.pow(display_width(character), _DOUBLE_WIDTH_EXPONENT)


def _format_prose(text: str, max_word_width: float = _SAFE_LINE_WIDTH) -> str:
    """Translate marked text to LaTeX, allowing line breaks inside words that are too wide."""

    def escape_run(run: str) -> str:
        words = _curl_quotes(unicodedata.normalize("NFC", run)).split(" ")
        return " ".join(_escape_word(word, max_word_width) for word in words)

    return render_markup(text, escape_run, r"\emph{%s}", r"\textsubscript{%s}")


def _curl_quotes(text: str) -> str:
    """Give quotation marks their direction, since TeX sets every straight one as closing."""
    text = _OPENING_DOUBLE_QUOTE.sub("“", text).replace('"', "”")
    return _OPENING_SINGLE_QUOTE.sub("‘", text)


def _escape_word(word: str, max_width: float) -> str:
    escaped = [
        _HYPHEN_BEFORE_HYPHEN.sub("-{}", fragment.translate(_ESCAPES))
        for fragment in _break_word(word, max_width)
    ]
    return r"\allowbreak{}".join(escaped)


def _break_word(word: str, max_width: float) -> list[str]:
    """Split a word that is too wide after each of _ . / -, and between letters if it must be."""
    if _measure_text(word) <= max_width:
        return [word]
    fragments: list[str] = []
    for segment in _WORD_SEGMENT.findall(word):
        if _measure_text(segment) > max_width:
            fragments += list(segment)
        elif segment:
            fragments.append(segment)
    return fragments


# Stand-ins for letters that a basic pdflatex lacks

# The characters beyond ASCII that every pdflatex can set.
_NATIVE_CHARACTER = re.compile("(?![ÐÞðþ×÷])[À-ÿŁłŒœı–—‘’“”…¡¿]")
_GREEK_LETTER_NAME = re.compile(r"GREEK (?:SMALL|CAPITAL) LETTER (\w+)")
_ACUTE_ACCENT = "\N{COMBINING ACUTE ACCENT}"
_ACCENT_COMMANDS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING DOT BELOW}": "d",
    "\N{COMBINING CEDILLA}": "c",
}
# TeX has no commands for the Greek letters that look like Latin ones.
_GREEK_AS_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"))
_MATH_SYMBOLS = {
    "±": r"\pm",
    "×": r"\times",
    "÷": r"\div",
    "·": r"\cdot",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "→": r"\to",
    "←": r"\gets",
    "∞": r"\infty",
    "°": r"^\circ",
    "′": "'",
    # TeX's names for these letters differ from Unicode's.
    "\N{MICRO SIGN}": r"\mu",
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    "ς": r"\varsigma",
    **{superscript: f"^{digit}" for digit, superscript in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{subscript: f"_{digit}" for digit, subscript in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
# \standin{letter}{replacement} has no effect in a document that has loaded an encoding with the
# letter, or in a Unicode engine.
_STAND_IN_MACRO = r"""\def\standin#1#2{\def\plain{OT1}\edef\loaded{\encodingdefault}%
  \ifcsname u8:\detokenize{#1}\endcsname\else\let\loaded\plain\fi
  \ifx\loaded\plain\expandafter\def\csname u8:\detokenize{#1}\endcsname{#2}\fi}
"""


def _define_stand_ins(text: str) -> tuple[str, list[str]]:
    """Return the definitions that let pdflatex set a text, and a note on letters that it cannot."""
    letters = sorted(
        letter
        for letter in set(text)
        if not letter.isascii() and not _NATIVE_CHARACTER.match(letter)
    )
    if not letters:
        return "", []

    definitions = "% For letters that a basic pdflatex lacks:\n" + _STAND_IN_MACRO
    unsupported = []
    for letter in letters:
        replacement = _translate_letter(letter)
        if replacement is None:
            replacement = _approximate_letter(letter)
            if letter.isprintable():
                unsupported.append(letter)
        definitions += f"\\standin{{{letter}}}{{{replacement}}}\n"
    if not unsupported:
        return definitions, []
    note = (
        f"a basic pdflatex cannot set {join_names(unsupported)}, and prints a ? or the bare "
        "letter; use lualatex or xelatex with a font that has them, or write a .docx or .pdf file"
    )
    return definitions, [note]


def _translate_letter(letter: str) -> str | None:
    """Return basic LaTeX that sets a letter correctly, or None if there is none."""
    if letter in _MATH_SYMBOLS:
        return f"\\ensuremath{{{_MATH_SYMBOLS[letter]}}}"
    if letter in _GREEK_AS_LATIN:
        return _GREEK_AS_LATIN[letter]
    greek_name = _GREEK_LETTER_NAME.fullmatch(unicodedata.name(letter, ""))
    if greek_name and _is_basic_greek(letter):
        command = greek_name[1].lower() if letter.islower() else greek_name[1].title()
        return f"\\ensuremath{{\\{command}}}"
    if letter.isspace():
        return " "
    return _translate_accented_letter(letter)


def _translate_accented_letter(letter: str) -> str | None:
    """Return LaTeX for a Latin letter with one accent, or a Greek letter with an acute accent."""
    decomposed = unicodedata.normalize("NFD", letter)
    base, accent = decomposed[0], decomposed[1:]
    if accent in _ACCENT_COMMANDS and base.isascii() and base.isalpha():
        return f"\\{_ACCENT_COMMANDS[accent]}{{{base}}}"
    if accent == _ACUTE_ACCENT and _is_basic_greek(base):
        return f"\\ensuremath{{\\acute{{{_translate_letter(base)}}}}}"
    return None


def _is_basic_greek(letter: str) -> bool:
    return "\N{GREEK CAPITAL LETTER ALPHA}" <= letter <= "\N{GREEK SMALL LETTER OMEGA}"


def _approximate_letter(letter: str) -> str:
    """Return the letter without its accents, or else a question mark if it is visible."""
    base = unicodedata.normalize("NFKD", letter)[0]
    if base.isascii() and base.isalnum():
        return base
    return "?" if letter.isprintable() else ""
