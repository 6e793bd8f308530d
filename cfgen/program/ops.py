"""The operations, and the program that lists them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from cfgen.formats import FORMATS, Format, Type


class Code(StrEnum):
    """What an operation does to its operands a, b and c."""

    INPUT = "input"  # the argument
    CONST = "const"  # the operation's `value`

    # IEEE arithmetic on floats. Unsigned integers wrap, and signed ones must not overflow.
    ADD = "add"
    SUB = "sub"
    MUL = "mul"
    NEG = "neg"

    # On floats alone.
    DIV = "div"
    SQRT = "sqrt"
    ABS = "abs"
    FMA = "fma"  # a*b + c, rounded once

    CONVERT = "convert"  # the same number in another type, as C converts it
    CAST = "cast"  # the same bits in another type: a float as a signed integer, or the reverse

    # On integers alone, but OR also joins two conditions.
    AND = "and"
    OR = "or"
    XOR = "xor"
    MIN = "min"
    MAX = "max"
    UMIN = "umin"  # the smaller of a and a constant b, with both read as unsigned
    SHL = "shl"  # the bits that leave are dropped
    SHR = "shr"  # a signed type keeps its sign
    LEADING_ZEROS = "leading_zeros"  # of a positive int32; only in fixed point

    LESS = "less"  # a < b
    EQUAL = "equal"  # a == b
    SELECT = "select"  # b if a else c
    LOOKUP = "lookup"  # entry a of the table in the operation's `value`

    # Only in a program that is lowered for a target, where MIN and MAX take floats too.
    SCALE = "scale"  # a*2^floor(b)
    EXPONENT = "exponent"  # floor(log2 |a|)
    SIGNIFICAND = "significand"  # |a| times the power of two that brings it into [3/4, 3/2)
    LOG_CASES = "log_cases"  # a if b is positive and finite, and else log(b)
    ROOT_CASES = "root_cases"  # the same with sqrt(b)

    # The parts of a complex number, and the number from its parts.
    REAL = "real"
    IMAG = "imag"
    COMPLEX = "complex"


ARITHMETIC = (Code.ADD, Code.SUB, Code.MUL, Code.DIV, Code.FMA)
FREE = (Code.INPUT, Code.CONST, Code.CAST, Code.REAL, Code.IMAG, Code.COMPLEX)
"""The operations that compute nothing."""


class Op(NamedTuple):
    """One value, computed from earlier ones."""

    code: Code
    type: Type
    args: tuple[int, ...] = ()
    value: float | int | tuple[float, ...] = 0
    name: str = ""
    """What emitted code calls it. A value without a name is written inside its one reader."""
    note: str = ""
    """A comment for the reader of emitted code."""
    table: str = ""
    """The name of a lookup's table."""
    line: int = 0
    """Where it stands in a source file, if it was read from one."""
    identities: tuple[str, ...] = ()
    """Of the steps whose statements begin with this one, for the reader of emitted code."""
    is_rare: bool = False
    """Whether it is a condition that seldom holds. That changes no value."""

    @property
    def floats(self) -> tuple[float, ...]:
        """The floating-point constants that it holds."""
        if isinstance(self.value, tuple):
            return self.value
        return (self.value,) if isinstance(self.value, float) else ()


def readers_of(operands: Sequence[tuple[int, ...]]) -> tuple[tuple[int, ...], ...]:
    """From the operands of each value, the values that read each, once for each use."""
    found: list[list[int]] = [[] for _ in operands]
    for index, args in enumerate(operands):
        for argument in args:
            found[argument].append(index)
    return tuple(map(tuple, found))


@dataclass(frozen=True)
class Program:
    """The first operation is the input, and the last is the result."""

    ops: tuple[Op, ...]

    @property
    def format(self) -> Format:
        return next(
            each for each in FORMATS.values() if self.ops[0].type in (each.name, each.complex)
        )

    @cached_property
    def readers(self) -> tuple[tuple[int, ...], ...]:
        """For each operation, those that read it, once for each use."""
        return readers_of([op.args for op in self.ops])

    @property
    def is_on_integers(self) -> bool:
        """Whether it takes an integer. Such a program has no `format`."""
        return self.ops[0].type.is_signed_integer

    @property
    def uses_fma(self) -> bool:
        return any(op.code == Code.FMA for op in self.ops)

    def counts(self) -> dict[str, int]:
        """How often each operation occurs; those on integers count as one kind."""
        kinds = (
            op.code.value if op.type in FORMATS else "integer"
            for op in self.ops
            if op.code not in FREE
        )
        return dict(sorted(Counter(kinds).items()))
