"""The requests of tests/data/requests.json, each beside the main job."""

import json
import shlex
import subprocess
import sys

from benchmarks.common import CFGEN, MAIN_JOB, print_table, time_processes, verdict
from tests import oracle

_MOST = 40  # times the main job
_REPEATS = 2


def require_error(command: list[str], expected: float, within: float) -> None:
    printed = subprocess.run([*command, "--json"], capture_output=True, check=True).stdout
    error = json.loads(printed)["error"]
    if not abs(error / expected - 1) <= within:
        sys.exit(f"{shlex.join(command)} has an error of {error}, not {expected}")


def main() -> None:
    cases = oracle.cases("requests")
    commands = [[CFGEN, *shlex.split(case["args"])] for case in cases]
    for case, command in zip(cases, commands, strict=True):
        if "slow" in case and "error" in case:  # the tests check the others
            require_error(command, case["error"], case.get("within", 1e-6))
    (main_job, _), *runs = time_processes([MAIN_JOB, *commands], _REPEATS)
    rows = [
        (f"`{case['args']}`", seconds, seconds / main_job)
        for case, (seconds, _) in zip(cases, runs, strict=True)
    ]
    print_table(["request", "seconds", "/ main job"], rows)
    verdict("slowest / main job", max(ratio for _, _, ratio in rows), at_most=_MOST)


if __name__ == "__main__":
    main()
