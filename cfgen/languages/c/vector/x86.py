"""What AVX2 and AVX-512 spell alike."""

from abc import abstractmethod

from cfgen.formats import FORMATS, Type
from cfgen.languages.c.listing import CListing
from cfgen.languages.c.vector.listing import VectorListing
from cfgen.program.ops import Code, Op
from cfgen.program.targets import REGISTERS

SUFFIXES = {Type.FLOAT32: "ps", Type.FLOAT64: "pd", Type.INT32: "epi32", Type.INT64: "epi64"}

_STEMS = {
    Code.ADD: "add",
    Code.SUB: "sub",
    Code.FMA: "fmadd",
    Code.SQRT: "sqrt",
    Code.MIN: "min",
    Code.MAX: "max",
}
_SHIFTS = {Code.SHL: "slli", Code.SHR: "srai"}
_BITWISE = (Code.AND, Code.OR, Code.XOR)


class X86Listing(VectorListing):
    macro = "CFGEN_X86_64"
    include = "immintrin.h"

    @abstractmethod
    def spell_own(self, op: Op, args: list[str]) -> str | None:
        """An operation that this instruction set spells in its own way."""

    @abstractmethod
    def permuted(self, kind: Type, first: int, size: int) -> str:
        """Entry j modulo `size` of those from table[first] on, in one instruction."""

    @abstractmethod
    def by_bit(self, kind: Type, bit: int, if_clear: str, if_set: str) -> str:
        """A choice by the bit of j that has this value."""

    @abstractmethod
    def gathered(self, kind: Type, table: str, index: str) -> str: ...

    def bits(self, kind: Type) -> int:
        return kind.width * self.unit.lanes

    def register(self, kind: Type) -> str:
        letter = {Type.FLOAT32: "", Type.FLOAT64: "d"}.get(kind, "i")
        return f"__m{self.bits(kind)}{letter}"

    def intrinsic(self, kind: Type, name: str, *args: str | int) -> str:
        """A call of the intrinsic for vectors of this type's size."""
        size = "" if self.bits(kind) == 128 else self.bits(kind)
        return f"_mm{size}_{name}({', '.join(map(str, args))})"

    def typed(self, kind: Type, stem: str, *args: str | int) -> str:
        return self.intrinsic(kind, f"{stem}_{SUFFIXES[kind]}", *args)

    def bitwise(self, kind: Type, stem: str, *args: str) -> str:
        return self.intrinsic(kind, f"{stem}_si{self.bits(kind)}", *args)

    def to_bits(self, kind: Type, value: str) -> str:
        return self.intrinsic(kind, f"cast{SUFFIXES[kind]}_si{self.bits(kind)}", value)

    def from_bits(self, kind: Type, bits: str) -> str:
        return self.intrinsic(kind, f"castsi{self.bits(kind)}_{SUFFIXES[kind]}", bits)

    def converted(self, source: Type, kind: Type, value: str) -> str:
        wider = max(source, kind, key=lambda each: each.width)
        return self.intrinsic(wider, f"cvt{SUFFIXES[source]}_{SUFFIXES[kind]}", value)

    def splat(self, text: str, kind: Type) -> str:
        if kind is Type.INT64 and self.bits(kind) < 512:
            return self.intrinsic(kind, "set1_epi64x", text)
        return self.typed(kind, "set1", text)

    def spell(self, op: Op, args: list[str]) -> str:
        return self.spell_own(op, args) or self._on_numbers(op, args) or self._on_bits(op, args)

    def _on_numbers(self, op: Op, args: list[str]) -> str | None:
        if op.code in _STEMS:
            return self.typed(op.type, _STEMS[op.code], *args)
        if op.code is Code.UMIN:
            return self.intrinsic(op.type, f"min_epu{op.type.width}", *args)
        if op.code is Code.ABS:
            return self.typed(op.type, "andnot", self.literal(-0.0, op.type), *args)
        if op.code is Code.CONVERT:
            return self.converted(self.operand_type(op), op.type, *args)
        return self._looked_up(op, *args) if op.code is Code.LOOKUP else None

    def _on_bits(self, op: Op, args: list[str]) -> str:
        if op.code in _BITWISE:
            return self.bitwise(op.type, op.code.value, *args)
        if op.code in _SHIFTS:
            return self.typed(op.type, _SHIFTS[op.code], args[0], self.shift_count(op))
        assert op.code is Code.CAST
        if op.type in FORMATS:
            return self.from_bits(op.type, *args)
        return self.to_bits(self.operand_type(op), *args)

    def _looked_up(self, op: Op, index: str) -> str:
        assert isinstance(op.value, tuple)
        kind, size, table = op.type, len(op.value), self.table_names[op.table]
        if REGISTERS[self.unit.target].permutations(size, self.unit.lanes) is None:
            return self.gathered(kind, table, index)
        parameters = (
            f"const {CListing.types[kind]} *table, {self.register(FORMATS[kind].integer)} j"
        )
        lines: list[str] = []
        lines.append(f"return {self._picked(kind, 0, size, lines)};")
        return f"{self.helper(f'pick{size}_{kind}', kind, parameters, lines)}({table}, {index})"

    def _picked(self, kind: Type, first: int, size: int, lines: list[str]) -> str:
        """As `permuted`, for any power of two. Statements that it needs are added to the lines."""
        if REGISTERS[self.unit.target].permutations(size, self.unit.lanes) == 1:
            return self.permuted(kind, first, size)
        half, names = size // 2, []
        for start in (first, first + half):
            value = self._picked(kind, start, half, lines)
            names.append(f"from{start}to{start + half - 1}")
            lines.append(f"const {self.register(kind)} {names[-1]} = {value};")
        return self.by_bit(kind, half, *names)

    def row(self, kind: Type, first: int) -> str:
        """The register that holds the entries from table[first] on."""
        return self.typed(kind, "load", f"table + {first}" if first else "table")
