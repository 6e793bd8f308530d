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
from cfgen.proof.computed import Computed
from cfgen.proof.cutting import Choice
from cfgen.proof.patterns import BITWISE, Array, Mask, width_of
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
    def __init__(self, strategy: Strategy, computed: Computed) -> None:
        self.strategy, self.computed, self.ops = strategy, computed, strategy.ops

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
        return bool(self.computed[index].is_single.all())

    def _constant(self, index: int) -> Constant:
        if not self._is_constant(index):
            raise Undecided(self.strategy.obstacle(self.computed, index))
        return Constant(self.computed[index].low)

    def _leading_bits(self, index: int, dropped: int) -> Array:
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
        condition = op.args[0]
        cap = None if self._is_constant(condition) else self._cap(op)
        return cap or Copy(op.args[1] if self._holds(condition) else op.args[2])

    def _cap(self, op: Op) -> Decision | None:
        """A choice between y and a constant, by comparing the two."""
        condition = self.ops[op.args[0]]
        if condition.code != Code.LESS or self.ops[condition.args[0]].type != op.type:
            return None
        for arm in (0, 1):
            limit, other = op.args[1 + arm], op.args[2 - arm]
            if limit not in condition.args or not self._is_constant(limit):
                continue
            side = condition.args.index(limit)
            y = condition.args[1 - side]
            while other != y and self.ops[other].code == Code.SELECT:
                inner = self.ops[other].args
                other = inner[1] if self._holds(inner[0]) else inner[2]
            values = floats.values_of(self.computed[limit].low)
            if other == limit:
                return Copy(limit)
            if other == y and (values == values[0]).all():
                self._require_separated(op.args[0], 1 - arm)
                # limit < y ? limit : y and y < limit ? y : limit are both the smaller.
                return Capped(y, float(values[0]), is_ceiling=side == arm, condition=op.args[0])
        return None

    def _require_separated(self, condition: int, value: int) -> None:
        """Far beyond its limit, the error of y says nothing of the result's."""
        if condition not in self.computed.runs.assumed:
            raise Unseparated(condition, value)
        is_sure = self.computed[condition].is_single
        if is_sure.any():
            raise Divergent(is_sure)

    def _integer(self, index: int, op: Op) -> Decision:
        if op.code == Code.CAST:
            return Computes()
        if op.code == Code.SELECT:
            return Copy(op.args[1] if self._holds(op.args[0]) else op.args[2])
        if op.code == Code.CONVERT:
            keeps_width = self.ops[op.args[0]].type.lstrip("u") == op.type.lstrip("u")
            return Copy(op.args[0]) if keeps_width else self._constant(index)
        if op.code not in (Code.ADD, Code.SUB, *BITWISE):
            return self._constant(index)
        side = self._moving_side(index, op)
        source, constant = op.args[side], self._constant(op.args[1 - side]).values
        if op.code == Code.ADD:
            return Offset(source, 1, constant)
        if op.code == Code.SUB:
            return Offset(source, -1, constant) if side else Offset(source, 1, -constant)
        return self._masked(index, source, BITWISE[op.code], constant)

    def _moving_side(self, index: int, op: Op) -> int:
        """Which of two operands is not to be held constant."""
        moving = [k in self.strategy.carriers and not self._is_constant(k) for k in op.args]
        if all(moving):
            for condition in self.strategy.conditions_behind(index):
                self._holds(condition)
        return 1 if moving[1] and not moving[0] else 0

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
