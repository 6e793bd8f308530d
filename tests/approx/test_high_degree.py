"""Polynomials that are solved in the Chebyshev basis."""

import random
from fractions import Fraction
from itertools import pairwise

import mpmath as mp
import pytest
from flint import arb, fmpq_poly, fmpz_poly

import cfgen
from cfgen.approx.long_series import LongSeries, Nodes
from cfgen.balls import precision
from cfgen.polynomials import from_chebyshev
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.proof.supnorm import sup_norm
from tests import oracle
from tests.closeness import close_to

BERNSTEIN = 0.2801694990


def test_a_long_series_encloses_its_value_and_is_interpolated():
    rng = random.Random(1)
    terms = [arb(rng.uniform(-1, 1)) for _ in range(150)]
    with precision(200):
        places = [arb((k + rng.uniform(0.3, 0.7)) / 150).cos_pi().mid() for k in range(150)]
        series = LongSeries(terms)
        values = [series(u) for u in places]
        again = Nodes(places).interpolant(values)
    with precision(600):
        for u, value in list(zip(places, values, strict=True))[::7]:
            assert value.contains(sum(c * u.chebyshev_t(k) for k, c in enumerate(terms)))
    assert all(a.contains(b) and a.rad() < 1e-35 for a, b in zip(again, terms, strict=True))


def test_a_long_series_in_powers():
    terms = list(range(-70, 71))
    expected = sum(c * fmpz_poly.chebyshev_t(k) for k, c in enumerate(terms))
    assert from_chebyshev(fmpq_poly, terms) == fmpq_poly(expected)


def test_the_proof_finds_the_one_highest_peak_of_a_long_polynomial():
    # |T_301(x) (1 - x^2)| is highest at a peak beside 0, where the second factor is nearly 1.
    problem = pose("0", parse_interval((-1, 1)), None, None)
    poly = fmpq_poly(fmpz_poly.chebyshev_t(301) * fmpz_poly([1, 0, -1]))
    norm = sup_norm(problem, poly, fmpq_poly([1]), [Fraction(1, 2)], 128)
    assert 1 - (mp.pi / 602) ** 2 <= norm.bound <= 1.0001
    assert abs(norm.witness) < 0.02


def test_abs_has_bernsteins_constant():
    r = cfgen.fit("abs", (-1, 1), m=260)
    assert (r.converged, r.alternations, r.notes) == (True, 263, [])
    assert r.error * 260 == close_to(BERNSTEIN, rel=2e-5)


def test_a_pole_nearby_has_chebyshevs_error():
    r = cfgen.fit("1/(x-1.25)", (-1, 1), m=210)
    assert r.error == close_to(0.5**210 / (1.25**2 - 1), rel=1e-6)
    assert r.notes == []


@pytest.mark.parametrize(
    ("function", "interval", "options", "free"),
    [
        ("exp(x)", (0, 60), {"error": "relative"}, 66),
        ("tanh(20*x)", (-1, 1), {"error": "relative"}, 65),
        ("max(x,0)", (-1, "e"), {"weight": "1+10*x^2"}, 66),
        ("1/x", ("0.05", 1), {"parity": "odd"}, 33),
        ("sqrt(x)", (0, 1), {"exact_at": [0, 1]}, 64),
        ("log(1+x)", (0, 50), {"fix": {0: 0, 1: 1}}, 64),
    ],
)
def test_weights_and_shapes(function, interval, options, free):
    r = cfgen.fit(function, interval, m=65, **options)
    report = r.report
    with mp.workdps(150):
        curve, places = oracle.error_curve(report), [x for x, _ in report["extrema"]]
        errors = [float(curve(mp.mpf(x))) for x in places]
        assert all(abs(curve(mp.mpf(x))) < 1e-8 * r.error for x in options.get("exact_at", ()))
    assert list(map(abs, errors)) == close_to([r.error] * len(errors), rel=1e-5)
    assert sum(a * b < 0 for a, b in pairwise(errors)) >= free
    assert all(r.numerator[k] == str(value) for k, value in options.get("fix", {}).items())
    assert (r.converged, r.notes) == (True, [])


def test_a_polynomial_is_its_own_fit_at_any_degree():
    assert cfgen.fit("x^3-x", (0, 1), m=2048).numerator == ["0", "-1", "0", "1"]


@pytest.mark.parametrize(
    ("command", "options", "cause"),
    [
        (cfgen.fit, {"m": 2049}, "limit of 2048"),
        (cfgen.fit, {"m": 201, "n": 1}, "limit of 200 with a denominator"),
        (cfgen.fit, {"m": 201, "method": "cf"}, "use --method best"),
        (cfgen.fit, {"m": 201, "fix": {2: 1}}, "evenly spaced"),
        (cfgen.build, {"m": 201}, "give a budget"),
        (cfgen.table, {"m": 201}, "limit of 200"),
    ],
)
def test_limits(command, options, cause):
    with pytest.raises(cfgen.InputError, match=cause):
        command("sqrt", (0, 1), **options)


def test_an_error_that_no_float_holds_is_refused_with_a_degree_that_would_do():
    with pytest.raises(cfgen.NotMetError, match=r"lower the degree to 13\d or less"):
        cfgen.fit("exp", (0, 1), m=210)
