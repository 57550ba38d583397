"""Tables for a paper as LaTeX, for a document that loads booktabs."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

from familywise.messages import join_names
from printers.layout import Document
from printers.markup import marked_up, plain
from printers.typesetting import display_width, in_pieces
from printers.writers import fitting
from printers.writers.fitting import GAP, Fit, FittedRow, Measure, Part
from printers.writers.paper_table import (
    BORDERLINE,
    CONTINUED,
    DASH,
    MINUS,
    Entry,
    PaperTable,
    notes_under,
    typeset,
)

# The page of a plain article: a float, its type, and the ems across and lines down that it holds.
_UPRIGHT = [("table", "small", 37.0, 46), ("table", "footnotesize", 40.5, 52)]
_SIDEWAYS = [("sidewaystable", "small", 59.0, 28), ("sidewaystable", "footnotesize", 64.5, 32)]
_SAFE_LINE = 30  # ems, in any size of type that is used
_Cell = tuple[float, str]  # where it starts in its column, and its text


def write(tables: Sequence[PaperTable]) -> Document:
    body = list(in_pieces(line for table in tables for line in _floats(table)))
    definitions, notes = stand_ins("".join(body))
    turns = any(r"\begin{sidewaystable}" in piece for piece in body)
    needs = "% Needs \\usepackage{booktabs}" + " and \\usepackage{rotating}" * turns + "\n"
    if definitions:
        body = ["\\begingroup\n", definitions, *body, "\\endgroup\n"]
    return Document([needs, *body], notes)


def _floats(table: PaperTable) -> Iterator[str]:
    """Only a journal's table is turned, as the other has always needed booktabs alone."""
    fit = Fit(table, ems)
    choices = _UPRIGHT + _SIDEWAYS * table.is_apa
    kind, size, across, down = next((at for at in choices if fit.fits(at[2])), choices[-1])
    notes = notes_under(table, lambda text: escaped(text, _SAFE_LINE), lambda at: f"${_mark(at)}$")
    note_lines = _lines(table.note, across) + len(notes)
    down -= _lines(table.title, across * 0.9) + 2
    pages = [page for part in fit.parts(across, 1) for page in _pages(part, down, note_lines)]
    for number, page in enumerate(pages):
        yield f"\n\\begin{{{kind}}}{'[htbp]' * (kind == 'table')}\n"
        yield _caption(table, is_first=not number)
        yield f"\\{size}\\setlength{{\\tabcolsep}}{{0pt}}\n"
        yield from _tabular(table, page)
        if notes and number == len(pages) - 1:
            yield "\n\\smallskip\n\\begin{minipage}{\\linewidth}\\footnotesize\\raggedright\n"
            yield "\\\\\n".join(notes) + "\n\\end{minipage}\n"
        yield f"\\end{{{kind}}}\n" + "\\clearpage\n" * (number % 10 == 9)  # Few floats may wait.
    if table.paragraph:
        yield f"\n\\bigskip\n{{\\raggedright\n{escaped(table.paragraph, _SAFE_LINE)}\\par}}\n"


def _caption(table: PaperTable, *, is_first: bool) -> str:
    """Only the first part takes a number."""
    title = escaped(
        table.title, 4 if max(map(ems, table.title.split())) > _SAFE_LINE else _SAFE_LINE
    )
    # The list of tables is set where the stand-ins for letters are unknown.
    listed = escaped(table.title.encode("ascii", "replace").decode(), _SAFE_LINE)
    if table.is_apa:
        entry = f"\\addcontentsline{{lot}}{{table}}{{\\protect\\numberline{{\\thetable}}{listed}}}"
        return (
            "\\raggedright\n"
            + f"\\refstepcounter{{table}}{entry}%\n" * is_first
            + f"\\textbf{{\\tablename~\\thetable}}{CONTINUED * (not is_first)}\\par\\smallskip\n"
            + f"\\emph{{{title}}}\\par\\medskip\n"
        )
    if is_first:
        return f"\\centering\n\\caption{f'[{listed}]' * (not table.title.isascii())}{{{title}}}\n"
    return f"\\centering\n\\tablename~\\thetable: {title}{CONTINUED}\\par\\smallskip\n"


def _pages(part: Part, down: int, note_lines: int) -> Iterator[Part]:
    """A float cannot be broken, so a long part is several, each with room for the note."""
    head = max(_lines(name, at.width - GAP) for name, at in zip(part.heads, part.measures))
    heights = [
        _lines(row.name, part.stub - GAP) + row.has_two_lines if row.entries else 2
        for row in part.rows
    ]
    room = max(5, down - head - note_lines)
    even = sum(heights) / math.ceil(sum(heights) / room)
    start = used = 0
    for at, height in enumerate(heights):
        if at > start and (used >= even or used + height > room):
            end = at - (at - 1 > start and not part.rows[at - 1].entries)  # not after a heading
            yield part._replace(rows=part.rows[start:end])
            start, used = end, sum(heights[end:at])
        used += height
    yield part._replace(rows=part.rows[start:])


def _lines(text: str, room: float) -> int:
    return 1 if ems(text) <= room + 0.1 else math.ceil(ems(text) / room * 1.1)


def _tabular(table: PaperTable, part: Part) -> Iterator[str]:
    heads = list(map(_head, part.heads, part.measures))
    rows = [line for row in part.rows for line in _cells(row, part)]
    # Each is moved in only by as much as it starts to the right of the others in its column.
    edges = [
        min(start for start, text in column if text)
        for column in zip(heads, *(cells for _, cells in rows if cells))
    ]

    def line(name: str, cells: Sequence[_Cell]) -> str:
        moved = (
            text and f"\\hspace{{{start - edge:.1f}em}}" * (start - edge >= 0.05) + text
            for (start, text), edge in zip(cells, edges)
        )
        return " & ".join([name, *moved]) + " \\\\\n"

    columns = "@{\\extracolsep{\\fill}}l" + "l" * len(heads)
    yield f"\\begin{{tabular*}}{{\\linewidth}}{{{columns}}}\n\\toprule\n"
    yield line(table.corner, heads) + "\\midrule\n"
    yield from (line(name, cells) for name, cells in rows)
    yield "\\bottomrule\n\\end{tabular*}\n"


def _cells(row: FittedRow, part: Part) -> Iterator[tuple[str, list[_Cell]]]:
    """A name and its cells, for each line of a row."""
    if not row.entries:
        room = part.stub + sum(at.width for at in part.measures) - 2
        heading = _boxed(row.name, room, "t", "centering")
        yield f"\\addlinespace\n\\multicolumn{{{len(part.heads) + 1}}}{{c}}{{{heading}}}", []
        return
    name = _boxed(row.name, part.stub - GAP, "t", "raggedright")
    yield name, list(map(_entry, row.entries, part.measures))
    if row.has_two_lines:
        yield "", [_entry(Entry(entry.below), at) for entry, at in zip(row.entries, part.measures)]


def _head(name: str, measure: Measure) -> _Cell:
    room = measure.width - GAP
    start = fitting.centred(name, measure, ems) if ems(name) <= room else GAP / 2
    return start, _boxed(name, room, "b", "centering")


def _boxed(name: str, room: float, baseline: str, alignment: str) -> str:
    if ems(name) <= room:
        return escaped(name, room)
    text = escaped(name, room - 0.1)
    return f"\\parbox[{baseline}]{{{room:.1f}em}}{{\\{alignment}\\strut {text}\\strut}}"


def _entry(entry: Entry, measure: Measure) -> _Cell:
    text = typeset(entry.text)
    if any(map(str.isdigit, text)):
        text = f"${text.replace(MINUS, '-')}{entry.mark and _mark(entry.mark)}$"
    return fitting.start_of(entry, measure, ems), text.replace(DASH, "---")


def _mark(mark: str) -> str:
    return r"^{\mathrm{b}}" if mark == BORDERLINE else f"^{{{mark}}}"


# Users' text in LaTeX: escaped, breakable, and with stand-ins for letters that pdflatex lacks.


_ESCAPES = str.maketrans(
    {
        **{mark: f"\\{mark}" for mark in "&%$#_{}"},
        **{mark: f"{{{mark}}}" for mark in "[]*`"},  # which would be options of \\, or ligatures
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
_COMPUTER_MODERN = {
    **dict.fromkeys(".,il:;!|[]'j", 0.29),
    **dict.fromkeys(" \xa0ftrsI()-", 0.4),
    **dict.fromkeys("0123456789acegoz", 0.514),
    "*": 0.45,
    "−": 0.8,
    **dict.fromkeys("<>=+mw%&#@", 0.86),
    **dict.fromkeys("MW—", 1.06),
}
_NATIVE = re.compile("(?![ÐÞðþ×÷])[À-ÿŁłŒœı–—‘’“”…¡¿]")  # which every pdflatex sets
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
    )
)
_GREEK_AS_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"))
_SIGNS = "pm times div cdot le ge ne approx to gets infty mu lambda Lambda varsigma"
_MATHS = {
    **{sign: f"\\{name}" for sign, name in zip("±×÷·≤≥≠≈→←∞µλΛς", _SIGNS.split())},
    **{"°": r"^\circ", "′": "'"},
    **{raised: f"^{at}" for at, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{lowered: f"_{at}" for at, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
# It gives way to a document that has loaded an encoding with the letter, and to Unicode engines.
_STAND_IN = r"""\def\standin#1#2{\def\plain{OT1}\edef\loaded{\encodingdefault}%
  \ifcsname u8:\detokenize{#1}\endcsname\else\let\loaded\plain\fi
  \ifx\loaded\plain\expandafter\def\csname u8:\detokenize{#1}\endcsname{#2}\fi}
"""


def ems(text: str) -> float:
    """At least the width in Computer Modern."""
    return sum(
        _COMPUTER_MODERN.get(at)
        or (0.84 if at.isupper() or not at.isascii() else 0.58) * display_width(at) ** 0.4
        for at in plain(text)
    )


def escaped(text: str, room: float) -> str:
    """Prose in which no word is too wide for a line of so many ems."""

    def words(stretch: str) -> str:
        whole = unicodedata.normalize("NFC", stretch).split(" ")
        return " ".join(_breakable(word, room) for word in whole)

    return marked_up(text, words, r"\emph{%s}", r"\textsubscript{%s}")


def _breakable(word: str, room: float) -> str:
    """After its underscores and the like; failing that, anywhere."""
    pieces = [word]
    if ems(word) > room:
        parts = re.findall(r"[^_./-]*[_./-]?", word)
        pieces = [at for part in parts for at in (part if ems(part) > room else [part]) if at]
    return r"\allowbreak{}".join(
        re.sub("-(?=-)", "-{}", piece.translate(_ESCAPES)) for piece in pieces
    )


def stand_ins(text: str) -> tuple[str, list[str]]:
    """The definitions that let pdflatex set a text, and a note on the letters that it cannot."""
    letters = sorted(at for at in set(text) if not at.isascii() and not _NATIVE.match(at))
    if not letters:
        return "", []
    spelled = {letter: next(_spellings(letter), None) for letter in letters}
    lines = [f"\\standin{{{at}}}{{{spelled[at] or _nearest(at)}}}\n" for at in letters]
    lacking = [at for at in letters if not spelled[at] and at.isprintable()]
    note = (
        f"a basic pdflatex cannot set {join_names(lacking)}, and prints a ? or the bare letter; use "
        "lualatex or xelatex with a font that has them, or write a .docx or .pdf file"
    )
    comment = "% For letters that a basic pdflatex lacks:\n"
    return comment + _STAND_IN + "".join(lines), [note] if lacking else []


def _spellings(letter: str) -> Iterator[str]:
    base, *accents = list(unicodedata.normalize("NFD", letter))
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if letter in _MATHS:
        yield f"\\ensuremath{{{_MATHS[letter]}}}"
    elif letter in _GREEK_AS_LATIN:
        yield _GREEK_AS_LATIN[letter]
    elif greek and "Α" <= letter <= "ω":
        yield f"\\ensuremath{{\\{greek[2].lower() if letter.islower() else greek[2].title()}}}"
    elif letter.isspace():
        yield " "
    elif len(accents) == 1 and accents[0] in _ACCENTS:
        if base.isascii() and base.isalpha():
            yield f"\\{_ACCENTS[accents[0]]}{{{base}}}"
        elif accents == ["\u0301"] and "Α" <= base <= "ω":
            yield from (f"\\ensuremath{{\\acute{{{at}}}}}" for at in _spellings(base))


def _nearest(letter: str) -> str:
    base = unicodedata.normalize("NFKD", letter)[0]
    return base if base.isascii() and base.isalnum() else "?" * letter.isprintable()
