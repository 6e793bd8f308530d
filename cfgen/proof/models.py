"""Taylor models: polynomials with ball coefficients that enclose a function on a cell."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_poly, ctx

from cfgen.balls import precision
from cfgen.problem.expression import Expr
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.taylor import taylor, taylor_near


class Cell(NamedTuple):
    """The points middle + radius*s for s in [-1, 1]. All four balls are exact."""

    low: arb
    high: arb
    middle: arb
    radius: arb

    @staticmethod
    def between(low: arb, high: arb) -> "Cell":
        bits = 2 * (ctx.prec + low.bits() + high.bits())
        while True:
            with precision(bits):
                middle, radius = (low + high) / 2, (high - low) / 2
            if middle.is_exact() and radius.is_exact():
                return Cell(low, high, middle, radius)
            bits *= 2

    def halves(self) -> tuple["Cell", "Cell"]:
        return Cell.between(self.low, self.middle), Cell.between(self.middle, self.high)

    @property
    def line(self) -> arb_poly:
        """x as a polynomial in s."""
        return arb_poly([self.middle, self.radius])


def model(tree: Expr, cell: Cell, order: int, removable: Sequence[Fraction]) -> arb_poly | None:
    """For each s, some polynomial within these balls equals the expression at middle + radius*s.

    Where the expression is analytic, this is Taylor's polynomial at the middle, with Lagrange's
    remainder in its constant term. Elsewhere it is a constant, from the range. None if neither
    is finite. Points at which the expression is not real are not spoken of.
    """
    over = taylor_near(tree, arb(cell.middle, cell.radius), order + 1, removable)
    if over[-1].is_finite():
        terms = taylor(tree, cell.middle, order)
        if not terms[-1].is_finite():
            terms = taylor_near(tree, cell.middle, order, removable)
        remainder = (over[-1] * cell.radius**order).abs_upper()
        if terms[-1].is_finite() and remainder <= abs(terms[0]) + abs(terms[1]) * cell.radius:
            return _scaled(terms, cell.radius) + arb(0, remainder)
    else:
        terms, remainder = [], arb.pos_inf()
    bounds = enclose(tree, Range(cell.low, cell.high))
    if (
        terms
        and terms[-1].is_finite()
        and not (bounds.is_bounded and bounds.ball().rad() < remainder)
    ):
        return _scaled(terms, cell.radius) + arb(0, remainder)
    return arb_poly([bounds.ball()]) if bounds.is_bounded else None


def _scaled(terms: Sequence[arb], radius: arb) -> arb_poly:
    power, scaled = arb(1), []
    for term in terms:
        scaled.append(term * power)
        power *= radius
    return arb_poly(scaled)
