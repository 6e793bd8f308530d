"""The first half of finding a branch: what each operation that the result needs comes down to.

This works back from the result. It raises one of three exceptions at the first choice that the
runs leave open or do not share.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfgen.formats import FORMATS
from cfgen.program.ops import Code, Op
from cfgen.proof import floats
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.computed import Computed
from cfgen.proof.cutting import Choice
from cfgen.proof.patterns import BITWISE, width_of
from cfgen.proof.strategy import Strategy


class Undecided(Exception):
    """The choice has more than one value on some run."""

    def __init__(self, choice: Choice) -> None:
        self.choice = choice


class Unseparated(Exception):
    """A cap applies where its condition has this value, and those arguments are not yet apart."""

    def __init__(self, condition: int, value: int) -> None:
        self.condition, self.value = condition, value


class Divergent(Exception):
    """The runs in the mask take another way through the program than the rest."""

    def __init__(self, mask: Mask) -> None:
        self.mask = mask


class Constant(NamedTuple):
    values: Array
    """Integers, or the keys of floats."""


class Copy(NamedTuple):
    source: int


class Computes(NamedTuple):
    """The operation stays as it is."""


class Offset(NamedTuple):
    """sign*source + offset, modulo 2^width."""

    source: int
    sign: int
    offset: Array


class Signed(NamedTuple):
    """A float times 1 or -1."""

    source: int
    signs: Array


class Capped(NamedTuple):
    """The smaller of a float and `limit` if `is_ceiling`, and else the larger."""

    source: int
    limit: float
    is_ceiling: bool
    condition: int


Decision = Constant | Copy | Computes | Offset | Signed | Capped


class Decider:
    """Finds the decisions for one set of runs."""

    def __init__(self, strategy: Strategy, computed: Computed) -> None:
        self.strategy, self.computed, self.ops = strategy, computed, strategy.ops
        self.varying = strategy.seen_to_vary(computed.runs)

    def decisions(self) -> dict[int, Decision]:
        """By operation, in the program's order."""
        found: dict[int, Decision] = {}
        needed = {len(self.ops) - 1}
        for index in reversed(range(len(self.ops))):
            if index in needed:
                decision = found[index] = self._decide(index)
                if isinstance(decision, Computes):
                    needed.update(self.ops[index].args)
                elif not isinstance(decision, Constant):
                    needed.add(decision.source)
        return dict(reversed(found.items()))

    def _is_constant(self, index: int) -> bool:
        """Whether an operation is known to have one value on each run. No is a safe answer."""
        return index not in self.varying and self.computed[index].is_constant

    def _constant(self, index: int) -> Constant:
        """The value of an operation, which must have one on each run."""
        if not self.computed[index].is_constant:
            raise Undecided(self.strategy.obstacle(self.computed, index))
        return Constant(self.computed[index].low)

    def _leading_bits(self, index: int, dropped: int) -> Array:
        """An operation's bits without the last `dropped`, which must be constant on each run."""
        values = self.computed[index]
        if (values.low >> dropped != values.high >> dropped).any():
            raise Undecided(Choice(index, dropped))
        return np.asarray(values.low >> dropped)

    def _holds(self, condition: int) -> bool:
        """The value of a condition, which all runs must share."""
        holds = self._leading_bits(condition, 0) == 1
        if holds.any() and not holds.all():
            raise Divergent(holds)
        return bool(holds[0])

    def _decide(self, index: int) -> Decision:
        op = self.ops[index]
        if op.code in (Code.CONST, Code.LOOKUP):
            return self._constant(index)
        if op.type in FORMATS:
            return self._float(index, op)
        if self._is_constant(index) or index not in self.strategy.carriers:
            return self._constant(index)
        return self._integer(index, op)

    def _float(self, index: int, op: Op) -> Decision:
        if op.code == Code.SELECT:
            return self._select(op)
        if op.code == Code.ABS:
            sign = self._leading_bits(op.args[0], FORMATS[op.type].width - 1)
            return Signed(op.args[0], np.where(sign == 0, 1.0, -1.0))
        if op.code == Code.CONVERT and self.ops[op.args[0]].type not in FORMATS:
            return self._constant(index)
        if self.strategy.is_worth_holding(self.computed, index):
            if not self._is_constant(index):
                raise Undecided(Choice(index))
            return self._constant(index)
        return Computes()

    def _select(self, op: Op) -> Decision:
        cap = None if self._is_constant(op.args[0]) else self._cap(op)
        return cap or Copy(self._chosen(op))

    def _chosen(self, select: Op) -> int:
        """The operand that a select takes, which all runs must share."""
        condition, if_true, if_false = select.args
        return if_true if self._holds(condition) else if_false

    def _cap(self, op: Op) -> Decision | None:
        """The decision for a select that compares y with a constant and takes one of the two."""
        condition, if_true, if_false = op.args
        test = self.ops[condition]
        if test.code != Code.LESS or self.ops[test.args[0]].type != op.type:
            return None
        smaller, larger = test.args  # if the condition holds
        for limit, other, applies_at in ((if_true, if_false, 1), (if_false, if_true, 0)):
            if limit not in test.args or not self._is_constant(limit):
                continue
            y = larger if limit == smaller else smaller
            while other != y and self.ops[other].code == Code.SELECT:
                other = self._chosen(self.ops[other])
            values = floats.values_of(self.computed[limit].low)
            if other == limit:
                return Copy(limit)
            if other == y and (values == values[0]).all():
                self._require_separated(condition, applies_at)
                # limit < y ? limit : y and y < limit ? y : limit are both the smaller.
                is_ceiling = (limit == smaller) == (applies_at == 1)
                return Capped(y, float(values[0]), is_ceiling=is_ceiling, condition=condition)
        return None

    def _require_separated(self, condition: int, value: int) -> None:
        """The arguments at which a cap surely applies need runs of their own: far beyond its
        limit, the error of y says nothing of the result's.
        """
        if condition not in self.computed.runs.assumed:
            raise Unseparated(condition, value)
        is_sure = self.computed[condition].is_single
        if is_sure.any():
            raise Divergent(is_sure)

    def _integer(self, index: int, op: Op) -> Decision:
        if op.code == Code.CAST:
            return Computes()
        if op.code == Code.SELECT:
            return Copy(self._chosen(op))
        if op.code == Code.CONVERT and self._keeps_bits(op):
            return Copy(op.args[0])
        if op.code in (Code.ADD, Code.SUB, *BITWISE):
            return self._with_constant(index, op)
        return self._constant(index)

    def _keeps_bits(self, conversion: Op) -> bool:
        """Whether it only changes an integer from signed to unsigned, or the reverse."""
        source = self.ops[conversion.args[0]].type
        return source not in FORMATS and source.width == conversion.type.width

    def _with_constant(self, index: int, op: Op) -> Decision:
        """An operation on two integers, of which one is held constant."""
        first, second = op.args
        source, held = first, second
        if self._only_second_moves(index, op):
            source, held = second, first
        constant = self._constant(held).values
        if op.code == Code.ADD:
            return Offset(source, 1, constant)
        if op.code == Code.SUB and source == first:
            return Offset(source, 1, -constant)
        if op.code == Code.SUB:
            return Offset(source, -1, constant)
        return self._masked(index, source, BITWISE[op.code], constant)

    def _only_second_moves(self, index: int, op: Op) -> bool:
        """Whether the second operand holds the bits of a varying float, and the first does not."""
        first, second = self._moves(op.args[0]), self._moves(op.args[1])
        if first and second:  # deciding an earlier choice may yet make one of them constant
            for condition in self.strategy.conditions_behind(index):
                self._holds(condition)
        return second and not first

    def _moves(self, index: int) -> bool:
        return index in self.strategy.carriers and not self._is_constant(index)

    def _masked(
        self, index: int, source: int, operation: Callable[..., Array], mask: Array
    ) -> Decision:
        """A bitwise operation keeps, inverts or fixes the low bits, as far up as the mask's bits
        are alike. If the bits above those are constant, the result is linear in the operand.
        """
        width, kind = width_of(mask), mask.dtype
        if operation is np.bitwise_xor and not (mask << 1).any():
            return Offset(source, 1, mask)  # flipping the highest bit is adding it
        is_odd = mask & 1 == 1
        if is_odd.any() and not is_odd.all():
            raise Divergent(is_odd)
        lowest = int(mask[0] & 1)
        sign = int(operation(1, lowest)) - int(operation(0, lowest))
        if sign == 0:
            return self._constant(index)
        unlike = int(np.bitwise_or.reduce(~mask if lowest else mask))
        low = np.zeros_like(mask)
        if unlike:
            alike = (unlike & -unlike).bit_length() - 1
            low = (self._leading_bits(source, min(alike, width - 1)) << alike).astype(kind)
        value = operation(low, mask)
        return Offset(source, sign, value - low if sign > 0 else value + low)
