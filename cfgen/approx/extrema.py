"""The local extrema of an error curve, and alternating sequences of them."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from flint import arb

from cfgen.approx.curve import Curve
from cfgen.approx.ratio import Member
from cfgen.balls import ONE, largest

_GOLDEN = (3 - math.sqrt(5)) / 2
_MAX_PROBES = 80
_WORTH_REFINING = 0.6  # a sampled peak this far below its neighbour of the same sign stays below it


class Extremum(NamedTuple):
    x: arb
    error: arb
    """Signed, and exact: the midpoint of the computed ball."""

    @property
    def size(self) -> arb:
        return abs(self.error).mid()


def subdivide(points: Iterable[arb], parts: int) -> list[arb]:
    """The distinct points in order, with each gap cut into `parts`."""
    knots = [next(same) for _, same in groupby(sorted(points))]
    grid = []
    for left, right in pairwise(knots):
        step = (right - left) / parts
        grid += [left, *((left + step * k).mid() for k in range(1, parts))]
    return [*grid, knots[-1]]


def find_extrema(
    curve: Curve, ratio: Member, grid: Sequence[arb], errors: Sequence[arb], tolerance: float
) -> list[Extremum]:
    """The peaks of |error| that the samples show, each refined to a relative `tolerance`."""
    signs = [(error.mid() > 0) - (error.mid() < 0) for error in errors]
    fences = set(map(id, curve.fences))
    found = []
    for sign, members in groupby(range(len(grid)), signs.__getitem__):
        run = list(members)
        if sign == 0:
            continue
        unit = sign / largest(errors[i] for i in run)
        heights = {
            i: float(errors[i] * unit)
            for i in range(max(run[0] - 1, 0), min(run[-1] + 2, len(grid)))
        }

        def height(x: arb, unit: arb = unit) -> float:
            return float(curve.error(ratio, x) * unit)

        for i in run:
            here = heights[i]
            if (
                here < _WORTH_REFINING
                or here <= heights.get(i - 1, 0)
                or here < heights.get(i + 1, 0)
            ):
                continue
            near = [(grid[j], heights[j]) for j in (i - 1, i + 1) if j in heights]
            climb = _from_fence if id(grid[i]) in fences or len(near) == 1 else _between
            x, top = climb(height, (grid[i], here), near, tolerance)
            found.append(Extremum(x, (top / unit).mid()))
    return found


_Point = tuple[arb, float]


def _from_fence(
    height: Callable[[arb], float], fence: _Point, near: list[_Point], tolerance: float
) -> _Point:
    """A peak at an endpoint or a kink, unless the curve still rises as it leaves that point."""
    best = fence
    for neighbour in near:
        x = (fence[0] + (neighbour[0] - fence[0]) * math.sqrt(tolerance)).mid()
        probe = x, height(x)
        if probe[1] > fence[1]:
            ends = sorted((fence, neighbour), key=lambda point: point[0])
            best = max(best, _between(height, probe, ends, tolerance), key=lambda point: point[1])
    return best


def _between(
    height: Callable[[arb], float], peak: _Point, ends: list[_Point], tolerance: float
) -> _Point:
    """Climb by parabolas through three points, with golden sections where they stall.

    Stops once a parabola has predicted the next height to within `tolerance`, which shows
    that the peak is smooth, or once all three heights agree.
    """
    origin, width = peak[0], ends[1][0] - ends[0][0]
    (a, fa), (c, fc) = ((float((x - origin) / width), y) for x, y in ends)
    b, fb = 0.0, peak[1]
    for probe in range(_MAX_PROBES):
        if fb - min(fa, fc) <= tolerance * fb or not a < b < c:
            break
        left, right = (fb - fa) / (b - a), (fc - fb) / (c - b)
        curvature = (right - left) / (c - a)
        shift = -(left + curvature * (b - a)) / (2 * curvature) if curvature < 0 else math.nan
        gain = -curvature * shift * shift
        wide = c - b if c - b > b - a else a - b
        if gain < tolerance * fb / 4:  # test the claim, a short step to the less known side
            shift = math.copysign(min(math.sqrt(tolerance * fb / -curvature), abs(wide) / 2), wide)
        elif not a < b + shift < c or (probe % 4 == 3 and abs(wide) > 10 * (c - a - abs(wide))):
            shift, gain = _GOLDEN * wide, math.nan
        u = b + shift
        fu = height((origin + width * u).mid())
        predicted = fb + shift * (left + curvature * (u - a))
        if fu > fb:
            (a, fa), (c, fc) = ((b, fb), (c, fc)) if u > b else ((a, fa), (b, fb))
            b, fb = u, fu
        elif u > b:
            c, fc = u, fu
        else:
            a, fa = u, fu
        if gain < tolerance * fb and abs(fu - predicted) < tolerance * fb:
            break
    return (origin + width * b).mid() if b else origin, fb


def alternating(extrema: Iterable[Extremum], pins: Sequence[arb] = ()) -> list[Extremum]:
    """The largest of each run of one sign. Passing one of `pins` flips the meaning of the sign."""
    signed = [
        (orientation(each.x, pins) * each.error > 0, each) for each in extrema if each.x not in pins
    ]
    runs = groupby(signed, lambda pair: pair[0])
    return [max((each for _, each in run), key=lambda each: each.size) for _, run in runs]


def orientation(x: arb, pins: Sequence[arb]) -> arb:
    return -ONE if sum(x < pin for pin in pins) % 2 else ONE


def reference(extrema: Sequence[Extremum], count: int, pins: Sequence[arb] = ()) -> list[Extremum]:
    """`count` alternating extrema that include the largest; fewer if there are not that many."""
    peaks = alternating(extrema, pins)
    return [peaks[index] for index in thinned([each.size for each in peaks], count)]


def thinned(heights: Sequence[arb | float], count: int) -> list[int]:
    """Return the indices of `count` peaks of an alternating sequence that still alternate.

    Dropping the smallest first keeps the least of those that remain as large as it can be.
    """
    chosen, sizes = list(range(len(heights))), list(heights)
    while len(chosen) > count:
        if len(chosen) == count + 1:
            index = 0 if sizes[0] < sizes[-1] else -1
        else:
            index = sizes.index(min(sizes))
        if 0 < index < len(chosen) - 1:  # its neighbours have one sign, and the smaller goes too
            index -= sizes[index - 1] < sizes[index + 1]
            del chosen[index], sizes[index]
        del chosen[index], sizes[index]
    return chosen
