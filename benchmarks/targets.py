"""Kernels for this machine beside glibc, libmvec and SLEEF, all compiled at plain -O2.

python -m benchmarks.targets [SECTION...] [--folder FOLDER] [--build-only]

The kernels take about 30 minutes of processor time to build. A FOLDER keeps them for the next run.
"""

import argparse
import json
import math
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from scipy import special

import cfgen
from benchmarks.common import best_time, geometric_mean, print_table, verdict
from benchmarks.native import FLAGS, PLAIN, Native, dependent_calls, nanoseconds, random_arguments
from benchmarks.peers import formula_loops, peer_loops, vector_widths
from benchmarks.throughput import INTERVALS
from tests import oracle
from tests.kernels import DTYPES

LIBRARY = {
    **dict.fromkeys("exp exp2 exp10 expm1 sinh cosh".split(), (-30, 30)),
    **dict.fromkeys("log log2 log10 log1p".split(), (0, 100)),
    **dict.fromkeys("sin cos tan asinh cbrt".split(), (-100, 100)),
    **dict.fromkeys("asin acos atanh".split(), (-1, 1)),
    **dict.fromkeys("atan tanh erf erfc".split(), (-5, 5)),
    "acosh": (1, 100),
}
"""libmvec's functions of one argument, with the arguments on which each is timed."""

FORMULAS = {
    "gelu": "0.5 * x * (1 + erf(x * 0.7071067811865476))",
    "silu": "x / (1 + exp(-x))",
    "softplus": "log1p(exp(x))",
    "normcdf": "0.5 * erfc(x * -0.7071067811865476)",
}
PEERS = {4: "libmvec", 1: "sleef"}
WIDEST = "avx512" if 512 in vector_widths() else "avx2"
_SECONDS = 12  # for the timings of one table
_ROUNDS = 2000  # for SciPy


class Request(NamedTuple):
    function: str
    dtype: str
    ulp: int
    target: str = "portable"
    optimize: str = "throughput"
    interval: Sequence[object] | None = None
    fma: bool = True

    @property
    def file(self) -> str:
        *words, interval, fma = self
        return "_".join(map(str, words)) + "_part" * bool(interval) + "_plain" * (not fma) + ".c"


class Kernels:
    def __init__(self, folder: Path, requests: Iterable[Request]) -> None:
        self.folder, lines = folder, []
        for each in requests:
            keys = each._asdict() | {"name": "k", "output": each.file}
            if (each.function, each.ulp) == ("erfc", 1):  # as for SLEEF, which has no better one
                keys["ulp"] = 1.5
            lines += ["[[kernel]]", *(f"{k} = {json.dumps(v)}" for k, v in keys.items() if v)]
        (folder / "cfgen.toml").write_text("\n".join(lines))
        for path, _, error in cfgen.make(folder / "cfgen.toml"):
            if error:
                raise SystemExit(f"{path}: {error}")

    def source(self, request: Request) -> str:
        return (self.folder / request.file).read_text()

    def array(self, request: Request, tuning: Sequence[str] = PLAIN, cc: str = "gcc") -> Native:
        return Native(self.source(request), "k_array", request.dtype, compiler=cc, tuning=tuning)


class Race(NamedTuple):
    """Nanoseconds an element."""

    own: float
    peer: float

    @property
    def gain(self) -> float:
        return self.peer / self.own

    def __str__(self) -> str:
        return f"{self.own:.3g} ({self.gain:.2f})"


class Entry(NamedTuple):
    own: Native
    peers: Sequence[Native]
    ends: Sequence[float]
    """Of the arguments."""


def raced(entries: dict[Request, Entry]) -> dict[Request, Race]:
    """The best times of many passes over all entries, so that each meets a quiet moment."""
    best = dict.fromkeys(entries, Race(math.inf, math.inf))
    end = time.monotonic() + _SECONDS
    while time.monotonic() < end:
        for each, (own, peers, ends) in entries.items():
            x = random_arguments(ends[0], ends[1], each.dtype)
            first, *others = nanoseconds([own, *peers], x, rounds=2)
            best[each] = Race(min(best[each].own, first), min([best[each].peer, *others]))
    return best


def show(races: dict[Request, Race], column: Callable[[Request], str]) -> None:
    columns = list(dict.fromkeys(map(column, races)))
    cells = {(each.function, column(each)): found for each, found in races.items()}
    functions = dict.fromkeys(each.function for each in races)
    rows = ([f, *(str(cells.get((f, title), "")) for title in columns)] for f in functions)
    print_table(["function", *columns], rows)


def by_budget(request: Request) -> str:
    return f"{request.dtype}, {request.ulp} ulp"


def judge(what: str, races: dict[Request, Race], ulp: int, mean: float, least: float = 0) -> None:
    gains = [found.gain for each, found in races.items() if each.ulp == ulp]
    verdict(f"{what}, {ulp} ulp, mean of {len(gains)}", geometric_mean(gains), at_least=mean)
    if least:
        verdict(f"{what}, {ulp} ulp, least", min(gains), at_least=least)


def whole(target: str) -> list[Request]:
    return [Request(f, d, ulp, target) for f in LIBRARY for ulp in PEERS for d in DTYPES]


def library(kernels: Kernels, requests: Sequence[Request]) -> None:
    entries = {}
    for each in requests:
        widths = [256] if each.target == "avx2" else vector_widths()
        peers = peer_loops(PEERS[each.ulp], each.function, each.dtype, widths)
        entries[each] = Entry(kernels.array(each), peers, LIBRARY[each.function])
    races = raced(entries)
    show(races, by_budget)
    judge(requests[0].target, races, 4, 1.3, 0.9)
    judge(requests[0].target, races, 1, 2, 1.1)


def intervals(kernels: Kernels, requests: Sequence[Request]) -> None:
    entries = {}
    for each in requests:
        ends = [float(oracle.constant(end)) for end in INTERVALS[each.function]]
        if peers := peer_loops(PEERS[each.ulp], each.function, each.dtype):
            entries[each] = Entry(kernels.array(each), peers, ends)
    races = raced(entries)
    show(races, by_budget)
    judge("intervals", races, 4, 3)
    judge("intervals", races, 1, 6.5)


def latency(kernels: Kernels, requests: Sequence[Request]) -> None:
    entries = {}
    for each in requests:
        own = dependent_calls("k", each.dtype, kernels.source(each))
        peer = dependent_calls(each.function + "f" * (each.dtype == "float32"), each.dtype)
        entries[each] = Entry(own, [peer], LIBRARY[each.function])
    races = raced(entries)
    show(races, by_budget)
    judge("one call", races, 1, 1)


def activations(kernels: Kernels, requests: Sequence[Request]) -> None:
    entries = {
        each: Entry(
            kernels.array(each), formula_loops(FORMULAS[each.function], each.dtype), (-5, 5)
        )
        for each in requests
        if each.function in FORMULAS
    }
    races, over_scipy = raced(entries), {}
    alone = {each: Entry(kernels.array(each), [], (0, 1)) for each in requests if each not in races}
    for each, found in raced(alone).items():
        x = random_arguments(0, 1, each.dtype)
        seconds = best_time(partial(special.ndtri, x), _ROUNDS)
        over_scipy[each] = found._replace(peer=seconds / x.size * 1e9)
    show(races | over_scipy, by_budget)
    judge("over the formulas", races, 4, 1.5)
    judge("over SciPy", over_scipy, 4, 5)


def plain_flags(kernels: Kernels, requests: Sequence[Request]) -> None:
    """Default output at -O2, beside the same file at -O3 -march=native."""
    for cc in ("gcc", "clang"):
        entries = {}
        for each in requests:
            tuned = kernels.array(each, FLAGS, cc)
            entries[each] = Entry(kernels.array(each, cc=cc), [tuned], LIBRARY[each.function])
        ratios = [1 / found.gain for found in raced(entries).values()]
        verdict(f"{cc}: -O2 / -O3 -march=native", geometric_mean(ratios), at_most=1.2)
        print(f"{cc}: the largest of {len(ratios)} is {max(ratios):.3g}")


SECTIONS: dict[str, tuple[Callable[[Kernels, Sequence[Request]], None], list[Request]]] = {
    "widest": (library, whole(WIDEST)),
    "intervals": (
        intervals,
        [
            Request(f, d, ulp, WIDEST, interval=ends)
            for f, ends in INTERVALS.items()
            for ulp in PEERS
            for d in DTYPES
        ],
    ),
    "latency": (
        latency,
        [
            Request(f, d, 1, optimize="latency")
            for f in "exp exp2 log log2 sin cos".split()
            for d in DTYPES
        ],
    ),
    "activations": (
        activations,
        [Request(f, d, 4, WIDEST) for f in (*FORMULAS, "ndtri") for d in DTYPES],
    ),
    "plain": (
        plain_flags,
        [Request(f, d, 4) for f in "exp log2 sin asin tanh erf cbrt".split() for d in DTYPES]
        + [Request(f, d, 4, fma=False) for f in ("exp", "log") for d in DTYPES],
    ),
    "avx2": (library, whole("avx2")),
}


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--build-only", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        for name in given.sections or SECTIONS:
            run, requests = SECTIONS[name]
            kernels = Kernels(given.folder or Path(temporary), requests)
            if not given.build_only:
                print(f"\n## {name}: nanoseconds, and in brackets the gain over the peer\n")
                run(kernels, requests)


if __name__ == "__main__":
    main()
