import itertools

import mpmath as mp
import pytest

import cfgen
from tests import oracle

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
    assert r.error == pytest.approx(case["best_error"], rel=1e-5, abs=0)
    assert r.error * (1 - 1e-6) <= r.lower_bound <= r.error
    assert r.alternations >= case["m"] + case["n"] + 2
    assert mp.almosteq(true_error(r.report), r.error, 1e-7, 0)


def test_weight_divides_the_error():
    # x^2 against a constant c, divided by x, on [1, 4]: c - 1 = 4 - c/4, so c = 4.
    r = cfgen.fit("x^2", (1, 4), m=0, weight="x")
    assert (r.error, r(2.0)) == pytest.approx((3, 4))


def test_extrema_are_on_the_curve_and_alternate():
    report = cfgen.fit("sin(x)/x", (-1, 2), m=3, n=2).report
    curve = oracle.error_curve(report)
    errors = [error for _, error in report["extrema"]]
    assert [float(curve(mp.mpf(x))) for x, _ in report["extrema"]] == pytest.approx(
        errors, rel=1e-8
    )
    assert all(a * b < 0 for a, b in itertools.pairwise(errors))
