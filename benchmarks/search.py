"""The budget search: its time and memory beside the main job's, with each kernel verified."""

import statistics
import tempfile
from pathlib import Path

import cfgen
from benchmarks.common import CFGEN, MAIN_JOB, print_table, run_process, time_processes, verdict
from tests.kernels import REQUESTS


def main() -> None:
    ((main_job, _),) = time_processes([MAIN_JOB], 5)
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            run_process([CFGEN, "build", *request.split(), "-o", f"{k}.c"], folder)
            for k, request in enumerate(REQUESTS)
        ]
        passed = [cfgen.verify(Path(folder, f"{k}.c")).passed for k in range(len(REQUESTS))]
    ratios = [seconds / main_job for seconds, _ in runs]
    print_table(
        ["request", "time / main job", "verified"], zip(REQUESTS, ratios, passed, strict=True)
    )
    verdict("median / main job", statistics.median(ratios), at_most=5)
    verdict("longest / main job", max(ratios), at_most=60)
    verdict("megabytes", max(megabytes for _, megabytes in runs), at_most=500)
    verdict("verified", sum(passed), at_least=len(REQUESTS))


if __name__ == "__main__":
    main()
