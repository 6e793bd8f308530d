"""Interval arithmetic on arrays, rounded outwards.

Each entry is a pair of doubles with an exponent of its own, so that nothing overflows or
underflows where the program's own doubles do. An exact zero stays exact. NaN means that nothing
is known, and it spreads.

Most of a proof's time is spent here, and it goes with the number of NumPy calls. So zeros and
underflows are looked for with one test, and dealt with only if there are any.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgen.proof.arrays import Array, Exponents, Floats, Mask, anywhere, everywhere

ZERO_EXPONENT = -(1 << 26)
"""The exponent that 0 is given."""

EXPONENT_LIMIT = 1 << 24
"""Sums of a few such exponents fit in 32 bits, and stay above ZERO_EXPONENT."""

UP = 1 + 2.0**-40
"""Covers the roundings of a sum or a product of a few thousand positive doubles."""

TINY = 2.0**-1000
"""Covers any underflow among numbers of about the size of 1."""

_STEP = 2.0**-52  # a normal number times this is at least its ulp


class Sizes(NamedTuple):
    """The numbers fraction * 2^exponent >= 0, as bounds."""

    fraction: Floats
    exponent: Exponents

    @staticmethod
    def of(fraction: Floats | float, exponent: Exponents | int = 0) -> "Sizes":
        """The same numbers with fractions from 1/2 to 1, or of 0."""
        part, shift = np.frexp(fraction)
        total = np.add(shift, exponent, dtype=np.int32)
        if not everywhere(part):
            total = np.where(part == 0, ZERO_EXPONENT, total)
        return Sizes(part, total)

    def times(self, other: "Sizes") -> "Sizes":
        """Rounded up, as are `plus`, `over` and `in_units`."""
        return Sizes.of(self.fraction * other.fraction * UP, self.exponent + other.exponent)

    def over(self, other: "Sizes") -> "Sizes":
        return Sizes.of(self.fraction / other.fraction * UP, self.exponent - other.exponent)

    def plus(self, other: "Sizes") -> "Sizes":
        """UP also covers the smaller term if that underflows, as the larger is 1/2 or more."""
        exponent = np.maximum(self.exponent, other.exponent)
        mine = np.ldexp(self.fraction, self.exponent - exponent)
        theirs = np.ldexp(other.fraction, other.exponent - exponent)
        return Sizes.of((mine + theirs) * UP, exponent)

    def in_units(self, exponent: Exponents | int) -> Floats:
        """As a double, in units of 2^exponent."""
        scaled: Floats = np.ldexp(self.fraction, self.exponent - exponent)
        underflows = (scaled < TINY) & (self.fraction > 0)
        if anywhere(underflows):
            scaled[underflows] = np.nextafter(scaled[underflows], 1)
        return scaled

    def is_at_least(self, power: int) -> Mask:
        """Whether it is 2^power or more, for sizes that `of` has made."""
        return np.asarray((self.exponent > power) & (self.fraction >= 0.5))

    def larger(self, other: "Sizes") -> "Sizes":
        """An unknown size gives way to a known one."""
        exponent = np.maximum(self.exponent, other.exponent)
        mine = np.ldexp(self.fraction, self.exponent - exponent)
        theirs = np.ldexp(other.fraction, other.exponent - exponent)
        return self.where((mine >= theirs) | np.isnan(other.fraction), other)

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
        """From any ends. An infinite one makes the interval unknown."""
        scaled = _rescaled(low, high, exponent)
        new_low, new_high = scaled.low, scaled.high
        if anywhere(np.minimum(np.abs(new_low), np.abs(new_high)) < TINY):
            new_low = np.where((np.abs(new_low) < TINY) & (low != 0), _flushed(low), new_low)
            new_high = np.where((np.abs(new_high) < TINY) & (high != 0), -_flushed(-high), new_high)
        found = Intervals(new_low, new_high, scaled.exponent)
        is_bounded = np.isfinite(new_high - new_low)
        return found if everywhere(is_bounded) else unknown_where(~is_bounded, found)

    @property
    def magnitude(self) -> Sizes:
        """The greatest modulus."""
        return Sizes(np.maximum(-self.low, self.high), self.exponent)

    @property
    def least(self) -> Sizes:
        """The least modulus."""
        return Sizes.of(np.maximum(np.maximum(self.low, -self.high), 0.0), self.exponent)

    def in_units(self, exponent: Exponents | int) -> tuple[Floats, Floats]:
        """The ends as doubles in units of 2^exponent; each may be off by less than TINY."""
        shift = self.exponent - exponent
        return np.ldexp(self.low, shift), np.ldexp(self.high, shift)

    def take(self, rows: Array) -> "Intervals":
        return Intervals(self.low[rows], self.high[rows], self.exponent[rows])


def _flushed(low: Floats) -> Floats:
    """In place of a lower end that has shrunk to less than TINY in size: 0 or -TINY."""
    return np.where(low < 0, -TINY, 0.0)


def _rescaled(low: Floats, high: Floats, exponent: Exponents | int) -> Intervals:
    """With the larger end from 1/2 to 1. The caller sees to it that the other cannot underflow."""
    size, shift = np.frexp(np.maximum(-low, high))
    total = np.add(shift, exponent, dtype=np.int32)
    shift = -shift
    low, high = np.ldexp(low, shift), np.ldexp(high, shift)
    is_beyond = np.abs(total) >= EXPONENT_LIMIT
    if everywhere(size) and not anywhere(is_beyond):
        return Intervals(low, high, total)
    is_zero = size == 0
    found = Intervals(low, high, np.where(is_zero, ZERO_EXPONENT, total))
    return unknown_where(is_beyond & ~is_zero, found)


def point(value: Floats | float) -> Intervals:
    array = np.array(value, dtype=np.float64, ndmin=1)
    return Intervals.of(array, array)


def around_zero(size: Sizes) -> Intervals:
    return Intervals.of(-size.fraction, size.fraction, size.exponent)


def choose(mask: Mask, first: Intervals, second: Intervals) -> Intervals:
    """The first intervals in the mask, and the second elsewhere."""
    return Intervals(
        np.where(mask, first.low, second.low),
        np.where(mask, first.high, second.high),
        np.where(mask, first.exponent, second.exponent),
    )


def joined(groups: Sequence[Intervals]) -> Intervals:
    """The entries of one group after another."""
    return Intervals(
        np.concatenate([group.low for group in groups]),
        np.concatenate([group.high for group in groups]),
        np.concatenate([group.exponent for group in groups]),
    )


_UNKNOWN = Intervals(np.array([np.nan]), np.array([np.nan]), np.zeros(1, dtype=np.int32))


def unknown_where(mask: Mask, a: Intervals) -> Intervals:
    return choose(mask, _UNKNOWN, a) if anywhere(mask) else a


def _aligned(a: Intervals, exponent: Exponents) -> tuple[Floats, Floats]:
    """The ends in units of 2^exponent. One that underflows moves outwards, and not across 0."""
    low, high = a.in_units(exponent)
    low_is_small, high_is_small = np.abs(low) < TINY, np.abs(high) < TINY
    if anywhere(low_is_small):
        low = np.where(low_is_small, _flushed(a.low), low)
    if anywhere(high_is_small):
        high = np.where(high_is_small, -_flushed(-a.high), high)
    return low, high


def negate(a: Intervals) -> Intervals:
    return Intervals(-a.high, -a.low, a.exponent)


def add(a: Intervals, b: Intervals) -> Intervals:
    """Adding something positive never lowers an end, so c + (something tiny) stays c or more.

    Of the two differences between a rounded sum and its terms, one is exact, and so shows which
    way the sum was rounded. As rounding is monotone, the other never says the opposite.
    """
    exponent = np.maximum(a.exponent, b.exponent)
    a_low, a_high = _aligned(a, exponent)
    b_low, b_high = _aligned(b, exponent)
    low, high = a_low + b_low, a_high + b_high
    is_too_high = (low - a_low > b_low) | (low - b_low > a_low)
    is_too_low = (high - a_high < b_high) | (high - b_high < a_high)
    low -= np.abs(low) * is_too_high * _STEP
    high += np.abs(high) * is_too_low * _STEP
    return _rescaled(low, high, exponent)  # the ends are multiples of TINY * _STEP


def _outermost(p: Floats, q: Floats, r: Floats, s: Floats, slack: Floats) -> tuple[Floats, Floats]:
    """Bounds on four numbers that were each rounded once, and may have lost `slack` besides."""
    low = np.minimum(np.minimum(p, q), np.minimum(r, s))
    high = np.maximum(np.maximum(p, q), np.maximum(r, s))
    low -= np.abs(low) * _STEP + slack
    high += np.abs(high) * _STEP + slack
    return low, high


def multiply(a: Intervals, b: Intervals) -> Intervals:
    size = a.magnitude.fraction * b.magnitude.fraction
    corners = a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high
    low, high = _outermost(*corners, slack=size * TINY)
    is_exact = size == 0.25
    if anywhere(is_exact):  # both sizes are powers of two, so that x*x <= 1 on [0, 1]
        limit = np.where(is_exact, size, 1.0)
        low, high = np.maximum(low, -limit), np.minimum(high, limit)
    return _rescaled(low, high, a.exponent + b.exponent)


def divide(a: Intervals, b: Intervals) -> Intervals:
    """Unknown if the divisor may be 0."""
    b = unknown_where((b.low <= 0) & (b.high >= 0), b)
    corners = a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high
    low, high = _outermost(*corners, slack=a.magnitude.fraction * TINY)
    return Intervals.of(low, high, a.exponent - b.exponent)


def square_root(a: Intervals) -> Intervals:
    """Unknown if the interval reaches below 0."""
    odd = a.exponent & 1
    low, high = np.sqrt(np.ldexp(a.low, odd)), np.sqrt(np.ldexp(a.high, odd))
    return Intervals.of(low * (1 - _STEP), high * (1 + _STEP), a.exponent >> 1)


def power(a: Intervals, exponents: Array) -> Intervals:
    """To whole powers of 0 or more, by squaring."""
    total = choose(exponents & 1 == 1, a, ONE)
    for bit in range(1, int(exponents.max(initial=0)).bit_length()):
        a = multiply(a, a)
        total = choose(exponents >> bit & 1 == 1, multiply(total, a), total)
    return total


def hull(a: Intervals, b: Intervals) -> Intervals:
    exponent = np.maximum(a.exponent, b.exponent)
    a_low, a_high = _aligned(a, exponent)
    b_low, b_high = _aligned(b, exponent)
    return _rescaled(np.minimum(a_low, b_low), np.maximum(a_high, b_high), exponent)


def hulls(a: Intervals, groups: Sequence[Array]) -> Intervals:
    """For each group of one entry or more, an interval that holds them all."""
    sizes = np.array(list(map(len, groups)))
    starts, members = sizes.cumsum() - sizes, a.take(np.concatenate(groups))
    exponent = np.maximum.reduceat(members.exponent, starts)
    low, high = _aligned(members, exponent.repeat(sizes))
    return _rescaled(np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts), exponent)


def intersect(a: Intervals, b: Intervals) -> Intervals:
    """Of two enclosures of one thing. Where `b` is unknown, it is `a`."""
    if anywhere(np.isnan(b.low)):
        b = choose(np.isnan(b.low), a, b)
    exponent = np.minimum(a.exponent, b.exponent)
    a_low, a_high = _aligned(a, exponent)
    b_low, b_high = _aligned(b, exponent)
    low, high = np.maximum(a_low, b_low), np.minimum(a_high, b_high)
    found = _rescaled(low, high, exponent)  # it is within the one that kept its units
    return found if everywhere(low <= high) else choose(low <= high, found, a)


ONE, MINUS_ONE = point(1.0), point(-1.0)
