"""How often the solver levels a random problem, with every claim checked in mpmath.

python -m benchmarks.solver_sweep [COUNT [FIRST_SEED]]
"""

import statistics
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.common import verdict
from tests.solver_claims import attempt


def main(count: int = 700, first: int = 0) -> None:
    results = []
    with ProcessPoolExecutor() as pool:
        for seed, result in enumerate(pool.map(attempt, range(first, first + count)), first):
            results.append(result)
            if result.outcome not in ("levelled", "refused") or result.seconds > 3:
                print(seed, f"{result.seconds:.1f} s", result.outcome, result.problem, flush=True)
    tally = Counter(result.outcome.partition(":")[0] for result in results)
    times = [result.seconds for result in results if result.outcome != "refused"]
    print(dict(tally), f"median {statistics.median(times):.3f} s, longest {max(times):.1f} s")
    verdict("percent levelled", 100 * tally["levelled"] / len(times), at_least=99)
    verdict(
        "crashes and false claims", len(times) - tally["levelled"] - tally["unlevelled"], at_most=0
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
