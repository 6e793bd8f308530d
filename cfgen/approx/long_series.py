"""Chebyshev series of high degree: evaluated and interpolated in less than quadratic time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, arb_poly, ctx

from cfgen.balls import ONE, ZERO, power_of_two, precision
from cfgen.polynomials import from_laurent

_TERMS_PER_CELL = 12  # fewer make the transforms longer, and more the Taylor polynomials
_BOUND_BITS = 32


class LongSeries:
    """The sum of c_k T_k(u), for u within (-1, 1).

    With u = cos(a) it is the sum of c_k cos(ka). One Fourier transform gives a derivative of that
    at evenly spaced angles, so a few give a short Taylor polynomial about each of them.
    """

    def __init__(self, terms: Sequence[arb]) -> None:
        self.terms = list(terms)
        self._cells = 1 << (len(terms) // _TERMS_PER_CELL).bit_length()
        self._bits = 0
        self._tables: list[tuple[arb, arb_poly]] = []

    def __call__(self, u: arb) -> arb:
        """An enclosure of the value."""
        if self._bits < ctx.prec:
            self._bits, self._tables = ctx.prec, self._taylor_tables()
        angle = u.acos()
        centre, taylor = self._tables[round(float(angle) * self._cells / math.pi)]
        return taylor(angle - centre)

    def _taylor_tables(self) -> list[tuple[arb, arb_poly]]:
        """Each angle pi*j/cells with its polynomial, whose constant term holds the remainder."""
        reach = arb(0.51) * math.pi / self._cells
        scaled = arb_poly(self.terms)  # c_k k^d/d!
        moduli = arb_poly([term.abs_upper() for term in self.terms])  # |c_k| (k reach)^d/d!
        noise = moduli(ONE).upper() * power_of_two(-ctx.prec)
        columns: list[list[arb]] = []
        while True:
            columns.append(self._derivatives(scaled, len(columns)))
            scaled = scaled.derivative().left_shift(1) * (ONE / len(columns))
            with precision(_BOUND_BITS):
                moduli = moduli.derivative().left_shift(1) * (reach / len(columns))
                remainder = moduli(ONE).upper()
            if not remainder > noise:
                break
        step = arb.pi() / self._cells
        return [
            (step * j, arb_poly(list(row)) + arb(0, remainder))
            for j, row in enumerate(zip(*columns, strict=True))
        ]

    def _derivatives(self, scaled: arb_poly, order: int) -> list[arb]:
        """The real part of i^order times the sum of scaled_k e^(ika), at each angle."""
        period = 2 * self._cells
        folded = scaled
        while folded.length() > period:
            half = period << ((folded.length() - 1) // period).bit_length() - 1
            folded = folded.truncate(half) + folded.right_shift(half)
        terms = (-folded if order % 4 > 1 else folded).coeffs()
        spectrum = acb.dft(terms + [ZERO] * (period - len(terms)))[: self._cells + 1]
        return [value.imag if order % 2 else value.real for value in spectrum]


class _Product(NamedTuple):
    """z^d times the product of 2(u - u_i) over d nodes, where 2u = z + 1/z."""

    poly: arb_poly
    halves: "tuple[_Product, _Product] | None"


class Nodes:
    """Points within (-1, 1), with their barycentric weights 1/l'(u_i) for l = prod 2(u - u_i).

    Products are formed by halves. Each half takes every other node, so that it spreads over the
    whole interval and its Chebyshev coefficients do not cancel.
    """

    def __init__(self, places: Sequence[arb]) -> None:
        self._product = _product(places)
        slope = LongSeries(_derivative(from_laurent(self._product.poly, len(places))))
        self.weights = [1 / slope(u) for u in places]

    def interpolant(self, values: Sequence[arb]) -> list[arb]:
        """The Chebyshev coefficients of the sum of values_i weights_i l(u)/(u - u_i)."""
        shares = [2 * value * weight for value, weight in zip(values, self.weights, strict=True)]
        return from_laurent(_combination(self._product, shares), len(values) - 1)


def _product(places: Sequence[arb]) -> _Product:
    if len(places) == 1:
        return _Product(arb_poly([1, -2 * places[0], 1]), None)
    first, second = _product(places[::2]), _product(places[1::2])
    return _Product(first.poly * second.poly, (first, second))


def _combination(product: _Product, shares: Sequence[arb]) -> arb_poly:
    """The sum of each share times the product without that node's factor."""
    if product.halves is None:
        return arb_poly(list(shares))
    first, second = product.halves
    return (
        _combination(first, shares[::2]) * second.poly
        + _combination(second, shares[1::2]) * first.poly
    )


def _derivative(terms: Sequence[arb]) -> list[arb]:
    """By the recurrence b_(k-1) = b_(k+1) + 2k c_k."""
    slopes = [ZERO] * (len(terms) + 1)
    for k in range(len(terms) - 1, 0, -1):
        slopes[k - 1] = slopes[k + 1] + 2 * k * terms[k]
    slopes[0] /= 2
    return slopes[:-2]
