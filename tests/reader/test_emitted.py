"""Every form of file that cfgen emits is read as the kernel that it came from."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cfgen
from cfgen.program.interpreter import run
from cfgen.reader.read import read_program
from cfgen.reader.tokens import tokenize

REQUESTS = {
    "rational": ("exp", (0, 1), {"m": 3, "n": 2, "outside": "clamp"}),
    "constant": ("exp", (0, 1), {"m": 0, "dtype": "float32", "outside": "nan"}),
    "pieces": ("erf", (0, 3), {"m": 3, "n": 0, "tol": 1e-5, "dtype": "float32"}),
    "half line": ("exp(-x)", (0, "inf"), {"m": 3, "n": 3, "scheme": "clenshaw"}),
    "reduced": ("log", (0, "inf"), {"ulp": 4, "dtype": "float32", "fma": True}),
}


def assert_reads_as(text, kernel, path="k.c"):
    program = read_program(text, kernel.name, path)
    x = np.concatenate([np.linspace(-1, 4, 401), [-0.0, 1e-40, 1e30, np.inf, -np.inf, np.nan]])
    x = x.astype(program.format.name)
    assert list(map(repr, run(program, x).tolist())) == list(map(repr, kernel(x).tolist()))


@pytest.mark.parametrize("case", REQUESTS)
def test_each_kind_of_kernel(case):
    function, interval, options = REQUESTS[case]
    kernel = cfgen.build(function, interval, **options)
    assert_reads_as(kernel.source("c"), kernel)
    assert_reads_as(kernel.source("c", header_only=True), kernel, "k.h")


@pytest.fixture(scope="module")
def kernel():
    return cfgen.build("exp", (0, 1), m=3, n=2, outside="clamp", fma=True)


@pytest.mark.parametrize("header_only", [False, True])
@pytest.mark.parametrize(
    "style",
    [
        *("LLVM", "GNU", "Google", "Mozilla", "WebKit", "Microsoft"),
        "{ColumnLimit: 40, InsertBraces: true, IndentPPDirectives: AfterHash, UseTab: Always, "
        "QualifierAlignment: Right}",
    ],
)
def test_after_formatting_on_windows(kernel, style, header_only):
    command = [Path(sys.executable).with_name("clang-format"), f"--style={style}"]
    source = kernel.source("c", header_only=header_only)
    text = subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout
    assert text != source
    assert_reads_as("\ufeff" + text.replace("\n", "\r\n"), kernel)


@pytest.mark.parametrize("header_only", [False, True])
@pytest.mark.parametrize("hidden", ["#define p0 1", "#else", "#undef __GNUC__"])
def test_nothing_hides_among_the_directives(kernel, hidden, header_only):
    lines = kernel.source("c", header_only=header_only).splitlines()
    after_directives = {
        token.line for token in tokenize("\n".join(lines)) if "end of" in token.text
    }
    assert after_directives
    for line in after_directives:
        with pytest.raises(cfgen.InputError, match="line"):
            read_program("\n".join([*lines[:line], hidden, *lines[line:]]), kernel.name, "k.c")
