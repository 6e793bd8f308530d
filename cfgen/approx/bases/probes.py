"""How many digits a form needs, from what their rounding does at some points of the domain."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, arb, fmpq_poly

from cfgen.approx.digits import LEAST_DIGITS, decimal
from cfgen.approx.fit import Fit
from cfgen.balls import ZERO, ball, fraction, largest, log2_size, precision
from cfgen.polynomials import as_balls

ROUGH_BITS = 64
"""For sums of moduli, in which nothing cancels."""

_SPARE_DIGITS = 10  # rounding the figures changes the error in this digit
_MOST_LANDMARKS = 256  # the sensitivity is smooth, so a high degree needs no more
_NEAREST = Fraction(1, 1 << 53)  # of the interval's length: how near a zero a form must hold
_EXACT_LEVEL = 1e-50  # of the approximant's size: what stands in for an error of 0
_CLEAN_BITS = 10


class Probe(NamedTuple):
    x: Any
    """A real ball, or on a disk a complex one."""
    allowance: arb
    """The approximant's own error in |f - r| that is allowed there."""
    size: arb
    """|r(x)|, roughly; 0 for a polynomial, whose denominator is not rounded."""
    divisor: arb
    """|q(x)|, roughly."""


def probes_of(fit: Fit, *, near_zeros: bool) -> list[Probe]:
    """`near_zeros` is for a form that cannot keep the zeros of the weight exactly."""
    problem = fit.finite.problem
    points = [point for point in _points(fit, near_zeros) if fit.x_at(point) is not None]
    with precision(fit.bits + problem.interval.narrowness):
        places = [ball(fit.x_at(point) or Fraction(0)).mid() for point in points]
    divisors = _moduli(fit.denominator, places, fit.bits)
    is_needed = fit.n > 0 or not fit.error
    tops = _moduli(fit.numerator, places, fit.bits) if is_needed else [ZERO] * len(places)
    with precision(ROUGH_BITS):
        sizes = [top / divisor for top, divisor in zip(tops, divisors, strict=True)]
        weights = [abs(problem.weight_at(point)) for point in points]
        scale = largest(size / weight for size, weight in zip(sizes, weights, strict=True))
        level = arb(fit.error) if fit.error else exact_level(scale)
        return [
            Probe(x, level * weight, size, divisor)
            for x, weight, size, divisor in zip(places, weights, sizes, divisors, strict=True)
        ]


def exact_level(size: arb) -> arb:
    """The error to allow an approximant of this size that has none."""
    return (size if size > 0 else arb(1)) * _EXACT_LEVEL


def _points(fit: Fit, near_zeros: bool) -> list[Fraction]:
    """In the variable that the fit was solved in."""
    problem, landmarks = fit.finite.problem, fit.finite.landmarks
    low, high = problem.interval.inner
    zeros = {zero.point for zero in problem.zeros}
    points = {*landmarks[:: len(landmarks) // _MOST_LANDMARKS + 1], landmarks[-1]}
    if near_zeros:
        points |= {zero + side * (high - low) * _NEAREST for zero in zeros for side in (-1, 1)}
    return sorted(point for point in points - zeros if low <= point <= high)


def _moduli(poly: fmpq_poly, places: Sequence[arb], bits: int) -> list[arb]:
    """|poly| at exact points, with the precision that its cancellation needs."""
    while True:
        with precision(bits):
            enclosure = as_balls(poly)
            values = [abs(enclosure(x)) for x in places]
        # A value that is still blurred beside many clean ones is at a zero.
        blurred = sum(value.rel_accuracy_bits() < _CLEAN_BITS for value in values)
        if not blurred or bits > 4 * poly.numer().height_bits() + 4096:
            return values
        bits *= 2


def digits_for(change: Callable[[Probe], arb], probes: Sequence[Probe]) -> int:
    """Enough that the rounded figures have the same error, however much they cancel.

    If each figure moves by a share e of itself, r moves by at most e*change(probe).
    """
    with precision(ROUGH_BITS):
        lost = max(log2_size(change(probe) / probe.allowance) for probe in probes)
    return max(LEAST_DIGITS, lost * 3 // 10 + 1 + lost // 970 + _SPARE_DIGITS)


def bits_for(digits: int) -> int:
    """The precision that gets this many digits right."""
    return digits * 10 // 3 + 32


def spelled(value: arb, digits: int) -> str:
    """In decimal. What rounding cannot tell from 0 is 0."""
    if value.contains(0):
        return "0"
    with precision(bits_for(digits)):
        return decimal(fraction(+value.mid()), digits)


def spelled_pair(value: acb, digits: int) -> list[str]:
    return [spelled(value.real, digits), spelled(value.imag, digits)]
