"""The functions and constants that an expression may use, each defined once."""

import importlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb, arb_series

from cfgen.balls import NAN
from cfgen.errors import InputError
from cfgen.problem import bessel, series, special
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.function import Defined, Function, Law, Period, Stretch


def function_of(node: Expr) -> Function | None:
    """The function that a node applies, if it is no operator."""
    if isinstance(node.definition, Defined):
        return node.definition.function
    return FUNCTIONS.get(node.op)


def _special(name: str) -> Callable[..., Any]:
    """A function of scipy.special, which is slow to import and seldom needed."""
    return lambda *args: getattr(importlib.import_module("scipy.special"), name)(*args)


def _method(name: str) -> Callable[..., Any]:
    return lambda u: getattr(u, name)()


def _native(meaning: str, floats: Callable[..., Any], name: str, **facts: Any) -> Function:
    """A function that Arb has, under one name, for both balls and series."""
    return Function(meaning, floats, _method(name), _method(name), **facts)


def _formula(
    meaning: str, floats: Callable[..., Any], form: Callable[..., Any], **facts: Any
) -> Function:
    """A function whose formula serves both balls and series."""
    return Function(meaning, floats, form, form, **facts)


def _from_slope(
    meaning: str,
    floats: Callable[..., Any],
    ball: Callable[..., Any],
    slope: Callable[[arb_series], arb_series],
    **facts: Any,
) -> Function:
    """A function whose series is the integral of its derivative `slope`."""
    return Function(
        meaning, floats, ball, lambda u: series.primitive(ball(u[0]), slope(u), u), **facts
    )


def _bessel(kind: str) -> Function:
    return Function(
        f"Bessel function {kind.upper()}",
        _special(f"{kind}v"),
        partial(bessel.value, kind),
        partial(bessel.expansion, kind),
        guards=lambda u: (u,),
        has_order=True,
    )


def _turning(trend: int, *turns: float, start: float = -math.inf) -> tuple[Stretch, ...]:
    """The stretches of a function that sets out with this trend, and reverses it at each turn."""
    stretches = []
    for turn in turns:
        margin = series.TURN_ERROR if turn else 0.0
        stretches.append(Stretch(start, turn - margin, trend))
        start, trend = turn + margin, -trend
    return (*stretches, Stretch(start, math.inf, trend))


def _rising(reach: float) -> tuple[Stretch, ...]:
    return (Stretch(-reach, reach, 1),)


def _through_complex(name: str) -> Callable[..., Any]:
    """A function that Arb has only for complex balls, and that is real up to 1."""

    def value(u: Any) -> Any:
        if isinstance(u, acb):
            return getattr(u, name)()
        return getattr(acb(u), name)().real if u <= 1 else NAN

    return value


def _real_only(name: str, ball: Callable[[arb], arb]) -> Callable[[Any], arb]:
    def value(u: Any) -> arb:
        if isinstance(u, acb):
            raise InputError(f"cfgen has {name} for real arguments only, so not on a disk")
        return ball(u)

    return value


def _cbrt(u: Any) -> Any:
    if isinstance(u, acb) or u > 0:
        return u.root(3)
    if u < 0:
        return -(-u).root(3)
    return u if u.is_zero() else arb(0, u.abs_upper().root(3).upper())


def _lgamma(u: Any) -> Any:
    return u.lgamma() if isinstance(u, acb) or u > 0 else abs(u.gamma()).log()


def _digamma(u: Any) -> Any:
    """By reflection left of 0, where Arb gives up on wide balls."""
    return (1 - u).digamma() - arb.pi() * u.cot_pi() if u.real < 0 else u.digamma()


def _erfc(u: Any) -> Any:
    if isinstance(u, arb) and u > 1 << 11:  # Arb's erfc of a rounded argument loses all here
        return (-u * u).exp() * special.erfcx_value(u)
    return u.erfc()


def _normcdf(u: Any) -> Any:
    return _erfc(-u / arb(2).sqrt()) / 2


def _signed(u: arb_series, positive: arb_series) -> arb_series:
    """`positive` where u > 0 and its negative where u < 0."""
    if u[0] > 0:
        return positive
    return -positive if u[0] < 0 else series.undefined(u.prec)


def _at_zero(u: Expr) -> tuple[Expr, ...]:
    return (u,)


def _gamma_poles(u: Expr) -> tuple[Expr, ...]:
    """sinpi(min(u, 1/2)) vanishes at 0, -1, -2, ... and nowhere else."""
    return (apply("sinpi", apply("min", u, apply("/", number(1), number(2)))),)


_POSITIVE = (0.0, math.inf)
_UNIT = (-1.0, 1.0)
_UP_TO_ONE = (-math.inf, 1.0)
_FALLING_ON_EACH_SIDE = (Stretch(-math.inf, 0.0, -1), Stretch(0.0, math.inf, -1))

FUNCTIONS: dict[str, Function] = {
    "abs": Function(
        "absolute value", np.abs, abs, lambda u: _signed(u, u), guards=_at_zero, parity=0
    ),
    "sign": Function(
        "-1, 0 or 1",
        np.sign,
        _method("sgn"),
        lambda u: _signed(u, 0 * u + 1),
        1,
        guards=_at_zero,
        parity=1,
    ),
    "sqrt": Function(
        "square root",
        np.sqrt,
        _method("sqrt"),
        series.sqrt,
        trend=1,
        domain=_POSITIVE,
        law=Law.POWER,
    ),
    "rsqrt": Function(
        "1/sqrt(x)",
        lambda u: 1 / np.sqrt(u),
        _method("rsqrt"),
        series.rsqrt,
        trend=-1,
        domain=_POSITIVE,
        law=Law.POWER,
    ),
    "cbrt": Function(
        "real cube root",
        np.cbrt,
        _cbrt,
        lambda u: series.starting_at(_cbrt(u[0]), _signed(u, (_signed(u, u).log() / 3).exp())),
        trend=1,
        guards=_at_zero,
        parity=1,
        law=Law.POWER,
    ),
    "exp": _native("e^x", np.exp, "exp", trend=1, law=Law.EXPONENTIAL),
    "exp2": Function(
        "2^x", np.exp2, lambda u: 2**u, lambda u: _power_series(2, u), 1, law=Law.EXPONENTIAL
    ),
    "exp10": Function(
        "10^x",
        lambda u: 10.0**u,
        lambda u: 10**u,
        lambda u: _power_series(10, u),
        1,
        law=Law.EXPONENTIAL,
    ),
    "expm1": _from_slope("e^x - 1", np.expm1, _method("expm1"), _method("exp"), trend=1),
    "log": _native(
        "natural logarithm", np.log, "log", trend=1, domain=_POSITIVE, law=Law.LOGARITHM
    ),
    "log2": _formula(
        "logarithm to base 2",
        np.log2,
        lambda u: u.log() / arb.const_log2(),
        trend=1,
        domain=_POSITIVE,
        law=Law.LOGARITHM,
    ),
    "log10": _formula(
        "logarithm to base 10",
        np.log10,
        lambda u: u.log() / arb.const_log10(),
        trend=1,
        domain=_POSITIVE,
        law=Law.LOGARITHM,
    ),
    "log1p": _from_slope(
        "log(1 + x)",
        np.log1p,
        _method("log1p"),
        lambda u: series.reciprocal(1 + u),
        trend=1,
        domain=(-1.0, math.inf),
    ),
    "sin": _native(
        "sine", np.sin, "sin", parity=1, span=_UNIT, period=Period.TWO_PI, stretches=_rising(1.5)
    ),
    "cos": _native("cosine", np.cos, "cos", parity=0, span=_UNIT, period=Period.TWO_PI),
    "tan": _native(
        "tangent", np.tan, "tan", guards=lambda u: (apply("cos", u),), parity=1, period=Period.PI
    ),
    "cot": Function(
        "cotangent",
        lambda u: 1 / np.tan(u),
        _method("cot"),
        special.cot,
        guards=lambda u: (apply("sin", u),),
        parity=1,
        period=Period.PI,
    ),
    "sec": Function(
        "1/cos(x)",
        lambda u: 1 / np.cos(u),
        _method("sec"),
        lambda u: series.reciprocal(u.cos()),
        guards=lambda u: (apply("cos", u),),
        parity=0,
        period=Period.TWO_PI,
    ),
    "csc": Function(
        "1/sin(x)",
        lambda u: 1 / np.sin(u),
        _method("csc"),
        lambda u: series.reciprocal(u.sin()),
        guards=lambda u: (apply("sin", u),),
        parity=1,
        period=Period.TWO_PI,
    ),
    "sinpi": _native(
        "sin(pi*x)",
        special.sinpi_floats,
        "sin_pi",
        parity=1,
        span=_UNIT,
        period=Period.TWO,
        stretches=_rising(0.5),
    ),
    "cospi": _native(
        "cos(pi*x)", special.cospi_floats, "cos_pi", parity=0, span=_UNIT, period=Period.TWO
    ),
    "tanpi": Function(
        "tan(pi*x)",
        lambda u: special.sinpi_floats(u) / special.cospi_floats(u),
        _method("tan_pi"),
        special.tanpi,
        guards=lambda u: (apply("cospi", u),),
        parity=1,
        period=Period.ONE,
    ),
    "sinc": Function(
        "sin(x)/x, without pi", lambda u: np.sinc(u / np.pi), _method("sinc"), series.sinc, parity=0
    ),
    "asin": Function(
        "inverse sine",
        np.arcsin,
        _method("asin"),
        partial(series.monotone, arb_series.asin, turn=0),
        trend=1,
        domain=_UNIT,
        parity=1,
    ),
    "acos": Function(
        "inverse cosine",
        np.arccos,
        _method("acos"),
        partial(series.monotone, arb_series.acos, turn=0),
        trend=-1,
        domain=_UNIT,
    ),
    "atan": Function("inverse tangent", np.arctan, _method("atan"), series.atan, trend=1, parity=1),
    "sinh": _from_slope(
        "hyperbolic sine",
        np.sinh,
        _method("sinh"),
        lambda u: (u.exp() + (-u).exp()) / 2,
        trend=1,
        parity=1,
    ),
    "cosh": _from_slope(
        "hyperbolic cosine",
        np.cosh,
        _method("cosh"),
        lambda u: (u.exp() - (-u).exp()) / 2,
        stretches=_turning(-1, 0),
        parity=0,
    ),
    "tanh": Function(
        "hyperbolic tangent",
        np.tanh,
        _method("tanh"),
        lambda u: series.starting_at(u[0].tanh(), 2 * series.sigmoid(2 * u)),
        trend=1,
        span=_UNIT,
        parity=1,
    ),
    "coth": Function(
        "1/tanh(x)",
        lambda u: 1 / np.tanh(u),
        _method("coth"),
        special.coth,
        guards=_at_zero,
        stretches=_FALLING_ON_EACH_SIDE,
        parity=1,
    ),
    "sech": Function(
        "1/cosh(x)",
        lambda u: 1 / np.cosh(u),
        _method("sech"),
        special.sech,
        stretches=_turning(1, 0),
        parity=0,
        span=(0.0, 1.0),
    ),
    "csch": Function(
        "1/sinh(x)",
        lambda u: 1 / np.sinh(u),
        _method("csch"),
        special.csch,
        guards=_at_zero,
        stretches=_FALLING_ON_EACH_SIDE,
        parity=1,
    ),
    "asinh": Function(
        "inverse hyperbolic sine",
        np.arcsinh,
        _method("asinh"),
        series.asinh,
        trend=1,
        parity=1,
    ),
    "acosh": _from_slope(
        "inverse hyperbolic cosine",
        np.arccosh,
        _method("acosh"),
        lambda u: (u - 1).rsqrt() * (u + 1).rsqrt(),
        trend=1,
        domain=(1.0, math.inf),
    ),
    "atanh": _from_slope(
        "inverse hyperbolic tangent",
        np.arctanh,
        _method("atanh"),
        lambda u: series.reciprocal((1 - u) * (1 + u)),
        trend=1,
        domain=_UNIT,
        parity=1,
    ),
    "erf": _native("error function", _special("erf"), "erf", trend=1, span=_UNIT, parity=1),
    "erfc": Function("1 - erf(x)", _special("erfc"), _erfc, _erfc, trend=-1, span=(0.0, 2.0)),
    "erfcx": Function(
        "exp(x^2)*erfc(x)",
        _special("erfcx"),
        special.erfcx_value,
        special.erfcx,
        -1,
        span=_POSITIVE,
    ),
    "erfinv": Function(
        "inverse error function",
        _special("erfinv"),
        _real_only("erfinv", arb.erfinv),
        special.erfinv,
        1,
        _UNIT,
        parity=1,
    ),
    "erfcinv": Function(
        "inverse of erfc",
        _special("erfcinv"),
        _real_only("erfcinv", arb.erfcinv),
        special.erfcinv,
        trend=-1,
        domain=(0.0, 2.0),
    ),
    "dawson": Function(
        "Dawson's integral, exp(-x^2) times the integral of exp(t^2) from 0 to x",
        _special("dawsn"),
        special.dawson_value,
        special.dawson,
        stretches=_turning(-1, -0.9241388730045918, 0.9241388730045918),
        parity=1,
    ),
    "gamma": Function(
        "gamma function",
        _special("gamma"),
        _method("gamma"),
        series.gamma,
        guards=_gamma_poles,
        stretches=_turning(-1, series.GAMMA_TURN, start=0.0),
    ),
    "lgamma": Function(
        "log(abs(gamma(x)))",
        _special("gammaln"),
        _lgamma,
        series.lgamma,
        guards=_gamma_poles,
        stretches=_turning(-1, series.GAMMA_TURN, start=0.0),
    ),
    "digamma": Function(
        "derivative of lgamma",
        _special("psi"),
        _digamma,
        series.digamma,
        guards=_gamma_poles,
        stretches=_turning(1, start=0.0),
    ),
    "zeta": Function(
        "Riemann's zeta function",
        _special("zeta"),
        _method("zeta"),
        series.zeta,
        stretches=(Stretch(-2.5, 1.0, -1), Stretch(1.0, math.inf, -1)),
        guards=lambda u: (apply("-", u, number(1)),),
    ),
    "lambertw": Function(
        "principal branch of the inverse of x*exp(x)",
        lambda u: _special("lambertw")(u).real,
        _method("lambertw"),
        partial(series.monotone, arb_series.lambertw),
        trend=1,
        span=(-1.0, math.inf),
        guards=lambda u: (apply("+", u, apply("exp", number(-1))),),
    ),
    "besselj": _bessel("j"),
    "bessely": _bessel("y"),
    "besseli": _bessel("i"),
    "besselk": _bessel("k"),
    "i0e": Function(
        "exp(-abs(x))*besseli(0, x)",
        _special("i0e"),
        _real_only("i0e", partial(bessel.scaled_i_value, 0)),
        partial(bessel.scaled_i, 0),
        guards=_at_zero,
        stretches=_turning(1, 0),
        parity=0,
        span=(0.0, 1.0),
    ),
    "i1e": Function(
        "exp(-abs(x))*besseli(1, x)",
        _special("i1e"),
        _real_only("i1e", partial(bessel.scaled_i_value, 1)),
        partial(bessel.scaled_i, 1),
        guards=_at_zero,
        stretches=_turning(-1, -1.5451272579925426, 1.5451272579925426),
        parity=1,
    ),
    "k0e": Function(
        "exp(x)*besselk(0, x)",
        _special("k0e"),
        partial(bessel.scaled_k_value, 0),
        partial(bessel.scaled_k, 0),
        trend=-1,
        domain=_POSITIVE,
        span=_POSITIVE,
    ),
    "k1e": Function(
        "exp(x)*besselk(1, x)",
        _special("k1e"),
        partial(bessel.scaled_k_value, 1),
        partial(bessel.scaled_k, 1),
        trend=-1,
        domain=_POSITIVE,
        span=_POSITIVE,
    ),
    "airyai": _native(
        "Airy function Ai",
        lambda u: _special("airy")(u)[0],
        "airy_ai",
        stretches=_turning(-1, start=-1.0),
    ),
    "airybi": _native(
        "Airy function Bi",
        lambda u: _special("airy")(u)[2],
        "airy_bi",
        stretches=_turning(1, start=-2.0),
    ),
    "ei": Function(
        "exponential integral Ei",
        _special("expi"),
        special.ei_value,
        special.ei,
        guards=_at_zero,
        stretches=_turning(-1, 0),
    ),
    "e1": Function(
        "exponential integral E1",
        _special("exp1"),
        special.e1_value,
        lambda u: -special.ei(-u),
        trend=-1,
        domain=_POSITIVE,
        span=_POSITIVE,
    ),
    "si": _from_slope(
        "sine integral",
        lambda u: _special("sici")(u)[0],
        _method("si"),
        series.sinc,
        parity=1,
        stretches=_rising(3.0),
    ),
    "ci": _native(
        "cosine integral",
        lambda u: _special("sici")(u)[1],
        "ci",
        domain=_POSITIVE,
        stretches=(Stretch(0.0, 1.5, 1),),
    ),
    "ellipk": Function(
        "complete elliptic integral K of the parameter m = k^2",
        _special("ellipk"),
        _through_complex("elliptic_k"),
        partial(series.monotone, series.ellipk),
        trend=1,
        domain=_UP_TO_ONE,
    ),
    "ellipe": Function(
        "complete elliptic integral E of the parameter m = k^2",
        _special("ellipe"),
        _through_complex("elliptic_e"),
        partial(series.monotone, series.ellipe),
        trend=-1,
        domain=_UP_TO_ONE,
    ),
    "sigmoid": Function(
        "1/(1 + exp(-x))",
        _special("expit"),
        special.sigmoid_value,
        series.sigmoid,
        1,
        span=(0.0, 1.0),
    ),
    "logit": _from_slope(
        "log(x/(1 - x))",
        _special("logit"),
        special.logit_value,
        lambda u: series.reciprocal(u) + series.reciprocal(1 - u),
        trend=1,
        domain=(0.0, 1.0),
    ),
    "softplus": _from_slope(
        "log(1 + exp(x))",
        partial(np.logaddexp, 0),
        special.softplus_value,
        series.sigmoid,
        trend=1,
    ),
    "normcdf": _formula(
        "standard normal distribution function",
        _special("ndtr"),
        _normcdf,
        trend=1,
        span=(0.0, 1.0),
    ),
    "gelu": _formula(
        "x*normcdf(x)",
        lambda u: u * _special("ndtr")(u),
        lambda u: u * _normcdf(u),
        stretches=_turning(-1, -0.7517915246935645),
    ),
    "ndtri": Function(
        "inverse of normcdf",
        _special("ndtri"),
        _real_only("ndtri", lambda u: -arb(2).sqrt() * special.doubled(u).erfcinv()),
        special.ndtri,
        trend=1,
        domain=(0.0, 1.0),
    ),
    "silu": Function(
        "x*sigmoid(x)",
        lambda u: u * _special("expit")(u),
        lambda u: u * special.sigmoid_value(u),
        lambda u: u * series.sigmoid(u),
        stretches=_turning(-1, -1.2784645427610737),
    ),
    "mish": Function(
        "x*tanh(softplus(x))",
        lambda u: u * np.tanh(np.logaddexp(0, u)),
        lambda u: u * special.softplus_value(u).tanh(),
        special.mish,
        stretches=_turning(-1, -1.1924312145154952),
    ),
}


def _power_series(base: int, u: arb_series) -> arb_series:
    return series.starting_at(base ** u[0], (u * arb(base).log()).exp())


OPERATIONS = {
    "j0(x)": "besselj(0, x); likewise j1, y0, y1, i0, i1, k0 and k1",
    "np.sinc(x)": "sin(pi*x)/(pi*x), as in NumPy, SciPy and PyTorch",
    "pow(a, b)": "a^b, also written a**b",
    "min(a, b)": "the smaller",
    "max(a, b)": "the larger",
    "where(a < b, u, v)": "u if a < b else v, also written so, or as a < b ? u : v",
    "integral(EXPR, t, A, B)": "of EXPR over t from A to B; all three may hold x",
    "inverse(EXPR, A, B)": "the inverse of EXPR, which is strictly monotone from A to B",
    "polylog(s, x)": "polylogarithm of a constant order",
    "gammainc(a, x)": "regularised lower incomplete gamma function P; gammaincc is Q = 1 - P",
    "lowergamma(a, x)": "gamma(a)*gammainc(a, x); uppergamma is gamma(a)*gammaincc(a, x)",
    "betainc(a, b, x)": "regularised incomplete beta function",
}

CONSTANTS: dict[str, tuple[str, Callable[[], arb]]] = {
    "pi": ("3.14159...", arb.pi),
    "e": ("2.71828...", arb.const_e),
    "euler": ("Euler's constant, 0.57721...", arb.const_euler),
}

ALIASES = {
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"ar{name}": f"a{name}" for name in ("sinh", "cosh", "tanh")},
    **{f"{kind}v": f"bessel{kind}" for kind in "jyik"},
    "ln": "log",
    "fabs": "abs",
    "sgn": "sign",
    "fmin": "min",
    "fmax": "max",
    "minimum": "min",
    "maximum": "max",
    "power": "pow",
    "tgamma": "gamma",
    "gammaln": "lgamma",
    "loggamma": "lgamma",
    "psi": "digamma",
    "productlog": "lambertw",
    "ai": "airyai",
    "bi": "airybi",
    "airy_ai": "airyai",
    "airy_bi": "airybi",
    "expi": "ei",
    "elliptick": "ellipk",
    "elliptice": "ellipe",
    "expit": "sigmoid",
    "logistic": "sigmoid",
    "ndtr": "normcdf",
    "norminv": "ndtri",
    "probit": "ndtri",
    "dawsn": "dawson",
    "exp1": "e1",
    "swish": "silu",
    "π": "pi",
    "m_pi": "pi",
    "m_e": "e",
    "eulergamma": "euler",
    "euler_gamma": "euler",
}
