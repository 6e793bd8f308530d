"""A range without singular ends that is too wide for one tame core is cut into a few parts."""

import math
from collections.abc import Iterator
from fractions import Fraction

from cfgen.errors import InputError
from cfgen.formats import Format
from cfgen.formats.binary import floor_log2
from cfgen.steps.fitting.layout import middle
from cfgen.steps.fitting.pricing import Prices
from cfgen.steps.goal import Goal
from cfgen.steps.split import Split
from cfgen.steps.tree import Tree

_MAX_PARTS = 5  # all are computed for every argument, so more cost as much as tables do
_BITS_PER_DEGREE = 2.2  # a part is as wide as a polynomial that gains so much can serve
_LEAST_DEGREE = 14
_TAME = 6.0  # the size of a part's terms over the least weight: how much rounding is amplified
_STRETCH = 1.2  # the last part may be so much harder, which saves a sliver after it
_BISECTIONS = 5
_PRICED_TERMS = 64


def _difficulty(goal: Goal, low: Fraction, high: Fraction) -> float:
    """At most 1 if one core serves this range with ease."""
    tolerance, problem = goal.tolerance.approximation, goal.problem.part(low, high)
    if len(problem.zeros) > 1 or any(low < x < high for x in problem.singularities.rough):
        return math.inf
    estimates = Prices(problem, tolerance, max_degree=_PRICED_TERMS)
    degree = estimates.least_degree(tolerance)
    usual = max(-math.log2(tolerance) / _BITS_PER_DEGREE, _LEAST_DEGREE)
    # A loose tolerance has room for far more rounding.
    room = max(_TAME, tolerance / goal.dtype.roundoff / _TAME)
    size = float(sum(map(abs, estimates.series)) / estimates.least_weight) / room
    return max(math.inf if degree is None else degree / usual, size ** (1 / 3))


def _goal_difficulty(goal: Goal) -> float:
    """How hard the goal is for one core: at most 1 is easy, and 0 means that no cut applies."""
    if not (goal.ends_are_handled and goal.is_free and goal.problem.interval.is_finite):
        return 0.0
    try:
        return _difficulty(goal, *goal.problem.interval.inner)
    except InputError:
        return 0.0


def propose(goal: Goal) -> Iterator[Tree]:
    joins = _joins(goal) if _goal_difficulty(goal) > 1 else []
    if not 0 < len(joins) < goal.max_pieces:
        return
    edges, pieces = [-math.inf, *joins, math.inf], goal.max_pieces // (len(joins) + 1)
    tree = Tree(goal.on(edges[0], edges[1], max_pieces=pieces))
    for join, end in zip(joins, edges[2:], strict=True):
        whole = goal if end == math.inf else goal.on(-math.inf, end)
        tree = Tree.of(Split(whole, join), tree, goal.on(join, end, max_pieces=pieces))
    yield tree


def _joins(goal: Goal) -> list[float]:
    """Each part is about as wide as it can be. None are given if that takes too many."""
    low, high = goal.problem.interval.inner
    joins: list[float] = []
    while _difficulty(goal, low, high) > (_STRETCH if joins else 1):
        join = _furthest(goal, low, high)
        if join is None or len(joins) + 1 == _MAX_PARTS:
            return []
        joins.append(float(join))
        low = join
    return joins


def _furthest(goal: Goal, start: Fraction, end: Fraction) -> Fraction | None:
    """The end of the widest easy range from `start`, by bisection."""
    kinks = [x for x in goal.problem.singularities.rough if start < x < end]
    if kinks and goal.dtype.holds(kinks[0]) and _difficulty(goal, start, kinks[0]) <= 1:
        return kinks[0]
    easy, hard, steps = start, end, 0
    for _ in range(4 * _BISECTIONS):
        cut = _between(easy, hard, goal.dtype)
        if steps == _BISECTIONS or not easy < cut < hard:
            break
        if _difficulty(goal, start, cut) <= 1:
            easy = cut
        else:
            hard = cut
        if easy > start:  # the bisections count once some range is known to be easy
            steps += 1
    return easy if easy > start and goal.dtype.holds(easy) else None


def _between(low: Fraction, high: Fraction, dtype: Format) -> Fraction:
    """A short number in the middle; by exponent, for a range of several binades."""
    if high > 8 * low > 0:
        return Fraction(2) ** ((floor_log2(low) + floor_log2(high) + 1) // 2)
    return middle(low, high, dtype)
