from fractions import Fraction

import numpy as np
import pytest

from cfgen.formats import FORMATS
from cfgen.formats.binary import hex_float
from cfgen.program.interpreter import fma


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
def test_fma_rounds_once(dtype):
    rng = np.random.default_rng(1)
    a, b, c = rng.standard_normal((3, 3000))
    a[:500] *= 2.0**dtype.min_exponent
    c[:500] *= 2.0**dtype.min_exponent
    # A product just off half an ulp of c is where two roundings differ from one.
    a[500:1000], b[500:1000] = 1 + 2 * dtype.roundoff, dtype.roundoff * (1 - 2 * dtype.roundoff)
    a, b, c = (v.astype(dtype.name) for v in (a, b, c))
    c[1000:1500] = -(a * b)[1000:1500]
    exact = [Fraction(u) * Fraction(v) + Fraction(w) for u, v, w in np.c_[a, b, c].tolist()]
    assert fma(a, b, c).tolist() == [float(dtype.round(value)) for value in exact]


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
def test_rounding_and_hex_floats_agree_with_the_hardware(dtype):
    rng = np.random.default_rng(2)
    for value in np.ldexp(rng.standard_normal(500), rng.integers(-160, 120, 500)).tolist():
        rounded = dtype.round(Fraction(value))
        assert rounded == float(np.dtype(dtype.name).type(value))
        assert float.fromhex(hex_float(rounded)) == rounded
