"""f(x) = d^p (R(d) log d + g(u)), where d is the distance from an end, and R a polynomial."""

import math
from fractions import Fraction
from functools import partial

from flint import arb

from cfgen.balls import precision
from cfgen.problem.asymptotics import End, LogSeries, approach, log_series
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.normal_form import negative
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends.common import EndForm, Variable, is_smooth_at, polynomial, times_power
from cfgen.steps.ends.substitution import Substitution
from cfgen.steps.goal import Goal

_NEGLIGIBLE = 2.0**-12  # of the tolerance: a term of R that is left out puts a kink in g


def form_at(f: Target, end: End) -> EndForm | None:
    found = approach(f, end)
    if found.power is None:
        return None
    series = log_series(f, end, Fraction(0) if found.offset else found.power)
    if series is None:
        return None
    outer = _outer(end, series.power, series.coefficients)
    for variable in Variable:
        if is_smooth_at(f, end, variable.substitution(end, outer)):
            return EndForm(
                "a logarithm of the distance to the end",
                partial(_substitution, end, series, variable),
            )
    return None


def _substitution(
    end: End, series: LogSeries, variable: Variable, goal: Goal, shift: float
) -> Substitution | None:
    """With as many terms of R as the goal's span needs."""
    with precision(64):
        reach = max(float(on_balls(end.distance())(arb(x))) for x in goal.span)
    if not 0 < reach < math.sqrt(goal.dtype.largest) ** (1 / len(series.coefficients)):
        return None
    sizes = [float(abs(term)) * reach**k for k, term in enumerate(series.coefficients)]
    floor = next(filter(None, sizes)) * goal.tolerance.approximation * _NEGLIGIBLE
    count = max(k for k, size in enumerate(sizes) if size > floor) + 1
    if count >= len(sizes) - 1 and not series.is_complete:
        return None
    outer = _outer(end, series.power, series.coefficients[:count])
    return variable.substitution(end, outer)


def _outer(end: End, power: Fraction, coefficients: tuple[Fraction, ...]) -> Expr:
    if end.point is None:  # log d = -log(1/d), and 1/d is exact
        logarithm, coefficients = apply("log", end.size()), tuple(-term for term in coefficients)
    else:
        logarithm = apply("log", end.distance())
    factor = polynomial(coefficients, end.distance())
    if factor in (number(1), number(-1)):
        term = logarithm if factor == number(1) else negative(logarithm)
    else:
        term = apply("*", factor, logarithm)
    return times_power(apply("+", term, CORE), end, power)
