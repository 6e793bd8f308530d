"""Runs emitted code with real compilers, by a route that shares nothing with cfgen's own."""

import ctypes
import itertools
import runpy
import shutil
import subprocess

import numpy as np
import pytest

WARNINGS = ["-Wall", "-Wextra", "-Wdouble-promotion", "-pedantic", "-Werror"]
STRICT_C = ["-std=c99", *WARNINGS, "-Wmissing-prototypes"]
STRICT_CPP = ["-std=c++17", *WARNINGS, "-Wmissing-declarations"]
STRICT_FORTRAN = ["-std=f2008", "-Wall", "-Wextra", "-pedantic", "-Werror"]
_serial = itertools.count()

_FORTRAN_DRIVER = """
subroutine scalar_loop(x, y, n) bind(c)
  use, intrinsic :: iso_c_binding
  use {name}_mod
  integer(c_size_t), value :: n
  {kind} :: x(n), y(n)
  y = {name}(x)
end subroutine
subroutine array_form(x, y, n) bind(c)
  use, intrinsic :: iso_c_binding
  use {name}_mod
  integer(c_size_t), value :: n
  {kind} :: x(n), y(n)
  call {name}_array(x, y)
end subroutine
"""
_C_DRIVER = """
void scalar_loop(const {kind} *x, {kind} *y, size_t n);
void array_form(const {kind} *x, {kind} *y, size_t n);
void scalar_loop(const {kind} *x, {kind} *y, size_t n) {{ while (n--) y[n] = {name}(x[n]); }}
void array_form(const {kind} *x, {kind} *y, size_t n) {{ {name}_array(x, y, n); }}
"""


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def outputs(kernel, lang, x, folder, flags=("-O2", "-ffp-contract=off"), cc="gcc"):
    """The results of the scalar form and of the array form."""
    stem = f"kernel{next(_serial)}"
    source = kernel.source(lang)
    is_complex, part = x.dtype.kind == "c", "float" if x.real.dtype == np.float32 else "double"
    if lang == "python":
        (folder / f"{stem}.py").write_text(source)
        function = runpy.run_path(str(folder / f"{stem}.py"))[kernel.name]
        return np.array([function(v) for v in x.tolist()], dtype=x.dtype), function(x)
    if lang == "c":
        path, command = folder / f"{stem}.c", [tool(cc), *STRICT_C]
        source += _C_DRIVER.format(name=kernel.name, kind=part + " _Complex" * is_complex)
    else:
        path, command = folder / f"{stem}.f90", [tool("gfortran"), *STRICT_FORTRAN]
        source += _FORTRAN_DRIVER.format(
            name=kernel.name, kind=f"{'complex' if is_complex else 'real'}(c_{part})"
        )
    path.write_text(source)
    call(*command, *flags, "-shared", "-fPIC", path, "-o", f"{stem}.so", "-lm", cwd=folder)
    library = ctypes.CDLL(str(folder / f"{stem}.so"))
    results = np.empty_like(x), np.empty_like(x)
    for entry, y in zip((library.scalar_loop, library.array_form), results, strict=True):
        entry(*(ctypes.c_void_p(a.ctypes.data) for a in (x, y)), ctypes.c_size_t(x.size))
    return results
