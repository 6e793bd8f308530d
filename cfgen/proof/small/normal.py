"""One spelling for the minima, maxima and last conversion of an integer program; and its caps."""

import math
from typing import NamedTuple

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import Code, Op, Program
from cfgen.proof.errors import UnprovedError


class Capped(NamedTuple):
    """A program whose result is operation `inner`, kept from `floor` to `ceiling`.

    The operations of `tail` do that, provided that each conversion among them changes no value.
    """

    program: Program
    inner: int
    floor: float
    ceiling: float
    tail: frozenset[int]


def normal_form(program: Program, result: Type) -> Capped:
    """It ends in the conversion to the result's type."""
    if any(op.type in FORMATS for op in program.ops):
        raise UnprovedError("the code of a fixed-point kernel must use integers only")
    ops = [_as_extremum(program, op) for op in program.ops]
    ops.append(Op(Code.CONVERT, result, (_before_narrowing(ops, result),)))
    return _capped(Program(tuple(ops)))


def _as_extremum(program: Program, op: Op) -> Op:
    if op.code is not Code.SELECT or op.type is Type.BOOL:
        return op
    test, arms = program.ops[op.args[0]], op.args[1:]
    if test.code is Code.LESS and test.args in (arms, arms[::-1]):
        return op._replace(code=Code.MIN if test.args == arms else Code.MAX, args=arms)
    return op


def _before_narrowing(ops: list[Op], result: Type) -> int:
    """The last operation; or v, if that is ((v & m) ^ s) - s, which narrows v to the result."""
    sign, index = 1 << result.width - 1, len(ops) - 1
    for code, constant in ((Code.SUB, sign), (Code.XOR, sign), (Code.AND, 2 * sign - 1)):
        op = ops[index]
        if op.code is not code or _constant(ops[op.args[1]]) != constant:
            return len(ops) - 1
        index = op.args[0]
    return index


def _constant(op: Op) -> int | None:
    return op.value if op.code is Code.CONST and isinstance(op.value, int) else None


def _capped(program: Program) -> Capped:
    """From the result inwards. A cap counts only while it leaves the floor below the ceiling."""
    ops, index = program.ops, len(program.ops) - 1
    found = Capped(program, index, -math.inf, math.inf, frozenset())
    passed: list[int] = []
    while ops[index].code in (Code.CONVERT, Code.MIN, Code.MAX):
        op = ops[index]
        passed.append(index)
        index = op.args[0]
        if op.code is Code.CONVERT:
            continue
        limit = _constant(ops[op.args[1]])
        if limit is None or abs(limit) > 1 << 53 or not found.floor <= limit <= found.ceiling:
            break
        found = found._replace(inner=index, tail=frozenset(passed))
        found = (
            found._replace(ceiling=limit) if op.code is Code.MIN else found._replace(floor=limit)
        )
    return found


def tail_after(program: Program, index: int) -> Program | None:
    """The operations after this one; None if they read an earlier one that is no constant."""
    ops = program.ops
    constants = [k for k in range(index) if ops[k].code is Code.CONST]
    kept = [index, *constants, *range(index + 1, len(ops))]
    places = {old: new for new, old in enumerate(kept)}
    if index == len(ops) - 1 or not all(a in places for k in kept[1:] for a in ops[k].args):
        return None
    later = [ops[k]._replace(args=tuple(places[a] for a in ops[k].args)) for k in kept[1:]]
    return Program((Op(Code.INPUT, ops[index].type), *later))
