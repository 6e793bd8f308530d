"""What an integer program costs on a small 32-bit processor. The figures are estimates."""

from cfgen.choices import Objective
from cfgen.formats import Type
from cfgen.formats.types import narrowest_integer
from cfgen.program.ops import FREE, Code, Op, Program

_CYCLES = {Code.LOOKUP: 3, Code.SELECT: 2, Code.MIN: 2, Code.MAX: 2, Code.CONVERT: 0}
_LONG_PRODUCT_CYCLES = 5  # some have no such instruction, and vectors hold half as many
_BYTES_PER_CYCLE = 20  # a table of this size is taken to be worth a cycle
_INSTRUCTION_BYTES = 3  # in Thumb they have two or four
_SHORT, _MEDIUM = 1 << 8, 1 << 16  # constants below these take no instruction, and one


def cost(program: Program, objective: Objective) -> float:
    """The cycles of one call, with a share for the tables; or the bytes."""
    tables = {op.table: _table_bytes(op) for op in program.ops if op.code is Code.LOOKUP}
    if objective is Objective.SIZE:
        return sum(map(_bytes, program.ops)) + sum(tables.values())
    return sum(map(_cycles, program.ops)) + sum(tables.values()) / _BYTES_PER_CYCLE


def least_cost(degree: int, pieces: int, objective: Objective) -> float:
    """A lower bound for polynomials with so many products, on so many pieces."""
    table = pieces * max(degree, 1) if pieces > 1 else 0
    if objective is Objective.SIZE:
        return 2 * degree * _INSTRUCTION_BYTES + table
    return 2 * degree + table / _BYTES_PER_CYCLE


def _table_bytes(op: Op) -> int:
    return len(op.floats) * narrowest_integer(op.floats).width // 8


def _words(op: Op) -> int:
    return 2 if op.type is Type.INT64 else 1


def _cycles(op: Op) -> int:
    if op.code in FREE:
        return 0
    if op.code is Code.MUL and op.type is Type.INT64:
        return _LONG_PRODUCT_CYCLES
    return _CYCLES.get(op.code, 1) * _words(op)


def _bytes(op: Op) -> int:
    if op.code is Code.CONST:
        assert isinstance(op.value, int)
        size = abs(op.value)
        return 0 if size < _SHORT else 4 if size < _MEDIUM else 6 * _words(op)
    if op.code is Code.MUL:
        return _INSTRUCTION_BYTES + 1
    return _cycles(op) * _INSTRUCTION_BYTES
