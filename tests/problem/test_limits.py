import math
from fractions import Fraction

import mpmath as mp
import pytest

from cfgen import InputError
from cfgen.problem.domain import whole_domain
from cfgen.problem.interval import constant_value
from cfgen.problem.limits import limit, sign_near
from cfgen.problem.parser import parse_function
from cfgen.problem.python_function import PythonFunction
from cfgen.problem.target import Formula
from tests import oracle

INF, NAN = math.inf, math.nan


def formula(text):
    return Formula(parse_function(text))


@pytest.mark.parametrize(
    ("text", "point", "side", "expected"),
    [
        ("exp(x)", INF, -1, INF), ("tanh(x)", -INF, 1, -1), ("erfc(x)", -INF, 1, 2),
        ("gamma(x)", INF, -1, INF), ("gamma(x)", 0, -1, -INF), ("gamma(x)", -1, -1, INF),
        ("gamma(x)", -INF, 1, NAN), ("lgamma(x)", INF, -1, INF), ("digamma(x)", 0, 1, -INF),
        ("exp(exp(x))", INF, -1, INF), ("sinh(x)", -INF, 1, -INF), ("zeta(x)", INF, -1, 1),
        ("log(x)", 0, 1, -INF), ("log(x)", 0, -1, NAN), ("log(log(x))", INF, -1, INF),
        ("log(log(log(x)))", INF, -1, INF), ("1+1/log(x)", INF, -1, 1), ("x^x", 0, 1, 1),
        ("x^0.001", INF, -1, INF), ("atanh(x)", 1, -1, INF), ("log1p(x)", -1, 1, -INF),
        ("erfinv(x)", -1, 1, -INF), ("erfinv(x)", 1, -1, INF), ("ndtri(x)", 0, 1, -INF),
        ("ndtri(x)", 1, -1, INF), ("lambertw(x)", INF, -1, INF), ("besselk(0,x)", 0, 1, INF),
        ("ellipk(x)", 1, -1, INF), ("e1(x)", 0, 1, INF), ("log(-log(1-x))", 1, -1, INF),
        ("sin(x)/x", 0, 1, 1), ("(1-cos(x))/x^2", 0, -1, 0.5), ("x/expm1(x)", -INF, 1, INF),
        ("sqrt(x^2+x)-x", INF, -1, 0.5), ("(x+sin(x))/x", INF, -1, 1), ("sign(x)", 0, -1, -1),
        ("sin(x)", INF, -1, NAN), ("cospi(x)", INF, -1, NAN), ("tan(x)", INF, -1, NAN),
        ("x*sin(x)", INF, -1, NAN), ("sin(1/x)", 0, 1, NAN), ("sin(log(x))", INF, -1, NAN),
        ("x*(2+sin(x))", INF, -1, INF), ("x+sin(x)", -INF, 1, -INF), ("asin(x)", 1, 1, NAN),
        ("sqrt(x)", -INF, 1, NAN), ("exp(x)/cosh(x)", INF, -1, 2), ("exp(1/x)", 0, 1, INF),
        ("1/(3*x-1)", Fraction(1, 3), -1, -INF), ("x/(x+1e-100)", INF, -1, 1),
        ("zeta(x)", -INF, 1, NAN), ("1/gamma(x)", -INF, 1, NAN),
        ("softplus(x)/x", INF, -1, 1), ("tanpi(x)", 0.5, -1, INF), ("x^(1/x)", INF, -1, 1),
    ],
)  # fmt: skip
def test_short_infinite_and_missing_limits(text, point, side, expected):
    found = limit(formula(text), point, side)
    assert found == expected or (math.isnan(expected) and math.isnan(found))
    assert isinstance(found, Fraction) == math.isfinite(expected)


@pytest.mark.parametrize(
    ("text", "point", "side", "expected"),
    [
        ("atan(x)", INF, -1, "pi/2"), ("si(x)", -INF, 1, "-pi/2"), ("(1+1/x)^x", INF, -1, "e"),
        ("(x-sin(x))/x^3", 0, 1, "1/6"), ("acos(x)", -1, 1, "pi"), ("atan(log(x))", 0, 1, "-pi/2"),
        ("atan(log(1-x))", 1, -1, "-pi/2"), ("gamma(x)-1/x", 0, 1, "-euler"),
        ("sqrt(x)*i0e(x)", INF, -1, "1/sqrt(2*pi)"), ("1e-300*(1+x)", 0, 1, "1e-300"),
        ("((107/128+19*x^(1305/8192))/(1+18*x^(1305/8192)))^(2523/32)", 0, 1,
         "(107/128)^(2523/32)"),
    ],
)  # fmt: skip
def test_other_limits_are_good_to_200_bits(text, point, side, expected):
    found = limit(formula(text), point, side)
    with mp.workprec(300):
        ratio = mp.mpf(found.numerator) / found.denominator / oracle.constant(expected)
        assert abs(ratio - 1) < mp.ldexp(1, -200)


@pytest.mark.parametrize(
    ("text", "point", "side", "sign"),
    [
        ("exp(-x^2)", INF, -1, 1), ("1/log(x)", INF, -1, 1), ("1/log(x)", 0, 1, -1),
        ("x*log(x)", 0, 1, -1), ("besselj(0,x)", INF, -1, 0), ("sin(x)/x", -INF, 1, 0),
        ("sin(x)^2/x", -INF, 1, -1), ("gelu(x)", -INF, 1, -1), ("silu(x)", -INF, 1, -1),
        ("x^2/cosh(x)", INF, -1, 1), ("erfc(x)", INF, -1, 1), ("1/log(1-x)", 1, -1, -1),
        ("1/log(log(x))", INF, -1, 1), ("dawson(x)", -INF, 1, -1), ("x*sin(1/x)", 0, 1, 0),
        ("exp(-exp(x))", INF, -1, 1), ("max(x,0)", -INF, 1, 0), ("exp(1/x)", 0, -1, 1),
        ("1/gamma(x)", INF, -1, 1), ("airyai(x)", -INF, 1, 0), ("airyai(x)", INF, -1, 1),
        ("sin(x)/log(x)", INF, -1, 0), ("acosh(x)", 1, 1, 1), ("besselk(0,x)", INF, -1, 1),
        ("x/(x+1e-100)", 0, -1, -1), ("exp(-x)*besseli(0,x)", INF, -1, 1), ("mish(x)", -INF, 1, -1),
        ("exp(x)*exp(-x)-1", 0, 1, 0), ("x*exp(-x^2)*erfc(x)", INF, -1, 1),
    ],
)  # fmt: skip
def test_a_limit_of_zero_has_a_sign(text, point, side, sign):
    assert limit(formula(text), point, side) == 0
    assert sign_near(formula(text), point, side) == sign


@pytest.mark.parametrize(
    ("text", "expected"),
    [("lambertw(x)", -1), ("sqrt(2-x^2)", 0), ("log(2-x^2)", -INF), ("atanh(x/pi)", -INF)],
)
def test_at_an_irrational_end_of_the_domain(text, expected):
    f = formula(text)
    assert limit(f, constant_value(whole_domain(f).start, 1), 1) == expected


def test_a_python_function_is_refused():
    with pytest.raises(InputError, match="Python function"):
        limit(PythonFunction(math.atan, 0, 1), INF, -1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("tanh(atanh(x)/1000)", 1),
        ("x*tanh(atanh(x)/100)", 1),
        ("atan(atanh(x)/1000)", math.pi / 2),
        ("1/log(2-log(1-x))", 0),
        ("(-log(1-x))^(-0.03)", 0),
        ("log(-log(1-x))^(-1)", 0),
    ],
)
def test_a_slow_limit_lies_within_the_function_s_range(text, expected):
    assert float(limit(Formula(parse_function(text)), Fraction(1), -1)) == expected


def test_a_loose_range_is_not_taken_for_the_limit():
    found = limit(Formula(parse_function("sinc(1+1/log(log(20+x^2)))")), math.inf, -1)
    assert float(found) == pytest.approx(math.sin(1), rel=1e-6, abs=0)
    assert math.isnan(limit(Formula(parse_function("sin(sqrt(log(log(x)))/10)")), math.inf, -1))


@pytest.mark.parametrize("text", ["abs(log(1-x)+2000)", "(log(1-x)+2000)^2"])
def test_a_turn_beyond_the_samples_is_not_taken_for_the_limit(text):
    assert not math.isfinite(limit(Formula(parse_function(text)), Fraction(1), -1))
