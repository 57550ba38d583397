"""Turn what programs print around and within their tables into text that can be read."""

from __future__ import annotations

import re
from itertools import zip_longest

from familywise.formats.text import DECIMAL_PART
from familywise.grammar.cells import has_number
from familywise.values import attach_leading_signs

_MIN_ALIGNED_VALUES = 3  # fewer values in a run of comments do not make a table

# SMCL is the format of Stata's logs.
_SMCL_RULE = re.compile(r"\{hline(?: \d+)?\}")
_SMCL_SPACES = re.compile(r"\{space (\d\d?)\}")
_SMCL_DIRECTIVE = re.compile(r"\{(?:\w+[^{}:]*:([^{}]*)|[^{}]*)\}")  # `{res:.31}` shows `.31`

_OUTPUT_MARK = re.compile(r"^[ \t]{0,8}(?:##|#R?>)(?: |$)", re.M)  # of knitr and reprex
_COMMENT_RUN = re.compile(r"(?:^[ \t]{0,8}#.*\n?){3,}", re.M)
_COMMENT_MARK = re.compile(r"^[ \t]*#", re.M)
_ALIGNED_VALUE = re.compile(r"\S  +-?\d*\.\d")

# NumPy arrays and nested lists.
_ARRAY_START = re.compile(r"\[ *\[")
_BETWEEN_ARRAY_ROWS = re.compile(r"\], *\[(?=[-\d .]+[,\]])")
_ARRAY_LINE = re.compile(
    r"^(?: *array\()?(?= *\[|.*\]\)?$)(?! *\[\d*,?\d*\])[-+\d.ena,\[\] ]*\)?$", re.M
)
_ARRAY_PUNCTUATION = re.compile(r"array\(|[\[\]),]")
_LINE_OF_INTERVALS = re.compile(r" *(?:\[[^\[\],]+,[^\[\],]+\] *)+")

# The grid tables of pandoc and reStructuredText have a rule after each row.
_GRID_TABLE = re.compile(r"^(?:\+[-=:+]+\+ *\n(?:\|.*\n)+){3,}(?=\+[-=:+]+\+)", re.M)
_GRID_RULE = re.compile(r"^(\+.*)\n", re.M)
_RAISED_STARS = re.compile(r"\^((?:\\?\*)+)\^")

# pandas prints a tuple of frames from a bracket before the first header to one after the last row.
_TUPLE_OF_FRAMES = re.compile(r"^\(  +[^\s)][^)\n]*\n(?:(?: .*)?\n){1,2000}? .*\)$", re.M)
_TUPLE_PUNCTUATION = re.compile(r"\A\(|,$|\)\Z", re.M)

# The label of a row of r in SPSS's text, when a single space parts it from the variable's name.
_SPSS_LABEL_OF_R = re.compile(r"(?<=\S )(?:Correlation Coefficient|Pearson Correlation) ")
_WORD = re.compile(r"\S+")

# MATLAB prints a wide matrix in parts, each under a title like `Columns 8 through 12`.
_MATLAB_TITLE = r" *Columns? \d+(?: (?:through|and) \d+)?\n"
_MATLAB_MATRIX = re.compile(rf"^(?:{_MATLAB_TITLE}[-\d. \nNa]+(?:\n|\Z)){{2,}}", re.M)

_LATEX_ROW = re.compile(r"^[^&\n]*&.*\\\\(?: *\\\w+\S*)? *$", re.M)
_MIN_LATEX_ROWS = 2

# Stata's esttab writes each cell as `=".31"`, to keep a spreadsheet from changing it.
_FORMULA_START = re.compile(r'(?:^|(?<=[,;\t]))="', re.M)


def remove_decoration(text: str) -> str:
    """Remove what programs print around their tables, and keep the columns aligned."""
    if text.startswith("{smcl}"):
        text = _render_smcl(text)
    if "#" in text:
        text = _OUTPUT_MARK.sub("", text)
        text = _COMMENT_RUN.sub(_uncomment_pasted_output, text)
    if _ARRAY_START.search(text):
        is_one_line = text.count("\n") <= 1
        if is_one_line:
            text = _BETWEEN_ARRAY_ROWS.sub("]\n[", text)
        text = _ARRAY_LINE.sub(_blank_array_punctuation, text)
    if "+\n|" in text:
        text = _GRID_TABLE.sub(_unwrap_grid_table, text)
    if "(  " in text:
        text = _TUPLE_OF_FRAMES.sub(_blank_tuple_punctuation, text)
    if "Columns 1 through" in text:
        text = _MATLAB_MATRIX.sub(_unwrap_matlab_matrix, text)
    if "Sig. (" in text:
        text = "\n\n".join(map(_widen_spss_gutters, text.split("\n\n")))
    text = attach_leading_signs(text)
    if '="' in text:
        text = _FORMULA_START.sub('"', text)
    if "&" in text:
        text = text.replace("&lt;", "<").replace("&nbsp;", " ").replace("&minus;", "−")
    return text.replace("│", "|").replace("┃", "|").replace("┆", "|").replace("\u00a0", " ")


def _blank_tuple_punctuation(match: re.Match[str]) -> str:
    return _TUPLE_PUNCTUATION.sub(" ", match[0])


def _unwrap_matlab_matrix(match: re.Match[str]) -> str:
    """Put the parts of a matrix side by side. Empty lines take the place of the later ones."""
    parts = [part.strip("\n").split("\n") for part in re.split(_MATLAB_TITLE, match[0])[1:]]
    if len(set(map(len, parts))) > 1:
        return match[0]
    rows = "\n".join(["", "", *map("  ".join, zip(*parts))])
    return rows + "\n" * (match[0].count("\n") - rows.count("\n"))


def _widen_spss_gutters(paragraph: str) -> str:
    """Put more space between the columns of an SPSS table, which may have only one between them."""
    label = _SPSS_LABEL_OF_R.search(paragraph)
    if not label or "\t" in paragraph or "|" in paragraph:
        return paragraph
    label_start = label.start() - paragraph.rfind("\n", 0, label.start()) - 1
    lines = paragraph.split("\n")
    sizes = [i for i, line in enumerate(lines) if line[label_start - 1 :].startswith(" N  ")]
    if not sizes:
        return paragraph
    body = lines[paragraph.count("\n", 0, label.start()) : sizes[-1] + 1]
    # The names start where the indented lines do. A label like `Kendall's` may stand before them.
    name_starts = {len(line) - len(line.lstrip()) for line in body if line[:label_start].strip()}
    word_starts = {word.start() for word in _WORD.finditer(lines[sizes[0]])}
    gutters = sorted(name_starts | {start for start in word_starts if start >= label_start})
    table = [
        index
        for index, line in enumerate(lines[: sizes[-1] + 1])
        if line in body or line.startswith("  ")
    ]
    for start in reversed(gutters):
        if start > 0 and not any(lines[index][start - 1 : start].strip() for index in table):
            for index in table:
                lines[index] = f"{lines[index][:start]}  {lines[index][start:]}"
    return "\n".join(lines)


def _render_smcl(text: str) -> str:
    """Turn a Stata log into the plain text that Stata shows."""
    text = text.replace("{c |}", "|").replace("{c +}", "+")
    text = _SMCL_RULE.sub("---", text)
    text = _SMCL_SPACES.sub(lambda match: " " * int(match[1]), text)
    return _SMCL_DIRECTIVE.sub(r"\1", text)


def _uncomment_pasted_output(match: re.Match[str]) -> str:
    """Uncomment a table that was pasted into a script with its header.

    Commented rows that have no header were struck out on purpose, so they stay comments.
    """
    comments = match[0]
    is_aligned = len(_ALIGNED_VALUE.findall(comments)) >= _MIN_ALIGNED_VALUES
    has_header = not DECIMAL_PART.search(comments.partition("\n")[0])
    if is_aligned and has_header:
        return _COMMENT_MARK.sub("", comments)
    return comments


def _blank_array_punctuation(match: re.Match[str]) -> str:
    """Replace the brackets and commas in a row of an array by spaces. Intervals keep theirs."""
    line = match[0]
    if _LINE_OF_INTERVALS.fullmatch(line):
        return line
    return _ARRAY_PUNCTUATION.sub(lambda mark: " " * len(mark[0]), line)


def _unwrap_grid_table(match: re.Match[str]) -> str:
    """Put each row of a grid table on one line. Rules fill up its other lines."""
    _, *pieces = _GRID_RULE.split(match[0])
    lines = []
    for rule, row in zip(pieces[::2], pieces[1::2]):
        row_lines = [_split_grid_line(line) for line in row.rstrip("\n").split("\n")]
        if any(map(has_number, row_lines[1:])):  # Then each line is a row of its own.
            lines += [rule, row.rstrip("\n")]
            continue
        cells = [" ".join(parts).strip() for parts in zip_longest(*row_lines, fillvalue="")]
        if not cells[0]:  # An empty corner may span several columns.
            cells = [""] * (rule.count("+") - 1 - len(cells)) + cells
        lines += [rule, f"| {' | '.join(cells)} |", *[rule] * (len(row_lines) - 1)]
    return "\n".join(lines) + "\n"


def _split_grid_line(line: str) -> list[str]:
    """Split a line of a grid table, without the marks for an indented or a raised text."""
    cells = _RAISED_STARS.sub(r"\1", line).strip().removesuffix("|").split("|")[1:] or [""]
    return [text.lstrip().removeprefix("> ").strip() for text in cells]


def enclose_latex_rows(text: str) -> str | None:
    """Return a LaTeX table if the text is only the rows of one, as in a file made for \\input."""
    if "\\\\" not in text or "\\begin{" in text:
        return None
    row_count = len(_LATEX_ROW.findall(text))
    lines_with_decimals = sum(1 for line in text.split("\n") if DECIMAL_PART.search(line))
    if row_count < max(_MIN_LATEX_ROWS, lines_with_decimals / 2):
        return None
    return f"\\begin{{tabular}}{{l}}{text}\n\\end{{tabular}}"
