"""Seeded kernels whose figures are only measured, against `verify`.

python -m benchmarks.measured_sweep [COUNT [FIRST_SEED [PROCESSES]]] [--whole]

Each seed draws requests of one family until a kernel says "measured". `verify` then tries all its
forms, and every float32 goes through the scalar form, both alone and in a loop. Of each 120 seeds,
the last 20 are float64 kernels and whole half lines, which get only the first of these. With
--whole the half lines get the second too, which takes a minute or two for each.
"""

import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import cfgen
from benchmarks.common import print_table, verdict
from benchmarks.sweeping import OutOfTime, swept, time_limit
from cfgen.results.kernel import Kernel
from tests.measured_requests import EXHAUSTIVE, SEEDS, Drawn, family_of

_LIMIT = 16  # seconds for a build: enough for an integral, the slowest
_NO_ERROR = 2.0**-160  # so small a figure means that f is 0 at every float, as sinpi is far out
_DRAWS = 12  # for one seed: most requests give a measured kernel


@dataclass
class Result:
    seed: int
    family: str
    request: str = ""
    """The last that was drawn."""
    reason: str = ""
    """Why the kernel is only measured. It is empty if no draw gave such a kernel."""
    passed_over: list[str] = field(default_factory=list)
    """What became of each earlier draw."""
    faults: list[str] = field(default_factory=list)
    floats: int = 0
    """How many the exhaustive run took."""
    share: float = 0.0
    """The largest error that was found, over the figure that is stated for it."""
    build_seconds: float = 0.0


def measured_kernel(result: Result, drawn: Drawn) -> Kernel | None:
    """Return the kernel if it is built and says "measured", and else note what became of it."""
    start = time.process_time()
    try:
        with time_limit(_LIMIT):
            kernel = cfgen.build(drawn.function, drawn.interval, **drawn.options)
    except (cfgen.NotMetError, cfgen.InputError, OutOfTime) as error:
        result.passed_over.append("unfinished" if isinstance(error, OutOfTime) else "refused")
        return None
    if kernel.report["total_error"]["proved"]:
        result.passed_over.append("proved")
        return None
    if kernel.report["total_error"]["value"] < _NO_ERROR:
        result.passed_over.append("f vanishes")
        return None
    result.build_seconds = time.process_time() - start
    return kernel


def judge(result: Result, path: Path, **options: Any) -> None:
    verification = cfgen.verify(path, **options)
    report = verification.report
    if not verification.passed:
        result.faults.append(str(verification))
    if report["exhaustive"]:
        result.floats = report["measured"]["samples"]
    for key, claim in report["claim"].items():
        if claim and report["measured"][key]:
            result.share = max(result.share, report["measured"][key] / claim)


def check(result: Result, drawn: Drawn, kernel: Kernel, flags: str, *, exhaustive: bool) -> None:
    """Behind an include, `verify` sees no array forms, which would make it five times as slow."""
    report = kernel.report
    error, ulp = (report[key]["value"] for key in ("total_error", "ulp_error"))
    if error > drawn.error_limit or (ulp or 0) > drawn.options.get("ulp", ulp or 0):
        result.faults.append(f"it states {error} and {ulp} ulp, which is over its budget")
    with tempfile.TemporaryDirectory() as folder:
        whole, scalar = Path(folder, "k.c"), Path(folder, "scalar.c")
        whole.write_text(kernel.source("c"))
        judge(result, whole, function=drawn.truth, cflags=flags)
        if exhaustive:
            scalar.write_text('#include "k.c"\n')
            claim = {"tol": error, "ulp": ulp, "error": report["problem"]["error"]}
            where = {"function": drawn.truth, "interval": drawn.interval, "dtype": "float32"}
            options = {"symbol": report["name"], "cflags": flags, "exhaustive": True}
            judge(result, scalar, **claim, **where, **options)


def examine(result: Result, *, is_exhaustive: bool) -> None:
    rng = random.Random(result.seed)
    for _ in range(_DRAWS):
        drawn = family_of(result.seed)(rng)
        flags = f"-O3 -march=native -ffp-contract={rng.choice(['off', 'fast'])}"
        result.request = f"{drawn}  # {flags}"
        if kernel := measured_kernel(result, drawn):
            result.reason = kernel.report["total_error"]["reason"]
            exhaustive = is_exhaustive and drawn.options["dtype"] == "float32"
            check(result, drawn, kernel, flags, exhaustive=exhaustive)
            return


def attempt(seed: int, *, whole: bool = False) -> Result:
    result = Result(seed, family_of(seed).__name__.replace("_", " "))
    try:
        examine(result, is_exhaustive=whole or seed % SEEDS < EXHAUSTIVE)
    except Exception:
        result.faults.append(traceback.format_exc())
    return result


def summarise(results: list[Result]) -> None:
    rows = []
    for family in sorted({result.family for result in results}):
        own = [result for result in results if result.family == family and result.reason]
        floats = [result.floats for result in own if result.floats]
        share = max((result.share for result in own), default=0.0)
        seconds = sum(result.build_seconds for result in own) / max(len(own), 1)
        rows.append([family, len(own), len(floats), float(sum(floats)), f"{share:.5f}", seconds])
    titles = [
        "family",
        "measured",
        "exhaustively",
        "floats",
        "most found/stated",
        "mean s to build",
    ]
    print_table(titles, rows)
    others = Counter(outcome for result in results for outcome in result.passed_over)
    print(f"draws passed over: {dict(sorted(others.items()))}")
    exhausted = sum(result.floats > 0 for result in results)
    wanted = sum(result.seed % SEEDS < EXHAUSTIVE for result in results)
    verdict("measured kernels run on every float32", exhausted, at_least=wanted)
    verdict("kernels beaten or unchecked", sum(bool(each.faults) for each in results), at_most=0)


def main(count: int = SEEDS, first: int = 0, processes: int | None = None) -> int:
    results = []
    job = partial(attempt, whole="--whole" in sys.argv)
    for result in swept(job, range(first, first + count), processes):
        results.append(result)
        outcome = f"{result.share:.4f}" if result.reason else "none measured"
        print(f"{result.seed}: {outcome}: {result.request}", *result.faults, sep="\n", flush=True)
    summarise(results)
    return int(any(result.faults or not result.reason for result in results))


if __name__ == "__main__":
    sys.exit(main(*(int(word) for word in sys.argv[1:] if word != "--whole")))
