"""What the targets share: a lowered program as statements on several vectors."""

import textwrap
from abc import abstractmethod
from collections.abc import Collection, Sequence
from types import MappingProxyType
from typing import ClassVar, NamedTuple

from cfgen.choices import InstructionSet
from cfgen.formats import FORMATS, Type
from cfgen.languages.c.listing import CListing, literal, own_names
from cfgen.languages.listing import Listing, Text
from cfgen.program.lowering import lowered
from cfgen.program.ops import Code, Op, Program
from cfgen.program.schedule import most_held, scheduled
from cfgen.program.targets import REGISTERS, padded_size

_LOCALS = ("input", "output", "size", "v", "are_rare")
_WIDTH = 80
_SHARE_FOR_VALUES = 0.8  # of the registers
_IN_TURN = (2, 3, 4, 6)  # how many vectors a group may have; five were slower than four


class Helper(NamedTuple):
    """A small function that statements call."""

    signature: str
    lines: Sequence[str]
    note: str = ""


class Unit(NamedTuple):
    """What the listings of one file have in common."""

    name: str
    target: InstructionSet
    lanes: int
    argument: Type
    """Conditions are held as masks as wide as this."""
    helpers: dict[str, Helper]


class VectorListing(Listing):
    macro: ClassVar[str]
    """It is defined where the instructions can be compiled."""
    include: ClassVar[str]
    title: ClassVar[str]

    def __init__(self, program: Program, unit: Unit) -> None:
        self.unit = unit
        super().__init__(
            _padded(scheduled(lowered(program, unit.target, unit.lanes)), unit), _reserved(unit)
        )
        kinds = {unit.argument, Type.BOOL, *(op.type for op in self.program.ops)}
        self.types = MappingProxyType({kind: self.register(kind) for kind in kinds})
        self.subscript = "[v]"

    @abstractmethod
    def register(self, kind: Type) -> str:
        """The C type of a vector of such values."""

    @abstractmethod
    def splat(self, text: str, kind: Type) -> str:
        """A vector with this number in every lane."""

    @abstractmethod
    def spell(self, op: Op, args: list[str]) -> str:
        """Any operation but the + - * / and negation of floats."""

    @abstractmethod
    def any_of(self, condition: str) -> str:
        """An int that is not 0 if the condition holds in some lane."""

    @abstractmethod
    def load_lines(self) -> list[str]:
        """The body of a function of x, n and i that returns the vector at x[i]."""

    @abstractmethod
    def store_lines(self) -> list[str]:
        """The body of a function of y, n, i and a vector `value`."""

    def helper(self, suffix: str, kind: Type, parameters: str, lines: Sequence[str]) -> str:
        """The name of a function that the file will define."""
        name = f"{self.unit.name}_{suffix}"
        self.unit.helpers[name] = Helper(f"{self.register(kind)} {name}({parameters})", lines)
        return name

    def operand_type(self, op: Op, k: int = 0) -> Type:
        return self.program.ops[op.args[k]].type

    def shift_count(self, op: Op) -> int:
        count = self.program.ops[op.args[1]]
        assert count.code is Code.CONST and isinstance(count.value, int)
        return count.value

    def literal(self, value: float | int, kind: Type) -> str:
        return self.splat(literal(value, kind), kind)

    def entry(self, value: float, kind: Type) -> str:
        return literal(value, kind)

    def entry_type(self, op: Op) -> str:
        return CListing.types[op.type]

    def call(self, op: Op, args: list[Text]) -> Text:
        return Text(self.spell(op, [each.text for each in args]))

    def operand(self, index: int) -> Text:
        if index in self.names and self.program.ops[index].code is not Code.CONST:
            return Text(self.names[index] + self.subscript)
        return super().operand(index)

    def expression(self, index: int) -> Text:
        op = self.program.ops[index]
        if op.type in FORMATS or op.code is Code.CONST:
            return super().expression(index)
        return self.call(op, [self.operand(k) for k in op.args])

    def parts(self) -> None:
        """Each side of a rare condition has a listing of its own."""

    def _vectors_in_turn(self) -> int:
        """As many as leave some registers for constants and tables."""
        free = REGISTERS[self.unit.target].number * _SHARE_FOR_VALUES
        most = free / most_held(self.program)
        return max((count for count in _IN_TURN if count <= most), default=_IN_TURN[0])

    def group(self) -> dict[str, object]:
        """The template's context for a function that works on several vectors in turn."""
        count = self._vectors_in_turn()
        declared = {self.types[self.unit.argument]: {f"x[{count}]": None}}
        for statement in self.statements():
            declared.setdefault(statement.type, {})[f"{statement.name}[{count}]"] = None
        variables = [
            (kind, line.removesuffix(","))
            for kind, names in declared.items()
            for line in textwrap.wrap(", ".join(names), _WIDTH)
        ]
        own = {"name": self.unit.name, "lanes": self.unit.lanes, "count": count, "test": None}
        return self.context() | own | {"variables": variables}

    def test(self) -> dict[str, str]:
        """The same for the test, where this is the program of the rare condition."""
        self.subscript = ""
        lines = [f"const {each.type} {each.name} = {each.literal};" for each in self.constants()]
        for each in self.statements():
            lines.append(
                f"{each.type + ' ' if each.is_first else ''}{each.name} = {each.expression};"
            )
        lines.append(f"return {self.result().expression};")
        function = self.helper("test", Type.BOOL, f"{self.types[self.unit.argument]} x", lines)
        return {"function": function, "type": self.types[Type.BOOL], "any": self.any_of("are_rare")}

    def transfers(self) -> list[Helper]:
        """The functions that read and write an array, and touch nothing beyond its end."""
        name, kind = self.unit.name, self.unit.argument
        number, vector = CListing.types[kind], self.types[kind]
        return [
            Helper(
                f"{vector} {name}_load(const {number} *x, size_t n, size_t i)",
                self.load_lines(),
                "Lanes beyond the n elements repeat the first, and are not stored.",
            ),
            Helper(
                f"void {name}_store({number} *y, size_t n, size_t i, {vector} value)",
                self.store_lines(),
            ),
        ]


def _reserved(unit: Unit) -> Collection[str]:
    return [*own_names(unit.name), *_LOCALS]


def _padded(program: Program, unit: Unit) -> Program:
    """Each table that is held in registers fills them. A short one is repeated."""
    ops = []
    for op in program.ops:
        if isinstance(op.value, tuple) and REGISTERS[unit.target].permutations(
            len(op.value), unit.lanes
        ):
            entries = op.value + op.value[-1:] * (padded_size(len(op.value)) - len(op.value))
            least = max(unit.lanes, 128 // op.type.width)
            ops.append(op._replace(value=entries * max(least // len(entries), 1)))
        else:
            ops.append(op)
    return Program(tuple(ops))
