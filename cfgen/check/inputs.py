"""The arguments on which code is most likely to break its claim."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb

from cfgen.balls import precision
from cfgen.formats import Format
from cfgen.formats.binary import floor_log2
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import REFERENCE_BITS, Sample
from cfgen.program.interpreter import Array
from cfgen.program.samples import sample_inputs, spread_shares

_RANDOM = 12_000
_GRID_BITS = 11  # pieces join at short binary fractions of the interval's width ...
_BINADE_POINTS = 2_000  # ... or of a binade; this many are shared among the binades
_PEAKS = 48  # of the error, and zeros of f, that are looked at closely
_AROUND = 24  # arguments at each of them


def first_inputs(problem: Problem, dtype: Format, valid: tuple[float, float]) -> Array:
    """The ends, every binade, the places where pieces may join, and seeded random numbers."""
    low, high = valid
    step = 2.0 ** max(
        floor_log2(Fraction(high) - Fraction(low)) - _GRID_BITS, dtype.tiniest_exponent
    )
    grid = (
        (np.ceil(low / step) + np.arange(2 << _GRID_BITS)) * step if step < 1e300 else np.array([])
    )
    powers = np.ldexp(1.0, np.arange(dtype.tiniest_exponent, dtype.max_exponent + 1))
    powers = np.concatenate([-powers, powers])
    powers = powers[
        (np.minimum(powers, 1.99 * powers) <= high) & (np.maximum(powers, 1.99 * powers) >= low)
    ]
    parts = 1 << min(max(_BINADE_POINTS // max(len(powers), 1), 1).bit_length() - 1, 6)
    binades = np.outer(powers, 1 + np.arange(parts) / parts).ravel()
    special = [float(point) for points in problem.known_singularities for point in points]
    marks = np.concatenate([grid, binades, special])
    return sample_inputs(
        low, high, dtype, _RANDOM, marks[(marks >= low) & (marks <= high)].tolist()
    )


def closer_inputs(problem: Problem, dtype: Format, samples: Sequence[Sample]) -> Array:
    """Arguments around the highest peaks of both errors, and around the zeros of f."""
    ordinals = dtype.ordinals([sample.x.real for sample in samples]).tolist()
    last = len(samples) - 1
    found: list[int] = []
    for heights in ([sample.error for sample in samples], [sample.ulp for sample in samples]):
        peaks = [k for k in range(last + 1) if heights[k] >= max(heights[max(k - 3, 0) : k + 4])]
        for k in sorted(peaks, key=heights.__getitem__, reverse=True)[:_PEAKS]:
            left, right = ordinals[max(k - 2, 0)], ordinals[min(k + 2, last)]
            found += [
                left + int((right - left) * share) for share in spread_shares(_AROUND).tolist()
            ]
    crossings = [k for k in range(last) if (samples[k].expected * samples[k + 1].expected).real < 0]
    for k in crossings[:: len(crossings) // _PEAKS + 1]:
        zero = _zero_between(problem, dtype, ordinals[k], ordinals[k + 1], samples[k].expected.real)
        found += range(zero - _AROUND // 2, zero + _AROUND // 2)
    return dtype.from_ordinals(np.clip(sorted(set(found)), ordinals[0], ordinals[last]))


def _zero_between(problem: Problem, dtype: Format, left: int, right: int, at_left: arb) -> int:
    with precision(REFERENCE_BITS):
        while right - left > 1:
            middle = (left + right) // 2
            value = problem.at(problem.f, arb(float(dtype.from_ordinals(middle))))
            left, right = (middle, right) if value * at_left > 0 else (left, middle)
    return right
