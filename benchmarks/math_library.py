"""Whole functions beside glibc, libmvec and SLEEF; or, with `exhaustive`, on every float32.

python -m benchmarks.math_library [exhaustive]
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import cfgen
from benchmarks.common import geometric_mean, print_table, verdict
from benchmarks.native import Native
from benchmarks.throughput import gains, race, show
from tests.kernels import BUDGETS, DTYPES, KERNELS, options

TYPICAL = {
    **dict.fromkeys(["exp", "exp2", "exp10"], (-30, 30)),
    **dict.fromkeys(["log", "log2", "log10"], (0, 100)),
    **dict.fromkeys(["sin", "cos"], (-100, 100)),
    **dict.fromkeys(["tanh", "erf", "sigmoid"], (-5, 5)),
}
"""The arguments on which each is timed."""


def source(key: tuple[str, str, str]) -> str:
    return cfgen.build(**options(*key)).source("c")


def verified(text: str, exhaustive: bool) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "k.c").write_text(text)
        return cfgen.verify(Path(folder, "k.c"), exhaustive=exhaustive).report


def speed(sources: dict[tuple[str, str, str], str]) -> None:
    results = {}
    for function, dtype in dict.fromkeys(key[:2] for key in sources):
        ours = {
            key[2]: Native(text, f"{function}_approx_array", dtype)
            for key, text in sources.items()
            if key[:2] == (function, dtype)
        }
        results[function, dtype] = race(function, dtype, TYPICAL[function], ours)
    show(results, [*BUDGETS, "12 bits"])
    for ours, peer, target in (
        ("1 ulp", "sleef", 1.2),
        ("4 ulp", "libmvec", 1.0),
        ("12 bits", "libmvec", 1.4),
    ):
        for dtype in DTYPES[ours == "12 bits" :]:
            ratios = gains(
                {key: row for key, row in results.items() if key[1] == dtype}, ours, peer
            )
            verdict(
                f"{ours} / {peer}, {dtype}, {len(ratios)} functions",
                geometric_mean(ratios),
                at_least=target,
            )


def errors(sources: dict[tuple[str, str, str], str]) -> None:
    """Every input in float32, and verify's samples in float64."""
    rows = []
    for (function, dtype, budget), text in sources.items():
        report = verified(text, exhaustive=dtype == "float32")
        key = "error" if budget == "12 bits" else "ulp"
        rows.append(
            [
                function,
                dtype,
                budget,
                report["claim"][key],
                report["measured"][key],
                report["measured"]["samples"],
                report["passed"],
            ]
        )
        print(*rows[-1], file=sys.stderr)
    print_table(["function", "dtype", "budget", "proved", "found", "inputs", "passed"], rows)
    verdict("passed", sum(row[-1] for row in rows), at_least=len(rows))


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        built = dict(zip(KERNELS, pool.map(source, KERNELS), strict=True))
    (errors if sys.argv[1:] == ["exhaustive"] else speed)(built)
