import pytest
import sympy

from cfgen import InputError
from cfgen.problem.parser import parse_function
from cfgen.problem.symbolic import from_sympy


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
    ],
)
def test_precedence_and_spelling(typed, meant):
    assert str(parse_function(typed)) == meant
    assert parse_function(meant) == parse_function(typed)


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
