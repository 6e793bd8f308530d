"""The rules for where a compiler may let a sum read a product before it is rounded.

Compilers first simplify, and then fuse. So an operation counts as a product, as a sum, or as
changing nothing, wherever its operands may have the values that would make it one. A simplification
keeps every value, so the rules need not know how a compiler learns those values.

`products.py` applies the rules to the enclosures of computed values, and `fusable.py` to a branch.
"""

from typing import Protocol

from cfgen.program.ops import Code
from cfgen.proof.arrays import Mask


class Doubts(Protocol):
    """Each method returns the runs on which it is not ruled out that a compiler takes a float for
    such a number. Too many runs are a safe answer.
    """

    nowhere: Mask
    always: Mask

    def may_be_zero(self, index: int) -> Mask: ...

    def may_be_negative_zero(self, index: int) -> Mask: ...

    def may_be_unit(self, index: int) -> Mask:
        """A unit is 1 or -1."""

    def may_be_power_of_two(self, index: int) -> Mask:
        """The power may have either sign."""

    def may_overflow(self, index: int) -> Mask:
        """An operation overflows if it makes an infinity of finite operands."""


def may_be_sum(code: str, args: tuple[int, ...], doubts: Doubts) -> Mask:
    """Return where an operation on floats may be compiled as a sum of its operands."""
    if code == Code.FMA:
        return doubts.may_be_unit(args[0]) | doubts.may_be_unit(args[1])
    return doubts.always if code in (Code.ADD, Code.SUB) else doubts.nowhere


def may_be_product(code: str, index: int, args: tuple[int, ...], doubts: Doubts) -> Mask:
    """Return where an operation on floats may be compiled as a product, whose rounding is skipped.

    fma(a, b, +0) is none, since it differs from a*b where that is -0.
    """
    if code == Code.MUL:
        return doubts.always
    if code == Code.DIV:
        return doubts.may_be_power_of_two(args[1])
    # x + x becomes 2*x, also if it is taken in a wider type. Only an overflow rounds that.
    if code in (Code.ADD, Code.SUB, Code.CONVERT):
        return doubts.may_overflow(index)
    if code == Code.FMA:
        return doubts.may_be_negative_zero(args[2]) | doubts.may_overflow(index)
    return doubts.nowhere


def may_pass_on(code: str, args: tuple[int, ...], place: int, doubts: Doubts) -> Mask:
    """Return where an operation on floats may be compiled as args[place], but for sign and type.

    Either zero may be added, since a compiler may know that the other term is not -0.
    """
    if code in (Code.ADD, Code.SUB):
        return doubts.may_be_zero(args[1 - place])
    if code in (Code.MUL, Code.DIV):
        return doubts.may_be_unit(args[1 - place])
    if code == Code.FMA and place == 2:
        return doubts.may_be_zero(args[0]) | doubts.may_be_zero(args[1])
    if code == Code.FMA:
        return doubts.may_be_zero(args[2]) & doubts.may_be_unit(args[1 - place])
    return doubts.nowhere if code == Code.SQRT else doubts.always
