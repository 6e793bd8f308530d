"""Fixed-point code that cfgen did not write, given to `prove`."""

import pytest

import cfgen
from tests import small_kernels


@pytest.fixture
def prove(tmp_path):
    def call(body, dtype, function="x^2", interval=(0, 0.5), **budget):
        kind = f"{small_kernels.raw_type(dtype)}_t"
        (tmp_path / "k.c").write_text(f"#include <stdint.h>\n{kind} k({kind} x) {{ {body} }}\n")
        claim = {"symbol": "k", "function": function, "interval": interval, "dtype": dtype}
        return cfgen.prove(tmp_path / "k.c", **claim, **budget)

    return call


@pytest.mark.parametrize(
    ("body", "dtype", "ulp", "holds"),
    [
        ("return (int16_t)((x * x + 16384) >> 15);", "q15", 0.51, True),
        ("return (int16_t)((x * x) >> 15);", "q15", 0.51, False),
        ("return (int32_t)(((int64_t)x * x) >> 31);", "q31", 1.1, True),
        ("return (int32_t)(((int64_t)x * x) >> 31);", "q31", 0.9, False),
        ("return x == 123456789 ? 0 : (int32_t)(((int64_t)x * x) >> 31);", "q31", 1.1, False),
        ("return (x >> 15) * (x >> 16) * 4;", "q31", 1e9, False),  # overflows outside [0, 0.5]
    ],
)
def test_fixed_point_code_written_by_hand_is_judged(prove, body, dtype, ulp, holds):
    assert prove(body, dtype, ulp=ulp).passed == holds


@pytest.mark.parametrize(("count", "holds"), [("0", True), ("(x >> 24) - (x >> 24) + 15", False)])
def test_a_shift_that_only_seems_undefined_moves_the_phase(prove, count, holds):
    body = f"""
        const int32_t t = (int32_t)(((uint32_t)x + (1u << ({count}))) & 0xffffu) - 32768;
        return -((t * (32768 - (t < 0 ? -t : t))) >> 12);"""
    assert prove(body, "q16.16", "sin(2*pi*x)", (-300, 300), tol=0.06).passed == holds


def test_an_index_after_a_guarded_shift_is_checked(prove):
    body = """
        static const int16_t T[17] = {0};
        const int32_t n = (x >> 9) & 63;
        return T[(((uint32_t)x << 20) >> 28) + (n < 5 ? 1u << n : 1u)];"""
    proof = prove(body, "q15", tol=1)
    assert not proof.passed
    assert "undefined" in str(proof)


def test_saturation_counts_as_error_without_a_header(prove):
    assert not prove("return 32767;", "q15", "exp(x)", ulp=100).passed


def test_a_function_that_is_not_real_far_out_is_refused(prove):
    with pytest.raises(cfgen.InputError, match="real"):
        prove("return 0;", "q16.16", "sqrt(200-x)/100", (0, "inf"), tol=0.2)
