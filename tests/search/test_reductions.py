import math
import platform
import re
import shutil
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

import cfgen
from cfgen.steps.core import Core
from cfgen.steps.exponential import Exponential
from tests import compilers, oracle
from tests.kernels import KERNELS, options
from tests.marks import slow_where

SANITISED = [
    "-O1",
    "-ffp-contract=off",
    "-fsanitize=undefined,float-cast-overflow",
    "-fsanitize-undefined-trap-on-error",
]
NAN, INF = math.nan, math.inf
ANNEX_F = {
    "exp": {NAN: NAN, INF: INF, -INF: 0.0, 0.0: 1.0, 1e30: INF, -1e30: 0.0},
    "log": {NAN: NAN, INF: INF, -INF: NAN, 0.0: -INF, 1.0: 0.0, -3.0: NAN},
    "sin": {NAN: NAN, INF: NAN, -INF: NAN, -0.0: -0.0},
    "cos": {NAN: NAN, INF: NAN, -INF: NAN, -0.0: 1.0},
    "tan": {NAN: NAN, INF: 1.0, -INF: -1.0, -0.0: -0.0},
    "erf": {NAN: NAN, INF: 1.0, -INF: -1.0, -0.0: -0.0},
    "sig": {NAN: NAN, INF: 1.0, -INF: 0.0, 0.0: 0.5},
}


def hard_arguments(function, dtype):
    """Random ones on every scale, up to overflow and underflow, and those next to the zeros."""
    rng, info = np.random.default_rng(9), np.finfo(dtype)
    if function in ("sin", "cos"):
        limit = 1e4 if dtype == "float32" else 1e6
        counts = [161, 29, 355, 710, 5335, 204551, *rng.integers(1, limit / 1.6, 100)]
        zeros = [float(n * mp.pi / 2) for n in map(int, counts) if n * 1.571 < limit]
        return np.r_[zeros, rng.uniform(-limit, limit, 150), rng.uniform(-4, 4, 150), 1e-40].astype(
            dtype
        )
    if "log" in function:
        powers = np.exp2(rng.uniform(info.minexp - info.nmant, info.maxexp - 1, 150))
        return np.r_[powers, rng.uniform(0.3, 3, 250), info.max, info.smallest_subnormal].astype(
            dtype
        )
    step = {"exp2": 1, "exp10": math.log10(2)}.get(function, math.log(2))
    edges = (
        np.r_[rng.uniform(-info.nmant - 3, 3, 80) + info.minexp, info.maxexp - rng.random(20)]
        * step
    )
    return np.r_[edges, rng.uniform(-20, 20, 150), rng.uniform(-2, 2, 150), 1e-40].astype(dtype)


def is_slow(function, dtype, budget):
    """These take longest to build. benchmarks/whole_domain.py checks them."""
    if function in ("tanh", "erf"):
        return budget != "12 bits" and (function, dtype, budget) != ("tanh", "float32", "4 ulp")
    if function in ("exp10", "log10", "log2", "sigmoid", "cos"):  # they share the others' steps
        return (dtype, budget) != ("float32", "4 ulp")
    return False


@pytest.mark.parametrize("key", slow_where(lambda key: is_slow(*key), KERNELS), ids="-".join)
def test_whole_functions(key, tmp_path):
    function, dtype, budget = key
    kernel = cfgen.build(**options(*key))
    report, x = kernel.report, hard_arguments(function, dtype)
    assert report["ulp_error"]["proved"]
    assert (
        report["total_error"]["value"] <= 2**-12
        if budget == "12 bits"
        else report["ulp_error"]["value"] <= int(budget[0])
    )

    tuned = compilers.outputs(
        kernel, "c", x, tmp_path, ["-O3", "-march=native", "-ffp-contract=fast"]
    )[1]
    for y in (tuned, kernel(x)):
        assert oracle.worst_errors(f"{function}(x)", x, y, dtype)[1] <= report["ulp_error"]["value"]
        assert function not in ("tanh", "erf", "sigmoid") or np.abs(y).max() <= 1

    special = ANNEX_F[function[:3]]
    assert list(map(repr, kernel(list(special)).tolist())) == list(map(repr, special.values()))

    patterns = np.random.default_rng(10).bytes(4000 * x.itemsize)
    edges = np.iinfo(f"i{x.itemsize}")
    anything = np.r_[
        np.frombuffer(patterns, dtype),
        np.array([edges.min, edges.max, -1], edges.dtype).view(dtype),
        x,
    ]
    others = [("fortran", ["-O1", "-ffp-contract=off", "-ftrapv"]), ("python", [])][
        : 1 + (budget != "1 ulp")
    ]
    for lang, flags in [
        ("c", SANITISED),
        *(others if function in ("exp", "log", "cos", "tanh", "sigmoid") else []),
    ]:
        assert np.array_equal(
            compilers.outputs(kernel, lang, anything, tmp_path, flags)[1],
            kernel(anything),
            equal_nan=True,
        )

    if platform.machine() == "x86_64":
        (tmp_path / "k.c").write_text(kernel.source("c"))
        for cc in ["gcc", *(["clang"] if shutil.which("clang") else [])]:
            assembly = compilers.call(
                cc, "-O3", "-march=haswell", "-fPIC", "-S", "k.c", "-o", "-", cwd=tmp_path
            )
            assert re.search(r"vfn?m(add|sub)\d+p[sd].*ymm", assembly)


@pytest.mark.parametrize(
    ("function", "whole", "part"),
    [
        ("exp", "-inf inf", "-104 -86"),
        ("exp", "-inf inf", "88 90"),
        ("log2", "0 inf", "0.5 1.5"),
        ("sin", "-1e4 1e4", "250 256"),
    ],
)
def test_a_slice_of_all_inputs_under_the_sanitiser(cli, function, whole, part):
    compilers.tool("gcc")
    assert cli(f"build {function} --interval {whole} --dtype float32 --ulp 4 -o k.c").status == 0
    assert cfgen.verify("k.c", interval=part, exhaustive=True, cflags=" ".join(SANITISED)).passed


def test_verify_checks_special_values(cli):
    compilers.tool("gcc")
    assert cli("build log --interval 0 inf --dtype float32 --bits 12 -o k.c --verify").status == 0
    Path("k.c").write_text(Path("k.c").read_text().replace("-INFINITY", "INFINITY"))
    status, out, _ = cli("verify k.c")
    assert (status, "gives inf at 0.0, not -inf" in out) == (1, True)


@pytest.mark.parametrize("interval", ["-inf inf", "0 1e5"])
def test_without_fma_too_wide_an_interval_is_refused_with_the_limit(cli, interval):
    status, _, err = cli(f"build sin --interval {interval} --dtype float32 --ulp 4")
    assert (status, "65536; add --fma" in err) == (2, True)


def test_a_reduction_is_taken_only_when_it_wins():
    trees = [cfgen.build("exp", ends, bits=20)._design.tree for ends in ((0, 1), (-40, 40))]
    assert [type(tree.step) for tree in trees] == [Core, Exponential]


def test_a_logarithm_without_fma_is_exact_at_one():
    kernel = cfgen.build("log", (0, "inf"), dtype="float32", ulp=0.7)
    x = hard_arguments("log", "float32")
    assert kernel(1.0) == 0
    assert oracle.worst_errors("log(x)", x, kernel(x), "float32")[1] <= 0.7
