"""Intervals, constants and lists of powers, as other tools write them."""

import json

import pytest
import sympy

import cfgen
from cfgen.options import read_options

X = sympy.Symbol("x")


@pytest.mark.parametrize(
    "words",
    [
        "x=-1.5..3",
        "x = -1.5 .. 3",
        "'t = -1.5 .. 3'",
        "x=-1.5 3",
        "'{x,-1.5,3}'",
        "{x, -1.5, 3}",
        "x -1.5 3",
        "'{x, {-1.5, 3}}'",
        "'(x, -1.5, 3)'",
        "'[-1.5;3]'",
        "'[-1.5 3]'",
        "'x in [-1.5, 3]'",
        "x in [-1.5, 3]",
        "x∈[-1.5,3]",
        "x from -1.5 to 3",
        "'-1.5<=x<=3'",
        "-1.5 ≤ x ≤ 3",
        "'Interval(-1.5, 3)'",
        "'Interval[{-1.5, 3}]'",
        "'c(-1.5, 3)'",
        "-1.5..=3",
    ],
)
def test_intervals(cli, words):
    report = json.loads(cli(f"fit --interval {words} exp -m 0 --json").out)
    assert report["problem"]["interval"] == ["-1.5", "3"]


def test_an_interval_as_sympy_plots_take_it():
    assert cfgen.fit("exp", (X, 0, 1), m=0).report["problem"]["interval"] == ["0", "1"]


@pytest.mark.parametrize("words", ["'{e,3,4}'", "'(tau,7,8)'", "'{0,1,2}'", "x=1", "x 1", "1:2:3"])
def test_what_is_no_interval_is_refused(cli, words):
    assert cli(f"fit exp --interval {words} -m 0")[:2] == (2, "")


@pytest.mark.parametrize(
    ("end", "text"), [("τ", "2*pi"), ("tau/4", "2*pi/4"), ("math.tau", "2*pi"), ("2τ", "2*(2*pi)")]
)
def test_tau_in_a_constant_is_two_pi(end, text):
    assert cfgen.fit("exp(-tau)", (0, end), m=0).report["problem"]["interval"] == ["0", text]


@pytest.mark.parametrize(
    ("given", "powers"),
    [
        ("[x^3,x^5]", (3, 5)),
        ("[|1,3|]", (1, 3)),
        ("[|1,...,4|]", (1, 2, 3, 4)),
        ("[|1, x^2, x^4|]", (0, 2, 4)),
        ("{1, t, t ^ 2}", (0, 1, 2)),
        ("x, x**3, ..., x**7", (1, 3, 5, 7)),
        ("x² x^{4} x.^6 x¹⁰", (2, 4, 6, 10)),
        ([1, X, X**4], (0, 1, 4)),
        ("1:2:7", (1, 3, 5, 7)),
        ("[0 2:4]", (0, 2, 3, 4)),
    ],
)
def test_powers(given, powers):
    assert read_options({"powers": given}).powers == powers


@pytest.mark.parametrize("given", ["3,x^5", "x,y^2", "x^-1", "x^1.5", "2x", "1:9:2", "0:999999999"])
def test_what_is_no_list_of_powers_is_refused(given):
    with pytest.raises(cfgen.InputError, match="--powers"):
        read_options({"powers": given})
