"""f(x) = c + g(x). Where f is close to c, g is small, and so are its rounding errors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import copysign, log2

from flint import arb

from cfgen.balls import precision
from cfgen.problem.expression import apply, number
from cfgen.problem.problem import Problem
from cfgen.problem.target import Formula
from cfgen.program.pairs import Pair, two_sum
from cfgen.steps.goal import Goal
from cfgen.steps.split import Split
from cfgen.steps.tree import Argument, Step, Tree

_JOINS = (3, 4, 5, 6)  # in units of about half the x at which f is halfway to its limit
_BISECTIONS = 12


@dataclass(frozen=True, eq=False)
class Offset(Step):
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


def _offset_by(goal: Goal, value: float) -> Tree:
    """The step, with a goal for the absolute error of f - value."""
    tree = goal.problem.f.tree
    assert tree is not None
    problem = Problem(Formula(apply("-", tree, number(Fraction(value)))), goal.problem.interval)
    tolerance = goal.tolerance.times(max(goal.weights()))
    rest = goal.child(problem, tolerance=tolerance, wants_pair=False, name="g")
    return Tree.of(Offset(goal, value), rest)


def propose(goal: Goal) -> Iterator[Tree]:
    """A function that rises to a plateau is, once it is past halfway, that constant plus a tail."""
    plateau = next((each for each in goal.plateaus if each.side > 0 and each.value), None)
    if plateau is None or plateau.slope or plateau.is_extreme or goal.span[0] < 0:
        return
    yield from with_tail(goal, plateau.value)


def with_tail(goal: Goal, value: float) -> Iterator[Tree]:
    """For a goal on one side of 0, where f approaches `value` outwards; nearest join first."""
    low, high = goal.span
    halfway = _halfway(goal, value)
    unit = copysign(2.0 ** round(log2(abs(halfway) / 2)), halfway)
    for join in (count * unit for count in _JOINS):
        if 0 <= low < join < high:
            tail = _offset_by(goal.on(join, high), value)
            yield Tree.of(Split(goal, join), goal.on(low, join), tail)
        elif low < join < high:
            tail = _offset_by(goal.on(low, join), value)
            yield Tree.of(Split(goal, join), tail, goal.on(join, high))


def is_past_halfway(goal: Goal, x: float, value: float) -> bool:
    with precision(64):
        return bool(abs(goal.problem.f.value(arb(x)) / value - 1) < 0.5)


def _halfway(goal: Goal, value: float) -> float:
    """About the x from which f is within half its limit of that limit."""
    inner, outer = sorted(goal.span, key=abs)
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        if is_past_halfway(goal, middle, value):
            outer = middle
        else:
            inner = middle
    return outer
