"""What a budget allows at each argument of a small format, and the figures of a finished kernel."""

import math

import numpy as np

from cfgen.errors import NotMetError
from cfgen.formats.small import Doubles
from cfgen.program.accuracy import Measurement
from cfgen.proof import figures
from cfgen.proof.claim import Verdict
from cfgen.proof.figures import Figure
from cfgen.proof.small.truth import Truth
from cfgen.search.budget import Budget


def middles(truth: Truth, *, overflows: bool) -> Doubles:
    """The values of f. One that all but ties is on the right side of the tie."""
    low, high = truth.clipped(overflows=overflows)
    with np.errstate(all="ignore"):
        halves = 2 * low / truth.result.ulp(low)
        is_on_low_tie = halves % 2 == 1
        return np.where(is_on_low_tie | np.isinf(low), high, low)


def correctly_rounded(truth: Truth) -> Doubles:
    return truth.result.rounded(middles(truth, overflows=True))


def allowed(truth: Truth, budget: Budget, *, overflows: bool) -> Doubles:
    """The largest |y - f| at each argument."""
    in_ulps = (budget.ulp or math.inf) * truth.result.ulp(middles(truth, overflows=overflows))
    return np.minimum(in_ulps, (budget.error or math.inf) * truth.divisors(overflows=overflows)[0])


def best_possible(truth: Truth, *, overflows: bool) -> tuple[float, float]:
    """The error and the ulps of correctly rounded results."""
    error, ulp = truth.errors(correctly_rounded(truth), overflows=overflows)
    return float(error.max()), float(ulp.max())


def require_reachable(truth: Truth, budget: Budget, *, overflows: bool) -> None:
    is_unknown = np.isnan(truth.low)
    if is_unknown.any():
        x = float(truth.x[is_unknown][0])
        raise NotMetError(
            f"{truth.problem.text} has no finite real value at {x!r}; choose an interval without it"
        )
    floor = best_possible(truth, overflows=overflows)
    if budget.share(*floor) > 1:
        raise NotMetError(
            f"no code that returns {truth.result} can meet a budget of {budget}: correctly rounded "
            f"results already err by {budget.spell(*floor)}; loosen it, or take a finer --out-dtype"
        )


def measurement(truth: Truth, y: Doubles, *, overflows: bool) -> Measurement:
    return Measurement(*truth.worst(y, overflows=overflows), len(y))


def stated(verdict: Verdict) -> tuple[Figure, Figure]:
    """The total error and the ulps. Raises NotMetError for no bound, or a broken promise."""
    if verdict.broken:
        raise NotMetError(f"it misses a special value; {verdict.broken[0]}")
    if math.isinf(verdict.error.value):
        raise NotMetError(f"the error has no bound, as {verdict.reason}")
    if verdict.is_enclosed:
        return figures.of_code(verdict)
    error, ulp = (figures.measured(each.value, verdict.reason) for each in verdict[:2])
    return error, ulp
