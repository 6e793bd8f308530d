"""The rules for singular ends: each gets a zone with its own form, and a middle may remain."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from cfgen.choices import InstructionSet
from cfgen.problem.asymptotics import End
from cfgen.problem.expression import X, apply
from cfgen.problem.target import Target
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends import exponential, logarithmic, power, slow
from cfgen.steps.ends.common import EndForm, argument_at, singular_ends
from cfgen.steps.ends.substitution import Remainder, Substitution
from cfgen.steps.formula import variants
from cfgen.steps.goal import Goal
from cfgen.steps.split import Split
from cfgen.steps.tiny import with_tiny_case
from cfgen.steps.tree import Tree

FORMS = (power.form_at, logarithmic.form_at, exponential.form_at, slow.form_at)
"""The first that fits an end is taken."""

_BITS_PER_DEGREE = 3  # a zone is as wide as a polynomial that gains so much can serve
_WHOLE = 2.0  # times that degree: one form may serve the whole goal, and save the middle
_MIDDLE_PIECES, _ZONE_PIECES = 34, 24  # more would save a degree or two, and crowd the cache
_STEEP_PIECES = 52  # for a middle on which the weight spans more binades than it has pieces
_FIRST_REACH = 0.5
_LEAST_BITS = 12  # a coarser tolerance needs no narrower zones
_MAX_STEPS = 40  # halvings or doublings of the reach
_MODERATE = 64  # beyond this, a core in x itself would take too many pieces
_SHIFTS = (2.0, 1.0, 0.5)  # times the join: tried for the c of d = 1/(|x| + c)


class _Zone(NamedTuple):
    end: End
    form: EndForm
    join: float


@lru_cache(maxsize=64)
def _form_at(f: Target, end: End) -> EndForm | None:
    return next(filter(None, (form_at(f, end) for form_at in FORMS)), None)


def _degree(goal: Goal, form: EndForm, shift: float = 0) -> float:
    """That of a polynomial for what the form leaves; infinite if it is high or there is none."""
    remainder = _remainder(goal, form, shift)
    degree = remainder.degree() if remainder else None
    return math.inf if degree is None else degree


def _remainder(goal: Goal, form: EndForm, shift: float = 0) -> Remainder | None:
    substitution = form.substitution(goal, shift)
    return substitution and Remainder(
        goal.problem, goal.span, goal.tolerance.approximation, substitution
    )


def _usual_degree(goal: Goal) -> float:
    return max(-math.log2(goal.tolerance.approximation), _LEAST_BITS) / _BITS_PER_DEGREE


def _part(goal: Goal, end: End, reach: float) -> Goal | None:
    """The goal's arguments within this distance of the end, if there are any."""
    inner = goal.dtype.nearest(argument_at(end, reach))
    if end.side * inner >= end.side * goal.end_on(end.side):
        return None
    return goal.on(inner, math.inf) if end.side > 0 else goal.on(-math.inf, inner)


@lru_cache(maxsize=64)
def _zone(goal: Goal, end: End) -> _Zone | None:
    """The widest zone of a power of two on which the form needs no more than the usual degree."""
    if end.point is None and goal.end_on(end.side) * end.side <= 0:
        return None
    if any(plateau.side == end.side and not plateau.is_extreme for plateau in goal.plateaus):
        return None
    form = _form_at(goal.problem.f, end)
    if form is None:
        return None
    reach = _reach(goal, end, form) if form.is_smooth else slow.ZONE_REACH
    if reach is None or _part(goal, end, reach) is None:
        return None
    return _Zone(end, form, goal.dtype.nearest(argument_at(end, reach)))


def _reach(goal: Goal, end: End, form: EndForm) -> float | None:
    def is_served(reach: float) -> bool:
        part = _part(goal, end, reach)
        return part is None or _degree(part, form) <= _usual_degree(goal)

    reach = _FIRST_REACH
    if is_served(reach):
        for _ in range(_MAX_STEPS):
            part = _part(goal, end, reach)
            if (part and part.span == goal.span) or not is_served(2 * reach):
                break
            reach *= 2
        return reach
    for _ in range(_MAX_STEPS):
        reach /= 2
        if is_served(reach):
            return reach
    return None


def zones_of(goal: Goal) -> list[_Zone]:
    """Those of the lower end and of the upper end, as far as there are any."""
    if goal.end is not None or goal.ends_are_handled:
        return []
    return list(filter(None, (_zone(goal, end) for end in singular_ends(goal))))


def propose_form(goal: Goal) -> Iterator[Tree]:
    """One form for the whole goal: because the goal is a zone, or since its degree stays low."""
    if goal.end is not None:
        form = _form_at(goal.problem.f, goal.end)
        yield from _trees(goal, form, shift=0) if form else ()
    for zone in zones_of(goal):
        if goal.target is not InstructionSet.PORTABLE and zone.form.factor is not None:
            yield from _in_argument(goal, zone.form)
        shift = _best_shift(goal, zone)
        if shift is None:
            continue
        is_covered = not goal.span[0] < zone.join < goal.span[1]
        if is_covered or _degree(goal, zone.form, shift) <= _WHOLE * _usual_degree(goal):
            yield from _trees(goal, zone.form, shift)


def _trees(goal: Goal, form: EndForm, shift: float) -> Iterator[Tree]:
    remainder = _remainder(goal, form, shift)
    if remainder and remainder.is_usable:
        yield from variants(goal, remainder.substitution.outer, form.summary, remainder)


def _in_argument(goal: Goal, form: EndForm) -> Iterator[Tree]:
    """f = factor*g(x). That saves a division, where pieces of g cost little."""
    assert form.factor is not None
    if max(map(abs, goal.span)) > _MODERATE:
        return
    for core in (CORE, apply("*", X, CORE)):  # the second takes out a zero at 0
        substitution = Substitution(apply("*", form.factor, core), X, X)
        remainder = Remainder(goal.problem, goal.span, goal.tolerance.approximation, substitution)
        if remainder.is_usable:
            yield from variants(goal, substitution.outer, form.summary, remainder)
            return


def _best_shift(goal: Goal, zone: _Zone) -> float | None:
    """The c of d = 1/(|x| + c) with which the form serves the whole goal best, if any does."""
    shifts = [0.0]
    if zone.end.point is None and zone.form.takes_shift:
        shifts += [abs(zone.join) * each for each in _SHIFTS]
    possible = [shift for shift in shifts if _is_inside(goal, zone.end, shift)]
    return min(possible, key=lambda shift: _degree(goal, zone.form, shift), default=None)


def _is_inside(goal: Goal, end: End, shift: float) -> bool:
    """Whether the distance is finite and positive all over the goal."""
    return end.point is not None or min(end.side * x for x in goal.span) + shift > 0


def propose_split(goal: Goal) -> Iterator[Tree]:
    low, high = goal.span
    zones = {zone.end.side: zone for zone in zones_of(goal) if low < zone.join < high}
    below, above = zones.get(-1), zones.get(1)
    if below and above and below.join >= above.join:  # they meet, and leave no middle
        join = goal.dtype.nearest(_between(above.join, below.join))
        yield Tree.of(
            Split(goal, join), _zone_goal(goal, below, join), _zone_goal(goal, above, join)
        )
        return
    if not zones:
        return
    inner = goal.on(
        below.join if below else low,
        above.join if above else high,
        ends_are_handled=True,
        is_minor=True,
    )
    inner = replace(inner, max_pieces=min(goal.max_pieces, _middle_pieces(inner)))
    tree = with_tiny_case(Tree(inner))
    if below:
        lower = goal.on(low, inner.span[1]) if above else goal
        tree = Tree.of(Split(lower, below.join), _zone_goal(goal, below, below.join), tree)
    if above:
        tree = Tree.of(Split(goal, above.join), tree, _zone_goal(goal, above, above.join))
    yield tree


def _middle_pieces(middle: Goal) -> int:
    """Where f falls steeply across a piece, its terms cancel, and no degree mends that."""
    weights = middle.weights() or [1.0]
    is_steep = 0 < min(weights) * 2.0**_MIDDLE_PIECES < max(weights)
    return _STEEP_PIECES if is_steep else _MIDDLE_PIECES


def _between(low: float, high: float) -> float:
    """The middle of a range; by exponent, if it is on one side of 0."""
    if low * high <= 0 or max(low / high, high / low) < 4:
        return (low + high) / 2
    return math.copysign(2.0 ** round((math.log2(abs(low)) + math.log2(abs(high))) / 2), low)


def _zone_goal(goal: Goal, zone: _Zone, join: float) -> Goal:
    low, high = (join, math.inf) if zone.end.side > 0 else (-math.inf, join)
    return goal.on(
        low, high, end=zone.end, allows_core=False, max_pieces=min(goal.max_pieces, _ZONE_PIECES)
    )
