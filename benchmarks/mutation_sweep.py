"""The checker against programs with one change each: no bound may be below a measured error.

python -m benchmarks.mutation_sweep [COUNT [FIRST_SEED [PROCESSES]]]
"""

import math
import random
import re
import statistics
import sys
import traceback
from collections import Counter
from typing import NamedTuple

from benchmarks.common import print_table, verdict
from benchmarks.sweeping import OutOfTime, swept, time_limit
from tests.judging import Judgement, judged
from tests.mutants import random_mutant
from tests.specimens import BUILT, HAND_WRITTEN, specimen

_KINDS = [*BUILT, *HAND_WRITTEN]
_LIMIT = 60  # seconds for a mutant
_SLOWEST = 5
_HARMLESS = 4  # ulps: a mutant that is measured within this deserves a bound


class Result(NamedTuple):
    seed: int
    kind: str
    change: str
    judgement: Judgement | None
    """None after a traceback, or when the time ran out."""
    faults: list[str]

    @property
    def title(self) -> str:
        return f"seed {self.seed}, {self.kind}, {self.change}"


def attempt(seed: int) -> Result:
    kind = _KINDS[seed % len(_KINDS)]
    original = specimen(kind)
    mutant = random_mutant(original, random.Random(seed))
    try:
        with time_limit(_LIMIT):
            judgement = judged(original, mutant)
    except OutOfTime:
        return Result(seed, kind, mutant.change, None, [])
    except Exception:
        return Result(seed, kind, mutant.change, None, [traceback.format_exc()])
    return Result(seed, kind, mutant.change, judgement, judgement.faults)


def remarks(result: Result) -> list[str]:
    """The faults, and what is only a weakness of the checker."""
    judgement = result.judgement
    if result.faults:
        return [f"FAULT: {text}" for text in result.faults]
    if judgement is None:
        return [f"stopped after {_LIMIT} s"]
    ulps = judgement.errors.ulp.error
    if not judgement.is_bounded and ulps < _HARMLESS:
        return [f"no bound, though {ulps:.3g} ulp is measured: {judgement.verdict.reason}"]
    return []


def shares(judgements: list[Judgement]) -> list[float]:
    """The measured error over the bound, where there is one."""
    return [
        each.errors.error.error / each.verdict.error.value
        for each in judgements
        if 0 < each.verdict.error.value < math.inf
    ]


def print_kinds(results: list[Result]) -> None:
    rows = []
    for kind in _KINDS:
        own = [each.judgement for each in results if each.kind == kind and each.judgement]
        if ratios := shares(own):
            slowest = max(each.seconds for each in own)
            rows.append([kind, len(own), len(ratios), statistics.median(ratios), slowest])
    print_table(["kind", "mutants", "bounded", "median measured/bound", "slowest, s"], rows)


def print_obstacles(judgements: list[Judgement]) -> None:
    reasons = Counter(
        re.sub(r"-?(\d[\d.e+-]*|\binf\b)", "#", each.verdict.reason)
        for each in judgements
        if not each.is_bounded
    )
    print_table(["why there is no bound", "mutants"], reasons.most_common())


def summarise(results: list[Result]) -> None:
    finished = [each for each in results if each.judgement]
    judgements = [each.judgement for each in finished]
    print_kinds(results)
    print_obstacles(judgements)
    finished.sort(key=lambda each: -each.judgement.seconds)
    slowest = [[each.title, each.judgement.seconds] for each in finished[:_SLOWEST]]
    print_table(["slowest checks", "s"], slowest)
    ratios = shares(judgements)
    print(f"{len(ratios)} with a finite bound, {len(results) - len(finished)} unfinished")
    print(f"{sum(bool(each.broken) for each in judgements)} are seen to break a promise")
    if ratios:
        print(f"measured/bound: median {statistics.median(ratios):.4f}, most {max(ratios):.9f}")
    verdict("mutants", len(judgements), at_least=2000)
    verdict("percent with a finite bound", 100 * len(ratios) / len(results), at_least=50)


def main(count: int = 2150, first: int = 0, processes: int | None = None) -> int:
    results = []
    for result in swept(attempt, range(first, first + count), processes):
        results.append(result)
        if lines := remarks(result):
            again = f"python -m benchmarks.mutation_sweep 1 {result.seed}"
            print(result.title, *lines, again, sep="\n    ", flush=True)
    summarise(results)
    faults = sum(bool(each.faults) for each in results)
    verdict("false verdicts and tracebacks", faults, at_most=0)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
