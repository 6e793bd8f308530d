"""Taylor models in double precision, and their ranges on many cells at once."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from cfgen.balls import log2_size, power_of_two
from cfgen.problem.evaluate import Floats
from cfgen.proof import intervals
from cfgen.proof.intervals import UP, Intervals, Sizes
from cfgen.proof.patterns import Array

MAX_TERMS = 33

# A shifted coefficient is a sum of at most 33 products of at most 34 factors, and its share of the
# range is another. With the conversion to doubles, that is under 2^8 roundings.
_ROUNDING = 2.0**-45
_UNDERFLOW = 2.0**-800  # covers 2^-1074 for each term, times the factors that follow it
_LEAST_MIDDLE = 2.0**-600
_MAX_EXPONENT = 1 << 20


class Row(NamedTuple):
    """2^exponent * s^lowest * (the sum of (middle[k] +- radius[k]) s^k), with |middle| <= 1."""

    middle: list[float]
    radius: list[float]
    exponent: int
    lowest: int


UNKNOWN = Row([math.nan], [math.nan], 0, 0)


def row_of(model: arb_poly) -> Row:
    """For a model of at most MAX_TERMS terms."""
    size = model(arb(0, 1)).abs_upper()
    if size.is_zero():
        return Row([0.0], [0.0], intervals.NOTHING, 0)
    exponent = max(log2_size(size), -_MAX_EXPONENT) if size.is_finite() else _MAX_EXPONENT
    if exponent >= _MAX_EXPONENT:
        return UNKNOWN
    terms = (model * power_of_two(-exponent)).coeffs()
    lowest = next(k for k, term in enumerate(terms) if not term.is_zero())
    terms = terms[lowest:]
    return Row(list(map(float, terms)), [float(term.rad()) for term in terms], exponent, lowest)


class Table(NamedTuple):
    """Rows as arrays. The radii include the roundings of `enclose`."""

    middle: Floats
    radius: Floats
    exponent: Array
    lowest: Array

    @staticmethod
    def of(rows: Sequence[Row]) -> "Table":
        middle = np.zeros((len(rows), max(len(row.middle) for row in rows)))
        radius = np.zeros_like(middle)
        for k, row in enumerate(rows):
            middle[k, : len(row.middle)] = row.middle
            radius[k, : len(row.radius)] = row.radius
        exponent = np.array([row.exponent for row in rows], dtype=np.int32)
        radius = (radius + np.abs(middle) * _ROUNDING) * UP
        radius[:, 0] += _UNDERFLOW * (exponent > intervals.NOTHING)
        return Table(middle, radius, exponent, np.array([row.lowest for row in rows]))

    def extended(self, other: "Table") -> "Table":
        width = max(self.middle.shape[1], other.middle.shape[1])

        def joined(a: Array, b: Array) -> Array:
            if a.ndim == 2:
                a = np.pad(a, [(0, 0), (0, width - a.shape[1])])
                b = np.pad(b, [(0, 0), (0, width - b.shape[1])])
            return np.concatenate([a, b])

        return Table(*(joined(a, b) for a, b in zip(self, other, strict=True)))


class Enclosure(NamedTuple):
    """A model's values on each cell."""

    value: Intervals
    reduced: Intervals
    """Divided by s^lowest."""
    lowest: Array
    slack: Sizes
    """How much of the value's width a sharper model could remove."""


@cache
def _binomials(terms: int) -> Floats:
    return np.array([[float(math.comb(k, j)) for j in range(terms)] for k in range(terms)])


def _powers(base: Floats, terms: int) -> Floats:
    powers = np.empty((terms, len(base)))
    powers[0] = 1.0
    for k in range(1, terms):
        np.multiply(powers[k - 1], base, out=powers[k])
    return powers.T


class Places:
    """Ranges of s, within about [-1, 1], on which to enclose models.

    With s = m + w*u and |u| <= 1, the coefficient of u^j is (w/m)^j times the sum of
    C(k, j) c_k m^k, which one matrix product gives for all cells.
    """

    def __init__(self, s: Intervals, terms: int) -> None:
        self.s = s
        low, high = s.in_units(0)
        middle = low / 2 + high / 2
        least = (high - low) / 8 + _LEAST_MIDDLE  # so that w/m is at most 6
        middle = np.where(np.abs(middle) < least, least, middle)
        width = np.maximum(high - middle, middle - low) * UP + intervals.TINY
        self.middles = _powers(middle, terms)
        self.ratios = _powers(width / np.abs(middle), terms)
        self.reaches = _powers(np.abs(middle) + width, terms)

    def enclose(self, table: Table, rows: Array) -> Enclosure:
        terms = table.middle.shape[1]
        shifted = (table.middle[rows] * self.middles[:, :terms]) @ _binomials(terms)
        spread = np.einsum("ij,ij->i", np.abs(shifted[:, 1:]), self.ratios[:, 1:terms])
        slack = np.einsum("ij,ij->i", table.radius[rows], self.reaches[:, :terms])
        exponent, lowest = table.exponent[rows], table.lowest[rows]
        reach = spread + slack
        reduced = Intervals.of(shifted[:, 0] - reach, shifted[:, 0] + reach, exponent)
        if not lowest.any():
            return Enclosure(reduced, reduced, lowest, Sizes.of(slack, exponent))
        factor = intervals.power(self.s, lowest)
        value = intervals.multiply(reduced, factor)
        return Enclosure(value, reduced, lowest, Sizes.of(slack, exponent).times(factor.magnitude))

    def quotient(self, top: Enclosure, bottom: Enclosure) -> Sizes:
        """A bound on |top/bottom| with the common power of s cancelled; NaN if there is none."""
        size = top.reduced.magnitude.over(bottom.reduced.least)
        extra = top.lowest - bottom.lowest
        if extra.any():
            size = size.times(intervals.power(self.s, np.maximum(extra, 0)).magnitude)
        return Sizes(np.where(extra >= 0, size.fraction, np.nan), size.exponent)
