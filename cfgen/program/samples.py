"""Arguments to try a program on. They are the same on every machine."""

import math
from collections.abc import Iterable

import numpy as np

from cfgen.formats import Format
from cfgen.program.interpreter import Array

_VAST = 1e4
_REACHES = [math.inf, 800.0, 110.0, 20.0, 4.0, 1.0, 1.0]
_SEED = 1976
_GOLDEN = 0.6180339887498949  # its multiples spread more evenly than any others
_SHARE_BITS = 40  # that those multiples have; an argument's last bits come from a hash,
_SCRAMBLER = 2654435761  # which is Knuth's multiplicative one


def spread_shares(count: int) -> Array:
    """Well-spread numbers in [0, 1), without a generator whose stream NumPy may change."""
    return (np.arange(_SEED, _SEED + count) * _GOLDEN) % 1.0


def sample_inputs(
    low: float, high: float, dtype: Format, count: int, landmarks: Iterable[float], reach: int = 1
) -> Array:
    """The ends, the landmarks with `reach` neighbours a side, and `count` seeded random inputs.

    Three quarters of the random ones are uniform in value, and the rest in their exponent.
    """
    with np.errstate(over="ignore"):
        first, last = dtype.ordinals([low, high]).tolist()
        marks = dtype.ordinals([low, high, 0.0, *landmarks])
        uniform, spread = np.split(spread_shares(count), [3 * count // 4])
        # On a vast interval, most of what happens is near its point that is closest to 0.
        origin, reaches = min(max(low, 0), high), _REACHES if high - low > _VAST else [math.inf]
        reach_of = np.resize(reaches, len(uniform))
        left, right = np.maximum(origin - reach_of, low), np.minimum(origin + reach_of, high)
        by_value = dtype.ordinals(left * (1 - uniform) + right * uniform)
    by_exponent = [
        first + (last - first) * int(share * 2**53) // 2**53 for share in spread.tolist()
    ]
    near = (marks[:, None] + np.arange(-reach, reach + 1)).ravel()
    jitter = (np.arange(len(by_value)) * _SCRAMBLER >> 7) % (
        1 << max(dtype.digits - _SHARE_BITS, 0)
    )
    ordinals = np.concatenate([near, by_value + jitter, np.array(by_exponent, dtype=np.int64)])
    ordinals = np.sort(np.clip(ordinals, first, last))
    return dtype.from_ordinals(ordinals[np.append(True, ordinals[1:] != ordinals[:-1])])


def fixed_inputs(first: int, last: int, count: int) -> Array:
    """Sorted integers: all of them if they are few. Else `count` that are spread evenly, and half
    as many on every scale towards each end and towards 0.
    """
    if last - first < 2 * count:
        return np.arange(first, last + 1)
    even = first + spread_shares(count) * (last - first)
    distances = np.r_[np.arange(8), (last - first) ** spread_shares(count // 8)]
    near = [point + side * distances for point in (first, 0, last) for side in (-1, 1)]
    return np.unique(np.clip(np.concatenate([even, *near]), first, last).astype(np.int64))
