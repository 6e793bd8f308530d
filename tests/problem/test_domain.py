import math

import mpmath as mp
import pytest

from cfgen import InputError
from cfgen.problem.domain import whole_domain
from cfgen.problem.parser import parse_function
from cfgen.problem.python_function import PythonFunction
from cfgen.problem.target import Formula

DOMAINS = {
    "[-inf, inf]": "exp; x^2/cosh(x); sin(x)/x; x/expm1(x); tan; cot; 1/x; coth; csch; cbrt; ei; "
    "log(abs(x)); log(cosh(x)); sqrt(1-sin(x)^2); log(x+sqrt(x^2+1)); besselj(1,x); gamma(1+x^2); "
    "log(2+sin(x)); sqrt(x^2-2*x+1); acos(cos(x)); 2^x; log(sin(x)^2); sqrt(x*tanh(x))",
    "[0, inf]": "log; rsqrt; x^2.4; gamma; lgamma; digamma; x^x; besselk(0,x); besselj(0.5,x); e1; "
    "erf(sqrt(x))/sqrt(x); log(1/x); log(expm1(x)); k1e; log(sinh(x))",
    "[-1, 1]": "asin; atanh; erfinv; sqrt(1-x^2); log((1+x)/(1-x))",
    "[0, 1]": "ndtri; sqrt(2)*erfinv(2*x-1); logit; -x*log(x)-(1-x)*log(1-x); sqrt(-log(x))",
    "[-1/e, inf]": "lambertw",
    "[2, inf]": "acosh(x/2)",
    "[-1, inf]": "log1p; gamma(x+1)",
    "[1, inf]": "log(log(x)); sqrt(x^2*(x-1))",
    "[e, inf]": "log(log(log(x)))",
    "[-inf, 1]": "ellipk",
    "[-inf, log(2)]": "sqrt(2-exp(x))",
    "[-sqrt(2), sqrt(2)]": "sqrt(2-x^2)",
    "[-pi, pi]": "asin(x/pi)",
    "[1/3, inf]": "sqrt(3*x-1)",
    "[999, 1001]": "sqrt(1-(x-1000)^2)",
    "[1e-100, inf]": "log(x-1e-100)",
    "[-299792458, 299792458]": "1/sqrt(1-(x/299792458)^2)",
}


def domain(text):
    return whole_domain(Formula(parse_function(text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [(text, expected) for expected, texts in DOMAINS.items() for text in texts.split("; ")],
)
def test_the_ends_are_exact(text, expected):
    assert str(domain(text)) == expected


def test_an_end_without_a_closed_form_is_just_inside():
    start, end = domain("sqrt(x-cos(x))").texts
    assert end == "inf"
    with mp.workprec(200):
        assert 0 < mp.mpf(start) - mp.findroot(lambda x: x - mp.cos(x), 0.7) < 1e-24


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sqrt(x^2-1)", r"\[-inf, -1\], \[1, inf\].*--interval"),
        ("asin(1/x)", r"\[-inf, -1\], \[1, inf\].*--interval"),
        ("sqrt((x-5.3)^2-1e-6)", r"\[-inf, 5.299\], \[5.301, inf\]"),
        ("log(sin(x))", r"\[0, 3.14159\].* and more.*--interval"),
        ("sqrt(-1-x^2)", "no interval"),
        ("sqrt(-x^2)", "no interval"),
        ("x+log(-1)", "constant"),
    ],
)
def test_anything_but_one_interval_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        domain(text)


def test_a_python_function_is_refused():
    with pytest.raises(InputError, match="Python function"):
        whole_domain(PythonFunction(math.exp, 0, 1))
