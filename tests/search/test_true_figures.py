"""A build meets its budget or is refused. It never states a figure that its code breaks."""

import json
import random
import re
from pathlib import Path

import numpy as np
import pytest

import cfgen
from cfgen.search import sampled
from cfgen.steps.exp_split import ExpSplit
from tests import oracle
from tests.marks import slow_where

CASES = oracle.cases("tight_budgets")
RATIONAL_TARGETS = ["x^3", "3*x^2", "x", "1", "0", "-x", "x^2-1", "1/3", "1/(1+x)", "x/(1+x^2)"]


@pytest.mark.parametrize(
    "case",
    slow_where(lambda case: case["function"] == "cos", CASES),
    ids=lambda case: case["function"],
)
def test_a_tight_budget_is_met_or_refused(cli, case):
    low, high = case["interval"]
    status, _, err = cli(
        f"build '{case['function']}' --interval {low} {high} --dtype {case['dtype']} "
        f"{case['flags']} -o k.py --report k.json"
    )
    if status:
        assert (status, "internal" in err, Path("k.py").exists()) == (1, False, False)
        return
    report, module = json.loads(Path("k.json").read_text()), {}
    exec(Path("k.py").read_text(), module)
    x = np.linspace(float(low), float(high), 301).astype(case["dtype"])
    text = case.get("reference", report["problem"]["function"])
    error, ulps = oracle.worst_errors(text, x, module[report["name"]](x), case["dtype"])
    flag, limit = case["flags"].split()[-2:]
    assert (ulps if flag == "--ulp" else error) <= float(limit)


@pytest.mark.parametrize("seed", range(30))
def test_a_rational_target_is_met_or_refused(seed):
    draw = random.Random(seed)
    function = RATIONAL_TARGETS[seed % len(RATIONAL_TARGETS)]
    interval = draw.choice([(1, 2), (0, 1), (-0.5, 0.5)])
    dtype = draw.choice(["float32", "float64"])
    tol = float(np.finfo(dtype).eps) * draw.choice([0.45, 1, 4])
    options = {
        "scheme": draw.choice(["auto", "horner", "estrin", "clenshaw"]),
        "fma": draw.random() < 0.5,
        **draw.choice([{"ulp": 0.9}, {"ulp": 2}, {"tol": tol}, {"tol": tol, "weight": "1"}]),
        **draw.choice([{"m": 3}, {"m": 2, "n": 1}, {"m": 3, "n": 2}, {"n": 2}]),
    }
    try:
        kernel = cfgen.build(function, interval, dtype=dtype, max_pieces=1, **options)
    except (cfgen.InputError, cfgen.NotMetError):
        return  # an internal error is neither
    x = np.linspace(*interval, 41).astype(dtype)
    error, ulps = oracle.worst_errors(function, x, kernel(x), dtype)
    assert ulps <= options["ulp"] if "ulp" in options else error <= tol


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        ("--interval -300 300 --ulp 2 -n 0 --max-pieces 8", 1, "exactly 0 at 601 points"),
        ("--interval 0 150 --bits 10 -n 0 --max-pieces 1", 1, "exactly 0 at 151 points"),
        ("--interval -200 200 -m 10 --error relative", 2, "must share 401 zero"),
    ],
)
def test_too_many_zeros_are_named(cli, flags, status, cause):
    ran = cli(f"build '(x+400)*sin(pi*x)' {flags}")
    assert ran.status == status
    assert cause in ran.err


def test_a_measured_error_above_the_bound_stops_the_build(cli, monkeypatch):
    run = sampled.run
    monkeypatch.setattr(sampled, "run", lambda program, x: run(program, x) + 1e-6)
    status, out, err = cli("build exp --interval 0 1 -m 4 -n 2 -o k.c --report k.json")
    assert (status, out, list(Path().iterdir())) == (1, "", [])
    assert "internal error" in err
    assert "above its bound" in err


@pytest.mark.parametrize(
    "request_",
    [
        "log2 --interval 0.5 3 -n 0 --max-pieces 1 --scheme horner --ulp 0.56",
        "exp --interval 0 1 -m 3 -n 0 --max-pieces 1 --tol 1e-8",
        "exp --interval 0 1 --dtype float32 --ulp 0.4",
    ],
)
def test_a_budget_that_is_offered_builds(cli, request_):
    status, _, err = cli(f"build {request_}")
    offer = re.search(r"(?:closest reaches|A budget of) ([-+.e\d]+)", err)[1]
    assert status == 1
    assert cli(f"build {request_.rpartition(' ')[0]} {offer}").status == 0


@pytest.mark.parametrize(
    ("function", "interval", "span"),
    [("sigmoid", (-8, 8), (0, 1)), ("tanh", (-5, 5), (-1, 1)), ("erfc", (0, 4), (0, 2))],
)
def test_a_bounded_function_stays_in_its_range(function, interval, span):
    kernel = cfgen.build(function, interval, tol=1e-3, dtype="float32")
    x = np.linspace(*interval, 20_001).astype("float32")
    y = kernel(x)
    assert span[0] <= y.min() <= y.max() <= span[1]
    assert np.isnan(kernel(np.nan))
    error, _ = oracle.worst_errors(f"{function}(x)", x[::50], y[::50], "float32")
    assert error <= kernel.report["total_error"]["value"] <= 1e-3


def test_a_slip_in_a_reduction_is_never_proved(monkeypatch):
    parts = ExpSplit.parts.func
    monkeypatch.setattr(ExpSplit, "parts", property(lambda self: (parts(self)[0], -parts(self)[1])))
    kernel = cfgen.build("exp", ("-inf", "inf"), dtype="float32", ulp=1, fma=True)
    x = np.linspace(-87, 88, 200).astype("float32")
    assert "step_lo" not in kernel.source()  # only a way without it can be proved
    assert oracle.worst_errors("exp(x)", x, kernel(x), "float32")[1] <= 1


def test_a_header_says_what_its_coefficient_figure_covers():
    whole = cfgen.build("exp", ("-inf", "inf"), dtype="float32", bits=12).source()
    assert "covers only the core's own interval" in whole
    assert "core's" not in cfgen.build("exp", (0, 1), m=3).source()


@pytest.mark.parametrize("outside", ["nan", "clamp"])
@pytest.mark.parametrize(
    ("function", "interval", "options"),
    [
        ("exp", (0, 2), {"tol": 1e-4, "m": 2, "n": 0}),
        ("cos", (0, 60000), {"ulp": 1, "fma": True, "dtype": "float32"}),
    ],
)
def test_guards_around_an_index_or_a_reduction_are_proved(function, interval, options, outside):
    kernel = cfgen.build(function, interval, outside=outside, **options)
    beyond = np.nan if outside == "nan" else kernel(interval[1])
    assert kernel.report["total_error"]["proved"]
    assert np.array_equal(kernel([1e9, np.nan]), [beyond, np.nan], equal_nan=True)
