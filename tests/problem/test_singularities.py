from fractions import Fraction

import pytest

from cfgen import InputError
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose


def posed(text, interval, error=None, weight=None):
    return pose(text, parse_interval(interval), error, weight)


@pytest.mark.parametrize(
    ("text", "interval", "rough", "removable"),
    [
        ("exp", "0 1", [], []),
        ("sqrt(abs(x-0.1))", "-1 1", ["1/10"], []),
        ("sqrt(1-x^2)", "-1 1", [-1, 1], []),
        ("x*log(x)", "0 1", [0], []),
        ("max(x^2,1/9)", "-1 1", ["-1/3", "1/3"], []),
        ("(x-sin(x))/x^3", "-1 2", [], [0]),
        ("sin(x-0.1)/(x-0.1)", "0 1", [], ["1/10"]),
        ("sin(pi*x)/(x-1)", "0.5 2", [], [1]),
        ("erf(sqrt(x))/sqrt(x)", "0 1", [], [0]),
        ("acos(x)/sqrt(1-x)", "0 1", [], [1]),
        ("(exp(sqrt(x))-1)/sqrt(x)", "0 1", [0], []),
        ("coth(x)-1/x", "-1 1", [], [0]),
        ("x*cot(x)", "-1 1", [], [0]),
        ("erfinv(2*x-1)", "1e-300 0.5", [], []),
        ("atanh(3*x-1)", "1e-300 0.5", [], []),
        ("1/(x^2+1e-100)", "-1 2", [], []),
    ],
)
def test_points_are_found_exactly(text, interval, rough, removable):
    found = posed(text, interval).singularities
    assert found == (tuple(map(Fraction, rough)), tuple(map(Fraction, removable)))


@pytest.mark.parametrize(
    ("text", "interval", "message"),
    [
        ("tan", "0 pi/2", "unbounded at 1.5708"),
        ("1/(1-cos(x))", "-1 2", "pole near 0"),
        ("gamma", "-1.5 -0.5", "pole near -1"),
        ("log(abs(x-1/3))", "0 1", "pole near 0.333333"),
        ("1/(sqrt(x)-1e-20)", "0 1", "pole near 1e-40"),
        ("sin(1/x)", "0 1", "no limit at 0"),
        ("sign", "0 1", "jump at 0"),
        ("atan(1/x)", "-1 1", "jump at 0"),
        ("x^(1/3)", "-1 1", "not real.*between -1 and 0.*cbrt"),
        ("sqrt(x^2-1e-12)", "-1 1", "between -1e-06 and 1e-06"),
        ("log(1+x)", "-2 1", r"log\(1\+x\) is not real"),
        ("cos(sqrt(x))", "-1 1", "not real"),
        ("coth(x)-2/x", "-1 1", "pole near 0"),
        ("1/(x-x)", "0 1", "not finite"),
    ],
)
def test_a_discontinuous_function_is_refused(text, interval, message):
    with pytest.raises(InputError, match=message):
        _ = posed(text, interval).singularities


@pytest.mark.parametrize(
    ("text", "interval", "zeros"),
    [
        ("log", "0.5 2", [(1, 1)]),
        ("1-cos(x)", "-1 1", [(0, 2)]),
        ("lgamma", "0.5 3", [(1, 1), (2, 1)]),
        ("erfc", "0 30", []),
        ("(tan(sqrt(x))-sqrt(x))/(x*sqrt(x))", "0 0.6", []),
        ("(exp(sqrt(x))-1-sqrt(x))/x", "0 1", []),
        ("sqrt(x)-0.25", "0 1", [(0.0625, 1)]),
        ("sqrt(x)*sin(sqrt(x))", "0 1", [(0, 1)]),
        ("(x-sin(x))/x^3", "-1 2", []),
    ],
)
def test_zeros_of_the_relative_error(text, interval, zeros):
    assert [(zero.point, zero.order) for zero in posed(text, interval, "relative").zeros] == zeros


@pytest.mark.parametrize(
    ("text", "interval", "place"),
    [("sin", "0 4", "3.14159"), ("cos", "0 pi/2", "1.5708"), ("sqrt", "0 1", "0")],
)
def test_an_impossible_zero_is_named(text, interval, place):
    with pytest.raises(InputError, match=f"zero at {place},.*--error absolute"):
        _ = posed(text, interval, "relative").zeros
