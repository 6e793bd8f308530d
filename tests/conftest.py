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


def pytest_collection_modifyitems(config, items):
    if not os.environ.get("CFGEN_ALL_TESTS"):
        config.hook.pytest_deselected(items=[k for k in items if k.get_closest_marker("slow")])
        items[:] = [k for k in items if not k.get_closest_marker("slow")]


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
