"""sin(x) = ±sin(r) and cos(x) = ±sin(r), after a multiple of pi/2 is taken from x."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.choices import Measure, Parity
from cfgen.errors import InputError
from cfgen.formats import FLOAT32, FLOAT64, Format
from cfgen.problem.evaluate import Floats
from cfgen.program.pairs import Pair, two_sum
from cfgen.program.primitives import flipped
from cfgen.steps.goal import Goal
from cfgen.steps.pi_split import REACH, PiSplit
from cfgen.steps.reduction import (
    Reduction,
    capped_tolerance,
    core_shape,
    reduced_goal,
    relative_problem,
)
from cfgen.steps.reflect import reflected
from cfgen.steps.tree import Argument, Tree

LIMITS = {FLOAT32: 2**16, FLOAT64: 2**21}
"""The largest |x|: beyond it, pi would need more terms than are worth their time."""

_NARROW = 100  # an interval of this width needs no reduction, however far out it is
_MAX_TERMS = 7
_NEGLIGIBLE = 0.05  # of the tolerance: if the terms of pi err by less, no more are tried


@dataclass(frozen=True, eq=False)
class Sine(Reduction):
    split: PiSplit

    @property
    def is_only_way(self) -> bool:
        return _is_wide(self.goal)

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        working = self.split.working
        z, r = self.split.reduce(x.hi.convert(working.name).named("w"))
        if x.lo is not None and r.lo is None:
            r = Pair((r.hi + x.lo.convert(working.name)).named("r"))
        elif x.lo is not None:
            r = two_sum(r.hi, x.lo, "r").plus_small(r.lo)
        sine = children[0].build(Argument(*r)).hi.renamed("sine")
        turns = z.cast() ^ 1 if self.split.is_cosine else z.cast()
        y = flipped(Pair(sine), turns << working.width - 1).hi.convert(self.goal.dtype.name)
        return Pair(y.named("y", "Each pi flips the sign"))

    def identity(self, children: Sequence[Goal]) -> str:
        sign = "(-1)^(k + 1/2)" if self.split.is_cosine else "(-1)^k"
        return f"{self.goal} = {sign}*{children[0]}, where {self.goal.variable} = k*pi + r"

    def phrase(self, children: Sequence[str]) -> str:
        wide = self.widened(self.split.working)
        return f"reduction by pi in {self.split.terms} terms to a {children[0]}{wide}"

    def preimages(self, u: Floats) -> list[Floats]:
        """With the first two counts of the span."""
        first = math.ceil(self.goal.span[0] / math.pi) + self.split.is_cosine / 2
        return [first * math.pi + u, (first + 1) * math.pi - u]


def _is_wide(goal: Goal) -> bool:
    return goal.span[1] - goal.span[0] > _NARROW


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in ("sin", "cos") or goal.wants_pair:
        return
    limit = LIMITS[goal.dtype]
    if max(map(abs, goal.span)) > limit:
        if not _is_wide(goal):
            return
        raise InputError(
            f"{function} in {goal.dtype.name} is reduced for |x| up to the "
            f"limit of {limit}; choose an interval within that"
        )
    if goal.span[0] >= 0:
        yield from _trees(goal, function)
        return
    # On |x| the kernel is exactly odd or even, and keeps the sign of zero.
    step, half = reflected(goal, Parity.ODD if function == "sin" else Parity.EVEN)
    for tree in _trees(half, function):
        yield Tree.of(step, tree)


def _trees(goal: Goal, function: str) -> Iterator[Tree]:
    is_relative = goal.problem.measure is Measure.RELATIVE
    tolerance = goal.tolerance if is_relative else capped_tolerance(goal, min(goal.weights()))
    problem = relative_problem("sin", Fraction(0), REACH)
    shape = core_shape(goal, unit_power=1, parity=Parity.ODD)
    for working in goal.working_formats:
        core = replace(reduced_goal(goal, problem, working, tolerance, shape), name="sin")
        for split in _splits(goal, function, working, tolerance.approximation):
            yield Tree.of(Sine(goal, split), replace(core, has_low=split.is_pair))


def _splits(goal: Goal, function: str, working: Format, tolerance: float) -> Iterator[PiSplit]:
    """With the fewest terms of pi that fit the tolerance, more while they matter, and as a pair."""
    limit = max(-goal.span[0], goal.span[1], 2.0)
    first = PiSplit(function == "cos", limit, goal.dtype, working, goal.fused, terms=1)
    for terms in range(1, _MAX_TERMS + 1):
        split = replace(first, terms=terms)
        share = _error(goal, split) / tolerance
        if share < 1:
            yield split
        if share < _NEGLIGIBLE:
            break
    pair = replace(first, terms=3, is_pair=True)
    if goal.fused and working == goal.dtype and _error(goal, pair) < tolerance:
        yield pair


def _error(goal: Goal, split: PiSplit) -> float:
    """What the split's constants cost, in the measure of the core."""
    if not split.is_possible:
        return math.inf
    if goal.problem.measure is Measure.ABSOLUTE and not goal.tolerance.is_in_ulps:
        return split.absolute_error
    return split.relative_error
