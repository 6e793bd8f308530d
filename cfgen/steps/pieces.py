"""f(x) = f_j(x), where j is the piece that holds x. The pieces share one core and its tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from cfgen.program.pairs import Pair
from cfgen.steps.goal import MAGNITUDE, Goal
from cfgen.steps.partitions import Partition
from cfgen.steps.tree import Argument, Step, Tree


@dataclass(frozen=True, eq=False)
class Pieces(Step):
    """Its rule is in search/cuts.py, since it takes fits to choose a partition."""

    partition: Partition

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        return children[0].build(x._replace(piece=self.partition.index(x.hi)))

    def identity(self, children: Sequence[Goal]) -> str:
        where = f"{self.goal.variable} lies in the j-th of {self._outline}"
        return f"{self.goal} = {children[0]}, where {where}"

    def phrase(self, children: Sequence[str]) -> str:
        return f"{self._outline}, each a {children[0]}"

    @property
    def _outline(self) -> str:
        of = " of |x|" if self.goal.variable == MAGNITUDE else ""
        return f"{len(self.partition.spans)} {self.partition.outline}{of}"
