import mpmath as mp
import pytest
import sympy

from cfgen.problem.normal_form import for_positive, without_growing_divisors
from cfgen.problem.parser import parse_function
from cfgen.problem.removable import over_one_divisor
from cfgen.problem.symbolic import from_sympy
from cfgen.problem.target import Formula
from tests import oracle

FORMS = {
    "log(normcdf(x))": "log(normcdf(x))",
    "log(erfc(x))": "log(erfc(x))",
    "1/(1+exp(-x))": "sigmoid(x)",
    "exp(x)/(exp(x)+1)": "sigmoid(x)",
    "-3/(1+exp(2*x))": "-3*sigmoid(-2*x)",
    "exp(-x)/(1+exp(-x))^2": "sigmoid(-x)*sigmoid(x)",
    "x/(1+exp(-x))": "silu(x)",
    "x*tanh(log(1+exp(x)))": "mish(x)",
    "0.5*x*(1+erf(x/sqrt(2)))": "gelu(x)",
    "erfc(-x/sqrt(2))/2": "normcdf(x)",
    "exp(-abs(x))*besseli(0,x)": "i0e(x)",
    "besseli(1,x)/exp(abs(x))": "i1e(x)",
    "exp(x)*besselk(1,x)": "k1e(x)",
    "exp(x^2)*erfc(x)": "erfcx(x)",
    "sqrt(2)*erfinv(2*x-1)": "ndtri(x)",
    "erfinv(1-x)": "erfcinv(x)",
    "2*atanh(2*x-1)": "logit(x)",
    "log(x/(1-x))": "logit(x)",
    "log(1-x)": "log1p(-x)",
    "log(sigmoid(x))": "-softplus(-x)",
    "log(x)/log(2)": "log2(x)",
    "log(x)/log(10)": "log10(x)",
    "sin(pi*x)": "sinpi(x)",
    "tan(x*pi/4)": "tanpi(x/4)",
    "1-erf(x)": "erfc(x)",
    "erf(x)-1": "-erfc(x)",
    "1-erfc(x)": "erf(x)",
    "1-normcdf(x)": "normcdf(-x)",
    "1-sigmoid(x)": "sigmoid(-x)",
    "1+tanh(x)": "2*sigmoid(2*x)",
    "1-tanh(x)": "2*sigmoid(-2*x)",
    "-1+tanh(x)": "-2*sigmoid(-2*x)",
    "1-tanh(x)^2": "sech(x)^2",
    "exp(x)-1": "expm1(x)",
    "1-cos(x)": "2*sin(x/2)^2",
    "cosh(x)-1": "2*sinh(x/2)^2",
    "x^2/cosh(x)": "x^2*sech(x)",
    "(exp(x)-exp(-x))/(exp(x)+exp(-x))": "tanh(x)",
    "x^2*exp(x)/(exp(x)-1)^2": "x^2/(2*sinh(x/2))^2",
    "x/(1-exp(x))": "x/(-expm1(x))",
    "exp(-x)*besseli(0,x)": "exp(-x)*besseli(0,x)",
    "1/(2+exp(x))": "1/(2+exp(x))",
    "x*cot(x)-csch(x)/(x/3)^3": "x*cot(x)-csch(x)/(x/3)^3",
}


@pytest.mark.parametrize(("text", "expected"), FORMS.items())
def test_every_form_is_the_same_function(text, expected):
    f = Formula(parse_function(text))
    assert f.text == str(parse_function(text))
    assert str(f.tree) == expected
    forms = (for_positive, without_growing_divisors, over_one_divisor)
    with mp.workprec(80):
        for tree in {f.tree, *(form(f.tree) for form in forms)}:
            for x in (0.125, 0.625):
                assert mp.almosteq(oracle.function(str(tree))(x), oracle.function(text)(x), 1e-20)


def test_sympy_names():
    x = sympy.Symbol("x")
    for name in ("erfcinv", "E1", "sech", "csch", "coth", "cot", "sec", "csc"):
        assert str(from_sympy(getattr(sympy, name)(x))) == f"{name.lower()}(x)"


def test_e1_is_a_function_only_before_a_bracket():
    assert str(parse_function("e1^2")) == "x^2"
    assert str(parse_function("e1(x)")) == str(parse_function("e1")) == "e1(x)"
