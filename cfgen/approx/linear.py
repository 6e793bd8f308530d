"""Dense linear algebra beyond double precision, on midpoints."""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import NDArray

from cfgen.balls import ONE, ZERO, precision


def solve(matrix: arb_mat, right: arb_mat) -> arb_mat | None:
    """The approximate solution, or None if the matrix is singular."""
    try:
        return matrix.solve(right, algorithm="approx")
    except ZeroDivisionError:
        return None


def column(values: Sequence[arb | int]) -> arb_mat:
    return arb_mat(len(values), 1, list(values))


def to_floats(matrix: arb_mat) -> NDArray[np.float64]:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def orthonormaliser(matrix: arb_mat) -> tuple[arb_mat, list[arb]]:
    """The triangular T that makes the columns of `matrix` * T orthonormal, by Cholesky's method.

    Also returns how far each column is from the span of those before it. A column that lies in
    that span gets the distance 0, and becomes 0.
    """
    size = matrix.ncols()
    noise = arb((1, 16 - 2 * ctx.prec))
    with precision(2 * ctx.prec + 32):  # the Gram matrix squares the condition number
        exact = matrix.mid()
        gram = (exact.transpose() * exact).mid()
        transform = arb_mat(size, size)
        distances = []
        for j in range(size):
            products = column([gram[i, j] for i in range(size)])
            shares = (transform.transpose() * products).mid()
            square = (gram[j, j] - (shares.transpose() * shares)[0, 0]).mid()
            distance = square.sqrt().mid() if square > gram[j, j] * noise else ZERO
            distances.append(distance)
            if not distance.is_zero():
                for i, entry in enumerate([*(transform * shares).entries()[:j], -ONE]):
                    transform[i, j] = (-entry / distance).mid()
    return transform, distances
