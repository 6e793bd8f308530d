"""Estimates in place of enclosures, for a function that ball arithmetic cannot enclose."""

import math
from collections.abc import Sequence
from itertools import pairwise

from flint import arb, arb_poly

from cfgen.balls import NAN, largest
from cfgen.errors import InputError
from cfgen.problem.problem import Problem
from cfgen.problem.ranges import Range
from cfgen.problem.target import Target
from cfgen.proof.models import Cell
from cfgen.proof.target import Enclosures

_TEST_PLACES = (0.02, 0.21, 0.47, 0.76, 0.995)  # shares of a cell, away from the nodes
_INSET = 2.0**-12  # of a cell: a turn still nearer to an end passes it by 2^-26 of the spread
_CLOSE_PLACES = (0, _INSET, *(k / 20 for k in range(1, 20)), 1 - _INSET, 1)  # as a model's nodes
_UNBOUNDED = Range(arb.neg_inf(), arb.pos_inf())
_NOISE = 2.0**-47  # of a Python function's size: a smaller miss is its own rounding
_SHARP = 2.0**-66  # of an enclosure's size: with less slack, no interpolant would do better
_NARROW = 2.0**-30  # of its place: so narrow a cell holds too few doubles to interpolate in
_AMONG_SUBNORMALS = 2.0**-1040  # the width of such a cell next to 0


def _hull(values: Sequence[arb]) -> Range:
    is_finite = all(value.is_finite() for value in values)
    return Range(min(values), max(values)) if is_finite else _UNBOUNDED


def _is_sharp(model: arb_poly) -> bool:
    slack = sum((term.rad() for term in model.coeffs()), arb(0))
    return model.length() > 1 and bool(slack <= largest(model.coeffs()) * _SHARP)


class Estimates(Enclosures):
    """Interpolants with an estimated error, wherever the function cannot be enclosed."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem

    def value(self, target: Target, x: arb) -> arb:
        try:
            return self.problem.at(target, x).mid()
        except InputError:
            return NAN

    def _at(self, target: Target, cell: Cell, share: float) -> tuple[arb, arb]:
        """s, and the value there, at this share of the way through the cell."""
        x = (cell.low * (1 - arb(share)) + cell.high * share).mid()
        x = arb(float(x)) if target.in_double else x
        return ((x - cell.middle) / cell.radius).mid(), self.value(target, x)

    def _values(self, target: Target, cell: Cell, shares: Sequence[float]) -> list[arb]:
        return [self._at(target, cell, share)[1] for share in shares]

    def range(self, target: Target, cell: Cell) -> Range:
        """Return the values at the ends if f is seen to be monotone, and else no bounds.

        The checker believes this range before the model, and samples miss the bottom of a dip.
        """
        values = self._values(target, cell, _CLOSE_PLACES)
        rises = {after > before for before, after in pairwise(values) if after != before}
        return _hull(values) if len(rises) < 2 else _UNBOUNDED

    def model(self, target: Target, cell: Cell, order: int) -> arb_poly | None:
        enclosed = super().model(target, cell, order) if target.tree else None
        if enclosed is not None and _is_sharp(enclosed):
            return enclosed
        values = _hull(self._values(target, cell, (0, *_TEST_PLACES, 1)))
        if not values.is_bounded:
            return None
        if cell.high - cell.low <= abs(cell.middle) * _NARROW + _AMONG_SUBNORMALS:
            return arb_poly([values.ball()])
        shares = [math.sin(math.pi / 2 * k / (order - 1)) ** 2 for k in range(order)]
        nodes = [self._at(target, cell, share) for share in shares]
        found = arb_poly.interpolate([s for s, _ in nodes], [value for _, value in nodes])
        found = arb_poly([term.mid() for term in found.coeffs()])
        tests = (self._at(target, cell, share) for share in _TEST_PLACES)
        miss = 2 * largest(found(s) - value for s, value in tests)
        if target.in_double and miss < _NOISE * largest(values):
            return found
        if miss < values.ball().rad():
            return found + arb(0, miss)
        rough = _hull([*values, *(value for _, value in nodes)])
        return arb_poly([rough.ball()]) if rough.is_bounded else None
