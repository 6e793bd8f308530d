"""The approximant that `fit` returns."""

from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, arb

from cfgen.approx.readout import Readout
from cfgen.balls import precision
from cfgen.results.display import Displayable
from cfgen.results.reports import REPORT_FORMAT, finite
from cfgen.results.summaries import approximant_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Approximant(Displayable):
    """A rational function r, with the evidence for its error. Call it to evaluate it.

    Its attributes are the keys of `report`, which `cfgen fit --json` prints.
    """

    def __init__(self, readout: Readout) -> None:
        self._readout = readout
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
    def poles(self) -> list[complex]:
        return list(self._readout.poles_and_residues[0])

    @property
    def residues(self) -> list[complex]:
        """In the order of `poles`."""
        return list(self._readout.poles_and_residues[1])

    def __call__(self, x: Any) -> Any:
        """r at a number or an array, rounded once; at an mpmath number, to mpmath's precision."""
        value_at = self._readout.value
        with precision(2 * self._fit.bits + 64 * (self.m + self.n)):
            if type(x).__module__.startswith("mpmath"):
                return x.context.mpmathify(value_at(acb(x) if x.imag else arb(x.real)).mid())
            points = np.asarray(x)
            kind: Any
            kind, number = (acb, complex) if points.dtype.kind == "c" else (arb, float)
            balls = (value_at(kind(number(point))) for point in points.ravel().tolist())
            values = [complex(value) if isinstance(value, acb) else float(value) for value in balls]
        return np.array(values).reshape(points.shape) if points.ndim else values[0]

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
            "poles": [[finite(z.real), finite(z.imag)] for z in self.poles],
            "residues": [[finite(z.real), finite(z.imag)] for z in self.residues],
            "notes": self.notes,
        }

    def _draw(self, axes: "Axes") -> None:
        from cfgen.results.plots import draw_fit

        draw_fit(axes, self._fit)

    def __str__(self) -> str:
        return approximant_text(self._readout)

    def __repr__(self) -> str:
        problem = self._fit.problem
        return (
            f"<Approximant of type ({self.m}, {self.n}) to {problem.text} on {problem.domain}, "
            f"{problem.measure} error {self.error:.6g}>"
        )
