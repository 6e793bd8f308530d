"""Measured figures for a long range that the checker cannot cover: from samples in every binade.

At each sample, the error in exact arithmetic is added to the most that rounding could add to it.
That is the checker's own bound, to first order, and so it is above any error that sampling shows.
"""

import math

import numpy as np

from cfgen.balls import precision
from cfgen.choices import Measure
from cfgen.problem.evaluate import Floats
from cfgen.problem.waves import wave_angles
from cfgen.program.accuracy import REFERENCE_BITS, Reference
from cfgen.program.interpreter import run, trace
from cfgen.program.ops import Program
from cfgen.program.samples import sample_inputs, spread_shares
from cfgen.proof.claim import Bound, Claim
from cfgen.proof.strategy import Strategy
from cfgen.search.estimate import roundings
from cfgen.steps.goal import bare_function
from cfgen.steps.reduction import REDUCED

_SAMPLES = 2400
_ORDINARY = 2.0**24  # half as many again lie within this size, where most happens
_SIGN_CHANGES = 48  # that are followed down to neighbouring floats
_BETWEEN_SAMPLES = 1.06  # how much higher the bound may be between them
_MOST_COUNTS = 6000  # values of a reduction's count that the checker takes one by one


def has_many_waves(program: Program, claim: Claim) -> bool:
    """Whether f oscillates, and a reduction counts more than the checker can take one by one."""
    tree = claim.problem.f.tree
    if tree is None or not wave_angles(tree) or bare_function(claim.problem) in REDUCED:
        return False
    x = np.append(_ordinary_inputs(program, claim, 64), claim.valid)
    with np.errstate(all="ignore"):
        values = trace(program, x)
        counts = [np.ptp(values[index]) for index in Strategy(program, None).rounders]
    return any(count > _MOST_COUNTS for count in counts)


def sampled_bounds(program: Program, claim: Claim) -> tuple[Bound, Bound]:
    """Of the error and of the ulps."""
    dtype = program.format
    x = np.union1d(
        sample_inputs(*claim.valid, dtype, _SAMPLES, ()),
        _ordinary_inputs(program, claim, _SAMPLES // 2),
    )
    at_zeros = _at_sign_changes(program, x)
    x = np.union1d(x, at_zeros)
    reference, found = Reference(claim.problem, dtype, x), roundings(program, x)
    errors, ulps = [], []
    with precision(REFERENCE_BITS):
        rows = zip(reference.rows, reference.samples(found.result), *found[1:], strict=True)
        for row, seen, most, actual in rows:
            size = 0.0
            if math.isfinite(seen.obtained.real + most + actual):
                size = float(abs(seen.obtained.real - row.value - actual).abs_lower() + most)
            errors.append(max(seen.error, float(size / row.weight)))
            ulps.append(max(seen.ulp, float(size / reference.ulp(row.x, row.value))))
    # Unless the code is made to be small where f is, some zero that no sample meets is far worse.
    has_ulps = claim.ulp or claim.problem.measure is Measure.RELATIVE or not len(at_zeros)
    return _highest(x, errors), _highest(x, ulps) if has_ulps else Bound()


def _highest(x: Floats, values: list[float]) -> Bound:
    k = int(np.argmax(values))
    return Bound(values[k] * _BETWEEN_SAMPLES, float(x[k]), values[k] * _BETWEEN_SAMPLES)


def _ordinary_inputs(program: Program, claim: Claim, count: int) -> Floats:
    sizes = _ORDINARY ** spread_shares(count)
    x = np.clip(np.concatenate([sizes[::2], -sizes[1::2]]), *claim.valid)
    return np.asarray(x.astype(program.format.name))


def _at_sign_changes(program: Program, x: Floats) -> Floats:
    """The floats on both sides of some zeros of the result, by bisection between the samples."""
    dtype, is_negative = program.format, run(program, x) < 0
    places = np.flatnonzero((is_negative[:-1] != is_negative[1:]) & (x[:-1] * np.sign(x[1:]) > 0))
    places = places[:: len(places) // _SIGN_CHANGES + 1]
    first, last = dtype.ordinals(x[places]), dtype.ordinals(x[places + 1])
    while (last - first > 1).any():
        middle = first + (last - first) // 2
        is_before = (run(program, dtype.from_ordinals(middle)) < 0) == is_negative[places]
        first, last = np.where(is_before, middle, first), np.where(is_before, last, middle)
    return np.asarray(dtype.from_ordinals(np.concatenate([first, last])))
