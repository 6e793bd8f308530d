"""`cfgen prove` and `cfgen.prove`."""

import ctypes
import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import mpmath as mp
import numpy as np
import pytest

import cfgen
from tests import compilers

DATA = Path(__file__).parents[1] / "data"
SINE = "--symbol hand_sin --function sin --interval -pi/4 pi/4"


@pytest.fixture(scope="module")
def source():
    return cfgen.build("exp", (0, 1), m=4, n=2, outside="nan").source("c")


def edited(text, pattern, replacement):
    text, count = re.subn(pattern, replacement, text, count=1)
    assert count
    return text


def test_an_emitted_file_passes_without_a_compiler(cli, source, monkeypatch):
    monkeypatch.setenv("PATH", "")
    Path("k.c").write_text(source)
    status, out, _ = cli("prove k.c --json")
    (report,) = json.loads(out)["files"]
    assert status == 0
    assert 2.67406e-9 < report["bound"]["error"] <= report["claim"]["error"]
    printed = re.search(r"absolute error at most (\S+) \(proved\)", report["message"])
    assert report["bound"]["error"] <= float(printed[1]) <= report["claim"]["error"]


@pytest.mark.parametrize(
    ("function", "interval", "options"),
    [
        ("exp", (0, 1), {"m": 3, "n": 2}),
        ("sin", (-1000, 1000), {"ulp": 4, "dtype": "float32"}),
        ("sqrt", (1e-3, 1e3), {"bits": 8, "m": 2, "n": 0, "outside": "clamp"}),
        ("exp", "-inf inf", {"ulp": 2, "fma": True, "dtype": "float32", "outside": "clamp"}),
        ("erf", "-inf inf", {"bits": 8, "outside": "nan"}),
    ],
)
def test_a_header_passes(tmp_path, function, interval, options):
    path = tmp_path / "k.h"
    path.write_text(cfgen.build(function, interval, **options).source("c", header_only=True))
    proof = cfgen.prove(path)
    assert proof, proof


def test_an_edit_is_caught_with_an_input(cli, source):
    Path("k.c").write_text(edited(source, r"return (exp_approx_core\(x\))", r"return \1 + 1e-8"))
    status, out, _ = cli("prove k.c --json")
    (report,) = json.loads(out)["files"]
    found = report["counterexample"]
    miss = abs(float(found["obtained"]) - mp.exp(found["input"]))
    assert status == 1
    assert report["claim"]["error"] < miss <= report["bound"]["error"]
    assert "peaks near" in report["message"]


def test_one_wrong_input_is_found(cli):
    text = edited((DATA / "hand_sin.c").read_text(), "z = x", "if (x == 0.3) return 0.2955; z = x")
    Path("k.c").write_text(text)
    status, out, _ = cli(f"prove k.c {SINE} --ulp 2")
    assert status == 1
    assert "breaks the claim: 0.3 " in out


def test_a_broken_guard_fails(cli, source):
    Path("k.c").write_text(
        edited(source, r"return (exp_approx_core\(x\))", r"return x == 7 ? 0 : \1")
    )
    assert cli("prove k.c").status == 1


def test_undefined_behaviour_fails_with_its_line(cli):
    Path("k.c").write_text(
        "static const double t[2] = {0, 0};\ndouble f(double x) {\nreturn x + t[(int)x]; }"
    )
    claim = "prove k.c --symbol f --function x --tol 1e-9 --interval 1"
    assert cli(f"{claim} 1.9").status == 0
    status, out, _ = cli(f"{claim} 2")
    assert status == 1
    assert "line 3" in out


def test_the_worst_status_wins_and_junit_is_written(cli, source):
    Path("good.c").write_text(source)
    Path("bad.c").write_text(edited(source, r"return exp_approx_core\(x\)", "return 1 + x"))
    Path("macro.c").write_text(source + "#define A 1\n")
    assert cli("prove bad.c good.c").status == 1
    status, _, err = cli("prove macro.c bad.c good.c --junit out.xml")
    assert status == 2
    assert f"macro.c, line {len(source.splitlines()) + 1}: a macro" in err
    suite = ElementTree.parse("out.xml").find("testsuite")
    assert suite.get("name") == "cfgen prove"
    assert [case[0].tag for case in suite] == ["error", "failure", "system-out"]


@pytest.mark.parametrize(
    ("build", "prove", "cause"),
    [
        ("--interval 0 1 -o k.py", "k.py", "only C"),
        ("--interval 0 1 -o k.f90", "k.f90", "only C"),
        ("--disk 0 1 -o k.c", "k.c", "disk"),
        ("--interval 0 1 -o k.c", "k.c --dtype float32", "takes float64"),
        ("--interval 0 1 -o k.c", "k.c --symbol other", "no function other"),
        ("--interval 0 1 -o k.c", "k.c --function sqrt --interval -1 1", "real"),
        ("--interval 0 1 -o k.c", "k.c --function 1/x --interval -1 1", "0"),
        ("--interval 0 1 -o k.c", "missing.c", "cannot read"),
    ],
)
def test_refusals(cli, build, prove, cause):
    assert cli(f"build exp -m 2 {build}").status == 0
    status, out, err = cli(f"prove {prove}")
    assert (status, out) == (2, "")
    assert cause in err


def test_a_claim_is_needed(tmp_path, source):
    path = tmp_path / "k.c"
    path.write_text(edited(source, '"dtype":"float64"', '"dtype":"float32"'))
    with pytest.raises(cfgen.InputError, match="damaged"):
        cfgen.prove(path)
    sine = {"symbol": "hand_sin", "interval": (0, 0.5)}
    with pytest.raises(cfgen.InputError, match="no claim"):
        cfgen.prove(DATA / "hand_sin.c", function="sin", **sine)
    with pytest.raises(cfgen.InputError, match="expressions"):
        cfgen.prove(DATA / "hand_sin.c", function=mp.sin, ulp=1, **sine)


@pytest.mark.parametrize(
    ("symbol", "function", "interval", "dtype", "worst"),
    [
        ("hand_sin", "sin", "-pi/4:pi/4", "float64", 0.7849377403634719),
        ("hand_exp", "exp", "-inf:inf", "float64", 16.99928568188396),
        ("hand_atan", "atan", "-inf:inf", "float64", 0.6926054640376359),
        ("hand_asinf", "asin", "-1:1", "float32", 0.502149760723114),
    ],
)
def test_kernels_written_by_hand(tmp_path, symbol, function, interval, dtype, worst):
    """`worst` is the worst of three million random inputs."""
    path = DATA / f"{symbol}.c"
    flags = ["-ffp-contract=off", "-shared", "-fPIC", "-o", "k.so", "-lm"]
    compilers.call(compilers.tool("gcc"), path, *flags, cwd=tmp_path)
    kernel = ctypes.CDLL(str(tmp_path / "k.so"))[symbol]
    kernel.restype = np.ctypeslib.as_ctypes_type(dtype)
    exact = getattr(mp, function)(worst)
    ulp = float(np.spacing(np.array(float(exact), dtype=dtype)))
    measured = float(abs(kernel(kernel.restype(worst)) - exact) / ulp)
    claim = {"symbol": symbol, "function": function, "interval": interval, "dtype": dtype}
    proof = cfgen.prove(path, ulp=1.25 * measured, **claim)
    assert proof, proof
    assert proof.report["bound"]["ulp"] >= measured


def test_building_does_not_load_the_reader():
    code = (
        "import sys; from cfgen.cli.main import run; "
        "assert run('build exp --interval 0 1 -m 4 -n 2'.split()) == 0; "
        "assert 'pycparser' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


@pytest.mark.parametrize("claim", ["sqrt --interval -1 0", "'x^1.5' --interval -inf 0"])
def test_a_function_that_is_not_real_is_never_proved(cli, claim):
    Path("k.c").write_text("float f(float x) { return 0.0f; }")
    status, _, err = cli(f"prove k.c --symbol f --dtype float32 --ulp 1 --function {claim}")
    assert (status, "not real" in err) == (2, True)
