"""Refining the cells that set the bounds, for as long as that is worth the work.

The cells always cover every execution, and each has a true bound. So the largest is true whenever
the refinement stops.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cfgen.problem.evaluate import Floats
from cfgen.proof import coverage
from cfgen.proof.cells import Bounder
from cfgen.proof.claim import Bound, Claim
from cfgen.proof.coverage import Planner
from cfgen.proof.errors import UnenclosedError
from cfgen.proof.intervals import Mask
from cfgen.proof.runs import Parts

_TOLERANCES = 0.003 * 2.0 ** np.arange(11)  # above the estimate: the first that can be afforded
_FINE_TOLERANCES, _FEW_CELLS = (1e-4, 7e-4), 3000  # for a proof that takes next to no work
_SHARE_OF_ROUND = 0.3  # of the cells that are left
_USUAL_CELLS, _CELLS_PER_RUN, _CELLS_PER_PERIODIC_RUN = 40_000, 40, 1000
_MAX_CELLS = 1_000_000
_MAX_ROUNDS = 100
_MAX_POINTS = 20_000  # at which f is evaluated on its own
_BATCH = 512  # below this many cells, a round costs the same whatever their number
_LEAST_PARTS, _MOST_PARTS = 4, 64
_PROBES = 32  # for each of the two bounds, in each round
_SHARP_PROBE = 0.05  # of its bound: a probe with more slack tells nothing
# A cell gets a patch of its own if its slack passes both these shares:
_COARSE = 0.002  # of the estimate,
_COARSE_SHARE = 0.3  # and of the amount by which it is too high
_WILD = 8.0  # cells this far above the estimate come first
_UNDERFLOW = 16 * math.ulp(0.0)  # by which bounds below the least normal double are rounded up
_ERROR, _ULP = 0, 1


class _Cells(NamedTuple):
    parts: Parts
    total: Floats
    slack: Floats
    is_final: Mask
    """Where nothing more can be done."""

    def take(self, rows: Mask) -> "_Cells":
        return _Cells(
            self.parts.take(rows), self.total[:, rows], self.slack[:, rows], self.is_final[rows]
        )

    @staticmethod
    def joined(groups: Sequence["_Cells"]) -> "_Cells":
        return _Cells(
            _joined([group.parts for group in groups]),
            np.concatenate([group.total for group in groups], axis=1),
            np.concatenate([group.slack for group in groups], axis=1),
            np.concatenate([group.is_final for group in groups]),
        )


def _joined(groups: Sequence[Parts]) -> Parts:
    return Parts(*map(np.concatenate, zip(*groups, strict=True)))


def _part_count(cells: int) -> int:
    return int(np.clip(_BATCH // max(cells, 1), _LEAST_PARTS, _MOST_PARTS))


class Refinement:
    def __init__(self, bounders: Sequence[Bounder], claim: Claim) -> None:
        self.bounders, self.claim = bounders, claim
        self.dtype = bounders[0].program.format
        self.limits = np.array([claim.error or math.inf, claim.ulp or math.inf])
        runs = sum(len(bounder.branch.runs) for bounder in bounders)
        self.planner = Planner(self.dtype, runs)
        folded = sum(len(bounder.branch.runs) for bounder in bounders if bounder.folding)
        self.usual_cells = _USUAL_CELLS + _CELLS_PER_RUN * runs + _CELLS_PER_PERIODIC_RUN * folded
        self.cells_done = self.points_done = 0
        self.reached = np.zeros(2)
        """The largest bounds at single points: no cutting gets below these."""
        self.cells = [self._first_cells(bounder) for bounder in bounders]

    def run(self, *, gives_up: bool) -> tuple[Bound, Bound]:
        """First without regard to the limits, so that a file's proof repeats that of its build.

        With `gives_up`, it stops as soon as the limits are out of reach.
        """
        for _ in range(_MAX_ROUNDS):
            if (gives_up and self._is_lost) or not self._round(self._affordable(self.reached)):
                break
        for _ in range(_MAX_ROUNDS):
            if self._is_lost or not self._round(self.limits):
                break
        for bounder, cells in zip(self.bounders, self.cells, strict=True):
            bounder.require_cover(cells.parts)
        error, ulp = self._bound(_ERROR), self._bound(_ULP)
        if math.isinf(error.value) and self.planner.patches_left < _BATCH:
            raise UnenclosedError(f"the proof passed its work limit near {error.peak:.6g}")
        return error, ulp

    @property
    def _is_lost(self) -> bool:
        return bool((self.reached > self.limits).any())

    def _first_cells(self, bounder: Bounder) -> _Cells:
        bounder.modeller.watched = coverage.watched_nodes(bounder)
        patches = self.planner.cover(bounder)
        parts = coverage.cut_by_value(bounder, bounder.add(patches), _part_count(len(patches)))
        sample = parts.take(np.arange(0, len(parts.row), len(parts.row) // _BATCH + 1))
        return self._evaluated(bounder, parts, coverage.probes(sample))

    def _evaluated(self, bounder: Bounder, parts: Parts, probes: Parts) -> _Cells:
        count, both = len(parts.row), _joined([parts, probes])
        total = slack = np.zeros((2, 0))
        if len(both.row):
            total, slack = bounder.bounds(both)
        self.cells_done += count
        is_sharp = slack[:, count:] <= _SHARP_PROBE * total[:, count:] + _UNDERFLOW
        estimates = total[:, count:] - 2 * slack[:, count:]
        found = np.max(estimates, axis=1, where=is_sharp & ~np.isnan(estimates), initial=0.0)
        self.reached = np.maximum(self.reached, found)
        return _Cells(parts, total[:, :count], slack[:, :count], np.zeros(count, dtype=bool))

    def _affordable(self, estimates: Floats) -> Floats:
        """Cells above these are refined. An error that exceeds f has no ulps worth the work."""
        is_open = np.array([True, estimates[_ULP] <= 2.0**self.dtype.digits])
        estimates = np.where(is_open, estimates, np.inf)
        if estimates.all() and self._count_above(estimates * _WILD):
            return estimates * _WILD
        for tolerance in _FINE_TOLERANCES:
            count = self._count_above(estimates * (1 + tolerance))
            if self.cells_done + count * _LEAST_PARTS <= _FEW_CELLS:
                return estimates * (1 + tolerance)
        cells_left = self.usual_cells - self.cells_done
        for tolerance, coarser in pairwise(_TOLERANCES):
            thresholds = estimates * (1 + tolerance)
            # While there are worse cells, some of the work is kept for later rounds.
            share = _SHARE_OF_ROUND if self._count_above(estimates * (1 + coarser)) else 1.0
            if self._count_above(thresholds) * _LEAST_PARTS <= cells_left * share:
                break
        return np.asarray(thresholds)

    def _count_above(self, thresholds: Floats) -> int:
        return sum(int(_above(cells, thresholds).sum()) for cells in self.cells)

    def _round(self, thresholds: Floats) -> bool:
        """Refine each cell above a threshold once. False if there is none, or no work is left."""
        masks = [_above(cells, thresholds) for cells in self.cells]
        count = sum(int(mask.sum()) for mask in masks)
        if not count or self.cells_done + count * _LEAST_PARTS > _MAX_CELLS:
            return False
        for k, mask in enumerate(masks):
            if mask.any():
                cells = self.cells[k]
                refined = self._refined(self.bounders[k], cells.take(mask), thresholds)
                self.cells[k] = _Cells.joined([cells.take(~mask), *refined])
        return True

    def _refined(self, bounder: Bounder, cells: _Cells, thresholds: Floats) -> list[_Cells]:
        """A cell with a coarse model gets its own, a single argument is run, and others are cut."""
        is_coarse = self._is_coarse(bounder, cells, thresholds)
        is_run = (cells.parts.first == cells.parts.last) & ~is_coarse
        singles = self._at_points(bounder, cells.take(is_run))
        cells, is_coarse = cells.take(~is_run), is_coarse[~is_run]
        parts = cells.parts.take(~is_coarse)
        if is_coarse.any():
            patches = self.planner.sharper(bounder, cells.parts.take(is_coarse))
            parts = _joined([parts, bounder.add(patches)])
        parts = coverage.cut_further(bounder, parts, _part_count(len(parts.row)))
        order = np.argsort(-cells.total, axis=1, kind="stable")
        probed = np.zeros(order.shape[1], dtype=bool)
        probed[order[:, :_PROBES]] = probed[order[:, :: order.shape[1] // _PROBES + 1]] = True
        return [singles, self._evaluated(bounder, parts, coverage.probes(cells.parts.take(probed)))]

    def _is_coarse(self, bounder: Bounder, cells: _Cells, thresholds: Floats) -> Mask:
        """Where a patch of its own would help a cell, and can be afforded."""
        assert bounder.patches is not None
        excess = cells.total - thresholds[:, None]
        negligible = np.minimum(_COARSE * self.reached, (thresholds - self.reached) / 2)
        tolerable = np.maximum(negligible[:, None], _COARSE_SHARE * excess)
        is_coarse = np.asarray(((excess > 0) & (cells.slack >= tolerable)).any(axis=0))
        low, high = bounder.ends(cells.parts.first, cells.parts.last)
        rows = cells.parts.row
        is_coarse &= (low > bounder.patches.low[rows]) | (high < bounder.patches.high[rows])
        return np.asarray(is_coarse & (is_coarse.sum() <= self.planner.patches_left))

    def _at_points(self, bounder: Bounder, cells: _Cells) -> _Cells:
        total = cells.total
        self.points_done += len(cells.is_final)
        if len(cells.is_final) and bounder.folding is None and self.points_done <= _MAX_POINTS:
            total = np.minimum(total, bounder.at_points(cells.parts))
        self.reached = np.maximum(self.reached, total.max(axis=1, initial=0.0))
        return cells._replace(total=total, is_final=np.ones_like(cells.is_final))

    def _bound(self, row: int) -> Bound:
        value, peak = 0.0, math.nan
        for bounder, cells in zip(self.bounders, self.cells, strict=True):
            if cells.total[row].max(initial=-1.0) >= value:
                k = int(cells.total[row].argmax())
                value = float(cells.total[row, k])
                peak = coverage.argument_in(bounder, cells.parts.take(np.array([k])))
        return Bound(value, peak, min(float(self.reached[row]), value))


def _above(cells: _Cells, thresholds: Floats) -> Mask:
    return np.asarray(
        (cells.total > thresholds[:, None] + _UNDERFLOW).any(axis=0) & ~cells.is_final
    )
