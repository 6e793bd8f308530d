"""Results as text for people."""

import sys
from collections.abc import Iterable, Sequence

from cfgen.approx.fit import Fit
from cfgen.design.kernel import Design
from cfgen.emit.header import method_of, spell_figure
from cfgen.results.approximant import Approximant

Rows = list[tuple[str, str]]


def say(text: str) -> None:
    """To standard error, which carries all but the product."""
    print(text, file=sys.stderr)


def table(rows: Sequence[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"  {label:<{width}}  {text}" for label, text in rows)


def _evidence(fit: Fit) -> Rows:
    verdict = "best" if fit.converged else "not levelled"
    rows = [
        ("type", f"({fit.m}, {fit.n}), method {fit.method}"),
        ("error", f"{fit.error:.6g} {fit.problem.measure}"),
        (
            "alternations",
            f"{len(fit.extrema)} ({verdict})" if fit.extrema else "none: the fit is exact",
        ),
    ]
    if fit.lower_bound:
        rows.append(("lower bound", f"{fit.lower_bound:.6g} for any approximant of this type"))
    if fit.eigenvalue is not None and fit.method == "cf":
        rows.append(("eigenvalue", f"{fit.eigenvalue:.10g}"))
    return rows


def _remarks(label: str, texts: Iterable[str]) -> str:
    return "".join(f"\n{label}: {text}" for text in texts)


def approximant_text(result: Approximant) -> str:
    fit = result._fit
    lines = [f"{fit.problem.f.text} on {fit.problem.interval}", table(_evidence(fit))]
    for title, coefficients in (
        ("numerator", result.numerator),
        ("denominator", result.denominator),
    ):
        if title == "numerator" or coefficients != ["1"]:
            rows = [
                (f"x^{k}", text if text[0] == "-" else f" {text}")
                for k, text in enumerate(coefficients)
                if text != "0"
            ]
            lines += [title, table(rows or [("x^0", " 0")])]
    if result.poles:
        lines += [
            "poles",
            *(
                f"  {pole.real:.12g}" + (f" {pole.imag:+.12g}i" if pole.imag else "")
                for pole in result.poles
            ),
        ]
    return "\n".join(lines)


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        say(f"note: {text}")


def kernel_summary(design: Design, name: str) -> str:
    problem, measured = design.problem, design.measured
    rows = _evidence(design.pieces[0].fit)[:3]
    rows += [
        ("code", f"{design.style.dtype.name} {method_of(design)}"),
        (
            "code's error",
            f"{spell_figure(design.total_error)}, {spell_figure(design.ulp_error, ' ulp')}",
        ),
        (
            "measured",
            f"{measured.worst.error:.6g}, {measured.worst_ulp.ulp:.4g} "
            f"ulp on {measured.samples} inputs",
        ),
    ]
    return (
        f"{name}: {problem.f.text} on {problem.interval}\n{table(rows)}"
        + _remarks("note", design.pieces[0].fit.notes)
        + _remarks("warning", design.warnings)
    )
