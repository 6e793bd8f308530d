"""sinh and cosh by their addition theorems, from one reduction and with no division.

With x = k log(2) + r and q = 4^-k,

    sinh(x) = 2^k ((1 - q)/2 cosh(r) + (1 + q)/2 sinh(r)),

and cosh(x) is the same with the two factors exchanged.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from cfgen.choices import Measure, Parity
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import capped, limited, shifter, unless
from cfgen.steps.arithmetic import addition
from cfgen.steps.exp_split import BEYOND_OVERFLOW, SPARE_BINADES, ExpSplit
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import Reduction
from cfgen.steps.reflect import reflected
from cfgen.steps.tree import Argument, Tree

_PLAIN_ROUNDOFFS = 2.0  # a smaller tolerance needs compensation
_LEAST_REACH = 2.0  # on a shorter range one core does better


class _Care(Enum):
    PLAIN = ""
    COMPENSATED = ", compensated,"
    """The two largest terms are added exactly, with what rounding the first of them lost."""
    FULL = ", fully compensated,"
    """What rounding the factor of the second lost is added too."""


@dataclass(frozen=True, eq=False)
class Hyperbolic(Reduction):
    """For x >= 0. Its children are sinh(r) - r and cosh(r) - 1."""

    care: _Care

    @property
    def is_only_way(self) -> bool:
        return False

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        dtype = self.goal.dtype
        split = ExpSplit("exp", dtype, dtype, terms=2)
        high = split.argument(dtype.max_exponent + 1 + BEYOND_OVERFLOW)
        if not self.goal.branches:
            w = capped(x.hi, -math.inf, high, "Beyond this limit the result is infinite anyway")
            z, y = self._unscaled(split, w.named("w"), children)
            return Pair(exponents.scaled(y, exponents.count_in(z, 0)))
        limit = x.hi.like(split.argument(dtype.max_exponent - SPARE_BINADES), "limit")
        is_rare = limit.less(x.hi).named("is_extreme").rarely()
        w = is_rare.select(limited(x.hi, 0.0, high), x.hi).named("w")
        z, y = self._unscaled(split, w, children)
        count = exponents.count_in(z, 0)
        scale = exponents.power_of_two(z.cast() & dtype.max_exponent, y)
        return Pair(is_rare.select(exponents.scaled(y, count), y * scale))

    def _unscaled(self, split: ExpSplit, w: Value, children: Sequence[Tree]) -> tuple[Value, Value]:
        """The sum whose last bits are k, and the result over 2^k."""
        reduced = split.reduce(Pair(w))
        r, half, term = reduced.r, w.like(0.5), _half_of_q(reduced.z)
        plus, minus = (half + term).named("plus"), (half - term).named("minus")
        # The low parts are 0, unless the term is tiny.
        factors = [Pair(plus, (half - plus) + term), Pair(minus, (half - minus) - term)]
        value, slope = factors[::-1] if self.goal.bare_function == "sinh" else factors
        if self.care is _Care.PLAIN:
            y = addition.plain_sum(value.hi, slope.hi, r, children)
        else:
            step_lo = r.like(-split.parts[1], "step_lo")
            r_lo = reduced.k.mul_add(step_lo, reduced.rest - r).named("r_lo")
            slope = slope if self.care is _Care.FULL else Pair(slope.hi)
            y = addition.compensated_sum(value, slope, Pair(r, r_lo), children)
        return reduced.z, y.rounded().named("y")

    def identity(self, children: Sequence[Goal]) -> str:
        first, second = ("-", "+") if self.goal.bare_function == "sinh" else ("+", "-")
        value = f"2^k*((1 {first} 4^-k)/2*cosh(r) + (1 {second} 4^-k)/2*sinh(r))"
        return f"{self.goal} = {value}, where {self.goal.variable} = k*log(2) + r"

    def phrase(self, children: Sequence[str]) -> str:
        return f"range reduction{self.care.value} to a {children[0]}, and a {children[1]}"


def _half_of_q(z: Value) -> Value:
    """4^-k/2. Once that is far below an ulp, it stays as it is."""
    dtype = z.format
    last = z.like(shifter(dtype) + dtype.digits, "last")
    count = unless(z.less(last), z, last).cast().named("count")
    bits = count.like(dtype.bits(0.5)) - (count << dtype.digits)
    return bits.cast().named("term", "4^-k/2, or a number as negligible")


def propose(goal: Goal) -> Iterator[Tree]:
    function, (low, high) = goal.bare_function, goal.span
    if function not in ("sinh", "cosh") or not goal.is_free or max(-low, high) < _LEAST_REACH:
        return
    if goal.wants_pair or goal.has_low or goal.problem.measure is not Measure.RELATIVE:
        return
    step, half = reflected(goal, Parity.ODD if function == "sinh" else Parity.EVEN)
    tolerance, dtype = goal.tolerance.approximation, goal.dtype
    cares = [_Care.PLAIN] if tolerance > _PLAIN_ROUNDOFFS * dtype.roundoff else []
    if goal.fused:
        cares += [_Care.COMPENSATED, _Care.FULL]
    reach = ExpSplit("exp", dtype, dtype).reach
    for cores in addition.cores(goal, ("sinh", "cosh"), reach, tolerance):
        for care in cares:
            yield Tree.of(step, Tree.of(Hyperbolic(half, care), *cores))
