"""No way of calling a kernel or an approximant loses a part of its argument in silence."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import cfgen
from tests import compilers

DTYPES = {
    "float64": ([0.25, 0.5], math.sin),
    "float32": ([0.25, 0.5], math.sin),
    "float16": ([0.25, 0.5], math.sin),
    "bfloat16": ([0x3E80, 0x3F00], {0x3E80: 0x3E7D, 0x3F00: 0x3EF5}.get),
    "q15": ([8192, 16384], lambda n: 2**15 * math.sin(n / 2**15)),
}
"""For each, two arguments, and the sine in the same encoding."""
WAYS = ("called", "compiled", "emitted")
every_way = pytest.mark.parametrize("way", WAYS)


@cache
def kernel(dtype):
    return cfgen.build(
        "sin", (0, 0.75), ulp=0.5 if dtype == "bfloat16" else 2, dtype=dtype, name="k"
    )


@cache
def function(way, dtype="float64"):
    if way == "fitted":
        return cfgen.fit("sin", (0, 0.75), m=8)
    if way == "compiled":
        compilers.tool("gcc")
        return kernel(dtype).compile("-O0 -DCFGEN_PLAIN")
    if way == "emitted":
        module = {}
        exec(kernel(dtype).source("python"), module)
        return module["k"]
    return kernel(dtype)


@pytest.mark.parametrize("dtype", DTYPES)
@every_way
def test_a_real_kernel_refuses_complex_numbers_text_and_dates(way, dtype):
    error = (TypeError, ValueError) if way == "emitted" else cfgen.InputError
    boxed = np.array([np.complex128(0.5 + 1j)], object)
    date = np.datetime64(1, "s")
    mixed = [Fraction(1, 2), "0.5"], [Fraction(1, 2), date]
    for x in (0.5 + 1j, np.array([0.5 + 1j]), boxed, "0.5", None, [None], date, *mixed):
        with pytest.raises(error):
            function(way, dtype)(x)


@pytest.mark.parametrize(
    ("way", "dtype"), [*((way, dtype) for way in WAYS for dtype in DTYPES), ("fitted", "float64")]
)
def test_a_mask_is_kept(way, dtype):
    (a, b), sine = DTYPES[dtype]
    x = np.ma.array([[a, 999_999, b]], mask=[[False, True, False]])
    y = function(way, dtype)(x)
    assert y.mask.tolist() == [[False, True, False]]
    np.testing.assert_allclose(y.compressed(), [sine(a), sine(b)], rtol=1e-3)
    y[0, 0] = np.ma.masked
    assert not x.mask[0, 0]


@pytest.mark.parametrize("way", ["called", "compiled", "fitted"])
def test_other_containers_lose_nothing(way):
    f, row = function(way), np.ma.array([0.25, 0.5], mask=[True, False])
    assert f([row, [0.25, 0.5]]).mask.tolist() == [[True, False], [False, False]]
    assert f(np.ma.masked) is np.ma.masked
    assert f(range(1)).shape == (1,) and f([]).shape == (0,)
    np.testing.assert_allclose(f([Fraction(1, 2), 0.25]), np.sin([0.5, 0.25]), rtol=1e-9)

    class Quantity(np.ndarray):
        unit = "degree"

    with pytest.raises(cfgen.InputError, match="unit"):
        f(np.zeros(2).view(Quantity))


@every_way
def test_real_objects_are_taken(way):
    np.testing.assert_allclose(function(way)([Fraction(1, 2), 0]), np.sin([0.5, 0]), atol=1e-9)


@pytest.mark.parametrize("name", ["any", "object", "y", "work", "source", "is_real"])
def test_an_emitted_file_works_under_a_name_that_it_also_uses(name):
    module = {}
    exec(cfgen.build("x", (0, 1), m=1, name=name).source("python"), module)
    assert module[name]([Fraction(1, 2)]).tolist() == [0.5]
    assert module[name](np.ma.array([0.5, 1], mask=[False, True])).tolist() == [0.5, None]


def test_an_approximant_takes_complex_numbers():
    x = np.ma.array([0.5 + 0.01j, 0.5], mask=[False, True])
    np.testing.assert_allclose(function("fitted")(x).compressed(), np.sin(x[0]), rtol=1e-8)
