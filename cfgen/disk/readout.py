"""A fit on a disk, in the forms that people read."""

import math
from functools import cached_property
from typing import Any

from flint import acb, acb_poly, arb

from cfgen.approx import digits
from cfgen.approx.bases.partial_fractions import (
    PartialFractions,
    complex_quotient,
    partial_fractions,
)
from cfgen.approx.bases.probes import Probe, exact_level
from cfgen.approx.readout import Readout, sympy_number
from cfgen.balls import ball, largest, precision
from cfgen.disk.solve import DiskFit

_PROBES = 64  # on the circle, where by the maximum principle rounding does the most harm


class DiskReadout(Readout):
    fit: DiskFit
    argument = "z"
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

    @property
    def chebyshev(self) -> None:
        return None

    @cached_property
    def partial_fractions(self) -> PartialFractions:
        return partial_fractions(
            lambda: complex_quotient(*self._polynomials()),
            self._probes(),
            2 * self.fit.bits,
            is_exact=self.fit.method == "pade",
        )

    @property
    def polynomial_part(self) -> list[Any]:
        return self.partial_fractions.polynomial

    def _probes(self) -> list[Probe]:
        fit = self.fit
        with precision(fit.bits):
            turns = (acb(2 * k / _PROBES).exp_pi_i() for k in range(_PROBES))
            places = [fit.problem.point(turn).mid() for turn in turns]
            p, q, centre = self._polynomials()
            divisors = [abs(q(z - centre)) for z in places]
            sizes = [abs(p(z - centre) / q(z - centre)) for z in places]
            level = arb(fit.error) if fit.error else exact_level(largest(sizes))
        return [
            Probe(z, level, size, divisor)
            for z, size, divisor in zip(places, sizes, divisors, strict=True)
        ]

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
