"""Interval arithmetic on arrays of doubles, rounded outwards. An exact zero stays exact."""

import math
from typing import NamedTuple

import numpy as np

from cfgen.problem.evaluate import Floats

TINY = math.ulp(0.0)
_STEP = 2.0**-52  # a normal number times this is at least its ulp


class Intervals(NamedTuple):
    """A NaN or an infinity at either end means that nothing is known."""

    low: Floats
    high: Floats

    @property
    def magnitude(self) -> Floats:
        return np.maximum(-self.low, self.high)

    @property
    def least(self) -> Floats:
        """The least modulus."""
        return np.maximum(np.maximum(self.low, -self.high), 0.0)


def point(value: Floats | float) -> Intervals:
    array = np.asarray(value, dtype=np.float64)
    return Intervals(array, array)


def _outwards(low: Floats, high: Floats, underflow: Floats | float = 0.0) -> Intervals:
    return Intervals(
        low - (np.abs(low) * _STEP + underflow), high + (np.abs(high) * _STEP + underflow)
    )


def negate(a: Intervals) -> Intervals:
    return Intervals(-a.high, -a.low)


def add(a: Intervals, b: Intervals) -> Intervals:
    """A sum that is subnormal is exact, so underflow needs no allowance."""
    return _outwards(a.low + b.low, a.high + b.high)


def widen(a: Intervals, by: Floats) -> Intervals:
    return _outwards(a.low - by, a.high + by)


def _hull(corners: tuple[Floats, ...], is_nonzero: np.ndarray) -> Intervals:
    p, q, r, s = corners
    low, high = (pick(pick(p, q), pick(r, s)) for pick in (np.minimum, np.maximum))
    return _outwards(low, high, np.where(is_nonzero, TINY, 0.0))


def multiply(a: Intervals, b: Intervals) -> Intervals:
    corners = a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high
    return _hull(corners, (a.magnitude != 0) & (b.magnitude != 0))


def divide(a: Intervals, b: Intervals) -> Intervals:
    low, high = (np.where(b.least > 0, end, np.nan) for end in b)
    return _hull((a.low / low, a.low / high, a.high / low, a.high / high), a.magnitude != 0)
