"""Ways to cut an interval into pieces, each with the operations that find an argument's piece.

Every index rises with x, is within the table for any argument, and rounds no product on
its own, so that fusing cannot change it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from cfgen.formats import Format
from cfgen.formats.binary import floor_log2, shortened
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.primitives import magnitude_mask, shifter

_SPARE_BITS = 6  # of a float, left below the index for the place within a piece
_SCALE_BITS = 7  # of the number of pieces to a unit: so few keep the joins short in reports
_HALF = Fraction(1, 2)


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
    """number - first, kept within the table. It is clamped first, so that it cannot overflow."""
    inside = number.named("j").apply(Code.MAX, first)
    inside = inside.named("j", "Clamped, so that any x is safe, NaN too")
    return (inside.apply(Code.MIN, last) - first).named("j")


def uniform(low: Fraction, high: Fraction, step: Fraction, dtype: Format) -> Partition | None:
    """Pieces around the multiples of `step`, a power of two."""
    first = math.floor(low / step + Fraction(1, 2))
    last = math.ceil(high / step - Fraction(1, 2))
    big = step * shifter(dtype)
    is_too_far = max(-first, last) >= 1 << dtype.digits - _SPARE_BITS
    if is_too_far or not dtype.holds(big) or floor_log2(step) < dtype.min_exponent:
        return None

    def index(x: Value) -> Value:
        note = (
            f"The sum rounds x to a multiple of 2^{floor_log2(step)}, and its last bits count them"
        )
        bits = (x + x.like(big, "shifter")).cast().named("j", note)
        zero = dtype.bits(float(big))
        return _clamped(bits, zero + first, zero + last)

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
    first = dtype.bits(float(dtype.round(least))) >> shift
    last = (dtype.bits(float(dtype.round(far))) - 1) >> shift
    joins = [Fraction(float(dtype.from_ordinals(k << shift))) for k in range(first + 1, last + 1)]

    def index(x: Value) -> Value:
        note = f"The exponent of x, and the first {parts.bit_length() - 1} bits of its significand"
        j = _clamped(((x.cast() & magnitude_mask(dtype)) >> shift).named("j", note), first, last)
        return j if low >= 0 else (j.like(last - first) - j).named("j")

    edges = [near, *joins, far]
    if low < 0:
        edges = [-edge for edge in reversed(edges)]
    return Partition(tuple(edges), index, "pieces by exponent")


def in_registers(low: Fraction, high: Fraction, size: int, dtype: Format) -> Partition | None:
    """At most `size` equal pieces, which is a power of two. The index takes one fused product."""
    scale = shortened((size - 1) / (high - low), _SCALE_BITS)
    while math.floor(high * scale + _HALF) - math.ceil(low * scale - _HALF) >= size:
        scale = shortened(scale * (1 - Fraction(2, 1 << _SCALE_BITS)), _SCALE_BITS)
    first, last = math.ceil(low * scale - _HALF), math.floor(high * scale + _HALF)
    if max(-first, last) >= 1 << dtype.digits - _SPARE_BITS or not dtype.holds(scale):
        return None

    def index(x: Value) -> Value:
        count = x.mul_add(x.like(scale, "per_piece"), x.like(shifter(dtype) - first, "shifter"))
        note = "The last bits of the sum count the pieces. The mask makes any x safe"
        return (count.cast() & size - 1).named("j", note)

    joins = [(k + _HALF) / scale for k in range(first, last)]
    if not joins or joins[0] == low or joins[-1] == high:
        return None
    return Partition((low, *joins, high), index, "equal pieces")


def towards_end(low: Fraction, high: Fraction, size: int, parts: int, dtype: Format) -> Partition:
    """`size` pieces of an interval that is not negative: `parts` to each of its last binades, and
    one for all below them. `size` is a power of two.
    """
    shift = dtype.digits - parts.bit_length()
    last = dtype.bits(float(dtype.round(high))) >> shift
    first = max(last - size + 1, dtype.bits(float(dtype.round(low))) >> shift)
    joins = [Fraction(float(dtype.from_ordinals(k << shift))) for k in range(first + 1, last + 1)]
    joins = [join for join in joins if low < join < high]
    is_cut_short = len(joins) < last - first

    def index(x: Value) -> Value:
        note = f"The exponent of x, and the first {parts.bit_length() - 1} bits of its significand"
        j = (x.cast() >> shift).named("j", note).apply(Code.MAX, first).named("j")
        if is_cut_short:  # the end itself would start a piece
            j = j.apply(Code.MIN, first + len(joins)).named("j")
        return ((j - first) & size - 1).named("j", "The mask makes any x safe")

    return Partition((low, *joins, high), index, "pieces by exponent")


def searched(edges: tuple[Fraction, ...], dtype: Format) -> Partition:
    """Any joins, found by a binary search of fixed length."""
    # x is beyond a join once it exceeds the last number at or below it.
    lasts = [_at_or_below(edge, dtype) for edge in edges[1:-1]]
    steps = len(lasts).bit_length()
    lasts += [math.inf] * ((1 << steps) - 1 - len(lasts))

    def index(x: Value) -> Value:
        one = x.builder.constant(1, dtype.integer)
        j = x.like(lasts[len(lasts) // 2], "join").less(x).select(one, 0)
        j = j.named("j", "A binary search without branches")
        for level in reversed(range(steps - 1)):
            stride = 1 << level
            joins = tuple(lasts[stride - 1 :: 2 * stride])
            bit = j.lookup(joins, x.type, f"joins{len(joins)}").less(x).select(one, 0)
            j = (j + j + bit).named("j")
        return j

    return Partition(edges, index, "pieces")


def _at_or_below(point: Fraction, dtype: Format) -> float:
    nearest = dtype.round(point)
    return float(nearest) if nearest <= point else dtype.next(float(nearest), -1)
