"""Integers that stand for real numbers, and the changes of their scale."""

import math
from typing import NamedTuple

from cfgen.formats import Type
from cfgen.program.builder import Value
from cfgen.program.ops import Code


class Scaled(NamedTuple):
    """A result before its last rounding: value*2^-scale ulps."""

    value: Value
    scale: int
    bound: float
    """On its modulus, in ulps."""


def most_scale(bound: float, kind: Type = Type.INT32) -> int:
    """The largest scale at which a number up to this size fits the type, with a little to spare."""
    return math.floor(math.log2(kind.integers[1] / (max(bound, 2.0**-40) * (1 + 2.0**-10))))


def shifted(value: Value, places: int) -> Value:
    """value*2^-places, rounded down."""
    if places > 0:
        return value >> min(places, value.type.width - 1)
    return value << -places if places else value


def plus(value: Value, constant: int, name: str = "") -> Value:
    """The sum, written without a negative constant where it has no name."""
    if not constant:
        return value
    if constant > 0 or name or constant == value.type.integers[0]:
        return value + value.like(constant, name)
    return value - -constant


def with_room(y: Scaled, bound: float, least_scale: int) -> Scaled:
    """The same number in a type and at a scale that hold this larger bound too.

    It is widened only if 32 bits would leave it under `least_scale`.
    """
    kind = y.value.type
    if most_scale(bound + 1, kind) < min(least_scale, y.scale):
        kind = Type.INT64
    scale = min(y.scale, most_scale(bound + 1, kind))
    return Scaled(shifted(y.value, y.scale - scale).convert(kind).named("y"), scale, bound)


def between(value: Value, low: float, high: float, name: str, note: str = "") -> Value:
    """The value kept from `low` to `high`. An infinite limit costs nothing."""
    if math.isfinite(low):
        value = value.named(name).apply(Code.MAX, int(low)).named(name, note)
        note = ""
    if math.isfinite(high):
        value = value.named(name).apply(Code.MIN, int(high)).named(name, note)
    return value


def rounded(y: Scaled, floor: int, ceiling: int) -> Value:
    """To the nearest ulp, and saturated where the bound passes one of these limits."""
    value = y.value.named("y")
    if y.scale < 0:  # saturated first, so that the shift loses no bits
        first, last = -(-floor >> -y.scale), ceiling >> -y.scale
        return (between(value, first, last, "y", "The result saturates") << -y.scale).convert(
            Type.INT32
        )
    if y.scale:
        value = shifted(plus(value, 1 << y.scale - 1), y.scale).named("y", "Rounded to nearest")
    least, greatest = value.type.integers
    low = floor if least < floor > -y.bound - 1 else -math.inf
    high = ceiling if greatest > ceiling < y.bound + 1 else math.inf
    return between(value, low, high, "y", "The result saturates").convert(Type.INT32)
