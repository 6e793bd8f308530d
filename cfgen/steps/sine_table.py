"""sin(x) = ±(S cos(r) + C sin(r)), where x = k pi/N + r, and a table has S and C for each k.

It is for a scalar or for a target's vectors, and for arguments that are not huge.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from cfgen.choices import Objective
from cfgen.formats import FLOAT64, Format
from cfgen.formats.binary import shortened
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import flipped, magnitude_mask, shifter
from cfgen.proof.remainders import FAR
from cfgen.steps.arithmetic import addition
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import Reduction, relative_tolerance, table_places, value_of
from cfgen.steps.sine import on_magnitude
from cfgen.steps.tree import Argument, Tree

_LEAST_PLACES = 4  # with fewer entries, the terms cancel too far next to a zero
_CORE_MARGIN = Fraction(129, 128)  # k is not quite the nearest integer
_END_BITS = 12  # of the ends of the cores' interval, which reports print


@dataclass(frozen=True, eq=False)
class SineByTable(Reduction):
    """For x >= 0. Its children are sin(r) - r and cos(r) - 1."""

    places: int
    """N is 2 to this power."""

    keeps_range = False
    takes_sign = True

    @property
    def is_only_way(self) -> bool:
        return False

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        dtype, size = self.goal.dtype, 1 << self.places
        z, r = self._reduced(x.hi)
        j = (z.cast() & size - 1).named("j")
        sine = _entry(j, "sin", size, dtype)
        y = addition.compensated_sum(sine, _entry(j, "cos", size, dtype), r, children)
        sign = (z.cast() << dtype.width - 1 - self.places) & ~magnitude_mask(dtype)
        if x.sign is not None:
            sign = sign ^ x.sign.cast()
        if self.goal.objective is not Objective.LATENCY:
            return flipped(Pair(y.rounded()), sign.named("sign", "Each pi flips the sign"))
        # A scalar's bits are flipped in other registers, which takes longer than a product.
        factor = (sign | dtype.bits(1.0)).cast().named("sign", "Each pi flips the sign")
        assert y.lo is not None
        return Pair(y.lo.mul_add(factor, y.hi * factor))

    def _reduced(self, x: Value) -> tuple[Value, Pair]:
        """A sum whose last bits are k, or k + N/2 for the cosine; and r."""
        dtype, size = x.format, 1 << self.places
        step = value_of("pi") / size
        bias = size // 2 if self.goal.bare_function == "cos" else 0
        big = x.like(shifter(dtype) + bias, "shifter")
        z = x.mul_add(x.like(dtype.round(1 / step), "inverse_step"), big)
        k = (z.named("z", "The sum rounds k to an integer") - big).named("k")
        first = dtype.round(step)
        most = math.ceil(self.goal.span[1] / step)
        second = shortened(step - first, dtype.digits - most.bit_length())
        parts = first, second, dtype.round(step - first - second)
        steps = [x.like(-part, f"step{index}") for index, part in enumerate(parts)]
        rest = k.mul_add(steps[0], x).named("rest")
        r = k.mul_add(steps[1], rest).named("r")
        lost = k.mul_add(steps[1], rest - r).named("lost", "What rounding r lost, exactly")
        return z, Pair(r, k.mul_add(steps[2], lost).named("r_lo"))

    def identity(self, children: Sequence[Goal]) -> str:
        x, size = self.goal.variable, 1 << self.places
        angle = f"{x} + pi/2" if self.goal.bare_function == "cos" else x
        value = f"(-1)^n*(sin(j*pi/{size})*cos(r) + cos(j*pi/{size})*sin(r))"
        return f"{self.goal} = {value}, where {angle} = n*pi + j*pi/{size} + r"

    def phrase(self, children: Sequence[str]) -> str:
        return (
            f"reduction with a table of {1 << self.places} to a {children[0]}, and a {children[1]}"
        )


def _entry(j: Value, function: str, size: int, dtype: Format) -> Pair:
    highs, lows = _table(function, size, dtype)
    high = j.lookup(highs, dtype.name, f"{function}_table").named(f"{function}_hi")
    return Pair(high, j.lookup(lows, dtype.name, f"{function}_tails"))


@cache
def _table(function: str, size: int, dtype: Format) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The function at each j*pi/size, rounded; and what that loses."""
    exact = [value_of(f"{function}pi({j}/{size})") for j in range(size)]
    highs = [dtype.round(each) for each in exact]
    lows = [dtype.round(each - high) for each, high in zip(exact, highs, strict=True)]
    return tuple(map(float, highs)), tuple(map(float, lows))


def may_serve(goal: Goal) -> bool:
    """Whether it may serve the goal's arguments up to FAR. For float32, doubles do better."""
    is_wanted = goal.bare_function in ("sin", "cos") and goal.is_tuned and goal.is_free
    is_possible = goal.fused and not goal.has_low and table_places(goal, FLOAT64) >= _LEAST_PLACES
    return is_wanted and is_possible and goal.dtype == FLOAT64


def propose(goal: Goal) -> Iterator[Tree]:
    if may_serve(goal) and max(map(abs, goal.span)) <= FAR[goal.dtype]:
        yield from on_magnitude(goal, _trees)


def _trees(goal: Goal) -> Iterator[Tree]:
    places = table_places(goal, goal.dtype)
    reach = shortened(value_of("pi") / (2 << places) * _CORE_MARGIN, _END_BITS)
    tolerance = relative_tolerance(goal).approximation
    for cores in addition.cores(goal, ("sin", "cos"), reach, tolerance):
        yield Tree.of(SineByTable(goal, places), *cores)
