"""An integrand on complex boxes: a finite result shows that it is analytic there, and bounds it.

Every box holds real points, and so does its image. Where a function has a branch cut along the real
axis, it is therefore enough to keep the real part of its argument away from that cut.
"""

import math
from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, ctx

from cfgen.balls import NAN
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.conditionals import margin
from cfgen.problem.evaluate import ARITHMETIC, constant_ball, integer_exponent, integer_power
from cfgen.problem.expression import COMPARISONS, Expr, apply

OnBoxes = Callable[[acb, acb], acb]
"""A function of t and x."""

UNKNOWN = acb(NAN, NAN)

ANY_PHASE = acb(arb(0, 1), arb(0, 1))
"""It holds every number of modulus up to 1."""

_WITHOUT_CUT = (
    "exp exp2 exp10 expm1 sin cos tan cot sec csc sinpi cospi tanpi sinc sinh cosh tanh coth sech "
    "csch erf erfc erfcx dawson normcdf gelu sigmoid silu gamma airyai airybi si"
).split()
_CUT_OUTSIDE_DOMAIN = (
    "sqrt rsqrt log log2 log10 log1p asin acos acosh atanh logit e1 ci ellipk ellipe"
).split()
_CUT_LEFT_OF_ZERO = ("cbrt", "lgamma", "digamma", "ei", "lambertw")
_BESSEL = {f"bessel{kind}": f"bessel_{kind}" for kind in "jyik"}


def call(name: str, u: acb) -> acb:
    """A function of the catalogue; unknown unless it is analytic on the box."""
    if not u.is_finite():
        return UNKNOWN
    if name in ("abs", "sign"):
        sign = int(u.real > 0) - int(u.real < 0)
        return sign * (u if name == "abs" else acb(1)) if sign else UNKNOWN
    if name == "softplus":
        return u + call("log1p", (-u).exp()) if u.real > 0 else call("log1p", u.exp())
    if not _avoids_cuts(name, u):
        return UNKNOWN
    value = acb(FUNCTIONS[name].ball(u))
    return _tall_sigmoid(u) if name == "sigmoid" and not value.is_finite() else value


def _tall_sigmoid(u: acb) -> acb:
    """The box about exp(u) may hold -1 long before u reaches a pole.

    Below the poles at ±i*pi, |1 + exp(±u)| is at least the sine of max(|Im u|, pi/2).
    """
    if not abs(u.imag) < arb.pi():
        return UNKNOWN
    height = u.imag.abs_upper().max(arb.pi() / 2)
    return ANY_PHASE * (u.real.upper().min(arb(0)).exp() / height.sin())


def _avoids_cuts(name: str, u: acb) -> bool:
    if name in ("atan", "asinh"):  # their cuts run from ±i outwards
        return bool(abs(u.imag) < 1 or u.real > 0 or u.real < 0)
    if name in _CUT_OUTSIDE_DOMAIN:
        low, high = FUNCTIONS[name].domain
        return bool(low < u.real and (high == math.inf or u.real < high))
    return bool(u.real > 0) if name in _CUT_LEFT_OF_ZERO else name in _WITHOUT_CUT


def bessel(name: str, order: arb, u: acb) -> acb:
    """J and I of a whole order are entire. The others are cut left of 0."""
    is_entire = name in ("besselj", "besseli") and order.is_integer()
    if not (u.is_finite() and (is_entire or u.real > 0)):
        return UNKNOWN
    value: acb = getattr(u, _BESSEL[name])(order)
    return value


@lru_cache(maxsize=256)
def missing_function(tree: Expr) -> str | None:
    """A function in the tree that this module cannot take a complex argument of."""
    known = (*_WITHOUT_CUT, *_CUT_OUTSIDE_DOMAIN, *_CUT_LEFT_OF_ZERO, *_BESSEL)
    known += ("abs", "sign", "softplus", "atan", "asinh")
    for node in tree.walk():
        is_function = node.definition is not None or node.op in FUNCTIONS
        if is_function and node.op not in known and not node.is_constant:
            return node.op
    return None


@lru_cache(maxsize=256)
def on_boxes(node: Expr) -> OnBoxes:
    """The expression must have no `missing_function`."""
    if node.op in ("t", "x"):
        return (lambda t, x: t) if node.op == "t" else (lambda t, x: x)
    if node.is_constant:
        by_precision = lru_cache(maxsize=8)(lambda bits: acb(constant_ball(node)))
        return lambda t, x: by_precision(ctx.prec)
    if node.op in (*COMPARISONS, "min", "max"):
        return _choice(node)
    first, last = on_boxes(node.args[0]), on_boxes(node.args[-1])
    if node.op == "neg":
        return lambda t, x: -first(t, x)
    if node.op in ARITHMETIC:
        operation = ARITHMETIC[node.op]
        return lambda t, x: _if_finite(operation, first(t, x), last(t, x))
    if node.op == "^":
        whole = integer_exponent(node)
        if whole is None:
            return lambda t, x: _if_finite(_power, first(t, x), last(t, x))
        return lambda t, x: _whole_power(first(t, x), whole)
    if node.op in _BESSEL:
        return lambda t, x: bessel(node.op, first(t, x).real, last(t, x))
    return lambda t, x: call(node.op, first(t, x))


def _if_finite(operation: Callable[[acb, acb], acb], a: acb, b: acb) -> acb:
    return operation(a, b) if a.is_finite() and b.is_finite() else UNKNOWN


def _power(base: acb, exponent: acb) -> acb:
    return (exponent * base.log()).exp() if base.real > 0 else UNKNOWN


def _whole_power(base: acb, exponent: int) -> acb:
    if not base.is_finite():
        return UNKNOWN
    return integer_power(base if exponent > 0 else 1 / base, abs(exponent)) if exponent else acb(1)


def _choice(node: Expr) -> OnBoxes:
    """One branch must be taken at all real points of the box."""
    if node.op in ("min", "max"):
        node = apply("<" if node.op == "min" else ">", *node.args, *node.args)
    gap, holds, fails = map(on_boxes, (margin(node), *node.args[2:]))

    def value(t: acb, x: acb) -> acb:
        found = gap(t, x)
        if found.is_finite() and found.real > 0:
            return holds(t, x)
        return fails(t, x) if found.is_finite() and found.real < 0 else UNKNOWN

    return value
