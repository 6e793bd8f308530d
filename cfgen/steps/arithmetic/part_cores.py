"""The polynomials inside exp, log and sin, where these are parts of a larger expression.

They are made to order, and not searched for: the least degree and care that meet a tolerance.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from cfgen.approx.fit import Fit
from cfgen.approx.solve import Method, solve
from cfgen.choices import Parity
from cfgen.errors import NotMetError
from cfgen.formats import Format
from cfgen.polynomials import fractions
from cfgen.problem.expression import number
from cfgen.problem.interval import Interval
from cfgen.problem.problem import Problem, pose
from cfgen.problem.shape_options import ShapeOptions, shape_of
from cfgen.program.style import Style
from cfgen.steps.core import Core
from cfgen.steps.exp_split import ExpSplit
from cfgen.steps.fitting.layout import monomial_layouts
from cfgen.steps.fitting.machine import best_form
from cfgen.steps.fitting.pricing import prices
from cfgen.steps.goal import Goal, Tolerance
from cfgen.steps.log_quotient import REST, LogQuotient
from cfgen.steps.log_split import core_problem
from cfgen.steps.log_table import LogTable
from cfgen.steps.pi_split import REACH
from cfgen.steps.reduction import relative_problem
from cfgen.steps.tree import Tree

_LEAST_DEGREE, _MAX_DEGREE = 2, 40
_ROUNDINGS = 2  # that the uncompensated terms suffer, in effect
_LARGEST_QUOTIENT = Fraction(51, 256)  # of |t|/(2 + t)

_LOG_REST = "log(1+x)-x"
_NAMES = {  # of a core and its variable
    "log1p": ("log1p", "t"),
    _LOG_REST: ("-t + log1p", "t"),
    REST: ("g", "s"),
    **{f"{name}(x)-x": (f"-r + {name}", "r") for name in ("sin", "sinh")},
    **{f"{name}(x)-1": (f"-1 + {name}", "r") for name in ("cos", "cosh")},
}


@cache
def part_core(function: str, working: Format, bits: int, *, fused: bool, as_pair: bool) -> Tree:
    """A core for exp(r), expm1(r), log1p(t), sin(r) or sinpi(r), good to about so many bits."""
    problem, shape = _posed(function, working)
    return _core(function, problem, shape, Style(working, fused=fused), bits, as_pair=as_pair)


@cache
def table_log_core(table: LogTable, working: Format, bits: int, *, is_rest: bool) -> Tree:
    """A core for log1p(t), or with `is_rest` for log1p(t) - t, on the t that a table leaves."""
    style = Style(working, fused=True)
    if not is_rest:
        problem = relative_problem("log(1+x)", *table.reach)
        return _core("log1p", problem, ShapeOptions(fix=((1, number(1)),)), style, bits)
    # A weight cannot change sign. So it is t^2, which is small beside t by a known factor.
    problem = pose(_LOG_REST, Interval.between(*table.reach), None, "x^2")
    return _core(_LOG_REST, problem, ShapeOptions(), style, bits - table.places)


@cache
def table_exp_core(split: ExpSplit, bits: int) -> Tree:
    """A core for expm1(r) on the r that a table leaves. The bits are those of exp(r)."""
    problem = pose("expm1", Interval.between(-split.reach, split.reach), "absolute", None)
    shape = ShapeOptions(fix=((0, number(0)), (1, number(1))))
    return _core("expm1", problem, shape, Style(split.working, fused=True), bits)


@cache
def rest_core(name: str, reach: Fraction, working: Format, bits: int, *, fused: bool) -> Tree:
    """A core for sin, sinh, cos or cosh less its first term. The bits are those of the whole."""
    interval, is_odd = Interval.between(Fraction(0), reach), name.startswith("sin")
    if is_odd:
        function, shape = f"{name}(x)-x", ShapeOptions(parity=Parity.ODD, fix=((1, number(0)),))
    else:
        function, shape = f"{name}(x)-1", ShapeOptions(parity=Parity.EVEN, fix=((0, number(0)),))
    problem = pose(function, interval, None, "x" if is_odd else None)
    return _core(function, problem, shape, Style(working, fused=fused), bits)


def _core(
    function: str,
    problem: Problem,
    shape: ShapeOptions,
    style: Style,
    bits: int,
    *,
    as_pair: bool = False,
) -> Tree:
    tolerance, working, fused = 2.0**-bits, style.dtype, style.fused
    fit = _least_fit(problem, shape, tolerance)
    name, variable = _NAMES.get(function, (function, "r"))
    if as_pair:
        steps = _compensated_steps(fit, tolerance / working.roundoff)
        style = replace(style, compensated=steps, split=steps + 1, exact_square=bool(shape.parity))
    low, high = map(float, problem.interval.inner)
    goal = Goal(problem, (low, high), working, Tolerance(tolerance, tolerance), fused=fused)
    goal = replace(goal, wants_pair=as_pair, keeps_sign=False, name=name, variable=variable)
    form = best_form(fit, next(monomial_layouts(fit, working)).form, style)
    return Tree.of(Core(goal, style, (form,), (fit,)))


@cache
def log_by_quotient(working: Format, bits: int, *, fused: bool) -> Tree:
    """A shorter way to a plain log1p(t), which takes a division."""
    rest = part_core(REST, working, bits - 1, fused=fused, as_pair=False)
    problem = core_problem("log")
    low, high = map(float, problem.interval.inner)
    goal = replace(rest.goal, problem=problem, span=(low, high), name="log1p", variable="t")
    return Tree.of(LogQuotient(goal), rest)


def _posed(function: str, working: Format) -> tuple[Problem, ShapeOptions]:
    """A leading coefficient of 1 is fixed, which makes the part exact where its variable is 0."""
    if function == REST:
        problem = pose(REST, Interval.between(Fraction(0), _LARGEST_QUOTIENT), "absolute", None)
        return problem, ShapeOptions(parity=Parity.EVEN, fix=((0, number(0)),))
    if function == "sinpi":
        half = Fraction(1, 2)
        return relative_problem(function, Fraction(0), half), ShapeOptions(parity=Parity.ODD)
    shape = ShapeOptions(fix=((0 if function == "exp" else 1, number(1)),))
    if function == "sin":
        return relative_problem(function, Fraction(0), REACH), replace(shape, parity=Parity.ODD)
    if function == "log1p":
        return core_problem("log"), shape
    interval = ExpSplit("exp", working, working).core_problem.interval
    return relative_problem(function, *interval.inner), shape


def _least_fit(problem: Problem, options: ShapeOptions, tolerance: float) -> Fit:
    estimates = prices(problem, tolerance, options.parity)
    for m in estimates.degrees(_MAX_DEGREE):
        if m >= _LEAST_DEGREE and estimates.error(m, 0) <= tolerance:
            shape = shape_of(problem, replace(options, m=m))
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
