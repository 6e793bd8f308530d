"""Power series of the catalogue functions that Arb lacks, from their differential equations.

Every coefficient is a ball. When the argument's constant term is a wide ball, each coefficient
encloses the Taylor coefficient at every point of that ball.
"""

import math
from collections.abc import Callable, Sequence

from flint import acb_series, arb, arb_series, ctx

from cfgen.balls import NAN, ZERO, log2_size, precision, series_length


def undefined(length: int) -> arb_series:
    """The series that says nothing."""
    return arb_series([NAN] * length, prec=length)


def terms(series: arb_series) -> list[arb]:
    """All `prec` coefficients, trailing zeros included."""
    known = series.coeffs()
    return known + [ZERO] * (series.prec - len(known))


def starting_at(value: arb, series: arb_series) -> arb_series:
    """`series` with its constant term replaced."""
    return arb_series([value, *series.coeffs()[1:]], prec=series.prec)


def reciprocal(u: arb_series) -> arb_series:
    """1/u, undefined where u may vanish."""
    return u.inv() if u[0] > 0 or u[0] < 0 else undefined(u.prec)


def primitive(value: arb, slope: arb_series, u: arb_series) -> arb_series:
    """g(u) from g(u0) = `value` and g'(u) = `slope`."""
    return starting_at(value, (slope * u.derivative()).integral())


def compose(coefficients: Sequence[arb], u: arb_series) -> arb_series:
    """g(u) from the Taylor coefficients of g at u0."""
    if u.length() < 2:
        return arb_series([coefficients[0]], prec=u.prec)
    return arb_series(list(coefficients), prec=u.prec)(starting_at(ZERO, u))


def sigmoid(u: arb_series) -> arb_series:
    """1/(1 + exp(-u)), through whichever exponential is small."""
    if u[0].mid() < 0:
        growth = u.exp()
        return growth * reciprocal(1 + growth)
    return reciprocal(1 + (-u).exp())


def sinc(u: arb_series) -> arb_series:
    """sin(u)/u. Around 0, coefficient k is coefficient k+1 of sin somewhere between 0 and u0."""
    quotient = u.sin() * reciprocal(u)
    if abs(u[0]) > 2 or (u[0].rel_accuracy_bits() > 40 and not u[0].is_zero()):
        return quotient
    sine, cosine = u[0].union(ZERO).sin_cos()
    cycle = (cosine, -sine, -cosine, sine)
    through = compose([cycle[k % 4] / math.factorial(k + 1) for k in range(u.prec)], u)
    if not (u[0] > 0 or u[0] < 0):
        return through
    return arb_series(list(map(arb.intersection, terms(quotient), terms(through))), prec=u.prec)


def _at_argument(
    u: arb_series, extra: int, expand: Callable[[arb_series], list[arb]]
) -> arb_series:
    """Expand in u0 + s, with `extra` more terms for `expand` to use up, and compose with u."""
    with series_length(u.prec + extra):
        coefficients = expand(arb_series([u[0], 1], prec=u.prec + extra))
    return compose(coefficients, u)


def lgamma(u: arb_series) -> arb_series:
    """log|gamma(u)|, by reflection left of 0."""
    if u[0] > 0:
        return u.lgamma()
    sine = u.sin_pi()
    return arb.pi().log() - (sine if sine[0] > 0 else -sine).log() - (1 - u).lgamma()


def digamma(u: arb_series) -> arb_series:
    """The derivative of log|gamma|."""
    return _at_argument(u, 1, lambda s: terms(lgamma(s).derivative()))


def erfinv(u: arb_series) -> arb_series:
    """The reversion of erf's series at erfinv(u0)."""
    value = u[0].erfinv()
    forward = starting_at(ZERO, arb_series([value, 1], prec=u.prec).erf())
    if not forward[1] > 0:
        return undefined(u.prec)
    return compose(terms(starting_at(value, forward.reversion())), u)


def erfcx(u: arb_series) -> arb_series:
    """From y' = 2uy - 2/sqrt(pi), at both ends of u0: every derivative of erfcx is monotone."""
    at_ends = []
    for x in (u[0].lower(), u[0].upper()):
        with precision(ctx.prec + 2 * (u.prec + 1) * min(max(log2_size(x), 1), 200)):  # it cancels
            y = [(x * x).exp() * x.erfc()]
            y.append(2 * x * y[0] - 2 / arb.const_sqrt_pi())
            for k in range(1, u.prec - 1):
                y.append(2 * (x * y[k] + y[k - 1]) / (k + 1))
        at_ends.append(y)
    return compose(list(map(arb.union, *at_ends)), u)


def ellipk(u: arb_series) -> arb_series:
    """K(m), real for m < 1."""
    if not u[0] < 1:
        return undefined(u.prec)
    return arb_series([c.real for c in acb_series(u).elliptic_k().coeffs()], prec=u.prec)


def ellipe(u: arb_series) -> arb_series:
    """E = (1 - m)(K + 2m K')."""

    def expand(m: arb_series) -> list[arb]:
        first_kind = ellipk(m)
        return terms((1 - m) * (first_kind + 2 * m * first_kind.derivative()))

    return _at_argument(u, 1, expand)


def bessel(
    value: Callable[[arb, arb], arb], below: int, above: int, order: arb, u: arb_series
) -> arb_series:
    """From 2C'(v) = below*C(v-1) + above*C(v+1), applied once for each derivative."""
    reach = u.prec - 1
    row = [value(u[0], order + k) for k in range(-reach, reach + 1)]
    coefficients = [row[reach]]
    for k in range(1, u.prec):
        row = [
            (below * low + above * high) / (2 * k) for low, high in zip(row, row[2:], strict=False)
        ]
        coefficients.append(row[reach - k])
    return compose(coefficients, u)
