"""sigmoid(x) = c/(c + c 2^k e^r), where -x = k log(2) + r. The power of two c prevents overflow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.choices import Measure
from cfgen.problem.evaluate import Floats
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, two_sum
from cfgen.program.primitives import passing_nan
from cfgen.steps.exp_split import ExpSplit, Reduced
from cfgen.steps.exponential import clamped, exp_cores
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import Reduction
from cfgen.steps.tree import Argument, Tree

_SPARE_BITS = 6  # e^-x is so far below an ulp of 1 where x is limited


@dataclass(frozen=True, eq=False)
class Logistic(Reduction):
    split: ExpSplit

    @property
    def is_only_way(self) -> bool:
        """Under an absolute budget, saturation and one core may do without the reduction."""
        return super().is_only_way and self.goal.problem.measure is Measure.RELATIVE

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        split, working = self.split, self.split.working
        headroom = split.dtype.digits + _SPARE_BITS
        w = clamped(x.pair, split, -split.most, headroom)
        reduced = split.reduce(Pair((-w.hi).named("w"), None if w.lo is None else -w.lo))
        c = reduced.r.like(Fraction(1, 1 << headroom), "c")
        exponent = reduced.z.cast() << working.digits - 1
        scale = (exponent + working.bits(2.0**-headroom)).cast().named("s", "s = c*2^k")
        power = children[0].build(Argument(reduced.r))
        if power.lo is None:
            y = (c / scale.mul_add(power.hi.named("p"), c)).renamed("quotient")
        else:
            y = _corrected_inverse(c, scale, self._with_lost_part(power, reduced)) * c
        return Pair(passing_nan(x.hi, y.convert(split.dtype.name)))

    def _with_lost_part(self, power: Pair, reduced: Reduced) -> Pair:
        """e^(r + r_lo) = e^r (1 + r_lo), for the r_lo that rounding r lost."""
        low = self.split.parts[1]
        if not low or power.lo is None or self.goal.has_low:
            return power
        lost = reduced.k.mul_add(reduced.k.like(-low, "step_lo"), reduced.rest - reduced.r)
        lost = lost.named("r_lo", "What rounding r lost")
        return Pair(power.hi, lost.mul_add(power.hi, power.lo).named("lo"))

    def identity(self, children: Sequence[Goal]) -> str:
        where = f"-{self.goal.variable} = k*log(2) + r"
        return f"{self.goal} = 1/(1 + 2^k*{children[0]}), where {where}"

    def phrase(self, children: Sequence[str]) -> str:
        wide = self.widened(self.split.working)
        return f"range reduction to a quotient with a {children[0]}{wide}"

    def preimages(self, u: Floats) -> list[Floats]:
        low, high = self.goal.span
        return [-x for x in self.split.preimages(u, (-high, -low))]


def _corrected_inverse(c: Value, scale: Value, power: Pair) -> Value:
    """1/(c + scale*power): a quotient, and one Newton step with the exact residual."""
    total = two_sum(c, (scale * power.hi).named("term"), "d")
    assert total.lo is not None and power.lo is not None
    lost = scale.mul_add(power.lo, total.lo).named("d_lo")
    q = (c.like(1) / total.hi).named("q")
    minus_q = (-q).named("minus_q")
    residual = minus_q.mul_add(lost, minus_q.mul_add(total.hi, 1)).named("residual")
    return q.mul_add(residual, q).named("quotient")


def propose(goal: Goal) -> Iterator[Tree]:
    if goal.bare_function != "sigmoid" or goal.wants_pair:
        return
    for split, core in exp_cores(goal, "exp"):
        yield Tree.of(Logistic(goal, split), core)
        # A plain quotient never exceeds 1. A corrected one does not if it is within 2 ulp.
        if goal.fused and core.tolerance.approximation < core.dtype.roundoff:
            yield Tree.of(Logistic(goal, split), replace(core, wants_pair=True))
