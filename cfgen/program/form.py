"""A rational function with machine coefficients, in the variable and basis of its evaluation."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import Literal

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
from cfgen.problem.half_line import Mobius

Coefficients = tuple[Fraction, ...]


@dataclass(frozen=True)
class Variable:
    """t = (x - centre)*scale, and the polynomials in it that coefficients multiply."""

    basis: Literal["monomial", "chebyshev"] = "monomial"
    centre: Fraction = Fraction(0)
    scale: Fraction = Fraction(1)
    is_squared: bool = False
    """Whether x^2 stands in the place of x."""

    def coefficients(self, poly: fmpq_poly) -> Coefficients:
        """Those of a polynomial in x."""
        in_t = rescaled(
            fmpq_poly(poly.coeffs()[::2]) if self.is_squared else poly, self.centre, 1 / self.scale
        )
        return tuple(fractions(in_t, 1) if self.basis == "monomial" else to_chebyshev(in_t))

    def polynomial(self, coefficients: Coefficients) -> fmpq_poly:
        """The inverse of `coefficients`."""
        if self.basis == "monomial":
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
    mobius: Mobius | None = None
    """If present, the map's variable u stands for x throughout."""
    lead: tuple[int, Fraction] | None = None
    """k and c of a term c*t^k that is added to the quotient last; c*x^k if t is squared."""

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
        return replace(self, numerator=tuple(rest), lead=(power, value))

    def in_shifted_square(self, centre: Fraction) -> "Form":
        """An odd or even form about 0, with its lead, as c*x^k + x^(k+2) R(t) for t = x^2 - centre.

        Its terms then fall as quickly as those of any centred form.
        """
        assert self.lead is not None
        roots = (Fraction(0),) * (self.lead[0] + 2)
        variable = Variable("monomial", centre, is_squared=True)
        top = variable.coefficients(exact_poly(self.numerator[len(roots) :]))
        bottom = variable.coefficients(exact_poly(self.denominator))
        top, bottom = (tuple(term / bottom[0] for term in part) for part in (top, bottom))
        return Form(variable, top, bottom, roots, lead=self.lead)


def root_factor(roots: Coefficients) -> fmpq_poly:
    product = fmpq_poly([1])
    for root in roots:
        product *= exact_poly([-root, 1])
    return product
