"""Values and series of the Bessel functions, plain and scaled. A kind is "j", "y", "i" or "k"."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from flint import acb, arb, arb_series, ctx

from cfgen.balls import NAN, ONE, ZERO, extremeness, precision
from cfgen.problem import series
from cfgen.problem.special import accurately, monotone_value

# 2C'(v) = below*C(v-1) + above*C(v+1)
_NEIGHBOURS = {"j": (1, -1), "y": (1, -1), "i": (1, 1), "k": (-1, -1)}
_LOSS = 8  # bits that a step of a recurrence may lose, where it is used
_STABLE_LOSS = 2  # and in its stable direction, where only the radii grow
_VALUE_ORDER = 12  # of the Taylor model that encloses J or Y on a wide ball
_FURTHER_TERMS = 4  # of such a model, beyond those that are asked for
_BACKWARD_FROM = 64  # beyond this argument, the recurrence of Tricomi's U is run downwards


def value(kind: str, order: arb, u: Any) -> Any:
    """On a real or complex ball."""
    if isinstance(u, acb) or not u.is_finite() or not series.is_wide(u):
        return _direct(kind, order, u)
    if _has_monotone_derivatives(kind, order) or (kind == "i" and order > 0):
        points = series.ends(u) + ([ZERO] if u.contains(0) else [])
        return reduce(arb.union, (_at(kind, order, x) for x in points))
    if _is_plain_series(kind, order, u):
        return _direct(kind, order, u)
    return _oscillating(kind, order, u, 1, _VALUE_ORDER)[0]


def expansion(kind: str, order: arb, u: arb_series) -> arb_series:
    """On a series."""
    if u[0].is_exact() or _has_monotone_derivatives(kind, order):
        return series.by_ends(partial(_terms, kind, order), u, turn=0)
    if _is_plain_series(kind, order, u[0]):
        return series.compose(_by_neighbours(kind, order, u[0], u.prec), u)
    return series.compose(_oscillating(kind, order, u[0], u.prec, u.prec + _FURTHER_TERMS), u)


def modulus(order: arb, x: arb) -> arb:
    """sqrt(J^2 + Y^2). By Nicholson's integral it falls with x > 0, and grows with |order|."""
    first, second = _at("j", order, x), _at("y", order, x)
    return (first * first + second * second).sqrt()


def _has_monotone_derivatives(kind: str, order: arb) -> bool:
    """K is a mean of decaying exponentials, and I's Maclaurin series has no negative term."""
    return kind == "k" or (kind == "i" and order.is_integer())


def _is_plain_series(kind: str, order: arb, u: arb) -> bool:
    """Whether Arb's power series cancels little. Near 0 the modulus is no good bound on J."""
    return kind == "i" or (kind == "j" and not order.is_integer() and abs(u) < 4)


def _direct(kind: str, order: arb, u: Any) -> Any:
    return getattr(u, f"bessel_{kind}")(order)


def _at(kind: str, order: arb, x: arb) -> arb:
    if kind == "k" and order.is_exact() and 1 < x < ctx.prec / 2 + 2 * _LOSS:
        return _moderate_k(order, x)
    if order.is_exact():
        return accurately(partial(_direct, kind, order, x))
    with precision(ctx.prec + extremeness(x)):  # the phase takes as many bits as x has
        found: arb = _direct(kind, order, x)
    return found


def _moderate_k(order: arb, x: arb) -> arb:
    """The power series cancels by e^(2x). With under half the bits left, Arb integrates."""
    cancelled = 3 * math.ceil(float(x)) + _LOSS
    with precision(max(ctx.prec, cancelled) + cancelled + _LOSS):
        found: arb = _direct("k", order, x)
    return found


def _terms(kind: str, order: arb, x: arb, length: int) -> list[arb]:
    """At a point, from x^2 y'' + x y' + (±x^2 - order^2) y = 0.

    That is unstable for J and I near 0, and magnifies the rounding of an order such as 1/3.
    """
    if not order.is_exact() or (kind in "ji" and abs(x) < 1):
        return _by_neighbours(kind, order, x, length)
    sign = 1 if kind in "jy" else -1
    loss = _LOSS if kind in "ji" and abs(x) < length else _STABLE_LOSS
    with precision(ctx.prec + loss * length):
        first = _at(kind, order, x)
        slope = order / x * first + _NEIGHBOURS[kind][1] * _at(kind, order + 1, x)
        square = x * x
        shift = sign * square - order * order
        found = [ZERO, ZERO, first, slope]
        for k in range(length - 2):
            total = (k + 1) * (2 * k + 1) * x * found[-1] + (k * k + shift) * found[-2]
            total += sign * (2 * x * found[-3] + found[-4])
            found.append(-total / ((k + 1) * (k + 2) * square))
    return found[2 : length + 2]


def _rising_k(orders: list[arb], x: arb) -> list[arb]:
    """K for orders from 0 up that differ by 1. No term of K(v+1) = K(v-1) + 2v/x*K(v) cancels."""
    found = [value("k", order, x) for order in orders[:2]]
    for order in orders[1:-1]:
        found.append(found[-2] + 2 * order / x * found[-1])
    return found


def _by_neighbours(kind: str, order: arb, x: arb, length: int) -> list[arb]:
    """From the functions of neighbouring orders, once more for each derivative."""
    below, above = _NEIGHBOURS[kind]
    reach = length - 1
    orders = [order + k for k in range(-reach, reach + 1)]
    if kind == "k":  # which is even in its order
        negative = [-each for each in orders[::-1] if each.mid() < 0]
        row = _rising_k(negative, x)[::-1] + _rising_k(orders[len(negative) :], x)
    else:
        row = [value(kind, each, x) for each in orders]
    found = [row[reach]]
    for k in range(1, length):
        pairs = zip(row, row[2:], strict=False)
        row = [(below * low + above * high) / (2 * k) for low, high in pairs]
        found.append(row[reach - k])
    return found


def _oscillating(kind: str, order: arb, u: arb, length: int, last: int) -> list[arb]:
    """Coefficients of J or Y over a ball, from a Taylor model with `last` as its remainder."""
    if kind == "j" and order.is_integer():
        sizes = [ONE] * (last + 1)
    elif u > 0:
        sizes = _moduli(abs(order), u.lower(), last)
    else:
        return [NAN] * length
    bound = _neighbour_bound(sizes, last)
    found = series.from_middle(partial(_terms, kind, order), u, length, last, bound)
    if u.rad() < 1:
        return found
    return [series.tighter(found[k], arb(0, _neighbour_bound(sizes, k))) for k in range(length)]


def _moduli(order: arb, x: arb, last: int) -> list[arb]:
    """Bounds on the modulus at order + 0, ..., order + last, by the three-term recurrence."""
    sizes = [modulus(order, x), modulus(order + 1, x)]
    for k in range(1, last):
        sizes.append(2 * (order + k) / x * sizes[k] + sizes[k - 1])
    return sizes


def _neighbour_bound(sizes: list[arb], k: int) -> arb:
    """A bound on coefficient k, if sizes[j] bounds the functions j orders up and down."""
    total = sum((math.comb(k, j) * sizes[abs(k - 2 * j)] for j in range(k + 1)), ZERO)
    bound = total / (math.factorial(k) << k)
    return bound.upper() if bound.is_finite() else arb.pos_inf()


def scaled_i_value(order: int, u: arb) -> arb:
    """exp(-|u|)*I(u) = (u/2)^order * M(order + 1/2, 2*order + 1, -2|u|), for order 0 or 1."""
    kummer = monotone_value(lambda x: (-2 * x).hypgeom_1f1(order + 0.5, 2 * order + 1), abs(u))
    return kummer * u / 2 if order else kummer


def scaled_i(order: int, u: arb_series) -> arb_series:
    """As `scaled_i_value`. That M is a mean of decaying exponentials. There is a kink at 0."""
    if not (u[0] > 0 or u[0] < 0):
        return series.undefined(u.prec)
    kummer = series.by_ends(partial(_kummer_terms, order), 2 * u if u[0] > 0 else -2 * u)
    return kummer * u / 2 if order else kummer


def scaled_k_value(order: int, u: Any) -> Any:
    """exp(u)*K(u) = sqrt(pi) * (2u)^order * U(order + 1/2, 2*order + 1, 2u)."""

    def at(x: Any) -> Any:
        tricomi = (2 * x).hypgeom_u(order + 0.5, 2 * order + 1)
        return arb.const_sqrt_pi() * (2 * x) ** order * tricomi

    if isinstance(u, acb):
        return u.exp() * u.bessel_k(order)
    return monotone_value(at, u) if u > 0 else NAN


def scaled_k(order: int, u: arb_series) -> arb_series:
    """As `scaled_k_value`. That U is a mean of decaying exponentials."""
    tricomi = arb.const_sqrt_pi() * series.by_ends(partial(_tricomi_terms, order), 2 * u)
    return tricomi * 2 * u if order else tricomi


def _kummer_terms(order: int, z: arb, length: int) -> list[arb]:
    """Of M(a, b, -z), whose derivative is -(a/b)*M(a + 1, b + 1, -z)."""
    a, b = order + 0.5, 2 * order + 1

    def term(k: int) -> arb:
        scale = (-ONE) ** k * arb(a).rising(k) / (arb(b).rising(k) * math.factorial(k))
        return scale * (-z).hypgeom_1f1(a + k, b + k)

    return _downwards(term, a, b, -1, z, length)


def _tricomi_terms(order: int, z: arb, length: int) -> list[arb]:
    """Of U(a, b, z), whose derivative is -a*U(a + 1, b + 1, z)."""
    a, b = order + 0.5, 2 * order + 1

    def term(k: int) -> arb:
        return (-ONE) ** k * arb(a).rising(k) / math.factorial(k) * z.hypgeom_u(a + k, b + k)

    if z > _BACKWARD_FROM:
        return _downwards(term, a, b, 1, z, length)
    with precision(ctx.prec + _LOSS * length):
        found = [accurately(partial(term, 0)), accurately(partial(term, 1))]
        for k in range(length - 2):
            total = (k + a) * found[k] - (k + 1) * (k + b - z) * found[k + 1]
            found.append(total / ((k + 1) * (k + 2) * z))
    return found[:length]


def _downwards(
    term: Callable[[int], arb], a: float, b: int, sign: int, z: arb, length: int
) -> list[arb]:
    """The solution of z y'' + (b - sign*z) y' - sign*a*y = 0, from its last coefficients."""
    with precision(ctx.prec + _STABLE_LOSS * length):
        found = [accurately(partial(term, length)), accurately(partial(term, length - 1))]
        for k in range(length - 2, -1, -1):
            total = (k + 2) * z * found[-2] + (k + b - sign * z) * found[-1]
            found.append(sign * (k + 1) * total / (k + a))
    return found[:0:-1]
