"""Power series of the catalogue functions that Arb lacks, from their differential equations.

Every coefficient is a ball. When the argument's constant term is a wide ball, each coefficient
encloses the Taylor coefficient at every point of that ball.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from flint import acb_series, arb, arb_poly, arb_series, ctx

from cfgen.balls import NAN, ZERO, precision, series_length

Expansion = Callable[[arb, int], list[arb]]
"""Gives that many Taylor coefficients of a function at an exact point."""

GAMMA_TURN = 1.4616321449683623
"""Where gamma has its minimum right of 0."""

TURN_ERROR = 2.0**-40
"""No turning point that is given as a float is further than this from the true one."""

_ZETA_FLAT = arb(1 << 40)  # 3^-u is negligible here, and Arb can still compute it
_GAMMA_TURN = arb(GAMMA_TURN, TURN_ERROR)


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


def ends(u: arb) -> list[arb]:
    """The exact ends of a finite ball, or the one point of an exact ball."""
    if u.is_exact():
        return [u]
    with precision(ctx.prec + u.bits()):
        return [u.lower(), u.upper()]


def by_ends(expand: Expansion, u: arb_series, turn: float | None = None) -> arb_series:
    """g(u), where every derivative of g is monotone: throughout, or on each side of `turn`."""
    points = ends(u[0])
    if turn is not None and points[0] < turn < points[-1]:
        points.append(arb(turn))
    rows = [expand(point, u.prec) for point in points]
    return compose([reduce(arb.union, column) for column in zip(*rows, strict=True)], u)


def monotone(
    form: Callable[[arb_series], arb_series], u: arb_series, turn: float | None = None
) -> arb_series:
    """As `by_ends`, for a function whose `form` on series is loose on a wide ball."""
    if not is_wide(u[0]):
        return form(u)
    return by_ends(lambda x, length: terms(form(arb_series([x, 1], prec=length))), u, turn)


def is_wide(u: arb) -> bool:
    """Whether the ball stands for a range of arguments, and not for one rounded number."""
    return bool(u.rel_accuracy_bits() < ctx.prec // 2)


def from_middle(expand: Expansion, u: arb, length: int, order: int, bound: arb) -> list[arb]:
    """Coefficients over the ball, by Taylor's theorem for each derivative at its middle.

    Throughout the ball, the coefficient of this `order` is at most `bound` in size.
    """
    model = arb_poly([*expand(u.mid(), order), arb(0, bound.upper())])
    shifted = model(arb_poly([arb(0, u.rad()), 1]))
    return [shifted[k] for k in range(length)]


def tighter(first: arb, second: arb) -> arb:
    """What two enclosures of the same values have in common."""
    if not first.is_finite():
        return second
    if not second.is_finite() or second.contains(first):
        return first
    return first.intersection(second)


def sqrt(u: arb_series) -> arb_series:
    """Through the logarithm on a wide ball, where Arb's Newton iteration is loose."""
    return starting_at(u[0].sqrt(), (u.log() / 2).exp()) if _is_wide_curve(u) else u.sqrt()


def rsqrt(u: arb_series) -> arb_series:
    """As `sqrt`."""
    return starting_at(u[0].rsqrt(), (-u.log() / 2).exp()) if _is_wide_curve(u) else u.rsqrt()


def _is_wide_curve(u: arb_series) -> bool:
    """Whether u is wide and not linear. For a linear u, Arb has closed forms."""
    return u.length() > 2 and is_wide(u[0])


def atan(u: arb_series) -> arb_series:
    """Coefficient k > 0 is ±Im (u0 - i)^-k / k."""
    return _within_reach_of_i(arb_series.atan, u)


def asinh(u: arb_series) -> arb_series:
    """Coefficient k > 0 is ±P(u0/r)/(k r^k), with r = |u0 - i| and P a Legendre polynomial."""
    return _within_reach_of_i(lambda s: primitive(s[0].asinh(), (s * s + 1).rsqrt(), s), u)


def _within_reach_of_i(form: Callable[[arb_series], arb_series], u: arb_series) -> arb_series:
    """A function whose coefficient k > 0 is at most |u0 - i|^-k / k in size."""
    if not is_wide(u[0]):
        return form(u)
    found = terms(form(arb_series([u[0], 1], prec=u.prec)))
    ratio = (1 + u[0].abs_lower() * u[0].abs_lower()).rsqrt()
    bounded = [tighter(found[k], arb(0, (ratio**k / k).upper())) for k in range(1, u.prec)]
    return compose([found[0], *bounded], u)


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
        return _positive_lgamma(u)
    sine = u.sin_pi()
    return arb.pi().log() - (sine if sine[0] > 0 else -sine).log() - _positive_lgamma(1 - u)


def _positive_lgamma(u: arb_series) -> arb_series:
    """Every derivative is monotone, and so is the function but for its minimum."""
    if not u[0] > 0:
        return undefined(u.prec)
    found = monotone(arb_series.lgamma, u)
    if is_wide(u[0]) and u[0].overlaps(_GAMMA_TURN):
        return starting_at(found[0].union(_GAMMA_TURN.lgamma()), found)
    return found


def gamma(u: arb_series) -> arb_series:
    """Through its logarithm on a wide ball, where Arb's own series is loose."""
    if is_wide(u[0]) and u[0] > 0:
        return _positive_lgamma(u).exp()
    return u.gamma()


def zeta(u: arb_series) -> arb_series:
    """Right of its pole it is a sum of decaying exponentials."""
    if u[0] < -_ZETA_FLAT:  # between its zeros it is beyond any format
        return undefined(u.prec)
    if u[0] > 2 * ctx.prec:
        # Arb is slow here. As log(n)^k/k! < n, the terms from 3^-u on add less than 2*3^(1 - u).
        rest = arb(0, (2 * arb(3) ** (1 - u[0].lower().min(_ZETA_FLAT))).upper())
        leading = 1 + (-arb.const_log2() * arb_series([u[0], 1], prec=u.prec)).exp()
        return compose([term + rest for term in terms(leading)], u)
    return monotone(arb_series.zeta, u) if u[0] > 1 else u.zeta()


def digamma(u: arb_series) -> arb_series:
    """The derivative of log|gamma|."""
    return _at_argument(u, 1, lambda s: terms(lgamma(s).derivative()))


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
