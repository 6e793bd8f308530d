"""Differential correction: slow, but it converges from any start and needs no alternation."""

from collections.abc import Iterator, Sequence
from functools import partial

from flint import arb

from cfgen import progress
from cfgen.approx.best.iterate import Iterate, survey
from cfgen.approx.best.refine import precisely
from cfgen.approx.curve import Curve
from cfgen.approx.extrema import subdivide
from cfgen.approx.margin import widest_margin
from cfgen.approx.ratio import Member, Ratio
from cfgen.approx.space import Space
from cfgen.balls import ONE, largest

_MAX_CORRECTIONS = 40
_NO_MARGIN = 1e-8  # the linear program's own tolerance is a hundred times finer


def corrections(
    curve: Curve, space: Space, start: Member | None, knots: Sequence[arb]
) -> Iterator[Iterate]:
    """Ever better members without a pole, on a grid that learns where the error peaks."""
    grid = points = subdivide([*curve.fences, *knots], 3)
    ratio = start or Ratio.of(space.frame, [], [ONE])
    # Without a start the level is generous, since 0/1 need not be a member.
    slack = 1 if start else 100
    for steps in range(_MAX_CORRECTIONS):
        progress.report("steps of differential correction", steps + 1)
        level = slack * largest(curve.error(ratio, x) for x in points)
        step = widest_margin(curve, space, ratio, points, level)
        if step is None:
            return
        following = precisely(partial(survey, curve, space, step[0], points, 1e-9))
        if following is None:
            return
        peaks = [each.x for each in following.extrema]
        grid = subdivide([*grid, *peaks], 1)
        points = subdivide([*grid, *subdivide([*curve.fences, *peaks], 3)], 1)
        if not following.ratio.has_pole(curve.low, curve.high):
            yield following
            if step[1] < _NO_MARGIN and following.error <= level * (1 + _NO_MARGIN):
                return
            ratio, slack = following.ratio, 1
