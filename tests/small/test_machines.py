"""On a small processor with its real library, a kernel is right or does not compile."""

from functools import cache
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

import cfgen
from cfgen.formats import Type
from cfgen.formats.small import Signature, small_format
from cfgen.languages.language import Shell
from cfgen.languages.render import render
from cfgen.program.builder import Builder
from cfgen.program.ops import Code
from cfgen.reader.read import read_program
from tests import oracle, small_kernels
from tests.small import machines
from tests.small.machines import AVR, M0, M4F, M7

GCC, CLANG = "arm-none-eabi-gcc", "clang"
REMEDY = "CFGEN_TRUST_FMA"
FIXED = oracle.cases("small_formats")["fixed"]
Q31 = small_format("q31")


@cache
def sine(arithmetic=None):
    """Without `arithmetic`, it reduces huge arguments with fma in doubles."""
    interval = (-100, 100) if arithmetic else ("-inf", "inf")
    options = {"dtype": "float32", "ulp": 4, "fma": True, "arithmetic": arithmetic}
    return cfgen.build("sin", interval, name="k", **options)


def ulps_of_sine(x, y):
    exact = np.array([float(mp.sin(value)) for value in x.tolist()])
    return np.max(np.abs(y - exact) / np.spacing(np.abs(exact).astype(np.float32)))


def for_cortex(cc, processor, flags, source, folder):
    if cc == CLANG:
        flags += f" --target=arm-none-eabi -fshort-enums {machines.newlib_headers()}"
    return machines.compiled(cc, f"{processor} {flags}", source, folder)


@pytest.mark.parametrize("cc", [GCC, CLANG])
@pytest.mark.parametrize("flags", ["-O2", "-O0 -fno-builtin", "-Os -ffreestanding"])
def test_an_fma_that_would_reach_newlib_does_not_compile(cc, flags, tmp_path):
    for processor, kernel in ((M4F, sine()), (M0, sine("float32"))):
        source = kernel.source("c")
        said = for_cortex(cc, processor, f"{flags} -DCFGEN_ALLOW_FAST_MATH", source, tmp_path)
        assert "error" in said and REMEDY in said
        assert ("--arithmetic float32" in said) == (processor == M4F)


def test_newlib_s_fma_is_as_false_as_the_refusal_says(tmp_path):
    flags = f"-O2 -D{REMEDY}"
    assert not for_cortex(GCC, M4F, flags, sine().source("c"), tmp_path)
    x = np.array([1.25e28], np.float32)
    assert ulps_of_sine(x, machines.on_cortex(M4F, x, tmp_path)) > 1000


@pytest.mark.parametrize("cc", [GCC, CLANG])
@pytest.mark.parametrize("flags", ["-O2", "-O0 -fno-builtin", "-Os -ffreestanding"])
@pytest.mark.parametrize(
    ("processor", "arithmetic"), [(M4F, "float32"), (M7, None)], ids=["M4F", "M7"]
)
def test_the_instruction_takes_the_library_s_place(cc, flags, processor, arithmetic, tmp_path):
    kernel = sine(arithmetic)
    assert not for_cortex(cc, processor, flags, kernel.source("c"), tmp_path)
    assert b"\0fma" not in (tmp_path / "k.o").read_bytes()  # among the names of its symbols
    huge = [] if arithmetic else [1.25e28, *np.geomspace(100, 3e38, 100)]
    x = np.array([*np.linspace(-100, 100, 100), *np.pi * np.arange(1, 31), *huge], np.float32)
    error = ulps_of_sine(x, machines.on_cortex(processor, x, tmp_path))
    assert error <= kernel.report["ulp_error"]["value"]


@pytest.mark.parametrize("processor", [M0, M4F, M7], ids=["M0", "M4F", "M7"])
def test_doubles_compile_only_where_they_are_rounded_correctly(processor, tmp_path):
    """libgcc's subtraction for Thumb-2 may err if the exponents differ by 33."""
    source = cfgen.build("1-x", (0, 0.25), ulp=0.6, name="k").source("c")
    said = for_cortex(GCC, processor, "-O2", source, tmp_path)
    assert not for_cortex(GCC, processor, "-O2 -DCFGEN_ALLOW_FAST_MATH", source, tmp_path)
    x = np.random.default_rng(0).uniform(2.0**-33, 2.0**-32, 100)
    is_right = np.array_equal(machines.on_cortex(processor, x, tmp_path), 1 - x)
    assert not said if is_right else "libgcc" in said


def test_a_float64_kernel_with_a_coarse_bound_runs_on_software_doubles(tmp_path):
    kernel = cfgen.build("exp", (0, 1), m=4, n=2, name="k")
    assert not for_cortex(GCC, M4F, "-O2", kernel.source("c"), tmp_path)
    x = np.linspace(0, 1, 500)
    error = np.abs(machines.on_cortex(M4F, x, tmp_path) - np.exp(x)).max()
    assert error <= kernel.report["total_error"]["value"]


def test_a_header_gives_its_includer_s_macro_back(tmp_path):
    mine = "#include <math.h>\n#define fma(a, b, c) 7\n"
    use = "typedef char is_mine[fma(1, 2, 3) == 7 ? 1 : -1];\n"
    source = mine + sine().source("c", header_only=True) + use
    assert not for_cortex(GCC, M7, "-O2", source, tmp_path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"dtype": "float64"}, "double has 32 bits"), ({"dtype": "float32", "fma": True}, REMEDY)],
)
def test_avr_refuses_what_it_cannot_compute(options, cause, tmp_path):
    source = cfgen.build("exp", (0, 1), m=4, name="k", **options).source("c")
    said = machines.compiled("avr-gcc", f"{AVR} -DCFGEN_ALLOW_FAST_MATH", source, tmp_path)
    assert "error" in said and cause in said


def test_a_float32_kernel_holds_on_avr(tmp_path):
    kernel = cfgen.build("exp", "-inf inf", dtype="float32", ulp=4, arithmetic="float32", name="k")
    assert not machines.compiled("avr-gcc", f"{AVR} -Os", kernel.source("c"), tmp_path)
    x = np.linspace(-104, 88, 500, dtype=np.float32)
    exact = np.array([float(mp.exp(value)) for value in x.tolist()])
    miss = np.abs(machines.on_avr(x, x.dtype, tmp_path) - exact)
    assert np.max(miss / np.spacing(exact.astype(np.float32))) <= 4


@pytest.mark.parametrize("case", [FIXED[0], FIXED[3], FIXED[5]], ids=lambda case: case["function"])
def test_fixed_point_is_the_same_where_int_has_16_bits(case, tmp_path):
    """test_cases.py compares the results of this machine's gcc with mpmath."""
    kernel, raw = small_kernels.build(case), small_kernels.arguments(case["dtype"])
    raw = raw if raw.itemsize < 4 else raw[::20]
    expected, _ = small_kernels.run(kernel, case, raw, tmp_path, flags=["-O1"])
    assert not machines.compiled("avr-gcc", f"{AVR} -O2", kernel.source("c"), tmp_path)
    np.testing.assert_array_equal(machines.on_avr(raw, expected.dtype, tmp_path), expected)


def test_no_operation_is_left_to_a_narrow_int(tmp_path):
    """Literals, choices among them and a table's entries are all narrower than their type."""
    builder = Builder(Type.INT32)
    x = builder.x

    def entry():
        return (x & 1).lookup((-30000, 32000), Type.INT32, "table")

    def choice(a, b, kind=Type.INT32):
        wide = x.convert(kind)
        return x.less(0).select(wide.like(a), wide.like(b))

    terms = [
        (choice(-1, 0xFFFF), lambda n: -1 if n < 0 else 0xFFFF),
        (choice(300, 400) * 500, lambda n: 150_000 if n < 0 else 200_000),
        (x.apply(Code.MAX, -0x8000), lambda n: max(n, -0x8000)),
        (entry() * 7, lambda n: 224_000 if n & 1 else -210_000),
        (x.like(20000).apply(Code.SHR, x & 31), lambda n: 20000 >> (n & 31)),
        ((choice(-2, 1 << 31, Type.INT64) >> 33).convert(Type.INT32), lambda n: -(n < 0)),
    ]
    program = builder.finish(sum((term for term, _ in terms[1:]), terms[0][0]))
    source = render(program, "c", "k", [], False, shell=Shell(signature=Signature(Q31, Q31)))
    numbers = [-100_000, -40_000, -33, -2, -1, 0, 1, 2, 17, 31, 70_000]
    assert not machines.compiled("avr-gcc", f"{AVR} -O1", source, tmp_path)
    y = machines.on_avr(np.array(numbers, np.int32), np.dtype(np.int32), tmp_path)
    assert y.tolist() == [sum(truth(n) for _, truth in terms) for n in numbers]


def test_the_simulator_shows_the_fault_of_a_literal_that_is_unsigned_there(tmp_path):
    stored = Path(__file__).parents[1] / "data" / "made_by_0.2.0" / "sin_q15.c"
    machines.compiled("avr-gcc", f"{AVR} -Os -Dsin_q15=k", stored.read_text(), tmp_path)
    x = np.arange(16, dtype=np.int16)
    assert set(machines.on_avr(x, x.dtype, tmp_path).tolist()) == {32767}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("#include <float.h>", f"#define {REMEDY}\n#include <float.h>"),
        ("#define fmaf __builtin_fmaf", "#define fmaf __builtin_fmaxf"),
        ("(__ARM_FP & 8)", "(__ARM_FP & 4)"),
        ("return k_chosen(x);", f"const float {REMEDY} = 1; return k_chosen(x);"),
    ],
)
def test_prove_reads_the_check_of_fma_only_as_it_is_written(old, new):
    source = sine().source("c")
    assert read_program(source, "k", "k.c").uses_fma and old in source
    with pytest.raises(cfgen.InputError, match="line"):
        read_program(source.replace(old, new), "k", "k.c")
