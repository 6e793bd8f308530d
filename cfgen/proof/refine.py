"""Refining the cells that set the bounds, for as long as that is worth the work.

The cells always cover every execution, and each has a true bound. So the largest is true whenever
the refinement stops.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cfgen.choices import Measure
from cfgen.proof import coverage
from cfgen.proof.arrays import Array, Floats, Mask
from cfgen.proof.cells import Bounder
from cfgen.proof.claim import Bound, Claim
from cfgen.proof.errors import UnenclosedError
from cfgen.proof.planner import Planner, watched_nodes
from cfgen.proof.runs import Parts
from cfgen.proof.total import Errors

_TOLERANCES = [0.003 * 2**k for k in range(11)]  # above the estimate: the first that is affordable
_SHARE_OF_ROUND = 0.3  # of the cells that are left: what one round may spend
# The cells that a proof may spend on tightness, and the most that it may spend to meet a limit:
_USUAL_CELLS, _CELLS_PER_RUN, _CELLS_PER_PERIODIC_RUN = 40_000, 40, 1000
_USUAL_PATCHES = 400  # sharper ones, that it may spend on a tolerance
_SLACK_OF_PATCHES = 0.02  # of less than this
_MAX_CELLS = 1_000_000
_PATCHES_FOR_ULPS, _MANY_ULPS = 200, 100.0  # spent on so many ulps, if f is not the weight
_MAX_ROUNDS = 100
_MAX_POINTS = 20_000  # at which f is evaluated on its own
_BATCH = 512  # below this many cells, a round costs the same whatever their number
_LEAST_PARTS, _MOST_PARTS = 4, 128
_PROBES = 32  # for each of the two bounds, in each round
_SHARP_PROBE = 0.05  # of its bound: a probe with more slack tells nothing
# A cell gets a patch of its own if its slack passes both these shares:
_COARSE = 0.002  # of the estimate,
_COARSE_SHARE = 0.3  # and of the amount by which it is too high
_FAR_ABOVE = 8.0  # cells this many times the estimate come first, since they may raise it
_SPIKE, _FEW_SPIKES = 1.03, 10  # so far above the level, a few cells are no smooth peaks
_SCOUTS = 2  # for each of the two bounds, where more cells than that may hold spikes
_UNDERFLOW = 16 * math.ulp(0.0)  # by which bounds below the least normal double are rounded up


class _Level(NamedTuple):
    """One error in the problem's measure, and one in ulps."""

    error: float
    ulp: float

    def times(self, factor: float) -> "_Level":
        return _Level(self.error * factor, self.ulp * factor)

    def is_exceeded(self, errors: Errors) -> Mask:
        return (errors.error > self.error + _UNDERFLOW) | (errors.ulp > self.ulp + _UNDERFLOW)


class _Cells(NamedTuple):
    parts: Parts
    total: Errors
    slack: Errors
    at_point: Errors
    """For a cell of a bundle, its bound at one point, which no cutting gets below. Else 0."""
    is_final: Mask
    """Where nothing more can be done."""

    def take(self, rows: Array | slice) -> "_Cells":
        return _Cells(
            self.parts.take(rows),
            self.total.take(rows),
            self.slack.take(rows),
            self.at_point.take(rows),
            self.is_final[rows],
        )

    def above(self, level: _Level) -> Mask:
        """Which cells can be refined, and have a bound above the level."""
        return level.is_exceeded(self.total) & ~self.is_final

    @staticmethod
    def joined(groups: Sequence["_Cells"]) -> "_Cells":
        return _Cells(
            Parts.joined([group.parts for group in groups]),
            Errors.joined([group.total for group in groups]),
            Errors.joined([group.slack for group in groups]),
            Errors.joined([group.at_point for group in groups]),
            np.concatenate([group.is_final for group in groups]),
        )


def _part_count(cells: int, least: int = _LEAST_PARTS) -> int:
    """Into how many parts to cut each of so many cells."""
    return min(max(_BATCH // max(cells, 1), least), _MOST_PARTS)


class Refinement:
    def __init__(self, bounders: Sequence[Bounder], claim: Claim) -> None:
        self.bounders = bounders
        self.dtype = bounders[0].program.format
        self.is_relative = claim.problem.measure is Measure.RELATIVE
        self.limits = _Level(claim.error or math.inf, claim.ulp or math.inf)
        runs = sum(len(bounder.branch.runs) for bounder in bounders)
        self.planner = Planner(self.dtype, runs)
        folded = sum(len(bounder.branch.runs) for bounder in bounders if bounder.folding)
        self.usual_cells = _USUAL_CELLS + _CELLS_PER_RUN * runs + _CELLS_PER_PERIODIC_RUN * folded
        self.cells_done = self.points_done = 0
        self.reached = _Level(0.0, 0.0)
        """The largest bounds at single points: no cutting gets below these."""
        self.lost_at = math.nan
        """An argument at which such a bound is above the limits."""
        self.cells = [self._first_cells(bounder) for bounder in bounders]

    def run(self, *, gives_up: bool) -> tuple[Bound, Bound]:
        """The bounds on the error and on the ulps.

        The cells are first refined without regard to the limits, so that a file's proof repeats
        that of its build. With `gives_up`, that stops as soon as the limits are out of reach.
        """
        for _ in range(_MAX_ROUNDS):
            if (gives_up and self._is_lost) or not self._round(self._affordable()):
                break
        for _ in range(_MAX_ROUNDS):
            if self._is_lost or not self._round(self.limits):
                break
        for bounder, cells in zip(self.bounders, self.cells, strict=True):
            bounder.require_cover(cells.parts)
        error = self._bound([cells.total.error for cells in self.cells], self.reached.error)
        ulp = self._bound([cells.total.ulp for cells in self.cells], self.reached.ulp)
        if math.isinf(error.value) and self.planner.patches_left < _BATCH:
            raise UnenclosedError(f"the proof passed its work limit near {error.peak:.6g}")
        if gives_up and self._is_lost:  # the highest bound may be that of a coarse cell
            return error._replace(peak=self.lost_at), ulp._replace(peak=self.lost_at)
        return error, ulp

    @property
    def _is_lost(self) -> bool:
        """Whether some single point already has a bound above the limits."""
        return self.reached.error > self.limits.error or self.reached.ulp > self.limits.ulp

    def _reach(self, bounder: Bounder, points: Parts, least: Errors) -> None:
        """Take note of the bounds that these single points would keep with perfect models."""
        if not points.size:
            return
        highest = _Level(float(least.error.max()), float(least.ulp.max()))
        for errors, level, limit in zip(least, self.reached, self.limits, strict=True):
            k = int(errors.argmax())
            if errors[k] > max(level, limit):
                self.lost_at = coverage.argument_in(bounder, points.take(slice(k, k + 1)))
        self.reached = _Level(*map(max, self.reached, highest))

    def _first_cells(self, bounder: Bounder) -> _Cells:
        bounder.modeller.watched = watched_nodes(bounder)
        whole = bounder.add(self.planner.cover(bounder))
        parts = coverage.cut_by_value(bounder, whole, _part_count(whole.size, least=1))
        sample = parts.take(slice(None, None, parts.size // _BATCH + 1))
        return self._evaluated(bounder, parts, coverage.probes(bounder, sample))

    def _evaluated(self, bounder: Bounder, parts: Parts, probes: Parts) -> _Cells:
        """The bounds of the parts. Those of the probes, which are single points, raise
        `reached`.
        """
        is_of_bundle = bounder.is_of_bundle(parts)
        points = coverage.points_in(parts.take(is_of_bundle))
        total, slack = bounder.bounds(Parts.joined([parts, points, probes]))
        of_parts = slice(parts.size)
        of_points = slice(parts.size, parts.size + points.size)
        of_probes = slice(parts.size + points.size, None)
        self.cells_done += parts.size
        least = Errors(*map(_estimates, total.take(of_probes), slack.take(of_probes)))
        self._reach(bounder, probes, least)
        at_point = Errors(np.zeros(parts.size), np.zeros(parts.size))
        at_point.error[is_of_bundle] = total.error[of_points]
        at_point.ulp[is_of_bundle] = total.ulp[of_points]
        is_final = np.zeros(parts.size, dtype=bool)
        return _Cells(parts, total.take(of_parts), slack.take(of_parts), at_point, is_final)

    def _affordable(self) -> _Level:
        """The level above which cells are to be refined next."""
        estimates = self.reached
        exceeds_f = estimates.ulp > 2.0**self.dtype.digits
        is_costly = self.planner.sharpened > _PATCHES_FOR_ULPS and estimates.ulp > _MANY_ULPS
        if exceeds_f or (is_costly and not self.is_relative):  # then ulps are not worth work
            estimates = estimates._replace(ulp=math.inf)
        if min(estimates) > 0 and self._count_above(estimates.times(_FAR_ABOVE)):
            return estimates.times(_FAR_ABOVE)
        cells_left = self.usual_cells - self.cells_done
        patches_left = max(_USUAL_PATCHES - self.planner.sharpened, _FEW_SPIKES)
        for tolerance, coarser in pairwise(_TOLERANCES):
            level = estimates.times(1 + tolerance)
            # While there are worse cells, some of the work is kept for later rounds.
            share = _SHARE_OF_ROUND if self._count_above(estimates.times(1 + coarser)) else 1.0
            has_cells = self._count_above(level) * _LEAST_PARTS <= cells_left * share
            is_close = tolerance < _SLACK_OF_PATCHES
            if has_cells and not (is_close and self._count_coarse(level) > patches_left):
                break
        return level

    def _count_above(self, level: _Level) -> int:
        return sum(int(np.count_nonzero(cells.above(level))) for cells in self.cells)

    def _count_coarse(self, level: _Level) -> int:
        """About how many cells above the level would need a patch of their own."""
        count = 0
        for cells in self.cells:
            count += int(np.count_nonzero(self._owes_to_slack(cells, level) & ~cells.is_final))
        return count

    def _owes_to_slack(self, cells: _Cells, level: _Level) -> Mask:
        total, slack = cells.total, cells.slack
        for_error = _owes_to_slack(total.error, slack.error, level.error, self.reached.error)
        return for_error | _owes_to_slack(total.ulp, slack.ulp, level.ulp, self.reached.ulp)

    def _round(self, level: _Level) -> bool:
        """Refine each cell above the level once. False if there is none, or no work is left."""
        count = self._count_above(level)
        if not count or self.cells_done + count * _LEAST_PARTS > _MAX_CELLS:
            return False
        for k, cells in enumerate(self.cells):
            is_above = cells.above(level)
            if is_above.any():
                refined = self._refined(self.bounders[k], cells.take(is_above), level)
                self.cells[k] = _Cells.joined([cells.take(~is_above), refined])
        return True

    def _refined(self, bounder: Bounder, cells: _Cells, level: _Level) -> _Cells:
        """The same arguments in cells with lower bounds.

        Single arguments are run. That is slow to start, so they wait until they are the majority.
        """
        is_coarse = self._is_coarse(bounder, cells, level)
        # Cutting cannot help a bundle whose bound is too high even at one point.
        is_lumped = level.is_exceeded(cells.at_point) & ~is_coarse
        is_single = (cells.parts.first == cells.parts.last) & ~(is_coarse | is_lumped)
        if 2 * is_single.sum() > len(is_single):
            singles = self._at_points(bounder, cells.take(is_single))
            return _Cells.joined([cells.take(~is_single), singles])
        parts = self._cut(bounder, cells, ~(is_single | is_coarse | is_lumped), is_coarse, level)
        if is_lumped.any():
            parts = Parts.joined([parts, bounder.taken_apart(cells.parts.take(is_lumped))])
        probes = coverage.probes(bounder, _highest_and_sample(cells.take(~is_single)))
        return _Cells.joined([cells.take(is_single), self._evaluated(bounder, parts, probes)])

    def _cut(
        self, bounder: Bounder, cells: _Cells, is_plain: Mask, is_coarse: Mask, level: _Level
    ) -> Parts:
        """The parts of the cells in either mask. A coarse one first gets a patch of its own."""
        rows = cells.parts.row.copy()
        if is_coarse.any():
            patches, places = self.planner.sharper(bounder, cells.parts.take(is_coarse))
            rows[is_coarse] = bounder.add(patches).row[places]
        cells = cells._replace(parts=cells.parts._replace(row=rows)).take(is_plain | is_coarse)
        is_scout = _scouts(cells, level)
        parts = coverage.cut_further(
            bounder, cells.parts.take(~is_scout), _part_count(len(is_scout))
        )
        if not is_scout.any():
            return parts
        scouted = coverage.cut_at_spikes(bounder, cells.parts.take(is_scout), _MOST_PARTS)
        return Parts.joined([parts, scouted])

    def _is_coarse(self, bounder: Bounder, cells: _Cells, level: _Level) -> Mask:
        """Where a patch of its own would help a cell, and can be afforded."""
        is_coarse = self._owes_to_slack(cells, level)
        low, high = bounder.ends(cells.parts)
        rows = cells.parts.row
        is_coarse &= (low > bounder.patches.low[rows]) | (high < bounder.patches.high[rows])
        if is_coarse.sum() > self.planner.patches_left:
            return np.zeros_like(is_coarse)
        return is_coarse

    def _at_points(self, bounder: Bounder, cells: _Cells) -> _Cells:
        """Cells of one argument each, with the errors that the program really has there."""
        total = cells.total
        self.points_done += cells.parts.size
        if bounder.folding is None and self.points_done <= _MAX_POINTS:
            seen = bounder.at_points(cells.parts)
            total = Errors(np.minimum(total.error, seen.error), np.minimum(total.ulp, seen.ulp))
        self._reach(bounder, cells.parts, total)
        return cells._replace(total=total, is_final=np.ones_like(cells.is_final))

    def _bound(self, totals: Sequence[Floats], reached: float) -> Bound:
        """The largest of the totals, which are those of each branch's cells."""
        value, peak = 0.0, math.nan
        for bounder, cells, total in zip(self.bounders, self.cells, totals, strict=True):
            k = int(total.argmax())
            if total[k] >= value:
                value = float(total[k])
                peak = coverage.argument_in(bounder, cells.parts.take(slice(k, k + 1)))
        return Bound(value, peak, min(reached, value))


def _estimates(total: Floats, slack: Floats) -> Floats:
    """About the bounds that single points would keep with perfect models; 0 if unknown."""
    is_sharp = slack <= _SHARP_PROBE * total + _UNDERFLOW
    least = total - 2 * slack
    return np.where(is_sharp & ~np.isnan(least), least, 0.0)


def _owes_to_slack(total: Floats, slack: Floats, level: float, reached: float) -> Mask:
    """Where a bound is above the level, and a coarse model is a good part of the reason."""
    excess = total - level
    negligible = min(_COARSE * reached, (level - reached) / 2)
    return (excess > 0) & (slack >= np.maximum(negligible, _COARSE_SHARE * excess))


def _scouts(cells: _Cells, level: _Level) -> Mask:
    """The few highest cells, if they are far enough above the level to hold a spike.

    They are cut much finer than the rest. If a spike is real, the estimate then rises to it at
    once, and the many cells that are lower need no more work.
    """
    is_high = cells.above(level.times(_SPIKE))
    if is_high.sum() <= _FEW_SPIKES:
        return is_high
    is_scout = np.zeros_like(is_high)
    for total in cells.total:
        is_scout[np.argsort(-total, kind="stable")[:_SCOUTS]] = True
    return is_scout & is_high


def _highest_and_sample(cells: _Cells) -> Parts:
    """The cells with the highest bounds, and an even sample of the others."""
    is_probed = np.zeros(cells.parts.size, dtype=bool)
    for total in cells.total:
        highest_first = np.argsort(-total, kind="stable")
        is_probed[highest_first[:_PROBES]] = True
        is_probed[highest_first[:: len(total) // _PROBES + 1]] = True
    return cells.parts.take(is_probed)
