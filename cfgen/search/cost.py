"""What a program costs to run. The model is fixed, so that the same request gives the same code.

Its constants were fitted to an AMD Zen 4 core under gcc -O3 -march=native, and
benchmarks/cost_model.py checks them.
"""

from typing import NamedTuple

from cfgen.choices import InstructionSet, Objective
from cfgen.formats import FORMATS, Format, Type
from cfgen.program import rare
from cfgen.program.lowering import lowered
from cfgen.program.ops import FREE, Code, Op, Program
from cfgen.program.targets import REGISTERS
from cfgen.search import target_costs

# Cycles until the result is ready.
_LATENCY = {Code.ADD: 3, Code.SUB: 3, Code.MUL: 3, Code.FMA: 4, Code.CONVERT: 3, Code.LOOKUP: 7}
_DIVISION_LATENCY = {Type.FLOAT32: 10, Type.FLOAT64: 13}
_CAST_LATENCY = 3  # a scalar moves between register files
_SCALAR_ISSUE = 0.125  # cycles that an operation off the longest path still adds to a call

# Cycles for one vector, in units of a fused multiply-add.
_SLOTS = {Code.MUL: 1.0, Code.FMA: 1.0, Code.CONVERT: 1.3, Code.DIV: 1.7}
_OTHER_SLOTS = 0.6  # sums and integer operations have units of their own
_LOOP_SLOTS = 1.8
_DIVISION_SLOTS = {Type.FLOAT32: 6.0, Type.FLOAT64: 9.0}
_LOOKUP_SLOTS = {Type.FLOAT32: 27.0, Type.FLOAT64: 15.0}
_OVERLAP = 3.45  # how many iterations' chains the processor runs side by side
_CONTENTION = 0.1  # the share with which the limits that do not bind still slow the loop
_CACHE_BYTES = 16_384  # tables of this size crowd the user's data out of the first-level cache,
_CROWDING = 0.25  # which slows the loop by this share

_INSTRUCTION_BYTES = 4  # as on Arm
_SHORT_INTEGER = 256  # a smaller one is part of its instruction


class Load(NamedTuple):
    """What a program asks of the processor."""

    operations: int
    slots: float
    """The cycles that the vector units are busy for eight elements."""
    divider: float
    """The same for the divider."""
    chain: float
    """The cycles along the longest path to the result, where moving bits is free."""
    scalar_chain: float
    """The same for one call, where it is not."""
    table_bytes: int
    multiplier: float = 0.0
    """For a target, the cycles of the units that multiply. Else they are among the `slots`."""
    code_bytes: int = 0
    """Of the instructions and constants, rare paths included."""

    @staticmethod
    def of(program: Program, target: InstructionSet, pieces: int = 1) -> "Load":
        """Each table counts as having an entry for each of the `pieces`; a sketch's has two."""
        if target is not InstructionSet.PORTABLE:
            return Load._on_target(program, target, pieces)
        ops = _contracted(rare.without_rare(program))
        working = [op for op in ops if op.code not in FREE]
        return Load(
            len(working),
            sum(_slots(op) * _width(op.type) for op in working),
            sum(_DIVISION_SLOTS[op.type] * _width(op.type) for op in ops if op.code is Code.DIV),
            *_chains(ops),
            sum(pieces * op.type.width // 8 for op in working if op.code is Code.LOOKUP),
            code_bytes=sum(_bytes(op) for op in _contracted(program)),
        )

    @staticmethod
    def _on_target(program: Program, target: InstructionSet, pieces: int) -> "Load":
        usual = rare.without_rare(program)
        lanes = REGISTERS[target].lanes(usual)
        ops = _contracted(lowered(usual, target, lanes))
        test = 0.0 if usual is program else target_costs.RARE_TEST * _width(program.format.name)
        working = [op for op in ops if op.code not in FREE]
        use = target_costs.unit_use(ops, target, lanes, pieces)
        chain = _chains(ops)[0] * _OVERLAP / target_costs.OVERLAP[target]
        slots, multiplier = use.any_unit + test, use.multiplier + test
        return Load(len(working), slots, use.divider, chain, chain, 0, multiplier)

    def around(self, inner: "Load", through: float, scalar_through: float) -> "Load":
        """A lower bound for this program with another inside it, whose last sum it may absorb.

        `through` is the length of the chain that leads to the other program and on from it.
        """
        return Load(
            self.operations + inner.operations - 1,
            self.slots + inner.slots - _OTHER_SLOTS,
            self.divider + inner.divider,
            max(self.chain, inner.chain + through - _LATENCY[Code.ADD]),
            max(self.scalar_chain, inner.scalar_chain + scalar_through - _LATENCY[Code.ADD]),
            self.table_bytes + inner.table_bytes,
            self.multiplier + inner.multiplier,
            self.code_bytes + inner.code_bytes - _INSTRUCTION_BYTES,
        )

    def cost(self, objective: Objective, dtype: Format) -> float:
        """The cycles of one call or of eight array elements, or the bytes."""
        if objective is Objective.SIZE:
            return self.code_bytes + self.table_bytes
        crowding = 1 + self.table_bytes / _CACHE_BYTES * _CROWDING
        if objective is Objective.LATENCY:
            return (self.scalar_chain + self.operations * _SCALAR_ISSUE) * crowding
        width = _width(dtype.name)
        slots, chain = self.slots + _LOOP_SLOTS * width, self.chain / _OVERLAP * width
        limits = (slots, self.divider, chain, self.multiplier)
        return (max(limits) + _CONTENTION * sum(limits)) * crowding


def _width(kind: Type) -> float:
    """Twice as many 32-bit numbers fit in a vector."""
    return 1.0 if kind in (Type.FLOAT64, Type.INT64) else 0.5


def _bytes(op: Op) -> int:
    """A constant takes an instruction to load, and room of its own unless it is a short integer."""
    if op.code is Code.CONST:
        is_short = isinstance(op.value, int) and abs(op.value) < _SHORT_INTEGER
        return 0 if is_short else _INSTRUCTION_BYTES + op.type.width // 8
    if op.code is Code.LOOKUP:
        return 3 * _INSTRUCTION_BYTES  # with the table's address
    return 0 if op.code in FREE else _INSTRUCTION_BYTES


def _slots(op: Op) -> float:
    if op.code == Code.LOOKUP:
        return _LOOKUP_SLOTS[op.type]
    return _SLOTS.get(op.code, _OTHER_SLOTS) if op.type in FORMATS else _OTHER_SLOTS


def _contracted(program: Program) -> list[Op]:
    """As compilers leave it: a product with one reader, a sum, is fused into that."""
    ops = list(program.ops)
    for index, op in enumerate(ops):
        if op.code not in (Code.ADD, Code.SUB) or op.type not in FORMATS:
            continue
        products = [a for a in op.args if ops[a].code is Code.MUL and len(program.readers[a]) == 1]
        if products:
            others = [a for a in op.args if a != products[-1]]
            ops[index] = Op(Code.FMA, op.type, (*ops[products[-1]].args, *others))
            ops[products[-1]] = Op(Code.CONST, op.type)
    return ops


def _chains(ops: list[Op]) -> tuple[float, float]:
    """The longest path to the result: in a vector, and for a scalar, whose casts take time."""
    vector: list[float] = []
    scalar: list[float] = []
    for op in ops:
        own = _latency(op)
        cast = _CAST_LATENCY if op.code is Code.CAST else 0
        vector.append(own + max([0, *(vector[a] for a in op.args)]))
        scalar.append(own + cast + max([0, *(scalar[a] for a in op.args)]))
    return vector[-1], scalar[-1]


def _latency(op: Op) -> int:
    if op.code in FREE:
        return 0
    if op.code is Code.DIV:
        return _DIVISION_LATENCY[op.type]
    return _LATENCY.get(op.code, 1) if op.type in FORMATS else 1
