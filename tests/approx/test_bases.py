"""The printed figures of each basis, evaluated in mpmath, have the error that is claimed."""

import json
from functools import cache
from itertools import pairwise

import mpmath as mp
import pytest

import cfgen
from tests import oracle
from tests.closeness import close_to

PROBLEMS = {
    "complex poles": ("exp(x)", ("0", "1"), {"m": 4, "n": 4}),
    "m above n": ("log(x)", ("1", "pi"), {"m": 7, "n": 2}),
    "m below n": ("exp(-x^2)", ("-2", "2"), {"m": 2, "n": 6}),
    "polynomial": ("1/sqrt(x+1)", ("0", "1000"), {"m": 40}),
    "odd": ("tan(x)", ("-pi/4", "pi/4"), {"m": 5, "n": 4, "parity": "odd"}),
    "far and narrow": ("sin(x)", ("1e6", "1e6+1/3"), {"m": 5, "n": 3}),
    "crowded poles": ("sqrt(x)", ("0", "1"), {"m": 8, "n": 8}),
    "a triple zero": ("tanh(x)-x", ("-1", "1"), {"m": 5, "n": 4, "error": "relative"}),
    "an inner zero": ("log(x)", ("0.5", "2"), {"m": 5, "n": 4, "error": "relative"}),
    "a fixed scale": ("exp(x)", ("0", "1"), {"m": 3, "den_fix": {0: 3}}),
    "half line": ("exp(-x)", ("0", "inf"), {"m": 18, "n": 18}),
    "nearly a double pole": ("1/(x-2)^2+exp(x)", ("-1", "1"), {"m": 10, "n": 4}),
}


@cache
def report_of(name):
    function, interval, options = PROBLEMS[name]
    return json.loads(json.dumps(cfgen.fit(function, interval, **options).report))


def number(text):
    return mp.mpf(text) if isinstance(text, str) else mp.mpc(*text)


def from_partial_fractions(report, x, centre=0):
    total = mp.polyval([number(c) for c in reversed(report["polynomial_part"])], x - centre)
    poles, residues = (report["partial_fractions"][key] for key in ("poles", "residues"))
    for index, (pole, residue) in enumerate(zip(poles, residues, strict=True)):
        total += number(residue) / (x - number(pole)) ** poles[: index + 1].count(pole)
    return total


def from_chebyshev(report, x):
    a, b = map(oracle.constant, report["problem"]["interval"])
    angle = mp.acos((2 * x - a - b) / (b - a))
    top, bottom = (
        sum(mp.mpf(c) * mp.cos(k * angle) for k, c in enumerate(report["chebyshev"][key]))
        for key in ("numerator", "denominator")
    )
    return top / bottom


def largest_error(report, r):
    """At the extrema, between them, and very near the zeros that the problems have."""
    f = oracle.function(report["problem"]["function"])
    points = [mp.mpf(x) for x, _ in report["extrema"] if "inf" not in x]
    points += [(a + b) / 2 for a, b in pairwise(points)]
    if report["problem"]["error"] == "absolute":
        return max(abs(f(x) - r(report, x)) for x in points)
    points += [x + mp.mpf(1e-15) for x in (0, 1) if points[0] < x < max(points)]
    return max(abs(1 - r(report, x) / f(x)) for x in points if abs(f(x)) > 1e-46)


@pytest.mark.parametrize("name", PROBLEMS)
def test_partial_fractions_have_the_error(name):
    report = report_of(name)
    assert largest_error(report, from_partial_fractions) / report["error"] == close_to(1, rel=1e-7)
    assert len(report["poles"]) == report["n"]
    assert len(report["polynomial_part"]) == max(report["m"] - report["n"], 0) + 1
    for key in ("poles", "residues"):
        assert report[key] == [list(map(float, pair)) for pair in report["partial_fractions"][key]]


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "half line"])
def test_chebyshev_coefficients_have_the_error(name):
    report = report_of(name)
    assert largest_error(report, from_chebyshev) / report["error"] == close_to(1, rel=1e-7)


def test_chebyshev_coefficients_by_hand():
    """On [0, 2], x^3 = (1 + t)^3 = 5/2 + 15/4 T_1 + 3/2 T_2 + 1/4 T_3."""
    assert cfgen.fit("x^3", (0, 2), m=3).chebyshev == {
        "numerator": ["2.5", "3.75", "1.5", "0.25"],
        "denominator": ["1"],
    }
    assert cfgen.fit("0", (0, 2), m=1).chebyshev["numerator"] == ["0"]


def test_a_parity_leaves_exact_zeros():
    report = report_of("odd")
    assert set(report["chebyshev"]["numerator"][::2]) == {"0"}
    assert set(report["chebyshev"]["denominator"][1::2]) == {"0"}
    assert report["polynomial_part"][0] == "0"


@pytest.mark.parametrize(
    ("pole", "domain"), [("3", {"interval": (-1, 1)}), ("pi", {"disk": (0, 1)})]
)
def test_a_multiple_pole_has_a_term_for_each_power(pole, domain):
    text = f"x + 5/(x-{pole}) + 7/(x-{pole})^2 + 1/(x-{pole})^3 + 4/(x+2)"
    r = cfgen.fit(text, **domain, m=5, n=4)
    assert r.poles == close_to([-2, *[float(oracle.constant(pole))] * 3], rel=1e-15)
    assert r.residues == close_to([4, 5, 7, 1], rel=1e-15)
    x = mp.mpf("0.7")
    assert abs(from_partial_fractions(r.report, x) - oracle.function(text)(x)) < 1e-25


def test_on_a_disk():
    report = cfgen.fit("exp", disk=("1+i", 2), m=5, n=3).report
    centre = mp.mpc(1, 1)
    circle = [centre + 2 * mp.expjpi(mp.mpf(k) / 100) for k in range(200)]
    error = max(abs(mp.exp(z) - from_partial_fractions(report, z, centre)) for z in circle)
    assert error / report["error"] == close_to(1, rel=1e-4)
    assert report["chebyshev"] is None


def test_the_text_shows_the_basis_that_is_asked_for(cli):
    line, report = "fit exp --interval 0 1 -m 4 -n 4", report_of("complex poles")
    figures = {
        "monomial": report["numerator"] + report["denominator"],
        "chebyshev": report["chebyshev"]["numerator"] + report["chebyshev"]["denominator"],
        "partial-fractions": [
            *report["polynomial_part"],
            *(part for pairs in report["partial_fractions"].values() for z in pairs for part in z),
        ],
    }
    for basis, expected in figures.items():
        words = cli(f"{line} --basis {basis}").out.replace("i\n", "\n").split()
        assert {each.lstrip("-") for each in expected} <= {each.lstrip("-") for each in words}


@pytest.mark.parametrize("domain", ["--interval 0 inf", "--disk 0 1"])
def test_only_a_finite_interval_has_chebyshev_polynomials(cli, domain):
    status, out, err = cli(f"fit 'exp(-x)' {domain} -m 2 -n 2 --basis chebyshev")
    assert (status, out) == (2, "")
    assert "finite interval" in err
    assert report_of("half line")["chebyshev"] is None
