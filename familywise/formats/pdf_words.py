"""Join the characters of a PDF page into words, and the words into lines.

Positions are in points, on a page that is turned so that the text is upright: x grows to the right
and y grows downwards. Thresholds are in ems, which are multiples of the font size.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from operator import attrgetter
from statistics import median

from familywise.values import MINUS_SIGNS

UNREADABLE = "\ufffd"  # stands for a character that the PDF does not identify
DASHES = "-" + MINUS_SIGNS
MARKS = "*†‡"

_SAME_BASELINE = 0.08  # a baseline may waver this much within a word
_SAME_LINE = 0.4  # and this much between the cells of a row
MIN_SPACE = 0.13  # letters are closer than this, and even a squeezed space is wider
_MAX_SPACE = 0.55  # a wider gap separates two cells
_MAX_SIGN_GAP = 0.35  # between a minus and its number
MAX_OVERPRINT_SHIFT = 0.1  # bold type may be faked by printing each letter again, a little aside
_MAX_SCRIPT_SIZE = 0.88  # of a superscript or subscript, as a share of the size of its word
_MIN_RISE, _MAX_RISE = 0.15, 0.7  # of a superscript that is as large as its word
_MAX_DROP = 0.35  # of a subscript
_MIN_DOTS_IN_LINE = 6
_MAX_KERNING = 0.3  # a superscript may start this far inside its word

_DECIMAL = re.compile(r"(?<![^\W\d])(?<![\d.])\d*[.,·]\d+")
_VALUE = re.compile(
    rf"[{DASHES}+{UNREADABLE}]?\d*[.,·]?\d+(?:[eE][-+−]?\d+)?(?:[{MARKS}a-d]|<sup>.*)*"
)
_ENDS_IN_NUMBER = re.compile(rf"\d[)\]{MARKS}]*$")
_SPACED_OUT_TABLE = re.compile(r"^T ?A ?B ?L ?E ?(?=\d)")
_STATED_P = re.compile(r"[pP] ?(?:$|[<=>])")
_FOOTNOTE_MARK = re.compile(rf"[a-z?+#§{UNREADABLE}]")
_NOT_MARKS = re.compile(rf"[^{MARKS}]+")
_LETTERS = re.compile(r"[^\W\d_]{2,}")
_SUPERSCRIPT = re.compile(r"<sup>.*?</sup>")


@dataclass(slots=True)
class Glyph:
    """One character on the page, or several letters of one word."""

    baseline: float
    left: float
    right: float
    size: float
    text: str
    is_recoded: bool  # its shape showed it to be another character than the PDF states


@dataclass(eq=False)
class Word:
    """A word with its superscripts, or several words that form a cell."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    has_recoded_minus: bool = False

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def has_letters(self) -> bool:
        """Whether two letters stand together in it, other than in a superscript."""
        return bool(_LETTERS.search(_SUPERSCRIPT.sub("", self.text)))

    @property
    def has_decimal(self) -> bool:
        return bool(_DECIMAL.search(self.text))

    @property
    def is_bare_decimal(self) -> bool:
        """Whether it has a decimal number, and no word beside that."""
        return self.has_decimal and not self.has_letters

    def join(self, other: Word, separator: str = " ") -> Word:
        """Return this word with the next one appended."""
        return Word(
            self.text + separator + other.text,
            min(self.left, other.left),
            max(self.right, other.right),
            self.baseline,
            max(self.size, other.size),
            self.has_recoded_minus or other.has_recoded_minus,
        )


class TextLine:
    """The words that stand side by side, from left to right."""

    def __init__(self, words: list[Word], page: int, turns: int) -> None:
        self.words = words
        self.page = page  # counted from 1
        self.turns = turns  # the quarter turns by which its text is rotated
        self.left = words[0].left
        self.right = max(word.right for word in words)
        self.baseline = median(word.baseline for word in words)
        self.size = median(word.size for word in words)
        self.text = _SPACED_OUT_TABLE.sub("Table ", " ".join(word.text for word in words))

    @cached_property
    def phrases(self) -> list[Word]:
        """The runs of words that have only ordinary spaces between them."""
        return join_words(self.words, _MAX_SPACE)

    @cached_property
    def cells(self) -> list[Word]:
        """The phrases, divided further where a crowded table has only a space between values."""
        last_name = max((i for i, word in enumerate(self.words) if word.has_letters), default=-1)
        cells = [self.words[0]]
        for index, word in enumerate(self.words[1:], 1):
            previous = cells[-1]
            gap = (word.left - previous.right) / max(word.size, previous.size)
            if not word.text.strip(MARKS) and gap < 1 and _ENDS_IN_NUMBER.search(previous.text):
                cells[-1] = previous.join(word, "")
            elif gap > _MAX_SPACE or (index > last_name and _starts_next_value(previous, word)):
                cells.append(word)
            elif previous.text not in DASHES or not word.has_decimal:
                cells[-1] = previous.join(word)
            elif gap < _MAX_SIGN_GAP and previous.text != "\N{EM DASH}":
                cells[-1] = previous.join(word, "")
            else:  # The dash may be the diagonal. Its column will tell.
                cells.append(word)
        return cells


def _starts_next_value(cell: Word, word: Word) -> bool:
    """Whether a word is a new value, and not the rest of `< .001`, `[.1, .3]` or `item 2`."""
    if _STATED_P.match(word.text):
        return cell.has_decimal and cell.text[-1].isdigit() and bool(_STATED_P.match(cell.text))
    if word.text in DASHES:  # the diagonal, or a sign that is set apart from its number
        return bool(_VALUE.fullmatch(cell.text)) and cell.has_decimal
    if not _VALUE.fullmatch(word.text):
        return False
    if cell.has_letters:
        return word.has_decimal and cell.text[-1] not in "=<>±,"
    return bool(_VALUE.fullmatch(cell.text)) or cell.text.endswith((")", "]"))


def turn_upright(x: float, y: float, turns: int) -> tuple[float, float]:
    """Convert a point of the PDF to the page on which rotated text is upright, or back again."""
    if turns == 0:
        return x, -y
    if turns == 1:
        return y, x
    if turns == 2:
        return -x, y
    return -y, -x


def join_words(words: Sequence[Word], max_gap: float) -> list[Word]:
    """Join the words of a line that are at most `max_gap` ems apart."""
    phrases = [words[0]]
    for word in words[1:]:
        if word.left - phrases[-1].right <= max_gap * max(word.size, phrases[-1].size):
            phrases[-1] = phrases[-1].join(word)
        else:
            phrases.append(word)
    return phrases


def build_words(glyphs: Iterable[Glyph]) -> list[Word]:
    """Return the words of a page. A raised letter or digit never becomes part of a number."""
    rows: list[list[Glyph]] = []
    for glyph in sorted(glyphs, key=attrgetter("baseline")):
        if rows and glyph.baseline - rows[-1][0].baseline <= _SAME_BASELINE * glyph.size:
            rows[-1].append(glyph)
        else:
            rows.append([glyph])
    words = [word for row in rows for word in _split_into_words(_remove_dotted_lines(row))]
    return _attach_scripts(words)


def _remove_dotted_lines(row: list[Glyph]) -> list[Glyph]:
    """Sort the glyphs on one baseline, without the dots that form a rule or lead to a value."""
    row.sort(key=attrgetter("left"))
    kept: list[Glyph] = []
    for is_dot, group in groupby(row, lambda glyph: glyph.text == "."):
        run = list(group)
        is_dense = run[-1].right - run[0].left < len(run) * run[0].size
        if not (is_dot and is_dense and len(run) >= _MIN_DOTS_IN_LINE):
            kept += run
    return kept


def _split_into_words(row: list[Glyph]) -> Iterator[Word]:
    """Yield the words on one baseline. A word ends at a space, or where the size changes."""
    word = None
    for previous, glyph in pairwise(row[:1] + row):
        is_in_same_place = glyph.left - previous.left < MAX_OVERPRINT_SHIFT * glyph.size
        if word and is_in_same_place and glyph.text == previous.text != "f":  # ff is a ligature.
            continue
        is_minus = glyph.is_recoded and glyph.text in DASHES
        if (
            word
            and glyph.left - word.right < MIN_SPACE * glyph.size
            and _MAX_SCRIPT_SIZE < glyph.size / word.size < 1 / _MAX_SCRIPT_SIZE
        ):
            word.text += glyph.text
            word.right = max(word.right, glyph.right)
            word.has_recoded_minus |= is_minus
        else:
            if word:
                yield word
            word = Word(glyph.text, glyph.left, glyph.right, glyph.baseline, glyph.size, is_minus)
    if word:
        yield word


def _attach_scripts(words: list[Word]) -> list[Word]:
    """Append each superscript or subscript to the word on its left. `words` go down the page."""
    baselines = sorted(word.baseline for word in words)
    by_baseline = sorted(words, key=attrgetter("baseline"))
    attached: set[Word] = set()
    for script in sorted(words, key=attrgetter("left")):
        if _LETTERS.match(script.text) and len(script.text) > len("n.s."):
            continue
        reach = 2 * _MAX_RISE * script.size  # Its word may be twice as large.
        start = bisect_left(baselines, script.baseline - reach)
        for word in by_baseline[start : bisect_right(baselines, script.baseline + reach)]:
            gap = script.left - word.right
            is_next = -_MAX_KERNING * word.size < gap < _MAX_SPACE * word.size
            if not is_next or word.left >= script.left or word in attached:
                continue
            if _is_script_of(script, word):
                word.text += _format_script(script, word)
                word.right = script.right
                attached.add(script)
                break
    return [word for word in words if word not in attached]


def _is_script_of(script: Word, word: Word) -> bool:
    """Whether a word is a superscript or subscript of the word that it follows."""
    rise = (word.baseline - script.baseline) / word.size
    if not -_MAX_DROP < rise < _MAX_RISE or script.has_decimal or word.text in DASHES:
        return False
    if script.text in DASHES and abs(rise) < _MIN_RISE:  # It is the sign of the next number.
        return False
    is_touching = script.left - word.right < MIN_SPACE * word.size
    if script.size < _MAX_SCRIPT_SIZE * word.size:
        return is_touching or rise > _MIN_RISE
    return rise > _MIN_RISE and (is_touching or not script.text.strip(MARKS))


def _format_script(script: Word, word: Word) -> str:
    """Return a script as the cell grammar expects it. A name keeps a subscript, as in `rs`."""
    is_raised = word.baseline - script.baseline > _MIN_RISE * word.size
    if is_raised or _ENDS_IN_NUMBER.search(word.text):
        return _NOT_MARKS.sub(r"<sup>\g<0></sup>", script.text)
    return script.text


def group_into_lines(words: Iterable[Word], page: int, turns: int) -> list[TextLine]:
    """Return the lines that the words form, from the top down."""
    rows: list[list[Word]] = []
    largest = None
    for word in sorted(words, key=attrgetter("baseline")):
        if largest and word.baseline - largest.baseline <= _measure_leeway(largest, word):
            rows[-1].append(word)
            if word.size > largest.size:
                largest = word
        else:
            rows.append([word])
            largest = word
    return [TextLine(_join_touching(_mark_footnote(row)), page, turns) for row in rows]


def _mark_footnote(row: list[Word]) -> list[Word]:
    """Sort a line's words. If it starts with a raised letter, write that as a superscript."""
    row = sorted(row, key=attrgetter("left"))
    if len(row) < 2 or not _FOOTNOTE_MARK.fullmatch(row[0].text):
        return row
    mark, word = row[:2]
    is_near = word.left - mark.right < word.size
    if is_near and word.baseline - mark.baseline > _MIN_RISE * word.size and mark.size < word.size:
        row[:2] = [replace(word, text=f"<sup>{mark.text}</sup> {word.text}", left=mark.left)]
    return row


def _measure_leeway(upper: Word, lower: Word) -> float:
    """Return how far below one word another may stand in the same line."""
    if upper.size < _MAX_SCRIPT_SIZE * lower.size:  # The upper may be the mark of a footnote.
        return min(_MAX_SPACE * lower.size, upper.size)
    return _SAME_LINE * min(upper.size, lower.size)


def _join_touching(row: list[Word]) -> list[Word]:
    """Join the words of a line that only a change of font had divided."""
    words: list[Word] = []
    for word in row:
        if not words or word.left - words[-1].right >= MIN_SPACE * word.size:
            words.append(word)
            continue
        previous = words[-1]
        shift = abs(word.left - previous.left)
        if word.text == previous.text and shift < MAX_OVERPRINT_SHIFT * word.size:
            continue
        is_footnote_mark = (
            previous.text.isalnum() and previous.baseline < word.baseline - _MIN_RISE * word.size
        )
        if is_footnote_mark:
            previous = Word(f"<sup>{previous.text}</sup>", previous.left, previous.right, 0, 0)
        words[-1] = previous.join(word, "")
        words[-1].baseline = word.baseline
    return words
