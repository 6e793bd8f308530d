"""Emitted files raise no warning, and keep within each language's limits at any size."""

import itertools
import math

import numpy as np
import pytest

import cfgen
from cfgen.formats import FORMATS, Type
from cfgen.languages.registry import LANGUAGES
from cfgen.languages.render import render
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.schemes import Powers, estrin
from cfgen.reader.read import read_program
from tests import compilers
from tests.languages.test_sqrt import kernel_of

REQUESTS = {
    "infinite values": ("log", {"ulp": 8}),
    "bfloat16": ("exp", {"interval": (0, 1), "ulp": 1, "dtype": "bfloat16"}),
    "fixed point": ("sin", {"interval": (0, 1), "ulp": 1, "dtype": "q15", "out_dtype": "q7"}),
    "constant on a disk": ("exp", {"disk": (0, 1), "m": 0, "dtype": "float32"}),
}


@pytest.mark.parametrize("case", REQUESTS)
def test_c_raises_no_warning(case, tmp_path):
    function, options = REQUESTS[case]
    kernel = cfgen.build(function, **options)
    (tmp_path / "k.c").write_text(kernel.source("c"))
    (tmp_path / "k.h").write_text(kernel.source("c", header_only=True))
    (tmp_path / "use.c").write_text('#include "k.h"\n')
    for cc in ("gcc", "clang"):
        command = [compilers.tool(cc), *compilers.STRICT_C, "-fsyntax-only", "k.c", "use.c"]
        assert compilers.call(*command, cwd=tmp_path) == ""


@pytest.mark.parametrize("value", [math.inf, -math.inf, math.nan])
def test_a_double_that_is_not_finite_is_read_back(value):
    builder = Builder(Type.FLOAT64)
    program = builder.finish(builder.x.less(0).select(builder.x, value))
    read = read_program(render(program, "c", "k", [], False), "k", "k.c")
    assert str(run(read, np.array([-1.0, 1.0])).tolist()) == str([-1.0, value])


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
def test_fortran_compares_reals_as_ieee_754_does(dtype, tmp_path):
    builder = Builder(dtype.name)
    x = builder.x
    total = x.like(0)
    others = [x, -0.0, 0.25, -math.inf, math.nan, x * x]
    for k, other in enumerate(others):
        total = (total + x.equals(other).select(x.like(2**k), 0)).named("total")
    points = np.array([0.0, -0.0, 0.25, -0.25, 1, np.inf, -np.inf, np.nan] * 5, dtype.name)
    for y in compilers.outputs(kernel_of(builder.finish(total)), "fortran", points, tmp_path):
        assert y.tolist() == [35, 35, 5, 1, 33, 33, 9, 0] * 5


def long_expression(builder):
    value = builder.x
    for k in range(900):
        value = value.mul_add(builder.x, 1 / (k + 3))
    return value


def many_variables(builder):
    terms = {k: builder.x.like(1 / (k + 3), f"c{k}") for k in range(2049)}
    return estrin(terms, Powers(builder.x), "numerator")


def long_table(builder):
    """Subnormal entries have the longest spelling."""
    entries = tuple(-(k + 1) * 1e-315 for k in range(4096))
    return (builder.x.cast() & 4095).named("j").lookup(entries, Type.FLOAT64, "p")


@pytest.mark.parametrize(
    ("build", "lang"),
    [
        *((long_expression, lang) for lang in LANGUAGES),
        (many_variables, "fortran"),
        (long_table, "fortran"),
    ],
)
def test_large_programs_keep_within_the_limits(build, lang, tmp_path):
    builder = Builder(Type.FLOAT64)
    program = builder.finish(build(builder))
    kernel, x = kernel_of(program), np.random.default_rng(0).random(40)
    for y in compilers.outputs(kernel, lang, x, tmp_path, ["-O0", "-ffp-contract=off"], "clang"):
        assert y.tobytes() == run(program, x).tobytes()
    if lang == "fortran":
        lines = kernel.source(lang).splitlines()
        runs = itertools.groupby("&" in line for line in lines)
        assert max(len(list(each)) for is_continued, each in runs if is_continued) <= 255
        assert max(map(len, lines)) <= 132
