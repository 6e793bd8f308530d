"""Patches: parts of a run on each of which one Taylor model gives the error in exact arithmetic."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from cfgen.balls import ZERO, float_above, float_below, power_of_two, precision
from cfgen.choices import Measure
from cfgen.problem.ranges import Range
from cfgen.program.ops import Code
from cfgen.proof.branch import Branch
from cfgen.proof.claim import Claim
from cfgen.proof.ideal import folded, ideal_models
from cfgen.proof.models import Cell
from cfgen.proof.patterns import Array
from cfgen.proof.period import Folding
from cfgen.proof.tables import MAX_TERMS, UNKNOWN, Row, Table, row_of
from cfgen.proof.target import Enclosures

_NUMBERS = ("run", "low", "high", "centre", "radius", "f_least", "excess")
_BITS = 192
_BITS_PER_NODE = 1  # Clenshaw's recurrence cancels about 1.3 bits in its three nodes
_EXTRA_TERMS = 10  # beyond those that the constants of the branch may cancel


class Patch(NamedTuple):
    """Models in s = (t - centre)/radius, which hold from t = low to t = high.

    t is the argument, or with a counter its distance from the origin.
    """

    run: int
    low: float
    high: float
    centre: float
    radius: float
    error: Row
    """The exact value of the branch, minus f."""
    f: Row
    weight: Row
    nodes: tuple[Row, ...]
    f_least: float
    """A lower bound on |f| that is exact at the ends of a monotone f."""
    excess: float
    """How far f may lie outside the branch's caps."""

    @property
    def is_known(self) -> bool:
        return UNKNOWN not in (self.error, self.weight)


class Modeller:
    """Makes the patches of one branch."""

    def __init__(
        self, branch: Branch, claim: Claim, enclosures: Enclosures, folding: Folding | None
    ) -> None:
        self.branch, self.problem, self.enclosures = branch, claim.problem, enclosures
        self.overflows = claim.overflows
        self.folding = folding
        self.needed = branch.ancestors([branch.result], [branch.counter])
        constants = sum(branch.nodes[k].code == Code.CONST for k in self.needed)
        self.terms = min(constants + _EXTRA_TERMS, MAX_TERMS)
        if any(branch.nodes[k].code in (Code.DIV, Code.SQRT) for k in self.needed):
            # Then the exact value has a series without end, which gains about 2 bits a term.
            self.terms = min(max(self.terms, branch.nodes[0].dtype.digits // 2 + 4), MAX_TERMS)
        self.bits = _BITS + _BITS_PER_NODE * len(self.needed)
        self.ceiling = power_of_two(branch.nodes[0].dtype.max_exponent + 1)
        self.watched: Sequence[int] = ()
        """The nodes whose models a patch keeps."""

    def ideal(self, run: int, centre: float, radius: float) -> Mapping[int, arb_poly] | None:
        leaves = {0: arb_poly([self._origin(run) + centre, radius])}
        if self.folding and self.branch.counter is not None:
            leaves[self.branch.counter] = arb_poly([self.folding.first_count[run]])
        return ideal_models(self.branch.nodes, self.needed, run, leaves, self.terms)

    def _origin(self, run: int) -> arb:
        return self.folding.quarters[run] * arb.pi() / 2 if self.folding else ZERO

    def patch(self, run: int, low: float, high: float, centre: float, extra_bits: int = 0) -> Patch:
        radius = math.nextafter(max(high - centre, centre - low), math.inf)
        with precision(self.bits + extra_bits):
            origin = self._origin(run)
            ends = (origin + low).lower(), (origin + high).upper()
            cell = Cell(*ends, origin + centre, arb(radius))
            values = self.enclosures.range(self.problem.f, cell)
            f, weight = self._f(cell, values), self._weight(cell)
            models = self.ideal(run, centre, radius)
            error, nodes = UNKNOWN, (UNKNOWN,) * len(self.watched)
            if models is not None:
                nodes = tuple(self._row(models[k]) for k in self.watched)
                error = UNKNOWN if f is None else self._row(models[self.branch.result] - f)
            least = max(float_below(values.low), float_below(-values.high), 0.0)
            rows = error, self._row(f), weight, nodes
            return Patch(run, low, high, centre, radius, *rows, least, self._excess(run, values))

    def _row(self, model: arb_poly | None) -> Row:
        return UNKNOWN if model is None else row_of(folded(model, self.terms))

    def _f(self, cell: Cell, values: Range) -> arb_poly | None:
        """All values that overflow count alike, so that any one can stand for them."""
        if self.overflows and (values.low >= self.ceiling or values.high <= -self.ceiling):
            return arb_poly([2 * self.ceiling * (1 if values.low > 0 else -1)])
        return self.enclosures.model(self.problem.f, cell, self.terms - 1)

    def _weight(self, cell: Cell) -> Row:
        if self.problem.measure is not Measure.WEIGHTED or self.problem.weight is None:
            return Row([1.0], [0.0], 0, 0)
        return self._row(self.enclosures.model(self.problem.weight, cell, self.terms - 1))

    def _excess(self, run: int, values: Range) -> float:
        caps, excess = self.branch.caps, 0.0
        if caps is not None and not values.high <= float(caps.ceiling[run]):
            excess = float_above(values.high - float(caps.ceiling[run]))
        if caps is not None and not values.low >= float(caps.floor[run]):
            excess = max(excess, float_above(float(caps.floor[run]) - values.low))
        return excess


class Patches(NamedTuple):
    """The same fields as arrays."""

    run: Array
    low: Array
    high: Array
    centre: Array
    radius: Array
    f_least: Array
    excess: Array
    tables: tuple[Table, ...]
    """Of the error, f, the weight and the watched nodes."""

    @staticmethod
    def of(patches: Sequence[Patch]) -> "Patches":
        rows = [(patch.error, patch.f, patch.weight, *patch.nodes) for patch in patches]
        columns = {name: np.array([getattr(each, name) for each in patches]) for name in _NUMBERS}
        return Patches(**columns, tables=tuple(map(Table.of, zip(*rows, strict=True))))

    def extended(self, other: "Patches") -> "Patches":
        columns = {
            name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in _NUMBERS
        }
        tables = tuple(a.extended(b) for a, b in zip(self.tables, other.tables, strict=True))
        return Patches(**columns, tables=tables)
