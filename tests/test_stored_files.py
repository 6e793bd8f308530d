"""Files that a released version wrote stay readable."""

import shutil
from pathlib import Path

import pytest

import cfgen
from tests import compilers

STORED = Path(__file__).parent / "data" / "made_by_0.1.0"
C_FILES = ["rational.c", "whole.c", "guarded.h"]


@pytest.mark.parametrize("name", [*C_FILES, "rational.py", "rational.f90"])
def test_verify_passes_a_stored_file(name):
    compilers.tool("gfortran" if name.endswith("f90") else "gcc")
    result = cfgen.verify(STORED / name)
    assert result.passed, result


@pytest.mark.parametrize("name", C_FILES)
def test_prove_passes_a_stored_file(name):
    proof = cfgen.prove(STORED / name)
    assert proof.passed, proof


@pytest.mark.parametrize("name", ["log_avx2.c", "sin_q15.c", "tanh_bf16.c"])
def test_prove_passes_a_file_without_prototypes(name):
    proof = cfgen.prove(STORED.with_name("made_by_0.2.0") / name)
    assert proof.passed, proof


def test_make_finds_stored_files_stale_and_rebuilds_them(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "kernels")
    assert {made.state for made in cfgen.make(folder, check=True)} == {"stale"}
    assert {made.state for made in cfgen.make(folder)} == {"built"}
    assert {made.state for made in cfgen.make(folder, check=True)} == {"current"}
