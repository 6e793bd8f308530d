"""A function may be named after anything in its own code, or the name is refused."""

import re
from functools import cache

import numpy as np
import pytest

import cfgen
from cfgen.languages.render import render
from tests import compilers


@cache
def programs():
    """Between them they have tables, constants, every kind of helper and a guard."""
    pieces = cfgen.build("abs(x-0.3)*exp(x)", (-1, 1), tol=1e-3, outside="nan")
    whole = cfgen.build("exp", "-inf inf", ulp=4, dtype="float32")
    return pieces._design.program, whole._design.program


def sources(program, lang, spell=str):
    """The code under each name that it uses itself, and each such name less its last part."""
    code = re.sub(r"(//|!|#).*", "", render(program, lang, "k", [], False))
    words = set(re.findall(r"\b_?([A-Za-z]\w*)", code))
    words |= {word.rpartition("_")[0] for word in words}
    for name in sorted({spell(word) for word in words if not word.startswith("k_")}):
        try:
            yield name, render(program, lang, name, [], False)
        except cfgen.InputError:
            continue


@pytest.mark.parametrize("which", [0, 1])
@pytest.mark.parametrize(
    ("lang", "spell", "command"),
    [("c", str, "gcc -std=c99 all.c"), ("fortran", str.upper, "gfortran -std=f2008 all.f90")],
)
def test_compiled_names_do_not_clash(which, lang, spell, command, tmp_path):
    found = dict(sources(programs()[which], lang, spell))
    assert len(found) > 15
    cc, standard, file = command.split()
    (tmp_path / file).write_text("".join(found.values()))
    compilers.call(compilers.tool(cc), standard, "-fsyntax-only", file, cwd=tmp_path)


@pytest.mark.parametrize("which", [0, 1])
def test_python_names_do_not_clash(which):
    program, results = programs()[which], set()
    for name, source in sources(program, "python"):
        module = {}
        exec(source, module)
        results.add(module[name](np.linspace(-1, 1, 9)).tobytes())
    assert len(results) == 1


def test_the_longest_name_fits_on_a_line_of_fortran(tmp_path):
    (tmp_path / "k.f90").write_text(render(programs()[1], "fortran", "a" * 50, [], False))
    compilers.call(
        compilers.tool("gfortran"), *compilers.STRICT_FORTRAN, "-c", "k.f90", cwd=tmp_path
    )


@pytest.mark.parametrize("name", ["result", "call"])
def test_verify_has_no_names_of_its_own_to_clash(cli, name):
    compilers.tool("gcc")
    assert (
        cli(f"build x --interval 1 1.001 -m 1 --dtype float32 --name {name} --verify").status == 0
    )
