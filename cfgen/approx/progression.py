"""Polynomials whose free powers are evenly spaced, so that they need no powers to be solved for."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from cfgen.polynomials import value_at
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Pairs, Shape


@dataclass(frozen=True)
class Progression:
    """The polynomials fixed(x) + y^lead S(y^stride), for y = x - centre and any S of `count` terms.

    Two of them differ in sign only as two polynomials S do, so the best one's error alternates.
    """

    count: int
    lead: int = 0
    stride: int = 1
    centre: Fraction = Fraction(0)
    fixed: Pairs = ()
    exact: tuple[tuple[Fraction, Fraction], ...] = ()
    """Points x, and the value that each member has there."""


def progression_of(problem: Problem, shape: Shape) -> Progression | None:
    """The shape's numerators, divided by the weight's zeros, if they are of that form."""
    taken = problem.factor.degree()
    if shape.n or shape.den_fixed:
        return None
    if (shape.prescribed and taken > problem.order_at_zero) or any(
        value for power, value in shape.fixed if power < taken
    ):
        return None
    fixed = {power - taken: value for power, value in shape.fixed if power >= taken}
    free = [power - taken for power in shape.powers if power >= taken]
    free = [power for power in free if power not in fixed]
    strides = {b - a for a, b in pairwise(free)}
    low, high = problem.interval.inner
    if len(strides) != 1 or (strides != {1} and low < 0 < high):
        return None
    exact = []
    for x, value in shape.exact:
        factor = value_at(problem.factor, x)
        if factor and (x or not free[0]):
            exact.append((x, value / factor))
        elif value != factor * fixed.get(0, 0):  # all members have another value there
            return None
    if len(exact) >= len(free):
        return None
    return Progression(
        len(free), free[0], strides.pop(), fixed=tuple(fixed.items()), exact=tuple(exact)
    )
