"""A fit in the forms that people read: decimal coefficients, poles, and the evidence."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from flint import arb_poly, ctx

from cfgen.approx import digits
from cfgen.approx.bases.chebyshev import chebyshev_coefficients
from cfgen.approx.bases.monomial import monomial_coefficients
from cfgen.approx.bases.partial_fractions import PartialFractions, partial_fractions, real_quotient
from cfgen.approx.bases.probes import probes_of
from cfgen.approx.fit import Fit
from cfgen.polynomials import as_balls

if TYPE_CHECKING:
    from cfgen.approx.any_domain import AnyFit


class Readout(ABC):
    """All that a result needs to know of a fit. Each kind of domain has its own."""

    fit: "AnyFit"
    argument: str
    variable: str
    """The coefficients multiply powers of this."""
    iterations = 0
    eigenvalue: float | None = None
    alternations: int | None = None
    extrema: list[tuple[float, float]] | None = None
    winding_number: int | None = None
    circularity: float | None = None

    @property
    @abstractmethod
    def coefficients(self) -> tuple[list[Any], list[Any]]:
        """The numerator and the denominator, in decimal."""

    @property
    @abstractmethod
    def chebyshev(self) -> tuple[list[str], list[str]] | None:
        """The same in Chebyshev polynomials, which only a finite interval has."""

    @property
    @abstractmethod
    def partial_fractions(self) -> PartialFractions: ...

    @property
    @abstractmethod
    def polynomial_part(self) -> list[Any]:
        """That of the partial fractions, in the form of the numerator."""

    @abstractmethod
    def value(self, x: Any) -> Any:
        """The approximant at a real or complex ball."""

    @abstractmethod
    def to_sympy(self, symbol: Any = None) -> Any: ...

    @abstractmethod
    def details(self) -> dict[str, Any]:
        """The keys of the report that depend on the kind of domain."""

    @abstractmethod
    def evidence(self) -> list[tuple[str, str]]:
        """Labelled phrases on how near the error curve is to that of a best approximant."""


class IntervalReadout(Readout):
    fit: Fit
    argument = variable = "x"

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.iterations, self.eigenvalue = fit.iterations, fit.eigenvalue
        self.alternations = len(fit.extrema)
        self.extrema = [(float(x), error) for x, error in fit.extrema]
        self._balls: dict[int, tuple[arb_poly, arb_poly]] = {}
        """Numerator and denominator, by precision."""

    @cached_property
    def coefficients(self) -> tuple[list[Any], list[Any]]:
        return monomial_coefficients(self.fit)

    @cached_property
    def chebyshev(self) -> tuple[list[str], list[str]] | None:
        return chebyshev_coefficients(self.fit) if self.fit.problem.interval.is_finite else None

    @cached_property
    def partial_fractions(self) -> PartialFractions:
        fit = self.fit
        if fit.denominator.is_one():
            return PartialFractions([[term, "0"] for term in self.coefficients[0]], [], [])
        quotient = partial(real_quotient, fit.numerator, fit.denominator)
        probes = probes_of(fit, near_zeros=True)
        return partial_fractions(quotient, probes, 2 * fit.bits, is_exact=not fit.extrema)

    @property
    def polynomial_part(self) -> list[Any]:
        return [real for real, _ in self.partial_fractions.polynomial]

    def value(self, x: Any) -> Any:
        if ctx.prec not in self._balls:
            self._balls[ctx.prec] = as_balls(self.fit.numerator), as_balls(self.fit.denominator)
        p, q = self._balls[ctx.prec]
        if self.fit.m <= self.fit.n and abs(x) > 1e308 and not x.is_finite():
            return p[self.fit.n] / q[self.fit.n]
        return p(x) / q(x)

    def to_sympy(self, symbol: Any = None) -> Any:
        import sympy

        x = sympy.Symbol("x") if symbol is None else symbol
        top, bottom = (
            sum(sympy_number(c) * x**k for k, c in enumerate(part)) for part in self.coefficients
        )
        return top / bottom

    def details(self) -> dict[str, Any]:
        """Each extremum's x has enough digits to tell it well from its neighbours."""
        places = [Fraction(x) for x, _ in self.fit.extrema if abs(x) != math.inf]
        crowding = max((max(abs(a), abs(b)) / (b - a) for a, b in pairwise(places)), default=1)
        length = digits.LEAST_DIGITS + len(str(int(crowding)))
        return {
            "requested": {"m": self.fit.shape.m, "n": self.fit.shape.n},
            "extrema": [
                [digits.decimal(x, length) if isinstance(x, Fraction) else str(x), error]
                for x, error in self.fit.extrema
            ],
        }

    def evidence(self) -> list[tuple[str, str]]:
        if not self.alternations:
            return []
        verdict = "best" if self.fit.converged else "not levelled"
        return [("alternations", f"{self.alternations} ({verdict})")]


def sympy_number(text: str) -> Any:
    """A decimal coefficient with all its digits."""
    import sympy

    return sympy.Integer(int(text)) if text in ("0", "1") else sympy.Float(text, max(len(text), 20))
