"""The cost model's choice against the clock: every candidate that meets the budget is timed.

python -m benchmarks.cost_model [throughput|latency]
"""

import re
import sys
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

import cfgen
from benchmarks.common import print_table, verdict
from benchmarks.native import nanoseconds, random_arguments
from benchmarks.throughput import BUDGETS, DTYPES, INTERVALS, array_form
from cfgen.options import read_options
from cfgen.request import Request
from cfgen.search.finish import finished
from cfgen.search.queue import Queue
from cfgen.search.task import Task

_REACH = 1.6  # candidates priced above this multiple of the winner are not built


def passing(request: Request) -> list[cfgen.Kernel]:
    """The lowest degree of each kind of kernel that meets the budget, the search's choice first."""
    task = Task(request.problem, request.budget, replace(request.settings, max_pieces=64))
    kernels, limit = {}, float("inf")
    for description, cost, outcome in Queue(task):
        if cost > limit:
            break
        kind = re.sub(r"degree \d+|type \(\d+", "", description)
        if outcome.trial and not outcome.failure and kind not in kernels:
            kernels[kind] = cfgen.Kernel(finished(task, outcome.trial), request)
            limit = min(limit, cost * _REACH)
    return list(kernels.values())


def latency(kernel: cfgen.Kernel) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "k.c").write_text(kernel.source("c"))
        return float(cfgen.bench(Path(folder, "k.c"))["kernel"]["latency_ns"])


def main(objective: str = "throughput") -> None:
    rows = []
    for (function, interval), dtype, (name, budget) in product(
        INTERVALS.items(), DTYPES, BUDGETS.items()
    ):
        options = read_options(budget | {"dtype": dtype, "optimize": objective})
        kernels = passing(Request(function, interval, options))
        if objective == "latency":
            times = list(map(latency, kernels))
        else:
            x = random_arguments(*kernels[0]._design.valid, dtype)
            times = nanoseconds(list(map(array_form, kernels)), x, rounds=200)
        rows.append(
            [
                function,
                dtype,
                name,
                len(kernels),
                kernels[0].report["method"],
                times[0],
                times[0] / min(times),
            ]
        )
    print_table(["function", "dtype", "budget", "timed", "chosen", "ns", "chosen / fastest"], rows)
    verdict("chosen / fastest", max(row[-1] for row in rows), at_most=1.15)


if __name__ == "__main__":
    main(*sys.argv[1:])
