"""Fit text and tables to the 80 columns of a line printer, or to the width of a terminal."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import NamedTuple

WIDTH = 80
_MAX_PROSE_WIDTH = 100  # Longer lines are hard to read, however wide the terminal is.
_page_width = ContextVar("page_width", default=WIDTH)

_LINES_PER_CHUNK = 20_000  # enough to make writing fast, and little enough to hold in memory
_MAX_CACHED_NUMBERS = 250_000  # beyond this, the values are at full precision and never repeat
# Measuring all of a huge word for each line would be slow. This much overflows a line, even
# when most of its characters are accents.
_MAX_MEASURED_CHARACTERS = 4 * _MAX_PROSE_WIDTH
_KEY_NUMBER_WIDTH = 5

# The number or initials at the end of a name, as in "item12b" or "Anxiety T2".
_NAME_SUFFIX = re.compile(r"(?:[0-9]{1,3}[a-z]?|(?<=[ _.])[A-Z][A-Z0-9]{0,2})$")
_SUFFIX_SEARCH_LENGTH = 8  # more than the longest suffix and its separator


class TextColumn(NamedTuple):
    """A column of a text table."""

    header: str  # the header, which may have several lines
    cells: Sequence[str]
    is_left: bool = False  # aligned to the left, and not to the right

    @property
    def width(self) -> int:
        """The display width of the widest cell or header line."""
        return max(map(display_width, {*self.header.split("\n"), *self.cells}))


def get_page_width() -> int:
    """Return the columns that a line may take: 80, unless `use_page_width` is in force."""
    return _page_width.get()


@contextmanager
def use_page_width(width: int) -> Iterator[None]:
    """Set text to this width during the block. A lazy report must also be consumed within it."""
    token = _page_width.set(width)
    try:
        yield
    finally:
        _page_width.reset(token)


def widen_for_page(name_width: int) -> int:
    """Return the room for names, given their room in 80 columns. They get all that a page adds."""
    return name_width + max(0, get_page_width() - WIDTH)


def format_table(
    stub: Sequence[TextColumn], body: Sequence[TextColumn], *, gap: int = 2, is_sparse: bool = False
) -> Iterator[str]:
    """Yield the text of a table. One that is too wide continues in blocks, one below another.

    The `stub` columns identify the rows and are repeated in every block. `gap` is the number of
    spaces between columns. If `is_sparse`, a block omits the rows that are empty in it.
    """
    stub_widths = [column.width for column in stub]
    body_widths = [column.width for column in body]
    room = get_page_width() - sum(stub_widths) - gap * (len(stub) - 1)
    for block_index, block in enumerate(_split_into_blocks(body_widths, room, gap)):
        if block_index > 0:
            yield "\n"
        columns = [*stub, *body[block]]
        widths = [*stub_widths, *body_widths[block]]
        rows: Iterable[Sequence[str]] = zip(*(column.cells for column in columns))
        if is_sparse:
            rows = (row for row in rows if any(row[len(stub) :]))
        yield from join_into_chunks(_format_block(columns, widths, rows, " " * gap))


def _split_into_blocks(widths: Sequence[int], room: int, gap: int) -> Iterator[slice]:
    """Yield the ranges of columns that fit in `room`. Every range has at least one column."""
    start = used = 0
    for index, width in enumerate(widths):
        if index > start and used + gap + width > room:
            yield slice(start, index)
            start, used = index, 0
        used += gap + width
    yield slice(start, len(widths))


def _format_block(
    columns: Sequence[TextColumn],
    widths: Sequence[int],
    rows: Iterable[Sequence[str]],
    separator: str,
) -> Iterator[str]:
    """Yield the lines of one block: the headers, a rule under each header, and the rows."""
    headers = [column.header.split("\n") for column in columns]
    depth = max(map(len, headers))
    bottom_aligned_headers = [[""] * (depth - len(header)) + header for header in headers]
    rule = ["-" * width if any(header) else "" for width, header in zip(widths, headers)]
    alignments = ["<" if column.is_left else ">" for column in columns]
    template = separator.join(f"{{:{side}{width}}}" for side, width in zip(alignments, widths))
    for row in chain(zip(*bottom_aligned_headers), [rule], rows):
        line = template.format(*row)
        if not line.isascii():  # str.format is fast, but counts every character as one column.
            line = separator.join(
                pad(cell, width, is_left=column.is_left)
                for cell, width, column in zip(row, widths, columns)
            )
        yield line.rstrip() + "\n"


def display_width(text: str) -> int:
    """Count the columns that text takes up: none for an accent, two for a Chinese character."""
    if text.isascii():
        return len(text)
    width = 0
    for character in text:
        if not unicodedata.combining(character):
            width += 2 if unicodedata.east_asian_width(character) in "WF" else 1
    return width


def wrap(text: str, first: str = "", indent: str = "") -> str:
    """Wrap text to the width of the page. Unlike textwrap, this measures wide characters.

    The first line starts with `first`, and the others with `indent`.
    """
    width = min(get_page_width(), _MAX_PROSE_WIDTH)
    lines = []
    line = first
    for index, word in enumerate(text.split()):
        if index > 0:
            if display_width(line) + 1 + display_width(word) > width:
                lines.append(line)
                line = indent
            else:
                line += " "
        # A word that is longer than a line is cut.
        while display_width(line) + display_width(word[:_MAX_MEASURED_CHARACTERS]) > width:
            start = _truncate(word, width - display_width(line))
            lines.append(line + start)
            line, word = indent, word[len(start) :]
        line += word
    return "\n".join([*lines, line]) + "\n"


def pad(text: str, width: int, *, is_left: bool) -> str:
    """Fill text with spaces to a display width, aligning it to the left or the right."""
    spaces = " " * (width - display_width(text))
    return text + spaces if is_left else spaces + text


def clip(text: str, width: int, sign: str = "...") -> str:
    """Shorten text to a display width. If it is cut, it ends with `sign`."""
    if display_width(text) <= width:
        return text
    if width < len(sign):
        return sign[: max(0, width)]
    return _truncate(text, width - len(sign)).rstrip() + sign


def clip_pair(label: str, width: int) -> str:
    """Shorten a label such as "Anxiety - Depression" so that both names stay recognisable."""
    first, dash, second = label.partition(" - ")
    if display_width(label) <= width or not dash:
        return _clip_name(label, width)
    room = width - len(dash)
    first = _clip_name(first, max(room // 2, room - display_width(second)))
    return first + dash + _clip_name(second, room - display_width(first))


def _clip_name(name: str, width: int) -> str:
    """Shorten a name, as in "question~12".

    A number or initials at the end are kept, because similar names often differ only there.
    """
    if display_width(name) <= width:
        return name
    suffix = _NAME_SUFFIX.search(name[-_SUFFIX_SEARCH_LENGTH:])
    if suffix and len(suffix[0]) < width / 2:
        return clip(name, width, "~" + suffix[0])
    return clip(name, width, "~")


def _truncate(text: str, width: int) -> str:
    text = text[:width]
    while display_width(text) > width:
        text = text[:-1]
    return text


def shorten_names(
    names: Sequence[str], numbers: Sequence[object], room: int
) -> tuple[list[str], list[str]]:
    """Return the names cut to a width, and the lines of a key that gives the cut ones in full.

    `numbers` identify the names in the key.
    """
    short_names = [clip_pair(name, room) for name in names]
    key = [
        format_key_line(number, name)
        for number, name, short_name in zip(numbers, names, short_names)
        if short_name != name
    ]
    return short_names, key


def format_key_line(number: object, name: str) -> str:
    """Return one item of the key under a table: a number, and the full name that it stands for."""
    prefix = f"{number!s:>{_KEY_NUMBER_WIDTH}}  "
    return wrap(name, prefix, " " * (_KEY_NUMBER_WIDTH + 2))


def join_into_chunks(lines: Iterable[str]) -> Iterator[str]:
    """Join many short lines into a few long chunks, which devices write much faster."""
    lines = iter(lines)
    while chunk := "".join(islice(lines, _LINES_PER_CHUNK)):
        yield chunk


class FormattedNumbers(dict[float, str]):
    """A mapping from numbers to their text, which formats each distinct number only once."""

    def __init__(self, format_number: Callable[[float], str]) -> None:
        self._format_number = format_number

    def __missing__(self, number: float) -> str:
        if len(self) > _MAX_CACHED_NUMBERS:
            self.clear()
        self[number] = text = self._format_number(number)
        return text
