"""The approximant that `fit` returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, arb

from cfgen.balls import precision
from cfgen.results.display import Displayable
from cfgen.results.summaries import approximant_text

if TYPE_CHECKING:
    from cfgen.approx.disk import DiskFit
    from cfgen.approx.fit import Fit

REPORT_FORMAT = 1


class Approximant(Displayable, ABC):
    """A rational function r, with the evidence for its error. Call it to evaluate it.

    Its attributes are the keys of `report`, which `cfgen fit --json` prints.
    """

    iterations = 0
    eigenvalue: float | None = None
    alternations: int | None = None
    extrema: list[tuple[float, float]] | None = None
    winding_number: int | None = None
    circularity: float | None = None

    def __init__(self, fit: "Fit | DiskFit") -> None:
        self._fit = fit
        self.m, self.n = fit.m, fit.n
        self.method, self.converged = fit.method, fit.converged
        self.error, self.lower_bound = fit.error, fit.lower_bound
        self.notes = list(fit.notes)

    @property
    @abstractmethod
    def _coefficients(self) -> tuple[list[Any], list[Any]]: ...

    @property
    @abstractmethod
    def _poles(self) -> tuple[Sequence[complex], Sequence[complex]]: ...

    @abstractmethod
    def _value(self, x: Any) -> Any:
        """At a real or complex ball."""

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """The keys of the report that depend on the kind of domain."""

    @abstractmethod
    def to_sympy(self, symbol: Any = None) -> Any:
        """r as a SymPy expression in `symbol`: by default x, or z on a disk."""

    @property
    def numerator(self) -> list[Any]:
        """Decimal coefficients of ascending powers of x; on a disk, [re, im] pairs in z -
        centre.
        """
        return list(self._coefficients[0])

    @property
    def denominator(self) -> list[Any]:
        """In the form of `numerator`."""
        return list(self._coefficients[1])

    @property
    def poles(self) -> list[complex]:
        return list(self._poles[0])

    @property
    def residues(self) -> list[complex]:
        """In the order of `poles`."""
        return list(self._poles[1])

    def __call__(self, x: Any) -> Any:
        """r at a number or an array, rounded once; at an mpmath number, to mpmath's precision."""
        with precision(2 * self._fit.bits + 64 * (self.m + self.n)):
            if type(x).__module__.startswith("mpmath"):
                return x.context.mpmathify(self._value(acb(x) if x.imag else arb(x.real)).mid())
            points = np.asarray(x)
            kind: Any
            kind, number = (acb, complex) if points.dtype.kind == "c" else (arb, float)
            balls = (self._value(kind(number(point))) for point in points.ravel().tolist())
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
            **self._details(),
            "numerator": self.numerator,
            "denominator": self.denominator,
            "poles": [[finite(z.real), finite(z.imag)] for z in self.poles],
            "residues": [[finite(z.real), finite(z.imag)] for z in self.residues],
            "notes": self.notes,
        }

    def __str__(self) -> str:
        return approximant_text(self)

    def __repr__(self) -> str:
        problem = self._fit.problem
        return (
            f"<Approximant of type ({self.m}, {self.n}) to {problem.text} on {problem.domain}, "
            f"{problem.measure} error {self.error:.6g}>"
        )


def finite(value: float) -> float | None:
    """None for what JSON cannot hold."""
    return value if math.isfinite(value) else None


def json_number(value: complex) -> object:
    """A float, or an [re, im] pair."""
    return [finite(value.real), finite(value.imag)] if isinstance(value, complex) else finite(value)


def sympy_number(text: str) -> Any:
    """A decimal coefficient with all its digits."""
    import sympy

    return sympy.Integer(int(text)) if text in ("0", "1") else sympy.Float(text, max(len(text), 20))
