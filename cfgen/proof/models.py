"""Taylor models: polynomials with ball coefficients that enclose a function on a cell."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_poly, ctx

from cfgen.balls import precision
from cfgen.problem.expression import Expr
from cfgen.problem.half_line import in_reciprocal
from cfgen.problem.kinks import without_kinks
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.taylor import taylor, taylor_at, taylor_near

_SHARP = 2.0**-20  # a series with a smaller remainder, relatively, is not compared with the range
_SPARE_BITS, _LEAST_BITS = 64, 128  # a remainder needs fewer bits than the polynomial does
_FAR = 2.5  # the ratio of a cell's ends from which 1/x is tried


class Cell(NamedTuple):
    """The points from `low` to `high`, as middle + radius*s for some s in [-1, 1].

    `low`, `high` and `radius` are exact balls.
    """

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
    """At each point of the cell, some polynomial in s within these balls equals the expression.

    Where the expression is analytic, this is Taylor's polynomial at the middle, with Lagrange's
    remainder as the coefficient of s^order. Elsewhere it is a constant, from the range. None if
    neither is finite. Points at which the expression is not real are not spoken of.
    """
    tree = without_kinks(tree, cell.low, cell.high)
    terms = _taylor_terms(tree, cell, order, removable)
    series, remainder = None, arb.pos_inf()
    if terms is not None:
        series = _scaled(terms, cell.radius)
        remainder = series[order].rad()
        if remainder <= _SHARP * series.truncate(order)(arb(0, 1)).abs_upper():
            return series
    bounds = value_range(tree, cell)
    if bounds.is_bounded and bounds.ball().rad() < remainder:
        return arb_poly([bounds.ball()])
    return series


def _taylor_terms(
    tree: Expr, cell: Cell, order: int, removable: Sequence[Fraction]
) -> list[arb] | None:
    """Taylor's coefficients at the middle, and then the next one enclosed over the whole cell."""
    hull = cell.low.union(cell.high).union(cell.middle)
    with precision(max(ctx.prec - _SPARE_BITS, _LEAST_BITS)):
        over = taylor_near(tree, hull, order + 1, removable)
    if not over[-1].is_finite():
        return None
    if cell.middle.is_zero():
        terms = taylor_at(tree, Fraction(0), order)
    else:
        terms = taylor(tree, cell.middle, order)
    if not terms[-1].is_finite():
        terms = taylor_near(tree, cell.middle, order, removable)
    return [*terms, over[-1]] if terms[-1].is_finite() else None


def value_range(tree: Expr, cell: Cell) -> Range:
    """A range that holds the expression's values on the cell.

    Far from 0 it is also enclosed in 1/x, where x/(1 + x) is no inf/inf.
    """
    found = enclose(tree, Range(cell.low, cell.high))
    if cell.high > _FAR * cell.low > _FAR or cell.low < _FAR * cell.high < -_FAR:
        inverses = Range((1 / cell.high).lower(), (1 / cell.low).upper())
        other = enclose(in_reciprocal(tree), inverses)
        return Range(max(found.low, other.low), min(found.high, other.high))
    return found


def _scaled(terms: Sequence[arb], radius: arb) -> arb_poly:
    """From coefficients in x - middle to a polynomial in s."""
    power, scaled = arb(1), []
    for term in terms:
        scaled.append(term * power)
        power *= radius
    return arb_poly(scaled)
