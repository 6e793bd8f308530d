"""Writing programs with Python's own operators."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from cfgen.formats import FORMATS, Format, Type
from cfgen.program.ops import Code, Op, Program

_SAME_WIDTH = {each.name: each.integer for each in FORMATS.values()}
_SAME_WIDTH |= {integer: name for name, integer in _SAME_WIDTH.items()}


class _Section(NamedTuple):
    """The operations that one step adds."""

    number: int = 0
    identity: str = ""
    prefix: str = ""


def _exactly(value: Fraction | float | int, dtype: Format) -> float:
    number = float(value)
    if math.isfinite(number):
        assert number.as_integer_ratio() == value.as_integer_ratio() and _holds(dtype, number)
    return number


@lru_cache(maxsize=1024)
def _holds(dtype: Format, number: float) -> bool:
    return dtype.holds(Fraction(number))


class Builder:
    """Collects operations. `fused` says whether `mul_add` may round only once."""

    def __init__(self, kind: Type, *, fused: bool = False) -> None:
        self.fused = fused
        self.ops: list[Op] = []
        self._sections: list[_Section] = []
        self._section = _Section()
        self._section_count = 0
        self._prefixes: Counter[str] = Counter()
        self._named: dict[tuple[str, Op, float], Value] = {}
        self.x = self.add(Op(Code.INPUT, kind, name="x"))

    def add(self, op: Op) -> "Value":
        self.ops.append(op)
        self._sections.append(self._section)
        return Value(self, len(self.ops) - 1)

    def constant(self, value: Fraction | float | int, kind: Type, name: str = "") -> "Value":
        """A constant that the type must hold exactly. One with a name is stated only once."""
        if kind in FORMATS:
            op = Op(Code.CONST, kind, value=_exactly(value, FORMATS[kind]), name=name)
        else:
            op = Op(Code.CONST, kind, value=int(value), name=name)
        if not name:
            return self.add(op)
        key = self._section.prefix, op, math.copysign(1, float(value))  # -0 equals 0
        if key not in self._named:
            self._named[key] = self.add(op)
        return self._named[key]

    @contextmanager
    def section(self, identity: str = "", prefix: str = "") -> Iterator[None]:
        """The identity goes above the first statement made here, and the prefix before names."""
        outer = self._section
        self._section_count += 1
        if prefix:  # each is used once, so that no two tables get one name
            self._prefixes[prefix] += 1
            count = self._prefixes[prefix]
            prefix = prefix if count == 1 else f"{prefix}{count}_"
        self._section = _Section(self._section_count, identity, prefix or outer.prefix)
        yield
        self._section = outer

    def inline(self, program: Program, x: "Value") -> "Value":
        """The result of another program at x."""
        places = [x.index]
        for op in program.ops[1:]:
            args = tuple(places[a] for a in op.args)
            places.append(self.add(op._replace(args=args)).index)
        return Value(self, places[-1])

    def finish(self, result: "Value") -> Program:
        """The program of everything that `result` depends on."""
        kept = self._needed(result)
        places = {old: new for new, old in enumerate(kept)}
        identities = self._identities(kept)
        ops = []
        for old in kept:
            op = self.ops[old]
            if op.args:
                op = op._replace(args=tuple([places[a] for a in op.args]))
            if prefix := self._sections[old].prefix:
                op = op._replace(
                    name=op.name and prefix + op.name, table=op.table and prefix + op.table
                )
            if old in identities:
                op = op._replace(identities=(*identities[old], *op.identities))
            ops.append(op)
        return Program(tuple(ops))

    def _needed(self, result: "Value") -> list[int]:
        needed = {0, result.index}
        for index in range(result.index, 0, -1):
            if index in needed:
                needed.update(self.ops[index].args)
        return sorted(needed)

    def _identities(self, kept: list[int]) -> dict[int, list[str]]:
        """Each section's identity, by the statement that holds its first operation."""
        statement = {kept[-1]: kept[-1]}
        first: dict[_Section, int] = {}
        for index in reversed(kept):
            op = self.ops[index]
            if op.name:
                statement[index] = index
            for argument in op.args:  # an unnamed value is written inside its reader
                statement[argument] = statement[index]
            section = self._sections[index]
            if section.identity and op.code is not Code.CONST:
                first[section] = min(statement[index], first.get(section, kept[-1]))
        found: dict[int, list[str]] = {}
        for section in sorted(first):
            found.setdefault(first[section], []).append(section.identity)
        return found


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

    @property
    def format(self) -> Format:
        return FORMATS[self.type]

    def like(self, other: "Operand", name: str = "") -> "Value":
        """`other`, as a constant of this value's type if it is a plain number."""
        return other if isinstance(other, Value) else self.builder.constant(other, self.type, name)

    def apply(self, code: Code, *others: "Operand", kind: Type | None = None) -> "Value":
        args = (self.index, *[self.like(other).index for other in others])
        return self.builder.add(Op(code, kind or self.type, args))

    def named(self, name: str, note: str = "") -> "Value":
        """Give the value a variable in emitted code, unless it has one."""
        op = self.op
        if not op.name and op.code is not Code.CONST:
            self.builder.ops[self.index] = op._replace(name=name, note=note)
        return self

    def renamed(self, name: str) -> "Value":
        """Give the value this name in any case."""
        self.builder.ops[self.index] = self.op._replace(name=name)
        return self

    def noted(self, note: str) -> "Value":
        """Put a comment above the value's statement."""
        self.builder.ops[self.index] = self.op._replace(note=note)
        return self

    def rarely(self) -> "Value":
        """Mark a condition as one that seldom holds."""
        self.builder.ops[self.index] = self.op._replace(is_rare=True)
        return self

    def is_constant(self, value: float) -> bool:
        return self.op.code == Code.CONST and self.op.value == value

    def __add__(self, other: "Operand") -> "Value":
        return self.apply(Code.ADD, other)

    def __sub__(self, other: "Operand") -> "Value":
        return self.apply(Code.SUB, other)

    def __mul__(self, other: "Operand") -> "Value":
        other = self.like(other)
        if self.is_constant(1):
            return other
        if other.is_constant(1):
            return self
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
        if self.builder.fused:
            return self.apply(Code.FMA, factor, addend)
        return addend + self.apply(Code.MUL, factor)

    def __abs__(self) -> "Value":
        return self.apply(Code.ABS)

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

    def equals(self, other: "Operand") -> "Value":
        return self.apply(Code.EQUAL, other, kind=Type.BOOL)

    def select(self, if_true: "Value", if_false: "Operand") -> "Value":
        return self.apply(Code.SELECT, if_true, if_true.like(if_false), kind=if_true.type)

    def lookup(self, entries: tuple[float, ...], kind: Type, table: str) -> "Value":
        """The entry at this index, which must be within the table for every input.

        If the index is masked, the last entry is repeated until it is.
        """
        if self.op.code is Code.AND:
            mask = self.builder.ops[self.op.args[1]].value
            assert isinstance(mask, int)
            entries += entries[-1:] * (mask + 1 - len(entries))
        return self.builder.add(Op(Code.LOOKUP, kind, (self.index,), entries, table=table))


Operand = Value | Fraction | float | int
