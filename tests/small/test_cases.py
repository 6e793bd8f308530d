import os
import runpy

import numpy as np
import pytest

from tests import compilers, oracle, small_kernels

CASES = oracle.cases("small_formats")
# With CFGEN_ALL_TESTS=1, mpmath judges every case on every input. That takes minutes.
IS_FULL = bool(os.environ.get("CFGEN_ALL_TESTS"))
HALF = CASES["half"] if IS_FULL else [CASES["half"][k] for k in (0, 3, 12)]
SINGLE = CASES["single"] if IS_FULL else CASES["single"][:2]
CORTEX_M4F = "-mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -Os -ffreestanding".split()


def label(case):
    return f"{case['function']}-{case['dtype']}-{case['flags']}"


def check_against_mpmath(kernel, case, folder):
    raw = small_kernels.arguments(case["dtype"])
    scalar, array = small_kernels.run(kernel, case, raw, folder)
    dtype, step = case.get("out_dtype", case["dtype"]), 1 if IS_FULL else 23
    np.testing.assert_array_equal(*(small_kernels.values(y, dtype) for y in (scalar, array)))
    absolute, relative, ulps = small_kernels.worst_errors(case, raw[::step], scalar[::step])
    report, (flag, budget) = kernel.report, case["flags"].split()[:2]
    figure = report["ulp_error" if flag == "--ulp" else "total_error"]
    error = ulps if flag == "--ulp" else relative if "relative" in case["flags"] else absolute
    assert figure["proved"]
    assert error <= figure["value"] <= float(budget)
    return raw, scalar


def symbols_for_cortex(kernel, folder, *options):
    (folder / "arm.c").write_text(kernel.source("c"))
    compilers.call(compilers.tool("arm-none-eabi-gcc"), *CORTEX_M4F, "-c", "arm.c", cwd=folder)
    return compilers.call("arm-none-eabi-nm", *options, "arm.o", cwd=folder).splitlines()


@pytest.mark.parametrize("case", HALF, ids=label)
def test_a_16_bit_float_kernel_holds(case, tmp_path):
    check_against_mpmath(small_kernels.build(case), case, tmp_path)


@pytest.mark.parametrize("case", CASES["fixed"], ids=label)
def test_a_fixed_point_kernel_holds_and_stands_alone(case, tmp_path):
    kernel = small_kernels.build(case)
    raw, results = check_against_mpmath(kernel, case, tmp_path)
    assert symbols_for_cortex(kernel, tmp_path, "--undefined-only") == []
    (tmp_path / "k.py").write_text(kernel.source("python"))
    np.testing.assert_array_equal(runpy.run_path(str(tmp_path / "k.py"))["k"](raw), results)


@pytest.mark.parametrize("case", SINGLE, ids=label)
def test_float32_arithmetic_needs_no_library(case, tmp_path):
    kernel = small_kernels.build(case)
    assert kernel.report["ulp_error"]["proved"]
    assert symbols_for_cortex(kernel, tmp_path, "--undefined-only") == []


def test_a_sine_for_size_takes_200_bytes_at_most(tmp_path):
    kernel = small_kernels.build(CASES["fixed"][0], optimize="size")
    rows = [line.split() for line in symbols_for_cortex(kernel, tmp_path, "--print-size")]
    assert 0 < sum(int(row[1], 16) for row in rows if not row[3].startswith("k_array")) <= 200


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--dtype q3.7 --ulp 1", "16"),
        ("--dtype float16 --ulp 1 --lang fortran", "Fortran"),
        ("--dtype q15 --out-dtype float32 --ulp 1", "float32"),
        ("--dtype q15 --ulp 1 --target avx2", "target"),
        ("--dtype float64 --ulp 1 --arithmetic float32", "float64"),
    ],
)
def test_a_pair_that_is_not_served_is_refused(cli, flags, cause):
    status, out, err = cli(f"build sin --interval 0 0.5 {flags}")
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.slow
def test_a_result_that_overflows_long_before_float32_does(tmp_path):
    case = {"function": "gamma", "interval": None, "dtype": "float16", "flags": "--ulp 0.5"}
    judged = case | {"interval": ["2^-24", "inf"], "flat": 100.0}
    check_against_mpmath(small_kernels.build(case), judged, tmp_path)
