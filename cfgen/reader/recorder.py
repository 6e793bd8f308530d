"""The operations read so far, and the condition under which C reaches the next one.

A program evaluates every operation for every input, and the checker requires each to be defined.
So an operation that C leaves undefined for some operands, called partial here, gets zeros where C
does not reach it, and stays in the program even if nothing reads its value.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cfgen.formats import Type
from cfgen.program.ops import ARITHMETIC, Code, Op, Program
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import BOOL, Scalar

MAX_OPERATIONS = 20_000


class Value(NamedTuple):
    """What a C expression gives: a constant `number`, or the result of an `operation`."""

    kind: Scalar
    operation: int = -1
    number: int | float | None = None

    def is_same(self, other: "Value") -> bool:
        """Unlike ==, this tells the two zeros apart."""
        return self == other and _sign(self.number) == _sign(other.number)


def _sign(number: object) -> float:
    return math.copysign(1, number) if isinstance(number, float) else 0


def constant(kind: Scalar, number: int | float) -> Value:
    return Value(kind, number=float(number) if kind.is_float else int(number))


TRUE, FALSE = constant(BOOL, 1), constant(BOOL, 0)


class Recorder:
    def __init__(self) -> None:
        self.line = 0
        """Of the construct that is being read."""
        self.reached = TRUE
        self._ops: list[Op] = [Op(Code.INPUT, Type.FLOAT64)]  # until `argument` gives its type
        self._partial: set[int] = set()
        self._known: dict[tuple[Op, float], int] = {}

    def record(
        self, code: Code, kind: Scalar, *args: Value, table: tuple[float, ...] = ()
    ) -> Value:
        op = Op(code, kind.held_as, tuple(map(self._index, args)), table or 0)
        # A compiler may fuse one copy of a product or sum and not another, so those stay apart.
        # So do lookups, since two tables compare equal even if the signs of their zeros differ.
        if code == Code.LOOKUP or (kind.is_float and code in ARITHMETIC):
            return Value(kind, self._append(op))
        return Value(kind, self._shared(op))

    def argument(self, kind: Scalar) -> Value:
        self._ops[0] = Op(Code.INPUT, kind.held_as, line=self.line)
        return Value(kind, 0)

    def record_partial(
        self, code: Code, kind: Scalar, *args: Value, table: tuple[float, ...] = ()
    ) -> Value:
        value = self.record(code, kind, *args, table=table)
        self._partial.add(value.operation)
        return value

    def guarded(self, operand: Value) -> Value:
        """The operand of a partial operation: 0 wherever C does not get here."""
        if operand.number is not None and self.reached != FALSE:
            return operand
        return self.select(self.reached, operand, constant(operand.kind, 0))

    def select(self, condition: Value, a: Value, b: Value) -> Value:
        """a if the condition holds, else b. Both have one type."""
        if condition == TRUE or a.is_same(b):
            return a
        if condition == FALSE:
            return b
        if a.is_same(TRUE) and b.is_same(FALSE):
            return condition
        return self.record(Code.SELECT, a.kind, condition, a, b)

    def negation(self, condition: Value) -> Value:
        return self.select(condition, FALSE, TRUE)

    @contextmanager
    def only_if(self, condition: Value) -> Iterator[None]:
        """Within the block, C reaches the operations only where the condition holds too."""
        outer = self.reached
        self.reached = self.select(outer, condition, FALSE)
        yield
        self.reached = outer

    def program(self, result: Value) -> Program:
        """The input, the partial operations and the result, with all that they read."""
        last = self._index(result)
        if max(self._partial, default=0) > last:
            last = self._append(
                Op(Code.SELECT, result.kind.held_as, (self._index(TRUE), last, last))
            )
        needed = {0, last, *self._partial}
        for index in range(last, 0, -1):
            if index in needed:
                needed.update(self._ops[index].args)
        place = {index: rank for rank, index in enumerate(sorted(needed))}
        kept = [self._ops[index] for index in place]
        return Program(tuple(op._replace(args=tuple(place[a] for a in op.args)) for op in kept))

    def _index(self, value: Value) -> int:
        if value.number is None:
            return value.operation
        return self._shared(Op(Code.CONST, value.kind.held_as, value=value.number))

    def _shared(self, op: Op) -> int:
        key = op, _sign(op.value)
        if key not in self._known:
            self._known[key] = self._append(op)
        return self._known[key]

    def _append(self, op: Op) -> int:
        if len(self._ops) >= MAX_OPERATIONS:
            raise RefusalError(
                f"the function has more than the limit of {MAX_OPERATIONS} operations"
            )
        self._ops.append(op._replace(line=self.line))
        return len(self._ops) - 1
