"""f(x) = x for tiny x. There the low part of a pair would underflow, and lose its digits."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from cfgen.balls import precision
from cfgen.formats import FLOAT64
from cfgen.program.pairs import Pair
from cfgen.program.primitives import pair_unless
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree

_THRESHOLD = 2.0**-200  # x^2 is far below an ulp of x here, and x^4 is still a normal number
_TIGHT = 2  # roundoffs: a looser tolerance has room for the roundings among the subnormals


@dataclass(frozen=True, eq=False)
class Tiny(Step):
    """It has no rule of its own: those that work in pairs put it around their trees."""

    divides_span = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        is_tiny = abs(x.hi).less(x.hi.like(_THRESHOLD, "tiny"))
        return pair_unless(is_tiny, Pair(x.hi), children[0].build(x))

    def identity(self, children: Sequence[Goal]) -> str:
        return f"{self.goal} ~ {self.goal.variable} for |{self.goal.variable}| < 2^-200"

    def phrase(self, children: Sequence[str]) -> str:
        return children[0]


def needs_tiny(goal: Goal) -> bool:
    """Whether f is x near a 0 of the span, and must be all but correctly rounded there."""
    is_tight = goal.tolerance.approximation < _TIGHT * goal.dtype.roundoff
    if not (is_tight and goal.dtype == FLOAT64 and goal.span[0] <= 0 <= goal.span[1]):
        return False
    x = arb(_THRESHOLD if goal.span[1] > 0 else -_THRESHOLD)
    with precision(256):
        return bool(abs(goal.problem.f.value(x) / x - 1) < 2.0**-100)


def with_tiny_case(tree: Tree) -> Tree:
    """The tree, behind this step if its goal needs that."""
    return Tree.of(Tiny(tree.goal), tree) if needs_tiny(tree.goal) else tree
