"""A rational function with machine coefficients, in the variable and basis of its evaluation."""

from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq_poly

from cfgen.balls import rational
from cfgen.polynomials import (
    exact_poly,
    fractions,
    from_chebyshev,
    rescaled,
    to_chebyshev,
    unscaled,
)

Coefficients = tuple[Fraction, ...]


class Basis(StrEnum):
    MONOMIAL = "monomial"
    CHEBYSHEV = "chebyshev"


class Lead(NamedTuple):
    """The term coefficient*t^power; if t is squared, coefficient*x^power."""

    power: int
    coefficient: Fraction


@dataclass(frozen=True)
class Variable:
    """t = (x - centre)*scale, and the polynomials in it that coefficients multiply."""

    basis: Basis = Basis.MONOMIAL
    centre: Fraction = Fraction(0)
    scale: Fraction = Fraction(1)
    is_squared: bool = False
    """Whether x^2 stands in the place of x."""

    def coefficients(self, poly: fmpq_poly) -> Coefficients:
        """Those of a polynomial in x."""
        if self.is_squared:
            poly = fmpq_poly(poly.coeffs()[::2])
        in_t = rescaled(poly, self.centre, 1 / self.scale)
        return tuple(fractions(in_t, 1) if self.basis is Basis.MONOMIAL else to_chebyshev(in_t))

    def polynomial(self, coefficients: Coefficients) -> fmpq_poly:
        """The inverse of `coefficients`."""
        if self.basis is Basis.MONOMIAL:
            in_t = exact_poly(coefficients)
        else:
            in_t = from_chebyshev(fmpq_poly, [rational(value) for value in coefficients])
        poly = unscaled(in_t, self.centre, 1 / self.scale)
        return poly(fmpq_poly([0, 0, 1])) if self.is_squared else poly


@dataclass(frozen=True)
class Form:
    """(x - z_1)...(x - z_k) * numerator(t)/denominator(t), for the z_i in `roots`."""

    variable: Variable
    numerator: Coefficients
    denominator: Coefficients = (Fraction(1),)
    roots: Coefficients = ()
    lead: Lead | None = None
    """A term that is added to the quotient last."""
    slope: Coefficients = ()
    """A rough derivative in powers of t, which carries the low part of an argument over."""

    @property
    def is_polynomial(self) -> bool:
        return self.denominator == (Fraction(1),)

    @property
    def lowest_power(self) -> int:
        """The index of the numerator's first coefficient that is not 0, or 0 if there is none."""
        return next((k for k, term in enumerate(self.numerator) if term), 0)

    @cached_property
    def in_powers_of_x(self) -> tuple[fmpq_poly, fmpq_poly]:
        """The numerator, roots included, and the denominator."""
        top = self.variable.polynomial(self.numerator) * root_factor(self.roots)
        bottom = self.variable.polynomial(self.denominator)
        return top + self.lead_term * bottom, bottom

    @property
    def lead_term(self) -> fmpq_poly:
        power, value = self.lead or (0, Fraction(0))
        term = (Fraction(0),) * power + (value,)
        if self.variable.is_squared:
            return exact_poly(term)
        return self.variable.polynomial(term) * root_factor(self.roots)

    def with_lead(self, value: Fraction) -> "Form":
        """The same function as value*t^k + rest/denominator, for the numerator's lowest power k.

        What would be left of that power is dropped, so `value` must be its coefficient, rounded.
        """
        power = self.lowest_power
        taken = (Fraction(0),) * power + tuple(value * term for term in self.denominator)
        rest = [a - b for a, b in zip_longest(self.numerator, taken, fillvalue=Fraction(0))]
        rest[power] = Fraction(0)
        return replace(self, numerator=tuple(rest), lead=Lead(power, value))

    def in_shifted_square(self, centre: Fraction) -> "Form":
        """An odd or even form about 0, with its lead, as c*x^k + x^(k+2) R(t) for t = x^2 - centre.

        Its terms then fall as quickly as those of any centred form.
        """
        assert self.lead is not None
        roots = (Fraction(0),) * (self.lead.power + 2)
        variable = Variable(Basis.MONOMIAL, centre, is_squared=True)
        top = variable.coefficients(exact_poly(self.numerator[len(roots) :]))
        bottom = variable.coefficients(exact_poly(self.denominator))
        unit = bottom[0]
        return Form(variable, divided(top, unit), divided(bottom, unit), roots, self.lead)


def divided(coefficients: Coefficients, unit: Fraction) -> Coefficients:
    return tuple(term / unit for term in coefficients)


def root_factor(roots: Coefficients) -> fmpq_poly:
    product = fmpq_poly([1])
    for root in roots:
        product *= exact_poly([-root, 1])
    return product
