"""Seeded oscillating functions, with the degrees at which a polynomial begins to follow them.

NumPy and SciPy give the values here, so that nothing rests on cfgen.
"""

import math
import random
import time
from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy import fft, special

import cfgen
from tests.solver_claims import Result

Floats = NDArray[np.float64]

_DEGREES = range(61, 201)
_SERIES_TERMS = 2048  # ten times the highest degree, so that aliasing is slight
_TREND_DEGREE = 30  # a series so long takes out an offset or a trend, and leaves the waves
_LEAST_HEIGHT = 1e-3  # where it leaves less, the waves are still too slow
_FOLLOWED = 0.5  # of their height: a series with a smaller error follows the waves
_GRID = 1 << 19  # angles; at 200 waves, a sample is within 1e-6 of each peak's height
_LEVEL = 1e-5  # the solver's 1e-6, and what the grid loses
_NAMES = {
    **{name: getattr(np, name) for name in ("sin", "cos", "exp", "log", "sqrt", "tanh", "abs")},
    "besselj": special.jv,
    "airyai": lambda x: special.airy(x)[0],
}

# The function, the interval and the error. w sets the frequency, and a, b lie in [0.2, 0.9].
_FAMILIES = [
    ("sin({w}*x+{a})", (-1, 1), "absolute"),
    ("sin({w}*x^2)", (0, 1), "absolute"),
    ("sin({w}*x^2)+sin({a}*{w}*x/5)^2", (0, 1), "absolute"),
    ("cos({w}*exp({a}*x))", (-1, 1), "absolute"),
    ("sin({w}/(x+{a}))", (0, 1), "absolute"),
    ("sin({w}*x)+{a}*cos({b}*{w}*x)", (0, 2), "absolute"),
    ("sin({w}*x)+{a}*sin({b}*{w}*x)", (-1, 1), "absolute"),
    ("(1+{a}*cos(9*{b}*x))*sin({w}*x)", (0, 3), "absolute"),
    ("exp(-{a}*x)*cos({w}*x)", (0, 2), "absolute"),
    ("sin({w}*(x+{a}*sin(5*x)/5))", (-1, 2), "absolute"),
    ("besselj(0,{w}*x)", (-1, 1), "absolute"),
    ("sqrt(x)*besselj(1,{w}*x)", ("0.25", 2), "absolute"),
    ("airyai(-{w}*x)", ("-0.125", 1), "absolute"),
    ("3*{a}+cos({w}*x)", (0, 1), "absolute"),
    ("exp(2*{a}*x)+{b}*sin({w}*x)", (-1, 1), "absolute"),
    ("cos({w}*x^2)+{a}*x^2", (-1, 1), "absolute"),
    ("sin({w}*x^3)+{a}*x", (-1, 1), "absolute"),
    ("tanh(3*{a}*sin({w}*x))", (0, 1), "absolute"),
    ("1+{a}+sin({w}*x)", (0, 1), "relative"),
    ("exp(3*{a}*x)*(2+cos({w}*x^2))", (0, 1), "relative"),
    ("exp({a}*cos({w}*x))", (-1, 1), "relative"),
]


def oscillating_problems(seed: int) -> list[dict[str, Any]]:
    """Keyword arguments for `cfgen.fit`: one function, at five degrees.

    The best error is about the height of the waves until the degree passes their number, and
    it falls fast once a Chebyshev series follows them. The degrees span that stretch.
    """
    rng = random.Random(f"oscillating {seed}")
    text, interval, error = _FAMILIES[seed % len(_FAMILIES)]
    a, b = (f"{rng.uniform(0.2, 0.9):.2f}" for _ in range(2))
    wanted, frequency = rng.randint(90, 190), 10.0
    while True:
        function = text.format(a=a, b=b, w=f"{frequency:.2f}")
        turns, followed = _transition(function, interval)
        if followed >= wanted:
            break
        frequency *= 1.02
    first = max(min(turns, followed) - 4, _DEGREES[0])
    degrees = [first + round((followed - first) * (k + rng.random()) / 4) for k in range(4)]
    degrees.append(followed + rng.randint(1, 6))
    return [
        {"function": function, "interval": interval, "m": min(m, _DEGREES[-1]), "error": error}
        for m in degrees
    ]


def _on_unit_interval(function: str, interval: tuple[Any, Any]) -> Callable[[Floats], Floats]:
    low, high = map(float, interval)
    code = function.replace("^", "**")
    return lambda t: eval(code, {**_NAMES, "x": low + (high - low) * (t + 1) / 2})


def _transition(function: str, interval: tuple[Any, Any]) -> tuple[int, int]:
    """Return the number of turning points, and the degree from which a series follows them."""
    angles = np.linspace(0, math.pi, _SERIES_TERMS + 1)
    values = _on_unit_interval(function, interval)(np.cos(angles))
    turns = np.count_nonzero(np.diff(np.sign(np.diff(values))))
    terms = fft.dct(values, 1)

    def error(degree: int) -> float:
        tail = np.where(np.arange(len(terms)) > degree, terms, 0)
        return float(np.abs(fft.idct(tail, 1)).max())

    height = error(_TREND_DEGREE)
    if height < _LEAST_HEIGHT:
        return int(turns), 0
    is_followed = (error(degree) <= height * _FOLLOWED for degree in range(0, _SERIES_TERMS, 2))
    return int(turns), 2 * next(k for k, is_so in enumerate(is_followed) if is_so)


def attempt(problem: dict[str, Any]) -> Result:
    """Solve the problem, and judge the polynomial."""
    start = time.process_time()
    try:
        found = cfgen.fit(**problem)
    except cfgen.NotMetError:
        return Result("unlevelled", time.process_time() - start, problem)
    seconds = time.process_time() - start
    dispute = false_claim(problem, found.numerator, found.error)
    return Result(dispute or "levelled", seconds, problem)


def false_claim(problem: dict[str, Any], numerator: list[str], error: float) -> str | None:
    """Say what a dense grid disputes, if anything.

    By de la Vallée Poussin's theorem, no polynomial of degree m has an error below a level that
    this one's reaches at m + 2 points with alternating signs.
    """
    t = np.cos(np.linspace(0, math.pi, _GRID + 1))
    values = _on_unit_interval(problem["function"], problem["interval"])(t)
    terms = _in_chebyshev(numerator, problem["interval"])
    errors = values - fft.rfft(terms, 2 * _GRID).real  # the sum of c_k cos(k angle)
    if problem["error"] == "relative":
        errors /= values
    largest = np.abs(errors).max()
    if abs(largest / error - 1) > _LEVEL:
        return f"misstated its error: {largest} is not {error}"
    signs = np.sign(errors[np.abs(errors) >= largest * (1 - _LEVEL)])
    alternations = 1 + np.count_nonzero(np.diff(signs))
    if alternations < problem["m"] + 2:
        return f"claimed to be best: {alternations} alternations"
    return None


def _in_chebyshev(numerator: list[str], interval: tuple[Any, Any]) -> Floats:
    """Interpolate the polynomial from values in mpmath, since its powers cancel."""
    with mp.workdps(max(map(len, numerator)) + 20):
        terms = [mp.mpf(term) for term in reversed(numerator)]
        low, high = map(mp.mpf, interval)

        def values(places: Floats) -> Floats:
            points = (low + (high - low) * (mp.mpf(t) + 1) / 2 for t in places)
            return np.array([float(mp.polyval(terms, x)) for x in points])

        return chebyshev.chebinterpolate(values, len(terms) - 1)
