"""f(a + r) = f(a) + f'(a) r + f'(a) (s(r) - r) + f(a) (c(r) - 1), for sin, cos, sinh and cosh.

s and c are the sine and the cosine, or their hyperbolic kin. The last two terms are small.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from cfgen.errors import NotMetError
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.steps.arithmetic.part_cores import rest_core
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Tree

_SHARES = (0.5, 0.12, 0.03)  # of the tolerance, for each of the two cores
_COARSEST_BITS = 6


def cores(
    goal: Goal, names: tuple[str, str], reach: Fraction, tolerance: float
) -> Iterator[list[Tree]]:
    """Cores for s(r) - r and c(r) - 1, for |r| up to `reach`. Each two are finer than the last."""
    for share in _SHARES:
        bits = max(math.ceil(-math.log2(share * tolerance)), _COARSEST_BITS)
        try:
            yield [rest_core(name, reach, goal.dtype, bits, fused=goal.fused) for name in names]
        except NotMetError:
            return


def plain_sum(value: Value, slope: Value, r: Value, rests: Sequence[Tree]) -> Pair:
    """f(a + r) as f(a) and the other terms."""
    odd, even = _rests(rests, r, r)
    return Pair(value, slope.mul_add(odd, value * even).named("lo"))


def compensated_sum(value: Pair, slope: Pair, r: Pair, rests: Sequence[Tree]) -> Pair:
    """f(a + r), with the two largest terms added exactly. f(a) must be 0, or the larger one."""
    odd, even = _rests(rests, r.hi, r.lo)
    high = slope.hi.mul_add(r.hi, value.hi).named("hi")
    low = slope.hi.mul_add(r.hi, value.hi - high).named("lo", "What rounding hi lost")
    assert value.lo is not None
    small = value.lo if slope.lo is None else slope.lo.mul_add(r.hi, value.lo)
    low = (low + small.named("small", "What rounding the factors lost")).named("lo")
    return Pair(high, slope.hi.mul_add(odd, value.hi.mul_add(even, low)).named("lo"))


def _rests(rests: Sequence[Tree], r: Value, addend: Value | None) -> tuple[Value, Value]:
    """s(r) - r + addend, and c(r) - 1."""
    with r.builder.section(prefix="odd_"):
        odd = rests[0].build(Argument(r, addend=addend)).hi.named("rest")
    with r.builder.section(prefix="even_"):
        return odd, rests[1].build(Argument(r)).hi.named("rest")
