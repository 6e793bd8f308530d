"""Lower bounds on the best error of every type with one m + n, from m + n + 2 points.

Let l_i = 1/prod(x_i - x_j) over j != i, so that sum l_i g(x_i) = 0 for any g of degree m + n. If
p/q has an error of at most E, then for every polynomial s of degree n

    |sum l_i f_i q_i s_i| = |sum l_i (f_i q_i - p_i) s_i| <= E sum |l_i w_i q_i s_i|.

So the symmetric pencil of A = (sum l_i f_i x_i^(j+k)) and B = (sum |l_i w_i| x_i^(j+k)) has an
eigenvalue in [-E, E]. It is the pencil of the Remez algorithm, so the bound is sharp at the extrema
of the best approximant. By Sylvester's law, there is no such eigenvalue if A - E*B and A + E*B have
equally many negative pivots. Both are Hankel matrices, and their pivots serve every n at once.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly

from cfgen.balls import ONE, precision

_BITS_PER_POWER = 12  # a first guess at what the moments cancel
_PRECISIONS = (1, 2, 4, 8)  # multiples of the first; a sign that all leave open rules nothing out


class Sample(NamedTuple):
    """Exact balls."""

    x: arb
    value: arb
    weight: arb


def levels_exceeded(samples: Sequence[Sample], level: float, most: int, bits: int) -> list[bool]:
    """For each n up to `most`, whether all functions of that type have an error above `level`."""
    known: list[bool] = []
    for multiple in _PRECISIONS:
        with precision(multiple * (bits + _BITS_PER_POWER * most)):
            of_f, of_weight = _moments(samples, 2 * most + 1)
            below = _negative_pivots(of_f - of_weight * arb(level), most + 1)
            above = _negative_pivots(of_f + of_weight * arb(level), most + 1)
        known = [one == other for one, other in zip(below, above, strict=False)]
        if len(known) > most:
            break
    return known + [False] * (most + 1 - len(known))


def _moments(samples: Sequence[Sample], count: int) -> tuple[arb_poly, arb_poly]:
    """The entries of A and of B, as the coefficients of two polynomials."""
    centre = samples[len(samples) // 2].x
    of_f = of_weight = arb_poly([])
    for each in samples:
        gaps = (each.x - other.x for other in samples if other is not each)
        powers, x = [1 / math.prod(gaps, start=ONE)], each.x - centre
        for _ in range(count - 1):
            powers.append(powers[-1] * x)
        row = arb_poly(powers)
        of_f += row * each.value
        of_weight += row * (each.weight if powers[0] > 0 else -each.weight)
    return of_f, of_weight


def _negative_pivots(moments: arb_poly, size: int) -> list[int]:
    """How many the leading blocks of a Hankel matrix have, as far as the signs are certain.

    This is Chebyshev's algorithm: row k holds the moments of the k-th orthogonal polynomial,
    from its first that is not 0, which is the pivot.
    """
    counts, negative = [], 0
    row, before = moments, arb_poly([])
    for _ in range(size):
        pivot = row[0]
        if not (pivot > 0 or pivot < 0):
            break
        negative += pivot < 0
        counts.append(negative)
        scaled = row * (1 / pivot)
        shift = scaled[1] - before[1]
        following = row.right_shift(2) - row.right_shift(1) * shift - before.right_shift(2) * pivot
        row, before = following, scaled
    return counts
