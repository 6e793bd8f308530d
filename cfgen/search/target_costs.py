"""How busy a lowered program keeps the vector units of a target, for eight elements.

The figures for x86 were fitted to an AMD Zen 4 core. Those for NEON follow Arm's guides to its
Neoverse cores, and were not measured.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cfgen.choices import InstructionSet
from cfgen.formats import FORMATS, Type
from cfgen.program.ops import FREE, Code, Op
from cfgen.program.targets import REGISTERS

OVERLAP = {InstructionSet.AVX2: 5.0, InstructionSet.AVX512: 8.0, InstructionSet.NEON: 5.0}
"""How many chains run side by side, with several vectors in turn."""

_PER_INSTRUCTION = 0.5  # cycles: four units of 256 bits share the work
_PER_PRODUCT = 1.0  # two of them multiply


class _Prices(NamedTuple):
    """Cycles for eight doubles. Floats take half as long."""

    permutation: float
    choice: float
    gather: dict[Type, float]
    division: dict[Type, float]
    root: dict[Type, float]
    wide_extremum: float
    """Of 64-bit integers."""


def _by_format(single: float, double: float) -> dict[Type, float]:
    return {Type.FLOAT32: single, Type.FLOAT64: double}


_PRICES = {
    InstructionSet.AVX512: _Prices(
        0.7, 0.5, _by_format(70, 40), _by_format(6, 10), _by_format(9, 17), 0.5
    ),
    InstructionSet.AVX2: _Prices(
        2.0, 1.0, _by_format(24, 14), _by_format(6, 10), _by_format(9, 17), 1.5
    ),
    InstructionSet.NEON: _Prices(
        2.0, 0.5, _by_format(8, 4), _by_format(14, 14), _by_format(14, 16), 1.0
    ),
}


class Use(NamedTuple):
    any_unit: float
    multiplier: float
    divider: float


def unit_use(ops: Sequence[Op], target: InstructionSet, lanes: int, pieces: int) -> Use:
    """A table counts as having an entry for each of the `pieces`, if it has fewer."""
    prices = _PRICES[target]
    any_unit = multiplier = divider = 0.0
    for op in ops:
        if op.code in FREE:
            continue
        share = (ops[op.args[0]].type if op.type is Type.BOOL else op.type).width / 64
        any_unit += _cycles(op, target, lanes, pieces) * share
        if op.code in (Code.MUL, Code.FMA):
            multiplier += _PER_PRODUCT * share
        if op.code in (Code.DIV, Code.SQRT):
            divider += (prices.division if op.code is Code.DIV else prices.root)[op.type] * share
    return Use(any_unit, multiplier, divider)


def _cycles(op: Op, target: InstructionSet, lanes: int, pieces: int) -> float:
    prices = _PRICES[target]
    if isinstance(op.value, tuple):
        size = len(op.value) if len(op.value) > 2 else pieces
        count = REGISTERS[target].permutations(size, lanes)
        if count is None:
            return prices.gather[op.type]
        return count * prices.permutation + (count - 1) * prices.choice
    if op.code is Code.SELECT:
        return prices.choice
    is_extremum = op.code in (Code.MIN, Code.MAX, Code.UMIN) and op.type not in FORMATS
    return prices.wide_extremum if is_extremum and op.type.width == 64 else _PER_INSTRUCTION
