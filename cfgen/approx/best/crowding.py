"""First guesses at zeros that crowd where f is singular or steep, as a rational's poles do."""

import math
from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
from flint import arb

from cfgen.approx.curve import Curve
from cfgen.approx.extrema import subdivide
from cfgen.approx.space import Space

_NEAR = 2.0**-30  # of the interval: where only the leading power of a singularity shows
_MIRRORED = 0.1  # of the way from a cusp to the next fence
_MAX_ZOOMS = 30  # each shows a third of the part before
_STEEP = 0.05  # of the interval: a narrower step defeats the starts for smooth functions


def two_sided_nodes(curve: Curve, space: Space) -> Iterator[list[arb]]:
    """Nodes that crowd geometrically at a cusp or a steep step, from both sides alike.

    An interpolant has poles unless each side has about the right share, so several are tried.
    """
    step = _mild_cusp(curve, space) or _steep_step(curve)
    if step is None:
        return
    centre, width = step
    count = space.freedom
    for shift, factor, at_centre in product((0, 1, -1, 2, -2), (1, 0.25, 4), (0, 1)):
        unit = width * factor
        reaches = [float((abs(end - centre) / unit).asinh()) for end in (curve.low, curve.high)]
        left = (count + (reaches[0] > reaches[1])) // 2 + shift
        counts = [left, count - left - at_centre]
        if min(counts) > 0 and not (at_centre and centre in curve.fences):
            places = _about_zero(reaches, counts, at_centre)
            yield [(centre + unit * arb(place).sinh()).mid() for place in places]


def _about_zero(reaches: list[float], counts: list[int], at_zero: int) -> list[float]:
    """So many places to each side of 0, and perhaps one at it, which start at one pace."""
    pace = min(reach / count for reach, count in zip(reaches, counts, strict=True))
    places = [0.0] * at_zero
    for side, reach, count in zip((-1, 1), reaches, counts, strict=True):
        for k in range(count):
            share = (k + (1 + at_zero) / 2) / (count + at_zero / 2)
            places.append(side * (pace * count * share + (reach - pace * count) * share**4))
    return sorted(places)


def _mild_cusp(curve: Curve, space: Space) -> tuple[arb, arb] | None:
    """The one rough point within, if it is no sharper than a square root, and the least gap."""
    inner = curve.fences[1:-1]
    if len(inner) != 1 or (exponent := _exponent(curve, inner[0])) < 0.5:
        return None
    depth = math.pi * math.sqrt(min(space.n, space.m + 1) / exponent)
    return inner[0], (curve.high - curve.low) * math.exp(-depth)


def _steep_step(curve: Curve) -> tuple[arb, arb] | None:
    """Where f makes much of its change within a small part of the interval, and in what width."""
    low, high, swing = curve.low, curve.high, None
    for _ in range(_MAX_ZOOMS):
        grid = subdivide([low, high], 16)
        values = [curve.sample(x)[0].mid() for x in grid]
        swing = max(values) - min(values) if swing is None else swing
        changes = [abs(b - a).mid() for a, b in pairwise(values)]
        index = changes.index(max(changes))
        if changes[index] < swing / 16:
            width = (grid[1] - grid[0]) * swing / changes[index] / 4
            centre = ((grid[index] + grid[index + 1]) / 2).mid()
            is_steep = width < (curve.high - curve.low) * _STEEP
            is_inside = curve.low + 2 * width < centre < curve.high - 2 * width
            return (centre, width.mid()) if is_steep and is_inside else None
        low, high = grid[max(index - 2, 0)], grid[min(index + 3, 16)]
    return None


def tapered_nodes(curve: Curve, space: Space) -> Iterator[list[arb]]:
    """Nodes that crowd root-exponentially at the rough points, as a rational's poles do.

    An interpolant has a pole unless each side of a kink has about the right share of the nodes,
    so the likeliest shares come first, and others follow.
    """
    rough = set(map(id, curve.rough))
    arms = []  # each runs from a rough point to a smooth end, or to halfway to the next rough point
    for left, right in pairwise(curve.fences):
        middle = ((left + right) / 2).mid()
        arms += [(left, middle if id(right) in rough else right)] if id(left) in rough else []
        arms += [(right, middle if id(left) in rough else left)] if id(right) in rough else []
    if not arms or space.freedom < len(arms):
        return
    poles = min(space.n, space.m + 1) / len(curve.rough)
    crowded = min(2 * poles * len(curve.rough) / len(arms) + 1, space.freedom / len(arms))
    has_cusp = any(_exponent(curve, point) < 1 for point in curve.fences[1:-1])
    angles = [[_angle(curve, x) for x in arm] for arm in arms]
    shares = np.array(
        [crowded + (space.freedom - crowded * len(arms)) * abs(a - b) for a, b in angles]
    )
    for shift in (0, 1, -1, 2, -2, 3, -3) if len(arms) > 1 else (0,):
        edges = np.round(np.cumsum(shares))
        edges[:-1] += shift
        counts = np.diff(edges, prepend=0).astype(int).tolist()
        for steepness in (1.0, 0.5) if min(counts) > 0 else ():
            nodes = sorted(
                (point + (end - point) * place).mid()
                for (point, end), count in zip(arms, counts, strict=True)
                for place in _taper(count, crowded, steepness * _depth(curve, space, point, poles))
            )
            yield _mirrored(curve, nodes) if has_cusp else nodes


def _mirrored(curve: Curve, nodes: list[arb]) -> list[arb]:
    """With the nodes nearest each cusp as mirror images, without which poles come between them."""
    nodes = list(nodes)
    for before, point, after in zip(curve.fences, curve.fences[1:], curve.fences[2:], strict=False):
        first, near = bisect(nodes, point), min(point - before, after - point) * _MIRRORED
        for left, right in zip(reversed(range(first)), range(first, len(nodes)), strict=False):
            distance = ((point - nodes[left]) * (nodes[right] - point)).sqrt()
            if not distance < near:
                break
            nodes[left], nodes[right] = (point - distance).mid(), (point + distance).mid()
    return sorted(nodes)


def _angle(curve: Curve, x: arb) -> float:
    """The share of the Chebyshev points that lie left of x."""
    return (
        math.acos(min(max(1 - 2 * float((x - curve.low) / (curve.high - curve.low)), -1), 1))
        / math.pi
    )


def _depth(curve: Curve, space: Space, point: arb, poles: float) -> float:
    """About -log of the distance of the closest node, by Stahl's rates for |x|^a and for x^a.

    A milder singularity gets that of |x| inside, and of sqrt at an end.
    """
    exponent = _exponent(curve, point)
    if curve.low < point < curve.high or space.den_powers[:2] == (0, 2):
        return max(math.pi * math.sqrt(poles / exponent) - 4, 0)
    return max(2 * math.pi * math.sqrt(poles / min(exponent, 0.5)) - 4, 0)


def _exponent(curve: Curve, point: arb) -> float:
    """The a for which f changes as |x - point|^a, if that is clearly under 1; else 1."""
    step = (curve.high - curve.low) * (-_NEAR if point == curve.high else _NEAR)
    at_point, near, far = (
        curve.sample(x)[0] for x in (point, (point + step).mid(), (point + 2 * step).mid())
    )
    growth = abs((far - at_point) / (near - at_point))
    if not growth.rel_accuracy_bits() > 8 or not 1.01 < growth < 1.8:
        return 1.0
    return round(math.log2(float(growth)), 2)


def _taper(count: int, crowded: float, depth: float) -> Iterator[float]:
    """Places in (0, 1), of which the first `crowded` are drawn towards 0. The power is
    empirical.
    """
    for k in range(count):
        closeness = max(1 - math.sqrt((k + 0.5) / min(crowded, count)), 0)
        yield math.sin(math.pi * (k + 0.5) / (2 * count)) * math.exp(-depth * closeness**1.5)
