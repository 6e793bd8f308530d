"""Runs that share their Taylor models, against the errors that programs really have."""

import math

import mpmath as mp
import numpy as np
import pytest
from flint import arb

from cfgen.formats import FLOAT32
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.function import Law
from cfgen.program.interpreter import run
from cfgen.proof import copies
from cfgen.proof.branches import branches_of
from cfgen.proof.cells import Bounder
from cfgen.proof.checker import check
from cfgen.proof.normal import normal_form
from cfgen.proof.runs import Runs
from cfgen.proof.target import Enclosures
from tests.proof.test_checker import claim, program_of, single

SHIFTER = 12582912.0
SHORT_LOG2 = 0.6875  # so that the error grows from run to run


@pytest.fixture
def copied(monkeypatch):
    """The last argument of each patch that is copied from another run."""
    found, original = set(), copies.Copier.copies

    def recording(self, patch, runs, low, high):
        found.update(high.tolist())
        return original(self, patch, runs, low, high)

    monkeypatch.setattr(copies.Copier, "copies", recording)
    return found


def table(odd_one, usual=1.0):
    return tuple(single(odd_one if k == 21 else usual) for k in range(32))


def exponential(x, *, factor=1.0, curvature=0.5, addend=0.0):
    """2^k (1 + r + r^2/2). The keywords change the run with k = 21 alone."""
    z = x.mul_add(single(1 / SHORT_LOG2), SHIFTER)
    k = z - SHIFTER
    place = z.cast() & 31
    r = k.mul_add(-SHORT_LOG2, x)
    p = r.mul_add(r.mul_add(place.lookup(table(curvature, 0.5), "float32", "c"), 1), 1)
    p = p * place.lookup(table(factor), "float32", "f")
    p = p + place.lookup(table(addend, 2.0**-10), "float32", "a")
    return (p.cast() + (z.cast() << 23)).cast()


def split(x):
    """The exponent, and the significand minus 1."""
    bits = x.cast()
    return (bits >> 23) - 127, ((bits & 0x7FFFFF) | 0x3F800000).cast() - 1


def logarithm(x):
    exponent, t = split(x)
    return exponent.convert("float32").mul_add(SHORT_LOG2, t * t.mul_add(-0.234375, 0.921875))


def root(x):
    """A quotient in the significand, times a table of the roots of the powers of two."""
    exponent, t = split(x)
    roots = tuple(single(2 ** (k / 2) * (1.01 if k == 21 else 1)) for k in range(32))
    return t.mul_add(0.703125, 1) / t.mul_add(0.203125, 1) * exponent.lookup(roots, "float32", "r")


def squared_with_offset(x):
    """A product of two values that are both shifted from run to run, for which there is no rule."""
    y = logarithm(x)
    return y * y * 2.0**-6 + y


def unequal_gains(x):
    """A sum of two values that are scaled differently from run to run."""
    _, t = split(x)
    return t * t * 1024 + root(x)


def worst(program, truth, low, high, error):
    first, last = int(FLOAT32.ordinals(low)), int(FLOAT32.ordinals(high))
    x = FLOAT32.from_ordinals(np.linspace(first, last, 300_000).astype(np.int64))
    exact = truth(x.astype(float))
    errors = np.abs(run(program, x) - exact) / (np.abs(exact) if error else 1)
    return errors.max() * (1 - 1e-12)  # `truth` is itself rounded


CASES = {
    "exp": (exponential, "exp(x)", np.exp, 1.0, 20.0, "relative"),
    "exp, absolute": (exponential, "exp(x)", np.exp, 1.0, 20.0, None),
    "one wrong factor": (
        lambda x: exponential(x, factor=1.25), "exp(x)", np.exp, 1.0, 20.0, "relative",
    ),
    "one wrong addend": (
        lambda x: exponential(x, addend=0.25), "exp(x)", np.exp, 1.0, 20.0, "relative",
    ),
    "a chain of laws": (
        lambda x: x.like(3) - exponential(-x), "3 - 4^((1-x)*0.72)/e",
        lambda x: 3 - 4 ** ((1 - x) * 0.72) / np.e, -20.0, -2.0, "relative",
    ),
    "log": (logarithm, "log(x)", np.log, 2.0, 2.0**30, None),
    "log of a power": (
        logarithm, "log2(x^2)/3 + 1", lambda x: np.log2(x * x) / 3 + 1, 2.0**-20, 2.0**20, None,
    ),
    "a sum of two logarithms": (
        lambda x: logarithm(x) + logarithm(x) * 0.5, "1.5*log(x)",
        lambda x: 1.5 * np.log(x), 2.0, 2.0**30, None,
    ),
    "a product of two roots": (
        lambda x: root(x) * root(x), "x", lambda x: x, 1.0, 2.0**30, "relative",
    ),
    "rsqrt": (
        lambda x: x.like(1) / root(x), "rsqrt(x)", lambda x: x**-0.5, 1.0, 2.0**30, "relative",
    ),
    "sqrt": (root, "sqrt(x)", np.sqrt, 1.0, 2.0**30, "relative"),
    "a power": (root, "x^0.501", lambda x: x**0.501, 1.0, 2.0**30, "relative"),
    "negative arguments": (
        lambda x: root(-x), "sqrt(-x)", lambda x: np.sqrt(-x), -(2.0**30), -1.0, "relative",
    ),
}  # fmt: skip
UNLIKE = {
    "one wrong coefficient": (
        lambda x: exponential(x, curvature=4), "exp(x)", np.exp, 1.0, 20.0, "relative",
    ),
    "shifted factors": (squared_with_offset, "log(x)", np.log, 2.0, 2.0**30, None),
    "unequal gains": (unequal_gains, "sqrt(x)", np.sqrt, 2.0**12, 2.0**30, "relative"),
    "a shifted divisor": (
        lambda x: x.like(1) / logarithm(x), "log(x)", np.log, 2.0, 2.0**30, None,
    ),
    "a shifted logarithm": (logarithm, "log(x+3)", lambda x: np.log(x + 3), 1.0, 2.0**30, None),
    "a shifted root": (root, "sqrt(x+1)", lambda x: np.sqrt(x + 1), 1.0, 2.0**30, "relative"),
    "a scaled exponential": (
        logarithm, "exp(x/2^28)", lambda x: np.exp(x / 2**28), 1.0, 2.0**30, None,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", [*CASES, *UNLIKE])
def test_the_bound_is_true_and_tight(name, copied):
    write, function, truth, low, high, error = (CASES | UNLIKE)[name]
    program = program_of(write, fused=True)
    verdict = check(program, claim(function, low, high, error))
    assert 1 <= verdict.error.value / worst(program, truth, low, high, error) <= 1.01
    assert len(copied) > 20 if name in CASES else not copied


def test_a_run_that_reaches_beyond_the_reference_gets_its_own_models(copied):
    """The last run goes on to three binades, as its exponent is capped."""

    def write(x):
        exponent = ((x.cast() >> 23) - 127).apply("min", 24)
        t = (x.cast() - (exponent << 23)).cast() - 1
        return exponent.convert("float32").mul_add(SHORT_LOG2, t * t.mul_add(-0.125, 0.8125))

    program = program_of(write, fused=True)
    verdict = check(program, claim("log(x)", 1.0, 2.0**27))
    assert 1 <= verdict.error.value / worst(program, np.log, 1.0, 2.0**27, None) <= 1.01
    assert 2.0**23 < max(copied) < 2.0**24


@pytest.mark.parametrize("name", [name for name, each in FUNCTIONS.items() if each.law])
def test_the_laws_of_the_catalogue_hold(name):
    f, a, b = FUNCTIONS[name].ball, arb(1.375), arb(5.5)
    sides = {
        Law.EXPONENTIAL: (f(a + b), f(a) * f(b)),
        Law.LOGARITHM: (f(a * b), f(a) + f(b)),
        Law.POWER: (f(a * b), f(a) * f(b)),
    }
    left, right = sides[FUNCTIONS[name].law]
    assert left.overlaps(right)
    assert left.rel_accuracy_bits() > 40


def sine(x, low_part, cubic=None):
    z = x.mul_add(single(1 / math.pi), SHIFTER)
    k = z - SHIFTER
    r = k.mul_add(-single(low_part), k.mul_add(-single(math.pi), x))
    y = (r * r * r).mul_add((r * r).mul_add(single(0.00761), cubic or single(-0.16605)), r)
    return (y.cast() ^ (z.cast() << 31)).cast()


@pytest.mark.parametrize("high", [1024.0, 1500.0])
def test_a_bundle_holds_the_closest_argument_of_each_member(high):
    """161*pi is very near a float, and is not in the last binade, which is bounded on its own."""
    low_part = 1.001 * (math.pi - single(math.pi))
    program = program_of(lambda x: sine(x, low_part), fused=True)
    x = np.float32(np.arange(3, high / np.pi) * np.pi)
    exact = np.array([float(mp.sin(each)) for each in x.tolist()])
    errors = np.abs(run(program, x) / exact - 1)
    assert x[errors.argmax()] < high / 2
    assert errors.max() <= check(program, claim("sin(x)", 8.0, high, "relative")).error.value


def test_a_binade_with_another_constant_is_no_twin():
    def write(x):
        cubics = tuple(single(-0.17 if k == 7 else -0.16605) for k in range(16))
        exponent, _ = split(x)
        return sine(x, math.pi - single(math.pi), exponent.lookup(cubics, "float32", "c"))

    program = program_of(write, fused=True)
    verdict = check(program, claim("sin(x)", 8.0, 16000.0))
    assert 1 <= verdict.error.value / worst(program, np.sin, 8.0, 16000.0, None) <= 1.02


def test_the_ranges_of_a_bundle_hold_those_of_its_members():
    program = normal_form(program_of(lambda x: sine(x, math.pi - single(math.pi)), fused=True))
    asked = claim("sin(x)", 8.0, 16000.0)
    (branch,) = branches_of(program, Runs.between(*asked.valid, FLOAT32), math.tau)
    folding = Bounder(program, branch, asked, Enclosures(asked.problem)).folding
    assert folding.bundles
    ranges = [each.in_units(0) for each in (folding.argument, folding.counter, folding.periods)]
    for bundle, members in enumerate(folding.bundles, start=len(branch.runs)):
        for low, high in [*ranges, (folding.low, folding.high)]:
            assert low[bundle] <= low[members].min() <= high[members].max() <= high[bundle]
