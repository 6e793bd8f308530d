"""What a program costs to run. The model is fixed, so that the same request gives the same code.

Its constants were fitted to an AMD Zen 4 core under gcc -O3 -march=native, and
benchmarks/cost_model.py checks them.
"""

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import Code, Op, Program

_FREE = (Code.INPUT, Code.CONST, Code.CAST, Code.REAL, Code.IMAG, Code.COMPLEX)

# Cycles until the result is ready.
_LATENCY = {Code.ADD: 3, Code.SUB: 3, Code.MUL: 3, Code.FMA: 4, Code.CONVERT: 3, Code.LOOKUP: 7}
_DIVISION_LATENCY = {Type.FLOAT32: 10, Type.FLOAT64: 13}
_CAST_LATENCY = 3  # a scalar moves between register files
_SCALAR_ISSUE = 0.5  # cycles that an operation occupies a unit

# Cycles for one vector, in units of a fused multiply-add.
_SLOTS = {Code.MUL: 1.0, Code.FMA: 1.0, Code.CONVERT: 1.3, Code.DIV: 1.7}
_OTHER_SLOTS = 0.6  # sums and integer operations have units of their own
_LOOP_SLOTS = 1.8
_DIVISION_SLOTS = {Type.FLOAT32: 6.0, Type.FLOAT64: 9.0}
_LOOKUP_SLOTS = {Type.FLOAT32: 27.0, Type.FLOAT64: 15.0}
_OVERLAP = 3.45  # how many iterations' chains the processor runs side by side
_CACHE_BYTES = 16_384  # tables of this size crowd the user's data out of the first-level cache


def cost(program: Program, objective: str, pieces: int = 1) -> float:
    """For "latency", cycles of one call; for "throughput", cycles of eight elements of an array.

    Tables count as having one entry for each of the `pieces`.
    """
    ops = _contracted(program)
    tables = sum(pieces * FORMATS[op.type].width // 8 for op in ops if isinstance(op.value, tuple))
    crowding = 1 + tables / _CACHE_BYTES / 4
    working = [op for op in ops if op.code not in _FREE]
    if objective == "latency":
        return (_chain(ops, _CAST_LATENCY) + len(working) * _SCALAR_ISSUE / 4) * crowding
    slots = _LOOP_SLOTS * _width(program.format.name) + sum(
        _slots(op) * _width(op.type) for op in working
    )
    divider = sum(
        _DIVISION_SLOTS[op.type] * _width(op.type) for op in working if op.code == Code.DIV
    )
    chain = _chain(ops, 0) / _OVERLAP * _width(program.format.name)
    return (max(slots, divider, chain) + 0.1 * (slots + divider + chain)) * crowding


def _width(kind: str) -> float:
    """Twice as many 32-bit numbers fit in a vector."""
    return 0.5 if kind.endswith("32") or kind == Type.BOOL else 1.0


def _slots(op: Op) -> float:
    if op.code == Code.LOOKUP:
        return _LOOKUP_SLOTS[op.type]
    return _SLOTS.get(op.code, _OTHER_SLOTS) if op.type in FORMATS else _OTHER_SLOTS


def _contracted(program: Program) -> list[Op]:
    """As compilers leave it: a product with one reader, a sum, is fused into that."""
    ops = list(program.ops)
    for index, op in enumerate(ops):
        products = [a for a in op.args if ops[a].code == Code.MUL and len(program.readers[a]) == 1]
        if op.code in (Code.ADD, Code.SUB) and op.type in FORMATS and products:
            others = [a for a in op.args if a != products[-1]]
            ops[index] = op._replace(code=Code.FMA, args=(*ops[products[-1]].args, *others))
            ops[products[-1]] = Op(Code.CONST, op.type)
    return ops


def _chain(ops: list[Op], cast_latency: int) -> float:
    """The longest path to the result."""
    ready: list[float] = []
    for op in ops:
        if op.code == Code.DIV:
            own = _DIVISION_LATENCY[op.type]
        elif op.code in _FREE:
            own = cast_latency if op.code == Code.CAST else 0
        else:
            own = _LATENCY.get(op.code, 1) if op.type in FORMATS else 1
        ready.append(own + max((ready[a] for a in op.args), default=0))
    return ready[-1]
