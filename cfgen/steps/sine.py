"""sin(x) = ±sin(r) and cos(x) = ±sin(r), after a multiple of pi/2 is taken from x.

csc and sec are their reciprocals.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.choices import Measure, Objective, Parity
from cfgen.errors import InputError
from cfgen.formats import FLOAT32, FLOAT64, Format
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.evaluate import Floats
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import flipped
from cfgen.proof.remainders import FAR, OF_COSINE, OF_SINE, Multiples
from cfgen.steps.far_split import is_far, reduced_by_pi
from cfgen.steps.goal import Goal
from cfgen.steps.pi_split import REACH, PiSplit
from cfgen.steps.reduction import (
    Reduction,
    core_shape,
    reduced_goal,
    relative_problem,
    relative_tolerance,
)
from cfgen.steps.reflect import reflected
from cfgen.steps.tree import Argument, Tree

LIMITS = {FLOAT32: 2**16, FLOAT64: 2**21}
"""The largest |x| without a table: pi would need more terms than are worth their time."""

_SHORT_LIMIT = 2**12  # the same for the argument of a 16-bit kernel, whose table costs less
_NARROW = 100  # an interval of this width needs no reduction, however far out it is
_MAX_TERMS = 7
_NEGLIGIBLE = 0.05  # of the tolerance: if the terms of pi err by less, no more are tried
_MULTIPLES = {"sin": OF_SINE, "csc": OF_SINE, "cos": OF_COSINE, "sec": OF_COSINE}


@dataclass(frozen=True, eq=False)
class ByPi(Reduction):
    """A step that begins by taking a multiple of pi/2 from an argument that is not negative."""

    split: PiSplit

    @property
    def is_only_way(self) -> bool:
        return _is_wide(self.goal)

    def reduced(self, x: Argument) -> tuple[Value, Pair]:
        """A float whose last bit is that of the count, and r."""
        far = is_far(x.hi, self.split.limit) if _is_far(self.goal) else None
        return reduced_by_pi(self.split, x.pair, far, self.goal.span[1], self.goal.digits)

    def phrase(self, children: Sequence[str]) -> str:
        wide = self.widened(self.split.working)
        table = ", or by a table for a huge argument," if _is_far(self.goal) else ""
        return f"reduction by pi in {self.split.terms} terms{table} to a {children[0]}{wide}"


@dataclass(frozen=True, eq=False)
class Sine(ByPi):
    keeps_range = False

    @property
    def is_reciprocal(self) -> bool:
        return self.goal.bare_function in ("sec", "csc")

    @property
    def takes_sign(self) -> bool:  # type: ignore[override]
        """A scalar's bits are flipped in other registers, which takes longer than one product."""
        return self.goal.objective is Objective.LATENCY

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        z, r = self.reduced(x)
        core = children[0].build(Argument(*r))
        value = core.rounded().renamed("sine")
        if self.is_reciprocal:
            value = reciprocal(core, value).named("inverse")
        turns = z.cast() ^ 1 if self.split.is_cosine else z.cast()
        sign = turns << self.split.working.width - 1
        if self.takes_sign:
            if x.sign is not None:
                sign = sign ^ x.sign.convert(value.type).cast()
            y = value * (sign | value.format.bits(1.0)).cast().named("sign")
        else:
            y = flipped(Pair(value), sign).hi
        return Pair(y.convert(self.goal.dtype.name).named("y", "Each pi flips the sign"))

    def identity(self, children: Sequence[Goal]) -> str:
        sign = "(-1)^(k + 1/2)" if self.split.is_cosine else "(-1)^k"
        value = f"{sign}{'/' if self.is_reciprocal else '*'}{children[0]}"
        return f"{self.goal} = {value}, where {self.goal.variable} = k*pi + r"

    def preimages(self, u: Floats) -> list[Floats]:
        """With the first two counts of the span."""
        first = math.ceil(self.goal.span[0] / math.pi) + self.split.is_cosine / 2
        return [first * math.pi + u, (first + 1) * math.pi - u]


def reciprocal(pair: Pair, rounded: Value) -> Value:
    """1/(hi + lo), where `rounded` is that sum as one number."""
    inverse = (rounded.like(1) / rounded).named("inverse")
    if pair.lo is None:
        return inverse
    rest = (-inverse).mul_add(pair.lo, (-inverse).mul_add(pair.hi, 1))
    return inverse.mul_add(rest.named("rest", "What the quotient leaves"), inverse)


def _is_wide(goal: Goal) -> bool:
    return goal.span[1] - goal.span[0] > _NARROW


def _is_far(goal: Goal) -> bool:
    return max(map(abs, goal.span)) > (_SHORT_LIMIT if goal.digits else LIMITS[goal.dtype])


def propose(goal: Goal) -> Iterator[Tree]:
    if goal.bare_function in _MULTIPLES:
        yield from on_magnitude(goal, _trees)


def on_magnitude(goal: Goal, trees: Callable[[Goal], Iterator[Tree]]) -> Iterator[Tree]:
    """The trees of a function with a parity, for arguments that are not negative."""
    function = goal.bare_function
    if function is None or goal.wants_pair or (_is_far(goal) and not _is_wide(goal)):
        return
    is_served = goal.digits or (goal.fused and not goal.is_single)
    if _is_far(goal) and (goal.has_low or not is_served):
        advice = "choose an interval within that" if goal.fused else "add --fma to pass it"
        if goal.is_single:
            advice = "beyond that takes float64, so choose an interval within it"
        raise InputError(
            f"{function} in {goal.dtype.name} is reduced for |x| up to the "
            f"limit of {LIMITS[goal.dtype]}; {advice}"
        )
    if goal.span[0] >= 0:
        yield from trees(goal)
        return
    # On |x| the kernel is exactly odd or even, and keeps the sign of zero.
    step, half = reflected(goal, Parity.ODD if FUNCTIONS[function].parity else Parity.EVEN)
    for tree in trees(half):
        yield Tree.of(step, tree)


def _trees(goal: Goal) -> Iterator[Tree]:
    tolerance = relative_tolerance(goal)
    multiples = _MULTIPLES[str(goal.bare_function)]
    problem = relative_problem("sin", Fraction(0), REACH)
    shape = core_shape(goal, unit_power=1, parity=Parity.ODD)
    for working in goal.working_formats:
        core = replace(reduced_goal(goal, problem, working, tolerance, shape), name="sin")
        for split in splits(goal, multiples, working, tolerance.approximation):
            step = Sine(goal, split)
            yield Tree.of(step, replace(core, has_low=split.is_pair))
            if split.is_pair and step.is_reciprocal:
                yield Tree.of(step, replace(core, has_low=True, wants_pair=True))


def splits(
    goal: Goal, multiples: Multiples, working: Format, tolerance: float, *, closely: bool = False
) -> Iterator[PiSplit]:
    """With the fewest terms of pi that fit the tolerance, more while they matter, and as a pair."""
    far = _SHORT_LIMIT if goal.digits else FAR[goal.dtype]
    limit = far if _is_far(goal) else max(-goal.span[0], goal.span[1], 2.0)
    first = PiSplit(
        multiples, limit, goal.dtype, working, goal.fused, terms=1, counts_closely=closely
    )
    for terms in range(1, _MAX_TERMS + 1):
        split = replace(first, terms=terms)
        share = _error(goal, split) / tolerance
        if share < 1:
            yield split
        if share < _NEGLIGIBLE:
            break
    pair = replace(first, terms=3, is_pair=True)
    if goal.fused and working == goal.dtype and _error(goal, pair) < tolerance:
        if not _is_far(goal):
            yield pair
        if _is_wide(goal):
            yield replace(pair, is_normalised=True)


def _error(goal: Goal, split: PiSplit) -> float:
    """What the split's constants cost, in the measure of the core."""
    if not split.is_possible:
        return math.inf
    if goal.problem.measure is Measure.ABSOLUTE and not goal.tolerance.is_in_ulps:
        return split.absolute_error
    return split.relative_error
