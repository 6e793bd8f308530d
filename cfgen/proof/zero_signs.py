"""The zeros whose sign gcc may change, even without fast math.

It fuses -(a*b + c) as (-a)*b - c, which gives +0 and not -0 where the terms cancel. And it writes
0 - v as -v if it can tell that v is not -0, which gives -0 and not +0 at v = 0.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import Code, Op
from cfgen.proof import floats, fusing, patterns
from cfgen.proof.arrays import Mask, anywhere
from cfgen.proof.patterns import Patterns
from cfgen.proof.products import Products

_SUMS = (Code.ADD, Code.SUB, Code.FMA)


class ZeroSigns:
    """Follows those zeros while the enclosures of a program's values are filled in."""

    def __init__(self, ops: Sequence[Op], products: Products) -> None:
        self.ops, self.values, self.doubts = ops, products.values, products.doubts
        self.cancelled: dict[int, Mask] = {}
        """For each float, the runs on which it may be a zero from a fused sum of opposite terms."""
        self.negated: dict[int, Mask] = {}
        """For each float, the runs on which it may be compiled as -v. Only zeros and what leads
        to a divisor are followed.
        """
        self.before_divisor = _before_divisors(ops)
        self.foldable = {k for op in ops if op.code == Code.EQUAL for k in self._pinned(op)}
        """The floats that a compiler may turn into a literal, on some path."""

    def widened(self, index: int, found: Patterns) -> Patterns:
        """Return the values of an operation, with both zeros where a compiler may give either.

        Call this for each operation in turn.
        """
        op = self.ops[index]
        if op.type not in FORMATS:
            for marks in (self.cancelled, self.negated):  # any edits of bits may cancel
                if carried := [marks[k] for k in op.args if k in marks and op.type != Type.BOOL]:
                    marks[index] = np.any(carried, axis=0)
            return found
        if op.code == Code.INPUT:
            return found
        read = [k in self.foldable for k in op.args if self.ops[k].type in FORMATS]
        if any(read) if op.code == Code.SELECT else all(read):
            self.foldable.add(index)
        is_zero = floats.holds_zero(found) & ~floats.is_nan(found)
        if not (op.args and (index in self.before_divisor or anywhere(is_zero))):
            return found
        negates = is_open = self._may_drop_zero(op)
        for place, operand in enumerate(op.args):
            mask = self._may_negate(op, place)
            negates = negates | mask
            if op.code in (Code.MUL, Code.DIV) and index in self.before_divisor:
                negates = negates | self.negated.get(operand, self.doubts.nowhere)
            is_open = is_open | (mask & self.cancelled.get(operand, self.doubts.nowhere))
        self.cancelled[index] = is_zero & (self._may_cancel(op) | self._passed(op, self.cancelled))
        self.negated[index] = negates | self._passed(op, self.negated)
        is_open = is_open & is_zero
        if not anywhere(is_open):
            return found
        return patterns.choose(is_open, floats.with_both_zeros(found), found)

    def _pinned(self, test: Op) -> list[int]:
        """Return the floats that a test for equality may fix. Equality with 0 leaves the sign."""
        sides = [self.ops[k] for k in test.args]
        is_with_zero = any(side.code == Code.CONST and side.value == 0 for side in sides)
        found = [] if is_with_zero or test.args[0] == test.args[1] else list(test.args)
        for index in found:  # the list grows, since a sign or a conversion can be undone
            if self.ops[index].code in (Code.NEG, Code.CONVERT):
                found.append(self.ops[index].args[0])
        return found

    def _passed(self, op: Op, marks: Mapping[int, Mask]) -> Mask:
        """Return where an operation may be compiled as one of its marked operands.

        gcc never drops the product of an fma, which could change the sign of a zero.
        """
        found = self.doubts.nowhere
        for place, operand in enumerate(op.args[:2] if op.code == Code.FMA else op.args):
            if operand in marks and op.code != Code.ABS and anywhere(marks[operand]):
                passes = fusing.may_pass_on(op.code, op.args, place, self.doubts)
                found = found | (marks[operand] & passes)
        return found

    def _may_cancel(self, op: Op) -> Mask:
        """Return where a sum may be fused, and its terms may differ in sign.

        Any term that is computed counts as a product, since it may be simplified to one.
        """
        if op.code not in _SUMS:
            return self.doubts.nowhere
        *factors, last = (self.values[k] for k in op.args)
        if op.code == Code.FMA:
            first = floats.arithmetic(Code.MUL, factors)
        elif any(self.ops[k].args for k in op.args):
            first, last = factors[0], floats.negated(last) if op.code == Code.SUB else last
        else:
            return self.doubts.nowhere
        differs: Mask = ((first.low < 0) & (last.high >= 0)) | ((first.high >= 0) & (last.low < 0))
        return differs

    def _may_drop_zero(self, op: Op) -> Mask:
        """Return where a sum may be compiled as a literal 0 minus some v."""
        found = self.doubts.nowhere
        if op.code not in _SUMS:
            return found
        for place, operand in enumerate(op.args):
            if operand not in self.foldable or (op.code == Code.FMA and place < 2):
                continue
            if op.code == Code.FMA:
                subtracts = self._may_negate(op, 0) | self._may_negate(op, 1)
            elif op.code == Code.SUB and place == 0:
                subtracts = self.doubts.always
            else:
                term = op.args[1 - place]
                subtracts = self.negated.get(term, self.doubts.nowhere)
                subtracts = subtracts & floats.holds_negative_zero(self.values[term])
            found = found | (subtracts & self.doubts.may_be_zero(operand))
        return found

    def _may_negate(self, op: Op, place: int) -> Mask:
        """Return where an operation may be compiled with the negative of an operand."""
        if op.code == Code.NEG:
            return self.doubts.always
        if op.code == Code.SUB and place == 1:
            return floats.holds_negative_zero(self.values[op.args[0]])
        if op.code not in (Code.MUL, Code.DIV, Code.FMA) or place == 2:
            return self.doubts.nowhere
        factor = op.args[1 - place]
        found = self.doubts.may_be_unit(factor) & (self.values[factor].low < 0)
        if op.code == Code.DIV and place == 0:  # gcc writes s / -y as -s / y
            is_negative = self.values[factor].low < 0
            found = found | is_negative | self.negated.get(factor, self.doubts.nowhere)
        return found


def _before_divisors(ops: Sequence[Op]) -> set[int]:
    """Return the divisors of a program, and all that they depend on."""
    found: set[int] = set()
    for index in reversed(range(len(ops))):
        if index in found:
            found.update(ops[index].args)
        elif ops[index].code == Code.DIV:
            found.add(ops[index].args[1])
    return found
