"""Exact numbers and polynomials, rounded to decimal digits."""

from decimal import Decimal
from fractions import Fraction

from flint import fmpq_poly

from cfgen.host import decimal_context
from cfgen.polynomials import exact_poly, fractions

LEAST_DIGITS = 20
EXACT_DIGITS = 60
"""For a function that is itself rational, where no error suggests a number."""


def rounded(value: Fraction, digits: int) -> Decimal:
    context = decimal_context(digits)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)


def decimal(value: Fraction, digits: int) -> str:
    """Plain notation for moderate sizes, and no trailing zeros."""
    number = rounded(value, digits)
    return f"{number:f}" if -5 <= number.adjusted() < 16 else f"{number:e}"


def round_poly(poly: fmpq_poly, digits: int) -> fmpq_poly:
    return exact_poly(Fraction(rounded(value, digits)) for value in fractions(poly))
