"""f(x) = d^p g(u) with u = sqrt(-log d), for a function that varies slowly towards an end.

g need not be smooth at the end, since u stays below 28 for every float.
"""

from fractions import Fraction
from functools import partial

from flint import arb

from cfgen.balls import precision
from cfgen.problem.asymptotics import End, approach
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import X, apply
from cfgen.problem.normal_form import negative
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends import Form, times_power
from cfgen.steps.goal import Goal
from cfgen.steps.identity import Identity

REACH = 0.25
"""The largest distance that the form serves. Towards 1, u is singular."""


def form_at(f: Target, end: End) -> Form | None:
    found = approach(f, end)
    if found.power is None:
        return None
    has_offset = isinstance(found.limit, Fraction) and found.limit != 0
    identity = partial(_identity, end, Fraction(0) if has_offset else found.power)
    return Form("the root of a logarithm", identity, is_smooth=False)


def _identity(end: End, power: Fraction, goal: Goal, shift: float) -> Identity | None:
    with precision(64):
        if not all(0 < on_balls(end.distance())(arb(x)) <= 2 * REACH for x in goal.span):
            return None
    if end.point is None:
        logarithm = apply("log", end.size())
    else:
        logarithm = negative(apply("log", end.distance()))
    distance = apply("exp", negative(apply("*", X, X)))
    return Identity(times_power(CORE, end, power), apply("sqrt", logarithm), end.argument(distance))
