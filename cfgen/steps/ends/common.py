"""The singular ends of a goal, and what the rules for them share."""

from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from cfgen.balls import ball, extremeness, precision
from cfgen.errors import InputError
from cfgen.problem.asymptotics import End
from cfgen.problem.domain import whole_domain
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.problem import Problem
from cfgen.problem.target import Target
from cfgen.problem.taylor import taylor_at
from cfgen.steps.ends.substitution import Remainder, Substitution
from cfgen.steps.fitting.pricing import prices
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import REDUCED

_EASY_DEGREE = 32  # a goal that a polynomial of this degree serves needs no form for its ends
_TEST_DEPTH = 2.0**-24  # g is tested for smoothness within this distance of the end,
_TEST_TOLERANCE = 2.0**-100  # to this accuracy, which a term in d^4 would still spoil
_TEST_DEGREE = 16
_SAME_POINT = 2.0**-100  # two roundings of one irrational number differ by far less
_CANCELLED_POWERS = 4  # of an extreme argument, by which a formula may cancel
_VAST = 1 << 20  # beyond this, a series may fail just because a part of it underflows
_MAX_FACTORS = 12  # a higher power goes through exp and log


class EndForm(NamedTuple):
    """A way to write f near an end."""

    summary: str
    substitution: Callable[[Goal, float], Substitution | None]
    """For a goal, and a shift of the distance at infinity. None if the goal reaches too far."""
    takes_shift: bool = False
    is_smooth: bool = True
    """Whether g is smooth at the end, so that a short enough zone needs only a low degree."""
    factor: Expr | None = None
    """A factor of f that leaves a function which is tame in x itself, if there is one."""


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
        if len(goal.problem.zeros) > _EASY_DEGREE:  # a polynomial must share each of them
            return False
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
    """An irrational or a vast point counts only if the domain ends there."""
    assert f.tree is not None
    place = constant_value(point, -1)
    if place != constant_value(point, 1) or abs(place) > _VAST:
        return any(
            end and abs(constant_value(end) - place) < _SAME_POINT
            for end in (_domain_end(f, -1), _domain_end(f, 1))
        )
    with precision(128 + _CANCELLED_POWERS * extremeness(ball(place))):
        return not taylor_at(f.tree, place, 4)[-1].is_finite()


@lru_cache(maxsize=64)
def _domain_end(f: Target, side: int) -> Expr | None:
    try:
        domain = whole_domain(f)
    except InputError:
        return None
    return domain.end if side > 0 else domain.start


def argument_at(end: End, distance: float) -> float:
    """The argument at this distance from the end."""
    if end.point is None:
        return end.side / distance
    return float(end.place) - end.side * distance


def is_smooth_at(f: Target, end: End, substitution: Substitution) -> bool:
    """Whether the substitution leaves a function of u that is analytic at the end."""
    unit = 1.0 if end.point is None else abs(float(end.place)) or 1.0
    near, nearer = argument_at(end, unit * _TEST_DEPTH), argument_at(end, unit * _TEST_DEPTH**2)
    problem = Problem(f, Interval(None, None), f)
    span = min(near, nearer), max(near, nearer)
    degree = Remainder(problem, span, _TEST_TOLERANCE, substitution).degree()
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


def polynomial(coefficients: tuple[Fraction, ...], variable: Expr) -> Expr:
    """By Horner's rule."""
    total = None
    for term in reversed(coefficients):
        if total is not None:
            total = apply("*", total, variable)
        if term:
            total = number(term) if total is None else apply("+", number(term), total)
    assert total is not None
    return total


class Variable(Enum):
    """The core's variable u. Of those in which g is smooth, the first needs the lowest degree."""

    SQUARE = auto()
    DISTANCE = auto()
    ROOT = auto()
    CUBE_ROOT = auto()

    def substitution(self, end: End, outer: Expr, shift: float = 0) -> Substitution:
        d = end.distance(shift)
        if self is Variable.ROOT:
            return Substitution(outer, apply("sqrt", d), end.argument(apply("*", X, X), shift))
        if self is Variable.CUBE_ROOT:  # as an inverse has at a point of inflection
            root = apply("^", d, number(Fraction(1, 3)))
            return Substitution(outer, root, end.argument(apply("^", X, number(3)), shift))
        if self is Variable.SQUARE and not shift:  # a function of 1/x^2 is none of 1/(x + c)^2
            return Substitution(outer, apply("*", d, d), end.argument(apply("sqrt", X)))
        return Substitution(outer, d, end.argument(X, shift))
