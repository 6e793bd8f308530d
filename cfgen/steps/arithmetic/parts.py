"""exp, expm1, log and log1p of a number that may be a pair, around their cores."""

from fractions import Fraction

from cfgen.formats.binary import shortened
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair, fast_two_sum, two_sum
from cfgen.program.primitives import shifter
from cfgen.steps import log_split
from cfgen.steps.arithmetic import numbers
from cfgen.steps.arithmetic.numbers import Number
from cfgen.steps.exp_split import ExpSplit
from cfgen.steps.exponential import clamped
from cfgen.steps.reduction import value_of
from cfgen.steps.tree import Argument, Tree


def exp(x: Pair, core: Tree, *, is_vast: bool) -> Number:
    """exp(x) = 2^k*exp(r). With `is_vast`, x may lie far beyond the range of any result."""
    k, r = _reduced(x, as_pair=core.goal.wants_pair, is_vast=is_vast)
    power = core.build(Argument(r.hi))
    if r.lo is not None:
        assert power.lo is not None
        power = Pair(power.hi, r.lo.mul_add(power.hi, power.lo).named("lo"))
    return Number(power.hi.named("power"), power.lo, k)


def expm1(x: Pair, core: Tree, *, is_vast: bool) -> Number:
    """expm1(x) = 2^up*(2^down*expm1(r) + 2^down - 2^-up), for up = max(k, 0), down = min(k, 0)."""
    k, rest = _reduced_expm1(x, core, is_vast=is_vast)
    least = numbers.least_exponent(rest.hi)
    up = k.apply(Code.MAX, 0).named("up")
    first = exponents.power_of_two((k - up).named("down").apply(Code.MAX, least), rest.hi)
    minus_up = (up.like(0) - up).named("minus_up")
    second = exponents.power_of_two(minus_up.apply(Code.MAX, least), rest.hi)
    return _joined_expm1(rest, first, second)._replace(exponent=up)


def expm1_in_range(x: Pair, core: Tree) -> Number:
    """expm1(x) = 2^k*expm1(r) + 2^k - 1, where 2^k is known to be a normal number."""
    k, rest = _reduced_expm1(x, core, is_vast=False)
    return _joined_expm1(rest, exponents.power_of_two(k, rest.hi), rest.hi.like(1))


def _reduced_expm1(x: Pair, core: Tree, *, is_vast: bool) -> tuple[Value, Pair]:
    """The integer k, and expm1(r)."""
    k, r = _reduced(x, as_pair=core.goal.wants_pair, is_vast=is_vast)
    rest = core.build(Argument(r.hi))
    return k, rest if r.lo is None else rest.plus_small(r.lo.mul_add(rest.hi, r.lo))


def _joined_expm1(rest: Pair, first: Value, second: Value) -> Number:
    """first*rest + first - second, for two powers of two."""
    if rest.lo is None:
        return Number(first.mul_add(rest.hi, first - second))
    whole = two_sum(first, -second, "whole")
    term = numbers.scaled_by(Number(*rest), first)
    total = fast_two_sum(whole.hi, term.hi, "sum")  # the whole part is 0, or 1/2 at least
    return Number(*total.plus_small(whole.lo).plus_small(term.lo))


def _reduced(x: Pair, *, as_pair: bool, is_vast: bool) -> tuple[Value, Pair]:
    """The integer k and the r of x = k*log(2) + r."""
    working = x.hi.format
    split = ExpSplit("exp", working, working, terms=2)
    if is_vast:
        most = largest_count(working.max_exponent)
        x = clamped(x, split, -most, most)
    reduced = split.reduce(x)
    k = (reduced.z.cast() - working.bits(float(shifter(working)))).named("count")
    if not as_pair:
        return k, Pair(reduced.r)
    step_lo = reduced.k.like(-split.parts[1], "step_lo")
    small = reduced.k * step_lo if x.lo is None else reduced.k.mul_add(step_lo, x.lo)
    if x.lo is None:
        r = reduced.r
        return k, Pair(r, reduced.k.mul_add(step_lo, reduced.rest - r).named("r_lo"))
    return k, two_sum(reduced.rest, small.named("small"), "r")


def largest_count(max_exponent: int) -> int:
    """The largest |k| of an exponential. Beyond it, any product with it has left the range."""
    return 2 * max_exponent - 2


def log(x: Number, core: Tree, *, may_be_subnormal: bool) -> Number:
    """log(x) = e*log(2) + log1p(t), where x = 2^e*(1 + t) is positive."""
    count, t = log_split.split(x.hi, may_be_subnormal=may_be_subnormal)
    low = x.lo and x.lo * log_split.inverse_scale(count, x.hi.format)
    return _joined(count if x.exponent is None else count + x.exponent, Pair(t, low), core)


def log1p(x: Pair, core: Tree, *, is_vast: bool) -> Number:
    """The same, where t = x*2^-e + (2^-e - 1) for the e of the rounded sum 1 + x."""
    dtype = x.hi.format
    count, _ = log_split.split((x.hi + 1).named("w"), may_be_subnormal=False)
    if is_vast:  # 2^-e may be subnormal, but four times it is not
        fourfold = log_split.inverse_scale(count - 2, dtype)
        x = Pair(x.hi * 0.25, x.lo and x.lo * 0.25)
        scale, offset = fourfold, fourfold.mul_add(0.25, -1)
    else:
        scale = log_split.inverse_scale(count, dtype)
        offset = scale - 1
    t = Pair(x.hi.mul_add(scale, offset.named("offset")).named("t"), x.lo and x.lo * scale)
    if core.goal.wants_pair:
        t = t.plus_small(x.hi.mul_add(scale, offset - t.hi).named("t_lo", "What rounding t lost"))
    return _joined(count, t, core)


def _joined(count: Value, t: Pair, core: Tree) -> Number:
    dtype, step = t.hi.format, value_of("log(2)")
    e = exponents.as_float(count, dtype).named("e")
    if not core.goal.wants_pair:
        plain = core.build(Argument(t.rounded().named("t"))).hi.named("p")
        return Number(e.mul_add(e.like(dtype.round(step), "step"), plain))
    rest = core.build(Argument(t.hi.named("t")))
    if t.lo is not None:
        rest = Pair(rest.hi, Pair(t.lo / (t.hi + 1), rest.lo).rounded().named("lo"))
    high = shortened(step, dtype.digits - (2 * dtype.max_exponent).bit_length())
    total = fast_two_sum((e * e.like(high, "step_hi")).named("whole"), rest.hi, "sum")
    assert rest.lo is not None
    low = e.mul_add(e.like(dtype.round(step - Fraction(high)), "step_lo"), rest.lo)
    return Number(*total.plus_small(low))
