"""f(x) is one tree below a join and another above it. Both are computed, and one is chosen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import log2

from flint import arb

from cfgen.balls import precision
from cfgen.program.pairs import Pair
from cfgen.program.primitives import pair_unless
from cfgen.steps.goal import Goal, Plateau
from cfgen.steps.offset import offset_by
from cfgen.steps.tree import Argument, Step, Tree

_JOINS = (3, 4, 5, 6)  # in units of about half the x at which f is halfway to its limit
_BISECTIONS = 12


@dataclass(frozen=True, eq=False)
class Split(Step):
    join: float

    divides_span = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        below = children[0].build(x)
        with x.hi.builder.section(prefix="tail_"):
            above = children[1].build(x)
        return pair_unless(x.hi.like(self.join, "join").less(x.hi), above, below)

    def identity(self, children: Sequence[Goal]) -> str:
        return (
            f"{self.goal} takes one form up to {self.goal.variable} = {self.join:g}, and one beyond"
        )

    def phrase(self, children: Sequence[str]) -> str:
        return f"up to {self.join:g}, {children[0]}; beyond, {children[1]}"


def propose(goal: Goal) -> Iterator[Tree]:
    """A function that rises to a plateau is, once it is past halfway, that constant plus a tail."""
    low, high = goal.span
    plateau = next((each for each in goal.plateaus if each.side > 0 and each.value), None)
    if plateau is None or plateau.slope or plateau.is_extreme or low < 0:
        return
    halfway = _halfway(goal, plateau)
    unit = 2.0 ** round(log2(halfway / 2))
    for join in (count * unit for count in _JOINS):
        if low < join < high:
            tail = offset_by(goal.on(join, high), plateau.value)
            yield Tree.of(Split(goal, join), goal.on(low, join), tail)


def _halfway(goal: Goal, plateau: Plateau) -> float:
    """About the x from which f is within half its limit of that limit."""
    low, high = goal.span
    with precision(64):
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if abs(goal.problem.f.value(arb(middle)) / plateau.value - 1) < 0.5:
                high = middle
            else:
                low = middle
    return high
