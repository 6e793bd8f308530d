"""b^x = 2^k b^r, where k is the integer nearest to x log2(b), and r = x - k log_b(2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.problem.evaluate import Floats
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import limited, passing_nan, unless
from cfgen.steps.exp_split import BEYOND_OVERFLOW, STEPS, ExpSplit, splits
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import Reduction, capped_tolerance, core_shape, reduced_goal
from cfgen.steps.tree import Argument, Tree

_LAST_FACTOR = 60  # more than the significand's bits, so that b^r times the rest of 2^k is normal


@dataclass(frozen=True, eq=False)
class Exponential(Reduction):
    split: ExpSplit

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        split, dtype, working = self.split, self.split.dtype, self.split.working
        w = clamped(x.pair, split, -split.most, dtype.max_exponent + BEYOND_OVERFLOW)
        reduced = split.reduce(w, bias=dtype.max_exponent if working == dtype else 0)
        power = children[0].build(Argument(reduced.r)).hi.renamed("power")
        exponent = reduced.z.cast() << working.digits - 1
        exponent = exponent.named("e", "Adding k*2^p to a float's bits multiplies it by 2^k")
        if working == dtype:
            return Pair(_scaled_in_two_steps(x.hi, power, exponent))
        y = (power.cast() + exponent).cast().convert(dtype.name)
        return Pair(passing_nan(x.hi, y))

    def identity(self, children: Sequence[Goal]) -> str:
        whole = "k" if self.split.step == 1 else f"k*{STEPS[self.split.function]}"
        return f"{self.goal} = 2^k*{children[0]}, where {self.goal.variable} = {whole} + r"

    def phrase(self, children: Sequence[str]) -> str:
        return f"range reduction to a {children[0]}{self.widened(self.split.working)}"

    def preimages(self, u: Floats) -> list[Floats]:
        return self.split.preimages(u, self.goal.span)


def clamped(x: Pair, split: ExpSplit, least: int, most: Fraction | int) -> Pair:
    """x in the working format, kept from `least` to `most` times the step."""
    low, high = split.argument(least), split.argument(most)
    working = split.working.name
    w = limited(x.hi, low, high).convert(working)
    w = w.named("w", "Beyond these limits the result no longer changes")
    if x.lo is None:
        return Pair(w)
    is_small = abs(x.hi).less(max(-low, high))
    return Pair(w, unless(is_small, x.lo, x.lo.like(0)).convert(working).named("w_lo"))


def _scaled_in_two_steps(x: Value, power: Value, exponent: Value) -> Value:
    """2^k*power = (2^(k - j)*power)*2^j, for j = 60 with the sign of x.

    The first factor is normal, and so an edit of the bits. The product rounds, overflows and
    underflows as it should. `exponent` holds k with the format's bias, as the bits of 2^j do.
    """
    dtype = x.format
    up, down = dtype.bits(2.0**_LAST_FACTOR), dtype.bits(2.0**-_LAST_FACTOR)
    bits = x.cast().named("x_bits")
    note = (
        f"2^k = 2^(k - j)*2^j, where j = {_LAST_FACTOR} has the sign of x; only the product rounds"
    )
    last = (((bits >> dtype.width - 1) & (up ^ down)) ^ up).named("last", note)
    factor = x.equals(x).select(last, bits).named("factor", "NaN gives NaN")
    return (power.cast() + (exponent - last)).cast() * factor.cast()


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in STEPS or goal.wants_pair:
        return
    for split, core in exp_cores(goal, function):
        yield Tree.of(Exponential(goal, split), core)


def exp_cores(goal: Goal, function: str) -> Iterator[tuple[ExpSplit, Goal]]:
    """Each split that may do, and the goal of b^r that it leaves. Its relative error is f's."""
    tolerance = capped_tolerance(goal, min(goal.weights(over_f=True)))
    if not tolerance.approximation:
        return
    shape = core_shape(goal, unit_power=0)
    for working in goal.working_formats:
        for split in splits(function, goal.dtype, working, tolerance.approximation):
            core = reduced_goal(goal, split.core_problem, working, tolerance, shape)
            yield split, replace(core, name=function)
