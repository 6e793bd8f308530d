"""Two sequences of operations that take whole periods from any float.

The steps write them, and the checker recognises them. docs/proofs.md derives what they give.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import arb

from cfgen.balls import fraction, precision
from cfgen.formats import FLOAT32, FLOAT64, Format
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, fast_two_sum, two_product
from cfgen.program.primitives import shifter, unless
from cfgen.proof.period import closest_approach

FAR = {FLOAT32: 2**16, FLOAT64: 2**20}
"""Code that has the table uses it beyond this |x|."""

PLACES = 52
"""The bits of a double's fraction, and of each entry of the table."""
ENTRIES = 4
"""For each exponent."""
MOST_COUNT = 5
"""The last count of `by_table`, before a half is added to it, is no larger in size."""
LEAST_GAP = 2.0**-70
ERROR = 2.0**-75
"""A bound on the relative error of `by_table`, for a remainder of at least LEAST_GAP."""

_BITS = 1500  # of pi: the largest exponent, the table's entries, and over 200 to spare


class Multiples(NamedTuple):
    """The numbers (n + offset)*quarters*pi/2, for the integers n."""

    quarters: int
    is_offset: bool = False
    """Whether the offset is 1/2 and not 0."""


OF_SINE, OF_COSINE, OF_TANGENT = Multiples(2), Multiples(2, is_offset=True), Multiples(1)


def modulo_two(a: Value) -> Value:
    """For a >= 0, a minus an even integer: exact, and in [-1, 1]. Infinity gives NaN."""
    big = a.like(2**a.format.digits, "all_even")
    even = ((a + big) - big).named("even", "The sum rounds to an even integer")
    return unless(big.less(a), a - a, (a - even).named("w")).named("w")


@cache
def _half_pi() -> Fraction:
    with precision(_BITS):
        return fraction(arb.pi()) / 2


@cache
def table_row(exponent: int, quarters: int) -> tuple[float, ...]:
    """2^(exponent - 52)/(quarters*pi/2) modulo 2. Entry j is a multiple of 2^(-51 - 52j)."""
    rest = Fraction(2) ** (exponent - PLACES) / (quarters * _half_pi())
    rest -= 2 * round(rest / 2)
    row = []
    for j in range(1, ENTRIES + 1):
        unit = Fraction(2) ** (1 - PLACES * j)
        entry = round(rest / unit) * unit
        row.append(float(entry))
        rest -= entry
    return tuple(row)


@cache
def gap(exponent: int, dtype: Format) -> float:
    """A lower bound on the distance from the floats with this exponent to the multiples of pi/2."""
    ratio = Fraction(2) ** (exponent + 1 - dtype.digits) / _half_pi()
    return float(closest_approach(ratio, 2**dtype.digits))  # in units of pi/2, which leaves room


def by_table(m: Value, row: list[Value], multiples: Multiples) -> tuple[Value, Pair]:
    """For the double m*2^(e - 52) and the row of e: a sum whose last bit is that of the nearest
    multiple's n, and the distance from that multiple (Payne and Hanek). The builder must fuse.
    """
    highs, lows = [], []
    for j, entry in enumerate(row[:-1]):
        grid = m.like(6 * Fraction(2) ** (PLACES * (1 - j)), f"grid{j}")
        highs.append((m.mul_add(entry, grid) - grid).named("upper"))
        lows.append(m.mul_add(entry, -highs[-1]).named("lower", "The product is upper + lower"))
    turns = (lows[0] + highs[1]).named("turns", "The first upper is even. These sums are exact")
    fine = (lows[1] + highs[2]).named("fine")
    big = m.like(shifter(FLOAT64), "far_shifter")
    if multiples.is_offset:
        z = ((turns - 0.5) + big).named("far_z")
        k = (z - big) + 0.5
    else:
        z = (turns + big).named("far_z")
        k = z - big
    u = fast_two_sum((turns - k).named("coarse"), fine, "u")
    assert u.lo is not None
    u_lo = (u.lo + m.mul_add(row[-1], lows[-1])).named("u_lo")
    unit = multiples.quarters * _half_pi()
    unit_hi = m.like(FLOAT64.round(unit), "unit")
    unit_lo = m.like(FLOAT64.round(unit - FLOAT64.round(unit)), "unit_lo")
    product = two_product(u.hi, unit_hi, "angle")
    assert product.lo is not None
    low = u_lo.mul_add(unit_hi, u.hi.mul_add(unit_lo, product.lo)).named("angle_lo")
    return z, fast_two_sum(product.hi, low, "far_r")
