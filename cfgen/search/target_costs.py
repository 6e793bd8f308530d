"""How busy a lowered program keeps the vector units of a target, for eight elements.

The figures for x86 are set by timings on an AMD Zen 4 core, but those for gathers and for AVX2 are
partly estimates. Those for NEON are all estimates.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cfgen.choices import InstructionSet
from cfgen.formats import Type
from cfgen.program.ops import FREE, Code, Op
from cfgen.program.targets import REGISTERS

OVERLAP = {InstructionSet.AVX2: 12.0, InstructionSet.AVX512: 24.0, InstructionSet.NEON: 12.0}
"""How many chains run side by side, with several vectors in turn."""

RARE_TEST = 1.3
"""The cycles of the test that leads to a branch."""

_PER_INSTRUCTION = 0.5  # cycles: four units of 256 bits share the work
_IN_THE_WAY = 0.3  # cycles by which an instruction for the other units still delays the products


class _Prices(NamedTuple):
    """Cycles for eight doubles. Floats take half as long."""

    delays: dict[Code, float]
    """By which an instruction delays the products, if that is more than usual."""
    gather: dict[Type, float]
    division: dict[Type, float]
    root: dict[Type, float]
    wide_extremum: int
    """How many instructions the minimum or maximum of 64-bit integers takes."""


def _by_format(single: float, double: float) -> dict[Type, float]:
    return {Type.FLOAT32: single, Type.FLOAT64: double}


_PRODUCTS = {Code.MUL: 1.0, Code.FMA: 1.0, Code.DIV: 2.5, Code.SQRT: 2.5}
_X86 = _PRODUCTS | {Code.LESS: 1.0, Code.EQUAL: 1.0, Code.LOOKUP: 0.8}
_PRICES = {
    InstructionSet.AVX512: _Prices(
        _X86 | {Code.SCALE: 0.7, Code.LOG_CASES: 1.0, Code.ROOT_CASES: 1.0},
        gather=_by_format(70, 40),
        division=_by_format(6, 9),
        root=_by_format(10, 16),
        wide_extremum=1,
    ),
    InstructionSet.AVX2: _Prices(
        _X86 | {Code.SELECT: 1.0},
        gather=_by_format(30, 18),
        division=_by_format(6, 9),
        root=_by_format(10, 16),
        wide_extremum=4,
    ),
    InstructionSet.NEON: _Prices(
        dict.fromkeys(Code, 1.0) | {Code.LOOKUP: 3.0},
        gather=_by_format(16, 8),
        division=_by_format(14, 14),
        root=_by_format(14, 16),
        wide_extremum=2,
    ),
}


class Use(NamedTuple):
    """In cycles."""

    any_unit: float
    multiplier: float
    divider: float


def unit_use(ops: Sequence[Op], target: InstructionSet, lanes: int, pieces: int) -> Use:
    """A sketch's table of two counts as having an entry for each of the `pieces`."""
    any_unit = multiplier = divider = 0.0
    for op in ops:
        if op.code not in FREE:
            share = (ops[op.args[0]].type if op.type is Type.BOOL else op.type).width / 64
            use = _use(op, target, lanes, pieces)
            any_unit += share * use.any_unit
            multiplier += share * use.multiplier
            divider += share * use.divider
    return Use(any_unit, multiplier, divider)


def _use(op: Op, target: InstructionSet, lanes: int, pieces: int) -> Use:
    prices = _PRICES[target]
    delay = prices.delays.get(op.code, _IN_THE_WAY)
    if isinstance(op.value, tuple):
        size = len(op.value) if len(op.value) > 2 else pieces
        count = REGISTERS[target].permutations(size, lanes)
        if count is None:
            return Use(prices.gather[op.type], prices.gather[op.type], 0)
        choices = (count - 1) * prices.delays.get(Code.SELECT, _IN_THE_WAY)
        return Use((2 * count - 1) * _PER_INSTRUCTION, count * delay + choices, 0)
    if op.code in (Code.DIV, Code.SQRT):
        return Use(delay, delay, (prices.division if op.code is Code.DIV else prices.root)[op.type])
    if op.code in (Code.MIN, Code.MAX, Code.UMIN) and op.type is Type.INT64:
        return Use(prices.wide_extremum * _PER_INSTRUCTION, prices.wide_extremum * delay, 0)
    return Use(_PER_INSTRUCTION, delay, 0)
