"""Cells: ranges of consecutive numbers within a patch. Each gets a bound of its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgen.choices import Measure
from cfgen.errors import InternalError
from cfgen.formats import FLOAT64
from cfgen.problem.evaluate import Floats
from cfgen.program.ops import Code, Program
from cfgen.proof import intervals
from cfgen.proof.branch import Branch
from cfgen.proof.claim import Claim
from cfgen.proof.intervals import TINY, UP, Intervals, Sizes
from cfgen.proof.linear import copies_of_argument, lines
from cfgen.proof.patches import Modeller, Patch, Patches
from cfgen.proof.patterns import Array
from cfgen.proof.period import folding
from cfgen.proof.points import point_bounds
from cfgen.proof.rounding import Analysis, Given
from cfgen.proof.runs import Parts
from cfgen.proof.tables import Enclosure, Places
from cfgen.proof.target import Enclosures
from cfgen.proof.total import Truth, in_units, total_bounds

_CHUNK = 4096  # cells at a time: their arrays stay in the cache
_BLURRED = 0.01  # a model of a divisor with more slack than this, relatively, is too coarse


class Bounds(NamedTuple):
    """Two rows each: in the problem's measure, and in ulps."""

    total: Floats
    slack: Floats
    """About how much of the total comes from a coarse model. It only steers the work."""


class Bounder:
    """Bounds the error of one branch on cells.

    Cells are `Parts` of patches, counted in the ordinals of `grid`. Without a counter they hold
    the arguments with those ordinals. With one, t is real, and a cell reaches to the next.
    """

    def __init__(
        self, program: Program, branch: Branch, claim: Claim, enclosures: Enclosures
    ) -> None:
        self.program, self.branch, self.claim, self.enclosures = program, branch, claim, enclosures
        linear = lines(branch, branch.counter)
        copies = copies_of_argument(branch, linear)
        self.analysis = Analysis(branch, branch.result, branch.counter, copies)
        self.folding, moving = None, {}
        if branch.counter is not None:
            moving = {k: linear[k] for k in self.analysis.needed if k in linear}
            self.folding = folding(branch, moving)
        self.drifting = [k for k in moving if branch.nodes[k].code != Code.CONST]
        """With a counter, the nodes that are linear in it and in x."""
        self.grid = FLOAT64 if self.folding else program.format
        self.modeller = Modeller(branch, claim, enclosures, self.folding)
        self.patches: Patches | None = None

    @property
    def spans(self) -> tuple[Array, Array]:
        """The first and the last t of each run."""
        return (self.folding.low, self.folding.high) if self.folding else self.branch.runs.ends

    def ends(self, first: Array, last: Array) -> tuple[Array, Array]:
        """The first and the last t of each cell."""
        last = last + 1 if self.folding else last
        low, high = self.grid.from_ordinals(first), self.grid.from_ordinals(last)
        return low.astype(float), high.astype(float)

    def add(self, patches: Sequence[Patch]) -> Parts:
        """Keep the patches, and return one cell for each."""
        known = len(self.patches.run) if self.patches else 0
        new = Patches.of(patches)
        self.patches = self.patches.extended(new) if self.patches else new
        first = self.grid.ordinals([patch.low for patch in patches])
        last = self.grid.ordinals([patch.high for patch in patches])
        if self.folding:
            last = np.maximum(last - 1, first)
        return Parts(known + np.arange(len(patches)), first, last)

    def require_cover(self, cells: Parts) -> None:
        """The cells must lie within their patches, and leave out nothing of any run."""
        patches = self.patches
        assert patches is not None
        low, high = self.ends(cells.first, cells.last)
        runs = patches.run[cells.row]
        order = np.lexsort((cells.first, runs))
        starts = np.append(True, runs[order][1:] != runs[order][:-1])
        ends = np.append(starts[1:], True)
        is_sound = (
            ((low >= patches.low[cells.row]) & (high <= patches.high[cells.row])).all()
            and starts.sum() == len(self.branch.runs)
            and (low[order][starts] <= self.spans[0]).all()
            and (high[order][ends] >= self.spans[1]).all()
            and (starts[1:] | (cells.first[order][1:] <= cells.last[order][:-1] + 1)).all()
        )
        if not is_sound:
            raise InternalError("the checker's cells leave out an argument")

    def bounds(self, cells: Parts) -> Bounds:
        with np.errstate(all="ignore"):
            chunks = [
                self._bounds(cells.take(np.arange(start, min(start + _CHUNK, len(cells.row)))))
                for start in range(0, len(cells.row), _CHUNK)
            ]
        return Bounds(*(np.concatenate(rows, axis=1) for rows in zip(*chunks, strict=True)))

    def _bounds(self, cells: Parts) -> Bounds:
        patches, rows, problem = self.patches, cells.row, self.claim.problem
        assert patches is not None
        t = Intervals.of(*self.ends(cells.first, cells.last))
        offset = intervals.add(t, intervals.point(-patches.centre[rows]))
        s = intervals.divide(offset, intervals.point(patches.radius[rows]))
        places = Places(s, max(table.middle.shape[1] for table in patches.tables))
        error, f, weight, *nodes = (places.enclose(table, rows) for table in patches.tables)
        weight = f if problem.measure is Measure.RELATIVE else weight
        f_least = f.value.least.larger(Sizes.of(patches.f_least[rows]))
        truth = Truth(
            error.value.magnitude,
            f.value,
            f_least,
            f_least if weight is f else weight.value.least,
            places.quotient(error, f),
            places.quotient(error, weight),
            self._excess(rows, f.value),
        )
        ideal = {k: each.value for k, each in zip(self.modeller.watched, nodes, strict=True)}
        rounding = self.analysis.bound(self._given(patches.run[rows], t, ideal))
        dtype = self.program.format
        total = total_bounds(
            truth, rounding, problem.measure, dtype, overflows=self.claim.overflows
        )
        if self.folding:  # floats keep clear of the multiples of pi/2
            is_empty = t.magnitude.in_units(0) < self.folding.gap[patches.run[rows]]
            total = np.where(is_empty, 0.0, total)
        return Bounds(total, self._slack(truth, error, f, weight))

    def _excess(self, rows: Array, f: Intervals) -> Sizes:
        """How far f may lie outside the caps: by its range on the patch, or by its model."""
        assert self.patches is not None
        caps, runs = self.branch.caps, self.patches.run[rows]
        excess = self.patches.excess[rows]
        if caps is not None and excess.any():
            low, high = f.in_units(0)
            beyond = np.maximum(high - caps.ceiling[runs], caps.floor[runs] - low)
            excess = np.fmin(excess, np.maximum(beyond, 0.0) * UP + TINY)
        return Sizes.of(excess)

    def _given(self, runs: Array, t: Intervals, ideal: dict[int, Intervals]) -> Given:
        folding, counter = self.folding, self.branch.counter
        if folding is None or counter is None:
            return Given(runs, {0: t}, ideal)
        leaves = {0: folding.argument.take(runs), counter: folding.counter.take(runs)}
        drift = {k: folding.drift[k].take(runs) for k in self.drifting}
        return Given(runs, leaves, ideal, drift, folding.periods.take(runs))

    def _slack(self, truth: Truth, error: Enclosure, f: Enclosure, weight: Enclosure) -> Floats:
        """Against the largest divisors on the cell: one that merely holds a zero needs cutting."""
        largest = truth._replace(f_least=f.value.magnitude, weight_least=weight.value.magnitude)
        measure, dtype = self.claim.problem.measure, self.program.format
        coarse_excess = f.slack.where(truth.excess.fraction > 0, truth.excess)
        slack = in_units(error.slack.plus(coarse_excess), largest, measure, dtype)
        for row, divisor in enumerate((weight, f)):
            is_blurred = divisor.slack.over(divisor.value.magnitude).in_units(0) > _BLURRED
            matters = divisor.value.magnitude.is_at_least(dtype.min_exponent)
            slack[row] = np.where(is_blurred & matters, np.inf, slack[row])
        return np.where(np.isnan(slack), np.inf, slack)

    def at_points(self, cells: Parts) -> Floats:
        """The total for cells of one argument each, without a counter."""
        assert self.patches is not None and self.folding is None
        runs, rows = self.branch.runs, self.patches.run[cells.row]
        first = np.maximum(cells.first - (cells.first <= 0), runs.first[rows])  # keys: -0 is -1
        last = np.minimum(cells.last - (cells.last < 0), runs.last[rows])
        return point_bounds(
            self.program,
            runs.parts(rows, first, last),
            self.claim.problem,
            self.enclosures,
            overflows=self.claim.overflows,
        )
