"""A program in Python: plain arithmetic for a float, and NumPy in place for an array."""

import copy
import math
from collections.abc import Iterator
from types import MappingProxyType

from cfgen.formats import FORMATS, Type
from cfgen.languages.listing import Listing, Text, shortest_decimal
from cfgen.program import rare
from cfgen.program.interpreter import UFUNCS
from cfgen.program.ops import Code, Op, Program

_BLOCK_BYTES = 1 << 17  # of one work array: a few of them stay in the second-level cache
_IN_PLACE = {
    Code.ADD: "+=",
    Code.SUB: "-=",
    Code.MUL: "*=",
    Code.DIV: "/=",
    Code.AND: "&=",
    Code.OR: "|=",
    Code.XOR: "^=",
    Code.SHL: "<<=",
    Code.SHR: ">>=",
}
_COMMUTING = (Code.ADD, Code.MUL, Code.AND, Code.OR, Code.XOR)
_PLAIN = (Code.INPUT, Code.CONST, Code.ADD, Code.SUB, Code.MUL, Code.DIV, Code.NEG)


class PythonListing(Listing):
    types = MappingProxyType({kind: f"np.{kind}" for kind in Type})

    def __init__(self, program: Program, name: str) -> None:
        super().__init__(program, [name, "y", "np", "block", "usual", "fma"])
        for index, op in enumerate(program.ops):
            if op.code == Code.CONST and op.name:
                self.names[index] = "_" + self.names[index].upper()

    def literal(self, value: float | int, kind: Type) -> str:
        if kind not in FORMATS:
            return str(value) if abs(value) < 4096 else f"{value:#x}"
        if not math.isfinite(value):
            return f"np.{kind}('{value}')"
        # Python reads a float32's digits as a double first, so they must be those of the double.
        digits = shortest_decimal(value, Type.FLOAT64)
        return digits if kind == Type.FLOAT64 else f"np.{kind}({digits})"

    def call(self, op: Op, args: list[Text]) -> Text:
        """Only plain arithmetic has a scalar form, so this text is never used."""
        return Text(op.code)

    def context(self) -> dict[str, object]:
        return super().context() | {
            "tables": [table._replace(name="_" + table.name.upper()) for table in self.tables()],
            "has_scalar_form": all(
                op.code in _PLAIN and op.type == Type.FLOAT64 for op in self.program.ops
            ),
            "block_size": _BLOCK_BYTES * 8 // self.number_type.width,
            **_Block(self).context(),
            "usual": self._usual(),
        }

    def _usual(self) -> dict[str, object] | None:
        """With a rare condition: a block that skips the slow path, and gives up where it holds."""
        condition = rare.rare_condition(self.program)
        if condition is None:
            return None
        listing = copy.copy(self)
        listing.program = rare.usual(self.program, condition)
        return _Block(listing, condition).context()


class _Block:
    """Gives each operation a work array to write to, reusing those whose values are dead."""

    def __init__(self, listing: PythonListing, rare_condition: int | None = None) -> None:
        self.listing, self.program, self.rare_condition = listing, listing.program, rare_condition
        self.places = {0: "x"}
        self.holders: dict[str, int] = {}
        self.types: dict[str, Type] = {}

    def context(self) -> dict[str, object]:
        lines = list(self._lines())
        work = [
            {"name": name, "type": self.listing.types[kind]} for name, kind in self.types.items()
        ]
        return {"block_lines": lines, "work": work}

    def _comments(self, index: int) -> list[str]:
        """A statement's identities and note stand above the first of its operations."""
        ops, owner = self.program.ops, self._owner(index)
        texts = [*ops[owner].identities, *filter(None, [ops[owner].note])]
        earlier = (i for i in range(1, index) if ops[i].code != Code.CONST)
        if texts and any(self._owner(i) == owner for i in earlier):
            return []
        return [f"# {text}" for text in texts]

    def _lines(self) -> Iterator[str]:
        ops = self.program.ops
        for index, op in enumerate(ops):
            if op.code == Code.CONST:
                self.places[index] = self.listing.operand(index).text
            elif index:
                self.places[index] = "y" if index == len(ops) - 1 else self._claim(index)
                yield from self._comments(index)
                yield from self._spell(op, self.places[index], [self.places[a] for a in op.args])
            if index == self.rare_condition:
                yield from (f"if {self.places[index]}.any():", "    return False")
        if self.places[len(ops) - 1] != "y":
            yield f"y[...] = {self.places[len(ops) - 1]}"

    def _owner(self, index: int) -> int:
        """The named value, or the result, whose expression this operation is part of."""
        while index not in self.listing.names and self.program.readers[index]:
            index = self.program.readers[index][0]
        return index

    def _claim(self, index: int) -> str:
        op = self.program.ops[index]
        stem = self.listing.names.get(self._owner(index), "work")
        # A selection writes its second choice first, so it must not overwrite its other operands.
        kept = op.args[:2] if op.code == Code.SELECT else ()
        for name in (stem, *(f"work{k or ''}" for k in range(len(self.program.ops)))):
            holder = self.holders.get(name)
            if holder is None or (
                self.types[name] == op.type
                and holder not in kept
                and max(self.program.readers[holder]) <= index
            ):
                break
        self.holders[name], self.types[name] = index, op.type
        return name

    def _spell(self, op: Op, target: str, args: list[str]) -> list[str]:
        if op.code in _COMMUTING and args[1] == target:
            args = args[::-1]
        if op.code in _IN_PLACE and args[0] == target:
            return [f"{target} {_IN_PLACE[op.code]} {args[1]}"]
        if op.code == Code.CONVERT:
            return [f"{target}[...] = {args[0]}"]
        if op.code in (Code.REAL, Code.IMAG):
            return [f"{target}[...] = {args[0]}.{op.code}"]
        if op.code == Code.COMPLEX:
            return [f"{target}.real, {target}.imag = {', '.join(args)}"]
        if op.code == Code.CAST:
            kind = self.program.ops[op.args[0]]
            source = f"np.{kind.type}({args[0]})" if kind.code == Code.CONST else args[0]
            return [f"{target}[...] = {source}.view(np.{op.type})"]
        if op.code == Code.UMIN:
            unsigned = f".view(np.u{op.type})"
            return [
                f"np.minimum({args[0]}{unsigned}, np.{op.type}({args[1]}){unsigned}, "
                f"out={target}{unsigned})"
            ]
        if op.code == Code.FMA:
            return [f"_fma({', '.join(args)}, out={target})"]
        if op.code == Code.LEADING_ZEROS:
            return [f"{target}[...] = 32 - np.frexp({args[0]})[1]"]
        if op.code == Code.LOOKUP:
            table = "_" + self.listing.table_names[op.table].upper()
            return [f'np.take({table}, {args[0]}, out={target}, mode="clip")']
        if op.code == Code.SELECT:
            default = [] if args[2] == target else [f"{target}[...] = {args[2]}"]
            choice = f"np.copyto({target}, {args[1]}, where={args[0]})"
            return default if op.args[0] == self.rare_condition else [*default, choice]
        return [f"np.{UFUNCS[op.code]}({', '.join(args)}, out={target})"]
