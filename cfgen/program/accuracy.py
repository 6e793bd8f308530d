"""The error that computed results show against a high-precision reference."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import ball, log2_size, power_of_two, precision
from cfgen.problem.problem import Problem
from cfgen.program.formats import Format
from cfgen.program.interpreter import Array

_REFERENCE_BITS = 128
_SEED = 1976


class Sample(NamedTuple):
    """One input, and how wrong the result for it is."""

    x: float
    obtained: float
    expected: arb
    error: float
    """In the problem's measure."""
    ulp: float


class Measurement(NamedTuple):
    worst: Sample
    worst_ulp: Sample
    samples: int


class Reference:
    """The true values at a list of inputs, to compare any number of result lists with."""

    def __init__(self, problem: Problem, dtype: Format, inputs: Array) -> None:
        self.inputs = inputs
        self.bits = _REFERENCE_BITS
        smallest_normal = power_of_two(dtype.min_exponent)
        self.rows = []
        with precision(self.bits):
            for point in inputs.tolist():
                x = arb(point)
                value = problem.at(problem.f, x)
                value = arb(0) if value.contains(0) and not problem.in_double else value.mid()
                weight = arb(1)
                if problem.weight is not None:
                    weight = value if problem.weight is problem.f else problem.at(problem.weight, x)
                    weight = max(abs(weight).mid(), smallest_normal)
                ulp = power_of_two(max(log2_size(value) - dtype.digits, dtype.tiniest_exponent))
                self.rows.append((point, value, weight, ulp))

    def compare(self, results: Array) -> Measurement:
        """A result that is not finite has an infinite error."""
        samples = []
        with precision(self.bits):
            for (x, value, weight, ulp), y in zip(self.rows, results.tolist(), strict=True):
                miss = abs(value - arb(y))
                errors = (
                    (float(miss / weight), float(miss / ulp))
                    if math.isfinite(y)
                    else (math.inf,) * 2
                )
                samples.append(Sample(x, y, value, *errors))
        return Measurement(
            max(samples, key=lambda s: s.error), max(samples, key=lambda s: s.ulp), len(samples)
        )


def float_range(problem: Problem, dtype: Format) -> tuple[float, float]:
    """The first and last argument that a kernel serves.

    Users pass the number nearest to an endpoint, so that is included even if it lies just
    outside the interval, provided that f is analytic out to there.
    """
    from cfgen.problem.taylor import taylor

    found = []
    for end, inwards in zip(problem.interval.inner, (1, -1), strict=True):
        nearest = float(
            min(max(dtype.round(end), Fraction(-dtype.largest)), Fraction(dtype.largest))
        )
        if (Fraction(nearest) - end) * inwards < 0:
            with precision(_REFERENCE_BITS):
                gap = ball(end).union(arb(nearest))
                trees = [target.tree for target in (problem.f, problem.weight) if target]
                values = [tree and taylor(tree, gap, 2)[0] for tree in trees]
                is_served = all(value is not None and value.is_finite() for value in values)
                if not is_served or any(value is None or value.contains(0) for value in values[1:]):
                    nearest = dtype.next(nearest, inwards)
        found.append(nearest)
    return found[0], found[1]


def sample_inputs(
    low: float, high: float, dtype: Format, count: int, landmarks: Iterable[float], reach: int = 1
) -> Array:
    """The ends, the landmarks with `reach` neighbours a side, and `count` seeded random inputs.

    Three quarters of the random ones are uniform in value, and the rest in their exponent.
    """
    with np.errstate(over="ignore"):
        first, last = dtype.ordinals([low, high]).tolist()
        marks = dtype.ordinals([low, high, 0.0, *landmarks])
        # The low-discrepancy sequence needs no generator, whose stream NumPy may change.
        shares = (np.arange(_SEED, _SEED + count) * 0.6180339887498949) % 1.0
        uniform, spread = np.split(shares, [3 * count // 4])
        by_value = dtype.ordinals(low * (1 - uniform) + high * uniform)
    by_exponent = [
        first + (last - first) * int(share * 2**53) // 2**53 for share in spread.tolist()
    ]
    near = (marks[:, None] + np.arange(-reach, reach + 1)).ravel()
    jitter = (np.arange(len(by_value)) * 2654435761 >> 7) % (1 << max(dtype.digits - 40, 0))
    ordinals = np.concatenate([near, by_value + jitter, np.array(by_exponent, dtype=np.int64)])
    ordinals = np.sort(np.clip(ordinals, first, last))
    return dtype.from_ordinals(ordinals[np.append(True, ordinals[1:] != ordinals[:-1])])
