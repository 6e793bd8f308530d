"""log_b(x) = e log_b(2) + log_b(1 + t), where x = 2^e (1 + t) and |t| is about 1/3 at most."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import log2

from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.formats.binary import shortened
from cfgen.problem.evaluate import Floats
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.steps import log_split
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import (
    Reduction,
    capped_tolerance,
    core_shape,
    reduced_goal,
    value_of,
)
from cfgen.steps.tree import Argument, Tree

FUNCTIONS = ("log", "log2", "log10")


@dataclass(frozen=True, eq=False)
class Logarithm(Reduction):
    function: str
    working: Format

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        core, dtype, working = children[0], self.goal.dtype, self.working
        count, t_hi = log_split.split(x.hi, may_be_subnormal=True)
        e = exponents.as_float(count, dtype).convert(working.name).renamed("e")
        low = None if x.lo is None else x.lo * log_split.inverse_scale(count, dtype)
        t = Pair(t_hi.renamed("t"), low).converted(working.name)
        step = value_of(f"{self.function}(2)")
        if core.goal.wants_pair:
            total = _compensated_sum(e, step, dtype, core, t)
        else:
            factor = e.like(working.round(step), "" if step == 1 else "step")
            total = Pair(e.mul_add(factor, core.build(Argument(*t)).hi.named("p")))
        y = total.rounded().renamed("sum").convert(dtype.name)
        return Pair((y + exponents.log_cases(x.hi)).noted("The sum is always finite"))

    def identity(self, children: Sequence[Goal]) -> str:
        whole = "e" if self.function == "log2" else f"e*{self.function}(2)"
        where = f"{self.goal.variable} = 2^e*(1 + t) and g(t) = {self.function}(1 + t)"
        return f"{self.goal} = {whole} + {children[0]}, where {where}"

    def phrase(self, children: Sequence[str]) -> str:
        return f"exponent split and a {children[0]}{self.widened(self.working)}"

    def preimages(self, u: Floats) -> list[Floats]:
        return near_one(self.goal, u)


def near_one(goal: Goal, u: Floats) -> list[Floats]:
    """The arguments 2^e (1 + u) with the exponents next to 0, for which the result is smallest."""
    low, high = goal.span
    nearest = round(min(max(log2(low) + 1, 0), log2(high) - 1, goal.dtype.max_exponent - 2))
    return [(1 + u) * 2.0**e for e in (nearest - 1, nearest, nearest + 1)]


def _compensated_sum(e: Value, step: Fraction, dtype: Format, core: Tree, t: Pair) -> Pair:
    """e*step_hi is exact, and enters the core's compensated sum as its constant term."""
    high = shortened(step, e.format.digits - dtype.tiniest_exponent.bit_length())
    low = e.format.round(step - high)
    whole = (e * e.like(high, "step_hi" if low else "")).named("whole")
    total = core.build(Argument(*t, addend=whole))
    if not low:
        return total
    step_lo = e.like(low, "step_lo")
    return Pair(total.hi, e * step_lo if total.lo is None else e.mul_add(step_lo, total.lo))


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in FUNCTIONS or goal.span[0] <= 0 or goal.wants_pair:
        return
    problem = log_split.core_problem(function)
    tolerance = goal.tolerance
    if goal.problem.measure is not Measure.RELATIVE:
        largest = -float(value_of(f"{function}({log_split.START})"))
        tolerance = capped_tolerance(goal, min(goal.weights()) / largest)
    shape = core_shape(goal, unit_power=1 if function == "log" else None)
    for working in goal.working_formats:
        core = reduced_goal(goal, problem, working, tolerance, shape)
        core = replace(core, name="g", variable="t", has_low=goal.has_low)
        yield Tree.of(Logarithm(goal, function, working), core)
        if working == goal.dtype:
            yield Tree.of(Logarithm(goal, function, working), replace(core, wants_pair=True))
