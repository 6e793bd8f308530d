"""An integral between constant limits whose integrand holds x. It is expanded once on each cell."""

import math
from functools import cached_property, reduce
from typing import NamedTuple

from flint import acb, arb, arb_poly

from cfgen.balls import NAN, ZERO, fraction, log2_size, power_of_two, precision
from cfgen.problem import series
from cfgen.problem.defined import gauss, trouble
from cfgen.problem.defined.analytic import missing_function
from cfgen.problem.defined.cells import CORE_EXPONENTS, Cell
from cfgen.problem.defined.ends import End, spelled
from cfgen.problem.defined.growth import Approach
from cfgen.problem.defined.quadrature import size_of
from cfgen.problem.expression import Expr
from cfgen.problem.function import Defined, UnboundedError
from cfgen.problem.singularities import short
from cfgen.problem.symmetry import proved_parity

_FIRST_BITS, _MOST_BITS = 96, 384  # of the integral of the modulus; the work grows with their cube
_GOOD_BITS = 72  # a value with fewer, as near a zero, is computed again with more
_GUARD_BITS = 48
_MAX_DEPTH = 16
_VAST, _VAST_DEPTH = 2.0**24, 5  # so far out, only a function that varies slowly is followed
_MAX_CELLS = 64  # that one ball may span
_FARTHEST = 1100  # binades from 1
_CLOSE = power_of_two(-30)  # divergence is looked for this near to an end


class _Piece(NamedTuple):
    centre: arb
    radius: arb
    """Of the disk."""
    polynomial: arb_poly
    length: int
    most: arb
    """On the disk, so that coefficient k is at most most/radius^k."""

    def terms(self, x: arb, count: int) -> list[arb]:
        """Over a ball within the cell.

        With q = |x - centre|/radius, the terms from the N-th on add at most
        most * C(N, j) * q^(N - j) / (1 - q)^(j + 1) / radius^j to coefficient j.
        """
        offset = x - self.centre
        share, polynomial, found = (offset.abs_upper() / self.radius).upper(), self.polynomial, []
        scale = self.most / (1 - share)
        for j in range(count):
            first = max(self.length, j)
            rest = scale * math.comb(first, j) * share ** (first - j)
            found.append(polynomial(offset) + arb(0, rest.upper()))
            if j + 1 < count:
                polynomial = polynomial.derivative() * (1 / arb(j + 1))
                scale /= self.radius * (1 - share)
        return found


class Parametric(Defined):
    def __init__(
        self, integrand: Expr, low: End, high: End, text: str, bits: int = _FIRST_BITS
    ) -> None:
        """The limits are in rising order. `text` names the integral in messages."""
        self.integrand, self.low, self.high, self.text = integrand, low, high, text
        self._bits = bits
        self.path = gauss.legs(low, high)
        self.parity = proved_parity(integrand)
        self._pieces: dict[Cell, _Piece | UnboundedError] = {}
        self._latest: tuple[arb, _Piece | None] = ZERO, None
        """The radius of the cell that was last used, and its piece. Arguments come in runs."""

    @property
    def bits(self) -> int:
        return self._bits

    def spelled(self, argument: Expr) -> str:
        integrand = self.integrand.substitute(argument)
        return f"integral({integrand},t,{spelled(self.low)},{spelled(self.high)})"

    def require(self, u: arb) -> None:
        if not u.is_finite():
            return
        ends: list[tuple[End, int, arb]] = [(leg.start, leg.side, _CLOSE) for leg in self.path]
        ends += [
            (leg.side * math.inf, -leg.side, 1 / _CLOSE)
            for leg in self.path
            if leg.length == math.inf
        ]
        for end, side, distance in ends:
            if Approach(end, side, distance, acb(u)).diverges(self.integrand):
                raise trouble.divergence(self.text, end, f" for x = {short(fraction(u))}")
        if name := missing_function(self.integrand):
            raise UnboundedError(f"cfgen has no complex {name} to bound its integrand with")
        self._piece_with(u.mid())

    def value(self, u: arb) -> arb:
        reach, piece = self._latest
        if piece is None or not (u.is_exact() and abs(u - piece.centre) < reach):
            return self.terms(u, 1)[0]
        with precision(self.bits + _GUARD_BITS):
            value = piece.terms(u, 1)[0]
        return value if value.rel_accuracy_bits() >= _GOOD_BITS else self.terms(u, 1)[0]

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        """Where the slope keeps its sign, from the ends."""
        value, slope = self._between(low, high, 2)
        if slope > 0 or slope < 0:
            left, right = self.value(low), self.value(high)
            return (left, right) if slope > 0 else (right, left)
        return value, value

    def terms(self, u: arb, length: int) -> list[arb]:
        if not u.is_finite():
            return [NAN] * length
        ends = series.ends(u)
        found = self._between(ends[0], ends[-1], length)
        is_poor = found[0].is_finite() and found[0].rel_accuracy_bits() < _GOOD_BITS
        if is_poor and self.bits == _FIRST_BITS and u.rel_accuracy_bits() > _FIRST_BITS:
            return list(map(series.tighter, found, self._finer.terms(u, length)))
        return found

    def refine(self) -> bool:
        if self.bits >= _MOST_BITS:
            return False
        self._bits *= 2
        self._pieces.clear()
        self._latest = ZERO, None
        vars(self).pop("_core", None)
        return True

    @cached_property
    def _finer(self) -> "Parametric":
        return Parametric(self.integrand, self.low, self.high, self.text, 2 * _FIRST_BITS)

    def _between(self, low: arb, high: arb, length: int) -> list[arb]:
        """The hull over all the cells that the range meets."""
        rows: list[list[arb]] = []
        with precision(self.bits + _GUARD_BITS):
            while low.is_finite() and high.is_finite() and len(rows) < _MAX_CELLS:
                try:
                    cell, piece = self._piece_with(low)
                except UnboundedError:
                    break
                end = cell.centre + cell.radius
                rows.append(piece.terms(low if low == high else low.union(min(end, high)), length))
                if high <= end:
                    return [reduce(arb.union, column) for column in zip(*rows, strict=True)]
                if high - end > _MAX_CELLS * 2 * cell.radius:
                    break
                low = end
        return [NAN] * length

    def _piece_with(self, x: arb) -> tuple[Cell, _Piece]:
        """The cell that holds the exact point, and also some to its right."""
        core = self._core
        if isinstance(core, Cell) and -core.radius <= x < core.radius:
            cell = core
        elif x.is_zero() and not isinstance(core, Cell):
            raise core
        elif abs(log2_size(x)) > _FARTHEST:
            raise UnboundedError("x is beyond every format")
        else:
            cell = Cell.binade_of(x)
            if x == cell.centre + cell.radius:  # a negative power of two
                cell = Cell.binade(cell.exponent, -1)
        while not isinstance(piece := self._piece(cell), _Piece):
            if cell.depth > (_MAX_DEPTH if abs(x) < _VAST else _VAST_DEPTH):
                raise piece
            cell = cell.half(1 if x >= cell.centre else -1)
        self._latest = cell.radius, piece
        return cell, piece

    @cached_property
    def _core(self) -> Cell | UnboundedError:
        """The widest cell about 0 that has a piece, or else why the last has none."""
        for exponent in CORE_EXPONENTS:
            if isinstance(piece := self._piece(Cell(0, exponent)), _Piece):
                return Cell(0, exponent)
            failure = piece
        return failure

    def _piece(self, cell: Cell) -> _Piece | UnboundedError:
        if cell not in self._pieces:
            try:
                self._pieces[cell] = self._expanded(cell)
            except UnboundedError as error:
                self._pieces[cell] = error
        return self._pieces[cell]

    def _expanded(self, cell: Cell) -> _Piece:
        if missing_function(self.integrand):
            raise UnboundedError("its integrand cannot be bounded")
        with precision(self.bits + _GUARD_BITS):
            radius = gauss.DISK * cell.radius
            size = size_of(self.integrand, self.path, (cell.centre + cell.radius / 2).mid())
            if not (size.is_finite() and size > 0):
                raise UnboundedError("its integrand is 0, or not finite")
            disk = acb(arb(cell.centre, radius), arb(0, radius))
            plan = gauss.Plan(self.integrand, self.path, disk, size, self.bits)
            terms, most = gauss.expanded(plan, cell.centre, radius)
        if not all(term.is_finite() for term in terms):
            raise UnboundedError("its integrand has no series in x")
        if cell.place == 0 and self.parity is not None:
            terms = [term if k % 2 == self.parity else ZERO for k, term in enumerate(terms)]
        return _Piece(cell.centre, radius, arb_poly(terms), len(terms), most)
