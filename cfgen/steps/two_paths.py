"""One kernel for the usual arguments, and behind a branch another for all the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

from cfgen.program.builder import Value
from cfgen.program.ops import Code, Program
from cfgen.program.pairs import Pair
from cfgen.program.primitives import sign_bit
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree


@dataclass(frozen=True, eq=False)
class TwoPaths(Step):
    """Its children are finished kernels, which search/usual.py puts together."""

    whole: Program
    usual: Program
    """The programs of its two children, with their guards."""
    span: tuple[float, float]
    """The first and the last usual argument."""

    is_whole = True
    keeps_range = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        builder, (low, high) = x.hi.builder, self.span
        is_rare = self._is_outside(x.hi).named("is_rare").rarely()
        with builder.section(prefix="rare_"):
            whole = builder.inline(self.whole, x.hi).named("y")
        # The usual path has no clamps, so it gets a harmless argument in place of a rare one.
        harmless = sign_bit(x.hi).cast() if low < 0 < high else x.hi.like(low)
        usual = builder.inline(self.usual, is_rare.select(harmless, x.hi))
        return Pair(is_rare.select(whole, usual))

    def _is_outside(self, x: Value) -> Value:
        """As integers, the bits of NaN are above those of any number."""
        (low, high), dtype = self.span, x.format
        size = abs(x).cast()
        found = size.like(dtype.bits(max(-low, high))).less(size)
        if -low < high:
            return found.apply(Code.OR, x.less(low), kind=found.type)
        return found.apply(Code.OR, x.like(high).less(x)) if high < -low else found

    def identity(self, children: Sequence[Goal]) -> str:
        low, high = self.span
        return f"{self.goal} takes a shorter path for {self.goal.variable} in [{low:g}, {high:g}]"

    def phrase(self, children: Sequence[str]) -> str:
        low, high = self.span
        return f"from {low:g} to {high:g}, {children[1]}; elsewhere, {children[0]}"
