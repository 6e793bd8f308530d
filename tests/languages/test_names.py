"""A function may be named after anything in its own code, or the name is refused."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import cfgen
from cfgen.languages.c import C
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


_INCLUDED = "".join(f"#include <{name}.h>\n" for name in "float math stddef stdint string".split())


@pytest.mark.parametrize(
    "command", ["gcc -xc -D_GNU_SOURCE", "clang -xc", "g++ -xc++", "arm-none-eabi-gcc -xc"]
)
def test_no_name_is_allowed_that_a_header_or_the_compiler_takes(command, tmp_path):
    cc, *flags = command.split()
    (tmp_path / "k.c").write_text(_INCLUDED)
    text = compilers.call(compilers.tool(cc), *flags, "-E", "-dD", "-P", "k.c", cwd=tmp_path)
    compiler = Path(compilers.call("gcc", "-print-prog-name=cc1", cwd=tmp_path).strip())
    built_in = map(bytes.decode, re.findall(rb"__builtin_([a-z]\w*)", compiler.read_bytes()))
    free = {name for name in (*re.findall(r"\b[A-Za-z]\w*", text), *built_in) if not C.clash(name)}
    assert len(free) > 100
    assert not free.intersection(re.findall(r"#define (\w+)", text))
    linkage = 'extern "C"' * (cc == "g++")
    declared = "".join(f"{linkage} char {name}(char);\n" for name in sorted(free))
    (tmp_path / "k.c").write_text(_INCLUDED + declared)
    assert compilers.call(cc, *flags, "-fsyntax-only", "k.c", cwd=tmp_path) == ""


@pytest.mark.parametrize("name", ["expf32", "lgammaf_r", "qsort", "vsqrtq_f32"])
def test_a_name_of_the_library_is_refused_before_the_search(cli, name):
    status, out, err = cli(f"build exp --interval 0 1 -m 3 --name {name}")
    assert (status, out, "clashes" in err) == (2, "", True)


@pytest.mark.parametrize("name", ["exp_f32", "vexpq_f32", "sigmoid", "expint", "square"])
def test_a_name_that_only_resembles_one_is_free(name):
    assert C.clash(name) is None
