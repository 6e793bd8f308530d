"""A program as a target's vector unit runs it. Every value keeps its bits, NaN payloads aside."""

from cfgen.choices import InstructionSet
from cfgen.formats import FORMATS
from cfgen.program.avx512 import with_instructions
from cfgen.program.builder import Builder, Value
from cfgen.program.ops import Code, Op, Program
from cfgen.program.targets import REGISTERS, is_masked


def lowered(program: Program, target: InstructionSet, lanes: int) -> Program:
    """Choices between bit patterns become selects, minima and maxima, and equal values are one.

    A look-up's index gets the width of its entries. In registers it counts modulo the table's size.
    """
    if target is InstructionSet.AVX512:
        program = with_instructions(program)
    writer = _Writer(program, target, lanes)
    values = [writer.builder.x]
    for index, op in list(enumerate(program.ops))[1:]:
        args = [values[k] for k in op.args]
        if op.code is Code.LOOKUP:
            args = [writer.index_for(index, values)]
        values.append(writer.add(op, *args).named(op.name))
    return writer.builder.finish(values[-1])


class _Writer:
    def __init__(self, program: Program, target: InstructionSet, lanes: int) -> None:
        self.program, self.target, self.lanes = program, target, lanes
        self.builder = Builder(program.ops[0].type)
        self._known: dict[object, Value] = {}

    def add(self, op: Op, *args: Value) -> Value:
        """The value of an operation on these operands."""
        simpler = None
        if op.code is Code.XOR:
            simpler = self._blend(*args)
        elif op.code is Code.CAST:
            simpler = self._cast(op, *args)
        elif op.code is Code.SELECT and op.type in FORMATS:
            simpler = self._extremum(*args)
        if simpler is not None:
            return simpler
        op = op._replace(args=tuple(each.index for each in args), note="", identities=())
        # Constants with different names stay apart, as a sketch's only seem to be equal.
        name = op.name if op.code is Code.CONST else op.table
        key = op.code, op.type, op.args, name, op.table or repr(op.value)  # as text, -0 is not 0
        if key not in self._known or self._known[key].op.value != op.value:
            self._known[key] = self.builder.add(op)
        return self._known[key]

    def index_for(self, lookup: int, values: list[Value]) -> Value:
        op = self.program.ops[lookup]
        assert isinstance(op.value, tuple)
        index = values[op.args[0]]
        is_held = REGISTERS[self.target].permutations(len(op.value), self.lanes) is not None
        if is_held and self.target is not InstructionSet.NEON and is_masked(self.program, lookup):
            index = self._operand(index, 0)
        kind = FORMATS[op.type].integer
        return index if index.type is kind else self.add(Op(Code.CONVERT, kind), index)

    def _operand(self, value: Value, k: int) -> Value:
        return Value(self.builder, value.op.args[k])

    def _operands(self, value: Value, code: Code) -> list[Value]:
        """Those of an operation with this code; none for any other."""
        count = len(value.op.args) if value.op.code is code else 0
        return [self._operand(value, k) for k in range(count)]

    def _blend(self, other: Value, masked: Value) -> Value | None:
        """other ^ ((other ^ chosen) & mask), where the mask is all ones or 0."""
        if masked.op.code is not Code.AND:
            return None
        difference, mask = self._operands(masked, Code.AND)
        sides, choice = self._operands(difference, Code.XOR), self._operands(mask, Code.SELECT)
        if not (sides and choice and sides[0] == other):
            return None
        if not (choice[1].is_constant(-1) and choice[2].is_constant(0)):
            return None
        return self.add(Op(Code.SELECT, other.type), choice[0], sides[1], other)

    def _cast(self, op: Op, source: Value) -> Value | None:
        if source.op.code is Code.CAST:
            return self._operand(source, 0)
        if source.op.code is not Code.SELECT or op.type not in FORMATS:
            return None
        condition, *sides = self._operands(source, Code.SELECT)
        floats = [self.add(Op(Code.CAST, op.type), side) for side in sides]
        return self.add(Op(Code.SELECT, op.type), condition, *floats)

    def _extremum(self, condition: Value, first: Value, second: Value) -> Value | None:
        """As x86 has them: the second operand, unless the first is the smaller or the larger."""
        compared = self._operands(condition, Code.LESS)
        if self.target is InstructionSet.NEON:  # its own treat NaN and -0 in another way
            return None
        if compared == [first, second]:
            return self.add(Op(Code.MIN, first.type), first, second)
        if compared == [second, first]:
            return self.add(Op(Code.MAX, first.type), first, second)
        return None
