"""f(x) = c - f(-x) or c*x + f(-x): the side where f is large comes from the small side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from cfgen.balls import ball, fraction, power_of_two, precision
from cfgen.choices import Parity
from cfgen.formats.binary import is_power_of_two
from cfgen.problem.evaluate import Floats
from cfgen.problem.expression import X
from cfgen.problem.normal_form import negative
from cfgen.problem.problem import Problem
from cfgen.problem.symmetry import PROBES
from cfgen.problem.target import Formula, Target
from cfgen.program.pairs import Pair, fast_two_sum
from cfgen.program.primitives import pair_unless
from cfgen.steps.ends.common import is_easy
from cfgen.steps.goal import Goal
from cfgen.steps.reflect import reflected
from cfgen.steps.tree import Argument, Step, Tree

_BITS = 256
_REACHES = (1, 5)  # out to which the identity is tested


class _Law(NamedTuple):
    constant: Fraction
    is_linear: bool
    """Whether the law is f(x) = c*x + f(-x)."""
    small_side: int


@dataclass(frozen=True, eq=False)
class Complement(Step):
    law: _Law

    divides_span = True

    @property
    def is_only_way(self) -> bool:
        """On the whole line or its usual part, the later rules would need a zone for each end."""
        return not self.goal.problem.interval.is_finite or self.goal.arguments == self.goal.span

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        law, dtype, value = self.law, self.goal.dtype, x.pair.rounded()
        small = children[0].build(Argument(abs(value).named("a")))
        high = dtype.round(law.constant)
        if law.is_linear:
            large = Pair(value * value.like(high), small.rounded().named("small"))
        else:
            whole, low = value.like(high, "c"), dtype.round(law.constant - high)
            large = Pair(whole, -small.hi.named("small"))
            if small.lo is not None:
                large = fast_two_sum(whole, -small.hi, "large").plus_small(-small.lo)
            if low:
                large = large.plus_small(value.like(low, "c_lo"))
        zero = value.like(0)
        on_large, on_small = Pair(large.rounded().named("large")), Pair(small.rounded())
        if law.is_linear:  # both zeros take the sum, which gives each its sign
            is_small = zero.less(value) if law.small_side > 0 else value.less(zero)
            return pair_unless(is_small, on_small, on_large)
        is_large = value.less(zero) if law.small_side > 0 else zero.less(value)
        return pair_unless(is_large, on_large, on_small)

    def identity(self, children: Sequence[Goal]) -> str:
        x, constant = self.goal.variable, f"{float(self.law.constant):.6g}"
        small = "x > 0" if self.law.small_side > 0 else "x < 0"
        other = f"{constant}*{x} +" if self.law.is_linear else f"{constant} -"
        cases = f"{children[0]} for {small.replace('x', x)}, else {other} {children[0]}"
        return f"{self.goal} = {cases}, where a = |{x}|"

    def phrase(self, children: Sequence[str]) -> str:
        return f"symmetry; {children[0]}"

    def preimages(self, u: Floats) -> list[Floats]:
        return [u, -u]


def propose(goal: Goal) -> Iterator[Tree]:
    problem, (low, high) = goal.problem, goal.span
    if not (low < 0 < high and problem.is_formula) or goal.wants_pair or goal.shape.names_powers:
        return
    law = _law(problem.f, min(-low, high))
    if law is None or (law.is_linear and not is_power_of_two(law.constant)) or is_easy(goal):
        return
    half = reflected(goal, Parity.EVEN)[1]
    if law.small_side < 0:
        f = _mirrored(problem.f)
        weight = problem.weight and (
            f if problem.weight is problem.f else _mirrored(problem.weight)
        )
        half = replace(
            half, problem=Problem(f, half.problem.interval, weight, grid=problem.grid), name="h"
        )
    is_tight = goal.fused and goal.tolerance.approximation < goal.dtype.roundoff
    yield Tree.of(
        Complement(goal, law), replace(half, wants_pair=is_tight and goal.tolerance.is_in_ulps)
    )


def _mirrored(target: Target) -> Target:
    assert target.tree is not None
    return Formula(target.tree.substitute(negative(X)))


def _law(f: Target, reach: float) -> _Law | None:
    """The law that f obeys at a few arguments up to `reach`, if there is one."""
    places = [arb(share * min(each, reach)) for each in _REACHES for share in PROBES]
    with precision(_BITS):
        rights, lefts = [f.value(x) for x in places], [f.value(-x) for x in places]
        sums = [a + b for a, b in zip(rights, lefts, strict=True)]
        slopes = [(a - b) / x for a, b, x in zip(rights, lefts, places, strict=True)]
        for values, is_linear in ((sums, False), (slopes, True)):
            noise = abs(values[0]) * power_of_two(-_BITS // 2)
            if abs(values[0]) > 0 and all(abs(value - values[0]) < noise for value in values):
                small_side = 1 if abs(rights[-1]) < abs(lefts[-1]) else -1
                constant = fraction(values[0].mid())
                short = constant.limit_denominator(1 << 20)
                return _Law(
                    short if abs(ball(short - constant)) < noise else constant,
                    is_linear,
                    small_side,
                )
    return None
