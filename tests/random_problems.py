"""Seeded random problems: compositions from the catalogue, on random intervals."""

import math
import random
import re
from typing import Any

# Each takes any real u, so that every composition is continuous on the whole line.
_SMOOTH = """exp({u}) sin({u}) cos({u}) atan({u}) tanh({u}) erf({u}) erfc({u}) sinh({u}) cosh({u})
asinh({u}) sigmoid({u}) softplus({u}) gelu({u}) normcdf({u}) sinc({u}) expm1({u}) exp2({u}) si({u})
airyai({u}) besselj(0,{u}) besseli(1,{u}) erfcx(atan({u})) log(1.1+({u})^2) sqrt(0.05+({u})^2)
1/(1+({u})^2) gamma(2+sin({u})) lgamma(1.2+({u})^2) digamma(0.5+({u})^2) lambertw(({u})^2)
zeta(2+({u})^2) ellipk(0.9*sin({u})) ellipe(0.9*cos({u})) asin(0.95*tanh({u})) ei(1+({u})^2)
log1p(({u})^2) exp(-({u})^2) tan(atan({u})/2)""".split()
_ROUGH = ["abs({u})", "max({u},0)", "min({u},0.5)", "sqrt(abs({u}))"]
_WEIGHTS = ["1+x^2", "exp(x)", "exp(-3*x)", "0.1+abs(x)", "2+sin(3*x)", "1/(0.05+x^2)"]
_ROUGH_SHARE = 0.12


def random_problem(seed: int) -> dict[str, Any]:
    """Keyword arguments for `cfgen.fit`. Some are invalid: f may vanish under a relative error."""
    rng = random.Random(seed)

    def line() -> str:
        slope, shift = rng.uniform(0.3, 2), rng.uniform(-1, 1)
        return rng.choice(["x", f"{slope:.2f}*x", f"{slope:.2f}*x{shift:+.2f}"])

    def term(inner: str) -> str:
        return rng.choice(_ROUGH if rng.random() < _ROUGH_SHARE else _SMOOTH).format(u=inner)

    function = rng.choice(
        [
            lambda: term(line()),
            lambda: term(term(line())),
            lambda: f"{term(line())}+{term(line())}",
            lambda: f"({term(line())})*({term(line())})",
        ]
    )()
    low, width = rng.uniform(-2.5, 1.5), 10 ** rng.uniform(-1, 0.6)
    low = -width / 2 if rng.random() < 0.15 else low
    return {
        "function": function,
        "interval": (f"{low:.3f}", f"{low + width:.3f}"),
        "m": rng.randint(0, 20),
        "n": rng.choice([0, rng.randint(0, 10), rng.randint(1, 10)]),
        "error": rng.choice(["absolute", "relative"]),
    }


def varied_problem(seed: int) -> dict[str, Any]:
    """As `random_problem`, and often with a conditional, a weight or a shape."""
    rng, problem = random.Random(f"varied {seed}"), random_problem(seed)
    if rng.random() < 0.2:
        problem["function"] = _conditional(rng, problem)
    if rng.random() < 0.2:
        problem |= {"error": None, "weight": rng.choice(_WEIGHTS)}
    if rng.random() < 0.35:
        problem |= {"m": rng.randint(2, 12), "n": rng.choice([0, 0, rng.randint(1, 4)])}
        problem |= rng.choice([_gaps, _fixed, _exact_points, _parity])(rng, problem)
    return problem


def _point(rng: random.Random, problem: dict[str, Any]) -> str:
    return f"({rng.uniform(*map(float, problem['interval'])):.4f})"


def _at(function: str, point: str) -> str:
    return "(" + re.sub(r"\bx\b", point, function) + ")"


def _conditional(rng: random.Random, problem: dict[str, Any]) -> str:
    """A continuous one, with a kink in the interval."""
    f, g, c = problem["function"], rng.choice(_SMOOTH).format(u="x"), _point(rng, problem)
    joined = f"({g})-{_at(g, c)}+{_at(f, c)}"
    return rng.choice(
        [
            f"({f}) if x < {c} else {joined}",
            f"({f}) if x >= {c} else {_at(f, c)}",
            f"({f}) if x <= {c} else ({f})+(x-{c})^2",
            f"({f}) if ({f}) > ({g}) else ({g})",
            f"(x-{c})^2/2+1 if abs(x-{c}) < 0.25 else abs(x-{c})/4+31/32",
        ]
    )


def _gaps(rng: random.Random, problem: dict[str, Any]) -> dict[str, Any]:
    m = problem["m"]
    missing = rng.sample(range(1, m), rng.randint(1, min(m - 1, 3)))
    return {"powers": [k for k in range(m + 1) if k not in missing]}


def _fixed(rng: random.Random, problem: dict[str, Any]) -> dict[str, Any]:
    """Taylor's values, as people fix them, and some others."""
    powers = rng.sample(range(min(problem["m"], 4) + 1), rng.randint(1, 2))
    if rng.random() < 0.5:
        return {"fix": {k: f"{rng.uniform(-1, 1):.2f}" for k in powers if k} or {1: "1"}}
    slope = f"{rng.uniform(0.5, 2):.2f}"
    return {
        "function": f"exp({slope}*x)",
        "fix": {k: f"{slope}^{k}/{math.factorial(k)}" for k in powers},
    }


def _exact_points(rng: random.Random, problem: dict[str, Any]) -> dict[str, Any]:
    points = [*problem["interval"], _point(rng, problem)]
    return {"exact_at": rng.sample(points, rng.randint(1, 2))}


def _parity(rng: random.Random, problem: dict[str, Any]) -> dict[str, Any]:
    parity, even = rng.choice(["even", "odd"]), _at(problem["function"], "(x^2/2)")
    return {"function": even if parity == "even" else f"x*{even}", "parity": parity}


def random_kernel(seed: int) -> dict[str, Any]:
    """Keyword arguments for `cfgen.build`, without a budget."""
    rng = random.Random(-seed)
    problem = random_problem(seed)
    return problem | {
        "n": min(problem["n"], 5),
        "dtype": rng.choice(["float32", "float64"]),
        "scheme": rng.choice(["auto", "horner", "clenshaw", "estrin"]),
        "fma": rng.random() < 0.4,
    }
