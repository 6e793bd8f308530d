"""Rational functions of high type, whose zeros crowd at a singular or a steep place."""

import mpmath as mp
import pytest

import cfgen
from tests import oracle
from tests.closeness import close_to


def assert_best(r, digits=150):
    """By de la Vallée Poussin's theorem, in mpmath, at the extrema that the report names."""
    report = r.report
    with mp.workdps(digits):
        curve = oracle.error_curve(report)
        errors = [float(curve(mp.mpf(x.replace("inf", "1e90")))) for x, _ in report["extrema"]]
    signs = [(-1) ** k * (1 if errors[0] > 0 else -1) for k in range(len(errors))]
    assert errors == close_to([sign * r.error for sign in signs], rel=1e-5)
    assert len(errors) >= report["requested"]["m"] + report["requested"]["n"] + 2
    assert (r.converged, [note for note in r.notes if "measured" in note]) == (True, [])


def test_the_exponential_on_the_half_line_falls_at_halphens_rate():
    r = cfgen.fit("exp(-x)", (0, "inf"), m=48, n=48)
    assert r.error == close_to(2 * 9.28902549**-48.5, rel=2e-3)
    assert_best(r)


def test_a_cusp_and_the_same_in_its_square():
    r = cfgen.fit("abs(x)^0.7", (-1, 1), m=40, n=40)
    assert r.error == close_to(2.970291e-07, rel=1e-6)
    assert cfgen.fit("x^0.35", (0, 1), m=20, n=20).error == close_to(r.error, rel=1e-6)
    assert_best(r)


@pytest.mark.parametrize(
    ("function", "interval", "m", "n", "error"),
    [
        ("1/(1+exp(x))", (-100, 10000), 12, 12, "absolute"),
        ("1/(1+exp(1000*(x-1)))", (-10, 10), 21, 22, "absolute"),
        ("sqrt(abs(x))", (-1, 2), 12, 12, "absolute"),
        ("x^0.1", (0, 1), 16, 16, "absolute"),
        ("1/sqrt(x)", ("1e-8", 1), 15, 20, "relative"),
        ("log(x)", ("1e-10", 1), 24, 16, "absolute"),
    ],
)
def test_crowded_zeros_level_in_few_steps(function, interval, m, n, error):
    r = cfgen.fit(function, interval, m=m, n=n, error=error)
    assert_best(r)
    assert r.iterations < 30


def test_nothing_beats_zero_for_many_waves():
    r = cfgen.fit("sin(20*x)", (0, 3), m=12, n=12)
    assert (r.numerator, r.converged, r.error) == (["0"], True, close_to(1))
