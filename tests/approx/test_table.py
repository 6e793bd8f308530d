import json

import pytest

import cfgen
from tests import oracle
from tests.closeness import close_to


def test_entries_are_the_best_errors():
    errors = cfgen.table("exp", (-1, 1), m=10, n=10).errors
    expected = [2.502285e-11, 4.897788e-07, 1.01033e-31]
    assert [errors[10][0], errors[1][5], errors[10][10]] == close_to(expected, rel=1e-5)


def test_on_a_disk():
    errors = cfgen.table("exp", disk=(0, 1), m=3, n=3).errors
    for case in oracle.cases("papers")["disk_cf"]:
        assert errors[case["m"]][case["n"]] == pytest.approx(case["eigenvalue"], abs=1e-10)


def test_an_even_function_has_blocks_of_two(cli):
    report = json.loads(cli("table cos --interval -1 1 -m 3 -n 3 --json").out)
    assert report["blocks"] == [{"m": [m, m + 1], "n": [n, n + 1]} for m in (0, 2) for n in (0, 2)]
    rows = [
        line for line in cli("table cos --interval -1 1 -m 3 -n 3").out.splitlines() if "e-" in line
    ]
    assert [row.count("|") for row in rows] == [3] * 4


def test_a_rational_function_ends_in_zeros():
    errors = cfgen.table("(x+3)/(x^2-4)", (-1, 1), m=3, n=3).errors
    assert [[e == 0 for e in row] for row in errors] == [
        [m >= 1 and n >= 2 for n in range(4)] for m in range(4)
    ]
