"""A program that is even or odd bit for bit, as its function is, errs at -x as it does at x."""

from enum import Enum, auto

from cfgen.formats import FORMATS
from cfgen.problem.problem import Problem
from cfgen.problem.symmetry import proved_parity
from cfgen.program.ops import Code, Op, Program
from cfgen.proof.computed import may_be_undefined
from cfgen.proof.excerpts import settled
from cfgen.proof.runs import Runs


class _Change(Enum):
    """What becomes of a value's bits when x is negated."""

    NOTHING = auto()
    SIGN = auto()  # the first bit flips, and no other
    UNKNOWN = auto()


def is_mirrored(program: Program, problem: Problem, reach: float) -> bool:
    """Whether that is so for every |x| up to `reach`, for a program in normal form."""
    parities = [
        target.tree and proved_parity(target.tree)
        for target in (problem.f, problem.weight)
        if target
    ]
    if None in parities:
        return False
    ops, _ = settled(program, Runs.between(-reach, reach, program.format))
    changes = [_Change.SIGN]
    for op in ops[1:]:
        changes.append(_change(op, ops, [changes[k] for k in op.args]))
    risky = [k for op in program.ops if may_be_undefined(program, op) for k in op.args]
    if any(changes[k] is not _Change.NOTHING for k in risky):
        return False
    return changes[-1] is (_Change.SIGN if parities[0] else _Change.NOTHING)


def _change(op: Op, ops: list[Op], args: list[_Change]) -> _Change:
    if _Change.UNKNOWN in args:
        return _Change.UNKNOWN
    if _Change.SIGN not in args or op.code is Code.ABS:
        return _Change.NOTHING
    if op.code is Code.XOR:
        return _Change.NOTHING if args[0] is args[1] else _Change.SIGN
    if _passes_sign(op, ops, args):
        return _Change.SIGN
    return _change_with_constant(op, ops[op.args[-1]])


def _passes_sign(op: Op, ops: list[Op], args: list[_Change]) -> bool:
    if op.code is Code.SELECT:
        return args == [_Change.NOTHING, _Change.SIGN, _Change.SIGN]
    if op.code is Code.CONVERT:
        return ops[op.args[0]].type == op.type
    return op.code is Code.CAST or (op.code is Code.NEG and op.type in FORMATS)


def _change_with_constant(op: Op, last: Op) -> _Change:
    """Of an operation on a value whose sign flips, and on `last`."""
    if last.code is not Code.CONST:
        return _Change.UNKNOWN
    if op.code is Code.EQUAL and last.type in FORMATS and last.value == 0:
        return _Change.NOTHING
    if op.code is Code.AND and isinstance(last.value, int):
        keeps_sign = last.value >> op.type.width - 1 & 1
        return _Change.SIGN if keeps_sign else _Change.NOTHING
    return _Change.UNKNOWN
