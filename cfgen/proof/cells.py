"""Cells: ranges of consecutive numbers within a patch. Each gets a bound of its own."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from cfgen.choices import Measure
from cfgen.errors import InternalError
from cfgen.formats import FLOAT64
from cfgen.program.ops import Code, Program
from cfgen.proof import intervals
from cfgen.proof.arrays import Array, Floats, Mask, anywhere
from cfgen.proof.branch import Branch
from cfgen.proof.claim import Claim
from cfgen.proof.intervals import TINY, UP, Intervals, Sizes
from cfgen.proof.linear import copies_of_argument, lines
from cfgen.proof.patches import Modeller, Patches
from cfgen.proof.period import folding
from cfgen.proof.points import point_bounds
from cfgen.proof.rounding import Analysis, Given
from cfgen.proof.rows import Enclosure, Places
from cfgen.proof.runs import Parts
from cfgen.proof.target import Enclosures
from cfgen.proof.total import Errors, Truth, Units, total_bounds
from cfgen.proof.twins import bundled

_CHUNK = 4096  # cells at a time: their arrays stay in the cache
_CHUNK_BYTES = 24 << 20  # about what the arrays of one chunk take
_COARSE_DIVISOR = 0.01  # a model of a divisor with more slack than this, relatively, is of no use


@cache
def _keep_freed_memory() -> None:
    """Once glibc has seen a block of some size freed, it keeps twice that for later use.

    Otherwise it returns each chunk's arrays to the system, and faulting them in again takes a fifth
    of the time. This block is never touched, and so costs nothing.
    """
    np.empty(_CHUNK_BYTES, dtype=np.uint8)


class Bounds(NamedTuple):
    total: Errors
    slack: Errors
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
        self.lines = lines(branch, branch.counter)
        copies = copies_of_argument(branch, self.lines)
        self.analysis = Analysis(branch, branch.result, branch.counter, copies)
        self.folding, linear = None, {}
        if branch.counter is not None:
            linear = {k: self.lines[k] for k in self.analysis.needed if k in self.lines}
            self.folding = bundled(branch, folding(branch, linear))
        self.drifting = [k for k in linear if branch.nodes[k].code != Code.CONST]
        """With a counter, the nodes that are linear in it and in x."""
        self.grid = FLOAT64 if self.folding else program.format
        self.modeller = Modeller(branch, claim, enclosures, self.folding)
        self._patches: Patches | None = None

    @property
    def patches(self) -> Patches:
        """All that were added."""
        assert self._patches is not None
        return self._patches

    @property
    def spans(self) -> tuple[Floats, Floats]:
        """The first and the last t of each run, and then of each bundle."""
        source = self.folding or self.branch.runs
        return source.low, source.high

    @property
    def first_runs(self) -> Array:
        """What the first patches must cover: the bundles, and the runs that are in none."""
        low, _ = self.spans
        is_chosen = np.ones(len(low), dtype=bool)
        for members in self.folding.bundles if self.folding else ():
            is_chosen[members] = False
        return np.flatnonzero(is_chosen)

    def is_of_bundle(self, cells: Parts) -> Mask:
        """A bundle counts as a run, with a number after those of the branch's runs."""
        return np.asarray(self.patches.run[cells.row] >= len(self.branch.runs))

    def _for_each_member(self, cells: Parts) -> tuple[Parts, Array]:
        """The cells, with those of a bundle repeated for each member; and the run of each."""
        runs = self.patches.run[cells.row]
        chosen = [np.flatnonzero(~self.is_of_bundle(cells))]
        owners = [runs[chosen[0]]]
        bundles = self.folding.bundles if self.folding else ()
        for bundle, members in enumerate(bundles, start=len(self.branch.runs)):
            its_cells = np.flatnonzero(runs == bundle)
            chosen.append(its_cells.repeat(len(members)))
            owners.append(np.tile(members, len(its_cells)))
        return cells.take(np.concatenate(chosen)), np.concatenate(owners)

    def taken_apart(self, cells: Parts) -> Parts:
        """For cells of bundles, the same cells on each member."""
        cells, runs = self._for_each_member(cells)
        pairs, places = np.unique([cells.row, runs], axis=1, return_inverse=True)
        rows, owners = pairs
        added = self.add(self.patches.take(rows)._replace(run=owners))
        return cells._replace(row=added.row[places.ravel()])

    def ends(self, cells: Parts) -> tuple[Floats, Floats]:
        """The first and the last t of each cell."""
        last = cells.last + 1 if self.folding else cells.last
        low, high = self.grid.from_ordinals(cells.first), self.grid.from_ordinals(last)
        return low.astype(float), high.astype(float)

    def add(self, new: Patches) -> Parts:
        """Keep the patches, and return one cell for each."""
        self._patches = Patches.joined([self._patches, new]) if self._patches else new
        first, last = self.grid.ordinals(new.low), self.grid.ordinals(new.high)
        if self.folding:
            last = np.maximum(last - 1, first)
        count = len(self.patches.run)
        return Parts(np.arange(count - len(new.run), count), first, last)

    def require_cover(self, cells: Parts) -> None:
        """The cells must lie within their patches, and leave out nothing of any run."""
        patches, count = self.patches, len(self.branch.runs)
        cells, runs = self._for_each_member(cells)
        order = np.lexsort((cells.first, runs))
        cells, changes_run = cells.take(order), np.diff(runs[order]) != 0
        starts_run, ends_run = np.append([True], changes_run), np.append(changes_run, [True])
        low, high = self.ends(cells)
        run_low, run_high = self.spans
        is_sound = (
            ((low >= patches.low[cells.row]) & (high <= patches.high[cells.row])).all()
            and starts_run.sum() == count
            and (low[starts_run] <= run_low[:count]).all()
            and (high[ends_run] >= run_high[:count]).all()
            and (changes_run | (cells.first[1:] <= cells.last[:-1] + 1)).all()
        )
        if not is_sound:
            raise InternalError("the checker's cells leave out an argument")

    def bounds(self, cells: Parts) -> Bounds:
        """For one cell or more."""
        _keep_freed_memory()
        size = math.ceil(cells.size / math.ceil(cells.size / _CHUNK))
        with np.errstate(all="ignore"):
            chunks = [
                self._bounds(cells.take(slice(start, start + size)))
                for start in range(0, cells.size, size)
            ]
        total = Errors.joined([chunk.total for chunk in chunks])
        return Bounds(total, Errors.joined([chunk.slack for chunk in chunks]))

    def _bounds(self, cells: Parts) -> Bounds:
        patches, rows, measure = self.patches, cells.row, self.claim.problem.measure
        t = Intervals.of(*self.ends(cells))
        places = self._places(t, rows)
        error = places.enclose(patches.error.take(rows))
        f = weight = places.enclose(patches.f.take(rows))
        f_least = weight_least = f.value.least.larger(Sizes.of(patches.f_least[rows]))
        over_f = over_weight = places.quotient(error, f)
        if measure is Measure.WEIGHTED:
            weight = places.enclose(patches.weight.take(rows))
            weight_least, over_weight = weight.value.least, places.quotient(error, weight)
        excess = self._excess(rows, f.value)
        size = error.value.magnitude
        truth = Truth(size, f.value, f_least, weight_least, over_f, over_weight, excess)

        ideal = {
            index: places.enclose(models.take(rows)).value
            for index, models in zip(self.modeller.watched, patches.nodes, strict=True)
        }
        runs = patches.run[rows]
        rounding = self.analysis.bound(self._given(runs, t, ideal))
        dtype = self.program.format
        total = total_bounds(truth, rounding, measure, dtype, overflows=self.claim.overflows)
        if self.folding:  # floats keep clear of the multiples of pi/2
            total = total.replaced(t.magnitude.in_units(0) < self.folding.gap[runs], 0.0)
        return Bounds(total, self._slack(error, f, weight, excess))

    def _places(self, t: Intervals, rows: Array) -> Places:
        patches = self.patches
        offset = intervals.add(t, intervals.negate(patches.centre.take(rows)))
        s = intervals.divide(offset, patches.radius.take(rows))
        models = patches.error, patches.f, patches.weight, *patches.nodes
        return Places(s, max(len(each.middle) for each in models))

    def _excess(self, rows: Array, f: Intervals) -> Sizes | None:
        """How far f may lie outside the caps: by its range on the patch, or by its model."""
        caps, excess = self.branch.caps, self.patches.excess[rows]
        if caps is None or not anywhere(excess):
            return None
        runs = self.patches.run[rows]
        if self.folding:
            runs = self.folding.twin[runs]
        low, high = f.in_units(0)
        beyond = np.maximum(high - caps.ceiling[runs], caps.floor[runs] - low)
        return Sizes.of(np.fmin(excess, np.maximum(beyond + 2 * TINY, 0.0) * UP))

    def _given(self, runs: Array, t: Intervals, ideal: dict[int, Intervals]) -> Given:
        folding, counter = self.folding, self.branch.counter
        if folding is None or counter is None:
            return Given(runs, {0: t}, ideal)
        leaves = {0: folding.argument.take(runs), counter: folding.counter.take(runs)}
        drift = {k: folding.drift[k].take(runs) for k in self.drifting}
        return Given(folding.twin[runs], leaves, ideal, drift, folding.periods.take(runs))

    def _slack(
        self, error: Enclosure, f: Enclosure, weight: Enclosure, excess: Sizes | None
    ) -> Errors:
        """Against the largest divisors on the cell: one that merely holds a zero needs cutting."""
        measure, dtype = self.claim.problem.measure, self.program.format
        size = error.slack
        if excess is not None:
            size = size.plus(f.slack.where(excess.fraction > 0, excess))
        slack = Units(f.value.magnitude, weight.value.magnitude, measure, dtype).express(size)
        ulp_is_useless = self._is_coarse_divisor(f) | np.isnan(slack.ulp)
        error_is_useless = np.isnan(slack.error)
        if measure is not Measure.ABSOLUTE:
            error_is_useless |= self._is_coarse_divisor(weight)
        return Errors(
            np.where(error_is_useless, np.inf, slack.error),
            np.where(ulp_is_useless, np.inf, slack.ulp),
        )

    def _is_coarse_divisor(self, divisor: Enclosure) -> Mask:
        size = divisor.value.magnitude
        slack = np.ldexp(divisor.slack.fraction, divisor.slack.exponent - size.exponent)
        matters = size.is_at_least(self.program.format.min_exponent)
        return np.asarray(matters & (slack > _COARSE_DIVISOR * size.fraction))

    def at_points(self, cells: Parts) -> Errors:
        """The total for cells of one argument each, without a counter."""
        assert self.folding is None
        runs, rows = self.branch.runs, self.patches.run[cells.row]
        # From ordinals to keys, in which -0 comes between the negative numbers and +0.
        first = np.where(cells.first <= 0, cells.first - 1, cells.first)
        last = np.where(cells.last < 0, cells.last - 1, cells.last)
        parts = Parts(rows, np.maximum(first, runs.first[rows]), np.minimum(last, runs.last[rows]))
        return point_bounds(self.program, runs.parts(parts), self.claim, self.enclosures)
