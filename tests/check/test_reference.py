"""The reference is right where a formula cancels, and its own noise is no error of the code."""

import mpmath
import numpy as np
import pytest
from scipy import special

import cfgen
from cfgen.check.reference_waves import Waves
from cfgen.formats import FORMATS
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.program.accuracy import Reference
from tests import compilers
from tests.closeness import close_to


def sample(function, x, y, weight=None):
    problem = pose(function, parse_interval((-1, 50)), None, weight)
    return Reference(problem, FORMATS["float64"], np.array([x])).samples(np.array([y]))[0]


@pytest.mark.parametrize(
    ("function", "x", "true"),
    [
        ("(1-cos(x))/x^2", 5.6e-309, 0.5),
        ("(1-cos(x^4))/x^8", 1e-300, 0.5),
        ("x^5/(1-cos(x^2))", 1e-300, 2e-300),  # the divisor's ball holds 0 for long
        ("(1-cos(x))/x", 0.0, 0.0),  # a limit
        ("(1-cos(x))/x^2", 0.0, 0.5),
        (lambda x: (1 - mpmath.cos(x)) / x**2, 1e-300, 0.5),
    ],
)
def test_the_right_result_has_no_error_and_a_wrong_one_has(function, x, true):
    assert sample(function, x, true).ulp < 1e-9
    assert sample(function, x, true + 3 * np.spacing(true)).ulp >= 2.999


def test_a_weight_that_cancels_is_resolved():
    assert sample("1", 1e-300, 2.0, weight="(1-cos(x^4))/x^8").error == close_to(2)


def test_noise_is_no_error():
    assert sample("tanh(x)", 50.0, 1.0).error <= 1 - mpmath.tanh(50)


def test_a_value_that_cannot_be_resolved_is_refused():
    with pytest.raises(cfgen.InputError, match="cancels"):
        sample("(x^60-sin(x^60))/x^180", 1e-300, 1 / 6)


@pytest.mark.parametrize(
    "problem", ["'(1-cos(x))/x' --interval -1 1 --ulp 4", "tanh --interval 40 50 -m 0"]
)
def test_such_kernels_verify(cli, problem):
    assert cli(f"build {problem} --lang python --verify").status == 0


@pytest.mark.parametrize(
    ("function", "code", "truth", "low"),
    [
        ("sin(3*x)^2/x", "pow(sin(3 * x), 2) / x", lambda x: np.sin(3 * x) ** 2 / x, 2.0**60),
        ("2+besselj(1,x)", "2 + j1(x)", lambda x: 2 + special.jv(1, x), -(2.0**14)),
    ],
)
def test_every_float_among_many_waves_is_judged(function, code, truth, low, tmp_path):
    compilers.tool("gcc")
    (tmp_path / "f.c").write_text(
        f"#include <math.h>\nfloat f(float u) {{ double x = u; return {code}; }}"
    )
    x = low * (1 + np.arange(2**17) / 2**23)
    exact = truth(x)
    ulps = np.abs(exact.astype("float32") - exact) / np.ldexp(1.0, np.frexp(exact)[1] - 24)
    claim = {"function": function, "interval": (x.min(), x.max()), "dtype": "float32", "ulp": 1}
    report = cfgen.verify(tmp_path / "f.c", symbol="f", exhaustive=True, **claim).report
    assert report["measured"]["samples"] == x.size
    assert report["measured"]["ulp"] == close_to(ulps.max(), rel=1e-7)


@pytest.mark.parametrize(
    ("function", "is_followed"),
    [
        *((each, True) for each in ("si(x)", "ci(2*x)", "bessely(1/3,x)", "sinc(x)", "cospi(x)")),
        ("sin(x^2)", False),  # its angle is no line
        ("(x^3+sin(x))-x^3*(1+1/x^9)", False),  # too much cancels
    ],
)
def test_the_formula_serves_only_where_it_is_accurate(function, is_followed):
    waves = Waves(pose(function, parse_interval((2**20, 2**21)), None, None).f)
    first = int(FORMATS["float32"].ordinals([2.0**20])[0])
    assert (waves.turns(first, first + 2**22 - 1, 2.0**-38) is not None) == is_followed
