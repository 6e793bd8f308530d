import itertools
import math

import mpmath as mp
import numpy as np
import pytest

import cfgen
from tests import oracle
from tests.closeness import close_to

CASES = oracle.cases("best_errors")


def fitted(case, **options):
    return cfgen.fit(
        case["function"], case["interval"], m=case["m"], n=case["n"], error=case["error"], **options
    )


def true_error(report):
    landmarks = [x for x, _ in report["extrema"]]
    return oracle.sup_norm(oracle.error_curve(report), report["problem"]["interval"], landmarks)


@pytest.mark.parametrize("case", CASES["smooth"], ids=oracle.case_id)
def test_smooth_cases(case):
    r = fitted(case)
    assert r.converged
    assert r.error == close_to(case["best_error"], rel=1e-5)
    assert r.error * (1 - 1e-6) <= r.lower_bound <= r.error
    assert r.alternations >= case["m"] + case["n"] + 2
    assert mp.almosteq(true_error(r.report), r.error, 1e-7, 0)


def test_weight_divides_the_error():
    # x^2 against a constant c, divided by x, on [1, 4]: c - 1 = 4 - c/4, so c = 4.
    r = cfgen.fit("x^2", (1, 4), m=0, weight="x")
    assert (r.error, r(2.0)) == close_to((3, 4))


def test_extrema_are_on_the_curve_and_alternate():
    report = cfgen.fit("sin(x)/x", (-1, 2), m=3, n=2).report
    curve = oracle.error_curve(report)
    errors = [error for _, error in report["extrema"]]
    assert [float(curve(mp.mpf(x))) for x, _ in report["extrema"]] == close_to(errors, rel=1e-8)
    assert all(a * b < 0 for a, b in itertools.pairwise(errors))


@pytest.mark.parametrize("case", CASES["hard"], ids=oracle.case_id)
def test_hard_cases(case):
    r = fitted(case)
    assert r.converged
    assert r.error == pytest.approx(case["best_error"], rel=1e-4, abs=1e-55)
    assert r.m <= case["m"]
    assert r.n <= case["n"]
    report = r.report
    if "inf" in case["interval"]:
        report["problem"]["interval"] = ["0", "1e30"]
    assert mp.almosteq(true_error(report), r.error, 1e-6, 1e-100 * (not case["best_error"]))


def test_an_exact_fit_has_no_spurious_pole():
    r = cfgen.fit("(x+3)*(x-0.5)/(x**2-4)", (-1, 1), m=4, n=4)
    assert (r.numerator, r.denominator) == (["0.375", "-0.625", "-0.25"], ["1", "0", "-0.25"])


def test_a_tiny_error_is_not_taken_for_an_exact_fit():
    r = cfgen.fit("x + 1e-200*x^2", (-1, 1), m=1)
    assert r.error == close_to(0.5e-200, rel=1e-6)


@pytest.mark.parametrize(
    ("function", "interval"), [("exp(-x)", (0, "inf")), ("exp((x-5)/1e6)", ("-inf", 5))]
)
def test_half_line_kernel_does_not_overflow(function, interval):
    kernel = cfgen.build(function, interval, m=4, n=4, dtype="float32")
    far = np.array([1e10, 1e30, 3.4e38, np.inf]) * (1 if interval[0] == 0 else -1)
    assert np.abs(kernel(far)).max() == close_to(8.652e-5, rel=1e-2)


@pytest.mark.parametrize(
    ("function", "n", "cause"),
    [("exp(-x)", 1, "m = n"), ("log(1+x)", 2, "unbounded at inf"), ("sin", 2, "no limit at inf")],
)
def test_half_line_refusals(function, n, cause):
    with pytest.raises(cfgen.InputError, match=cause):
        cfgen.fit(function, (0, math.inf), m=2, n=n)


def test_callable_with_mpmath_goes_beyond_double():
    r = cfgen.fit(mp.exp, (-1, 1), m=10, n=10)
    assert r.error == close_to(1.01033e-31, rel=1e-5)


@pytest.mark.parametrize("function", [math.exp, np.exp, lambda x: x * math.exp(x) / x])
def test_callable_in_double(function):
    assert cfgen.fit(function, (0, 1), m=4, n=2).error == close_to(2.674067e-9, rel=1e-5)
    with pytest.raises(cfgen.NotMetError, match="below what double precision can resolve"):
        cfgen.fit(function, (-1, 1), m=10, n=10)


def test_callable_with_a_kink_or_on_a_half_line():
    assert cfgen.fit(lambda x: abs(x - 0.5), (-1, 1), m=2).error == close_to(0.18, rel=1e-6)
    r = cfgen.fit(lambda x: math.exp(-x), (0, math.inf), m=4, n=4)
    assert r.error == close_to(8.652e-5, rel=1e-3)


def test_an_odd_fit_of_1_is_that_of_the_sign_function():
    """The best a*x on [c, 1] errs by (1 - c)/(1 + c)."""
    assert cfgen.fit("1", ("1/3", 1), m=1, parity="odd").error == close_to(0.5)
