"""x = 2^e (1 + t), for an integer e and a |t| of about 1/3 at most. Both are exact."""

from fractions import Fraction

from cfgen.formats import Format
from cfgen.problem.problem import Problem
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.ops import Code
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
    bits = exponents.normalised_bits(x) if may_be_subnormal else x.cast().named("bits")
    return exponents.split_bits(bits, x.format, START)


def inverse_scale(count: Value, dtype: Format) -> Value:
    """2^-e, or the nearest normal power of two."""
    most = dtype.max_exponent - 1
    count = count.named("count").apply(Code.MIN, most).named("count").apply(Code.MAX, -most)
    return (count.like(dtype.bits(1.0)) - (count << dtype.digits - 1)).cast().named("scale", "2^-e")
