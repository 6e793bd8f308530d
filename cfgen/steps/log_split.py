"""x = 2^e (1 + t), for an integer e and a |t| of about 1/3 at most. Both are exact."""

from fractions import Fraction

from cfgen.formats import Format
from cfgen.problem.problem import Problem
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.primitives import shifter
from cfgen.steps.reduction import relative_problem

START = Fraction(171, 256)
"""The least 1 + t. It is about 2/3, where e*log(2) and t cannot cancel by half."""


def core_problem(function: str) -> Problem:
    return relative_problem(f"{function}(1+x)", START - 1, 2 * START - 1)


def split(x: Value, *, may_be_subnormal: bool) -> tuple[Value, Value]:
    """The integer e, and t. With `may_be_subnormal` both are finite whatever x is."""
    count, significand = significand_split(x, may_be_subnormal=may_be_subnormal)
    return count, significand - 1


def significand_split(x: Value, *, may_be_subnormal: bool) -> tuple[Value, Value]:
    """The integer e, and 1 + t."""
    dtype, bits = x.format, x.cast().named("bits")
    places = dtype.digits - 1
    normal, start = 1 << places, dtype.bits(float(START))
    if may_be_subnormal:
        tiny = bits.apply(Code.UMIN, normal).cast()
        boosted = tiny * tiny.like(2.0**dtype.digits, "boost")
        note = "A subnormal is scaled up; for any other x this is a constant"
        bias = normal + (dtype.digits << places) + start
        offset = bits.apply(Code.MAX, normal).named("rest") - bias
        offset = offset + boosted.named("boosted", note).cast()
    else:
        offset = bits - start
    offset = offset.named("offset", f"The bits less those of {float(START):.3f}, the least 1 + t")
    return offset >> places, ((offset & (1 << places) - 1) + start).cast()


def inverse_scale(count: Value, dtype: Format) -> Value:
    """2^-e, or the nearest normal power of two."""
    most = dtype.max_exponent - 1
    count = count.named("count").apply(Code.MIN, most).named("count").apply(Code.MAX, -most)
    return (count.like(dtype.bits(1.0)) - (count << dtype.digits - 1)).cast().named("scale", "2^-e")


def as_float(count: Value, dtype: Format) -> Value:
    if dtype.width == 32:
        return count.convert(dtype.name)
    big = float(shifter(dtype))  # few processors convert vectors of 64-bit integers
    shifted = (count + dtype.bits(big)).cast()
    return shifted - shifted.like(big, "shifter")
