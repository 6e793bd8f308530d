"""f has a pole at 0, or kinks from abs, min and max: each stretch between them is a goal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.errors import InputError
from cfgen.problem.expression import number
from cfgen.problem.interval import Interval
from cfgen.problem.kinks import kinks_between
from cfgen.steps.goal import Goal
from cfgen.steps.split import Split
from cfgen.steps.tree import Tree

_SEARCHED = 1024.0  # kinks are looked for this far from 0
_MAX_KINKS = 4  # every stretch is computed for every argument


@dataclass(frozen=True, eq=False)
class Break(Split):
    @property
    def is_only_way(self) -> bool:
        return True


def propose_at_pole(goal: Goal) -> Iterator[Tree]:
    problem, (low, high) = goal.problem, goal.span
    if not problem.has_pole_at_zero:
        return
    tiny, interval = goal.dtype.next(0.0, 1), problem.interval
    below = replace(problem, interval=Interval(interval.start, number(0)))
    above = replace(problem, interval=Interval(number(0), interval.end))
    sides = goal.child(below, span=(low, -tiny)), goal.child(above, span=(tiny, high))
    yield Tree.of(Break(goal, 0.0), *sides)


def propose_at_kinks(goal: Goal) -> Iterator[Tree]:
    """Pieces do as well on a finite range, unless the error is relative and f is 0 at a kink."""
    problem, joins = goal.problem, _kinks(goal)
    if not 0 < len(joins) <= min(_MAX_KINKS, goal.max_pieces - 1):
        return
    if problem.interval.is_finite and _has_plain_zeros(goal):
        return
    ends, pieces = [*joins[1:], math.inf], goal.max_pieces // (len(joins) + 1)
    tree = Tree(goal.on(-math.inf, joins[0], max_pieces=pieces))
    for join, end in zip(joins, ends, strict=True):
        whole = goal if end == math.inf else goal.on(-math.inf, end)
        tree = Tree.of(Break(whole, join), tree, goal.on(join, end, max_pieces=pieces))
    yield tree


def _has_plain_zeros(goal: Goal) -> bool:
    """Whether the zeros of the weight, if any, are of the kind that one core can share."""
    try:
        _ = goal.problem.zeros
    except InputError:
        return False
    return True


def _kinks(goal: Goal) -> list[float]:
    tree, low, high = (
        goal.problem.f.tree,
        max(goal.span[0], -_SEARCHED),
        min(goal.span[1], _SEARCHED),
    )
    if tree is None or not goal.is_free or low >= high:
        return []
    nearest = {
        float(goal.dtype.round(x)) for x in kinks_between(tree, Fraction(low), Fraction(high))
    }
    return sorted(x for x in nearest if low < x < high)
