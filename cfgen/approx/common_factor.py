"""A rational function may have a shape only once p and q are given a common factor."""

from fractions import Fraction

from flint import fmpq_mat, fmpq_poly

from cfgen.balls import rational
from cfgen.polynomials import may_vanish
from cfgen.problem.shape import Shape


def factor_for(
    shape: Shape, p: fmpq_poly, q: fmpq_poly, interval: tuple[Fraction, Fraction]
) -> fmpq_poly | None:
    """The least s for which p*s and q*s have the prescribed coefficients.

    None if there is no room for one, or if it vanishes on the interval.
    """
    terms = min(shape.m - p.degree(), shape.n - q.degree()) + 1
    if terms < 2:
        return None
    of_q = shape.den_prescribed | dict([shape.anchor])
    rows, values = [], []
    for poly, prescribed in ((p, shape.prescribed), (q, of_q)):
        for power, value in prescribed.items():
            row = [poly[power - k] if k <= power else 0 for k in range(terms)]
            if any(row) or value:
                rows.append(row)
                values.append([rational(value)])
    matrix = fmpq_mat(rows)
    gram = matrix * matrix.transpose()
    if gram.det() == 0:
        return None
    factor = fmpq_poly((matrix.transpose() * gram.solve(fmpq_mat(values))).entries())
    return None if may_vanish(factor, *interval) else factor
