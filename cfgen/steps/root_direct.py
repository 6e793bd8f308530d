"""f(2^e m) = 2^(e p) f(m) for a fraction 0 < p < 1, for a scalar or for a target's vectors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import shifter
from cfgen.steps.direct_split import DirectSplit
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import value_of
from cfgen.steps.scale import ALWAYS_NORMAL, Scale, core_goals, power_of
from cfgen.steps.tree import Argument, Tree


@dataclass(frozen=True, eq=False)
class DirectRoot(Scale):
    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        split = DirectSplit.of(x.hi, branches=self.goal.branches)
        dtype, places = x.hi.format, (self.power.denominator - 1).bit_length()
        e, big = split.e, shifter(dtype) / 2**places
        z = e.mul_add(e.like(dtype.round(self.power), "p"), e.like(big, "shifter"))
        bits = z.cast().named("count", f"e*p, with {places} bits after the point")
        j = (bits & (1 << places) - 1).named("j")
        entries, tails = self._tables(places)
        note = "The shift puts the whole part of e*p into the exponent. The entries allow for j"
        entry = j.lookup(entries, x.hi.type, "powers").cast()
        factor = (entry + (bits << dtype.digits - 1 - places)).cast().named("factor", note)
        core = children[0].build(Argument(split.m))
        y = factor * core.hi if core.lo is None else _product(factor, j, tails, core)
        return Pair(split.finished(y.named("y"), exponents.with_root_cases))

    def _tables(self, places: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """For each j: the power of two that it stands for, with j taken from its first bits; and
        by what share of itself that power is too small once it is rounded.
        """
        dtype, n = self.goal.dtype, self.power.denominator
        entries, tails = [], []
        for j in range(1 << places):
            exact = value_of(f"2^({Fraction(round(Fraction(j * n, 1 << places)), n)})")
            bits = dtype.bits(float(dtype.round(exact))) - (j << dtype.digits - 1 - places)
            entries.append(float(dtype.from_ordinals(bits)))
            tails.append(float(dtype.round(exact / dtype.round(exact) - 1)))
        return tuple(entries), tuple(tails)

    def identity(self, children: Sequence[Goal]) -> str:
        return f"{self.goal} = 2^(e*{self.power})*{children[0]}, where {self.goal.variable} = 2^e*m"


def _product(factor: Value, j: Value, tails: tuple[float, ...], core: Pair) -> Value:
    assert core.lo is not None
    low = core.hi.mul_add(j.lookup(tails, factor.type, "tails"), core.lo).named("lo")
    return factor.mul_add(core.hi, factor * low)


def propose(goal: Goal) -> Iterator[Tree]:
    power = power_of(goal) if goal.is_tuned and not goal.has_low else None
    if power is not None and 0 < power < ALWAYS_NORMAL:
        for core in core_goals(goal, exponents.THREE_QUARTERS, goal.dtype):
            yield Tree.of(DirectRoot(goal, power), replace(core, variable="m"))
