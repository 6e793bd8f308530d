"""Decimal coefficients, and poles: an approximant in the form that people read."""

from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from flint import acb_poly, acb_series, arb_poly, fmpq_poly

from cfgen.approx.fit import Fit
from cfgen.balls import ball, log2_size, precision, series_length
from cfgen.polynomials import as_balls, exact_poly, fractions

LEAST_DIGITS = 20
EXACT_DIGITS = 60
"""For a function that is itself rational, where no error suggests a number."""

_SPARE_DIGITS = 10  # rounding the coefficients changes the error in this digit


def rounded(value: Fraction, digits: int) -> Decimal:
    context = Context(prec=digits, Emin=-(10**9), Emax=10**9)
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
    problem = fit.problem
    spread = max(abs(x) for x in fit.landmarks) / (fit.landmarks[-1] - fit.landmarks[0])
    with precision(fit.bits + (fit.m + fit.n) * (int(spread).bit_length() + 2)):
        p, q = as_balls(fit.numerator // problem.factor), as_balls(fit.denominator)
        p_size, q_size = (arb_poly([abs(term) for term in poly.coeffs()]) for poly in (p, q))
        weight = problem.quotients[1]
        lost = 0
        for point in fit.landmarks:
            x = min(max(ball(point).mid(), problem.ends[0]), problem.ends[1])
            sensitivity = (p_size(abs(x)) + abs(p(x) / q(x)) * q_size(abs(x))) / q(x)
            with precision(64 + problem.interval.narrowness):
                scale = problem.at(weight, x) if weight else 1
            lost = max(lost, log2_size(sensitivity / scale / fit.error))
    return max(LEAST_DIGITS, lost * 3 // 10 + 1 + _SPARE_DIGITS)


def coefficients(fit: Fit, digits: int) -> tuple[list[str], list[str]]:
    """The numerator and the denominator. The numerator keeps the zeros that it must have."""
    numerator, longer = fit.numerator, digits
    if any(zero.point for zero in fit.problem.zeros) and not fit.shape.is_tied_to_zero:
        factor = fit.problem.factor
        numerator, longer = round_poly(numerator // factor, digits) * factor, 10_000
    return (
        [decimal(value, longer) for value in fractions(numerator, 1)],
        [decimal(value, digits) for value in fractions(fit.denominator)],
    )


def poles_and_residues(
    numerator: fmpq_poly, denominator: fmpq_poly, bits: int
) -> tuple[Sequence[complex], Sequence[complex]]:
    """Each pole as often as its order, from left to right."""
    found = []
    with precision(bits + 4 * denominator.degree()):
        top, bottom = acb_poly(as_balls(numerator)), acb_poly(as_balls(denominator))
        roots: list[Any] = denominator.complex_roots()
        for pole, order in roots:
            shift = acb_poly([pole.mid(), 1])
            with series_length(order):
                quotient = acb_series(top(shift), prec=order) / acb_series(
                    bottom(shift).coeffs()[order:], prec=order
                )
            residue = complex(quotient[order - 1])
            found += [
                (complex(pole), complex(residue.real) if pole.imag.is_zero() else residue)
            ] * order
    found.sort(key=lambda pair: (pair[0].real, pair[0].imag))
    return [pole for pole, _ in found], [residue for _, residue in found]
