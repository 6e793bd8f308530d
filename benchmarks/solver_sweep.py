"""How often the solver levels a random problem, with every claim checked in mpmath.

python -m benchmarks.solver_sweep [COUNT [FIRST_SEED [PROCESSES]]]
"""

import statistics
import sys
from collections import Counter

from benchmarks.common import verdict
from benchmarks.sweeping import OutOfTime, swept, time_limit
from tests.random_problems import varied_problem
from tests.solver_claims import Result, attempt

_HANG_SECONDS = 60  # of processor time, with the check in mpmath
_SLOW_SECONDS = 3


def limited(seed: int) -> tuple[int, Result]:
    try:
        with time_limit(_HANG_SECONDS):
            return seed, attempt(seed)
    except OutOfTime:
        return seed, Result("hung", _HANG_SECONDS, varied_problem(seed))


def main(count: int = 2000, first: int = 0, processes: int | None = None) -> None:
    results = []
    for seed, result in swept(limited, range(first, first + count), processes):
        results.append(result)
        if result.outcome not in ("levelled", "refused") or result.seconds > _SLOW_SECONDS:
            print(seed, f"{result.seconds:.1f} s", result.outcome, result.problem, flush=True)
    tally = Counter(result.outcome.partition(":")[0] for result in results)
    times = [result.seconds for result in results if result.outcome != "refused"]
    print(dict(tally), f"median {statistics.median(times):.3f} s, longest {max(times):.1f} s")
    verdict("percent levelled", 100 * tally["levelled"] / len(times), at_least=99.5)
    faults = len(times) - tally["levelled"] - tally["unlevelled"]
    verdict("crashes, hangs and false claims", faults, at_most=0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
