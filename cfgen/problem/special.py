"""Values and series of catalogue functions whose plain formulas cancel, overflow or are loose.

A name that ends in `_value` takes a ball, and the bare name takes a series.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from flint import acb, arb, arb_poly, arb_series, ctx, fmpz_poly

from cfgen.balls import NAN, ONE, precision
from cfgen.problem import series

_GUARD_BITS = 16
_DOUBLINGS = 4  # of the precision; Arb turns to asymptotic series before it needs more
_FORWARD_REACH = 16  # up to this argument, the recurrence of erfcx and dawson is run upwards
_FORWARD_LOSS = 10  # bits a term: log2(2*16^2), and one for the growth of the radii


def accurately(evaluate: Callable[[], arb]) -> arb:
    """A function of exact arguments, at whatever precision makes it good to the current one."""
    wanted = ctx.prec
    for doubling in range(_DOUBLINGS + 1):
        with precision((wanted + _GUARD_BITS) << doubling):
            value = evaluate()
        if value.rel_accuracy_bits() >= wanted:
            break
    return value


def monotone_value(at: Callable[[arb], arb], u: arb) -> arb:
    """A monotone function on a ball, from accurate values at its ends."""
    if not u.is_finite():
        return NAN
    values = [accurately(partial(at, end)) for end in series.ends(u)]
    return values[0].union(values[-1]) if len(values) > 1 else values[0]


def doubled(u: Any) -> Any:
    """2u, without rounding."""
    with precision(ctx.prec + u.bits()):
        return 2 * u


def sinpi_floats(u: Any) -> Any:
    """The argument is reduced first, which is exact."""
    nearest = np.rint(u)
    return np.sin(np.pi * (u - nearest)) * (1 - 2 * np.mod(nearest, 2))


def cospi_floats(u: Any) -> Any:
    """As a sine, which is accurate next to the zeros."""
    return sinpi_floats(0.5 - np.abs(np.fmod(u, 2)))


def cot(u: arb_series) -> arb_series:
    """Between a zero and a pole every derivative is monotone."""
    if _has_one_sign(u[0].sin()) and _has_one_sign(u[0].cos()):
        return series.by_ends(partial(_tangent_terms, arb.cot, -ONE), u)
    return u.cos() * series.reciprocal(u.sin())


def tanpi(u: arb_series) -> arb_series:
    """Between a zero and a pole every derivative is monotone."""
    if _has_one_sign(u[0].sin_pi()) and _has_one_sign(u[0].cos_pi()):
        return series.by_ends(partial(_tangent_terms, arb.tan_pi, arb.pi()), u)
    return u.sin_pi() * series.reciprocal(u.cos_pi())


def _has_one_sign(u: arb) -> bool:
    return bool(u > 0 or u < 0)


def _tangent_terms(value: Callable[[arb], arb], rate: arb, x: arb, length: int) -> list[arb]:
    """From y' = rate*(1 + y^2): y(x + s) = (y + tan(rate*s))/(1 - y*tan(rate*s))."""
    y, step = value(x), arb_series([0, rate], prec=length).tan()
    return series.terms((y + step) * series.reciprocal(1 - y * step))


def sech(u: arb_series) -> arb_series:
    """2e/(1 + e^2), through whichever exponential e is small."""
    decay = (u if u[0].mid() < 0 else -u).exp()
    square = (2 * u if u[0].mid() < 0 else -2 * u).exp()
    return 2 * decay * series.reciprocal(1 + square)


def _odd(expand: series.Expansion, u: arb_series) -> arb_series:
    """An odd function with a pole at 0, right of which it is a sum of decaying exponentials."""
    if u[0] > 0:
        return series.by_ends(expand, u)
    return -series.by_ends(expand, -u) if u[0] < 0 else series.undefined(u.prec)


def _inverse_gap(x: arb, length: int) -> arb_series:
    """1/(1 - exp(-2x))."""
    decay = arb_series([-2 * x, -2], prec=length).exp()
    return series.reciprocal(series.starting_at(-(-2 * x).expm1(), -decay))


def coth(u: arb_series) -> arb_series:
    """2/(1 - exp(-2u)) - 1."""
    return _odd(lambda x, length: series.terms(2 * _inverse_gap(x, length) - 1), u)


def csch(u: arb_series) -> arb_series:
    """2exp(-u)/(1 - exp(-2u))."""

    def expand(x: arb, length: int) -> list[arb]:
        return series.terms(2 * arb_series([-x, -1], prec=length).exp() * _inverse_gap(x, length))

    return _odd(expand, u)


def sigmoid_value(u: Any) -> Any:
    """Through whichever exponential is small."""
    if u.real < 0:
        growth = u.exp()
        return growth / (1 + growth)
    return 1 / (1 + (-u).exp())


def softplus_value(u: Any) -> Any:
    """Through whichever exponential is small."""
    if isinstance(u, arb) and u > 0:
        return u + (-u).exp().log1p()
    return u.exp().log1p()


def logit_value(u: Any) -> Any:
    """Near its zero as 2atanh(2u - 1), which does not cancel."""
    if isinstance(u, arb) and abs(u - 0.5) < 0.25:
        return 2 * (2 * (u - 0.5)).atanh()
    return u.log() - (-u).log1p()


def mish(u: arb_series) -> arb_series:
    """With e = exp(u), tanh(softplus(u)) = (e^2 + 2e)/(e^2 + 2e + 2)."""
    if u[0].mid() < 0:
        top = (2 * u).exp() + 2 * u.exp()
        return u * top * series.reciprocal(top + 2)
    top = 1 + 2 * (-u).exp()
    return u * top * series.reciprocal(top + 2 * (-2 * u).exp())


def e1_value(u: Any) -> Any:
    """E1, real for u > 0."""
    if isinstance(u, acb):
        return u.expint(1)
    return -ei_value(-u) if u > 0 else NAN


def ei_value(u: Any) -> Any:
    """Ei, which is monotone on each side of 0."""
    if isinstance(u, acb) or not _has_one_sign(u):
        return u.ei()
    return monotone_value(arb.ei, u)


def ei(u: arb_series) -> arb_series:
    """The integral of exp(u)/u."""
    return series.primitive(ei_value(u[0]), u.exp() * series.reciprocal(u), u)


@cache
def _inverse_polynomial(k: int) -> fmpz_poly:
    """P with y^(k) = P(y)*y'^k for y = erfinv(x), from y'' = 2y*y'^2."""
    if k == 1:
        return fmpz_poly([1])
    before = _inverse_polynomial(k - 1)
    return before.derivative() + fmpz_poly([0, 2 * (k - 1)]) * before


def _inverse_terms(y: arb, sign: int, length: int) -> list[arb]:
    """Of erfinv (sign 1) or erfcinv (sign -1), at the point where it has the value y."""
    slope = sign * arb.const_sqrt_pi() / 2 * (y * y).exp()
    found, scale = [y], ONE
    for k in range(1, length):
        scale = scale * slope / k
        found.append(arb_poly(_inverse_polynomial(k))(y) * scale)
    return found


def erfinv(u: arb_series) -> arb_series:
    """Its Maclaurin series has no negative term, so each derivative is monotone on each side."""
    return series.by_ends(lambda x, length: _inverse_terms(x.erfinv(), 1, length), u, turn=0)


def erfcinv(u: arb_series) -> arb_series:
    """erfinv(1 - u), without forming 1 - u."""
    return series.by_ends(lambda x, length: _inverse_terms(x.erfcinv(), -1, length), u, turn=1)


def ndtri(u: arb_series) -> arb_series:
    """-sqrt(2)*erfcinv(2u)."""
    return -arb(2).sqrt() * erfcinv(series.starting_at(doubled(u[0]), 2 * u))


def erfcx_value(u: Any) -> Any:
    """exp(u^2)*erfc(u)."""
    if u.real > 8:  # the product would be 0 times infinity in the end
        return (u * u).hypgeom_u(0.5, 0.5) / arb.const_sqrt_pi()
    return (u * u).exp() * u.erfc()


def erfcx(u: arb_series) -> arb_series:
    """From y' = 2uy - 2/sqrt(pi). Every derivative of erfcx is monotone."""
    return series.by_ends(_erfcx_terms, u)


def _erfcx_terms(x: arb, length: int) -> list[arb]:
    def term(k: int) -> arb:
        """The derivatives are repeated integrals of erfc, and those are Tricomi functions."""
        return (-ONE) ** k * (x * x).hypgeom_u((k + 1) / 2, 0.5) / arb.const_sqrt_pi()

    if x > _FORWARD_REACH:
        return _downwards(term, 2, x, length)
    with precision(ctx.prec + _FORWARD_LOSS * length):
        value = accurately(partial(erfcx_value, x))
        return _upwards(value, 2 * x * value - 2 / arb.const_sqrt_pi(), 2, x, length)


def _upwards(value: arb, slope: arb, rate: int, x: arb, length: int) -> list[arb]:
    """The solution of y' = rate*x*y + constant, from (k+1)c[k+1] = rate*(x*c[k] + c[k-1])."""
    found = [value, slope]
    for k in range(1, length - 1):
        found.append(rate * (x * found[k] + found[k - 1]) / (k + 1))
    return found[:length]


def _downwards(term: Callable[[int], arb], rate: int, x: arb, length: int) -> list[arb]:
    """The same from its last coefficients, which is the stable direction for a large x."""
    with precision(ctx.prec + length + _GUARD_BITS):
        found = [accurately(partial(term, length)), accurately(partial(term, length - 1))]
        for k in range(length - 1, 0, -1):
            found.append((k + 1) * found[-2] / rate - x * found[-1])
    return found[:0:-1]


def dawson_value(u: Any) -> Any:
    """u*M(1, 3/2, -u^2), where Kummer's function M falls as u^2 grows."""
    if isinstance(u, acb):
        return u * (-u * u).hypgeom_1f1(1, 1.5)
    return u * monotone_value(lambda z: (-z).hypgeom_1f1(1, 1.5), u * u)


def dawson(u: arb_series) -> arb_series:
    """From y' = 1 - 2uy."""
    x = u[0]
    if x.is_exact():
        return series.compose(_dawson_terms(x, u.prec), u)
    # The bounds are a few times too large for each order, which the further terms make up for.
    order = 3 * u.prec
    found = series.from_middle(_dawson_terms, x, u.prec, order, _dawson_bound(x, order))
    bounds = (arb(0, _dawson_bound(x, k).upper()) for k in range(u.prec))
    return series.compose(list(map(series.tighter, found, bounds)), u)


def _dawson_terms(x: arb, length: int) -> list[arb]:
    def term(k: int) -> arb:
        """By differentiating Kummer's series term by term."""
        half = k // 2
        scale = arb((-4) ** half * math.factorial(half)) / math.factorial(k)
        if k % 2:
            return scale * (-x * x).hypgeom_1f1(half + 1, 0.5)
        return scale * x * (-x * x).hypgeom_1f1(half + 1, 1.5)

    if abs(x) > _FORWARD_REACH:
        return _downwards(term, -2, x, length)
    with precision(ctx.prec + _FORWARD_LOSS * length):
        value = dawson_value(x)
        return _upwards(value, 1 - 2 * x * value, -2, x, length)


def _dawson_bound(x: arb, k: int) -> arb:
    """A bound on coefficient k over the ball: the smaller of two.

    The function is the integral of exp(-t^2)*sin(2xt) over t > 0, which gives the first. It is also
    z times the integral of exp(-z^2*(1 - s^2)) from 0 to 1, and so at most |z|/Re(z^2). On the
    circle of radius 5x/8 around x that is (13x/8)/(7x^2/64) < 15/x, and Cauchy gives the second.
    """
    anywhere = (arb(2) ** (k - 1) * arb((k + 1) / 2).gamma() / math.factorial(k)).upper()
    near = x.abs_lower()
    if not near > 1:
        return anywhere
    return min(anywhere, (15 / near / (near * 0.625) ** k).upper())
