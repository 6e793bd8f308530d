"""`fit --tol` and `fit --bits`, against solving every lower type and against known errors."""

import json
import math

import mpmath as mp
import pytest

import cfgen
from tests import oracle
from tests.closeness import close_to


def error_of(function, interval, **options):
    try:
        return cfgen.fit(function, interval, **options).error
    except cfgen.NotMetError as error:
        return error.best.error if error.best else math.inf
    except cfgen.InputError:
        return math.inf


@pytest.mark.parametrize(
    ("function", "interval", "tol", "options"),
    [
        ("exp", (0, 1), 1e-9, {}),
        ("sin", (0, 3), 1e-4, {}),
        ("sqrt", (0, 1), 1e-3, {}),
        ("exp(-x^2)", (-2, 2), 1e-4, {}),
        ("log", (0.5, 2), 1e-6, {"error": "relative"}),
        ("erf", (0, 2), 1e-5, {"weight": "1+x"}),
        ("sin", (0, 1), 1e-11, {"parity": "odd", "error": "relative"}),
        ("exp", (0, 1), 1e-6, {"fix": {0: 1}, "exact_at": 1}),
    ],
    ids=str,
)
def test_no_smaller_sum_of_degrees_meets_it(function, interval, tol, options):
    r = cfgen.fit(function, interval, tol=tol, **options)
    report, size = r.report, r.m + r.n - 1
    landmarks = [x for x, _ in report["extrema"]]
    assert oracle.sup_norm(oracle.error_curve(report), interval, landmarks, samples=20) <= tol
    assert r.notes == []
    lower = [error_of(function, interval, m=size - n, n=n, **options) for n in range(size + 1)]
    assert min(lower) > tol


@pytest.mark.parametrize(("given", "free"), [({"n": 0}, "m"), ({"n": 2}, "m"), ({"m": 1}, "n")])
def test_a_given_degree_stays(given, free):
    r = cfgen.fit("gamma", (2, 3), bits=25, **given)
    assert r.report["problem"]["error"] == "relative"
    assert {"m": r.m, "n": r.n}.items() >= given.items()
    lower = given | {free: getattr(r, free) - 1}
    assert r.error <= 2.0**-25 < error_of("gamma", (2, 3), error="relative", **lower)


@pytest.mark.parametrize(("m", "share"), [(5, 0.999), (5, 1.001), (40, 0.999)])
def test_a_polynomial_with_a_known_error(m, share):
    """By Chebyshev, degree m leaves 1/(x - a) an error of (a - sqrt(a^2 - 1))^m/(a^2 - 1)."""
    a = mp.mpf("1.002")
    error = float((a - mp.sqrt(a * a - 1)) ** m / (a * a - 1))
    assert cfgen.fit("1/(x-1.002)", (-1, 1), tol=error * share, n=0).m == m + (share < 1)


def test_a_high_degree():
    """By Bernstein, an even degree m leaves |x| an error of 0.2801695/m, less O(1/m^3)."""
    assert cfgen.fit("abs", (-1, 1), tol=0.2801695 / 301, n=0).m == 302


def test_zero_may_serve_an_odd_function():
    assert [cfgen.fit("sin", (-1, 1), tol=tol).m for tol in (0.85, 0.84)] == [0, 1]


def test_a_degree_that_allows_no_denominator():
    r = cfgen.fit("abs", (-1, 1), m=210, tol=0.01)
    assert (r.m, r.n) == (210, 0)


def test_a_half_line():
    """Carpenter, Ruttan and Varga give 1.83e-14 for type 14 and 1.70e-13 for type 13."""
    r = cfgen.fit("exp(-x)", (0, "inf"), tol=2e-14)
    assert (r.m, r.n, r.error) == (14, 14, close_to(1.83e-14, rel=1e-2))


@pytest.mark.parametrize(("function", "m", "n"), [("x^7", 7, 0), ("1/(1+x^4)", 0, 4), ("3", 0, 0)])
def test_a_rational_function_gets_its_own_type(function, m, n):
    r = cfgen.fit(function, (0, 2), tol=1e-20)
    assert (r.m, r.n) == (m, n)


def test_a_peak_that_sampling_misses_counts():
    r = cfgen.fit("exp(x) + exp(-1e10*(x-0.3137)^2)/100", (0, 1), tol=0.007, n=0)
    assert 0.00499 < r.error <= 0.007


def test_a_sigmoid_is_half_as_far_off_as_its_tanh():
    r = cfgen.fit("1/(1+exp(40*x))", (-1, 1), m=10, n=9)
    odd = cfgen.fit("tanh(20*x)", (-1, 1), m=9, n=8)
    assert (r.m, r.n, r.converged) == (9, 8, True)
    assert r.error == close_to(odd.error / 2, rel=1e-6)
    found = oracle.sup_norm(oracle.error_curve(r.report), (-1, 1), [x for x, _ in r.extrema], 20)
    assert found == close_to(r.error, rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        ("abs --interval -1 1 -n 0 --tol 1e-9", 1, "no type up to (2048, 0)"),
        ("sqrt --interval 0 1 -m 3 --tol 1e-30", 1, "no type up to (3, 60)"),
        ("exp --interval 0 1 -m 2 -n 2 --tol 1e-9", 1, "4.47275e-06"),
        ("exp --interval -1 1 --parity odd --tol 1e-9", 2, "not odd"),
        ("'exp(-x)' --interval 0 inf --parity odd --tol 1e-3", 2, "half-infinite"),
        ("'exp(-x)' --interval 0 inf -m 70 --tol 1e-3", 2, "limit of 60"),
        ("1/x --interval -1 1 --tol 1e-9", 2, "pole"),
        ("exp --disk 0 1 --tol 1e-9", 2, "--tol does not apply"),
        ("exp --interval 0 1 --bits 5000", 2, "limit"),
        ("exp --interval 0 1 --bits 9 --tol 1", 2, "either"),
    ],
)
def test_refusals(cli, arguments, status, says):
    ran = cli(f"fit {arguments}")
    assert ran.status == status
    assert says in ran.err


def test_a_function_in_doubles_has_a_floor():
    assert cfgen.fit(math.exp, (0, 1), tol=1e-10).error <= 1e-10
    with pytest.raises(cfgen.NotMetError, match="double precision"):
        cfgen.fit(math.exp, (0, 1), tol=1e-17)


def test_the_interval_may_be_left_out(cli):
    report = json.loads(cli("fit asin --tol 0.01 --json").out)
    assert report["problem"]["interval"] == ["-1", "1"]
    assert report["error"] <= 0.01
