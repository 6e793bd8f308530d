"""Values, series and ranges far from 1, and on wide balls."""

import math
from fractions import Fraction

import mpmath as mp
import pytest
from flint import arb

from cfgen.balls import precision
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.parser import parse_function
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.series import TURN_ERROR
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor, taylor_at, taylor_near
from tests import oracle
from tests.problem.test_catalogue import TEXTS

ORDER = 24
CELLS = [(1e-300, 1.25e-300), (0.3, 0.9), (0.9, 1.7), (2, 6), (15, 18), (200, 250), (1e20, 2e20)]


def tree_of(text):
    return Formula(parse_function(text)).tree


@pytest.mark.parametrize("text", [*TEXTS, "x^2/cosh(x)", "x/expm1(x)", "exp(-x)*besseli(1,x)"])
def test_wide_enclosures_hold_the_points(text):
    tree = tree_of(text)
    with precision(96):
        for low, high in [*CELLS, *((-b, -a) for a, b in CELLS), (-0.7, 0.4), (-3, 5)]:
            over = taylor(tree, arb(low).union(arb(high)), 6)
            ranges = [
                enclose(tree, Range(arb(a), arb(b)))
                for a, b in ((low, high), (low, math.inf), (-math.inf, high))
            ]
            for share in (0, 0.3, 0.7, 1):
                x = min(max(low + (high - low) * share, low), high)
                at = taylor(tree, arb(x), 6)
                if at[0].is_finite():
                    assert all(map(arb.overlaps, over, at)), x
                    assert not any(at[0] < each.low or at[0] > each.high for each in ranges), x


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("dawson(x)", 9), ("dawson(x)", -40), ("erfcx(x)", 9), ("erfcx(x)", 40), ("i0e(x)", -90),
        ("i1e(x)", 90), ("k0e(x)", 300), ("k1e(x)", 300), ("besselj(1,x)", 50), ("e1(x)", 30),
        ("besseli(2,x)", 7), ("ndtri(x)", 2.0**-40), ("erfcinv(x)", 1.875),
        ("mish(x)", -30), ("csch(x)", -20), ("tanpi(x)", 100.375),
    ],
)  # fmt: skip
def test_series_far_out_agree_with_mpmath(text, x):
    with mp.workprec(100):
        expected = mp.taylor(oracle.function(text), mp.mpf(x), 4, chop=False)
    with precision(128):
        for got, want in zip(taylor(tree_of(text), arb(x), 5), expected, strict=True):
            assert abs(mp.mpf(got.mid()) / want - 1) < 1e-14


def test_zeta_far_out():
    with precision(128), mp.workprec(400):
        for k, got in enumerate(taylor(tree_of("zeta"), arb(300), 4)):
            want = sum(mp.mpf(n) ** -300 * (-mp.log(n)) ** k for n in range(1, 9)) / mp.fac(k)
            assert abs(mp.mpf(got.mid()) - want) <= mp.mpf(got.rad()) < abs(want) * 1e-30


@pytest.mark.parametrize(
    ("text", "x", "leading"),
    [
        ("dawson(x)", 1e308, "1/(2*x)"), ("i0e(x)", -1e308, "1/sqrt(-2*pi*x)"),
        ("k1e(x)", 1e308, "sqrt(pi/(2*x))"), ("k0e(x)", 1e-320, "-log(x/2)-euler"),
        ("(x-sin(x))/x^3", 1e-320, "1/6"), ("coth(x)-1/x", 1e-320, "x/3"),
        ("sqrt(2)*erfinv(2*x-1)", 1e-320, "ndtri(x)"), ("e1(x)", 1e-320, "-log(x)-euler"),
        ("exp(-x)*besseli(0,x)", 1e308, "1/sqrt(2*pi*x)"), ("softplus(x)", 1e308, "x"),
        ("sqrt(pi)/2*erf(sqrt(x))/sqrt(x)", 1e-320, "1"), ("erfcx(x)", 1e308, "1/(sqrt(pi)*x)"),
    ],
)  # fmt: skip
def test_values_at_the_ends_of_the_doubles(text, x, leading):
    f = Formula(parse_function(text))
    with precision(128), mp.workprec(128):
        for got in (f.value(arb(x)), taylor(f.tree, arb(x), 3)[0]):
            assert got.rel_accuracy_bits() > 90
            assert abs(mp.mpf(got.mid()) / oracle.function(leading)(x) - 1) < 1e-25


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        *((name, (1e-300, 0.01, 1, 10, 100, 1e10, 1e300)) for name in
          "dawson erfcx i0e i1e k0e k1e lambertw digamma atan asinh coth(x)-1/x".split()),
        ("lgamma", (1e-300, 0.1, 10, 1e300)), ("ndtri", (1e-300, 1e-5, 0.1)),
        ("besselk(0,x)", (1e-300, 0.1, 2)), ("x/expm1(x)", (1e-300, 1, 4)),
        ("erf(sqrt(x))/sqrt(x)", (1e-300, 1, 1e300)), ("exp(-x)*besseli(0,x)", (10, 1e300)),
    ],
)  # fmt: skip
def test_the_remainder_is_small_on_a_quarter_of_a_binade(text, starts):
    f = Formula(parse_function(text))
    with precision(128):
        for start in map(arb, starts):
            last = taylor_near(f.tree, start.union(start * 1.25), ORDER + 1, ())[-1]
            assert last.abs_upper() * (start / 8) ** ORDER < abs(f.value(start)) * 2.0**-58, start


@pytest.mark.parametrize(
    ("text", "low", "high", "least", "most"),
    [
        ("x^2/cosh(x)", 800, 1e308, 0, 5e-324), ("x*sigmoid(x)", -1e308, -800, -5e-324, 0),
        ("gelu(x)", -math.inf, -40, -5e-324, 0), ("gamma(x)", 172, 1e308, 1e308, math.inf),
        ("exp(x)", 1e300, 1e308, 1e308, math.inf), ("besselk(0,x)", 800, 1e308, 0, 5e-324),
        ("besselj(0,x)", 1e30, 1e308, -1e-15, 1e-15), ("dawson(x)", -1e308, 1e308, -0.55, 0.55),
        ("(1-x)*log(1-x)", 0.9, 1, -0.24, 0),
    ],
)  # fmt: skip
def test_ranges_on_vast_cells(text, low, high, least, most):
    with precision(128):
        found = enclose(tree_of(text), Range(arb(low), arb(high)))
    assert found.low >= least
    assert found.high <= most


@pytest.mark.parametrize("name", [name for name, each in FUNCTIONS.items() if each.stretches])
def test_stretches_have_their_trend_up_to_their_ends(name):
    f = oracle.function(f"{name}(x)")
    with mp.workprec(160):
        for low, high, trend in FUNCTIONS[name].stretches:
            low, high = mp.mpf(max(low, -12)), mp.mpf(min(high, 12))
            step = mp.mpf(TURN_ERROR) / 1024
            for x in mp.linspace(low + step, high - 2 * step, 6):
                assert mp.sign(f(x + step) - f(x)) == trend


@pytest.mark.parametrize(
    ("text", "point", "side", "term"),
    [
        ("cos(sqrt(x))", 0, 1, lambda k: (-1) ** k / mp.factorial(2 * k)),
        ("sinh(sqrt(3-3*x))/sqrt(3-3*x)", 1, -1, lambda k: (-3) ** k / mp.factorial(2 * k + 1)),
        ("sqrt(pi)/2*erf(x^0.5)*rsqrt(x)", 0, 1, lambda k: (-1) ** k / mp.fac(k) / (2 * k + 1)),
    ],
)
def test_an_even_function_of_a_square_root_has_a_series_on_one_side(text, point, side, term):
    tree, point = tree_of(text), Fraction(point)
    with precision(128), mp.workprec(128):
        for k, got in enumerate(taylor_at(tree, point, 6)):
            assert mp.almosteq(mp.mpf(got.mid()), term(k), 1e-30)
        start = arb(int(point))
        over = taylor_near(tree, start.union(start + side), 6, [point])
        assert over[-1].is_finite()
        for share in (2.0**-10, 0.5, 1):
            assert all(map(arb.overlaps, over, taylor(tree, start + side * share, 6)))
        assert not taylor_near(tree, arb(start, 0.5), 6, [point])[-1].is_finite()


@pytest.mark.parametrize(
    ("text", "is_zero"),
    [
        ("sqrt(0.5+x^2)-sqrt(0.5)", True),
        ("softplus(x)-log(2)", True),
        ("tanh(x+1)-tanh(1)", True),
        ("tanh(x+1)-tanh(1+1e-60)", False),
        ("sqrt(2)*(sin(x)/x)-sqrt(2)*(sin(2*x)/x)", False),
    ],
)
def test_equal_constants_cancel_exactly(text, is_zero):
    with precision(128):
        assert taylor_at(tree_of(text), Fraction(0), 2)[0].is_zero() == is_zero
