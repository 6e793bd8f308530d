"""The Fortran array form is vectorised at -O2, and gives what the scalar form gives."""

import platform
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import cfgen
from cfgen.formats import FORMATS, Type
from cfgen.languages.render import render
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from tests import compilers
from tests.languages.test_joined_conditions import halved_outside
from tests.languages.test_sqrt import kernel_of

AVX2 = ["-march=haswell"] if platform.machine() == "x86_64" else []


def long_program() -> Program:
    """Far longer than anything that gfortran inlines, with variables named like the loop's own."""
    builder = Builder(Type.FLOAT64)
    value = builder.x
    for k, name in enumerate(["xs", "ys", "most", "element", "not", "k_loop"] * 20):
        value = value.mul_add(builder.x, k + 2).named(name)
    return builder.finish(value)


@cache
def program_of(case: str) -> Program:
    if case == "long":
        return long_program()
    if case == "rare":
        return halved_outside(FORMATS[Type.FLOAT32], is_rare=True)
    if case == "exact values":
        return cfgen.build("cbrt", ulp=2, dtype="float32")._design.program
    if case == "pieces":
        return cfgen.build("abs(x-0.3)*exp(x)", (-1, 1), tol=1e-3, dtype="float32")._design.program
    return cfgen.build("log", "0 inf", ulp=4, dtype=case)._design.program


@pytest.mark.parametrize("level", ["-O2", "-O3"])
@pytest.mark.parametrize(
    ("case", "target"),
    [
        ("float32", []),
        ("float64", AVX2),
        ("long", []),
        ("exact values", []),
        ("pieces", AVX2),
        ("rare", AVX2),
    ],
)
def test_the_loops_vectorise(case: str, target: list[str], level: str, tmp_path: Path) -> None:
    source = render(program_of(case), "fortran", "k", [], False)
    (tmp_path / "k.f90").write_text(source)
    flags = [level, *target, *compilers.STRICT_FORTRAN, "-fopt-info-vec"]
    notes = compilers.call(compilers.tool("gfortran"), *flags, "-c", "k.f90", cwd=tmp_path)
    vectorised = {int(line) for line in re.findall(r":(\d+):\d+: optimized: loop vector", notes)}
    loops = {number for number, line in enumerate(source.splitlines(), 1) if "do element" in line}
    assert len(loops) == (2 if case == "rare" else 1)
    assert loops <= vectorised


@pytest.mark.parametrize("size", [0, 15, 16, 275])
@pytest.mark.parametrize("case", ["long", "rare"])
def test_an_array_may_have_any_length(case: str, size: int, tmp_path: Path) -> None:
    program = program_of(case)
    x = np.linspace(-1.01, 1, size).astype(program.format.name)
    flags = ["-O2", "-ffp-contract=off", "-fcheck=bounds"]
    for y in compilers.outputs(kernel_of(program), "fortran", x, tmp_path, flags):
        assert y.tobytes() == run(program, x).tobytes()


def test_the_longest_name_fits_beside_a_rare_path(tmp_path: Path) -> None:
    (tmp_path / "k.f90").write_text(render(program_of("rare"), "fortran", "a" * 50, [], False))
    command = [compilers.tool("gfortran"), *compilers.STRICT_FORTRAN, "-fsyntax-only", "k.f90"]
    compilers.call(*command, cwd=tmp_path)
