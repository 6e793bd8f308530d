"""A proved bound on how far a branch's result is from its value in exact arithmetic.

A forward pass gives each node an interval that holds its value, exact or computed, and a bound on
its own rounding. Every node's error is then exactly linear in its operands' errors, with slopes
inside those intervals: for a product, a'b' - ab = (a' - a)(b + b')/2 + (b' - b)(a + a')/2.
A backward pass multiplies the slopes out, and weighs each rounding by the result's sensitivity.

A compiler that fuses a*b + c skips one rounding. The bound allows each rounding error to be 0.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from cfgen.program.ops import Code
from cfgen.proof import clenshaw, exact_sums, facts, intervals
from cfgen.proof.arrays import Array, Exponents, Floats, Mask, anywhere, everywhere
from cfgen.proof.branch import BitEdit, Branch
from cfgen.proof.facts import NO_ERROR, Facts
from cfgen.proof.intervals import TINY, UP, Intervals, Sizes
from cfgen.proof.sensitivity import OF_ITSELF, Ledger, Sensitivity, Terms, added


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


class _Share(NamedTuple):
    """The part of the result's sensitivity to a node that comes through one of its readers."""

    terms: Terms
    size: Sizes | None
    """A larger bound on it, if the reader's own shares could not be trusted to cancel."""


class Analysis:
    """The rounding error of one node of a branch. The counter, if any, is taken as given."""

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
            index: self._constant(index)
            for index in self.needed
            if self.nodes[index].code == Code.CONST
        }
        """With one entry for each run, or one for all if they agree."""
        self.differences = {
            index: difference
            for index in self.needed
            if (difference := exact_sums.recognise(branch, index))
            and needed.issuperset((difference.a, difference.b, *difference.between))
        }
        self.ending = [result]
        """The result, and what it differs from only in sign, from the outside in."""
        while self.nodes[self.ending[-1]].is_sign_change:
            self.ending.append(self.nodes[self.ending[-1]].args[0])

    def _constant(self, index: int) -> Facts:
        node = self.nodes[index]
        assert node.values is not None
        values = node.values if node.common_value is None else node.values[:1]
        with np.errstate(all="ignore"):
            return facts.of_constant(values, node.dtype)

    def bound(self, given: Given) -> Rounding:
        with np.errstate(all="ignore"):
            return self._backward(self._forward(given), given)

    def _forward(self, given: Given) -> dict[int, Facts]:
        found: dict[int, Facts] = {}
        tracked = set(self.branch.ancestors([*given.ideal, *self.copies]))
        totals: dict[int, Sizes] = {}  # how far the tracked nodes are from their exact values
        for index in self.needed:
            fact = self._unrounded(index, given, found)
            carried = _carried(fact, totals) if index in tracked else None
            if fact.slopes:
                known_exact = self._known_exact(index, found, carried, given.runs)
                if carried is not None and index in given.ideal:
                    fact = _sharpened(fact, index, given, carried)
                fact = self._as_computed(index, fact, known_exact, given.runs)
            if carried is not None:
                totals[index] = _sum(carried, fact.error)
            if index in given.drift:
                fact = fact._replace(value=intervals.hull(fact.value, given.ideal[index]))
            found[index] = fact
        return found

    def _unrounded(self, index: int, given: Given, found: Mapping[int, Facts]) -> Facts:
        node = self.nodes[index]
        if index in given.leaves:
            return facts.of_leaf(given.leaves[index], node.dtype)
        if index in self.constants:
            constant = self.constants[index]
            if len(constant.quantum) == 1:
                return constant
            return Facts(constant.value.take(given.runs), constant.quantum[given.runs])
        if index in self.recurrences:
            recurrence = self.recurrences[index]
            return clenshaw.facts_of(recurrence, found[recurrence.t].value)
        return facts.unrounded(node, [found[k] for k in node.args], given.runs)

    def _known_exact(
        self, index: int, found: Mapping[int, Facts], carried: Sizes | None, runs: Array
    ) -> Mask | None:
        """Where a lemma shows that a sum rounds nothing. `carried` bounds its operands' errors."""
        masks = []
        if carried is not None and index in self.copies:
            masks.append(carried.fraction == 0)  # then the sum is x or -x
        if index in self.differences:
            masks.append(self.differences[index].is_exact(self.branch, found, runs))
        return reduce(np.logical_or, masks) if masks else None

    def _as_computed(self, index: int, fact: Facts, known_exact: Mask | None, runs: Array) -> Facts:
        """With the operation's own rounding."""
        if index not in self.recurrences:
            fact = facts.rounded(self.branch, index, fact, known_exact, runs)
        if index not in self.ending:
            fact = facts.without_overflow(fact, self.nodes[index].dtype)
        return fact

    def _backward(self, found: Mapping[int, Facts], given: Given) -> Rounding:
        zero = np.zeros(len(given.runs))
        value = found[self.result].value
        if len(value.low) == 1:
            value = value.take(np.zeros_like(given.runs))
        unit = np.maximum(value.exponent, self.nodes[self.result].dtype.tiniest_exponent)
        weights, drifted = self._weights(found, given)
        is_last = self._last_roundings(found, given)
        before, last = 0 * value.low, zero  # unknown where the value is
        for index, weight in weights.items():
            share = _share(weight, found[index].error, unit)
            if index in is_last:
                last = last + np.where(is_last[index], share, 0.0)
                share = np.where(is_last[index], 0.0, share)
            before = before + share
        if drifted is not None and given.periods is not None:
            before = before + drifted.size.times(given.periods.magnitude).in_units(unit)
        return Rounding(value, Sizes.of(before * UP, unit), Sizes.of(last * UP, unit))

    def _weights(
        self, found: Mapping[int, Facts], given: Given
    ) -> tuple[dict[int, Sizes], Sensitivity | None]:
        """For each node that may round, the most by which the result multiplies that error. With
        a counter, also by how much the result's exact value moves in one period.
        """
        weights, ledger = {}, Ledger()
        # What each reader of a node passes down to it.
        shares: dict[int, list[_Share]] = {self.result: [_Share(ledger.OF_RESULT, None)]}
        drifts = []
        if self.result in given.drift:
            drifts.append(OF_ITSELF.times(given.drift[self.result]))
        for index in reversed(self.needed):
            if index not in shares:
                continue
            fact, terms = found[index], added(share.terms for share in shares[index])
            unfused = self._unfused(index, shares[index], ledger, given.runs)
            own = unfused if self.branch.may_skip_rounding(index) else None
            if fact.error is not None and anywhere(fact.error.fraction) and (terms or own):
                weights[index] = own or ledger.value(terms).size
            for place, (operand, slope) in enumerate(fact.slopes):
                if found[operand].slopes:  # else it has no error
                    size = unfused.times(slope.magnitude) if unfused else None
                    passed = ledger.times(terms, slope, self._slope_name(index, place))
                    shares.setdefault(operand, []).append(_Share(passed, size))
                if operand in given.drift and index not in given.drift:
                    drifts.append(ledger.value(terms).times(slope).times(given.drift[operand]))
        return weights, reduce(Sensitivity.plus, drifts) if drifts else None

    def _slope_name(self, index: int, place: int) -> Hashable:
        """That of a factor is the mean of the other factor's two values, in whichever product."""
        node = self.nodes[index]
        if node.code in (Code.MUL, Code.FMA) and place < 2 and index not in self.recurrences:
            return node.args[1 - place]
        return node.scale_name if node.code == BitEdit.SCALE else (index, place)

    def _unfused(
        self, index: int, shares: list[_Share], ledger: Ledger, runs: Array
    ) -> Sizes | None:
        """The sum of the shares' sizes, if that must be used in place of the size of their sum.

        A product may be fused into one reader and rounded for another, so that its error cannot
        be trusted to cancel between them.
        """
        if index not in self.branch.fusable or (len(shares) == 1 and shares[0].size is None):
            return None
        is_fusable = self.branch.fusable[index][runs]
        if not anywhere(is_fusable):
            return None
        sizes = [share.size or ledger.value(share.terms).size for share in shares]
        apart = reduce(Sizes.plus, sizes)
        terms = None if everywhere(is_fusable) else added(share.terms for share in shares)
        if terms is None:
            return apart
        return apart.where(is_fusable, ledger.value(terms).size if terms else NO_ERROR)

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
                rounds = fact.error.fraction != 0
                is_fine = index in self.ending or facts.is_normal(fact.value, dtype)
                masks[index] = is_open & rounds & is_fine
                is_open = is_open & ~rounds
            scaled = self.branch.scaled_operands[index]
            if scaled is None or index in given.leaves:
                break
            index = scaled
        return masks


def _share(weight: Sizes, error: Sizes | None, unit: Exponents) -> Floats:
    """What a rounding adds to the result's error, in units of 2^unit."""
    assert error is not None
    share = np.ldexp(weight.fraction * error.fraction, weight.exponent + error.exponent - unit)
    if everywhere(error.fraction):
        return np.asarray(share + TINY)
    return np.where(error.fraction == 0, 0.0, share + TINY)


def _sum(total: Sizes, error: Sizes | None) -> Sizes:
    if error is None or not anywhere(error.fraction):
        return total
    return error if total is NO_ERROR else total.plus(error)


def _carried(fact: Facts, totals: Mapping[int, Sizes]) -> Sizes:
    """A bound on the operands' errors as they reach a node, with no cancellation."""
    total = NO_ERROR
    for operand, slope in fact.slopes:
        error = totals[operand]
        if error is not NO_ERROR:
            is_unit = slope is intervals.ONE or slope is intervals.MINUS_ONE
            total = _sum(total, error if is_unit else error.times(slope.magnitude))
    return total


def _sharpened(fact: Facts, index: int, given: Given, carried: Sizes) -> Facts:
    """Intervals overlook cancellation. The exact value plus the errors so far does not."""
    sharp = given.ideal[index]
    if index in given.drift:
        assert given.periods is not None
        sharp = intervals.add(sharp, intervals.multiply(given.drift[index], given.periods))
    elif given.periods is not None:
        return fact  # `carried` leaves out the drift of its operands
    carried = _sum(carried, fact.error)
    if carried is not NO_ERROR:
        sharp = intervals.add(sharp, intervals.around_zero(carried))
    return fact._replace(value=intervals.intersect(fact.value, sharp))
