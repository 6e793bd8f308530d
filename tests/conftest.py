import gc
import os
import shlex
from typing import NamedTuple

import mpmath
import pytest
from hypothesis import settings

from cfgen.cli.main import run

gc.set_threshold(100_000, 20, 50)  # the searches make millions of objects, and few cycles
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Slow cases of tests that have other cases too. They run with CFGEN_ALL_TESTS=1.
_SLOWEST = (
    "test_budgets_are_met_proved_and_verified[1/(1+exp(1000*x))",
    "test_budgets_are_met_proved_and_verified[besselj(0,x) --interval 0 25",
    "test_budgets_are_met_proved_and_verified[erf --interval 0.5 2 --ulp 1 --fma",
    "test_it_takes_its_step_and_holds[silu --ulp 4",
    "test_whole_functions[erf-float32-4 ulp",
    "test_whole_functions[tanh-float32-1 ulp",
    "test_a_tight_budget_is_met_or_refused[cos]",
    "test_the_recipe_does_what_is_needed_and_no_more[Unix Makefiles",
    "test_random_problems_level_and_claim_no_more[1000]",
    "test_float64[expm1(x)",
    "test_what_a_page_shows_runs[docs/small-formats.md",
)


def pytest_collection_modifyitems(config, items):
    if not os.environ.get("CFGEN_ALL_TESTS"):
        config.hook.pytest_deselected(items=[k for k in items if k.name.startswith(_SLOWEST)])
        items[:] = [k for k in items if not k.name.startswith(_SLOWEST)]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Under CI, a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"skipped under CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def oracle_precision():
    with mpmath.workprec(400):
        yield


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command line, given without the word `cfgen`, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        status = run(shlex.split(line))
        return Ran(status, *capfd.readouterr())

    return call
