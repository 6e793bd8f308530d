"""The rule for a function whose plateau lies beyond the goal's span, as tanh's does on [0, 3].

The step of offset.py serves such a part as well as it serves the whole. It costs more than most
single cores, so it waits until those have failed.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from flint import arb

from cfgen.balls import ball, precision
from cfgen.choices import Measure
from cfgen.problem.limits import limit
from cfgen.search.cores import Degrees
from cfgen.search.offers import Later, Offer
from cfgen.search.one_core import OneCore
from cfgen.steps.goal import Goal
from cfgen.steps.offset import is_past_halfway, with_tail

_TIGHT = 6.0  # roundoffs: a larger tolerance leaves one core, or pieces, room for their rounding
_FAR = 64  # times the span's end: a tail that lasts longer, as atan's does, suits an end form
_FIRST_DEGREE = 24  # a polynomial of this degree costs about as much as a core and a tail
_OTHER_DEGREE = 48  # the further joins wait so long, since they round worse near the join


def propose(goal: Goal) -> Iterator[Offer]:
    value = _limit_beyond(goal)
    if value is None:
        return
    trees, family = list(with_tail(goal, value)), OneCore(goal, None)
    for degree, offers in ((_FIRST_DEGREE, trees[:1]), (_OTHER_DEGREE, trees[1:])):
        if offers and family.arrangements(Degrees(degree, 0)):
            yield Later(family.cheapest_sketches(Degrees(degree, 0)), offers.copy)


def _limit_beyond(goal: Goal) -> float | None:
    """The limit of f away from 0, if f gets halfway there in the span, and then arrives soon."""
    problem, (low, high) = goal.problem, goal.span
    is_tight = goal.tolerance.approximation < _TIGHT * goal.dtype.roundoff
    if not (is_tight and problem.measure is Measure.RELATIVE and problem.interval.is_finite):
        return None
    if goal.plateaus or goal.is_minor or goal.end or low < 0 < high:
        return None
    if not (problem.is_formula and goal.is_free):
        return None
    side = 1 if high > 0 else -1
    found = limit(problem.f, side * math.inf, -side)
    if not isinstance(found, Fraction) or not 0 < abs(found) <= goal.dtype.largest:
        return None
    value = float(goal.dtype.round(found))
    inner, outer = sorted(goal.span, key=abs)
    if not value or is_past_halfway(goal, inner, value) or not is_past_halfway(goal, outer, value):
        return None
    with precision(128):
        gap = abs(problem.f.value(arb(outer) * _FAR) / ball(found) - 1)
    return value if gap < goal.tolerance.approximation else None
