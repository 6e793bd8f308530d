"""f(x) = d^p u^k g(u) with u = sqrt(-log d), for a function that varies slowly towards an end.

g need not be smooth at the end, since u stays below 28 for every float.
"""

from fractions import Fraction
from functools import partial

from flint import arb

from cfgen.balls import ball, power_of_two, precision
from cfgen.problem.asymptotics import End, approach
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import X, apply
from cfgen.problem.normal_form import negative
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends.common import EndForm, times_power
from cfgen.steps.ends.substitution import Substitution
from cfgen.steps.goal import Goal

ZONE_REACH = 0.25
"""The distance from the end up to which a zone of this form extends."""

_MAX_DISTANCE = 0.5  # for a goal that one form serves whole; towards 1, u is singular
_DEPTH = 400  # binades from the end, at which the growth is read
_MAX_GROWTH = 6


def form_at(f: Target, end: End) -> EndForm | None:
    found = approach(f, end)
    if found.power is None:
        return None
    power = Fraction(0) if found.offset else found.power
    substitution = partial(_substitution, end, power, _growth_in_u(f, end, power))
    return EndForm("the root of a logarithm", substitution, is_smooth=False)


def _growth_in_u(f: Target, end: End, power: Fraction) -> int:
    """The power of u that g would otherwise grow like."""
    with precision(2 * _DEPTH + 128):
        near, nearer = power_of_two(-_DEPTH // 4), power_of_two(-_DEPTH)  # where u doubles
        ratio = f.value(end.at(nearer)) / f.value(end.at(near)) * (near / nearer) ** ball(power)
        slope = float(abs(ratio).log() / arb(2).log())
    return round(slope) if 0 < slope < _MAX_GROWTH else 0


def _substitution(
    end: End, power: Fraction, growth: int, goal: Goal, shift: float
) -> Substitution | None:
    with precision(64):
        if not all(0 < on_balls(end.distance())(arb(x)) <= _MAX_DISTANCE for x in goal.span):
            return None
    if end.point is None:
        logarithm = apply("log", end.size())
    else:
        logarithm = negative(apply("log", end.distance()))
    distance = apply("exp", negative(apply("*", X, X)))
    u, outer = apply("sqrt", logarithm), CORE
    for factor in [u] * (growth % 2) + [logarithm] * (growth // 2):
        outer = apply("*", outer, factor)
    return Substitution(times_power(outer, end, power), u, end.argument(distance))
