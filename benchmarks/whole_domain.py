"""Whole domains: each case is built by the command, compiled, and compared with mpmath.

python -m benchmarks.whole_domain [GROUP [PATTERN]] [exhaustive]

The groups are those of tests/data/whole_domain.json. PATTERN picks cases by their arguments. With
`exhaustive`, the float32 kernels also run on every input.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cfgen
from benchmarks.common import CFGEN, MAIN_JOB, time_processes, verdict
from cfgen.check.library import load
from cfgen.check.read_subject import read_subject
from tests.whole_domain import CASES, arguments, hard_arguments, holds

_FLAGS = "-O3 -march=native"
_MAX_JOBS = 240  # a build is stopped after so many main jobs' time


class Row(NamedTuple):
    seconds: float
    megabytes: float
    outcome: str
    """proved, measured, refused, stopped or WRONG."""
    pieces: int = 0


def run(case: dict[str, Any], limit: float, exhaustive: bool) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        source, report_file = Path(folder, "k.c"), Path(folder, "k.json")
        command = [CFGEN, "build", *arguments(case), "-o", source, "--report", report_file]
        start = time.perf_counter()
        with subprocess.Popen(
            ["timeout", str(limit), *command], stderr=subprocess.DEVNULL
        ) as child:
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        cost = time.perf_counter() - start, usage.ru_maxrss / 1024
        if child.returncode:
            return Row(*cost, "stopped" if cost[0] >= limit else "refused")
        report = json.loads(report_file.read_text())
        kernel = load(source.read_text(), report["name"], case["dtype"], ["-ffp-contract=fast"])
        x = hard_arguments(case, *read_subject(source).valid)
        is_right = holds(case, report, x, kernel(x))
        if exhaustive and case["dtype"] == "float32":
            is_right &= cfgen.verify(source, exhaustive=True, cflags=_FLAGS).passed
    outcome = "proved" if report["total_error"]["proved"] else "measured"
    return Row(*cost, outcome if is_right else "WRONG", len(report["pieces"]))


def main(group: str = "", pattern: str = "", *, exhaustive: bool) -> None:
    ((main_job, _),) = time_processes([MAIN_JOB], 5)
    for name, cases in CASES.items():
        cases = [case for case in cases if re.search(pattern, " ".join(arguments(case)))]
        if group not in ("", name) or not cases:
            continue
        rows = []
        with ProcessPoolExecutor(1 if exhaustive else None) as pool:
            job = partial(run, limit=_MAX_JOBS * main_job, exhaustive=exhaustive)
            for case, row in zip(cases, pool.map(job, cases), strict=True):
                print(*arguments(case), f"| {row.seconds / main_job:.1f}", *row[2:], flush=True)
                rows.append(row)
        outcomes = [row.outcome for row in rows]
        print(name, {each: outcomes.count(each) for each in sorted(set(outcomes))})
        ratios = [row.seconds / main_job for row in rows]
        is_whole = name != "defined"  # those are on intervals, and have no aim but the longest time
        verdict("median / main job", statistics.median(ratios), at_most=10 if is_whole else 120)
        verdict("longest / main job", max(ratios), at_most=120)
        verdict("megabytes", max(row.megabytes for row in rows), at_most=500)
        verdict("pieces", max(row.pieces for row in rows), at_most=64 if is_whole else 512)


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if word != "exhaustive"]
    main(*words, exhaustive="exhaustive" in sys.argv)
