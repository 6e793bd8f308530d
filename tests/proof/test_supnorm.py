import math

import mpmath as mp
import numpy as np
import pytest
from flint import arb, arb_poly

import cfgen
from cfgen.balls import precision
from cfgen.proof import bernstein
from tests import oracle
from tests.closeness import close_to

CASES = [case for group in oracle.cases("best_errors").values() for case in group]
SPIKE = "exp(x) + 1e-3*exp(-((x-0.3141)/1e-7)**2)"


def true_coefficient_error(report):
    piece = report["pieces"][0]
    landmarks = [x for x, _ in piece["approximant"]["extrema"]]
    curve = oracle.piece_error_curve(report["problem"], piece)
    return float(oracle.sup_norm(curve, piece["interval"], landmarks, samples=60))


@pytest.mark.parametrize("case", CASES, ids=oracle.case_id)
def test_every_case_is_proved_and_tight(case):
    options = {key: case[key] for key in ("m", "n", "error")}
    report = cfgen.build(case["function"], case["interval"], **options).report
    ideal, total = report["coefficient_error"], report["total_error"]
    assert ideal["proved"]
    assert total["proved"]
    assert report["measured"]["error"] <= total["value"]
    if "inf" not in case["interval"] and case["m"] < 50:
        truth = true_coefficient_error(report)
        assert truth <= ideal["value"] + 1e-100 * (not case["best_error"])
        assert ideal["value"] <= truth * 1.001 + 1e-30 * (not case["best_error"])
    if case["m"] == 63:
        assert total["value"] <= 1.01 * case["best_error"]


@pytest.mark.parametrize(
    ("function", "interval", "options"),
    [
        ("sqrt(x-0.1)", (0.1, 1), {"m": 3, "n": 3}),
        ("asin(x)", (-1, 1), {"m": 5, "n": 4}),
        ("x*log(x)", (0, 1), {"m": 5}),
        ("(x-sin(x))/x^3", (-1, 2), {"m": 9, "error": "relative"}),
        ("sin(x-0.1)/(x-0.1)", (0, 1), {"m": 12}),
        ("log(x)", (0.5, 2), {"m": 5, "n": 5, "error": "relative"}),
        ("lgamma(x)", (0.5, 3), {"m": 8, "n": 4, "error": "relative"}),
        ("exp(x)", (0, 1), {"m": 5, "weight": "1+x^2", "dtype": "float32"}),
        ("besselj(0,x)", (0, 8), {"m": 12}),
    ],
)
def test_singular_ends_zeros_and_weights(function, interval, options):
    report = cfgen.build(function, interval, **options).report
    if function == "x*log(x)":  # mpmath has no value at 0
        report["pieces"][0]["interval"][0] = "1e-90"
    truth = true_coefficient_error(report)
    assert report["total_error"]["proved"]
    assert truth <= report["coefficient_error"]["value"] <= truth * 1.001


@pytest.mark.parametrize("method", ["best", "cf", "franke"])
def test_a_spike_is_never_hidden(method):
    try:
        assert (
            cfgen.build(SPIKE, (0, 1), m=8, method=method).report["total_error"]["value"] > 4.9e-4
        )
    except cfgen.NotMetError as error:
        assert method == "franke"
        assert error.best is None or error.best.error > 4.9e-4


def test_a_spike_is_fed_back_to_the_solver():
    r = cfgen.fit(SPIKE, (0, 1), m=8)
    assert r.converged
    assert r.error == close_to(5e-4, rel=1e-3)


def test_a_python_function_is_measured_and_says_why():
    kernel = cfgen.build(math.exp, (0, 1), m=5)
    total = kernel.report["total_error"]
    assert not total["proved"]
    assert "Python function" in total["reason"]
    assert "(proved)" not in kernel.source()
    assert kernel.report["measured"]["error"] <= total["value"] < 1.2e-6


def test_the_work_limit_gives_a_measured_figure(monkeypatch):
    monkeypatch.setattr("cfgen.proof.supnorm.MAX_CELLS", 3)
    report = cfgen.build("sqrt", (0, 1), m=4).report
    assert not report["coefficient_error"]["proved"]
    assert "work limit" in report["coefficient_error"]["reason"]
    # The checker bounds the code without the sup norm, and has a limit of its own.
    assert report["total_error"]["proved"]
    assert report["measured"]["error"] <= report["total_error"]["value"]


def test_bernstein_coefficients_represent_the_polynomial():
    powers = np.random.default_rng(3).standard_normal(bernstein.DEGREE + 1).tolist()
    with precision(128):
        found = bernstein.enclosure(arb_poly(powers), arb(1))
    degree, u = bernstein.DEGREE, mp.mpf(0.3)
    left, right = bernstein.halved(found.coefficients[None])
    for row, s in ((found.coefficients, 2 * u - 1), (left, u - 1), (right, u)):
        value = sum(
            b * math.comb(degree, i) * u**i * (1 - u) ** (degree - i)
            for i, b in enumerate(row.tolist())
        )
        assert abs(value - mp.polyval(powers[::-1], s)) <= found.slack < 1e-10


def test_a_narrow_spike_on_a_line_is_not_reported_as_no_error():
    try:
        found = cfgen.fit("x + exp(-1e10*(x-0.3137)^2)/100", (0, 1), m=1)
    except cfgen.NotMetError as error:
        found = error.best
    assert 0.005 * (1 - 1e-6) <= found.error <= 0.0101
