"""The checker on small programs, against every float32 of a short range."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from cfgen.formats import FLOAT32
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.wrappers import with_caps, with_outside
from cfgen.proof.checker import Claim, check
from cfgen.proof.period import closest_approach
from tests.closeness import close_to


def claim(function, low, high, error=None, **more):
    return Claim(pose(function, parse_interval((low, high)), error, None), (low, high), **more)


def program_of(write, *, fused=False):
    builder = Builder("float32", fused=fused)
    return builder.finish(write(builder.x))


def single(value):
    return float(np.float32(value))


def every_float(low, high):
    return FLOAT32.from_ordinals(np.arange(FLOAT32.ordinals(low), FLOAT32.ordinals(high) + 1))


def worst_error(program, truth, low, high):
    x = every_float(low, high)
    return np.abs(run(program, x) - truth(x.astype(float))).max()


def rough_exp2(x):
    """2^k (1 + r + r^2/4), scaled through the bits."""
    z = x + 12582912.0
    r = x - (z - 12582912.0)
    power = r.mul_add(r.mul_add(0.25, single(math.log(2))), 1)
    return (power.cast() + (z.cast() << 23)).cast()


def rough_log2(x):
    """The exponent, plus a parabola in the significand."""
    bits = x.cast()
    t = ((bits & 0x7FFFFF) | 0x3F800000).cast() - 1
    return ((bits >> 23) - 127).convert("float32") + t * t.mul_add(-0.34375, 1.34375)


def steps(x):
    return (x * 4).convert("int32").lookup((1.125, 1.375, 1.625, 1.875) * 2, "float32", "t")


def root_with_a_kink(x):
    return (x - 1.5).apply("abs").apply("sqrt") * single(1.001)


@pytest.mark.parametrize(
    ("write", "function", "truth", "low", "high"),
    [
        (rough_exp2, "2^x", np.exp2, 1.0, 4.0),
        (rough_log2, "log2(x)", np.log2, 0.75, 3.0),
        (steps, "x", lambda x: x, 1.0, 1.875),
        (root_with_a_kink, "sqrt(abs(x-1.5))", lambda x: np.sqrt(np.abs(x - 1.5)), 1.0, 2.0),
    ],
)
def test_the_bound_is_true_and_tight(write, function, truth, low, high):
    program = program_of(write)
    verdict = check(program, claim(function, low, high))
    assert 1 <= verdict.error.value / worst_error(program, truth, low, high) <= 1.01


def test_one_wrong_argument_is_found():
    def write(x):
        return x.apply("equal", single(1.2345), kind="bool").select(x + 0.25, x)

    verdict = check(program_of(write), claim("x", 1.0, 2.0))
    assert (verdict.error.value, verdict.error.peak) == (close_to(0.25), single(1.2345))


def test_both_ways_to_fuse_are_covered():
    """At one argument, x*c + shifter rounds to another integer if it is fused."""
    third = single(1 / 3)
    program = program_of(lambda x: (x * third + 12582912.0) - 12582912.0)
    assert run(program, 7.5)[0] == 2
    assert round(Fraction(7.5) * Fraction(third)) == 3
    assert check(program, claim("2", 7.25, 7.5)).error.value >= 1
    assert check(program, claim("2", 7.25, FLOAT32.next(7.5, -1))).error.value == 0


def test_scaling_by_bits_is_not_trusted_below_the_normal_range():
    program, low, high = program_of(rough_exp2), -127.0, -125.0
    verdict = check(program, claim("2^x", low, high))
    assert verdict.error.value >= worst_error(program, np.exp2, low, high) > 2.0**-130


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (steps, "index may leave its table"),
        (lambda x: (x.cast() + 0x7F000000).cast(), "may overflow"),
        (lambda x: (x.cast() + 12345).cast(), "significand"),
        (lambda x: x.like(1) / (x - 1.5), "divide by zero"),
        (lambda x: (x - 1.5).apply("sqrt"), "near 1"),
    ],
)
def test_what_cannot_be_bounded_says_why(write, words):
    verdict = check(program_of(write), claim("x", 1.0, 2.0))
    assert (verdict.error.value, verdict.ulp.value) == (math.inf, math.inf)
    assert words in verdict.reason


def test_a_cap_counts_where_the_function_passes_it():
    program = with_caps(program_of(lambda x: x * x), -math.inf, 3.0)
    assert check(program, claim("x^2", 1.0, 2.0)).error.value == close_to(1, rel=0.01)


def test_a_cap_that_is_part_of_the_function_costs_nothing():
    program = with_caps(program_of(lambda x: x), 0.0, math.inf)
    assert check(program, claim("max(x,0)", -2.0, 2.0)).error.value < 1e-30


@pytest.mark.parametrize("outside", ["clamp", "nan"])
def test_a_guard_must_begin_at_the_end_of_the_range(outside):
    core = program_of(lambda x: x * x)
    asked = claim("x^2", 1.0, 2.0, outside=outside)
    assert check(with_outside(core, (1.0, 2.0), outside), asked).broken == ()
    late = with_outside(core, (1.0, FLOAT32.next(2.0, 1)), outside)
    assert "2.000000238418579" in check(late, asked).broken[0]


def test_a_special_value_holds_for_every_nan():
    def write(x):
        return x.cast().apply("equal", 0x7FC12345, kind="bool").select(x.like(0), x)

    asked = claim("x", 1.0, 2.0, specials=((math.nan, math.nan), (-0.0, -0.0)))
    assert check(program_of(lambda x: x * 1.5), asked).broken == ()
    assert len(check(program_of(write), asked).broken) == 1


def test_a_short_pi_shows_at_the_closest_argument():
    def write(x):
        z = x.mul_add(single(1 / math.pi), 12582912.0)
        k = z - 12582912.0
        r = k.mul_add(-single(math.pi - single(math.pi)), k.mul_add(-single(math.pi), x))
        y = (r * r * r).mul_add((r * r).mul_add(single(0.00761), single(-0.16605)), r)
        return (y.cast() ^ (z.cast() << 31)).cast()

    program = program_of(write, fused=True)
    x = np.float32(np.arange(3, 20_000) * np.pi)
    exact = np.sin(x.astype(float))
    worst = np.abs(run(program, x) / exact - 1).max()
    verdict = check(program, claim("sin(x)", 8.0, 65536.0, "relative"))
    assert 1e-5 < worst <= verdict.error.value < 1


def test_the_closest_approach_is_that_of_a_full_search():
    ratio = Fraction(str(mp.pi * 2**10))
    for most in (1, 7, 300, 5000):
        closest = min(abs(n * ratio - round(n * ratio)) for n in range(1, most + 1))
        assert closest_approach(ratio, most) == closest
