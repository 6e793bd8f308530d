"""The main job: its kernel beside glibc's exp, and its command beside the bare imports."""

import sys

import cfgen
from benchmarks.common import MAIN_JOB, time_processes, verdict
from benchmarks.native import Native, libm_loop, nanoseconds, random_arguments


def main() -> None:
    imports = [sys.executable, "-c", "import numpy, flint, typer, jinja2"]
    (baseline, _), (seconds, megabytes) = time_processes([imports, MAIN_JOB], 15)
    print(f"imports {baseline:.3f} s, command {seconds:.3f} s")
    verdict("command / imports", seconds / baseline, at_most=2)
    verdict("megabytes", megabytes, at_most=150)

    source = cfgen.build("exp", (0, 1), m=4, n=2).source("c")
    x = random_arguments(0, 1, "float64")
    ours, glibc = nanoseconds(
        [Native(source, "exp_approx_array", "float64"), libm_loop("exp", "float64")], x
    )
    print(f"cfgen {ours:.3f} ns, glibc {glibc:.3f} ns")
    verdict("throughput / glibc", glibc / ours, at_least=8)


if __name__ == "__main__":
    main()
