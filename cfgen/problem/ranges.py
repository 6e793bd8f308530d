"""The range of an expression over an interval, where it need not be smooth.

A ball around [0, h] pokes out below 0, where sqrt has no value. So ranges keep two exact
endpoints, and an argument is clipped to its function's domain: a range holds every value that
the expression takes at those points of the interval where it is real.
"""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from cfgen.balls import ONE, ZERO
from cfgen.problem.catalogue import FUNCTIONS, Function
from cfgen.problem.evaluate import constant_ball, integer_exponent, integer_power
from cfgen.problem.expression import Expr

_UP, _DOWN = arb.pos_inf(), arb.neg_inf()


class Range(NamedTuple):
    """Exact endpoints, which may be infinite."""

    low: arb
    high: arb

    @property
    def is_bounded(self) -> bool:
        return self.low.is_finite() and self.high.is_finite()

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0

    def ball(self) -> arb:
        return self.low.union(self.high)


_EVERYTHING = Range(_DOWN, _UP)


def _between(low: arb, high: arb) -> Range:
    """From the bottom of one ball to the top of another; unbounded where a ball says nothing."""
    return Range(
        low.lower() if low.is_finite() else _DOWN, high.upper() if high.is_finite() else _UP
    )


def enclose(node: Expr, x: Range) -> Range:
    """A range that holds the expression's values for x in `x`."""
    if node.op == "x":
        return x
    if node.is_constant:
        value = constant_ball(node)
        return _between(value, value)
    if node.op == "*" and (entropy := _times_own_logarithm(node, x)):
        return entropy
    args = [enclose(argument, x) for argument in node.args]
    if node.op == "^":
        return _power(node, *args)
    if node.op in _OPERATIONS:
        return _OPERATIONS[node.op](*args)
    function = FUNCTIONS[node.op]
    if function.has_order:
        value = function.ball(constant_ball(node.args[0]), args[1].ball())
        return _between(value, value)
    return _function(function, args[0])


def _negate(a: Range) -> Range:
    return _between(-a.high, -a.low)


def _add(a: Range, b: Range) -> Range:
    return _between(a.low + b.low, a.high + b.high)


def _multiply(a: Range, b: Range) -> Range:
    """An infinite end is only approached, so it gives 0 with an end that is 0. But a factor that is
    0 throughout may meet a pole, as in 0/0.
    """
    for first, second in ((a, b), (b, a)):
        if first.low.is_zero() and first.high.is_zero() and not second.is_bounded:
            return _EVERYTHING
    corners = [ZERO if p.is_zero() or q.is_zero() else p * q for p in a for q in b]
    if any(corner.is_nan() for corner in corners):
        return _EVERYTHING
    return Range(
        min(c.lower() if c.is_finite() else c.mid() for c in corners),
        max(c.upper() if c.is_finite() else c.mid() for c in corners),
    )


def _invert(a: Range) -> Range:
    if a.low < 0 < a.high or a.low == a.high == 0:
        return _EVERYTHING
    low, high = (1 / end if end.is_finite() else ZERO for end in (a.high, a.low))
    return _between(low, high)


def _absolute(a: Range) -> Range:
    mirrored = _negate(a)
    return Range(max(a.low, mirrored.low, ZERO), max(a.high, mirrored.high))


def _function(function: Function, a: Range) -> Range:
    bottom, top = map(arb, function.domain)
    low, high = max(a.low, bottom), min(a.high, top)
    if low > high:
        return _EVERYTHING
    if function.trend == 0:
        value = function.ball(low.union(high))
        return _between(value, value)
    least, most = _between(*(function.ball(end) for end in (low, high)[:: function.trend]))
    return Range(max(least, arb(function.span[0])), min(most, arb(function.span[1])))


def _power(node: Expr, base: Range, exponent: Range) -> Range:
    whole = integer_exponent(node)
    if whole is None:
        if base.high.is_zero() and exponent.low > 0:
            return Range(ZERO, ZERO)
        logarithm = _function(FUNCTIONS["log"], base)
        if node.args[0] == node.args[1] and (entropy := _entropy(base)):
            return _function(FUNCTIONS["exp"], entropy)
        return _function(FUNCTIONS["exp"], _multiply(exponent, logarithm))
    if whole == 0:
        return Range(ONE, ONE)
    ends = base if whole % 2 else _absolute(base)
    raised = _between(*(integer_power(end, abs(whole)) for end in ends))
    return raised if whole > 0 else _invert(raised)


def _entropy(u: Range) -> Range | None:
    """u*log(u) near 0, where it falls from its limit 0 until u = 1/e."""
    if not u.low <= 0 < u.high < 0.25:
        return None
    return _between(u.high * u.high.log(), ZERO)


def _times_own_logarithm(node: Expr, x: Range) -> Range | None:
    """±u*log(u) in any base, which plain ranges see as zero times infinity."""
    for factor, logarithm in (node.args, node.args[::-1]):
        negated = factor.op == "neg"
        u = factor.args[0] if negated else factor
        if logarithm.op in ("log", "log2", "log10") and logarithm.args[0] == u:
            product = _entropy(enclose(u, x))
            if product is not None:
                scale = FUNCTIONS[logarithm.op].ball(arb.const_e()) * (-1 if negated else 1)
                return _multiply(product, _between(scale, scale))
    return None


_OPERATIONS: dict[str, Callable[..., Range]] = {
    "neg": _negate,
    "abs": _absolute,
    "cosh": lambda a: _function(FUNCTIONS["cosh"]._replace(trend=1), _absolute(a)),
    "+": _add,
    "-": lambda a, b: _add(a, _negate(b)),
    "*": _multiply,
    "/": lambda a, b: _multiply(a, _invert(b)),
    "min": lambda a, b: Range(min(a.low, b.low), min(a.high, b.high)),
    "max": lambda a, b: Range(max(a.low, b.low), max(a.high, b.high)),
}
