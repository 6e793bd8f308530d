"""Edits of a program that keep its operations in order."""

from collections.abc import Sequence

from cfgen.formats import FORMATS
from cfgen.program.ops import Op, Program


def spliced(program: Program, index: int, new: Sequence[Op]) -> Program:
    """With `new` in the place of one operation, whose readers get the last of them.

    The new operations count from `index`.
    """
    shift = len(new) - 1
    later = [
        op._replace(args=tuple(k + shift if k >= index else k for k in op.args))
        for op in program.ops[index + 1 :]
    ]
    return Program((*program.ops[:index], *new, *later))


def pruned(program: Program) -> Program:
    """Without the operations that the result does not need."""
    needed = {0, len(program.ops) - 1}
    for index in reversed(range(len(program.ops))):
        if index in needed:
            needed.update(program.ops[index].args)
    places = {old: new for new, old in enumerate(sorted(needed))}
    kept = [program.ops[index] for index in places]
    return Program(tuple(op._replace(args=tuple(places[k] for k in op.args)) for op in kept))


def fused(program: Program) -> Program:
    """As a compiler may run it: each sum that reads a product is one fused operation."""
    for index, op in reversed(list(enumerate(program.ops))):
        if op.code not in ("add", "sub") or op.type not in FORMATS:
            continue
        left, right = op.args
        sign = "neg" if op.code == "sub" else "convert"
        if program.ops[left].code == "mul":
            signed, args = right, (*program.ops[left].args, index)
        elif program.ops[right].code == "mul":
            signed, other = program.ops[right].args
            args = (index, other, left)
        else:
            continue
        program = spliced(program, index, [Op(sign, op.type, (signed,)), Op("fma", op.type, args)])
    return program


def with_safe_indices(program: Program) -> Program:
    """Each look-up reads min(max(index, 0), last), so that the interpreter can run it."""
    for index, op in reversed(list(enumerate(program.ops))):
        if op.code == "lookup":
            kind = program.ops[op.args[0]].type
            clamp = [
                Op("const", kind, value=0),
                Op("const", kind, value=len(op.value) - 1),
                Op("max", kind, (op.args[0], index)),
                Op("min", kind, (index + 2, index + 1)),
            ]
            program = spliced(program, index, [*clamp, op._replace(args=(index + 3,))])
    return program
