"""g(centre - d) = g(centre + d), or c - g(centre + d)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cfgen.formats import Type
from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.small.fixed.curve import Curve, Step, Writer
from cfgen.small.fixed.numbers import Scaled, plus, with_room

_SHORTEST_SIDE = 0.25  # of the longer: a shorter one is not worth the step


@dataclass(frozen=True, eq=False)
class Mirror(Step):
    centre: int
    sign: int
    constant: float
    """c, in ulps."""

    low = 0
    variable = "a"

    @property
    def _reach(self) -> int:
        return max(self.centre - self.parent.low, self.parent.high - self.centre)

    @property
    def high(self) -> int:  # type: ignore[override]
        return min(self._reach, Type.INT32.integers[1])

    @property
    def unit(self) -> float:  # type: ignore[override]
        return self.parent.unit

    @property
    def name(self) -> str:  # type: ignore[override]
        return "h"

    def values(self, v: Doubles) -> Doubles:
        """Beyond the parent's upper end they come from the other side."""
        is_inside = self.centre + v <= self.parent.high
        found = self.parent.values(np.where(is_inside, self.centre + v, self.centre - v))
        return np.where(is_inside, found, self.constant + self.sign * found)

    def room(self, v: Doubles) -> Doubles:
        sides = (np.clip(self.centre + d, self.parent.low, self.parent.high) for d in (v, -v))
        return np.asarray(np.minimum(*map(self.parent.room, sides)))

    def around(self, v: Value, inner: Writer) -> Scaled:
        d = plus(v, -self.centre).named("d")
        if self._reach > self.high:
            d = d.apply(Code.MAX, -self.high).named("d", "The least integer has no negative")
        is_below = d.less(0).named("is_below")
        y = inner(is_below.select(-d, d).named("a"))
        if self.sign > 0:
            return y
        y = with_room(y, y.bound + abs(self.constant), self.least_scale)
        value, constant = y.value.named("y"), round(self.constant * 2**y.scale)
        other = value.like(constant, "c") - value if constant else -value
        return y._replace(value=is_below.select(other, value).named("y"))

    @property
    def identity(self) -> str:
        x = self.parent.variable
        d = f"{x} - {self.centre * self.unit:g}" if self.centre else x
        if self.sign > 0:
            return f"{self.parent} = {self}, where a = |{d}|"
        other = f"c - {self}" if self.constant else f"-{self}"
        return f"{self.parent} = {self} for {d} >= 0, else {other}, where a = |{d}|"

    @property
    def phrase(self) -> str:
        return "symmetry"


def propose(curve: Curve, ends: tuple[int, int]) -> Iterator[Mirror]:
    """About 0, or about the middle of these ends."""
    for centre in dict.fromkeys([0, sum(ends) // 2, -(-sum(ends) // 2)]):
        sides = sorted((centre - curve.low, curve.high - centre))
        if sides[0] >= _SHORTEST_SIDE * sides[1] and (found := curve.symmetry(centre)):
            yield Mirror(curve, centre, *found)
            return
