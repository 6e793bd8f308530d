"""A proved bound on |f - P/Q|/|w| over a real interval.

The error is the quotient of f*Q - P and w*Q. Taylor models enclose both on cells, which are
bisected until the models are sharp. Bernstein coefficients then bound the quotient on strips,
which are halved until the highest bound meets the highest value that is certainly reached.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpq_poly

from cfgen import progress
from cfgen.balls import (
    ball,
    float_above,
    fraction,
    largest,
    log2_size,
    power_of_two,
    precision,
)
from cfgen.polynomials import as_balls
from cfgen.problem.evaluate import Floats
from cfgen.problem.interval import inside
from cfgen.problem.problem import Problem
from cfgen.proof import bernstein
from cfgen.proof.bernstein import Enclosure
from cfgen.proof.errors import UnprovedError
from cfgen.proof.local_polynomial import LocalPolynomial
from cfgen.proof.models import Cell, model

TOLERANCE = 1e-4
"""The bound exceeds the true sup norm by at most this share."""

MAX_CELLS = 6_000
"""The work limit."""

_CELLS_PER_DEGREE = 8  # the limit for a high degree, whose error curve has that many more peaks
_MAX_DEPTH = 500  # bisections of one cell
_EXTRA_ORDER = 10  # of the Taylor models, beyond the terms that the approximant cancels
_EXACT_LEVEL = 2.0**-110  # of f's size: how small an error is shown to be, if it may be 0
_MAX_CANCELLED = 50  # terms; a longer model costs more than bisecting the cell
_BITS_PER_ORDER = 4  # but a tiny error needs a term more for about so many of its bits
_ROUNDED_DEPTH = 40  # terms for an error that may be just the rounded digits of a rational f
_LONG_DEGREE = 60  # a longer numerator of a polynomial is shortened as its cells shrink
_NOISE_BITS = 64  # below the level: what that shortening may lose
_MOST_LANDMARKS = 256
_EXACT_ORDER = 20  # more terms, to reach _EXACT_LEVEL
_MAX_STRIPS = 20 * MAX_CELLS  # that are halved at once
_SLACK_SHARE = 0.25  # of the tolerance: what the models may take, leaving the rest to the strips
_UP = 1 + 2.0**-48  # covers the few roundings in a quotient of two sums


@dataclass(frozen=True)
class SupNorm:
    bound: float
    reached: arb
    """An error that certainly occurs, at `witness`."""
    witness: Fraction


class _Leaf(NamedTuple):
    cell: Cell
    top: Enclosure
    bottom: Enclosure
    """Positive, and about 1 in size; the quotient is the error in units of the level."""


def sup_norm(
    problem: Problem,
    numerator: fmpq_poly,
    denominator: fmpq_poly,
    landmarks: Sequence[Fraction],
    bits: int,
    tolerance: float = TOLERANCE,
) -> SupNorm:
    """The largest error over the real interval. This also proves that the denominator has no zero.

    The error at the `landmarks` sets the scale of what is negligible, and affects only the work.
    """
    if not problem.is_formula:
        raise UnprovedError(problem.obstacle)
    if any(zero.exact for zero in problem.zeros):
        raise UnprovedError("a zero of the function lies between two floats, and is divided out")
    quotient, rest = divmod(numerator, problem.factor)
    if not rest.is_zero():
        raise UnprovedError("the numerator does not vanish where the weight does")
    low, high = problem.interval.outer
    degree = max(quotient.degree(), denominator.degree())
    # Powers of x cancel on an interval that is far from 0.
    with precision(bits + degree * (problem.interval.narrowness + 3)):
        prover = _Prover(problem, as_balls(quotient), as_balls(denominator), tolerance, bits)
        prover.sample(landmarks)
        rough = (point for point in problem.singularities.rough if low < point < high)
        cuts = [inside(low, -1), *(inside(point, 1) for point in rough), inside(high, 1)]
        try:
            return prover.refine(prover.leaves(cuts))
        except UnprovedError as error:
            error.seen = prover.reached * prover.unit, prover.witness
            raise


class _Prover:
    def __init__(
        self, problem: Problem, p: arb_poly, q: arb_poly, tolerance: float, bits: int
    ) -> None:
        self.problem, self.p, self.q, self.tolerance, self.bits = problem, p, q, tolerance, bits
        self.f, self.weight = problem.quotients
        self.removable = [*problem.singularities.removable, *(zero.point for zero in problem.zeros)]
        self.order = min(p.degree() + q.degree(), _MAX_CANCELLED) + _EXTRA_ORDER
        self.unit = arb(1)
        self.least_weight = arb(1)
        self.level = 1.0
        """The scale of the error so far, in units."""
        self.reached, self.witness = 0.0, Fraction(0)

    def sample(self, landmarks: Sequence[Fraction]) -> None:
        """Set the unit and the level from the errors at these points."""
        errors, sizes, weights = [], [], []
        for point in landmarks[:: -(len(landmarks) // _MOST_LANDMARKS + 1)]:
            with precision(self.bits):
                x = (+ball(point)).mid()
            x = min(max(x, self.problem.ends[0]), self.problem.ends[1])
            with precision(self.bits):
                value = self.problem.at(self.f, x)
                weight = arb(1) if self.weight is None else self.problem.at(self.weight, x)
            error = (value - self.p(x) / self.q(x)) / weight
            errors.append(error if error > 0 or error < 0 else arb(0))
            sizes.append(value / weight)
            weights.append(abs(weight).mid())
        self.least_weight = min(weights, default=self.least_weight)
        level = largest(errors)
        if level <= largest(sizes) * power_of_two(-self.bits):  # as in the far tail of a spike
            level, self.order = largest(sizes) * _EXACT_LEVEL, self.order + _EXACT_ORDER
        else:
            depth = (log2_size(largest(sizes)) - log2_size(level)) // _BITS_PER_ORDER
            cancelled = min(self.p.degree() + self.q.degree(), depth + bernstein.DEGREE)
            if depth > _ROUNDED_DEPTH:
                cancelled = max(cancelled, _MAX_CANCELLED)
            self.order = max(self.order, cancelled + _EXTRA_ORDER)
        if level > 0:
            self.unit = power_of_two(log2_size(level))
            self.level = float(level / self.unit)

    def leaves(self, cuts: Sequence[arb]) -> list[_Leaf]:
        """Cells on which the enclosures are sharp enough, or already low enough."""
        pending = [(cell, local, 0) for cell, local in self._first_cells(cuts)]
        if self.problem.singularities.rough:
            for cell, local, _ in pending:
                self._require_enclosed_ends(cell, local)
        found: list[_Leaf] = []
        limit = max(MAX_CELLS, _CELLS_PER_DEGREE * self.p.degree())
        for _ in range(limit):
            if not pending:
                return found
            progress.report("cells in the proof of the error", len(found))
            cell, local, depth = pending.pop()
            leaf = self._enclose(cell, local)
            if leaf is not None and self._is_settled(leaf):
                found.append(leaf)
            elif depth < _MAX_DEPTH:
                pending += [(half, local and local.on(half), depth + 1) for half in cell.halves()]
            else:
                raise self._stuck(cell.middle)
        raise UnprovedError(f"the proof passed its work limit of {limit} cells")

    def _first_cells(self, cuts: Sequence[arb]) -> list[tuple[Cell, LocalPolynomial | None]]:
        """The cells between the cuts, each with the numerator there if that is long."""
        if self.q.degree() > 0 or self.p.degree() <= _LONG_DEGREE:
            return [(Cell.between(a, b), None) for a, b in pairwise(cuts)]
        noise = abs(self.unit * self.least_weight * self.q[0]).mid() * power_of_two(-_NOISE_BITS)
        whole = LocalPolynomial.of(self.p, Cell.between(cuts[0], cuts[-1]), noise)
        return [(local.cell, local) for local in whole.between(cuts)]

    def _require_enclosed_ends(self, cell: Cell, local: LocalPolynomial | None) -> None:
        """Fail at once if the narrowest cell at an end has no enclosure: no bisection can help."""
        for end in (cell.low, cell.high):
            with precision(self.bits + 2 * _MAX_DEPTH):
                near = (end + (cell.middle - end) * power_of_two(-_MAX_DEPTH)).mid()
            part = Cell.between(min(end, near), max(end, near))
            if self._enclose(part, local and local.on(part)) is None:
                raise self._stuck(end)

    def _stuck(self, x: arb) -> UnprovedError:
        place = self.problem.name_point(fraction(x))
        return UnprovedError(f"ball arithmetic cannot enclose the error near {place}")

    def _enclose(self, cell: Cell, local: LocalPolynomial | None) -> _Leaf | None:
        """None if f or the weight has no model on the cell, or the divisor may vanish there."""
        assert self.f.tree is not None
        shared = log2_size(cell.middle) - log2_size(cell.radius)
        with precision(self.bits + max(shared, 0)):
            f = weight = model(self.f.tree, cell, self.order, self.removable)
            if self.weight is None:
                weight = arb_poly([1])
            elif self.weight is not self.f and self.weight.tree is not None:
                weight = model(self.weight.tree, cell, self.order, self.removable)
        if f is None or weight is None:
            return None
        if local is None:
            return self._leaf(cell, f, weight, self.p(cell.line))
        with precision(self.bits):
            return self._leaf(cell, f, weight, local.poly)

    def _leaf(self, cell: Cell, f: arb_poly, weight: arb_poly, p: arb_poly) -> _Leaf | None:
        q = self.q(cell.line)
        divisor = weight * q
        scale = divisor[0].mid()
        if scale.is_zero():
            return None
        top = bernstein.enclosure(f * q - p, scale * self.unit)
        bottom = bernstein.enclosure(divisor, scale)
        if top is None or bottom is None or not bottom.coefficients.min() > 2 * bottom.slack:
            return None
        return _Leaf(cell, top, bottom)

    def _is_settled(self, leaf: _Leaf) -> bool:
        """Whether a cell's models are sharp enough, or its bound is below the level anyway."""
        top, bottom = leaf.top, leaf.bottom
        upper, lower = _bounds(
            top.coefficients[None], top.slack, bottom.coefficients[None], bottom.slack
        )
        self._note(leaf.cell, np.array([[-1.0, 1.0]]), lower)
        slack = (top.slack + self.level * bottom.slack) / (bottom.coefficients.min() - bottom.slack)
        is_sharp = slack <= self.level * self.tolerance * _SLACK_SHARE
        return bool(is_sharp or upper[0] <= self.level)

    def _note(self, cell: Cell, places: Floats, values: Floats) -> None:
        """Keep the highest of these errors, which are certainly reached at these values of s."""
        index = np.unravel_index(values.argmax(), values.shape)
        if values[index] > self.reached:
            self.reached = float(values[index])
            self.witness = fraction(cell.middle) + fraction(cell.radius) * Fraction(places[index])
            self.level = max(self.level, self.reached)

    def refine(self, leaves: Sequence[_Leaf]) -> SupNorm:
        """Halve strips of all cells at once, until none stands out."""
        owner, start = np.arange(len(leaves)), np.full(len(leaves), -1.0)
        top = np.array([leaf.top.coefficients for leaf in leaves])
        bottom = np.array([leaf.bottom.coefficients for leaf in leaves])
        top_slack = np.array([[leaf.top.slack] for leaf in leaves])
        bottom_slack = np.array([[leaf.bottom.slack] for leaf in leaves])
        highest = 0.0
        for depth in range(bernstein.MAX_HALVINGS + 1):
            places = np.column_stack([start, start + 2.0 ** (1 - depth)])
            upper, lower = _bounds(top, top_slack[owner], bottom, bottom_slack[owner])
            best = int(lower.max(axis=1).argmax())
            self._note(leaves[owner[best]].cell, places[best], lower[best])
            splits = upper > self.level * (1 + self.tolerance)
            splits &= depth < bernstein.MAX_HALVINGS and splits.sum() < _MAX_STRIPS
            highest = float(upper[~splits].max(initial=highest))
            if not splits.any():
                break
            top, bottom = bernstein.halved(top[splits]), bernstein.halved(bottom[splits])
            owner = np.tile(owner[splits], 2)
            start = np.concatenate([start[splits], start[splits] + 2.0**-depth])
        bound = float_above(self.unit * highest)
        return SupNorm(bound, self.unit * self.reached, self.witness)


def _bounds(
    top: Floats, top_slack: Floats | float, bottom: Floats, bottom_slack: Floats | float
) -> tuple[Floats, Floats]:
    """For each row, a bound on |top/bottom|, and what it certainly reaches at either end."""
    upper = ((np.abs(top) + top_slack) / (bottom - bottom_slack)).max(axis=1) * _UP
    ends = slice(None, None, bernstein.DEGREE)
    return upper, (np.abs(top[:, ends]) - top_slack) / (bottom[:, ends] + bottom_slack) / _UP
