"""f(x) = exp(q(x)) d^p g(u), for a function that grows or decays exponentially towards an end."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce

from cfgen.problem.asymptotics import End, Growth, approach, growth
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.normal_form import negative
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends.common import EndForm, Variable, is_smooth_at, times_power
from cfgen.steps.ends.substitution import Substitution
from cfgen.steps.goal import Goal


def form_at(f: Target, end: End) -> EndForm | None:
    found = approach(f, end)
    terms = growth(f, end) if found.power is None and not found.offset else None
    if not terms or not terms[0].power:
        return None
    # With a shift the goal may reach x = 0, where only a polynomial is a harmless exponent.
    is_polynomial = all(
        each.power.denominator == 1 and not each.logs for each in terms if each.power
    )
    for variable in Variable:
        substitution = partial(_substitution, end, terms, variable)
        if is_smooth_at(f, end, substitution(None, 0)):
            factor = _exponential(end, [term for term in terms if term.power])
            return EndForm(
                "an exponential",
                substitution,
                takes_shift=is_polynomial,
                factor=factor if is_polynomial and end.point is None else None,
            )
    return None


def _substitution(
    end: End, terms: tuple[Growth, ...], variable: Variable, _: Goal | None, shift: float
) -> Substitution:
    """A term p*log(s) of the exponent stands for the factor s^p.

    It stays in the exponent if that has a logarithm anyway, or if s^p would need one.
    """
    power = -sum((term.coefficient for term in terms if not term.power), Fraction(0))
    has_log = any(term.logs and term.power for term in terms)
    needs_log = (2 * power).denominator > 1 and not shift
    if has_log or needs_log:
        power = Fraction(0)
    else:
        terms = tuple(term for term in terms if term.power)
    outer = apply("*", _exponential(end, terms), times_power(CORE, end, power, shift))
    return variable.substitution(end, outer, shift)


def _exponential(end: End, terms: Sequence[Growth]) -> Expr:
    return apply("exp", reduce(partial(apply, "+"), (_term(end, term) for term in terms)))


def _term(end: End, term: Growth) -> Expr:
    size = end.size()
    factors = [apply("log", size)] * term.logs
    if term.power:
        factors.insert(0, size if term.power == 1 else apply("^", size, number(term.power)))
    product = reduce(partial(apply, "*"), factors)
    if abs(term.coefficient) == 1:
        return product if term.coefficient > 0 else negative(product)
    return apply("*", number(term.coefficient), product)
