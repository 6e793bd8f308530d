"""Arithmetic on numbers (hi + lo)*2^k. A low part and an exponent are carried only if present.

Where `exact` is asked for, the operation's own rounding error goes to the low part. That takes a
builder that fuses.
"""

from fractions import Fraction
from typing import NamedTuple

from cfgen.program.builder import Value
from cfgen.program.exponents import power_of_two
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair, fast_two_sum, two_product, two_sum

_SPARE_DIGITS = 2  # times the format's: a power of two that stands for 0 leaves room for a pair


class Number(NamedTuple):
    hi: Value
    lo: Value | None = None
    exponent: Value | None = None
    """The integer k."""

    @property
    def pair(self) -> Pair:
        return Pair(self.hi, self.lo)

    def rounded(self) -> "Number":
        return Number(self.pair.rounded(), None, self.exponent)


def negated(a: Number) -> Number:
    return Number(-a.hi, a.lo and -a.lo, a.exponent)


def scaled_by(a: Number, factor: Value) -> Number:
    """The product with a power of two, which is exact."""
    return Number(a.hi * factor, a.lo and a.lo * factor, a.exponent)


def _sum_of(*terms: Value | None) -> Value | None:
    total = None
    for term in filter(None, terms):
        total = term if total is None else total + term
    return total


def add(a: Number, b: Number, *, exact: bool, is_ordered: bool) -> Number:
    """The sum of numbers without exponents. `is_ordered` says that |a| >= |b|."""
    low = _sum_of(a.lo, b.lo)
    if exact:
        total = (fast_two_sum if is_ordered else two_sum)(a.hi, b.hi, "sum")
        return Number(*total.plus_small(low))
    return Number(Pair((a.hi + b.hi).named("sum"), low).rounded())


def multiply(a: Number, b: Number, *, exact: bool) -> Number:
    exponent = _sum_of(a.exponent, b.exponent)
    if exact:
        product = two_product(a.hi, b.hi, "product")
        return Number(product.hi, _with_cross_terms(a, b, product.lo), exponent)
    low = _with_cross_terms(a, b, None)
    return Number(a.hi * b.hi if low is None else a.hi.mul_add(b.hi, low), None, exponent)


def _with_cross_terms(a: Number, b: Number, low: Value | None) -> Value | None:
    for high, small in ((a.hi, b.lo), (b.hi, a.lo)):
        if small is not None:
            low = (high * small if low is None else high.mul_add(small, low)).named("lo")
    return low


def divide(a: Number, b: Number, *, exact: bool) -> Number:
    """q = a.hi/b.hi, and its correction (a - q*b)/b.hi."""
    exponent = a.exponent
    if b.exponent is not None:
        exponent = (exponent or b.exponent.like(0)) - b.exponent
    if not exact:
        return Number(a.pair.rounded() / b.pair.rounded(), None, exponent)
    quotient = (a.hi / b.hi).named("quotient")
    rest = (-quotient).mul_add(b.hi, a.hi, literally=True).named("rest", "What the quotient leaves")
    rest = rest if a.lo is None else rest + a.lo
    rest = rest if b.lo is None else (-quotient).mul_add(b.lo, rest)
    return Number(quotient, (rest / b.hi).named("lo"), exponent)


def square_root(a: Number, *, exact: bool) -> Number:
    """s = sqrt(a.hi), and its correction (a - s^2)/(2s). The argument has no exponent."""
    if not exact:
        return Number(a.pair.rounded().apply(Code.SQRT))
    root = a.hi.apply(Code.SQRT).named("root")
    rest = (-root).mul_add(root, a.hi).named("rest", "What the root leaves")
    tiny = root.like(Fraction(2) ** root.format.min_exponent, "tiny")  # so that 0 gives no 0/0
    return Number(root, (Pair(rest, a.lo).rounded() / root.mul_add(2, tiny)).named("lo"))


def least_exponent(like: Value) -> int:
    """The k from which 2^k counts as 0 beside a number of ordinary size."""
    return like.format.min_exponent + _SPARE_DIGITS * like.format.digits


def unscaled(a: Number) -> Number:
    """Without the exponent, for a number that is known to be well within the format's range."""
    if a.exponent is None:
        return a
    return scaled_by(a, power_of_two(a.exponent, a.hi))._replace(exponent=None)


def unscaled_or_tiny(a: Number) -> Number:
    """The same for a term of a sum, which may be far too small to matter."""
    if a.exponent is None:
        return a
    return unscaled(
        a._replace(exponent=a.exponent.named("k").apply(Code.MAX, least_exponent(a.hi)))
    )


def unscaled_in_full(a: Number) -> Number:
    """The same for any number, by two factors, so that it overflows and underflows as it should."""
    if a.exponent is None:
        return a
    most = 2 * (a.hi.format.max_exponent - 1)
    k = a.exponent.named("k").apply(Code.MIN, most).named("k").apply(Code.MAX, -most).named("k")
    half = (k >> 1).named("half", "2^k = 2^half*2^(k - half), where both factors are normal")
    first = scaled_by(a, power_of_two(half, a.hi))
    return scaled_by(first, power_of_two(k - half, a.hi))._replace(exponent=None)


def aligned(a: Number, b: Number) -> tuple[Number, Number, Value]:
    """Both numbers without exponents, as multiples of 2 to the larger exponent; and that one."""
    some = a.exponent or b.exponent
    assert some is not None
    first, second = (each.exponent or some.like(0) for each in (a, b))
    larger = first.named("k").apply(Code.MAX, second.named("k")).named("k_max")
    a, b = a._replace(exponent=first - larger), b._replace(exponent=second - larger)
    return unscaled_or_tiny(a), unscaled_or_tiny(b), larger
