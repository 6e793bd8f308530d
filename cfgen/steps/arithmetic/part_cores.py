"""The polynomials inside exp and log, where these are parts of a larger expression.

They are made to order, and not searched for: the least degree and care that meet a tolerance.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from cfgen.approx.fit import Fit
from cfgen.approx.solve import Method, solve
from cfgen.errors import NotMetError
from cfgen.formats import Format
from cfgen.polynomials import fractions
from cfgen.problem.expression import number
from cfgen.problem.problem import Problem
from cfgen.problem.shape_options import ShapeOptions, shape_of
from cfgen.program.style import Style
from cfgen.steps.core import Core
from cfgen.steps.exp_split import ExpSplit
from cfgen.steps.fitting.layout import monomial_layouts
from cfgen.steps.fitting.machine import best_form
from cfgen.steps.fitting.pricing import prices
from cfgen.steps.goal import Goal, Tolerance
from cfgen.steps.log_split import core_problem
from cfgen.steps.reduction import relative_problem
from cfgen.steps.tree import Tree

_LEAST_DEGREE, _MAX_DEGREE = 2, 40
_ROUNDINGS = 2  # that the uncompensated terms suffer, in effect


@cache
def part_core(function: str, working: Format, bits: int, *, fused: bool, as_pair: bool) -> Tree:
    """A core for exp(r), expm1(r) or log1p(t) whose relative error is about 2^-bits."""
    tolerance = 2.0**-bits
    if function == "log1p":
        problem, variable = core_problem("log"), "t"
    else:
        interval = ExpSplit("exp", working, working).core_problem.interval
        problem, variable = relative_problem(function, *interval.inner), "r"
    fit = _least_fit(problem, tolerance, unit_power=0 if function == "exp" else 1)
    style = Style(working, fused=fused)
    if as_pair:
        steps = _compensated_steps(fit, tolerance / working.roundoff)
        style = replace(style, compensated=steps, split=steps + 1)
    low, high = map(float, problem.interval.inner)
    goal = Goal(problem, (low, high), working, Tolerance(tolerance, tolerance))
    goal = replace(goal, wants_pair=as_pair, keeps_sign=False, name=function, variable=variable)
    form = best_form(fit, next(monomial_layouts(fit, working)).form, style)
    return Tree.of(Core(goal, style, (form,), (fit,)))


def _least_fit(problem: Problem, tolerance: float, unit_power: int) -> Fit:
    estimates = prices(problem, tolerance, None)
    for m in range(_LEAST_DEGREE, _MAX_DEGREE):
        if estimates.error(m, 0) <= tolerance:
            shape = shape_of(problem, ShapeOptions(m=m, fix=((unit_power, number(1)),)))
            fit = solve(problem, shape, Method(is_quick=True))
            if fit.error <= tolerance:
                return fit
    raise NotMetError(f"no polynomial for {problem.text} is accurate enough")


def _compensated_steps(fit: Fit, share_of_roundoff: float) -> int:
    """So many that rounding the later terms costs no more than the approximation does."""
    reach = max(map(abs, fit.problem.interval.inner))
    sizes = [abs(term) * reach**k for k, term in enumerate(fractions(fit.numerator)) if term]
    for steps in range(1, len(sizes)):
        if _ROUNDINGS * sum(sizes[steps:], Fraction(0)) / sizes[0] <= share_of_roundoff:
            return steps
    return len(sizes) - 1
