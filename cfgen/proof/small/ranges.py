"""Exact ranges of the operations of an integer program, on cells of consecutive arguments.

An operation's *choices* are the integers that must be constant on a cell for it to be a polynomial
in its operands there: a condition, an index, a shift's count, or how often a result wraps.
"""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cfgen.formats import Type
from cfgen.program.ops import Code, Op, Program
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.errors import UnprovedError

_BITWISE: dict[Code, Callable[..., Array]] = {
    Code.AND: operator.and_,
    Code.OR: operator.or_,
    Code.XOR: operator.xor,
}
_MASKS = (Code.CONST, Code.SHR, Code.SELECT, Code.NEG)  # operations that are likely to give one
_ALL_BITS = 128  # more than any type has
_BIT_LENGTH = np.frompyfunc(int.bit_length, 1, 1)


class Span(NamedTuple):
    """For each cell, the least and the greatest value, as Python's integers."""

    low: Array
    high: Array

    @property
    def is_single(self) -> Mask:
        return np.asarray(self.low == self.high)


class Step(NamedTuple):
    """What is known of one operation."""

    span: Span
    choices: tuple[Span, ...] = ()
    fault: Mask | None = None
    """Where C may leave it undefined."""
    offset: Array | int = 0
    """What is added to the exact result, by wrapping or by a mask."""
    slope: Array | int = 1
    """For a bitwise operation, the factor of the operand that is no mask."""


def exact(values: Array) -> Array:
    """Numbers or conditions, as Python's integers."""
    return (values.astype(int) if values.dtype == bool else values).astype(object)


def steps_of(program: Program, cells: Span) -> list[Step]:
    """Each range holds at those arguments of a cell for which the operations are defined."""
    found = [Step(cells)]
    for op in program.ops[1:]:
        if op.code is Code.CONST:
            value = np.full(len(cells.low), op.value, dtype=object)
            found.append(Step(Span(value, value)))
        else:
            found.append(step(program, op, [found[k].span for k in op.args]))
    return found


def step(program: Program, op: Op, args: Sequence[Span]) -> Step:
    if op.code in _BITWISE and op.type is Type.BOOL:
        a, b = args
        return Step(_corners(_BITWISE[op.code], a, b))
    if op.code in _BITWISE:
        place = mask_place(program, op)
        return _masked(op, args[1 - place], args[place])
    if op.code not in _STEPS:
        raise UnprovedError(f"fixed-point code has no {op.code}")
    return _STEPS[op.code](op, *args)


def mask_place(program: Program, op: Op) -> int:
    """Which operand of a bitwise operation is to be held constant. This is only a guess."""
    codes = [program.ops[k].code for k in op.args]
    return (
        0 if codes[0] in _MASKS and codes[1] is not Code.CONST and codes[1] is not Code.SHR else 1
    )


def _whole(kind: Type, is_known: Mask, span: Span) -> Span:
    """The span where it is known, and elsewhere that of the type."""
    least, greatest = (np.array(end, dtype=object) for end in kind.integers)
    return Span(np.where(is_known, span.low, least), np.where(is_known, span.high, greatest))


def _wrapped(kind: Type, span: Span) -> Step:
    least = kind.integers[0]
    turns = Span((span.low - least) >> kind.width, (span.high - least) >> kind.width)
    offset = -(turns.low << kind.width)
    moved = Span(span.low + offset, span.high + offset)
    return Step(_whole(kind, turns.is_single, moved), (turns,), offset=offset)


def _arithmetic(op: Op, span: Span) -> Step:
    """An unsigned result wraps, and a signed one must fit."""
    if not op.type.is_signed_integer:
        return _wrapped(op.type, span)
    least, greatest = op.type.integers
    fits = (least <= span.low) & (span.high <= greatest)
    return Step(_whole(op.type, fits, span), fault=~fits)


def _corners(operation: Callable[..., Array], a: Span, b: Span) -> Span:
    values = [operation(x, y) for x in a for y in b]
    return Span(np.minimum.reduce(values), np.maximum.reduce(values))


def _shift(op: Op, a: Span, count: Span) -> Step:
    fault = (count.low < 0) | (count.high >= op.type.width)
    count = Span(*(np.minimum(np.maximum(end, 0), op.type.width - 1) for end in count))
    if op.code is Code.SHR:
        return Step(_corners(operator.rshift, a, count), (count,), fault)
    found = _wrapped(op.type, _corners(operator.lshift, a, count))
    return found._replace(choices=(count, *found.choices), fault=fault)


def _masked(op: Op, a: Span, mask: Span) -> Step:
    """The operation keeps, inverts or fixes the low bits of a, as far up as the mask's are alike.

    If the bits above those are constant, the result is linear in a.
    """
    operation, lowest = _BITWISE[op.code], mask.low & 1
    unlike = mask.low ^ -lowest
    alike = np.where(unlike == 0, _ALL_BITS, _BIT_LENGTH(unlike & -unlike) - 1)
    upper = Span(*(np.where(unlike == 0, 0, end >> alike) for end in a))
    base, slope = upper.low << alike, operation(1, lowest) - operation(0, lowest)
    offset = operation(base, mask.low) - slope * base
    span = _corners(lambda x, factor: offset + factor * x, a, Span(slope, slope))
    is_known = mask.is_single & upper.is_single
    if op.code is Code.AND:
        is_short = ~is_known & (mask.low >= 0)
        span = Span(np.where(is_short, 0, span.low), np.where(is_short, mask.high, span.high))
        is_known |= is_short
    return Step(_whole(op.type, is_known, span), (mask, upper), offset=offset, slope=slope)


def _less(op: Op, a: Span, b: Span) -> Step:
    return Step(Span(exact(a.high < b.low), exact(a.low < b.high)))


def _equal(op: Op, a: Span, b: Span) -> Step:
    holds = (a.low == b.high) & (a.high == b.low)
    return Step(Span(exact(holds), exact((a.low <= b.high) & (b.low <= a.high))))


def _select(op: Op, condition: Span, a: Span, b: Span) -> Step:
    may_hold, may_fail = condition.high == 1, condition.low == 0
    low = np.minimum(np.where(may_hold, a.low, b.low), np.where(may_fail, b.low, a.low))
    high = np.maximum(np.where(may_hold, a.high, b.high), np.where(may_fail, b.high, a.high))
    return Step(Span(low, high), (condition,))


def _extremum(op: Op, a: Span, b: Span) -> Step:
    """Its choice is 1 where the first operand is the result, and 0 where the second is."""
    pick = np.minimum if op.code is Code.MIN else np.maximum
    smaller, larger = (a, b) if op.code is Code.MIN else (b, a)
    is_first = smaller.high <= larger.low
    choice = Span(exact(is_first), exact(is_first | (smaller.low <= larger.high)))
    return Step(Span(pick(a.low, b.low), pick(a.high, b.high)), (choice,))


def _lookup(op: Op, index: Span) -> Step:
    entries = np.array(op.value, dtype=object)
    fault = (index.low < 0) | (index.high >= len(entries))
    entry = entries[np.where(fault, 0, index.low).astype(int)]
    ends = (
        np.where(index.is_single, entry, np.array(end, dtype=object))
        for end in (min(entries), max(entries))
    )
    return Step(Span(*ends), (index,), fault)


def _leading_zeros(op: Op, a: Span) -> Step:
    lengths = (_BIT_LENGTH(np.maximum(end, 1)) for end in (a.high, a.low))
    count = Span(*(np.asarray(op.type.width - length) for length in lengths))
    return Step(count, (count,), fault=a.low < 1)


_STEPS: dict[Code, Callable[..., Step]] = {
    Code.ADD: lambda op, a, b: _arithmetic(op, Span(a.low + b.low, a.high + b.high)),
    Code.SUB: lambda op, a, b: _arithmetic(op, Span(a.low - b.high, a.high - b.low)),
    Code.NEG: lambda op, a: _arithmetic(op, Span(-a.high, -a.low)),
    Code.MUL: lambda op, a, b: _arithmetic(op, _corners(operator.mul, a, b)),
    Code.CONVERT: lambda op, a: _wrapped(op.type, a),
    Code.SHL: _shift,
    Code.SHR: _shift,
    Code.LESS: _less,
    Code.EQUAL: _equal,
    Code.SELECT: _select,
    Code.MIN: _extremum,
    Code.MAX: _extremum,
    Code.LOOKUP: _lookup,
    Code.LEADING_ZEROS: _leading_zeros,
}
