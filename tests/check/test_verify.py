import json
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import cfgen
from tests import compilers
from tests.closeness import close_to


@pytest.fixture
def kernel_file(cli):
    compilers.tool("gcc")
    assert cli("build exp --interval 0.5 1 -m 4 -n 2 --dtype float32 -o k.c").status == 0
    return Path("k.c")


def edit(path, old, new):
    text, count = re.subn(old, new, path.read_text(), count=1)
    assert count == 1
    path.write_text(text)


@pytest.mark.parametrize("suffix", [".c", ".h", ".cpp", ".py", ".f90"])
def test_every_kind_of_file_passes(cli, suffix):
    compilers.tool("gfortran")
    compilers.tool("g++")
    status, _, err = cli(
        f"build log --interval 0.5 2 -m 4 -n 4 --error relative -o k{suffix} --verify"
    )
    assert (status, "PASS" in err) == (0, True)
    assert suffix not in (".h", ".cpp") or cfgen.verify(f"k{suffix}").passed


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        (r"p1 = 0x1\.\w\w", "p1 = 0x1.00", "ABOVE"),
        (r"p2 \+", "p2 -", "ABOVE"),
        ("return p / q", "return x == 1 ? (x - 1) / (x - 1) : p / q", "obtained    nan"),
        (r"core\(x\[i\]\)", "core(x[i]) + 1e-3f", "loop copy"),
        ("return p / q", "if (x > 0.9f) __builtin_trap(); return p / q", "failed when run"),
    ],
)
def test_broken_code_exits_1(cli, kernel_file, old, new, shown):
    edit(kernel_file, old, new)
    status, out, _ = cli("verify k.c")
    assert (status, shown in out) == (1, True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r'"value":\d', '"value":99'),
        ("cfgen-end", ""),
        (r'// "error.*\n', ""),
        (r"(?s)^.*?#include", "#include"),
    ],
)
def test_damaged_header_exits_2(cli, kernel_file, old, new):
    edit(kernel_file, old, new)
    status, _, err = cli("verify k.c")
    assert (status, "damaged" in err) == (2, True)


def test_missing_compiler_exits_2(cli, kernel_file, monkeypatch):
    monkeypatch.setenv("CC", "no-such-cc")
    status, _, err = cli("verify k.c")
    assert (status, "no-such-cc" in err) == (2, True)
    assert cli("build exp --interval 0 1 -m 3").status == 0


def test_reformatted_file_still_passes(cli, kernel_file):
    formatter = Path(sys.executable).with_name("clang-format")
    compilers.call(formatter, "-i", "--style={BasedOnStyle: GNU, ColumnLimit: 40}", "k.c", cwd=".")
    kernel_file.write_bytes(b"\xef\xbb\xbf" + kernel_file.read_bytes().replace(b"\n", b"\r\n"))
    assert cli("verify k.c").status == 0


def test_fast_math_needs_the_macro(cli, kernel_file):
    status, _, err = cli("verify k.c --cflags -ffast-math")
    assert (status, "CFGEN_ALLOW_FAST_MATH" in err) == (2, True)
    assert cli("verify k.c --cflags '-ffast-math -DCFGEN_ALLOW_FAST_MATH' --ulp 10").status == 0


def test_json_and_junit_cover_every_file(cli, kernel_file):
    Path("bad.c").write_text(kernel_file.read_text().replace("p2 +", "p2 -"))
    status, out, _ = cli("verify k.c bad.c absent.c --json --junit out.xml")
    assert (status, [each["passed"] for each in json.loads(out)["files"]]) == (
        2,
        [True, False, False],
    )
    cases = ElementTree.parse("out.xml").findall(".//testcase")
    assert [case[0].tag for case in cases] == ["system-out", "failure", "error"]


@pytest.mark.parametrize("suffix", [".c", ".py"])
def test_exhaustive_run_finds_the_true_maximum(cli, suffix):
    compilers.tool("gcc")
    kernel = cfgen.build("log", (0.9, 1.2), m=6, error="relative", dtype="float32")
    Path(f"k{suffix}").write_text(kernel.source("c" if suffix == ".c" else "python"))
    x = np.arange(*np.float32([0.9, 1.2]).view(np.int32) + np.arange(2), dtype=np.int32).view(
        np.float32
    )
    exact = np.log(x.astype(float))
    ulps = np.abs(kernel(x) - exact) / np.ldexp(1.0, np.frexp(exact)[1] - 24)
    result = cfgen.verify(f"k{suffix}", exhaustive=True, cflags="-O2 -ffp-contract=off")
    assert (result.passed, result.report["measured"]["samples"]) == (True, x.size)
    assert result.report["measured"]["ulp"] == close_to(ulps.max(), rel=1e-6)


def test_exhaustive_run_finds_a_single_bad_input(cli, kernel_file):
    edit(kernel_file, "return p / q", "return x == 0x1.6789aep-1f ? (x - x) / (x - x) : p / q")
    status, out, _ = cli("verify k.c --exhaustive")
    assert (status, "0x1.6789ae" in out) == (1, True)


FOREIGN = {
    "mine.c": (
        "#include <math.h>\nstatic float my_exp(float x) { return exp(x); "
        "}\nint main(void) { return my_exp(0) != 1; }\n"
    ),
    "mine.py": "import math\ndef my_exp(x):\n    print(x)\n    return math.exp(x)\n",
    "mine.f90": (
        "real function my_exp(x)\n  real :: x\n  my_exp = real(exp(dble(x)))\nend function\n"
    ),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_code_that_cfgen_did_not_write(cli, name):
    compilers.tool("gfortran")
    Path(name).write_text(FOREIGN[name])
    line = f"verify {name} --symbol my_exp --function exp --interval 0 1 --dtype float32"
    assert [cli(f"{line} {claim}").status for claim in ("--ulp 1", "--ulp 0.4", "")] == [0, 1, 2]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--symbol other --dtype float32", "defines no other"),
        ("--symbol my_exp", "does not return float64"),
    ],
)
def test_wrong_symbol_or_dtype(cli, flags, cause):
    compilers.tool("gcc")
    Path("mine.c").write_text(FOREIGN["mine.c"])
    status, _, err = cli(f"verify mine.c --function exp --interval 0 1 --ulp 1 {flags}")
    assert (status, cause in err) == (2, True)


def test_compiled_kernel_takes_arrays():
    compilers.tool("gcc")
    kernel = cfgen.build("exp", (0, 1), m=4, n=2)
    compiled, x = kernel.compile("-O2 -ffp-contract=off"), np.linspace(0, 1, 24).reshape(4, 6).T
    assert np.array_equal(compiled(x), kernel(x))
    assert compiled(0.5) == kernel(0.5)


@pytest.mark.parametrize(
    ("body", "function", "interval", "cflags"),
    [
        ("x == 0x1.234568p-124f ? 42 : __builtin_sqrtf(x)", "sqrt", (0, "2^-122"), None),
        ("1 + 0x1p-23f", "erf", (12, 13), None),
        (
            "(union { float f; int i; }){x}.i == 0x123456 ? 0 : x",
            "x",
            (0, "2^-125"),
            "-O2 -ffast-math",
        ),
    ],
)
def test_exhaustive_run_at_the_edges_of_its_reference(cli, body, function, interval, cflags):
    compilers.tool("gcc")
    Path("g.c").write_text(f"float g(float x) {{ return {body}; }}\n")
    claim = {"function": function, "interval": interval, "dtype": "float32", "ulp": 1.01}
    assert not cfgen.verify("g.c", symbol="g", exhaustive=True, cflags=cflags, **claim).passed
