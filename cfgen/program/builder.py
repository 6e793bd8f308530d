"""Writing programs with Python's own operators."""

import math
from dataclasses import dataclass
from fractions import Fraction

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import Code, Op, Program

_SAME_WIDTH = {
    Type.FLOAT32: Type.INT32,
    Type.FLOAT64: Type.INT64,
    Type.INT32: Type.FLOAT32,
    Type.INT64: Type.FLOAT64,
}


class Builder:
    """Collects operations. `fused` says whether `mul_add` may round only once."""

    def __init__(self, kind: Type, fused: bool = False) -> None:
        self.fused = fused
        self.ops: list[Op] = []
        self.named: dict[Op, Value] = {}
        self.x = self.add(Op(Code.INPUT, kind, name="x"))

    def add(self, op: Op) -> "Value":
        self.ops.append(op)
        return Value(self, len(self.ops) - 1)

    def constant(self, value: Fraction | float | int, kind: Type, name: str = "") -> "Value":
        """A constant that the type must hold exactly."""
        is_special = isinstance(value, float) and not math.isfinite(value)
        assert kind not in FORMATS or is_special or FORMATS[kind].holds(Fraction(value))
        op = Op(Code.CONST, kind, value=float(value) if kind in FORMATS else int(value), name=name)
        if name and op not in self.named:
            self.named[op] = self.add(op)
        return self.named[op] if name else self.add(op)

    def inline(self, program: Program, x: "Value", prefix: str = "") -> "Value":
        """The result of another program at x, with `prefix` before its names."""
        places = [x.index]
        for op in program.ops[1:]:
            places.append(
                self.add(
                    op._replace(
                        args=tuple(places[a] for a in op.args), name=op.name and prefix + op.name
                    )
                ).index
            )
        return Value(self, places[-1])

    def finish(self, result: "Value") -> Program:
        """The program of everything that `result` depends on."""
        needed = {0, result.index}
        for index in range(result.index, 0, -1):
            if index in needed:
                needed.update(self.ops[index].args)
        renumbered = {old: new for new, old in enumerate(sorted(needed))}
        kept = (self.ops[old] for old in renumbered)
        return Program(
            tuple(op._replace(args=tuple(renumbered[a] for a in op.args)) for op in kept)
        )


@dataclass(frozen=True)
class Value:
    """The result of one operation of a program under construction."""

    builder: Builder
    index: int

    @property
    def op(self) -> Op:
        return self.builder.ops[self.index]

    @property
    def type(self) -> Type:
        return self.op.type

    def like(self, other: "Operand", name: str = "") -> "Value":
        """`other`, as a constant of this value's type if it is a plain number."""
        return other if isinstance(other, Value) else self.builder.constant(other, self.type, name)

    def apply(self, code: Code, *others: "Operand", kind: Type | None = None) -> "Value":
        args = (self.index, *(self.like(other).index for other in others))
        return self.builder.add(Op(code, kind or self.type, args))

    def named(self, name: str, note: str = "") -> "Value":
        """Give the value a variable in emitted code, unless it has one."""
        if not self.op.name and self.op.code != Code.CONST:
            self.builder.ops[self.index] = self.op._replace(name=name, note=note)
        return self

    def renamed(self, name: str) -> "Value":
        """Give the value this name in any case."""
        self.builder.ops[self.index] = self.op._replace(name=name)
        return self

    def noted(self, note: str) -> "Value":
        """Put a comment above the value's statement."""
        self.builder.ops[self.index] = self.op._replace(note=note)
        return self

    def is_constant(self, value: float) -> bool:
        return self.op.code == Code.CONST and self.op.value == value

    def __add__(self, other: "Operand") -> "Value":
        return self.apply(Code.ADD, other)

    def __sub__(self, other: "Operand") -> "Value":
        return self.apply(Code.SUB, other)

    def __mul__(self, other: "Operand") -> "Value":
        other = self.like(other)
        if self.is_constant(1) or other.is_constant(1):
            return other if self.is_constant(1) else self
        return self.apply(Code.MUL, other)

    def __truediv__(self, other: "Operand") -> "Value":
        return self.apply(Code.DIV, other)

    def __neg__(self) -> "Value":
        return self.apply(Code.NEG)

    def mul_add(self, factor: "Operand", addend: "Operand", *, literally: bool = False) -> "Value":
        """self*factor + addend, fused where the builder allows. A factor 1 is dropped
        unless `literally`.
        """
        factor, addend = self.like(factor), self.like(addend)
        if not literally and (self.is_constant(1) or factor.is_constant(1)):
            return addend + self * factor
        return (
            self.apply(Code.FMA, factor, addend)
            if self.builder.fused
            else addend + self.apply(Code.MUL, factor)
        )

    def convert(self, kind: Type) -> "Value":
        return self if kind == self.type else self.apply(Code.CONVERT, kind=kind)

    def cast(self) -> "Value":
        """A float's bits as an integer, or the reverse."""
        return self.apply(Code.CAST, kind=_SAME_WIDTH[self.type])

    def __and__(self, other: "Operand") -> "Value":
        return self.apply(Code.AND, other)

    def __or__(self, other: "Operand") -> "Value":
        return self.apply(Code.OR, other)

    def __xor__(self, other: "Operand") -> "Value":
        return self.apply(Code.XOR, other)

    def __lshift__(self, places: int) -> "Value":
        return self.apply(Code.SHL, places)

    def __rshift__(self, places: int) -> "Value":
        return self.apply(Code.SHR, places)

    def less(self, other: "Operand") -> "Value":
        return self.apply(Code.LESS, other, kind=Type.BOOL)

    def select(self, if_true: "Value", if_false: "Operand") -> "Value":
        return self.apply(Code.SELECT, if_true, if_true.like(if_false), kind=if_true.type)

    def lookup(self, entries: tuple[float, ...], kind: Type, table: str) -> "Value":
        """The entry at this index, which must be within the table for every input."""
        return self.builder.add(Op(Code.LOOKUP, kind, (self.index,), entries, table=table))


Operand = Value | Fraction | float | int
