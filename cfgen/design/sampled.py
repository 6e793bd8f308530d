"""Estimates in place of proved strips, for a function that cannot be enclosed."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np
from flint import arb, fmpq_poly

from cfgen.approx.curve import Curve
from cfgen.approx.extrema import subdivide
from cfgen.approx.fit import Fit
from cfgen.balls import ball, float_above, float_below, precision
from cfgen.polynomials import as_balls
from cfgen.proof.supnorm import Strips

_SAMPLES_PER_GAP = 16
_BETWEEN_SAMPLES = 1.005  # how much higher a smooth peak may be than its samples, at that density


def sampled_strips(
    fit: Fit, numerator: fmpq_poly, denominator: fmpq_poly, ends: Sequence[Fraction]
) -> Strips:
    """A strip between each two samples, with the worse of their values. The outer ones
    reach `ends`.
    """
    problem, rows = fit.problem, []
    with precision(fit.bits + (fit.m + fit.n) * (problem.interval.narrowness + 1)):
        curve = Curve(problem)
        p, q = as_balls(numerator // problem.factor), as_balls(denominator)
        marks = [ball(point).mid() for point in fit.landmarks]
        grid = subdivide(
            [*curve.fences, *(x for x in marks if curve.low < x < curve.high)], _SAMPLES_PER_GAP
        )
        samples = [(x, *curve.sample(x)) for x in grid]
        errors = [abs((value - p(x) / q(x)) / weight) for x, value, weight in samples]
        for ((a, f_a, w_a), (b, f_b, w_b)), (e_a, e_b) in zip(
            pairwise(samples), pairwise(errors), strict=True
        ):
            weight, f = abs(w_a.union(w_b)), f_a.union(f_b)
            error = float_above(arb.max(e_a, e_b) * _BETWEEN_SAMPLES)
            rows.append(
                (
                    float_below(a),
                    float_above(b),
                    error,
                    max(float_below(weight), 0),
                    float_above(weight),
                    float_below(f.abs_lower()),
                )
            )
        strips = Strips(*np.array(rows).T)
        strips.low[0] = min(strips.low[0], float_below(ball(ends[0])))
        strips.high[-1] = max(strips.high[-1], float_above(ball(ends[1])))
    return strips
