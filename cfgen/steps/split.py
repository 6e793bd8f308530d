"""f(x) is one tree below a join and another above it. Both are computed, and one is chosen."""

from collections.abc import Sequence
from dataclasses import dataclass

from cfgen.program.pairs import Pair
from cfgen.program.primitives import pair_unless
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree


@dataclass(frozen=True, eq=False)
class Split(Step):
    """The rules that find joins are in zones.py, middle.py and offset.py."""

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
