"""The primitives that join and split a float's exponent, spelled on its bits."""

from fractions import Fraction
from math import inf, nan

from cfgen.formats import Format
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.primitives import shifter, unless

MAX_PLACES = 7
"""The most bits that a count may have after its point."""

THREE_QUARTERS = Fraction(3, 4)


def power_of_two(exponent: Value, like: Value) -> Value:
    """2^k in the format of `like`, for a k within its normal range."""
    dtype = like.format
    return ((exponent + dtype.max_exponent) << dtype.digits - 1).cast().named("scale")


def reach(dtype: Format) -> int:
    """The largest |n| that `scaled` takes."""
    return -2 * dtype.min_exponent


def within_reach(count: Value, dtype: Format) -> Value:
    most = reach(dtype)
    return count.named("k").apply(Code.MIN, most).named("k").apply(Code.MAX, -most).named("k")


def scaled(y: Value, count: Value) -> Value:
    """y*2^n, rounded once. The first product is exact unless the result is 0 or infinite anyway."""
    dtype = y.format
    last = count.named("count").apply(Code.MIN, dtype.max_exponent).named("last")
    last = last.apply(Code.MAX, dtype.min_exponent)
    last = last.named("last", "2^count = 2^(count - last)*2^last, where both factors are normal")
    return y * power_of_two(count - last, y) * power_of_two(last, y)


def count_in(z: Value, places: int) -> Value:
    """The floor of k, where z is k plus a shifter that leaves so many bits after the point."""
    dropped = z.format.width - z.format.digits + 2
    return (z.cast() << dropped) >> dropped + places


def normalised_bits(x: Value) -> Value:
    """The bits of a positive x; for a subnormal, those that it would have with no least exponent.

    They do not come near overflow, whatever x is.
    """
    dtype, bits = x.format, x.cast().named("bits")
    normal = 1 << dtype.digits - 1
    tiny = bits.apply(Code.UMIN, normal).cast()
    boosted = tiny * tiny.like(2.0**dtype.digits, "boost")
    note = "A subnormal is scaled up; for any other x this is a constant"
    rest = bits.apply(Code.MAX, normal).named("rest") - (normal + dtype.digits * normal)
    return rest + boosted.named("boosted", note).cast()


def split_bits(bits: Value, dtype: Format, start: Fraction) -> tuple[Value, Value]:
    """The integer e and the m of x = 2^e*m, where m is from `start` to twice that."""
    places, first = dtype.digits - 1, dtype.bits(float(start))
    offset = (bits - first).named("offset", f"The bits less those of {float(start):.3f}")
    return offset >> places, ((offset & (1 << places) - 1) + first).cast()


def as_float(count: Value, dtype: Format) -> Value:
    if dtype.width == 32:
        return count.convert(dtype.name)
    big = float(shifter(dtype))  # few processors convert vectors of 64-bit integers
    shifted = (count + dtype.bits(big)).cast()
    return shifted - shifted.like(big, "shifter")


def around_one(x: Value) -> tuple[Value, Value]:
    """The floats e and m of x = 2^e*m, where 3/4 <= m < 3/2. They are finite whatever x is."""
    count, significand = split_bits(normalised_bits(x), x.format, THREE_QUARTERS)
    return as_float(count, x.format), significand


def log_cases(x: Value) -> Value:
    """0 for a positive finite x, and otherwise the logarithm itself."""
    dtype, bits = x.format, x.cast().named("bits")
    other = bits.apply(Code.UMIN, dtype.bits(nan))
    other = other.named("other", "Infinity stays; a negative number becomes NaN")
    is_regular = bits.apply(Code.UMIN, dtype.bits(dtype.largest)).equals(bits)
    special = is_regular.select(bits.like(0), other).named("special")
    return x.equals(0).select(x.like(-inf).cast(), special).named("special").cast()


def with_log_cases(x: Value, y: Value) -> Value:
    """y for a positive finite x, and otherwise the logarithm of x."""
    special = log_cases(x).named("irregular")
    # The sum keeps the proof from relying on the bits of a NaN, which an instruction chooses.
    return unless(special.equals(0), y, special + special)


def with_root_cases(x: Value, y: Value) -> Value:
    """y for a positive finite x, and otherwise the square root of x."""
    special = log_cases(x).named("irregular")
    return unless(special.equals(0), y, unless(x.equals(0), x, special + special))
