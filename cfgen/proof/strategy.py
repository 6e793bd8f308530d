"""Guesses about which value to hold constant. A wrong guess can only make a proof fail."""

import math
from functools import cached_property

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import Code, Program
from cfgen.proof.computed import Computed, ancestors
from cfgen.proof.cutting import MAX_RUNS, Choice

_ONE_TO_ONE = (
    Code.ADD,
    Code.SUB,
    Code.MUL,
    Code.NEG,
    Code.XOR,
    Code.SHL,
    Code.CAST,
    Code.CONVERT,
    Code.LOOKUP,
)
_KEEP_LOW_BITS = (Code.ADD, Code.SUB, Code.AND, Code.OR, Code.XOR, Code.CONVERT, Code.SELECT)
_FINEST_STEP_BITS = 12  # a shifter rounds to multiples of no less than 2^-12
_BIAS = 2.0**-10  # of a shifter's size: room for an exponent bias in its last bits


class Strategy:
    """What a program's form suggests, whatever the run."""

    def __init__(self, program: Program, period: float | None) -> None:
        """`period` is about that of the function, if it has one."""
        self.program, self.ops, self.period = program, program.ops, period

    @cached_property
    def rounders(self) -> frozenset[int]:
        """The sums v + shifter that round v to an integer, as the later z - shifter shows."""
        found = set()
        for op in self.ops:
            if op.code in (Code.ADD, Code.SUB) and op.type in FORMATS:
                for z, other in (op.args, op.args[::-1]):
                    if self._is_shifter(other) and self._adds(z, other):
                        found.add(z)
        return frozenset(found)

    def _is_shifter(self, index: int) -> bool:
        op = self.ops[index]
        if op.code != Code.CONST or not isinstance(op.value, float):
            return False
        fraction, exponent = math.frexp(abs(op.value))
        is_coarse = exponent - FORMATS[op.type].digits >= -_FINEST_STEP_BITS
        return is_coarse and (fraction == 0.5 or abs(fraction - 0.75) < _BIAS)

    def _adds(self, index: int, shifter: int) -> bool:
        op = self.ops[index]
        addends = {Code.ADD: op.args, Code.SUB: op.args[1:], Code.FMA: op.args[2:]}.get(op.code, ())
        size = abs(self.ops[shifter].floats[0])
        return any(self._is_shifter(k) and abs(self.ops[k].floats[0]) == size for k in addends)

    @cached_property
    def carriers(self) -> frozenset[int]:
        """The integers that may hold the significand of a float."""
        found: set[int] = set()
        for index, op in enumerate(self.ops):
            if op.type in FORMATS or op.type == Type.BOOL:
                continue
            masks = [self.ops[k].value for k in op.args if self.ops[k].code == Code.CONST]
            is_cleared = op.code == Code.AND and any(mask % 2 == 0 for mask in masks)  # type: ignore[operator]
            if op.code == Code.CAST and op.args[0] not in self.rounders:
                found.add(index)
            if op.code in _KEEP_LOW_BITS and not is_cleared and found.intersection(op.args):
                found.add(index)
        return frozenset(found)

    def is_worth_holding(self, computed: Computed, index: int) -> bool:
        """Whether a sum is a rounder whose values can be taken one by one, or period by period."""
        counter = computed.runs.counter
        if index not in self.rounders or (counter and counter.operation == index):
            return False
        return self.period is not None or value_count(computed, index) <= MAX_RUNS

    def rounder_behind(self, computed: Computed, index: int) -> Choice | None:
        """While a rounder varies, the ranges of all that follows it are of no use."""
        for k in ancestors(self.program, index):
            varies = k in self.rounders and not computed[k].is_single.all()
            if varies and (self.period is not None or value_count(computed, k) <= MAX_RUNS):
                return Choice(k)
        return None

    def obstacle(self, computed: Computed, index: int) -> Choice:
        """What to decide first, so that an operation becomes constant."""
        while True:
            op = self.ops[index]
            moving = [k for k in op.args if not computed[k].is_single.all()]
            is_exact = op.type not in FORMATS or op.code in (Code.CAST, Code.LOOKUP)
            is_truncation = op.code == Code.CONVERT and self.ops[op.args[0]].type in FORMATS
            if op.code == Code.SELECT and op.args[0] in moving:
                return Choice(op.args[0])
            if op.code == Code.CONVERT and not is_truncation:
                is_exact = True
            if not moving or is_truncation or not (is_exact and op.code in _ONE_TO_ONE):
                return Choice(index)
            index = moving[0]

    def conditions_behind(self, index: int) -> list[int]:
        """Of the selects that an operation depends on, the earliest first."""
        found = ancestors(self.program, index)
        return [self.ops[k].args[0] for k in found if self.ops[k].code == Code.SELECT]


def value_count(computed: Computed, index: int) -> float:
    """About how many values an operation takes, summed over the runs."""
    values = computed[index]
    return float(np.sum((values.high - values.low).astype(np.uint64).astype(float) + 1))
