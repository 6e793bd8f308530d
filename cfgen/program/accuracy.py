"""The error that computed results show against a high-precision reference."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from cfgen.balls import NAN, ONE, log2_size, power_of_two, precision
from cfgen.errors import InputError
from cfgen.formats import Format
from cfgen.problem.limits import limit
from cfgen.problem.problem import Problem
from cfgen.problem.tabulated import Tabulated
from cfgen.problem.target import Target
from cfgen.program.interpreter import Array

REFERENCE_BITS = 128
_SIDE_BITS = (400, 1200, 2400)  # enough for 1 - x^2 at the least double
_GOOD_BITS = 47  # beyond the dtype's: a reference with fewer is computed again
_FAIR_BITS = 10  # and in the end it must tell a thousandth of an ulp
_SETTLED = 2.0**-8  # if the first bits outlast cancellation, doubling adds a hundred good ones
_RESOLVING_BITS = (REFERENCE_BITS, 1024, 8192)  # `Formula.value` goes up to eight times each
_SLOW_LIMIT = 2.0**-30  # a limit such as that of x^(1/8)*log(x) never gets as close as an ulp of 0


class Sample(NamedTuple):
    """One input, and how wrong the result for it is."""

    x: complex
    obtained: complex
    expected: arb | acb
    error: float
    """In the problem's measure."""
    ulp: float


class TrueValue(NamedTuple):
    x: float
    value: arb
    weight: arb


class Measurement(NamedTuple):
    worst: Sample
    worst_ulp: Sample
    samples: int

    @staticmethod
    def of(samples: Sequence[Sample]) -> "Measurement":
        return Measurement(
            max(samples, key=lambda s: s.error), max(samples, key=lambda s: s.ulp), len(samples)
        )


class Reference:
    """The true values at a list of inputs, to compare any number of result lists with.

    Below the normal range a weight counts as the least normal number. Beyond the largest
    number, values and infinite results alike count as the power of two that comes next.
    """

    def __init__(self, problem: Problem, dtype: Format, inputs: Array) -> None:
        self.problem, self.dtype, self.inputs = problem, dtype, inputs
        self.ceiling = power_of_two(dtype.max_exponent + 1)
        normal = power_of_two(dtype.min_exponent)
        self.rows = []
        with precision(REFERENCE_BITS):
            for point in inputs.tolist():
                x = arb(point)
                if not point and problem.has_pole_at_zero:
                    value = arb(float(limit(problem.f, Fraction(0), int(math.copysign(1, point)))))
                else:
                    value = resolved(problem, problem.f, x, dtype)
                if not abs(value.mid()) < self.ceiling:
                    value = self.ceiling * value.mid().sgn()
                weight = ONE
                if problem.weight is not None:
                    weight = value
                    if problem.weight is not problem.f:
                        weight = resolved(problem, problem.weight, x, dtype)
                    weight = max(abs(weight).mid(), normal)
                self.rows.append(TrueValue(point, value, weight))

    def samples(self, results: Array) -> list[Sample]:
        """NaN has an infinite error, and so has an infinity, unless f is in the last binade."""
        found = []
        with precision(REFERENCE_BITS):
            for (x, value, weight), y in zip(self.rows, results.tolist(), strict=True):
                if math.isnan(y) or (math.isinf(y) and not 2 * abs(value) >= self.ceiling):
                    found.append(Sample(x, y, value, math.inf, math.inf))
                    continue
                miss = abs(
                    value - (self.ceiling * math.copysign(1, y) if math.isinf(y) else arb(y))
                ).abs_lower()  # the reference's own uncertainty is no error of the code
                ulps = 0.0 if miss.is_zero() else float(miss / self.ulp(x, value))
                found.append(Sample(x, y, value, float(miss / weight), ulps))
        return found

    def ulp(self, x: float, value: arb) -> arb:
        """Where f is all but a power of two, more bits tell which side; failing that, the lower."""
        size, dtype = log2_size(value), self.dtype
        least = log2_size(value.abs_lower())
        is_open = least < log2_size(value.abs_upper())
        for bits in _SIDE_BITS if is_open and self.problem.f.tree else ():
            with precision(bits):
                value = self.problem.f.value(arb(x))
                if not value.is_finite():
                    value = self.problem.at(self.problem.f, arb(x))
                size = max(log2_size(value.abs_lower()), least)
                if log2_size(value.abs_upper()) == size:
                    break
        return power_of_two(
            max(min(size, dtype.max_exponent + 1) - dtype.digits, dtype.tiniest_exponent)
        )


def resolved(problem: Problem, target: Target, x: arb, dtype: Format) -> arb:
    """f or the weight at x, with more bits while its formula cancels.

    What is left unknown stays in the radius. Raises InputError if that could hide an error.
    """
    if isinstance(target, Tabulated):  # its pieces are for the search
        own = target.confirmed(x)
        if own is not None and _is_resolved(own, dtype, _FAIR_BITS):
            return own
        target = target.target
    if target.in_double:
        return problem.at(target, x)
    return _with_enough_bits(problem, target, x, dtype)


def _with_enough_bits(problem: Problem, target: Target, x: arb, dtype: Format) -> arb:
    for bits in _RESOLVING_BITS:
        value = _enclosure(target, x, bits)
        if _is_resolved(value, dtype):
            return value
    if not value.is_finite():  # x is a point such as 0/0, and not merely close to one
        for bits in _RESOLVING_BITS[:-1]:
            value = _limit(problem, target, x, bits)
            if _is_resolved(value, dtype):
                break
        if value.is_finite() and value.contains(0) and value.rad() < _SLOW_LIMIT:
            return value
    if not _is_resolved(value, dtype, _FAIR_BITS):
        if value.is_finite() and target.refine():
            return _with_enough_bits(problem, target, x, dtype)
        raise _unresolved(target, float(x))
    return value


def _unresolved(target: Target, x: float) -> InputError:
    if target.tree and any(abs(limit(target, Fraction(x), side)) == math.inf for side in (-1, 1)):
        return InputError(f"{target.text} has a pole at {x!r}; choose an interval that avoids it")
    return InputError(
        f"{target.text} cannot be evaluated accurately at {x!r}, "
        "since too much cancels; rewrite the expression"
    )


def _is_resolved(value: arb, dtype: Format, spare_bits: int = _GOOD_BITS) -> bool:
    """Whether the ball is narrower than an ulp by `spare_bits`, or is sure to overflow."""
    return (
        value.rel_accuracy_bits() > dtype.digits + spare_bits
        or value.rad() < power_of_two(dtype.tiniest_exponent - spare_bits)
        or value.abs_lower() > power_of_two(dtype.max_exponent + 1)
    ) and value.is_finite()


def _enclosure(target: Target, x: arb, bits: int) -> arb:
    """A Python function gives no radius, so it is evaluated again with twice the bits."""
    with precision(bits):
        value = target.value(x)
    if target.tree is not None:
        return value
    with precision(2 * bits):
        finer = target.value(x)
        if finer.is_zero() and not x.is_zero() and bits == REFERENCE_BITS:
            return NAN  # all its bits may have cancelled
        change = (finer - value).abs_upper()
        if change < abs(finer) * _SETTLED:
            return finer
        return finer + arb(0, change)


def _limit(problem: Problem, target: Target, x: arb, bits: int) -> arb:
    """The value very close to x. How far it is from a less close one counts as its radius."""
    with precision(bits):
        close = problem.at(target, x)
    with precision(2 * bits):
        closer = problem.at(target, x)
        return closer + arb(0, (closer - close).abs_upper())
