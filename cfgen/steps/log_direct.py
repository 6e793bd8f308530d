"""log_b(x) = e log_b(2) - log_b(c) + log_b(1 + t), where x = 2^e m and t = c m - 1.

It is for a scalar or for a target's vectors. c is 1, or a table's entry near 1/m.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.formats.binary import floor_log2
from cfgen.problem.evaluate import Floats
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.exponents import THREE_QUARTERS
from cfgen.program.pairs import Pair
from cfgen.steps.direct_split import DirectSplit
from cfgen.steps.goal import Goal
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

_LEAST_PLACES = 3  # a smaller table saves too few terms to pay for itself
_END_BITS = 10  # the ends of the core's interval, which reports print, are multiples of 2^-10


class _Row(NamedTuple):
    """The significands from `low` to `high` get this c."""

    low: Fraction
    high: Fraction
    inverse: Fraction

    @property
    def ends(self) -> tuple[Fraction, Fraction]:
        """Of t."""
        return self.low * self.inverse - 1, self.high * self.inverse - 1


@cache
def _rows(places: int) -> tuple[_Row, ...]:
    """By the first bits of the significand. Those from 3/2 on stand for half as much."""
    if not places:
        return (_Row(THREE_QUARTERS, 2 * THREE_QUARTERS, Fraction(1)),)
    found, size = [], 1 << places
    for j in range(size):
        low, high = 1 + Fraction(j, size), 1 + Fraction(j + 1, size)
        if 2 * j >= size:
            low, high = low / 2, high / 2
        found.append(_Row(low, high, Fraction(1)) if 1 in (low, high) else _exact_row(low, high))
    return tuple(found)


def _exact_row(low: Fraction, high: Fraction) -> _Row:
    """With the most bits of c that leave t exact.

    In a format of p digits, m is a multiple of 2^-p below 1, and of twice that above.
    """
    bits = floor_log2(1 / (high - low)) + 2
    while True:
        row = _Row(low, high, Fraction(round(2 ** (bits + 1) / (low + high)), 2**bits))
        if max(map(abs, row.ends)) <= Fraction(1 if low < 1 else 2, 2**bits):
            return row
        bits -= 1


@dataclass(frozen=True, eq=False)
class DirectLogarithm(Reduction):
    function: str
    places: int
    """The table has 2 to this power entries."""

    gives_addend = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        split = DirectSplit.of(x.hi, branches=self.goal.branches)
        y = self._sum(split.e, split.m, split.bits, children[0])
        return Pair(split.finished(y, exponents.with_log_cases))

    def _sum(self, e: Value, m: Value, bits: Value, core: Tree) -> Value:
        """The logarithm. `bits` has the significand of m."""
        dtype, step = m.format, value_of(f"{self.function}(2)")
        rows = _rows(self.places)
        logs = [-value_of(f"{self.function}({row.inverse})") for row in rows]
        j = None
        if self.places:
            j = ((bits >> dtype.digits - 1 - self.places) & len(rows) - 1).named("j")
            inverses = tuple(float(row.inverse) for row in rows)
            t = m.mul_add(j.lookup(inverses, m.type, "inverses"), -1).named("t", "Exact")
        else:
            t = (m - 1).named("t")
        if not core.goal.wants_pair:
            whole = _line(e, step, j, logs, "")
            return core.build(Argument(t, addend=whole)).hi.renamed("sum")
        # On this grid, the high parts have an exact sum for every e.
        unit = Fraction(2) ** (dtype.tiniest_exponent.bit_length() - dtype.digits)
        step_hi, logs_hi = round(step / unit) * unit, [round(each / unit) * unit for each in logs]
        lows = [each - high for each, high in zip(logs, logs_hi, strict=True)]
        whole = _line(e, step_hi, j, logs_hi, "_hi")
        total = core.build(
            Argument(t, addend=whole, addend_lo=_line(e, step - step_hi, j, lows, "_lo"))
        )
        return total.rounded().renamed("sum")

    def identity(self, children: Sequence[Goal]) -> str:
        f, x = self.function, self.goal.variable
        whole = "e" if f == "log2" else f"e*{f}(2)"
        if self.places:
            where = f"{x} = 2^e*(1 + t)/c, for a table's c, and g(t) = {f}(1 + t)"
            return f"{self.goal} = {whole} - {f}(c) + {children[0]}, where {where}"
        return (
            f"{self.goal} = {whole} + {children[0]}, where {x} = 2^e*(1 + t) and g(t) = {f}(1 + t)"
        )

    def phrase(self, children: Sequence[str]) -> str:
        table = f" with a table of {1 << self.places}" if self.places else ""
        return f"exponent split{table} and a {children[0]}"

    @property
    def is_only_way(self) -> bool:
        """The portable step may do better, by wider arithmetic."""
        return False

    @property
    def has_table(self) -> bool:
        return bool(self.places)

    def preimages(self, u: Floats) -> list[Floats]:
        return near_one(self.goal, u)


def _line(
    e: Value, step: Fraction, j: Value | None, logs: Sequence[Fraction], suffix: str
) -> Value | None:
    """e*step + logs[j], with the constants rounded; None if both are absent."""
    dtype: Format = e.format
    factor = e.like(dtype.round(step), "" if step == 1 else f"step{suffix}") if step else None
    if j is None:
        return factor and (e * factor).named(f"whole{suffix}")
    entry = j.lookup(tuple(float(dtype.round(each)) for each in logs), e.type, f"logs{suffix}")
    return (entry if factor is None else e.mul_add(factor, entry)).named(f"whole{suffix}")


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in FUNCTIONS or goal.span[0] <= 0 or not goal.is_tuned:
        return
    if goal.wants_pair or goal.has_low:
        return
    tables = table_places(goal) if goal.fused and goal.is_free else []
    for places in (0, *(each for each in tables if each >= _LEAST_PLACES)):
        core = _core_goal(goal, function, places)
        step = DirectLogarithm(goal, function, places)
        yield Tree.of(step, core)
        yield Tree.of(step, replace(core, wants_pair=True))


def _core_goal(goal: Goal, function: str, places: int) -> Goal:
    ends, unit = [end for row in _rows(places) for end in row.ends], Fraction(1, 1 << _END_BITS)
    low, high = min(ends) // unit * unit, -(-max(ends) // unit) * unit
    tolerance = goal.tolerance
    if goal.problem.measure is not Measure.RELATIVE:
        largest = float(value_of(f"{function}({1 + high})"))
        tolerance = capped_tolerance(goal, min(goal.weights()) / largest)
    shape = core_shape(goal, unit_power=1 if function == "log" else None)
    problem = relative_problem(f"{function}(1+x)", low, high)
    return replace(
        reduced_goal(goal, problem, goal.dtype, tolerance, shape), name="g", variable="t"
    )
