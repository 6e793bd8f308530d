"""The Remez exchange on the samples of an error curve alone, in double precision.

Where f has more waves than a polynomial can follow, the curve has more peaks than a reference
holds. An exchange moves a gap in the reference by only one wave, so hundreds may be needed. Here
they are cheap, since f is not evaluated anew. Their only product is the next reference.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgen.approx.extrema import thinned
from cfgen.problem.evaluate import Floats

Indices = NDArray[np.intp]

# A sample replaces a point of the reference only if it is higher by this share, which is within
# the goal of the levelling. Waves of one height would otherwise trade places without end.
_SLACK = 5e-9
_ROUNDING = 1e-12  # of the largest error: what a barycentric sum of some thousand terms may lose
_EXCHANGES_PER_POINT = 2  # a gap crosses the whole reference in a quarter as many
_BLOCK = 16  # distances whose product cannot underflow, so that one logarithm serves them all


class Samples(NamedTuple):
    """An error curve, which a polynomial Q changes by exp(log_scales) Q(places)."""

    places: Floats
    """They are in rising order."""
    errors: Floats
    """The largest is 1 in size."""
    log_scales: Floats


def best_reference(samples: Samples, start: Indices) -> Indices:
    """Return the samples on which the best Q is level. It has one term fewer than `start`."""
    chosen = _exchanged(samples.errors, start, _SLACK)
    for _ in range(_EXCHANGES_PER_POINT * len(start)):
        errors = _levelled(samples, chosen)
        level = abs(errors[chosen[0]])
        if not np.isfinite(errors).all() or level < _ROUNDING:
            break
        following = _exchanged(errors, chosen, max(_SLACK, _ROUNDING / level))
        if np.array_equal(following, chosen):
            break
        chosen = following
    return chosen


@np.errstate(all="ignore")
def _levelled(samples: Samples, chosen: Indices) -> Floats:
    """Return the errors that are left by the Q which makes them level on the chosen samples.

    For the scale g and l(u) = prod (u - u_i), the weights are b_i = 1/|g l'|(u_i). With signs s_i
    that alternate, the level is h = sum b_i s_i e_i / sum b_i, and the barycentric formula gives
    g Q = g l(u) sum b_i (s_i e_i - h)/(u - u_i).
    """
    places, errors, log_products = samples
    nodes = places[chosen]
    blocks = [slice(k, k + _BLOCK) for k in range(0, len(nodes), _BLOCK)]

    def distances(block: slice) -> Floats:
        """Return u - u_i, with 1 for a node's distance from itself."""
        found = places - nodes[block, None]
        found[np.arange(len(found)), chosen[block]] = 1
        return found

    for block in blocks:
        log_products = log_products + np.log(np.abs(distances(block).prod(axis=0)))
    products = np.exp(log_products - log_products[chosen].min())
    weights = 1 / products[chosen]
    signs = _parities(len(nodes) - 1 - np.arange(len(nodes)))
    # The weights span many decades, so h is found as a small rise from the heaviest point.
    heights = signs * errors[chosen]
    base = heights[weights.argmax()]
    rise = weights @ (heights - base) / weights.sum()
    shares = weights * (heights - base - rise)
    sums = sum(shares[block] @ (1 / distances(block)) for block in blocks)
    nodes_above = len(nodes) - np.searchsorted(chosen, np.arange(len(places)))
    left: Floats = errors - _parities(nodes_above) * products * sums
    left[chosen] = signs * (base + rise)
    return left


def _parities(counts: Indices) -> Floats:
    return np.where(counts % 2, -1.0, 1.0)


def _exchanged(errors: Floats, chosen: Indices, slack: float) -> Indices:
    """Return as many alternating peaks as are chosen now, or the same points if there are fewer."""
    sizes = np.abs(errors) * (1 - slack)
    sizes[chosen] = np.abs(errors[chosen])
    high = np.flatnonzero(sizes >= sizes[chosen].min())
    sign_changes = np.flatnonzero(np.diff(errors[high] > 0)) + 1
    peaks = np.array([run[sizes[run].argmax()] for run in np.split(high, sign_changes)])
    if len(peaks) < len(chosen):
        return chosen
    return peaks[thinned(sizes[peaks].tolist(), len(chosen))]
