"""The operations that evaluate a form, or one of several forms of the same build."""

import itertools
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cfgen.formats import FLOAT64, Format
from cfgen.formats.binary import is_power_of_two
from cfgen.program import schemes
from cfgen.program.builder import Builder, Value
from cfgen.program.form import Coefficients, Form, Variable
from cfgen.program.ops import Code, Program
from cfgen.program.schemes import Powers, Terms

_SUMS = {"horner": schemes.horner, "estrin": schemes.estrin, "interleaved": schemes.interleaved}


@dataclass(frozen=True)
class Style:
    """How a form is evaluated."""

    dtype: Format
    scheme: str = "horner"
    fused: bool = False
    wide: bool = False
    """Whether the arithmetic is in float64, whatever the dtype."""
    split: int = 0
    """How many leading coefficients may have a high and a low part."""
    compensated: int = 0
    """How many of the last steps carry their rounding error along."""
    tail_apart: bool = False
    """Whether the terms beyond those steps go to the low part, which saves a step's cost."""
    exact_square: bool = False
    """Whether compensated steps in t^2 also carry that product's rounding error."""
    serial: int = 1
    """How many of the last steps are Horner's in any scheme, since they decide the accuracy."""

    @property
    def working(self) -> Format:
        return FLOAT64 if self.wide else self.dtype

    @property
    def family(self) -> str:
        """The scheme as users name it."""
        return "estrin" if self.scheme == "interleaved" else self.scheme

    def __str__(self) -> str:
        scheme = (
            "Estrin scheme of one level"
            if self.scheme == "interleaved"
            else f"{self.scheme.capitalize()} scheme"
        )
        remarks = {
            "fused": self.fused,
            f"last {self.serial} steps serial": self.serial > 1,
            "leading term in the tree": not self.serial and self.scheme == "estrin",
            "tail apart": self.tail_apart,
            "exact square": self.exact_square,
            "in float64": self.wide,
            "split constants": self.split,
            f"{self.compensated} compensated step{'s' * (self.compensated > 1)}": self.compensated,
        }
        return ", ".join([scheme, *(text for text, applies in remarks.items() if applies)])


def program_of(form: Form, style: Style) -> Program:
    builder = Builder(style.dtype.name, style.fused)
    return builder.finish(evaluate([form], style, builder.x))


def evaluate(
    forms: Sequence[Form],
    style: Style,
    x: Value,
    index: Value | None = None,
    *,
    keeps_sign: bool = True,
) -> Value:
    """forms[index] at x. An odd form keeps the sign of zero, unless that is waived."""
    x = x.convert(style.working.name).named("w")
    return _Writer(forms, style, x, index, keeps_sign).value().convert(style.dtype.name)


def evaluate_pair(
    form: Form, style: Style, t: Value, constant: Value | None = None
) -> tuple[Value, Value]:
    """A polynomial about 0, over its lowest power of t, as the two parts of an unrounded sum.

    A `constant` takes the place of a missing constant term.
    """
    assert form.is_polynomial and form.variable == Variable() and not form.roots
    writer = _Writer([form], style, t, None, False)
    writer.powers = Powers(t)
    return writer.pair({**writer.numerators(), **({0: constant} if constant else {})})


def minus(x: Value, point: Fraction, name: str = "") -> Value:
    if not point:
        return x
    return x - x.like(point, name) if point > 0 or name else x + x.like(-point)


class _Writer:
    def __init__(
        self, forms: Sequence[Form], style: Style, x: Value, index: Value | None, keeps_sign: bool
    ) -> None:
        self.forms, self.style, self.x, self.index = forms, style, x, index
        self.keeps_sign = keeps_sign and index is None

    def number(self, values: Sequence[Fraction], name: str) -> Value:
        """A constant, or a table's entry if the forms differ."""
        if self.index is None or all(value == values[0] for value in values):
            return self.x.like(values[0], name)
        return self.index.lookup(tuple(map(float, values)), self.x.type, name)

    def terms(self, rows: Sequence[Coefficients], letter: str, suffix: str = "") -> Terms:
        columns = (
            [row[k] if k < len(row) else Fraction(0) for row in rows]
            for k in range(max(map(len, rows)))
        )
        return {
            k: self.number(column, f"{letter}{k}{suffix}")
            for k, column in enumerate(columns)
            if any(column)
        }

    def numerators(self) -> Terms:
        """The coefficients, or their high parts; the low parts go to `lows`."""
        forms, working = self.forms, self.style.working
        highs, lows = [each.numerator for each in forms], [each.numerator[:0] for each in forms]
        if self.style.split:
            highs = [tuple(map(working.round, row)) for row in highs]
            lows = [
                tuple(map(operator.sub, each.numerator, row))
                for each, row in zip(forms, highs, strict=True)
            ]
        self.lows = self.terms(lows, "p", "_lo")
        return self.terms(highs, "p")

    def rejoined(self, terms: Terms, apart: Sequence[int]) -> Terms:
        """With each low part added back, except for the powers whose low parts the caller adds.

        The proofs take the program's exact value to be the form's, so none may be left out.
        """
        return {
            k: term + self.lows[k] if k in self.lows and k not in apart else term
            for k, term in terms.items()
        }

    def value(self) -> Value:
        forms, x = self.forms, self.x
        form = forms[0]
        if form.mobius is not None:
            note = "u stays in [0, 1] however large x is"
            x = (x.like(form.mobius.scale, "span") / minus(x, form.mobius.pole, "pole")).named(
                "u", note
            )
        if form.variable.is_squared:
            return self.in_shifted_square(form, x)
        centres = [each.variable.centre for each in forms]
        t = x - self.number(centres, "centre") if any(centres) else x
        t = (t * self.number([each.variable.scale for each in forms], "scale")).named("t")
        top = self.numerators()
        bottom = self.terms([each.denominator for each in forms], "q")
        self.powers = Powers(t)
        if form.lead is not None:
            value = self.with_lead(top, bottom)
        else:
            value = self.quotient(top, bottom, t) if top else x.like(0)
        for root in form.roots:
            value = minus(x, root) * value
        return value

    def in_shifted_square(self, form: Form, x: Value) -> Value:
        assert form.lead is not None
        square = Powers(x)
        if not any(form.numerator):
            self.powers = square
            power, lead = form.lead[0], x.like(form.lead[1], "lead")
            return square[power] * lead if power else lead
        offset = x.like(-form.variable.centre, "offset")
        self.powers = Powers(
            (x.mul_add(x, offset) if self.style.fused else square[2] + offset).named("t")
        )
        rest = self.whole(self.terms([form.numerator], "p"), "p")
        if not form.is_polynomial:
            rest = (rest / self.whole(self.terms([form.denominator], "q"), "q")).named("ratio")
        self.powers = square
        return self.leading_last(
            form.lead[0], x.like(form.lead[1], "lead"), None, len(form.roots), rest
        )

    def quotient(self, top: Terms, bottom: Terms, t: Value) -> Value:
        form = self.forms[0]
        if self.style.scheme == "clenshaw" or not form.is_polynomial:
            top = self.rejoined(top, ())
        if self.style.scheme == "clenshaw":
            twice_t = (t + t).named("twice_t")
            p, q = schemes.clenshaw(top, t, twice_t, "p"), schemes.clenshaw(bottom, t, twice_t, "q")
            return p if form.is_polynomial else p / q
        if form.is_polynomial:
            return self.polynomial(top)
        return self.whole(top, "p") / self.whole(bottom, "q")

    def with_lead(self, top: Terms, bottom: Terms) -> Value:
        """The leading term plus the rest, which may be a quotient, a polynomial or nothing."""
        form = self.forms[0]
        assert form.lead is not None
        power, lead = form.lead[0], self.x.like(form.lead[1], "lead")
        if not top:
            return self.powers[power] * lead if power else lead
        rest = self.sum(self.rejoined(top, ()), "p", 0)
        if not form.is_polynomial:
            rest = (rest / self.sum(bottom, "q", 0)).named("ratio")
        return self.leading_last(power, lead, None, min(top), rest)

    def sum(self, terms: Terms, name: str, serial: int) -> Value:
        """The terms over the lowest power in them. The `serial` lowest are added one by one."""
        order = sorted(terms)
        serial = min(serial, len(order) - 1)
        rest = _SUMS[self.style.scheme]({k: terms[k] for k in order[serial:]}, self.powers, name)
        return schemes.horner(
            {**{k: terms[k] for k in order[:serial]}, order[serial]: rest}, self.powers, name
        )

    def whole(self, terms: Terms, name: str) -> Value:
        total = self.sum(terms, name, self.style.serial)
        return (self.powers[min(terms)] * total).named(name) if min(terms) else total

    def polynomial(self, terms: Terms) -> Value:
        order, steps = sorted(terms), self.style.compensated
        first, lead = order[0], terms[order[0]]
        if steps and len(order) > steps + 1:
            high, low = self.pair(terms)
            return (
                self.powers[first].mul_add(high, self.powers[first] * low) if first else high + low
            )
        terms = self.rejoined(terms, [first] if len(order) > 1 else [])
        # Taking c*t out of t*(c + ...) saves a rounding only if that product needs none.
        is_exact = self.style.fused or _is_scale(lead)
        if len(order) == 1 or (
            first not in self.lows and (first > 1 or (first == 1 and not is_exact))
        ):
            return self.whole(terms, "p")
        rest = self.sum({k: terms[k] for k in order[1:]}, "p", max(self.style.serial - 1, 0))
        if first == 0 and self.style.serial == 0 and first not in self.lows:
            return self.whole(terms, "p")
        return self.leading_last(first, lead, self.lows.get(first), order[1], rest)

    def leading_last(
        self, power: int, lead: Value, low: Value | None, rest_power: int, rest: Value
    ) -> Value:
        """(lead + low)*t^power + rest*t^rest_power, with the largest term added last."""
        if power == 0:
            factor = self.powers[rest_power]
            return factor.mul_add(rest, lead) if low is None else lead + factor.mul_add(rest, low)
        base = self.powers[power]
        if low is not None:
            return base.mul_add(lead, base * self.powers[rest_power - power].mul_add(rest, low))
        factor = self.sign_keeping_power(power, rest_power)
        return (
            factor.mul_add(rest, base * lead)
            if _is_scale(lead)
            else base.mul_add(lead, factor * rest)
        )

    def sign_keeping_power(self, power: int, rest_power: int) -> Value:
        """t^rest_power. In an odd kernel, whose next term opposes the first, it is +0 at t = -0."""
        form = self.forms[0]
        is_about_zero = form.variable.is_squared or not form.variable.centre
        if not (self.keeps_sign and is_about_zero and power == 1 and rest_power % 2):
            return self.powers[rest_power]
        top, bottom = form.in_powers_of_x
        slope = top[1] / bottom[0]
        if not slope > 0 > (top[rest_power] - slope * bottom[rest_power - 1]) / bottom[0]:
            return self.powers[rest_power]
        t = self.powers[1]
        note = "Adding 0 makes the correction -0 at both zeros, which keeps the sign of zero."
        return t.mul_add(self.powers[rest_power - 1], 0).named(f"{t.op.name}{rest_power}", note)

    def pair(self, terms: Terms) -> tuple[Value, Value]:
        """Horner's rule on the leading terms, with the sum kept as an unrounded pair."""
        leading = sorted(terms)[: self.style.compensated + 1]
        terms = self.rejoined(terms, leading)
        last, low = leading[-1], self.lows.get(leading[-1])
        if self.style.tail_apart:
            later = {k: c for k, c in terms.items() if k > last}
            high, rest, factor = (
                terms[last],
                self.sum(later, "p", 0),
                self.powers[min(later) - last],
            )
            low = (factor * rest if low is None else factor.mul_add(rest, low)).named("lo")
        else:
            high = self.sum({k: c for k, c in terms.items() if k >= last}, "p", 1)
        for k, above in reversed(list(itertools.pairwise(leading))):
            before = high
            high, low = schemes.compensated_step(self.powers[above - k], high, low, terms[k])
            if self.style.exact_square and above - k == 2:
                low = self.powers.square_error.mul_add(before, low).named("lo")
            low = (low + self.lows[k]).named("lo") if k in self.lows else low
        assert low is not None
        return high, low


def _is_scale(value: Value) -> bool:
    return (
        value.op.code == Code.CONST
        and isinstance(value.op.value, float)
        and is_power_of_two(value.op.value)
    )
