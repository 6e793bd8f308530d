"""Functions that are a constant plus an odd function about the middle, as a sigmoid is.

For m >= n, adding a constant keeps the type. So the odd part alone is solved, with half as many
unknowns and none of the degenerate types that the sum has.
"""

from dataclasses import replace

from flint import arb

from cfgen.approx.fit import Fit
from cfgen.balls import ball, fraction, log2_size, power_of_two, precision, rational
from cfgen.choices import Measure
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape
from cfgen.problem.symmetry import PROBES
from cfgen.problem.target import Formula

_LEAST_N = 8  # a lower type is quick as it stands
_BITS = 192
_NOISE = power_of_two(-150)


def offset_of(problem: Problem, shape: Shape) -> Expr | None:
    """f at the middle, if f less that seems odd. A wrong guess changes nothing but the time."""
    tree = problem.f.tree
    if tree is None or problem.measure is Measure.RELATIVE or problem.zeros:
        return None
    if not (shape.is_plain and shape.m >= shape.n >= _LEAST_N):
        return None
    low, high = problem.interval.inner
    middle = (low + high) / 2
    offset = tree.substitute(number(middle))
    with precision(_BITS + problem.interval.narrowness):
        value = constant_ball(offset)
        if not (value > 0 or value < 0):
            return None
        for share in PROBES:
            step = ball((high - low) / 2) * arb(share)
            left, right = (problem.f.value(ball(middle) + side * step) for side in (-1, 1))
            if not abs(left + right - 2 * value) < (abs(left) + abs(right)) * _NOISE:
                return None
    return offset


def without_offset(problem: Problem, offset: Expr) -> Problem:
    assert problem.f.tree is not None
    odd_part = Formula(apply("-", problem.f.tree, offset))
    odd_part.text = problem.text
    return replace(problem, f=odd_part)


def with_offset(fit: Fit, problem: Problem, offset: Expr) -> Fit:
    """The fit of `problem`, from that of its odd part."""
    with precision(_BITS):
        extra = max(log2_size(constant_ball(offset) / fit.error), 0)
    with precision(fit.bits + extra):
        value = rational(fraction(constant_ball(offset)))
    numerator = fit.numerator + fit.denominator * value
    return replace(fit, problem=problem, numerator=numerator, bits=fit.bits + extra)
