"""The laws that double or halve: of a logarithm and a power in x, and of an exponential in f.

For the first two, x = m*2^-n with 2^30 <= m < 2^31, where n comes from the count of leading zeros.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cfgen.formats import Type
from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.small.fixed.curve import Curve, Step, Writer
from cfgen.small.fixed.numbers import Scaled, most_scale, plus, shifted, with_room

_TOP = 1 << 30
_LEAST_RATIO = 3  # of the ends, or of the values there: a shorter range needs no such step
_SHORT_BITS = 15  # of a factor whose product is to fit 32 bits


def _count(v: Value, low: int) -> tuple[Value, Value]:
    """v, or 1 for 0; and n."""
    v = v if low > 0 else v.named("w").apply(Code.MAX, 1).named("w")
    return v, (v.apply(Code.LEADING_ZEROS) - 1).named("n")


def _narrowed(y: Scaled) -> Scaled:
    """In 32 bits, as a small processor calls its library to shift more by a variable count."""
    scale = min(y.scale, most_scale(y.bound + 1))
    return Scaled(shifted(y.value, y.scale - scale).convert(Type.INT32).named("y"), scale, y.bound)


@dataclass(frozen=True, eq=False)
class _ByExponent(Step):
    """Its values are those of the parent at m*2^-first."""

    first: int

    high = 2 * _TOP - 1
    unit = 1 / _TOP
    variable = "m"

    def values(self, v: Doubles) -> Doubles:
        return self.parent.values(v * 2.0**-self.first)

    @property
    def phrase(self) -> str:
        return "count of leading zeros"

    @property
    def _counts(self) -> range:
        return range(31 - self.parent.high.bit_length(), 32 - max(self.parent.low, 1).bit_length())


@dataclass(frozen=True, eq=False)
class Logarithm(_ByExponent):
    step: float
    """f(2x) - f(x), in ulps."""

    low = _TOP

    def room(self, v: Doubles) -> Doubles:
        return np.full(np.shape(v), self.parent.least_room)

    def around(self, v: Value, inner: Writer) -> Scaled:
        v, n = _count(v, self.parent.low)
        y = inner(v.apply(Code.SHL, n).named("m"))
        most = max(abs(self.first - count) for count in self._counts)
        least_scale = self.least_scale + (0 if self.step % 1 == 0 else most.bit_length())
        y = with_room(y, y.bound + most * abs(self.step), least_scale)
        e = (n.like(self.first) - n).convert(y.value.type).named("e")
        return y._replace(
            value=(y.value + e * e.like(round(self.step * 2**y.scale), "step")).named("y")
        )

    @property
    def identity(self) -> str:
        x = self.parent.variable
        return f"{self.parent} = {self} + e*step, where {x} is m*2^e times a constant"


@dataclass(frozen=True, eq=False)
class Power(_ByExponent):
    """`first` is the count at which |f| is largest, so that each other one has a factor below 1."""

    power: float
    factor_bits: int = 0
    """Of the entries of a table of those factors. With 0 they are powers of two."""

    @property
    def _is_in_pairs(self) -> bool:
        """Whether n is made even, for a square root."""
        return not self.factor_bits and self.power % 1 != 0

    @property
    def low(self) -> int:  # type: ignore[override]
        return _TOP >> self._is_in_pairs

    def room(self, v: Doubles) -> Doubles:
        """The least over the counts, each as seen from the first."""
        ends = max(self.parent.low, 1), self.parent.high
        rooms = [
            self.parent.room(np.clip(v * 2.0**-count, *ends)) / self._factor(count)
            for count in (self._counts[0], self._counts[-1])
        ]
        return np.asarray(np.minimum(*rooms))

    def _factor(self, count: int) -> float:
        return float(2.0 ** (self.power * (self.first - count)))

    def around(self, v: Value, inner: Writer) -> Scaled:
        positive, n = _count(v, self.parent.low)
        n = (n & -2).named("n", "Made even") if self._is_in_pairs else n
        y = _narrowed(inner(positive.apply(Code.SHL, n).named("m")))
        y = self._by_table(y, n) if self.factor_bits else self._by_shift(y, n)
        if self.parent.low > 0:
            return y
        return y._replace(value=v.equals(0).select(y.value.like(0), y.value).named("y"))

    def _by_shift(self, y: Scaled, n: Value) -> Scaled:
        count = plus(n, -self.first) if self.power > 0 else n.like(self.first) - n
        count = count * int(abs(self.power) * (1 + self._is_in_pairs))
        count = shifted(count, self._is_in_pairs).named("count")
        if abs(self.power) * len(self._counts) > 31:
            count = count.apply(Code.MIN, 31).named("count")
        return y._replace(value=y.value.apply(Code.SHR, count).named("y"))

    def _by_table(self, y: Scaled, n: Value) -> Scaled:
        bits, kind = self.factor_bits, Type.INT32 if self.factor_bits <= _SHORT_BITS else Type.INT64
        entries = tuple(round(self._factor(count) * 2 ** (bits - 1)) for count in self._counts)
        factor = plus(n, -self._counts[0]).lookup(entries, Type.INT32, "factors").convert(kind)
        scale = min(y.scale, most_scale((y.bound + 1) * 2 ** (bits - 1), kind))
        product = shifted(y.value, y.scale - scale).convert(kind) * factor
        return Scaled(product.named("y"), scale + bits - 1, y.bound)

    @property
    def identity(self) -> str:
        x = self.parent.variable
        return f"{self.parent} = {self}*2^({self.power:g}*e), where {x} is m*2^e times a constant"


@dataclass(frozen=True, eq=False)
class Exponential(Step):
    """Its variable is the fraction of the count of halvings from the end where |f| is largest."""

    top: int
    rate: float
    """Halvings for each integer of the argument; negative if `top` is the upper end."""
    kind: Type
    """Of the count."""

    low = 0

    @property
    def _places(self) -> int:
        reach = max(-self.parent.low, self.parent.high, self.parent.high - self.parent.low)
        return min(most_scale(reach * abs(self.rate) + 1, self.kind), most_scale(abs(self.rate)))

    @property
    def _bits(self) -> int:
        return min(self._places, 31)

    @property
    def high(self) -> int:  # type: ignore[override]
        return (1 << self._bits) - 1

    @property
    def unit(self) -> float:  # type: ignore[override]
        return 2.0**-self._bits

    def values(self, v: Doubles) -> Doubles:
        return np.asarray(self.parent.values(np.array([float(self.top)])) * 2.0 ** (-v * self.unit))

    def room(self, v: Doubles) -> Doubles:
        """Under a relative error it halves as the values do."""
        return self.parent.room(
            np.clip(self.top + v * self.unit / self.rate, self.parent.low, self.parent.high)
        )

    def around(self, v: Value, inner: Writer) -> Scaled:
        factor, w = round(self.rate * 2**self._places), v.convert(self.kind)
        count = plus(w * w.like(factor, "rate"), -self.top * factor).named("count")
        fraction = shifted(count, self._places - self._bits) & self.high
        y = _narrowed(inner(fraction.convert(Type.INT32).named("u")))
        k = (count >> self._places).convert(Type.INT32).named("k")
        if (self.parent.high - self.parent.low) * abs(self.rate) >= 31:
            k = k.apply(Code.MIN, 31).named("k")
        return y._replace(value=y.value.apply(Code.SHR, k).named("y"))

    @property
    def identity(self) -> str:
        return f"{self.parent} = {self}/2^k, where k + u counts the halvings from the largest value"

    @property
    def phrase(self) -> str:
        return "reduction by powers of two"


def propose(curve: Curve) -> Iterator[Step]:
    yield from _exponentials(curve)
    if curve.low < 0 or curve.high < _LEAST_RATIO * max(curve.low, 1):
        return
    low, high = max(curve.low, 1), curve.high
    v = np.exp(np.log(low) + np.log(high / 2 / low) * curve.probes(0, 1000) / 1000)
    single, double = curve.values(v), curve.values(2 * v)
    step, first = float(np.median(double - single)), 31 - high.bit_length()
    if curve.low and curve.is_zero(double - single - step):
        yield Logarithm(
            curve, first, round(step) if curve.is_zero(np.array(step - round(step))) else step
        )
        return
    with np.errstate(all="ignore"):
        power = round(float(np.log2(np.median(double / single))), 12)
    if not (math.isfinite(power) and power and curve.is_zero(double - single * 2**power)):
        return
    first = first if power > 0 else 31 - low.bit_length()
    if 2 * power % 1 == 0:
        yield Power(curve, first & -2 if power % 1 else first, power)
    for bits in (_SHORT_BITS, 31):
        yield Power(curve, first, power, bits)


def _exponentials(curve: Curve) -> Iterator[Exponential]:
    ends = curve.values(np.array([curve.low, curve.high], dtype=float))
    with np.errstate(all="ignore"):
        halvings = float(np.log2(ends[0] / ends[1]))
    if not math.log2(_LEAST_RATIO) < abs(halvings) < math.inf:
        return
    rate, v = halvings / (curve.high - curve.low), curve.probes(curve.low, curve.high)
    top = curve.low if halvings > 0 else curve.high
    if curve.is_zero(curve.values(v) - ends[int(halvings < 0)] * 2 ** (-(v - top) * rate)):
        for kind in (Type.INT32, Type.INT64):
            yield Exponential(curve, top, rate, kind)
