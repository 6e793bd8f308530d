"""f(x) = max(x, 0) + f(-|x|), as for gelu, silu and softplus."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cfgen.formats import Type
from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.small.fixed.curve import Step, Writer
from cfgen.small.fixed.numbers import Scaled, shifted, with_room
from cfgen.small.fixed.root import Root


@dataclass(frozen=True, eq=False)
class Ramp(Step):
    """Where the parent has cut a plateau from its lower end, the same |x| starts one here."""

    parent: Root

    low = 0
    name, variable = "h", "a"

    @property
    def high(self) -> int:  # type: ignore[override]
        return -self.parent.low

    @property
    def unit(self) -> float:  # type: ignore[override]
        return self.parent.unit

    def values(self, v: Doubles) -> Doubles:
        return self.parent.values(-v)

    def room(self, v: Doubles) -> Doubles:
        return self.parent.room(-v)

    def around(self, v: Value, inner: Writer) -> Scaled:
        positive = v.named("w").apply(Code.MAX, 0).named("positive")
        size = positive.apply(Code.MIN, self.high).named("a").apply(Code.MAX, (-v).named("minus_x"))
        y, slope = inner(size.named("a")), _slope(self.parent)
        y = with_room(y, y.bound + slope * self.parent.high, self.least_scale)
        line = shifted(positive.convert(y.value.type), -y.scale - round(math.log2(slope)))
        return y._replace(value=(line + y.value).named("y"))

    @property
    def identity(self) -> str:
        return f"{self.parent} = max(x, 0) + {self}, where {self} = {self.parent.name}(-|x|)"

    @property
    def phrase(self) -> str:
        return "symmetry"


def _slope(root: Root) -> float:
    """Of the line x, in ulps for each integer of the argument."""
    return root.argument.unit / root.result.unit


def propose(root: Root) -> Iterator[Ramp]:
    if Type.INT32.integers[0] < root.low < 0 < root.high:
        d = root.probes(0, min(-root.low, root.high))
        if root.is_zero(root.values(d) - root.values(-d) - d * _slope(root)):
            yield Ramp(root)
