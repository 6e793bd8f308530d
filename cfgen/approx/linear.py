"""Dense linear algebra beyond double precision, on midpoints."""

from collections.abc import Iterator, Sequence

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


def gram_schmidt(matrix: arb_mat) -> Iterator[tuple[list[arb], arb]]:
    """For each column, the weights that subtract its projection on those before, and what is left.

    The column's own weight is 1. Nothing is left of one that lies in their span to within rounding.
    """
    size, bits = matrix.ncols(), 2 * ctx.prec + 32  # the Gram matrix squares the condition number
    noise = arb((1, 48 - bits))
    with precision(bits):
        gram = (matrix.mid().transpose() * matrix.mid()).mid()
    transform = arb_mat(size, size)
    for j in range(size):
        with precision(bits):
            shares = (transform.transpose() * column([gram[i, j] for i in range(size)])).mid()
            square = (gram[j, j] - (shares.transpose() * shares)[0, 0]).mid()
            distance = square.sqrt().mid() if square > gram[j, j] * noise else ZERO
            weights = [*((-entry).mid() for entry in (transform * shares).entries()[:j]), ONE]
            for i, weight in enumerate([] if distance.is_zero() else weights):
                transform[i, j] = (weight / distance).mid()
        yield weights, distance


def orthonormaliser(matrix: arb_mat) -> arb_mat:
    """The triangular T that makes the columns of `matrix` * T orthonormal, or 0 if dependent."""
    transform = arb_mat(matrix.ncols(), matrix.ncols())
    for j, (weights, distance) in enumerate(gram_schmidt(matrix)):
        with precision(2 * ctx.prec):
            for i, weight in enumerate([] if distance.is_zero() else weights):
                transform[i, j] = (weight / distance).mid()
    return transform
