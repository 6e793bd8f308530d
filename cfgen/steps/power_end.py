"""f(x) = d^p g(u), or c + d^p g(u), where d is the distance from an end and u is d^2, d or √d."""

from fractions import Fraction
from functools import partial

from cfgen.problem.asymptotics import End, approach
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends import Form, in_each_variable, is_smooth_at, times_power
from cfgen.steps.goal import Goal
from cfgen.steps.identity import Identity

_LINEAR = 1  # the place of u = d among the variables


def form_at(f: Target, end: End) -> Form | None:
    found = approach(f, end)
    if found.power is None or not found.is_steady:
        return None
    offset = found.limit if isinstance(found.limit, Fraction) else Fraction(0)
    options = [(offset, found.power)]
    if offset:
        options.insert(0, (Fraction(0), Fraction(0)))
    for variable in range(3):
        for constant, power in options:
            if is_smooth_at(f, end, _identity(end, constant, power, variable, None, 0)):
                identity = partial(_identity, end, constant, power, variable)
                return Form(
                    "a power of the distance to the end", identity, takes_shift=not constant
                )
    return None


def _identity(
    end: End, constant: Fraction, power: Fraction, variable: int, goal: Goal | None, shift: float
) -> Identity:
    outer: Expr = times_power(CORE, end, power, shift)
    if constant:
        outer = apply("+", number(constant), outer)
    if shift:  # a function of 1/x^2 is none of 1/(x + shift)^2
        variable = max(variable, _LINEAR)
    return list(in_each_variable(end, outer, shift))[variable]
