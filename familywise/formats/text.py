"""The prose and the tables of a text, each table with a separator of its own."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from familywise.formats.aligned_columns import spaced_parts
from familywise.formats.delimited import SPACES, delimited_rows, detect_separator, take_sample_lines
from familywise.formats.grid import Grid, Part

# knitr's and reprex's marks before what R printed.
_OUTPUT_MARK = re.compile(r"^[ \t]{0,8}(?:##|#R?>)(?: |$)", re.M)
_ARRAY_LINE = re.compile(
    r"^(?: *array\()?(?= *\[|.*\]\)?$)(?! *\[\d*,?\d*\])[-+\d.ena,\[\] ]*\)?$", re.M
)
_COMMENTS = re.compile(r"(?:^[ \t]{0,8}#.*\n?){3,}", re.M)
_FRACTION = re.compile(r"[.,]\d")


def remove_decoration(text: str) -> str:
    """Without what programs print around their tables. Columns stay where they are."""
    if text.startswith("{smcl}"):  # Stata's own format for logs
        text = re.sub(
            r"\{hline(?: \d+)?\}", "---", text.replace("{c |}", "|").replace("{c +}", "+")
        )
        text = re.sub(r"\{space (\d\d?)\}", lambda found: " " * int(found[1]), text)
        text = re.sub(r"\{(?:\w+[^{}:]*:([^{}]*)|[^{}]*)\}", r"\1", text)
    if "#" in text:
        text = _COMMENTS.sub(_uncommented, _OUTPUT_MARK.sub("", text))
    if re.search(r"\[ *\[", text):
        text = re.sub(r"\], *\[(?=[-\d .]+[,\]])", "]\n[", text) if text.count("\n") < 2 else text
        text = _ARRAY_LINE.sub(_without_brackets, text)
    if '="' in text:  # Stata's esttab keeps a spreadsheet from changing its cells.
        text = re.sub(r'(?m)(?:^|(?<=[,;\t]))="', '"', text)
    if "&" in text:
        text = text.replace("&lt;", "<").replace("&nbsp;", " ").replace("&minus;", "−")
    return text.replace("│", "|").replace("┃", "|").replace("┆", "|").replace("\u00a0", " ")


def split_text_into_parts(lines: list[str], usual: str) -> Iterator[Part]:
    """`usual` is the separator of the file as a whole."""
    for separator, run in groupby(_paragraphs(lines, usual), lambda paragraph: paragraph[0]):
        spans = [span for _, span in run]
        start, end = spans[0].start, spans[-1].stop
        if separator == SPACES:
            yield from spaced_parts(lines, range(start, end))
        else:
            yield Grid(delimited_rows(lines[start:end], separator, start + 1), lines)


def _uncommented(run: re.Match[str]) -> str:
    """Output that was pasted into a script, heads and all; but not rows that were struck out."""
    is_aligned = len(re.findall(r"\S  +-?\d*\.\d", run[0])) > 2
    is_headed = not _FRACTION.search(run[0].partition("\n")[0])
    return re.sub(r"(?m)^[ \t]*#", "", run[0]) if is_aligned and is_headed else run[0]


def _without_brackets(line: re.Match[str]) -> str:
    is_interval = bool(re.fullmatch(r" *(?:\[[^\[\],]+,[^\[\],]+\] *)+", line[0]))
    return (
        line[0]
        if is_interval
        else re.sub(r"array\(|[\[\]),]", lambda at: " " * len(at[0]), line[0])
    )


def _paragraphs(lines: list[str], usual: str) -> Iterator[tuple[str, range]]:
    """Runs of lines with their separator. A paragraph without a table keeps the one before it."""
    breaks = [at for at, line in enumerate(lines) if not line.strip() or line.startswith("```")]
    start = first = 0
    separator = usual
    for end in [*breaks, len(lines)]:
        own = lines[first : min(end, first + 60)]
        if sum(bool(_FRACTION.search(line)) for line in own) > 1:
            found = detect_separator(take_sample_lines("\n".join(own)), usual)
            if found != separator and start < first:
                yield separator, range(start, first)
                start = first
            separator = found
            yield separator, range(start, end)
            start = end
        first = end + 1
    yield separator, range(start, len(lines))
