"""Results as text for people."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from cfgen.approx.readout import Readout
from cfgen.choices import Objective

if TYPE_CHECKING:
    from cfgen.search.design import Design

Rows = list[tuple[str, str]]

_COST_UNITS = {
    Objective.THROUGHPUT: "cycles for 8 elements",
    Objective.LATENCY: "cycles for a call",
    Objective.SIZE: "bytes",
}


def table(rows: Sequence[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"  {label:<{width}}  {text}" for label, text in rows)


def evidence(readout: Readout) -> Rows:
    fit = readout.fit
    return [
        ("type", f"({fit.m}, {fit.n}), method {fit.method}"),
        ("error", f"{fit.error:.6g} {fit.problem.measure}"),
        *readout.evidence(),
    ]


def kernel_summary(design: "Design", name: str) -> str:
    from cfgen.languages.header import spell_figure

    problem, measured, figures = design.problem, design.measured, design.figures
    readouts = [piece.readout for piece in design.pieces if piece.readout]
    worst = max(readouts, key=lambda readout: readout.fit.error, default=None)
    in_ulps = f", {measured.worst_ulp.ulp:.4g} ulp" if math.isfinite(measured.worst_ulp.ulp) else ""
    rows = []
    if len(readouts) > 1:
        rows.append(("pieces", f"{len(readouts)}, of which the worst has"))
    rows += [
        *(evidence(worst) if worst else ()),
        ("code", f"{design.signature or design.program.ops[0].type} {design.method}"),
        ("code's error", spell_figure(figures.total_error)),
        ("in ulps", spell_figure(figures.ulp_error)),
        ("measured", f"{measured.worst.error:.6g}{in_ulps} on {measured.samples} inputs"),
    ]
    remarks = [
        *(f"note: {text}" for text in (worst.fit.notes if worst else ())),
        *(f"warning: {text}" for text in design.warnings),
    ]
    if figures.total_error.reason:
        remarks.append(f"note: not proved: {figures.total_error.reason}")
    return "\n".join([f"{name}: {problem.text} on {problem.domain}", table(rows), *remarks])


def explanation(design: "Design", objective: Objective) -> str:
    """The kernel's steps, and the candidates that were tried before it."""
    lines = []
    if design.tree is not None:
        lines.append("The kernel, step by step:")
        lines += [f"{'  ' * len(path)}  {node.identity}" for path, node in design.tree.walk()]
    elif design.identities:
        lines.append("The kernel, step by step:")
        lines += [f"{'  ' * depth}  {text}" for depth, text in enumerate(design.identities)]
    return "\n".join([*lines, _candidates(design, objective)])


def _candidates(design: "Design", objective: Objective) -> str:
    """In the order tried, with runs that lost for one reason folded into a line."""
    if not design.considered:
        return "Nothing was searched: the degrees were given, and there is no budget."
    unit = _COST_UNITS[objective]
    if design.signature and design.signature.is_fixed and objective is not Objective.SIZE:
        unit = _COST_UNITS[Objective.LATENCY]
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
