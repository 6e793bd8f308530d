"""Requests from public projects, typed as their authors would type them."""

import json
import shlex

import mpmath as mp
import numpy as np
import pytest

import cfgen
from tests import compilers, oracle
from tests.closeness import close_to

REQUESTS = oracle.cases("requests")
QUICK_FITS = [each for each in REQUESTS if each["args"].startswith("fit") and "slow" not in each]


@pytest.mark.parametrize("case", QUICK_FITS, ids=lambda case: case["about"])
def test_a_fit_is_best_and_has_its_error(cli, case):
    status, out, _ = cli(f"{case['args']} --json")
    report = json.loads(out)
    assert (status, report["converged"]) == (0, True)
    if "error" in case:
        assert report["error"] == close_to(case["error"], rel=case.get("within", 1e-6))
    words = shlex.split(case["args"])
    if "--tol" in words:
        assert report["error"] <= float(words[words.index("--tol") + 1])
        assert report["m"] + report["n"] <= case["most"]
    curve = oracle.error_curve(report)
    points = [mp.mpf(x) for x, _ in report["extrema"]] or [mp.mpf(k) / 7 for k in range(1, 8)]
    assert max(abs(curve(x)) for x in points) == pytest.approx(report["error"], rel=1e-6, abs=1e-99)


def test_fortran_kinds_and_tau_mean_what_they_say(cli):
    typed = json.loads(cli("fit 'exp(2.5_wp-1.0_8/T)' --interval 1 τ -m 5 --json").out)
    assert typed == cfgen.fit("exp(2.5-1/x)", (1, "2*pi"), m=5).report


def compiled(kernel, function, interval, dtype, folder):
    """The result at 0 or at the left end, and the largest error and ulps against mpmath."""
    low, high = interval
    x = np.random.default_rng(16).uniform(low, high, 600)
    x = np.array([0 if low <= 0 <= high else low, low, high, *x], dtype=dtype)
    y, _ = compilers.outputs(kernel, "c", x, folder)
    return y[0], *oracle.worst_errors(function, x, y, dtype)


def test_an_exact_value_with_pieces(tmp_path):
    kernel = cfgen.build("besselj(0,x)", (0, 25), m=13, tol=1e-10, exact_at=0)
    at_zero, error, _ = compiled(kernel, "besselj(0,x)", (0, 25), "float64", tmp_path)
    bound = kernel.report["total_error"]
    assert (at_zero, bound["proved"]) == (1, True)
    assert 1 < len(kernel.report["pieces"]) <= 7
    assert error <= bound["value"] <= 1e-10


@pytest.mark.parametrize(
    ("function", "interval", "options", "at_zero"),
    [
        ("exp(x)", (-700, 5), {"exact_at": 0}, 1),
        ("tanh(x)", (0, 3), {}, 0),
        ("tanh(x)", (-2, 0), {}, 0),
    ],
)
def test_two_ulps_on_a_part_of_the_line(tmp_path, function, interval, options, at_zero):
    kernel = cfgen.build(function, interval, ulp=2, **options)
    value, _, ulps = compiled(kernel, function, interval, "float64", tmp_path)
    bound = kernel.report["ulp_error"]
    assert (value, bound["proved"]) == (at_zero, True)
    assert ulps <= bound["value"] <= 2


def test_a_denominator_that_rounding_nearly_cancels_gets_a_bound(tmp_path):
    kernel = cfgen.build("log", (1, 50), m=7, n=7, dtype="float32", scheme="clenshaw")
    _, error, _ = compiled(kernel, "log(x)", (1, 50), "float32", tmp_path)
    bound = kernel.report["total_error"]
    assert bound["proved"]
    assert error <= bound["value"]
