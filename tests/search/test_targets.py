"""Kernels for a target, and for one call: the steps that they take, and that they hold."""

import math
from functools import cache

import numpy as np
import pytest

import cfgen
from cfgen.choices import InstructionSet
from cfgen.program.rare import rare_condition, without_rare
from cfgen.search import run
from cfgen.steps.exp_direct import DirectExponential
from cfgen.steps.fold import Fold
from cfgen.steps.hyperbolic import Hyperbolic
from cfgen.steps.log_direct import DirectLogarithm
from cfgen.steps.log_quotient import LogQuotient
from cfgen.steps.pieces import Pieces
from cfgen.steps.root_direct import DirectRoot
from cfgen.steps.sine_table import SineByTable
from cfgen.steps.two_paths import TwoPaths
from tests import copies
from tests.marks import slow_where
from tests.whole_domain import hard_arguments, holds, options

NAN, INF = math.nan, math.inf
MARKS = (0.5, 1, 86, math.pi / 2, 29 * math.pi, 2**20)
CASES = {  # a step that the kernel has, words in its code, and special values
    "exp2 --ulp 1 --fma --target avx512": (DirectExponential, "scalef permutex2var", {-INF: 0.0}),
    "log2 --ulp 4 --fma --target avx512": (DirectLogarithm, "getmant fixupimm", {-0.0: -INF}),
    "cbrt --ulp 4 --fma --target avx512": (DirectRoot, "getexp", {-0.0: -0.0, -INF: -INF}),
    "erf --bits 14 --fma --target avx512": (Pieces, "permutex", {INF: 1.0, -0.0: -0.0}),
    "asin --ulp 1 --fma --target avx2": (Fold, "sqrt_ps", {1.5: NAN, -0.0: -0.0}),
    "log1p --ulp 4 --fma --target avx2": (LogQuotient, "maskstore", {-1.0: -INF, -2.0: NAN}),
    "log --ulp 2 --target avx2": (DirectLogarithm, "rare_group", {0.0: -INF, INF: INF}),
    "cosh --ulp 4 --fma --target neon": (Hyperbolic, "vfmaq", {-INF: INF, 100.0: INF, 0.0: 1.0}),
    "sinh --ulp 1 --fma --target avx512": (Hyperbolic, "scalef", {-INF: -INF, -0.0: -0.0}),
    "log1p --ulp 1 --fma --target avx512": (TwoPaths, "inverses[32]", {-1.0: -INF, -0.0: -0.0}),
    "silu --ulp 4 --fma --target avx512": (TwoPaths, "powers[32]", {-0.0: -0.0, INF: INF}),
    "cos --ulp 1 --fma --optimize latency --dtype float64": (SineByTable, "sin_table", {INF: NAN}),
    "sin --ulp 1 --fma --optimize latency --dtype float64": (SineByTable, "_rare", {-0.0: -0.0}),
    "atan --ulp 4 --fma --target neon": (Fold, "vbslq", {-0.0: -0.0}),
    "exp --ulp 1 --optimize latency": (DirectExponential, "powers[64]", {INF: INF, -200.0: 0.0}),
    "expm1 --ulp 4 --fma --optimize latency --max-pieces 1": (
        TwoPaths,
        "_is_rare(x)",
        {-INF: -1.0},
    ),
}


def case_of(line):
    function, _, flags = line.partition(" ")
    flags, _, dtype = flags.partition(" --dtype ")
    return {"function": function, "dtype": dtype or "float32", "flags": flags}


@cache
def kernel(line):
    case = case_of(line)
    return cfgen.build(case["function"], **options(case))


SLOW = (
    "silu --ulp 4",
    "sin --ulp 1",
    "expm1 --ulp 4",
    "cos --ulp 1",
    "log1p --ulp 1",
    "sinh --ulp 1",
)


def is_slow(line):
    return line.startswith(SLOW)


@pytest.mark.parametrize("line", slow_where(is_slow, CASES))
def test_it_takes_its_step_and_holds(line, tmp_path):
    (step, words, specials), built, case = CASES[line], kernel(line), case_of(line)
    source = built.source()
    assert any(isinstance(each, step) for each in built._design.tree.steps)
    assert all(word in source for word in words.split())
    x = hard_arguments(case, *built._design.valid, marks=MARKS, stride=2)
    points = np.array([*specials, NAN], dtype=case["dtype"])
    jobs = [(built.name, source, np.concatenate([x, points, copies.edges(case["dtype"])]))]
    (y,) = copies.results(options(case).get("target", "avx2"), jobs, tmp_path, flags=["-O2"])
    assert built.report["total_error"]["proved"] and holds(case, built.report, x, y[: x.size])
    found = y[x.size :][: points.size].tolist()
    assert list(map(repr, found)) == list(map(repr, [*specials.values(), NAN]))
    assert copies.first_difference(jobs[0][2], y, built(jobs[0][2])) is None
    (tmp_path / "k.c").write_text(source)
    assert cfgen.prove(tmp_path / "k.c").passed


@pytest.mark.parametrize("line", slow_where(is_slow, [each for each in CASES if "latency" in each]))
def test_one_call_has_no_choice_on_its_usual_path(line):
    program = kernel(line)._design.program
    assert rare_condition(program) is not None
    assert "min" not in {op.code for op in without_rare(program).ops}
    assert len(without_rare(program).ops) < 0.7 * len(program.ops)


@pytest.mark.parametrize("language", ["python", "fortran"])
def test_two_paths_in_the_other_languages(cli, language):
    suffix = {"python": "py", "fortran": "f90"}[language]
    line = f"build log --dtype float32 --ulp 2 --optimize latency -o k.{suffix} --verify"
    assert cli(line).status == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--interval 0 1 --target avx2 --lang python", "for C alone"),
        ("--interval 0 1 --target neon -o k.f90", "for C alone"),
        ("--interval 0 1 --target sse", "portable, avx2, avx512, neon"),
        ("--disk 0 1 --target avx2", "--target avx2 does not apply to --disk"),
    ],
)
def test_a_target_that_cannot_be_served_is_refused(cli, flags, cause):
    status, _, err = cli(f"build exp -m 3 {flags}")
    assert (status, cause in err) == (2, True)


def test_a_target_whose_search_fails_gets_the_portable_program(monkeypatch):
    search = run.Search.run

    def only_portable(self):
        return search(self) if self.task.settings.target is InstructionSet.PORTABLE else self

    monkeypatch.setattr(run.Search, "run", only_portable)
    request = {"function": "exp", "interval": (0, 1), "ulp": 4}
    found = cfgen.build(**request, target="avx512")
    assert found.report["pieces"] == cfgen.build(**request).report["pieces"]
    assert "_mm512_loadu_pd" in found.source()


def test_the_portable_target_goes_with_any_language():
    assert "def exp_approx" in cfgen.build("exp", (0, 1), m=3, target="portable").source("python")
