"""Whether polynomials of degree 61 to 200 level where they begin to follow an oscillating function.

python -m benchmarks.solver_waves [COUNT [FIRST_SEED [PROCESSES]]]

Each seed gives one function at five degrees. NumPy counts the alternations on a dense grid.
"""

import statistics
import sys

from benchmarks.common import verdict
from benchmarks.sweeping import swept
from tests.oscillating_problems import attempt, oscillating_problems
from tests.solver_claims import Result


def at_each_degree(seed: int) -> tuple[int, list[Result]]:
    return seed, list(map(attempt, oscillating_problems(seed)))


def main(count: int = 50, first: int = 0, processes: int | None = None) -> None:
    times, levelled = [], 0
    for seed, results in swept(at_each_degree, range(first, first + count), processes):
        times += [result.seconds for result in results]
        misses = [result for result in results if result.outcome != "levelled"]
        levelled += not misses
        for result in misses:
            print(seed, f"{result.seconds:.1f} s", result.outcome, result.problem, flush=True)
    print(f"{len(times)} fits, median {statistics.median(times):.2f} s, longest {max(times):.1f} s")
    verdict("functions that level at every degree", levelled, at_least=count)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
