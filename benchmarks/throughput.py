"""Kernels for a budget beside glibc, libmvec and SLEEF, in one run on random arguments."""

from collections.abc import Sequence
from typing import NamedTuple

import cfgen
from benchmarks.common import geometric_mean, print_table, verdict
from benchmarks.native import Native, nanoseconds, random_arguments
from benchmarks.peers import measured_ulps, peer_loops
from tests import oracle
from tests.kernels import BUDGETS, DTYPES

INTERVALS = {
    "exp": (0, 1),
    "log": (2, 3),
    "erf": (0.5, 2),
    "gamma": (1, 2),
    "atan": (-1, 1),
    "sin": ("-pi/4", "pi/4"),
}
PEERS = ("glibc", "libmvec", "sleef")
_ROUNDS = 300  # a second or so, to outlast a neighbour on a shared core


class Timing(NamedTuple):
    nanoseconds: float
    ulps: float

    def __str__(self) -> str:
        return f"{self.nanoseconds:.3g} ({self.ulps:.3g})"


def array_form(kernel: cfgen.Kernel, compiler: str = "gcc") -> Native:
    return Native(
        kernel.source("c"), f"{kernel.name}_array", kernel.report["dtype"], compiler=compiler
    )


def race(
    function: str, dtype: str, ends: Sequence[float], ours: dict[str, Native]
) -> dict[str, Timing]:
    x = random_arguments(ends[0], ends[1], dtype)
    runners = list(ours.items())
    runners += [(peer, loop) for peer in PEERS for loop in peer_loops(peer, function, dtype)]
    times = nanoseconds([code for _, code in runners], x, _ROUNDS)
    found: dict[str, Timing] = {}
    for time, (name, code) in sorted(zip(times, runners, strict=True), key=lambda pair: pair[0]):
        if name not in found:
            found[name] = Timing(time, measured_ulps(function, code, x))
    return found


def show(results: dict[tuple[str, str], dict[str, Timing]], ours: Sequence[str]) -> None:
    print("Nanoseconds an element, and in brackets the largest error seen, in ulps.\n")
    columns = [*ours, *PEERS]
    print_table(
        ["function", "dtype", *columns],
        ([*key, *(str(row.get(name, "")) for name in columns)] for key, row in results.items()),
    )


def gains(results: dict[tuple[str, str], dict[str, Timing]], ours: str, peer: str) -> list[float]:
    return [
        row[peer].nanoseconds / row[ours].nanoseconds
        for row in results.values()
        if peer in row and ours in row
    ]


def main() -> None:
    results = {}
    for function, interval in INTERVALS.items():
        for dtype in DTYPES:
            kernels = {
                name: array_form(cfgen.build(function, interval, dtype=dtype, **budget))
                for name, budget in BUDGETS.items()
            }
            results[function, dtype] = race(
                function, dtype, [float(oracle.constant(end)) for end in interval], kernels
            )
    show(results, list(BUDGETS))
    verdict("1 ulp / SLEEF, least", min(gains(results, "1 ulp", "sleef")), at_least=1.3)
    verdict(
        "1 ulp / SLEEF, geometric mean",
        geometric_mean(gains(results, "1 ulp", "sleef")),
        at_least=3,
    )
    verdict(
        "4 ulp / libmvec, geometric mean",
        geometric_mean(gains(results, "4 ulp", "libmvec")),
        at_least=1.5,
    )


if __name__ == "__main__":
    main()
