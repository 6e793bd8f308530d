"""Numerator and denominator in powers of x."""

from flint import arb, arb_poly, fmpq_poly

from cfgen.approx.bases.probes import ROUGH_BITS, Probe, digits_for, probes_of
from cfgen.approx.digits import EXACT_DIGITS, decimal, round_poly
from cfgen.approx.fit import Fit
from cfgen.balls import precision
from cfgen.polynomials import as_balls, fractions

_ALL_DIGITS = 10_000  # of a product of decimals


def monomial_coefficients(fit: Fit) -> tuple[list[str], list[str]]:
    """The numerator and the denominator. The numerator keeps the zeros that it must have."""
    digits = _digits_needed(fit)
    numerator, longer = fit.numerator, digits
    is_free = not fit.mapped and not fit.shape.is_tied_to_zero
    if is_free and any(zero.point for zero in fit.problem.zeros):
        factor = fit.problem.factor
        numerator, longer = round_poly(numerator // factor, digits) * factor, digits + _ALL_DIGITS
    return (
        [decimal(value, longer) for value in fractions(numerator, 1)],
        [decimal(value, digits) for value in fractions(fit.denominator)],
    )


def _digits_needed(fit: Fit) -> int:
    if not fit.extrema:
        return EXACT_DIGITS
    top, bottom = _moduli(fit.numerator), _moduli(fit.denominator)

    def change(probe: Probe) -> arb:
        x = abs(probe.x)
        return arb(top(x) + probe.size * bottom(x)) / probe.divisor

    return digits_for(change, probes_of(fit, near_zeros=False))


def _moduli(poly: fmpq_poly) -> arb_poly:
    with precision(ROUGH_BITS):
        return arb_poly([abs(term) for term in as_balls(poly).coeffs()])
