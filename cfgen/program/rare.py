"""A condition that seldom holds. Code may branch on it, and skip what only the other side needs."""

from cfgen.formats import FORMATS
from cfgen.program.builder import Builder, Value
from cfgen.program.ops import ARITHMETIC, Code, Op, Program


def rare_condition(program: Program) -> int | None:
    """The first that is marked, unless fusing could change its value from one copy to the next."""
    for index, op in enumerate(program.ops):
        if op.is_rare:
            behind = [program.ops[k] for k in needed(program, index, {})]
            if not any(each.code in ARITHMETIC and each.type in FORMATS for each in behind):
                return index
    return None


def choices(program: Program, condition: int | None, *, holds: bool) -> dict[int, int]:
    """For each select on the condition, the operand that it takes."""
    return {
        index: op.args[1 if holds else 2]
        for index, op in enumerate(program.ops)
        if op.code == Code.SELECT and op.args[0] == condition
    }


def needed(program: Program, result: int, chosen: dict[int, int]) -> set[int]:
    """The operations behind a result, where these selects read only the chosen operand."""
    found = {result}
    for index in range(result, 0, -1):
        if index in found:
            found.update([chosen[index]] if index in chosen else program.ops[index].args)
    return found


def usual(program: Program, condition: int) -> Program:
    """For arguments at which the condition fails. Every operation keeps its place: those that only
    the other side needs become constants.
    """
    chosen = choices(program, condition, holds=False)
    kept = needed(program, len(program.ops) - 1, chosen) | needed(program, condition, {})
    ops = [op if k in kept else Op(Code.CONST, op.type) for k, op in enumerate(program.ops)]
    return Program(tuple(ops))


def without_rare(program: Program) -> Program:
    """Only the operations for arguments at which the rare condition fails, if there is one."""
    condition = rare_condition(program)
    if condition is None:
        return program
    return _part(program, len(program.ops) - 1, choices(program, condition, holds=False))


def test_of(program: Program, condition: int) -> Program:
    """The program whose result is the condition."""
    return _part(program, condition, {})


def _part(program: Program, result: int, chosen: dict[int, int]) -> Program:
    builder = Builder(program.ops[0].type)
    values: list[Value] = [builder.x]
    for index, op in list(enumerate(program.ops))[1 : result + 1]:
        if index in chosen:
            values.append(values[chosen[index]].named(op.name))
        else:
            args = tuple(values[k].index for k in op.args)
            values.append(builder.add(op._replace(args=args, is_rare=False)))
    return builder.finish(values[result])
