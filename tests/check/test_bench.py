"""`bench` beside libmvec."""

import ctypes
import json
from pathlib import Path

import pytest

from cfgen.check import bench
from tests import compilers
from tests.check.test_copies import source


@pytest.fixture(autouse=True)
def kernel_file(cli):
    compilers.tool("gcc")
    Path("k.c").write_text(source())


def has_vector_exp():
    try:
        library = ctypes.CDLL("libmvec.so.1")
    except OSError:
        return False
    return any(hasattr(library, f"_ZGV{letter}N4v_expf") for letter in "bn")


def test_libmvec_is_timed_where_there_is_one(cli):
    report = json.loads(cli("bench k.c --json").out)
    libmvec = report["libmvec"]
    assert (report["system"]["name"], libmvec is not None) == ("expf", has_vector_exp())
    if libmvec:
        assert libmvec["name"].endswith(f"N{libmvec['vector_bits'] // 32}v_expf")
        assert libmvec["speedup"] == libmvec["throughput_ns"] / report["kernel"]["throughput_ns"]


def test_the_table_shows_libmvec(cli):
    assert ("libmvec" in cli("bench k.c").out) == has_vector_exp()


def test_a_missing_libmvec_is_no_failure(cli, monkeypatch):
    monkeypatch.setattr(bench, "LINK_FLAG", "-lno-such-library")
    status, out, _ = cli("bench k.c --json")
    assert (status, json.loads(out)["libmvec"]) == (0, None)
