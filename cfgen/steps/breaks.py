"""f has a pole at 0, kinks, or conditions: each stretch between them is a goal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from cfgen.balls import ball, fraction, precision
from cfgen.errors import InputError
from cfgen.problem.conditionals import outermost
from cfgen.problem.expression import Expr, number
from cfgen.problem.interval import Interval
from cfgen.problem.kinks import kinks_between, on_stretch, thresholds
from cfgen.steps.goal import Goal, bare_function, restated
from cfgen.steps.split import Split
from cfgen.steps.tree import Tree

_SEARCHED = 1024.0  # kinks are looked for this far from 0
_MAX_KINKS = 4  # every stretch is computed for every argument
MAX_BRANCHES = 16  # the same for conditionals, which nothing else may serve
_VALUE_BITS = 256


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


def propose_at_conditions(goal: Goal) -> Iterator[Tree]:
    """Each join is the last argument of its branch, since f may jump there."""
    goals = branch_goals(goal)
    if not 0 < len(goals) <= min(MAX_BRANCHES, goal.max_pieces):
        return
    if len(goals) == 1:
        yield Tree(goals[0])
        return
    tree = Tree(goals[0])
    for before, after in pairwise(goals):
        whole = goal if after is goals[-1] else goal.on(-math.inf, after.span[1])
        tree = Tree.of(Break(whole, before.span[1]), tree, after)
    yield tree


def branch_goals(goal: Goal) -> list[Goal]:
    """Return a goal for each stretch of a conditional, from left to right."""
    stretches = _stretches(goal)
    return [_on_stretch(goal, each, goal.max_pieces // len(stretches)) for each in stretches]


class _Stretch(NamedTuple):
    """Consecutive arguments that take the same branches."""

    first: float
    last: float
    start: Expr | None
    end: Expr | None
    """The ends of its interval. The branch may be singular there."""
    f: Expr


def _stretches(goal: Goal) -> list[_Stretch]:
    """None if f has no conditional, or one whose joins are not found."""
    tree, dtype, interval = goal.problem.f.tree, goal.dtype, goal.problem.interval
    if tree is None or outermost(tree) is None:
        return []
    low, high = goal.span
    ends = {high: interval.end}  # by the last argument of a stretch
    for point in thresholds(tree, Fraction(low), Fraction(high)):
        nearest = float(dtype.round(point))
        for last in (dtype.next(nearest, -1), nearest):
            if low <= last < high and last <= point <= dtype.next(last, 1):
                ends.setdefault(last, number(point))
    found: list[_Stretch] = []
    first, start = low, interval.start
    for last, end in sorted(ends.items()):
        f = on_stretch(tree, first, last)
        if found and found[-1].f == f:
            found[-1] = found[-1]._replace(last=last, end=end)
        else:
            found.append(_Stretch(first, last, start, end, f))
        first, start = dtype.next(last, 1), end
    return found


def _on_stretch(goal: Goal, stretch: _Stretch, pieces: int) -> Goal:
    """A single argument is given a constant, on an interval that holds no other."""
    f, interval = stretch.f, Interval(stretch.start, stretch.end)
    if stretch.first == stretch.last:
        point = Fraction(stretch.first)
        reach = goal.dtype.ulp(point) / 8
        with precision(_VALUE_BITS):
            f = number(goal.dtype.round(fraction(goal.problem.at(goal.problem.f, ball(point)))))
        interval = Interval.between(point - reach, point + reach)
    whole = goal.problem.f.tree
    problem = restated(replace(goal.problem, interval=interval), lambda g: f if g == whole else g)
    return goal.child(
        problem,
        span=(stretch.first, stretch.last),
        arguments=goal.arguments,
        digits=goal.digits,
        max_pieces=pieces,
        name=bare_function(problem) or goal.name,
    )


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
    if tree is None or outermost(tree) or not goal.is_free or low >= high:
        return []
    nearest = {
        float(goal.dtype.round(x)) for x in kinks_between(tree, Fraction(low), Fraction(high))
    }
    return sorted(x for x in nearest if low < x < high)
