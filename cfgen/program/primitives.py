"""Small operations on floats that are spelled on their bits. None branches or overflows.

Compilers vectorise a choice between bit patterns, and not one between floats.
"""

import math
from fractions import Fraction

from cfgen.formats import Format, Type
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair


def shifter(dtype: Format) -> Fraction:
    """A sum with this number rounds to an integer, which then stands in the sum's last bits."""
    return Fraction(3 << dtype.digits - 2)


def magnitude_mask(dtype: Format) -> int:
    """All bits but the sign."""
    return (1 << dtype.width - 1) - 1


def _all_ones_if(condition: Value, kind: Type) -> Value:
    return condition.select(condition.builder.constant(-1, kind), 0)


def _blend(mask: Value, chosen: Value, other: Value) -> Value:
    """`chosen` where the mask is all ones, and `other` where it is 0."""
    return other ^ ((other ^ chosen) & mask)


def unless(condition: Value, special: Value | Fraction | float, y: Value, note: str = "") -> Value:
    """`special` where the condition holds, and else y."""
    mask = _all_ones_if(condition, y.format.integer).named("mask", note)
    return _blend(mask, y.like(special).cast(), y.named("y").cast().named("y_bits")).cast()


def pair_unless(condition: Value, special: Pair, y: Pair) -> Pair:
    """As `unless`, for both parts."""
    high = unless(condition, special.hi, y.hi)
    if special.lo is None and y.lo is None:
        return Pair(high)
    zero = high.like(0)
    return Pair(high, unless(condition, special.lo or zero, y.lo or zero))


def passing_nan(x: Value, y: Value) -> Value:
    """y, or x if that is NaN."""
    mask = _all_ones_if(x.equals(x), x.format.integer).named("mask", "NaN gives NaN")
    return _blend(mask, y.named("y").cast(), x.cast().named("x_bits")).cast()


def capped(
    y: Value, floor: float, ceiling: float, note: str = "The function never leaves its range"
) -> Value:
    """y kept from `floor` to `ceiling`. An infinite limit costs nothing, and NaN stays."""
    if math.isfinite(floor):
        y = unless(y.named("y").less(floor), floor, y, note)
    if math.isfinite(ceiling):
        y = unless(y.like(ceiling).less(y.named("y")), ceiling, y, note)
    return y


def limited(x: Value, low: float, high: float) -> Value:
    """x kept from `low` to `high`. NaN becomes one of the two.

    As signed integers, the bits of positive floats are the larger; as unsigned ones, the smaller.
    """
    if high <= 0:
        return -limited(-x, abs(high), -low)
    dtype = x.format
    bits = x.cast().named("bits").apply(Code.MIN, dtype.bits(high)).named("bits")
    lower = Code.UMIN if low < 0 else Code.MAX
    return bits.apply(lower, dtype.bits(low or 0.0)).named("bits").cast()


def sign_bit(x: Value) -> Value:
    return x.cast() & ~magnitude_mask(x.format)


def flipped(y: Pair, sign: Value) -> Pair:
    """-y where the integer `sign` has its first bit set. Its other bits must be 0."""
    high = (y.hi.named("y").cast() ^ sign).cast()
    if y.lo is None:
        return Pair(high)
    return Pair(high, (y.lo.named("lo").cast() ^ sign).cast())
