"""The linear program that tells whether any member has an error below a given level.

On a grid, a member (p, q) has an error below D wherever |f q - p|/(|w| D) < q. That is linear
in the coefficients, so a linear program finds the member with the widest margin. The program
runs in double precision, on a basis that is made orthonormal in Arb.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat

from cfgen.approx.curve import Curve
from cfgen.approx.linear import column, orthonormaliser, to_floats
from cfgen.approx.ratio import Member, Ratio
from cfgen.approx.space import Space
from cfgen.balls import ONE, ZERO


def widest_margin(
    curve: Curve, space: Space, near: Member, grid: Sequence[arb], level: arb
) -> tuple[Ratio, float] | None:
    """The member with the widest margin below the error `level`, and that margin.

    The margin is a share of the denominator of `near`. A negative one shows that no member has
    an error below `level` on the grid.
    """
    from scipy.optimize import linprog

    residuals, denominators = [], []
    for x in grid:
        value, weight = curve.sample(x)
        inverse = ONE / near.denominator(x)
        scale = inverse / (weight * level)
        residuals.append(space.row(x, -scale, scale * value))
        denominators.append(space.row(x, ZERO, inverse))
    basis = space.basis()
    stacked = arb_mat(residuals + denominators) * basis
    transform = orthonormaliser(stacked) * len(grid) ** 0.5
    residual, q = np.split(to_floats(stacked * transform), 2)
    if not np.isfinite(residual).all() or not np.isfinite(q).all():
        return None

    # Unknowns: the coordinates and the margin. The mean of q/q_near is held at 1.
    ones = np.ones((len(grid), 1))
    result = linprog(
        np.append(np.zeros(q.shape[1]), -1.0),
        A_ub=np.block([[residual - q, ones], [-residual - q, ones]]),
        b_ub=np.zeros(2 * len(grid)),
        A_eq=[np.append(q.mean(axis=0), 0.0)],
        b_eq=[1.0],
        bounds=(None, None),
        method="highs-ds",
        options={
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
            "maxiter": 50 * q.shape[1] + 1000,
        },
    )
    if not result.success:
        return None
    coefficients = basis * (transform * column([arb(entry) for entry in result.x[:-1].tolist()]))
    return space.ratio(coefficients.entries()), float(result.x[-1])
