"""The result is kept within the range of a bounded function."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cfgen.choices import Parity
from cfgen.program.pairs import Pair
from cfgen.program.primitives import capped
from cfgen.steps.goal import Goal
from cfgen.steps.reflect import Reflect
from cfgen.steps.tree import Argument, Step, Tree


@dataclass(frozen=True, eq=False)
class Cap(Step):
    """It has no rule: search/trial.py puts it around a finished tree."""

    floor: float
    ceiling: float

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        return Pair(capped(children[0].build(x).rounded(), self.floor, self.ceiling))

    def identity(self, children: Sequence[Goal]) -> str:
        return ""

    def phrase(self, children: Sequence[str]) -> str:
        return children[0]


def with_caps(tree: Tree, floor: float, ceiling: float, *, keeps_sign: bool) -> Tree:
    """An odd function is capped before its sign is put back, so that it stays exactly odd.

    If it `keeps_sign`, that of its argument, it needs only one cap there.
    """
    is_odd = isinstance(tree.step, Reflect) and tree.step.parity is Parity.ODD
    if not (is_odd and floor == -ceiling):
        return Tree.of(Cap(tree.goal, floor, ceiling), tree)
    (half,) = tree.children
    step = Cap(half.goal, -math.inf if keeps_sign else floor, ceiling)
    return replace(tree, children=(Tree.of(step, half),))
