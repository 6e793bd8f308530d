"""Sets of bit patterns, and integer arithmetic on them.

Each array has one entry for each run of arguments. Nothing here rounds, so nothing is widened.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from cfgen.formats import Type
from cfgen.program.ops import Code
from cfgen.proof.arrays import Array, Mask, anywhere, clipped, everywhere

_EXACT_WRAPS = 2.0**40  # doubles count fewer wraps around 2^64 than this without a miss
_ARITHMETIC: dict[Code, Callable[..., Array]] = {
    Code.ADD: np.add,
    Code.SUB: np.subtract,
    Code.MUL: np.multiply,
    Code.NEG: np.negative,
}
BITWISE: dict[Code, Callable[..., Array]] = {
    Code.AND: np.bitwise_and,
    Code.OR: np.bitwise_or,
    Code.XOR: np.bitwise_xor,
}


class Patterns(NamedTuple):
    """The integers from `low` to `high` that have all the bits of `ones` and none of `zeros`.

    For a float, `low` and `high` are keys, and `ones` and `zeros` speak of its bits.
    """

    low: Array
    high: Array
    ones: Array
    zeros: Array

    @staticmethod
    def between(low: Array, high: Array) -> "Patterns":
        nothing = np.zeros(low.shape, low.dtype)
        return Patterns(low, high, nothing, nothing)

    @property
    def is_single(self) -> Mask:
        return np.asarray(self.low == self.high)

    @property
    def is_constant(self) -> bool:
        """Whether each run has a single value, though not the same for all runs."""
        return everywhere(self.low == self.high)

    def take(self, rows: Array) -> "Patterns":
        return Patterns(self.low[rows], self.high[rows], self.ones[rows], self.zeros[rows])


@cache
def limits_of(kind: np.dtype[Any]) -> tuple[int, int]:
    """The least and the greatest integer of a type."""
    limits = np.iinfo(kind)
    return limits.min, limits.max


def width_of(values: Array) -> int:
    return 8 * values.itemsize


def flipped(bits: Array) -> Array:
    """A float's key from its bits, or the reverse. Keys rise as the floats do, with -0 below +0
    and the NaNs beyond the infinities.
    """
    _, all_but_sign = limits_of(bits.dtype)
    return np.asarray(bits ^ ((bits >> width_of(bits) - 1) & all_but_sign))


def everything(like: Array) -> Patterns:
    """On each run, the set of all integers of the array's type."""
    least, greatest = limits_of(like.dtype)
    return Patterns.between(np.full_like(like, least), np.full_like(like, greatest))


def choose(mask: Mask, first: Patterns, second: Patterns) -> Patterns:
    """The first set on the runs in the mask, and the second on the others."""
    if everywhere(mask):
        return first
    if not anywhere(mask):
        return second
    return Patterns(*(np.where(mask, a, b) for a, b in zip(first, second, strict=True)))


def hull(a: Patterns, b: Patterns) -> Patterns:
    return Patterns(
        np.minimum(a.low, b.low), np.maximum(a.high, b.high), a.ones & b.ones, a.zeros & b.zeros
    )


def within(a: Patterns, limits: Patterns) -> Patterns:
    """The intersection. Where that is empty no execution gets here, and any answer is true."""
    low = clipped(a.low, limits.low, limits.high)
    high = clipped(a.high, limits.low, limits.high)
    return Patterns(low, high, a.ones | limits.ones, a.zeros | limits.zeros)


def varying_bits(a: Patterns) -> Array:
    """A mask of the first bit in which `low` and `high` differ, and of all below it."""
    mask: Array = a.low ^ a.high
    if not anywhere(mask):
        return mask
    for places in (1, 2, 4, 8, 16, 32):
        if places < width_of(mask):
            mask = mask | (mask >> places)
    return np.asarray(mask)


def with_known_bits(a: Patterns) -> Patterns:
    """The leading bits that `low` and `high` share are known too."""
    fixed = ~varying_bits(a)
    return Patterns(a.low, a.high, a.ones | (a.low & fixed), a.zeros | (~a.low & fixed))


def _from_bits(ones: Array, zeros: Array) -> Patterns:
    """All the integers that have these bits."""
    sign, _ = limits_of(ones.dtype)  # 0 in an unsigned type
    open_sign = sign & ~(ones | zeros)
    return Patterns(ones | open_sign, ~zeros & ~open_sign, ones, zeros)


def _spanning(corners: Sequence[Array], unwrapped: Sequence[Array]) -> tuple[Patterns, Mask]:
    """The values of an operation, and where it may wrap. Before it wraps, it must take its
    extremes at these corners.

    `unwrapped` holds about the same values as doubles. If all corners wrap equally often, so do
    the values between them.
    """
    wrapped = np.array(corners)
    wraps = np.rint((np.array(unwrapped) - wrapped.astype(float)) / 2.0 ** width_of(wrapped))
    found = Patterns.between(wrapped.min(axis=0), wrapped.max(axis=0))
    if not anywhere(wraps):
        return found, np.zeros(len(found.low), dtype=bool)
    wrap_alike = (wraps == wraps[0]).all(axis=0) & (np.abs(wraps[0]) < _EXACT_WRAPS)
    return choose(wrap_alike, found, everything(found.low)), (wraps != 0).any(axis=0)


def arithmetic(code: Code, args: Sequence[Patterns]) -> tuple[Patterns, Mask]:
    """The wrapped sum, difference, product or negative, and where it may have wrapped."""
    operation = _ARITHMETIC[code]
    corners = product(*[(a.low, a.high) for a in args])
    as_doubles = product(*[(a.low.astype(float), a.high.astype(float)) for a in args])
    found, may_wrap = _spanning(
        [operation(*corner) for corner in corners], [operation(*corner) for corner in as_doubles]
    )
    # The lowest bits of the result depend on the lowest bits of the operands alone.
    args = [with_known_bits(a) for a in args]
    known = np.bitwise_and.reduce([a.ones | a.zeros for a in args])
    lowest = known & ~(known + 1)
    bits = operation(*(a.ones for a in args))
    return within(found, _from_bits(bits & lowest, ~bits & lowest)), may_wrap


def converted(a: Patterns, kind: Type) -> Patterns:
    """To another integer type, wrapping as C does."""
    ends = a.low, a.high
    found, _ = _spanning([end.astype(kind) for end in ends], [end.astype(float) for end in ends])
    a = with_known_bits(a)
    return within(found, _from_bits(a.ones.astype(kind), a.zeros.astype(kind)))


def bitwise(code: Code, a: Patterns, b: Patterns) -> Patterns:
    """a & b, a | b or a ^ b."""
    a, b = with_known_bits(a), with_known_bits(b)
    if code == Code.AND:
        found = _from_bits(a.ones & b.ones, a.zeros | b.zeros)
    elif code == Code.OR:
        found = _from_bits(a.ones | b.ones, a.zeros & b.zeros)
    else:
        differ = (a.ones & b.zeros) | (a.zeros & b.ones)
        found = _from_bits(differ, (a.ones & b.ones) | (a.zeros & b.zeros))
    # A constant that treats all varying bits of the other operand alike keeps or reverses order.
    for moving, constant in ((a, b), (b, a)):
        if not anywhere(constant.is_single):
            continue
        varying = varying_bits(moving)
        touched = constant.low & varying
        is_monotone = constant.is_single & ((touched == 0) | (touched == varying))
        first = BITWISE[code](moving.low, constant.low)
        last = BITWISE[code](moving.high, constant.low)
        sharp = found._replace(low=np.minimum(first, last), high=np.maximum(first, last))
        found = choose(is_monotone, sharp, found)
    return found


def shifted(code: Code, a: Patterns, count: Patterns) -> tuple[Patterns, Mask]:
    """a << count or a >> count, and where the count may be outside the type's width."""
    is_faulty = (count.low < 0) | (count.high >= width_of(a.low))
    places = np.where(is_faulty, 0, count.low).astype(a.low.dtype)
    a = with_known_bits(a)
    if code == Code.SHR:
        found = Patterns(a.low >> places, a.high >> places, a.ones >> places, a.zeros >> places)
        found = within(found, _from_bits(found.ones, found.zeros))
    else:
        ends = a.low, a.high
        unwrapped = [np.ldexp(end.astype(float), places.astype(np.int32)) for end in ends]
        found, _ = _spanning([end << places for end in ends], unwrapped)
        found = within(found, _from_bits(a.ones << places, ~(~a.zeros << places)))
    return choose(count.is_single & ~is_faulty, found, everything(a.low)), is_faulty
