"""f(2^e w) = 2^(e m/n) f(w), as for a rational power. w is about from 2/3 to 4/3."""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

from flint import arb

from cfgen.balls import ball, power_of_two, precision
from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.problem.asymptotics import End, approach
from cfgen.problem.evaluate import Floats
from cfgen.problem.interval import Interval
from cfgen.problem.symmetry import PROBES
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import limited, pair_unless, shifter, unless
from cfgen.steps import log_split
from cfgen.steps.arithmetic import numbers
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import value_of
from cfgen.steps.tree import Argument, Step, Tree

_WIDE = 2.0**20  # the ratio of the ends from which a reduction pays
_MAX_DENOMINATOR = 5  # choosing among more factors costs more than exp and log do
ALWAYS_NORMAL = 0.8  # no float to a power of less than this size leaves the normal range
_TIGHT = 3  # roundoffs: a looser tolerance has room for rounding the factor and the product


@dataclass(frozen=True, eq=False)
class Scale(Step):
    power: Fraction
    """The ratio m/n, in lowest terms."""

    is_whole = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        dtype, core, (m, n) = self.goal.dtype, children[0], self.power.as_integer_ratio()
        value, (low, high) = x.pair.rounded(), self.goal.span
        inside = limited(value, max(low, dtype.next(0.0, 1)), high).named("inside")
        is_subnormal = low < 2.0**dtype.min_exponent
        count, w = log_split.significand_split(inside, may_be_subnormal=is_subnormal)
        e = exponents.as_float(count.named("count"), dtype)
        big = e.like(shifter(dtype), "shifter")
        # With e = n*k + j, this leaves j from -(n - 1)//2 to n//2, and meets no tie.
        z = (e - 0.25).mul_add(e.like(dtype.round(Fraction(1, n))), big).named("z")
        k = (z.cast() - dtype.bits(float(shifter(dtype)))).named("k")
        j = (count - _times(k, n)).named("j")
        part = core.build(Argument(w.named("w").convert(core.goal.dtype.name)))
        factor = self._factor(j, part)
        y = numbers.multiply(factor, numbers.Number(part.hi.named("p"), part.lo), exact=False).hi
        scaled = numbers.Number(y.convert(dtype.name).named("y"), None, _times(k, m))
        is_normal = abs(self.power) < ALWAYS_NORMAL
        y = (numbers.unscaled if is_normal else numbers.unscaled_in_full)(scaled).hi
        return Pair(y if low else unless(value.equals(0), value, y))

    def _factor(self, j: Value, part: Pair) -> numbers.Number:
        """2^(j*m/n), with a low part if the core's result has one."""
        working, n = part.hi.format, self.power.denominator
        factor = Pair(part.hi.like(1))
        for each in filter(None, range(-((n - 1) // 2), n // 2 + 1)):
            exact = value_of(f"2^({each * self.power})")
            high = working.round(exact)
            low = part.lo and part.lo.like(working.round(exact - high))
            factor = pair_unless(j.equals(each), Pair(part.hi.like(high), low), factor)
        return numbers.Number(factor.hi.named("factor"), factor.lo)

    def identity(self, children: Sequence[Goal]) -> str:
        x, (m, n) = self.goal.variable, self.power.as_integer_ratio()
        return f"{self.goal} = 2^({m}*k)*2^({m}*j/{n})*{children[0]}, where {x} = 2^({n}*k + j)*w"

    def phrase(self, children: Sequence[str]) -> str:
        return f"exponent split and a {children[0]}"

    def preimages(self, u: Floats) -> list[Floats]:
        """With an exponent for each j."""
        n, (low, high) = self.power.denominator, self.goal.span
        first = min(max(math.frexp(low or math.ulp(0))[1] + 1, 0), math.frexp(high)[1] - n - 2)
        return [u * 2.0**e for e in range(first, first + n)]


def _times(k: Value, factor: int) -> Value:
    """A product of integers, by shifts and sums: few processors multiply 64-bit ones in vectors."""
    terms = [
        k << bit if bit else k for bit in range(abs(factor).bit_length()) if abs(factor) >> bit & 1
    ]
    total = reduce(operator.add, terms)
    return total if factor > 0 else total.like(0) - total


def propose(goal: Goal) -> Iterator[Tree]:
    power = power_of(goal)
    if power is None:
        return
    for working in goal.working_formats:
        for core in core_goals(goal, log_split.START, working):
            yield Tree.of(Scale(goal, power), core)


def power_of(goal: Goal) -> Fraction | None:
    """The m/n of f(2x) = 2^(m/n) f(x), if f obeys that law and the goal is wide enough for it."""
    problem, (low, high) = goal.problem, goal.span
    if not problem.is_formula or goal.wants_pair or not 0 <= low * _WIDE < high:
        return None
    found = approach(problem.f, End(None, 1))
    power = found.power and -found.power
    if not (power and found.is_steady and 1 < power.denominator <= _MAX_DENOMINATOR):
        return None
    return power if _is_homogeneous(goal, power) else None


def core_goals(goal: Goal, start: Fraction, working: Format) -> Iterator[Goal]:
    """f from `start` to twice that: as one number, and under a tight tolerance as a pair."""
    problem = goal.problem
    factor = 1.0 if problem.measure is Measure.RELATIVE else min(goal.weights(over_f=True))
    if not factor:
        return
    core = goal.child(
        replace(problem, interval=Interval.between(start, 2 * start), weight=problem.f),
        dtype=working,
        tolerance=goal.tolerance.times(factor),
        has_low=False,
        ends_are_handled=True,
        is_minor=True,
        variable="w",
    )
    yield core
    if goal.fused and core.tolerance.approximation < _TIGHT * working.roundoff:
        yield replace(core, wants_pair=True)


def _is_homogeneous(goal: Goal, power: Fraction) -> bool:
    f = goal.problem.f
    with precision(192):
        ratios = [f.value(arb(2 * x)) / f.value(arb(x)) for x in PROBES]
        return all(abs(each / 2 ** ball(power) - 1) < power_of_two(-150) for each in ratios)
