"""Numbers as journals print them: no zero before the point of an r or a p."""

import math
from collections.abc import Iterable

USUAL_ALPHAS = (0.1, 0.05, 0.01, 0.001)


def bare(digits: str) -> str:
    """Also without the sign of a value that has been rounded to zero."""
    if not digits.strip("-0."):
        digits = digits.removeprefix("-")
    return digits.replace("0.", ".", 1) if digits.startswith(("0.", "-0.")) else digits


def fixed(value: float, places: int) -> str:
    return bare(f"{value:.{places}f}")


def coefficient(r: float, places: int) -> str:
    """With more places, if need be, so that only a perfect r reads as 1."""
    while abs(r) < 1 and abs(round(r, places)) == 1:
        if places >= 6:
            return fixed(math.copysign(1 - 10.0**-places, r), places)
        places += 1
    return fixed(r, places)


def limit(end: float, places: int = 4) -> str:
    """The end of an interval, with the digits that show on which side of 0 it lies."""
    while end and not round(end, places) and places < 12:
        places += 1
    return coefficient(end, places)


def places_for(r: float, least: int) -> int:
    """More places than usual where r is so near 0 or 1 that those would not show it."""
    nearness = min(r, 1 - r)
    return min(12, max(least, 2 - math.floor(math.log10(nearness)))) if nearness > 0 else least


def places_given(coefficients: Iterable[float], most: int, otherwise: int) -> int:
    """As many places as the coefficients came with, unless they were computed."""
    distinct = set(coefficients)
    fitting = (at for at in range(2, most + 1) if all(r == round(r, at) for r in distinct))
    return next(fitting, otherwise)


def alpha_level(alpha: float) -> str:
    return fixed(alpha, 2) if alpha == round(alpha, 2) else bare(f"{alpha:.7g}")


def per_test_level(level: float, places: int = 4) -> str:
    """At least two significant digits."""
    return (
        fixed(level, max(places, 1 - math.floor(math.log10(level))))
        if level >= 1e-6
        else f"{level:.1e}"
    )


def p_value(p: float, alphas: Iterable[float] = ()) -> str:
    """Never 0, and with the digits that show on which side of an alpha it lies."""
    if p < 1e-300:
        return "< 1e-300"
    if p < 0.0000995:
        return _told_from(alphas, p, 1, "e")
    return bare(_told_from(alphas, p, 4 if p >= 0.001 else 5, "f"))


def p_in_prose(p: float, alphas: Iterable[float] = ()) -> str:
    """What follows the letter p in APA style: `= .023` or `< .001`."""
    alphas = tuple(alphas)
    if p < (least := min((0.001, *alphas))):
        return f"< {alpha_level(least)}"
    if p >= 0.9995:
        return "> .999"
    return f"= {bare(_told_from(alphas, p, 3, 'f')) if p >= 0.001 else p_value(p, alphas)}"


def _told_from(alphas: Iterable[float], p: float, places: int, form: str) -> str:
    levels = (*USUAL_ALPHAS, *alphas)
    while True:
        shown = float(digits := f"{p:.{places}{form}}")
        low, high = (shown, p) if shown < p else (p, shown)
        if shown == p or not any(low <= level <= high for level in levels):
            return digits
        places += 1
