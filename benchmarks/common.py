"""Timing and reporting that the benchmarks share."""

import compileall
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import cfgen

CFGEN = str(Path(sys.executable).with_name("cfgen"))
MAIN_JOB = [CFGEN, *"build exp --interval 0 1 -m 4 -n 2 --lang c".split()]


def best_time(action: Callable[[], object], repeats: int = 5) -> float:
    """The least of several wall times, in seconds: noise only ever adds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def run_process(command: Sequence[str], folder: str | Path | None = None) -> tuple[float, float]:
    """Wall seconds and peak megabytes of a command, which must succeed."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def time_processes(commands: Sequence[Sequence[str]], repeats: int) -> list[tuple[float, float]]:
    """The best run of each command. They take turns, so that all meet the same load."""
    compileall.compile_dir(Path(cfgen.__file__).parent, quiet=1)  # as pip does when it installs
    runs = [[run_process(command) for command in commands] for _ in range(repeats)]
    return [min(column) for column in zip(*runs, strict=True)]


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, as the docs show it."""
    for row in (titles, ["---"] * len(titles), *rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |")
    print()


def verdict(what: str, value: float, *, at_least: float = 0, at_most: float = math.inf) -> None:
    target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}"
    print(f"{what}: {value:.3g} ({target}: {'met' if at_least <= value <= at_most else 'MISSED'})")
