"""Finished programs of every kind, each with its claim."""

import math
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import cfgen
from cfgen.check.read_subject import read_subject
from cfgen.options import read_claim_options
from cfgen.program.ops import Program
from cfgen.proof.checker import Claim
from cfgen.proof.scope import served_range
from cfgen.reader.read import read_program
from tests.true_errors import Reference

_DATA = Path(__file__).parent / "data"
_LINE = ("-inf", "inf")
_POSITIVE = (0, "inf")


@dataclass(frozen=True)
class Recipe:
    function: str
    interval: tuple[Any, Any]
    options: dict[str, Any] = field(default_factory=dict)
    mark: str = ""
    """Words in the method, or a name or a note in the program, that show it is of its kind."""


def _recipe(function: str, interval: tuple[Any, Any], mark: str = "", **options: Any) -> Recipe:
    return Recipe(function, interval, {"dtype": "float32"} | options, mark)


BUILT = {
    "polynomial": _recipe("exp", (0, 1), m=5),
    "rational": _recipe("exp", (0, 1), m=3, n=2, error="relative"),
    "weighted": _recipe("log1p(x)", (0, 1), m=5, weight="x*(1+x)"),
    "through a zero": _recipe("sin", (-1, 1), m=7, error="relative"),
    "leading term last": _recipe(
        "gamma", (1, 2), "added last", m=3, n=2, exact_at=[1, 1.25, 1.75, 2]
    ),
    "Clenshaw": _recipe("log", (2, 3), "Clenshaw", m=7, scheme="clenshaw"),
    "rational Clenshaw": _recipe("cos", (0, 2), "Clenshaw", m=3, n=2, scheme="clenshaw"),
    "Estrin": _recipe("erf", (0.5, 2), "Estrin", m=8, scheme="estrin", fma=True),
    "compensated": _recipe("cos", (-0.7, 0.7), "compensated", ulp=0.8),
    "split": _recipe("gamma", (1, 2), "split constants", ulp=0.7, fma=True, max_pieces=1),
    "wide": _recipe("exp", (0, 1), "in float64", ulp=0.51, max_pieces=1),
    "half line": _recipe("x/(1+x)+exp(-x)", (1, "inf"), m=3, n=3),
    "equal pieces": _recipe("sin(x)+x/9", (0, 12), "equal pieces", tol=1e-4, m=3, n=0),
    "pieces by exponent": _recipe("sqrt", (0, 1), "exponent split", tol=1e-3, m=2, n=0),
    "negative pieces": _recipe("log(-x)", (-1000, -2), "by exponent", bits=12, m=2, n=0),
    "searched pieces": _recipe("abs(x-0.3)+exp(x)", (0, 1), "binary search", tol=1e-4, m=3, n=0),
    "symmetry": _recipe("asin", (-1, 1), "pieces of |x|", tol=1e-4, m=3, n=0),
    "exact at": _recipe("exp", (0, 2), "exact_y0", m=6, exact_at=[0.375, 1, 1.75, 2]),
    "clamp": _recipe("exp", (-1, 1), "clamped", m=4, outside="clamp"),
    "nan": _recipe("atan", (0, 2), "nan_bits", m=3, n=2, outside="nan"),
    "clamped half line": _recipe("exp(-x)", _POSITIVE, "clamped", m=3, n=3, outside="clamp"),
    "caps": _recipe("erf", (-5, 5), "never leaves", tol=1e-3, max_pieces=1),
    "exp": _recipe("exp", _LINE, "step_lo", ulp=1, fma=True),
    "clamped exp": _recipe("exp", (-10, 10), "range reduction", ulp=2, outside="clamp"),
    "exp2": _recipe("exp2", _LINE, ulp=2),
    "exp10": _recipe("exp10", _LINE, ulp=2),
    "log": _recipe("log", _POSITIVE, ulp=2),
    "log2": _recipe("log2", _POSITIVE, ulp=1, fma=True),
    "log10": _recipe("log10", _POSITIVE, ulp=2),
    "sin": _recipe("sin", (-10_000, 10_000), "reduction by pi", ulp=4, fma=True),
    "cos": _recipe("cos", (-1000, 1000), "reduction by pi", ulp=2),
    "tanh": _recipe("tanh", _LINE, ulp=2),
    "erf": _recipe("erf", _LINE, bits=12, fma=True),
    "sigmoid": _recipe("sigmoid", _LINE, ulp=4, fma=True),
    "whole tan": _recipe("tan", _LINE, "by a table", ulp=4, fma=True),
    "sinpi": _recipe("sinpi", _LINE, "reduction by integers", ulp=2, fma=True),
    "zones": _recipe("asin", (-1, 1), "a power of the distance", ulp=4, fma=True),
    "logarithmic end": _recipe("e1", (0, 1), "a logarithm", bits=14),
    "exponential end": _recipe("erfc", (0, 12), "an exponential", bits=14, fma=True),
    "slow end": _recipe("erfinv", (-1, 1), "root of a logarithm", bits=14),
    "complement": _recipe("acos", (-1, 1), "large", tol=6.8e-5),
    "mirror": _recipe("logit", (0, 1), "upper half", bits=14),
    "rational power": _recipe("cbrt", _LINE, "factor", ulp=1, fma=True),
    "as written": _recipe("exp(-x^2/2)", _LINE, "as it is written in pairs", ulp=3, fma=True),
    "kink": _recipe("max(x,0)+min(expm1(x),0)", _LINE, "up to 0", bits=14),
    "sine as a part": _recipe("(1-cos(x))/x^2", _LINE, "sin_", tol=1e-5, fma=True),
    "exp by a table": _recipe("exp2", _LINE, "table of 32", ulp=1, fma=True, target="avx512"),
    "log by a table": _recipe("log2", _POSITIVE, "table of 32", ulp=4, fma=True, target="avx512"),
    "direct root": _recipe("cbrt", _LINE, "into the exponent", ulp=4, fma=True, target="avx2"),
    "folded": _recipe("asin", (-1, 1), "folding", ulp=1, fma=True, target="avx2"),
    "two paths": _recipe("log1p", (-1, "inf"), "elsewhere", ulp=4, fma=True, target="avx2"),
    "zeros between floats": _recipe("besselj(0,x)", (2, 6), ulp=4, fma=True, dtype="float64"),
    "float64 pairs": _recipe("expm1", (-40, 40), "in pairs", ulp=1, fma=True, dtype="float64"),
    "float64 zones": _recipe("asin", (-1, 1), "in pairs", ulp=1, fma=True, dtype="float64"),
    "float64 rational": _recipe("exp", (0, 1), m=6, n=6, dtype="float64"),
    "float64 compensated": _recipe(
        "exp", (0, 1), "compensated", ulp=0.7, fma=True, dtype="float64"
    ),
    "float64 exp": _recipe("exp", _LINE, ulp=1, fma=True, dtype="float64"),
    "float64 log": _recipe("log", _POSITIVE, ulp=2, dtype="float64"),
    "float64 sin": _recipe("sin", (-1e5, 1e5), "reduction by pi", ulp=1, fma=True, dtype="float64"),
}
HAND_WRITTEN = {
    "hand_sin": _recipe("sin", ("-pi/4", "pi/4"), dtype="float64"),
    "hand_exp": _recipe("exp", _LINE, dtype="float64"),
    "hand_atan": _recipe("atan", _LINE, dtype="float64"),
    "hand_asinf": _recipe("asin", (-1, 1)),
}


class Specimen(NamedTuple):
    program: Program
    claim: Claim
    """Without limits."""
    reference: Reference


@cache
def specimen(kind: str) -> Specimen:
    program, claim = _read(kind) if kind in HAND_WRITTEN else _built(BUILT[kind])
    reference = Reference(claim.problem.describe(), program.format, overflows=claim.overflows)
    return Specimen(program, claim, reference)


def hand_written(symbol: str) -> tuple[Path, dict[str, Any]]:
    """The file, and the keywords that state its problem."""
    recipe = HAND_WRITTEN[symbol]
    problem = {"symbol": symbol, "function": recipe.function, "interval": recipe.interval}
    return _DATA / f"{symbol}.c", problem | recipe.options


def _read(symbol: str) -> tuple[Program, Claim]:
    path, options = hand_written(symbol)
    subject = read_subject(path, read_claim_options(options | {"error": "relative"}))
    return read_program(subject.text, symbol, path), Claim(subject.problem, subject.valid)


def _built(recipe: Recipe) -> tuple[Program, Claim]:
    design = cfgen.build(recipe.function, recipe.interval, **recipe.options)._design
    words = [design.method, *(f"{op.name} {op.note}" for op in design.program.ops)]
    assert any(recipe.mark in each for each in words), f"{recipe} gives a {design.method}"
    claim = Claim(
        design.problem,
        design.valid,
        specials=design.specials if design.outside == "unchecked" else (),
        outside=design.outside,
        served=served_range(design.problem.interval, design.valid, design.specials),
        overflows=any(math.isinf(y) for _, y in design.specials),
    )
    return design.program, claim
