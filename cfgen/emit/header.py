"""The comment that opens each emitted file."""

import shlex
import textwrap
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context, Decimal

from cfgen.design.kernel import Design, Figure
from cfgen.emit.claim import claim_lines

_WIDTH = 76
_DIGITS = 4


def rounded_up(value: float, digits: int = _DIGITS) -> str:
    """A short decimal that is never below `value`, so a printed bound is still a bound."""
    above = Context(prec=digits, rounding=ROUND_CEILING).create_decimal(Decimal(repr(value)))
    return f"{float(above):.{digits}g}" if float(above) > 1e-300 else f"{above:e}" if above else "0"


def spell_figure(figure: Figure, unit: str = "") -> str:
    if figure.value is None:
        return f"unknown ({figure.reason})"
    return f"{rounded_up(figure.value)}{unit} ({'proved' if figure.proved else 'measured'})"


def method_of(design: Design) -> str:
    """One phrase for how the kernel works."""
    fit = design.pieces[0].fit
    kind = (
        f"rational function of type ({fit.m}, {fit.n})"
        if fit.n
        else f"polynomial of degree {fit.m}"
    )
    return f"{kind}, {design.style.scheme.capitalize()} scheme"


def header_lines(design: Design, name: str, command: Sequence[str] | None) -> list[str]:
    """The comment's text, without comment leaders."""
    problem = design.problem
    measure = (
        f"error / ({problem.weight.text})"
        if problem.weight and problem.measure == "weighted"
        else f"{problem.measure} error"
    )
    lines = [
        *_wrap(
            f"{name}(x) approximates {problem.f.text} on "
            f"{problem.interval} in {design.style.dtype.name}."
        ),
        *_wrap(f"Method: {method_of(design)}."),
        "",
        *_wrap(f"Largest {measure}:"),
        f"- of this code as it runs: {spell_figure(design.total_error)}",
        f"- of its coefficients in exact arithmetic: {spell_figure(design.coefficient_error)}",
        f"Largest error in ulps: {spell_figure(design.ulp_error)}",
        "",
        *_wrap(
            "The figures assume IEEE 754 arithmetic, rounding to nearest, and no fast-math. "
            "Outside the interval the result is unchecked."
        ),
        "",
    ]
    if command is None:
        lines += ["Made by cfgen from a Python function."]
    else:
        lines += [
            "Made by cfgen, and free of any licence condition. To remake this file:",
            f"  {shlex.join(command)}",
        ]
    return [*lines, "", *claim_lines(_record(design, name))]


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _record(design: Design, name: str) -> dict[str, object]:
    problem = design.problem
    is_known = all(target.tree for target in (problem.f, problem.weight) if target)
    return {
        "name": name,
        **problem.describe(),
        **({} if is_known else {"function": None, "weight": None}),
        "dtype": design.style.dtype.name,
        "valid": [end.hex() for end in design.valid],
        "total_error": {"value": design.total_error.value, "proved": design.total_error.proved},
        "ulp_error": {"value": design.ulp_error.value, "proved": design.ulp_error.proved},
    }
