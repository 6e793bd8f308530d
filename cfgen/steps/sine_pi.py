"""sinpi(x) = ±sinpi(r) and cospi(x) = sinpi(r), after an exact reduction by integers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cfgen.choices import Parity
from cfgen.formats import Format
from cfgen.problem.evaluate import Floats
from cfgen.program.pairs import Pair, fast_two_sum
from cfgen.program.primitives import flipped, shifter, sign_bit, unless
from cfgen.proof.remainders import modulo_two
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import (
    Reduction,
    core_shape,
    reduced_goal,
    relative_problem,
    relative_tolerance,
    value_of,
)
from cfgen.steps.tree import Argument, Tree

_NARROW = 4  # on an interval of this width, one core may be cheaper
_TIGHT = 2  # roundoffs: a looser tolerance has room for the roundings among the subnormals


@dataclass(frozen=True, eq=False)
class SinePi(Reduction):
    is_cosine: bool
    working: Format

    keeps_range = False

    @property
    def is_only_way(self) -> bool:
        return self.goal.span[1] - self.goal.span[0] > _NARROW

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        w = modulo_two(abs(x.hi).named("a"))
        core, dtype = children[0], self.goal.dtype
        if self.is_cosine:
            w = abs(w).convert(self.working.name).named("v")
            r = fast_two_sum(w.like(0.5), (-w).named("minus_v"), "r")
            y = core.build(Argument(r.hi, r.lo if core.goal.has_low else None)).hi
            return Pair((y.convert(dtype.name) + 0).named("y", "Adding 0 makes each zero +0"))
        big = w.like(shifter(dtype), "shifter")
        z = (w + big).named("z", "The sum rounds k to an integer")
        rest = (w - (z - big)).convert(self.working.name).named("r")
        sine = core.build(Argument(rest)).hi.convert(dtype.name).renamed("sine")
        if self.working == dtype and self.goal.tolerance.approximation < _TIGHT * dtype.roundoff:
            is_tiny = abs(w).less(w.like(Fraction(2) ** (dtype.min_exponent // 2), "tiny"))
            line = w * w.like(dtype.round(value_of("pi")), "pi")
            sine = unless(is_tiny, line, sine, "The core's low parts would underflow")
        y = flipped(Pair(sine), z.cast() << dtype.width - 1).hi + 0
        return flipped(
            Pair(y.named("y", "Adding 0 leaves each zero the sign of x")), sign_bit(x.hi)
        )

    def identity(self, children: Sequence[Goal]) -> str:
        x = self.goal.variable
        if self.is_cosine:
            return f"{self.goal} = {children[0]}, where |{x}| = 2n + w and r = 1/2 - |w|"
        return f"{self.goal} = sign({x})*(-1)^k*{children[0]}, where |{x}| = 2n + k + r"

    def phrase(self, children: Sequence[str]) -> str:
        return f"reduction by integers to a {children[0]}{self.widened(self.working)}"

    def preimages(self, u: Floats) -> list[Floats]:
        """In the first period of the span, and next to 0."""
        first = self.goal.span[0] // 1 + 1 if self.goal.span[0] > -_NARROW else 0
        first = min(first, self.goal.span[1] // 1 - 1) + self.is_cosine / 2
        return [first + u, first - u]


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in ("sinpi", "cospi") or goal.wants_pair or goal.has_low:
        return
    problem = relative_problem("sinpi", Fraction(0), Fraction(1, 2))
    shape = core_shape(goal, unit_power=None, parity=Parity.ODD)
    for working in goal.working_formats:
        step = SinePi(goal, function == "cospi", working)
        core = reduced_goal(goal, problem, working, relative_tolerance(goal), shape)
        core = replace(core, name="sinpi")
        yield Tree.of(step, core)
        if step.is_cosine and working == goal.dtype:
            yield Tree.of(step, replace(core, has_low=True))
