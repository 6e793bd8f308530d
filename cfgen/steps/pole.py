"""f has a pole at 0, and no symmetry: each side is a goal of its own, with a singular end."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cfgen.problem.expression import number
from cfgen.problem.interval import Interval
from cfgen.steps.goal import Goal
from cfgen.steps.split import Split
from cfgen.steps.tree import Tree


@dataclass(frozen=True, eq=False)
class AtPole(Split):
    @property
    def is_only_way(self) -> bool:
        return True


def propose(goal: Goal) -> Iterator[Tree]:
    problem, (low, high) = goal.problem, goal.span
    if not problem.has_pole_at_zero:
        return
    tiny, interval = goal.dtype.next(0.0, 1), problem.interval
    below = replace(problem, interval=Interval(interval.start, number(0)))
    above = replace(problem, interval=Interval(number(0), interval.end))
    sides = goal.child(below, span=(low, -tiny)), goal.child(above, span=(tiny, high))
    yield Tree.of(AtPole(goal, 0.0), *sides)
