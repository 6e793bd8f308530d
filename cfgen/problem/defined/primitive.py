"""An integral whose integrand holds no x, as a function of one limit."""

import math
from fractions import Fraction
from functools import cached_property, lru_cache

from flint import arb, arb_poly

from cfgen.balls import NAN, ZERO, ball, fraction, log2_size, power_of_two, precision
from cfgen.errors import InputError
from cfgen.problem import series
from cfgen.problem.defined.cells import Cell
from cfgen.problem.defined.ends import End, spelled
from cfgen.problem.defined.marching import FIRST_BITS, GUARD_BITS, Marcher, Piece
from cfgen.problem.domain_rules import domain_conditions, real_conditions
from cfgen.problem.expression import COMPARISONS, Expr, X
from cfgen.problem.function import Defined, UnboundedError
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.singularities import guards_of
from cfgen.problem.symmetry import proved_parity

_FARTHEST = 3000  # binades from 1, beyond which an argument stands for 0 or infinity
_FIRST_NEAREST = 128  # binades below 1, until a problem asks for more: each may take a cell
_LOST_BITS = 24  # by a value from a coarse piece, at most
_SHARED_BITS = 24  # by the anchor and an argument, from which a difference of sums loses too many
_UNIT_BALL = arb(0, 1)


class Primitive(Defined):
    """The integral of g from the anchor to the argument."""

    def __init__(self, integrand: Expr, anchor: End, text: str) -> None:
        """The integrand's variable is t. `text` names the integral in messages."""
        self.integrand, self.anchor, self.text = integrand, anchor, text
        self.marcher = Marcher(integrand.substitute(X, "t"), text)
        self.g = self.marcher.g.tree
        own = proved_parity(self.g) if anchor == 0 else None
        self.parity = None if own is None else 1 - own
        self._exact_anchor = ball(anchor) if isinstance(anchor, Fraction) else NAN
        self._at_centres: dict[Cell, arb] = {}
        self._given_up: dict[int, End] = {-1: math.inf, 1: math.inf}
        """On each side, the size of the least argument for which the work was too much."""
        self._nearest = _FIRST_NEAREST
        """So many binades below 1, an argument stands for 0."""
        self._directly = lru_cache(maxsize=4096)(self._from_anchor)

    def spelled(self, argument: Expr) -> str:
        return f"integral({self.integrand},t,{spelled(self.anchor)},{argument})"

    @property
    def bits(self) -> int:
        return self.marcher.bits

    def refine(self) -> bool:
        self._at_centres.clear()
        self._directly.cache_clear()
        return self.marcher.refine()

    def prepare_for_limits(self) -> None:
        self._extend(math.inf)
        self._nearest = _FARTHEST
        if self.bits == FIRST_BITS:
            self.refine()

    def prepare_for(self, low: arb, high: arb) -> None:
        if low <= 0 <= high:
            self._nearest = _FARTHEST

    def guards(self, u: Expr) -> tuple[Expr, ...]:
        """Where the integrand is singular. Within a conditional, its joins must do."""
        return tuple(guard.substitute(u) for guard in self._own_guards)

    @cached_property
    def _own_guards(self) -> list[Expr]:
        return [guard for node in _outside_branches(self.g) for guard in guards_of(node)]

    def conditions(self, u: Expr) -> tuple[Expr, ...]:
        return tuple(condition.substitute(u) for condition in real_conditions(self.g))

    def domain_conditions(self, u: Expr) -> tuple[Expr, ...]:
        return tuple(condition.substitute(u) for condition in domain_conditions(self.g))

    def require(self, u: arb) -> None:
        if u.is_zero() or (u.is_finite() and abs(log2_size(u)) < _FARTHEST):
            self._extend(4 * abs(fraction(u)))
            wanted = _FARTHEST if u.is_zero() else _FIRST_NEAREST - log2_size(u)
            self._nearest = min(max(self._nearest, wanted), _FARTHEST)
            self._directly(fraction(u))

    def _extend(self, reach: End) -> None:
        if reach > self.marcher.reach:
            self.marcher.reach = reach
            self._given_up = {-1: math.inf, 1: math.inf}

    def value(self, u: arb) -> arb:
        if u.is_exact() or not u.is_finite():
            return self._at(u) if u.is_finite() else NAN
        ends = series.ends(u)
        low, high = self.over(ends[0], ends[-1])
        return low.union(high)

    def terms(self, u: arb, length: int) -> list[arb]:
        slopes = self.marcher.terms(u, max(length - 1, 2))
        if not slopes[0].is_finite():
            return [NAN] * length
        if series.is_wide(u) or u.is_exact():
            value = self.value(u)
        else:
            value = self._at(u.mid()) + slopes[0] * arb(0, u.rad())
        return [value, *(term / k for k, term in enumerate(slopes, 1))][:length]

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        """From the ends if the integrand keeps its sign, and else by the mean value theorem."""
        left, right = self._at(low), self._at(high)
        slopes = enclose(self.g, Range(low, high))
        if low == high or slopes.low >= 0:
            return left, right
        if slopes.high <= 0:
            return right, left
        swing = slopes.ball() * ZERO.union(high - low)
        if not swing.is_finite():
            swing = self._swing_at_end(low, high)
        hull = left + swing if left.is_finite() else right - swing
        return hull, hull

    def _swing_at_end(self, low: arb, high: arb) -> arb:
        """How far the integral can move on a range that reaches infinity, or lies close to 0."""
        try:
            if high == math.inf and low >= 1:
                return _UNIT_BALL * self.marcher.rest(math.inf, -1, log2_size(low) - 1)
            if low == -math.inf and high <= -1:
                return _UNIT_BALL * self.marcher.rest(-math.inf, 1, log2_size(high) - 1)
            if abs(low) < 1 and abs(high) < 1:
                ends = [(side, end) for side, end in ((-1, low), (1, high)) if end * side > 0]
                rests = (self.marcher.rest(Fraction(0), side, log2_size(end)) for side, end in ends)
                return _UNIT_BALL * sum(rests)
        except InputError:
            pass
        return NAN

    def _at(self, u: arb) -> arb:
        """At an exact point, which may be infinite."""
        try:
            if not u.is_finite():
                return self._directly(math.inf if u > 0 else -math.inf)
            if (value := self._next_to_anchor(u)) is not None:
                return value
            if found := self.marcher.piece_with(u):
                cell, piece = found
                value = self._on_piece(u, cell, piece)
                if piece.bits == self.bits or value.rel_accuracy_bits() >= self.bits - _LOST_BITS:
                    return value
            if u.is_zero() or -self._nearest < log2_size(u) < _FARTHEST:
                return self._directly(fraction(u))
            if abs(u) > 1:
                side = 1 if u > 0 else -1
                rest = self.marcher.rest(side * math.inf, -side, _FARTHEST - 1)
                return self._directly(side * math.inf) + _UNIT_BALL * rest
            return self._directly(Fraction(0)) + self._swing_at_end(min(u, ZERO), max(u, ZERO))
        except (InputError, UnboundedError):
            return NAN

    def _next_to_anchor(self, u: arb) -> arb | None:
        """By Taylor's theorem there, which keeps the relative accuracy; or None."""
        if not abs(u - self._exact_anchor) < abs(self._exact_anchor) * power_of_two(-_SHARED_BITS):
            return None
        order = self.bits // _SHARED_BITS + 2
        with precision(self.bits + GUARD_BITS + u.bits()):
            anchor = ball(Fraction(self.anchor))
            last = self.marcher.terms(anchor.union(u), order + 1)[-1]
            model = arb_poly([*self.marcher.terms(anchor, order), last])
            value: arb = model.integral()(u - anchor)
        is_accurate = value.is_finite() and value.rel_accuracy_bits() >= self.bits - _LOST_BITS
        return value if is_accurate else None

    def _on_piece(self, u: arb, cell: Cell, piece: Piece) -> arb:
        if u == self._exact_anchor:
            return ZERO
        if cell not in self._at_centres:
            self._at_centres[cell] = self._directly(cell.point(0))
        return piece.at(u, self._at_centres[cell])

    def _from_anchor(self, point: End) -> arb:
        side = 1 if point > 0 else -1
        if math.inf > self._given_up[side] <= side * point:
            raise UnboundedError("its integrand varies too fast far from 0")
        try:
            if point >= self.anchor:
                return self.marcher.between(self.anchor, point)
            with precision(self.marcher.bits + GUARD_BITS):
                return -self.marcher.between(point, self.anchor)
        except UnboundedError:
            if side * point > max(side * self.anchor, 1):
                self._given_up[side] = side * point
            raise


class Definite(Defined):
    """An integral that holds no x at all. Its argument means nothing."""

    def __init__(self, integrand: Expr, low: End, high: End, text: str) -> None:
        self.marcher, self.text = Marcher(integrand.substitute(X, "t"), text), text
        self.integrand, self.low, self.high = integrand, low, high

    def spelled(self, argument: Expr) -> str:
        return f"integral({self.integrand},t,{spelled(self.low)},{spelled(self.high)})"

    @property
    def bits(self) -> int:
        return self.marcher.bits

    def refine(self) -> bool:
        vars(self).pop("_total", None)
        return self.marcher.refine()

    @cached_property
    def _total(self) -> arb:
        return self.marcher.between(self.low, self.high)

    def require(self, u: arb) -> None:
        _ = self._total

    def value(self, u: arb) -> arb:
        try:
            return self._total
        except (InputError, UnboundedError):
            return NAN

    def terms(self, u: arb, length: int) -> list[arb]:
        return [self.value(u)] + [ZERO] * (length - 1)

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        return self.value(low), self.value(low)


def _outside_branches(node: Expr) -> list[Expr]:
    inner = node.args[:2] if node.op in COMPARISONS else node.args
    return [*(each for argument in inner for each in _outside_branches(argument)), node]
