import pickle
import subprocess
import sys
import threading
import warnings

import mpmath
import numpy as np
import pytest
import sympy

import cfgen
from cfgen import float_mode
from cfgen.errors import InternalError
from tests.closeness import close_to
from tests.compilers import tool
from tests.host import settings

CAUSES = {
    "flush_to_zero": "subnormal",
    "denormals_are_zero": "subnormal",
    "upward": "round to nearest",
    "downward": "round to nearest",
    "toward_zero": "round to nearest",
}


@pytest.fixture
def modes(tmp_path):
    tool("gcc")
    library = settings.mode_library(tmp_path)
    yield library
    library.reset()


def subnormal_kernel():
    return cfgen.build("x/3", (0, "2^-1020"), ulp=1)


def test_no_setting_changes_a_result_or_is_changed(tmp_path):
    tool("gcc")
    printed = {}
    for kind in ("plain", "odd"):
        (tmp_path / kind).mkdir()
        command = [sys.executable, settings.__file__, kind]
        ran = subprocess.run(command, cwd=tmp_path / kind, capture_output=True, text=True)
        assert (ran.returncode, ran.stderr) == (0, "")
        printed[kind] = ran.stdout.splitlines()
    assert printed["odd"] == printed["plain"]


@pytest.mark.parametrize("mode", CAUSES)
def test_another_mode_is_set_aside_and_restored(modes, mode):
    x = np.array([3e-310, 2e-308, 5e-324])
    source, thirds, default = subnormal_kernel().source(), x / 3, settings.arithmetic()
    modes[mode]()
    odd = settings.arithmetic()
    kernel = subnormal_kernel()
    assert (kernel.source(), kernel(x).tobytes()) == (source, thirds.tobytes())
    with pytest.raises(cfgen.InputError):
        cfgen.fit("log", (-1, 1), m=2)
    assert settings.arithmetic() == odd != default


@pytest.mark.parametrize("mode", CAUSES)
def test_a_mode_that_cannot_be_set_aside_is_named(modes, mode, monkeypatch):
    monkeypatch.setattr(float_mode, "_fenv", lambda: None)
    subnormal_kernel()
    modes[mode]()
    with pytest.raises(cfgen.ToolError, match=f"{CAUSES[mode]}.*-ffast-math"):
        subnormal_kernel()


def test_a_python_function_cannot_change_the_mode(modes):
    seen = set()

    def function(x):
        seen.add(settings.arithmetic())
        return mpmath.exp(x)

    def changing(x):
        value = function(x)
        modes.flush_to_zero()
        return value

    expected = cfgen.fit(function, (0, 1), m=2).report
    assert cfgen.fit(changing, (0, 1), m=2).report == expected
    assert seen == {settings.arithmetic()}


def test_fast_math_code_leaves_no_mode_behind(tmp_path):
    tool("gcc")
    flags, before = "-O1 -ffast-math -DCFGEN_ALLOW_FAST_MATH", settings.arithmetic()
    kernel = cfgen.build("exp", (0, 1), m=3)
    (tmp_path / "k.c").write_text(kernel.source("c"))
    assert kernel.compile(flags)(0.5) == close_to(kernel(0.5))
    assert cfgen.verify(tmp_path / "k.c", cflags=flags).passed
    assert settings.arithmetic() == before


def test_mpmaths_precision_changes_no_sympy_form():
    x = sympy.Symbol("x")
    target, end = sympy.exp(sympy.Float("0.1234567890123456789012345", 25) * x), sympy.Float(0.7)
    forms = set()
    for bits in (8, 53, 500):
        with mpmath.workprec(bits):
            forms.add(cfgen.fit(target, (0, end), m=2).to_sympy())
    assert len(forms) == 1


def test_other_threads_keep_their_warnings_and_can_run_a_kernel():
    kernel, found = cfgen.build("exp", (0, 1), m=3), []

    def other():
        found.append(kernel(0.5))
        try:
            warnings.warn("the host's own", stacklevel=1)
        except UserWarning as warning:
            found.append(str(warning))

    def function(x):
        warnings.warn("within cfgen", stacklevel=1)
        if not found:
            thread = threading.Thread(target=other)
            thread.start()
            thread.join(30)
        return mpmath.exp(x)

    cfgen.fit(function, (0, 1), m=1)
    assert found == [kernel(0.5), "the host's own"]


def test_errors_can_leave_a_process():
    best = cfgen.fit("exp", (0, 1), m=1)
    for error in (cfgen.NotMetError("missed", best), InternalError("odd"), cfgen.InputError("bad")):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy)) == (type(error), str(error))
