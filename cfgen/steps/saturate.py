"""f(x) is a constant, a line, 0 or infinity beyond the point where that is within the budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import pair_unless, unless
from cfgen.steps.goal import Goal, Plateau
from cfgen.steps.plateaus import plateau_on, with_cap
from cfgen.steps.tree import Argument, Step, Tree


@dataclass(frozen=True, eq=False)
class Saturate(Step):
    plateaus: tuple[Plateau, ...]

    is_whole = True
    divides_span = True

    @property
    def keeps_range(self) -> bool:  # type: ignore[override]
        """Whether each end of the span that lies away from 0 has a cap."""
        sides = (self.goal.span[0] < 0) + (self.goal.span[1] > 0)
        return sum(bool(plateau.cap) for plateau in self.plateaus) == sides

    @property
    def is_only_way(self) -> bool:
        """Nothing else can serve a range on which f overflows or underflows."""
        return any(plateau.is_extreme for plateau in self.plateaus)

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        y = inner = children[0].build(x)
        for plateau in self.plateaus:
            if plateau.side > 0:
                is_beyond = x.hi.like(plateau.start, "end").less(x.hi)
            else:
                is_beyond = x.hi.less(x.hi.like(plateau.start, "start"))
            y = pair_unless(is_beyond, Pair(_value(x.hi, plateau)), y)
        for plateau in self.plateaus:
            if plateau.cap and y.lo is None:
                # With one plateau, the cap can test the inner result and need not wait.
                y = Pair(_capped(y.hi, inner.hi if len(self.plateaus) == 1 else y.hi, plateau))
        return y

    def identity(self, children: Sequence[Goal]) -> str:
        x, cases = self.goal.variable, []
        for plateau in self.plateaus:
            value = f"{plateau.value:.6g}"
            if plateau.slope:
                value = f"{plateau.slope:.6g}*{x} {plateau.value:+.6g}".removesuffix(" +0")
            cases.append(f"{value} for {x} {'>' if plateau.side > 0 else '<'} {plateau.start:g}")
        return f"{self.goal} ~ {', and '.join(cases)}"

    def phrase(self, children: Sequence[str]) -> str:
        return f"saturation; {children[0]}"


def _value(x: Value, plateau: Plateau) -> Value:
    if not plateau.slope:
        return x.like(plateau.value)
    if not plateau.value:
        return x * plateau.slope
    return x.mul_add(plateau.slope, x.like(plateau.value, "intercept")).named("line")


def _capped(y: Value, tested: Value, plateau: Plateau) -> Value:
    value = y.like(plateau.value)
    is_past = value.less(tested) if plateau.cap > 0 else tested.less(value)
    return unless(is_past, value, y, "The function never leaves its range")


def propose(goal: Goal) -> Iterator[Tree]:
    if not goal.problem.is_formula:
        return
    below, above = plateau_on(goal, -1), plateau_on(goal, 1)
    low = below.start if below else -math.inf
    high = above.start if above else math.inf
    if (below or above) and max(low, goal.span[0]) < min(high, goal.span[1]):
        inner = goal.on(low, high)
        plateaus = tuple(with_cap(inner, each) for each in (below, above) if each)
        yield Tree.of(Saturate(goal, plateaus), goal.on(low, high, plateaus=plateaus))
