"""Products that a compiler finds, or reaches, only after it has simplified the code."""

import ctypes

import numpy as np
import pytest

import cfgen
from benchmarks.fusing_sweep import sweep
from cfgen.proof import floats
from cfgen.proof.computed import only_result
from cfgen.proof.patterns import Patterns
from cfgen.reader.read import read_program
from tests import compilers
from tests.proof.test_written_in_c import INCLUDES, verdict_on

SQUARE = "static const float C = 1.01f*1.01f;\n"
EITHER = "static float either(float a, float b) { return a == b ? b : a; }\n"
HIDDEN = {
    "a factor that may be 1": (
        """int big = x > 2;
        float s = big ? 2.0f : 1.0f;
        if (!big && x*x*s - C < 0) return 1000.0f;
        return x;""",
        "1.01",
        "3",
    ),
    "a term that may be 0": (
        """float z = 0.1f*10.0f - 1.0f;
        return (x*x - z) - C < 0 ? 1000.0f : x;""",
        "1.01",
        "3",
    ),
    "shifts that cancel": (
        """float p = x*x; uint32_t b; memcpy(&b, &p, 4);
        b = ((uint64_t)b << 8) >> 8;
        memcpy(&p, &b, 4);
        return p - C < 0 ? 1000.0f : x;""",
        "1.01",
        "3",
    ),
    "a choice between equals": (
        """float p = x*x;
        p = p == C ? C : p;
        return p - C < 0 ? 1000.0f : x;""",
        "1.01",
        "3",
    ),
    "x + x made a product": (
        """float y = (x + x) - x;
        return y > 3.4e38f ? x : 0.0f;""",
        "2e38",
        "3e38",
    ),
}


@pytest.mark.parametrize("case", HIDDEN)
def test_a_claim_that_fusing_breaks_is_not_proved(case, tmp_path, cli):
    """Each function returns x, unless a product is fused."""
    body, low, high = HIDDEN[case]
    path = tmp_path / "f.c"
    path.write_text(f"{INCLUDES}{SQUARE}float f(float x) {{ {body} }}")
    claim = f"--function x --interval {low} {high} --ulp 0.5"
    assert cli(f"prove {path} --symbol f --dtype float32 {claim}").status == 1

    flags = ["-O2", "-march=native", "-ffp-contract=fast", "-shared", "-fPIC"]
    compilers.call(compilers.tool("gcc"), *flags, "f.c", "-o", "f.so", cwd=tmp_path)
    compiled = ctypes.CDLL(str(tmp_path / "f.so")).f
    compiled.restype, compiled.argtypes = ctypes.c_float, [ctypes.c_float]
    x, end = np.array([low, high], dtype="float32").tolist()
    assert abs(compiled(x) - x) <= verdict_on(path.read_text(), "x", x, end).error.value


def test_random_hidden_products_stay_within_what_the_checker_says():
    counts, faulty = sweep(range(50), ["gcc -O2", "clang -O2"])
    assert not faulty, faulty[0]
    assert counts["bounded"] >= 20


@pytest.mark.parametrize(
    ("result", "is_exact"),
    [
        ("fmaf(x, x, 0.0f)", True),
        ("x * x + 0.25f", True),
        ("x * x", False),
        ("either(x * x, x * x + 1e-30f)", False),
        ("x * x - (0.1f * 10 - 1)", False),
        ("x * x * (0.1f * 10)", False),
        ("x * x + x * 0", False),
        ("fmaf(x, x, -fabsf(0.1f * 10 - 1))", False),
        ("fmaf(0.0f, -2.0f, x * x)", False),
    ],
)
def test_a_rounding_cancels_only_where_every_reader_sees_it(result, is_exact):
    """Each step is exact, so the result is 0 unless only some readers get q unrounded."""
    text = f"float f(float x) {{ float q = {result}; return ((q - 1) + 1) - q; }}"
    bound = verdict_on(EITHER + text, "0", 1.0625, 1.125).error.value
    assert bound < 2.0**-100 if is_exact else bound >= 2.0**-24


@pytest.mark.parametrize("reduced", ["fmaf(k, -3.0f, fabsf(t))", "fabsf(t) + fmaf(3, x, -t)"])
def test_a_value_that_only_happens_to_equal_a_product_keeps_its_bound(reduced):
    """It gets its sign from the bits of 3x. Nothing tells a compiler that it is equal to that."""
    text = f"""float f(float x) {{
        float t = 3 * x, k = (t * 0.3f + 0x1.8p23f) - 0x1.8p23f;
        return copysignf({reduced}, t) + x;
    }}"""
    assert verdict_on(text, "4*x", 0.0, 0.5).error.value < 2.0**-21


@pytest.mark.parametrize(("x", "y"), [(1.5, 1.25), (1 + 2.0**-12, None)])
def test_a_result_is_the_only_one_if_fusing_cannot_change_it(x, y):
    assert only_result(read_program("float f(float x) { return x*x - 1; }", "f", "f.c"), x) == y


def test_a_set_of_floats_is_asked_for_each_of_its_members():
    numbers = np.array(
        [0, 2.0**-149, 3 * 2.0**-149, 0.5, 0.7, 0.9, 1, 1.5, 3e38, np.inf], "float32"
    )
    numbers = np.concatenate([-numbers[::-1], numbers])
    first, last = np.triu_indices(len(numbers))
    keys = floats.keys_of(numbers)
    sets = Patterns.between(keys[first], keys[last])
    powers = np.ldexp(1.0, np.arange(-149, 128))
    for holds, members in ((floats.holds_unit, [1]), (floats.holds_power_of_two, powers)):
        signed = np.concatenate([members, np.negative(members)])[:, None]
        truth = ((numbers[first] <= signed) & (signed <= numbers[last])).any(axis=0)
        assert (holds(sets) >= truth).all()
        assert not holds(sets)[(first == last) & ~truth].any()


def test_a_short_range_does_not_lose_a_kernel_that_the_whole_proof_passes():
    """Near 0 its exponential is 1 at every float, which a compiler cannot know."""
    kernel = cfgen.build("x^2/cosh(x)", ulp=4, fma=True)
    assert len(kernel.report["pieces"]) == 1
