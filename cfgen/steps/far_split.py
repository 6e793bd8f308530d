"""x = n pi/2 + r for an x of any size, from a table of the bits of 1/pi."""

import math

from cfgen.formats import FLOAT64, Format, Type
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair
from cfgen.program.primitives import shifter
from cfgen.proof.remainders import PLACES, Multiples, by_table, table_row
from cfgen.steps.pi_split import PiSplit


def is_far(a: Value, limit: float) -> Value:
    return a.like(limit, "limit").less(a).named("is_far").rarely()


def reduced_by_pi(split: PiSplit, a: Pair, far: Value | None, reach: float) -> tuple[Value, Pair]:
    """For an `a` from 0 to `reach`: a float whose last bit is the count's, and r.

    The table takes over from the split where `far` holds. It takes no low part.
    """
    working = split.working
    z, r = split.reduce(a.converted(working.name))
    if far is None:
        return z, r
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
    first, last = (math.frexp(end)[1] - 1 for end in span)
    bias = FLOAT64.max_exponent
    a = a.convert(Type.FLOAT64).named("far")
    field = (a.cast() >> PLACES).named("field").apply(Code.MAX, first + bias).named("field")
    field = field.apply(Code.MIN, last + bias).named("field")
    scale = ((field.like(2 * bias + PLACES) - field) << PLACES).cast()
    m = (a * scale).named("m", "The argument is m*2^e, for an integer m below 2^53")
    index = (field - (first + bias)).named("row", "Its entries add up to 2^e/unit, modulo 2")
    rows = [table_row(exponent, multiples.quarters) for exponent in range(first, last + 1)]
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
