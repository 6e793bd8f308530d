"""What the languages share: a program as named constants and infix statements."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from itertools import count
from types import MappingProxyType
from typing import ClassVar, NamedTuple

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.program import rare
from cfgen.program.ops import Code, Op, Program

ATOM, SIGN, PRODUCT, SUM, OTHER = range(5)
"""How loosely an expression binds."""

_INFIX = {
    Code.ADD: ("+", SUM),
    Code.SUB: ("-", SUM),
    Code.MUL: ("*", PRODUCT),
    Code.DIV: ("/", PRODUCT),
}
_ROW_WIDTH = 80  # of a table of integers
_WIDEST_ROW = 120  # of any table: with its indent it stays within Fortran's 132
# Of an operand that is written in place. With three of them a statement stays within Fortran's 255
# continuation lines, and within the depth of brackets that clang and Python allow.
_MOST_OPERATIONS = 50


class Text(NamedTuple):
    text: str
    level: int = ATOM

    def within(self, level: int) -> str:
        """The text, in brackets unless it binds at least as tightly as `level`."""
        return self.text if self.level <= level else f"({self.text})"


class Constant(NamedTuple):
    name: str
    type: str
    literal: str
    decimal: str
    """The same value for a human, or "" if the literal is plain enough."""


class LookupTable(NamedTuple):
    name: str
    type: str
    size: int
    rows: list[str]


class Statement(NamedTuple):
    name: str
    type: str
    expression: str
    note: str
    is_first: bool
    """Whether this is the variable's first assignment."""
    is_only: bool
    identities: tuple[str, ...]
    """Of the steps that begin here."""


def shortest_decimal(value: float, kind: Type) -> str:
    """The fewest digits that read back as exactly this number of the type."""
    # Not str(), which follows NumPy's print options.
    return repr(float(np.format_float_scientific(np.dtype(kind).type(value), unique=True)))


def table_names(program: Program, reserved: Collection[str]) -> dict[str, str]:
    """What the code calls each table: its own name, with a number if that is taken."""
    taken = {name.lower() for name in reserved}
    names: dict[str, str] = {}
    for op in program.ops:
        if op.code == Code.LOOKUP and op.table not in names:
            options = _numbered(op.table)
            names[op.table] = next(name for name in options if name.lower() not in taken)
            taken.add(names[op.table].lower())
    return names


def _numbered(stem: str) -> Iterator[str]:
    yield stem
    for k in count(1):
        yield f"{stem}_{k}"


def _with_short_expressions(program: Program) -> Program:
    """Each value whose expression would grow too long has a name."""
    ops = list(program.ops)
    sizes = [0] * len(ops)  # how many operations are written where the value is read
    for index, op in enumerate(ops):
        if op.args and not op.name and len(program.readers[index]) == 1:
            sizes[index] = 1 + sum(sizes[argument] for argument in op.args)
        if sizes[index] > _MOST_OPERATIONS:
            ops[index], sizes[index] = op._replace(name="term"), 0
    return Program(tuple(ops))


def variable_names(program: Program, reserved: Collection[str]) -> dict[int, str]:
    """A name for each value that needs one. A name is reused only once its old value is dead."""
    program = _with_short_expressions(program)
    taken = {name.lower() for name in reserved}
    constants = {op.name for op in program.ops if op.code == Code.CONST}
    # An unnamed value is written inside the statement that reads it, and so is read there.
    read_at = list(range(len(program.ops)))
    for index in reversed(range(len(program.ops) - 1)):
        if not program.ops[index].name and len(program.readers[index]) == 1:
            read_at[index] = read_at[program.readers[index][0]]
    names: dict[int, str] = {}
    holder: dict[str, int] = {}

    def is_free(name: str, index: int) -> bool:
        op = program.ops[index]
        if name.lower() in taken or (name in constants and op.code != Code.CONST):
            return False
        if name not in holder:
            return True
        old = program.ops[holder[name]]
        is_dead = all(read_at[reader] <= index for reader in program.readers[holder[name]])
        return is_dead and old.type == op.type and old.code not in (Code.INPUT, Code.CONST)

    for index, op in enumerate(program.ops):
        if op.name or (len(program.readers[index]) > 1 and op.code != Code.CONST):
            options = _numbered(op.name or "term")
            names[index] = (
                "x" if index == 0 else next(name for name in options if is_free(name, index))
            )
            holder[names[index]] = index
    return names


class Listing(ABC):
    """A program in one language."""

    types: MappingProxyType[Type, str]
    table_columns: ClassVar[int] = 3

    def __init__(self, program: Program, reserved: Collection[str]) -> None:
        self.program = program
        self.table_names = table_names(program, reserved)
        self.names = variable_names(program, [*reserved, *self.table_names.values()])
        self.last = len(program.ops) - 1
        self.kept: Collection[int] = range(len(program.ops))
        self.chosen: dict[int, int] = {}
        """For some selects, the operand that is written in their place."""

    @property
    def number_type(self) -> Type:
        """That of the argument, or of its parts."""
        return self.program.ops[0].type if self.program.is_on_integers else self.program.format.name

    def parts(self) -> dict[str, dict[str, object]] | None:
        """With a rare condition: the contexts of its test, and of the program on each side."""
        condition = rare.rare_condition(self.program)
        if condition is None or len(self.kept) < len(self.program.ops):
            return None
        return {
            "test": self._part(condition, {}),
            "rare": self._part(self.last, rare.choices(self.program, condition, holds=True)),
            "usual": self._part(self.last, rare.choices(self.program, condition, holds=False)),
        }

    def _part(self, last: int, chosen: dict[int, int]) -> dict[str, object]:
        part = copy.copy(self)
        part.last, part.chosen, part.kept = last, chosen, rare.needed(self.program, last, chosen)
        return part.context()

    @abstractmethod
    def literal(self, value: float | int, kind: Type) -> str:
        """A constant, exactly."""

    @abstractmethod
    def call(self, op: Op, args: list[Text]) -> Text:
        """Any operation that is not written with + - * /."""

    def entry(self, value: float, kind: Type) -> str:
        """A constant within a table."""
        return self.literal(value, kind)

    def entry_type(self, op: Op) -> str:
        return self.types[op.type]

    def constants(self) -> list[Constant]:
        found = []
        for index, op in enumerate(self.program.ops):
            if op.code == Code.CONST and op.name and index in self.kept:
                assert not isinstance(op.value, tuple)
                decimal = shortest_decimal(op.value, op.type) if op.type in FORMATS else ""
                literal = self.literal(op.value, op.type)
                found.append(
                    Constant(
                        self.names[index],
                        self.types[op.type],
                        literal,
                        "" if decimal in literal else decimal,
                    )
                )
        return found

    def tables(self) -> list[LookupTable]:
        found = {}
        for index, op in enumerate(self.program.ops):
            if isinstance(op.value, tuple) and index in self.kept:
                entries = [self.entry(entry, op.type) for entry in op.value]
                width = max(map(len, entries)) + 2
                columns = min(self.table_columns, _WIDEST_ROW // width)
                if op.type not in FORMATS:
                    columns = _ROW_WIDTH // width
                rows = [
                    ", ".join(entries[k : k + columns]) for k in range(0, len(entries), columns)
                ]
                name = self.table_names[op.table]
                found[name] = LookupTable(name, self.entry_type(op), len(entries), rows)
        return list(found.values())

    def statements(self) -> list[Statement]:
        """All but the last, which is `result`."""
        assigned = [(index, self.names[index]) for index in self._assigned()]
        names = [name for _, name in assigned]
        return [
            Statement(
                name,
                self.types[self.program.ops[index].type],
                self.expression(index).text,
                self.program.ops[index].note,
                is_first=names.index(name) == position,
                is_only=names.count(name) == 1,
                identities=self.program.ops[index].identities,
            )
            for position, (index, name) in enumerate(assigned)
        ]

    def result(self) -> Statement:
        last = self.last
        op = self.program.ops[last]
        text = self.operand(last) if op.code in (Code.INPUT, Code.CONST) else self.expression(last)
        kind = self.types[op.type]
        return Statement(
            "y", kind, text.text, op.note, is_first=True, is_only=True, identities=op.identities
        )

    def _assigned(self) -> Iterator[int]:
        ops = self.program.ops
        for index, name in self.names.items():
            if index not in self.kept or not 0 < index < self.last or ops[index].code == Code.CONST:
                continue
            # A select whose chosen operand is in its variable already needs no statement.
            if index not in self.chosen or self.expression(index).text != name:
                yield index

    def operand(self, index: int) -> Text:
        return Text(self.names[index]) if index in self.names else self.expression(index)

    def operands(self, op: Op) -> list[Text]:
        return [self.operand(argument) for argument in op.args]

    def expression(self, index: int) -> Text:
        op = self.program.ops[index]
        if index in self.chosen:
            return self.operand(self.chosen[index])
        if op.code == Code.CONST:
            assert not isinstance(op.value, tuple)
            literal = self.literal(op.value, op.type)
            return Text(literal, SUM if literal.startswith("-") else ATOM)
        args = self.operands(op)
        if op.code == Code.NEG:
            return Text("-" + args[0].within(ATOM), SUM)
        if op.code not in _INFIX:
            return self.call(op, args)
        # Every sum within a sum gets brackets: they show the order, and Fortran needs them.
        symbol, level = _INFIX[op.code]
        return Text(f"{args[0].within(level - 1)} {symbol} {args[1].within(level - 1)}", level)

    def context(self) -> dict[str, object]:
        """The program's part of the template context."""
        return {
            "type": self.types[self.program.ops[0].type],
            "constants": self.constants(),
            "tables": self.tables(),
            "statements": self.statements(),
            "result": self.result(),
            "parts": self.parts(),
            "reads_x": bool(self.program.readers[0]) or len(self.program.ops) == 1,
            "uses_fma": self.program.uses_fma,
            "ends_in_sum": self.program.ops[-1].code in (Code.ADD, Code.SUB, Code.FMA),
            "zero": self.literal(0.0 if self.number_type in FORMATS else 0, self.number_type),
        }
