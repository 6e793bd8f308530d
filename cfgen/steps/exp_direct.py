"""b^x = 2^n 2^(j/N) b^r, for a scalar or for a target's vectors. N is 1, or the size of a table.

Where portable vector code must take care of every argument, this step leaves the extreme ones to
a branch, or to AVX-512's scaling.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from cfgen.choices import Scheme
from cfgen.problem.evaluate import Floats
from cfgen.problem.expression import number
from cfgen.problem.interval import Interval
from cfgen.problem.problem import Problem, pose
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import capped, limited
from cfgen.steps.exp_split import BEYOND_OVERFLOW, SPARE_BINADES, STEPS, ExpSplit, splits
from cfgen.steps.goal import Goal, Tolerance
from cfgen.steps.reduction import (
    Reduction,
    capped_tolerance,
    core_shape,
    reduced_goal,
    table_places,
)
from cfgen.steps.tree import Argument, Tree

_ROOM_FOR_ENTRIES = 2  # roundoffs: under a smaller tolerance, an entry needs a low part
_LIMITS = "Beyond these limits the result no longer changes"


@dataclass(frozen=True, eq=False)
class DirectExponential(Reduction):
    split: ExpSplit
    has_tail: bool = False
    """Whether a second table has what rounding the entries of the first lost."""

    gives_addend = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        split, dtype = self.split, self.split.dtype
        low = split.argument(-split.most)
        high = split.argument(dtype.max_exponent + BEYOND_OVERFLOW)
        if not self.goal.branches:
            reduced = split.reduce(Pair(capped(x.hi, low, high, _LIMITS).named("w")))
            power = self._power(reduced.z, reduced.r, children[0])
            return Pair(
                exponents.scaled(power.value(), exponents.count_in(reduced.z, split.places))
            )
        limit = x.hi.like(split.argument(dtype.max_exponent - SPARE_BINADES), "limit")
        is_rare = limit.less(abs(x.hi)).named("is_extreme").rarely()
        w = is_rare.select(limited(x.hi, low, high), x.hi).named("w")
        reduced = split.reduce(Pair(w), bias=dtype.max_exponent)
        power = self._power(reduced.z, reduced.r, children[0])
        count = exponents.count_in(reduced.z, split.places) - dtype.max_exponent
        bits = reduced.z.cast() >> split.places if split.places else reduced.z.cast()
        scale = (bits << dtype.digits - 1).cast().named("scale", "2^n, from the last bits of z")
        return Pair(is_rare.select(exponents.scaled(power.value(), count), power.value(scale)))

    def _power(self, z: Value, r: Value, core: Tree) -> "_Power":
        if not self.split.places:
            return _Power(core.build(Argument(r)).hi.renamed("power"))
        entry, tail = self.split.entry(z)
        rest = core.build(Argument(r, addend=tail if self.has_tail else None))
        return _Power(rest.hi.renamed("rest"), entry)

    def identity(self, children: Sequence[Goal]) -> str:
        split, x = self.split, self.goal.variable
        whole = "k" if split.step == 1 else f"k*{STEPS[split.function]}"
        if not split.places:
            return f"{self.goal} = 2^k*{children[0]}, where {x} = {whole} + r"
        size = 1 << split.places
        where = f"{x} = {whole} + r and k = n + j/{size}"
        return f"{self.goal} = 2^n*2^(j/{size})*(1 + {children[0]}), where {where}"

    def phrase(self, children: Sequence[str]) -> str:
        table = f" with a table of {1 << self.split.places}" if self.split.places else ""
        return f"range reduction{table} to a {children[0]}"

    @property
    def is_only_way(self) -> bool:
        """The portable step may do better, by wider arithmetic."""
        return False

    @property
    def has_table(self) -> bool:
        return bool(self.split.places)

    def preimages(self, u: Floats) -> list[Floats]:
        return self.split.preimages(u, self.goal.span)


@dataclass(frozen=True)
class _Power:
    """The core's result; or with a table, entry*(1 + that result)."""

    core: Value
    entry: Value | None = None

    def value(self, scale: Value | None = None) -> Value:
        """The power, or its product with a power of two that leaves it normal."""
        if self.entry is None:
            return self.core if scale is None else self.core * scale
        if scale is None:
            return self.entry.mul_add(self.core, self.entry).named("power")
        factor = (self.entry * scale).named("factor")
        return factor.mul_add(self.core, factor)


@cache
def _less_one(function: str, reach: Fraction) -> Problem:
    return pose(f"{function}(x)-1", Interval.between(-reach, reach), "absolute", None)


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in STEPS or not goal.is_tuned or goal.wants_pair or goal.has_low:
        return
    dtype, tolerance = goal.dtype, capped_tolerance(goal, min(goal.weights(over_f=True)))
    if not tolerance.approximation:
        return
    places = table_places(goal, dtype)
    for split in splits(function, dtype, dtype, tolerance.approximation):
        core = reduced_goal(goal, split.core_problem, dtype, tolerance, core_shape(goal, 0))
        yield Tree.of(DirectExponential(goal, split), replace(core, name=function))
        if places and goal.is_free and goal.scheme is not Scheme.CLENSHAW:
            yield _with_table(goal, replace(split, places=places), tolerance)


def _with_table(goal: Goal, split: ExpSplit, tolerance: Tolerance) -> Tree:
    roundoff = goal.dtype.roundoff
    has_tail = tolerance.approximation < _ROOM_FOR_ENTRIES * roundoff
    if not has_tail:
        tolerance = tolerance.times(1 - roundoff / tolerance.approximation)
    fixed = ((0, number(0)), (1, number(1))) if split.function == "exp" else ((0, number(0)),)
    shape = replace(goal.shape, exact_at=(), n=0, fix=fixed)
    problem = _less_one(split.function, split.reach)
    core = reduced_goal(goal, problem, goal.dtype, tolerance, shape)
    return Tree.of(DirectExponential(goal, split, has_tail), replace(core, name="g"))
