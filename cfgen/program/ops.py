"""The operations, and the program that lists them."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cfgen.program.formats import FORMATS, Format

ARITHMETIC = ("add", "sub", "mul", "div", "fma")


class Op(NamedTuple):
    """One value, computed from earlier ones.

    | code | value |
    | --- | --- |
    | input, const | the argument; `value` |
    | add, sub, mul, neg | IEEE arithmetic; unsigned integers wrap, signed ones must not overflow |
    | div, sqrt | IEEE arithmetic |
    | fma | a*b + c, rounded once |
    | convert | the same number in another type, as C converts it |
    | cast | the same bits in another type: a float as a signed integer, or the reverse |
    | abs | the magnitude of a float |
    | and, or, xor, min, max | on integers |
    | shl, shr | on integers; shl drops the bits that leave, and shr keeps a signed type's sign |
    | umin | the smaller of an integer and a constant, with both read as unsigned |
    | less, equal, select | a < b; a == b; b if a else c |
    | real, imag, complex | the parts of a complex number, and the number from its parts |
    | lookup | entry a of the table `value` |
    """

    code: str
    type: str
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

    @property
    def floats(self) -> tuple[float, ...]:
        """The floating-point constants that it holds."""
        return (
            self.value
            if isinstance(self.value, tuple)
            else (self.value,) * isinstance(self.value, float)
        )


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
        found: list[list[int]] = [[] for _ in self.ops]
        for index, op in enumerate(self.ops):
            for argument in op.args:
                found[argument].append(index)
        return tuple(map(tuple, found))

    @property
    def uses_fma(self) -> bool:
        return any(op.code == "fma" for op in self.ops)

    def counts(self) -> dict[str, int]:
        """How often each operation occurs; those on integers count as one kind."""
        kinds = (
            op.code if op.type in FORMATS and op.code != "cast" else "integer"
            for op in self.ops
            if op.code not in ("input", "const", "cast", "real", "imag", "complex")
        )
        return dict(sorted(Counter(kinds).items()))
