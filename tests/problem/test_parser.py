import re

import mpmath as mp
import numpy as np
import pytest
import scipy.special
import sympy
from flint import arb

from cfgen import InputError
from cfgen.problem.parser import parse_constant, parse_function
from cfgen.problem.symbolic import from_sympy
from cfgen.problem.target import Formula
from tests.closeness import close_to


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("-x^2", "-x^2"),
        ("2^-x^2", "2^(-x^2)"),
        ("2**3**x", "2^(3^x)"),
        ("1-(2-x)-3", "1-(2-x)-3"),
        ("1/(2*x)/3", "1/(2*x)/3"),
        ("(-x)^2", "(-x)^2"),
        ("pow(x, 1/3)", "x^(1/3)"),
        ("max(x, 0, 1e-7)", "max(max(x,0),1e-7)"),
        ("erf", "erf(x)"),
        ("sinc", "sinc(x)"),
        ("np.sinc", "sin(pi*x)/(pi*x)"),
        ("J0(t)+y1f(t)", "besselj(0,x)+bessely(1,x)"),
        ("f(y0) = y0^2", "x^2"),
        ("f(E) = e^E", "exp(x)"),
        ("exp(-tau)", "exp(-x)"),
        ("x₁ log₂(x₁)", "x*log2(x)"),
        ("1e3x", "1000*x"),
        ("2d+1*x", "20*x"),
        ("0.5d0*d", "0.5*x"),
        ("2.0f*x", "2*x"),
        ("2.0f", "2"),
        ("2e-1*e^x", "0.2*exp(x)"),
        ("3e+8*x+2e+01+2.5e+1", "3e8*x+20+25"),
        ("e*x+5e-5", "e*x+5e-5"),
        ("x(x+1)", "x*(x+1)"),
        ("x²sin(x)", "x^2*sin(x)"),
        ("√2sin(x)", "sqrt(2)*sin(x)"),
        ("x.^2.*EllipticK[x]", "x^2*ellipk(x)"),
    ],
)
def test_precedence_and_spelling(typed, meant):
    assert str(parse_function(typed)) == meant
    assert parse_function(meant) == parse_function(typed)


def value_at(text, x):
    return float(Formula(parse_function(text)).value(arb(x)))


@pytest.mark.parametrize(
    ("prefix", "library"),
    [("np", np), ("scipy.special", scipy.special), ("mpmath", mp), ("sympy", sympy)],
)
def test_a_name_of_a_library_has_its_meaning_there_or_is_refused(prefix, library):
    """Only what the parser takes for a function of one argument is ever called."""
    read = 0
    for name in dir(library):
        try:
            tree = parse_function(f"{prefix}.{name}")
        except InputError:
            continue
        member = getattr(library, name)
        if member is mp.psi:
            continue  # it needs an order too, and a call with one is refused
        x = 1.375 if name.endswith("cosh") else 0.375
        expected = member if tree.is_constant else member(x)
        if member is sympy.erfcinv:
            expected = expected.rewrite(sympy.erfinv)  # SymPy cannot evaluate it as it stands
        assert value_at(str(tree), x) == close_to(complex(expected), rel=1e-12), name
        read += 1
    assert read > 20


@pytest.mark.parametrize("argument", ["x", "2*x-1", "sqrt(x)", "x*np.sinc(0)", "np.sinc(x)"])
def test_the_sinc_of_numpy(argument):
    inner = {"x": 0.3, "2*x-1": -0.4, "sqrt(x)": 0.3**0.5, "np.sinc(x)": np.sinc(0.3)}
    expected = np.sinc(inner.get(argument, 0.3))
    assert value_at(f"torch.sinc({argument})", 0.3) == close_to(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("cause", "texts"),
    [
        ("is one number, or", "d^2+2d+1; 2d+1; 3b-1+b; d1^2+2d1; f^2+2f; 2L+L^3; D+2D\u22121"),
        ("is one number, or", "e^2+2e+1; x+2e+1; x*(e^2-2e-1); f(e) = 1.5e-7"),
        ("unknown name", "erfi; acot; inf; nan; math.tau; mp.phi; sympy.I; np.x; sympy.euler"),
        ("knows no function", "tau; Γ; Phi; W; E2; J_0; j₀; y2; f"),
        ("more than one variable", "tau*x; exp(-t/T); exp(I*x); W(x); f(x) = X"),
        ("in brackets", "j0^2; 2*k1; sin^2 x; sin^-1(x); sin²(x); gamma*x"),
        ("is called as", "log(x, 2); Log[2, x]; ArcTan[x, 1]; Gamma[2, x]; j0(1, x)"),
        ("may be a product", "E(x); euler(x); x[0]; x(1)^2; f(gamma) = gamma(gamma)"),
        ("integer part", "x-[x]"),
        ("sin(pi*x)/(pi*x)", "sp.sinc; sp.sinc(x); @(x) sinc(x); sinc(x).^2"),
        ("Maple", "EllipticK(x); EllipticE"),
        ("axis", "np.max(x, 0); torch.min(x, 1)"),
        ("MATLAB", "x.^2.^3; 2.^-x.^2; @(x) 2^x^2"),
        ("both possible", "e^2x; e^-πx; √2x; √2π*x"),
        ("raised or lowered", "2ˣ; e⁻ˣ; e⁻x; x⁽²⁾; sin(30º)"),
        ("binary or octal", "0b101*x; 0o17"),
        ("no meaning", "5%; x!; x'"),
        ("with a point", "1,5*x"),
    ],
)
def test_what_could_be_another_function_is_refused(cause, texts):
    for text in texts.split("; "):
        with pytest.raises(InputError, match=re.escape(cause)):
            parse_function(text)


def test_an_endpoint_has_no_variable_to_be_confused_with():
    texts = ["2d+1", "2e+1", "5b+2", "20.0f"]
    assert {str(parse_constant(text, "the endpoint")) for text in texts} == {"20"}


def test_text_is_never_executed(tmp_path):
    witness = tmp_path / "ran"
    with pytest.raises(InputError, match="not a mathematical expression"):
        parse_function(f"open('{witness}', 'w')")
    assert not witness.exists()


def test_sympy_expressions():
    t = sympy.Symbol("t")
    assert str(from_sympy(sympy.sin(t) / t)) == "sin(x)/x"
    assert str(from_sympy(sympy.besselj(0, sympy.sqrt(t)))) == "besselj(0,sqrt(x))"
    with pytest.raises(InputError, match="more than one variable"):
        from_sympy(t * sympy.Symbol("u"))
    with pytest.raises(InputError, match="floor"):
        from_sympy(sympy.floor(t))
    with pytest.raises(InputError, match="more than one variable"):
        from_sympy(sympy.Lambda(t, t * sympy.Symbol("u")))
    with pytest.raises(InputError, match="not SymPy's own"):
        from_sympy(sympy.Function("gamma")(t))
    for text in ("1e-400", "1e400", "0.1"):
        assert str(from_sympy(sympy.Float(text, 15) * t)) == f"{text}*x"
