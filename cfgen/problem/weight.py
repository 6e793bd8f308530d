"""The zeros of the weight, where the approximant must vanish along with f."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from cfgen.balls import ball, power_of_two, precision
from cfgen.errors import InputError
from cfgen.formats import Format
from cfgen.problem.evaluate import integer_exponent, on_balls
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.kinks import without_kinks
from cfgen.problem.roots import POINT_BITS, zeros
from cfgen.problem.singularities import Namer, Singularities, approach, factors, removable_among
from cfgen.problem.symmetry import PROBES
from cfgen.problem.target import Target
from cfgen.problem.taylor import taylor_at

_MAX_ORDER = 12
_SAMPLES = 257  # for the sign of a Python function
_USE_ABSOLUTE = "use --error absolute (and --tol in place of --bits), or an interval that avoids it"


class Zero(NamedTuple):
    point: Fraction
    order: int
    exact: Fraction | None = None
    """Where it lies between two floats, the zero itself. `point` is then the nearest hi + lo."""


def weight_zeros(
    f: Target,
    weight: Target,
    ends: Sequence[Fraction],
    known: Singularities,
    name: Namer,
    grid: Format | None,
) -> tuple[Zero, ...]:
    """The zeros of `weight`, which is f itself for the relative error.

    The error is finite at one only if the approximant has the same zero exactly, and so the
    zero must be a floating-point number. Any other is refused, unless the arguments are
    only those of a `grid`.
    """
    what = f.text if weight is f else f"the weight {weight.text}"
    with precision(192):
        if weight.tree is None:
            _require_one_sign(weight, ends, what, name)
            return ()
        points = _vanishing_points(weight, sorted({*ends, *known.rough, *known.removable}))
        if weight is not f:
            _refuse_sign_change(weight, sorted({*ends, *points}), name)
        found = []
        for point in points:
            if grid is not None and weight is f and not grid.holds(point):
                found.append(_between_floats(f, point, grid, name))
                continue
            of_f, of_weight = f.tree, weight.tree
            if point in known.rough:
                of_f = of_f and settled(of_f, ends, known)
                of_weight = settled(of_weight, ends, known)
            order = vanishing_order(of_weight, point)
            vanishes = f"{what} is zero at {name(point)}"
            if Fraction(float(point)) != point:
                raise InputError(
                    f"{vanishes}, which is not a floating-point number, "
                    f"so the error divided by it is unbounded; {_USE_ABSOLUTE}"
                )
            if order is None and _is_undecided(of_weight, point):
                raise InputError(
                    f"{what} seems to be zero at {name(point)}, but cfgen cannot show that its "
                    f"constants cancel exactly there; write it without them, or {_USE_ABSOLUTE}"
                )
            if order is None or of_f is None or (vanishing_order(of_f, point) or 0) < order:
                raise InputError(
                    f"{vanishes}, where no rational function keeps the error divided by it "
                    f"small; {_USE_ABSOLUTE}"
                )
            found.append(Zero(point, order))
    return tuple(found)


def settled(tree: Expr, ends: Sequence[Fraction], known: Singularities) -> Expr:
    """The same function between the ends, without the kinks that it has only at an end."""
    low, high = ends
    tree = _with_plain_kinks(tree)
    with precision(POINT_BITS):
        if any(low < point < high for point in known.rough):
            return without_kinks(tree, ball(low).lower(), ball(high).upper())
        # It is analytic in between, so the branches that hold at one point hold throughout.
        x = ball(low + (high - low) * Fraction(PROBES[1])).mid()
        return _without_signs(without_kinks(tree, x, x), x)


def _with_plain_kinks(node: Expr) -> Expr:
    """With sqrt(u^2) as |u|, and |u|^2 as u^2."""
    node = node._replace(args=tuple(map(_with_plain_kinks, node.args)))
    if node.op == "sqrt" and node.args[0].op == "^" and integer_exponent(node.args[0]) == 2:
        return apply("abs", node.args[0].args[0])
    if node.op == "^" and node.args[0].op == "abs" and (integer_exponent(node) or 1) % 2 == 0:
        return apply("^", node.args[0].args[0], node.args[1])
    return node


def _without_signs(node: Expr, x: arb) -> Expr:
    """With each sign(u) as its value at x."""
    if node.op == "sign":
        value = on_balls(node.args[0])(x)
        if value > 0 or value < 0:
            return number(1 if value > 0 else -1)
    return node._replace(args=tuple(_without_signs(each, x) for each in node.args))


def _between_floats(f: Target, point: Fraction, grid: Format, name: Namer) -> Zero:
    """The order is read from how f grows away from the zero."""
    step = abs(ball(point)) * power_of_two(-40)
    near, further = (f.value((ball(point) + k * step).mid()) for k in (1, 2))
    order = (further / near).log() / arb(2).log()
    if not order.is_finite():
        raise InputError(f"{f.text} is zero all around {name(point)}; {_USE_ABSOLUTE}")
    high = grid.round(point)
    return Zero(high + grid.round(point - high), max(round(float(order)), 1), point)


def _vanishing_points(weight: Target, cuts: list[Fraction]) -> list[Fraction]:
    assert weight.tree is not None
    points = list(cuts)
    for factor in dict.fromkeys(factors(weight.tree)):
        points = sorted(points + zeros(factor, points, removable_among(factor, points)))
    neighbours = [points[1], *points[:-1]]
    found = {
        p for p, other in zip(points, neighbours, strict=True) if _tends_to_zero(weight, p, other)
    }
    for left, right in pairwise(points):
        if weight.value(ball((left + right) / 2).mid()).is_zero():
            found.add((left + right) / 2)
    return sorted(found)


def _tends_to_zero(weight: Target, point: Fraction, toward: Fraction) -> bool:
    assert weight.tree is not None
    at = ball(point)
    value = on_balls(weight.tree)(arb(at, abs(at) * power_of_two(-100)))
    if value > 0 or value < 0:
        return False
    _, near, nearest = approach(weight, point, toward)
    return not abs(nearest) > abs(near) * 0.75


def vanishing_order(tree: Expr, point: Fraction) -> int | None:
    """The order of the zero, if f is analytic there and its lower coefficients are exactly 0."""
    for order, term in enumerate(taylor_at(tree, point, _MAX_ORDER)):
        if not term.is_zero():
            return order if term > 0 or term < 0 else None
    return None


def _is_undecided(tree: Expr, point: Fraction) -> bool:
    """Whether the value there is a finite ball around 0, and not 0 itself."""
    value = taylor_at(tree, point, 2)[0]
    return bool(value.is_finite() and value.contains(0) and not value.is_zero())


def _refuse_sign_change(weight: Target, points: list[Fraction], name: Namer) -> None:
    signs = [weight.value(ball((a + b) / 2).mid()) > 0 for a, b in pairwise(points)]
    for point, (before, after) in zip(points[1:], pairwise(signs), strict=False):
        if before != after:
            raise InputError(
                f"the weight {weight.text} changes sign at {name(point)}; "
                "the error is divided by it, so it must keep one sign"
            )


def _require_one_sign(weight: Target, ends: Sequence[Fraction], what: str, name: Namer) -> None:
    low, high = ends
    middle = ball((low + high) / 2).mid()
    sign = weight.limit(middle, ball(high))
    for step in range(_SAMPLES):
        point = low + (high - low) * Fraction(step, _SAMPLES - 1)
        if not weight.limit(ball(point).mid(), middle) * sign > 0:
            raise InputError(f"{what} is zero or changes sign near {name(point)}; {_USE_ABSOLUTE}")
