"""f(x) = c + g(x). Where f is close to c, g is small, and so are its rounding errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cfgen.problem.expression import apply, number
from cfgen.problem.problem import Problem
from cfgen.problem.target import Formula
from cfgen.program.pairs import Pair, two_sum
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree


@dataclass(frozen=True, eq=False)
class Offset(Step):
    """It has no rule of its own: that of `Split` puts it on a function's tail."""

    value: float

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        rest = children[0].build(x).hi
        if self.goal.wants_pair:
            return two_sum(rest.like(self.value), rest.named("g"), "sum")
        return Pair((rest + self.value).named("sum"))

    def identity(self, children: Sequence[Goal]) -> str:
        return f"{self.goal} = {self.value:.6g} + {children[0]}"

    def phrase(self, children: Sequence[str]) -> str:
        return f"{self.value:.6g} plus a {children[0]}"


def offset_by(goal: Goal, value: float) -> Tree:
    """The step, with a goal for the absolute error of f - value."""
    tree = goal.problem.f.tree
    assert tree is not None
    problem = Problem(Formula(apply("-", tree, number(Fraction(value)))), goal.problem.interval)
    tolerance = goal.tolerance.times(max(goal.weights()))
    rest = goal.child(problem, tolerance=tolerance, wants_pair=False, name="g")
    return Tree.of(Offset(goal, value), rest)
