"""Whether an expression is strictly monotone between two ends, and which values it takes there."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_poly, ctx

from cfgen.balls import NAN, ball, fraction, log2_size, power_of_two, precision
from cfgen.errors import InputError
from cfgen.problem.defined.ends import End, is_rounded, position
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, number
from cfgen.problem.function import Defined
from cfgen.problem.ranges import announce, spanning
from cfgen.problem.roots import POINT_BITS, TooManyZerosError, zeros
from cfgen.problem.singularities import Singularities, approach, find_singularities, short
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor_at, taylor_near

_BITS = 256
_REACHES = (1 << 64, 1 << 10, 1 << 5)  # towards infinity, the search goes as far as it can
_INSET = Fraction(1, 1 << 100)  # of the range: so close to an end that has no value
_WIDE_INSET = Fraction(1, 1 << 16)  # the same, where the slope is too hard to enclose that close
_SEARCH_CELLS = 2000
_DEEPEST = 4096  # in binades: so far, knots close in on an end
_HALVINGS = 10  # of one of those binades
_DEEPEST_AT_ROUNDED = 256  # with the inset, that stays short of the rounding of an irrational end
_MODEL_DEPTH, _MODEL_TERMS = 3, 16  # after so many of them, a series of the slope is tried
_PARTS = 32
_SEARCH_BINADES = 32  # that one search for zeros spans, as it resolves only a share of its width
_SETTLED = 2.0**-200  # two values that differ by less, relatively, show a limit
_VAST = 1100  # binades from 1, beyond every float


class Knot(NamedTuple):
    """An exact argument, with the value there."""

    y: arb
    value: arb


class Monotone(NamedTuple):
    trend: int
    ends: tuple[Expr, Expr]
    knots: list[Knot]
    """From left to right. The outermost are the ends, or as near to them as values are found."""
    closed: tuple[bool, bool]
    """Whether the knots reach each end."""
    least: Expr | None
    most: Expr | None
    """The ends of the range of values; None if infinite, or not found."""
    critical: list[Expr]
    """The values where the slope is 0 or has no series, so that the inverse is singular."""
    removable: tuple[Fraction, ...]


class _Slope(Defined):
    """The derivative of an expression, for the search for its zeros."""

    def __init__(self, g: Formula, removable: Sequence[Fraction]) -> None:
        self.g, self.removable = g, removable

    def spelled(self, argument: Expr) -> str:
        return f"the slope of {self.g.text}"

    def terms(self, u: arb, length: int) -> list[arb]:
        found = taylor_near(self.g.tree, u, length + 1, self.removable)
        return [k * found[k] for k in range(1, length + 1)]

    def value(self, u: arb) -> arb:
        return self.terms(u, 1)[0] if u.is_finite() else NAN

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        hull = self.value(low.union(high))
        return hull, hull

    def is_negligible(self, cell: arb, slope: arb) -> bool:
        """Whether g moves by next to nothing on the cell, as tanh does far out."""
        return bool(abs(slope) * cell.rad() <= abs(self.g.value(cell.mid())) * _SETTLED)


def survey(g: Formula, start: Expr, end: Expr) -> Monotone:
    """Raises InputError, with the place, unless g is continuous and strictly monotone.

    Towards an end that is infinite, or has no value, that may be shown for only part of the way.
    """
    low, high = position(start), position(end)
    if not low < high:
        raise InputError(f"an inverse needs its ends in rising order, unlike {start} and {end}")
    is_finite = isinstance(low, Fraction) and isinstance(high, Fraction)
    narrowness = int(max(high, -low) / (high - low)).bit_length() if is_finite else 0
    with precision(_BITS + narrowness):
        left_end = ball(low) if isinstance(low, Fraction) else arb(low)
        right_end = ball(high) if isinstance(high, Fraction) else arb(high)
        announce(g.tree, spanning(left_end, right_end))
        cuts, known, closed = _searched(g, low, high)
        inner = _knots(g, cuts)
        trend = _trend(g, [_knot(g, cut) for cut in cuts])
        for before, after in pairwise(inner):
            if (after.value - before.value) * trend < 0:
                left, right = short(fraction(before.y)), short(fraction(after.y))
                raise _turning(g, f"it runs the other way from {left} to {right}")
        below, above = (
            [] if is_closed else _closing_in(g, last, goal, side, side * trend)
            for is_closed, last, goal, side in (
                (closed[0], inner[0], low, -1),
                (closed[1], inner[-1], high, 1),
            )
        )
        knots = [*below[::-1], *inner, *above]
        first = _value_at_end(g, start, knots[0]) if closed[0] else _limit(*knots[1::-1])
        last = _value_at_end(g, end, knots[-1]) if closed[1] else _limit(*knots[-2:])
        critical = [_value_at_end(g, number(cut), _knot(g, cut)) for cut in cuts[1:-1]]
    least, most = (first, last) if trend > 0 else (last, first)
    return Monotone(trend, (start, end), knots, closed, least, most, critical, known.removable)


def _has_value(g: Formula, end: End, other: End) -> bool:
    """Whether g is finite at the end, perhaps as a 0/0 that cancels."""
    if not isinstance(end, Fraction):
        return False
    value = _knot(g, end).value
    if not (value.is_finite() and is_rounded(end)):
        return bool(value.is_finite())
    # A rounded end may miss a pole by a hair.
    step = ball(abs(end) / (1 << 300)) * (1 if other > end else -1)
    with precision(POINT_BITS):
        inside = (ball(end) + step).mid()
    return bool(abs(value) < abs(g.value(inside)) * 1.01 + 2.0**-100)


class _Stretches(NamedTuple):
    cuts: list[Fraction]
    known: Singularities
    closed: tuple[bool, bool]


def _searched(g: Formula, low: End, high: End) -> _Stretches:
    """If the search gets lost, an end where g has no series is treated as one without a value."""
    closed = _has_value(g, low, high), _has_value(g, high, low)
    try:
        try:
            return _monotone_stretches(g, low, high, closed, _INSET)
        except TooManyZerosError:
            smooth = closed[0] and _has_series(g, low), closed[1] and _has_series(g, high)
            if smooth == closed:
                raise
            return _monotone_stretches(g, low, high, smooth, _WIDE_INSET)
    except InputError as error:
        raise InputError(f"{g.text} cannot be inverted: {error}") from None


def _has_series(g: Formula, end: End) -> bool:
    return bool(taylor_at(g.tree, Fraction(end), 3)[-1].is_finite())


def _monotone_stretches(
    g: Formula, low: End, high: End, closed: tuple[bool, bool], share: Fraction
) -> _Stretches:
    """Points between which the slope has no zero, from the first to the last that is searched."""
    origin = Fraction(min(max(low, Fraction(0)), high))
    for reach in _REACHES:
        left = Fraction(low if isinstance(low, Fraction) else origin - reach * (1 + abs(origin)))
        right = Fraction(high if isinstance(high, Fraction) else origin + reach * (1 + abs(origin)))
        may_shrink = reach != _REACHES[-1] and not math.isfinite(high - low)
        inset = min(right - left, Fraction(1)) * share
        left, right = left + inset * (not closed[0]), right - inset * (not closed[1])
        far = [last for last, end in ((left, low), (right, high)) if isinstance(end, float)]
        if may_shrink and not all(_matters(_knot(g, last).value) for last in far):
            continue
        try:
            known = find_singularities(g, left, right)
            cuts = sorted({left, right, *known.rough})
            _refuse_jumps(g, cuts)
            return _Stretches(sorted(cuts + _turning_points(g, cuts, known)), known, closed)
        except TooManyZerosError:
            if not may_shrink:
                raise
    raise AssertionError("the last reach returns or raises")


def _turning_points(g: Formula, cuts: list[Fraction], known: Singularities) -> list[Fraction]:
    """The zeros of the slope between the cuts, but for any that is one of the far points."""
    slope = _Slope(g, known.removable)
    stretches = sorted({*cuts, *_far_points(cuts[0], cuts[-1])})
    tree = Expr("slope", (X,), definition=slope)
    return zeros(tree, stretches, (), _SEARCH_CELLS, slope.is_negligible)


def _far_points(left: Fraction, right: Fraction) -> list[Fraction]:
    """Powers of two that divide a vast range into stretches of a modest number of binades."""
    exponents = range(_SEARCH_BINADES, _VAST, _SEARCH_BINADES)
    points = (sign * Fraction(2) ** k for k in exponents for sign in (1, -1))
    return [point for point in points if left < point < right]


def _matters(value: arb) -> bool:
    """Whether a float could be as large, or as small."""
    return value.is_finite() and (value.is_zero() or abs(log2_size(value)) < _VAST)


def _refuse_jumps(g: Formula, cuts: list[Fraction]) -> None:
    """Even the small ones that a fit lets pass: they leave values with no solution, or with two."""
    for point, toward in (*pairwise(cuts), *pairwise(cuts[::-1])):
        _, near, nearest = approach(g, point, toward)
        at = _knot(g, point).value
        if not at.is_finite():
            raise InputError(
                f"its formula has no value at {short(point)}; rewrite it so that it has"
            )
        if abs(nearest - at) > 4 * abs(nearest - near) + abs(at) * _SETTLED:
            raise InputError(f"it has a jump at {short(point)}")


def _knot(g: Formula, point: Fraction) -> Knot:
    """At the point if it is dyadic, and else next to it."""
    with precision(POINT_BITS + max(ctx.prec - _BITS, 0)):  # more, between very close ends
        y = ball(point).mid()
    value = g.value(y)
    return Knot(y, value if value.is_finite() else taylor_at(g.tree, point, 2)[0])


def _knots(g: Formula, cuts: list[Fraction]) -> list[Knot]:
    left, right = cuts[0], cuts[-1]
    step = Fraction(2) ** (log2_size(ball(right - left)) - _PARTS.bit_length())
    even = (k * step for k in range(math.ceil(left / step), math.floor(right / step) + 1))
    sizes = (sign * Fraction(2) ** k for k in range(-4, 12) for sign in (1, -1))
    points = {
        *cuts,
        *even,
        *_far_points(left, right),
        *(size for size in sizes if left < size < right),
    }
    found = (_knot(g, point) for point in sorted(points))
    return [knot for knot in found if knot.value.is_finite()]


def _trend(g: Formula, knots: list[Knot]) -> int:
    """The direction of g, which is monotone between the knots."""
    steps = [after.value - before.value for before, after in pairwise(knots)]
    signs = [int(step > 0) - int(step < 0) for step in steps]
    for (before, after), sign in zip(pairwise(knots), signs, strict=True):
        start, end = short(fraction(before.y)), short(fraction(after.y))
        if not sign or sign != signs[0]:
            cause = f"it turns at {start}" if sign else f"it is constant from {start} to {end}"
            raise _turning(g, cause)
    return signs[0]


def _closing_in(g: Formula, last: Knot, end: End, side: int, trend: int) -> list[Knot]:
    """Knots from the last one towards an end without a value. Values must move by `trend`.

    The slope's sign is shown binade by binade, for as long as a float could tell the values apart.
    Where that fails the knots end, and the inverse has no values beyond.
    """
    found: list[Knot] = []
    start, before, is_checked = last.y, last, True
    deepest = _DEEPEST_AT_ROUNDED if is_rounded(end) else _DEEPEST
    for depth in range(1, deepest + 1):
        is_kept = depth.bit_count() == 1
        if not (is_kept or is_checked):
            continue
        with precision(_BITS + (depth + POINT_BITS if end and math.isfinite(end) else 0)):
            if isinstance(end, Fraction):
                y = (ball(end) + (start - ball(end)) * power_of_two(-depth)).mid()
            else:
                y = (start + side * (abs(start) + 1) * (power_of_two(depth) - 1)).mid()
            knot = Knot(y, g.value(y))
            if not knot.value.is_finite():
                break
            if (knot.value - before.value) * trend < 0:
                raise _turning(g, f"it turns before {y.str(6, radius=False)}")
            if is_checked and not _keeps_slope(g, before.y, y, side * trend, _HALVINGS):
                return found if before is (found or [last])[-1] else [*found, before]
        has_settled = abs(knot.value - before.value) < abs(knot.value) * _SETTLED
        is_checked &= depth < _VAST and _matters(knot.value) and not has_settled
        found += [knot] if is_kept else []
        before = knot
    return found


def _keeps_slope(g: Formula, a: arb, b: arb, sign: int, halvings: int) -> bool:
    """Whether the slope is shown to have this sign between two points. Raises if it has not."""
    slope = taylor_near(g.tree, a.union(b), 2, ())[1] * sign
    if slope.is_finite() and slope.contains(0) and halvings == _HALVINGS - _MODEL_DEPTH:
        slope = _modelled_slope(g, a.union(b)) * sign
    if slope < 0:
        raise _turning(g, f"it turns before {b.str(6, radius=False)}")
    if slope > 0 or not halvings:
        return bool(slope > 0)
    middle = ((a + b) / 2).mid()
    first = _keeps_slope(g, a, middle, sign, halvings - 1)
    return _keeps_slope(g, middle, b, sign, halvings - 1) and first  # a turn may lie in either


def _modelled_slope(g: Formula, cell: arb) -> arb:
    """By Taylor's theorem, which keeps what a plain enclosure loses to cancellation."""
    last = taylor_near(g.tree, cell, _MODEL_TERMS + 1, ())[-1]
    model = arb_poly([*taylor_near(g.tree, cell.mid(), _MODEL_TERMS, ()), last])
    found: arb = model.derivative()(arb(0, cell.rad()))
    return found


def _turning(g: Formula, cause: str) -> InputError:
    return InputError(
        f"{g.text} has no inverse, since it is not strictly monotone: {cause}; "
        "choose ends between which it only rises, or only falls"
    )


def _value_at_end(g: Formula, point: Expr, knot: Knot) -> Expr:
    """Exactly, where that is possible."""
    constant = g.tree.substitute(point.expanded())
    exact = exact_value(constant)
    if exact is not None:
        return number(exact)
    if knot.value.is_exact() or not constant_ball(constant).is_finite():
        return number(fraction(knot.value))
    return constant


def _limit(before: Knot, last: Knot) -> Expr | None:
    """The limit that the last two knots suggest. No proof rests on it."""
    size = log2_size(last.value)
    if size < -_VAST or abs(last.value) < abs(before.value) * _SETTLED:
        return number(0)
    if size > _VAST or not abs(last.value - before.value) < abs(last.value) * _SETTLED:
        return None
    simple = fraction(last.value).limit_denominator(10**6)
    is_simple = abs(ball(simple) - last.value) < abs(last.value) * _SETTLED
    return number(simple if is_simple else fraction(last.value))
