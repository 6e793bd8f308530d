"""Solves a random problem, and checks what the solver claims of it in mpmath."""

import time
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath as mp

import cfgen
from tests import oracle
from tests.random_problems import random_problem


class Result(NamedTuple):
    outcome: str
    """levelled, unlevelled, refused, or what went wrong."""
    seconds: float
    problem: dict[str, Any]


def attempt(seed: int) -> Result:
    problem, start = random_problem(seed), time.perf_counter()
    try:
        found: Any = cfgen.fit(**problem)
    except cfgen.InputError:
        return Result("refused", 0, problem)
    except cfgen.NotMetError as error:
        found = error.best
    except Exception as error:
        return Result(f"crashed: {error!r}", 0, problem)
    seconds = time.perf_counter() - start
    if found is None:
        return Result("unlevelled", seconds, problem)
    outcome = false_claim(found.report) or ("levelled" if found.converged else "unlevelled")
    return Result(outcome, seconds, problem)


def false_claim(report: dict[str, Any]) -> str | None:
    """What mpmath disputes, if anything."""
    digits = max(map(len, report["numerator"] + report["denominator"]))
    with mp.workdps(2 * digits + 20 if report["extrema"] else 150):
        curve, places = oracle.error_curve(report), [x for x, _ in report["extrema"]]
        error = oracle.sup_norm(curve, report["problem"]["interval"], places, samples=100)
        if error > report["error"] * (1 + 1e-6) + (0 if places else 1e-50):
            return f"understated its error: {float(error)} > {report['error']}"
        if not (report["converged"] and places):
            return None
        values = [curve(mp.mpf(x)) for x in places]
        level = [value for value in values if abs(value) > error * (1 - 3e-6)]
        alternations = 1 + sum(a * b < 0 for a, b in pairwise(level))
        asked, is_zero = report["requested"], report["numerator"] == ["0"]
        defect = asked["n"] if is_zero else min(asked["m"] - report["m"], asked["n"] - report["n"])
        # Under a relative error each zero of f uses up one degree of the numerator.
        zeros = _zeros(report) if report["problem"]["error"] == "relative" else 0
        if alternations < asked["m"] + asked["n"] + 2 - defect - zeros:
            return f"claimed to be best with {alternations} alternations"
    return None


def _zeros(report: dict[str, Any]) -> int:
    """How many zeros the numerator has at the short binary numbers of the interval."""
    low, high = map(oracle.constant, report["problem"]["interval"])
    p, count = [Fraction(term) for term in report["numerator"]], 0
    places = [Fraction(k, 16) for k in range(-128, 129) if low <= k / 16 <= high]
    while places := [x for x in places if p and not sum(c * x**k for k, c in enumerate(p))]:
        p, count = [k * c for k, c in enumerate(p)][1:], count + len(places)
    return count
