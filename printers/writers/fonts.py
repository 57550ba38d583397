"""Find fonts: those that come with matplotlib, and installed ones for letters that those lack."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from familywise.messages import join_names

if TYPE_CHECKING:
    from matplotlib.font_manager import FontEntry

_REGULAR_WEIGHTS = (400, "normal", "regular")
_RIGHT_TO_LEFT_CLASSES = ("R", "AL")  # Unicode's bidirectional classes for Hebrew and Arabic
_FIRST_SOUTH_ASIAN, _LAST_SOUTH_ASIAN = "\u0900", "\u0dff"  # from Devanagari to Sinhala


class FallbackFont(NamedTuple):
    """An installed font, and the letters that are taken from it."""

    family: str
    path: str
    letters: set[str]


def find_bundled_font(name: str) -> str:
    """Return the path of one of matplotlib's fonts, without the cost of importing matplotlib."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf")


def choose_fallback_fonts(letters: Iterable[str], *, serif: bool = False) -> list[FallbackFont]:
    """Choose installed fonts that have the letters. A letter that no font has is left out.

    Few fonts are chosen, so that a word does not change its look halfway.
    """
    remaining = set(letters)
    if not remaining:
        return []
    candidates = _list_installed_fonts(remaining, serif)
    chosen = []
    while candidates:
        best = max(candidates, key=lambda font: len(font.letters & remaining))
        covered = best.letters & remaining
        if not covered:
            break
        chosen.append(best._replace(letters=covered))
        remaining -= covered
    return chosen


def _list_installed_fonts(letters: set[str], serif: bool) -> list[FallbackFont]:
    """Return each installed font with those of the letters that it has, plainest font first."""
    from matplotlib.font_manager import fontManager
    from matplotlib.ft2font import FT2Font

    # The Last Resort font has a placeholder for every character, and no real letters.
    faces = [
        face
        for face in fontManager.ttflist
        if "lastresort" not in face.name.lower().replace(" ", "")
    ]
    faces.sort(key=lambda face: _rank_face(face, serif))
    fonts_by_path: dict[str, FallbackFont] = {}
    for face in faces:
        # Only the first face of a collection is used, as older matplotlibs can use no other.
        if face.fname in fonts_by_path or vars(face).get("index"):
            continue
        try:
            font = FT2Font(face.fname)
        except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
            continue
        available = {letter for letter in letters if font.get_char_index(ord(letter))}
        fonts_by_path[face.fname] = FallbackFont(face.name, face.fname, available)
    return list(fonts_by_path.values())


def _rank_face(face: FontEntry, serif: bool) -> tuple[bool, bool, bool, str]:
    """Return a sort key that prefers upright, then regular, then serif or sans as wanted."""
    is_slanted = face.style != "normal"
    has_other_weight = face.weight not in _REGULAR_WEIGHTS
    has_other_serifs = ("Serif" in face.name) != serif
    return is_slanted, has_other_weight, has_other_serifs, face.name


def describe_missing_letters(letters: Collection[str]) -> list[str]:
    """Return a note that names the letters that no font has, or no note if there are none."""
    if not letters:
        return []
    return [
        f"no font on this machine has {join_names(sorted(letters))}, so a ? stands for each; "
        "rename those variables, or write a .docx or .svg file, which keeps them"
    ]


def describe_complex_scripts(letters: Iterable[str]) -> list[str]:
    """Return a note if any of the letters is in a script that we cannot set properly."""
    if not any(map(_is_in_complex_script, letters)):
        return []
    return [
        "some names are in a script whose letters are joined or run from right to left, and "
        "here they are set singly from the left; a .docx file sets them properly"
    ]


def _is_in_complex_script(letter: str) -> bool:
    """Return whether a letter is Arabic, Hebrew or South Asian, and so needs joining or order."""
    is_right_to_left = unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT_CLASSES
    return is_right_to_left or _FIRST_SOUTH_ASIAN <= letter <= _LAST_SOUTH_ASIAN
