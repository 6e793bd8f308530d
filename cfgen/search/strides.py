"""Moves among the floats of one binade that shift the phase of a wave by little.

Far out, neighbouring floats have unrelated phases. But if the angle gains a share a of a half turn
from one to the next, then floats q apart have nearly the same, where q is the denominator of a
convergent of a. Such moves let a search climb in the phase and in the size of x alike.
"""

import math
from bisect import bisect_right
from fractions import Fraction
from functools import lru_cache

from flint import arb

from cfgen.balls import fraction, precision
from cfgen.formats import Format
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr

_GAIN_BITS = 256  # after the point: a convergent with 53 bits depends on about 110
_CLOSEST = 2  # floats in a binade for each kind of zero, since the very closest may be of the other


@lru_cache(maxsize=4096)
def strides(angle: Expr | None, dtype: Format, binade: float) -> tuple[int, ...]:
    """Return a count of floats for each bit of the format, by falling shift of the phase.

    `binade` is the signed power of two at which the floats begin. Without an angle, the counts are
    the powers of two.
    """
    sizes = [1 << k for k in reversed(range(dtype.digits - 1))]
    if angle is None:
        return tuple(sizes)
    gain = _gain(angle, dtype, binade)
    denominators = _denominators(gain, sizes[0])
    units = [denominators[bisect_right(denominators, size) - 1] for size in sizes]
    counts = [size - size % unit for size, unit in zip(sizes, units, strict=True)]
    return tuple(sorted(counts, key=lambda count: -_from_whole(count, gain)))


def closest_to_zeros(angle: Expr, dtype: Format, binade: float) -> list[float]:
    """Return the floats of a binade that lie closest to the zeros of its sine and of its cosine.

    That holds if the angle is a multiple of x. They are the hardest arguments for its reduction.
    """
    first, found = 1 << (dtype.digits - 1), []
    last, half_turns = 2 * first - 1, _gain(angle, dtype, binade)
    for gain in (half_turns, 2 * half_turns):
        denominators = [0, *_denominators(gain, last)]
        multiples = {-(-first // q) * q for q in denominators[-3:] if q}
        before, q = denominators[-2:]
        multiples.add(last - (last - before) % q)  # the last fraction on the way to the next one
        ranked = sorted((_from_whole(m, gain), m) for m in multiples if first <= m <= last)
        found += [binade * (m / first) for _, m in ranked[:_CLOSEST]]
    return found


def binade_of(x: float) -> float:
    """Return the power of two at or below the size of x, with the sign of x."""
    return math.copysign(math.ldexp(0.5, math.frexp(x)[1]), x)


def _gain(angle: Expr, dtype: Format, binade: float) -> Fraction:
    """Return the half turns that the angle gains from the first float to the next, modulo 1."""
    with precision(_GAIN_BITS + 2 * max(math.frexp(binade)[1], 0)):
        x, at = arb(binade), on_balls(angle)
        gain = (at(x + x / 2 ** (dtype.digits - 1)) - at(x)) / arb.pi()
        if not (gain.is_finite() and gain.rad() < 1):
            return Fraction(0)
        whole = int(fraction((gain * 2**_GAIN_BITS).mid().floor().mid()))
    return Fraction(whole, 1 << _GAIN_BITS) % 1


def _denominators(share: Fraction, most: int) -> list[int]:
    """Return the denominators of the convergents of a number, up to `most`."""
    top, bottom, before, found = share.numerator % share.denominator, share.denominator, 0, [1]
    while top and (following := bottom // top * found[-1] + before) <= most:
        top, bottom, before = bottom % top, top, found[-1]
        found.append(following)
    return found


def _from_whole(count: int, share: Fraction) -> float:
    """Return how far count * share is from a whole number."""
    rest = count * share.numerator % share.denominator
    return min(rest, share.denominator - rest) / share.denominator
