"""The Blaschke product of a CF eigenpair: its Laurent coefficients, and its poles.

On the unit circle b(z) = lambda z^(m-n+1) u(z)/conj(u(z)), for the eigenvector's polynomial u.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from flint import acb
from numpy.typing import NDArray

from cfgen.approx.cf.blocks import Eigenpair

_DOUBLE_ACCURACY = 1e-13  # what FFTs in double precision deliver
_MAX_CIRCLE = {False: 1 << 21, True: 1 << 15}  # points for an FFT, in double and in Arb


def factorise(
    pair: Eigenpair, powers: Iterable[int], accuracy: float
) -> tuple[dict[int, acb], list[acb]]:
    """b_k for these powers, and the q with q(0) = 1 whose zeros are b's poles outside the circle.

    Henrici's factorisation: the coefficients of the negative powers in z u'/u are the power sums
    of u's zeros inside the circle, which are the mirror images of those poles.
    """
    in_arb = accuracy < _DOUBLE_ACCURACY
    u = np.array([acb(entry) if in_arb else complex(entry) for entry in pair.vector])
    size = 1 << (2 * (len(u) + pair.m + pair.n) + 32).bit_length()
    while True:
        values = _on_circle(u, size)
        with np.errstate(all="ignore"):
            sums = _laurent(_on_circle(u * np.arange(len(u)).astype(u.dtype), size) / values)
        # The coefficients decay geometrically, so what folds onto the first is the middle squared.
        middle = max(abs(complex(term)) for term in sums[size // 2 - 8 : size // 2 + 8])
        if not middle**2 > accuracy / 1e3 or size >= _MAX_CIRCLE[in_arb]:
            break
        size *= 2
    with np.errstate(all="ignore"):
        b = _laurent(values / np.conjugate(values))
    q = [acb(1)]
    inside = complex(sums[0]).real
    for k in range(1, round(inside) + 1 if 0 < inside <= len(u) else 0):  # Newton's identities
        terms = (q[k - j] * acb(sums[-j]).conjugate() for j in range(1, k + 1))
        q.append((-sum(terms, acb(0)) / k).mid())
    shift = pair.m - pair.n + 1
    return {k: pair.value * acb(b[k - shift]) for k in powers}, q


def _on_circle(coefficients: NDArray[Any], size: int) -> NDArray[Any]:
    """A polynomial's values at the conjugates of the roots of unity, for balls or doubles."""
    if coefficients.dtype != object:
        return np.fft.fft(coefficients, size)
    padded = [*coefficients, *[acb(0)] * (size - len(coefficients))]
    return np.array([value.mid() for value in acb.dft(padded)])


def _laurent(values: NDArray[Any]) -> NDArray[Any]:
    """The inverse of `_on_circle`; negative indices give negative powers."""
    if values.dtype != object:
        return np.fft.ifft(values)
    return np.array(acb.dft([value.mid() for value in values], inverse=True))
