"""Which floats a kernel for an interval serves."""

import math
from fractions import Fraction

from flint import arb

from cfgen.balls import NAN, ball, precision
from cfgen.errors import InputError
from cfgen.formats import Format
from cfgen.formats.small import Encoding
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.limits import limit
from cfgen.problem.problem import Problem
from cfgen.problem.taylor import taylor


def float_range(problem: Problem, dtype: Format, far: float | None = None) -> tuple[float, float]:
    """The first and last argument that a kernel serves.

    Users pass the number nearest to an endpoint, so that is included even if it lies just
    outside the interval, provided that f is analytic out to there. An infinite end stands for
    `far`: by default the last power of two, which leaves room to shift x.
    """
    ends = problem.interval.start, problem.interval.end
    low, high = (
        -inwards * (far or 2.0**dtype.max_exponent)
        if end is None
        else _served(problem, dtype, constant_value(end, inwards), inwards)
        for end, inwards in zip(ends, (1, -1), strict=True)
    )
    if not low < high:
        raise InputError(f"{problem.interval} holds fewer than two {dtype.name} numbers")
    return low, high


def served_range(interval: Interval, valid: tuple[float, float]) -> tuple[float, float]:
    """The arguments that an `--outside` guard passes on: `valid`, and all up to an infinite end."""
    low = -math.inf if interval.start is None else valid[0]
    high = math.inf if interval.end is None else valid[1]
    return low, high


def _served(problem: Problem, dtype: Format, end: Fraction, inwards: int) -> float:
    if abs(dtype.round(end)) > dtype.largest:
        raise InputError(f"{problem.interval} reaches beyond the range of {dtype.name}")
    nearest = float(dtype.round(end))
    if (Fraction(nearest) - end) * inwards >= 0:
        return nearest
    return nearest if _is_analytic_between(problem, end, nearest) else dtype.next(nearest, inwards)


def _is_analytic_between(problem: Problem, end: Fraction, nearest: float) -> bool:
    """Whether f is, and the weight has no zero there."""
    with precision(128):
        gap = ball(end).union(arb(nearest))
        f, *weight = (
            taylor(t.tree, gap, 2)[0] if t.tree else NAN for t in (problem.f, problem.weight) if t
        )
        return f.is_finite() and all(value > 0 or value < 0 for value in weight)


def small_range(problem: Problem, dtype: Encoding) -> tuple[float, float]:
    """The same as `float_range`. An end that the format cannot reach means its last number."""
    ends = problem.interval.start, problem.interval.end
    low, high = (
        _small_end(problem, dtype, end and constant_value(end, inwards), inwards)
        for end, inwards in zip(ends, (1, -1), strict=True)
    )
    if not low < high:
        first, last = dtype.ends
        raise InputError(
            f"{problem.interval} holds fewer than two {dtype} numbers, "
            f"which run from {first:.6g} to {last:.6g}"
        )
    return low, high


def _small_end(problem: Problem, dtype: Encoding, end: Fraction | None, inwards: int) -> float:
    first, last = dtype.ends[::inwards]
    if end is None or (Fraction(first) - end) * inwards > 0:
        return first
    if (end - Fraction(last)) * inwards > 0:
        return inwards * math.inf
    nearest = float(dtype.rounded(float(end))) + 0.0
    is_outside = (Fraction(nearest) - end) * inwards < 0
    with precision(128):
        is_infinite = problem.is_formula and not problem.f.value(arb(nearest)).is_finite()
    if is_infinite and not is_outside:
        is_infinite = not isinstance(limit(problem.f, Fraction(nearest), inwards), Fraction)
    if is_infinite or (is_outside and not _is_analytic_between(problem, end, nearest)):
        return dtype.next(nearest, inwards)
    return nearest
