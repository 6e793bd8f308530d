"""Franke's flow: move the zeros of the error curve towards the larger neighbouring extrema.

R. Franke, On the convergence of an algorithm for rational Chebyshev approximation, Rocky
Mountain J. Math. 6 (1976). As there, z_k are the zeros, and N_k is the largest error between
z_(k-1) and z_k, reached at x_k.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from flint import arb, arb_mat

from cfgen.approx.best.iterate import Iterate
from cfgen.approx.extrema import Extremum
from cfgen.approx.linear import solve, to_floats
from cfgen.balls import ONE, ZERO

_LONGEST_MOVE = 3.0  # of a zero in one Newton step, in the logarithm of its distance from a fence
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

    A zero moves in the logarithm of its distance from the nearest endpoint or singular point,
    since zeros crowd there geometrically.
    """
    nodes, fences = current.nodes, current.curve.fences
    origins = [min(fences, key=lambda fence: abs(z - fence).mid()) for z in nodes]
    arms = [z - origin for z, origin in zip(nodes, origins, strict=True)]
    jacobian = _jacobian(current, tops, arms)
    if jacobian is None:
        return
    logs = np.array([float(top.size.log()) for top in tops])
    try:
        moves = np.linalg.solve(np.column_stack([jacobian, -np.ones(len(tops))]), -logs)[:-1]
    except np.linalg.LinAlgError:
        return
    moves = moves.round(6)  # the last bits differ between machines
    longest = float(np.abs(moves).max(initial=0.0))
    if not 0 < longest < math.inf:
        return
    for halvings in range(5):
        length = min(1.0, _LONGEST_MOVE / longest) / 2**halvings
        yield [
            (origin + arm * math.exp(length * move)).mid()
            for origin, arm, move in zip(origins, arms, moves.tolist(), strict=True)
        ]


def _jacobian(current: Iterate, tops: Sequence[Extremum], arms: Sequence[arb]) -> np.ndarray | None:
    """d log N_k / d log arm_j.

    Franke's equation 4 takes the error's cofactor as constant, which fails near a singularity;
    this differentiates the interpolation conditions instead.
    """
    curve, space, ratio, nodes = current.curve, current.space, current.ratio, current.nodes
    matrix = space.interpolation_matrix(curve, nodes)
    pushes = arb_mat(matrix.nrows(), len(nodes))
    for j, z in enumerate(nodes):
        step = ((tops[j + 1].x - z) * _SLOPE_STEP).mid()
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
