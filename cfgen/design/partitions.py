"""Ways to cut an interval into pieces, each with the operations that find an argument's piece.

Every index rises with x, is within the table for any argument, and is computed without a
product, so that fusing cannot change it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from cfgen.formats import Format
from cfgen.formats.binary import floor_log2
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.wrappers import magnitude_mask


@dataclass(frozen=True)
class Partition:
    edges: tuple[Fraction, ...]
    """The ends of the interval, and the joins between them."""
    index: Callable[[Value], Value]
    outline: str

    @cached_property
    def spans(self) -> list[tuple[Fraction, Fraction]]:
        return list(pairwise(self.edges))


def _clamped(number: Value, first: int, last: int) -> Value:
    """Clamped before the subtraction, which therefore cannot overflow."""
    inside = (
        number.named("j")
        .apply(Code.MAX, first)
        .named("j", "Clamped, so that any x is safe, NaN too")
    )
    return (inside.apply(Code.MIN, last) - first).named("j")


def uniform(low: Fraction, high: Fraction, step: Fraction, dtype: Format) -> Partition | None:
    """Pieces around the multiples of `step`, a power of two."""
    first, last = (low / step + Fraction(1, 2)) // 1, -((Fraction(1, 2) - high / step) // 1)
    shifter = 3 * step * 2 ** (dtype.digits - 2)
    if (
        max(-first, last) >= 1 << dtype.digits - 6
        or not dtype.holds(shifter)
        or floor_log2(step) < dtype.min_exponent
    ):
        return None

    def index(x: Value) -> Value:
        note = (
            f"The sum rounds x to a multiple of 2^{floor_log2(step)}, and its last bits count them"
        )
        bits = (x + x.like(shifter, "shifter")).cast().named("j", note)
        return _clamped(bits, *(dtype.bits(float(shifter)) + k for k in (first, last)))

    joins = ((k + Fraction(1, 2)) * step for k in range(first, last))
    return Partition((low, *joins, high), index, "equal pieces")


def by_binade(
    low: Fraction, high: Fraction, least: Fraction, parts: int, dtype: Format
) -> Partition:
    """`parts` equal pieces to a binade of |x|, for an interval on one side of 0.

    The piece that holds `least` reaches all the way to the nearer end.
    """
    shift = dtype.digits - parts.bit_length()
    near, far = sorted((abs(low), abs(high)))
    first, last = (
        dtype.bits(float(dtype.round(least))) >> shift,
        (dtype.bits(float(dtype.round(far))) - 1) >> shift,
    )
    joins = [Fraction(float(dtype.from_ordinals(k << shift))) for k in range(first + 1, last + 1)]

    def index(x: Value) -> Value:
        note = f"The exponent of x, and the first {parts.bit_length() - 1} bits of its significand"
        j = _clamped(((x.cast() & magnitude_mask(dtype)) >> shift).named("j", note), first, last)
        return j if low >= 0 else (j.like(last - first) - j).named("j")

    edges = [near, *joins, far]
    return Partition(
        tuple(edges if low >= 0 else [-edge for edge in edges[::-1]]), index, "pieces by exponent"
    )


def searched(edges: tuple[Fraction, ...], dtype: Format) -> Partition:
    """Any joins, found by a binary search of fixed length."""
    # x is beyond a join once it exceeds the last number at or below it.
    lasts = [
        float(r) if (r := dtype.round(edge)) <= edge else dtype.next(float(r), -1)
        for edge in edges[1:-1]
    ]
    steps = len(lasts).bit_length()
    lasts += [float("inf")] * ((1 << steps) - 1 - len(lasts))

    def index(x: Value) -> Value:
        j = None
        for level in reversed(range(steps)):
            stride = 1 << level
            joins = tuple(lasts[stride - 1 :: 2 * stride])
            join = (
                x.like(joins[0], "join")
                if j is None
                else j.lookup(joins, x.type, f"joins{len(joins)}")
            )
            bit = join.less(x).select(x.builder.constant(1, dtype.integer), 0)
            j = (
                bit.named("j", "A binary search without branches")
                if j is None
                else (j + j + bit).named("j")
            )
        assert j is not None
        return j

    return Partition(edges, index, "pieces")
