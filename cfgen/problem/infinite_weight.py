"""A weight W that is infinite at some points, as 1/x is at 0.

The error counts for nothing there. W is replaced by a bounded weight that is nowhere larger, so a
bound on the error holds for W too, and that differs from W only very near those points.
"""

from collections.abc import Iterator
from fractions import Fraction

from flint import arb

from cfgen.balls import ball, log2_size, precision
from cfgen.errors import InputError
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.removable import over_one_divisor
from cfgen.problem.singularities import find_singularities
from cfgen.problem.target import Formula, Target

_CAP_BITS = (64, 32)
"""The two weights differ by 2^-64, far below what levelling or a bound shows. One that grows as
slowly as x^-0.25 reaches that cap too near its pole to be seen, and gets the lower one."""

_REACH = 16  # how much of an infinite interval is searched, in units of its finite end
_SAMPLES = 16


def bounded_weight(weight: Target, f: Target, interval: Interval) -> Target:
    """The weight itself, unless it is unbounded on a finite interval where f is not."""
    if not interval.is_finite:
        return weight
    return _in_place_of(weight, f, interval) or weight


def require_finite_weight(weight: Target | None, f: Target, interval: Interval) -> None:
    """For a kernel on an infinite interval, whose proof the capped weight makes far too slow."""
    if weight is None or weight is f or interval.is_finite:
        return
    if _in_place_of(weight, f, _finite_part(interval)):
        raise InputError(
            f"the weight {weight.text} is infinite at a point, which a kernel allows only on a "
            "finite interval; use one, or keep the weight finite, as 1/(x + 1e-9) is at 0"
        )


def _in_place_of(weight: Target, f: Target, interval: Interval) -> Target | None:
    """None if the weight needs no cap, or if no cap mends it."""
    if weight.tree is None or _is_continuous(weight, interval) or not _is_continuous(f, interval):
        return None
    for tree in _capped(weight.tree, interval):
        capped = Formula(tree)
        capped.text = weight.text
        if _is_continuous(capped, interval):
            return capped
    return None


def _finite_part(interval: Interval) -> Interval:
    end = interval.start or interval.end
    near = constant_value(end) if end else Fraction(0)
    reach = _REACH * max(abs(near), Fraction(1))
    return Interval(interval.start or number(near - reach), interval.end or number(near + reach))


def _is_continuous(target: Target, interval: Interval) -> bool:
    try:
        find_singularities(target, *interval.inner)
    except InputError:
        return False
    return True


def _capped(weight: Expr, interval: Interval) -> Iterator[Expr]:
    """For W = N/D, N/(|D| + e*N^2), in which nothing is infinite. Then 1/(|1/W| + e)."""
    one, quotient = number(1), over_one_divisor(weight)
    for bits in _CAP_BITS:
        if quotient.op == "/":
            top, bottom = quotient.args
            yield apply("/", top, _lifted(bottom, apply("^", top, number(2)), interval, bits))
        yield apply("/", one, _lifted(apply("/", one, weight), one, interval, bits))


def _lifted(divisor: Expr, positive: Expr, interval: Interval, bits: int) -> Expr:
    """|divisor| plus a multiple of `positive` that is negligible but near the divisor's zeros."""
    low, high = interval.inner
    ratio = Formula(apply("/", divisor, positive))
    with precision(64 + interval.narrowness):
        step = ball((high - low) / _SAMPLES)
        values = [ratio.value((ball(low) + step * arb(k + 0.4)).mid()) for k in range(_SAMPLES)]
    least = min((log2_size(value) for value in values if abs(value) > 0), default=0)
    share = apply("^", number(2), number(least - bits))
    return apply("+", apply("abs", divisor), apply("*", share, positive))
