"""`verify --exhaustive` on a 32-bit type in fixed point."""

from pathlib import Path

import numpy as np
import pytest

import cfgen
from tests import compilers

BAD = 2**31 - 2_345_677


@pytest.fixture(scope="module")
def kernel():
    """Its last argument is the type's last, and it has more arguments than one run takes."""
    return cfgen.build("sin", ("1-2^-9-2^-20", 1), dtype="q31", ulp=4, name="k")


def verified(text, folder, suffix=".c"):
    compilers.tool("gfortran" if suffix == ".f90" else "gcc")
    Path(folder, f"k{suffix}").write_text(text)
    return cfgen.verify(folder / f"k{suffix}", exhaustive=True)


@pytest.mark.parametrize(("lang", "suffix"), [("c", ".c"), ("python", ".py"), ("fortran", ".f90")])
def test_it_finds_the_true_maximum(kernel, lang, suffix, tmp_path):
    raw = np.arange(2**31 - 2**22 - 2**11, 2**31)
    worst = np.abs(kernel(raw) - np.sin(raw / 2**31) * 2**31).max()
    report = verified(kernel.source(lang), tmp_path, suffix).report
    assert (report["passed"], report["measured"]["samples"]) == (True, raw.size)
    assert report["measured"]["ulp"] == pytest.approx(worst, abs=1e-5)


def test_it_finds_one_bad_result_of_the_array_form(kernel, tmp_path):
    text = kernel.source("c").replace("k_core(x[i]);", f"k_core(x[i]) + 9 * (x[i] == {BAD});")
    result = verified(text, tmp_path)
    assert (result.passed, result.report["measured"]["worst_input"]) == (False, BAD / 2**31)
