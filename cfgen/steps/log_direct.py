"""log_b(x) = e log_b(2) - log_b(c) + log_b(1 + t), where x = 2^e m and t = c m - 1.

It is for a scalar or for a target's vectors. c is 1, or a table's entry near 1/m.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cfgen.choices import Measure
from cfgen.problem.evaluate import Floats
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.steps.direct_split import DirectSplit
from cfgen.steps.goal import Goal
from cfgen.steps.log_table import LEAST_PLACES, LogTable
from cfgen.steps.logarithm import FUNCTIONS, near_one
from cfgen.steps.reduction import (
    Reduction,
    capped_tolerance,
    core_shape,
    reduced_goal,
    relative_problem,
    table_places,
    value_of,
)
from cfgen.steps.tree import Argument, Tree


@dataclass(frozen=True, eq=False)
class DirectLogarithm(Reduction):
    table: LogTable

    gives_addend = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        split = DirectSplit.of(x.hi, branches=self.goal.branches)
        y = self._sum(split.e, split.m, split.bits, children[0])
        return Pair(split.finished(y, exponents.with_log_cases))

    def _sum(self, e: Value, m: Value, bits: Value, core: Tree) -> Value:
        """The logarithm. `bits` has the significand of m."""
        j = self.table.index(bits, m)
        if j is None:
            t = (m - 1).named("t")
        else:
            t = m.mul_add(self.table.inverse(j, m), -1).named("t", "Exact")
        if not core.goal.wants_pair:
            return core.build(Argument(t, addend=self.table.whole(e, j))).hi.renamed("sum")
        high, low = self.table.whole_in_parts(e, j)
        return core.build(Argument(t, addend=high, addend_lo=low)).rounded().renamed("sum")

    def identity(self, children: Sequence[Goal]) -> str:
        f, x = self.table.function, self.goal.variable
        whole = "e" if f == "log2" else f"e*{f}(2)"
        if self.table.places:
            where = f"{x} = 2^e*(1 + t)/c, for a table's c, and g(t) = {f}(1 + t)"
            return f"{self.goal} = {whole} - {f}(c) + {children[0]}, where {where}"
        return (
            f"{self.goal} = {whole} + {children[0]}, where {x} = 2^e*(1 + t) and g(t) = {f}(1 + t)"
        )

    def phrase(self, children: Sequence[str]) -> str:
        table = f" with a table of {1 << self.table.places}" if self.table.places else ""
        return f"exponent split{table} and a {children[0]}"

    @property
    def is_only_way(self) -> bool:
        """The portable step may do better, by wider arithmetic."""
        return False

    @property
    def has_table(self) -> bool:
        return bool(self.table.places)

    def preimages(self, u: Floats) -> list[Floats]:
        return near_one(self.goal, u)


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in FUNCTIONS or goal.span[0] <= 0 or not goal.is_tuned:
        return
    if goal.wants_pair or goal.has_low:
        return
    most = table_places(goal, goal.dtype) if goal.fused and goal.is_free else 0
    for places in (0, most) if most >= LEAST_PLACES else (0,):
        table = LogTable(function, places)
        step, core = DirectLogarithm(goal, table), _core_goal(goal, table)
        yield Tree.of(step, core)
        yield Tree.of(step, replace(core, wants_pair=True))


def _core_goal(goal: Goal, table: LogTable) -> Goal:
    function, (low, high) = table.function, table.reach
    tolerance = goal.tolerance
    if goal.problem.measure is not Measure.RELATIVE:
        largest = float(value_of(f"{function}({1 + high})"))
        tolerance = capped_tolerance(goal, min(goal.weights()) / largest)
    shape = core_shape(goal, unit_power=1 if function == "log" else None)
    problem = relative_problem(f"{function}(1+x)", low, high)
    return replace(
        reduced_goal(goal, problem, goal.dtype, tolerance, shape), name="g", variable="t"
    )
