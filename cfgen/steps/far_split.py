"""x = n pi/2 + r for an x of any size, from a table of the bits of 1/pi."""

import math
from fractions import Fraction

from cfgen.formats import FLOAT32, FLOAT64, Format, Type
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair
from cfgen.program.primitives import shifter
from cfgen.proof.remainders import PLACES, Multiples, by_table, table_row
from cfgen.steps.pi_split import HALF_PI, PiSplit


def is_far(a: Value, limit: float) -> Value:
    return a.like(limit, "limit").less(a).named("is_far").rarely()


def reduced_by_pi(
    split: PiSplit, a: Pair, far: Value | None, reach: float, digits: int | None = None
) -> tuple[Value, Pair]:
    """For an `a` from 0 to `reach`: a float whose last bit is the count's, and r.

    The table takes over from the split where `far` holds. It takes no low part. `digits` are those
    of `a`, if it is the argument of a 16-bit kernel.
    """
    working = split.working
    z, r = split.reduce(a.converted(working.name))
    if far is None:
        return z, r
    if digits:
        count, rest = _short_split(a.hi, (split.limit, reach), split.multiples, digits)
    else:
        count, rest = far_split(a.hi, (split.limit, reach), split.multiples, working)
    z = far.select(count, z).named("z")
    high = far.select(rest.hi, r.hi).named("r")
    if r.lo is None or rest.lo is None:
        return z, Pair(high)
    return z, Pair(high, far.select(rest.lo, r.lo).named("r_lo"))


def far_split(
    a: Value, span: tuple[float, float], multiples: Multiples, working: Format
) -> tuple[Value, Pair]:
    """For a positive `a` in the span: a float whose last bit is the count's, and r."""
    m, index, exponents = _significand(a.convert(Type.FLOAT64).named("far"), span, PLACES)
    rows = [table_row(exponent, multiples.quarters) for exponent in exponents]
    row = [
        index.lookup(column, Type.FLOAT64, f"turns{j}").named("entry")
        for j, column in enumerate(zip(*rows, strict=True))
    ]
    z, r = by_table(m, row, multiples)
    if working == FLOAT64:
        return z, r
    high = r.hi.convert(working.name).named("far_hi")
    low = (r.hi - high.convert(Type.FLOAT64)).convert(working.name)
    count = (z - shifter(FLOAT64)).convert(working.name)
    return count + shifter(working), Pair(high, low)


def _significand(a: Value, span: tuple[float, float], places: int) -> tuple[Value, Value, range]:
    """`a` as an integer of so many places after its first bit, its row, and the rows' exponents."""
    first, last = (math.frexp(end)[1] - 1 for end in span)
    bias, fraction_bits = a.format.max_exponent, a.format.digits - 1
    field = (a.cast() >> fraction_bits).named("field").apply(Code.MAX, first + bias).named("field")
    field = field.apply(Code.MIN, last + bias).named("field")
    scale = ((field.like(2 * bias + places) - field) << fraction_bits).cast()
    m = (a * scale).named("m", f"The argument is m*2^e, for an integer m below 2^{places + 1}")
    index = (field - (first + bias)).named("row", "Its entries add up to 2^e/unit, modulo 2")
    return m, index, range(first, last + 1)


def _short_split(
    a: Value, span: tuple[float, float], multiples: Multiples, digits: int
) -> tuple[Value, Pair]:
    """The same in float32 alone. The argument is so short that two of the products are exact."""
    dtype = a.format
    m, index, exponents = _significand(a, span, digits - 1)
    rows = [
        _short_row(exponent - digits + 1, multiples, dtype.digits - digits)
        for exponent in exponents
    ]
    high, middle, low = (
        (m * index.lookup(column, dtype.name, f"turns{j}")).named("term")
        for j, column in enumerate(zip(*rows, strict=True))
    )
    big, offset = a.like(shifter(dtype), "shifter"), 0.5 * multiples.is_offset
    z = (((high - offset if offset else high) + middle) + big).named("far_z")
    k = (z - big) + offset if offset else z - big
    unit = a.like(dtype.round(multiples.quarters * HALF_PI), "unit")
    return z, Pair(((((high - k) + middle) + low) * unit).named("far_r"), a.like(0))


def _short_row(exponent: int, multiples: Multiples, bits: int) -> tuple[float, ...]:
    """2^exponent/unit modulo 2, as two numbers of so many bits and the rest."""
    rest = sum(map(Fraction, table_row(exponent + PLACES, multiples.quarters)), Fraction(0))
    row = []
    for grid in (Fraction(2) ** (1 - bits), Fraction(2) ** (1 - 2 * bits)):
        row.append(round(rest / grid) * grid)
        rest -= row[-1]
    return tuple(map(float, [*row, FLOAT32.round(rest)]))
