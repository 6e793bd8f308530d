"""Ways to cut a curve's integers into pieces, each with a variable t around 0."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.small.fixed.curve import Curve
from cfgen.small.fixed.numbers import plus, shifted

_PARTS_OF_BINADE = (0, 1, 2, 3, 4)  # as powers of two
_STEEP = 8.0  # from this ratio of the slopes at an end and a little inside, the end is singular


class Layout(NamedTuple):
    """For each piece: its integers from `first` to `last`, and v = centre + radius*t/2^bits."""

    first: Doubles
    last: Doubles
    centre: Doubles
    radius: Doubles


@dataclass(frozen=True, eq=False)
class Partition(ABC):
    curve: Curve

    parity = 0
    """1 if the curve is even in t, and -1 if it is a constant plus an odd function."""

    @property
    @abstractmethod
    def layout(self) -> Layout: ...

    @property
    @abstractmethod
    def bits(self) -> int:
        """|t| is at most 2 to this power."""

    @abstractmethod
    def write(self, v: Value) -> tuple[Value | None, Value]:
        """The piece's index, if there are several, and t."""

    @property
    def outline(self) -> str:
        """The words before its polynomial's."""
        return ""

    @property
    def count(self) -> int:
        return len(self.layout.first)


@dataclass(frozen=True, eq=False)
class Whole(Partition):
    centre: int
    parity: int = 0

    @property
    def bits(self) -> int:
        return (max(self.centre - self.curve.low, self.curve.high - self.centre) - 1).bit_length()

    @cached_property
    def layout(self) -> Layout:
        row = self.curve.low, self.curve.high, self.centre, 2**self.bits
        return Layout(*np.array(row, dtype=float)[:, None])

    def write(self, v: Value) -> tuple[None, Value]:
        return None, plus(v, -self.centre).named("t")


@dataclass(frozen=True, eq=False)
class Uniform(Partition):
    """Pieces of 2^places integers."""

    places: int

    @property
    def bits(self) -> int:
        return max(self.places - 1, 0)

    @cached_property
    def layout(self) -> Layout:
        low, high, size = self.curve.low, self.curve.high, 1 << self.places
        starts = np.arange(low >> self.places, (high >> self.places) + 1, dtype=float) * size
        radius = np.full(len(starts), 2.0**self.bits)
        return Layout(
            np.maximum(starts, low), np.minimum(starts + size - 1, high), starts + size // 2, radius
        )

    def index(self, v: Value) -> Value:
        return plus(shifted(v, self.places), -(self.curve.low >> self.places)).named("j")

    def write(self, v: Value) -> tuple[Value, Value]:
        size = 1 << self.places
        return self.index(v), plus(v & size - 1, -(size // 2)).named("t")

    @property
    def outline(self) -> str:
        return f"{self.count} equal pieces, each a "


@dataclass(frozen=True, eq=False)
class ByBinade(Partition):
    """2^places pieces to each binade of the distance d from an end, which lies at `origin`."""

    origin: int
    side: int
    """+1 if the integers lie above the origin, and -1 if below."""
    places: int

    @property
    def bits(self) -> int:
        return 29 - self.places

    @property
    def distances(self) -> list[int]:
        """The least and the greatest."""
        return sorted(self.side * (end - self.origin) for end in (self.curve.low, self.curve.high))

    def _index_of(self, d: int) -> int:
        shift = max(d.bit_length() - 1 - self.places, 0)
        return (shift << self.places) + (d >> shift)

    @cached_property
    def layout(self) -> Layout:
        (near, far), parts = self.distances, 1 << self.places
        j = np.arange(self._index_of(near), self._index_of(far) + 1)
        shift = np.maximum(j // parts - 1, 0)
        size = 2.0**shift
        starts = (j - shift * parts) * size
        ends = [
            self.origin + self.side * np.clip(d, near, far) for d in (starts, starts + size - 1)
        ]
        centre = self.origin + self.side * (starts + size / 2)
        first, last = ends[:: self.side]
        return Layout(first, last, centre, self.side * size / 2)

    def write(self, v: Value) -> tuple[Value, Value]:
        d = plus(v, -self.origin) if self.side > 0 else v.like(self.origin) - v
        d, parts = d.named("d"), 1 << self.places
        floor = d if self.distances[0] >= parts else d.apply(Code.MAX, parts).named("least")
        n = floor.apply(Code.LEADING_ZEROS).named("n")
        m = d.apply(Code.SHL, n - 1).named("m", "d, moved up to the top")
        first = ((31 - self.places) << self.places) - self._index_of(self.distances[0])
        j = (m.like(first) - shifted(n, -self.places)) + (m >> self.bits + 1)
        return j.named("j"), ((m & (2 << self.bits) - 1) - (1 << self.bits)).named("t")

    @property
    def outline(self) -> str:
        return f"{self.count} pieces by the count of leading zeros, each a "


def partitions_of(curve: Curve, max_pieces: int) -> Iterator[Partition]:
    low, high = curve.low, curve.high
    middle = (low + high + 1) // 2
    yield Whole(curve, 0 if abs(middle) * 16 < high - low else middle)
    if low < 0 < high and (symmetry := curve.symmetry(0)):
        yield Whole(curve, 0, parity=symmetry[0])
    found: list[Partition] = []
    for places in reversed(range(min((high - low).bit_length(), 31))):
        if (high >> places) - (low >> places) < max_pieces:
            found.append(Uniform(curve, places))
    for origin, side in ((0 if 0 <= low < high / 8 else low, 1), (high, -1)):
        if (
            _is_singular(curve, low if side > 0 else high, side)
            and max(origin - low, high - origin) < 1 << 31
        ):
            found += [ByBinade(curve, origin, side, places) for places in _PARTS_OF_BINADE]
    yield from (each for each in found if 1 < each.count <= max_pieces)


def _is_singular(curve: Curve, end: int, side: int) -> bool:
    """Whether the curve bends far more sharply near this end than further in."""
    width = curve.high - curve.low
    bends = []
    for step in (max(width >> 12, 1), max(width >> 3, 1)):
        values = curve.values(end + side * step * np.arange(5.0))
        bends.append(abs(np.diff(values, 4)[0]) / step**4)
    return bool(width >= 64 and bends[0] > _STEEP * bends[1])
