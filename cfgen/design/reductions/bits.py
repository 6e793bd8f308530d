"""Steps on bit patterns that the recipes share. None branches, and no integer overflows."""

from fractions import Fraction

from cfgen.formats import FORMATS, Format, Type
from cfgen.formats.binary import floor_log2
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.wrappers import all_ones_if, blend


def shifter(dtype: Format) -> Fraction:
    """A sum with this rounds to an integer, which then stands in the sum's last bits."""
    return Fraction(3 << dtype.digits - 2)


def shortened(value: Fraction, bits: int) -> Fraction:
    """The nearest number of so many significant bits."""
    unit = Fraction(2) ** (floor_log2(value) - bits + 1)
    return round(value / unit) * unit


def limited(x: Value, low: float, high: float) -> Value:
    """x kept within low < 0 < high. NaN becomes one of the two.

    As signed integers, the bits of positive floats are the larger; as unsigned ones, the smaller.
    """
    dtype = FORMATS[x.type]
    bits = x.cast().named("bits").apply(Code.MIN, dtype.bits(high)).named("bits")
    return bits.apply(Code.UMIN, dtype.bits(low)).named("bits").cast()


def passing_nan(x: Value, y: Value) -> Value:
    is_number = all_ones_if(x.apply(Code.EQUAL, x, kind=Type.BOOL), FORMATS[x.type].integer)
    return blend(
        is_number.named("mask", "NaN gives NaN"), y.named("y").cast(), x.cast().named("x_bits")
    ).cast()
