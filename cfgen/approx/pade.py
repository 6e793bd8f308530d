"""Linear Chebyshev-Padé approximation, which reproduces a rational function at its own type."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_mat, arb_poly

from cfgen.approx.linear import gram_schmidt
from cfgen.approx.ratio import Frame, Ratio
from cfgen.balls import ONE, ZERO, largest
from cfgen.polynomials import from_chebyshev

_SPARE_ROWS = 12  # conditions beyond the unknowns, so that a fit to noise level means something


@dataclass(frozen=True)
class Pade:
    frame: Frame
    p: list[arb]
    """Chebyshev coefficients."""
    q: list[arb]
    residual: arb
    """How far f*q is from a polynomial of degree m."""
    is_exact: bool

    @property
    def degrees(self) -> tuple[int, int]:
        return len(self.p) - 1, len(self.q) - 1

    @cached_property
    def ratio(self) -> Ratio:
        p, q = (from_chebyshev(arb_poly, part).coeffs() for part in (self.p, self.q))
        return Ratio.of(self.frame, p, q)


def least_degree(m: int, n: int) -> int:
    """The degree of series that `chebyshev_pade` needs."""
    return m + n + _SPARE_ROWS


def chebyshev_pade(frame: Frame, series: Sequence[arb], m: int, n: int, noise: arb) -> Pade:
    """Choose q so that the coefficients of f*q above m are least; p is the rest.

    Products are folded back as interpolation at Chebyshev points folds them. At those points
    f*q = p holds exactly for a rational f, however slowly its series converges. The lowest degree
    of q that reaches `noise` is taken, so no pole comes with a zero to cancel it.
    """
    last = max(len(series) - 1, least_degree(m, n))
    a = [*series, *[ZERO] * (last + 1 - len(series))]
    a[-1] *= 2

    def product(k: int, j: int) -> arb:
        """Coefficient k of f*T_j."""
        return (a[abs(k - j)] + a[min(k + j, 2 * last - k - j)]) / 2

    q, residual = [ONE], largest(a[m + 1 :])
    if n:
        tails = arb_mat([[product(k, j) for j in range(n + 1)] for k in range(m + 1, last + 1)])
        q, residual = _least_combination(tails, noise)
    p = [sum((product(k, j) * entry for j, entry in enumerate(q)), ZERO) for k in range(m + 1)]
    p[0] /= 2
    is_exact = bool(residual <= noise)
    while is_exact and p and abs(p[-1]) <= noise:
        p.pop()
    return Pade(frame, p, q, residual, is_exact)


def _least_combination(matrix: arb_mat, noise: arb) -> tuple[list[arb], arb]:
    """The weights, at most 1, of the fewest leading columns that nearly cancel; and what is
    left.
    """
    for weights, distance in gram_schmidt(matrix):
        size = largest(weights)
        if distance <= noise * size:
            break
    return [weight / size for weight in weights], (distance / size).mid()
