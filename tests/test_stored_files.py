"""Files that a released version wrote stay readable."""

import shutil
from pathlib import Path

import pytest

import cfgen
from tests import compilers

STORED = Path(__file__).parent / "data" / "made_by_0.1.0"
C_FILES = ["rational.c", "whole.c", "guarded.h"]
SECOND_RELEASE = sorted(STORED.with_name("made_by_0.2.0").glob("*.[ch]"))


@pytest.mark.parametrize("name", [*C_FILES, "rational.py", "rational.f90"])
def test_verify_passes_a_stored_file(name):
    compilers.tool("gfortran" if name.endswith("f90") else "gcc")
    result = cfgen.verify(STORED / name)
    assert result.passed, result


@pytest.mark.parametrize("name", C_FILES)
def test_prove_passes_a_stored_file(name):
    proof = cfgen.prove(STORED / name)
    assert proof.passed, proof


@pytest.mark.parametrize("path", SECOND_RELEASE, ids=lambda path: path.name)
def test_prove_passes_each_spelling_of_the_second_release(path):
    proof = cfgen.prove(path)
    assert proof.passed, proof


@pytest.mark.parametrize("name", ["exp_f16.c", "level.c", "root_fma.h"])
def test_verify_passes_a_file_of_the_second_release(name):
    compilers.tool("gcc")
    result = cfgen.verify(STORED.with_name("made_by_0.2.0") / name)
    assert result.passed, result


def test_make_finds_stored_files_stale_and_rebuilds_them(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "kernels")
    assert {made.state for made in cfgen.make(folder, check=True)} == {"stale"}
    assert {made.state for made in cfgen.make(folder)} == {"built"}
    assert {made.state for made in cfgen.make(folder, check=True)} == {"current"}
