"""The operations that evaluate a form."""

from dataclasses import dataclass
from fractions import Fraction

from cfgen.program.builder import Builder, Value
from cfgen.program.form import Coefficients, Form, Variable
from cfgen.program.formats import Format
from cfgen.program.ops import Program
from cfgen.program.schemes import Powers, Terms, clenshaw, horner


@dataclass(frozen=True)
class Style:
    """How a form is evaluated."""

    dtype: Format
    scheme: str = "horner"


def program_of(form: Form, style: Style) -> Program:
    builder = Builder(style.dtype.name)
    return builder.finish(evaluate(form, style, builder.x))


def evaluate(form: Form, style: Style, x: Value) -> Value:
    if form.mobius is not None:
        scale, note = x.like(form.mobius.scale, "span"), "u stays in [0, 1] however large x is"
        x = (scale / minus(x, form.mobius.pole, "pole")).named("u", note)
    t = shifted(x, form.variable)
    top, bottom = _terms(x, form.numerator, "p"), _terms(x, form.denominator, "q")
    if not top:
        return x.like(0)
    if style.scheme == "clenshaw":
        twice_t = (t + t).named("twice_t")
        p, q = clenshaw(top, t, twice_t, "p"), clenshaw(bottom, t, twice_t, "q")
    else:
        powers = Powers(t)
        p, q = (_sum(terms, powers, name) for terms, name in ((top, "p"), (bottom, "q")))
    value = p if form.is_polynomial else p / q
    for root in form.roots:
        value = minus(x, root) * value
    return value


def minus(x: Value, point: Fraction, name: str = "") -> Value:
    if not point:
        return x
    return x - x.like(point, name) if point > 0 or name else x + x.like(-point)


def shifted(x: Value, variable: Variable) -> Value:
    t = minus(x, variable.centre, "centre")
    return (t * x.like(variable.scale, "scale")).named("t")


def _terms(x: Value, coefficients: Coefficients, letter: str) -> Terms:
    return {k: x.like(value, f"{letter}{k}") for k, value in enumerate(coefficients) if value}


def _sum(terms: Terms, powers: Powers, name: str) -> Value:
    total = horner(terms, powers, name)
    return (powers[min(terms)] * total).named(name) if min(terms) else total
