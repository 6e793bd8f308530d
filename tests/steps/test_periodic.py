"""Periodic functions on the whole line, against mpmath at the arguments that are hardest."""

import math
import random
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

import cfgen
from cfgen.formats import FLOAT64, Type
from cfgen.problem.problem import pose
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run, trace
from cfgen.program.ops import Code, Program
from cfgen.proof import remainders
from cfgen.proof.checker import Claim, check
from cfgen.steps.far_split import far_split
from tests import compilers
from tests.closeness import close_to


@cache
def design(function, dtype, ulp):
    return cfgen.build(function, dtype=dtype, ulp=ulp, fma=True)._design


def beside_a_multiple(exponent, digits):
    """A float of about this exponent that is very close to a multiple of pi/2."""
    with mp.workprec(1400):
        ratio = mp.frac(mp.ldexp(2, exponent + 1 - digits) / mp.pi)
        exact = Fraction(int(mp.ldexp(ratio, 300)), 2**300)
    return math.ldexp(exact.limit_denominator(2**digits - 1).denominator, exponent + 1 - digits)


def hard_arguments(function, dtype):
    rng, info = np.random.default_rng(3), np.finfo(dtype)
    exponents = np.r_[np.arange(-2, 60), rng.integers(info.minexp - 20, info.maxexp, 200)]
    found = [*np.ldexp(rng.uniform(1, 1.99, len(exponents)), exponents), info.max, 2**16, 2**20]
    if function.endswith("pi"):
        found += [2.0**k + step for k in range(info.nmant + 3) for step in (-1, -0.5, 0, 0.5, 1)]
    else:
        found += [beside_a_multiple(e, info.nmant + 1) for e in range(info.maxexp)]
    x = np.array(found, dtype=dtype)
    x = np.r_[x, np.nextafter(x[::3], 0)]
    return x * rng.choice([-1, 1], len(x)).astype(dtype)


@pytest.mark.parametrize(
    ("function", "dtype", "ulp"),
    [
        ("sin", "float64", 4),
        ("cos", "float64", 1),
        ("cos", "float32", 4),
        ("tan", "float32", 1),
        ("sinpi", "float32", 1),
        ("cospi", "float64", 4),
    ],
)
def test_the_bound_holds_at_hard_arguments(function, dtype, ulp):
    built, info = design(function, dtype, ulp), np.finfo(dtype)
    assert built.figures.total_error.proved
    x = hard_arguments(function, dtype)
    results = run(built.program, x)
    with mp.workprec(1300):
        for argument, y in zip(x.tolist(), results.tolist(), strict=True):
            exact = getattr(mp, function)(argument)
            exponent = max(mp.frexp(exact)[1] - 1, info.minexp) if exact else info.minexp
            spacing = mp.ldexp(1, exponent - info.nmant)
            assert abs(y - exact) / spacing <= built.figures.ulp_error.value <= ulp, argument
    assert np.isnan(run(built.program, [math.inf, -math.inf, math.nan])).all()


def test_the_signs_of_the_zeros():
    whole = np.array([0, 1, 2, 3, 2**23 + 1, 2**24, 1e30])
    sines = run(design("sinpi", "float32", 1).program, np.r_[whole, -whole])
    assert list(map(repr, sines.tolist())) == ["0.0"] * 7 + ["-0.0"] * 7
    cosines = run(design("cospi", "float64", 4).program, [0.5, -0.5, 1.5, -1.5, 2**51 + 0.5])
    assert list(map(repr, cosines.tolist())) == ["0.0"] * 5


@pytest.mark.parametrize(
    ("function", "dtype", "peak"), [("sin", "float64", math.pi / 2), ("cospi", "float64", 1)]
)
def test_no_result_passes_one(function, dtype, peak):
    x = peak + np.linspace(-1e-7, 1e-7, 20001)
    assert np.abs(run(design(function, dtype, 4).program, np.r_[x, -x])).max() <= 1


@pytest.mark.parametrize(
    "multiples", [remainders.OF_SINE, remainders.OF_COSINE, remainders.OF_TANGENT]
)
def test_the_table_gives_the_remainder_as_derived(multiples):
    builder, rng = Builder(Type.FLOAT64, fused=True), random.Random(1)
    z, r = far_split(builder.x, (2.0**20, FLOAT64.largest), multiples, FLOAT64)
    x = [beside_a_multiple(e, 53) for e in range(30, 1024)]
    x += [math.ldexp(rng.uniform(1, 2), e) for e in range(20, 1024)]
    values = trace(Program(tuple(builder.ops)), x)
    counts = values[z.index] - 1.5 * 2**52
    assert np.abs(counts).max() <= remainders.MOST_COUNT
    with mp.workprec(1400):
        unit = multiples.quarters * mp.pi / 2
        for a, n, hi, lo in zip(x, counts, values[r.hi.index], values[r.lo.index], strict=True):
            t = a - (n + multiples.is_offset / 2) * unit
            t -= 2 * unit * mp.nint(t / (2 * unit))
            assert remainders.gap(math.frexp(a)[1] - 1, FLOAT64) <= abs(t) <= unit / 2 * (1 + 1e-14)
            assert abs(mp.mpf(hi) + lo - t) <= remainders.ERROR * abs(t)
            assert hi + lo == hi


def far_bound(built, ops, problem=None):
    """In ulps, for the huge arguments alone."""
    claim = Claim(problem or built.problem, (-(2.0**127), -(2.0**17)), ulp=4)
    return check(Program(tuple(ops)), claim, gives_up=True).ulp.value


@pytest.mark.parametrize(("function", "ulp"), [("cos", 4), ("sinpi", 1)])
def test_a_wrong_reduction_is_not_proved(function, ulp):
    built = design(function, "float32", ulp)
    ops = built.program.ops
    assert far_bound(built, ops) <= ulp
    other = {"cos": "sin", "sinpi": "cospi"}[function]
    assert far_bound(built, ops, pose(other, built.problem.interval, "relative", None)) > 4
    mutants = {}
    for k, op in enumerate(ops):
        if op.code == Code.LOOKUP:
            mutants[k] = op._replace(value=(*op.value[:50], op.value[50] / 2, *op.value[51:]))
        elif op.name in ("all_even", "grid0", "unit"):
            mutants[k] = op._replace(value=op.value / 2)
        elif op.code == Code.SHL:
            mutants[k] = op._replace(code=Code.SHR)
    assert len(mutants) > 1
    for k, mutant in mutants.items():
        assert far_bound(built, [*ops[:k], mutant, *ops[k + 1 :]]) > 4, mutant.name


def test_a_clamp_before_the_table():
    built = cfgen.build("sin", (-1e9, 1e9), dtype="float32", ulp=4, fma=True, outside="clamp")
    assert run(built._design.program, [-1e20]) == close_to(math.sin(-1e9), rel=1e-6)


@pytest.mark.parametrize(("file", "compiler"), [("k.c", "gcc"), ("k.f90", "gfortran")])
def test_the_emitted_slow_path(cli, file, compiler):
    compilers.tool(compiler)
    assert cli(f"build cos --dtype float32 --ulp 4 --fma -o {file} --verify").status == 0
    assert "_is_rare(x)" in Path(file).read_text()
    if file == "k.c":
        assert cli("prove k.c").status == 0


def test_a_slow_path_within_a_formula_assigns_no_variable_to_itself():
    source = cfgen.build("2*sin(x)", dtype="float32", ulp=2, fma=True).source()
    assert "_is_rare(x)" in source
    assert not re.search(r"\b(\w+) = \1;", source)
