"""The budget search: its time and memory beside the main job's, with each kernel verified."""

import statistics
import tempfile
from pathlib import Path

import cfgen
from benchmarks.common import CFGEN, MAIN_JOB, print_table, run_process, time_processes, verdict

SMOOTH = [
    "exp --interval 0 1",
    "log --interval 2 3",
    "erf --interval 0.5 2",
    "gamma --interval 1 2",
    "atan --interval -1 1",
    "sin --interval -pi/4 pi/4",
]
REQUESTS = [
    *(
        f"{problem} {budget} --dtype {dtype}"
        for problem in SMOOTH
        for budget in ("--ulp 1 --fma", "--ulp 4")
        for dtype in ("float64", "float32")
    ),
    "besselj(0,x) --interval 0 25 --tol 1e-14",
    "sqrt --interval 0 1 --tol 1e-10",
    "1/sqrt(x) --interval 1e-6 1e6 --bits 40",
    "gelu --interval -8 8 --dtype float32 --tol 2e-6",
    "1/(1+exp(1000*x)) --interval -10 10 --tol 1e-10",
]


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
