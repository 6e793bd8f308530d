"""The comment that opens each emitted file."""

import math
import shlex
import textwrap
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context, Decimal

from cfgen.choices import Measure
from cfgen.languages.claim import OVERFLOW_RULE, claim_lines
from cfgen.languages.listing import shortest_decimal
from cfgen.languages.seal import PLACEHOLDER
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import served_range
from cfgen.program.interpreter import run
from cfgen.proof.figures import Figure
from cfgen.search.design import Design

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


def header_lines(design: Design, name: str, command: Sequence[str] | None) -> list[str]:
    """The comment's text, without comment leaders."""
    problem, figures = design.problem, design.figures
    weight = problem.describe().get("weight")
    measure = f"error divided by {weight}" if weight else f"{problem.measure} error"
    lines = [
        *_wrap(
            f"{name}(x) approximates {problem.text} on {problem.domain} "
            f"in {design.program.ops[0].type}."
        ),
        *_wrap(f"Method: {design.method}."),
        "",
        *_wrap(f"Largest {measure}:"),
        f"- of this code as it runs: {spell_figure(figures.total_error)}",
        *_coefficient_lines(design),
        *_wrap(f"Largest error in ulps: {spell_figure(figures.ulp_error)}"),
        "",
        *_wrap(_scope(design)),
        "",
    ]
    if command is None:
        lines += ["Made by cfgen from a Python function, and free of any licence condition."]
    else:
        lines += [
            "Made by cfgen, and free of any licence condition. To remake this file:",
            f"  {shlex.join(command)}",
        ]
    return [*lines, "", *claim_lines(_record(design, name)), PLACEHOLDER]


def _coefficient_lines(design: Design) -> list[str]:
    figure = spell_figure(design.figures.coefficient_error)
    if not design.specials:
        return [f"- of its coefficients in exact arithmetic: {figure}"]
    return [
        f"- of its core's coefficients in exact arithmetic: {figure};",
        "  this covers only the core's own interval, not the reduction or saturation",
    ]


def _scope(design: Design) -> str:
    """Where the figures hold, and what they assume."""
    dtype, total = design.program.format, design.figures.total_error
    where = "within the disk"
    if design.valid:
        where = "for every x from {} to {}".format(
            *(shortest_decimal(end, dtype.name) for end in design.valid)
        )
    specials = _specials(design)
    sentences = [
        f"The figures hold {where}, whether or not the compiler fuses a*b + c."
        if total.proved
        else f"The figures apply {where}. They are not proved: {total.reason}.",
        "They assume IEEE 754 arithmetic with subnormals, rounding to nearest, and no fast-math.",
        *["A divisor below the least normal number counts as that number."]
        * (design.problem.measure is not Measure.ABSOLUTE),
        *[f"{OVERFLOW_RULE} 2^{dtype.max_exponent + 1}."]
        * any(y == math.inf for _, y in design.specials),
        *([f"Special values: {', '.join(f'{x}->{y}' for x, y in specials)}."] if specials else []),
        *_beyond(design),
    ]
    return " ".join(sentences)


def _beyond(design: Design) -> list[str]:
    """What the arguments get that the figures do not cover."""
    if design.outside == "unchecked":
        return ["For any other x the result is unchecked."]
    assert design.valid is not None
    served = _served(design)
    sentences = [
        _open_end(design, last, end)
        for last, end in zip(design.valid, served, strict=True)
        if math.isinf(end) and end not in dict(design.specials)
    ]
    if served == (-math.inf, math.inf):
        return [*sentences, "NaN gets NaN."]
    if design.outside == "nan":
        return [*sentences, "Any other x gets NaN."]
    return [*sentences, "Any other x gets the result of the nearer end, and NaN gets NaN."]


def _open_end(design: Design, last: float, infinity: float) -> str:
    """The guard passes on all from the last argument that the figures cover to the infinite end."""
    dtype = design.program.format
    result = float(run(design.program, infinity)[0])
    about = f"about {result:.6g}" if math.isfinite(result) else repr(result)
    if abs(last) == dtype.largest:
        return f"The guard passes on {infinity}, which gets {about}."
    return (
        f"The guard passes on any x from {shortest_decimal(last, dtype.name)} to {infinity}, "
        f"with an unchecked result; {infinity} gets {about}."
    )


def _served(design: Design) -> tuple[float, float]:
    assert isinstance(design.problem, Problem) and design.valid is not None
    return served_range(design.problem.interval, design.valid)


def _specials(design: Design) -> list[list[str]]:
    """Behind a guard, they are promised only for the arguments that it passes on."""
    pairs = design.specials
    if design.outside != "unchecked":
        low, high = _served(design)
        pairs = tuple((x, y) for x, y in pairs if low <= x <= high)
    return [[repr(value) for value in pair] for pair in pairs]


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _record(design: Design, name: str) -> dict[str, object]:
    problem, figures = design.problem, design.figures
    return {
        "name": name,
        **problem.describe(),
        **({} if problem.is_formula else {"function": None, "weight": None}),
        "dtype": design.program.format.name,
        "valid": design.valid and list(map(repr, design.valid)),
        **({"special": _specials(design)} if _specials(design) else {}),
        **({} if design.outside == "unchecked" else {"outside": design.outside}),
        "total_error": {"value": figures.total_error.value, "proved": figures.total_error.proved},
        "ulp_error": {"value": figures.ulp_error.value, "proved": figures.ulp_error.proved},
    }
