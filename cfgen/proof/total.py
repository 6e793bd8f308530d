"""The error of code as it runs on each cell: that of exact arithmetic, and the roundings."""

from typing import NamedTuple

import numpy as np

from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.problem.evaluate import Floats
from cfgen.proof.facts import may_overflow, ulp_exponent
from cfgen.proof.intervals import UP, Intervals, Mask, Sizes
from cfgen.proof.rounding import Rounding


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
    excess: Sizes
    """How far f may lie outside the caps."""


def in_units(size: Sizes, truth: Truth, measure: Measure, dtype: Format) -> Floats:
    """An absolute error in the problem's measure, and in ulps: two rows."""
    ulps = size.in_units(ulp_exponent(_clipped(truth.f_least, dtype), dtype))
    if measure is Measure.ABSOLUTE:
        return np.array([size.in_units(0), ulps])
    weight = truth.weight_least.larger(Sizes.of(2.0**dtype.min_exponent))
    weight = _clipped(weight, dtype) if measure is Measure.RELATIVE else weight
    return np.array([size.over(weight).in_units(0), ulps])


def _clipped(size: Sizes, dtype: Format) -> Sizes:
    """No more than the largest number of the format."""
    return Sizes.of(dtype.largest).where(size.is_at_least(dtype.max_exponent + 1), size)


def last_rounding_in_ulps(before: Floats, last: Floats) -> Floats:
    """What the last rounding adds to an error of `before` ulps, if it is at most `last` ulps.

    If the unrounded result is in f's binade or below, it adds half an ulp. If it is above, a
    power of two lies between them. Then rounding moves it by no more than `before`, and when
    that is under 1 ulp, moves it onto that power of two, which is closer to f.
    """
    return np.minimum(last, np.where(before < 1, 0.5, before))


def total_bounds(
    truth: Truth, rounding: Rounding, measure: Measure, dtype: Format, *, overflows: bool
) -> Floats:
    """Two rows: the error in the problem's measure, and in ulps. Infinite where there is no bound.

    Unless `overflows`, an infinite result is an infinite error.
    """
    ideal = in_units(truth.error, truth, measure, dtype)
    is_in_range = ~truth.f.magnitude.is_at_least(
        dtype.max_exponent + 1
    )  # else f is not the divisor
    if measure is not Measure.ABSOLUTE:
        ideal[0] = np.fmin(ideal[0], np.where(is_in_range, truth.over_weight.in_units(0), np.nan))
    ideal[1] = np.fmin(
        ideal[1], np.where(is_in_range, truth.over_f.in_units(-dtype.digits), np.nan)
    )
    before = (ideal + in_units(rounding.before_last, truth, measure, dtype)) * UP
    last = in_units(_last_rounding(truth, rounding, dtype), truth, measure, dtype)
    if measure is Measure.RELATIVE:
        last[0] = np.minimum(last[0], dtype.roundoff * (1 + before[0]) * UP)
    last[1] = last_rounding_in_ulps(before[1], last[1])
    bounds = (before + last) * UP

    is_infinite = may_overflow(rounding.value, dtype)
    if overflows:
        bounds = np.where(_both_overflow(truth, rounding.value, dtype), 0.0, bounds)
        is_infinite = is_infinite & ~truth.f_least.is_at_least(dtype.max_exponent)
    bounds = np.maximum(bounds, in_units(truth.excess, truth, measure, dtype))
    return np.where(is_infinite | np.isnan(bounds), np.inf, bounds)


def _last_rounding(truth: Truth, rounding: Rounding, dtype: Format) -> Sizes:
    """The value that is rounded last is near f, which may place it in a lower binade than its
    interval does.
    """
    reach = truth.f.magnitude.plus(truth.error).plus(rounding.before_last)
    half_ulp = ulp_exponent(reach, dtype) - 1
    is_lower = (half_ulp < rounding.last.exponent - 1) & (reach.fraction > 0)
    return Sizes.of(1.0, half_ulp).where(is_lower, rounding.last)


def _both_overflow(truth: Truth, result: Intervals, dtype: Format) -> Mask:
    beyond = dtype.max_exponent + 1
    agree = (result.low > 0) == (truth.f.low > 0)
    return np.asarray(result.least.is_at_least(beyond) & truth.f.least.is_at_least(beyond) & agree)
