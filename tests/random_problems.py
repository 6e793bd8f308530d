"""Seeded random problems: compositions from the catalogue, on random intervals."""

import random
from typing import Any

# Each takes any real u, so that every composition is continuous on the whole line.
_SMOOTH = """exp({u}) sin({u}) cos({u}) atan({u}) tanh({u}) erf({u}) erfc({u}) sinh({u}) cosh({u})
asinh({u}) sigmoid({u}) softplus({u}) gelu({u}) normcdf({u}) sinc({u}) expm1({u}) exp2({u}) si({u})
airyai({u}) besselj(0,{u}) besseli(1,{u}) erfcx(atan({u})) log(1.1+({u})^2) sqrt(0.05+({u})^2)
1/(1+({u})^2) gamma(2+sin({u})) lgamma(1.2+({u})^2) digamma(0.5+({u})^2) lambertw(({u})^2)
zeta(2+({u})^2) ellipk(0.9*sin({u})) ellipe(0.9*cos({u})) asin(0.95*tanh({u})) ei(1+({u})^2)
log1p(({u})^2) exp(-({u})^2) tan(atan({u})/2)""".split()
_ROUGH = ["abs({u})", "max({u},0)", "min({u},0.5)", "sqrt(abs({u}))"]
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
