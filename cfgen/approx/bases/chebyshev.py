"""Numerator and denominator in the Chebyshev polynomials of the interval."""

from collections.abc import Sequence

from flint import arb, arb_poly, fmpq_poly

from cfgen.approx.bases.probes import Probe, bits_for, digits_for, probes_of, spelled
from cfgen.approx.fit import Fit
from cfgen.balls import ONE, ZERO, largest, log2_size, precision
from cfgen.polynomials import as_balls, from_laurent
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.interval import Interval

_BITS_PER_DEGREE = 3  # about what the powers of t cancel


def chebyshev_coefficients(fit: Fit) -> tuple[list[str], list[str]]:
    """Those of T_0(t), T_1(t), ... for t = (2x - a - b)/(b - a), the first not halved.

    They are the same two polynomials as in powers of x, with the same common scale.
    """
    interval, probes = fit.problem.interval, probes_of(fit, near_zeros=True)
    bits = 2 * fit.bits + _BITS_PER_DEGREE * max(fit.m, fit.n)
    while True:
        with precision(bits):
            top, bottom = _series(fit.numerator, interval), _series(fit.denominator, interval)
        digits = _digits_needed(top, bottom, probes)
        # The smallest terms that matter have all their digits, too.
        missing = 2 * bits_for(digits) - min(_accuracy(top), _accuracy(bottom))
        if missing <= 0:
            return _spelled(top, digits), _spelled(bottom, digits)
        bits += min(missing + 64, bits)


def _digits_needed(top: Sequence[arb], bottom: Sequence[arb], probes: Sequence[Probe]) -> int:
    above, below = (sum(map(abs, series), ZERO) for series in (top, bottom))
    return digits_for(lambda probe: (above + probe.size * below) / probe.divisor, probes)


def _accuracy(series: Sequence[arb]) -> int:
    """The bits between the largest term and the largest radius."""
    noise = largest(term.rad() for term in series)
    return 1 << 60 if noise.is_zero() else log2_size(largest(series)) - log2_size(noise)


def _spelled(series: Sequence[arb], digits: int) -> list[str]:
    """A term far below the last digit of the largest is the noise of a symmetry, and is 0."""
    floor = largest(series) / arb(10) ** digits / len(series)
    return [spelled(term, digits) if abs(term) > floor else "0" for term in series]


def _series(poly: fmpq_poly, interval: Interval) -> list[arb]:
    """With t = (z + 1/z)/2, T_k(t) = (z^k + z^-k)/2: the series is half of a Laurent polynomial."""
    assert interval.start is not None and interval.end is not None
    if poly.is_zero():
        return [ZERO]
    low, high = constant_ball(interval.start), constant_ball(interval.end)
    in_t = as_balls(poly)(arb_poly([(high + low) / 2, (high - low) / 2]))
    degree = poly.degree()
    return from_laurent(_in_z([in_t[k] for k in range(degree + 1)]), degree)


def _in_z(terms: Sequence[arb]) -> arb_poly:
    """z^d times the polynomial of degree d in t, by halves: p = low + t^k*high."""
    if len(terms) == 1:
        return arb_poly(list(terms))
    k = len(terms) // 2
    low, high = _in_z(terms[:k]), _in_z(terms[k:])
    z_times_t = arb_poly([ONE / 2, ZERO, ONE / 2])
    return low.left_shift(len(terms) - k) + high * z_times_t**k
