"""Seeded requests whose figures are mostly only measured, in a family for each cause of that."""

import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

import mpmath as mp

from tests import oracle

EXHAUSTIVE = 100
"""So many of the seeds give a float32 kernel with few enough arguments to try all in seconds."""

_WAVES = """sin({a}*x)/x sin({a}*x)/x cos({a}*x)/sqrt(x) sin({a}*x)^2/x^2 (1-cos({a}*x))/x^2
sin(x)/x^3 sinpi(x)/x x+sin({a}*x) 1+sin({a}*x)/sqrt(x) (2+cos({a}*x))/x exp(sin(x))/x
cos(x)/({a}+x) sin(x+{a})/x (1+sin(x))/x sin(x)*cos(3*x)/x (1.5+sin(x))/x^2""".split()
_CANCELLING = "sin(x)+cos({a}*x)/x (0.5+cos(x))/sqrt(x) exp(-x/5000)*sin({a}*x)".split()
_BESSEL = """besselj(0,x) besselj(1,x) besselj(2,x) besselj(0,{a}*x) bessely(0,x) bessely(1,x)
ci(x) si(x)""".split()
_UNENCLOSED = [  # each with a spelling that balls can enclose
    ("besseli(1,{a}*x)/besseli(0,{a}*x)", "i1e({a}*x)/i0e({a}*x)"),
    ("besseli(0,x)/besseli(1,x)+{a}/x", "i0e(x)/i1e(x)+{a}/x"),
    ("besseli(0,{a}*x)/cosh({a}*x)", "2*i0e({a}*x)/(1+exp(-2*{a}*x))"),
    ("besseli(1,{a}*x)/sinh({a}*x)", "2*i1e({a}*x)/(1-exp(-2*{a}*x))"),
    ("exp(-x)*besseli(2,x)", "i0e(x)-2*i1e(x)/x"),
    ("(exp(x)+x)/(exp(x)+{a})", "(1+x*exp(-x))/(1+{a}*exp(-x))"),
]
_ZERO_OVER_ZERO = [  # u^3/(u - sin(u)), each with its u; at a 0/0 of lower order, a proof gets by
    ("(x-pi)^3/(sin(x)+x-pi)", "x-pi", (2, 4)),
    ("(x-pi/2)^3/(cos(x)+x-pi/2)", "x-pi/2", (1, 2)),
    ("(x-2*pi)^3/(x-2*pi-sin(x))", "x-2*pi", (5, 7.5)),
]
_INTEGRALS = [  # each with its closed form
    ("integral(abs(t-x)*exp(-t),t,0,1)", "2*exp(-x)+x-1+(x-2)/e"),
    ("integral(abs(t-x)*exp(t),t,0,1)", "2*exp(x)-x-1-e*x"),
    ("integral(abs(t-x)/(1+t),t,0,1)", "(1+x)*(2*log1p(x)-log(2))+1-2*x"),
]
_CALLABLES: list[tuple[Callable[[Any], Any], str, tuple[float, float]]] = [
    (math.erf, "erf(x)", (0.125, 4)),
    (math.exp, "exp(x)", (0.25, 20)),
    (math.gamma, "gamma(x)", (0.5, 6)),
    (math.atan, "atan(x)", (0.25, 30)),
    (math.log, "log(x)", (1.125, 50)),
    (lambda x: 1.5 + math.sin(5 * x), "1.5+sin(5*x)", (0.5, 6)),
    (lambda x: 1 + math.exp(-400 * (x - 1) ** 2), "1+exp(-400*(x-1)^2)", (0.5, 2)),
    (lambda x: 1 + abs(x - 1.25), "1+abs(x-1.25)", (0.5, 2)),
    (lambda x: (x - 1.3) ** 2 + 0.0009, "(x-1.3)^2+0.0009", (0.5, 3)),
    (mp.sqrt, "sqrt(x)", (0.25, 16)),
    (mp.erfc, "erfc(x)", (0.25, 4)),
    (lambda x: mp.sin(x) / x, "sin(x)/x", (0.25, 8)),
    (lambda x: (1 - mp.cos(x)) / x**2, "(1-cos(x))/x^2", (0.125, 4)),
]


class Drawn(NamedTuple):
    """The arguments of `cfgen.build`, and an expression to check the kernel against."""

    function: str | Callable[[Any], Any]
    truth: str
    interval: tuple[float | str, float | str]
    options: dict[str, Any]

    @property
    def error_limit(self) -> float:
        return self.options.get("tol") or 2.0 ** -self.options.get("bits", -math.inf)

    def __str__(self) -> str:
        function = self.function if isinstance(self.function, str) else f"Python's {self.truth}"
        return f"{function} on {self.interval}, {self.options}"


def _options(rng: random.Random, kinds: str, size: float = 1, dtype: str = "float32") -> dict:
    """Return a budget of one of these kinds. An absolute one suits values of this size."""
    spare = 0 if dtype == "float32" else 26
    budget = {
        "ulp": {"ulp": rng.choice([1, 2, 3, 4, 4, 16])},
        "bits": {"bits": rng.randint(10, 21) + spare},
        "tol": {"tol": float(f"{size * 2 ** -(rng.uniform(10, 21) + spare):.2g}")},
        "degree": {"m": rng.randint(3, 7), "n": rng.randint(0, 2)},
    }[rng.choice(kinds.split())]
    return {"dtype": dtype, "fma": rng.random() < 0.7} | budget


def _with_constant(rng: random.Random, *texts: str) -> list[str]:
    a = rng.choice(["1", "2", "3", "0.5", "1.25"])
    return [text.format(a=a) for text in texts]


def _short(*ends: float) -> tuple[float, float]:
    low, high = sorted(float(f"{end:.3g}") for end in ends)
    return low, high


def _wavy_range(rng: random.Random) -> tuple[float, float | str]:
    """Return some 4 binades with thousands of waves: near, far, where 1/x^2 underflows, or last."""
    low = rng.choice([*[2 ** rng.uniform(12, 14)] * 3, 2 ** rng.uniform(14, 120), 4e21, 2e37])
    return (low, "inf") if low == 2e37 else _short(low, low * 2 ** rng.uniform(3.5, 4.5))


def _wavy(rng: random.Random, interval: tuple[Any, Any], dtype: str = "float32") -> Drawn:
    cancels = rng.random() < 0.15
    (text,) = _with_constant(rng, rng.choice(_CANCELLING if cancels else _WAVES))
    with mp.workprec(200):
        size = max(abs(oracle.function(text)(max(interval[0], 1) + mp.mpf(k) / 2)) for k in (1, 2))
    kinds = "tol tol tol bits" if cancels else "ulp ulp ulp bits bits tol"
    options = _options(rng, kinds, max(float(size), 1e-30), dtype)
    return Drawn(text, text, interval, options | {"fma": True})


def _bessel(rng: random.Random, interval: tuple[Any, Any], dtype: str = "float32") -> Drawn:
    (text,) = _with_constant(rng, rng.choice(_BESSEL))
    kinds = "ulp bits" if text == "si(x)" else "tol"
    size = max(interval[0], 1) ** (-1 if text == "ci(x)" else -0.5)
    return Drawn(text, text, interval, _options(rng, kinds, size, dtype) | {"fma": True})


def _unenclosed(rng: random.Random, interval: tuple[Any, Any], dtype: str = "float32") -> Drawn:
    text, truth = _with_constant(rng, *rng.choice(_UNENCLOSED))
    return Drawn(text, truth, interval, _options(rng, "ulp ulp bits tol", 1, dtype))


def many_waves(rng: random.Random) -> Drawn:
    return _wavy(rng, _wavy_range(rng))


def waves_from_near(rng: random.Random) -> Drawn:
    """Return a range that the checker and the samples share."""
    return _wavy(rng, _short(rng.uniform(30, 60), rng.uniform(8e4, 1e5)))


def waves_without_fma(rng: random.Random) -> Drawn:
    """Return a range that ends before the reduction needs fma, which all other waves get."""
    interval = _short(rng.uniform(2e3, 4e3), rng.uniform(4e4, 6e4))
    text = rng.choice(["besselj(0,x)", "bessely(1,x)", "cos(x)/sqrt(x)", "sin(x)/sqrt(1+x)"])
    tol = float(f"{10 ** -rng.uniform(4, 5.5):.2g}")
    return Drawn(text, text, interval, {"dtype": "float32", "fma": False, "tol": tol})


def bessel_functions(rng: random.Random) -> Drawn:
    return _bessel(rng, _wavy_range(rng))


def not_enclosed_far_out(rng: random.Random) -> Drawn:
    return _unenclosed(rng, _short(rng.uniform(10, 60), 2 ** rng.uniform(13.5, 16)))


def zero_over_zero(rng: random.Random) -> Drawn:
    text, u, (low, high) = rng.choice(_ZERO_OVER_ZERO)
    series = "+".join(f"(-({u})^2)^{k}/{math.factorial(2 * k + 3)}" for k in range(1, 11))
    interval = _short(low * rng.uniform(1, 1.2), high * rng.uniform(0.85, 1))
    return Drawn(text, f"1/(1/6+{series})", interval, _options(rng, "degree"))


def integrals(rng: random.Random) -> Drawn:
    interval = _short(rng.uniform(0.05, 0.3), rng.uniform(0.5, 0.9))
    return Drawn(*rng.choice(_INTEGRALS), interval, _options(rng, "bits tol degree"))


def callables(rng: random.Random) -> Drawn:
    function, truth, (low, high) = rng.choice(_CALLABLES)
    interval = _short(low * rng.uniform(1, 1.5), high * rng.uniform(0.6, 1))
    return Drawn(function, truth, interval, _options(rng, "ulp ulp bits tol degree"))


def whole_half_lines(rng: random.Random) -> Drawn:
    draw = rng.choice([_wavy, _wavy, _wavy, _bessel, _unenclosed])
    return draw(rng, (rng.choice([0, 1, 1]), "inf"))


def in_float64(rng: random.Random) -> Drawn:
    draw = rng.choice([_wavy, _wavy, _wavy, _bessel, _unenclosed])
    drawn = draw(rng, (1, rng.choice([1e6, 1e30, "inf"])), "float64")
    return drawn._replace(options=drawn.options | {"fma": True})  # without it, few are met


_COUNTS = {
    many_waves: 34,
    waves_from_near: 6,
    waves_without_fma: 4,
    bessel_functions: 14,
    not_enclosed_far_out: 12,
    zero_over_zero: 3,
    integrals: 3,
    callables: 24,
    whole_half_lines: 10,
    in_float64: 10,
}
_FAMILIES = [family for family, count in _COUNTS.items() for _ in range(count)]
SEEDS = len(_FAMILIES)
"""After so many seeds the families repeat, with other requests."""


def family_of(seed: int) -> Callable[[random.Random], Drawn]:
    """Return the function that draws the requests of this seed."""
    return _FAMILIES[seed % SEEDS]
