"""The approximant that `fit` returns."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb

from cfgen.approx import digits
from cfgen.approx.fit import Fit
from cfgen.balls import precision
from cfgen.polynomials import as_balls

REPORT_FORMAT = 1


class Approximant:
    """A rational function r, with the evidence for its error. Call it to evaluate it.

    Its attributes are the keys of `report`, which `cfgen fit --json` prints.
    """

    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        self.m, self.n = fit.m, fit.n
        self.method, self.converged, self.iterations = fit.method, fit.converged, fit.iterations
        self.error, self.lower_bound, self.eigenvalue = fit.error, fit.lower_bound, fit.eigenvalue
        self.alternations = len(fit.extrema)
        self.extrema = [(float(x), error) for x, error in fit.extrema]
        self.notes = list(fit.notes)

    @cached_property
    def _coefficients(self) -> tuple[list[str], list[str]]:
        return digits.coefficients(self._fit, digits.digits_needed(self._fit))

    @property
    def numerator(self) -> list[str]:
        """Decimal coefficients of ascending powers of x."""
        return list(self._coefficients[0])

    @property
    def denominator(self) -> list[str]:
        """Decimal coefficients of ascending powers of x."""
        return list(self._coefficients[1])

    @cached_property
    def _poles(self) -> tuple[Sequence[complex], Sequence[complex]]:
        return digits.poles_and_residues(self._fit.numerator, self._fit.denominator, self._fit.bits)

    @property
    def poles(self) -> list[complex]:
        return list(self._poles[0])

    @property
    def residues(self) -> list[complex]:
        """In the order of `poles`."""
        return list(self._poles[1])

    def __call__(self, x: Any) -> Any:
        """r at a number or an array, rounded once; at an mpmath number, to mpmath's precision."""
        fit = self._fit
        with precision(2 * fit.bits + (fit.m + fit.n) * (fit.problem.interval.narrowness + 2)):
            p, q = as_balls(fit.numerator), as_balls(fit.denominator)
            if hasattr(x, "_mpf_") and not isinstance(x, arb):
                return type(x)((p(arb(x)) / q(arb(x))).mid())
            points = np.asarray(x)
            if points.dtype.kind == "c":
                top, bottom = acb_poly(p), acb_poly(q)
                values: list[Any] = [
                    complex(top(acb(z)) / bottom(acb(z))) for z in points.ravel().tolist()
                ]
            else:
                values = [
                    float(p(arb(v)) / q(arb(v))) for v in points.astype(float).ravel().tolist()
                ]
        return np.array(values).reshape(points.shape) if points.ndim else values[0]

    def to_sympy(self, symbol: Any = None) -> Any:
        """r as a SymPy expression in `symbol`, by default x."""
        import sympy

        x = sympy.Symbol("x") if symbol is None else symbol
        top, bottom = (
            sum(
                (sympy.Float(text, max(len(text), 20)) if text != "1" else 1) * x**k
                for k, text in enumerate(part)
            )
            for part in self._coefficients
        )
        return top / sympy.S(bottom)

    @property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON."""
        fit = self._fit
        return {
            "format": REPORT_FORMAT,
            "problem": fit.problem.describe(),
            "m": self.m,
            "n": self.n,
            "method": self.method,
            "converged": self.converged,
            "iterations": self.iterations,
            "error": self.error,
            "lower_bound": self.lower_bound,
            "alternations": self.alternations,
            "extrema": _spelled_extrema(fit),
            "eigenvalue": self.eigenvalue,
            "numerator": self.numerator,
            "denominator": self.denominator,
            "poles": complex_pairs(self.poles),
            "residues": complex_pairs(self.residues),
            "notes": self.notes,
        }

    def __repr__(self) -> str:
        problem = self._fit.problem
        return (
            f"<Approximant of type ({self.m}, {self.n}) to {problem.f.text} on {problem.interval}, "
            f"{problem.measure} error {self.error:.6g}>"
        )


def complex_pairs(values: Sequence[complex]) -> list[list[float | None]]:
    """[re, im] pairs; a part beyond the range of floats is None, as JSON has no infinity."""
    return [[part if math.isfinite(part) else None for part in (z.real, z.imag)] for z in values]


def _spelled_extrema(fit: Fit) -> list[list[object]]:
    """Each x with enough digits to tell it well from its neighbours."""
    places = [x for x, _ in fit.extrema]
    crowding = max(
        (max(abs(a), abs(b)) / (b - a) for a, b in itertools.pairwise(places)),
        default=Fraction(1),
    )
    length = digits.LEAST_DIGITS + len(str(int(crowding)))
    return [[digits.decimal(x, length), error] for x, error in fit.extrema]
