"""The reference is right where a formula cancels, and its own noise is no error of the code."""

import mpmath
import numpy as np
import pytest

import cfgen
from cfgen.formats import FORMATS
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.program.accuracy import Reference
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
