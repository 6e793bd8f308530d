"""First guesses at the zeros of the best error curve."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np
from flint import arb

from cfgen.approx.best import flow
from cfgen.approx.best.iterate import Iterate
from cfgen.approx.cf.blocks import Eigenpair, eigenpair
from cfgen.approx.cf.hankel import first_row
from cfgen.approx.cf.truncation import error_zeros
from cfgen.approx.chebyshev import Expansion, with_parity
from cfgen.approx.curve import Curve
from cfgen.approx.extrema import subdivide
from cfgen.approx.ratio import negligible
from cfgen.approx.setting import Setting
from cfgen.approx.space import Space
from cfgen.balls import largest

_START_ACCURACY = 1e-5  # of the eigenvalue, against the series' tail and against rounding
_SHIFTS = (0, 0.5, -0.5, 1, -1)  # of the middle nodes, in gaps between nodes
_NEAR = 2.0**-30  # of the interval: where only the leading power of a singularity shows
_MIRRORED = 0.1  # of the way from a cusp to the next fence
_MAX_ZOOMS = 30  # each shows a third of the part before
_START_DEGREE = 256  # a longer series costs more than the steps that it saves


def cf_eigenpair(setting: Setting, m: int, n: int) -> tuple[Eigenpair, bool]:
    """The CF eigenpair from a series just long enough for a start, and whether one was."""
    expansion = setting.expansion
    limit = max(expansion.degree, 64 if setting.curve.rough else _START_DEGREE)
    guess = largest(first_row(expansion.coefficients, m + n, 0))
    while True:
        while expansion.tail > guess * _START_ACCURACY and expansion.degree < limit:
            expansion.double()
        floor = max(expansion.size * negligible(16), expansion.tail / 4 if n else guess * 1e-9)
        series = with_parity(expansion.chopped(floor), setting.odd)
        pair = eigenpair(series, m, n, setting.odd, _START_ACCURACY)
        guess = abs(pair.value)
        is_resolved = not expansion.tail > guess * _START_ACCURACY
        if is_resolved or expansion.degree >= limit:
            return pair, is_resolved


def cf_nodes(expansion: Expansion, pair: Eigenpair, curve: Curve, count: int) -> list[arb] | None:
    """The zeros of the CF error curve, spread anew if they are not `count` many."""
    start = float(expansion.frame.t(curve.low))
    zeros = [t for t in error_zeros(pair) if t > start + 1e-12]
    if len(zeros) != count:
        angles = np.arccos([max(start, -1), *zeros, 1])
        places = np.concatenate([[0], (np.arange(len(zeros)) + 0.5) / max(len(zeros), 1), [1]])
        zeros = np.cos(np.interp((np.arange(count) + 0.5) / count, places, angles)).tolist()
    is_distinct = all(a < b for a, b in pairwise([start, *zeros, 1.0]))
    return [expansion.frame.x(t) for t in zeros] if is_distinct else None


def chebyshev_nodes(curve: Curve, space: Space) -> list[arb]:
    """Chebyshev zeros, less those that the pins stand for; in x^2 for a one-sided parity."""
    pins = [pin for pin in space.pin_balls if curve.low <= pin <= curve.high]
    centre = space.frame.x(0)
    steps = {b - a for powers in (space.powers, space.den_powers) for a, b in pairwise(powers)}
    if curve.low == centre and all(step % 2 == 0 for step in steps):
        at_centre = max(sum(pin == centre for pin in pins), space.powers[0] % 2)
        pins = [pin for pin in pins if pin != centre]
        count = space.freedom + len(pins)
        total = 2 * count + at_centre
        places = [math.cos(math.pi * (k + 0.5) / total) for k in reversed(range(count))]
    else:
        total = space.freedom + len(pins)
        places = [math.sin(math.pi * (k + 0.5) / (2 * total)) ** 2 for k in range(total)]
    nodes = [(curve.low + (curve.high - curve.low) * place).mid() for place in places]
    for pin in pins:
        nodes.remove(min(nodes, key=lambda x: abs(x - pin).mid()))
    return nodes


def continued_nodes(lower: Iterate, count: int) -> Iterator[list[arb]]:
    """`count` nodes that are spread as the zeros and peaks of a levelled lower type are.

    Should their interpolant have a pole, those that follow move some nodes to the other side.
    """
    peaks = [each.x for each in lower.reference]
    knots = sorted([*peaks, *(lower.nodes or flow.zeros_between(lower))])
    for shift in _SHIFTS:
        nodes = []
        for k in range(count):
            place = (k + 0.5 + shift * math.sin(math.pi * (k + 0.5) / count)) / count
            index, share = divmod(place * (len(knots) - 1), 1)
            left, right = knots[int(index)], knots[int(index) + 1]
            nodes.append((left + (right - left) * share).mid())
        yield nodes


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
            is_steep = width < (curve.high - curve.low) / 20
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


def edge_knots(curve: Curve, fences: Sequence[arb]) -> list[arb]:
    """Points ever closer to each of these fences, where poles may come close to the interval."""
    return [
        (fence + (other - fence) / 3**k).mid()
        for left, right in pairwise(curve.fences)
        for fence, other in ((left, right), (right, left))
        for k in range(1, 16 * (fence in fences))
    ]
