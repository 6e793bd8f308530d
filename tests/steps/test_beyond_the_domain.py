"""What a whole function returns at the edges of its domain, and beyond them."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

import cfgen


@pytest.mark.parametrize(
    ("function", "options", "low", "high"),
    [
        ("gamma", {"dtype": "float32", "ulp": 4, "fma": True}, 0, math.inf),
        ("digamma", {"dtype": "float32", "bits": 12, "fma": True}, 0, math.inf),
        ("gamma", {"dtype": "float16", "ulp": 1}, 0, math.inf),
        ("(1-x^2)^2.5", {"tol": 1e-4}, -1, 1),
        ("(2-x^2)^2.5", {"dtype": "float16", "tol": 1e-2}, -math.sqrt(2), math.sqrt(2)),
        ("sqrt(x*(1+x)^2)", {"dtype": "float32", "ulp": 4, "fma": True}, 0, math.inf),
        ("sqrt(70000-x)", {"dtype": "float16", "ulp": 1}, -math.inf, 70000),
        ("asin", {"dtype": "float32", "tol": 1e-2}, -1, 1),
    ],
)
def test_an_argument_beyond_the_domain_gets_nan(function, options, low, high):
    x = np.arange(1 << 16, dtype=np.uint16).view(np.float16)
    is_beyond = (x.astype(float) < low) | (x.astype(float) > high)
    y = cfgen.build(function, **options)(x.astype(options.get("dtype", "float64")))
    assert np.isnan(y[is_beyond]).all()
    assert not np.isnan(y[~is_beyond & np.isfinite(x)]).any()


def test_an_interval_may_end_within_a_float16_of_the_domain_s_edge():
    kernel = cfgen.build("sqrt(2-x^2)", (0, 1.414), dtype="float16", tol=1e-2)
    assert np.isnan(kernel(np.float16(1.415)))


@pytest.mark.parametrize(("function", "result"), [("sqrt", "-0.0"), ("rsqrt", "-inf")])
def test_a_root_keeps_the_sign_of_zero(function, result):
    kernel = cfgen.build(function, dtype="float32", ulp=4, fma=True)
    assert repr(float(kernel(np.float32(-0.0)))) == result


def test_an_end_at_zero_gets_the_limit_from_within():
    kernel = cfgen.build("exp(1/x)", (-1, 0), dtype="float32", tol=1e-4, fma=True)
    assert kernel(np.array([0.0, -0.0], dtype="float32")).tolist() == [0, 0]


def test_lgamma_has_the_values_of_annex_f():
    kernel = cfgen.build("lgamma", dtype="float32", ulp=1, fma=True)
    found = kernel(np.array([1, 2, 0, -0.0, -0.5], dtype="float32"))
    assert list(map(repr, found.tolist())) == ["0.0", "0.0", "inf", "inf", "nan"]


@pytest.mark.parametrize("command", ["prove", "verify"])
def test_the_nan_beyond_the_domain_is_part_of_the_claim(cli, command):
    assert cli("build '(1-x^2)^2.5' --tol 1e-4 -o k.c").status == 0
    source = Path("k.c").read_text()
    assert "Any x below -1.0 or above 1.0 gets NaN" in " ".join(source.replace("//", "").split())
    assert cli(f"{command} k.c").status == 0
    edited, count = re.subn(r"= 1\.0 < x", "= 0x1.0000000000001p0 < x", source)
    assert count == 1
    Path("k.c").write_text(edited)
    status, out, _ = cli(f"{command} k.c")
    assert (status, "1.0000000000000002" in out) == (1, True)


@pytest.mark.parametrize(
    ("function", "dtype", "outside", "results"),
    [
        ("-log(1-x)", "float32", "clamp", {1: math.inf, 2: math.inf, -1: 0}),
        ("-log(1-x)", "float16", "clamp", {1: math.inf, 2: math.inf, -1: 0}),
        ("log", "float32", "nan", {0: -math.inf, -1: math.nan, 2: math.nan}),
        ("1/x", "float32", "clamp", {0: math.inf, -1: math.inf, 2: 1}),
    ],
)
def test_a_guard_keeps_the_limit_at_a_singular_end(cli, function, dtype, outside, results):
    kernel = cfgen.build(function, (0, 1), dtype=dtype, ulp=2, outside=outside)
    found = kernel(np.array(list(results), dtype=dtype))
    np.testing.assert_allclose(found, list(results.values()), rtol=1e-6)
    Path("k.c").write_text(kernel.source("c"))
    assert (cli("prove k.c").status, cli("verify k.c").status) == (0, 0)


@pytest.mark.parametrize(("function", "at_zero"), [("log", -32768), ("x*log(x)", 0)])
def test_fixed_point_gives_the_limit_at_a_singular_end(cli, function, at_zero):
    kernel = cfgen.build(function, (0, 1), dtype="q5.11", ulp=2, outside="clamp")
    assert kernel(np.array([0, -1, -32768], dtype="int16")).tolist() == [at_zero] * 3
    Path("k.c").write_text(kernel.source("c"))
    assert (cli("prove k.c").status, cli("verify k.c").status) == (0, 0)
