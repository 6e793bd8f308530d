"""f(2^n x) = 2^m f(x), as for a rational power: x is brought to within a factor 2^n of 1."""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

from flint import arb

from cfgen.balls import power_of_two, precision
from cfgen.choices import Measure
from cfgen.problem.asymptotics import End, approach
from cfgen.problem.evaluate import Floats
from cfgen.problem.interval import Interval
from cfgen.problem.symmetry import PROBES
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import limited, shifter, unless
from cfgen.steps import log_split
from cfgen.steps.arithmetic import numbers
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree

_WIDE = 2.0**20  # the ratio of the ends from which a reduction pays
_MAX_BINADES = 5  # over more, a core costs more than exp and log do


@dataclass(frozen=True, eq=False)
class Scale(Step):
    power: Fraction
    """The ratio m/n, in lowest terms."""

    is_whole = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        dtype, n = self.goal.dtype, self.power.denominator
        value, (low, high) = x.pair.rounded(), self.goal.span
        inside = limited(value, max(low, dtype.next(0.0, 1)), high).named("inside")
        is_subnormal = low < 2.0**dtype.min_exponent
        count, significand = log_split.significand_split(inside, may_be_subnormal=is_subnormal)
        e = log_split.as_float(count.named("count"), dtype)
        big = e.like(shifter(dtype), "shifter")
        # With e = n*k + j, this leaves j from -(n - 1)//2 to n//2, and meets no tie.
        z = (e - 0.25).mul_add(e.like(dtype.round(Fraction(1, n))), big).named("z")
        k = (z.cast() - dtype.bits(float(shifter(dtype)))).named("k")
        w = (significand.cast() + ((count - _times(k, n)) << dtype.digits - 1)).cast().named("w")
        y = children[0].build(Argument(w)).hi.named("y")
        scaled = numbers.unscaled_in_full(
            numbers.Number(y, None, _times(k, self.power.numerator))
        ).hi
        return Pair(scaled if low else unless(value.equals(0), value, scaled))

    def identity(self, children: Sequence[Goal]) -> str:
        m, n = self.power.as_integer_ratio()
        return f"{self.goal} = 2^({m}*k)*{children[0]}, where {self.goal.variable} = 2^({n}*k)*w"

    def phrase(self, children: Sequence[str]) -> str:
        return f"exponent split and a {children[0]}"

    def preimages(self, u: Floats) -> list[Floats]:
        n, high = self.power.denominator, self.goal.span[1]
        count = min(max(_count(self.goal.span[0] or math.ulp(0), n) + 2, 0), _count(high, n) - 2)
        return [u * 2.0 ** (n * count)]


def _times(k: Value, factor: int) -> Value:
    """A product of integers, by shifts and sums: few processors multiply 64-bit ones in vectors."""
    terms = [
        k << bit if bit else k for bit in range(abs(factor).bit_length()) if abs(factor) >> bit & 1
    ]
    total = reduce(operator.add, terms)
    return total if factor > 0 else total.like(0) - total


def _count(x: float, n: int) -> int:
    return (Fraction(x).numerator.bit_length() - Fraction(x).denominator.bit_length()) // n


def propose(goal: Goal) -> Iterator[Tree]:
    problem, (low, high) = goal.problem, goal.span
    if not problem.is_formula or goal.wants_pair or not 0 <= low * _WIDE < high:
        return
    found = approach(problem.f, End(None, 1))
    power = found.power and -found.power
    if not (power and found.is_steady and 1 < power.denominator <= _MAX_BINADES):
        return
    if not _is_homogeneous(goal, power):
        return
    n = power.denominator
    start = log_split.START * Fraction(2) ** -((n - 1) // 2)
    reduced = replace(problem, interval=Interval.between(start, start * 2**n), weight=problem.f)
    factor = 1.0 if problem.measure is Measure.RELATIVE else min(goal.weights(over_f=True))
    if factor:
        child = goal.child(reduced, tolerance=goal.tolerance.times(factor), has_low=False)
        yield Tree.of(Scale(goal, power), replace(child, variable="w", ends_are_handled=True))


def _is_homogeneous(goal: Goal, power: Fraction) -> bool:
    f, (m, n) = goal.problem.f, power.as_integer_ratio()
    with precision(192):
        pairs = [(f.value(arb(x)), f.value(arb(x * 2**n))) for x in PROBES]
        return all(abs(b / a / power_of_two(m) - 1) < power_of_two(-150) for a, b in pairs)
