"""Fonts that come with matplotlib, and this machine's for the letters that those lack."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from familywise.messages import join_names


class FallbackFont(NamedTuple):
    """A font of this machine, and the letters that are taken from it."""

    family: str
    path: str
    letters: set[str]


def bundled(name: str) -> str:
    """The path of a font, found without the cost of importing matplotlib."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf")


def borrowed(letters: Iterable[str], *, serif: bool = False) -> list[FallbackFont]:
    """As few fonts as have the letters, so that a word does not change its look halfway."""
    wanted = set(letters)
    offers = _offers(wanted, serif) if wanted else []
    loans = []
    while (
        offers and wanted & (best := max(offers, key=lambda at: len(at.letters & wanted))).letters
    ):
        loans.append(best._replace(letters=best.letters & wanted))
        wanted -= best.letters
    return loans


def _offers(letters: set[str], serif: bool) -> list[FallbackFont]:
    """Plain faces come first."""
    from matplotlib.font_manager import fontManager
    from matplotlib.ft2font import FT2Font

    faces = sorted(
        (
            face
            for face in fontManager.ttflist
            if "lastresort" not in face.name.lower().replace(" ", "")
        ),
        key=lambda face: (
            face.style != "normal",
            face.weight not in (400, "normal", "regular"),
            ("Serif" in face.name) != serif,
            face.name,
        ),
    )
    offers: dict[str, FallbackFont] = {}
    for face in faces:
        # Of a collection only the first face is used, as older matplotlibs can use no other.
        if face.fname in offers or vars(face).get("index"):
            continue
        try:
            font = FT2Font(face.fname)
        except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
            continue
        has = {letter for letter in letters if font.get_char_index(ord(letter))}
        offers[face.fname] = FallbackFont(face.name, face.fname, has)
    return list(offers.values())


def about_missing(letters: Collection[str]) -> list[str]:
    if not letters:
        return []
    return [
        f"no font on this machine has {join_names(sorted(letters))}, so a ? stands for each; "
        "rename those variables, or write a .docx or .svg file, which keeps them"
    ]


def about_unjoined(letters: Iterable[str]) -> list[str]:
    """Arabic, Hebrew and the scripts of South Asia need more than one letter after another."""
    if not any(
        unicodedata.bidirectional(letter) in ("R", "AL") or "\u0900" <= letter <= "\u0dff"
        for letter in letters
    ):
        return []
    return [
        "some names are in a script whose letters are joined or run from right to left, and "
        "here they are set singly from the left; a .docx file sets them properly"
    ]
