"""A proved bound on how far a branch's result is from its value in exact arithmetic.

A forward pass gives each node an interval that holds its value, exact or computed, and a bound on
its own rounding. Every node's error is then exactly linear in its operands' errors, with slopes
inside those intervals: for a product, a'b' - ab = a'(b' - b) + b(a' - a). A backward pass
multiplies the slopes out, and weighs each rounding by the result's sensitivity to it.

A compiler that fuses a*b + c skips one rounding. The bound allows each rounding error to be 0.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cfgen.program.ops import Code
from cfgen.proof import clenshaw, facts, intervals
from cfgen.proof.branch import Branch
from cfgen.proof.facts import Facts
from cfgen.proof.intervals import NOTHING, TINY, UP, Intervals, Mask, Sizes
from cfgen.proof.patterns import Array


@dataclass(frozen=True)
class Given:
    """What is known on each cell before the analysis."""

    runs: Array
    """The run of the branch that each cell is a part of."""
    leaves: Mapping[int, Intervals]
    """The values of the argument, and of the counter if there is one."""
    ideal: Mapping[int, Intervals] = field(default_factory=dict)
    """For some nodes, their value in exact arithmetic; in the first period, with a counter."""
    drift: Mapping[int, Intervals] = field(default_factory=dict)
    """With a counter: by how much each linear node's exact value moves in one period."""
    periods: Intervals | None = None


class Rounding(NamedTuple):
    """For each cell. A size is NaN if something may overflow or divide by 0 on the way."""

    value: Intervals
    """The result, as if its format had no largest number."""
    before_last: Sizes
    last: Sizes
    """The error of a last rounding to the result's format, if there is one."""


class Analysis:
    """Of one node of a branch. With a counter, that node is taken as given."""

    def __init__(
        self,
        branch: Branch,
        result: int,
        counter: int | None = None,
        copies: frozenset[int] = frozenset(),
    ) -> None:
        """`copies` are the nodes whose exact value is x or -x."""
        self.branch, self.nodes, self.result, self.copies = branch, branch.nodes, result, copies
        self.recurrences: dict[int, clenshaw.Recurrence] = {}
        needed = {result}
        for index in range(result, 0, -1):
            if index in needed and index != counter:
                recurrence = clenshaw.recognise(branch, index)
                if recurrence is not None:
                    self.recurrences[index] = recurrence
                needed.update([recurrence.t] if recurrence else self.nodes[index].args)
        self.needed = sorted(needed)
        self.constants = {
            index: facts.of_constant(values[:1], self.nodes[index].dtype)
            for index in self.needed
            if self.nodes[index].code == Code.CONST
            and (values := self.nodes[index].values) is not None
            and (values == values[0]).all()
        }
        self.ending = [result]
        """The result, and what it differs from only in sign, from the outside in."""
        while facts.is_sign_change(self.nodes[self.ending[-1]]):
            self.ending.append(self.nodes[self.ending[-1]].args[0])

    def bound(self, given: Given) -> Rounding:
        with np.errstate(all="ignore"):
            return self._backward(self._forward(given), given)

    def _forward(self, given: Given) -> dict[int, Facts]:
        found: dict[int, Facts] = {}
        tracked = set(self.branch.ancestors([*given.ideal, *self.copies]))
        totals: dict[int, Sizes] = {}  # how far the tracked nodes are from their exact values
        for index in self.needed:
            fact = self._unrounded(index, given, found)
            if index in tracked:
                totals[index] = _carried(fact, totals)
            if index in given.ideal and index not in given.leaves:
                fact = _sharpened(fact, index, given, totals[index])
            if fact.slopes and index not in self.recurrences:
                is_copy = totals[index].fraction == 0 if index in self.copies else False
                fact = facts.rounded(self.branch, index, fact, is_exact=is_copy)
            if fact.slopes and index not in self.ending:
                fact = facts.without_overflow(fact, self.nodes[index].dtype)
            if index in tracked and fact.error is not None:
                totals[index] = totals[index].plus(fact.error)
            if index in given.drift:
                fact = fact._replace(value=intervals.hull(fact.value, given.ideal[index]))
            found[index] = fact
        return found

    def _unrounded(self, index: int, given: Given, found: Mapping[int, Facts]) -> Facts:
        node = self.nodes[index]
        if index in given.leaves:
            return facts.of_leaf(given.leaves[index], node.dtype)
        if node.code == Code.CONST:
            assert node.values is not None
            return self.constants.get(index) or facts.of_constant(
                node.values[given.runs], node.dtype
            )
        if index in self.recurrences:
            recurrence = self.recurrences[index]
            return clenshaw.facts_of(recurrence, found[recurrence.t].value)
        return facts.unrounded(node, [found[k] for k in node.args], given.runs)

    def _backward(self, found: Mapping[int, Facts], given: Given) -> Rounding:
        zero = np.zeros(len(given.runs))
        value = Intervals(*np.broadcast_arrays(*found[self.result].value, zero)[:3])
        unit = np.maximum(value.exponent, self.nodes[self.result].dtype.tiniest_exponent)
        sensitivity = {self.result: facts.ONE}
        # A product may be fused into one reader and rounded for another, so that its error cannot
        # be trusted to cancel between them: for it, the sizes of the readers' shares are added.
        separately = {self.result: facts.ONE.magnitude}
        drifted = given.drift.get(self.result, intervals.point(0.0))
        is_last = self._last_roundings(found, given)
        before, last = zero, zero
        for index in (k for k in reversed(self.needed) if k in sensitivity):
            fact, weight = found[index], sensitivity[index].magnitude
            if index in self.branch.fusable:
                weight = separately[index]
            if fact.error is not None:
                share = np.ldexp(
                    weight.fraction * fact.error.fraction,
                    weight.exponent + fact.error.exponent - unit,
                )
                share = np.where(
                    fact.error.fraction == 0, 0.0, share + TINY * (weight.fraction > 0)
                )
                before = before + np.where(is_last.get(index, False), 0.0, share)
                last = last + np.where(is_last.get(index, False), share, 0.0)
            for argument, slope in fact.slopes:
                if not (found[argument].slopes or argument in given.drift):
                    continue  # it has no error
                passed = facts.along(sensitivity[index], slope)
                _accumulate(sensitivity, argument, passed)
                if argument in self.branch.fusable:
                    size = weight.times(slope.magnitude)
                    separately[argument] = size.plus(separately.get(argument, facts.NO_ERROR))
                if argument in given.drift and index not in given.drift:
                    moved = intervals.multiply(passed, given.drift[argument])
                    drifted = intervals.add(drifted, moved)
        if given.periods is not None:
            before = before + intervals.multiply(drifted, given.periods).magnitude.in_units(unit)
        before = before + 0 * value.low  # unknown where the value is
        return Rounding(value, Sizes.of(before * UP, unit), Sizes.of(last * UP, unit))

    def _last_roundings(self, found: Mapping[int, Facts], given: Given) -> dict[int, Mask]:
        """For some nodes, the cells on which only exact scalings by powers of two follow their
        rounding, and that is as fine as the result's own would be.
        """
        dtype, index = self.nodes[self.result].dtype, self.result
        is_open = np.ones(len(given.runs), dtype=bool)
        masks: dict[int, Mask] = {}
        while self.nodes[index].dtype == dtype and index not in self.recurrences:
            fact = found[index]
            if fact.error is not None:
                rounds = fact.error.exponent > NOTHING
                is_fine = index in self.ending or fact.value.least.is_at_least(dtype.min_exponent)
                masks[index] = is_open & rounds & is_fine
                is_open = is_open & ~rounds
            scaled = facts.scaled_operand(self.nodes, index)
            if scaled is None or index in given.leaves:
                break
            index = scaled
        return masks


def _accumulate(sums: dict[int, Intervals], index: int, term: Intervals) -> None:
    sums[index] = intervals.add(sums[index], term) if index in sums else term


def _carried(fact: Facts, totals: Mapping[int, Sizes]) -> Sizes:
    """A bound on the operands' errors as they reach a node, with no cancellation."""
    total = facts.NO_ERROR
    for argument, slope in fact.slopes:
        error = totals[argument]
        if error is not facts.NO_ERROR:
            total = total.plus(error.times(slope.magnitude))
    return total


def _sharpened(fact: Facts, index: int, given: Given, carried: Sizes) -> Facts:
    """Intervals overlook cancellation. The exact value plus the errors so far does not."""
    exact = given.ideal[index]
    if index in given.drift:
        assert given.periods is not None
        exact = intervals.add(exact, intervals.multiply(given.drift[index], given.periods))
    elif given.periods is not None:
        return fact  # `carried` leaves out the drift of its operands
    if fact.error is not None:
        carried = carried.plus(fact.error)
    sharp = intervals.add(exact, intervals.around_zero(carried))
    return fact._replace(value=intervals.intersect(fact.value, sharp))
