"""The error at single arguments, from the results that the program can really give there."""

import math

import numpy as np
from flint import arb

from cfgen.balls import ONE, ZERO, float_above, log2_size, power_of_two, precision
from cfgen.formats import Format
from cfgen.problem.problem import Problem
from cfgen.program.ops import Program
from cfgen.proof import floats
from cfgen.proof.claim import Claim
from cfgen.proof.computed import Computed
from cfgen.proof.runs import Runs
from cfgen.proof.target import Enclosures
from cfgen.proof.total import Errors

_BITS = 256  # far more than the error of a double needs


def point_bounds(program: Program, runs: Runs, claim: Claim, enclosures: Enclosures) -> Errors:
    """For runs that each hold one value of x. Infinite where there is no bound."""
    results, dtype = Computed(program, runs)[len(program.ops) - 1], program.format
    lows, highs = floats.ends(results)
    is_known = ~floats.may_be_nan(results)
    if not claim.overflows:
        is_known &= np.isfinite(lows) & np.isfinite(highs)
    bounds = Errors(np.full(len(runs), np.inf), np.full(len(runs), np.inf))
    arguments = runs.low.tolist()
    with precision(_BITS):
        for k in np.flatnonzero(is_known).tolist():
            x = arb(arguments[k])
            f = enclosures.value(claim.problem.f, x)
            if claim.overflows:
                f = _clipped(f, dtype)
            miss = _miss(float(lows[k]), f, dtype).union(_miss(float(highs[k]), f, dtype))
            if miss.is_finite():
                divisor = _divisor(claim.problem, enclosures, x, f, dtype)
                bounds.error[k] = float_above(miss / divisor)
                bounds.ulp[k] = float_above(miss / _least_ulp(f, dtype))
    return bounds


def _divisor(problem: Problem, enclosures: Enclosures, x: arb, f: arb, dtype: Format) -> arb:
    """A lower bound on what the problem's measure divides the error at x by."""
    if problem.weight is None:
        return ONE
    weight = f if problem.weight is problem.f else enclosures.value(problem.weight, x)
    least = weight.abs_lower() if weight.is_finite() else ZERO
    return max(least, power_of_two(dtype.min_exponent))


def _least_ulp(f: arb, dtype: Format) -> arb:
    size = min(log2_size(f.abs_lower()), dtype.max_exponent + 1)
    return power_of_two(max(size - dtype.digits, dtype.tiniest_exponent))


def _clipped(value: arb, dtype: Format) -> arb:
    """Any value that overflows counts as the power of two after the largest number."""
    ceiling = power_of_two(dtype.max_exponent + 1)
    if value >= ceiling or value <= -ceiling:
        return ceiling if value > 0 else -ceiling
    return value if abs(value) < ceiling else value.min(ceiling).max(-ceiling)


def _miss(y: float, f: arb, dtype: Format) -> arb:
    """An infinity counts as the power of two after the largest number, if f is near that."""
    if math.isfinite(y):
        return abs(y - f).abs_upper()
    ceiling = power_of_two(dtype.max_exponent + 1)
    if not 2 * abs(f) >= ceiling:
        return arb.pos_inf()
    return abs(math.copysign(1, y) * ceiling - f).abs_upper()
