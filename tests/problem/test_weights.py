"""Weights that are infinite at a point, and zeros of the weight at a kink."""

from pathlib import Path

import mpmath as mp
import pytest

import cfgen
from tests import oracle
from tests.closeness import close_to


def measured(r, multiplier):
    """The largest |f - r| times the multiplier, which is 1/W, by mpmath."""
    report = r.report
    plain = oracle.error_curve(report | {"problem": report["problem"] | {"error": "absolute"}})
    times = oracle.function(multiplier)
    marks = [x for x, _ in report["extrema"]]
    return oracle.sup_norm(lambda x: plain(x) * times(x), report["problem"]["interval"], marks, 20)


@pytest.mark.parametrize(
    ("weight", "multiplier", "interval"),
    [
        ("1/x", "x", (0, 1)),
        ("1/x", "x", (-1, 1)),
        ("-1/x^2", "x^2", (-1, 2)),
        ("1/(x-1/3)", "x-1/3", (0, 1)),
        ("1/sqrt(1-x^2)", "sqrt(1-x^2)", (-1, 1)),
        ("x^-0.25", "x^0.25", (0, 1)),
        ("gamma(x)", "rgamma(x)", (0, 1)),
    ],
)
def test_an_infinite_weight(weight, multiplier, interval):
    r = cfgen.fit("exp", interval, m=3, n=1, weight=weight)
    assert (r.converged, r.alternations, r.report["problem"]["weight"] is None) == (True, 6, False)
    assert measured(r, multiplier) == close_to(r.error, rel=1e-6)


def test_a_closed_form():
    """x*(x^3 - p) is a monic quartic that is 0 at 0: T_4, with its first root moved there."""
    r = cfgen.fit("x^3", (0, 1), m=2, weight="1/x")
    length = 2 / (1 + mp.cospi(mp.mpf(1) / 8))
    assert r.error == close_to(float(2 * (length / 4) ** 4), rel=1e-6)


@pytest.mark.parametrize("weight", ["1+x", "1+1/x"])
def test_on_a_half_line(weight):
    r = cfgen.fit("exp(-x)", (0, "inf"), m=3, n=3, weight=weight)
    points = [mp.mpf(min(x, 1e30)) for x, _ in r.extrema]
    errors = [abs(mp.exp(-x) - r(x)) / oracle.function(weight)(x) for x in points]
    assert errors == close_to([r.error] * 8, rel=1e-5)


@pytest.mark.parametrize(
    ("weight", "says"), [("sign(x)+2", "jump"), ("sqrt(x)", "not real"), ("(x-0.5)/x", "sign")]
)
def test_other_faults_of_a_weight_are_still_refused(weight, says):
    with pytest.raises(cfgen.InputError, match=says):
        cfgen.fit("exp", (-1, 1), m=2, weight=weight)


def test_a_kernel_under_an_infinite_weight(cli):
    kernel = cfgen.build("exp", (-1, 1), tol=1e-8, weight="1/x")
    Path("k.c").write_text(kernel.source())
    assert cli("prove k.c").status == 0
    bound = kernel.report["total_error"]
    worst = max(abs((mp.exp(x) - kernel(x)) * x) for x in (k / 200 for k in range(-200, 201)))
    assert bound["proved"]
    assert worst <= bound["value"] <= 1e-8


@pytest.mark.parametrize("options", [{"tol": 1e-6}, {"m": 3, "n": 3}])
def test_a_kernel_on_a_half_line_refuses_an_infinite_weight(options):
    with pytest.raises(cfgen.InputError, match="only on a finite interval"):
        cfgen.build("exp(-x)", (0, "inf"), weight="1+1/x", **options)


@pytest.mark.parametrize(
    ("kinked", "smooth", "interval", "options"),
    [
        ("abs(x)^3*exp(x)", "-x^3*exp(x)", (-1, 0), {}),
        ("abs(x-sin(x))", "x-sin(x)", (0, 1), {}),
        ("abs(log(x))", "log(x)", (1, 2), {}),
        ("max(x,0)*exp(x)", "x*exp(x)", (0, 1), {}),
        ("sqrt(x^2)*exp(x)", "x*exp(x)", (0, 1), {}),
        ("sign(x)*x^2*exp(x)", "x^2*exp(x)", (0, 1), {}),
        ("abs(x)^2*exp(x)", "x^2*exp(x)", (-1, 1), {}),
        ("abs(x)*(1+abs(x-0.4))", "x*(1+abs(x-0.4))", (0, 1), {}),
        ("abs(sin(x))", "sin(x)", (0, 1), {"parity": "odd"}),
    ],
)
def test_a_kink_that_the_interval_settles(kinked, smooth, interval, options):
    r, peer = (cfgen.fit(f, interval, m=5, error="relative", **options) for f in (kinked, smooth))
    assert r.error == close_to(peer.error, rel=1e-6)
    assert r.notes == peer.notes


def test_a_zero_at_an_inner_kink_is_refused():
    with pytest.raises(cfgen.InputError, match="is zero at 0"):
        cfgen.fit("abs(x)^3", (-1, 1), m=5, error="relative")
