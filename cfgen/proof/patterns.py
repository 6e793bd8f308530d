"""Sets of bit patterns, and integer arithmetic on them.

Each array has one entry for each run of arguments. Nothing here rounds, so nothing is widened.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgen.program.ops import Code

Array = NDArray[Any]
Mask = NDArray[np.bool_]

_EXACT_WRAPS = 2.0**40  # doubles count fewer wraps around 2^64 than this without a miss
_ARITHMETIC: dict[str, Callable[..., Array]] = {
    Code.ADD: np.add,
    Code.SUB: np.subtract,
    Code.MUL: np.multiply,
    Code.NEG: np.negative,
}
BITWISE: dict[str, Callable[..., Array]] = {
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
        nothing = np.zeros_like(low)
        return Patterns(low, high, nothing, nothing)

    @property
    def is_single(self) -> Mask:
        return np.asarray(self.low == self.high)

    def take(self, rows: Array) -> "Patterns":
        return Patterns(*(column[rows] for column in self))


def width_of(values: Array) -> int:
    return 8 * values.itemsize


def flipped(bits: Array) -> Array:
    """A float's key from its bits, or the reverse. Keys rise as the floats do, with -0 below +0
    and the NaNs beyond the infinities.
    """
    return np.asarray(bits ^ ((bits >> width_of(bits) - 1) & np.iinfo(bits.dtype).max))


def everything(like: Array) -> Patterns:
    limits = np.iinfo(like.dtype)
    return Patterns.between(np.full_like(like, limits.min), np.full_like(like, limits.max))


def choose(mask: Mask, first: Patterns, second: Patterns) -> Patterns:
    return Patterns(*(np.where(mask, a, b) for a, b in zip(first, second, strict=True)))


def hull(a: Patterns, b: Patterns) -> Patterns:
    return Patterns(
        np.minimum(a.low, b.low), np.maximum(a.high, b.high), a.ones & b.ones, a.zeros & b.zeros
    )


def within(a: Patterns, limits: Patterns) -> Patterns:
    """The intersection. Where that is empty no execution gets here, and any answer is true."""
    low = np.clip(a.low, limits.low, limits.high)
    high = np.clip(a.high, limits.low, limits.high)
    return Patterns(low, high, a.ones | limits.ones, a.zeros | limits.zeros)


def varying_bits(a: Patterns) -> Array:
    """A mask of the first bit in which `low` and `high` differ, and of all below it."""
    mask: Array = a.low ^ a.high
    for places in (1, 2, 4, 8, 16, 32):
        if places < width_of(mask):
            mask = mask | (mask >> places)
    return np.asarray(mask)


def with_known_bits(a: Patterns) -> Patterns:
    """The leading bits that `low` and `high` share are known too."""
    fixed = ~varying_bits(a)
    return a._replace(ones=a.ones | (a.low & fixed), zeros=a.zeros | (~a.low & fixed))


def _from_bits(ones: Array, zeros: Array) -> Patterns:
    sign = ones.dtype.type(np.iinfo(ones.dtype).min)  # 0 in an unsigned type
    open_sign = sign & ~(ones | zeros)
    return Patterns(ones | open_sign, ~zeros & ~open_sign, ones, zeros)


def _spanning(corners: Sequence[Array], unwrapped: Sequence[Array]) -> tuple[Patterns, Mask]:
    """Of an operation that is extreme at these corners before it wraps; and where it may wrap.

    `unwrapped` holds about the same values as doubles. If all corners wrap equally often, so do
    the values between them.
    """
    modulus = 2.0 ** width_of(corners[0])
    wraps = np.rint((np.array(unwrapped) - np.array(corners).astype(float)) / modulus)
    is_even = (wraps == wraps[0]).all(axis=0) & (np.abs(wraps[0]) < _EXACT_WRAPS)
    found = Patterns.between(np.min(corners, axis=0), np.max(corners, axis=0))
    return choose(is_even, found, everything(corners[0])), (wraps != 0).any(axis=0)


def arithmetic(code: str, args: Sequence[Patterns]) -> tuple[Patterns, Mask]:
    """The wrapped sum, difference, product or negative, and where it may have wrapped."""
    operation = _ARITHMETIC[code]
    ends = list(product(*((a.low, a.high) for a in args)))
    found, may_wrap = _spanning(
        [operation(*corner) for corner in ends],
        [operation(*(end.astype(float) for end in corner)) for corner in ends],
    )
    # The lowest bits of the result depend on the lowest bits of the operands alone.
    args = [with_known_bits(a) for a in args]
    known = np.bitwise_and.reduce([a.ones | a.zeros for a in args])
    lowest = known & ~(known + 1)
    bits = operation(*(a.ones for a in args))
    return within(found, _from_bits(bits & lowest, ~bits & lowest)), may_wrap


def converted(a: Patterns, kind: str) -> Patterns:
    """To another integer type, wrapping as C does."""
    ends = a.low, a.high
    found, _ = _spanning([end.astype(kind) for end in ends], [end.astype(float) for end in ends])
    a = with_known_bits(a)
    return within(found, _from_bits(a.ones.astype(kind), a.zeros.astype(kind)))


def bitwise(code: str, a: Patterns, b: Patterns) -> Patterns:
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
        varying = varying_bits(moving)
        touched = constant.low & varying
        is_monotone = constant.is_single & ((touched == 0) | (touched == varying))
        first = BITWISE[code](moving.low, constant.low)
        last = BITWISE[code](moving.high, constant.low)
        sharp = found._replace(low=np.minimum(first, last), high=np.maximum(first, last))
        found = choose(is_monotone, sharp, found)
    return found


def shifted(code: str, a: Patterns, count: Patterns) -> tuple[Patterns, Mask]:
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
