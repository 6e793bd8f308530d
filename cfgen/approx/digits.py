"""Decimal coefficients, and poles: an approximant in the form that people read."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import Any

from flint import acb, acb_poly, acb_series, arb_poly, fmpq_poly

from cfgen.approx.fit import Fit
from cfgen.balls import ball, log2_size, precision, series_length
from cfgen.host import decimal_context
from cfgen.polynomials import as_balls, exact_poly, fractions, midpoints

LEAST_DIGITS = 20
EXACT_DIGITS = 60
"""For a function that is itself rational, where no error suggests a number."""

_SPARE_DIGITS = 10  # rounding the coefficients changes the error in this digit


def rounded(value: Fraction, digits: int) -> Decimal:
    context = decimal_context(digits)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)


def decimal(value: Fraction, digits: int) -> str:
    """Plain notation for moderate sizes, and no trailing zeros."""
    number = rounded(value, digits)
    return f"{number:f}" if -5 <= number.adjusted() < 16 else f"{number:e}"


def round_poly(poly: fmpq_poly, digits: int) -> fmpq_poly:
    return exact_poly(Fraction(rounded(value, digits)) for value in fractions(poly))


def digits_needed(fit: Fit) -> int:
    """Enough that the rounded coefficients have the same error, however much they cancel."""
    if not fit.extrema:
        return EXACT_DIGITS
    problem, lost = fit.finite.problem, 0
    zeros = {zero.point for zero in problem.zeros}
    with precision(fit.bits + (fit.m + fit.n) * (problem.interval.narrowness + 20)):
        p, q = as_balls(fit.numerator), as_balls(fit.denominator)
        p_size, q_size = (arb_poly([abs(term) for term in poly.coeffs()]) for poly in (p, q))
        for point in fit.finite.landmarks:
            place = fit.x_at(point)
            if point not in zeros and place is not None:
                x = ball(place)
                sensitivity = (p_size(abs(x)) + abs(p(x) / q(x)) * q_size(abs(x))) / q(x)
                lost = max(lost, log2_size(sensitivity / problem.weight_at(point) / fit.error))
    return max(LEAST_DIGITS, lost * 3 // 10 + 1 + _SPARE_DIGITS)


def coefficients(fit: Fit, digits: int) -> tuple[list[str], list[str]]:
    """The numerator and the denominator. The numerator keeps the zeros that it must have."""
    numerator, longer = fit.numerator, digits
    is_free = not fit.mapped and not fit.shape.is_tied_to_zero
    if is_free and any(zero.point for zero in fit.problem.zeros):
        factor = fit.problem.factor
        numerator, longer = round_poly(numerator // factor, digits) * factor, 10_000
    return (
        [decimal(value, longer) for value in fractions(numerator, 1)],
        [decimal(value, digits) for value in fractions(fit.denominator)],
    )


Poles = tuple[Sequence[complex], Sequence[complex]]
"""Each pole as often as its order, from left to right; and the residues."""


def real_poles(numerator: fmpq_poly, denominator: fmpq_poly, bits: int) -> Poles:
    """A real pole has an imaginary part of exactly 0."""
    with precision(bits + 4 * denominator.degree()):
        roots: list[Any] = denominator.complex_roots()
        return _with_residues(
            acb_poly(as_balls(numerator)), acb_poly(as_balls(denominator)), roots, acb(0)
        )


def complex_poles(numerator: acb_poly, denominator: acb_poly, centre: acb) -> Poles:
    """For polynomials in z - centre with exact coefficients."""
    # The zeros of q are among those of the real polynomial |q|^2, which has a rigorous solver.
    re, im = (
        midpoints(arb_poly([part(c) for c in denominator.coeffs()]))
        for part in (attrgetter("real"), attrgetter("imag"))
    )
    candidates: list[Any] = (re * re + im * im).complex_roots()
    roots = []
    for root, _ in candidates:
        terms = denominator(acb_poly([root, 1])).coeffs()
        roots.append((root, next(k for k, term in enumerate(terms) if not term.contains(0))))
    return _with_residues(numerator, denominator, [pair for pair in roots if pair[1]], centre)


def _with_residues(
    top: acb_poly, bottom: acb_poly, roots: Sequence[tuple[acb, int]], centre: acb
) -> Poles:
    found = []
    for root, order in roots:
        shift = acb_poly([root.mid(), 1])
        with series_length(order):
            rest = acb_series(bottom(shift).coeffs()[order:], prec=order)
            residue = (acb_series(top(shift), prec=order) / rest)[order - 1]
        found += [(complex(root + centre), complex(residue))] * order
    found.sort(key=lambda pair: (pair[0].real, pair[0].imag))
    return [pole for pole, _ in found], [residue for _, residue in found]
