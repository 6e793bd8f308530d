"""f(x) = exp(q(x)) d^p g(u), for a function that grows or decays exponentially towards an end."""

from fractions import Fraction
from functools import partial, reduce

from cfgen.problem.asymptotics import End, Growth, approach, growth
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.normal_form import negative
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends import Form, in_each_variable, is_smooth_at, times_power
from cfgen.steps.goal import Goal
from cfgen.steps.identity import Identity

_LINEAR = 1  # the place of u = d among the variables


def form_at(f: Target, end: End) -> Form | None:
    found = approach(f, end)
    if found.power is not None or (isinstance(found.limit, Fraction) and found.limit):
        return None
    terms = growth(f, end)
    if not terms or not terms[0].power:
        return None
    is_entire = all(term.power.denominator == 1 and not term.logs for term in terms if term.power)
    for variable in range(3):
        if is_smooth_at(f, end, _identity(end, terms, variable, None, 0)):
            identity = partial(_identity, end, terms, variable)
            return Form("an exponential", identity, takes_shift=is_entire)
    return None


def _identity(
    end: End, terms: tuple[Growth, ...], variable: int, goal: Goal | None, shift: float
) -> Identity:
    """A term p*log(s) of the exponent becomes the factor s^p, if that needs no logarithm."""
    power = -sum((term.coefficient for term in terms if not term.power), Fraction(0))
    has_log = any(term.logs and term.power for term in terms)
    if has_log or ((2 * power).denominator > 1 and not shift):
        power = Fraction(0)
    else:
        terms = tuple(term for term in terms if term.power)
    exponent = reduce(partial(apply, "+"), (_term(end, term) for term in terms))
    outer = apply("*", apply("exp", exponent), times_power(CORE, end, power, shift))
    return list(in_each_variable(end, outer, shift))[max(variable, _LINEAR) if shift else variable]


def _term(end: End, term: Growth) -> Expr:
    size = end.size()
    factors = [apply("log", size)] * term.logs
    if term.power:
        factors.insert(0, size if term.power == 1 else apply("^", size, number(term.power)))
    product = reduce(partial(apply, "*"), factors)
    if abs(term.coefficient) == 1:
        return product if term.coefficient > 0 else negative(product)
    return apply("*", number(term.coefficient), product)
