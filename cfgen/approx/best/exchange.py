"""The Remez exchange: level the error on the current extrema, fully or part of the way."""

from flint import arb, arb_mat

from cfgen.approx.best.iterate import Iterate, survey
from cfgen.approx.linear import column, solve
from cfgen.approx.ratio import Ratio
from cfgen.balls import ONE, ZERO

_MAX_NEWTON_STEPS = 8


def exchange(current: Iterate, share: float, tolerance: float) -> Iterate | None:
    """The member whose errors on the reference are h*|E_i|^(1 - share), with their signs kept.

    None if Newton's method does not find it, or if it has a pole. A smaller `share` asks for
    less, and share 0 would give `current` again.
    """
    ratio = _level(current, share, tolerance)
    if ratio is None or ratio.has_pole(current.curve.low, current.curve.high):
        return None
    return survey(
        current.curve, current.space, ratio, [each.x for each in current.reference], tolerance
    )


def _level(current: Iterate, share: float, tolerance: float) -> Ratio | None:
    """Solve p(x_i) = (f_i - h*e_i*w_i) q(x_i) by Newton's method in p, q and h."""
    space, points = current.space, [each.x for each in current.reference]
    logs = [each.size.log() for each in current.reference]
    mean = sum(logs, ZERO) / len(logs)
    offsets, rows = [], []
    for each, log in zip(current.reference, logs, strict=True):
        value, weight = current.curve.sample(each.x)
        offsets.append((each.error.sgn() * weight * (log + share * (mean - log)).exp()).mid())
        rows.append([*space.row(each.x, ONE, offsets[-1] - value), ZERO])
    anchor = points[len(points) // 2]
    matrix = arb_mat(rows + [[*row, ZERO] for row in space.closing_rows(anchor)])
    size = matrix.nrows()
    right = column([0] * (size - 1) + [1])

    scale = current.ratio.denominator(anchor)
    before = [current.ratio.denominator(x) / scale for x in points]
    slopes = None
    for _ in range(_MAX_NEWTON_STEPS):
        for i, (offset, q) in enumerate(zip(offsets, before, strict=True)):
            matrix[i, size - 1] = offset * q
        solution = solve(matrix, right)
        if solution is None:
            return None
        *coefficients, step = solution.entries()
        ratio = space.ratio(coefficients)
        after = [ratio.denominator(x) for x in points]
        change = max(abs(float(old / new) - 1) for old, new in zip(before, after, strict=True))
        if abs(float(step)) * change <= tolerance:  # the term that the linearisation dropped
            return ratio
        if slopes is None:
            slopes = _slopes(current, offsets, size)
        matrix, before = (matrix + slopes * step).mid(), after
    return None


def _slopes(current: Iterate, offsets: list[arb], size: int) -> arb_mat:
    """The derivative of the system with respect to h."""
    rows = [
        [*current.space.row(each.x, ZERO, offset), ZERO]
        for each, offset in zip(current.reference, offsets, strict=True)
    ]
    return arb_mat(rows + [[ZERO] * size] * (size - len(rows)))
