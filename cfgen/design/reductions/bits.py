"""Steps on bit patterns that the recipes share. None branches, and no integer overflows."""

import math
from fractions import Fraction

from cfgen.program.builder import Value
from cfgen.program.formats import FORMATS, Format, floor_log2
from cfgen.program.wrappers import all_ones_if, blend, magnitude_mask


def shifter(dtype: Format) -> Fraction:
    """A sum with this rounds to an integer, which then stands in the sum's last bits."""
    return Fraction(3 << dtype.digits - 2)


def shortened(value: Fraction, bits: int) -> Fraction:
    """The nearest number of so many significant bits."""
    unit = Fraction(2) ** (floor_log2(value) - bits + 1)
    return round(value / unit) * unit


def limited(x: Value, limit: float) -> Value:
    """x with its magnitude capped at `limit`, as a bit pattern. NaN is capped too."""
    dtype = FORMATS[x.type]
    bits = x.cast().named("bits")
    size = (
        (bits & magnitude_mask(dtype)).named("size").apply("min", dtype.bits(limit)).named("size")
    )
    return size | (bits & ~magnitude_mask(dtype))


def unless(condition: Value, special: Value | float, y: Value) -> Value:
    """`special` where the condition holds, and else y."""
    dtype = FORMATS[y.type]
    mask = all_ones_if(condition, dtype.integer).named("mask")
    chosen = y.like(special).cast()
    return blend(mask, chosen, y.named("y").cast().named("y_bits")).cast()


def passing_nan(x: Value, y: Value) -> Value:
    dtype = FORMATS[x.type]
    poison = x.apply("equal", x, kind="bool").select(
        x.builder.constant(0, dtype.integer), dtype.bits(math.nan)
    )
    return (y.named("y").cast() | poison.named("nan_bits", "NaN gives NaN")).cast()
