"""Enclosures of f at single arguments, and the errors of results against them."""

import copy
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import ball, float_above, float_below, precision
from cfgen.formats.small import Doubles, Encoding, Fixed
from cfgen.problem.exact import exact_value
from cfgen.problem.problem import Problem
from cfgen.problem.target import Target
from cfgen.program.accuracy import Sample
from cfgen.program.interpreter import two_sum
from cfgen.proof.arrays import Array
from cfgen.proof.models import Cell
from cfgen.proof.target import Enclosures

_BITS = 96
_GOOD_BITS = 60  # a ball with so many lies within two doubles of its rounded midpoint
_TIE_BITS = (160, 640, 2560)  # x/2 + x^2 at the least bfloat16 is told from a tie by the second


class Errors(NamedTuple):
    """For each argument."""

    error: Doubles
    """In the problem's measure."""
    ulp: Doubles


class Truth:
    """f lies from `low` to `high` at each x. Both are NaN where it cannot be enclosed.

    For a Python function they are only its values.
    """

    def __init__(self, problem: Problem, result: Encoding, x: Doubles) -> None:
        self.problem, self.result, self.x = problem, result, x
        self._enclosures = Enclosures(problem)
        self.low, self.high = self._enclosed(problem.f)
        self._keep_within_range()
        self._part_from_ties()
        self._weight: tuple[Doubles, Doubles] | None = None
        if problem.weight not in (None, problem.f):
            assert problem.weight is not None
            self._weight = self._enclosed(problem.weight)

    def take(self, rows: Array) -> "Truth":
        """The same at some of the arguments."""
        part = copy.copy(self)
        part.x, part.low, part.high = self.x[rows], self.low[rows], self.high[rows]
        part._weight = self._weight and (self._weight[0][rows], self._weight[1][rows])
        return part

    def _value(self, target: Target, x: float) -> arb:
        if target.tree is None:
            return self.problem.at(target, arb(x))
        return self._enclosures.value(target, arb(x))

    def _enclosed(self, target: Target) -> tuple[Doubles, Doubles]:
        with precision(_BITS):
            values = [self._value(target, x) for x in self.x.tolist()]
            low = high = np.array([float(value) for value in values])
            with np.errstate(all="ignore"):
                for _ in range(2):
                    low, high = np.nextafter(low, -np.inf), np.nextafter(high, np.inf)
            for k, value in enumerate(values):
                if value.rel_accuracy_bits() < _GOOD_BITS or value.is_exact():
                    low[k], high[k] = _ends(value)
        return low, high

    def _keep_within_range(self) -> None:
        """That tells at once on which side of 1 a sigmoid is, however close it comes."""
        if self.problem.f.tree is not None and len(self.x):
            with precision(_BITS):
                cell = Cell.between(arb(self.x.min()), arb(self.x.max()))
                found = self._enclosures.range(self.problem.f, cell)
                self.low = np.maximum(self.low, float_below(found.low))
                self.high = np.minimum(self.high, float_above(found.high))

    def _part_from_ties(self) -> None:
        """Narrow each enclosure that holds a tie. In fixed point the format's own numbers count."""
        tree, step = self.problem.f.tree, self.result.ulp(self.low)
        with np.errstate(all="ignore"):
            halves = np.rint(2 * self.low / step)
            points = halves * step / 2
            is_open = (self.low < points) & (points < self.high)
            is_open &= (np.abs(points) <= self.result.limits[1] + step) & (
                (halves % 2 == 1) | isinstance(self.result, Fixed)
            )
        for k in np.flatnonzero(is_open).tolist() if tree else ():
            for bits in _TIE_BITS:
                with precision(bits):
                    low, high = _ends(self._value(self.problem.f, self.x[k]))
                    if bits == _TIE_BITS[0] and low < points[k] < high and tree:
                        exact = exact_value(tree, Fraction(self.x[k]))
                        low, high = (low, high) if exact is None else _ends(ball(exact))
                self.low[k], self.high[k] = np.fmax(self.low[k], low), np.fmin(self.high[k], high)
                if not low < points[k] < high:
                    break

    def clipped(self, *, overflows: bool) -> tuple[Doubles, Doubles]:
        """With `overflows`, a value beyond the result's range counts as its limit."""
        if not overflows:
            return self.low, self.high
        return np.clip(self.low, *self.result.limits), np.clip(self.high, *self.result.limits)

    def divisors(self, *, overflows: bool) -> tuple[Doubles, Doubles]:
        """The least and the greatest number that the problem's measure may divide by."""
        if self.problem.weight is None:
            return np.ones_like(self.x), np.ones_like(self.x)
        least, greatest = _sizes(*(self._weight or self.clipped(overflows=overflows)))
        floor = self.result.least_divisor
        return np.fmax(least, floor), np.fmax(greatest, floor)

    def bounds(self, least: Doubles, greatest: Doubles, *, overflows: bool) -> Errors:
        """No result from `least` to `greatest` errs by more. Infinite where that is not known."""
        low, high = self.clipped(overflows=overflows)
        with np.errstate(all="ignore"):
            above = outward_difference(self._counted(greatest, low, high, overflows=overflows), low)
            below = outward_difference(high, self._counted(least, low, high, overflows=overflows))
            miss = np.maximum(np.abs(above), np.abs(below))
            miss = np.where(np.isnan(miss), np.inf, miss)
            error = miss / self.divisors(overflows=overflows)[0]
            if self.problem.weight is not None:
                error = np.where(miss == 0, 0.0, np.nextafter(error, np.inf))
            return Errors(error, miss / self.result.ulp(np.nan_to_num(_sizes(low, high)[0])))

    def errors(self, y: Doubles, *, overflows: bool) -> Errors:
        """What the results certainly err by. The enclosure's own width is no error of theirs."""
        low, high = self.clipped(overflows=overflows)
        with np.errstate(all="ignore"):
            y = self._counted(y, low, high, overflows=overflows)
            miss = np.where(np.isfinite(y), np.maximum(np.maximum(y - high, low - y), 0), np.inf)
            miss = np.where(np.isnan(miss), np.inf, miss)
            divisor = np.minimum(self.divisors(overflows=overflows)[1], np.finfo(float).max)
            return Errors(
                miss / divisor, miss / self.result.ulp(np.nan_to_num(_sizes(low, high)[1]))
            )

    def worst(self, y: Doubles, *, overflows: bool) -> tuple[Sample, Sample]:
        """The samples with the largest error, and with the most ulps."""
        errors = self.errors(y, overflows=overflows)
        first, second = (self.sample(int(np.argmax(each)), y, errors) for each in errors)
        return first, second

    def sample(self, k: int, y: Doubles, errors: Errors) -> Sample:
        with precision(_BITS):
            expected = self._value(self.problem.f, float(self.x[k]))
        return Sample(float(self.x[k]), float(y[k]), expected, *(float(each[k]) for each in errors))

    def _counted(self, y: Doubles, low: Doubles, high: Doubles, *, overflows: bool) -> Doubles:
        """An infinity counts as the limit, if f is in the last binade or beyond."""
        limit = self.result.limits[1]
        is_near = np.isinf(y) & (2 * _sizes(low, high)[0] >= limit) & overflows
        return np.where(is_near, np.copysign(limit, y), y)


def _ends(value: arb) -> tuple[float, float]:
    return (float_below(value), float_above(value)) if value.is_finite() else (math.nan, math.nan)


def _sizes(low: Doubles, high: Doubles) -> tuple[Doubles, Doubles]:
    """The least and the greatest modulus in each interval."""
    return np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)


def outward_difference(a: Doubles | float, b: Doubles) -> Doubles:
    """a - b, rounded away from 0."""
    total, lost = two_sum(np.asarray(a, dtype=float), -b)
    return np.where(lost * np.sign(total) > 0, np.nextafter(total, total * np.inf), total)
