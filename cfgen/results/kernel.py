"""The kernel that `build` returns."""

import json
from collections.abc import Callable
from functools import cached_property
from typing import Any

from cfgen.errors import InputError
from cfgen.formats.binary import hex_float
from cfgen.languages.header import header_lines
from cfgen.languages.render import render
from cfgen.languages.seal import digest, sealed
from cfgen.program.form import Variable
from cfgen.program.interpreter import run
from cfgen.proof.figures import Figure
from cfgen.request import Request
from cfgen.results.approximant import REPORT_FORMAT, finite, json_number
from cfgen.results.display import Displayable
from cfgen.results.on_interval import IntervalApproximant
from cfgen.results.summaries import kernel_summary
from cfgen.search.design import Design, DiskPiece, Piece


class Kernel(Displayable):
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
        text = render(
            self._design.program,
            lang,
            self.name,
            header,
            header_only,
            self._request.options.get("templates"),
        )
        return sealed(text, self._request.recipe(lang, header_only))

    def compile(self, cflags: str | None = None) -> Callable[[Any], Any]:
        """The C form, compiled by CC for this machine, as a function of NumPy arrays."""
        from cfgen.check.library import load
        from cfgen.check.toolchain import split_flags

        flags = split_flags(cflags, "cflags")
        return load(self.source("c"), self.name, self._design.program.ops[0].type, flags)

    def __call__(self, x: Any) -> Any:
        """The code's result, bit for bit, where the compiler does not fuse."""
        values = run(self._design.program, x).copy()
        return values if getattr(x, "ndim", isinstance(x, list | tuple)) else values[0]

    @cached_property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON."""
        design = self._design
        measured = design.measured
        report = {
            "format": REPORT_FORMAT,
            "problem": design.problem.describe(),
            "name": self.name,
            "dtype": design.program.format.name,
            "scheme": design.scheme,
            "method": design.method,
            "operations": design.program.counts(),
            "pieces": [
                _piece(piece) if isinstance(piece, Piece) else _disk_piece(piece)
                for piece in design.pieces
            ],
            **{key: _figure(figure) for key, figure in design.figures._asdict().items()},
            "measured": {
                "error": finite(measured.worst.error),
                "ulp": finite(measured.worst_ulp.ulp),
                "worst_input": json_number(measured.worst.x),
                "samples": measured.samples,
            },
            "outside": design.outside,
            "candidates": [
                each._asdict()
                | {
                    "error": each.error and finite(each.error),
                    "ulp": each.ulp and finite(each.ulp),
                    "cost": round(each.cost, 2),
                }
                for each in design.considered
            ],
            "warnings": list(design.warnings),
        }
        return report | {"digest": digest([json.dumps(report)])}

    def __str__(self) -> str:
        return kernel_summary(self._design, self.name)

    def __repr__(self) -> str:
        problem = self._design.problem
        return f"<Kernel {self.name} for {problem.text} on {problem.domain}>"


def _figure(figure: Figure) -> dict[str, object]:
    return {"value": figure.value, "proved": figure.proved} | (
        {"reason": figure.reason} if figure.reason else {}
    )


def _piece(piece: Piece) -> dict[str, object]:
    form, variable = (
        piece.form,
        Variable() if piece.form.variable.is_squared else piece.form.variable,
    )
    mobius = form.mobius
    numerator, denominator = map(variable.coefficients, form.in_powers_of_x)
    return {
        "interval": list(piece.fit.problem.interval.texts),
        "approximant": IntervalApproximant(piece.fit).report,
        "basis": variable.basis,
        **({"map": f"{float(mobius.scale)!r}/(x - {float(mobius.pole)!r})"} if mobius else {}),
        "center": float(variable.centre),
        "scale": float(variable.scale),
        "numerator": list(map(hex_float, numerator)),
        "denominator": list(map(hex_float, denominator)),
    }


def _disk_piece(piece: DiskPiece) -> dict[str, object]:
    from cfgen.results.on_disk import DiskApproximant

    return {
        "disk": list(piece.fit.problem.texts),
        "approximant": DiskApproximant(piece.fit).report,
        "basis": "monomial",
        "center": list(map(float, piece.centre)),
        "scale": float(piece.scale),
        "numerator": [list(map(hex_float, pair)) for pair in piece.numerator],
        "denominator": [list(map(hex_float, pair)) for pair in piece.denominator],
    }
