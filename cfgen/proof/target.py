"""The function and the weight, as the checker sees them."""

from fractions import Fraction
from functools import reduce

from flint import arb, arb_poly

from cfgen.balls import NAN, fraction
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr
from cfgen.problem.kinks import beside, has_choice
from cfgen.problem.problem import Problem
from cfgen.problem.ranges import Range
from cfgen.problem.target import Target
from cfgen.problem.taylor import taylor_at
from cfgen.proof.errors import UnenclosedError
from cfgen.proof.models import Cell, model, value_range


class Enclosures:
    """Rigorous enclosures. A subclass may estimate instead; its bounds are then not proved."""

    def __init__(self, problem: Problem) -> None:
        self.removable: list[Fraction] = list(problem.known_singularities.removable)
        """Only a hint: the series find out for themselves what cancels there."""
        self.interval = problem.interval

    def model(self, target: Target, cell: Cell, order: int) -> arb_poly | None:
        if target.tree is None:
            raise UnenclosedError(target.obstacle)
        is_kink = cell.low == cell.high and has_choice(target.tree)
        if is_kink and not target.value(cell.low).is_finite():
            found = self._limits(target.tree, fraction(cell.low))
            return arb_poly([found]) if found.is_finite() else None
        return model(target.tree, cell, order, self.removable)

    def _limits(self, tree: Expr, point: Fraction) -> arb:
        """Return a ball that holds the limit from each side on which the interval lies.

        A single point has no side of its own, which could tell what a 0/0 at a kink means.
        """
        limits = []
        for end, side in ((self.interval.start, -1), (self.interval.end, 1)):
            if end is None or exact_value(end) != point:
                smooth = beside(tree, point, side)
                limits.append(NAN if smooth is None else taylor_at(smooth, point, 2)[0])
        return reduce(arb.union, limits)

    def range(self, target: Target, cell: Cell) -> Range:
        if target.tree is None:
            raise UnenclosedError(target.obstacle)
        return value_range(target.tree, cell)

    def value(self, target: Target, x: arb) -> arb:
        """At one point, or by continuity where the formula reads 0/0."""
        if target.tree is None:
            return NAN
        value = target.value(x)
        return value if value.is_finite() else taylor_at(target.tree, fraction(x), 2)[0]
