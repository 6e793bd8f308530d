"""A refusal names its true cause, comes before the work if it can, and offers flags that build."""

import re
from pathlib import Path

import pytest

import cfgen
from cfgen import api

STAIRS = " : ".join(f"x < {k} ? {k}*x" for k in range(1, 17)) + " : 0"


@pytest.mark.parametrize(
    "request_",
    [
        "'1/(1-x)' --dtype float32 --ulp 4",
        "'1/(x+1000)' --dtype float32 --ulp 4 --fma",
        "gamma --interval -10 10 --dtype float32 --ulp 4 --fma",
        "lgamma --interval -inf inf --dtype float32 --ulp 4 --fma",
        "'x < 1 ? 1/(x-0.5) : 2' --interval 0 2 --tol 1e-6",
    ],
)
def test_a_pole_is_named(cli, request_):
    status, _, err = cli(f"build {request_}")
    assert (status, "has a pole near" in err) == (2, True)


@pytest.mark.parametrize(
    ("problem", "budget"),
    [
        ("exp --interval 0 1", "--bits 54"),
        ("exp --interval 0 1", "--tol 1e-17 --error relative"),
        ("exp --interval 0 1 --dtype float32", "--ulp 0.5"),
        ("exp --interval 0 1 --dtype float32", "--ulp 0.3 --tol 1e-9 --error absolute"),
        ("exp --interval 0 1 -m 3 -n 0 --max-pieces 1", "--bits 20"),
    ],
)
def test_an_offer_is_spelled_as_flags_that_build(cli, problem, budget):
    status, _, err = cli(f"build {problem} {budget}")
    offer = re.search(r"(?:reachable, with|loosen it to) (--[^,;\n]*)", err)
    assert status == 1
    assert cli(f"build {problem} {offer[1]}").status == 0


def test_only_a_budget_that_correct_rounding_misses_is_called_impossible(cli):
    line = "build exp --interval 0 1 --dtype float32 --ulp"
    assert "no float32 code can" in cli(f"{line} 0.4").err
    assert "no float32 code can" not in cli(f"{line} 0.5").err


def test_fma_is_not_advised_where_it_does_not_help(cli):
    status, _, err = cli("build exp --interval 0 1 -m 3 -n 0 --max-pieces 1 --bits 20")
    assert (status, "--fma" in err) == (1, False)


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--interval 0 20", "17 stretches, and cfgen serves at most 16"),
        ("--interval 0 3.5 --max-pieces 2", "4 stretches, and --max-pieces allows at most 2"),
    ],
)
def test_a_conditional_with_too_many_stretches_is_told_so(cli, flags, says):
    status, _, err = cli(f"build '{STAIRS}' {flags} --tol 1e-6")
    assert (status, says in err, "a budget" in err) == (1, True, False), err


def test_a_function_with_a_thousand_zeros_builds():
    kernel = cfgen.build("sin(2*x)", (-1000, 1000), dtype="float32", ulp=4, fma=True)
    assert kernel.report["ulp_error"]["proved"]


def test_a_weight_with_hundreds_of_zeros_exhausts_no_stack(cli):
    status, _, err = cli("fit sinpi --interval 0.5 300.5 --error relative -m 20")
    assert (status, "zero" in err) == (2, True)


@pytest.mark.parametrize(
    ("value", "says"),
    [('"1"', "write format = 1, without quotes"), ("0", "write format = 1"), ("2", "newer cfgen")],
)
def test_only_a_higher_format_is_blamed_on_a_newer_cfgen(cli, value, says):
    Path("cfgen.toml").write_text(f"format = {value}\n[[kernel]]\nfunction = 'exp'\n")
    status, _, err = cli("make")
    assert (status, says in err, "newer" in err) == (2, True, value == "2")


@pytest.mark.parametrize("path", ["file/k.png", "folder.png", "loop/k.png", "k" * 300 + ".png"])
@pytest.mark.parametrize(
    "line",
    [
        "build exp --interval 0 1 -m 3 -o",
        "build exp --interval 0 1 -m 3 --force --report",
        "build exp --interval 0 1 -m 3 --plot",
        "fit exp --interval 0 1 -m 3 -o",
        "fit exp --interval 0 1 -m 3 --plot",
        "table exp --interval 0 1 -m 3 -o",
        "bench k.c -o",
        "verify k.c --junit",
    ],
)
def test_an_unwritable_file_is_reported_before_any_work(cli, monkeypatch, line, path):
    Path("file").touch()
    Path("folder.png").mkdir()
    Path("loop").symlink_to("loop")
    for name in ("generate", "fit", "table", "bench", "verify"):
        monkeypatch.setattr(api, name, lambda *_, **__: pytest.fail("the work began"))
    status, _, err = cli(f"{line} {path}")
    assert (status, f" {path}: " in err) == (2, True), err
    assert sorted(each.name for each in Path().iterdir()) == ["file", "folder.png", "loop"]
