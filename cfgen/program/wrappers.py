"""Programs around a kernel's core.

Choices are made on bit patterns: compilers vectorise those, and not a choice between floats.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from cfgen.formats import FORMATS, Format, Type
from cfgen.program.builder import Builder, Value
from cfgen.program.ops import Code, Program


def all_ones_if(condition: Value, kind: str) -> Value:
    """-1 or 0."""
    return condition.select(condition.builder.constant(-1, kind), 0)


def blend(mask: Value, chosen: Value | int, other: Value) -> Value:
    """`chosen` where the mask is all ones, and `other` where it is 0."""
    return other ^ ((other ^ chosen) & mask)


def unless(condition: Value, special: Value | float, y: Value) -> Value:
    """`special` where the condition holds, and else y."""
    dtype = FORMATS[y.type]
    mask = all_ones_if(condition, dtype.integer).named("mask")
    chosen = y.like(special).cast()
    return blend(mask, chosen, y.named("y").cast().named("y_bits")).cast()


def magnitude_mask(dtype: Format) -> int:
    return (1 << dtype.width - 1) - 1


def ordered(bits: Value, dtype: Format) -> Value:
    """An integer that orders floats as they are ordered, with -0 below +0. It is its own
    inverse.
    """
    return bits ^ ((bits >> dtype.width - 1) & magnitude_mask(dtype))


def order_of(value: float, dtype: Format) -> int:
    """`ordered`, for a constant."""
    bits = dtype.bits(value)
    return bits ^ magnitude_mask(dtype) if bits < 0 else bits


def with_exact_values(core: Program, values: Sequence[tuple[Fraction, Fraction]]) -> Program:
    """Returns y at each x. As y is correctly rounded, no result of the core is closer."""
    dtype = core.format
    builder = Builder(dtype.name)
    bits = builder.inline(core, builder.x).named("y").cast()
    for k, (x, y) in enumerate(values):
        is_there = builder.x.apply(Code.EQUAL, builder.x.like(x, f"exact_x{k}"), kind=Type.BOOL)
        exact = builder.x.like(y, f"exact_y{k}").cast()
        bits = blend(all_ones_if(is_there, dtype.integer), exact, bits.named("bits")).named("bits")
    return builder.finish(bits.cast())


def with_caps(core: Program, floor: float, ceiling: float) -> Program:
    """The result is kept from `floor` to `ceiling`. An infinite limit costs nothing."""
    if math.isinf(floor) and math.isinf(ceiling):
        return core
    builder = Builder(core.format.name)
    y = builder.inline(core, builder.x).named("y")
    if math.isfinite(floor):
        y = unless(y.less(floor), floor, y).named("y", "The function never leaves its range")
    if math.isfinite(ceiling):
        y = unless(y.like(ceiling).less(y), ceiling, y)
    return builder.finish(y)


def with_outside(core: Program, valid: tuple[float, float], outside: str) -> Program:
    """Beyond `valid` the result is NaN, or that of the nearer end. NaN always gives NaN."""
    dtype = core.format
    builder = Builder(dtype.name)
    bits = builder.x.cast().named("bits")
    key = ordered(bits, dtype).named("key", "The bits as an integer that orders as x does")
    low, high = valid[0] or -0.0, valid[1] or 0.0
    first, last = key.like(order_of(low, dtype), "first"), key.like(order_of(high, dtype), "last")
    inside = key.apply(Code.MAX, first).named("inside").apply(Code.MIN, last).named("inside")
    if outside == "nan":
        y, is_good = builder.inline(core, builder.x), key.apply(Code.EQUAL, inside, kind=Type.BOOL)
    else:
        y = builder.inline(core, ordered(inside, dtype).cast().named("clamped"))
        is_good = (bits & magnitude_mask(dtype)).less(dtype.bits(math.inf) + 1)
    poison = is_good.select(bits.like(0), dtype.bits(math.nan)).named("nan_bits")
    return builder.finish((y.named("y").cast() | poison).cast())


def with_symmetry(core: Program, parity: int) -> Program:
    """The core at |x|; for an odd function, with the sign of x passed on."""
    dtype = core.format
    builder = Builder(dtype.name)
    y = builder.inline(core, builder.x.apply(Code.ABS).named("a"))
    if not parity:
        return builder.finish(y)
    sign = builder.x.cast() & ~magnitude_mask(dtype)
    return builder.finish((y.named("y").cast() ^ sign).cast().noted("The function is odd"))
