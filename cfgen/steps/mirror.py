"""f(c - x) = ±f(x) on an interval from 0 to c, as for the quantiles of a symmetric distribution."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from cfgen.balls import power_of_two, precision
from cfgen.problem.symmetry import PROBES
from cfgen.problem.target import Target
from cfgen.program.pairs import Pair
from cfgen.program.primitives import flipped, magnitude_mask, unless
from cfgen.steps.ends.common import is_easy
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree

_BITS = 256
_SHARES = (*PROBES, 1e-3, 1e-6, 1e-12, 1e-25)  # a function may be flat but for one end


@dataclass(frozen=True, eq=False)
class Mirror(Step):
    width: float
    """The c of the identity: the interval runs from 0 to it."""
    sign: int

    divides_span = True

    @property
    def is_only_way(self) -> bool:
        return True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        value = x.pair.rounded()
        is_upper = value.like(self.width / 2, "middle").less(value)
        other = (value.like(self.width) - value).named("other", "Exact on the upper half")
        y = children[0].build(Argument(unless(is_upper, other, value).named("b")))
        if self.sign > 0:
            return y
        sign = value.builder.constant(~magnitude_mask(value.format), value.format.integer)
        return flipped(y, is_upper.select(sign, 0).named("sign"))

    def identity(self, children: Sequence[Goal]) -> str:
        x, sign = self.goal.variable, "" if self.sign > 0 else "+-"
        return f"{self.goal} = {sign}{children[0]}, where b = min({x}, {self.width:g} - {x})"

    def phrase(self, children: Sequence[str]) -> str:
        return f"symmetry; {children[0]}"

    def mirror_image(self, x: float) -> float:
        return self.width - x


def propose(goal: Goal) -> Iterator[Tree]:
    problem = goal.problem
    if not (problem.interval.is_finite and problem.is_formula and goal.is_free):
        return
    low, high = problem.interval.inner
    if low or not goal.dtype.holds(high):
        return
    sign = _sign(problem.f, high)
    if sign and (problem.weight is None or _sign(problem.weight, high)) and not is_easy(goal):
        half = goal.on(0, high / 2, variable="b", keeps_sign=False)
        yield Tree.of(Mirror(goal, float(high), sign), half)


def _sign(f: Target, width: Fraction) -> int:
    """+1 or -1 if f(width - x) is that times f(x), as far as a few values tell; else 0."""
    with precision(_BITS):
        places = [arb(float(width) * share / 2) for share in _SHARES]
        pairs = [(f.value(x), f.value(float(width) - x)) for x in places]
        for sign in (1, -1):
            if all(abs(a - sign * b) < abs(a) * power_of_two(-_BITS // 2) for a, b in pairs):
                return sign
    return 0
