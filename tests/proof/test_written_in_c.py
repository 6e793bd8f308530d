"""Small C functions whose true error hides in what a compiler may do, or in one rare input."""

import ctypes
import math

import numpy as np
import pytest

from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.proof.checker import Claim, check
from cfgen.reader.read import read_program
from tests import compilers, oracle

INCLUDES = "#include <math.h>\n#include <stdint.h>\n#include <string.h>\n"
ROUNDED = "float k = (x + 0x1.8p23f) - 0x1.8p23f;"
THROUGH_BITS = "uint32_t u; memcpy(&u, &p, sizeof u); memcpy(&p, &u, sizeof u);"
SINE = """
static const double sign[2] = {1.0, %s};
double f(double x) {
    double k = (x * 0.3183098861837907 + 0x1.8p52) - 0x1.8p52;
    double r = x - k * 3.141592653589793, s = r * r;
    double y = r + r * s * (-1.0/6 + s * (1.0/120 + s * (-1.0/5040 + s * (1.0/362880))));
    return %s;
}"""


def verdict_on(text, function, low, high, **promises):
    problem = pose(function, parse_interval((low, high)), None, None)
    return check(read_program(INCLUDES + text, "f", "f.c"), Claim(problem, (low, high), **promises))


@pytest.mark.parametrize(
    ("body", "function", "low", "high"),
    [
        ("return x * x - 1.0;", "2*(x-1)", 1.0, 1 + 2.0**-12),
        ("float p = x * x - 0.0f; return p - 1.0f;", "2*(x-1)", 1.0, 1 + 2.0**-12),
        (f"{ROUNDED} float p = k * 0x1.000002p0; return x - p;", "x-3-2^-21", 2.75, 2.76),
        (
            f"{ROUNDED} float p = k * 0x1.000002p0f; {THROUGH_BITS} return x - p;",
            "x-3-2^-21",
            2.75,
            2.76,
        ),
        ("float p = (double)x * x - 0.0; return p - 1.0f;", "2*(x-1)", 1.0, 1 + 2.0**-12),
        ("return fmaf(0.5f + 0.5f, x * x, -1.0f);", "2*(x-1)", 1.0, 1 + 2.0**-12),
        ("return x / 4.0f + 0x1p-149f;", "2^-149", 2.0**-149, 2.0**-148),
    ],
)
@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_a_product_is_fused_through_what_a_compiler_simplifies(
    tmp_path, cc, body, function, low, high
):
    text = f"float f(float x) {{ {body} }}"
    (tmp_path / "f.c").write_text(INCLUDES + text)
    flags = ["-O2", "-march=native", "-ffp-contract=fast", "-shared", "-fPIC"]
    compilers.call(compilers.tool(cc), *flags, "f.c", "-o", "f.so", cwd=tmp_path)
    compiled = ctypes.CDLL(str(tmp_path / "f.so")).f
    compiled.restype, compiled.argtypes = ctypes.c_float, [ctypes.c_float]
    x = np.linspace(low, high, 50).astype("float32")
    error, _ = oracle.worst_errors(function, x, [compiled(each) for each in x], "float32")
    assert error <= verdict_on(text, function, low, high).error.value


@pytest.mark.parametrize(
    ("second", "result", "least", "most"),
    [
        ("-1.0", "y * sign[(int)k & 1]", 3.5e-6, 3.6e-6),
        ("-1.0", "((int)k & 1) ? -y : y", 3.5e-6, 3.6e-6),
        ("1.0", "y * sign[(int)k & 1]", 2, 2.1),
    ],
)
def test_a_count_of_periods_that_is_used_as_an_integer(second, result, least, most):
    assert least <= verdict_on(SINE % (second, result), "sin(x)", 10.0, 400.0).error.value <= most


@pytest.mark.parametrize(
    "body",
    [
        "float a = fabsf(x); uint32_t u; memcpy(&u, &a, sizeof u);"
        "if ((u & 0x7fc00000) == 0x7fc00000) return NAN;"  # which misses a signalling NaN
        "return x > 0 ? (x < 1 ? x : 1.0f) : 0.0f;",
        "if (x != x) return x; if (x > 1) return 1.0f + 0x1p-23f; if (x < 0) return 0.0f;"
        "return fabsf(x * x) + 0x1p-100f * x;",
    ],
)
def test_a_clamp_that_is_almost_right_is_not_passed(body):
    assert verdict_on(f"float f(float x) {{ {body} }}", "x", 0.0, 1.0, outside="clamp").broken


def test_an_array_size_may_hold_arithmetic_that_is_never_done():
    text = """static const double t[1 ? 2 : (int)(1.0 + 2.0)] = {1, 2};
    double f(double x) { return x * t[1]; }"""
    assert math.isclose(verdict_on(text, "2*x", 1.0, 2.0).error.value, 0, abs_tol=1e-30)


@pytest.mark.parametrize("function", ["sin(sqrt(x))/sqrt(x)", "sin(x)/x"])
def test_a_wrong_result_at_a_single_0_over_0(function):
    text = "float f(float x) { return x == 0.0f ? 0.0f : 1.0f; }"
    problem = pose(function, parse_interval((0, "inf")), None, None)
    verdict = check(read_program(text, "f", "f.c"), Claim(problem, (0.0, 2.0**-20)))
    assert verdict.error.value >= 1


def test_a_function_is_clipped_at_overflow_only_by_the_convention():
    text = "float f(float x) { return 0x1.fffffep127f; }"
    assert verdict_on(text, "exp(x)", 100.0, 200.0).error.value < 1e39
    assert verdict_on(text, "exp(x)", 100.0, 200.0, overflows=False).error.value >= math.exp(200)


def test_a_result_of_the_wrong_sign_beyond_overflow():
    program = read_program("float f(float x) { return -0x1.fffffep127f; }", "f", "f.c")
    problem = pose("exp(x)", parse_interval((88.75, 89)), "relative", None)
    assert check(program, Claim(problem, (88.75, 89.0))).error.value >= 2 - 2.0**-24
