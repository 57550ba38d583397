"""Compare a PDF's text with what its pages show, so that no number is read otherwise than printed.

A minus may be drawn as a line, with no character. Text may be invisible, or may be a machine's
guess that lies behind a scan. Only the picture of the page reveals these.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from statistics import median_low
from typing import Any

import pypdfium2.raw as pdfium

from familywise.errors import InputError
from familywise.formats.pdf_words import DASHES, TextLine, Word, turn_upright
from familywise.messages import quote

RETYPE_HINT = "Type the table into a text file, or ask for the Word or LaTeX file"

_PIXELS_PER_POINT = 3  # the thinnest minus is then a pixel high
_MAX_PIXELS = 5000  # along the longer side of a page
_MIN_CONTRAST = 40  # of 255 shades of grey
_QUARTER_TURN = 90

# Where a minus would stand, in ems: above the baseline, and left of the number.
_SIGN_BOTTOM, _SIGN_TOP = 0.12, 0.5
_DIGIT_TOP = 0.7
_SIGN_REACH = 1.3  # a line that starts farther away is a rule
_MIN_SIGN_WIDTH = 0.2
_CLEARANCE = 0.08  # around the neighbouring characters
_MIN_MARGIN = 1.5  # ems; a table that comes nearer to the edge may have lost a column

# Shares of the page that a picture covers.
_SCAN_SHARE = 0.6
_TABLE_PICTURE_SHARE = 0.03  # a logo is smaller
_MAX_FORM_DEPTH = 4

_UNSIGNED_DECIMAL = re.compile(r"\d?[.,·]\d")
_INK_RUN = re.compile("#+")


def check_printed_numbers(page: Any, lines: Sequence[TextLine]) -> None:
    """Refuse a table, given by its lines on one page, if a number or sign is not as it looks."""
    picture = _PagePicture(page, lines[0].turns)
    if _runs_off_page(lines, picture):
        raise InputError(
            f"page {lines[0].page}: the table runs off the edge of the page, so some of it may be "
            "lost. Ask for the Word or LaTeX file, or for a PDF that shows the whole table"
        )
    for index, line in enumerate(lines):
        # A name that is centred beside the row may stand half a line higher or lower.
        neighbours = [
            word
            for other in lines[max(0, index - 1) : index + 2]
            if abs(other.baseline - line.baseline) < line.size
            for word in other.words
        ]
        for word in line.words:
            if word.is_bare_decimal:
                _check_number(word, neighbours, picture, line.page)


def _runs_off_page(lines: Sequence[TextLine], picture: _PagePicture) -> bool:
    """Whether a table reaches an edge of the page, other than one that is cropped all round."""
    size = lines[0].size
    left = (min(line.left for line in lines) - picture.left) / size
    right = (picture.right - max(line.right for line in lines)) / size
    is_below_page = any(line.baseline > picture.bottom for line in lines)
    return is_below_page or min(left, right) < -_CLEARANCE or right < _MIN_MARGIN < left / 2


def _check_number(word: Word, neighbours: list[Word], picture: _PagePicture, page: int) -> None:
    """Refuse a number that the page does not show, or whose minus is only drawn."""
    if not picture.shows(word):
        raise InputError(
            f"page {page}: the PDF stores {quote(word.text)}, but the page does not show all of "
            f"it. {RETYPE_HINT}"
        )
    ends = [other.right for other in neighbours if other.left < word.left]
    if _UNSIGNED_DECIMAL.match(word.text) and picture.has_bar_before(word, max(ends, default=None)):
        raise InputError(
            f"page {page}: the minus sign before {quote(word.text)} is drawn as a line, and is "
            f"missing from the PDF's text. {RETYPE_HINT}"
        )


class _PagePicture:
    """A page in shades of grey, turned so that its table is upright."""

    def __init__(self, page: Any, turns: int) -> None:
        page.set_rotation(0)
        left, bottom, right, top = page.get_bbox()
        corners = turn_upright(left, bottom, turns), turn_upright(right, top, turns)
        self.left, self.top = map(min, zip(*corners))
        self.right, self.bottom = map(max, zip(*corners))
        self._scale = min(_PIXELS_PER_POINT, _MAX_PIXELS / max(page.get_size()))
        bitmap = page.render(
            self._scale,
            rotation=turns * _QUARTER_TURN,
            grayscale=True,
            force_bitmap_format=pdfium.FPDFBitmap_Gray,
            draw_annots=False,
            may_draw_forms=False,
        )
        pixels = bytes(bitmap.buffer)
        starts = range(0, bitmap.height * bitmap.stride, bitmap.stride)
        self._rows = [pixels[start : start + bitmap.width] for start in starts]
        bitmap.close()

    def shows(self, word: Word) -> bool:
        """Whether there is ink where a number stands, and where its minus stands if it has one."""
        if word.text[0] in DASHES:
            right = word.left + 2 * _MIN_SIGN_WIDTH * word.size
            areas = self._find_ink(word, word.left, right, _SIGN_BOTTOM, _DIGIT_TOP)
        else:
            areas = self._find_ink(word, word.left, word.right, 0, _DIGIT_TOP)
        return any("#" in row for row in areas)

    def has_bar_before(self, word: Word, text_end: float | None) -> bool:
        """Whether a short level line stands between a number and the text before it."""
        reach = word.left - _SIGN_REACH * word.size
        left = reach if text_end is None else max(reach, text_end + _CLEARANCE * word.size)
        rows = self._find_ink(word, left, word.left, 0, _DIGIT_TOP)
        narrowest = _MIN_SIGN_WIDTH * word.size * self._scale
        for index, row in enumerate(rows):
            height = _DIGIT_TOP * (1 - index / len(rows))
            if not _SIGN_BOTTOM < height < _SIGN_TOP:
                continue
            for run in _INK_RUN.finditer(row):
                middle = (run.start() + run.end()) // 2
                is_flat = rows[0][middle] != "#" and rows[-1][middle] != "#"
                if len(run[0]) >= narrowest and is_flat and (run.start() > 0 or left > reach):
                    return True
        return False

    def _find_ink(
        self, word: Word, left: float, right: float, low: float, high: float
    ) -> list[str]:
        """Return an area as rows with `#` for ink. Heights are ems above the word's baseline."""
        x1, x2 = (max(0, round((x - self.left) * self._scale)) for x in (left, right))
        y1, y2 = (
            max(0, round((word.baseline - height * word.size - self.top) * self._scale))
            for height in (high, low)
        )
        rows = [row[x1:x2] for row in self._rows[y1:y2]]
        if not any(rows):
            return []
        paper = median_low(b"".join(rows))
        return [
            "".join(["#" if abs(shade - paper) > _MIN_CONTRAST else " " for shade in row])
            for row in rows
        ]


def is_scan(page: Any) -> bool:
    """Whether a picture fills the page, and any text is invisible or lies behind that picture."""
    is_covered = False
    visible = invisible = 0
    for item in page.get_objects(max_depth=_MAX_FORM_DEPTH):
        if item.type == pdfium.FPDF_PAGEOBJ_IMAGE and _measure_share(item, page) > _SCAN_SHARE:
            is_covered = True
            invisible += visible
            visible = 0
        elif item.type == pdfium.FPDF_PAGEOBJ_TEXT:
            mode = pdfium.FPDFTextObj_GetTextRenderMode(item)
            if mode == pdfium.FPDF_TEXTRENDERMODE_INVISIBLE:
                invisible += 1
            else:
                visible += 1
    return invisible > visible or (is_covered and not visible)


def has_picture(page: Any) -> bool:
    """Whether the page has a picture that is large enough to be a table."""
    return any(share > _TABLE_PICTURE_SHARE for share in _measure_pictures(page))


def _measure_pictures(page: Any) -> Iterator[float]:
    for item in page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE], max_depth=_MAX_FORM_DEPTH):
        yield _measure_share(item, page)


def _measure_share(item: Any, page: Any) -> float:
    """Return the share of the page that a picture covers."""
    left, bottom, right, top = item.get_bounds()
    width, height = page.get_size()
    return float((right - left) * (top - bottom) / max(1, width * height))
