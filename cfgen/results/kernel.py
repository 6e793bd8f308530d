"""The kernel that `build` returns."""

import json
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cfgen.check.arguments import as_argument, elementwise
from cfgen.host import thread_settings
from cfgen.languages.language import FileKind
from cfgen.languages.registry import language_named
from cfgen.languages.render import emit
from cfgen.languages.seal import digest
from cfgen.program.interpreter import Array, run
from cfgen.proof.figures import Figure
from cfgen.request import Request
from cfgen.results.approximant import Approximant
from cfgen.results.display import Displayable
from cfgen.results.reports import REPORT_FORMAT, finite, json_number
from cfgen.results.summaries import kernel_summary
from cfgen.search.design import Design

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Kernel(Displayable):
    """Code for an approximant, with what is known of its error. Call it to see what the
    code returns.
    """

    def __init__(self, design: Design, request: Request) -> None:
        self._design, self._request = design, request
        self.name = request.name

    def source(self, lang: str | None = None, *, header_only: bool = False) -> str:
        """The text of the file, in "c", "python" or "fortran". C also has a header-only form."""
        language = language_named(lang) if lang else self._request.language
        return emit(self._design, self._request.edition(FileKind(language, header_only)))

    def compile(self, cflags: str | None = None) -> Callable[[Any], Any]:
        """The C form, compiled by CC for this machine, as a function of NumPy arrays."""
        from cfgen.check.library import load
        from cfgen.languages.toolchain import split_flags

        flags = split_flags(cflags, "cflags")
        design = self._design
        return load(
            self.source("c"), self.name, design.signature or design.program.ops[0].type, flags
        )

    @thread_settings()
    def __call__(self, x: Any) -> Any:
        """The code's result, bit for bit, where the compiler does not fuse.

        In fixed point and bfloat16 it takes and returns integers, as the code does.
        """
        return elementwise(self._results, x)

    def _results(self, numbers: Array) -> Array:
        program, signature = self._design.program, self._design.signature
        x = as_argument(numbers, signature or program.ops[0].type)
        if signature:
            return signature.narrowed(run(program, signature.widened(x)))
        return run(program, x).copy()

    @cached_property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON."""
        design = self._design
        measured = design.measured
        report = {
            "format": REPORT_FORMAT,
            "problem": design.problem.describe(),
            "name": self.name,
            **design.dtypes,
            "scheme": str(design.scheme),
            "method": design.method,
            "operations": {str(kind): n for kind, n in design.program.counts().items()},
            "pieces": [
                piece.describe(piece.readout and Approximant(piece.readout).report)
                for piece in design.pieces
            ],
            **{key: _figure(figure) for key, figure in design.figures._asdict().items()},
            "measured": {
                "error": finite(measured.worst.error),
                "ulp": finite(measured.worst_ulp.ulp),
                "worst_input": json_number(measured.worst.x),
                "samples": measured.samples,
            },
            "outside": design.outside.value,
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

    def _draw(self, axes: "Axes") -> None:
        from cfgen.results.plots import draw_kernel

        draw_kernel(axes, self._design, self.name)

    def __str__(self) -> str:
        return kernel_summary(self._design, self.name)

    def __repr__(self) -> str:
        problem = self._design.problem
        return f"<Kernel {self.name} for {problem.text} on {problem.domain}>"


def _figure(figure: Figure) -> dict[str, object]:
    return {"value": figure.value, "proved": figure.proved} | (
        {"reason": figure.reason} if figure.reason else {}
    )
