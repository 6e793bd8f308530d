"""Franke's flow: move the zeros of the error curve towards the larger neighbouring extrema.

R. Franke, On the convergence of an algorithm for rational Chebyshev approximation, Rocky
Mountain J. Math. 6 (1976). As there, z_k are the zeros, and N_k is the largest error between
z_(k-1) and z_k, reached at x_k.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np
from flint import arb, arb_mat

from cfgen.approx.best import barycentric
from cfgen.approx.best.iterate import Iterate
from cfgen.approx.extrema import Extremum
from cfgen.approx.linear import solve, to_floats
from cfgen.balls import ONE, ZERO, largest

_LONGEST_MOVE = 3.0  # of the logarithm of a gap between zeros, in one Newton step
_CROWDED = 8  # how much wider than a gap those on both sides of it must get
_SLOPE_STEP = 1e-5  # for a difference quotient, as a share of the way to the next extremum


def peaks(current: Iterate) -> list[Extremum] | None:
    """(x_k, N_k) for each gap between the nodes; None if a gap shows no extremum."""
    best: dict[int, Extremum] = {}
    for each in current.extrema:
        gap = bisect(current.nodes, each.x)
        if gap not in best or each.size > best[gap].size:
            best[gap] = each
    return list(best.values()) if len(best) == len(current.nodes) + 1 else None


def euler_step(
    nodes: Sequence[arb], tops: Sequence[Extremum], step: float, system: int
) -> list[arb]:
    """One step of z_k' = (N_(k+1) - N_k)/max N * d_k.

    In system (1), d_k = x_(k+1) - x_k. In system (2), it is the distance from z_k to the one of
    these two extrema that is larger.
    """
    highest = max(top.size for top in tops)
    moved = []
    for z, (left, right) in zip(nodes, pairwise(tops), strict=True):
        rise = (right.size - left.size) / highest
        reach = right.x - left.x if system == 1 else right.x - z if rise > 0 else z - left.x
        moved.append((z + step * rise * reach).mid())
    return moved


def newton_steps(current: Iterate, tops: Sequence[Extremum]) -> Iterator[list[arb]]:
    """Ever shorter Newton steps towards the flow's rest point, where all log N_k are equal.

    The step is taken in the logarithms of the gaps between the zeros. So they keep their order,
    and those that crowd geometrically at a singular point can move together by any factor.
    """
    knots = sorted([*current.curve.fences, *current.nodes])
    gaps = [right - left for left, right in pairwise(knots)]
    fences = set(map(id, current.curve.fences))
    places = [k for k, knot in enumerate(knots) if id(knot) not in fences]
    arms = [min(gaps[k - 1].mid(), gaps[k].mid()) for k in places]
    moves = _newton_moves(current, tops, arms)
    if moves is None:
        return
    shifts = [ZERO] * len(knots)
    for k, arm, move in zip(places, arms, moves, strict=True):
        shifts[k] = arm * move
    growths = [(b - a) / gap for (a, b), gap in zip(pairwise(shifts), gaps, strict=True)]
    longest = float(largest(growths))
    if not 0 < longest < math.inf:
        return
    anchors = sorted({*range(len(knots))} - {*places} | {*_crowded(gaps)})
    for halvings in range(5):
        length = min(1.0, _LONGEST_MOVE / longest) / 2**halvings
        moved = [(knot + shift * length).mid() for knot, shift in zip(knots, shifts, strict=True)]
        grown = [gap * (growth * length).exp() for gap, growth in zip(gaps, growths, strict=True)]
        for first, last in pairwise(anchors):
            moved[first + 1 : last] = _spaced(moved[first], moved[last], grown[first:last])
        yield [moved[k] for k in places]


def _crowded(gaps: Sequence[arb]) -> Iterator[int]:
    """The knots at the heart of a crowd, which must not be pushed about by the wide gaps."""
    sizes = [gap.mid() for gap in gaps]
    for k in range(1, len(sizes) - 1):
        is_least = sizes[k] == min(sizes[max(k - 3, 0) : k + 4])
        if is_least and min(max(sizes[:k]), max(sizes[k:])) > _CROWDED * sizes[k]:
            yield k


def _spaced(start: arb, end: arb, gaps: Sequence[arb]) -> list[arb]:
    """The points between these two that leave gaps in these proportions."""
    scale = (end - start) / sum(gaps, ZERO)
    return [(start + scale * distance).mid() for distance in accumulate(gaps[:-1])]


def _newton_moves(
    current: Iterate, tops: Sequence[Extremum], arms: Sequence[arb]
) -> list[float] | None:
    """How far Newton's method moves each zero, in units of its arm."""
    jacobian = _jacobian(current, tops, arms)
    if jacobian is None:
        return None
    logs = np.array([float(top.size.log()) for top in tops])
    try:
        moves = np.linalg.solve(np.column_stack([jacobian, -np.ones(len(tops))]), -logs)[:-1]
    except np.linalg.LinAlgError:
        return None
    return [round(float(move), 9) for move in moves]  # the last bits differ between machines


def _jacobian(current: Iterate, tops: Sequence[Extremum], arms: Sequence[arb]) -> np.ndarray | None:
    """d log N_k / d z_j, times arm j.

    Franke's equation 4 takes the error's cofactor as constant, which fails near a singularity;
    this differentiates the interpolation conditions instead.
    """
    curve, space, ratio, nodes = current.curve, current.space, current.ratio, current.nodes
    steps = [((top.x - z) * _SLOPE_STEP).mid() for z, top in zip(nodes, tops[1:], strict=True)]
    if barycentric.suits(space):
        nearby = [(z + step).mid() for z, step in zip(nodes, steps, strict=True)]
        changes = barycentric.jacobian(curve, space, ratio, nodes, nearby, tops)
        return changes * [float(arm / step) for arm, step in zip(arms, steps, strict=True)]
    matrix = space.interpolation_matrix(curve, nodes)
    pushes = arb_mat(matrix.nrows(), len(nodes))
    for j, (z, step) in enumerate(zip(nodes, steps, strict=True)):
        residual = (curve.sample(z + step)[0] - ratio(z + step)) * ratio.denominator(z)
        pushes[j, j] = residual / step * arms[j]
    responses = solve(matrix, pushes)
    if responses is None:
        return None
    rows = []
    for x, error in tops:
        scale = -ONE / (error * curve.sample(x)[1] * ratio.denominator(x))
        rows.append(space.row(x, scale, -scale * ratio(x)))
    return to_floats(arb_mat(rows) * responses)


def zeros_between(current: Iterate) -> list[arb]:
    """Roughly, a zero of the error between each two extrema of the reference."""
    zeros = []
    for (a, at_a), (b, at_b) in pairwise(current.reference):
        x = ZERO
        for _ in range(12):
            x = ((a + b) / 2).mid()
            value = current.curve.error(current.ratio, x).mid()
            a, at_a, b, at_b = (x, value, b, at_b) if value * at_a > 0 else (a, at_a, x, value)
        zeros.append((a + (b - a) * at_a / (at_a - at_b)).mid() if at_a * at_b < 0 else x)
    return zeros


def in_order(current: Iterate, nodes: Sequence[arb]) -> bool:
    """Whether the nodes rise strictly, inside the interval."""
    return all(a < b for a, b in pairwise([current.curve.low, *nodes, current.curve.high]))
