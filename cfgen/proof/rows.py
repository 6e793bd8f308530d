"""Taylor models in double precision, and their ranges on many cells at once."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from cfgen.balls import log2_size, power_of_two
from cfgen.proof import intervals
from cfgen.proof.arrays import Array, Exponents, Floats, anywhere
from cfgen.proof.intervals import EXPONENT_LIMIT, UP, ZERO_EXPONENT, Intervals, Sizes

MAX_TERMS = 33

ROUNDING = 2.0**-45
"""Of the sum of the moduli of a model's terms: what enclosing it in doubles may lose.

A shifted coefficient is a sum of at most 33 products of at most 34 factors, and its share of the
range is another. With the conversion to doubles, that is under 2^8 roundings.
"""

_ROUNDING_OF_TERM = 2.0**-49  # a term of `combination` meets under 16 roundings
_UNDERFLOW = 2.0**-800  # covers 2^-1000 for each term, times the factors that follow it
_LEAST_MIDDLE = 2.0**-600  # of a cell in s; dividing by it cannot overflow
_MAX_EXPONENT = 1 << 20  # of a model; well within EXPONENT_LIMIT
_ANY_S = arb(0, 1)


class Row(NamedTuple):
    """2^exponent * s^lowest * (the sum of (middle[k] +- radius[k]) s^k), with |middle| <= 1."""

    middle: list[float]
    radius: list[float]
    exponent: int
    lowest: int


UNKNOWN = Row([math.nan], [math.nan], 0, 0)
UNIT = Row([1.0], [0.0], 0, 0)


def row_of(model: arb_poly) -> Row:
    """For a model of at most MAX_TERMS terms."""
    size = model(_ANY_S).abs_upper()
    if size.is_zero():
        return Row([0.0], [0.0], ZERO_EXPONENT, 0)
    if not size.is_finite():
        return UNKNOWN
    exponent = max(log2_size(size), -_MAX_EXPONENT)
    if exponent >= _MAX_EXPONENT:
        return UNKNOWN
    terms = (model * power_of_two(-exponent)).coeffs()
    lowest = 0
    while terms[lowest].is_zero():
        lowest += 1
    terms = terms[lowest:]
    return Row(list(map(float, terms)), list(map(float, map(arb.rad, terms))), exponent, lowest)


class Rows(NamedTuple):
    """Many models. `middle` and `radius` are indexed by the power of s, and then by the model.

    The radii include the roundings of `Places.enclose`.
    """

    middle: Floats
    radius: Floats
    exponent: Exponents
    lowest: Array

    @staticmethod
    def of(rows: Sequence[Row]) -> "Rows":
        terms = max(len(row.middle) for row in rows)
        middle = np.array([_padded(row.middle, 0, terms) for row in rows]).T
        radius = np.array([_padded(row.radius, 0, terms) for row in rows]).T
        exponent = np.array([row.exponent for row in rows], dtype=np.int32)
        return _with_roundings(middle, radius, exponent, np.array([row.lowest for row in rows]))

    def take(self, models: Array) -> "Rows":
        middle, radius = self.middle.take(models, axis=1), self.radius.take(models, axis=1)
        return Rows(middle, radius, self.exponent[models], self.lowest[models])

    @staticmethod
    def joined(groups: Sequence["Rows"]) -> "Rows":
        exponent = np.concatenate([group.exponent for group in groups])
        shape = max(len(group.middle) for group in groups), len(exponent)
        middle, radius = np.zeros(shape), np.zeros(shape)
        start = 0
        for group in groups:
            terms, count = group.middle.shape
            middle[:terms, start : start + count] = group.middle
            radius[:terms, start : start + count] = group.radius
            start += count
        return Rows(middle, radius, exponent, np.concatenate([group.lowest for group in groups]))


def _padded(numbers: list[float], before: int, length: int) -> list[float]:
    """With so many zeros before them, and enough after them to have this length."""
    return [0.0] * before + numbers + [0.0] * (length - before - len(numbers))


def _with_roundings(middle: Floats, radius: Floats, exponent: Exponents, lowest: Array) -> Rows:
    radius = (radius + np.abs(middle) * ROUNDING) * UP
    radius[0] += np.where(exponent > ZERO_EXPONENT, _UNDERFLOW, 0.0)
    return Rows(np.ascontiguousarray(middle), np.ascontiguousarray(radius), exponent, lowest)


def combination(*terms: tuple[Intervals, Row]) -> Rows:
    """For each entry of the intervals, the sum of up to three models times their intervals."""
    length = max(row.lowest + len(row.middle) for _, row in terms)
    exponent = np.max([factor.exponent + row.exponent for factor, row in terms], axis=0)
    exponent = np.where(exponent < -2 * EXPONENT_LIMIT, ZERO_EXPONENT, exponent)  # all terms are 0
    middle, radius = np.zeros((length, len(exponent))), np.zeros((length, len(exponent)))
    for factor, row in terms:
        if row.exponent == ZERO_EXPONENT:
            continue
        low, high = factor.in_units(exponent - row.exponent)
        size = np.maximum(-low, high)
        middles = np.array(_padded(row.middle, row.lowest, length))
        middle += np.outer(middles, (low + high) / 2)
        radius += np.outer(np.abs(middles), (high - low) / 2 + size * _ROUNDING_OF_TERM)
        radius += np.outer(_padded(row.radius, row.lowest, length), size)
    return _with_roundings(middle, radius, exponent, np.zeros(len(exponent), dtype=int))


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
    """Entry (j, k) is C(k, j)."""
    return np.array([[float(math.comb(k, j)) for k in range(terms)] for j in range(terms)])


def _powers(base: Floats, terms: int) -> Floats:
    """Entry k is base^k. Each step doubles the number of entries that are known."""
    powers = np.empty((terms, len(base)))
    powers[0] = 1.0
    known = 1
    while known < terms:
        count = min(known, terms - known)
        np.multiply(powers[:count], powers[known - 1] * base, out=powers[known : known + count])
        known += count
    return powers


def _dot(a: Floats, b: Floats) -> Floats:
    """For each cell, the sum over the terms that `a` has."""
    total: Floats = np.einsum("kc,kc->c", a, b[: len(a)])
    return total


class Places:
    """Ranges of s, within about [-1, 1], on which to enclose models.

    With s = m + w*u and |u| <= 1, the coefficient of u^j is (w/m)^j times the sum of
    C(k, j) c_k m^k, which one matrix product gives for all cells. An odd power of u lies within
    0 +- 1, and an even one within 1/2 +- 1/2.
    """

    def __init__(self, s: Intervals, terms: int) -> None:
        self.s = s
        low, high = s.in_units(0)
        middle = low / 2 + high / 2
        least = (high - low) / 8 + _LEAST_MIDDLE  # so that w/m is at most 6
        middle = np.where(np.abs(middle) < least, least, middle)
        width = np.maximum(high - middle, middle - low) * UP + intervals.TINY
        self.middles = _powers(middle, terms)
        self.reaches = _powers(np.abs(middle) + width, terms)
        self.ratios = _powers(width / np.abs(middle), terms)
        self.ratios[2::2] /= 2

    def enclose(self, rows: Rows) -> Enclosure:
        """Of one model for each cell."""
        terms = len(rows.middle)
        shifted = _binomials(terms) @ (rows.middle * self.middles[:terms])
        centre = _dot(shifted[::2], self.ratios[::2])
        slack = _dot(rows.radius, self.reaches)
        reach = _dot(np.abs(shifted[1:]), self.ratios[1:]) + slack
        reduced = Intervals.of(centre - reach, centre + reach, rows.exponent)
        found = Enclosure(reduced, reduced, rows.lowest, Sizes.of(slack, rows.exponent))
        if not anywhere(rows.lowest):
            return found
        factor = intervals.power(self.s, rows.lowest)
        value = intervals.multiply(reduced, factor)
        return found._replace(value=value, slack=found.slack.times(factor.magnitude))

    def quotient(self, top: Enclosure, bottom: Enclosure) -> Sizes:
        """A bound on |top/bottom| with the common power of s cancelled; NaN if there is none."""
        size = top.reduced.magnitude.over(bottom.reduced.least)
        extra = top.lowest - bottom.lowest
        if not anywhere(extra):
            return size
        size = size.times(intervals.power(self.s, np.maximum(extra, 0)).magnitude)
        return Sizes(np.where(extra >= 0, size.fraction, np.nan), size.exponent)
