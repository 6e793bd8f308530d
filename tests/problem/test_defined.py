"""Integrals, inverses and functions with parameters: every enclosure holds mpmath's value."""

import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy
from flint import acb, arb

import cfgen
from cfgen.balls import precision
from cfgen.formats import FLOAT64
from cfgen.problem.defined.growth import Approach
from cfgen.problem.expression import T, X
from cfgen.problem.interval import parse_interval
from cfgen.problem.parser import parse_function
from cfgen.problem.problem import pose
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.symbolic import from_sympy
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor
from cfgen.program.accuracy import Reference
from tests import oracle
from tests.closeness import close_to

CLOSED_FORMS = {  # each with a range of arguments
    "integral(cos(pi*t^2/2), t, 0, x)": ("fresnelc(x)", -3, 3),
    "integral(sin(u)/u, u, -1, x)": ("si(x)+si(1)", -2, 9),
    "integral(exp(-x^2), x, x, inf)": ("sqrt(pi)/2*erfc(x)", -2, 12),
    "integral(exp(t), t, -inf, 2x)": ("exp(2*x)", -3, 3),
    "integral(exp(-t)/sqrt(t), t, 0, x)": ("sqrt(pi)*erf(sqrt(x))", 0.1, 4),
    "integral(1/sqrt(1-t^2), t, x, 1)": ("acos(x)", -0.9, 0.9),
    "integral(abs(t-1/3), t, 0, x)": ("1/18+(x-1/3)^2/2", 0.5, 2),
    "integral(cos(t), t, pi/2, x)": ("sin(x)-1", -2, 1),
    "integral(t^2-1, t, 1, x)": ("x^3/3-x+2/3", -2, 0),
    "x*integral(1/(1+t^4), t, -inf, inf)": ("x*pi/sqrt(2)", 1, 2),
    "integral(exp(-t^2), t, x, 2x)": ("sqrt(pi)/2*(erf(2*x)-erf(x))", 0.5, 1),
    "integral(cos(x*sin(t)), t, pi, 0)": ("-pi*besselj(0,x)", -2, 2),
    "integral(exp(-x*cosh(t))*cosh(t/2), t, 0, inf)": ("sqrt(pi/2/x)*exp(-x)", 1, 1.5),
    "integral(t^(x-1)*exp(-t), t, 0, inf)": ("gamma(x)", 3, 3.5),
    "integral(exp(-t^2)*cos(x*t), t, -inf, inf)": ("sqrt(pi)*exp(-x^2/4)", -1, 1),
    "integral(t/(1+exp(t-x)), t, 0, inf)": ("-polylog(2,-exp(x)).real", -2, -1),
    "inverse(y*exp(y), -1, inf)": ("lambertw(x)", -0.3, 50),
    "inverse(cos, 0, pi)": ("acos(x)", -0.9, 0.9),
    "inverse(tan(x), -pi/2, pi/2)(3x)": ("atan(3*x)", -40, 40),
    "inverse(-log(x), 0, inf)": ("exp(-x)", -30, 30),
    "inverse(x^3, -2, 2)": ("cbrt(x)", 0.01, 7),
    "inverse(integral(1/t, t, 1, x), 1/2, 4)": ("exp(x)", -0.5, 1),
    "polylog(2, x)": ("polylog(2,x).real", -5, 0.7),
    "polylog(5/2, x/1000)": ("polylog(2.5,x/1000)", -2, 2),
    "polylog(-2, x)": ("x*(1+x)/(1-x)^3", -5, 0.7),
    "gammainc(5/2, x)": ("gammainc(2.5,0,x,regularized=True)", 0.1, 20),
    "gammaincc(3, x)": ("exp(-x)*(1+x+x^2/2)", 0.1, 60),
    "lowergamma(1/2, x)": ("sqrt(pi)*erf(sqrt(x))", 0.1, 5),
    "uppergamma(0, x)": ("e1(x)", 0.1, 5),
    "betainc(1/2, 1/2, x)": ("2/pi*asin(sqrt(x))", 0.05, 0.9),
}


def holds(enclosure, truth):
    slack = abs(truth) * mp.ldexp(1, -190) + mp.ldexp(1, -250)
    return enclosure.is_finite() and enclosure.overlaps(arb(arb(truth), arb(slack)))


@pytest.mark.parametrize("text", CLOSED_FORMS)
def test_values_series_and_ranges_hold_the_closed_form(text):
    reference, low, high = CLOSED_FORMS[text]
    f, truth, rng = Formula(parse_function(text)), oracle.function(reference), random.Random(5)
    with precision(256), mp.workprec(220):
        for _ in range(2):
            x, width = rng.uniform(low, high), 2.0**-9
            value = f.value(arb(x))
            assert holds(value, truth(x)) and value.rel_accuracy_bits() > 70
            over = taylor(f.tree, arb(x, width), 4)
            bounds = enclose(f.tree, Range(arb(x) - width, arb(x) + width))
            for point in (mp.mpf(x) - width, mp.mpf(x) + width / 3):
                assert all(map(holds, over, mp.taylor(truth, point, 3)))
                assert holds(bounds.ball(), truth(point))


@pytest.mark.parametrize("text", CLOSED_FORMS)
def test_the_text_in_a_header_reads_back_as_itself(text):
    spelled = str(parse_function(text))
    assert str(parse_function(spelled)) == spelled


@pytest.mark.parametrize("end", ["integral(exp(-t^2),t,0,pi)", "-integral(exp(-t^2),t,1,0)"])
def test_an_integral_as_an_end_is_spelled_as_the_same_number(end):
    interval = parse_interval(("0", end))
    assert float(parse_interval(interval.texts).inner[1]) == float(interval.inner[1]) < 0.9


def test_an_integral_from_x_to_infinity_fits_on_a_half_line():
    found = cfgen.fit("integral(exp(-t), t, x, inf)", (1, "inf"), m=2, n=2)
    assert found.error == close_to(cfgen.fit("exp(-x)", (1, "inf"), m=2, n=2).error)


TAILS = [  # an integrand, an end, the side of it, a distance, and the integral that is left
    ("x^3/expm1(x)", float("inf"), -1, 32, "quad(lambda t: t^3/expm1(t), [32, 64, inf])"),
    ("exp(-sqrt(x))", float("inf"), -1, 4096, "130*exp(-64)"),
    ("cosh(x/2)*exp(-x)", float("inf"), -1, 64, "exp(-32)+exp(-96)/3"),
    ("log(x)/x^2", float("inf"), -1, 1024, "(1+log(1024))/1024"),
    ("1/(1+x^2)", float("-inf"), 1, 16, "atan(1/16)"),
    ("erfc(x)", float("inf"), -1, 16, "exp(-256)/sqrt(pi)-16*erfc(16)"),
    ("log(x)^2/sqrt(x)", 0, 1, 2**-40, "2^-19*(log(2^-40)^2-4*log(2^-40)+8)"),
    ("1/sqrt(1-x^2)", 1, -1, 2**-10, "acos(1-2^-10)"),
    ("exp(-1/x)/x^2", 0, 1, 2**-6, "exp(-64)"),
]


@pytest.mark.parametrize(("text", "end", "side", "distance", "rest"), TAILS)
def test_the_bound_towards_an_end_is_true_and_of_use(text, end, side, distance, rest):
    end = end if isinstance(end, float) else Fraction(end)
    with precision(128), mp.workprec(80):
        approach = Approach(end, side, arb(distance), acb(0))
        bound, truth = approach.bound(parse_function(text).substitute(T)), oracle.constant(rest)
    assert truth * (1 - 1e-12) <= mp.mpf(bound.mid()) <= 1e4 * truth


REFUSALS = {
    "integral(1/t, t, 0, x)": "diverges at t = 0",
    "integral(1/(t-3/2)^2, t, 0, x)": "diverges at t = 1.5",
    "integral(1/(1+t), t, x, inf)": "diverges at t = inf",
    "integral(exp(x*t), t, 0, inf)": "diverges at t = inf for x = 1.4",
    "integral(t^(-x), t, 0, 1)": "diverges at t = 0 for x",
    "integral(sqrt(t), t, -1, x)": "not real at t = -0.",
    "integral(sin(t)/t, t, x, inf)": "does not settle towards t = inf",
    "integral(exp(t), t, 0)": "expected ','",
    "integral(exp(t), 0, x)": "must name a variable",
    "integral(t*y, t, 0, x)": "more than one variable",
    "integral(integral(s, s, 0, t), t, 0, x)": "cannot hold an integral",
    "inverse(x^2, -1, 2)": "it turns at 0;",
    "inverse(x+2*sin(x), 0, 10)": "it turns at 2.0944",
    "inverse(x+sin(1000*x)/999, 0, 3)": "cannot be inverted|it turns at",
    "inverse((x-1)^11-2*(x-1)^13+1, 0, 2)": "it turns at 0.349556",
    "inverse((x-1)^3/3-2^-110*(x-1)^2/2, 0, 2)": "it turns at 1;",
    "inverse(x^2, 1e199, 1e200)": r"to 1(\.0*)?e\+?400",
    "inverse(x-2*atan(x), 0, 1e60)": "it turns at 1;",
    "inverse(x^3-x, -1e200, 1e200)": "it turns at -0.57735",
    "inverse(x^2/abs(x)+2*x, -1, 1)": "its formula has no value at 0",
    "inverse(x/(1+x), 0, inf)": "followed only up to 1.0",
    "inverse(exp(x)+1, 0, inf)": "only takes values from 2 up",
    "inverse(atan(x), -inf, 1)": "from -1.5708 to atan",
    "inverse(max(x, 1), 0, 3)": "it is constant from 0 to 1",
    "inverse(x<1 ? x : x-1e-9, 0, inf)": "jump at 1",
    "inverse(x+1/(x-100.1), 0, inf)": "pole near 100.1",
    "inverse(x+sin(x^2/100), 0, inf)": "it turns",
    "inverse(exp, -1e400, 0)": "outside the range",
    "integral(exp(-t)*sqrt(1000-t), t, x, inf)": "not real",
    "inverse(1/x, -1, 1)": "pole near 0",
    "inverse(sin, 0, 1)": "only takes the values from 0 to sin",
    "inverse(x^3, 2, 1)": "rising order",
    "inverse(x^3, 0, x)": "a function and two numbers",
    "polylog(x, 2)": "only the last argument",
    "polylog(2, x)": "not real",
    "gammainc(-1, x)": "must be above 0",
    "mpmath.gammainc(2, x)": "ambiguous",
}


@pytest.mark.parametrize("text", REFUSALS)
def test_a_refusal_names_the_cause_and_the_place(text):
    with pytest.raises(cfgen.InputError, match=REFUSALS[text]):
        cfgen.fit(text, (1, 2), m=3)


def test_an_error_far_below_the_first_accuracy_is_resolved():
    found = cfgen.fit("integral(cos(x*sin(t)), t, 0, pi)", (0, 1), m=24)
    closed_form = cfgen.fit("pi*besselj(0,x)", (0, 1), m=24)
    assert found.error / closed_form.error == close_to(1, rel=1e-4)
    assert found.error < 1e-39 and not found.report["notes"]


def test_an_integral_that_is_only_measured_gains_bits_too():
    found = cfgen.fit("integral(abs(t-x)*exp(-t), t, 0, 1)", (0, 1), m=14)
    closed_form = cfgen.fit("2*exp(-x)+x-1+(x-2)/e", (0, 1), m=14)
    assert found.error / closed_form.error == close_to(1, rel=1e-4)


def test_a_measured_integral_is_resolved_next_to_its_zero():
    text = "integral(abs(x-t)*exp(t), t, 0, 1)-0.9"
    truth = oracle.function("2*exp(x)-x-1-e*x-0.9")
    x = float(mp.findroot(truth, 0.06))
    problem = pose(text, parse_interval((0, 0.5)), None, None)
    (row,) = Reference(problem, FLOAT64, np.array([x])).rows
    assert float(row.value) == close_to(float(truth(x)), rel=1e-15)


def test_an_inverse_is_followed_far_out_where_the_slope_cancels():
    x = 1 - 2.0**-32
    with precision(256):
        value = Formula(parse_function("inverse(x/sqrt(1+x^2), 0, inf)")).value(arb(x))
        assert holds(value, oracle.function("x/sqrt(1-x^2)")(x)) and value.rel_accuracy_bits() > 70


@pytest.mark.parametrize("anchor", ["1", "-0.3"])
@pytest.mark.parametrize("depth", [25, 60, 300])
def test_an_integral_keeps_its_bits_next_to_the_fixed_limit(anchor, depth):
    f = Formula(parse_function(f"integral(exp(t), t, {anchor}, x)"))
    with precision(400), mp.workprec(1000):
        for side in (-1, 1):
            x = (arb(anchor) + side * arb(2) ** -depth).mid()
            value, truth = f.value(x), mp.exp(mp.mpf(x)) - mp.exp(mp.mpf(anchor))
            assert value.contains(arb(truth)) and value.rel_accuracy_bits() > 115


def test_an_integral_is_followed_hundreds_of_halvings_towards_a_singular_limit():
    f = Formula(parse_function("integral(1/sqrt(1-t), t, x, 1)"))
    with precision(400):
        assert holds(f.value(1 - arb(2) ** -300), mp.ldexp(1, -149))


def test_an_inverse_stops_short_of_an_end_where_two_roots_cancel():
    prandtl_meyer = "sqrt(6)*atan(sqrt((x^2-1)/6))-atan(sqrt(x^2-1))"
    angle = float(oracle.function(prandtl_meyer)(2))
    with precision(128):
        mach = Formula(parse_function(f"inverse({prandtl_meyer}, 1, 20)")).value(arb(angle))
    assert float(mach) == close_to(2, rel=1e-15)


def test_a_limit_that_cannot_be_found_is_not_said_to_be_missing():
    with pytest.raises(cfgen.InputError, match="well enough to find its limit at inf"):
        cfgen.fit("integral(exp(-t^2), t, x, inf)*exp(x^2)", (0, "inf"), m=2, n=2)


def test_an_integral_is_followed_only_as_close_to_0_as_its_interval_comes():
    text = "integral(exp(-3*t)/t, t, x, inf)"
    tiny = arb(2) ** -130
    with precision(128):
        assert not pose(text, parse_interval((1, 2)), None, None).f.value(tiny).is_finite()
        value = pose(text, parse_interval(("1e-40", 2)), None, None).f.value(tiny)
        assert holds(value, mp.e1(3 * mp.ldexp(1, -130)))


@pytest.mark.parametrize(
    ("text", "interval", "closed_form"),
    [
        ("x>0 ? x*integral(exp(-2*t)/t, t, x, inf) : 0", (0, 1), "x*e1(2*x)"),
        ("integral(sqrt(4*t), t, 0, abs(x-1))/abs(x-1)", (0, 3), "4/3*sqrt(abs(x-1))"),
    ],
)
def test_an_integral_is_followed_to_0_wherever_its_limit_gets_there(text, interval, closed_form):
    expected = cfgen.fit(closed_form, interval, m=3).error
    assert cfgen.fit(text, interval, m=3).error == close_to(expected, rel=1e-4)


def test_an_inverse_is_not_called_unbounded_where_its_values_are_unknown():
    text = "inverse(sqrt(6)*atan(sqrt((x^2-1)/6))-atan(sqrt(x^2-1)), 1, 20)"
    with pytest.raises(cfgen.InputError, match="well enough to find its limit at 0"):
        cfgen.fit(text, (0, 1), m=3)


def test_sympy_gives_the_same_trees():
    x, t = sympy.symbols("x t")
    pieces = sympy.Piecewise((0, x < -1), (x, (x >= 0) & (x < 2)), (sympy.polylog(3, x), True))
    area = sympy.Integral(sympy.exp(-t * x), (t, x, sympy.oo))

    with precision(128):
        for point, truth in ((-2, 0), (0, 0), (1.5, 1.5), (-0.5, mp.polylog(3, -0.5))):
            assert holds(Formula(from_sympy(pieces)).value(arb(point)), mp.mpf(truth))
        assert holds(Formula(from_sympy(area)).value(arb(2)), mp.exp(-4) / 2)
    assert from_sympy(area).args == (X,)
