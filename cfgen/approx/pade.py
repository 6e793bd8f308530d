"""Linear Chebyshev-Padé approximation, which reproduces a rational function at its own type."""

from typing import NamedTuple

from flint import arb, arb_mat, arb_poly

from cfgen.approx.chebyshev import Expansion
from cfgen.approx.linear import orthonormaliser
from cfgen.approx.ratio import Ratio, negligible
from cfgen.balls import ZERO, largest
from cfgen.polynomials import from_chebyshev

_SPARE_ROWS = 12  # conditions beyond the unknowns, so that a fit to noise level means something


class Pade(NamedTuple):
    ratio: Ratio
    residual: arb
    """How far f*q is from a polynomial of degree m, as a share of f's size."""
    is_exact: bool


def least_degree(m: int, n: int) -> int:
    """The degree of expansion that `chebyshev_pade` needs."""
    return m + n + _SPARE_ROWS


def chebyshev_pade(expansion: Expansion, m: int, n: int) -> Pade:
    """Choose q so that the coefficients of f*q above m are least; p is the rest.

    The products are those of the interpolant at the expansion's points. There f*q = p holds
    exactly for a rational f, however slowly its series converges. The lowest degree of q that
    reaches rounding level is taken, so no pole comes with a zero to cancel it.
    """
    last = expansion.degree
    a = [*expansion.coefficients[:-1], 2 * expansion.coefficients[-1]]

    def product(k: int, j: int) -> arb:
        """Coefficient k of f*T_j."""
        return (a[abs(k - j)] + a[min(k + j, 2 * last - k - j)]) / 2

    curve = expansion.curve
    noise = expansion.size * (arb(2e-15) if curve.problem.in_double else negligible())
    if n == 0:
        q, residual = [arb(1)], largest(a[m + 1 :])
    else:
        tails = arb_mat([[product(k, j) for j in range(n + 1)] for k in range(m + 1, last + 1)])
        transform, distances = orthonormaliser(tails)
        degree = next((j for j, distance in enumerate(distances) if distance <= noise), n)
        shares = (
            transform.transpose()
            * tails.transpose()
            * arb_mat([[row[degree]] for row in tails.tolist()])
        )
        lower = [
            sum((transform[i, j] * shares[j, 0] for j in range(degree)), ZERO)
            for i in range(degree)
        ]
        q = [*(-entry for entry in lower), arb(1)]
        size = largest(q)
        q, residual = [entry / size for entry in q], distances[degree] / size
    p = [sum((product(k, j) * entry for j, entry in enumerate(q)), ZERO) for k in range(m + 1)]
    p[0] /= 2
    is_exact = bool(residual <= noise)
    while is_exact and p and abs(p[-1]) <= noise:
        p.pop()
    powers = (from_chebyshev(arb_poly, series).coeffs() for series in (p, q))
    share = residual / expansion.size if expansion.size > 0 else ZERO
    return Pade(Ratio.of(expansion.frame, *powers), share.mid(), is_exact)
