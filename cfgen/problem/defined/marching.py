"""Rigorous integrals of an expression in one variable, as sums over Taylor polynomials.

Where the integrand has no series, as at a kink or a singular end, cells shrink until its range or
its growth shows that the rest is negligible.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import arb, arb_poly

from cfgen.balls import NAN, ONE, ZERO, ball, log2_size, power_of_two, precision
from cfgen.errors import InputError
from cfgen.formats.binary import floor_log2
from cfgen.problem.defined import trouble
from cfgen.problem.defined.cells import CORE_EXPONENTS, Cell
from cfgen.problem.defined.ends import End
from cfgen.problem.defined.growth import LEAST_START, Approach
from cfgen.problem.expression import Expr, T
from cfgen.problem.function import UnboundedError
from cfgen.problem.kinks import without_kinks
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.singularities import removable_among
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor_at, taylor_near
from cfgen.problem.waves import wave_angles

FIRST_BITS = 144
"""The relative accuracy of a polynomial, until more is asked for."""

GUARD_BITS = 64

_MOST_BITS = 576
# A sum that closes in on a singular point has these bits, or half of the others. They tell an ulp
# at the double nearest to a zero.
_LEAST_BITS = 128
_TERMS_PER_BIT = 0.45  # a cell then reaches about a fifth of the way to the nearest singularity
# A small part of a sum is expanded with fewer bits, in steps of so many, and a few to spare.
_BITS_STEP, _SPARE_BITS = 32, 8
_BOUND_BITS = 128
_PATIENCE = 48  # binades or halvings, after which the search for a bound ends, or bits are waived
_MAX_DEPTH, _MAX_BINADES = 700, 4000
_MAX_NEW_CELLS = 4000  # for one integral; sin(t)/t takes one for every few units
_MAX_RADIANS = 20_000  # as many waves take about that many cells
_FAR_EXPONENT = 12  # of the t from which waves must have died down
_DEAD = 2.0**-100
_LEAST_DEPTH = 6  # of a cell about which a singular point is looked for
_REUSE = 16  # a sum serves for a tolerance that is so much less than its own
_REACH = 64  # in binades, until a problem asks for more
_DOUBLINGS = 4  # of the precision
_FIRST_TERMS = 8  # they tell the size of the integrand on a cell
_PASSES = 10
_NEGLIGIBLE = power_of_two(-20_000)  # below every format: a bound will do
_SIMPLE = 1 << 16  # the largest denominator of a singular point that is recognised


class Piece(NamedTuple):
    """On its cell, the integral from the centre is within this polynomial in t - centre."""

    centre: arb
    integral: arb_poly
    bits: int

    def at(self, t: arb, at_centre: arb = ZERO) -> arb:
        with precision(self.bits + GUARD_BITS):
            value: arb = at_centre + self.integral(t - self.centre)
        return value


class _Sum(NamedTuple):
    """The integral over a whole cell, and the tolerance that it was made for."""

    value: arb
    tolerance: arb


class _Part(NamedTuple):
    """A range within a cell, to be integrated."""

    cell: Cell
    low: Fraction
    high: Fraction
    awaited: int = 0
    """Once it is halved, the number of halves whose integrals make up its own."""

    @property
    def is_whole(self) -> bool:
        return bool(self.high - self.low == 2 * Fraction(2) ** self.cell.exponent)

    def halves(self) -> list["_Part"]:
        middle = self.cell.point(0)
        left = _Part(self.cell.half(-1), self.low, min(middle, self.high))
        right = _Part(self.cell.half(1), max(self.low, middle), self.high)
        return [half for half in (left, right) if half.low < half.high]


class Marcher:
    def __init__(self, integrand: Expr, text: str) -> None:
        """The integrand's variable is x. `text` names the integral in messages."""
        self.g, self.text = Formula(integrand), text
        self._in_t = self.g.tree.substitute(T)
        self._pieces: dict[Cell, Piece | None] = {}
        self._coarse: dict[Cell, Piece] = {}
        """Pieces with fewer bits, for small parts of a sum."""
        self._sums: dict[Cell, _Sum] = {}
        self._rests: dict[tuple[End, int, int], arb | None] = {}
        self._removable: dict[Fraction, bool] = {}
        self._allowance = 0
        self.bits = FIRST_BITS
        self.reach: End = Fraction(2) ** _REACH
        """No sum goes so far out unless the integrand decays. Probes for limits would be slow."""

    def refine(self) -> bool:
        """Double the bits, up to a limit."""
        if self.bits >= _MOST_BITS:
            return False
        self.bits *= 2
        self._pieces.clear()
        self._coarse.clear()
        self._sums.clear()
        vars(self).pop("_core", None)
        return True

    def between(self, low: End, high: End) -> arb:
        """The integral, for low <= high.

        Raises InputError if it does not exist, and UnboundedError if it cannot be enclosed.
        """
        if low == high:
            return ZERO
        self._allowance = _MAX_NEW_CELLS
        self._require_few_waves(low, high)
        with precision(self.bits + GUARD_BITS):
            # A first pass takes any bound. Each further one knows the size of the answer better.
            tolerance = arb.pos_inf()
            for _ in range(_PASSES):
                total = self._side(low, high, 1, tolerance) + self._side(low, high, -1, tolerance)
                size = total.abs_upper()
                wanted = size * power_of_two(-self.bits - 8)
                if size < _NEGLIGIBLE or total.rad() <= 4096 * wanted or 16 * wanted > tolerance:
                    break
                tolerance = wanted
        return total

    def _require_few_waves(self, low: End, high: End) -> None:
        """Unless they die down, each takes a cell."""
        for side, end in ((-1, low), (1, high)):
            if (
                side * end <= LEAST_START
                or self._tail(side, _FAR_EXPONENT, is_needed=False) < _DEAD
            ):
                continue
            other = max(low, Fraction(0)) if side > 0 else min(high, Fraction(0))
            far = arb(end) if isinstance(end, float) else ball(end).mid()
            ends = sorted((ball(Fraction(other)).mid(), far))
            with precision(_BOUND_BITS):
                for angle in wave_angles(self.g.tree):
                    least, most = enclose(angle, Range(*ends))
                    if not most - least < _MAX_RADIANS:
                        raise UnboundedError(f"it has too many waves up to {trouble.named(end)}")

    def piece_with(self, t: arb) -> tuple[Cell, Piece] | None:
        """A piece that has been made already, if one holds the exact point. It may be coarse."""
        if self._core is not None and abs(t) <= self._core.radius:
            cell = self._core
        elif t.is_zero():
            return None
        else:
            cell = Cell.binade_of(t)
        while cell in self._pieces and self._pieces[cell] is None:
            cell = cell.half_with(t)
        piece = self._pieces.get(cell) or self._coarse.get(cell)
        return None if piece is None else (cell, piece)

    def rest(self, end: End, side: int, exponent: int) -> arb:
        """A bound on the integral of |g| within 2^exponent of an end, or beyond that distance."""
        key = end, side, exponent
        if key not in self._rests:
            with precision(_BOUND_BITS + (abs(exponent) if end else 0)):
                approach = Approach(end, side, power_of_two(exponent))
                bound = approach.bound(self._in_t)
                diverges = not bound.is_finite() and approach.diverges(self._in_t)
            self._rests[key] = None if diverges else bound
        found = self._rests[key]
        if found is None:
            raise trouble.divergence(self.text, end)
        return found

    def terms(self, t: arb, length: int) -> list[arb]:
        """The integrand's Taylor coefficients over a ball."""
        return self._terms(self.g.tree, t, length)

    def _terms(self, tree: Expr, t: arb, length: int) -> list[arb]:
        if t.is_zero():
            return taylor_at(tree, Fraction(0), length)
        near = [Fraction(round(2 * float(t)), 2)] if abs(t) < _SIMPLE else []
        return taylor_near(tree, t, length, [point for point in near if self._cancels(point)])

    def _cancels(self, point: Fraction) -> bool:
        """Whether the integrand reads 0/0 there. Only multiples of 1/2 are asked about."""
        if point not in self._removable:
            with precision(_BOUND_BITS):
                self._removable[point] = bool(removable_among(self.g.tree, [point]))
        return self._removable[point]

    @cached_property
    def _core(self) -> Cell | None:
        """The widest cell about 0 that has a piece."""
        with precision(self.bits + GUARD_BITS):
            cells = (Cell(0, exponent) for exponent in CORE_EXPONENTS)
            return next((cell for cell in cells if self._piece(cell)), None)

    def _side(self, low: End, high: End, sign: int, tolerance: arb) -> arb:
        """The part where t has this sign. `near` and `far` are sizes."""
        near, far = (low, high) if sign > 0 else (-high, -low)
        near, total = max(near, Fraction(0)), ZERO
        if not near < far:
            return total
        assert isinstance(near, Fraction)
        if self._core is not None and near < (reach := self._core.point(1)):
            ends = sorted((sign * near, sign * Fraction(min(far, reach))))
            total = self._within(self._core, ends[0], ends[1], tolerance)
            near = reach
        elif not near:
            near = Fraction(2) ** floor_log2(Fraction(min(far, 1)))
            total = self._inwards(floor_log2(near), sign, tolerance)
        return total + self._outwards(near, far, sign, tolerance) if near < far else total

    def _inwards(self, start: int, sign: int, tolerance: arb) -> arb:
        """From 2^start down to a singular point at 0."""
        total = ZERO
        for count in range(_MAX_BINADES):
            exponent = start - count
            if count % 4 == 0:
                rest = self.rest(Fraction(0), sign, exponent)
                if rest <= self._relaxed(tolerance, count):
                    return total + arb(0, rest)
                if not rest.is_finite() and exponent < -_PATIENCE and count > 8:
                    break
            cell = Cell.binade(exponent - 1, sign)
            total += self._within(cell, cell.point(-1), cell.point(1), tolerance)
        raise UnboundedError("no bound was found for its integrand near t = 0")

    def _outwards(self, near: Fraction, far: End, sign: int, tolerance: arb) -> arb:
        """Binade by binade, until the end or until all that is left is negligible."""
        total, start, rest = ZERO, floor_log2(near), ZERO
        for count in range(_MAX_BINADES):
            exponent = start + count
            inner = Fraction(2) ** exponent
            if far <= inner:
                return total
            has_hope = rest.is_finite() or exponent <= _PATIENCE
            if inner >= LEAST_START and far > 4 * inner and has_hope:
                rest = self._tail(sign, exponent, is_needed=far == math.inf)
                if rest <= self._relaxed(tolerance, count):
                    return total + arb(0, rest)
                is_late = min(exponent, count) > _PATIENCE // 4
                if far == math.inf and not rest.is_finite() and is_late:
                    break
            if not (has_hope or far < self.reach):
                break
            ends = sorted((sign * max(near, inner), sign * Fraction(min(far, 2 * inner))))
            total += self._within(Cell.binade(exponent, sign), ends[0], ends[1], tolerance)
        raise UnboundedError(f"its integrand does not plainly decay at {sign * math.inf}")

    def _relaxed(self, tolerance: arb, steps: int) -> arb:
        waived = self.bits - max(_LEAST_BITS, self.bits // 2) if steps >= _PATIENCE else 0
        return tolerance * power_of_two(waived)

    def _tail(self, sign: int, exponent: int, *, is_needed: bool) -> arb:
        """If the integral stops short of infinity, it may diverge there."""
        try:
            return self.rest(sign * math.inf, -sign, exponent)
        except InputError:
            if is_needed:
                raise
            return NAN

    def _within(self, cell: Cell, low: Fraction, high: Fraction, tolerance: arb) -> arb:
        """The integral over a part of the cell. Halving may go too deep for Python's own stack."""
        pending, totals = [_Part(cell, low, high)], list[arb]()
        while pending:
            part = pending.pop()
            known = self._sums.get(part.cell) if part.is_whole and not part.awaited else None
            if known and (known.tolerance <= _REUSE * tolerance or known.value.rad() <= tolerance):
                totals.append(known.value)
                continue
            if part.awaited:
                totals.append(sum((totals.pop() for _ in range(part.awaited)), ZERO))
            elif (value := self._at_once(part.cell, part.low, part.high, tolerance)) is not None:
                totals.append(value)
            else:
                halves = part.halves()
                pending += [part._replace(awaited=len(halves)), *reversed(halves)]
                continue
            if part.is_whole:
                made_for = ZERO if self._pieces.get(part.cell) else tolerance
                self._sums[part.cell] = _Sum(totals[-1], made_for)
        return totals.pop()

    def _at_once(self, cell: Cell, low: Fraction, high: Fraction, tolerance: arb) -> arb | None:
        """The same without halving the cell, if that can be done."""
        with precision(self.bits + GUARD_BITS + cell.depth):
            needed = None
            if not self._pieces.get(cell):
                rough = self._roughly(cell, low, high)
                if rough.is_finite() and rough.rad() <= self._relaxed(tolerance, cell.depth):
                    return rough
                if cell.depth > (_MAX_DEPTH if rough.is_finite() else _PATIENCE):
                    raise UnboundedError(
                        f"no bound was found for its integrand near t = {trouble.named(low)}"
                    )
                needed = (
                    log2_size(rough.rad()) - log2_size(tolerance) if rough.is_finite() else None
                )
            if piece := self._piece(cell, needed):
                return piece.at(ball(high)) - piece.at(ball(low))
        return None

    def _roughly(self, cell: Cell, low: Fraction, high: Fraction) -> arb:
        """From the range of the integrand, or else from its growth about a simple fraction."""
        values = enclose(self.g.tree, Range(ball(low).lower(), ball(high).upper()))
        if values.is_bounded:
            return values.ball() * ball(high - low)
        middle = (low + high) / 2
        samples = (self.g.value(ball(middle + (high - low) / k).mid()) for k in (-7, 5))
        if not any(sample.is_finite() for sample in samples):
            raise trouble.not_real(self.text, middle)
        point = middle.limit_denominator(_SIMPLE)
        if not cell.point(-1) <= point <= cell.point(1) or cell.depth < _LEAST_DEPTH:
            return NAN
        sides = [side for side, end in ((-1, low), (1, high)) if (end - point) * side > 0]
        return arb(0, ONE) * sum(self.rest(point, side, cell.exponent + 1) for side in sides)

    def _piece(self, cell: Cell, needed: int | None = None) -> Piece | None:
        """A coarse one, if far fewer bits are `needed` than the others have."""
        if cell in self._pieces:
            return self._pieces[cell]
        bits = self.bits
        if needed is not None:
            bits = min((max(needed, 0) // _BITS_STEP + 1) * _BITS_STEP + _SPARE_BITS, bits)
        if bits < self.bits and cell in self._coarse and self._coarse[cell].bits >= bits:
            return self._coarse[cell]
        self._allowance -= 1
        if self._allowance < 0 and cell.place:
            place = trouble.named(cell.point(0))
            raise UnboundedError(f"its integrand varies too fast near t = {place}")
        piece = self._expanded(cell, bits)
        if piece and bits < self.bits:
            self._coarse[cell] = piece
        else:
            self._pieces[cell] = piece
        return piece

    def _expanded(self, cell: Cell, bits: int) -> Piece | None:
        """Taylor's polynomial with Lagrange's remainder as its last term, if that is negligible."""
        centre, radius, count = cell.centre, cell.radius, math.ceil(bits * _TERMS_PER_BIT)
        tree = without_kinks(self.g.tree, ball(cell.point(-1)), ball(cell.point(1)))
        for doubling in range(_DOUBLINGS):  # as long as the formula cancels
            with precision((bits + GUARD_BITS + cell.depth) << doubling):
                sizes = [abs(term) for term in self._terms(tree, centre, _FIRST_TERMS)]
                size = arb_poly(sizes)(radius)
                if size.is_finite() and size.rel_accuracy_bits() < bits and not size.is_zero():
                    continue
                last = self._terms(tree, arb(centre, radius), count + 1)[-1]
                excess = last.abs_upper() * radius**count * power_of_two(bits)
                if not (size.is_finite() and (excess.is_zero() or excess <= size.mid())):
                    return None
                terms = self._terms(tree, centre, count)
                noise = arb_poly([term.rad() for term in terms])(radius)
                if noise * power_of_two(bits) <= size.mid() or doubling == _DOUBLINGS - 1:
                    found = Piece(centre, arb_poly([*terms, last]).integral(), bits)
                    return found if terms[-1].is_finite() else None
        return None
