"""By how much a result moves with an error in one of the values that it is computed from.

A sensitivity is a sum of products of slopes. Only its size matters in the end, and a product of
balls has the same size as one of intervals, at a fifth of the cost.
"""

from typing import NamedTuple

import numpy as np

from cfgen.proof.arrays import Exponents, Floats, anywhere
from cfgen.proof.intervals import EXPONENT_LIMIT, MINUS_ONE, ONE, TINY, UP, Intervals, Sizes

_ROUNDING = 2.0**-52  # of a sum or a product of doubles, relatively, with room to spare


class Sensitivity(NamedTuple):
    """For each cell, the numbers within `radius` of `middle`, times 2^exponent."""

    middle: Floats
    radius: Floats
    exponent: Exponents

    @property
    def size(self) -> Sizes:
        """The greatest modulus."""
        return Sizes.of((np.abs(self.middle) + self.radius) * UP, self.exponent)

    def times(self, slope: Intervals) -> "Sensitivity":
        """With the slope as m +- r: (M +- R)(m +- r) is within |M| r + R (|m| + r) of M m."""
        if slope is ONE:
            return self
        if slope is MINUS_ONE:
            return Sensitivity(-self.middle, self.radius, self.exponent)
        middle = (slope.low + slope.high) * 0.5
        # The slope is under 1 in size, so this also covers the roundings of both middles.
        radius = (slope.high - slope.low) * 0.5 + 2 * _ROUNDING
        spread = np.abs(self.middle) * radius + self.radius * slope.magnitude.fraction
        exponent = self.exponent + slope.exponent
        found = Sensitivity(self.middle * middle, spread * UP + TINY, exponent)
        return found._within_limits() if anywhere(np.abs(exponent) > EXPONENT_LIMIT) else found

    def plus(self, other: "Sensitivity") -> "Sensitivity":
        exponent = np.maximum(self.exponent, other.exponent)
        mine, theirs = self.exponent - exponent, other.exponent - exponent
        middle = np.ldexp(self.middle, mine) + np.ldexp(other.middle, theirs)
        spread = np.ldexp(self.radius, mine) + np.ldexp(other.radius, theirs)
        return Sensitivity(middle, (spread + np.abs(middle) * _ROUNDING) * UP + TINY, exponent)

    def _within_limits(self) -> "Sensitivity":
        """So that no exponent can overflow. A ball around 0 may be given a higher one."""
        is_small = self.exponent < -EXPONENT_LIMIT
        radius = np.where(is_small, (np.abs(self.middle) + self.radius) * UP, self.radius)
        return Sensitivity(
            np.where(is_small, 0.0, self.middle),
            np.where(self.exponent > EXPONENT_LIMIT, np.nan, radius),
            np.clip(self.exponent, -EXPONENT_LIMIT, EXPONENT_LIMIT),
        )


OF_ITSELF = Sensitivity(np.ones(1), np.zeros(1), np.zeros(1, dtype=np.int32))
"""The sensitivity of the result to its own error."""
