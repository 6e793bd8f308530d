"""The leading eigenpairs of the CF method's Hankel matrix, to any precision."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly

from cfgen.approx.linear import orthonormaliser
from cfgen.approx.ratio import negligible
from cfgen.balls import ONE, ZERO, largest, log2_size, power_of_two
from cfgen.problem.evaluate import Floats

_DENSE_SIZE = 400  # above this, Lanczos with FFT products beats a full decomposition
_DOUBLE_ERROR = 1e-15  # of an eigenvalue computed in double, relative to the largest
_SPARE_VECTORS = 4  # speed up subspace iteration, and show ties below the last wanted
_MAX_ITERATIONS = 60


class Spectrum(NamedTuple):
    """Eigenvalues by falling modulus, and their vectors."""

    values: list[arb]
    vectors: Floats | arb_mat
    error: arb
    """Roughly, the absolute error of the last wanted value."""

    def vector(self, index: int) -> list[arb]:
        if isinstance(self.vectors, arb_mat):
            return [self.vectors[i, index] for i in range(self.vectors.nrows())]
        return [arb(entry) for entry in self.vectors[:, index].tolist()]


def first_row(coefficients: Sequence[arb], m: int, n: int) -> list[arb]:
    """a_(m-n+1), ..., a_M, with a_(-k) = a_k. The matrix is zero below its antidiagonal."""
    last = len(coefficients) - 1
    return [coefficients[abs(k)] if abs(k) <= last else ZERO for k in range(m - n + 1, last + 1)]


def spectrum(row: Sequence[arb], wanted: int, accuracy: float) -> Spectrum:
    """At least `wanted` eigenpairs, the last of them to a relative `accuracy`, and a few more.

    Double precision gives them if it can, and else a start for subspace iteration in Arb.
    """
    row = [*row, *[ZERO] * (wanted - len(row))]
    unit = power_of_two(log2_size(largest(row))) if largest(row) > 0 else ONE
    count = min(wanted + _SPARE_VECTORS, len(row))
    values, vectors = _in_double(np.array([float(entry / unit) for entry in row]), count)
    error = _DOUBLE_ERROR * abs(values[0])
    if error <= accuracy * abs(values[wanted - 1]):
        return Spectrum([unit * value for value in values.tolist()], vectors, unit * error)
    return _subspace_iteration(row, arb_mat(vectors.tolist()), wanted, accuracy)


def _in_double(row: Floats, count: int) -> tuple[Floats, Floats]:
    size = len(row)
    if size <= max(_DENSE_SIZE, 3 * count):
        index = np.arange(size)
        values, vectors = np.linalg.eigh(np.concatenate([row, 0 * row])[index[:, None] + index])
    else:
        values, vectors = _lanczos(row, count)
    order = np.argsort(-np.abs(values), kind="stable")[:count]
    return values[order], vectors[:, order]


def _lanczos(row: Floats, count: int) -> tuple[Floats, Floats]:
    """A Hankel product is a correlation, so it costs two FFTs and the matrix is never formed."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size = len(row)
    length = 1 << (2 * size - 1).bit_length()
    transform = np.fft.rfft(row, length)

    def product(vector: Floats) -> Floats:
        return np.fft.irfft(transform * np.fft.rfft(vector.ravel(), length).conj(), length)[:size]

    operator = LinearOperator((size, size), matvec=product, dtype=np.float64)
    start = np.cos(np.arange(size) ** 2.0) / np.sqrt(
        1.0 + np.arange(size)
    )  # fixed, for equal output
    values, vectors = eigsh(operator, k=count, which="LM", v0=start)
    return values, vectors


def _multiply(row: Sequence[arb], block: arb_mat) -> arb_mat:
    """The Hankel matrix times each column, as a product of polynomials."""
    size, series = len(row), arb_poly(list(row))
    columns = []
    for entries in block.transpose().tolist():
        product = (series * arb_poly(entries[::-1])).coeffs()[size - 1 :]
        columns.append(product + [ZERO] * (size - len(product)))
    return arb_mat(columns).transpose().mid()


def _subspace_iteration(
    row: Sequence[arb], block: arb_mat, wanted: int, accuracy: float
) -> Spectrum:
    """Multiply, orthonormalise and rotate, until the wanted pair has a small residual."""
    image = _multiply(row, block)
    for _ in range(_MAX_ITERATIONS):
        block = (image * orthonormaliser(image)[0]).mid()
        image = _multiply(row, block)
        values, rotation = _jacobi((block.transpose() * image).mid().tolist(), accuracy)
        block, image = (block * rotation).mid(), (image * rotation).mid()
        k = wanted - 1
        residual = largest(image[i, k] - values[k] * block[i, k] for i in range(len(row)))
        noise = abs(values[0]) * negligible(24)
        if residual <= abs(values[k]) * accuracy or residual <= noise:
            break
    return Spectrum(values, block, (residual + noise).mid())


def _jacobi(matrix: list[list[arb]], accuracy: float) -> tuple[list[arb], arb_mat]:
    """Eigenpairs of a small symmetric matrix. Jacobi's method keeps tiny eigenvalues accurate."""
    size = len(matrix)
    vectors = [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]
    noise = largest(matrix[i][i] for i in range(size)) * negligible(8)
    for _ in range(_MAX_ITERATIONS):
        is_diagonal = True
        for i in range(size):
            for j in range(i + 1, size):
                coupling, gap = matrix[i][j], matrix[j][j] - matrix[i][i]
                smaller = min(abs(matrix[i][i]), abs(matrix[j][j]))
                if abs(coupling) > noise + smaller * (accuracy / 100):
                    is_diagonal = False
                    angle = (2 * coupling / gap).atan() / 2 if gap != 0 else arb.pi() / 4
                    _rotate(matrix, vectors, i, j, *(part.mid() for part in angle.sin_cos()))
        if is_diagonal:
            break
    order = sorted(range(size), key=lambda i: abs(matrix[i][i]).mid(), reverse=True)
    return [matrix[i][i] for i in order], arb_mat([vectors[i] for i in order]).transpose()


def _rotate(
    matrix: list[list[arb]], vectors: list[list[arb]], i: int, j: int, sine: arb, cosine: arb
) -> None:
    tangent = sine / cosine
    corners = matrix[i][i] - tangent * matrix[i][j], matrix[j][j] + tangent * matrix[i][j]
    for rows in (matrix, vectors):
        pairs = list(zip(rows[i], rows[j], strict=True))
        rows[i] = [(cosine * a - sine * b).mid() for a, b in pairs]
        rows[j] = [(sine * a + cosine * b).mid() for a, b in pairs]
    matrix[i][i], matrix[j][j] = corners[0].mid(), corners[1].mid()
    matrix[i][j] = matrix[j][i] = ZERO
    for k, entries in enumerate(matrix):
        entries[i], entries[j] = matrix[i][k], matrix[j][k]
