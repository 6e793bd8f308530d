"""A slice of benchmarks/whole_domain.py, with a case for each step."""

import math
import platform
import shutil
from functools import cache

import numpy as np
import pytest

import cfgen
from cfgen.steps.breaks import Break
from cfgen.steps.complement import Complement
from cfgen.steps.formula import ByFormula
from cfgen.steps.mirror import Mirror
from cfgen.steps.pieces import Pieces
from cfgen.steps.saturate import Saturate
from cfgen.steps.scale import Scale
from cfgen.steps.split import Split
from tests import compilers
from tests.whole_domain import hard_arguments, holds, options

NAN, INF = math.nan, math.inf
SLICE = {  # the flags, a step that the kernel has, and special values
    "asin": ("--ulp 1 --fma", Split, {-0.0: -0.0, 1.5: NAN, -INF: NAN}),
    "acos": ("--ulp 4 --fma", Complement, {1.0: 0.0, -1.0000001: NAN}),
    "log1p": ("--ulp 4", ByFormula, {-1.0: -INF, -2.0: NAN, INF: INF, -0.0: -0.0}),
    "atanh": ("--ulp 4 --fma", ByFormula, {1.0: INF, -1.0: -INF, 2.0: NAN}),
    "acosh": ("--ulp 4 --fma", Split, {1.0: 0.0, 0.5: NAN, INF: INF}),
    "exp(-x^2/2)": ("--ulp 3 --fma", Saturate, {INF: 0.0, -INF: 0.0, 40.0: 0.0}),
    "x/expm1(x)": ("--bits 16", ByFormula, {0.0: 1.0, INF: 0.0, -INF: INF}),
    "softplus": ("--tol 1e-5 --weight max(1,abs(x))", Complement, {INF: INF, -INF: 0.0}),
    "logit": ("--ulp 4 --fma", Mirror, {0.0: -INF, 0.5: 0.0, 1.0: INF, -0.1: NAN}),
    "erfinv": ("--bits 16", ByFormula, {1.0: INF, -0.0: -0.0}),
    "x^2.4": ("--bits 16", Scale, {0.0: 0.0, INF: INF, -1.0: NAN}),
    "1/(1+x^2)": ("--ulp 4 --fma", ByFormula, {INF: 0.0, -INF: 0.0}),
    "cbrt": ("--ulp 1 --fma", Scale, {-0.0: -0.0, -INF: -INF}),
    "max(x,0.01*x)": ("--ulp 1", Break, {2.0: 2.0, -INF: -INF}),
    "1/expm1(x)": ("--ulp 4 --fma", Break, {0.0: INF, -INF: -1.0}),
    "coth": ("--ulp 4 --fma", Saturate, {-0.0: -INF, -INF: -1.0}),
    "log(1-exp(-x))": ("--bits 14", ByFormula, {0.0: -INF, INF: -0.0, -1.0: NAN}),
    "(1-cos(x))/x^2": ("--tol 1e-5 --fma", Saturate, {0.0: 0.5, INF: 0.0}),
    "exp(-abs(x))*(1+abs(x))": ("--ulp 2 --fma", ByFormula, {0.0: 1.0, -INF: 0.0}),
    "log(x)/(x-1)": ("--bits 18", ByFormula, {0.0: INF, 1.0: 1.0, INF: 0.0}),
    "erfc(sqrt(x))": ("--bits 14", ByFormula, {0.0: 1.0, INF: 0.0}),
    "log(normcdf(x))": ("--bits 14", ByFormula, {-INF: -INF, INF: -0.0}),
    "gamma": ("--bits 14", Saturate, {0.0: INF, 40.0: INF, INF: INF}),
}


def built(case, stride=3):
    kernel = cfgen.build(case["function"], **options(case))
    x = hard_arguments(case, *kernel._design.valid, stride=stride)
    assert kernel.report["total_error"]["proved"]
    assert holds(case, kernel.report, x, kernel(x))
    return kernel


@pytest.mark.parametrize("function", SLICE)
def test_a_function_on_its_whole_domain(function):
    flags, step, specials = SLICE[function]
    kernel = built({"function": function, "dtype": "float32", "flags": flags})
    assert any(isinstance(each, step) for each in kernel._design.tree.steps)
    assert list(map(repr, kernel([NAN, *specials]).tolist())) == list(
        map(repr, [NAN, *specials.values()])
    )


@pytest.mark.parametrize(
    ("function", "flags"),
    [
        ("asin(x)", "--ulp 1 --fma"),
        ("atanh(x)", "--ulp 4"),
        pytest.param("expm1(x)", "--ulp 1 --fma", marks=pytest.mark.slow),
    ],
)
def test_float64(function, flags):
    built({"function": function, "dtype": "float64", "flags": flags, "flat": 1e4}, stride=9)


@pytest.mark.parametrize(
    ("function", "flags"), [("besselj(0,x)", "--tol 1e-6 --fma"), ("sin(x)/x", "--ulp 4 --fma")]
)
def test_countless_waves_are_measured_and_say_so(function, flags):
    case = {"function": function, "dtype": "float32", "flags": flags}
    kernel = cfgen.build(function, **options(case))
    total = kernel.report["total_error"]
    assert not total["proved"]
    assert "too many waves" in total["reason"]
    x = hard_arguments(case, *kernel._design.valid, stride=2)
    assert holds(case, kernel.report, x, kernel(x))


@pytest.mark.parametrize("lang", ["c", "python", "fortran"])
@pytest.mark.parametrize("function", [pytest.param("acosh", marks=pytest.mark.slow), "coth"])
def test_the_code_verifies_in_each_language(function, lang, tmp_path):
    path = tmp_path / {"c": "k.c", "python": "k.py", "fortran": "k.f90"}[lang]
    path.write_text(rough(function).source(lang))
    assert cfgen.verify(path).passed
    assert lang != "c" or cfgen.prove(path).passed


@cache
def rough(function):
    return cfgen.build(function, dtype="float32", bits=12)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 assembly")
@pytest.mark.parametrize("cc", ["gcc", *(["clang"] if shutil.which("clang") else [])])
def test_a_square_root_vectorises(cc, tmp_path):
    (tmp_path / "k.c").write_text(rough("acosh").source("c"))
    flags = "-O3", "-march=haswell", "-S"
    assert "sqrtps" in compilers.call(compilers.tool(cc), *flags, "k.c", "-o", "-", cwd=tmp_path)


def test_a_rough_acos_is_a_root_times_a_short_polynomial():
    kernel = built({"function": "acos(x)", "dtype": "float32", "flags": "--tol 6.8e-5"})
    (piece,) = kernel.report["pieces"]
    assert (piece["approximant"]["m"], piece["approximant"]["n"]) == (3, 0)
    assert kernel.report["operations"]["sqrt"] == 1


def test_ulps_across_zeros_that_are_no_floats():
    zeros = [2.404825557695773, 5.520078110286311, 8.653727912911013]
    case = {"function": "besselj(0,x)", "interval": ["0", "10"], "near": zeros}
    kernel = built(case | {"dtype": "float32", "flags": "--ulp 4 --fma"}, stride=1)
    assert isinstance(kernel._design.tree.step, Pieces) or len(kernel.report["pieces"]) == 1


@pytest.mark.parametrize("function", ["x/sqrt(1+x^2)", "exp(-x^2)", "1/(1+x^2)"])
def test_a_bounded_function_stays_within_its_range(function):
    kernel = cfgen.build(function, dtype="float32", bits=10)
    x = np.exp2(np.linspace(-30, 30, 4001))
    assert np.abs(kernel(np.r_[x, -x])).max() <= 1


def test_two_spellings_of_a_function_get_one_kernel():
    first, second = (
        cfgen.build(text, dtype="float32", ulp=4) for text in ("sigmoid", "1/(1+exp(-x))")
    )
    assert first._design.program == second._design.program


@pytest.mark.parametrize(
    ("function", "status", "words"),
    [
        ("1/(x-3)", 2, "near 3"),
        ("sqrt(x^2-1)", 2, "--interval"),
        ("besselj(0,x)", 1, "oscillates without end"),
    ],
)
def test_a_refusal_names_its_cause(cli, function, status, words):
    result = cli(f"build '{function}' --dtype float32 --ulp 4 --fma")
    assert (result.status, words in result.err) == (status, True), result.err


def test_the_head_before_a_tail_is_not_given_a_tail_of_its_own():
    """The search offers each join for the whole, so a second tail would only repeat its work."""
    case = {"function": "expm1(-x^2)", "dtype": "float32", "flags": "--ulp 2 --fma"}
    design = built(case)._design
    assert max(each.description.count("1 plus a") for each in design.considered) == 1
