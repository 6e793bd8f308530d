import cmath

import mpmath as mp
import numpy as np
import pytest

import cfgen
from tests import compilers, oracle
from tests.closeness import close_to


@pytest.mark.parametrize(
    ("function", "centre", "radius", "m", "n"),
    [("exp(x)", 1 + 2j, 0.5, 3, 2), ("log(x)", 2j, 1, 4, 4), ("cos(x)", 0, 1, 2, 2),
     ("sin(x)/x", 0, 2, 4, 4), ("exp(x)", 0, 1, 12, 12), ("gamma(x)", 3 - 1j, 1, 5, 0)],
)  # fmt: skip
def test_printed_coefficients_have_the_printed_error(function, centre, radius, m, n):
    r = cfgen.fit(function, disk=(centre, radius), m=m, n=n)
    f = oracle.function(function)
    p, q = ([mp.mpc(*pair) for pair in part[::-1]] for part in (r.numerator, r.denominator))
    circle = [radius * mp.expjpi(mp.mpf(k) / 100) for k in range(200)]
    error = max(abs(f(centre + t) - mp.polyval(p, t) / mp.polyval(q, t)) for t in circle)
    assert r.lower_bound <= error * (1 + 1e-12) <= r.error * (1 + 1e-9)
    assert mp.almosteq(error, r.lower_bound, 1e-3, 0)
    assert len(r.poles) == r.n
    assert all(abs(pole - centre) > radius for pole in r.poles)


def test_a_rational_function_is_reproduced():
    r = cfgen.fit("3/(z-2)", disk=("i/2", 1), m=2, n=2)
    assert (r.m, r.n, r.converged) == (0, 1, True)
    assert (r.poles, r.residues) == (close_to([2]), close_to([3]))


def test_a_callable_in_double():
    r = cfgen.fit(cmath.exp, disk=(0, 1), m=2, n=2)
    assert r.lower_bound == pytest.approx(0.0013932413, abs=1e-10)


@pytest.mark.parametrize(
    ("function", "radius", "cause"),
    [("1/(z-0.5)", 1, "pole near 0.5"), ("log(z+0.5)", 1, "branch cut"), ("tan", 2, "pole"),
     ("abs(z)", 1, "not analytic"), ("exp", 0, "radius"), ("exp(z)+1e-30/z", 1, "pole near 0")],
)  # fmt: skip
def test_refusals(function, radius, cause):
    with pytest.raises(cfgen.InputError, match=cause):
        cfgen.fit(function, disk=(0, radius), m=1, n=1)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("lang", ["c", "python", "fortran"])
def test_complex_kernels(lang, dtype, tmp_path):
    kernel = cfgen.build("exp", disk=("1+i/2", 1), m=3, n=3, dtype=dtype)
    z = 1 + 0.5j + 0.999 * np.exp(1j * np.arange(200))
    z = z.astype({"float64": complex, "float32": np.complex64}[dtype])
    for y in compilers.outputs(kernel, lang, z, tmp_path):
        assert y.tobytes() == kernel(z).tobytes()
        error = np.abs(y - np.exp(z.astype(complex))).max()
        assert 2.6e-5 < error <= kernel.report["total_error"]["value"] < 6e-5


def test_complex_c_is_also_cpp17(tmp_path):
    (tmp_path / "k.cpp").write_text(
        cfgen.build("exp", disk=(0, 1), m=3, n=3).source("c")
        + "int main() { return std::abs(exp_approx({0, 1}) - std::polar(1.0, 1.0)) > 1e-5; }\n"
    )
    compilers.call(compilers.tool("g++"), *compilers.STRICT_CPP, "k.cpp", cwd=tmp_path)
    compilers.call("./a.out", cwd=tmp_path)


def test_the_header_of_an_absolute_error_speaks_of_no_divisor():
    assert "divisor" not in cfgen.build("exp", disk=(0, 1), m=2).source()
    assert "divisor" in cfgen.build("exp", (0, 1), m=2, error="relative").source()
