"""f(x) = g(u), where u = span/(x - pole) brings a half line to about [0, 1]."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cfgen.approx.solve import on_half_line
from cfgen.choices import Measure
from cfgen.errors import InputError
from cfgen.problem.asymptotics import approach
from cfgen.problem.evaluate import Floats
from cfgen.problem.half_line import Mobius, mapped
from cfgen.problem.shape_options import ShapeOptions
from cfgen.program.evaluation import minus
from cfgen.program.pairs import Pair
from cfgen.steps.fitted_piece import Piece
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree
from cfgen.steps.zones import zones_of


@dataclass(frozen=True, eq=False)
class HalfLine(Step):
    mobius: Mobius

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        working = children[0].goal.dtype.name
        distance = minus(x.hi.convert(working), self.mobius.pole, "pole")
        if x.lo is not None:
            distance = distance + x.lo.convert(working)
        u = distance.like(self.mobius.scale, "span") / distance
        y = children[0].build(Argument(u.named("u")))
        return Pair(y.hi.convert(self.goal.dtype.name), y.lo)

    def identity(self, children: Sequence[Goal]) -> str:
        scale, pole = float(self.mobius.scale), float(self.mobius.pole)
        distance = f"{self.goal.variable} {'-' if pole > 0 else '+'} {abs(pole):g}"
        return f"{self.goal} = {children[0]}, where u = {scale:g}/({distance}) stays in [0, 1]"

    def phrase(self, children: Sequence[str]) -> str:
        return children[0]

    def preimages(self, u: Floats) -> list[Floats]:
        return [float(self.mobius.pole) + float(self.mobius.scale) / u]

    def reported(self, children: Sequence[Tree]) -> list[Piece]:
        """Each approximant as a function of x. Its machine coefficients stay those of u."""
        pieces = [
            Piece(on_half_line(fit, self.mobius, self.goal.problem), form)
            for fit, form in children[0].reported()
        ]
        return pieces[::-1] if self.mobius.scale > 0 else pieces


def propose(goal: Goal) -> Iterator[Tree]:
    interval = goal.problem.interval
    if (interval.start is None) == (interval.end is None) or goal.shape.names_powers:
        return
    if goal.end is not None or _has_zone_at_a_zero(goal):  # its own form does better
        return
    mobius, problem = mapped(goal.problem)
    try:
        # Only at infinity is u as exact, relatively, as a zero of the weight needs it to be.
        if any(zero.point for zero in problem.zeros):
            return
    except InputError:  # f has no limit, or falls faster than any power
        return
    for working in [goal.dtype] if goal.wants_pair else goal.working_formats:
        child = goal.child(
            problem,
            dtype=working,
            shape=_degrees_in_u(goal.shape),
            max_pieces=1 if zones_of(goal) else goal.max_pieces,
            has_low=False,
            keeps_sign=False,
            name="g",
            variable="u",
        )
        yield Tree.of(HalfLine(goal, mobius), child)


def _has_zone_at_a_zero(goal: Goal) -> bool:
    """Whether a zone serves an end at which f, and so the weight, tends to 0."""
    if goal.problem.measure is not Measure.RELATIVE:
        return False
    return any(approach(goal.problem.f, zone.end).limit == 0 for zone in zones_of(goal))


def _degrees_in_u(shape: ShapeOptions) -> ShapeOptions:
    """Type (m, n) in u has the larger of the two degrees in x, so one given degree sets both."""
    m, n = shape.m, shape.n
    if n is None:
        n = m
    elif m is None and n:
        m = n
    return replace(shape, m=m, n=n, exact_at=())
