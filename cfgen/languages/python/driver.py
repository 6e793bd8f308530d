"""Running a Python file through runner.py, in a process of its own."""

import sys
from pathlib import Path

from cfgen.languages.toolchain import Job, Script

_RUNNER = Path(__file__).with_name("runner.py")


def prepare(job: Job) -> Script:
    types = job.number_type, job.result_type
    return Script([sys.executable, "-B", _RUNNER, job.path.absolute(), job.symbol, *types])
