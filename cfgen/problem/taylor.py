"""Taylor coefficients of an expression, at a point or enclosed over a whole ball."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_series

from cfgen.balls import NAN, ball, series_length
from cfgen.problem import series
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.evaluate import ARITHMETIC, constant_ball, integer_exponent, integer_power
from cfgen.problem.exact import exact_step
from cfgen.problem.expression import Expr

_CANCELLED_TERMS = 12  # spare terms for the orders that 0/0 points use up


def taylor(tree: Expr, x: arb, length: int) -> list[arb]:
    """f(x), f'(x), f''(x)/2, ...: `length` balls, valid for every point of the ball `x`.

    They are all finite only if f is analytic throughout the ball.
    """
    with series_length(length):
        return _padded(_expand(tree, arb_series([x, 1], prec=length)), length)


def taylor_through(tree: Expr, point: Fraction, x: arb, length: int) -> list[arb]:
    """As `taylor`, on the hull of `x` and `point`, cancelling any 0/0 at `point`.

    If g vanishes to order k at the point, coefficient j of g/(x - point)^k is a mean of
    coefficient j + k of g between the point and x. So the expression is expanded twice: at the
    point, to see which coefficients vanish exactly, and over the hull, where they are dropped.
    """
    total = length + _CANCELLED_TERMS
    with series_length(total):
        at = ball(point)
        variable = _Pair(
            point, arb_series([at, 1], prec=total), arb_series([x.union(at), 1], prec=total)
        )
        return _padded(_expand_pair(tree, variable).over, length)


def taylor_near(tree: Expr, x: arb, length: int, removable: Sequence[Fraction]) -> list[arb]:
    """The tighter of `taylor` and `taylor_through` the nearest of the `removable` points."""
    plain = taylor(tree, x, length)
    if not removable:
        return plain
    nearest = min(removable, key=lambda point: abs(ball(point) - x).mid())
    through = taylor_through(tree, nearest, x, length)
    return [
        b if not a.is_finite() or (b.is_finite() and b.rad() < a.rad()) else a
        for a, b in zip(plain, through, strict=True)
    ]


def taylor_at(tree: Expr, point: Fraction, length: int) -> list[arb]:
    """The coefficients at a rational point, with exact zeros wherever they can be recognised."""
    total = length + _CANCELLED_TERMS
    with series_length(total):
        at = arb_series([ball(point), 1], prec=total)
        return _padded(_expand_pair(tree, _Pair(point, at, at)).at, length)


def _padded(expansion: arb_series, length: int) -> list[arb]:
    known = series.terms(expansion)[:length]
    if not all(term.is_finite() for term in known):
        return [NAN] * length
    return known + [NAN] * (length - len(known))


def _expand(node: Expr, x: arb_series) -> arb_series:
    if node.op == "x":
        return x
    if node.is_constant:
        return arb_series([constant_ball(node)], prec=x.prec)
    return _combine(node, [_expand(argument, x) for argument in node.args])


def _combine(node: Expr, args: list[arb_series]) -> arb_series:
    """One operation on series. An undefined argument always gives an undefined result."""
    length = min(argument.prec for argument in args)
    if length < 2 or not all(arg[0].is_finite() and arg[1].is_finite() for arg in args):
        return series.undefined(max(length, 2))
    if node.op == "/":
        inverse = series.reciprocal(args[1])
        return args[0] * inverse if inverse[0].is_finite() else inverse  # Arb has 0 * NaN = 0 here
    if node.op in ARITHMETIC:
        result: arb_series = ARITHMETIC[node.op](*args)
        return result
    if node.op == "^":
        return _power(node, *args)
    if node.op in ("min", "max"):
        gap = args[0][0] - args[1][0]
        if not (gap > 0 or gap < 0):
            return series.undefined(length)
        return args[0] if (gap > 0) == (node.op == "max") else args[1]
    function = FUNCTIONS[node.op]
    low, high = function.domain
    if not low < args[-1][0] < high:
        return series.undefined(length)
    return function.series(args[0][0], args[1]) if function.has_order else function.series(*args)


def _power(node: Expr, base: arb_series, exponent: arb_series) -> arb_series:
    whole = integer_exponent(node)
    if whole is None:
        if not base[0] > 0:
            return series.undefined(base.prec)
        return series.starting_at(base[0] ** exponent[0], (exponent * base.log()).exp())
    if whole == 0:
        return arb_series([1], prec=base.prec)
    return integer_power(base if whole > 0 else series.reciprocal(base), abs(whole))


class _Pair(NamedTuple):
    """A subexpression's exact value and series at the point, and its series over the hull."""

    exact: Fraction | None
    at: arb_series
    over: arb_series


def _expand_pair(node: Expr, x: _Pair) -> _Pair:
    if node.op == "x":
        return x
    args = [_expand_pair(argument, x) for argument in node.args]
    exact = exact_step(node, [argument.exact for argument in args], x.exact)
    if node.is_constant:
        constant = _expand(node, x.at)
        return _Pair(exact, constant, constant)
    if node.op == "/":
        while all(arg.at.prec > 2 and arg.at[0].is_zero() for arg in args):
            args = [_Pair(None, _lowered(arg.at), _lowered(arg.over)) for arg in args]
    at = _combine(node, [argument.at for argument in args])
    if exact is not None:
        at = series.starting_at(ball(exact), at)
    return _Pair(exact, at, _combine(node, [argument.over for argument in args]))


def _lowered(expansion: arb_series) -> arb_series:
    return arb_series(expansion.coeffs()[1:], prec=expansion.prec - 1)
