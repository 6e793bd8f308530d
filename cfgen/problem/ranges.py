"""The range of an expression over an interval, where it need not be smooth.

A ball around [0, h] pokes out below 0, where sqrt has no value. So ranges keep two exact
endpoints, and an argument is clipped to its function's domain: a range holds every value that
the expression takes at those points of the interval where it is real.
"""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from flint import arb

from cfgen.balls import ONE, ZERO, power_of_two
from cfgen.problem.bessel import modulus
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.conditionals import branch, margin
from cfgen.problem.evaluate import applied_by, constant_ball, integer_exponent, integer_power
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.function import Defined, Function, Stretch
from cfgen.problem.normal_form import by_complements, for_positive

_UP, _DOWN = arb.pos_inf(), arb.neg_inf()
_FAR = power_of_two(40)  # Arb evaluates every function here, and exp is beyond any format
_VAST = 16  # a range whose ends have a larger ratio is enclosed in parts
_WAVE = 4  # over a longer range, J and Y are bounded by their modulus alone
_MAX_PARTS = 12  # their ratios are 2, 4, 16, 256, ..., so these span every double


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


def spanning(low: arb, high: arb) -> Range:
    """From the bottom of one ball to the top of another; unbounded where a ball says nothing."""
    return Range(
        low.lower() if low.is_finite() else _DOWN, high.upper() if high.is_finite() else _UP
    )


def enclose(node: Expr, x: Range) -> Range:
    """A range that holds the expression's values for x in `x`."""
    if x.low > 0:
        node = for_positive(node)
    other = by_complements(node)
    if other == node:
        return _enclose_spelling(node, x)
    first, second = _enclose_spelling(node, x), _enclose_spelling(other, x)
    return Range(max(first.low, second.low), min(first.high, second.high))


def announce(tree: Expr, x: Range) -> None:
    """Tell each function that the tree defines, in any branch, what its arguments can be."""
    for node in tree.walk():
        if isinstance(node.definition, Defined):
            node.definition.prepare_for(*enclose(node.args[0], x))


def _enclose_spelling(node: Expr, x: Range) -> Range:
    if x.low >= 1 and x.high > _VAST * x.low:
        return _enclose_vast(node, x, 1)
    if x.high <= -1 and x.low < _VAST * x.high:
        return _enclose_vast(node, negate(x), -1)
    return _enclose(node, x)


def _enclose_vast(node: Expr, sizes: Range, sign: int) -> Range:
    """In parts of growing ratio, or x^2*exp(-x) would be the largest x^2 times the largest exp."""
    parts = [sizes]
    if sum(each.op == "x" for each in node.walk()) > 1:
        for step in range(_MAX_PARTS):
            low, high = parts[-1]
            cut = (low * power_of_two(1 << step)).upper()
            if not cut < high:
                break
            parts[-1:] = [Range(low, cut), Range(cut, high)]
    return reduce(_hull, (_enclose(node, part if sign > 0 else negate(part)) for part in parts))


def _hull(a: Range, b: Range) -> Range:
    return Range(min(a.low, b.low), max(a.high, b.high))


def _enclose(node: Expr, x: Range) -> Range:
    if node.op == "x":
        return x
    if node.is_constant:
        value = constant_ball(node)
        return spanning(value, value)
    if node.op == "*" and (entropy := _times_own_logarithm(node, x)):
        return entropy
    if node.op in COMPARISONS:
        taken = branch(node, *_enclose(margin(node), x))
        return reduce(_hull, (_enclose(each, x) for each in ([taken] if taken else node.args[2:])))
    args = [_enclose(argument, x) for argument in node.args]
    if isinstance(node.definition, Defined):
        return spanning(*node.definition.over(*args[0]))
    if node.op == "^":
        return _power(node, *args)
    if node.op in _OPERATIONS:
        return _OPERATIONS[node.op](*args)
    function = applied_by(node)
    if function.has_order:
        return _bessel(node.op, constant_ball(node.args[0]), args[1])
    return _function(function, args[0])


def negate(a: Range) -> Range:
    """The range of -a."""
    return spanning(-a.high, -a.low)


def add(a: Range, b: Range) -> Range:
    """The range of a + b."""
    return spanning(a.low + b.low, a.high + b.high)


def multiply(a: Range, b: Range) -> Range:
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
    return spanning(low, high)


def _absolute(a: Range) -> Range:
    mirrored = negate(a)
    return Range(max(a.low, mirrored.low, ZERO), max(a.high, mirrored.high))


def _function(function: Function, a: Range) -> Range:
    bottom, top = map(arb, function.domain)
    low, high = max(a.low, bottom), min(a.high, top)
    if low > high:
        return _EVERYTHING
    if function.trend:
        least, most = _monotone(function, function.trend, low, high)
    else:
        least, most = _by_stretches(function, low, high)
    return Range(max(least, arb(function.span[0])), min(most, arb(function.span[1])))


def _monotone(function: Function, trend: int, low: arb, high: arb) -> Range:
    """Where an end is too far out for Arb, the value at a nearer point bounds it on one side."""
    left, right = function.ball(low), function.ball(high)
    if low > _FAR and not left.is_finite():
        left = function.ball(_FAR)
    if high < -_FAR and not right.is_finite():
        right = function.ball(-_FAR)
    return spanning(left, right) if trend > 0 else spanning(right, left)


def _by_stretches(function: Function, low: arb, high: arb) -> Range:
    """From the ends of each monotone stretch, and by plain ball arithmetic between them."""
    parts = []
    for stretch in function.stretches:
        if high <= stretch.low or low >= stretch.high:
            continue
        if low < stretch.low:
            parts.append(_by_ball(function, low, arb(stretch.low)))
            low = arb(stretch.low)
        parts.append(_monotone(function, stretch.trend, low, min(high, arb(stretch.high))))
        if high <= stretch.high:
            return reduce(_hull, parts)
        low = arb(stretch.high)
    return reduce(_hull, parts, _by_ball(function, low, high))


def _by_ball(function: Function, low: arb, high: arb) -> Range:
    value = function.ball(low.union(high))
    return spanning(value, value)


def _bessel(name: str, order: arb, a: Range) -> Range:
    function = FUNCTIONS[name]._replace(ball=partial(FUNCTIONS[name].ball, order))
    if name == "besselk":
        positive = (0.0, math.inf)
        return _function(function._replace(trend=-1, domain=positive, span=positive), a)
    stretches: list[Stretch] = []
    if name == "besseli" and order >= 0:
        stretches = [Stretch(0.0, math.inf, 1)]
        if order.is_integer():
            stretches.insert(0, Stretch(-math.inf, 0.0, -1 if (order / 2).is_integer() else 1))
    elif name == "bessely" and order >= 0:
        stretches = [Stretch(0.0, 2.0, 1)]  # the first maximum is beyond 2.19
    elif name == "besselj" and order >= 0.5:
        stretches = [Stretch(0.0, 1.0, 1)]  # the first maximum is beyond 1.16
    if name in ("besselj", "bessely") and (a.low >= 1 or a.high <= -1):
        sizes = _absolute(a)
        if sizes.high - sizes.low > _WAVE:
            top = modulus(order, sizes.low)
            return spanning(-top, top)
    return _function(function._replace(stretches=tuple(stretches)), a)


def _between_poles(name: str, divisor: str, trend: int, a: Range) -> Range:
    """A function that is monotone wherever `divisor` has no zero."""
    if not _function(FUNCTIONS[divisor], a).excludes_zero:
        return _EVERYTHING
    left, right = FUNCTIONS[name].ball(a.low), FUNCTIONS[name].ball(a.high)
    return spanning(left, right) if trend > 0 else spanning(right, left)


def _sign_keeping(name: str, a: Range) -> Range:
    """A function with the sign of its argument, which bounds it where it underflows."""
    low, high = _function(FUNCTIONS[name], a)
    return Range(max(low, ZERO) if a.low >= 0 else low, min(high, ZERO) if a.high <= 0 else high)


def _exponential(name: str, a: Range) -> Range:
    """Far left Arb gives a tiny ball around 0, of which only the positive half can occur."""
    low, high = _function(FUNCTIONS[name], a)
    return Range(max(low, ZERO), high)


def _decaying(name: str, limit: arb, top: Callable[[arb], arb], a: Range) -> Range:
    """A function that stays within top(u) of `limit` for all arguments beyond u > 0."""
    low, high = _function(FUNCTIONS[name], a)
    if not a.low > 0:
        return Range(low, high)
    least, most = spanning(limit - top(a.low), limit + top(a.low))
    return Range(max(low, least), min(high, most))


def _sine_integral(a: Range) -> Range:
    """Its tail, and that of ci, is at most 2/u in size, by one integration by parts."""
    if a.high < 0:
        return negate(_sine_integral(negate(a)))
    return _decaying("si", arb.pi() / 2, lambda u: 2 / u, a)


def _airy(name: str, a: Range) -> Range:
    """Left of 0 both are within the modulus, which falls leftwards."""
    low, high = _function(FUNCTIONS[name], a)
    if not a.high <= 0:
        return Range(low, high)
    ai, _, bi, _ = max(a.high, -_FAR).airy()
    top = (ai * ai + bi * bi).sqrt()
    least, most = spanning(-top, top)
    return Range(max(low, least), min(high, most))


def _power(node: Expr, base: Range, exponent: Range) -> Range:
    whole = integer_exponent(node)
    if whole is None:
        found = _real_power(base, exponent, is_own=node.args[0] == node.args[1])
        wholes = spanning(exponent.low.ceil(), exponent.high.floor())
        if base.low < 0 and wholes.low <= wholes.high:  # then a negative base has powers too
            sizes = Range(max(negate(base).low, ZERO), negate(base).high)
            most = _real_power(sizes, wholes, is_own=False).high
            return _hull(found, spanning(-most, most))
        return found
    if whole == 0:
        return Range(ONE, ONE)
    ends = base if whole % 2 else _absolute(base)
    raised = spanning(*(integer_power(end, abs(whole)) for end in ends))
    return raised if whole > 0 else _invert(raised)


def _real_power(base: Range, exponent: Range, *, is_own: bool) -> Range:
    """Enclose the powers of the base's part from 0 on. `is_own` says that both are one number."""
    if base.high.is_zero() and exponent.low > 0:
        return Range(ZERO, ZERO)
    if is_own and (entropy := _entropy(base)):
        return _function(FUNCTIONS["exp"], entropy)
    return _exponential("exp", multiply(exponent, _function(FUNCTIONS["log"], base)))


def _entropy(u: Range) -> Range | None:
    """u*log(u) near 0, where it falls from its limit 0 until u = 1/e."""
    if not u.low <= 0 < u.high < 0.25:
        return None
    return spanning(u.high * u.high.log(), ZERO)


def _times_own_logarithm(node: Expr, x: Range) -> Range | None:
    """±u*log(u) in any base, which plain ranges see as zero times infinity."""
    for factor, logarithm in (node.args, node.args[::-1]):
        negated = factor.op == "neg"
        u = factor.args[0] if negated else factor
        if _is_logarithm_of(logarithm, u):
            product = _entropy(_enclose(u, x))
            if product is not None:
                name = "log" if logarithm.op == "log1p" else logarithm.op
                scale = FUNCTIONS[name].ball(arb.const_e()) * (-1 if negated else 1)
                return multiply(product, spanning(scale, scale))
    return None


def _is_logarithm_of(node: Expr, u: Expr) -> bool:
    if node.op != "log1p":
        return node.op in ("log", "log2", "log10") and node.args[0] == u
    one, rest = number(1), node.args[0]
    if rest.op == "neg" and u == apply("-", one, rest.args[0]):
        return True
    return u in (apply("+", one, rest), apply("+", rest, one))


_OPERATIONS: dict[str, Callable[..., Range]] = {
    "neg": negate,
    "abs": _absolute,
    **{name: partial(_exponential, name) for name in ("exp", "exp2", "exp10")},
    **{name: partial(_airy, name) for name in ("airyai", "airybi")},
    **{name: partial(_sign_keeping, name) for name in ("gelu", "silu", "mish", "dawson", "i1e")},
    "tan": partial(_between_poles, "tan", "cos", 1),
    "cot": partial(_between_poles, "cot", "sin", -1),
    "tanpi": partial(_between_poles, "tanpi", "cospi", 1),
    "sec": lambda a: _invert(_function(FUNCTIONS["cos"], a)),
    "csc": lambda a: _invert(_function(FUNCTIONS["sin"], a)),
    "sinc": lambda a: _decaying("sinc", ZERO, lambda u: 1 / u, _absolute(a)),
    "si": _sine_integral,
    "ci": partial(_decaying, "ci", ZERO, lambda u: 2 / u),
    "+": add,
    "-": lambda a, b: add(a, negate(b)),
    "*": multiply,
    "/": lambda a, b: multiply(a, _invert(b)),
    "min": lambda a, b: Range(min(a.low, b.low), min(a.high, b.high)),
    "max": lambda a, b: Range(max(a.low, b.low), max(a.high, b.high)),
}
