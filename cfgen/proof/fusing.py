"""Where a compiler may let a sum read a product before it is rounded.

Compilers first simplify, and then fuse. So a product counts as fusable through every operation
that might turn out to change nothing: signs, choices, conversions, edits of bits, adding 0, and a
factor of 1.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cfgen.formats import FLOAT64, FORMATS
from cfgen.program.ops import Code, Op, Program
from cfgen.proof import floats, patterns
from cfgen.proof.patterns import Array, Mask, Patterns

# In place of the number of digits to which a product was rounded:
EXACT = 99  # the value may be a product, but nothing was lost
_NO_PRODUCT = 100

_OPAQUE = (Code.INPUT, Code.CONST, Code.LOOKUP, Code.LESS, Code.EQUAL, Code.SQRT)


class Product(NamedTuple):
    """a*b before it is rounded, on the runs where a value may be that product."""

    a: Patterns
    b: Patterns
    applies: Mask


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

    def note(self, index: int) -> None:
        """Call this for each operation once its values are known."""
        op = self.ops[index]
        hidden = self._passed_on(op)
        if op.type in FORMATS:
            digits = FORMATS[op.type].digits
            # Compilers compute a product in the type that it is narrowed to, which may round it.
            narrows = op.code == Code.CONVERT and self.ops[op.args[0]].type == FLOAT64.name
            is_rounded = hidden < (_NO_PRODUCT if narrows else EXACT)
            hidden = np.where(is_rounded, np.minimum(hidden, digits), hidden)
            own = np.where(self._is_product(op), EXACT, _NO_PRODUCT)
            own = np.where((own == EXACT) & ~self._is_exact(index, op), digits, own)
            self.carried[index] = np.minimum(hidden, own)
            self.hidden[index] = hidden if op.code == Code.MUL else self.carried[index]
        else:
            self.hidden[index] = self.carried[index] = hidden

    def _is(self, index: int, size: float) -> Mask:
        values, key = self.values[index], FORMATS[self.ops[index].type].bits(size)
        return np.asarray(values.is_single & ((values.low == key) | (values.low == ~key)))

    def _passed_on(self, op: Op) -> Array:
        is_float = op.type in FORMATS
        if op.code in _OPAQUE or all((self.carried[k] == _NO_PRODUCT).all() for k in op.args):
            return self.no_product
        if op.code == Code.CONVERT and is_float != (self.ops[op.args[0]].type in FORMATS):
            return self.no_product
        passed = [self.carried[k] for k in op.args]
        if op.code == Code.SELECT:
            condition = self.values[op.args[0]]
            passed = [
                np.where(condition.high == 1, passed[1], _NO_PRODUCT),
                np.where(condition.low == 0, passed[2], _NO_PRODUCT),
            ]
        elif op.code in (
            Code.AND,
            Code.SHR,
        ):  # with the last bit gone, only a sign or an exponent is left
            other = self.values[op.args[1]]
            drops = other.low & 1 == 0 if op.code == Code.AND else other.low > 1
            passed[0] = np.where(other.is_single & drops, _NO_PRODUCT, passed[0])
        elif is_float and op.code in (Code.ADD, Code.SUB, Code.MUL, Code.DIV, Code.FMA):
            unit = 0.0 if op.code in (Code.ADD, Code.SUB) else 1.0
            passed = [
                np.where(self._is(op.args[1], unit), passed[0], _NO_PRODUCT),
                np.where(self._is(op.args[0], unit), passed[1], _NO_PRODUCT),
            ]
            if op.code == Code.FMA:
                passed = [np.where(self._is(op.args[2], 0.0), each, _NO_PRODUCT) for each in passed]
        return np.asarray(np.min(passed, axis=0))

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
        return is_product & ~(self._is(op.args[0], 0.0) | self._is(op.args[1], 0.0))

    def _is_exact(self, index: int, op: Op) -> Mask:
        """Where a product is certainly not rounded."""
        if not self._is_product(op).any():
            return self.nowhere
        low, high = floats.ends(self.values[index])
        is_finite = np.isfinite(low) & np.isfinite(high)
        is_normal = np.maximum(low, -high) > 2.0 ** FORMATS[op.type].min_exponent
        if op.code == Code.DIV:
            return np.asarray(is_finite & is_normal)
        is_exact = self.nowhere.copy()
        for factor in op.args[:2]:
            grows = np.abs(floats.ends(self.values[factor])[0]) >= 1
            is_exact |= self._is_power_of_two(factor) & is_finite & (is_normal | grows)
        return is_exact | self._is_exact_constant(index, op)

    def _is_exact_constant(self, index: int, op: Op) -> Mask:
        """Of a product of two known numbers. Unless it is tiny, an fma gives what rounding lost."""
        a, b, product = self.values[op.args[0]], self.values[op.args[1]], self.values[index]
        dtype, size = FORMATS[op.type], np.abs(floats.ends(product)[0])
        is_known = (
            a.is_single & b.is_single & (size > 2.0 ** (dtype.min_exponent + dtype.digits + 1))
        )
        if is_known.any():
            factors = a.take(is_known), b.take(is_known)
            lost = floats.arithmetic(Code.FMA, [*factors, floats.negated(product.take(is_known))])
            is_known[is_known] = lost.is_single & (lost.low == 0)
        return is_known

    def _is_power_of_two(self, index: int) -> Mask:
        low, high = floats.ends(self.values[index])
        return np.asarray((np.abs(np.frexp(low)[0]) == 0.5) & (low == high))

    def products(self, index: int) -> list[Product]:
        """Those that an operation passes on through negations and selects alone."""
        found = []
        for k, (plus, minus) in self._behind(index).items():
            if self.ops[k].code == Code.MUL:
                a, b = (self.values[argument] for argument in self.ops[k].args)
                found += [Product(a, b, plus), Product(floats.negated(a), b, minus)]
        return [product for product in found if product.applies.any()]

    def as_term(self, index: int) -> Patterns:
        """The values of a sum's operand; with their neighbours, where it passes on a product in any
        other way. The unrounded product lies between those.
        """
        digits = self.no_product
        for k, (plus, minus) in self._behind(index).items():
            digits = np.where(plus | minus, np.minimum(digits, self.hidden[k]), digits)
        return self._widened(index, digits)

    def fma_operands(self, op: Op) -> list[Patterns]:
        """With a factor of 1 or -1 an fma is a sum, into which a product may be fused in turn."""
        is_sum = self._is(op.args[0], 1.0) | self._is(op.args[1], 1.0)
        if not is_sum.any():
            return [self.values[k] for k in op.args]
        return [self._widened(k, np.where(is_sum, self.carried[k], EXACT)) for k in op.args]

    def _widened(self, index: int, digits: Array) -> Patterns:
        value = self.values[index]
        for dtype in FORMATS.values():
            if (digits == dtype.digits).any():
                wide = floats.with_neighbours(self.values[index], dtype)
                value = patterns.choose(digits == dtype.digits, wide, value)
        return value

    def _behind(self, index: int) -> dict[int, tuple[Mask, Mask]]:
        """The operations whose value an operation may have: where as it is, and where negated."""
        pending, found = {index: (~self.nowhere, self.nowhere)}, {}
        while pending:
            k = max(pending)
            op, (plus, minus) = self.ops[k], pending.pop(k)
            if op.code == Code.NEG:
                passed = [(op.args[0], minus, plus)]
            elif op.code == Code.SELECT:
                condition = self.values[op.args[0]]
                first, second = condition.high == 1, condition.low == 0
                passed = [
                    (op.args[1], plus & first, minus & first),
                    (op.args[2], plus & second, minus & second),
                ]
            else:
                found[k], passed = (plus, minus), []
            for source, kept, negated in passed:
                before = pending.get(source, (self.nowhere, self.nowhere))
                pending[source] = before[0] | kept, before[1] | negated
        return found
