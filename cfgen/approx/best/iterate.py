"""A trial approximant with the extrema of its error: what every refinement step takes and gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import arb

from cfgen.approx.best import barycentric
from cfgen.approx.curve import Curve
from cfgen.approx.extrema import Extremum, find_extrema, reference, subdivide
from cfgen.approx.ratio import Member
from cfgen.approx.space import Space
from cfgen.balls import largest


@dataclass(frozen=True)
class Iterate:
    curve: Curve
    space: Space
    ratio: Member
    extrema: Sequence[Extremum]
    nodes: Sequence[arb] = ()
    """Where it interpolates f, if it was made that way."""
    noise: float = 0.0
    """The share of rounding in the error."""
    samples: Sequence[tuple[arb, arb]] = ()
    """The grid on which the extrema were looked for, with the error at each point."""

    @cached_property
    def error(self) -> arb:
        return largest(each.error for each in self.extrema)

    @cached_property
    def reference(self) -> list[Extremum]:
        """As many alternating extrema as a best approximant has; fewer if they are missing."""
        return reference(self.extrema, self.space.freedom + 1, self.space.pin_balls)

    @property
    def is_complete(self) -> bool:
        return len(self.reference) > self.space.freedom

    @cached_property
    def floor(self) -> arb:
        """The least error on the reference."""
        return min(each.size for each in self.reference) if self.is_complete else arb(0)

    @cached_property
    def spread(self) -> float:
        """log(error/floor): 0 for a best approximant."""
        return float((self.error / self.floor).log()) if self.is_complete else math.inf


def peak_tolerance(change: float) -> float:
    """Return the accuracy that extrema need after a step that changes the error by this share.

    The next change is about the square of this one.
    """
    return min(1e-3, max(change**2 * 1e-3, 1e-9))


def survey(
    curve: Curve,
    space: Space,
    ratio: Member,
    knots: Sequence[arb],
    tolerance: float,
    nodes: Sequence[arb] = (),
) -> Iterate:
    """Find the extrema near `knots`, which are the expected extrema or the expected zeros."""
    pins = [pin for pin in space.pin_balls if curve.low < pin < curve.high]
    parts = max(3, 24 // (len(knots) + 1))
    grid = subdivide([*curve.fences, *pins, *knots], parts)
    errors = [curve.error(ratio, x) for x in grid]
    noise = curve.require_clean(errors)
    at_nodes = set(map(id, nodes))  # what is left there is rounding, whose sign means nothing
    errors = [arb(0) if id(x) in at_nodes else error for x, error in zip(grid, errors, strict=True)]
    extrema = find_extrema(curve, ratio, grid, errors, max(tolerance, noise))
    samples = list(zip(grid, errors, strict=True))
    return Iterate(curve, space, ratio, extrema, nodes, noise, samples)


def through(curve: Curve, space: Space, nodes: Sequence[arb], tolerance: float) -> Iterate | None:
    """The interpolant at `nodes`, unless it has a pole on the interval."""
    if barycentric.suits(space):
        space = barycentric.framed_for(space, nodes)
        ratio = barycentric.interpolant(curve, space, nodes)
    else:
        ratio = space.interpolant(curve, nodes)
    if ratio is None or ratio.has_pole(curve.low, curve.high):
        return None
    return survey(curve, space, ratio, nodes, tolerance, nodes)
