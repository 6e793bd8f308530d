"""The check that alone decides whether an approximant is best. It trusts nothing of a solver's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, arb_mat

from cfgen.approx.curve import Curve
from cfgen.approx.extrema import Extremum, alternating, find_extrema, reference, subdivide
from cfgen.approx.linear import column, solve
from cfgen.approx.margin import widest_margin
from cfgen.approx.ratio import Member
from cfgen.approx.space import Space
from cfgen.balls import ONE, ZERO, largest

LEVELLED = 1e-6
"""The extrema of a best approximant agree to this relative tolerance."""

_PEAK_TOLERANCE = 1e-10
_NEAR_LEVEL = 0.9  # an extremum counts as an alternation from this share of the lower bound on
_NEIGHBOUR = 1e-4  # of the distance between peaks
_CLEAR_MARGIN = 1e-8  # a hundred times the linear program's tolerance
_STEEPEST = 0.7  # neighbouring samples that differ by more of the largest error get one between
_MAX_SAMPLES = 40_000
_MAX_HALVINGS = 400  # of the distance to a singular point


@dataclass(frozen=True)
class Evidence:
    """What the error curve shows."""

    error: arb
    lower_bound: arb | None
    """By de la Vallée Poussin's theorem; None if too few extrema alternate."""
    alternation: Sequence[Extremum]
    extrema: Sequence[Extremum]
    noise: float

    @property
    def converged(self) -> bool:
        if self.lower_bound is None:
            return False
        return bool(self.lower_bound >= self.error * (1 - max(LEVELLED, 8 * self.noise)))


def check(curve: Curve, space: Space, ratio: Member, hints: Sequence[arb] = ()) -> Evidence:
    """Find the extrema, and the bracket on the best error that they imply.

    `hints` are more places to look: they can only reveal a larger error.
    """
    grid, errors = _samples(curve, space, ratio, hints)
    noise = curve.require_clean(errors)
    extrema = find_extrema(curve, ratio, grid, errors, max(_PEAK_TOLERANCE, noise))
    error = largest(each.error for each in extrema)
    needed = space.freedom + 1 - _defect(space, ratio)
    witnesses = reference(extrema, needed, space.pin_balls)
    lower_bound = None
    is_complete = len(witnesses) == needed and not ratio.has_pole(curve.low, curve.high)
    if is_complete and (
        space.must_alternate or _blocks_every_direction(curve, space, ratio, witnesses)
    ):
        lower_bound = min(each.size for each in witnesses)
    if not space.is_plain and not ratio.has_pole(curve.low, curve.high):
        # Every member has the same error at a pin.
        pins = (pin for pin in space.pin_balls if curve.low <= pin <= curve.high)
        pinned = largest(curve.error(ratio, pin) for pin in pins)
        lower_bound = max(ZERO if lower_bound is None else lower_bound, pinned)
        if lower_bound < error * _NEAR_LEVEL and not space.is_of_high_degree:
            lower_bound = max(lower_bound, _by_linear_program(curve, space, ratio, extrema, grid))
        lower_bound = lower_bound if lower_bound > 0 else None
    level = (ZERO if lower_bound is None else lower_bound) * _NEAR_LEVEL
    high = [each for each in extrema if each.size >= level]
    return Evidence(error, lower_bound, alternating(high, space.pin_balls), extrema, noise)


def _defect(space: Space, ratio: Member) -> int:
    """How many alternations fewer suffice, because both degrees fall short."""
    if not space.is_full:
        return 0
    m, n = ratio.degrees
    return (space.n if m < 0 else min(space.m - m, space.n - n)) // space.stride


def _blocks_every_direction(
    curve: Curve, space: Space, ratio: Member, witnesses: Sequence[Extremum]
) -> bool:
    """Kolmogorov's criterion, which holds for any shape, where counting signs may not.

    Another member differs from r by (dp - r*dq)/q' for some dp, dq of the space. If a combination
    with positive weights of sign(E_i)*(dp - r*dq)(x_i)/(w*q) vanishes for all of them, then no
    member has a smaller error at every witness.
    """
    rows = []
    for x, error in witnesses:
        scale = error.sgn() / (curve.sample(x)[1] * ratio.denominator(x))
        rows.append([*space.row(x, scale, -scale * ratio(x)), ONE])
    closing = [[*row, ZERO] for row in space.closing_rows(witnesses[0].x)]
    matrix = arb_mat(rows + closing).transpose()
    weights = solve(matrix, column([0] * (matrix.nrows() - 1) + [1]))
    return weights is not None and all(weight >= 0 for weight in weights.entries()[: len(rows)])


def _by_linear_program(
    curve: Curve, space: Space, ratio: Member, extrema: Sequence[Extremum], grid: Sequence[arb]
) -> arb:
    """A level below which no member stays, for shapes whose best error need not alternate.

    Such a best curve is held in place by the slopes at its peaks too, so each gets neighbours.
    """
    error = largest(each.error for each in extrema)
    step = (curve.high - curve.low) * _NEIGHBOUR / len(extrema)
    near = [(each.x + side * step).mid() for each in extrema for side in (-1, 0, 1)]
    points = [x for x in (*near, *grid[:: len(grid) // 100 + 1]) if curve.low <= x <= curve.high]
    for shortfall in (LEVELLED * 0.9, 1e-4, 1e-2):
        level = (error * (1 - shortfall)).mid()
        found = widest_margin(curve, space, ratio, points, level)
        if found is not None and found[1] < -_CLEAR_MARGIN:
            return level
    return ZERO


def _samples(
    curve: Curve, space: Space, ratio: Member, hints: Sequence[arb]
) -> tuple[list[arb], list[arb]]:
    """A Chebyshev grid, made finer towards the fences and wherever the curve is steep."""
    count = 2 * (space.m + space.n) + 40
    middle, radius = (curve.low + curve.high) / 2, (curve.high - curve.low) / 2
    own = [(middle - radius * math.cos(math.pi * (k + 0.4) / count)).mid() for k in range(count)]
    grid = subdivide([*curve.fences, *own, *subdivide([*curve.fences, *hints], 4)], 1)
    grid = _without_twins(curve, grid)
    known = {id(x): curve.error(ratio, x) for x in grid}
    curve.require_clean(list(known.values()))
    size = largest(known.values())
    fences = set(map(id, curve.fences))

    def is_coarse(a: arb, b: arb, depth: int) -> bool:
        jump = abs(known[id(a)] - known[id(b)])
        at_fence = id(a) in fences or id(b) in fences
        return depth < _MAX_HALVINGS and jump > size * (0.05 if at_fence else _STEEPEST)

    pending = [(a, b, 0) for a, b in pairwise(grid)]
    while pending and len(grid) < _MAX_SAMPLES:
        a, b, depth = pending.pop()
        x = ((a + b) / 2).mid()
        if is_coarse(a, b, depth) and a < x < b:
            known[id(x)] = curve.error(ratio, x)
            size = max(size, abs(known[id(x)]).mid())
            grid.append(x)
            pending += [(a, x, depth + 1), (x, b, depth + 1)]
    grid.sort()
    return grid, [known[id(x)] for x in grid]


def _without_twins(curve: Curve, grid: list[arb]) -> list[arb]:
    """Drop each point that nearly repeats a neighbour: rounding would decide which is higher."""
    fences = set(map(id, curve.fences))
    kept = [grid[0]]
    for x, after in pairwise(grid[1:]):
        gaps = x - kept[-1], after - x
        is_twin = gaps[0] < gaps[1] * 1e-3 or (id(after) in fences and gaps[1] < gaps[0] * 1e-3)
        if id(x) in fences or not is_twin:
            kept.append(x)
    return [*kept, grid[-1]]
