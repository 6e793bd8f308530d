"""Solves a random problem, and checks what the solver claims of it in mpmath."""

import time
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
from scipy.optimize import linprog

import cfgen
from tests import oracle
from tests.random_problems import varied_problem

_SHAPES = {"powers", "fix", "exact_at", "parity"}


class Result(NamedTuple):
    outcome: str
    """levelled, unlevelled, refused, or what went wrong."""
    seconds: float
    problem: dict[str, Any]


def attempt(seed: int) -> Result:
    problem, start = varied_problem(seed), time.process_time()
    try:
        found: Any = cfgen.fit(**problem)
    except cfgen.InputError:
        return Result("refused", 0, problem)
    except cfgen.NotMetError as error:
        found = error.best
    except Exception as error:
        return Result(f"crashed: {error!r}", 0, problem)
    seconds = time.process_time() - start
    if found is None:
        return Result("unlevelled", seconds, problem)
    report = found.report
    report["problem"]["function"] = problem["function"]
    outcome = false_claim(report, problem) or ("levelled" if found.converged else "unlevelled")
    return Result(outcome, seconds, problem)


def false_claim(report: dict[str, Any], options: dict[str, Any] | None = None) -> str | None:
    """What mpmath disputes, if anything. `options` are those that gave the report a shape."""
    digits = max(map(len, report["numerator"] + report["denominator"]))
    with mp.workdps(2 * digits + 20 if report["extrema"] else 150):
        curve, places = oracle.error_curve(report), [x for x, _ in report["extrema"]]
        error = oracle.sup_norm(curve, report["problem"]["interval"], places, samples=100)
        if error > report["error"] * (1 + 1e-6) + (0 if places else 1e-50):
            return f"understated its error: {float(error)} > {report['error']}"
        if options and options.keys() & _SHAPES:
            return _false_of_shape(report, options) if places else None
        if not (report["converged"] and places):
            return None
        values = [curve(mp.mpf(x)) for x in places]
        level = [value for value in values if abs(value) > error * (1 - 3e-6)]
        alternations = 1 + sum(a * b < 0 for a, b in pairwise(level))
        asked, is_zero = report["requested"], report["numerator"] == ["0"]
        defect = asked["n"] if is_zero else min(asked["m"] - report["m"], asked["n"] - report["n"])
        # Under a relative error each zero of f uses up one degree of the numerator.
        zeros = len(_zeros(report)) if report["problem"]["error"] == "relative" else 0
        if alternations < asked["m"] + asked["n"] + 2 - defect - zeros:
            return f"claimed to be best with {alternations} alternations"
    return None


def _false_of_shape(report: dict[str, Any], options: dict[str, Any]) -> str | None:
    """The error of a shape need not alternate, so a linear program tests its lower bound."""
    p, q = ([mp.mpf(c) for c in report[key]] for key in ("numerator", "denominator"))
    f, fixed = oracle.function(report["problem"]["function"]), options.get("fix", {})
    exact = [oracle.constant(x) for x in options.get("exact_at", ())]
    stride = 2 if "parity" in options else 1
    powers = options.get("powers") or range(
        options.get("parity") == "odd", options["m"] + 1, stride
    )
    kept = {k: 0 for k in range(len(p)) if k not in powers} | fixed
    if any(abs([*p, *[0] * 5][k] - oracle.constant(value)) > 1e-15 for k, value in kept.items()):
        return "broke its shape"
    curve = oracle.error_curve(report)
    if any(abs(curve(x)) > report["error"] * 1e-6 for x in exact):
        return "missed an exact value"
    if not report["lower_bound"]:
        return None
    weight = oracle.function(options.get("weight") or "1")
    weight = f if report["problem"]["error"] == "relative" else weight

    def changes(x: Any) -> list[Any]:
        """Of the error at x, for each free coefficient."""
        top, bottom = mp.polyval(p[::-1], x), mp.polyval(q[::-1], x)
        scale = 1 / (bottom * mp.re(weight(x)))
        above = [x**k * scale for k in powers if k not in fixed]
        return above + [
            x**k * scale * top / bottom for k in range(stride, options["n"] + 1, stride)
        ]

    # Where no member may differ, a row is so heavy that it is a condition.
    nudge = mp.mpf(10) ** -(mp.mp.dps // 5)
    zeros = _zeros(report) if report["problem"]["error"] == "relative" else []
    heavy = [[c / nudge for c in changes(x + nudge**2)] for x in exact]
    heavy += [changes(mp.mpf(float(x)) + nudge * (k + 1)) for k, x in enumerate(zeros)]
    points = [x for x in _around_peaks(curve, report) if weight(x)]
    errors = [float(curve(x) / report["error"]) for x in points] + [0.0] * len(heavy)
    least = _least_maximum([*map(changes, points), *heavy], errors) * report["error"]
    if least < report["lower_bound"] * (1 - 1e-3):
        return f"overstated its lower bound: {report['lower_bound']} > {least}"
    return None


def _around_peaks(curve: Any, report: dict[str, Any]) -> list[Any]:
    """A grid, and points that close in on each of its peaks."""
    low, high = map(oracle.constant, report["problem"]["interval"])
    grid = {low + (high - low) * mp.sinpi(mp.mpf(k) / 160) ** 2 for k in range(81)}
    grid = sorted(grid | {mp.mpf(x) for x, _ in report["extrema"]})
    sizes, points = [abs(curve(x)) for x in grid], list(grid)
    for i, x in enumerate(grid):
        if sizes[i] == max(sizes[max(i - 1, 0) : i + 2]):
            step = (high - low) / 100
            for _ in range(9):
                near = [y for y in (x - step, x + step) if low <= y <= high]
                points += near
                x, step = max([x, *near], key=lambda y: abs(curve(y))), step / 2.5
    return points


def _least_maximum(rows: list[list[Any]], errors: list[float]) -> float:
    """The least that the largest of the errors gets, if any multiples of the columns are added."""
    basis: list[list[Any]] = []
    for column in map(list, zip(*rows, strict=True)):
        size = mp.norm(column)
        for other in basis:
            share = mp.fdot(column, other)
            column = [a - share * b for a, b in zip(column, other, strict=True)]
        left = mp.norm(column)
        if left > size * mp.eps**0.8:
            basis.append([a / left for a in column])
    matrix = np.array(basis, dtype=float).reshape(len(basis), len(rows)).T
    ones = np.ones((len(rows), 1))
    return float(
        linprog(
            [0] * len(basis) + [1],
            A_ub=np.block([[matrix, -ones], [-matrix, -ones]]),
            b_ub=[*(-error for error in errors), *errors],
            bounds=(None, None),
        ).fun
    )


def _zeros(report: dict[str, Any]) -> list[Fraction]:
    """The numerator's zeros at the short binary numbers of the interval, by their order."""
    low, high = map(oracle.constant, report["problem"]["interval"])
    p, zeros = [Fraction(term) for term in report["numerator"]], []
    places = [
        Fraction(k, 128)
        for k in range(int(low * 128), int(high * 128) + 1)
        if low <= k / 128 <= high
    ]
    while places := [x for x in places if p and not sum(c * x**k for k, c in enumerate(p))]:
        p, zeros = [k * c for k, c in enumerate(p)][1:], zeros + places
    return zeros
