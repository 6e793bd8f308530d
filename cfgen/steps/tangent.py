"""tan(x) and cot(x) are ±tan(r) or ±1/tan(r), after a multiple of pi/2 is taken from x."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.choices import Parity
from cfgen.problem.evaluate import Floats
from cfgen.program.pairs import Pair
from cfgen.program.primitives import unless
from cfgen.proof.remainders import OF_TANGENT
from cfgen.steps.goal import Goal
from cfgen.steps.pi_split import REACH
from cfgen.steps.reduction import core_shape, reduced_goal, relative_problem, relative_tolerance
from cfgen.steps.sine import ByPi, on_magnitude, reciprocal, splits
from cfgen.steps.tree import Argument, Tree


@dataclass(frozen=True, eq=False)
class Tangent(ByPi):
    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        z, r = self.reduced(x)
        core = children[0].build(Argument(*r))
        tangent = core.rounded().named("tangent")
        inverse = reciprocal(core, tangent).named("inverse")
        is_odd = (z.cast() & 1).equals(1)
        if self.goal.bare_function == "cot":
            y = unless(is_odd, -tangent, inverse)
        else:
            y = unless(is_odd, -inverse, tangent)
        return Pair(y.convert(self.goal.dtype.name))

    def identity(self, children: Sequence[Goal]) -> str:
        core = children[0]
        even, odd = (f"1/{core}", core) if self.goal.bare_function == "cot" else (core, f"1/{core}")
        where = f"where {self.goal.variable} = k*pi/2 + r"
        return f"{self.goal} = {even} for even k and -{odd} for odd k, {where}"

    def preimages(self, u: Floats) -> list[Floats]:
        """With the first two counts of the span."""
        first = math.ceil(self.goal.span[0] / (math.pi / 2))
        return [first * math.pi / 2 + u, (first + 1) * math.pi / 2 - u]


def propose(goal: Goal) -> Iterator[Tree]:
    if goal.bare_function in ("tan", "cot"):
        yield from on_magnitude(goal, _trees)


def _trees(goal: Goal) -> Iterator[Tree]:
    tolerance = relative_tolerance(goal)
    problem = relative_problem("tan", Fraction(0), REACH / 2)
    shape = core_shape(goal, unit_power=1, parity=Parity.ODD)
    for working in goal.working_formats:
        core = replace(reduced_goal(goal, problem, working, tolerance, shape), name="tan")
        found = list(splits(goal, OF_TANGENT, working, tolerance.approximation))
        if not found and goal.is_tuned and goal.fused:
            # The roundings of such an r, its tangent and the inverse are one too many.
            for split in splits(goal, OF_TANGENT, working, tolerance.approximation, closely=True):
                yield Tree.of(Tangent(goal, split), replace(core, wants_pair=True))
                if not goal.has_low:
                    careful = replace(split, keeps_last_loss=True)
                    yield Tree.of(Tangent(goal, careful), replace(core, has_low=True))
        for split in found:
            step = Tangent(goal, split)
            yield Tree.of(step, replace(core, has_low=split.is_pair))
            if split.is_pair:
                yield Tree.of(step, replace(core, has_low=True, wants_pair=True))
