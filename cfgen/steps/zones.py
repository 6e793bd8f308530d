"""The rules for singular ends: each gets a zone with its own form, and a middle may remain."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from cfgen.problem.asymptotics import End
from cfgen.problem.target import Target
from cfgen.steps import exp_end, log_end, power_end, slow_end
from cfgen.steps.ends import Form, singular_ends, within
from cfgen.steps.formula import variants
from cfgen.steps.goal import Goal
from cfgen.steps.identity import Remainder
from cfgen.steps.split import Split
from cfgen.steps.tiny import guarded
from cfgen.steps.tree import Tree

FORMS = (power_end.form_at, log_end.form_at, exp_end.form_at, slow_end.form_at)
"""The first that fits an end is taken."""

_BITS_PER_DEGREE = 3  # a zone is as wide as a polynomial that gains so much can serve
_WHOLE = 2.0  # times that degree: one form may serve the whole goal, and save the middle
_MIDDLE_PIECES, _ZONE_PIECES = 34, 24  # more would save a degree or two, and crowd the cache
_FIRST_REACH = 0.5
_MAX_HALVINGS = 40
_SHIFTS = (2.0, 1.0, 0.5)  # times the join: tried for the c of d = 1/(|x| + c)


class _Zone(NamedTuple):
    end: End
    form: Form
    join: float


@lru_cache(maxsize=64)
def _form_at(f: Target, end: End) -> Form | None:
    return next(filter(None, (form_at(f, end) for form_at in FORMS)), None)


def _degree(goal: Goal, form: Form, shift: float = 0) -> float:
    """That of a polynomial for what the form leaves; infinite if it is high or there is none."""
    remainder = _remainder(goal, form, shift)
    degree = remainder.degree() if remainder else None
    return math.inf if degree is None else degree


def _remainder(goal: Goal, form: Form, shift: float = 0) -> Remainder | None:
    identity = form.identity(goal, shift)
    return identity and Remainder(goal.problem, goal.span, goal.tolerance.approximation, identity)


def _usual_degree(goal: Goal) -> float:
    return max(-math.log2(goal.tolerance.approximation), 12) / _BITS_PER_DEGREE


def _part(goal: Goal, end: End, reach: float) -> Goal | None:
    """The goal's arguments within this distance of the end, if there are any."""
    low, high = within(end, reach)
    low, high = (goal.dtype.nearest(x) for x in (low, high))
    return goal.on(low, high) if max(low, goal.span[0]) < min(high, goal.span[1]) else None


@lru_cache(maxsize=64)
def _zone(goal: Goal, end: End) -> _Zone | None:
    """The widest zone of a power of two on which the form needs no more than the usual degree."""
    if end.point is None and goal.span[end.side > 0] * end.side <= 0:
        return None
    if any(plateau.side == end.side and not plateau.is_extreme for plateau in goal.plateaus):
        return None
    form = _form_at(goal.problem.f, end)
    if form is None:
        return None
    reach = _reach(goal, end, form) if form.is_smooth else slow_end.REACH
    if reach is None or _part(goal, end, reach) is None:
        return None
    return _Zone(end, form, goal.dtype.nearest(within(end, reach)[end.side < 0]))


def _reach(goal: Goal, end: End, form: Form) -> float | None:
    def is_served(reach: float) -> bool:
        part = _part(goal, end, reach)
        return part is None or _degree(part, form) <= _usual_degree(goal)

    reach = _FIRST_REACH
    if is_served(reach):
        for _ in range(_MAX_HALVINGS):
            part = _part(goal, end, reach)
            if (part and part.span == goal.span) or not is_served(2 * reach):
                break
            reach *= 2
        return reach
    for _ in range(_MAX_HALVINGS):
        reach /= 2
        if is_served(reach):
            return reach
    return None


def zones_of(goal: Goal) -> list[_Zone]:
    """Those of the lower end and of the upper end, as far as there are any."""
    if goal.end is not None or goal.is_middle:
        return []
    return list(filter(None, (_zone(goal, end) for end in singular_ends(goal))))


def propose_form(goal: Goal) -> Iterator[Tree]:
    """One form for the whole goal: because the goal is a zone, or since its degree stays low."""
    if goal.end is not None:
        form = _form_at(goal.problem.f, goal.end)
        remainder = form and _remainder(goal, form)
        if form and remainder and remainder.is_usable:
            yield from variants(goal, remainder.identity.outer, form.summary, remainder)
        return
    for end, form, join in zones_of(goal):
        shifts = [0.0] if _is_inside(goal, end, 0) else []
        if end.point is None and form.takes_shift:
            shifts += [
                abs(join) * each for each in _SHIFTS if _is_inside(goal, end, abs(join) * each)
            ]
        degree, shift = min(
            ((_degree(goal, form, each), each) for each in shifts), default=(math.inf, 0)
        )
        is_covered = not goal.span[0] < join < goal.span[1]
        remainder = _remainder(goal, form, shift) if shifts else None
        if (
            remainder
            and remainder.is_usable
            and (is_covered or degree <= _WHOLE * _usual_degree(goal))
        ):
            yield from variants(goal, remainder.identity.outer, form.summary, remainder)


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
        is_middle=True,
        is_minor=True,
        max_pieces=min(goal.max_pieces, _MIDDLE_PIECES),
    )
    tree = guarded(Tree(inner))
    if below:
        lower = goal.on(low, inner.span[1]) if above else goal
        tree = Tree.of(Split(lower, below.join), _zone_goal(goal, below, below.join), tree)
    if above:
        tree = Tree.of(Split(goal, above.join), tree, _zone_goal(goal, above, above.join))
    yield tree


def _between(low: float, high: float) -> float:
    """The middle of a range; by exponent, if it is on one side of 0."""
    if low * high <= 0 or max(low / high, high / low) < 4:
        return (low + high) / 2
    return math.copysign(2.0 ** round(math.log2(low * high) / 2), low)


def _zone_goal(goal: Goal, zone: _Zone, join: float) -> Goal:
    low, high = (join, math.inf) if zone.end.side > 0 else (-math.inf, join)
    return goal.on(
        low, high, end=zone.end, allows_core=False, max_pieces=min(goal.max_pieces, _ZONE_PIECES)
    )
