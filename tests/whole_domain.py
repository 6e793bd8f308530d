"""Kernels for a whole domain against mpmath: in every binade, and near each zero, join and end."""

import math
import re
import shlex

import mpmath as mp
import numpy as np

from tests import oracle

CASES = oracle.cases("whole_domain")


def arguments(case):
    """The words of its `cfgen build` command."""
    interval = ["--interval", *case["interval"]] if "interval" in case else []
    return [case["function"], *interval, "--dtype", case["dtype"], *shlex.split(case["flags"])]


def options(case):
    """The same as keywords."""
    words, found = shlex.split(case["flags"]), {}
    while words:
        key = words.pop(0)[2:].replace("-", "_")
        found[key] = True if key == "fma" else words.pop(0)
    return {"interval": case.get("interval"), "dtype": case["dtype"], **found}


def hard_arguments(case, low, high, marks=(), stride=1):
    """One argument in every `stride`-th binade, ordinary ones, and some around each mark.

    At 0 a formula may have no value. The special values speak of that.
    """
    info, rng = np.finfo(case["dtype"]), np.random.default_rng(13)
    exponents = np.arange(info.minexp - info.nmant, info.maxexp, stride)
    sizes = np.ldexp(rng.uniform(1, 2, len(exponents)), exponents)
    ordinary = [
        rng.uniform(max(low, -reach), min(high, reach), 120 // stride) for reach in (2, 30, 750)
    ]
    shares = np.ldexp(1.0, -np.arange(0, info.nmant + 1, 2 * stride))
    marks = np.array([low, high, *case.get("near", ()), *marks], dtype=float)
    with np.errstate(all="ignore"):
        near = np.outer(marks, 1 + np.r_[0, shares, -shares]).ravel()
        x = np.concatenate([sizes, -sizes, near, *ordinary]).astype(case["dtype"])
    return np.unique(x[(low <= x) & (x <= high) & (x != 0)])


def _precision(text, point):
    """Bits enough for a formula that cancels: next to 0, or where a logarithm's argument is 1."""
    if re.search("quad|polylog|solved", text) or not re.search(r"[\w)][-+]|log\(", text):
        return 160
    return 160 + 4 * max(-math.frexp(point)[1], 0) + (1100 if 2 < point < 40 else 0)


def worst_errors(case, problem, x, y):
    """The largest error in the problem's measure and in ulps, by the conventions of the proofs."""
    text = case.get("reference", case["function"])
    f = oracle.function(f"{text}(x)" if text.isalnum() else text)
    weight = oracle.function(problem["weight"] or "1")
    info, flat = np.finfo(case["dtype"]), case.get("flat", math.inf)
    ceiling, least = mp.ldexp(1, info.maxexp), mp.mpf(float(info.tiny))
    error = ulps = 0.0
    for point, result in zip(x.tolist(), y.tolist(), strict=True):
        with mp.workprec(_precision(text, point)):
            exact = max(min(mp.re(f(max(min(point, flat), -flat))), ceiling), -ceiling)
            if math.isnan(result):
                return math.inf, math.inf
            miss = abs(max(min(mp.mpf(result), ceiling), -ceiling) - exact)
            divisor = abs(exact) if problem["error"] == "relative" else abs(weight(point))
            error = max(error, float(miss / max(divisor, least)))
            ulps = max(
                ulps, float(miss / oracle.ulp(min(abs(exact), float(info.max)), case["dtype"]))
            )
    return error, ulps


def holds(case, report, x, y):
    """Whether the results keep to the report's figures, and those to the case's budget."""
    error, ulps = worst_errors(case, report["problem"], x, y)
    stated, stated_ulps = report["total_error"]["value"], report["ulp_error"]["value"]
    budget = options(case)
    limit = (
        2.0 ** -float(budget["bits"]) if "bits" in budget else float(budget.get("tol", math.inf))
    )
    if "ulp" in budget and not ulps <= stated_ulps <= float(budget["ulp"]):
        return False
    return error <= stated <= limit
