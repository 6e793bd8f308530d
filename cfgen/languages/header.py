"""The comment that opens each emitted file."""

import math
import shlex
import textwrap
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal

from cfgen.choices import Measure, Outside
from cfgen.formats import Type
from cfgen.formats.small import BFLOAT16, Fixed, Signature
from cfgen.host import decimal_context
from cfgen.languages.claim import OVERFLOW_RULE, claim_lines
from cfgen.languages.listing import shortest_decimal
from cfgen.languages.seal import PLACEHOLDER
from cfgen.problem.problem import Problem
from cfgen.program.interpreter import run
from cfgen.program.ops import Code
from cfgen.proof.figures import Figure
from cfgen.proof.scope import EVERYWHERE, scope_of, served_range
from cfgen.search.design import Design

_WIDTH = 76
_DIGITS = 4
_ALL_DIGITS_ABOVE = 1e-300  # towards the subnormals, a float no longer holds a decimal's digits


def spell_bound(value: float, digits: int = _DIGITS) -> str:
    """A short decimal that never reads back below `value`, so a printed bound is still a bound.

    It rounds the shortest decimal of the float, and not its exact value as `decimal_above` does,
    so a figure that is short already keeps its digits.

    >>> spell_bound(0.1), spell_bound(0.100001)
    ('0.1', '0.1001')
    """
    above = decimal_context(digits, ROUND_CEILING).create_decimal(Decimal(repr(value)))
    if not above:
        return "0"
    if float(above) > _ALL_DIGITS_ABOVE:
        return f"{float(above):.{digits}g}"
    return f"{above:e}"


def spell_figure(figure: Figure, unit: str = "") -> str:
    if figure.value is None:
        return f"unknown ({figure.reason})"
    return f"{spell_bound(figure.value)}{unit} ({'proved' if figure.proved else 'measured'})"


def header_lines(design: Design, name: str, command: Sequence[str] | None) -> list[str]:
    """The comment's text, without comment leaders."""
    problem, figures = design.problem, design.figures
    weight = problem.describe().get("weight")
    measure = f"error divided by {weight}" if weight else f"{problem.measure} error"
    lines = [
        *_wrap(
            f"{name}(x) approximates {problem.text} on {problem.domain} "
            f"in {design.signature or design.program.ops[0].type}."
        ),
        *_wrap(_encodings(design.signature) if design.signature else ""),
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


def _encodings(signature: Signature) -> str:
    """How the code holds the numbers of a small format, where its type does not tell."""
    sentences = []
    for dtype in dict.fromkeys(signature):
        if isinstance(dtype, Fixed):
            sentences.append(f"In {dtype}, the {dtype.storage} n stands for n/2^{dtype.places}.")
        elif dtype == BFLOAT16:
            sentences.append("A uint16 holds the bits of a bfloat16.")
    return " ".join(sentences)


def _coefficient_lines(design: Design) -> list[str]:
    figure = spell_figure(design.figures.coefficient_error)
    if not design.is_reduced:
        return [f"- of its coefficients in exact arithmetic: {figure}"]
    return [
        f"- of its core's coefficients in exact arithmetic: {figure};",
        "  this covers only the core's own interval, not the reduction or saturation",
    ]


def _scope(design: Design) -> str:
    """Where the figures hold, and what they assume."""
    signature = design.signature
    if signature and isinstance(signature.result, Fixed):
        sentences = _fixed_scope(design, signature.result)
    else:
        sentences = _floating_scope(design)
    if specials := _specials(design):
        sentences.append(f"Special values: {', '.join(f'{x}->{y}' for x, y in specials)}.")
    return " ".join(sentences + _beyond(design))


def _holds(design: Design, proviso: str) -> str:
    total = design.figures.total_error
    if total.proved:
        return f"The figures hold {_where(design)}{proviso}."
    return f"The figures apply {_where(design)}. They are not proved: {total.reason}."


def _floating_scope(design: Design) -> list[str]:
    sentences = [
        _holds(design, ", whether or not the compiler fuses a*b + c"),
        "They assume IEEE 754 arithmetic with subnormals, rounding to nearest, and no fast-math.",
    ]
    if design.program.uses_fma:
        sentences.append("They need an fma that rounds once, which is slow in software.")
    if any(op.code is Code.SQRT for op in design.program.ops):
        sentences.append("They need a sqrt that is correctly rounded.")
    if design.problem.measure != Measure.ABSOLUTE:
        sentences.append("A divisor below the least normal number counts as that number.")
    if design.signature and design.exceeds_range:
        sentences.append(f"{OVERFLOW_RULE} 2^{math.log2(design.signature.result.limits[1]):.0f}.")
    elif not design.signature and any(math.isinf(y) for _, y in design.specials):
        sentences.append(f"{OVERFLOW_RULE} 2^{design.program.format.max_exponent + 1}.")
    return sentences


def _fixed_scope(design: Design, result: Fixed) -> list[str]:
    sentences = [
        _holds(design, ""),
        f"An ulp is 2^-{result.places}. No operation overflows or is undefined, for any argument.",
    ]
    if design.problem.measure != Measure.ABSOLUTE:
        sentences.append("A divisor below one ulp counts as one ulp.")
    if design.exceeds_range:
        sentences.append(
            "Results saturate: a true value beyond the range counts as its nearer end."
        )
    return sentences


def _where(design: Design) -> str:
    if design.valid is None:
        return "within the disk"
    assert isinstance(design.problem, Problem)
    low, high = (_argument(design, end) for end in design.valid)
    numbers = design.signature.argument if design.signature else design.program.format
    scope = scope_of(design.problem, numbers, design.valid)
    but = " but 0" if scope.skips_zero else ""
    is_open = design.problem.is_formula and not scope.is_shown_real
    return f"for every x{but} from {low} to {high}" + is_open * " at which the function is real"


def _argument(design: Design, x: float) -> str:
    return shortest_decimal(x, Type.FLOAT64 if design.signature else design.program.format.name)


def _beyond(design: Design) -> list[str]:
    """What the arguments get that the figures do not cover."""
    if design.outside is Outside.UNCHECKED:
        return [*_beyond_domain(design), "For any other x the result is unchecked."]
    assert design.valid is not None
    if design.signature and design.signature.is_fixed:
        return ["Any other x gets the result of the nearer end."]
    served = _served(design)
    sentences = [
        _open_end(design, last, end)
        for last, end in zip(design.valid, served, strict=True)
        if math.isinf(end) and end not in dict(design.specials)
    ]
    if served == (-math.inf, math.inf):
        return [*sentences, "NaN gets NaN."]
    if design.outside is Outside.NAN:
        return [*sentences, "Any other x gets NaN."]
    return [*sentences, "Any other x gets the result of the nearer end, and NaN gets NaN."]


def _beyond_domain(design: Design) -> list[str]:
    sides = [
        f"{word} {_argument(design, end)}"
        for word, end in zip(("below", "above"), design.domain, strict=True)
        if math.isfinite(end)
    ]
    return [f"Any x {' or '.join(sides)} gets NaN."] if sides else []


def _open_end(design: Design, last: float, infinity: float) -> str:
    """The guard passes on all from the last argument that the figures cover to the infinite end."""
    dtype = design.program.format
    result = float(run(design.program, infinity)[0])
    about = f"about {result:.6g}" if math.isfinite(result) else repr(result)
    if abs(last) == dtype.largest or design.signature:
        return f"The guard passes on {infinity}, which gets {about}."
    return (
        f"The guard passes on any x from {shortest_decimal(last, dtype.name)} to {infinity}, "
        f"with an unchecked result; {infinity} gets {about}."
    )


def _served(design: Design) -> tuple[float, float]:
    assert isinstance(design.problem, Problem) and design.valid is not None
    return served_range(design.problem.interval, design.valid, design.specials)


def _specials(design: Design) -> list[list[str]]:
    """Behind a guard, they are promised only for the arguments that it passes on."""
    pairs = design.specials
    if design.outside is not Outside.UNCHECKED:
        low, high = _served(design)
        pairs = tuple((x, y) for x, y in pairs if low <= x <= high)
    return [[repr(value) for value in pair] for pair in pairs]


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _record(design: Design, name: str) -> dict[str, object]:
    """The claim that `verify` and `prove` read back."""
    total, ulp = design.figures.total_error, design.figures.ulp_error
    record: dict[str, object] = {"name": name, **design.problem.describe()}
    if not design.problem.is_written:
        record |= {"function": None, "weight": None}
    record |= design.dtypes
    if design.exceeds_range:
        record["exceeds_range"] = True
    record["valid"] = None if design.valid is None else list(map(repr, design.valid))
    if specials := _specials(design):
        record["special"] = specials
    if design.outside is not Outside.UNCHECKED:
        record["outside"] = design.outside
    elif design.domain != EVERYWHERE:
        record["domain"] = list(map(repr, design.domain))
    record["total_error"] = {"value": total.value, "proved": total.proved}
    record["ulp_error"] = {"value": ulp.value, "proved": ulp.proved}
    return record
