"""log1p(t) = t + s (g(s) - t), where s = t/(2 + t). The even g needs a third as many terms."""

from collections.abc import Sequence
from dataclasses import dataclass

from cfgen.program.pairs import Pair
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree

REST = "2*atanh(x)/x-2"
"""g itself. The identity holds as log1p(t) = 2 atanh(s), and 2s = t - st."""


@dataclass(frozen=True, eq=False)
class LogQuotient(Step):
    """It has no rule: arithmetic/part_cores.py uses it where the divider has time to spare."""

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        t = x.hi
        s = (t / (t + 2)).named("s")
        return Pair(s.mul_add(children[0].build(Argument(s, addend=-t)).hi.named("p"), t))

    def identity(self, children: Sequence[Goal]) -> str:
        return f"log1p(t) = t + s*({children[0]} - t), where s = t/(2 + t)"

    def phrase(self, children: Sequence[str]) -> str:
        return f"quotient and a {children[0]}"
