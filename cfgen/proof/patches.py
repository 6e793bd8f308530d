"""Patches: parts of a run on each of which one Taylor model gives the error in exact arithmetic."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from cfgen.balls import ZERO, float_above, float_below, power_of_two, precision
from cfgen.choices import Measure
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.ranges import Range
from cfgen.program.ops import Code
from cfgen.proof import clenshaw, intervals
from cfgen.proof.arrays import Array, Floats
from cfgen.proof.branch import Branch
from cfgen.proof.claim import Claim
from cfgen.proof.ideal import Ideal, folded
from cfgen.proof.intervals import Intervals
from cfgen.proof.models import Cell
from cfgen.proof.period import Folding
from cfgen.proof.rows import MAX_TERMS, UNIT, UNKNOWN, Row, Rows, row_of
from cfgen.proof.target import Enclosures

_BITS = 192  # a double's error, to several digits, after its argument has cancelled in a reduction
_BITS_PER_NODE = 1  # Clenshaw's recurrence cancels about 1.3 bits in its three nodes
_EXTRA_TERMS = 10  # beyond those that the constants of the branch may cancel
_BITS_PER_TERM, _SPARE_TERMS = 2, 4  # what a series without end gains, and a margin


class Span(NamedTuple):
    """The values of t from `low` to `high`, and the centre to expand models about.

    t is the argument, or with a counter its distance from the origin.
    """

    low: float
    high: float
    centre: float
    most_terms: int = MAX_TERMS
    """Of those models. Where fewer do, they take less time."""


class Patch(NamedTuple):
    """Models in s = (t - centre)/radius, which hold on a span of one run."""

    run: int
    span: Span
    radius: float
    error: Row
    """The exact value of the branch, minus f."""
    f: Row
    weight: Row
    """1 unless the error is weighted."""
    nodes: tuple[Row, ...]
    """Of the watched nodes."""
    f_least: float
    """A lower bound on |f| that is exact at the ends of a monotone f."""
    excess: float
    """How far f may lie outside the branch's caps."""
    is_stand_in: bool
    """Whether f overflows throughout, so that its model is that of another such number."""

    @property
    def is_known(self) -> bool:
        return self.error is not UNKNOWN and self.weight is not UNKNOWN


class Modeller:
    """Makes the patches of one branch."""

    def __init__(
        self, branch: Branch, claim: Claim, enclosures: Enclosures, folding: Folding | None
    ) -> None:
        self.branch, self.problem, self.enclosures = branch, claim.problem, enclosures
        self.overflows = claim.overflows
        self.folding = folding
        dtype = branch.nodes[0].dtype
        needed = branch.ancestors([branch.result], [branch.counter])
        codes = [branch.nodes[k].code for k in needed]
        terms = codes.count(Code.CONST) + _EXTRA_TERMS
        if Code.DIV in codes or Code.SQRT in codes:  # then the exact value has a series without end
            terms = max(terms, dtype.digits // _BITS_PER_TERM + _SPARE_TERMS)
        self.terms = min(terms, MAX_TERMS)
        self.bits = _BITS
        if any(clenshaw.recognise(branch, k) for k in needed):
            self.bits += _BITS_PER_NODE * len(needed)
        self.exact = Ideal(branch, needed)
        self.ceiling = power_of_two(dtype.max_exponent + 1)
        self.watched: Sequence[int] = ()
        """The nodes whose models a patch keeps. They are chosen before any patch is made."""
        self.made: dict[tuple[int, Span, int], Patch] = {}

    def ideal(
        self, run: int, centre: float, radius: float, terms: int
    ) -> Mapping[int, arb_poly] | None:
        """The model of each node, or None if some node has none."""
        leaves = {0: arb_poly([centre, radius])}
        if self.folding and self.branch.counter is not None:
            leaves[0] += self.origin(run)
            leaves[self.branch.counter] = arb_poly([self.folding.first_count[run]])
        return self.exact.models(run, leaves, terms)

    def origin(self, run: int) -> arb:
        """The argument at which t is 0."""
        if self.folding is None:
            return ZERO
        return self.folding.quarters[int(self.folding.twin[run])] * arb.pi() / 2

    def patch(self, run: int, span: Span, extra_bits: int = 0) -> Patch:
        """Twins share their patches."""
        twin = int(self.folding.twin[run]) if self.folding else run
        if (twin, span, extra_bits) not in self.made:
            with precision(self.bits + extra_bits):
                self.made[twin, span, extra_bits] = self._patch(twin, span)
        return self.made[twin, span, extra_bits]._replace(run=run)

    def _patch(self, run: int, span: Span) -> Patch:
        radius = math.nextafter(max(span.high - span.centre, span.centre - span.low), math.inf)
        origin, terms = self.origin(run), min(self.terms, span.most_terms)
        low, high = (origin + span.low).lower(), (origin + span.high).upper()
        cell = Cell(low, high, origin + span.centre, arb(radius))
        values = self.enclosures.range(self.problem.f, cell)
        f = stand_in = self._stand_in(values)
        if stand_in is None:
            f = self.enclosures.model(self.problem.f, cell, terms - 1)
        models = self.ideal(run, span.centre, radius, terms) or {}
        error = models[self.branch.result] - f if models and f is not None else None
        return Patch(
            run,
            span,
            radius,
            error=self._row(error),
            f=self._row(f),
            weight=self._weight(cell),
            nodes=tuple(self._row(models.get(k)) for k in self.watched),
            f_least=self._least(cell, values),
            excess=self._excess(run, values, f if stand_in is None else None),
            is_stand_in=stand_in is not None,
        )

    def _least(self, cell: Cell, values: Range) -> float:
        """A patch that all but reaches 0 also tries the range up to there: f(0) may be exact."""
        ranges = [values]
        if cell.middle.is_zero() and not cell.low <= 0 <= cell.high:
            hull = cell._replace(low=min(cell.low, ZERO), high=max(cell.high, ZERO))
            ranges.append(self.enclosures.range(self.problem.f, hull))
        return max(max(float_below(each.low), float_below(-each.high), 0.0) for each in ranges)

    def _row(self, model: arb_poly | None) -> Row:
        return UNKNOWN if model is None else row_of(folded(model, self.terms))

    def _stand_in(self, values: Range) -> arb_poly | None:
        """All values that overflow count alike, so that any one can stand for them."""
        if self.overflows and values.low >= self.ceiling:
            return arb_poly([2 * self.ceiling])
        if self.overflows and values.high <= -self.ceiling:
            return arb_poly([-2 * self.ceiling])
        return None

    def _weight(self, cell: Cell) -> Row:
        if self.problem.measure is not Measure.WEIGHTED or self.problem.weight is None:
            return UNIT
        return self._row(self.enclosures.model(self.problem.weight, cell, self.terms - 1))

    def _excess(self, run: int, values: Range, model: arb_poly | None) -> float:
        """The model is sharper than the range where f is flat, as it is at a maximum."""
        if self.branch.caps is None:
            return 0.0
        floor, ceiling = float(self.branch.caps.floor[run]), float(self.branch.caps.ceiling[run])
        tree = self.problem.f.tree
        if tree and tree.op in FUNCTIONS:
            least, most = FUNCTIONS[tree.op].span
            if floor <= least and most <= ceiling:
                return 0.0
        if model is not None and (ball := model(arb(0, 1))).is_finite():
            values = Range(max(values.low, ball.lower()), min(values.high, ball.upper()))
        excess = 0.0
        if not values.high <= ceiling:
            excess = float_above(values.high - ceiling)
        if not values.low >= floor:
            excess = max(excess, float_above(floor - values.low))
        return excess


class Patches(NamedTuple):
    """Many patches, with each field as an array. Centre and radius need not be doubles."""

    run: Array
    low: Floats
    high: Floats
    centre: Intervals
    radius: Intervals
    error: Rows
    f: Rows
    weight: Rows
    nodes: tuple[Rows, ...]
    f_least: Floats
    excess: Floats

    @staticmethod
    def of(patches: Sequence[Patch]) -> "Patches":
        return Patches(
            run=np.array([patch.run for patch in patches]),
            low=np.array([patch.span.low for patch in patches]),
            high=np.array([patch.span.high for patch in patches]),
            centre=intervals.point(np.array([patch.span.centre for patch in patches])),
            radius=intervals.point(np.array([patch.radius for patch in patches])),
            error=Rows.of([patch.error for patch in patches]),
            f=Rows.of([patch.f for patch in patches]),
            weight=Rows.of([patch.weight for patch in patches]),
            nodes=tuple(map(Rows.of, zip(*[patch.nodes for patch in patches], strict=True))),
            f_least=np.array([patch.f_least for patch in patches]),
            excess=np.array([patch.excess for patch in patches]),
        )

    def take(self, rows: Array) -> "Patches":
        return Patches(
            run=self.run[rows],
            low=self.low[rows],
            high=self.high[rows],
            centre=self.centre.take(rows),
            radius=self.radius.take(rows),
            error=self.error.take(rows),
            f=self.f.take(rows),
            weight=self.weight.take(rows),
            nodes=tuple(models.take(rows) for models in self.nodes),
            f_least=self.f_least[rows],
            excess=self.excess[rows],
        )

    @staticmethod
    def joined(groups: Sequence["Patches"]) -> "Patches":
        if len(groups) == 1:
            return groups[0]
        return Patches(
            run=np.concatenate([group.run for group in groups]),
            low=np.concatenate([group.low for group in groups]),
            high=np.concatenate([group.high for group in groups]),
            centre=intervals.joined([group.centre for group in groups]),
            radius=intervals.joined([group.radius for group in groups]),
            error=Rows.joined([group.error for group in groups]),
            f=Rows.joined([group.f for group in groups]),
            weight=Rows.joined([group.weight for group in groups]),
            nodes=tuple(map(Rows.joined, zip(*[group.nodes for group in groups], strict=True))),
            f_least=np.concatenate([group.f_least for group in groups]),
            excess=np.concatenate([group.excess for group in groups]),
        )
