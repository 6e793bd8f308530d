"""Which floats a kernel for an interval serves."""

import math
from fractions import Fraction

from flint import arb

from cfgen.balls import NAN, ball, precision
from cfgen.errors import InputError
from cfgen.formats import Format
from cfgen.problem.interval import Interval, constant_value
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
    with precision(128):
        gap = ball(end).union(arb(nearest))
        f, *weight = (
            taylor(t.tree, gap, 2)[0] if t.tree else NAN for t in (problem.f, problem.weight) if t
        )
        is_served = f.is_finite() and all(value > 0 or value < 0 for value in weight)
    return nearest if is_served else dtype.next(nearest, inwards)
