"""By how much a result moves with an error in one of the values that it is computed from.

A sensitivity is a sum of products of slopes. Only its size matters in the end, and a product of
balls has the same size as one of intervals, at a fifth of the cost.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import reduce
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
_NONE = OF_ITSELF._replace(middle=np.zeros(1))


Terms = frozenset[tuple[int, int]]
"""A sensitivity as a sum: the numbers of some of a ledger's products, each with a multiplier."""


def added(sums: Iterable[Terms]) -> Terms:
    total: Counter[int] = Counter()
    for terms in sums:
        total.update(dict(terms))
    return frozenset((product, count) for product, count in total.items() if count)


def _negated(terms: Terms) -> Terms:
    return frozenset((product, -count) for product, count in terms)


class Ledger:
    """Keeps sensitivities as sums of named products, so that equal ones cancel exactly.

    In balls they would leave twice their radius. The two parts of a pair have equal ones.
    """

    OF_RESULT: Terms = frozenset([(0, 1)])

    def __init__(self) -> None:
        self._products = [OF_ITSELF]
        self._numbers: dict[tuple[Terms, Hashable], int] = {}
        self._values: dict[Terms, Sensitivity] = {}

    def times(self, terms: Terms, slope: Intervals, name: Hashable) -> Terms:
        """Slopes with the same name must be the same number, at each argument."""
        if slope is ONE or not terms:
            return terms
        if slope is MINUS_ONE:
            return _negated(terms)
        sign = 1 if min(terms)[1] > 0 else -1
        key = terms if sign > 0 else _negated(terms), name
        if key not in self._numbers:
            self._numbers[key] = len(self._products)
            self._products.append(self.value(key[0]).times(slope))
        return frozenset([(self._numbers[key], sign)])

    def value(self, terms: Terms) -> Sensitivity:
        if not terms:
            return _NONE
        if terms not in self._values:
            parts = [self._products[k].times(_whole(count)) for k, count in sorted(terms)]
            self._values[terms] = reduce(Sensitivity.plus, parts)
        return self._values[terms]


def _whole(count: int) -> Intervals:
    """The allowance in `Sensitivity.times` covers the rounding of a long one."""
    if abs(count) == 1:
        return ONE if count > 0 else MINUS_ONE
    fraction = np.array([count / (1 << count.bit_length())])
    return Intervals.of(fraction, fraction, count.bit_length())
