"""Follows the products of a program to the sums that may read them unrounded, on some runs.

This serves the enclosures of computed values. It takes a compiler to know every value, so a factor
may be dropped wherever its enclosure holds 1.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cfgen.formats import FLOAT64, FORMATS
from cfgen.program.ops import Code, Op, Program
from cfgen.proof import floats, fusing, patterns
from cfgen.proof.arrays import Array, Mask, anywhere
from cfgen.proof.patterns import Patterns

# In place of the number of digits to which a product was rounded:
EXACT = 99  # the value may be a product, but nothing was lost
_NO_PRODUCT = 100  # above EXACT, so that a minimum finds any product

_INSPECTING = (Code.CAST, Code.LESS, Code.EQUAL)  # these tell a compiler about a float's bits


class Product(NamedTuple):
    """a*b before it is rounded, on the runs where a value may be that product."""

    a: Patterns
    b: Patterns
    applies: Mask


class _Signs(NamedTuple):
    """The runs on which one value may be another as it is, and those on which it is negated."""

    kept: Mask
    negated: Mask

    def within(self, mask: Mask) -> "_Signs":
        return _Signs(self.kept & mask, self.negated & mask)


class _Enclosed:
    """Answers the questions of the rules from the enclosures alone."""

    def __init__(self, ops: Sequence[Op], values: Mapping[int, Patterns], count: int) -> None:
        self.ops, self.values = ops, values
        self.nowhere, self.always = np.zeros(count, dtype=bool), np.ones(count, dtype=bool)

    def may_be_zero(self, index: int) -> Mask:
        return floats.holds_zero(self.values[index])

    may_be_negative_zero = may_be_zero

    def may_be_unit(self, index: int) -> Mask:
        return floats.holds_unit(self.values[index])

    def may_be_power_of_two(self, index: int) -> Mask:
        return floats.holds_power_of_two(self.values[index])

    def may_overflow(self, index: int) -> Mask:
        found = floats.holds_infinity(self.values[index])
        for operand in self.ops[index].args if anywhere(found) else ():
            found = found & floats.holds_finite(self.values[operand])
        return found


class Products:
    """Follows the products as `values` is filled in."""

    def __init__(self, program: Program, values: Mapping[int, Patterns], count: int) -> None:
        self.ops, self.values = program.ops, values
        self.doubts = _Enclosed(program.ops, values, count)
        self.nowhere = self.doubts.nowhere
        self.no_product = np.full(count, _NO_PRODUCT)
        self.carried: dict[int, Array] = {}
        """For each operation: to how few digits a product was rounded that it may be or pass on."""
        self.hidden: dict[int, Array] = {}
        """The same, without what `behind_signs` finds: a multiplication's own product, and those
        of a negation's or a select's operands.
        """
        self.inspected: dict[int, frozenset[int]] = {}
        """For each operation, the floats behind it that may be products and that were compared
        or taken as bits on the way.
        """
        self.varying: set[int] = set()
        """The operations that have no single value on any run, not even 0 of either sign.
        They need few tests.
        """

    def note(self, index: int) -> None:
        """Call this for each operation once its values are known."""
        op = self.ops[index]
        value = self.values[index]
        if not anywhere(value.is_single | floats.is_zero(value)):
            self.varying.add(index)
        self.inspected[index] = self._inspected(op)
        hidden = carried = self.no_product
        if op.type in FORMATS and op.args:
            standing_in = self._rounded_again(op, self._fewest(self.stand_ins(index)))
            carried = self._rounded_again(op, self._fewest(self._passages(op), standing_in))
            hidden = standing_in if op.code in (Code.NEG, Code.SELECT) else carried
            is_product = self._may_be_product(index, op)
            if anywhere(is_product):
                own = np.where(self._is_exact(index, op), EXACT, FORMATS[op.type].digits)
                carried = np.where(is_product, np.minimum(carried, own), carried)
                hidden = hidden if op.code == Code.MUL else carried
        self.carried[index], self.hidden[index] = carried, hidden

    def _inspected(self, op: Op) -> frozenset[int]:
        found = frozenset[int]().union(*(self.inspected[k] for k in op.args))
        if op.code in _INSPECTING:
            return found.union(k for k in op.args if self.carried[k] is not self.no_product)
        return found

    def stand_ins(self, index: int) -> list[tuple[int, Mask]]:
        """Return the inspected floats that a compiler may put in the place of an operation, each
        with the runs on which the two may be equal but for their signs.

        Any edits of bits may cancel, and `p == 2 ? 2 : p` is p.
        """
        op = self.ops[index]
        if op.type not in FORMATS or op.code not in (Code.CAST, Code.SELECT):
            return []
        found = [
            (k, floats.may_match(self.values[k], self.values[index]))
            for k in sorted(self.inspected[op.args[0]])
        ]
        return [(k, matches) for k, matches in found if anywhere(matches)]

    def _rounded_again(self, op: Op, digits: Array) -> Array:
        """The digits of a product that has passed through an operation of another format."""
        if digits is self.no_product:
            return digits
        # Compilers compute a product in the type that it is narrowed to, which may round it.
        narrows = op.code == Code.CONVERT and self.ops[op.args[0]].type == FLOAT64.name
        is_rounded = digits < (_NO_PRODUCT if narrows else EXACT)
        return np.where(is_rounded, np.minimum(digits, FORMATS[op.type].digits), digits)

    def _passages(self, op: Op) -> list[tuple[int, Mask]]:
        """Return operands, each with the runs on which an operation may pass its product on."""
        if op.code == Code.SELECT:
            return self._arms(op)
        return [
            (operand, fusing.may_pass_on(op.code, op.args, place, self.doubts))
            for place, operand in enumerate(op.args)
            if self.carried[operand] is not self.no_product
        ]

    def _fewest(self, sources: list[tuple[int, Mask]], others: Array | None = None) -> Array:
        """Return the fewest digits of the products that these operations carry on their runs."""
        found = self.no_product if others is None else others
        for source, mask in sources:
            digits = self.carried[source]
            if digits is not self.no_product and anywhere(mask & (digits < found)):
                found = np.where(mask, np.minimum(found, digits), found)
        return found

    def _arms(self, select: Op) -> list[tuple[int, Mask]]:
        """Return the two values of a select, each with the runs on which it may be chosen."""
        condition, first, second = select.args
        holds = self.values[condition]
        return [(first, holds.high == 1), (second, holds.low == 0)]

    def _may_be_product(self, index: int, op: Op) -> Mask:
        """A product with a factor of 0 does not count, since it is 0 in every type."""
        if self.ops[op.args[0]].type not in FORMATS:
            return self.nowhere
        found = fusing.may_be_product(op.code, index, op.args, self.doubts)
        for factor in op.args[:2] if anywhere(found) else ():
            if factor not in self.varying:
                found = found & ~floats.is_zero(self.values[factor])
        return found

    def _is_exact(self, index: int, op: Op) -> Mask:
        """Return where an operation, if it is a product, is certainly not rounded."""
        if op.code not in (Code.MUL, Code.DIV, Code.FMA):
            return self.nowhere
        if op.code != Code.DIV and self.varying.issuperset(op.args[:2]):
            return self.nowhere
        low, high = floats.ends(self.values[index])
        is_finite = np.isfinite(low) & np.isfinite(high)
        is_normal = np.maximum(low, -high) > 2.0 ** FORMATS[op.type].min_exponent
        if op.code == Code.DIV:
            return np.asarray(is_finite & is_normal)
        is_exact = self.nowhere.copy()
        for factor in set(op.args[:2]) - self.varying:
            grows = np.abs(floats.values_of(self.values[factor].low)) >= 1
            is_exact |= self._is_power_of_two(factor) & is_finite & (is_normal | grows)
        return is_exact | self._is_exact_constant(index, op)

    def _is_exact_constant(self, index: int, op: Op) -> Mask:
        """Where a product of two known numbers is exact. Unless it is tiny, an fma gives what
        its rounding lost.
        """
        if self.varying.intersection(op.args[:2]):
            return self.nowhere
        a, b, product = self.values[op.args[0]], self.values[op.args[1]], self.values[index]
        dtype = FORMATS[op.type]
        low, _ = floats.ends(product)
        is_tiny = np.abs(low) <= 2.0 ** (dtype.min_exponent + dtype.digits + 1)
        is_known = a.is_single & b.is_single & ~is_tiny
        if is_known.any():
            factors = a.take(is_known), b.take(is_known)
            lost = floats.arithmetic(Code.FMA, [*factors, floats.negated(product.take(is_known))])
            is_known[is_known] = lost.is_single & (lost.low == 0)
        return is_known

    def _is_power_of_two(self, index: int) -> Mask:
        low, high = floats.ends(self.values[index])
        fraction, _ = np.frexp(low)
        return np.asarray((np.abs(fraction) == 0.5) & (low == high))

    def behind_signs(self, index: int) -> list[Product]:
        """The products that an operation passes on through negations and selects alone."""
        found = []
        for source, signs in self._behind(index).items():
            op = self.ops[source]
            if op.code == Code.MUL:
                a, b = self.values[op.args[0]], self.values[op.args[1]]
                if anywhere(signs.kept):
                    found.append(Product(a, b, signs.kept))
                if anywhere(signs.negated):
                    found.append(Product(floats.negated(a), b, signs.negated))
        return found

    def as_term(self, index: int) -> Patterns:
        """The values of a sum's operand; with their neighbours, where it passes on a product in any
        other way. The unrounded product lies between those.
        """
        digits = self.no_product
        for source, signs in self._behind(index).items():
            if self.hidden[source] is not self.no_product:
                fewer = np.minimum(digits, self.hidden[source])
                digits = np.where(signs.kept | signs.negated, fewer, digits)
        return self._widened(index, digits)

    def fma_operands(self, op: Op) -> list[Patterns]:
        """With a factor of 1 or -1 an fma is a sum, into which a product may be fused in turn."""
        if all(self.carried[k] is self.no_product for k in op.args):
            return [self.values[k] for k in op.args]
        is_sum = fusing.may_be_sum(op.code, op.args, self.doubts)
        if not anywhere(is_sum):
            return [self.values[k] for k in op.args]
        return [self._widened(k, np.where(is_sum, self.carried[k], EXACT)) for k in op.args]

    def _widened(self, index: int, digits: Array) -> Patterns:
        """An operation's values, out to the next numbers that have so many digits."""
        value = self.values[index]
        if digits is self.no_product:
            return value
        for dtype in FORMATS.values():
            if anywhere(digits == dtype.digits):
                wide = floats.with_neighbours(self.values[index], dtype)
                value = patterns.choose(digits == dtype.digits, wide, value)
        return value

    def _behind(self, index: int) -> dict[int, _Signs]:
        """The operations whose value an operation may have, through negations and selects."""
        pending = {index: _Signs(self.doubts.always, self.nowhere)}
        found = {}
        while pending:
            latest = max(pending)
            op = self.ops[latest]
            signs = found[latest] = pending.pop(latest)
            if op.code == Code.NEG:
                sources = [(op.args[0], _Signs(kept=signs.negated, negated=signs.kept))]
            elif op.code == Code.SELECT:
                sources = [(arm, signs.within(chosen)) for arm, chosen in self._arms(op)]
            else:
                sources = []
            for source, new in sources:
                known = pending.get(source, new)
                pending[source] = _Signs(known.kept | new.kept, known.negated | new.negated)
        return found
