"""Where a compiler may let a sum read a product before it is rounded.

Compilers first simplify, and then fuse. So a product counts as fusable through every operation
that might turn out to change nothing: signs, choices, conversions, edits of bits, adding 0, and a
factor of 1.

This serves the enclosures of computed values, before any choice is decided. `Branch.fusable` asks
the same of one branch, for the analysis of rounding. Here fma(a, b, 0) counts as a product too,
which only widens an enclosure.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cfgen.formats import FLOAT64, FORMATS
from cfgen.program.ops import ARITHMETIC, Code, Op, Program
from cfgen.proof import floats, patterns
from cfgen.proof.arrays import Array, Mask, anywhere, everywhere
from cfgen.proof.patterns import Patterns

# In place of the number of digits to which a product was rounded:
EXACT = 99  # the value may be a product, but nothing was lost
_NO_PRODUCT = 100

_OPAQUE = (Code.INPUT, Code.CONST, Code.LOOKUP, Code.LESS, Code.EQUAL, Code.SQRT)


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


class Fusing:
    """Follows the products of a program on some runs, as `values` is filled in."""

    def __init__(self, program: Program, values: Mapping[int, Patterns], count: int) -> None:
        self.ops, self.values = program.ops, values
        self.nowhere = np.zeros(count, dtype=bool)
        self.no_product = np.full(count, _NO_PRODUCT)
        self.hidden: dict[int, Array] = {}
        """For each operation: to how few digits a product was rounded that it may pass on."""
        self.carried: dict[int, Array] = {}
        """The same, counting its own product if it is a multiplication."""
        self.varying: set[int] = set()
        """The operations that have no single value on any run. They need few tests."""

    def note(self, index: int) -> None:
        """Call this for each operation once its values are known."""
        op = self.ops[index]
        if not anywhere(self.values[index].is_single):
            self.varying.add(index)
        hidden = carried = self._passed_on(op)
        if op.type in FORMATS:
            hidden = carried = self._rounded_again(op, hidden)
            is_product = self._is_product(op)
            if anywhere(is_product):
                own = np.where(self._is_exact(index, op), EXACT, FORMATS[op.type].digits)
                carried = np.where(is_product, np.minimum(hidden, own), hidden)
        self.carried[index] = carried
        self.hidden[index] = hidden if op.code == Code.MUL else carried

    def _rounded_again(self, op: Op, digits: Array) -> Array:
        """The digits of a product that has passed through an operation of another format."""
        if digits is self.no_product:
            return digits
        # Compilers compute a product in the type that it is narrowed to, which may round it.
        narrows = op.code == Code.CONVERT and self.ops[op.args[0]].type == FLOAT64.name
        is_rounded = digits < (_NO_PRODUCT if narrows else EXACT)
        return np.where(is_rounded, np.minimum(digits, FORMATS[op.type].digits), digits)

    def _is(self, index: int, size: float) -> Mask:
        """Where a float is certainly `size` or its negative."""
        if index in self.varying:
            return self.nowhere
        values = self.values[index]
        return np.asarray(values.is_single & (np.abs(floats.values_of(values.low)) == size))

    def _passed_on(self, op: Op) -> Array:
        """To how few digits a product was rounded that may pass through from an operand."""
        if op.code in _OPAQUE or all(self.carried[k] is self.no_product for k in op.args):
            return self.no_product
        found = self.no_product
        for operand, passes in self._passages(op):
            if anywhere(passes):
                found = np.where(passes, np.minimum(found, self.carried[operand]), found)
        return self.no_product if everywhere(found == _NO_PRODUCT) else found

    def _passages(self, op: Op) -> list[tuple[int, Mask]]:
        """Operands, each with the runs on which a compiler might see it through the operation."""
        is_float, always = op.type in FORMATS, ~self.nowhere
        if op.code == Code.CONVERT and is_float != (self.ops[op.args[0]].type in FORMATS):
            return []
        if op.code == Code.SELECT:
            condition, first, second = op.args
            holds = self.values[condition]
            return [(first, holds.high == 1), (second, holds.low == 0)]
        if op.code in (Code.AND, Code.SHR):
            # With the last bit gone, only a sign or an exponent is left.
            a, b = op.args
            other = self.values[b]
            drops = other.low & 1 == 0 if op.code == Code.AND else other.low > 1
            return [(a, ~(other.is_single & drops)), (b, always)]
        if is_float and op.code in ARITHMETIC:
            a, b = op.args[:2]
            neutral = 0.0 if op.code in (Code.ADD, Code.SUB) else 1.0
            adds_nothing = self._is(op.args[2], 0.0) if op.code == Code.FMA else always
            return [
                (a, self._is(b, neutral) & adds_nothing),
                (b, self._is(a, neutral) & adds_nothing),
            ]
        return [(operand, always) for operand in op.args]

    def _is_product(self, op: Op) -> Mask:
        """Compilers make a product of a division by a power of two, and of fma(a, b, -0). One with
        a factor of 0 does not count, since it is 0 in every type.
        """
        if op.code == Code.MUL:
            is_product = ~self.nowhere
        elif op.code == Code.DIV:
            is_product = self._is_power_of_two(op.args[1])
        elif op.code == Code.FMA:
            is_product = self._is(op.args[2], 0.0)
        else:
            return self.nowhere
        if not anywhere(is_product):
            return self.nowhere
        return is_product & ~(self._is(op.args[0], 0.0) | self._is(op.args[1], 0.0))

    def _is_exact(self, index: int, op: Op) -> Mask:
        """Where a product is certainly not rounded."""
        if self.varying.issuperset(op.args[:2]):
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

    def products(self, index: int) -> list[Product]:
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
        is_sum = self._is(op.args[0], 1.0) | self._is(op.args[1], 1.0)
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
        pending = {index: _Signs(~self.nowhere, self.nowhere)}
        found = {}
        while pending:
            latest = max(pending)
            op, signs = self.ops[latest], pending.pop(latest)
            if op.code == Code.NEG:
                sources = [(op.args[0], _Signs(kept=signs.negated, negated=signs.kept))]
            elif op.code == Code.SELECT:
                sources = [(arm, signs.within(chosen)) for arm, chosen in self._passages(op)]
            else:
                found[latest] = signs
                sources = []
            for source, new in sources:
                known = pending.get(source, new)
                pending[source] = _Signs(known.kept | new.kept, known.negated | new.negated)
        return found
