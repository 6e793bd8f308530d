"""Guesses about which value to hold constant. A wrong guess can only make a proof fail."""

import math
from functools import cached_property

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.program.interpreter import trace
from cfgen.program.ops import Code, Op, Program
from cfgen.proof.computed import Computed, ancestors
from cfgen.proof.cutting import MAX_RUNS, Choice
from cfgen.proof.runs import Runs

_ONE_TO_ONE = (
    Code.ADD,
    Code.SUB,
    Code.MUL,
    Code.NEG,
    Code.XOR,
    Code.SHL,
    Code.CAST,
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
        """Whether it is a constant of 2^n or about 1.5 * 2^n, so large that adding it rounds."""
        op = self.ops[index]
        if op.code != Code.CONST or not isinstance(op.value, float):
            return False
        fraction, exponent = math.frexp(abs(op.value))
        is_coarse = exponent - FORMATS[op.type].digits >= -_FINEST_STEP_BITS
        return is_coarse and (fraction == 0.5 or abs(fraction - 0.75) < _BIAS)

    def _adds(self, index: int, shifter: int) -> bool:
        """Whether an operation adds or subtracts a constant of the shifter's size."""
        op = self.ops[index]
        addends: tuple[int, ...] = ()
        if op.code == Code.ADD:
            addends = op.args
        elif op.code in (Code.SUB, Code.FMA):
            addends = op.args[-1:]
        size = abs(self.ops[shifter].floats[0])
        return any(self._is_shifter(k) and abs(self.ops[k].floats[0]) == size for k in addends)

    def is_linear(self, index: int) -> bool:
        """Whether no product of two varying floats lies behind an operation, nor any quotient."""
        for op in (self.ops[k] for k in ancestors(self.program, index)):
            is_product = op.code in (Code.MUL, Code.FMA)
            if is_product and all(self.ops[k].code != Code.CONST for k in op.args[:2]):
                return False
            if op.code in (Code.DIV, Code.SQRT):
                return False
        return True

    @cached_property
    def carriers(self) -> frozenset[int]:
        """The integers that may hold the significand of a float."""
        found: set[int] = set()
        for index, op in enumerate(self.ops):
            if op.type in FORMATS or op.type == Type.BOOL:
                continue
            is_cleared = op.code == Code.AND and any(map(self._is_even_constant, op.args))
            if op.code == Code.CAST and op.args[0] not in self.rounders:
                found.add(index)
            if op.code in _KEEP_LOW_BITS and not is_cleared and found.intersection(op.args):
                found.add(index)
        return frozenset(found)

    def _is_even_constant(self, index: int) -> bool:
        op = self.ops[index]
        return op.code == Code.CONST and isinstance(op.value, int) and op.value % 2 == 0

    def seen_to_vary(self, runs: Runs) -> frozenset[int]:
        """The carriers that differ between the ends of the longest run. Running the program there
        is far cheaper than enclosing it.
        """
        if not self.carriers:
            return frozenset()
        longest = int(np.argmax(runs.last // 2 - runs.first // 2))
        try:
            values = trace(self.program, [runs.low[longest], runs.high[longest]])
        except IndexError:  # an index has left its table, which the enclosures will report
            return frozenset()
        return frozenset(k for k in self.carriers if values[k][0] != values[k][1])

    def is_worth_holding(self, computed: Computed, index: int) -> bool:
        """Whether a sum is a rounder whose values can be taken one by one, or period by period."""
        counter = computed.runs.counter
        if index not in self.rounders or (counter and counter.operation == index):
            return False
        return self.period is not None or value_count(computed, index) <= MAX_RUNS

    def rounder_behind(self, computed: Computed, index: int) -> Choice | None:
        """The first rounder that an operation depends on and that can be decided. While that
        varies, the ranges of all that follows it are of no use.
        """
        for k in ancestors(self.program, index):
            varies = k in self.rounders and not computed[k].is_constant
            if varies and (self.period is not None or value_count(computed, k) <= MAX_RUNS):
                return Choice(k)
        return None

    def obstacle(self, computed: Computed, index: int) -> Choice:
        """The choice to decide first, so that an operation becomes constant."""
        while True:
            op = self.ops[index]
            moving = [k for k in op.args if not computed[k].is_constant]
            if op.code == Code.SELECT and op.args[0] in moving:
                return Choice(op.args[0])
            if not moving or not self._is_one_to_one(op):
                return Choice(index)
            index = moving[0]

    def _is_one_to_one(self, op: Op) -> bool:
        """Whether an operation is likely to change whenever its operand does."""
        if op.code == Code.CONVERT:
            return self.ops[op.args[0]].type not in FORMATS
        is_exact = op.type not in FORMATS or op.code in (Code.CAST, Code.LOOKUP)
        return is_exact and op.code in _ONE_TO_ONE

    def conditions_behind(self, index: int) -> list[int]:
        """The conditions of the selects that an operation depends on, the earliest first."""
        found = ancestors(self.program, index)
        return [self.ops[k].args[0] for k in found if self.ops[k].code == Code.SELECT]


def value_count(computed: Computed, index: int) -> float:
    """About how many values an operation takes, summed over the runs."""
    values = computed[index]
    return float(np.sum((values.high - values.low).astype(np.uint64).astype(float) + 1))
