"""f(x) = c + k f(s(x)), where s maps the arguments above a join onto those below it.

One core then serves both sides: atan has such a law with 1/x, and asin with sqrt((1 - x)/2).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from cfgen.balls import fraction, power_of_two, precision
from cfgen.problem.evaluate import Floats, on_balls
from cfgen.problem.parser import parse_function
from cfgen.problem.symmetry import PROBES
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, fast_two_sum
from cfgen.program.primitives import unless
from cfgen.steps.arithmetic import numbers
from cfgen.steps.arithmetic.numbers import Number
from cfgen.steps.goal import Goal
from cfgen.steps.tiny import with_tiny_case
from cfgen.steps.tree import Argument, Step, Tree

_BITS = 256
_FACTORS = (-1, -2)  # each is a power of two, so that the product with it is exact
_TIGHT = 2.5  # roundoffs: a looser tolerance has room for rounding s and c


class _Map(NamedTuple):
    text: str
    join: float
    """The argument that it leaves as it is."""
    reach: tuple[float, float]
    """The last argument of a goal must lie in this range for it to pay."""
    write: Callable[..., Number]
    """Of x. With the keyword `exact`, the result has a low part."""
    inverse: Callable[[Floats], Floats]


def _reciprocal(x: Value, *, exact: bool) -> Number:
    quotient = (x.like(1) / x).named("s")
    if not exact:
        return Number(quotient)
    return Number(quotient, (-quotient).mul_add(x, 1) * quotient)


def _half_angle(x: Value, *, exact: bool) -> Number:
    return numbers.square_root(Number(x.mul_add(-0.5, 0.5)), exact=exact)


_MAPS = (
    _Map("1/x", 1.0, (2.0, float("inf")), _reciprocal, lambda s: 1 / s),
    _Map("sqrt((1-x)/2)", 0.5, (0.75, 1.0), _half_angle, lambda s: 1 - 2 * s * s),
)


@dataclass(frozen=True, eq=False)
class Fold(Step):
    map: _Map
    constant: Fraction
    factor: int

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        a, core, dtype = x.hi, children[0], self.goal.dtype
        mapped = self.map.write(a, exact=core.goal.wants_pair)
        is_below = a.less(mapped.hi.named("s")).named("is_below")
        w = unless(is_below, a, mapped.hi).named("w")
        high = a.like(dtype.round(self.constant), "c")
        if mapped.lo is None:
            inner = core.build(Argument(w)).hi.named("inner")
            return Pair(unless(is_below, inner, inner.mul_add(self.factor, high)))
        y = core.build(Argument(w, unless(is_below, 0, mapped.lo.named("s_lo")).named("w_lo")))
        assert y.lo is not None
        low = a.like(dtype.round(self.constant - dtype.round(self.constant)), "c_lo")
        total = fast_two_sum(high, (y.hi.named("inner") * self.factor).named("term"), "sum")
        above = total.plus_small(y.lo.mul_add(self.factor, low)).rounded()
        return Pair(unless(is_below, y.rounded(), above))

    def identity(self, children: Sequence[Goal]) -> str:
        x, times = self.goal.variable, "" if self.factor == -1 else f"{-self.factor}*"
        law = f"{self.goal} = {float(self.constant):.6g} - {times}{children[0]}"
        return f"{law} for {x} > {self.map.join:g}, where w = {self.map.text.replace('x', x)}"

    def phrase(self, children: Sequence[str]) -> str:
        return f"folding at {self.map.join:g}; {children[0]}"

    def preimages(self, u: Floats) -> list[Floats]:
        return [u, self.map.inverse(u)]


def propose(goal: Goal) -> Iterator[Tree]:
    if not (goal.is_tuned and goal.is_free and goal.problem.is_formula) or goal.span[0]:
        return
    if goal.has_low or goal.wants_pair:
        return
    for each in _MAPS:
        step = _fold(goal, each) if each.reach[0] <= goal.span[1] <= each.reach[1] else None
        if step is None:
            continue
        tolerance = goal.tolerance.times(1 / -step.factor)
        inner = goal.on(0, each.join, tolerance=tolerance, ends_are_handled=True, variable="w")
        if goal.tolerance.approximation > _TIGHT * goal.dtype.roundoff:
            yield Tree.of(step, inner)
        elif goal.fused:
            yield with_tiny_case(Tree.of(step, replace(inner, has_low=True, wants_pair=True)))


def _fold(goal: Goal, each: _Map) -> Fold | None:
    """The step, if f obeys such a law as far as a few values tell."""
    f, s = goal.problem.f, on_balls(parse_function(each.text))
    with precision(_BITS):
        places = [each.join + (each.reach[0] - each.join) * arb(share) for share in PROBES]
        for factor in _FACTORS:
            first, *others = (f.value(x) - factor * f.value(s(x)) for x in places)
            if all(abs(c - first) < abs(first) * power_of_two(-_BITS // 2) for c in others):
                return Fold(goal, each, fraction(first.mid()), factor)
    return None
