"""The zeros whose sign gcc may change, even without fast math.

It fuses -(a*b + c) as (-a)*b - c, which gives +0 and not -0 where the terms cancel. And it writes
0 - v as -v if v cannot be -0, which gives -0 and not +0 at v = 0.
"""

from collections.abc import Sequence

from cfgen.formats import FORMATS
from cfgen.program.ops import Code, Op
from cfgen.proof import floats, fusing, patterns
from cfgen.proof.arrays import Mask, anywhere
from cfgen.proof.patterns import Patterns
from cfgen.proof.products import Products

_SUMS = (Code.ADD, Code.SUB)
_PRODUCTS = (Code.MUL, Code.DIV, Code.FMA)


class ZeroSigns:
    """Follows those zeros while the enclosures of a program's values are filled in."""

    def __init__(self, ops: Sequence[Op], products: Products) -> None:
        self.ops, self.values, self.doubts = ops, products.values, products.doubts
        self.fused: dict[int, Mask] = {}
        """For each float that may be a zero out of a fused sum, the runs on which it may."""
        self.after_product: set[int] = set()
        """The values with a product among their ancestors. x + x counts as one."""
        self.unsigned: set[int] = set()
        """The floats that may be an integer or an absolute value, or the negative of one."""
        self.foldable: set[int] = set()
        """The floats that a compiler may turn into a literal, on some path."""

    def widened(self, index: int, found: Patterns) -> Patterns:
        """Return the values of an operation, with both zeros where a compiler may give either.

        Call this for each operation in turn.
        """
        op = self.ops[index]
        self._classify(index, op)
        if op.type not in FORMATS or not op.args:
            return found
        is_zero = floats.holds_zero(found) & ~floats.is_nan(found)
        if not anywhere(is_zero):
            return found
        if anywhere(is_fused := is_zero & self._may_be_fused(index, op)):
            self.fused[index] = is_fused
        is_open = is_zero & self._may_lose_sign(op)
        if not anywhere(is_open):
            return found
        return patterns.choose(is_open, floats.with_both_zeros(found), found)

    def _classify(self, index: int, op: Op) -> None:
        is_float = op.type in FORMATS
        is_product = op.code in _PRODUCTS or (op.code in _SUMS and op.args[0] == op.args[1])
        if (is_float and is_product) or not self.after_product.isdisjoint(op.args):
            self.after_product.add(index)
        if not is_float or op.code == Code.INPUT:
            return
        is_integer = op.code == Code.CONVERT and self.ops[op.args[0]].type not in FORMATS
        passes = op.code in (Code.NEG, Code.SELECT, Code.CONVERT)
        if is_integer or op.code == Code.ABS or (passes and not self.unsigned.isdisjoint(op.args)):
            self.unsigned.add(index)
        floats_read = [k in self.foldable for k in op.args if self.ops[k].type in FORMATS]
        if any(floats_read) if op.code == Code.SELECT else all(floats_read):
            self.foldable.add(index)

    def _may_be_fused(self, index: int, op: Op) -> Mask:
        if op.code in (*_SUMS, Code.FMA) and index in self.after_product:
            return self.doubts.always
        found = self.doubts.nowhere
        for place, operand in enumerate(op.args):
            if operand in self.fused and op.code != Code.ABS:
                passes = fusing.may_pass_on(op.code, op.args, place, self.doubts)
                found = found | (self.fused[operand] & passes)
        return found

    def _may_lose_sign(self, op: Op) -> Mask:
        found = self.doubts.nowhere
        for place, operand in enumerate(op.args):
            if operand in self.fused:
                found = found | (self.fused[operand] & self._may_negate(op, place))
            if operand in self.unsigned and op.code in _SUMS:
                found = found | self._may_drop_other_term(op, place)
        return found

    def _may_drop_other_term(self, op: Op, place: int) -> Mask:
        """Return where a sum may be compiled as a term that is -0, since the other is 0."""
        term, other = self.values[op.args[place]], op.args[1 - place]
        if other not in self.foldable:
            return self.doubts.nowhere
        term = floats.negated(term) if op.code == Code.SUB and place == 1 else term
        return floats.holds_negative_zero(term) & self.doubts.may_be_zero(other)

    def _may_negate(self, op: Op, place: int) -> Mask:
        """Return where an operation may be compiled as the negative of an operand."""
        if op.code == Code.NEG:
            return self.doubts.always
        if op.code == Code.SUB and place == 1:
            return floats.holds_negative_zero(self.values[op.args[0]])
        if op.code in _PRODUCTS and place < 2:
            factor = op.args[1 - place]
            return self.doubts.may_be_unit(factor) & (self.values[factor].low < 0)
        return self.doubts.nowhere
