"""One side stands for the other only if the program and the function are both even or odd."""

import math

import numpy as np
import pytest

from cfgen.program.pairs import Pair
from cfgen.program.primitives import flipped, sign_bit, unless
from cfgen.proof.checker import check
from cfgen.proof.mirror import is_mirrored
from cfgen.proof.normal import normal_form
from tests.closeness import close_to
from tests.proof.test_checker import claim, program_of


def odd(x):
    a = abs(x)
    return flipped(Pair(a * (a * a).mul_add(-0.15625, 1)), sign_bit(x)).hi


def even(x):
    return (abs(x) * abs(x)).mul_add(-0.46875, 1)


def wrong_at_one_negative_argument(x):
    return unless(x.equals(-0.5), 0.0, odd(x))


def wrong_mask(x):
    return flipped(Pair(abs(x)), x.cast() & 1 << 30).hi


def even_on_one_side(x):
    return unless(abs(x).less(0.5), abs(x), odd(x))


def table_by_sign(x):
    unused = ((x.cast() >> 31) * 2).lookup((0.0, 0.0), "float32", "t")
    return unless(abs(x).less(-1.0), unused, odd(x))


@pytest.mark.parametrize(
    ("write", "function", "expected"),
    [
        (odd, "sin(x)", True),
        (even, "cos(x)", True),
        (odd, "1-cos(x)", False),
        (even, "sin(x)", False),
        (odd, "sin(x)+x^2/1000", False),
        (wrong_at_one_negative_argument, "sin(x)", False),
        (wrong_mask, "sin(x)", False),
        (even_on_one_side, "sin(x)", False),
        (table_by_sign, "sin(x)", False),
    ],
)
def test_what_is_mirrored(write, function, expected):
    problem = claim(function, -3.0, 3.0).problem
    assert is_mirrored(normal_form(program_of(write)), problem, 3.0) == expected


@pytest.mark.parametrize(("low", "high"), [(-1.5, 0.5), (-0.5, 1.5)])
def test_the_longer_side_counts(low, high):
    error = check(program_of(odd), claim("sin(x)", low, high)).error
    assert error.value == close_to(math.sin(1.5) - 1.5 * (1 - 0.15625 * 2.25), rel=0.01)
    assert low <= error.peak <= high


def test_a_pole_is_left_out_and_its_results_are_promises():
    program = program_of(lambda x: x.like(1) / x)
    poles = ((0.0, np.inf), (-0.0, -np.inf))
    verdict = check(program, claim("1/x", -1.0, 2.0, "relative", specials=poles))
    assert verdict.ulp.value < 0.52
    assert not verdict.broken
    swapped = ((0.0, -np.inf), (-0.0, np.inf))
    assert len(check(program, claim("1/x", -1.0, 2.0, "relative", specials=swapped)).broken) == 2


@pytest.mark.parametrize("text", ["x+2", "sin(abs(x))/abs(x)", "x*log(abs(x))", "exp(-1/x^2)"])
def test_a_promised_infinity_does_not_excuse_a_finite_value_or_limit(text):
    program = program_of(lambda x: unless(x.equals(0), math.inf, x + 2))
    poles = ((0.0, np.inf), (-0.0, np.inf))
    assert check(program, claim(text, -0.5, 0.5, specials=poles)).error.value == math.inf
