"""Results as text for people."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from cfgen.approx.fit import Fit

if TYPE_CHECKING:
    from cfgen.approx.disk import DiskFit
    from cfgen.results.approximant import Approximant
    from cfgen.search.design import Design

Rows = list[tuple[str, str]]


def table(rows: Sequence[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"  {label:<{width}}  {text}" for label, text in rows)


def _evidence(fit: "Fit | DiskFit") -> Rows:
    rows = [
        ("type", f"({fit.m}, {fit.n}), method {fit.method}"),
        ("error", f"{fit.error:.6g} {fit.problem.measure}"),
    ]
    if not isinstance(fit, Fit):
        if fit.circularity is not None:
            rows.append(
                (
                    "error curve",
                    f"winding number {fit.winding_number}, circularity {fit.circularity:.3g}",
                )
            )
    elif fit.extrema:
        rows.append(
            ("alternations", f"{len(fit.extrema)} ({'best' if fit.converged else 'not levelled'})")
        )
    return rows


def approximant_text(result: "Approximant") -> str:
    fit = result._fit
    rows = _evidence(fit)
    if result.lower_bound:
        rows.append(("lower bound", f"{result.lower_bound:.6g} for any approximant of this type"))
    if result.eigenvalue is not None and result.method == "cf":
        rows.append(("eigenvalue", f"{result.eigenvalue:.10g}"))
    if result.method == "franke":
        rows.append(("iterations", str(result.iterations)))
    lines = [f"{fit.problem.text} on {fit.problem.domain}", table(rows)]
    variable = "x" if isinstance(fit, Fit) else "(z - centre)"
    for title, coefficients in (
        ("numerator", result.numerator),
        ("denominator", result.denominator),
    ):
        if title == "numerator" or result.n:
            terms = [(f"{variable}^{k}", _signed(term)) for k, term in enumerate(coefficients)]
            lines += [title, table([term for term in terms if term[1] != " 0"] or terms)]
    if result.poles:
        lines += [
            "poles",
            *("  " + _signed([f"{z.real:.12g}", f"{z.imag + 0.0:.12g}"]) for z in result.poles),
        ]
    return "\n".join(lines)


def _signed(number: str | Sequence[str]) -> str:
    """A real or an [re, im] pair, with a space where it has no sign."""
    re, im = (number, "0") if isinstance(number, str) else number
    imaginary = "" if im == "0" else f" - {im[1:]}i" if im[0] == "-" else f" + {im}i"
    return (re if re[0] == "-" else f" {re}") + imaginary


def kernel_summary(design: "Design", name: str) -> str:
    from cfgen.languages.header import spell_figure

    problem, measured, figures = design.problem, design.measured, design.figures
    fit = max((piece.fit for piece in design.pieces), key=lambda each: each.error)
    in_ulps = f", {measured.worst_ulp.ulp:.4g} ulp" if math.isfinite(measured.worst_ulp.ulp) else ""
    rows = [
        *(
            [("pieces", f"{len(design.pieces)}, of which the worst has")]
            if design.pieces[1:]
            else []
        ),
        *_evidence(fit),
        ("code", f"{design.program.ops[0].type} {design.method}"),
        ("code's error", spell_figure(figures.total_error)),
        ("in ulps", spell_figure(figures.ulp_error)),
        ("measured", f"{measured.worst.error:.6g}{in_ulps} on {measured.samples} inputs"),
    ]
    remarks = [
        *(f"note: {text}" for text in fit.notes),
        *(f"warning: {text}" for text in design.warnings),
    ]
    remarks += (
        [f"note: not proved: {figures.total_error.reason}"] if figures.total_error.reason else []
    )
    return "\n".join([f"{name}: {problem.text} on {problem.domain}", table(rows), *remarks])


def explanation(design: "Design", objective: str | None) -> str:
    """The candidates in the order tried, with runs that lost for one reason folded into a line."""
    if not design.considered:
        return "Nothing was searched: the degrees were given, and there is no budget."
    unit = "cycles for a call" if objective == "latency" else "cycles for 8 elements"
    lines = [
        f"Candidates from the cheapest up. Cost is in modelled {unit}; ~ marks an estimate.",
        f"  {'cost':>6}  {'error':>10}  {'ulp':>10}  candidate",
    ]
    for _, run in groupby(
        design.considered, lambda each: (each.description.partition(",")[0], each.verdict)
    ):
        first, *rest = run
        errors = (
            "-" if value is None else f"{'' if first.is_bound else '~'}{value:.3g}"
            for value in (first.error, first.ulp)
        )
        more = f" (and {len(rest)} like it)" if rest else ""
        lines.append(
            "  {:6.1f}  {:>10}  {:>10}  ".format(first.cost, *errors)
            + f"{first.description}{more}: {first.verdict or 'chosen'}"
        )
    return "\n".join(
        [*lines, "The last is the cheapest candidate whose bound is within the budget."]
    )
