"""Proved bounds against compiled code: random kernels, compilers, levels and contraction.

python -m benchmarks.soundness_sweep [COUNT [FIRST_SEED]]
"""

import os
import random
import statistics
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import cfgen
from benchmarks.common import verdict
from benchmarks.random_problems import random_problem


def random_kernel(seed: int) -> dict[str, Any]:
    """Keyword arguments for `cfgen.build`."""
    rng = random.Random(-seed)
    problem = random_problem(seed)
    return problem | {
        "n": min(problem["n"], 5),
        "dtype": rng.choice(["float32", "float64"]),
        "scheme": rng.choice(["auto", "horner", "clenshaw", "estrin"]),
        "fma": rng.random() < 0.4,
    }


def attempt(seed: int) -> tuple[str, float, str]:
    """The outcome, the measured error as a share of its bound, and what was run."""
    rng, options = random.Random(seed), random_kernel(seed)
    os.environ["CC"] = rng.choice(["gcc", "clang"])
    flags = f"-O{rng.randint(0, 3)} -march=native -ffp-contract={rng.choice(['off', 'fast'])}"
    setting = f"{options} {os.environ['CC']} {flags}"
    try:
        kernel = cfgen.build(**options)
    except cfgen.CfgenError as error:
        return (
            "refused" if isinstance(error, cfgen.InputError) else "not built",
            0,
            f"{setting} {error}",
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "k.c").write_text(kernel.source("c"))
        result = cfgen.verify(Path(folder, "k.c"), cflags=flags)
    bound = kernel.report["total_error"]
    outcome = "broken" if not result.passed else "held" if bound["proved"] else "held unproved"
    share = (result.report["measured"]["error"] or 0) / (bound["value"] or 1)
    return outcome, share, f"{setting}\n{bound} {result}"


def main(count: int = 400, first: int = 0) -> None:
    tally: Counter[str] = Counter()
    shares = []
    with ProcessPoolExecutor() as pool:
        for seed, (outcome, share, text) in enumerate(
            pool.map(attempt, range(first, first + count)), first
        ):
            tally[outcome] += 1
            shares += [share] if outcome == "held" and share else []
            if outcome not in ("held", "refused") or 0 < share < 0.02:
                print(seed, outcome, text, flush=True)
    print(
        dict(tally),
        f"measured/bound: median {statistics.median(shares):.3f}, least {min(shares):.3f}",
    )
    verdict("proved kernels run", tally["held"] + tally["broken"], at_least=300)
    verdict("bounds broken", tally["broken"], at_most=0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
