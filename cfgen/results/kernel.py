"""The kernel that `build` returns."""

import math
from functools import cached_property
from typing import Any

from cfgen.design.kernel import Design, Figure, Piece
from cfgen.emit.header import header_lines
from cfgen.emit.render import render
from cfgen.errors import InputError
from cfgen.program.formats import hex_float
from cfgen.program.interpreter import run
from cfgen.request import Request
from cfgen.results.approximant import REPORT_FORMAT, Approximant


class Kernel:
    """Code for an approximant, with what is known of its error. Call it to see what the
    code returns.
    """

    def __init__(self, design: Design, request: Request) -> None:
        self._design, self._request = design, request
        self.name = request.name

    def source(self, lang: str | None = None, *, header_only: bool = False) -> str:
        """The text of the file, in "c", "python" or "fortran". C also has a header-only form."""
        lang = lang or str(self._request.options.get("lang", "c"))
        if header_only and lang != "c":
            raise InputError(f"only C has a header-only form, not {lang}")
        header = header_lines(self._design, self.name, self._request.command(lang, header_only))
        return render(self._design.program, lang, self.name, header, header_only)

    def __call__(self, x: Any) -> Any:
        """The code's result, bit for bit, where the compiler does not fuse."""
        values = run(self._design.program, x).copy()
        return values if getattr(x, "ndim", isinstance(x, list | tuple)) else values[0]

    @cached_property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON."""
        design = self._design
        measured = design.measured
        return {
            "format": REPORT_FORMAT,
            "problem": design.problem.describe(),
            "name": self.name,
            "dtype": design.style.dtype.name,
            "scheme": design.style.scheme,
            "operations": design.program.counts(),
            "pieces": [_piece(piece) for piece in design.pieces],
            "coefficient_error": _figure(design.coefficient_error),
            "total_error": _figure(design.total_error),
            "ulp_error": _figure(design.ulp_error),
            "measured": {
                "error": finite(measured.worst.error),
                "ulp": finite(measured.worst_ulp.ulp),
                "worst_input": measured.worst.x,
                "samples": measured.samples,
            },
            "warnings": list(design.warnings),
        }

    def __repr__(self) -> str:
        problem = self._design.problem
        return f"<Kernel {self.name} for {problem.f.text} on {problem.interval}>"


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def _figure(figure: Figure) -> dict[str, object]:
    return {"value": figure.value, "proved": figure.proved} | (
        {"reason": figure.reason} if figure.reason else {}
    )


def _piece(piece: Piece) -> dict[str, object]:
    form, variable = piece.form, piece.form.variable
    numerator = variable.coefficients(form.in_powers_of_x[0])
    return {
        "interval": list(piece.fit.problem.interval.texts),
        "approximant": Approximant(piece.fit).report,
        "basis": variable.basis,
        "center": float(variable.centre),
        "scale": float(variable.scale),
        "numerator": list(map(hex_float, numerator)),
        "denominator": list(map(hex_float, form.denominator)),
    }
