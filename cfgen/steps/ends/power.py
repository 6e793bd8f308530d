"""f(x) = d^p g(u), or c + d^p g(u), for the distance d from an end. u is d^2, d or a root."""

from fractions import Fraction
from functools import partial

from cfgen.problem.asymptotics import End, approach
from cfgen.problem.expression import apply, number
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends.common import EndForm, Variable, is_smooth_at, times_power
from cfgen.steps.ends.substitution import Substitution
from cfgen.steps.goal import Goal


def form_at(f: Target, end: End) -> EndForm | None:
    found = approach(f, end)
    if found.power is None or not found.is_steady:
        return None
    options = [(found.offset, found.power)]
    if found.offset:  # f itself may be smooth in u
        options.insert(0, (Fraction(0), Fraction(0)))
    for variable in Variable:
        for constant, power in options:
            substitution = partial(_substitution, end, constant, power, variable)
            if is_smooth_at(f, end, substitution(None, 0)):
                summary = "a power of the distance to the end"
                return EndForm(summary, substitution, takes_shift=not constant)
    return None


def _substitution(
    end: End, constant: Fraction, power: Fraction, variable: Variable, _: Goal | None, shift: float
) -> Substitution:
    outer = times_power(CORE, end, power, shift)
    if constant:
        outer = apply("+", number(constant), outer)
    return variable.substitution(end, outer, shift)
