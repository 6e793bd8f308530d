"""The error of a fixed-point program on cells, which are cut until the bound is close."""

import math
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen import progress
from cfgen.balls import float_above, float_below, precision
from cfgen.formats.small import Doubles, Fixed
from cfgen.problem.target import Target
from cfgen.program.interpreter import run
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.claim import Bound, Claim
from cfgen.proof.models import Cell
from cfgen.proof.small import models
from cfgen.proof.small.cutting import MAX_CELLS
from cfgen.proof.small.models import Model
from cfgen.proof.small.normal import Capped
from cfgen.proof.small.period import Axis
from cfgen.proof.small.ranges import Span, exact, steps_of
from cfgen.proof.small.truth import Errors, Truth
from cfgen.proof.small.truth import outward_difference as minus
from cfgen.proof.target import Enclosures

_BITS, _ORDER = 96, 14  # of the Taylor models of f
_CHUNK = 4096  # cells at a time
_NEAR_TOP = 0.97  # of the highest bound: cells above this are cut, while there is work to spare
_SPARE_CELLS = 1500  # for that
_HOPEFUL_CELLS = 6000  # for bringing the bound within the claim, if the checker may give up
# It gives up sooner where so many cells are over, and so many cuts leave this much of the excess.
_MANY, _PATIENCE, _SLOW = 48, 3, 0.6
_SHARP = 0.01  # ulps: a model of f with more slack is compared with its range
_VAST = 1e200  # a larger bound on f is weakened to this, so that it stays finite in ulps
_TINY = 1e-200  # ulps: for terms that underflow as doubles
_ROUNDINGS = 2.0**-47  # relatively: covers a few dozen roundings of doubles
_UP = 1 + _ROUNDINGS


class _Bounds(NamedTuple):
    """For each cell."""

    first: Array
    last: Array
    error: Doubles
    ulp: Doubles

    def where(self, mask: Mask) -> "_Bounds":
        return _Bounds(*(column[mask] for column in self))


class _Arguments(NamedTuple):
    """The real arguments of some cells of integers, each as a cell with a variable of its own.

    That variable is within `shift` of share*s, for the s of the integers.
    """

    cells: list[Cell]
    share: Doubles
    shift: Doubles


def _joined(parts: list[_Bounds]) -> _Bounds:
    return _Bounds(*(np.concatenate(column) for column in zip(*parts, strict=True)))


class CellBounder:
    """For a program that makes no choice on the cells that it is given."""

    def __init__(self, code: Capped, result: Fixed, claim: Claim, axis: Axis | Fixed) -> None:
        """`axis` tells what the program's argument stands for: a phase, or a number of a format."""
        self.code, self.result, self.claim = code, result, claim
        self.is_exact = isinstance(axis, Fixed)
        self.axis = Axis(0.0, axis.unit) if isinstance(axis, Fixed) else axis
        self.enclosures = Enclosures(claim.problem)

    def run(self, first: Array, last: Array, *, gives_up: bool) -> tuple[Bound, Bound]:
        """The bounds on the error and on the ulps."""
        cells, spare = self._bounded(first, last), _SPARE_CELLS
        allowance = _HOPEFUL_CELLS + len(first) if gives_up else MAX_CELLS
        excesses: list[float] = []
        while True:
            is_over = self._is_over(cells.error, cells.ulp)
            is_wide = cells.first < cells.last
            allowance -= 2 * int(is_over.sum())
            excesses.append(self._share(cells) - 1)
            is_stuck = is_over.sum() > _MANY and excesses[-1] > max(excesses[-_PATIENCE:]) * _SLOW
            is_hopeless = gives_up and len(excesses) >= _PATIENCE and is_stuck
            if (is_over & ~is_wide).any() or allowance < 0 or is_hopeless:
                break
            if is_over.sum() > _MANY and self._fails_at_a_sample(cells.where(is_over)):
                break
            if not is_over.any():
                for column in (cells.error, cells.ulp):
                    is_over |= (column > _NEAR_TOP * column.max()) & is_wide
                spare -= 2 * int(is_over.sum())
                if spare < 0 or not is_over.any():
                    break
            cut = cells.where(is_over)
            middle = (cut.first + cut.last) >> 1
            halves = self._bounded(np.r_[cut.first, middle + 1], np.r_[middle, cut.last])
            # What held on the whole cell holds on each half.
            error, ulp = (
                np.fmin(halves.error, np.tile(cut.error, 2)),
                np.fmin(halves.ulp, np.tile(cut.ulp, 2)),
            )
            cells = _joined([cells.where(~is_over), halves._replace(error=error, ulp=ulp)])
        return self._highest(cells, cells.error), self._highest(cells, cells.ulp)

    def _is_over(self, error: Doubles, ulp: Doubles) -> Mask:
        vast = np.finfo(float).max
        return ~(error <= (self.claim.error or vast)) | ~(ulp <= (self.claim.ulp or vast))

    def _fails_at_a_sample(self, cells: _Bounds) -> bool:
        """No cutting then brings the bound within the claim. Midpoints would be too round."""
        if not self.is_exact:
            return False
        worst = np.argsort(cells.ulp)[-_MANY:]
        low, high = (end[worst].astype(np.int64) for end in (cells.first, cells.last + 1))
        samples = np.random.default_rng(0).integers(low, high)
        return bool(self._is_over(*self._at(samples)).any())

    def _share(self, cells: _Bounds) -> float:
        """How much of the claim the bounds take."""
        limits = (cells.error, self.claim.error), (cells.ulp, self.claim.ulp)
        return max((float(column.max()) / limit for column, limit in limits if limit), default=0.0)

    def _highest(self, cells: _Bounds, column: Doubles) -> Bound:
        k = int(np.argmax(column))
        peak = self.axis.origin + int((cells.first[k] + cells.last[k]) >> 1) * self.axis.step
        return Bound(float(column[k]), float(np.clip(peak, *self.claim.valid)), float(column[k]))

    def _bounded(self, first: Array, last: Array) -> _Bounds:
        error, ulp = np.full((2, len(first)), np.inf)
        is_single = (first == last) & self.is_exact
        wide = np.flatnonzero(~is_single)
        if is_single.any():
            error[is_single], ulp[is_single] = self._at(first[is_single])
        for start in range(0, len(wide), _CHUNK):
            progress.report("cells bounded", start)
            rows = wide[start : start + _CHUNK]
            with np.errstate(all="ignore"), precision(_BITS):
                error[rows], ulp[rows] = self._on(first[rows], last[rows])
        return _Bounds(first, last, error, ulp)

    def _at(self, integers: Array) -> Errors:
        y = self.result.decode(run(self.code.program, integers))
        truth = Truth(self.claim.problem, self.result, integers * self.axis.step)
        return truth.bounds(y, y, overflows=self.claim.overflows)

    def _on(self, first: Array, last: Array) -> Errors:
        """In ulps, with v for the value before the caps and y for the result."""
        code, problem = self.code, self.claim.problem
        steps = steps_of(code.program, Span(exact(first), exact(last)))
        cells = self._arguments(first, last)
        f = self._modelled(problem.f, cells)
        v_low, v_high = models.difference(
            models.model_of(code.program, code.inner, steps), f
        ).ends()
        y_low, y_high = (end.astype(float) for end in steps[-1].span)
        least, greatest = self.result.storage.integers
        f_low, f_high = f.ends()
        needs_range = ~(f.slack < _SHARP) | (f_low < code.floor) | (f_high > code.ceiling)
        f_low, f_high = self._within_range(problem.f, cells.cells, (f_low, f_high), needs_range)
        # y - f, where y is v kept between the caps.
        above, below = v_high, v_low
        if math.isfinite(code.floor):
            above = np.maximum(above, minus(code.floor, f_low))
        if math.isfinite(code.ceiling):
            below = np.minimum(below, minus(code.ceiling, f_high))
        above, below = (
            np.minimum(above, minus(y_high, f_low)),
            np.maximum(below, minus(y_low, f_high)),
        )
        if self.claim.overflows:  # f is kept within the format's range
            above = np.maximum(np.minimum(above, y_high - least), y_high - greatest)
            below = np.maximum(np.minimum(below, y_low - least), y_low - greatest)
            if code.floor <= least and code.ceiling >= greatest:
                above = np.minimum(above, np.maximum(v_high, 0))
                below = np.maximum(below, np.minimum(v_low, 0))
            f_low, f_high = np.clip(f_low, least, greatest), np.clip(f_high, least, greatest)
        ulp = np.maximum(above, -below)
        ulp = np.where(np.isnan(ulp), np.inf, ulp)
        if problem.weight is None:
            return Errors(ulp * self.result.unit, ulp)
        if problem.weight is not problem.f:
            f_low, f_high = self._modelled(problem.weight, cells).ends()
        return Errors(ulp / np.fmax(np.maximum(f_low, -f_high), 1) * _UP, ulp)

    def _arguments(self, first: Array, last: Array) -> _Arguments:
        origin, step, blur = self.axis
        ends = origin + np.array([first, last]) * step
        # The axis and these ends are rounded, unless they are numbers of a format.
        margin = 0 if self.is_exact else _ROUNDINGS * (abs(origin) + np.abs(ends).max() + blur)
        low, high = ends.min(axis=0) - (blur + margin), ends.max(axis=0) + (blur + margin)
        cells = [
            Cell.between(arb(a), arb(b)) for a, b in zip(low.tolist(), high.tolist(), strict=True)
        ]
        if self.is_exact:
            return _Arguments(cells, np.ones(len(cells)), np.zeros(len(cells)))
        radii = np.array([float(cell.radius) for cell in cells])
        return _Arguments(
            cells, (last - first) * step / 2 / radii, (blur + margin) / radii + _ROUNDINGS
        )

    def _modelled(self, target: Target, arguments: _Arguments) -> Model:
        """In ulps. The slack is infinite where there is no model."""
        cells, powers = arguments.cells, np.arange(_ORDER + 1)
        terms, slack = np.zeros((len(cells), _ORDER + 1)), np.full(len(cells), np.inf)
        for k, cell in enumerate(cells):
            found = self.enclosures.model(target, cell, _ORDER)
            if found is not None:
                balls = found.coeffs()
                terms[k, : len(balls)] = list(map(float, balls))
                slack[k] = float_above(sum((each.rad() for each in balls), arb(0)))
        model = Model(terms, slack).times(np.full(len(cells), 1 / self.result.unit))
        is_lost = ~np.isfinite(model.size)
        model = Model(
            np.where(is_lost[:, None], 0, model.terms), np.where(is_lost, np.inf, model.slack)
        )
        steepest = np.abs(model.terms) @ powers
        slack = (model.slack + steepest * arguments.shift + model.size * _ROUNDINGS + _TINY) * _UP
        return Model(model.terms * arguments.share[:, None] ** powers, slack)

    def _within_range(
        self, target: Target, cells: list[Cell], ends: tuple[Doubles, Doubles], wanted: Mask
    ) -> tuple[Doubles, Doubles]:
        """Bounds on f in ulps, narrowed to its range on the wanted cells."""
        low, high = ends
        for k in np.flatnonzero(wanted).tolist():
            found = self.enclosures.range(target, cells[k])
            low[k] = np.fmax(low[k], min(float_below(found.low), _VAST) / self.result.unit)
            high[k] = np.fmin(high[k], max(float_above(found.high), -_VAST) / self.result.unit)
        return low, high
