"""Measured figures for a long range that the checker cannot cover: from samples in every binade.

At each sample, the error in exact arithmetic is added to the most that rounding could add to it.
That is the checker's own bound, to first order. Unlike the error, it is smooth in the size of x and
the phase of its waves, but for a few steps, so its highest peaks can be climbed.
"""

import heapq
import math

import numpy as np

from cfgen.balls import ZERO, power_of_two, precision
from cfgen.choices import Measure
from cfgen.formats import FLOAT64
from cfgen.problem.evaluate import Floats
from cfgen.problem.waves import wave_angles
from cfgen.program.accuracy import REFERENCE_BITS, Reference
from cfgen.program.interpreter import trace
from cfgen.program.ops import Program
from cfgen.program.samples import sample_inputs, spread_shares
from cfgen.proof.claim import Bound, Claim
from cfgen.proof.strategy import Strategy
from cfgen.search.estimate import roundings
from cfgen.search.suspects import Suspects
from cfgen.steps.goal import bare_function
from cfgen.steps.reduction import REDUCED

_ERROR, _ULPS = range(2)  # the places of the two bounds in a pair
_SAMPLES = 2400  # enough to reject most candidates, and to start a climber on each high peak
_ORDINARY = 2.0**24  # half as many again lie within this size, where most happens
_CLIMBERS = (48, 24, 12, 6, 3)  # in each round of a climb, for the better half goes on
_MOVES = 288  # that the climbers of a round share: the last try each stride several times
_BETWEEN_SAMPLES = 1.06  # how much higher a peak may be that no climber has reached
_SPIKE = 1.5  # a bound so much higher next to a zero grows with the closeness, without a known end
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
    """Return the bounds on the error and on the ulps. One that has no reliable top is infinite."""
    suspects, heights = Suspects(program, claim), _Heights(program, claim)
    x = np.union1d(
        sample_inputs(*claim.valid, program.format, _SAMPLES, ()),
        _ordinary_inputs(program, claim, _SAMPLES // 2),
    )
    at_zeros = suspects.at_sign_changes(x)
    heights.at(np.union1d(x, at_zeros))
    # Unless the code is made to be small where f is, some zero that no sample meets is far worse.
    has_ulps = claim.ulp or claim.problem.measure is Measure.RELATIVE or not len(at_zeros)
    columns = (_ERROR, _ULPS) if has_ulps else (_ERROR,)
    if heights.are_within_limits():
        x = np.union1d(x, suspects.in_every_binade())
        heights.at(np.union1d(x, suspects.beside_edges(x)))
        if has_ulps:
            heights.at(suspects.hardest_to_reduce())
    unsettled = []
    if heights.are_within_limits():
        unsettled = [column for column in columns if not _settles(heights, suspects, column)]
    error, ulp = (heights.bound(column) for column in (_ERROR, _ULPS))
    return (
        Bound(peak=error.peak) if _ERROR in unsettled else error,
        Bound(peak=ulp.peak) if _ULPS in unsettled or not has_ulps else ulp,
    )


class _Heights:
    """The first-order bounds on the error and on the ulps, at the arguments tried so far."""

    def __init__(self, program: Program, claim: Claim) -> None:
        self.program, self.claim = program, claim
        self.known: dict[float, tuple[float, float]] = {}

    def at(self, x: Floats) -> Floats:
        """Return both bounds for each argument, along a further axis."""
        points = x.ravel().tolist()
        new = [point for point in dict.fromkeys(points) if point not in self.known]
        if new:
            self.known.update(zip(new, self._computed(np.array(new, dtype=x.dtype)), strict=True))
        return np.array([self.known[point] for point in points]).reshape(*x.shape, 2)

    def highest(self, column: int, count: int) -> Floats:
        """Return the arguments with the highest bounds, the very highest first."""
        found = heapq.nlargest(count, self.known, key=lambda x: self.known[x][column])
        return np.array(found, dtype=self.program.format.name)

    def bound(self, column: int) -> Bound:
        """Return the highest bound, with its margin."""
        x = float(self.highest(column, 1)[0])
        value = self.known[x][column] * _BETWEEN_SAMPLES
        return Bound(value, x, value)

    def are_within_limits(self) -> bool:
        """Return whether the claim may still hold. If not, more samples would be wasted."""
        limits = (self.claim.error or math.inf, self.claim.ulp or math.inf)
        return all(self.bound(column).value <= limit for column, limit in enumerate(limits))

    def _computed(self, x: Floats) -> list[tuple[float, float]]:
        dtype, pairs = self.program.format, []
        reference, found = Reference(self.claim.problem, dtype, x), roundings(self.program, x)
        last_rounding = power_of_two(dtype.tiniest_exponent - 1)
        with precision(REFERENCE_BITS):
            rows = zip(reference.rows, reference.samples(found.result), *found[1:], strict=True)
            for row, seen, most, actual in rows:
                y, size = seen.obtained.real, ZERO
                if math.isfinite(y + most + actual):
                    size = abs(y - row.value - actual).abs_lower() + most
                    if dtype is FLOAT64 and 0 < abs(y) < 2.0**dtype.min_exponent:
                        # No double holds half of this ulp, so `most` lacks the last rounding.
                        size = max(size, (last_rounding + most).mid())
                ulps = float(size / reference.ulp(row.x, row.value))
                pairs.append((max(seen.error, float(size / row.weight)), max(seen.ulp, ulps)))
        return pairs


def _settles(heights: _Heights, suspects: Suspects, column: int) -> bool:
    """Climb the highest peaks of one bound, and return whether they have a top."""
    before = heights.bound(column).value
    if column == _ULPS or heights.claim.problem.measure is not Measure.ABSOLUTE:
        heights.at(suspects.at_least_results)
        if heights.bound(column).value > _SPIKE * before:
            return False
    x = heights.highest(column, _CLIMBERS[0])
    shares = spread_shares(_MOVES * len(_CLIMBERS)).reshape(-1, _MOVES)
    for count, own in zip(_CLIMBERS, shares, strict=True):
        before, x = heights.bound(column).value, np.resize(x, count)
        tried = np.column_stack([x, suspects.around(x, own.reshape(count, -1))])
        values = heights.at(tried)[..., column]
        best = tried[np.arange(count), values.argmax(axis=1)]
        x = best[np.argsort(-values.max(axis=1), kind="stable")]
    return heights.bound(column).value <= _SPIKE * before


def _ordinary_inputs(program: Program, claim: Claim, count: int) -> Floats:
    sizes = _ORDINARY ** spread_shares(count)
    x = np.clip(np.concatenate([sizes[::2], -sizes[1::2]]), *claim.valid)
    return np.asarray(x.astype(program.format.name))
