"""Zeros whose sign gcc changes without fast math."""

from pathlib import Path

import pytest

NEGATED_SUMS = [
    "-(x*x - 4.0f)",
    "-fmaf(x, x, -4.0f)",
    "(x*x - 4.0f) * -1.0f",
    "(x*x - 4.0f) / -1.0f",
    "-0.0f - (x*x - 4.0f)",
    "-(x*x - 4.0f) * 3.0f",
    "(x*x - 4.0f) / -(x + 2)",
    "(x*x - 4.0f) / (0.0f - fabsf(x))",
    "(x*x - 4.0f) / copysignf(x, -1.0f)",
    "-(union { unsigned u; float f; }){(union { float f; unsigned u; }){x*x - 4.0f}.u}.f",
    "-(((x + 1) + (x + 1)) - 6.0f)",
    "-((x - (-x)) - 4.0f)",
    "(x*x - 4.0f) * (x < 3 ? -1.0f : -2.0f)",
]
FROM_ZERO = [
    "0.0f - (float)(int)(x - 2.0f)",
    "0.0f + -(float)(int)(x - 2.0f)",
    "0.0f - (float)(x > 3)",
    "0.0f - ((float)(int)(x - 2.0f) + 0.0f)",
    "0.0f + (float)(x > 3) * (0.5f - 1.5f)",
    "x == 2 ? (x - 2.0f) - fabsf(x - 2.0f) : 1.0f",
]


def status_of(cli, sign, function):
    Path("f.c").write_text(
        f"#include <math.h>\nfloat f(float x) {{ return copysignf(x, {sign}); }}"
    )
    flags = f"--function={function} --interval 2 2.5 --ulp 0.5"
    return cli(f"prove f.c --symbol f --dtype float32 {flags}").status


@pytest.mark.parametrize("sign", NEGATED_SUMS)
def test_a_negated_fused_sum_may_be_either_zero(cli, sign):
    assert status_of(cli, sign, "-x") == 1


@pytest.mark.parametrize("divisor", ["-(x - 9)", "(x - 9) * -1.0f", "-0.0f - (x - 9)"])
def test_a_negated_divisor_may_negate_the_sum_even_if_it_is_positive(cli, divisor):
    assert status_of(cli, f"(x*x - 4.0f) / ({divisor})", "x") == 1


@pytest.mark.parametrize("sign", FROM_ZERO)
def test_zero_minus_a_zero_may_be_either_zero(cli, sign):
    assert status_of(cli, sign, "x") == 1


@pytest.mark.parametrize(
    ("sign", "function"),
    [
        ("x*x - 4.0f", "x"),
        ("(x*x - 4.0f) / (x + 1)", "x"),
        ("-(x - 2.0f)", "-x"),
        ("-fmaf(x, x - 2.0f, x - 2.0f)", "-x"),
    ],
)
def test_other_zeros_keep_their_signs(cli, sign, function):
    assert status_of(cli, sign, function) == 0


def test_a_header_promises_only_the_zeros_that_gcc_keeps(cli):
    flags = "--interval -10 10 --dtype float32 --arithmetic float32 --ulp 4"
    status, _, err = cli(f"build {flags} -o k.c --verify --cflags '-O2 -march=native' -- '-sin(x)'")
    assert status == 0, err
