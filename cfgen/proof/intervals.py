"""Interval arithmetic on arrays, rounded outwards.

Each entry is a pair of doubles with an exponent of its own, so that nothing overflows or
underflows where the program's own doubles do. An exact zero stays exact. NaN means that nothing
is known, and it spreads.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgen.problem.evaluate import Floats

Exponents = NDArray[np.int32]
Mask = NDArray[np.bool_]

NOTHING = -(1 << 26)
"""The exponent of 0."""

UP = 1 + 2.0**-40
"""Covers the roundings of a sum or a product of a few thousand positive doubles."""

TINY = 2.0**-1000
"""Covers any underflow among numbers of about the size of 1."""

_STEP = 2.0**-52  # a normal number times this is at least its ulp
_EXPONENT_LIMIT = 1 << 24  # sums of a few such exponents fit in 32 bits, and stay above NOTHING


class Sizes(NamedTuple):
    """The numbers fraction * 2^exponent >= 0, as bounds."""

    fraction: Floats
    exponent: Exponents

    @staticmethod
    def of(fraction: Floats | float, exponent: Exponents | int = 0) -> "Sizes":
        part, shift = np.frexp(fraction)
        return Sizes(part, np.where(part == 0, NOTHING, shift + exponent).astype(np.int32))

    def times(self, other: "Sizes") -> "Sizes":
        """Rounded up, as are `plus`, `over` and `in_units`."""
        return Sizes.of(self.fraction * other.fraction * UP, self.exponent + other.exponent)

    def over(self, other: "Sizes") -> "Sizes":
        return Sizes.of(self.fraction / other.fraction * UP, self.exponent - other.exponent)

    def plus(self, other: "Sizes") -> "Sizes":
        exponent = np.maximum(self.exponent, other.exponent)
        return Sizes.of((self.in_units(exponent) + other.in_units(exponent)) * UP, exponent)

    def in_units(self, exponent: Exponents | int) -> Floats:
        """As a double, in units of 2^exponent."""
        scaled: Floats = np.ldexp(self.fraction, self.exponent - exponent)
        underflows = (scaled < TINY) & (self.fraction > 0)
        return np.where(underflows, np.nextafter(scaled, 1), scaled) if underflows.any() else scaled

    def is_at_least(self, power: int) -> Mask:
        """Whether it is 2^power or more, for sizes that `of` has made."""
        return np.asarray((self.exponent > power) & (self.fraction >= 0.5))

    def larger(self, other: "Sizes") -> "Sizes":
        """An unknown size gives way to a known one."""
        exponent = np.maximum(self.exponent, other.exponent)
        mine = np.ldexp(self.fraction, self.exponent - exponent)
        theirs = np.ldexp(other.fraction, other.exponent - exponent)
        is_mine = (mine >= theirs) | np.isnan(other.fraction)
        return self.where(is_mine, other)

    def where(self, mask: Mask, other: "Sizes") -> "Sizes":
        """These sizes in the mask, and the others elsewhere."""
        return Sizes(
            np.where(mask, self.fraction, other.fraction),
            np.where(mask, self.exponent, other.exponent),
        )


class Intervals(NamedTuple):
    """From low * 2^exponent to high * 2^exponent. The larger end is from 1/2 to 1 in size."""

    low: Floats
    high: Floats
    exponent: Exponents

    @staticmethod
    def of(low: Floats, high: Floats, exponent: Exponents | int = 0) -> "Intervals":
        size, shift = np.frexp(np.maximum(-low, high))
        total: Exponents = np.add(shift, exponent)
        new_low, new_high = np.ldexp(low, -shift), np.ldexp(high, -shift)
        if (shift > 0).any():  # the smaller end may have underflowed
            new_low = new_low - TINY * ((np.abs(new_low) < TINY) & (low != 0))
            new_high = new_high + TINY * ((np.abs(new_high) < TINY) & (high != 0))
        is_usual = (size < 1) & (np.abs(total) < _EXPONENT_LIMIT) & (size != 0)
        if is_usual.all():
            return Intervals(new_low, new_high, total)
        other = np.where(size == 0, 0.0, np.nan)
        return Intervals(
            np.where(is_usual, new_low, other),
            np.where(is_usual, new_high, other),
            np.where(is_usual, total, np.where(size == 0, NOTHING, 0)).astype(np.int32),
        )

    @property
    def magnitude(self) -> Sizes:
        return Sizes(np.maximum(-self.low, self.high), self.exponent)

    @property
    def least(self) -> Sizes:
        """The least modulus."""
        return Sizes.of(np.maximum(np.maximum(self.low, -self.high), 0.0), self.exponent)

    def in_units(self, exponent: Exponents | int) -> tuple[Floats, Floats]:
        """The ends as doubles in units of 2^exponent; each may be off by less than TINY."""
        shift = self.exponent - exponent
        return np.ldexp(self.low, shift), np.ldexp(self.high, shift)

    def take(self, rows: NDArray[np.int64]) -> "Intervals":
        return Intervals(self.low[rows], self.high[rows], self.exponent[rows])


def point(value: Floats | float) -> Intervals:
    array = np.atleast_1d(np.asarray(value, dtype=np.float64))
    return Intervals.of(array, array)


def around_zero(size: Sizes) -> Intervals:
    return Intervals.of(-size.fraction, size.fraction, size.exponent)


def choose(mask: Mask, first: Intervals, second: Intervals) -> Intervals:
    return Intervals(
        np.where(mask, first.low, second.low),
        np.where(mask, first.high, second.high),
        np.where(mask, first.exponent, second.exponent),
    )


def unknown_where(mask: Mask, a: Intervals) -> Intervals:
    return choose(mask, point(np.nan), a) if mask.any() else a


def _outwards(low: Floats, high: Floats, is_inexact: Mask) -> tuple[Floats, Floats]:
    """After one rounding, and with room for an underflow where there may have been one."""
    allowance = TINY * is_inexact
    return low - (np.abs(low) * _STEP + allowance), high + (np.abs(high) * _STEP + allowance)


def _aligned(a: Intervals, exponent: Exponents) -> tuple[Floats, Floats]:
    """The ends in units of 2^exponent. One that underflows moves outwards, and not across 0."""
    low, high = a.in_units(exponent)
    is_small = np.minimum(np.abs(low), np.abs(high)) < TINY
    if is_small.any():
        low = np.where(np.abs(low) < TINY, -TINY * (a.low < 0), low)
        high = np.where(np.abs(high) < TINY, TINY * (a.high > 0), high)
    return low, high


def negate(a: Intervals) -> Intervals:
    return Intervals(-a.high, -a.low, a.exponent)


def add(a: Intervals, b: Intervals) -> Intervals:
    """Adding something positive never lowers an end, so c + (something tiny) stays c or more."""
    exponent = np.maximum(a.exponent, b.exponent)
    (a_low, a_high), (b_low, b_high) = _aligned(a, exponent), _aligned(b, exponent)
    low = _sum_downwards(a_low, b_low)
    high = -_sum_downwards(-a_high, -b_high)
    return Intervals.of(low, high, exponent)


def _sum_downwards(a: Floats, b: Floats) -> Floats:
    """Knuth's two-sum tells exactly whether the sum was rounded up."""
    total = a + b
    part = total - a
    lost = (a - (total - part)) + (b - part)
    return np.asarray(total - (lost < 0) * (np.abs(total) * _STEP))


def _corners(p: Floats, q: Floats, r: Floats, s: Floats) -> tuple[Floats, Floats]:
    low = np.minimum(np.minimum(p, q), np.minimum(r, s))
    return low, np.maximum(np.maximum(p, q), np.maximum(r, s))


def multiply(a: Intervals, b: Intervals) -> Intervals:
    low, high = _corners(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
    is_nonzero = np.minimum(a.exponent, b.exponent) > NOTHING
    low, high = _outwards(low, high, is_nonzero)
    # Two factors of at most a power of two keep their product within one: x*x <= 1 on [0, 1].
    limit = np.where(np.maximum(a.magnitude.fraction, b.magnitude.fraction) == 0.5, 0.25, 1.0)
    return Intervals.of(np.maximum(low, -limit), np.minimum(high, limit), a.exponent + b.exponent)


def divide(a: Intervals, b: Intervals) -> Intervals:
    b = unknown_where(~((b.low > 0) | (b.high < 0)), b)
    low, high = _corners(a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high)
    return Intervals.of(*_outwards(low, high, a.exponent > NOTHING), a.exponent - b.exponent)


def square_root(a: Intervals) -> Intervals:
    """Unknown if the interval reaches below 0."""
    odd = a.exponent & 1
    low, high = np.sqrt(np.ldexp(a.low, odd)), np.sqrt(np.ldexp(a.high, odd))
    return Intervals.of(low * (1 - _STEP), high * (1 + _STEP), a.exponent >> 1)


def power(a: Intervals, exponents: NDArray[np.int64]) -> Intervals:
    """To whole powers of 0 or more, by squaring."""
    total = point(np.ones(len(exponents)))
    for bit in range(int(exponents.max(initial=0)).bit_length()):
        a = multiply(a, a) if bit else a
        total = choose(exponents >> bit & 1 == 1, multiply(total, a), total)
    return total


def hull(a: Intervals, b: Intervals) -> Intervals:
    exponent = np.maximum(a.exponent, b.exponent)
    (a_low, a_high), (b_low, b_high) = _aligned(a, exponent), _aligned(b, exponent)
    return Intervals.of(np.minimum(a_low, b_low), np.maximum(a_high, b_high), exponent)


def intersect(a: Intervals, b: Intervals) -> Intervals:
    """Of two enclosures of one thing. Where `b` is unknown, it is `a`."""
    b = choose(np.isnan(b.low), a, b)
    exponent = np.minimum(a.exponent, b.exponent)
    (a_low, a_high), (b_low, b_high) = _aligned(a, exponent), _aligned(b, exponent)
    low, high = np.maximum(a_low, b_low), np.minimum(a_high, b_high)
    return choose(low <= high, Intervals.of(low, high, exponent), a)
