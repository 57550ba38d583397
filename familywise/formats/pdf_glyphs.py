"""Take the characters of a PDF page from PDFium, each with its place and its true meaning.

A PDF stores a code for each character, and a font that draws it. The two can disagree: many
publishers store a minus as `2` or as a control code. So the outline in the font has the last word.
"""

from __future__ import annotations

import ctypes
import math
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import pypdfium2.raw as pdfium

from familywise.formats.flow import translate_symbols
from familywise.formats.pdf_words import (
    DASHES,
    MAX_OVERPRINT_SHIFT,
    MIN_SPACE,
    UNREADABLE,
    Glyph,
    turn_upright,
)

_MAX_TILT = 0.03  # quarter turns; text at a greater angle to the page's edges is a watermark

_FIRST_HALVES, _SECOND_HALVES = range(0xD800, 0xDC00), range(0xDC00, 0xE000)  # of UTF-16 pairs
_LIGATURES, _MATH_LETTERS = range(0xFB00, 0xFB07), range(0x1D400, 0x1D800)
_UNREADABLE_CATEGORIES = ("Cc", "Cn", "Co", "Cs")  # control, unassigned, private, half a pair
_BLANKS = "\t\n\r\u200b\u200e\u200f\u2060\u2061\u2062\ufeff"
_ASTERISKS = "∗⁎＊✱⋆"
_CODES_FOR_ASTERISK = UNREADABLE + "Ã⁄"  # in publishers' fonts
_OTHER_FLAT_CHARACTERS = "=~∼˜≈_─━―→←↔"

# The ink of a sign, in ems. No letter or digit is as flat, or floats above the baseline.
_MIN_BAR_WIDTH = 0.2
_MIN_MINUS_WIDTH = 0.4  # a hyphen is shorter
_MAX_BAR_HEIGHT = 0.13
_MAX_EQUALS_HEIGHT = 0.33
_MIN_EQUALS_WIDTH = 0.45
_MIN_SIGN_BOTTOM, _MAX_SIGN_BOTTOM = 0.08, 0.42
_MAX_POINT_SIZE = 0.17
_MAX_POINT_BOTTOM = 0.04
_MIN_ASTERISK_SIZE, _MAX_ASTERISK_SIZE = 0.28, 0.5  # both ways; `<` and `+` are larger


def read_glyphs(text_page: Any) -> dict[int, list[Glyph]]:
    """Return the characters of a page, by the quarter turns of their direction of writing.

    Most of a page is words. To save time, the letters of a word are measured as one glyph.
    """
    handle = text_page.raw
    box = pdfium.FS_RECTF()  # from the character's start to the next one's, as high as its font
    glyphs: dict[int, list[Glyph]] = defaultdict(list)
    word: Glyph | None = None  # the latest glyph, if it is upright and has only letters
    top = bottom = last_start = 0.0
    for index, stated in _read_stated_characters(text_page):
        pdfium.FPDFText_GetLooseCharBox(handle, index, box)
        if word and stated.isalpha() and box.top == top and box.bottom == bottom:
            if box.left == last_start and word.text.endswith("f"):  # a ligature, as in `affect`
                word.text += stated
                continue
            if abs(box.left - last_start) < MAX_OVERPRINT_SHIFT * word.size:
                if stated == word.text[-1]:
                    continue
            elif abs(box.left - word.right) < MIN_SPACE * word.size:
                word.text += stated
                word.right, last_start = box.right, box.left
                continue
        word = None
        measured = _measure_glyph(handle, index, stated, box)
        if measured:
            turns, glyph = measured
            glyphs[turns].append(glyph)
            if turns == 0 and glyph.text.isalpha():
                word, top, bottom, last_start = glyph, box.top, box.bottom, box.left
    return glyphs


def _measure_glyph(handle: Any, index: int, stated: str, box: Any) -> tuple[int, Glyph] | None:
    """Return a character's quarter turns and its glyph, or None if it is askew or has no size."""
    matrix = pdfium.FS_MATRIX()
    pdfium.FPDFText_GetMatrix(handle, index, matrix)
    turns, scale = _measure_matrix(matrix.a, matrix.b, matrix.c, matrix.d)
    size = abs(pdfium.FPDFText_GetFontSize(handle, index)) * scale
    if turns is None or not size > 0:
        return None

    x, y, left, right, bottom, top = [ctypes.c_double() for _ in range(6)]
    pdfium.FPDFText_GetCharOrigin(handle, index, x, y)
    pdfium.FPDFText_GetCharBox(handle, index, left, right, bottom, top)
    start, baseline = turn_upright(x.value, y.value, turns)
    x1, y1 = turn_upright(left.value, bottom.value, turns)
    x2, y2 = turn_upright(right.value, top.value, turns)
    shown = _identify_by_shape(
        stated, abs(x2 - x1) / size, abs(y2 - y1) / size, (baseline - max(y1, y2)) / size
    )
    # PDFium replaces the code of a hyphen at the end of a line.
    if shown != stated and pdfium.FPDFText_IsHyphen(handle, index) == 1:
        shown = stated = "-"

    end = max(
        turn_upright(box.left, box.bottom, turns)[0], turn_upright(box.right, box.top, turns)[0]
    )
    if not math.isfinite(start + end + baseline + size):
        return None
    return turns, Glyph(baseline, start, end, size, shown, is_recoded=shown != stated)


def _read_stated_characters(text_page: Any) -> Iterator[tuple[int, str]]:
    """Yield the index and the text of each character but the spaces."""
    handle = text_page.raw
    codes = [pdfium.FPDFText_GetUnicode(handle, index) for index in range(text_page.count_chars())]
    for index, code in enumerate(codes):
        if code in _FIRST_HALVES and index + 1 < len(codes) and codes[index + 1] in _SECOND_HALVES:
            pair = chr(code) + chr(codes[index + 1])
            yield index, _decode(ord(pair.encode("utf-16", "surrogatepass").decode("utf-16")))
        elif code not in _SECOND_HALVES and (text := _decode(code)):
            yield index, text


@lru_cache(maxsize=1 << 12)
def _decode(code: int) -> str:
    """Return the text that a character's code states, "" for a space, or UNREADABLE."""
    if code > sys.maxunicode:
        return UNREADABLE
    character = translate_symbols(chr(code))
    if character in _BLANKS or unicodedata.category(character) == "Zs":
        return ""
    if unicodedata.category(character) in _UNREADABLE_CATEGORIES:
        return UNREADABLE
    if code in _LIGATURES or code in _MATH_LETTERS:
        return unicodedata.normalize("NFKC", character)
    return "*" if character in _ASTERISKS else character


@lru_cache(maxsize=1 << 8)
def _measure_matrix(a: float, b: float, c: float, d: float) -> tuple[int | None, float]:
    """Return a text matrix's quarter turns (None if it is askew), and how it scales heights."""
    if not math.isfinite(a + b + c + d) or not (a or b):
        return None, 0
    turns = math.atan2(b, a) / (math.pi / 2)
    if abs(turns - round(turns)) > _MAX_TILT:
        return None, 0
    return round(turns) % 4, abs(a * d - b * c) / math.hypot(a, b)


def _identify_by_shape(stated: str, width: float, height: float, bottom: float) -> str:
    """Return the sign that a character's ink shows, or else the stated text. Lengths are in ems."""
    shorter, longer = sorted((width, height))
    is_star_sized = _MIN_ASTERISK_SIZE < shorter <= longer < _MAX_ASTERISK_SIZE
    if stated in _CODES_FOR_ASTERISK and is_star_sized and bottom > -_MAX_POINT_BOTTOM:
        return "*"
    if height > _MAX_EQUALS_HEIGHT or stated in DASHES or stated in _OTHER_FLAT_CHARACTERS:
        return stated
    if _MIN_SIGN_BOTTOM < bottom < _MAX_SIGN_BOTTOM:
        if height < _MAX_BAR_HEIGHT and width > _MIN_BAR_WIDTH:
            return "−" if width > _MIN_MINUS_WIDTH else "-"
        if width > _MIN_EQUALS_WIDTH:
            return "="
    is_dot = 0 < shorter <= longer < _MAX_POINT_SIZE and abs(bottom) < _MAX_POINT_BOTTOM
    if is_dot and stated != ",":
        return "."
    return stated
