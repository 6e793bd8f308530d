import json
import shlex
from pathlib import Path

import pytest

import cfgen

MAIN_JOB = "build exp --interval 0 1 -m 4 -n 2 --lang c"


def test_main_job(cli):
    status, out, err = cli(MAIN_JOB)
    assert status == 0
    assert "double exp_approx(double x)" in out
    assert all(text in err for text in ("(4, 2)", "2.67407e-09", "alternations  8", "measured"))


@pytest.mark.parametrize(
    "line",
    [
        MAIN_JOB,
        "build '-t/(1+e^t)' --interval '[-pi/4, 1]' -m 3 --weight 2+t --dtype float32 -o k.f90",
        "build sinc --interval 0:2 -m 5 --method cf --name k -o k.h",
    ],
)
def test_header_command_remakes_the_file(cli, line):
    def product(line):
        words, out = shlex.split(line), cli(line).out
        return Path(words[-1]).read_text() if "-o" in words else out

    first = product(line)
    command = next(text for text in first.splitlines() if "cfgen build" in text)
    assert product(command.partition("cfgen ")[2]) == first


def test_fit_json_and_report(cli):
    fit = json.loads(cli("fit exp --interval 0 1 -m 4 -n 2 --json").out)
    assert (fit["format"], fit["converged"], fit["denominator"][0]) == (1, True, "1")
    assert cli(f"{MAIN_JOB} -o out/k.c --report k.json")[:2] == (0, "")
    report = json.loads(Path("k.json").read_text())
    assert report["pieces"][0]["approximant"] == fit
    assert report["operations"] == {"add": 6, "div": 1, "mul": 6}


def test_version_functions_and_help(cli):
    assert cli("--version").out == f"cfgen {cfgen.__version__}\n"
    assert "besselj(order, x)" in cli("functions").out
    assert "divided" in cli("fit --help").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit exp -m 3", "interval is needed"),
        ("build exp --interval 0 1 -m 3 --lang rust", "--lang"),
        ("build exp --interval 0 1 -m 3 -o .", "cannot write"),
        ("fit exp --interval 0 1 -m 3 --terms 9", "--method cf"),
        ("fit exp --interval 0 1 -m three", "three"),
    ],
)
def test_bad_input_exits_2(cli, line, cause):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert cause in err
