import platform
import runpy
import shutil

import numpy as np
import pytest

import cfgen
from cfgen.languages.registry import LANGUAGES
from tests import compilers, oracle
from tests.closeness import close_to

SCHEMES = ["horner", "clenshaw", "estrin"]
PROBLEMS = [
    ("exp", (0, 1), 4, 2),
    ("log", (2, 3), 7, 0),
    ("tanh", (-2, 2), 5, 4),
    ("7", (0, 1), 0, 0),
]


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("lang", LANGUAGES)
def test_code_agrees_with_the_interpreter_bit_for_bit(lang, scheme, dtype, tmp_path):
    for function, interval, m, n in PROBLEMS:
        kernel = cfgen.build(function, interval, m=m, n=n, dtype=dtype, scheme=scheme)
        x = np.random.default_rng(0).uniform(*interval, 501).astype(dtype)
        for y in compilers.outputs(kernel, lang, x, tmp_path):
            assert y.dtype == x.dtype
            assert y.tobytes() == kernel(x).tobytes()


@pytest.mark.parametrize("lang", LANGUAGES)
def test_main_job_has_the_best_error(lang, tmp_path):
    kernel = cfgen.build("exp", (0, 1), m=4, n=2)
    x = np.linspace(0, 1, 2001)
    _, y = compilers.outputs(kernel, lang, x, tmp_path, flags=["-O3", "-march=native"])
    error, _ = oracle.worst_errors("exp(x)", x, y, "float64")
    assert error == close_to(2.67407e-9, rel=1e-5)


@pytest.mark.parametrize("header_only", [False, True])
def test_c_is_also_cpp17(header_only, tmp_path):
    source = cfgen.build("exp", (0, 1), m=4, n=2).source("c", header_only=header_only)
    (tmp_path / "kernel.h").write_text(source)
    includes = '#include "kernel.h"\n' * (1 + header_only)
    (tmp_path / "main.cpp").write_text(
        includes + "int main() { double x[9] = {1}; exp_approx_array(x, x, 9);"
        " return !(x[0] == exp_approx(1) && x[0] > 2.718 && x[0] < 2.719); }\n"
    )
    compilers.call(compilers.tool("g++"), *compilers.STRICT_CPP, "main.cpp", cwd=tmp_path)
    compilers.call("./a.out", cwd=tmp_path)


@pytest.mark.parametrize("pic", ["-fPIC", "-fno-PIC"])
@pytest.mark.parametrize("cc", ["gcc", *(["clang"] if shutil.which("clang") else [])])
def test_array_form_vectorises(cc, pic, tmp_path):
    (tmp_path / "k.c").write_text(cfgen.build("exp", (0, 1), m=4, n=2).source("c"))
    assembly = compilers.call(compilers.tool(cc), "-O3", pic, "-S", "k.c", "-o", "-", cwd=tmp_path)
    assert ("divpd" if platform.machine() == "x86_64" else ".2d") in assembly


def test_numpy_form_keeps_shape_and_input(tmp_path):
    kernel = cfgen.build("exp", (0, 1), m=5, dtype="float32")
    (tmp_path / "k.py").write_text(kernel.source("python"))
    function = runpy.run_path(str(tmp_path / "k.py"))["exp_approx"]
    x = np.random.default_rng(0).random((300, 500), dtype=np.float32).T[::2]
    before = x.copy()
    assert np.array_equal(function(x), kernel(x))
    assert np.array_equal(x, before)
    assert function(x).dtype == np.float32
    assert function(np.empty((0, 3))).shape == (0, 3)
    assert "cfgen" not in [
        line.split()[-1]
        for line in kernel.source("python").splitlines()
        if line.startswith("import")
    ]


@pytest.mark.parametrize(
    ("lang", "name"),
    [("c", "exp"), ("c", "expf"), ("c", "class"), ("c", "a-b"), ("c", "1a"), ("c", "é"),
     ("fortran", "Gamma"), ("fortran", "a" * 70), ("python", "lambda"), ("python", "np")],
)  # fmt: skip
def test_unusable_names_are_refused(lang, name):
    with pytest.raises(cfgen.InputError, match="name"):
        cfgen.build("exp", (0, 1), m=1, name=name).source(lang)


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("name", ["p", "P1", "t", "centre", "work"])
def test_a_name_may_be_that_of_a_variable(lang, name, tmp_path):
    kernel = cfgen.build("log", (100, 101), m=6, n=1, name=name)
    x = np.linspace(100, 101, 9)
    assert np.array_equal(compilers.outputs(kernel, lang, x, tmp_path)[1], kernel(x))


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("lang", ["c", "fortran"])
def test_fused_code_agrees_with_the_interpreter(lang, scheme, dtype, tmp_path):
    kernel = cfgen.build("log", (2, 3), m=7, n=2, dtype=dtype, scheme=scheme, fma=True)
    x = np.random.default_rng(0).uniform(2, 3, 501).astype(dtype)
    assert kernel.report["operations"]["fma"] == 9
    for y in compilers.outputs(kernel, lang, x, tmp_path):
        assert y.tobytes() == kernel(x).tobytes()


def test_python_cannot_fuse(cli):
    status, _, err = cli("build exp --interval 0 1 -m 3 --fma --lang python")
    assert (status, "no fused multiply-add" in err) == (2, True)


@pytest.mark.parametrize("lang", LANGUAGES)
def test_literals_ignore_numpys_print_options(lang):
    kernel = cfgen.build("exp", (0, 1), m=12)
    with np.printoptions(legacy="1.13"):
        legacy = kernel.source(lang)
    assert legacy == kernel.source(lang)
