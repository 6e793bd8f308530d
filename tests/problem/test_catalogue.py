import mpmath as mp
import numpy as np
import pytest
from flint import acb, arb

from cfgen import InputError
from cfgen.balls import precision
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.parser import parse_function
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor
from tests import oracle
from tests.closeness import close_to

TEXTS = [
    f"{name}({order}x)"
    for name, each in FUNCTIONS.items()
    for order in (("0,", "2,", "1/3,") if each.has_order else ("",))
] + ["x^3", "x^(-2)", "x^0.3", "2^x", "x^x", "min(x,0.5)", "max(x,0.5)", "1/(1+x)"]
POINTS = (-2.625, -0.25, 0.375, 1.75)


def real_points(text):
    f = oracle.function(text)
    return [x for x in POINTS if is_real(f, x, text)]


def is_real(f, x, text):
    try:
        return mp.im(f(x)) == 0 and not (text == "x^x" and x < 0)
    except ValueError:
        return False


@pytest.mark.parametrize("text", TEXTS)
def test_balls_floats_and_series_agree_with_mpmath(text):
    f, target = oracle.function(text), Formula(parse_function(text))
    assert real_points(text)
    for x in real_points(text):
        with mp.workprec(100):
            expected = [mp.re(c) for c in mp.taylor(f, mp.mpf(x), 3, chop=False)]
        with precision(128):
            assert mp.almosteq(mp.mpf(target.value(arb(x)).mid()), mp.re(f(x)), 1e-30)
            for got, want in zip(taylor(target.tree, arb(x), 4), expected, strict=True):
                assert mp.almosteq(mp.mpf(got.mid()), want, 1e-20, 1e-20)
        assert target.floats(np.array([x]))[0] == close_to(float(expected[0]), rel=1e-12)


@pytest.mark.parametrize("text", TEXTS)
def test_enclosures_hold_every_point_of_a_ball(text):
    tree, radius = parse_function(text), 2.0**-7
    with precision(128):
        for x in real_points(text):
            over = taylor(tree, arb(x, radius), 7)
            bounds = enclose(tree, Range(arb(x - radius), arb(x + radius)))
            assert over[-1].is_finite()
            assert bounds.is_bounded
            for point in (x - radius, x + radius / 3, x + radius):
                with precision(256):
                    at = taylor(tree, arb(point), 7)
                assert all(wide.overlaps(term) for wide, term in zip(over, at, strict=True))
                assert not at[0] < bounds.low
                assert not at[0] > bounds.high


@pytest.mark.parametrize("text", TEXTS)
def test_no_value_where_the_function_is_not_real(text):
    target = Formula(parse_function(text))
    with precision(128):
        finite = [x for x in POINTS if target.value(arb(x)).is_finite()]
    assert finite == real_points(text)


@pytest.mark.parametrize(
    ("text", "singular"),
    [("abs(x)", 0), ("sqrt(x)", 0), ("tan(x)", 1.5707), ("gamma(x)", -1), ("zeta(x)", 1),
     ("max(x,1)", 1), ("cbrt(x)", 0), ("0*x/x", 0), ("sign(x)", 0), ("0*abs(x)", 0),
     ("lgamma(x)", -2), ("ei(x)", 0), ("bessely(1,x)", 0), ("lambertw(x)", -0.3678)],
)  # fmt: skip
def test_no_series_across_a_singular_point(text, singular):
    with precision(128):
        assert not taylor(parse_function(text), arb(singular, 0.01), 5)[-1].is_finite()


@pytest.mark.parametrize(
    "name", "dawson e1 k0e k1e silu mish logit sech csch coth cot sec csc tanpi softplus".split()
)
def test_complex_values_agree_with_mpmath(name):
    got = complex(FUNCTIONS[name].ball(acb(0.375, 0.125)))
    assert got == close_to(complex(oracle.function(f"{name}(x)")(0.375 + 0.125j)), rel=1e-10)


@pytest.mark.parametrize("name", ["erfinv", "erfcinv", "ndtri", "i0e", "i1e"])
def test_a_function_without_complex_values_says_so(name):
    with pytest.raises(InputError, match=f"{name} for real arguments only"):
        FUNCTIONS[name].ball(acb(0.375, 0.125))
