"""The operations that evaluate a form, or one of several forms that share a program."""

import operator
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, zip_longest

from cfgen.formats.binary import is_power_of_two
from cfgen.program import schemes
from cfgen.program.builder import Builder, Value
from cfgen.program.form import Coefficients, Form
from cfgen.program.ops import Code, Program
from cfgen.program.pairs import Pair
from cfgen.program.schemes import Powers, Terms
from cfgen.program.style import Style, Summation

_SUMS = {
    Summation.HORNER: schemes.horner,
    Summation.ESTRIN: schemes.estrin,
    Summation.INTERLEAVED: schemes.interleaved,
}
_ZERO = Fraction(0)


def program_of(form: Form, style: Style) -> Program:
    builder = Builder(style.dtype.name, fused=style.fused)
    return builder.finish(Evaluation([form], style, Pair(builder.x)).value())


def minus(x: Value, point: Fraction, name: str = "") -> Value:
    """x - point, written without a negative constant where it has no name."""
    if not point:
        return x
    if point > 0 or name:
        return x - x.like(point, name)
    return x + x.like(-point)


class Evaluation:
    """Writes the operations for forms[index] at x. Call `value` or `pair` once.

    In exact arithmetic they give exactly the form's value at x.hi + x.lo. The one exception is a
    form with a `slope`: its value is taken at x.hi, and slope*x.lo is added.
    """

    def __init__(
        self,
        forms: Sequence[Form],
        style: Style,
        x: Pair,
        index: Value | None = None,
        *,
        keeps_sign: bool = True,
    ) -> None:
        """With `keeps_sign`, an odd form gives -0 at -0."""
        self.forms, self.style, self.index = forms, style, index
        self.keeps_sign = keeps_sign and index is None
        working = style.working.name
        self.x = x.hi.convert(working).named("w")
        self.x_lo = None if x.lo is None else x.lo.convert(working).named("w_lo")
        self.has_slope = self.x_lo is not None and bool(forms[0].slope)
        self.is_polynomial = all(form.is_polynomial for form in forms)
        self.powers = Powers(self.x)
        """Those of the variable that the sums are in; it is set once that is computed."""
        self.lows: Terms = {}
        """The low parts of the numerator's split coefficients."""
        self.has_addend = False

    def value(self, addend: Value | None = None) -> Value:
        """The result plus the addend, rounded to the style's dtype."""
        if addend is None:
            return self._value()
        form = self.forms[0]
        is_plain = self.is_polynomial and form.lead is None and not form.roots
        if not is_plain or form.numerator[0] or self.style.summation is Summation.CLENSHAW:
            return addend + self._value().named("p")
        self.powers = Powers(self._variable())
        terms = {0: addend.convert(self.x.type), **self._numerator()}
        return self._polynomial(terms).convert(self.style.dtype.name)

    def _value(self) -> Value:
        form = self.forms[0]
        if form.variable.is_squared:
            return self._in_shifted_square(form).convert(self.style.dtype.name)
        self.powers = Powers(self._variable())
        top = self._numerator()
        bottom = self._terms([each.denominator for each in self.forms], "q")
        if form.lead is not None:
            value = self._with_lead(top, bottom)
        elif top:
            value = self._quotient(top, bottom)
        else:
            value = self.x.like(0)
        for factor in self._root_factors():
            value = factor * value
        return value.convert(self.style.dtype.name)

    def pair(self, addend: Value | None = None, addend_lo: Value | None = None) -> Pair:
        """The result of a polynomial in a compensated style, before its last rounding.

        An `addend` takes the place of a constant term, which the polynomial must lack.
        """
        self.powers = Powers(self._variable())
        terms = dict(self._numerator())
        if addend is not None:
            assert 0 not in terms
            terms[0], self.has_addend = addend, True
        if addend_lo is not None:
            self.lows = {**self.lows, 0: addend_lo}
        total = self._compensated(terms)
        if min(terms):
            total = total.times(self.powers[min(terms)])
        total = total.plus_small(self._correction())
        for factor in self._root_factors():
            total = total.times(factor)
        return total

    # The constants and the variable.

    def _number(self, values: Sequence[Fraction], name: str) -> Value:
        """A constant, or a table's entry if the forms differ."""
        if self.index is None or all(value == values[0] for value in values):
            return self.x.like(values[0], name)
        return self.index.lookup(tuple(map(float, values)), self.x.type, name)

    def _terms(self, rows: Sequence[Coefficients], letter: str, suffix: str = "") -> Terms:
        """The coefficients that are not 0 in all the forms."""
        return {
            k: self._number(column, f"{letter}{k}{suffix}")
            for k, column in enumerate(zip_longest(*rows, fillvalue=_ZERO))
            if any(column)
        }

    def _numerator(self) -> Terms:
        """The coefficients, or their high parts if they are split. The low parts go to `lows`."""
        rows = [each.numerator for each in self.forms]
        if not self.style.split:
            return self._terms(rows, "p")
        highs = [tuple(map(self.style.working.round, row)) for row in rows]
        lows = [tuple(map(operator.sub, row, high)) for row, high in zip(rows, highs, strict=True)]
        self.lows = self._terms(lows, "p", "_lo")
        return self._terms(highs, "p")

    def _rejoined(self, terms: Terms, apart: Sequence[int] = ()) -> Terms:
        """The terms with their low parts added back, but for those that the caller adds."""
        return {
            k: term + self.lows[k] if k in self.lows and k not in apart else term
            for k, term in terms.items()
        }

    def _with_low_part(self, difference: Value) -> Value:
        """x.lo is added after a subtraction from x.hi, which makes room for its digits."""
        if self.x_lo is None or self.has_slope:
            return difference
        return difference + self.x_lo

    def _variable(self) -> Value:
        """t = (x - centre)*scale."""
        centres = [each.variable.centre for each in self.forms]
        scales = [each.variable.scale for each in self.forms]
        t = self.x - self._number(centres, "centre") if any(centres) else self.x
        return (self._with_low_part(t) * self._number(scales, "scale")).named("t")

    def _root_factors(self) -> list[Value]:
        """x - z for each root z. A piece with fewer roots than another has 0*x + 1 instead."""
        factors = []
        for k, roots in enumerate(zip_longest(*(each.roots for each in self.forms))):
            highs = [None if root is None else self.style.working.round(root) for root in roots]
            factor = self._root_factor(highs, k)
            lows = [
                (root or _ZERO) - (high or _ZERO) for root, high in zip(roots, highs, strict=True)
            ]
            if any(lows):  # the root lies between two floats
                factor = factor.named("d") - self._number(lows, f"root{k}_lo")
            factors.append(factor)
        return factors

    def _root_factor(self, roots: Sequence[Fraction | None], k: int) -> Value:
        if len(set(roots)) == 1 and roots[0] is not None:
            return self._with_low_part(minus(self.x, roots[0]))
        slope = self._number([Fraction(z is not None) for z in roots], f"has_root{k}")
        offset = self._number([Fraction(1) if z is None else -z for z in roots], f"root{k}")
        factor = slope.mul_add(self.x, offset)
        return factor if self.x_lo is None else slope.mul_add(self.x_lo, factor)

    def _correction(self) -> Value | None:
        """slope*x.lo, if the form has a slope."""
        if self.x_lo is None or not self.has_slope:
            return None
        terms = self._terms([each.slope for each in self.forms], "slope")
        slope = schemes.horner(terms, self.powers, "slope")
        if min(terms):
            slope = self.powers[min(terms)] * slope
        return self.x_lo * slope.named("slope")

    # The kinds of form.

    def _in_shifted_square(self, form: Form) -> Value:
        """c*x^k + x^(k+2) R(t), where t = x^2 - centre."""
        assert form.lead is not None and not self.has_slope
        x = self._with_low_part(self.x).named("w")
        powers_of_x = Powers(x)
        if not any(form.numerator):
            self.powers = powers_of_x
            return self._with_lead({}, {})
        offset = x.like(-form.variable.centre, "offset")
        t = x.mul_add(x, offset) if self.style.fused else powers_of_x[2] + offset
        self.powers = Powers(t.named("t"))
        rest = self._whole_sum(self._terms([form.numerator], "p"), "p")
        if not form.is_polynomial:
            bottom = self._whole_sum(self._terms([form.denominator], "q"), "q")
            rest = (rest / bottom).named("ratio")
        self.powers = powers_of_x  # the outer sum is in x again
        lead = x.like(form.lead.coefficient, "lead")
        return self._leading_last(form.lead.power, lead, len(form.roots), rest)

    def _with_lead(self, top: Terms, bottom: Terms) -> Value:
        """The leading term plus the rest, which may be a quotient, a polynomial or nothing."""
        form = self.forms[0]
        assert form.lead is not None
        power, lead = form.lead.power, self.x.like(form.lead.coefficient, "lead")
        if not top:
            term = self.powers[power] * lead if power else lead
            return Pair(term, self._correction()).rounded()
        rest = self._sum(self._rejoined(top), "p", serial=0)
        if not form.is_polynomial:
            rest = (rest / self._sum(bottom, "q", serial=0)).named("ratio")
        return self._leading_last(power, lead, min(top), rest)

    def _quotient(self, top: Terms, bottom: Terms) -> Value:
        if self.style.summation is Summation.CLENSHAW:
            t = self.powers[1]
            twice_t = (t + t).named("twice_t")
            value = schemes.clenshaw(self._rejoined(top), t, twice_t, "p")
            if not self.is_polynomial:
                value = value / schemes.clenshaw(bottom, t, twice_t, "q")
        elif self.is_polynomial:
            return self._polynomial(top)
        else:
            value = self._whole_sum(self._rejoined(top), "p") / self._whole_sum(bottom, "q")
        return Pair(value, self._correction()).rounded()

    def _polynomial(self, terms: Terms) -> Value:
        order = sorted(terms)
        first = order[0]
        if 0 < self.style.compensated < len(order) - 1:
            return self._rounded(self._compensated(terms), first)
        if len(order) == 1 or not self._adds_lead_last(first, terms[first]):
            total = self._whole_sum(self._rejoined(terms), "p")
            return Pair(total, self._correction()).rounded()
        later = self._rejoined({k: terms[k] for k in order[1:]})
        rest = self._sum(later, "p", serial=max(self.style.serial - 1, 0))
        return self._leading_last(first, terms[first], order[1], rest, self.lows.get(first))

    def _adds_lead_last(self, power: int, lead: Value) -> bool:
        """Whether a polynomial's lowest term is taken out of the sum of the others."""
        if power in self.lows:
            return True
        if power == 0:
            return self.style.serial > 0
        # Taking c*t out of t*(c + ...) saves a rounding only if that product needs none.
        return power == 1 and (self.style.fused or _is_scale(lead))

    # Sums.

    def _sum(self, terms: Terms, name: str, *, serial: int) -> Value:
        """The terms over the lowest power in them. The `serial` lowest are added one by one."""
        order = sorted(terms)
        serial = min(serial, len(order) - 1)
        upper = {k: terms[k] for k in order[serial:]}
        lower = {k: terms[k] for k in order[:serial]}
        lower[order[serial]] = _SUMS[self.style.summation](upper, self.powers, name)
        return schemes.horner(lower, self.powers, name)

    def _whole_sum(self, terms: Terms, name: str) -> Value:
        total = self._sum(terms, name, serial=self.style.serial)
        return (self.powers[min(terms)] * total).named(name) if min(terms) else total

    def _leading_last(
        self, power: int, lead: Value, rest_power: int, rest: Value, low: Value | None = None
    ) -> Value:
        """(lead + low)*t^power + rest*t^rest_power, with the largest term added last."""
        if low is not None:
            low = self.powers[rest_power - power].mul_add(rest, low)
            return self._rounded(Pair(lead, low), power)
        correction = self._correction()
        factor = self._sign_keeping_power(power, rest_power)
        if correction is not None:
            small = factor.mul_add(rest, correction)
            return self.powers[power].mul_add(lead, small) if power else lead + small
        if power == 0:
            return factor.mul_add(rest, lead)
        if _is_scale(lead):
            return factor.mul_add(rest, self.powers[power] * lead)
        return self.powers[power].mul_add(lead, factor * rest)

    def _rounded(self, total: Pair, power: int) -> Value:
        """total*t^power + correction, with the high part added last."""
        assert total.lo is not None
        correction = self._correction()
        if power == 0:
            return total.plus_small(correction).rounded()
        base = self.powers[power]
        small = base * total.lo if correction is None else base.mul_add(total.lo, correction)
        return base.mul_add(total.hi, small)

    def _sign_keeping_power(self, power: int, rest_power: int) -> Value:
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

    def _compensated(self, terms: Terms) -> Pair:
        """The terms over their lowest power, by Horner's rule with the last steps compensated."""
        leading = sorted(terms)[: self.style.compensated + 1]
        terms = self._rejoined(terms, apart=leading)
        total = self._upper_terms(terms, leading[-1])
        for k, above in reversed(list(pairwise(leading))):
            before = total.hi
            is_addend = k == 0 and self.has_addend
            term = Pair(terms[k], self.lows.get(k) if is_addend else None)
            total = schemes.compensated_step(self.powers[above - k], total, term)
            if self.style.exact_square and above - k == 2:
                assert total.lo is not None
                low = self.powers.square_error.mul_add(before, total.lo)
                total = Pair(total.hi, low.named("lo"))
            total = total.plus_small(None if is_addend else self.lows.get(k))
        return total

    def _upper_terms(self, terms: Terms, power: int) -> Pair:
        """The terms from this power on, over that power: where the compensated steps start."""
        low = self.lows.get(power)
        later = {k: term for k, term in terms.items() if k > power}
        if not (self.style.tail_apart and later):
            return Pair(self._sum({power: terms[power], **later}, "p", serial=1), low)
        rest = self._sum(later, "p", serial=0)
        factor = self.powers[min(later) - power]
        low = factor * rest if low is None else factor.mul_add(rest, low)
        return Pair(terms[power], low.named("lo"))


def _is_scale(value: Value) -> bool:
    """Whether it is a constant power of two, so that a product with it is exact."""
    op = value.op
    return op.code is Code.CONST and isinstance(op.value, float) and is_power_of_two(op.value)
