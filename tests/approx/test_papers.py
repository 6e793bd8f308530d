import mpmath as mp
import pytest

import cfgen
from tests import oracle
from tests.closeness import close_to

PAPERS = oracle.cases("papers")


def each(section):
    return pytest.mark.parametrize("case", PAPERS[section], ids=oracle.case_id)


def real_cf(case):
    options = {key: case[key] for key in ("m", "n", "terms")}
    return cfgen.fit(case["function"], case["interval"], method="cf", **options)


def disk_cf(case):
    return cfgen.fit(case["function"], disk=(0, 1), m=case["m"], n=case["n"], method="cf")


@each("polynomial_cf")
def test_gutknecht_and_trefethen(case):
    r = real_cf(case)
    assert r.error == pytest.approx(case["error"], abs=case["atol"], rel=0)
    if "eigenvalue" in case:
        assert r.eigenvalue == pytest.approx(case["eigenvalue"], abs=case["atol"], rel=0)


@each("rational_cf")
def test_van_deun_and_trefethen(case):
    r = real_cf(case)
    assert r.error <= case["error_at_most"]
    if "eigenvalue" in case:
        assert r.eigenvalue == close_to(case["eigenvalue"], rel=1e-5)
    if "alternations" in case:
        assert r.alternations == case["alternations"]


@each("disk_cf")
def test_trefethens_singular_values(case):
    r = disk_cf(case)
    assert r.eigenvalue == r.lower_bound == pytest.approx(case["eigenvalue"], abs=1e-10, rel=0)
    assert r.winding_number == case["m"] + case["n"] + 1
    if "numerator" in case:
        assert r.error == pytest.approx(case["error"], abs=1e-5)
        for key in ("numerator", "denominator"):
            found = [complex(*map(float, pair)) for pair in r.report[key]]
            assert found == pytest.approx(case[key], abs=1e-8)


@each("disk_scaling")
def test_trefethens_circularity(case):
    r = disk_cf(case)
    assert (r.error, r.circularity) == close_to((case["error"], case["circularity"]), rel=0.01)


def test_the_better_truncation():
    assert 0.08480 <= cfgen.fit("exp", disk=(0, 1), m=1, n=1).error <= 0.08481


@each("franke")
def test_frankes_iteration_counts(case):
    options = {key: case[key] for key in ("m", "n", "step")}
    r = cfgen.fit(case["function"], case["interval"], method="franke", **options)
    assert abs(r.iterations - case["iterations"]) <= 3


@pytest.mark.parametrize(
    ("function", "interval", "m", "n", "options", "best"),
    [
        ("exp", (0, 1), 4, 2, {"system": 2}, 2.674067e-9),
        ("sqrt", ("1/4", 1), 2, 2, {"weight": "sqrt(x)"}, 1.859467e-5),
        ("sin", (0, 4.1), 0, 1, {"step": 0.1}, 0.8728595),
        ("atan(8*x)*sqrt((8*x-1)^2+1)/(8*x)", (-1, 1), 4, 2, {}, 0.009054404),
    ],
)
def test_frankes_other_examples(function, interval, m, n, options, best):
    r = cfgen.fit(function, interval, m=m, n=n, method="franke", **options)
    assert r.error == close_to(best, rel=1e-3)


def test_franke_fails_aloud_with_a_long_step():
    with pytest.raises(cfgen.NotMetError, match="--step"):
        cfgen.fit("sqrt", (0, 1), m=2, n=2, method="franke", step=0.9)


def test_cf_reports_each_change_of_type_or_method():
    assert "corner (6, 2)" in cfgen.fit("tanh(10*x)", (-1, 1), m=5, n=2, method="cf").notes[0]
    rational = cfgen.fit("1/(2+x)", (-1, 1), m=3, n=3, method="cf")
    assert (rational.m, rational.n, rational.method) == (0, 1, "chebyshev-pade")
    short = cfgen.fit("exp", (-1, 1), m=4, method="cf", terms=3)
    assert "Chebyshev-Padé" in short.notes[0]
    assert short.error == close_to(float(2 * mp.nsum(lambda k: mp.besseli(k, 1), [4, 30])))


@pytest.mark.parametrize(("m", "n"), [(3, 3), (4, 3), (5, 4), (3, 5), (4, 4)])
def test_cf_in_a_block_of_size_three(m, n):
    # f(T_3(x)) at any type of the block has the error of f at type (1, 1).
    best = cfgen.fit("exp", (-1, 1), m=1, n=1).error
    r = cfgen.fit("exp(4*x^3-3*x)", (-1, 1), m=m, n=n, method="cf")
    assert r.error == close_to(best, rel=1e-3)
