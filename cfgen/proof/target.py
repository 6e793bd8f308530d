"""The function and the weight, as the checker sees them."""

from fractions import Fraction

from flint import arb, arb_poly

from cfgen.balls import NAN, fraction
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

    def model(self, target: Target, cell: Cell, order: int) -> arb_poly | None:
        if target.tree is None:
            raise UnenclosedError(target.obstacle)
        return model(target.tree, cell, order, self.removable)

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
