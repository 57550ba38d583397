"""Imitate GW-BASIC's single precision: its arithmetic, its functions and its way of printing.

A value has a 24-bit significand, like an IEEE single, but multiplication and addition keep only
three guard bits. The match is exact on every case in tests/golden (see docs/1988.md).

The rules of rounding are written once, for both a float and a NumPy array. Their argument `xp` is
either NumPy itself or `_FLOAT_FUNCTIONS`. That is why they use `xp.where` in place of `if`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

_BITS = 24  # in the significand
_GUARDED_BITS = 27  # with the guard bits
_OVERFLOW = 2.0**127  # the first size that is too large
_SMALLEST = 2.0**-128  # Anything smaller becomes 0.

# Below these arguments, GW-BASIC's functions skip their polynomials.
_TINY_EXP_POWER = 2.0**-25  # 2^x is taken as 1
_TINY_RADIANS = 2.0**-10  # sin x is taken as x
_TINY_TURNS = 2.0**-13  # sin 2 pi x is taken as 2 pi x

_PRINTED_DIGITS = 7
_SMALLEST_SEVEN_DIGITS = 1_000_000
_SMALLEST_EIGHT_DIGITS = 10_000_000
_DIGIT_PLACEHOLDERS = "abcdefg"  # stand for the digits in a template, such as "-.abc"
_LOG10_2 = math.log10(2)
_POWERS_OF_TEN = [10.0**power for power in range(50)]
_NUMBERS_PER_BATCH = 30_000  # few enough to stay in the processor's cache

# What the rules need of NumPy, for one float.
_FLOAT_FUNCTIONS = SimpleNamespace(
    frexp=math.frexp,
    ldexp=math.ldexp,
    copysign=math.copysign,
    trunc=math.trunc,
    ceil=math.ceil,
    rint=round,
    int32=int,
    any=bool,
    take=operator.getitem,
    where=lambda condition, if_true, if_false: if_true if condition else if_false,
)
_Numbers = Any  # one number, or a NumPy array


# Arithmetic


class Single:
    """A GW-BASIC single-precision number, with the four operations of arithmetic.

    A Python number in the same expression is first rounded to a single, as a constant in a BASIC
    program is.
    """

    __slots__ = ("value",)

    def __init__(self, number: Single | float) -> None:
        self.value: float = number.value if isinstance(number, Single) else round_to_single(number)

    def __add__(self, other: Single | float) -> Single:
        return Single(_add(self.value, Single(other).value))

    def __sub__(self, other: Single | float) -> Single:
        return Single(_add(self.value, -Single(other).value))

    def __rsub__(self, other: float) -> Single:
        return Single(other) - self

    def __mul__(self, other: Single | float) -> Single:
        return Single(_round_with_guard_bits(self.value * Single(other).value))

    def __truediv__(self, other: Single | float) -> Single:
        return Single(_round_half_to_even(self.value / Single(other).value))

    def __rtruediv__(self, other: float) -> Single:
        return Single(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


def round_to_single(x: float) -> float:
    """Return the single that GW-BASIC gets when it reads this number."""
    return float(_round_half_away(x))


def find_largest_read_as(single: float) -> float:
    """Return the largest double that `round_to_single` takes to this non-negative single."""
    if single == 0:
        return 0.0
    half_of_last_bit = math.ldexp(0.5, math.frexp(single)[1] - _BITS)
    return math.nextafter(single + half_of_last_bit, 0)


def _round_half_away(x: _Numbers, xp: Any = _FLOAT_FUNCTIONS) -> _Numbers:
    """Round to 24 bits, with halves away from zero, as reading a number does."""
    fraction, exponent = xp.frexp(x)
    significand = xp.trunc(fraction * 2.0**_BITS + xp.copysign(0.5, x))
    return _limit_range(xp.ldexp(significand, exponent - _BITS), xp)


def _round_half_to_even(x: _Numbers, xp: Any = _FLOAT_FUNCTIONS) -> _Numbers:
    """Round to 24 bits, with halves to the even neighbour, as division and SQR do."""
    fraction, exponent = xp.frexp(x)
    significand = xp.rint(fraction * 2.0**_BITS)
    return _limit_range(xp.ldexp(significand, exponent - _BITS), xp)


def _round_with_guard_bits(x: _Numbers, xp: Any = _FLOAT_FUNCTIONS) -> _Numbers:
    """Cut off all but 27 bits and then round to 24, as multiplication and addition do."""
    fraction, exponent = xp.frexp(x)
    significand = xp.trunc(fraction * 2.0**_GUARDED_BITS)
    return _round_half_to_even(xp.ldexp(significand, exponent - _GUARDED_BITS), xp)


def _limit_range(x: _Numbers, xp: Any) -> _Numbers:
    """Return x, or 0 if it is too small for a single. Raise OverflowError if it is too large."""
    size = abs(x)
    if xp.any(size >= _OVERFLOW):
        raise OverflowError("too large for single precision")
    return xp.where(size >= _SMALLEST, x, 0.0)


def _add(a: _Numbers, b: _Numbers, xp: Any = _FLOAT_FUNCTIONS) -> _Numbers:
    """Add two singles. The smaller loses its bits that lie beyond the guard bits of the larger."""
    is_a_smaller = abs(a) < abs(b)
    smaller = xp.where(is_a_smaller, a, b)
    larger = xp.where(is_a_smaller, b, a)
    exponent = xp.frexp(larger)[1]

    # Measure the smaller number in units of the larger one's last guard bit.
    units = xp.ldexp(abs(smaller), _GUARDED_BITS - exponent)
    whole_units = xp.int32(units)
    sticky_bit = whole_units != units  # The last bit is set if anything was cut off.
    kept_units = 1.0 * (whole_units | sticky_bit)
    total = larger + xp.copysign(xp.ldexp(kept_units, exponent - _GUARDED_BITS), smaller)

    is_smaller_ignored = exponent - xp.frexp(smaller)[1] > _BITS
    return xp.where(is_smaller_ignored, larger, _round_with_guard_bits(total, xp))


# Functions. Those that are built into BASIC have their BASIC names.


def evaluate_polynomial(x: Single, *coefficients: float) -> Single:
    """Evaluate a polynomial by Horner's rule. The coefficient of the highest power comes first."""
    total = Single(coefficients[0])
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


def round_to_places(x: Single, places: int) -> float:
    """Return the listing's INT(X * 10^places + .5) / 10^places, as the decimal it stands for."""
    scale = 10.0**places
    whole = math.floor((x * scale + 0.5).value)
    return round((Single(whole) / scale).value, places)


def sqr(x: Single) -> Single:
    """Return SQR(x), the square root."""
    return Single(_round_half_to_even(math.sqrt(x.value)))


def log(x: Single) -> Single:
    """Return LOG(x), the natural logarithm (Hart et al., 1968, no. 2524)."""
    if x.value <= 0:
        raise ValueError("LOG needs a positive number")
    significand, exponent = math.frexp(x.value)
    fraction = Single(significand)
    numerator = evaluate_polynomial(fraction, 4.8114748, 6.10585213, -8.86266041, -2.05466676)
    denominator = evaluate_polynomial(fraction, 1, 6.42784214, 4.54517078, 0.353553414)
    log_base_2 = numerator / denominator + exponent
    return log_base_2 * 0.693147182  # ln 2


def exp(x: Single) -> Single:
    """Return EXP(x), computed as a power of two (Hart et al., 1968, no. 1302)."""
    power = x * 1.44269502  # 1 / ln 2
    if abs(power.value) < _TINY_EXP_POWER:
        return Single(1)
    whole = math.floor(power.value)
    series = (0.000207455771, 0.00127100572, 0.00965065137, 0.055496566, 0.240227133, 0.693147182)
    two_to_the_fraction = evaluate_polynomial(power - whole, *series, 1)
    return Single(math.ldexp(two_to_the_fraction.value, whole))


def tan(x: Single) -> Single:
    """Return TAN(x), for 0 < x <= pi/2."""
    turns = x.value / math.tau
    sine = x if x.value < _TINY_RADIANS else _compute_sine(min(turns, 0.5 - turns))
    cosine = _compute_sine(abs(0.25 - turns)) * math.copysign(1, 0.25 - turns)
    return sine / cosine


def _compute_sine(turns: float) -> Single:
    """Return the sine of an angle from 0 to a quarter of a turn (Hart et al., 1968, no. 3341)."""
    x = Single(turns)
    two_pi = 6.28318548
    if x.value < _TINY_TURNS:
        return x * two_pi
    return x * evaluate_polynomial(x * x, 39.7109184, -76.5749893, 81.6022339, -41.3416786, two_pi)


# Printing


def format_number(number: float) -> str:
    """Return the text that PRINT gives a number, such as `-.29` or `9.000001E-02`."""
    digits, point = _find_seven_digits(number)
    return _place_decimal_point(str(digits).rstrip("0"), point, is_negative=number < 0)


def format_numbers(numbers: Sequence[float], item: Callable[[str], str]) -> str:
    """Format many numbers quickly with NumPy, each as `item(format_number(number))`, and join them.

    `item` puts text around a number, such as spaces. It may add only ASCII characters, and none of
    the letters a to g.
    """
    return "".join(
        _format_batch(numbers[start : start + _NUMBERS_PER_BATCH], item)
        for start in range(0, len(numbers), _NUMBERS_PER_BATCH)
    )


def _format_batch(numbers: Sequence[float], wrap: Callable[[str], str]) -> str:
    """Format and join some numbers, by filling their digits into a few templates like `-.abc`."""
    import numpy as np

    values = np.fromiter(numbers, float, len(numbers))
    is_negative = values < 0
    whole, point = _find_seven_digits(values, np)
    digit_codes, digit_count = _split_digits(whole)

    # Numbers share a template if they agree in their point, their count of digits and their sign.
    template_keys = (point * 16 + digit_count * 2 + is_negative).astype(np.int16)
    order = np.argsort(template_keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(template_keys[order])) + 1)
    templates = []
    for group in groups:
        example = group[0]
        placeholders = _DIGIT_PLACEHOLDERS[: digit_count[example]]
        text = _place_decimal_point(placeholders, int(point[example]), is_negative[example])
        templates.append(wrap(text))

    # The texts have a fixed width, and are padded with zero bytes that are removed at the end.
    width = max(len(template) for template in templates)
    texts = np.zeros(len(values), f"S{width}")
    characters = texts.view(np.uint8).reshape(len(values), -1)
    for group, template in zip(groups, templates):
        texts[group] = template
        for place in range(digit_count[group[0]]):
            column = template.index(_DIGIT_PLACEHOLDERS[place])
            characters[group, column] = digit_codes[place, group]
    return texts.tobytes().translate(None, b"\0").decode()


def _split_digits(whole: _Numbers) -> tuple[_Numbers, _Numbers]:
    """Split an array of seven-digit numbers into ASCII digits, with a row for each place.

    Also returns how many digits each number has without its trailing zeros.
    """
    import numpy as np

    digit_codes = np.empty((_PRINTED_DIGITS, len(whole)), np.uint8)
    digit_count = np.zeros_like(whole)
    for place in reversed(range(_PRINTED_DIGITS)):
        higher_places = whole // 10
        digit = whole - higher_places * 10  # NumPy's % is slower.
        digit_codes[place] = ord("0") + digit
        digit_count += (digit_count > 0) | (digit > 0)
        whole = higher_places
    return digit_codes, digit_count


def _place_decimal_point(digits: str, point: int, is_negative: bool) -> str:
    """Write digits that have no trailing zeros as a number, with `point` of them before the point.

    For the digits "29", a point of 0 gives `.29`, -1 gives `.029` and 3 gives `290`. A number that
    would need more than seven digits gets an exponent.
    """
    if not digits:
        return "0"
    sign = "-" if is_negative else ""
    if point <= 0 and len(digits) - point <= _PRINTED_DIGITS:
        return f"{sign}.{'0' * -point}{digits}"
    if 0 < point <= _PRINTED_DIGITS:
        whole_part = digits[:point].ljust(point, "0")
        return sign + f"{whole_part}.{digits[point:]}".rstrip(".")
    significand = f"{digits[0]}.{digits[1:]}".rstrip(".")
    return f"{sign}{significand}E{point - 1:+03d}"


def _find_seven_digits(number: _Numbers, xp: Any = _FLOAT_FUNCTIONS) -> tuple[_Numbers, _Numbers]:
    """Return the seven digits that PRINT finds, as an integer, and how many precede the point.

    The number is scaled by powers of ten until it has six or seven digits before the point. Each
    scaling is rounded to single precision, which is why .09 comes out as 9.000001E-02.
    """
    size = _round_half_away(abs(number), xp)
    point = _PRINTED_DIGITS
    while True:
        estimated_digits = xp.frexp(size)[1] * _LOG10_2  # from the binary exponent
        power = xp.where(size > 0, xp.int32(xp.ceil(_PRINTED_DIGITS - 1 - estimated_digits)), 0)
        if not xp.any(power):
            break
        scale = xp.take(_POWERS_OF_TEN, abs(power))
        size = _round_half_away(xp.where(power > 0, size * scale, size / scale), xp)
        point = point - power

    has_six_digits = size < _SMALLEST_SEVEN_DIGITS
    size = xp.where(has_six_digits, _round_with_guard_bits(size * 10, xp), size)
    point = xp.where(has_six_digits, point - 1, point)

    digits = xp.int32(xp.where(xp.trunc(size) == size, size, _add(size, 0.5, xp)))
    has_eight_digits = digits == _SMALLEST_EIGHT_DIGITS  # Rounding up can carry this far.
    digits = xp.where(has_eight_digits, _SMALLEST_SEVEN_DIGITS, digits)
    point = xp.where(has_eight_digits, point + 1, point)
    return digits, point
