"""The real Carathéodory-Fejér approximant, from its eigenpair.

Van Deun and Trefethen (2011), section 2. With x = (z + 1/z)/2, the error of the extended
approximant is the real part of the Blaschke product

    b(z) = lambda z^M u(z) / (z^(N-1) u(1/z)),

where u is the polynomial of the N entries of the eigenvector.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly

from cfgen.approx.cf.blaschke import factorise
from cfgen.approx.cf.blocks import Eigenpair
from cfgen.approx.linear import column, solve
from cfgen.approx.ratio import Frame, Ratio
from cfgen.balls import ONE, ZERO, largest
from cfgen.polynomials import from_chebyshev


class Truncation(NamedTuple):
    ratio: Ratio
    poles_found: int
    """Of the extended approximant, outside the unit circle. Theory says n."""
    condition: arb
    """Roughly, of the Toeplitz system: the ratio of Q's largest and smallest values."""


def error_zeros(pair: Eigenpair) -> list[float]:
    """The zeros of Re b in (-1, 1), ascending: nearly those of the CF error curve."""
    size = max(1024, 1 << (8 * len(pair.vector) + 16 * pair.m).bit_length())
    angles = np.linspace(0, np.pi, size // 2 + 1)
    u = np.fft.rfft([float(entry) for entry in pair.vector], size).conj()
    phase = (pair.m - pair.n + 1) * angles + 2 * np.unwrap(np.angle(u))
    phase = np.maximum.accumulate(phase - phase[0])
    targets = np.pi * (np.arange(round(phase[-1] / np.pi)) + 0.5)
    # Rounded, so that the last bits of the machine's linear algebra do not reach the output.
    return [math.cos(round(angle, 5)) for angle in np.interp(targets, phase, angles)[::-1].tolist()]


def truncate(
    frame: Frame, a: Sequence[arb], pair: Eigenpair, m: int, n: int, accuracy: float
) -> Truncation | None:
    """P/Q of type (m, n): Q has the extended approximant's poles, and P matches m + 1
    coefficients.
    """
    if pair.n == 0:
        b, q = _by_recurrence(a, pair, m), [ONE]
    else:
        laurent_b, factor = factorise(pair, range(-m, m + 1), accuracy)
        b, q = {k: term.real for k, term in laurent_b.items()}, [term.real for term in factor]
    found = len(q) - 1
    q = q[: n + 1]
    c = [(a[k] if k < len(a) else ZERO) - b[k] - b[-k] for k in range(m + 1)]
    gamma = _reciprocal_series(q, 2 * m + 1)
    beta = gamma and _solve_toeplitz(gamma, c)
    if not gamma or not beta:
        return None
    # Q(x) = q(z) q(1/z) has the autocorrelation of q as its Laurent coefficients.
    laurent = [sum((u * v for u, v in zip(q, q[k:], strict=False)), ZERO) for k in range(len(q))]
    p_series = [beta[0] / 2, *beta[1:]]
    q_series = [laurent[0], *(2 * term for term in laurent[1:])]
    powers = (from_chebyshev(arb_poly, series).coeffs() for series in (p_series, q_series))
    return Truncation(Ratio.of(frame, *powers), found, (gamma[0] * laurent[0]).mid())


def _by_recurrence(a: Sequence[arb], pair: Eigenpair, m: int) -> dict[int, arb]:
    """b_k for |k| <= m of a polynomial: Gutknecht and Trefethen (1982), equation 1.8."""
    head, *rest = pair.vector
    b = {k: a[k] for k in range(pair.m + 1, len(a))}
    for k in range(pair.m, -m - 1, -1):
        later = (b.get(k + j, ZERO) * entry for j, entry in enumerate(rest, 1))
        b[k] = (-sum(later, ZERO) / head).mid() if head != 0 else ZERO
    return b


def _reciprocal_series(q: Sequence[arb], length: int) -> list[arb] | None:
    """gamma_k in 1/(q(z) q(1/z)) = sum gamma_|k| z^k, from sum_j q_j gamma_|k-j| = [k = 0]."""
    size = len(q)
    matrix = arb_mat(size, size)
    for k in range(size):
        for j, entry in enumerate(q):
            matrix[k, abs(k - j)] += entry
    first = solve(matrix, column([1] + [0] * (size - 1)))
    if first is None:
        return None
    gamma = first.entries()
    while len(gamma) < length:
        gamma.append(-sum((q[j] * gamma[-j] for j in range(1, size)), ZERO).mid())
    return gamma


def _solve_toeplitz(gamma: Sequence[arb], c: Sequence[arb]) -> list[arb] | None:
    """sum_j gamma_|k-j| beta_|j| = c_k over |j| <= m, folded to size m + 1."""
    if largest(gamma[1:]).is_zero():
        return [term / gamma[0] for term in c]
    size = len(c)
    rows = [
        [gamma[abs(k - j)] + (gamma[k + j] if j else ZERO) for j in range(size)]
        for k in range(size)
    ]
    solution = solve(arb_mat(rows), column(c))
    return None if solution is None else solution.entries()
