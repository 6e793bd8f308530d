"""The error at single arguments, from the results that the program can really give there."""

import math

import numpy as np
from flint import arb

from cfgen.balls import float_above, log2_size, power_of_two, precision
from cfgen.formats import Format
from cfgen.problem.evaluate import Floats
from cfgen.problem.problem import Problem
from cfgen.program.ops import Program
from cfgen.proof import floats
from cfgen.proof.computed import Computed
from cfgen.proof.runs import Runs
from cfgen.proof.target import Enclosures

_BITS = 256


def point_bounds(
    program: Program, runs: Runs, problem: Problem, enclosures: Enclosures, *, overflows: bool
) -> Floats:
    """The two rows of `total_bounds`, for runs that each hold one value of x."""
    results, dtype = Computed(program, runs)[len(program.ops) - 1], program.format
    lows, highs = floats.ends(results)
    is_known = ~floats.may_be_nan(results)
    if not overflows:
        is_known &= np.isfinite(lows) & np.isfinite(highs)
    bounds = np.full((2, len(runs)), np.inf)
    with precision(_BITS):
        for k in np.flatnonzero(is_known).tolist():
            x = arb(float(runs.ends[0][k]))
            f = enclosures.value(problem.f, x)
            f = _clipped(f, dtype) if overflows else f
            miss = _miss(float(lows[k]), f, dtype).union(_miss(float(highs[k]), f, dtype))
            if not miss.is_finite():
                continue
            divisor = arb(1)
            if problem.weight is not None:
                weight = f if problem.weight is problem.f else enclosures.value(problem.weight, x)
                least = weight.abs_lower() if weight.is_finite() else arb(0)
                divisor = max(least, power_of_two(dtype.min_exponent))
            size = min(log2_size(f.abs_lower()), dtype.max_exponent + 1)
            ulp = power_of_two(max(size - dtype.digits, dtype.tiniest_exponent))
            bounds[:, k] = float_above(miss / divisor), float_above(miss / ulp)
    return bounds


def _clipped(value: arb, dtype: Format) -> arb:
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
