"""GW-BASIC's single precision: its rounding, its functions and its way of printing.

A value has a 24-bit significand, like an IEEE single, but multiplication and addition keep
only three guard bits. The match is exact on every case in tests/golden (see docs/1988.md).
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from math import floor, frexp, ldexp
from types import SimpleNamespace
from typing import Any

_BITS = 24
_GUARDED_BITS = 27
_LOG10_2 = math.log10(2)
_POWERS_OF_TEN = [10.0**power for power in range(50)]
_AT_ONCE = 30_000  # numbers: few enough to stay in the processor's cache

# The rules of rounding and printing serve a float or an array: `xp` is this, or NumPy itself.
_PLAIN = SimpleNamespace(
    frexp=frexp,
    ldexp=ldexp,
    copysign=math.copysign,
    trunc=math.trunc,
    ceil=math.ceil,
    rint=round,
    int32=int,
    any=bool,
    take=operator.getitem,
    where=lambda condition, yes, no: yes if condition else no,
)
Numbers = Any


def narrow(x: float) -> float:
    """Round a double to 24 bits, halves away from zero, as reading a number does."""
    return float(_narrow(x))


def largest_read_as(single: float) -> float:
    """The largest double that `narrow` takes to this non-negative single."""
    if single == 0:
        return 0.0
    return math.nextafter(single + ldexp(0.5, frexp(single)[1] - _BITS), 0)


def _narrow(x: Numbers, xp: Any = _PLAIN) -> Numbers:
    fraction, exponent = xp.frexp(x)
    significand = xp.trunc(fraction * 2.0**_BITS + xp.copysign(0.5, x))
    return _in_range(xp.ldexp(significand, exponent - _BITS), xp)


def _in_range(x: Numbers, xp: Any) -> Numbers:
    size = abs(x)
    if xp.any(size >= 2.0**127):
        raise OverflowError("too large for single precision")
    return xp.where(size >= 2.0**-128, x, 0.0)


def _round_to_even(x: Numbers, xp: Any = _PLAIN) -> Numbers:
    fraction, exponent = xp.frexp(x)
    return _in_range(xp.ldexp(xp.rint(fraction * 2.0**_BITS), exponent - _BITS), xp)


def _round_guarded(x: Numbers, xp: Any = _PLAIN) -> Numbers:
    fraction, exponent = xp.frexp(x)
    kept = xp.trunc(fraction * 2.0**_GUARDED_BITS)
    return _round_to_even(xp.ldexp(kept, exponent - _GUARDED_BITS), xp)


def _add(a: Numbers, b: Numbers, xp: Any = _PLAIN) -> Numbers:
    is_rising = abs(a) < abs(b)
    smaller, larger = xp.where(is_rising, a, b), xp.where(is_rising, b, a)
    exponent = xp.frexp(larger)[1]
    steps = xp.ldexp(abs(smaller), _GUARDED_BITS - exponent)
    whole = xp.int32(steps)
    kept = 1.0 * (whole | (whole != steps))  # The last bit remembers what was cut off.
    total = larger + xp.copysign(xp.ldexp(kept, exponent - _GUARDED_BITS), smaller)
    is_lost = exponent - xp.frexp(smaller)[1] > _BITS
    return xp.where(is_lost, larger, _round_guarded(total, xp))


class Single:
    """A GW-BASIC number. A plain number beside it is narrowed first, like a constant."""

    __slots__ = ("value",)

    def __init__(self, number: Single | float) -> None:
        self.value: float = number.value if isinstance(number, Single) else narrow(number)

    def __add__(self, other: Single | float) -> Single:
        return Single(_add(self.value, Single(other).value))

    def __sub__(self, other: Single | float) -> Single:
        return Single(_add(self.value, -Single(other).value))

    def __rsub__(self, other: float) -> Single:
        return Single(other) - self

    def __mul__(self, other: Single | float) -> Single:
        return Single(_round_guarded(self.value * Single(other).value))

    def __truediv__(self, other: Single | float) -> Single:
        return Single(_round_to_even(self.value / Single(other).value))

    def __rtruediv__(self, other: float) -> Single:
        return Single(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


def polynomial(x: Single, *coefficients: float) -> Single:
    """Horner's rule, highest power first."""
    total = Single(coefficients[0])
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


def rounded(x: Single, places: int) -> float:
    """The listing's INT(X * 10^places + .5) / 10^places, as the decimal it stands for."""
    scale = 10.0**places
    return round((Single(floor((x * scale + 0.5).value)) / scale).value, places)


def sqr(x: Single) -> Single:
    return Single(_round_to_even(math.sqrt(x.value)))


def log(x: Single) -> Single:
    """LOG, by Hart et al. (1968), no. 2524."""
    if x.value <= 0:
        raise ValueError("LOG needs a positive number")
    fraction, exponent = frexp(x.value)
    above = polynomial(Single(fraction), 4.8114748, 6.10585213, -8.86266041, -2.05466676)
    below = polynomial(Single(fraction), 1, 6.42784214, 4.54517078, 0.353553414)
    return (above / below + exponent) * 0.693147182


def exp(x: Single) -> Single:
    """EXP, by Hart et al. (1968), no. 1302."""
    power = x * 1.44269502
    if abs(power.value) < 2.0**-25:
        return Single(1)
    whole = floor(power.value)
    series = (0.000207455771, 0.00127100572, 0.00965065137, 0.055496566, 0.240227133, 0.693147182)
    return Single(ldexp(polynomial(power - whole, *series, 1).value, whole))


def tan(x: Single) -> Single:
    """TAN, for 0 < x <= pi/2."""
    turns = x.value / math.tau
    sine = x if x.value < 2.0**-10 else _sine_of_turns(min(turns, 0.5 - turns))
    cosine = _sine_of_turns(abs(0.25 - turns)) * math.copysign(1, 0.25 - turns)
    return sine / cosine


def _sine_of_turns(turns: float) -> Single:
    """Hart et al. (1968), no. 3341."""
    v = Single(turns)
    if v.value < 2.0**-13:
        return v * 6.28318548
    return v * polynomial(v * v, 39.7109184, -76.5749893, 81.6022339, -41.3416786, 6.28318548)


def printed(number: float) -> str:
    """The digits that PRINT gives a number, such as `-.29` or `9.000001E-02`."""
    whole, point = _seven_digits(number)
    return _laid_out(str(whole).rstrip("0"), point, number < 0)


def printed_in_a_row(numbers: Sequence[float], item: Callable[[str], str]) -> str:
    """As joining `item(printed(number))` for each, but with NumPy. `item` adds only ASCII."""
    import numpy as np

    rows, marks = [], "abcdefg"  # which stand for the digits
    for start in range(0, len(numbers), _AT_ONCE):
        some = np.array(numbers[start : start + _AT_ONCE], float)
        whole, point = _seven_digits(some, np)
        digits = np.empty((len(marks), len(some)), np.uint8)
        count = np.zeros_like(whole)
        for place in reversed(range(len(marks))):
            digits[place], whole = ord("0") + whole - whole // 10 * 10, whole // 10
            count += (count > 0) | (digits[place] > ord("0"))
        # Numbers that agree in these three are laid out alike.
        kinds = (point * 16 + count * 2 + (some < 0)).astype(np.int16)
        order = np.argsort(kinds, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)
        forms = [
            item(_laid_out(marks[: count[at[0]]], int(point[at[0]]), some[at[0]] < 0))
            for at in groups
        ]
        texts = np.zeros(len(some), f"S{max(map(len, forms))}")
        letters = texts.view(np.uint8).reshape(len(some), -1)
        for group, form in zip(groups, forms):
            texts[group] = form
            for place in range(count[group[0]]):
                letters[group, form.index(marks[place])] = digits[place, group]
        rows.append(texts.tobytes().replace(b"\0", b"").decode())
    return "".join(rows)


def _laid_out(digits: str, point: int, is_negative: bool) -> str:
    """`digits` have no trailing zeros, and `point` of them stand before the point."""
    if not digits:
        return "0"
    sign = "-" if is_negative else ""
    if point <= 0 and len(digits) - point <= 7:
        return f"{sign}.{'0' * -point}{digits}"
    if 0 < point <= 7:
        return sign + f"{digits[:point].ljust(point, '0')}.{digits[point:]}".rstrip(".")
    return sign + f"{digits[0]}.{digits[1:]}".rstrip(".") + f"E{point - 1:+03d}"


def _seven_digits(number: Numbers, xp: Any = _PLAIN) -> tuple[Numbers, Numbers]:
    """The digits as a whole number, and how many of them stand before the point.

    Each scaling is rounded to single precision, which is why .09 comes out as 9.000001E-02.
    """
    size, point = _narrow(abs(number), xp), 7
    while xp.any(power := xp.int32(xp.ceil(6 - xp.frexp(size)[1] * _LOG10_2)) * (size > 0)):
        scale = xp.take(_POWERS_OF_TEN, abs(power))
        size, point = _narrow(xp.where(power > 0, size * scale, size / scale), xp), point - power
    is_short = size < 1_000_000
    size = xp.where(is_short, _round_guarded(size * 10, xp), size)
    whole = xp.int32(xp.where(xp.trunc(size) == size, size, _add(size, 0.5, xp)))
    is_long = whole == 10_000_000
    return xp.where(is_long, 1_000_000, whole), point - is_short + is_long
