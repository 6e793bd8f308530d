import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cfgen
from cfgen.formats import FLOAT32
from cfgen.program.evaluation import program_of
from cfgen.program.form import Form, Variable
from cfgen.program.style import Style
from cfgen.search import cores
from cfgen.steps.core import cores_of
from cfgen.steps.pieces import Pieces
from tests import compilers, oracle
from tests.kernels import REQUESTS
from tests.marks import slow_where

WILD = [math.nan, -math.nan, math.inf, -math.inf, 3e38, -3e38, 0.0, -0.0, 1e-45, -1e-45]
CUT = {
    "equal": ("sin(x)+x/8", (-20, 30), {"tol": 1e-6, "m": 4, "max_pieces": 256}),
    "by exponent": ("rsqrt(x)", (1e-3, 1e3), {"bits": 16, "m": 3}),
    "by exponent to 0": ("sqrt(-x)", (-1, 0), {"tol": 1e-3, "m": 2}),
    "at a kink": ("abs(x-0.3)", (-1, 1), {"tol": 1e-6}),
    "mirrored": ("atan(x)", (-8, 8), {"ulp": 4, "m": 5, "n": 0}),
}


def is_cut(kind, joins):
    """Whether the joins are those of this kind of partition."""
    widths = np.diff(joins)
    if kind == "equal":
        return set(widths) <= {widths[0], widths[0] / 2}  # the piece at 0 is mirrored
    if kind == "at a kink":
        return np.allclose(joins, [0.3])
    if kind == "mirrored":
        return np.array_equal(joins, -joins[::-1])
    return widths.max() > 100 * widths.min() and (np.log2(widths) % 1 == 0).all()


def inputs(interval, dtype, count=300):
    low, high = (float(oracle.constant(end)) for end in interval)
    return np.r_[low, high, np.random.default_rng(8).uniform(low, high, count)].astype(dtype)


@pytest.mark.parametrize(
    "line",
    slow_where(
        lambda line: (
            line == REQUESTS[28] or line.startswith(("besselj", "gelu", "erf --interval 0.5"))
        ),
        [*REQUESTS[:24:3], *REQUESTS[24:]],
    ),
)
def test_budgets_are_met_proved_and_verified(cli, line):
    compilers.tool("gcc")
    status, _, err = cli(f"build {line} -o k.c --verify")
    assert (status, "PASS" in err, "not proved" in err) == (0, True, False)
    words = line.split()
    flag = next(word for word in words if word in ("--ulp", "--tol", "--bits"))
    claim = cfgen.verify("k.c", **{flag[2:]: float(words[words.index(flag) + 1])})
    assert claim.passed


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("function", ["erf(x)", "gamma(x)"])
def test_one_ulp_against_mpmath(function, dtype, tmp_path):
    kernel = cfgen.build(function, (1, 2), ulp=1, fma=True, dtype=dtype)
    x = inputs((1, 2), dtype, 1500)
    y = compilers.outputs(kernel, "c", x, tmp_path, ["-O3", "-march=native"])[1]
    assert oracle.worst_errors(function, x, y, dtype)[1] <= kernel.report["ulp_error"]["value"] <= 1


@pytest.mark.parametrize(
    ("options", "care"),
    [
        ({"dtype": "float32", "ulp": 0.51}, "wide"),
        ({"ulp": 0.62, "fma": True, "max_pieces": 1}, "compensated"),
    ],
)
def test_accurate_evaluation_is_used_when_the_budget_needs_it(options, care):
    kernel = cfgen.build("exp", (0, 1), **options)
    x = inputs((0, 1), kernel.report["dtype"], 1500)
    assert getattr(cores_of(kernel._design.tree)[0].style, care)
    assert (
        oracle.worst_errors("exp(x)", x, kernel(x), x.dtype.name)[1]
        <= kernel.report["ulp_error"]["value"]
        <= options["ulp"]
    )


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("kind", CUT)
def test_pieces_in_every_language_are_right_and_safe(kind, dtype, tmp_path):
    function, interval, options = CUT[kind]
    options = options | ({"ulp": 1e8} if "ulp" in options and dtype == "float64" else {})
    options = options | ({"tol": 4e-6} if options.get("tol") == 1e-6 else {})
    kernel = cfgen.build(function, interval, dtype=dtype, **{"n": 0} | options)
    report = kernel.report
    assert any(isinstance(step, Pieces) for step in kernel._design.tree.steps)
    ends = [
        [oracle.from_hex(end) if "x" in end else oracle.constant(end) for end in piece["interval"]]
        for piece in report["pieces"]
    ]
    assert [a for a, _ in ends[1:]] == [b for _, b in ends[:-1]]
    joins = np.array([float(b) for _, b in ends[:-1]], dtype=dtype)
    assert is_cut(kind, joins)
    x = np.r_[
        inputs(interval, dtype),
        joins,
        np.nextafter(joins, joins - 1),
        np.nextafter(joins, joins + 1),
    ]
    error, ulps = oracle.worst_errors(function, x, kernel(x), dtype)
    assert report["total_error"]["proved"]
    assert (
        ulps <= report["ulp_error"]["value"]
        if "tol" not in options
        else error <= report["total_error"]["value"]
    )
    everything = np.r_[x, np.array(WILD, dtype=dtype)]
    for lang, flags in (
        ("c", ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]),
        ("fortran", ["-fcheck=bounds"]),
        ("python", []),
    ):
        for y in compilers.outputs(
            kernel, lang, everything, tmp_path, ["-O1", "-ffp-contract=off", *flags]
        ):
            assert np.array_equal(y, kernel(everything), equal_nan=True)


@pytest.mark.parametrize("lang", ["c", "python", "fortran"])
@pytest.mark.parametrize(
    ("interval", "dtype"), [((0, 1), "float64"), ((-2, -0.5), "float32"), ((-1, 0), "float32")]
)
def test_outside(interval, dtype, lang, tmp_path):
    x = np.r_[inputs(interval, dtype, 9), np.array([*WILD, 1.0000001, -2.000001], dtype=dtype)]
    plain, clamp, nan = (
        cfgen.build("exp", interval, m=4, dtype=dtype, outside=mode)
        for mode in ("unchecked", "clamp", "nan")
    )
    is_inside = (x >= interval[0]) & (x <= interval[1])
    for kernel, expected in (
        (clamp, plain(np.clip(x, *interval))),
        (nan, np.where(is_inside, plain(x), np.nan)),
    ):
        for y in compilers.outputs(kernel, lang, x, tmp_path):
            assert np.array_equal(y, expected, equal_nan=True)


def test_given_degrees_and_limits_stay_fixed():
    fixed = cfgen.build("exp", (0, 1), m=3, n=3, tol=1e-8).report["pieces"]
    assert [(p["approximant"]["m"], p["approximant"]["n"]) for p in fixed] == [(3, 3)]
    assert cfgen.build("exp", (0, 1), n=0, tol=1e-8).report["pieces"][0]["denominator"] == [
        "0x1p+0"
    ]
    with pytest.raises(cfgen.NotMetError, match="closest"):
        cfgen.build("exp", (0, 1), m=3, n=0, tol=1e-8, max_pieces=1)
    exact = cfgen.build("2^x", (0, 1), ulp=4, dtype="float32", exact_at=[0, 1])
    assert exact([0, 1]).tolist() == [1, 2]


def test_latency_prefers_a_tree():
    reports = [
        cfgen.build("exp", (0, 1), tol=1e-13, optimize=goal, max_pieces=1).report
        for goal in ("throughput", "latency")
    ]
    assert [report["scheme"] for report in reports] == ["horner", "estrin"]


def test_half_line_and_python_function():
    assert cfgen.build("exp(-x)/(1+x)", (0, "inf"), tol=1e-8).report["total_error"]["value"] <= 1e-8
    total = cfgen.build(math.erf, (0, 2), tol=1e-9).report["total_error"]
    assert (total["value"] <= 1e-9, total["proved"]) == (True, False)


@pytest.mark.parametrize("budget", ["--ulp 0.4", "--tol 1e-17", "--bits 30 --dtype float32"])
def test_an_impossible_budget_says_what_is_reachable(cli, budget):
    status, out, err = cli(f"build exp --interval 0 1 {budget} -o k.c --report k.json")
    assert (status, out, "reachable" in err, list(Path().iterdir())) == (1, "", True, [])


def test_explain_lists_losers_and_the_winner(cli):
    err = cli("build log --interval 2 3 --ulp 1 --fma --dtype float32 --explain").err
    assert "over the budget" in err
    assert err.count(": chosen") == 1


@pytest.mark.parametrize(("function", "peer"), [("exp", "exp"), ("'x*exp(x)'", None)])
def test_bench_finds_the_systems_function(cli, function, peer):
    compilers.tool("gcc")
    cli(f"build {function} --interval 0 1 -m 4 -o k.c")
    report = cfgen.bench("k.c")
    assert (report["system"] and report["system"]["name"]) == peer
    assert set(report["kernel"]) == {"name", "throughput_ns", "latency_ns"}


def test_split_constants_in_a_piece_without_a_constant_term(monkeypatch):
    monkeypatch.setattr(cores, "plain_styles", lambda goal: [Style(FLOAT32, fused=True, split=1)])
    kernel = cfgen.build("log10", "0.99 1.01", ulp=2, m=2, n=0, dtype="float32", fma=True)
    x = (1 + np.outer([1, 37], np.arange(-700, 700)).ravel() * 2.0**-23).astype("float32")
    found = oracle.worst_errors("log10(x)", x, kernel(x), "float32")[1]
    assert found <= kernel.report["ulp_error"]["value"]


@pytest.mark.parametrize("care", [{"compensated": 2}, {"compensated": 1}, {}])
@pytest.mark.parametrize("degree", [0, 1, 2, 3])
def test_no_low_part_of_a_constant_is_left_out(care, degree):
    form = Form(Variable(), tuple((k + 3) * (1 + Fraction(1, 2**40)) for k in range(degree + 1)))
    program = program_of(form, Style(FLOAT32, split=degree + 1, **care))
    assert {op.value for op in program.ops} >= {(k + 3) * 2.0**-40 for k in range(degree + 1)}
