"""Format numbers as journals print them, with no zero before the point of an r or a p."""

import math
from collections.abc import Iterable

# A reader compares any p with these, so rounding must not move a p onto or across one.
_CONVENTIONAL_ALPHAS = (0.1, 0.05, 0.01, 0.001)

_MIN_PLACES = 2  # journals print r and alpha with at least this many decimal places
_MAX_PLACES = 12  # further digits would be rounding noise
_MAX_PLACES_NEAR_ONE = 6  # .999999 is enough to show that an r is not perfect
_SMALLEST_FIXED_ALPHA = 1e-6  # smaller levels are easier to read with an exponent
_SMALLEST_FIXED_P = 0.0000995  # the smallest p that rounds to .00010
_SMALLEST_P = 1e-300  # near the point where a float underflows to 0
_SMALLEST_APA_P = 0.001  # APA style reports anything less as "< .001"
# A p that is so near an alpha that it exceeds both of these is given as "< .01".
_MAX_LENGTH_IN_PROSE = len(".04997")
_USUAL_DIGITS = 3
_P_THAT_ROUNDS_TO_ONE = 0.9995  # at the three places of APA style


def strip_leading_zero(digits: str) -> str:
    """Remove the zero before the point, and the sign of a value that was rounded to zero.

    "-0.25" becomes "-.25", and "-0.00" becomes ".00".
    """
    if not digits.strip("-0."):
        digits = digits.removeprefix("-")
    if digits.startswith(("0.", "-0.")):
        return digits.replace("0.", ".", 1)
    return digits


def format_fixed(value: float, places: int) -> str:
    """Format a number with a fixed number of decimal places and no leading zero."""
    return strip_leading_zero(f"{value:.{places}f}")


def format_coefficient(r: float, places: int) -> str:
    """Format a correlation, adding places if needed so that only a perfect r reads as 1."""
    while abs(r) < 1 and abs(round(r, places)) == 1:
        if places >= _MAX_PLACES_NEAR_ONE:
            return format_fixed(math.copysign(1 - 10.0**-places, r), places)
        places += 1
    return format_fixed(r, places)


def format_tested_r(r: float, places: int, *, is_significant: bool) -> str:
    """Format a correlation, with more places if a significant one would read as 0."""
    if is_significant:
        return format_interval_limit(r, places)
    return format_coefficient(r, places)


def format_interval_limit(end: float, places: int = 4) -> str:
    """Format one end of an interval, with enough places to show on which side of 0 it lies."""
    while end != 0 and round(end, places) == 0 and places < _MAX_PLACES:
        places += 1
    return format_coefficient(end, places)


def count_places_needed(r: float, least: int) -> int:
    """Return enough places to show three digits of the distance from a positive r to 0 or 1."""
    distance = min(r, 1 - r)
    if distance > 0:
        return min(_MAX_PLACES, max(least, _count_places_for_digits(distance, 3)))
    return least


def count_places_given(coefficients: Iterable[float], most: int, otherwise: int) -> int:
    """Return the number of decimal places that the coefficients were given with.

    If they have more than `most`, as computed coefficients do, return `otherwise`.
    """
    distinct = set(coefficients)
    for places in range(_MIN_PLACES, most + 1):
        if all(r == round(r, places) for r in distinct):
            return places
    return otherwise


def format_alpha(alpha: float) -> str:
    """Format an alpha that the user chose, such as .10 or .001."""
    if alpha == round(alpha, _MIN_PLACES):
        return format_fixed(alpha, _MIN_PLACES)
    return strip_leading_zero(f"{alpha:.7g}")


def format_per_test_alpha(level: float, places: int = 4) -> str:
    """Format the alpha for a single test, with at least two significant digits."""
    if level >= _SMALLEST_FIXED_ALPHA:
        return format_fixed(level, max(places, _count_places_for_digits(level, 2)))
    return f"{level:.1e}"


def format_p_value(p: float, alphas: Iterable[float] = ()) -> str:
    """Format a p value for a table. It never reads as 0, or on the wrong side of an alpha."""
    if p < _SMALLEST_P:
        return "< 1e-300"
    if p < _SMALLEST_FIXED_P:
        return _round_clear_of_alphas(p, alphas, places=1, notation="e")
    places = 4 if p >= _SMALLEST_APA_P else 5  # at least two significant digits
    return strip_leading_zero(_round_clear_of_alphas(p, alphas, places))


def format_p_for_prose(p: float, alphas: Iterable[float] = ()) -> str:
    """Return what follows the letter p in APA style, such as "= .023" or "< .001"."""
    alphas = tuple(alphas)
    smallest_shown = min((_SMALLEST_APA_P, *alphas))
    if p < smallest_shown:
        return f"< {format_alpha(smallest_shown)}"
    if p >= _P_THAT_ROUNDS_TO_ONE:
        return "> .999"
    if p >= _SMALLEST_APA_P:
        digits = strip_leading_zero(_round_clear_of_alphas(p, alphas, places=3))
    else:
        digits = format_p_value(p, alphas)
    nearest = min((*_CONVENTIONAL_ALPHAS, *alphas), key=lambda alpha: abs(alpha - p))
    significant_digits = digits.partition("e")[0].replace(".", "").lstrip("0")
    is_long = len(digits) > _MAX_LENGTH_IN_PROSE and len(significant_digits) > _USUAL_DIGITS
    if is_long and p != nearest:
        return f"{'<' if p < nearest else '>'} {format_alpha(nearest)}"
    return f"= {digits}"


def _count_places_for_digits(value: float, significant_digits: int) -> int:
    """Return the decimal places that show so many significant digits of a positive value."""
    return significant_digits - 1 - math.floor(math.log10(value))


def _round_clear_of_alphas(
    p: float, alphas: Iterable[float], places: int, notation: str = "f"
) -> str:
    """Format p, adding places until rounding does not move it onto or across any alpha.

    For example, .04996 is not shown as .0500.
    """
    levels = (*_CONVENTIONAL_ALPHAS, *alphas)
    while True:
        digits = f"{p:.{places}{notation}}"
        rounded = float(digits)
        low, high = (rounded, p) if rounded < p else (p, rounded)
        if rounded == p or not any(low <= level <= high for level in levels):
            return digits
        places += 1
