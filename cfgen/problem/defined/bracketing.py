"""Solves g(y) = x for a strictly monotone g. Only a checked change of sign encloses the answer."""

from bisect import bisect_left
from functools import lru_cache

from flint import arb, ctx

from cfgen.balls import NAN, ZERO, log2_size, power_of_two, precision
from cfgen.problem.defined.ends import infinity
from cfgen.problem.defined.monotone import Knot, Monotone
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.target import Formula

_GUARD_BITS = 40
_DOUBLINGS = 4  # of the precision, to tell g(y) from x where g is flat
_MAX_STEPS = 400
_MAX_KNOTS = 2000  # answers are kept as knots, since later arguments tend to lie near them
_KNOT_BITS = 40  # no new knot is closer to another, relatively
_WIDE = 8  # a bracket whose ends have a larger ratio is halved in the exponent
_WIDENING = 16  # bits by which an enclosure grows when its check fails


class Solver:
    def __init__(self, g: Formula, shape: Monotone) -> None:
        self.g, self.shape = g, shape
        self.knots = list(shape.knots)
        self.keys = [self._key(knot.value) for knot in self.knots]
        self._solve = lru_cache(maxsize=4096)(self._solved)

    def between(self, low: arb, high: arb, *, is_range: bool = False) -> tuple[arb, arb] | None:
        """Balls that reach below and above each y with g(y) between two exact ends.

        None if there is no such y. Beyond the outermost knots, only a range is given an answer.
        """
        first, last = (low, high) if self.shape.trend > 0 else (high, low)
        left, left_side = self._located(first)
        right, right_side = (left, left_side) if low == high else self._located(last)
        for side, is_closed in zip((-1, 1), self.shape.closed, strict=True):
            if not (is_closed or is_range) and side in (left_side, right_side):
                return None
            if is_closed and left_side == right_side == side:
                return self._at_end(first if side > 0 else last, side)
        ends = [self._end(-1), self._end(1)] if left_side or right_side else []
        if left_side:
            left = ends[0] if left_side < 0 else self.knots[-1].y
        if right_side:
            right = ends[1] if right_side > 0 else self.knots[0].y
        return left, right

    def _end(self, side: int) -> arb:
        limit = self.shape.ends[side > 0]
        return NAN if infinity(limit) else constant_ball(limit.expanded())

    def _at_end(self, x: arb, side: int) -> tuple[arb, arb] | None:
        """The outermost knot may fall short of an end that is not dyadic."""
        with precision(ctx.prec + _GUARD_BITS):
            end = self._end(side)
            if end.is_exact() or (x - self.g.value(end)) * self.shape.trend * side > 0:
                return None
            hull = end.union(self.knots[-1 if side > 0 else 0].y)
        return hull, hull

    def _key(self, value: arb) -> arb:
        with precision(value.bits() + 2):
            return value.mid() * self.shape.trend

    def _located(self, x: arb) -> tuple[arb, int]:
        """The solution and 0; or NaN and the side of the knots on which it lies, if anywhere."""
        if not x.is_finite():
            return NAN, self.shape.trend * (1 if x > 0 else -1)
        return self._solve(x.man_exp(), ctx.prec)

    def _solved(self, point: tuple[int, int], bits: int) -> tuple[arb, int]:
        with precision(bits + point[0].bit_length()):
            x = arb(point)
        with precision(bits + _GUARD_BITS):
            above = min(bisect_left(self.keys, self._key(x)), len(self.knots) - 1)
            while not (high := self._miss_at(self.knots[above], x)) >= 0:
                if above == len(self.knots) - 1:
                    return (NAN, 1) if high < 0 else (self._beside(above, x, bits), 0)
                above += 1
            below = above
            while not (low := self._miss_at(self.knots[below], x)) <= 0:
                if below == 0:
                    return (NAN, -1) if low > 0 else (self._beside(0, x, bits), 0)
                below -= 1
            if low.is_zero():
                return self.knots[below].y, 0
            bracket = Knot(self.knots[below].y, low), Knot(self.knots[above].y, high)
            y = self._enclosed(self._converged(*bracket, x, bits), *bracket, x, bits)
            if above == below + 1:
                self._remember(above, y.mid(), x.union(self.g.value(y.mid())))
        return y, 0

    def _beside(self, index: int, x: arb, bits: int) -> arb:
        """No precision tells x from the value at an outermost knot."""
        outer, inner = self.knots[index], self.knots[index + (1 if index == 0 else -1)]
        left, right = (outer, inner) if index == 0 else (inner, outer)
        if not self._miss_at(inner, x) * (inner.y - outer.y) > 0:
            return NAN
        return self._enclosed(outer.y, left, right, x, bits).union(self._end(1 if index else -1))

    def _remember(self, index: int, y: arb, value: arb) -> None:
        gap = min((y - self.knots[index - 1].y).mid(), (self.knots[index].y - y).mid())
        if len(self.knots) < _MAX_KNOTS and gap > abs(y) * power_of_two(-_KNOT_BITS):
            self.knots.insert(index, Knot(y, value))
            self.keys.insert(index, self._key(value))

    def _miss_at(self, knot: Knot, x: arb) -> arb:
        miss = (knot.value - x) * self.shape.trend
        return miss if miss.is_zero() or not miss.contains(0) else self._miss(knot.y, x, knot.value)

    def _miss(self, y: arb, x: arb, known: arb = NAN) -> arb:
        """g(y) - x with the sign of y - solution, and with enough bits to show that if any do."""
        for doubling in range(_DOUBLINGS + 1):
            with precision(ctx.prec << doubling):
                value = self.g.value(y)
                miss = ((value if value.is_finite() else known) - x) * self.shape.trend
            if miss.is_zero() or not miss.contains(0) or ctx.prec << doubling > self.g.bits:
                break
        return miss

    def _converged(self, left: Knot, right: Knot, x: arb, bits: int) -> arb:
        """Secant steps, and a bisection whenever they leave the bracket or stop shrinking."""
        before, last = sorted((left, right), key=lambda knot: -abs(knot.value).mid())
        steps = [arb.pos_inf()] * 2
        for _ in range(_MAX_STEPS + 2 * bits):
            y = (last.y - last.value * (last.y - before.y) / (last.value - before.value)).mid()
            if abs(y - last.y) < abs(y) * power_of_two(-bits - 4):
                break
            if not (left.y < y < right.y and 2 * abs(y - last.y) < steps[-2]):
                y = _middle(left.y, right.y)
            if not left.y < y < right.y:
                return last.y
            steps.append(abs(y - last.y).mid())
            before, last = last, Knot(y, self._miss(y, x))
            if not (last.value > 0 or last.value < 0):
                break
            left, right = (last, right) if last.value < 0 else (left, last)
        return y

    def _enclosed(self, y: arb, left: Knot, right: Knot, x: arb, bits: int) -> arb:
        """A ball about y, at whose ends the signs are checked. It grows up to the bracket."""
        radius = (abs(y) if y != 0 else right.y - left.y).mid() * power_of_two(-bits)
        while True:
            low, high = max((y - radius).mid(), left.y), min((y + radius).mid(), right.y)
            holds_below = low == left.y or self._miss(low, x) < 0
            if holds_below and (high == right.y or self._miss(high, x) > 0):
                return low.union(high)
            radius *= power_of_two(_WIDENING)


def _middle(low: arb, high: arb) -> arb:
    """Halfway in the exponent if the ends differ much in size, and far down towards an end at 0."""
    if low < 0 < high:
        return ZERO
    near, far = (low, high) if low >= 0 else (high, low)
    if near.is_zero():
        return far * power_of_two(min(log2_size(far) - 1, -1))
    if abs(far) > _WIDE * abs(near):
        return far * power_of_two((log2_size(near) - log2_size(far)) // 2)
    return ((low + high) / 2).mid()
