"""A small table, with a straight line from each entry to the next."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cfgen.formats import Type
from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.small.fixed.leaf import Leaf
from cfgen.small.fixed.numbers import Scaled, most_scale, shifted
from cfgen.small.fixed.partitions import Uniform


@dataclass(frozen=True, eq=False)
class Interpolated(Leaf):
    """It has half the entries of linear pieces, as neighbours share one."""

    partition: Uniform
    guard_bits: int

    @cached_property
    def _nodes(self) -> Doubles:
        """At each join, the mean of the best lines of the pieces there that have a slope."""
        middle, slope = self.fitter.fit(1).terms.T
        counts = np.where(slope != 0, 1.0, 1e-6)
        ends = np.r_[(middle - slope) * counts, 0] + np.r_[0, (middle + slope) * counts]
        return np.asarray(ends / (np.r_[counts, 0] + np.r_[0, counts]))

    @cached_property
    def _scale(self) -> int:
        """Of the entries."""
        useful = max(math.ceil(-math.log2(self.fitter.room.min())) + self.guard_bits, 0)
        return min(useful, most_scale(2 * np.abs(self._nodes).max() + 1))

    @cached_property
    def _entries(self) -> tuple[int, ...]:
        return tuple(round(each * 2.0**self._scale) for each in self._nodes.tolist())

    @property
    def is_possible(self) -> bool:
        return self._scale >= 0 and self.partition.places > 0

    def write(self, v: Value) -> Scaled:
        places, bound = self.partition.places, float(np.abs(self._nodes).max()) + 1
        is_narrow = most_scale(2 * bound) >= self._scale + places
        kind = Type.INT32 if is_narrow else Type.INT64
        with v.builder.section(self.identity):
            j = self.partition.index(v)
            first = j.lookup(self._entries, Type.INT32, "nodes").named("first")
            rise = ((j + 1).lookup(self._entries, Type.INT32, "nodes") - first).named("rise")
            t = (v & (1 << places) - 1).named("t")
            total = shifted(first.convert(kind), -places) + rise.convert(kind) * t.convert(kind)
        return Scaled(total.named("p"), self._scale + places, bound)

    @property
    def terms(self) -> Doubles:
        nodes = np.array(self._entries, dtype=float) * 2.0**-self._scale
        return np.asarray(np.column_stack([nodes[1:] + nodes[:-1], nodes[1:] - nodes[:-1]]) / 2)

    @property
    def phrase(self) -> str:
        return f"table of {len(self._entries)}, interpolated linearly"
