"""The leading eigenpairs of the CF method's Hankel matrix, to any precision."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from flint import acb, arb, arb_mat, arb_poly
from numpy.typing import NDArray

from cfgen.approx.linear import orthonormaliser
from cfgen.approx.ratio import negligible
from cfgen.balls import ONE, ZERO, largest, log2_size, power_of_two
from cfgen.problem.evaluate import Floats

_V = TypeVar("_V", Floats, arb_poly)

_DENSE_SIZE = 400  # above this, Lanczos with FFT products beats a full decomposition
_DOUBLE_ERROR = 1e-15  # of an eigenvalue computed in double, relative to the largest
_SPARE_VECTORS = 4  # speed up subspace iteration, and show ties below the last wanted
_MAX_ITERATIONS = 60


class Spectrum(NamedTuple):
    """Eigenvalues by falling modulus, and their vectors."""

    values: list[arb]
    vectors: Floats | arb_mat
    is_complex: bool = False

    def vector(self, index: int) -> list[Any]:
        if isinstance(self.vectors, arb_mat):
            entries = [self.vectors[i, index] for i in range(self.vectors.nrows())]
        else:
            entries = [arb(entry) for entry in self.vectors[:, index].tolist()]
        half = len(entries) // 2
        return list(map(acb, entries[:half], entries[half:])) if self.is_complex else entries


def first_row(series: Sequence[Any], m: int, n: int, *, symmetric: bool = True) -> list[Any]:
    """a_(m-n+1), ..., a_M. The matrix is zero below its antidiagonal.

    In a Chebyshev series a_(-k) = a_k; in a Taylor series, which is not `symmetric`, it is 0.
    """
    indices = range(m - n + 1, len(series))
    return [series[abs(k)] if (symmetric or k >= 0) and -k < len(series) else ZERO for k in indices]


def spectrum(row: Sequence[Any], wanted: int, accuracy: float) -> Spectrum:
    """At least `wanted` eigenpairs, the last of them to a relative `accuracy`, and a few more.

    For complex entries they are Takagi's pairs, H conj(u) = sigma u with sigma a singular value.
    With H = A + iB, those are the eigenpairs of the real matrix [[A, B], [B, -A]], in which each
    sigma occurs with both signs.
    """
    row = [*row, *[ZERO] * (wanted - len(row))]
    real, imaginary = [entry.real for entry in row], [entry.imag for entry in row]
    if largest(imaginary).is_zero():
        return _real_spectrum([real], wanted, accuracy)
    values, vectors, _ = _real_spectrum([real, imaginary], 2 * wanted, accuracy)
    by_value = sorted(range(len(values)), key=values.__getitem__, reverse=True)
    kept = by_value[: max(wanted, sum(value > 0 for value in values))]
    if isinstance(vectors, arb_mat):
        vectors = arb_mat([[entries[k] for k in kept] for entries in vectors.tolist()])
    else:
        vectors = vectors[:, kept]
    return Spectrum([values[k] for k in kept], vectors, is_complex=True)


def _real_spectrum(parts: list[list[arb]], wanted: int, accuracy: float) -> Spectrum:
    """Double precision gives the pairs if it can, and else a start for subspace iteration
    in Arb.
    """
    size = largest(entry for part in parts for entry in part)
    unit = power_of_two(log2_size(size)) if size > 0 else ONE
    count = min(wanted + len(parts) * _SPARE_VECTORS, len(parts) * len(parts[0]))
    rows = np.array([[float(entry / unit) for entry in part] for part in parts])
    is_small = rows.shape[1] <= max(_DENSE_SIZE, 3 * count)
    values, vectors = np.linalg.eigh(_dense(rows)) if is_small else _lanczos(rows, count)
    order = np.argsort(-np.abs(values), kind="stable")[:count]
    values, vectors = values[order], vectors[:, order]
    if accuracy >= 1 or _DOUBLE_ERROR * abs(values[0]) <= accuracy * abs(values[wanted - 1]):
        return Spectrum([unit * value for value in values.tolist()], vectors)
    return _subspace_iteration(parts, arb_mat(vectors.tolist()), wanted, accuracy)


def _dense(rows: Floats) -> Floats:
    index = np.arange(rows.shape[1])
    a, *b = (np.concatenate([row, 0 * row])[index[:, None] + index] for row in rows)
    return np.block([[a, b[0]], [b[0], -a]]) if b else a


def _apply(products: Sequence[Callable[[_V], _V]], halves: Sequence[_V]) -> list[Any]:
    """A times x, or [[A, B], [B, -A]] times (x, y), from the products with A and with B."""
    if len(products) == 1:
        return [products[0](halves[0])]
    (a, b), (x, y) = products, halves
    return [a(x) + b(y), b(x) - a(y)]


def _lanczos(rows: Floats, count: int) -> tuple[Floats, Floats]:
    """A Hankel product is a correlation, so it costs two FFTs and the matrix is never formed."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size = rows.shape[1]
    length = 1 << (2 * size - 1).bit_length()

    def times(transform: NDArray[Any], vector: Floats) -> Floats:
        return np.fft.irfft(transform * np.fft.rfft(vector, length).conj(), length)[:size]

    products = [partial(times, transform) for transform in np.fft.rfft(rows, length)]
    operator = LinearOperator(
        (rows.size, rows.size),
        matvec=lambda vector: np.concatenate(_apply(products, list(vector.reshape(rows.shape)))),
        dtype=np.float64,
    )
    index = np.arange(rows.size)
    start = np.cos(index**2.0) / np.sqrt(1.0 + index % size)  # fixed, for equal output every time
    values, vectors = eigsh(operator, k=count, which="LM", v0=start)
    return values, vectors


def _multiply(parts: list[list[arb]], block: arb_mat) -> arb_mat:
    """The matrix times each column. A Hankel product is part of a product of polynomials."""
    size = len(parts[0])
    products = [arb_poly(part).__mul__ for part in parts]
    columns = []
    for entries in block.transpose().tolist():
        halves = [arb_poly(entries[k : k + size][::-1]) for k in range(0, len(entries), size)]
        images = [image.coeffs()[size - 1 :] for image in _apply(products, halves)]
        columns.append(
            [entry for image in images for entry in image + [ZERO] * (size - len(image))]
        )
    return arb_mat(columns).transpose().mid()


def _subspace_iteration(
    parts: list[list[arb]], block: arb_mat, wanted: int, accuracy: float
) -> Spectrum:
    """Multiply, orthonormalise and rotate, until the wanted pair has a small residual."""
    image = _multiply(parts, block)
    for _ in range(_MAX_ITERATIONS):
        block = (image * orthonormaliser(image)).mid()
        image = _multiply(parts, block)
        values, rotation = _jacobi((block.transpose() * image).mid().tolist(), accuracy)
        block, image = (block * rotation).mid(), (image * rotation).mid()
        k = wanted - 1
        residual = largest(image[i, k] - values[k] * block[i, k] for i in range(block.nrows()))
        if residual <= abs(values[k]) * accuracy + abs(values[0]) * negligible():
            break
    return Spectrum(values, block)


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
