"""An order of a program's operations in which few values are held at a time."""

from cfgen.program.ops import Code, Program


def scheduled(program: Program) -> Program:
    """Each value is computed just before it is first read, the longest chain first."""
    ops, depths = program.ops, _depths(program)
    places = {0: 0}
    pending = [len(ops) - 1]
    while pending:
        missing = [k for k in ops[pending[-1]].args if k not in places]
        if missing:
            pending.append(max(missing, key=depths.__getitem__))
        else:
            places.setdefault(pending.pop(), len(places))
    return Program(
        tuple(ops[k]._replace(args=tuple(places[a] for a in ops[k].args)) for k in places)
    )


def _depths(program: Program) -> list[int]:
    found: list[int] = []
    for op in program.ops:
        found.append(1 + max((found[k] for k in op.args), default=0))
    return found


def most_held(program: Program) -> int:
    """The most values that wait for a later reader at any time, constants aside."""
    held: set[int] = set()
    most = 1
    for index, op in enumerate(program.ops):
        held = {k for k in held if program.readers[k][-1] > index}
        if op.code is not Code.CONST and program.readers[index]:
            held.add(index)
        most = max(most, len(held))
    return most
