"""Rational interpolation of high type, in barycentric form.

Where nodes crowd at a singular point, the equations for coefficients of powers lose hundreds of
digits. Those for barycentric weights do not, and there are half as many. J.-P. Berrut and
H. D. Mittelmann, Matrices for the direct determination of the barycentric weights of rational
interpolation, J. Comput. Appl. Math. 78 (1997).

The space must be full: its members are t^s P(u)/Q(u), with any P and Q up to their degrees.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx

from cfgen.approx.curve import Curve, ImpreciseError
from cfgen.approx.extrema import Extremum
from cfgen.approx.linear import column, solve
from cfgen.approx.ratio import Frame, Member, Ratio
from cfgen.approx.space import Space
from cfgen.balls import ONE, ZERO, log2_size
from cfgen.problem.evaluate import Floats

_LEAST_TERMS = 8  # of Q: with fewer, the equations in powers are as good, and quicker to set up
_SPARE_BITS = 96  # that Q keeps when its terms cancel, so that its sign is no accident
_WORTH_MOVING = 32  # bits that a frame about 0 must save


def suits(space: Space) -> bool:
    return space.is_full and len(space.den_powers) >= _LEAST_TERMS


def framed_for(space: Space, nodes: Sequence[arb]) -> Space:
    """The space in a frame where powers cancel little; raises if they cancel too much even there.

    Poles crowd where the nodes do. If that is at 0, powers of x itself hardly cancel.
    """
    lost = _cancelled_bits(space, nodes)
    if space.is_plain and space.frame.centre and lost > _WORTH_MOVING:
        moved = replace(space, frame=Frame(Fraction(0), space.frame.scale))
        lost_there = _cancelled_bits(moved, nodes)
        if lost_there < lost - _WORTH_MOVING:
            space, lost = moved, lost_there
    if ctx.prec < lost + _SPARE_BITS:
        raise ImpreciseError(lost + _SPARE_BITS - ctx.prec)
    return space


def _cancelled_bits(space: Space, nodes: Sequence[arb]) -> int:
    """What a polynomial in powers of u loses between its zeros, if those follow the nodes."""
    places = [_variable(space, x) for x in nodes]
    zeros, others = _interlaced(places, min(len(space.den_powers), len(places) // 2))
    sizes = arb_poly.from_roots([-abs(zero) for zero in zeros])
    return max(
        log2_size(sizes(abs(u))) - log2_size(math.prod((u - zero for zero in zeros), start=ONE))
        for u in others
    )


def _variable(space: Space, x: arb) -> arb:
    t = space.frame.t(x)
    return math.prod([t] * space.stride, start=ONE).mid()


def _lead(space: Space, x: arb) -> arb:
    """t^s."""
    return math.prod([space.frame.t(x)] * space.powers[0], start=ONE)


def _interlaced(items: Sequence[arb], count: int) -> tuple[list[arb], list[arb]]:
    """`count` of the items, evenly spread, and the others."""
    chosen = {(2 * k + 1) * len(items) // (2 * count) for k in range(count)}
    return (
        [item for k, item in enumerate(items) if k in chosen],
        [item for k, item in enumerate(items) if k not in chosen],
    )


def interpolant(curve: Curve, space: Space, nodes: Sequence[arb]) -> Ratio | None:
    """The member that equals f at the nodes.

    With g = f/t^s, the quotient of sum b_j g_j/(u - u_j) and sum b_j/(u - u_j) equals g at the
    support points u_j, whatever the weights b_j. These are chosen so that it does at the other
    nodes too, and so that P or Q has its lower degree.
    """
    surplus = len(space.powers) - len(space.den_powers)
    support, others = _interlaced(nodes, max(len(space.powers), len(space.den_powers)))

    def point(x: arb) -> tuple[arb, arb]:
        return _variable(space, x), (curve.sample(x)[0] / _lead(space, x)).mid()

    points = list(map(point, support))
    rows = [[(g - g_j) / (u - u_j) for u_j, g_j in points] for u, g in map(point, others)]
    moments = [ONE if surplus > 0 else g for _, g in points]
    for _ in range(abs(surplus)):
        rows.append(moments)
        moments = [moment * u for moment, (u, _) in zip(moments, points, strict=True)]
    rows.append([ONE if j == len(points) // 2 else ZERO for j in range(len(points))])
    weights = solve(arb_mat(rows), column([0] * (len(rows) - 1) + [1]))
    if weights is None:
        return None
    p, q, product = arb_poly([]), arb_poly([]), arb_poly([1])
    for (u, g), weight in zip(points, weights.entries(), strict=True):
        factor = arb_poly([-u, 1])
        p = p * factor + product * (weight * g)
        q = q * factor + product * weight
        product *= factor
    top = [p[k] for k in range(len(space.powers))]
    return space.ratio(top + [q[k] for k in range(len(space.den_powers))])


def jacobian(
    curve: Curve,
    space: Space,
    ratio: Member,
    nodes: Sequence[arb],
    nearby: Sequence[arb],
    tops: Sequence[Extremum],
) -> Floats:
    """The change of log|error| at each top, if one node z_j moves to the point `nearby` it.

    Write f - r = c(x) t^s prod(u - u_j)/Q^2. The change of r has this form too, without the
    factor of z_j, since r still interpolates at the others. So the error at x changes by the
    share -c(z_j)/c(x) du_j/(u - u_j).
    """
    places = [_variable(space, z) for z in nodes]

    def distances_and_cofactor(x: arb) -> tuple[list[arb], arb]:
        u = _variable(space, x)
        distances = [u - place for place in places]
        residual = (curve.sample(x)[0] - ratio(x)) * ratio.denominator(x) ** 2
        return distances, (residual / math.prod(distances, start=_lead(space, x))).mid()

    pushes = []
    for j, x in enumerate(nearby):
        distances, cofactor = distances_and_cofactor(x)
        pushes.append(-cofactor * distances[j])
    rows = []
    for top in tops:
        distances, cofactor = distances_and_cofactor(top.x)
        rows.append([float(a / (b * cofactor)) for a, b in zip(pushes, distances, strict=True)])
    return np.array(rows)
