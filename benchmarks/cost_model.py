"""The cost model's choice against the clock: every candidate that meets the budget is timed.

python -m benchmarks.cost_model [throughput|latency]
"""

import sys
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

import cfgen
from benchmarks.common import print_table, verdict
from benchmarks.native import nanoseconds, random_arguments
from benchmarks.throughput import BUDGETS, DTYPES, INTERVALS, array_form
from cfgen.design.search import outcomes
from cfgen.design.single import finished
from cfgen.formats import FORMATS
from cfgen.options import read_options
from cfgen.program.evaluation import Style
from cfgen.request import Request

_REACH = 1.6  # candidates priced above this multiple of the winner are not built


def passing(request: Request) -> list[cfgen.Kernel]:
    """The first of each family that meets the budget, the search's own choice first."""
    options = request.options
    task = request.task(Style(FORMATS[options["dtype"]], "auto", "fma" in options))
    kernels, limit = [], float("inf")
    for candidate, outcome in outcomes(replace(task, max_pieces=64)):
        if candidate.cost > limit:
            break
        if outcome.trial and not outcome.verdict:
            kernels.append(cfgen.Kernel(finished(task.problem, outcome.trial, task.valid), request))
            limit = min(limit, candidate.cost * _REACH)
    return kernels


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
