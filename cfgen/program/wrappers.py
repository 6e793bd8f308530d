"""Guards around a whole program: for single arguments, its range of results, and its domain."""

import math
from collections.abc import Sequence

from cfgen.choices import Outside
from cfgen.formats import Format
from cfgen.program.builder import Builder, Value
from cfgen.program.ops import Code, Program
from cfgen.program.primitives import capped, magnitude_mask, passing_nan, unless


def ordered(bits: Value, dtype: Format) -> Value:
    """An integer that is ordered as the float is, with -0 below +0. This is its own inverse."""
    return bits ^ ((bits >> dtype.width - 1) & magnitude_mask(dtype))


def order_of(value: float, dtype: Format) -> int:
    """`ordered`, for a constant."""
    bits = dtype.bits(value)
    return bits ^ magnitude_mask(dtype) if bits < 0 else bits


def with_exact_values(core: Program, values: Sequence[tuple[float, float]]) -> Program:
    """Returns y at each x. If y is correctly rounded, no result of the core is closer."""
    builder = Builder(core.format.name)
    x = builder.x
    result = builder.inline(core, x)
    at_zeros = {math.copysign(1, point): value for point, value in values if point == 0}
    for k, (point, value) in enumerate(values):
        if math.isnan(point):
            result = passing_nan(x, result)
        elif point:
            is_there = x.equals(x.like(point, f"exact_x{k}"))
            result = unless(is_there, x.like(value, f"exact_y{k}"), result)
    if at_zeros:
        result = unless(x.equals(0), _at_zero(x, at_zeros), result)
    return builder.finish(result)


def _at_zero(x: Value, by_sign: dict[float, float]) -> Value:
    """The two zeros compare equal, so one guard serves both."""
    above = by_sign.get(1, by_sign.get(-1, 0.0))
    below = by_sign.get(-1, above)
    if repr(above) == repr(below):
        return x.like(above, "exact_y0")
    if (repr(above), repr(below)) == ("0.0", "-0.0"):
        return x
    return unless(x.cast().less(0), below, x.like(above))


def with_domain(core: Program, domain: tuple[float, float]) -> Program:
    """Returns NaN below the first end of the domain, and above the second."""
    builder = Builder(core.format.name)
    x = builder.x
    result = builder.inline(core, x)
    for end, is_upper in zip(domain, (False, True), strict=True):
        if math.isfinite(end):
            is_outside = x.like(end + 0.0).less(x) if is_upper else x.less(x.like(end + 0.0))
            result = unless(is_outside, math.nan, result, "Outside the function's domain")
    return builder.finish(result)


def with_caps(core: Program, floor: float, ceiling: float) -> Program:
    """The result is kept from `floor` to `ceiling`. An infinite limit costs nothing."""
    if math.isinf(floor) and math.isinf(ceiling):
        return core
    builder = Builder(core.format.name)
    return builder.finish(capped(builder.inline(core, builder.x), floor, ceiling))


def with_outside(core: Program, valid: tuple[float, float], outside: Outside) -> Program:
    """Beyond `valid` the result is NaN, or that of the nearer end. NaN always gives NaN."""
    dtype = core.format
    builder = Builder(dtype.name)
    bits = builder.x.cast().named("bits")
    key = ordered(bits, dtype).named("key", "The bits as an integer that orders as x does")
    first = key.like(order_of(valid[0] or -0.0, dtype), "first")
    last = key.like(order_of(valid[1] or 0.0, dtype), "last")
    inside = key.apply(Code.MAX, first).named("inside").apply(Code.MIN, last).named("inside")
    if outside == Outside.NAN:
        y = builder.inline(core, builder.x)
        is_good = key.equals(inside)
    else:
        y = builder.inline(core, ordered(inside, dtype).cast().named("clamped"))
        is_good = (bits & magnitude_mask(dtype)).less(dtype.bits(math.inf) + 1)
    poison = is_good.select(bits.like(0), dtype.bits(math.nan)).named("nan_bits")
    return builder.finish((y.named("y").cast() | poison).cast())
