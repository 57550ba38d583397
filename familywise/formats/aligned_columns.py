"""Tables that have only spaces between their cells, though names may hold spaces too."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator

from familywise.formats.aligned_lines import (
    Line,
    Phrase,
    Segment,
    data_phrases,
    header_phrasings,
    is_decimal,
    runs_of,
    segments,
)
from familywise.formats.grid import Grid, Part, Row
from familywise.grammar import names as names_module
from familywise.grammar.cells import NUMBER, TEXT, parse_cell


def spaced_parts(lines: list[str], span: range) -> Iterator[Part]:
    for part in segments(lines, span):
        if isinstance(part, str):
            yield part
        elif rows := _evenly_split(part, _at_wide_spaces) or _evenly_split(part, _at_spaces):
            yield Grid(rows, lines, is_spaced=True)
        else:
            rows, is_aligned = segment_rows(part)
            yield Grid(rows, lines, is_packed=not is_aligned, is_spaced=True)


def _at_spaces(line: Line) -> list[str]:
    return [word.text for word in line.words]


def _at_wide_spaces(line: Line) -> list[str]:
    return [phrase.text for phrase in runs_of(line.words)]


def _evenly_split(segment: Segment, split: Callable[[Line], list[str]]) -> list[Row]:
    """The rows, if all split into as many cells; the header may be one short."""
    above, body = segment
    last = [] if body[-1].holds_values else body[-1:]
    rows = [Row(line.number, split(line)) for line in body[: len(body) - len(last)]]
    width = len(rows[0].cells)
    if width < 2 or any(len(row.cells) != width for row in rows):
        return []
    if any(map(_is_mixed, zip(*(row.cells for row in rows[:200])))) or _hides_blanks(body[:40]):
        return []
    if above:
        header = split(above[-1])
        is_wrapped = len(above) > 1 and above[-2].has_wide_gap
        if width - len(header) not in (0, 1) or is_wrapped:
            return []
        is_over_the_values = len(header) == 1 and above[-1].words[0].start > body[0].words[0].end
        rows.insert(0, Row(above[-1].number, [""] * is_over_the_values + header))
    titles, names = ([Row(at.number, [at.text]) for at in some] for some in (above[:-1], last))
    return titles + rows + names


def _hides_blanks(lines: list[Line]) -> bool:
    """With a blank diagonal, every row has as many values, but not in the same columns."""
    valued = [line for line in lines if line.has_decimal and line.is_spread_out]
    phrases = data_phrases(valued, [])
    placed = in_columns(phrases)
    return bool(placed and len(placed[0]) > max(map(len, phrases)))


def _is_mixed(column: tuple[str, ...]) -> bool:
    """Words with values, in the column or within a cell: then the counts agreed by chance."""
    texts = [text for text in column if parse_cell(text).kind is TEXT]
    if any(is_decimal(word) for text in texts for word in text.split()):
        return True
    return bool(texts) and any(parse_cell(text).kind is NUMBER for text in column)


# Putting the phrases of one segment into columns: by position if they line up, else by count.


Cells = list[list[str]]


def segment_rows(segment: Segment) -> tuple[list[Row], bool]:
    """The rows, and whether their cells stand in columns."""
    valued = [line for line in segment.body if line.holds_values]
    phrases = data_phrases(valued, segment.above)
    row_names = [row[0].text for row in phrases]
    alone = [*segment.above[-1:], *segment.body[-3:]]  # may be rows that are only a name
    # Words with single spaces between them line up only by chance.
    placed = in_columns(phrases) if any(line.is_spread_out for line in valued) else None
    cells = placed or _packed(phrases)
    split: dict[int, list[str]] = {}
    for line in _likeliest_first(segment.above) if valued else ():
        if not line.has_wide_gap and line.words[0].start < min(row[0].start for row in phrases) < 5:
            continue  # a heading, under which its lines are indented
        known = row_names + [other.text for other in alone if other is not line]
        phrasings = list(header_phrasings(line.words, known, phrases if placed else []))
        fits = [_by_position(header, phrases) for header in phrasings if placed]
        fits += [_by_words(line, valued)] if placed or line.has_wide_gap else []
        fits += [_by_count(header, cells) for header in phrasings]
        if headed := next(filter(None, fits), None):
            split[line.number], *cells = headed
            break
    if placed and split and len(cells[0]) == len(placed[0]):
        # Other lines of the header span its columns, or hold the rest of long names.
        for line in segment.above:
            if line.number not in split and line.has_wide_gap:
                split[line.number] = _over(runs_of(line.words), phrases, placed)
    split.update(zip((line.number for line in valued), cells))
    rows = [
        Row(at.number, split.get(at.number) or [at.text]) for at in (*segment.above, *segment.body)
    ]
    return rows, bool(placed)


def _likeliest_first(above: list[Line]) -> list[Line]:
    """To be the header: those that look like one, and the nearer before the farther."""
    return sorted(
        above,
        key=lambda at: (at.is_spread_out or len(at.whole_numbers) > 1, at.number),
        reverse=True,
    )


def in_columns(rows: list[list[Phrase]]) -> Cells | None:
    """Phrases that overlap from line to line are a column, if no line has two in the same."""
    starts: list[int] = []
    reach = -1
    for start, end in sorted({(phrase.start, phrase.end) for row in rows for phrase in row}):
        if start >= reach:
            starts.append(start)
        reach = max(reach, end)
    if not rows or len(starts) > max(map(len, rows)) + 1:
        return None
    placed = [[""] * len(starts) for _ in rows]
    for cells, row in zip(placed, rows):
        for phrase in row:
            column = bisect_right(starts, phrase.start) - 1
            if cells[column]:
                return None
            cells[column] = phrase.text
    return placed


def _packed(rows: list[list[Phrase]]) -> Cells:
    cells = [[phrase.text for phrase in row] for row in rows]
    is_named = [parse_cell(row[0]).kind is TEXT or row[0] == "NA" for row in cells]
    if sum(is_named) < 2:
        return cells
    return [row if named else ["", *row] for row, named in zip(cells, is_named)]


def _label_count(rows: Cells) -> int:
    worded = [
        at for row in rows[:50] for at, text in enumerate(row[:3]) if parse_cell(text).kind is TEXT
    ]
    return max(worded, default=-1) + 1


def _by_position(header: list[Phrase], body: list[list[Phrase]]) -> Cells | None:
    """Header and body in the same columns, if that names the values."""
    placed = in_columns([header, *body])
    if not placed:
        return None
    heads, *rows = placed
    if sum(not any(column) for column in zip(*rows)) > 2:  # a triangle's last, and a lost row's
        return None
    unnamed = [at for at in range(max(1, _label_count(rows)), len(heads)) if not heads[at]]
    # A journal may leave the head off the last column, which holds only the diagonal.
    if unnamed == [len(heads) - 1] and len(rows) > 2 and not any(row[-1] for row in rows[:-1]):
        return placed
    return placed if any(heads[1:]) and not unnamed else None


def _by_words(header: Line, body: list[Line]) -> Cells | None:
    """R sets columns of words a single space apart. Words under one head are one cell."""
    spans: list[list[int]] = []
    for start, end, _ in sorted(word for line in (header, *body) for word in line.words):
        if spans and start < spans[-1][1]:
            spans[-1][1] = max(end, spans[-1][1])
        else:
            spans.append([start, end])
    starts = [start for start, _ in spans]
    rows = [[""] * len(starts) for _ in range(len(body) + 1)]
    for cells, line in zip(rows, (header, *body)):
        for word in line.words:
            column = bisect_right(starts, word.start) - 1
            if cells[column] and is_decimal(word.text):
                return None
            cells[column] = f"{cells[column]} {word.text}".lstrip()
    is_headed = all(rows[0][1:]) and all(any(column[1:]) for column in zip(*rows))
    return rows if is_headed and len(starts) > 2 else None


def _over(heads: list[Phrase], body: list[list[Phrase]], placed: Cells) -> list[str]:
    """Each head in the first column that reaches under it."""
    ends = [0] * len(placed[0])
    for phrases, cells in zip(body, placed):
        for phrase, column in zip(phrases, (at for at, text in enumerate(cells) if text)):
            ends[column] = max(ends[column], phrase.end)
    row = [""] * len(ends)
    for head in heads:
        column = min(bisect_right(ends, head.start), len(ends) - 1)
        row[column] = f"{row[column]} {head.text}".lstrip()
    return row


def _by_count(header: list[Phrase], rows: Cells) -> Cells | None:
    """Header and body, if the header has about a name for each column."""
    heads = [phrase.text for phrase in header]
    labels = _label_count(rows)
    values = max(map(len, rows)) - labels
    is_numbered = names_module.parse_bare_number(heads[-1]) is not None
    if is_numbered:
        has_corner = parse_cell(heads[0]).kind is TEXT and not names_module.is_summary(heads[0])
    else:
        has_corner = len(heads) > values
    if header[0].start or not has_corner:
        heads = [""] * labels + heads
    spare = len(heads) - labels - values
    is_triangle = len({len(row) - row.count("") for row in rows}) >= len(rows) - 1 > 0
    fits = spare == 0 or (is_triangle and (spare == 1 or (spare == -1 and is_numbered)))
    return [heads, *rows] if fits else None
