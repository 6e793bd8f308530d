"""What the user asks for holds through every tree, and turns no step off."""

from dataclasses import dataclass, replace
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import cfgen
from cfgen.problem.interval import Interval
from cfgen.problem.problem import pose
from cfgen.program.pairs import Pair, two_product
from cfgen.program.primitives import limited
from cfgen.search import rules
from cfgen.steps.core import Core
from cfgen.steps.exponential import Exponential
from cfgen.steps.half_line import HalfLine
from cfgen.steps.logarithm import Logarithm
from cfgen.steps.pieces import Pieces
from cfgen.steps.reflect import Reflect
from cfgen.steps.saturate import Saturate
from cfgen.steps.sine import Sine
from cfgen.steps.tree import Argument, Step, Tree
from tests import oracle

LINE, POSITIVE = ("-inf", "inf"), (0, "inf")
TREES = {
    "exp": ("exp(x)", LINE, {"ulp": 4}, Exponential),
    "log": ("log(x)", POSITIVE, {"ulp": 4}, Logarithm),
    "sin": ("sin(x)", (-500, 500), {"ulp": 4}, Sine),
    "tanh": ("tanh(x)", LINE, {"bits": 12}, Saturate),
    "half line": ("x/sqrt(1+x^2)", POSITIVE, {"tol": 1e-5}, HalfLine),
    "pieces": ("sin(x)+x/9", (-3, 30), {"tol": 1e-4, "m": 4, "n": 0}, Pieces),
}


def build(kind, **options):
    function, interval, budget, step = TREES[kind]
    kernel = cfgen.build(function, interval, **{"dtype": "float32"} | budget | options)
    assert step in kinds(kernel)
    assert_holds(kernel, function)
    return kernel


def kinds(kernel):
    return [type(step) for step in kernel._design.tree.steps]


def assert_holds(kernel, function):
    """Against mpmath, on every scale of the range."""
    report, (low, high) = kernel.report, kernel._design.valid
    rng = np.random.default_rng(3)
    sizes = np.exp2(rng.uniform(-30, 6.4, 150))
    x = np.clip(np.r_[sizes, -sizes, rng.uniform(max(low, -80), min(high, 80), 100)], low, high)
    x = x.astype(report["dtype"])
    error, ulps = oracle.worst_errors(function, x, kernel(x), report["dtype"])
    assert report["total_error"]["proved"]
    if report["problem"]["error"] == "absolute":
        assert error <= report["total_error"]["value"]
    else:
        assert ulps <= report["ulp_error"]["value"]


def coefficients(piece, part="numerator"):
    return [oracle.from_hex(text) for text in piece[part]]


@pytest.mark.parametrize("kind", TREES)
def test_exact_values(kind):
    kernel = build(kind, exact_at=[0.75, 3])
    f = oracle.function(TREES[kind][0])
    assert kernel([0.75, 3]).tolist() == [np.float32(float(f(mp.mpf(x)))) for x in (0.75, 3)]


@pytest.mark.parametrize("kind", TREES)
def test_clenshaw(kind):
    assert build(kind, scheme="clenshaw").report["scheme"] == "clenshaw"


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("exp", {"m": 3, "n": 3}),
        ("log", {"m": 11, "n": 0}),
        ("sin", {"m": 11, "n": 0}),
        ("tanh", {"m": 5, "n": 4}),
        ("half line", {"m": 5, "n": 5}),
        ("pieces", {"m": 3, "n": 2}),
    ],
)
def test_given_degrees_are_those_of_the_cores(kind, options):
    pieces = build(kind, **options).report["pieces"]
    degrees = [(piece["approximant"]["m"], piece["approximant"]["n"]) for piece in pieces]
    assert max(degrees) == (options["m"], options["n"])


def test_powers_and_fixed_values_are_those_of_the_cores():
    (piece,) = build("sin", powers=[1, 3, 5, 7, 9, 11]).report["pieces"]
    assert [k for k, term in enumerate(coefficients(piece)) if term] == [1, 3, 5, 7, 9, 11]
    (piece,) = build("exp", fix={1: 1, 2: 0.5}, n=0).report["pieces"]
    assert coefficients(piece)[:3] == [1, 1, 0.5]
    kernel = cfgen.build("exp", (0, 4), tol=1e-4, m=4, n=0, fix={0: 1}, error="relative")
    assert_holds(kernel, "exp(x)")
    kernel = cfgen.build("sqrt(1+x)", (0, 8), tol=1e-5, m=4, n=0, fix={0: 1})
    assert Pieces in kinds(kernel)
    assert {(each["center"], coefficients(each)[0]) for each in kernel.report["pieces"]} == {(0, 1)}
    assert_holds(kernel, "sqrt(1+x)")


@pytest.mark.parametrize("interval", [(-8, 8), (0, 8)])
def test_a_parity_holds_through_pieces(interval):
    kernel = cfgen.build("atan", interval, tol=1e-6, parity="odd", m=5, n=0)
    x = np.linspace(0, 8, 99)
    assert Pieces in kinds(kernel)
    assert np.array_equal(kernel(-x), -kernel(x))
    assert_holds(kernel, "atan(x)")


@pytest.mark.parametrize("kind", ["exp", "sin", "tanh", "pieces"])
def test_outside(kind):
    function, _, budget, step = TREES[kind]
    ends = {"pieces": (-20, 25), "tanh": (-1e4, 1e4)}.get(kind, (-80, 80))
    kernel = cfgen.build(function, ends, dtype="float32", outside="nan", **budget)
    assert step in kinds(kernel)
    assert np.isnan(kernel([ends[0] - 1, 1, ends[1] + 1])).tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("function", "interval", "options", "step"),
    [
        ("exp(x)", (-700, 2), {"tol": 1e-14}, Exponential),
        ("log(x)", (1e-30, 1e30), {"tol": 1e-9}, Logarithm),
        ("cos(x)", (-1e4, 1e4), {"tol": 1e-5}, Sine),
    ],
)
def test_absolute_budgets(function, interval, options, step):
    kernel = cfgen.build(function, interval, **options)
    assert step in kinds(kernel)
    assert kernel.report["total_error"]["value"] <= options["tol"]
    assert_holds(kernel, function)


def test_a_weighted_budget():
    kernel = cfgen.build("exp", (-60, 60), dtype="float32", tol=1e-5, weight="1+exp(x)")
    x = np.linspace(-60, 60, 999).astype("float32")
    exact = np.exp(x.astype(float))
    assert Exponential in kinds(kernel)
    assert np.max(np.abs(kernel(x) - exact) / (1 + exact)) <= kernel.report["total_error"]["value"]


def test_reflection_brings_the_whole_line_to_a_half():
    kernel = cfgen.build("atan", LINE, tol=1e-7)
    assert kinds(kernel) == [Reflect, HalfLine, Core]
    assert kernel([np.inf, -np.inf]).tolist() == [np.pi / 2, -np.pi / 2]
    assert_holds(kernel, "atan(x)")


@pytest.mark.parametrize("lang", ["c", "python", "fortran"])
@pytest.mark.parametrize("kind", ["sin", "tanh", "pieces"])
def test_the_code_carries_each_identity(kind, lang):
    kernel = build(kind)
    text = kernel.source(lang)
    assert all(f" {node.identity}\n" in text for _, node in kernel._design.tree.walk())


def test_explain_prints_the_tree(cli):
    err = cli("build sin --interval -500 500 --dtype float32 --ulp 4 --explain").err
    assert "\n  sin(x) = sign(x)*sin(a), where a = |x|\n    sin(a) = (-1)^k*sin(r), where" in err


@dataclass(frozen=True, eq=False)
class Thrice(Step):
    """f(x) = g(3x), with the product rounded or as hi + lo."""

    def build(self, x, children):
        w = limited(x.hi, *self.goal.span).named("w")
        u = two_product(w, w.like(3), "u") if children[0].goal.has_low else Pair((w * 3).named("u"))
        return children[0].build(Argument(*u))

    def identity(self, children):
        return f"{self.goal} = {children[0]}, where u = 3*x"

    def phrase(self, children):
        return children[0]

    def preimages(self, u):
        return [u / 3]


def thrice(function, monkeypatch, *, has_low):
    """Make the new step the only way to serve function(3*x)."""

    def propose(goal):
        low, high = (3 * Fraction(end) for end in goal.span)
        problem = pose(function, Interval.between(low, high), "relative", None)
        inner = goal.child(problem, variable="u", has_low=has_low)
        yield Tree.of(Thrice(goal), replace(inner, name=inner.bare_function))

    monkeypatch.setattr(Thrice, "is_only_way", True)
    monkeypatch.setattr(rules, "RULES", (propose, *rules.RULES))


@pytest.mark.parametrize(
    ("function", "interval", "options", "step"),
    [
        ("exp", (-25, 25), {}, Exponential),
        ("log", (0.125, 1000), {}, Logarithm),
        ("erfc", (0.5, 1), {"max_pieces": 1}, Core),
        ("erfc", (0.5, 2), {"m": 5, "n": 0}, Pieces),
        ("tanh", (-400, 400), {"ulp": 9}, Saturate),
    ],
)
def test_an_argument_as_hi_and_lo_loses_nothing(function, interval, options, step, monkeypatch):
    thrice(function, monkeypatch, has_low=True)
    options = {"ulp": 3} | options
    kernel = cfgen.build(f"{function}(3*x)", interval, dtype="float32", fma=True, **options)
    assert {Thrice, step} <= set(kinds(kernel))
    assert_holds(kernel, f"{function}(3*x)")


def test_a_rounded_argument_costs_what_the_function_makes_of_it(monkeypatch):
    thrice("exp", monkeypatch, has_low=False)
    kernel = cfgen.build("exp(3*x)", (-25, 25), dtype="float32", fma=True, ulp=100)
    assert kinds(kernel) == [Thrice, Exponential, Core]
    assert kernel.report["ulp_error"]["value"] > 32  # half an ulp of 75 is 2^-18
    assert_holds(kernel, "exp(3*x)")
