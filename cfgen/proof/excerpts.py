"""Finding a known sequence of operations in a program, and cutting out what follows it."""

from collections.abc import Mapping, Sequence

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import Code, Op, Program
from cfgen.proof.computed import Computed, ancestors
from cfgen.proof.runs import Runs


def matched(pattern: Sequence[Op], root: int, program: Program) -> dict[int, int] | None:
    """For each operation behind the pattern's root, its place in the program.

    An input of the pattern stands for any one value of its type.
    """
    for start in range(len(program.ops)):
        places: dict[int, int] = {}
        if _matches(pattern, root, program, start, places):
            return places
    return None


def _matches(
    pattern: Sequence[Op], index: int, program: Program, place: int, places: dict[int, int]
) -> bool:
    if index in places:
        return places[index] == place
    wanted, op = pattern[index], program.ops[place]
    places[index] = place
    if wanted.code == Code.INPUT:
        return wanted.type == op.type
    if (wanted.code, wanted.type, repr(wanted.value)) != (op.code, op.type, repr(op.value)):
        return False
    pairs = zip(wanted.args, op.args, strict=True)
    return all(_matches(pattern, a, program, b, places) for a, b in pairs)


def restricted(program: Program, runs: Runs) -> Program:
    """The same function on one run, without the choices and integers that are constant there."""
    ops, _ = settled(program, runs)
    return pruned(ops, len(ops) - 1)


def settled(program: Program, runs: Runs) -> tuple[list[Op], Computed]:
    """As `restricted`, with every operation left in its place. A choice becomes a conversion."""
    assert len(runs) == 1
    computed, ops = Computed(program, runs), list(program.ops)
    for index, op in enumerate(ops):
        if op.code == Code.SELECT and _is_plain_constant(computed, op.args[0]):
            chosen = op.args[1] if computed[op.args[0]].low[0] else op.args[2]
            ops[index] = Op(Code.CONVERT, op.type, (chosen,), line=op.line)
        elif op.type not in (*FORMATS, Type.BOOL) and _is_plain_constant(computed, index):
            ops[index] = Op(Code.CONST, op.type, value=int(computed[index].low[0]))
    return ops, computed


def _is_plain_constant(computed: Computed, index: int) -> bool:
    """A constant that comes from inspecting a product stays, so that fusing is still followed."""
    return computed[index].is_constant and not computed.products.inspected[index]


def pruned(ops: Sequence[Op], result: int) -> Program:
    """The input, and what the result needs. Conversions that change nothing are left out."""
    places, kept = {0: 0}, [ops[0]]
    for index in ancestors(Program(tuple(ops)), result):
        op = ops[index]
        if op.code == Code.CONVERT and ops[op.args[0]].type == op.type and index != result:
            places[index] = places[op.args[0]]
        elif index:
            places[index] = len(kept)
            kept.append(op._replace(args=tuple(places[a] for a in op.args)))
    return Program(tuple(kept))


def behind(ops: Sequence[Op], head: Sequence[Op], cuts: Mapping[int, int]) -> Program | None:
    """The program that begins with `head`, and reads operation cuts[k] of that in place of its own
    operation k. None if its result depends on its own argument in another way.
    """
    joined = list(head)
    for index, op in enumerate(ops):
        if index in cuts:
            joined.append(Op(Code.CONVERT, op.type, (cuts[index],)))
        else:
            joined.append(op._replace(args=tuple(a + len(head) for a in op.args)))
    program = pruned(joined, len(joined) - 1)
    return None if any(op.code == Code.INPUT for op in program.ops[1:]) else program
