"""Taylor coefficients of an expression, at a point or enclosed over a whole ball."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_series, ctx

from cfgen.balls import NAN, ZERO, ball, extremeness, precision, series_length
from cfgen.problem import series
from cfgen.problem.conditionals import margin
from cfgen.problem.evaluate import (
    ARITHMETIC,
    applied_by,
    constant_ball,
    integer_exponent,
    integer_power,
)
from cfgen.problem.exact import exact_step, folded
from cfgen.problem.expression import COMPARISONS, Expr
from cfgen.problem.normal_form import for_positive, suited, without_growing_divisors
from cfgen.problem.removable import RootForm, over_one_divisor, root_form

_CANCELLED_TERMS = 12  # spare terms for the orders that 0/0 points use up
_EXTREME = 16  # binades from 1, beyond which a formula may cancel because of its argument's size
_SPARE_BITS = 32  # of the working precision, which a value may lose before it is recomputed
_CANCELLED_POWERS = (1, 2, 4)  # of such an argument; each is tried in turn
_LARGE = 8  # beyond this, the high terms of a quotient of exponentials cancel too far
_OVERHANG = 2.0**-20  # the share of a ball around [0, h] that rounding may put below 0


def taylor(tree: Expr, x: arb, length: int) -> list[arb]:
    """f(x), f'(x), f''(x)/2, ...: `length` balls, valid for every point of the ball `x`.

    They are all finite only if f is analytic throughout the ball.
    """
    tree = suited(for_positive(tree) if x > 0 else tree, x)
    if series.is_wide(x) or abs(x) > _LARGE:
        tree = without_growing_divisors(tree)
    terms = _plain(tree, x, length)
    bits = ctx.prec
    if _is_sound(terms[0], x, bits) or extremeness(x) < _EXTREME:
        return terms
    for power in _CANCELLED_POWERS if x.is_exact() else _CANCELLED_POWERS[:1]:
        with precision(bits + power * extremeness(x) + _SPARE_BITS):
            terms = _plain(tree, x, length)
        if _is_sound(terms[0], x, bits):
            break
    return terms


def _plain(tree: Expr, x: arb, length: int) -> list[arb]:
    with series_length(length):
        return _padded(expand(tree, arb_series([x, 1], prec=length)), length)


def _is_sound(value: arb, x: arb, bits: int) -> bool:
    """Whether the value at x is finite, and at an exact x also accurate."""
    if not value.is_finite():
        return False
    return not x.is_exact() or value.rel_accuracy_bits() >= bits - _SPARE_BITS


def taylor_through(tree: Expr, point: Fraction, x: arb, length: int) -> list[arb]:
    """As `taylor`, on the hull of `x` and `point`, cancelling any 0/0 at `point`.

    If g vanishes to order k at the point, coefficient j of g/(x - point)^k is a mean of
    coefficient j + k of g between the point and x. So the expression is expanded twice: at the
    point, to see which coefficients vanish exactly, and over the hull, where they are dropped.

    An even function of sqrt(x - point) has a series too, on the side where it is real.
    """
    root = root_form(tree, point)
    if root is not None and root.is_even:
        return _through_root(root, x, length)
    terms = _through(tree, point, x, length)
    if not terms[0].is_finite() and (joined := _joined_at(tree, point)):
        return _through(joined, point, x, length)
    return terms


def _through_root(root: RootForm, x: arb, length: int) -> list[arb]:
    """Let g(t) = G(t^2). Coefficient k of G at t^2 is the divided difference of g on k + 1 copies
    of t and k of -t, and so coefficient 2k of g somewhere between 0 and t.
    """
    square = constant_ball(root.slope) * (x - ball(root.point))
    if not square.lower() >= -_OVERHANG * square.upper():
        return [NAN] * length
    hull = ZERO.union(square.upper().sqrt())
    return root.in_x(taylor_through(root.tree, Fraction(0), hull, 2 * length))


@lru_cache(maxsize=256)
def _joined_at(tree: Expr, point: Fraction) -> Expr | None:
    """The tree over one divisor, if only then it cancels at the point, as 1/x - cot(x) does."""
    joined = over_one_divisor(tree)
    with precision(128):
        if joined == tree or _at(tree, point, 2)[-1].is_finite():
            return None
        return joined if _at(joined, point, 2)[-1].is_finite() else None


@lru_cache(maxsize=256)
def _cancels_at_zero(tree: Expr) -> bool:
    with precision(128):
        if taylor(tree, ZERO, 2)[-1].is_finite():
            return False
        return bool(taylor_at(tree, Fraction(0), 2)[-1].is_finite())


def _through(tree: Expr, point: Fraction, x: arb, length: int) -> list[arb]:
    total = length + _CANCELLED_TERMS
    with series_length(total):
        at = ball(point)
        variable = _Pair(
            point, arb_series([at, 1], prec=total), arb_series([x.union(at), 1], prec=total)
        )
        return _padded(_expand_pair(tree, variable).over, length)


def taylor_near(tree: Expr, x: arb, length: int, removable: Sequence[Fraction]) -> list[arb]:
    """The tighter of `taylor` and `taylor_through` the nearest of the `removable` points.

    A 0/0 at 0 need not be listed.
    """
    plain = taylor(tree, x, length)
    if not removable and x.abs_lower() < 1 and _cancels_at_zero(tree):
        removable = [Fraction(0)]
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
    root = root_form(tree, point)
    if root is not None and root.is_even:
        return root.in_x(taylor_at(root.tree, Fraction(0), 2 * length))
    terms = _at(tree, point, length)
    if not terms[0].is_finite() and (joined := _joined_at(tree, point)):
        return _at(joined, point, length)
    return terms


def _at(tree: Expr, point: Fraction, length: int) -> list[arb]:
    total = length + _CANCELLED_TERMS
    with series_length(total):
        at = arb_series([ball(point), 1], prec=total)
        return _padded(_expand_pair(tree, _Pair(point, at, at)).at, length)


def _padded(expansion: arb_series, length: int) -> list[arb]:
    known = series.terms(expansion)[:length]
    if not all(term.is_finite() for term in known):
        return [NAN] * length
    return known + [NAN] * (length - len(known))


def expand(node: Expr, x: arb_series) -> arb_series:
    """The expression at a series, as it is written."""
    if node.op == "x":
        return x
    if node.is_constant:
        return arb_series([constant_ball(node)], prec=x.prec)
    if node.op in COMPARISONS:
        taken = _branch_throughout(node, expand(margin(node), x)[0])
        return series.undefined(x.prec) if taken is None else expand(taken, x)
    return combine(node, [expand(argument, x) for argument in node.args])


def _branch_throughout(conditional: Expr, gap: arb) -> Expr | None:
    """At a tie there is no series, whichever branch has the point."""
    if gap > 0:
        return conditional.args[2]
    return conditional.args[3] if gap < 0 else None


def combine(node: Expr, args: list[arb_series]) -> arb_series:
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
    function = applied_by(node)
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
    if node.op in COMPARISONS and not node.is_constant:
        taken = _branch_throughout(node, _expand_pair(margin(node), x).over[0])
        if taken is None:
            return _Pair(None, series.undefined(x.at.prec), series.undefined(x.at.prec))
        return _expand_pair(taken, x)
    args = [_expand_pair(argument, x) for argument in node.args]
    exact = exact_step(node, [argument.exact for argument in args], x.exact)
    if exact is None and node.op == "-" and _sides_agree(node, x.exact):
        exact = Fraction(0)
    if node.is_constant:
        constant = expand(node, x.at)
        return _Pair(exact, constant, constant)
    if node.op == "/":
        while all(arg.at.prec > 2 and arg.at[0].is_zero() for arg in args):
            args = [_Pair(None, _lowered(arg.at), _lowered(arg.over)) for arg in args]
    at = combine(node, [argument.at for argument in args])
    if exact is not None:
        at = series.starting_at(ball(exact), at)
    return _Pair(exact, at, combine(node, [argument.over for argument in args]))


@lru_cache(maxsize=512)
def _sides_agree(difference: Expr, point: Fraction) -> bool:
    """Whether both sides are one finite constant there, as in sqrt(2 + x) - sqrt(2) at 0."""
    left, right = (folded(side, point) for side in difference.args)
    with precision(128):
        return left == right and bool(constant_ball(left).is_finite())


def _lowered(expansion: arb_series) -> arb_series:
    return arb_series(expansion.coeffs()[1:], prec=expansion.prec - 1)
