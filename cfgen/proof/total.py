"""The error of code as it runs on each cell: that of exact arithmetic, and the roundings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.proof.arrays import Array, Floats, Mask, anywhere
from cfgen.proof.facts import may_overflow, ulp_exponent
from cfgen.proof.intervals import UP, Intervals, Sizes
from cfgen.proof.rounding import Rounding


class Errors(NamedTuple):
    """For each cell, an error in the problem's measure and in ulps."""

    error: Floats
    ulp: Floats

    def take(self, cells: Array | slice) -> "Errors":
        return Errors(self.error[cells], self.ulp[cells])

    def replaced(self, mask: Mask, value: float) -> "Errors":
        """With this value on the cells in the mask."""
        return Errors(np.where(mask, value, self.error), np.where(mask, value, self.ulp))

    @staticmethod
    def joined(groups: Sequence["Errors"]) -> "Errors":
        return Errors(
            np.concatenate([group.error for group in groups]),
            np.concatenate([group.ulp for group in groups]),
        )


class Truth(NamedTuple):
    """What the Taylor models say of each cell. A size is NaN if it is unknown."""

    error: Sizes
    """Of the branch in exact arithmetic."""
    f: Intervals
    f_least: Sizes
    weight_least: Sizes
    """Of the weight, which is f for the relative error."""
    over_f: Sizes
    over_weight: Sizes
    """The error divided by f and by the weight, which may be bounded where both vanish."""
    excess: Sizes | None
    """How far f may lie outside the caps, if there are any."""


class Units:
    """What an absolute error is divided by on each cell, given the sizes of f and the weight."""

    def __init__(self, f: Sizes, weight: Sizes, measure: Measure, dtype: Format) -> None:
        self.ulp_exponent = ulp_exponent(_clipped(f, dtype), dtype)
        self.divisor = None
        if measure is not Measure.ABSOLUTE:
            self.divisor = weight.larger(Sizes.of(2.0**dtype.min_exponent))
            if measure is Measure.RELATIVE:
                self.divisor = _clipped(self.divisor, dtype)

    def express(self, size: Sizes) -> Errors:
        """An absolute error in the problem's measure, and in ulps."""
        measured = size if self.divisor is None else size.over(self.divisor)
        return Errors(measured.in_units(0), size.in_units(self.ulp_exponent))


def _clipped(size: Sizes, dtype: Format) -> Sizes:
    """No more than the largest number of the format."""
    is_beyond = size.is_at_least(dtype.max_exponent + 1)
    return Sizes.of(dtype.largest).where(is_beyond, size) if anywhere(is_beyond) else size


def last_rounding_in_ulps(before: Floats, last: Floats) -> Floats:
    """What the last rounding adds to an error of `before` ulps, if it is at most `last` ulps.

    If the unrounded result is in f's binade or below, it adds half an ulp. If it is above, a
    power of two lies between them. Then rounding moves it by no more than `before`, and when
    that is under 1 ulp, moves it onto that power of two, which is closer to f.
    """
    return np.minimum(last, np.where(before < 1, 0.5, before))


def total_bounds(
    truth: Truth, rounding: Rounding, measure: Measure, dtype: Format, *, overflows: bool
) -> Errors:
    """Infinite where there is no bound. Unless `overflows`, an infinite result has none."""
    units = Units(truth.f_least, truth.weight_least, measure, dtype)
    ideal = _in_exact_arithmetic(truth, units, dtype)
    earlier = units.express(rounding.before_last)
    before = Errors((ideal.error + earlier.error) * UP, (ideal.ulp + earlier.ulp) * UP)

    last_error, last_ulp = units.express(_last_rounding(truth, rounding, dtype))
    if measure is Measure.RELATIVE:
        last_error = np.minimum(last_error, dtype.roundoff * (1 + before.error) * UP)
    last_ulp = last_rounding_in_ulps(before.ulp, last_ulp)
    total = Errors((before.error + last_error) * UP, (before.ulp + last_ulp) * UP)

    is_infinite = may_overflow(rounding.value, dtype)
    if overflows and anywhere(is_infinite):
        total = total.replaced(_both_overflow(truth, rounding.value, dtype), 0.0)
        is_infinite &= ~truth.f_least.is_at_least(dtype.max_exponent)
    if truth.excess is not None:
        capped = units.express(truth.excess)
        total = Errors(np.maximum(total.error, capped.error), np.maximum(total.ulp, capped.ulp))
    return Errors(
        np.where(is_infinite | np.isnan(total.error), np.inf, total.error),
        np.where(is_infinite | np.isnan(total.ulp), np.inf, total.ulp),
    )


def _in_exact_arithmetic(truth: Truth, units: Units, dtype: Format) -> Errors:
    """The better of two bounds: the error over the least divisor, and the quotient of their models.

    An ulp is more than f/2^digits. But where f overflows, it is not the divisor.
    """
    error, ulp = units.express(truth.error)
    is_in_range = ~truth.f.magnitude.is_at_least(dtype.max_exponent + 1)
    if units.divisor is not None:
        error = np.where(is_in_range, np.fmin(error, truth.over_weight.in_units(0)), error)
    ulp = np.where(is_in_range, np.fmin(ulp, truth.over_f.in_units(-dtype.digits)), ulp)
    return Errors(error, ulp)


def _last_rounding(truth: Truth, rounding: Rounding, dtype: Format) -> Sizes:
    """The value that is rounded last is near f, which may place it in a lower binade than its
    interval does.
    """
    reach = truth.f.magnitude.plus(truth.error).plus(rounding.before_last)
    half_ulp = ulp_exponent(reach, dtype) - 1
    is_lower = (half_ulp < rounding.last.exponent - 1) & (reach.fraction > 0)
    return Sizes.of(1.0, half_ulp).where(is_lower, rounding.last)


def _both_overflow(truth: Truth, result: Intervals, dtype: Format) -> Mask:
    """Where f and the result certainly overflow with the same sign, and so count as equal."""
    beyond = dtype.max_exponent + 1
    agree = (result.low > 0) == (truth.f.low > 0)
    return np.asarray(result.least.is_at_least(beyond) & truth.f.least.is_at_least(beyond) & agree)
