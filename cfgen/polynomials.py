"""Polynomials with exact rational coefficients."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, TypeVar

from flint import acb, arb, arb_poly, fmpq, fmpq_poly, fmpz, fmpz_poly

from cfgen.balls import rational

_Poly = TypeVar("_Poly", fmpq_poly, arb_poly)
_MAX_BISECTIONS = 2_000
_MOST_BY_RECURRENCE = 64  # Chebyshev terms; its cost grows with their square


def exact_poly(coefficients: Iterable[Fraction | float | int]) -> fmpq_poly:
    """From ascending coefficients."""
    return _from_terms([rational(value) for value in coefficients])


def midpoints(poly: arb_poly) -> fmpq_poly:
    """The polynomial of the midpoints of the coefficients."""
    return _from_terms([term.mid().fmpq() for term in poly.coeffs()])


def _from_terms(terms: Sequence[fmpq]) -> fmpq_poly:
    """Over one denominator. FLINT would rescale all the terms for each new one."""
    common = reduce(fmpz.lcm, (term.q for term in terms), fmpz(1))
    return fmpq_poly([term.p * (common // term.q) for term in terms]) / common


def as_balls(poly: fmpq_poly) -> arb_poly:
    """An enclosure at the current precision."""
    return arb_poly([arb(term) for term in poly.coeffs()])


def fractions(poly: fmpq_poly, length: int = 0) -> list[Fraction]:
    """The ascending coefficients, padded with zeros to `length`."""
    known = [Fraction(int(term.p), int(term.q)) for term in poly.coeffs()]
    return known + [Fraction(0)] * (length - len(known))


def value_at(poly: fmpq_poly, x: Fraction) -> Fraction:
    value = poly(rational(x))
    return Fraction(int(value.p), int(value.q))


def rescaled(poly: fmpq_poly, centre: Fraction, scale: Fraction | int = 1) -> fmpq_poly:
    """The coefficients of `poly` in t, where x = centre + scale*t."""
    return poly(exact_poly([centre, scale]))


def unscaled(poly: fmpq_poly, centre: Fraction, scale: Fraction | int = 1) -> fmpq_poly:
    """The inverse of `rescaled`."""
    return poly(exact_poly([-centre / scale, 1 / Fraction(scale)]))


def from_chebyshev(kind: type[_Poly], coefficients: Sequence[object]) -> _Poly:
    """The sum of coefficients[k]*T_k in powers, by Clenshaw's recurrence."""
    if len(coefficients) > _MOST_BY_RECURRENCE:
        return _from_chebyshev_by_halves(kind, coefficients)
    t = kind([0, 1])
    later = latest = kind([])
    for term in reversed(coefficients[1:]):
        later, latest = latest, 2 * t * latest - later + kind([term])  # type: ignore[list-item]
    return t * latest - later + kind(list(coefficients[:1]))  # type: ignore[arg-type]


def _from_chebyshev_by_halves(kind: type[_Poly], coefficients: Sequence[Any]) -> _Poly:
    """By T_(h+j) = 2 T_h T_j - T_(h-j)."""
    half = (len(coefficients) + 1) // 2
    low: list[Any] = list(coefficients[:half])
    high: Sequence[Any] = coefficients[half:]
    for j in range(1, len(high)):
        low[half - j] -= high[j]
    upper = from_chebyshev(kind, [high[0], *(2 * term for term in high[1:])])
    return from_chebyshev(kind, low) + upper * kind(fmpz_poly.chebyshev_t(half).coeffs())


def to_chebyshev(poly: fmpq_poly) -> list[Fraction]:
    """The Chebyshev coefficients: Horner's rule with t*T_k = (T_(k+1) + T_|k-1|)/2."""
    series: list[Fraction] = []
    for term in reversed(fractions(poly)):
        product = [term] + [Fraction(0)] * len(series)
        for k, value in enumerate(series):
            product[k + 1] += value / 2
            product[abs(k - 1)] += value / 2
        series = product
    return series or [Fraction(0)]


def cosine_transform(values: Sequence[arb]) -> list[arb]:
    """a_k from the values at cos(pi*j/N), j = 0..N. The series begins with a_0/2."""
    degree = len(values) - 1
    spectrum = acb.dft([value.mid() for value in (*values, *values[-2:0:-1])])
    coefficients = [(term.real / degree).mid() for term in spectrum[: degree + 1]]
    coefficients[-1] /= 2
    return coefficients


def from_laurent(poly: arb_poly, degree: int) -> list[arb]:
    """A Chebyshev series, from z^degree times its form in which T_k is (z^k + z^-k)/2."""
    return [poly[degree], *(2 * poly[degree + k] for k in range(1, degree + 1))]


def may_vanish(poly: fmpq_poly, low: Fraction, high: Fraction) -> bool:
    """False only if the polynomial has no zero on [low, high]: Descartes' rule, with bisection."""
    half = Fraction(1, 2)
    pending = [rescaled(poly, low, high - low)]
    for _ in range(_MAX_BISECTIONS):
        if not pending:
            return False
        piece = pending.pop()
        if piece[0] * piece(1) <= 0:
            return True
        # The zeros in (0, 1) become the positive zeros of (1 + s)^n p(1/(1 + s)).
        mapped = fmpq_poly(piece.coeffs()[::-1])(fmpq_poly([1, 1])).numer().coeffs()
        if min(mapped) < 0 < max(mapped):
            pending += [rescaled(piece, half, half), rescaled(piece, Fraction(0), half)]
    return True
