"""f(x) = c beyond the point where its limit c is within the budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from cfgen.balls import ball, precision
from cfgen.choices import Measure
from cfgen.formats.binary import floor_log2
from cfgen.problem.limits import limit
from cfgen.problem.problem import Problem
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import pair_unless, unless
from cfgen.steps.goal import Goal, Plateau
from cfgen.steps.tree import Argument, Step, Tree

_SHARE = 0.9  # of the tolerance: the most that returning the limit may cost
_COARSEST = 0.01  # of the function's size: no larger error is taken, whatever the budget allows
_FARTHEST = 40  # a function that has not arrived by 2^40 does not saturate
_NEAREST = -20  # nor are features below 2^-20 looked for
_END_BITS = 7  # of the point where saturation begins
_QUICK = 2.0**-8  # the gap must fall so much as x doubles; a slower one suits a half-line map


@dataclass(frozen=True, eq=False)
class Saturate(Step):
    plateaus: tuple[Plateau, ...]

    is_whole = True

    @property
    def keeps_range(self) -> bool:  # type: ignore[override]
        return all(plateau.cap for plateau in self.plateaus) and len(self.plateaus) == self._sides

    @property
    def _sides(self) -> int:
        """How many ends of the span lie away from 0."""
        return (self.goal.span[0] < 0) + (self.goal.span[1] > 0)

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        y = inner = children[0].build(x)
        for plateau in self.plateaus:
            if plateau.side > 0:
                is_beyond = x.hi.like(plateau.start, "end").less(x.hi)
            else:
                is_beyond = x.hi.less(x.hi.like(plateau.start, "start"))
            y = pair_unless(is_beyond, Pair(x.hi.like(plateau.value)), y)
        for plateau in self.plateaus:
            if plateau.cap and y.lo is None:
                # With one plateau, the cap can test the inner result and need not wait.
                y = Pair(_capped(y.hi, inner.hi if len(self.plateaus) == 1 else y.hi, plateau))
        return y

    def identity(self, children: Sequence[Goal]) -> str:
        cases = []
        for plateau in self.plateaus:
            relation = ">" if plateau.side > 0 else "<"
            cases.append(
                f"{plateau.value:.6g} for {self.goal.variable} {relation} {plateau.start:g}"
            )
        return f"{self.goal} ~ {', and '.join(cases)}"

    def phrase(self, children: Sequence[str]) -> str:
        return f"saturation; {children[0]}"


def _capped(y: Value, tested: Value, plateau: Plateau) -> Value:
    value = y.like(plateau.value)
    is_past = value.less(tested) if plateau.cap > 0 else tested.less(value)
    return unless(is_past, value, y, "The function never leaves its range")


class _Gap(NamedTuple):
    """How far f is from a constant, as a share of what saturation may cost."""

    problem: Problem
    value: float
    allowed: float

    def at(self, x: float) -> float:
        problem = self.problem
        with precision(128):
            weight = arb(1) if problem.weight is None else problem.weight.value(arb(x))
            share = float(abs((problem.f.value(arb(x)) - self.value) / weight)) / self.allowed
        return math.inf if math.isnan(share) else share


def propose(goal: Goal) -> Iterator[Tree]:
    if not goal.problem.is_formula:
        return
    below, above = _plateau(goal, -1), _plateau(goal, 1)
    low = below.start if below else goal.span[0]
    high = above.start if above else goal.span[1]
    if (below or above) and low < high:
        plateaus = tuple(_with_cap(goal, each, low, high) for each in (below, above) if each)
        yield Tree.of(Saturate(goal, plateaus), goal.on(low, high, plateaus=plateaus))


def _plateau(goal: Goal, side: int) -> Plateau | None:
    """Where f has quickly come within the tolerance of its limit on this side, if it does."""
    points = _outwards(goal.span, side)
    if len(points) < 3 or not _is_flat(goal, *points[-2:]):
        return None
    exact = limit(goal.problem.f, side * math.inf, -side)
    if isinstance(exact, float) or abs(exact) > goal.dtype.largest:
        return None
    value = float(goal.dtype.round(exact))
    allowed = goal.tolerance.total
    if goal.problem.measure is Measure.RELATIVE or value:
        size = 1.0 if goal.problem.measure is Measure.RELATIVE else abs(value)
        allowed = min(allowed, _COARSEST * size)
    gap = _Gap(goal.problem, value, _SHARE * allowed)
    outer = None
    for inner in reversed(points):
        if gap.at(inner) > 1:
            break
        outer = inner
    if outer is None or outer == inner:
        return None
    start = _crossing(gap, inner, outer)
    if start == points[-1] or not _falls_quickly(goal, exact, start, side):
        return None
    return Plateau(side, start, value)


def _outwards(span: tuple[float, float], side: int) -> list[float]:
    """The powers of two of either sign in the span, and its ends, in order towards one side."""
    powers = [2.0**k for k in range(_NEAREST, _FARTHEST + 1)]
    low, high = max(span[0], -powers[-1]), min(span[1], powers[-1])
    points = {low, high, 0.0, *powers, *(-power for power in powers)}
    return sorted((x for x in points if low <= x <= high), reverse=side < 0)


def _is_flat(goal: Goal, inner: float, end: float) -> bool:
    """A quick test: whether f changes by less than the tolerance over the last of its span."""
    with precision(128):
        value = float(goal.problem.f.value(arb(end)))
    near = end + (inner - end) / 2**_END_BITS
    return _Gap(goal.problem, value, goal.tolerance.total + 2.0**-52).at(near) <= 1


def _crossing(gap: _Gap, inner: float, outer: float) -> float:
    """A short number between the two, from which on the gap is small enough."""
    step = 2.0 ** (floor_log2(Fraction(max(abs(inner), abs(outer)))) - _END_BITS - 2)
    while True:
        middle = round((inner + outer) / 2 / step) * step
        if not min(inner, outer) < middle < max(inner, outer):
            return outer
        if gap.at(middle) > 1:
            inner = middle
        else:
            outer = middle


def _falls_quickly(goal: Goal, exact: Fraction, start: float, side: int) -> bool:
    with precision(512):
        here = goal.problem.f.value(arb(start)) - ball(exact)
        further = goal.problem.f.value(arb(start + side * abs(start))) - ball(exact)
        return not abs(further) > abs(here) * _QUICK


def _with_cap(goal: Goal, plateau: Plateau, low: float, high: float) -> Plateau:
    """If f stays on one side of the plateau, so must the kernel."""
    points = [x for x in _outwards((low, high), 1) if x != plateau.start]
    with precision(128):
        differences = [goal.problem.f.value(arb(x)) - plateau.value for x in points]
    if not any(difference > 0 for difference in differences):
        return replace(plateau, cap=1)
    if not any(difference < 0 for difference in differences):
        return replace(plateau, cap=-1)
    return plateau
