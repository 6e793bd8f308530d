"""An approximant on a disk."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import acb, acb_poly

from cfgen.approx import digits
from cfgen.approx.disk import DiskFit
from cfgen.balls import ball, precision
from cfgen.results.approximant import Approximant, sympy_number


class DiskApproximant(Approximant):
    _fit: DiskFit

    def __init__(self, fit: DiskFit) -> None:
        super().__init__(fit)
        self.eigenvalue = fit.lower_bound
        self.winding_number, self.circularity = fit.winding_number, fit.circularity

    @cached_property
    def _coefficients(self) -> tuple[list[Any], list[Any]]:
        fit = self._fit
        length = digits.EXACT_DIGITS
        if fit.method != "pade":
            size = max(abs(re) + abs(im) for re, im in fit.numerator) or 1
            length = digits.LEAST_DIGITS + max(
                math.ceil(math.log10(size) - math.log10(fit.error)) - 4, 0
            )
        top, bottom = (
            [[digits.decimal(part, length) for part in pair] for pair in pairs]
            for pairs in (fit.numerator, fit.denominator)
        )
        return top, bottom

    def _polynomials(self) -> tuple[acb_poly, acb_poly, acb]:
        """Numerator and denominator in z - centre, and the centre."""
        fit = self._fit
        top, bottom = (
            acb_poly([acb(*map(ball, pair)) for pair in pairs])
            for pairs in (fit.numerator, fit.denominator)
        )
        return top, bottom, acb(*map(ball, fit.problem.centre))

    @cached_property
    def _poles(self) -> tuple[Sequence[complex], Sequence[complex]]:
        with precision(self._fit.bits):
            return digits.complex_poles(*self._polynomials())

    def _value(self, x: Any) -> Any:
        p, q, centre = self._polynomials()
        return p(x - centre) / q(x - centre)

    def to_sympy(self, symbol: Any = None) -> Any:
        import sympy

        re, im = (
            sympy.Rational(part.numerator, part.denominator) for part in self._fit.problem.centre
        )
        t = (sympy.Symbol("z") if symbol is None else symbol) - re - sympy.I * im
        top, bottom = (
            sum(
                (sympy_number(a) + sympy.I * sympy_number(b)) * t**k
                for k, (a, b) in enumerate(part)
            )
            for part in self._coefficients
        )
        return top / bottom

    def _details(self) -> dict[str, Any]:
        return {
            "extrema": None,
            "winding_number": self.winding_number,
            "circularity": self.circularity,
        }
