"""Where a compiler may let a sum read a product before it is rounded.

Compilers first simplify, and then fuse. So a product counts as fusable through every operation
that might turn out to change nothing: signs, choices, conversions, edits of bits, adding 0, and a
factor of 1.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cfgen.program.formats import FORMATS
from cfgen.program.ops import Op, Program
from cfgen.proof import floats, patterns
from cfgen.proof.patterns import Array, Mask, Patterns

SETTLED = 100
"""In place of a number of digits: the value is no rounded product."""

_OPAQUE = ("input", "const", "lookup", "less", "equal", "sqrt")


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
        self.settled = np.full(count, SETTLED)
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
            hidden = np.where(hidden < SETTLED, np.minimum(hidden, digits), SETTLED)
            own = np.where(self._is_rounded_product(index, op), digits, SETTLED)
            self.carried[index] = np.minimum(hidden, own)
            self.hidden[index] = hidden if op.code == "mul" else self.carried[index]
        else:
            self.hidden[index] = self.carried[index] = hidden

    def _is(self, index: int, size: float) -> Mask:
        low, high = floats.ends(self.values[index])
        return np.asarray((np.abs(low) == size) & (low == high))

    def _passed_on(self, op: Op) -> Array:
        is_float = op.type in FORMATS
        if op.code in _OPAQUE:
            return self.settled
        if op.code == "convert" and is_float != (self.ops[op.args[0]].type in FORMATS):
            return self.settled
        passed = [self.carried[k] for k in op.args]
        if op.code == "select":
            condition = self.values[op.args[0]]
            passed = [
                np.where(condition.high == 1, passed[1], SETTLED),
                np.where(condition.low == 0, passed[2], SETTLED),
            ]
        elif op.code in (
            "and",
            "shr",
        ):  # with the last bit gone, only a sign or an exponent is left
            other = self.values[op.args[1]]
            drops = other.low & 1 == 0 if op.code == "and" else other.low > 1
            passed[0] = np.where(other.is_single & drops, SETTLED, passed[0])
        elif is_float and op.code in ("add", "sub", "mul", "div", "fma"):
            unit = 0.0 if op.code in ("add", "sub") else 1.0
            passed = [
                np.where(self._is(op.args[1], unit), passed[0], SETTLED),
                np.where(self._is(op.args[0], unit), passed[1], SETTLED),
            ]
            if op.code == "fma":
                passed = [np.where(self._is(op.args[2], 0.0), each, SETTLED) for each in passed]
        return np.asarray(np.min(passed, axis=0))

    def _is_rounded_product(self, index: int, op: Op) -> Mask:
        """Compilers make a product of a division by a power of two, and of fma(a, b, -0)."""
        if op.code == "convert":  # a wider product may be computed in this type instead
            source = self.ops[op.args[0]]
            narrows = source.type in FORMATS and FORMATS[source.type].width > FORMATS[op.type].width
            return self.nowhere | (narrows and source.code in ("mul", "div"))
        if op.code not in ("mul", "div", "fma"):
            return self.nowhere
        low, high = floats.ends(self.values[index])
        is_finite = np.isfinite(low) & np.isfinite(high)
        is_normal = np.maximum(low, -high) > 2.0 ** FORMATS[op.type].min_exponent
        a, b = op.args[:2]
        if op.code == "div":
            return self._is_power_of_two(b) & ~(self._is(a, 0.0) | (is_finite & is_normal))
        is_exact = self._is(a, 0.0) | self._is(b, 0.0)
        for factor in (a, b):
            grows = np.abs(floats.ends(self.values[factor])[0]) >= 1
            is_exact |= self._is_power_of_two(factor) & is_finite & (is_normal | grows)
        return ~is_exact if op.code == "mul" else ~is_exact & self._is(op.args[2], 0.0)

    def _is_power_of_two(self, index: int) -> Mask:
        low, high = floats.ends(self.values[index])
        return np.asarray((np.abs(np.frexp(low)[0]) == 0.5) & (low == high))

    def products(self, index: int) -> list[Product]:
        """Those that an operation passes on through negations and selects alone."""
        found = []
        for k, (plus, minus) in self._behind(index).items():
            if self.ops[k].code == "mul":
                a, b = (self.values[argument] for argument in self.ops[k].args)
                found += [Product(a, b, plus), Product(floats.negated(a), b, minus)]
        return [product for product in found if product.applies.any()]

    def as_term(self, index: int) -> Patterns:
        """The values of a sum's operand; with their neighbours, where it passes on a product in any
        other way. The unrounded product lies between those.
        """
        value, digits = self.values[index], self.settled
        for k, (plus, minus) in self._behind(index).items():
            digits = np.where(plus | minus, np.minimum(digits, self.hidden[k]), digits)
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
            if op.code == "neg":
                passed = [(op.args[0], minus, plus)]
            elif op.code == "select":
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
