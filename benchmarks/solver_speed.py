"""The solver beside Sollya's remez and baryrat's brasil, at high types, and CF on long series.

python -m benchmarks.solver_speed [PART ...]

A peer counts on a case if it reaches the best error to 1e-4, when asked to level to 1e-6.
"""

import contextlib
import io
import math
import sys
import warnings
from functools import partial
from itertools import pairwise
from typing import Any

import baryrat
import numpy as np
import scipy.special

import cfgen
from benchmarks import sollya
from benchmarks.common import (
    CFGEN,
    MAIN_JOB,
    best_time,
    geometric_mean,
    print_table,
    time_processes,
    verdict,
)
from tests import oracle

_NUMPY = vars(np) | {"max": np.maximum, "erf": scipy.special.erf, "gamma": scipy.special.gamma}

_SLOW_REQUESTS = [
    "exp(-x) --interval 0 inf -m 48 -n 48",
    "abs(x)^0.7 --interval -1 1 -m 40 -n 40",
    "1/sqrt(x+1) --interval 0 1000 -m 510",
    "1/(1+exp(1000*x)) --interval -10 10 -m 42 -n 42",
    "1/(1+exp(1000*x)) --interval -10 10 --tol 1e-10",
]
_FAMILIES = [
    ("exp(-x)", (0, "inf"), "absolute"),
    ("abs(x)^0.7", (-1, 1), "absolute"),
    ("x^0.3", (0, 1), "absolute"),
    ("1/sqrt(x)", ("1e-8", 1), "relative"),
    ("1/(1+exp(1000*(x-1)))", (-10, 10), "absolute"),
]
_TYPES = range(12, 61, 4)


def ours(case: dict[str, Any]) -> float:
    options = {key: case[key] for key in ("m", "n", "error")}
    return best_time(partial(cfgen.fit, case["function"], case["interval"], **options), 3)


def remez(case: dict[str, Any]) -> float | None:
    if case["n"]:
        return None
    f, interval = sollya.spelled(case["function"]), "[{};{}]".format(*case["interval"])
    target, weight = ("1", f"1/({f})") if case["error"] == "relative" else (f, "1")
    script = f"p = remez({target}, {case['m']}, {interval}, {weight}, 1e-6)"
    bits = max(165, 100 + 2 * case["m"] - int(math.log2(case["best_error"])))
    checked = sollya.run(f"{script}; dirtyinfnorm(p*({weight})-({target}), {interval})", bits)
    if not checked or not checked[1] or not _is_best(float(checked[1][-1]), case):
        return None
    timed = sollya.run(script, bits, repeats=3)
    return timed[0] if timed else None


def brasil(case: dict[str, Any]) -> float | None:
    if case["error"] == "relative" or "inf" in case["interval"]:
        return None
    code = compile(case["function"], "<case>", "eval")
    ends = tuple(float(oracle.constant(end)) for end in case["interval"])

    def solve() -> Any:
        def f(x: Any) -> Any:
            return eval(code, _NUMPY, {"x": x})

        return baryrat.brasil(f, ends, (case["m"], case["n"]), tol=1e-6, maxiter=5000, info=True)[1]

    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        try:
            info = solve()
        except (ValueError, RuntimeError, IndexError):
            return None
        return best_time(solve, 2) if info.converged and _is_best(info.error, case) else None


def _is_best(error: float, case: dict[str, Any]) -> bool:
    return abs(error / case["best_error"] - 1) < 1e-4


def peers() -> None:
    data = oracle.cases("best_errors")
    cases = [case for case in data["smooth"] + data["hard"] if case["best_error"]]
    times = [(ours(case), remez(case), brasil(case)) for case in cases]
    print_table(
        ["function", "type", "cfgen ms", "remez ms", "brasil ms"],
        (
            [case["function"], (case["m"], case["n"]), *(1e3 * t if t else "" for t in row)]
            for case, row in zip(cases, times, strict=True)
        ),
    )
    for column, name, limit in ((1, "remez", 1), (2, "brasil", 0.2)):
        ratios = [row[0] / peer for row in times if (peer := row[column])]
        verdict(f"cfgen / {name}, {len(ratios)} cases", geometric_mean(ratios), at_most=limit)
    hardest = next(case for case in cases if case["n"] == 40)
    peer = brasil(hardest | {"function": "sqrt(x)", "interval": ["0", "1"], "m": 20, "n": 20})
    verdict("abs (40,40) / brasil's sqrt (20,20)", ours(hardest) / (peer or math.nan), at_most=3)


def long_series() -> None:
    options = {"m": 6, "n": 6, "method": "cf"}
    short, long = (
        best_time(partial(cfgen.fit, "abs", (-1, 1), terms=terms, **options), 3)
        for terms in (2_000, 20_000)
    )
    print(f"CF for abs at (6,6): {short:.2f} s with 2,000 terms, {long:.2f} s with 20,000")
    verdict("20,000 terms / 2,000 terms", long / short, at_most=20)


def memory() -> None:
    """A child's peak counts the memory of the process that starts it."""
    command = [CFGEN, *"fit abs --interval -1 1 -m 6 -n 6 --method cf --terms 20000".split()]
    verdict("megabytes for 20,000 terms", time_processes([command], 1)[0][1], at_most=500)


def high_degree() -> None:
    commands = [[CFGEN, *f"fit abs --interval -1 1 -m {m}".split()] for m in (200, 2000)]
    (low, _), (high, megabytes) = time_processes(commands, 1)
    print(f"abs: {low:.2f} s at degree 200, {high:.1f} s at degree 2,000")
    verdict("degree 2,000 / degree 200", high / low, at_most=100)
    verdict("megabytes at degree 2,000", megabytes, at_most=1000)


def slow_requests() -> None:
    commands = [[CFGEN, "fit", *request.split()] for request in _SLOW_REQUESTS]
    (main_job, _), *runs = time_processes([MAIN_JOB, *commands], 2)
    for request, (seconds, _) in zip(_SLOW_REQUESTS, runs, strict=True):
        verdict(f"{request} / the main job", seconds / main_job, at_most=40)


def families() -> None:
    """No cliff: each type (n, n) beside the one four below it, without the start of Python."""
    rows = []
    for function, interval, error in _FAMILIES:
        fit = partial(cfgen.fit, function, interval, error=error)
        times = [best_time(partial(fit, m=n, n=n), 2) for n in _TYPES]
        steepest = max(later / earlier for earlier, later in pairwise(times))
        verdict(f"{function}, the steepest rise from type n - 4 to n", steepest, at_most=3)
        rows.append([function, *times[::2]])
    print_table(["seconds at type", *map(str, _TYPES[::2])], rows)


# Those that measure memory come first.
_PARTS = [memory, high_degree, slow_requests, families, long_series, peers]

if __name__ == "__main__":
    for part in _PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
