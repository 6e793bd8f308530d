"""The singular ends of a goal, and what the rules for them share."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from cfgen.balls import precision
from cfgen.errors import InputError
from cfgen.formats import FLOAT64
from cfgen.problem.asymptotics import End
from cfgen.problem.domain import whole_domain
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.problem import Problem
from cfgen.problem.target import Target
from cfgen.problem.taylor import taylor_at
from cfgen.steps.fitting.pricing import prices
from cfgen.steps.goal import Goal
from cfgen.steps.identity import Identity, Remainder
from cfgen.steps.reduction import REDUCED

_EASY_DEGREE = 32  # a goal that a polynomial of this degree serves needs no form for its ends
_TEST_DEPTH = 2.0**-24  # g is tested for smoothness within this distance of the end,
_TEST_TOLERANCE = 2.0**-100  # to this accuracy, which a term in d^4 would still spoil
_TEST_DEGREE = 16
_MAX_FACTORS = 12  # a higher power goes through exp and log


class Form(NamedTuple):
    """A way to write f near an end."""

    summary: str
    identity: Callable[[Goal, float], Identity | None]
    """For a goal, and a shift of the distance at infinity. None if the goal reaches too far."""
    takes_shift: bool = False
    is_smooth: bool = True
    """Whether g is smooth at the end, so that a short enough zone needs only a low degree."""


def singular_ends(goal: Goal) -> list[End]:
    """On each side, the nearest point where f is not analytic; infinity if there is none.

    None are given for a goal that is easy as it stands, or whose degrees or shape are given.
    """
    problem = goal.problem
    if not (problem.is_formula and goal.is_free) or goal.bare_function in REDUCED or is_easy(goal):
        return []
    return [_end_beyond(goal, side) for side in (-1, 1)]


def is_easy(goal: Goal) -> bool:
    """Whether one polynomial of modest degree serves the goal."""
    if not goal.problem.interval.is_finite:
        return False
    try:
        estimates = prices(goal.problem, goal.tolerance.approximation, None)
    except InputError:
        return False
    degree = estimates.least_degree(goal.tolerance.approximation)
    return estimates.is_resolved and degree is not None and degree <= _EASY_DEGREE


def _end_beyond(goal: Goal, side: int) -> End:
    f, interval = goal.problem.f, goal.problem.interval
    own = interval.end if side > 0 else interval.start
    if own is None:
        return End(None, side)
    if _is_singular(f, own):
        return End(own, side)
    if side * constant_value(own) < 0 and _is_singular(f, number(0)):
        return End(number(0), side)
    return End(_domain_end(f, side), side)


@lru_cache(maxsize=256)
def _is_singular(f: Target, point: Expr) -> bool:
    """An irrational point counts only if the domain ends there."""
    assert f.tree is not None
    place = constant_value(point, -1)
    if place != constant_value(point, 1):
        return any(
            end and abs(constant_value(end) - place) < _TEST_TOLERANCE
            for end in (_domain_end(f, -1), _domain_end(f, 1))
        )
    with precision(128):
        return not taylor_at(f.tree, place, 4)[-1].is_finite()


@lru_cache(maxsize=64)
def _domain_end(f: Target, side: int) -> Expr | None:
    try:
        domain = whole_domain(f)
    except InputError:
        return None
    return domain.end if side > 0 else domain.start


def within(end: End, distance: float) -> tuple[float, float]:
    """The arguments that are within this distance of the end. They may lie outside the goal."""
    if end.point is None:
        inner, outer = end.side / distance, end.side * FLOAT64.largest
    else:
        inner, outer = float(end.place) - end.side * distance, float(end.place)
    return (inner, outer) if end.side > 0 else (outer, inner)


def is_smooth_at(f: Target, end: End, identity: Identity) -> bool:
    """Whether the identity leaves a function of u that is analytic at the end."""
    unit = 1.0 if end.point is None else abs(float(end.place)) or 1.0
    near, nearer = (within(end, unit * _TEST_DEPTH**k)[end.side < 0] for k in (1, 2))
    problem = Problem(f, Interval(None, None), f)
    span = min(near, nearer), max(near, nearer)
    degree = Remainder(problem, span, _TEST_TOLERANCE, identity).degree()
    return degree is not None and degree <= _TEST_DEGREE


def times_power(node: Expr, end: End, power: Fraction, shift: float = 0) -> Expr:
    """node*d^power, one factor at a time, so that only the last can overflow or underflow."""
    base = end.size(shift) if end.point is None else end.distance()
    exponent = -power if end.point is None else power
    operator = "*" if exponent > 0 else "/"
    if (2 * exponent).denominator > 1 or abs(exponent) > _MAX_FACTORS:
        return apply("*", node, apply("^", base, number(exponent)))
    if exponent.denominator == 2:
        node = apply(operator, node, apply("sqrt", base))
    for _ in range(int(abs(exponent))):
        node = apply(operator, node, base)
    return node


def in_each_variable(end: End, outer: Expr, shift: float = 0) -> Iterator[Identity]:
    """With u = d^2, d and sqrt(d), of which the first that is smooth needs the lowest degree."""
    d, u = end.distance(shift), Expr("x")
    yield Identity(outer, apply("*", d, d), end.argument(apply("sqrt", u), shift))
    yield Identity(outer, d, end.argument(u, shift))
    yield Identity(outer, apply("sqrt", d), end.argument(apply("*", u, u), shift))
