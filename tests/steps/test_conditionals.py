"""Conditionals, from their spellings to kernels that change branch at the right float."""

import math

import mpmath as mp
import numpy as np
import pytest

import cfgen
from cfgen.options import read_options
from cfgen.problem.parser import parse_function
from cfgen.request import Request
from cfgen.search.obstacles import obstacle
from cfgen.search.task import Task
from tests.closeness import close_to
from tests.marks import slow_where
from tests.whole_domain import CASES, hard_arguments, holds, options

SPELLINGS = {
    "where(x<0,-x,x^2)": ["x < 0 ? -x : x^2", "(x<0)?-x:x²", "-t if t < 0 else t**2"],
    "where(x>=1,2,x+1)": ["np.where(x ≥ 1, 2, x + 1)", "x >= 1 ? 2 : x + 1"],
    "where(x<0,0,where(x>1,1,x))": [
        "x<0 ? 0 : x>1 ? 1 : x",
        "0 if x < 0 else 1 if x > 1 else x",
    ],
    "where(0<x,where(x<=1,x,2),2)": [
        "0 < x <= 1 ? x : 2",
        "0<x && x<=1 ? x : 2",
        "where((0<x) & (x<=1), x, 2)",
    ],
    "where(x<0,1,where(x>2,where(x<3,1,x),x))": [
        "1 if x < 0 or x > 2 and x < 3 else x",
        "x < 0 || x > 2 && x < 3 ? 1 : x",
    ],
    "where(x>0,1,0)*x": ["(x > 0)*x"],
}


@pytest.mark.parametrize("spelled", SPELLINGS)
def test_each_spelling_gives_one_tree(spelled):
    assert {str(parse_function(text)) for text in [spelled, *SPELLINGS[spelled]]} == {spelled}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x < 1", "give its values too"),
        ("x ? 1 : 2", "needs a comparison"),
        ("x < 1 ? 2", "expected ':'"),
        ("1 if x < 0", "expected 'else'"),
        ("x == 0 ? 1 : sin(x)/x", "takes the limit by itself"),
        ("x < 0 ? 0 : 1", "has a jump at 0"),
        ("x < 1/2 ? sqrt(x) : x", "not real"),
        ("(x<1 or x<2) and " * 30 + "x<3 ? 1 : x", "limit of"),
    ],
)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(cfgen.InputError, match=cause):
        cfgen.fit(text, (-1, 1), m=3)


def test_a_fit_has_the_error_of_the_same_function_without_a_condition():
    found = cfgen.fit("x < 0 ? 0 : sqrt(x)", (-1, 1), m=6)
    assert found.error == close_to(cfgen.fit("sqrt(max(x,0))", (-1, 1), m=6).error, rel=1e-6)


@pytest.mark.parametrize("op", ["<", "<=", ">", ">="])
@pytest.mark.parametrize(
    ("threshold", "dtype"),
    [("0", "float64"), ("1e-300", "float64"), ("0.1", "float32"), ("1", "float32")],
)
def test_a_jump_lies_between_the_right_floats(dtype, op, threshold):
    kernel = cfgen.build(f"x {op} {threshold} ? 2 : 3", (-1, 1), tol=1e-6, dtype=dtype)
    near = np.dtype(dtype).type(threshold)
    for x in (np.nextafter(near, near - 1), near, min(np.nextafter(near, near + 1), 1)):
        expected = eval(f"2 if x {op} c else 3", {"x": mp.mpf(float(x)), "c": mp.mpf(threshold)})
        assert kernel(x) == expected


@pytest.mark.parametrize("threshold", [1e50, -1e160, 1e300])
def test_a_large_threshold_is_found_on_the_whole_line(threshold):
    kernel = cfgen.build(f"x > {threshold} ? 2 : 1", ulp=1)
    beside = np.nextafter(threshold, [-math.inf, math.inf])
    assert kernel(beside).tolist() == [1, 2]


@pytest.mark.parametrize(("tail", "has_waves"), [("0", False), ("sin(x)/x", True)])
def test_a_refusal_does_not_take_a_tail_of_zeros_for_waves(tail, has_waves):
    request = Request(f"x+1 if x > 0 else {tail}", ("-inf", "inf"), read_options({"ulp": 2}))
    task = Task(request.problem, request.budget, request.settings)
    assert ("oscillates" in obstacle(task)) == has_waves


def test_prove_refuses_a_join_that_is_one_float_off(tmp_path):
    path = tmp_path / "k.c"
    path.write_text("float k(float x) { return x < 0.5f ? x : 2.0f; }\n")
    claim = {"symbol": "k", "interval": (0, 1), "dtype": "float32", "tol": 1e-6}
    assert cfgen.prove(path, function="x < 0.5 ? x : 2", **claim).passed
    assert not cfgen.prove(path, function="x <= 0.5 ? x : 2", **claim).passed


def test_a_branch_need_only_be_real_where_it_is_taken():
    kernel = cfgen.build("x > 0 ? log(x) : 0", dtype="float32", ulp=2)
    assert kernel(np.float32([-math.inf, -1, 0, 1, math.inf])).tolist() == [0, 0, 0, 0, math.inf]


def test_a_line_is_proved_from_the_least_double_to_the_largest():
    kernel = cfgen.build("1.0507*x if x > 0 else 0.01*x", ulp=1)
    x = np.array([5e-324, 3e-310, 1.0, 1.7e308])
    assert kernel.report["ulp_error"]["proved"] and len(kernel.report["pieces"]) == 2
    assert (kernel(x) == 1.0507 * x).all() and (kernel(-x) == -0.01 * x).all()


def test_a_branch_may_hold_just_the_zero_at_an_end():
    kernel = cfgen.build("3*x if x > 0 else expm1(x)", (0, "inf"), ulp=1)
    assert kernel(np.array([0, 5e-324, 2])).tolist() == [0, 1.5e-323, 6]


@pytest.mark.parametrize(
    "case",
    slow_where(lambda case: case["function"][0] != "x", CASES["defined"]),
    ids=lambda case: case["function"][:24],
)
def test_a_definition_builds_holds_and_is_proved_from_its_file(case, tmp_path):
    kernel = cfgen.build(case["function"], **options(case))
    x = hard_arguments(case, *kernel._design.valid, stride=30)
    assert kernel.report["total_error"]["proved"] and holds(case, kernel.report, x, kernel(x))
    (tmp_path / "k.c").write_text(kernel.source("c"))
    assert cfgen.prove(tmp_path / "k.c").passed


@pytest.mark.parametrize(
    ("function", "reference"),
    [
        ("integral(exp(-x*t^2), t, 0, 1)", "sqrt(pi/x)/2*erf(sqrt(x))"),
        ("integral(sin(t)/t, t, 0, x)/x", "si(x)/x"),
        ("inverse(x*exp(x), -1/2, 2)", "lambertw(x)"),
    ],
)
def test_a_small_kernel_of_each_kind(function, reference, tmp_path):
    case = {"interval": ["0", "1"], "dtype": "float32", "flags": "--ulp 4", "reference": reference}
    test_a_definition_builds_holds_and_is_proved_from_its_file(
        case | {"function": function}, tmp_path
    )


@pytest.mark.parametrize("interval", [(0.625, 1.25), (0.75, 1.25), (1, 1.25)])
def test_an_integral_keeps_its_exact_zero_at_the_fixed_limit(interval):
    kernel = cfgen.build("integral(1/t, t, 1, x)", interval, ulp=4, fma=True)
    assert kernel.report["ulp_error"]["proved"] and kernel(1.0) == 0
    assert kernel(1 + 2.0**-52) == close_to(math.log1p(2.0**-52), rel=1e-15)


@pytest.mark.slow
def test_an_integral_without_an_enclosure_is_measured_and_says_why(cli):
    ran = cli("build 'integral(abs(t-x)*exp(-t), t, 0, 1)' --interval 0 1 -m 6 -o k.c")
    assert ran.status == 0 and "measured" in ran.err and "not analytic" in ran.err
    assert "proved" not in ran.err.replace("not proved", "")
    assert "cannot be enclosed" in "".join(cli("prove k.c")[1:])
