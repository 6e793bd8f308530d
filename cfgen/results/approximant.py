"""The approximant that `fit` returns."""

from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, arb

from cfgen.approx.readout import Readout
from cfgen.balls import precision
from cfgen.check.arguments import elementwise
from cfgen.choices import Basis
from cfgen.program.interpreter import Array
from cfgen.results.approximant_text import approximant_text
from cfgen.results.display import Displayable
from cfgen.results.reports import REPORT_FORMAT, finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DOUBLE_BITS = 53
_BITS_PER_DEGREE = (4, 64)  # that powers of x cancel: near 0, and on a narrow interval far from it


class Approximant(Displayable):
    """A rational function r, with the evidence for its error. Call it to evaluate it.

    Its attributes are the keys of `report`, which `cfgen fit --json` prints.
    """

    def __init__(self, readout: Readout, basis: Basis = Basis.MONOMIAL) -> None:
        self._readout, self._basis = readout, basis
        self._fit = fit = readout.fit
        self.m, self.n = fit.m, fit.n
        self.method, self.converged = fit.method, fit.converged
        self.error, self.lower_bound = fit.error, fit.lower_bound
        self.notes = list(fit.notes)
        self.iterations, self.eigenvalue = readout.iterations, readout.eigenvalue
        self.alternations, self.extrema = readout.alternations, readout.extrema
        self.winding_number, self.circularity = readout.winding_number, readout.circularity

    def to_sympy(self, symbol: Any = None) -> Any:
        """r as a SymPy expression in `symbol`: by default x, or z on a disk."""
        return self._readout.to_sympy(symbol)

    @property
    def numerator(self) -> list[Any]:
        """Decimal coefficients of ascending powers of x; on a disk, [re, im] pairs in z -
        centre.
        """
        return list(self._readout.coefficients[0])

    @property
    def denominator(self) -> list[Any]:
        """In the form of `numerator`."""
        return list(self._readout.coefficients[1])

    @property
    def chebyshev(self) -> dict[str, list[str]] | None:
        """`numerator` and `denominator` in Chebyshev polynomials of the interval, the first term
        not halved. None on a half line and on a disk.
        """
        series = self._readout.chebyshev
        if series is None:
            return None
        return {"numerator": list(series[0]), "denominator": list(series[1])}

    @property
    def polynomial_part(self) -> list[Any]:
        """What r is beside its partial fractions, in the form of `numerator`."""
        return list(self._readout.polynomial_part)

    @property
    def poles(self) -> list[complex]:
        """From left to right, and each as often as its order."""
        return [complex(*map(float, pair)) for pair in self._readout.partial_fractions.poles]

    @property
    def residues(self) -> list[complex]:
        """For the k-th entry of one pole in `poles`, the coefficient of 1/(x - pole)^k."""
        return [complex(*map(float, pair)) for pair in self._readout.partial_fractions.residues]

    @property
    def partial_fractions(self) -> dict[str, list[list[str]]]:
        """`poles` and `residues` as [re, im] decimals, with the digits that the error needs."""
        found = self._readout.partial_fractions
        return {"poles": list(found.poles), "residues": list(found.residues)}

    def __call__(self, x: Any) -> Any:
        """r at a number or an array, rounded once; at an mpmath number, to mpmath's precision."""
        if type(x).__module__.startswith("mpmath"):
            value = self._value(acb(x) if x.imag else arb(x.real), x.context.prec)
            return x.context.mpmathify(value.mid())
        y = elementwise(self._values, x)
        return y.item() if isinstance(y, np.generic) else y

    def _values(self, points: Array) -> Array:
        kind: Any
        kind, number = (acb, complex) if points.dtype.kind == "c" else (arb, float)
        balls = (self._value(kind(number(each)), _DOUBLE_BITS) for each in points.tolist())
        values = [complex(value) if isinstance(value, acb) else float(value) for value in balls]
        return np.array(values)

    def _value(self, x: Any, bits: int) -> Any:
        """At the first precision that gives so many bits, and enough more to round to them."""
        for per_degree in _BITS_PER_DEGREE:
            with precision(2 * self._fit.bits + bits + per_degree * (self.m + self.n)):
                value = self._readout.value(x)
            if value.rel_accuracy_bits() > 2 * bits:
                break
        return value

    @property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON."""
        figures = ("m", "n", "method", "converged", "iterations", "error", "lower_bound")
        return {
            "format": REPORT_FORMAT,
            "problem": self._fit.problem.describe(),
            **{key: getattr(self, key) for key in (*figures, "eigenvalue", "alternations")},
            **self._readout.details(),
            "numerator": self.numerator,
            "denominator": self.denominator,
            "chebyshev": self.chebyshev,
            "poles": [[finite(z.real), finite(z.imag)] for z in self.poles],
            "residues": [[finite(z.real), finite(z.imag)] for z in self.residues],
            "polynomial_part": self.polynomial_part,
            "partial_fractions": self.partial_fractions,
            "notes": self.notes,
        }

    def _draw(self, axes: "Axes") -> None:
        from cfgen.results.plots import draw_fit

        draw_fit(axes, self._fit)

    def __str__(self) -> str:
        return approximant_text(self._readout, self._basis)

    def __repr__(self) -> str:
        problem = self._fit.problem
        return (
            f"<Approximant of type ({self.m}, {self.n}) to {problem.text} on {problem.domain}, "
            f"{problem.measure} error {self.error:.6g}>"
        )
