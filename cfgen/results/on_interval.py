"""An approximant on an interval."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from cfgen.approx import digits
from cfgen.approx.fit import Fit
from cfgen.polynomials import as_balls
from cfgen.results.approximant import Approximant, sympy_number


class IntervalApproximant(Approximant):
    _fit: Fit

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        self.iterations, self.eigenvalue = fit.iterations, fit.eigenvalue
        self.alternations = len(fit.extrema)
        self.extrema = [(float(x), error) for x, error in fit.extrema]

    @cached_property
    def _coefficients(self) -> tuple[list[Any], list[Any]]:
        return digits.coefficients(self._fit, digits.digits_needed(self._fit))

    @cached_property
    def _poles(self) -> tuple[Sequence[complex], Sequence[complex]]:
        return digits.real_poles(self._fit.numerator, self._fit.denominator, self._fit.bits)

    def _value(self, x: Any) -> Any:
        p, q = as_balls(self._fit.numerator), as_balls(self._fit.denominator)
        if self.m <= self.n and abs(x) > 1e308 and not x.is_finite():
            return p[self.n] / q[self.n]
        return p(x) / q(x)

    def to_sympy(self, symbol: Any = None) -> Any:
        import sympy

        x = sympy.Symbol("x") if symbol is None else symbol
        top, bottom = (
            sum(sympy_number(c) * x**k for k, c in enumerate(part)) for part in self._coefficients
        )
        return top / bottom

    def _details(self) -> dict[str, Any]:
        """Each extremum's x has enough digits to tell it well from its neighbours."""
        places = [Fraction(x) for x, _ in self._fit.extrema if abs(x) != math.inf]
        crowding = max((max(abs(a), abs(b)) / (b - a) for a, b in pairwise(places)), default=1)
        length = digits.LEAST_DIGITS + len(str(int(crowding)))
        return {
            "requested": {"m": self._fit.shape.m, "n": self._fit.shape.n},
            "extrema": [
                [digits.decimal(x, length) if isinstance(x, Fraction) else str(x), error]
                for x, error in self._fit.extrema
            ],
        }
