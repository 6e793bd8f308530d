"""The CF eigenpair of a type, taken at a corner of its square block in the CF table.

J. Van Deun and L. N. Trefethen, A robust implementation of the Carathéodory-Fejér method for
rational approximation, BIT 51 (2011), section 3.2.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import arb

from cfgen.approx.cf.hankel import Spectrum, first_row, spectrum

TIE = 1e-9
"""Eigenvalues whose moduli agree to this share belong to one block."""


class Eigenpair(NamedTuple):
    m: int
    n: int
    value: arb
    vector: list[Any]


def eigenpair(
    series: Sequence[Any],
    m: int,
    n: int,
    odd: bool | None,
    accuracy: float,
    *,
    symmetric: bool = True,
) -> Eigenpair:
    """Eigenpair n + 1 of type (m, n), or of a corner of its block, where it is simple.

    `odd` is the parity of f, if it has one: the table is then tiled by 2-by-2 blocks, and no
    eigenvalues are needed to find the corner.
    """

    def diagonal(m: int, n: int) -> Spectrum:
        return spectrum(first_row(series, m, n, symmetric=symmetric), n + 1, accuracy)

    if odd is not None:
        m, n = m + (m % 2 == odd), n - n % 2
    found = diagonal(m, n)
    above, below = _ties(found, n)
    if above or below:
        # Upper right first. From under the block's diagonal, only the lower left is in reach.
        for corner in ((m + below, n - above), (m - above, n + below)):
            there = diagonal(*corner) if corner[0] >= 0 else None
            if there is not None and _ties(there, corner[1]) == (0, 0):
                (m, n), found = corner, there
                break
    return Eigenpair(m, n, found.values[n], found.vector(n))


def _ties(found: Spectrum, n: int) -> tuple[int, int]:
    """How many eigenvalues before and after number n + 1 have its modulus."""
    size = abs(found.values[n])
    tied = [abs(abs(value) - size) <= size * TIE for value in found.values]
    return sum(tied[:n]), sum(tied[n + 1 :])
