"""Which numbers a claim covers, and where a function is real."""

import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
from flint import arb

import cfgen
from cfgen.balls import precision
from cfgen.errors import InputError
from cfgen.formats import FLOAT32, FLOAT64
from cfgen.formats.small import small_format
from cfgen.problem.parser import parse_function
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.target import Formula
from cfgen.proof.realness import is_shown_real

ZERO = "float f(float x) { return 0.0f; }"
NAN_AT_ZERO = """float f(float x) {
    double u = x, top = u*u*(0.5 + u*(1.0/24 - u*u/2880));
    return top/u;
}"""


def judged(cli, source, flags, command="prove"):
    Path("f.c").write_text(f"#include <math.h>\n{source}\n")
    return cli(f"{command} f.c --symbol f --dtype float32 {flags}")


@pytest.mark.parametrize("command", ["prove", "verify"])
@pytest.mark.parametrize("function", ["log(expm1(x)/x)", "log1p((expm1(x)-x)/x)"])
def test_an_end_with_a_finite_limit_is_covered(cli, command, function):
    flags = f"--function '{function}' --interval 0 0.5 --tol 1e-6"
    status, out, _ = judged(cli, NAN_AT_ZERO, flags, command)
    assert (status, "nan" in out) == (1, True)
    mended = NAN_AT_ZERO.replace("return top/u", "return x == 0 ? 0 : top/u")
    assert judged(cli, mended, flags, command).status == 0


@pytest.mark.parametrize(
    ("function", "interval", "limit", "wrong"),
    [
        ("abs(1-exp(x))/abs(x)", "-0.001 0.001", 1, -1),
        ("(x<0 ? x : x>0 ? x : 5*x)/x", "-1 1", 1, 5),
        ("(abs(x)>0 ? sin(x) : 0)/x", "-0.01 0.01", 1, 0),
        ("(x>0 ? sin(x) : 0)/x", "0 0.01", 1, 0),
        ("abs(x)/x", "-1 0", -1, 1),
    ],
)
def test_a_zero_over_zero_at_a_kink_has_its_limit(cli, function, interval, limit, wrong):
    flags = f"--function '{function}' --interval {interval} --tol 1e-3"
    for at_zero, passes in ((limit, True), (wrong, False)):
        source = f"float f(float x) {{ return x == 0 ? {at_zero} : {limit}; }}"
        assert (judged(cli, source, flags).status == 0) == passes


def test_a_bounded_function_has_no_pole(cli):
    source = "float f(float x) { return x < 1 ? 0.0f : NAN; }"
    assert judged(cli, source, "--function 'tanh(atanh(x)/1000)' --interval 0 1 --tol 0.1").status


@pytest.mark.parametrize(
    "function", ["x^(x<0 ? 2 : 3)", "x^(2+(x>1))", "x^(3+sign(x))", "x^(2^70)", "x^(x<1 ? 2 : 0.5)"]
)
def test_a_whole_power_of_a_negative_number_has_its_value(cli, function):
    status, out, _ = judged(cli, ZERO, f"--function '{function}' --interval -1 0 --tol 1e-6")
    assert (status, "PASS" in out) in ((1, False), (2, False))


def test_a_conditional_exponent_is_built_and_proved(cli):
    assert cli("build 'x^(x<0 ? 2 : 3)' --interval -1 1 --tol 1e-6 -o k.c").status == 0
    assert cli("prove k.c").status == 0
    assert cli("prove k.c --function 'x<0 ? x*x : x*x*x'").status == 0


def test_the_range_of_a_power_holds_its_values_at_whole_exponents():
    rng, tree = random.Random(1), parse_function("(x-3)^(x/2)")
    for _ in range(100):
        low = rng.randrange(-12, 8) / 2
        high = low + rng.randrange(0, 10) / 2
        with precision(64):
            found = enclose(tree, Range(arb(low), arb(high)))
        for x in range(math.ceil(low / 2) * 2, math.floor(high) + 1, 2):
            value = (x - 3.0) ** (x // 2)
            assert float(found.low) <= value + abs(value) * 1e-15
            assert float(found.high) >= value - abs(value) * 1e-15


@pytest.mark.parametrize(
    ("function", "interval", "says"),
    [
        ("tanh(sqrt(1e6-x))", "0 inf", "sqrt(1e6-x) is not real, or not finite, between 1e+06"),
        ("sin(sqrt(x+1e30))", "-inf 0", "and -1e+30"),
        ("sin(sqrt((x-0.5)^2-1e-12))", "0 1", "between 0.499999 and 0.500001"),
        ("asin(x)", "-2 2", "between -2 and -1;"),
        ("sin(x^(x-x+2))", "-1 1", "between -1 and 0"),
        ("x > 0.5 ? sin(sqrt(x-0.6)) : 0", "0 1", "sqrt(x-0.6)"),
        ("atan(1/min(x,0))/2", "-1 1", "1/min(x,0) is not real, or not finite"),
        ("tanh(x*sqrt(-1))", "0 1", "sqrt(-1) is not real"),
        ("tanh(gamma(max(x,-1)))", "-2 -0.5", "gamma(max(x,-1))"),
        ("sin(exp(log(max(x,0))))", "-1 1", "log(max(x,0))"),
    ],
)
@pytest.mark.parametrize("command", ["prove", "verify"])
def test_a_function_that_is_not_real_somewhere_is_refused(cli, command, function, interval, says):
    flags = f"--function '{function}' --interval {interval} --tol 2"
    status, _, err = judged(cli, ZERO, flags, command)
    assert (status, says in err) == (2, True), err


@pytest.mark.parametrize(
    ("function", "low", "high"),
    [
        ("sqrt(x-sin(x))", 0, 1e30),
        ("sqrt(x-x^2)", 0, 1),
        ("sqrt(x^2-2*x+1)", -1e30, 1e30),
        ("log(expm1(x)/x)", -10, 10),
        ("sqrt(1-sin(x)/x)", 0, 100),
        ("acos(tanh(x))", -1e30, 1e30),
        ("x <= 0 ? 0 : x*log(x)", -1, 1),
        ("gamma(x)", -0.9, -0.1),
        ("1/abs(x)", -1, 1),
        ("x^3/(x-sin(x))", -1e30, 1e30),
        ("tan(x)+besselj(0,max(x,0))", -1e30, 1e30),
    ],
)
@pytest.mark.parametrize("dtype", [FLOAT32, FLOAT64])
def test_a_function_that_touches_the_edge_of_its_domain_is_shown_real(function, low, high, dtype):
    f = Formula(parse_function(function))
    assert is_shown_real(f, dtype, dtype.nearest(low), dtype.nearest(high))


def test_realness_agrees_with_numpy_on_every_float16():
    rng, half = random.Random(2), small_format("float16")
    x = np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(float)
    outer = {"sqrt": np.sqrt, "asin": np.arcsin, "acosh": np.arccosh}
    outcomes = set()
    for _ in range(60):
        name, a, b, c = rng.choice(list(outer)), *(rng.uniform(-2, 2) for _ in range(3))
        low, high = sorted(float(np.float16(rng.uniform(-2, 2))) for _ in range(2))
        inside = x[(low <= x) & (x <= high)]
        with np.errstate(invalid="ignore"):
            is_real = not np.isnan(outer[name](a + b * inside**2 + c * np.sin(5 * inside))).any()
        f = Formula(parse_function(f"{name}({a}+({b})*x^2+({c})*sin(5*x))"))
        try:
            found = is_shown_real(f, half, low, high)
        except InputError:
            found = None
        assert found == (True if is_real else None), f.text
        outcomes.add(found)
    assert outcomes == {True, None}


def test_prove_names_the_numbers_that_it_covered(cli):
    source = "float f(float x) { return x; }"
    status, out, _ = judged(cli, source, "--function x --interval 1 2 --ulp 1")
    assert status == 0
    assert "covers 8,388,609 float32 numbers: all from 1.0 (0x1.0000000000000p+0) to 2.0" in out
    out = judged(cli, source, "--function x --interval -inf inf --ulp 1 --json").out
    assert json.loads(out)["files"][0]["covered"] == {
        "first": -FLOAT32.largest,
        "last": FLOAT32.largest,
        "count": 2**32 - 2**24,
        "except": [],
        "real": True,
    }


def test_prove_says_so_if_it_cannot_show_that_the_function_is_real(cli):
    flags = "--function 'sqrt(cosh(x)^2-sinh(x)^2)' --interval 20 40 --tol 1e-3 --dtype q8.8"
    status, out, _ = judged(cli, "short f(short x) { return 256; }", flags)
    assert (status, "any at which the function is not real are left out" in out) == (0, True)


@pytest.mark.parametrize("command", ["prove", "verify"])
@pytest.mark.parametrize("interval", ["0 1", "-1 1"])
def test_a_pole_is_left_out_only_if_the_code_is_infinite_there(cli, command, interval):
    flags = f"--function 1/x --interval {interval} --ulp 1"
    assert judged(cli, "float f(float x) { return 1/x; }", flags, command).status == 0
    status, out, _ = judged(cli, "float f(float x) { return x == 0 ? 0 : 1/x; }", flags, command)
    assert (status, "inf" in out) == (1, True)


def test_a_pole_beside_the_interval_needs_no_infinity(cli):
    source = "float f(float x) { return x == 0 ? 0 : 1/sqrtf(x); }"
    assert judged(cli, source, "--function '1/sqrt(x)' --interval 1e-45 1 --ulp 4").status == 0


def test_a_header_s_range_needs_the_infinity_at_a_pole_too(cli):
    assert cli("build x --interval -1 1 --dtype float32 -m 1 -o k.c").status == 0
    status, out, _ = cli("prove k.c --function 'x+1e-60/x' --tol 1e-6")
    assert (status, "the result at 0.0 may not be inf" in out) == (1, True)


@pytest.mark.parametrize("command", ["prove", "verify"])
def test_a_logarithm_is_judged_above_zero_and_the_output_says_so(cli, command):
    status, out, _ = judged(cli, ZERO, "--function log --interval 0 1 --tol 200", command)
    assert (status, "all from 1.401298464324817e-45" in out) == (0, True)


def test_a_header_names_the_pole_that_its_figures_leave_out():
    source = cfgen.build("coth", dtype="float32", ulp=4, fma=True).source("c")
    assert "for every x but 0 from" in " ".join(source.replace("//", "").split())
