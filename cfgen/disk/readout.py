"""A fit on a disk, in the forms that people read."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import acb, acb_poly

from cfgen.approx import digits
from cfgen.approx.readout import Readout, sympy_number
from cfgen.balls import ball, precision
from cfgen.disk.solve import DiskFit


class DiskReadout(Readout):
    fit: DiskFit
    variable = "(z - centre)"

    def __init__(self, fit: DiskFit) -> None:
        self.fit = fit
        self.eigenvalue = fit.lower_bound
        self.winding_number, self.circularity = fit.winding_number, fit.circularity

    @cached_property
    def coefficients(self) -> tuple[list[Any], list[Any]]:
        fit = self.fit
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
        fit = self.fit
        top, bottom = (
            acb_poly([acb(*map(ball, pair)) for pair in pairs])
            for pairs in (fit.numerator, fit.denominator)
        )
        return top, bottom, acb(*map(ball, fit.problem.centre))

    @cached_property
    def poles_and_residues(self) -> tuple[Sequence[complex], Sequence[complex]]:
        with precision(self.fit.bits):
            return digits.complex_poles(*self._polynomials())

    def value(self, x: Any) -> Any:
        p, q, centre = self._polynomials()
        return p(x - centre) / q(x - centre)

    def to_sympy(self, symbol: Any = None) -> Any:
        import sympy

        re, im = (
            sympy.Rational(part.numerator, part.denominator) for part in self.fit.problem.centre
        )
        t = (sympy.Symbol("z") if symbol is None else symbol) - re - sympy.I * im
        top, bottom = (
            sum(
                (sympy_number(a) + sympy.I * sympy_number(b)) * t**k
                for k, (a, b) in enumerate(part)
            )
            for part in self.coefficients
        )
        return top / bottom

    def details(self) -> dict[str, Any]:
        return {
            "extrema": None,
            "winding_number": self.winding_number,
            "circularity": self.circularity,
        }

    def evidence(self) -> list[tuple[str, str]]:
        if self.circularity is None:
            return []
        shape = f"winding number {self.winding_number}, circularity {self.circularity:.3g}"
        return [("error curve", shape)]
