"""Each language's square root is IEEE 754's, as the interpreter's is."""

from types import SimpleNamespace

import mpmath as mp
import numpy as np
import pytest

from cfgen.formats import FORMATS
from cfgen.languages.registry import LANGUAGES
from cfgen.languages.render import render
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.ops import Code
from tests import compilers


def kernel_of(program):
    return SimpleNamespace(name="k", source=lambda lang: render(program, lang, "k", [], False))


def arguments(dtype):
    """Both zeros, the least and the largest number, infinity, and numbers of any size."""
    last = int(dtype.ordinals(dtype.largest))
    spread = dtype.from_ordinals(np.random.default_rng(0).integers(1, last, 300))
    edges = np.array([0.0, -0.0, dtype.next(0.0, 1), dtype.largest, np.inf], dtype=dtype.name)
    return np.concatenate([edges, spread])


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_root_is_correctly_rounded(lang, dtype, tmp_path):
    builder = Builder(dtype.name)
    program = builder.finish(builder.x.apply(Code.SQRT))
    x = arguments(dtype)
    with mp.workprec(dtype.digits):
        expected = [float(mp.sqrt(value)) for value in x.tolist()]
    for y in compilers.outputs(kernel_of(program), lang, x, tmp_path, flags=["-O3"]):
        assert y.tolist() == expected
        assert y.tobytes() == run(program, x).tobytes()


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_root_within_arithmetic_agrees_with_the_interpreter(lang, dtype, tmp_path):
    """The variables are named so that they would hide the function."""
    builder = Builder(dtype.name)
    x = builder.x
    inner = ((x + 1).named("sqrt") * x).named("sqrtf")
    program = builder.finish(inner.apply(Code.SQRT) / (x + 3).apply(Code.SQRT) - x)
    points = np.linspace(-2, 2, 401).astype(dtype.name)
    expected = run(program, points)
    assert 0 < np.isnan(expected).sum() < points.size
    for y in compilers.outputs(kernel_of(program), lang, points, tmp_path):
        assert np.array_equal(y, expected, equal_nan=True)
