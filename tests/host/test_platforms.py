"""What differs on systems other than the one that runs the tests."""

import ctypes
import os
import platform
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import cfgen
from cfgen import float_mode
from tests import compilers

STORED = Path(__file__).parents[1] / "data" / "made_by_0.1.0"

# As glibc is on POWER, where fesetenv reads through any pointer that it is given.
_LIBRARY = """
int fegetenv(double *saved) { *saved = 1; return 0; }
int fesetenv(const double *wanted) { return (int)*wanted; }
#ifdef HAS_DEFAULT
const double __fe_dfl_env = 42;
#endif
"""


@pytest.mark.parametrize("has_default", [True, False])
def test_fesetenv_gets_no_pointer_that_it_cannot_read(has_default, tmp_path, monkeypatch):
    (tmp_path / "m.c").write_text(_LIBRARY)
    flags = ["-shared", "-fPIC", *["-DHAS_DEFAULT"] * has_default]
    compilers.call(compilers.tool("gcc"), *flags, "m.c", "-o", "m.so", cwd=tmp_path)
    library = ctypes.PyDLL(str(tmp_path / "m.so"))
    monkeypatch.setattr(ctypes, "PyDLL", lambda name: library)
    monkeypatch.setattr(os, "uname", lambda: SimpleNamespace(machine="ppc64le"))
    fenv = float_mode._fenv.__wrapped__()
    assert fenv.set(fenv.default) == 42 if has_default else fenv is None


@pytest.mark.parametrize("command", [cfgen.verify, cfgen.bench])
def test_on_windows_compiled_code_is_not_run(command, monkeypatch):
    windows = SimpleNamespace(**vars(sys) | {"platform": "win32"})
    monkeypatch.setattr("cfgen.check.executable.sys", windows)
    with pytest.raises(cfgen.ToolError, match="Windows"):
        command(STORED / "rational.c")


def test_a_compiler_without_posix_is_told_so(monkeypatch):
    monkeypatch.setenv("CC", compilers.tool("arm-none-eabi-gcc"))
    with pytest.raises(cfgen.ToolError, match="POSIX"):
        cfgen.verify(STORED / "rational.c")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="F16C is of x86-64")
def test_no_copy_runs_on_a_processor_without_f16c(cli):
    emulator = f"{compilers.tool('qemu-x86_64')} -cpu max"
    assert cli("build exp --interval 1 1.1 --dtype float16 --ulp 1 -o k.c").status == 0
    status, out, _ = cli(f"verify k.c --cflags -O1 --runner '{emulator},-f16c'")
    assert status == 0
    assert "avx2, fma, f16c" in " ".join(out.split())
