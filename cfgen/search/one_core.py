"""The family of cores that serve a whole goal with one approximant."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache

from cfgen.approx.fit import Fit
from cfgen.approx.solve import Method, solve
from cfgen.choices import Parity, Scheme
from cfgen.errors import CfgenError, NotMetError
from cfgen.formats import Format
from cfgen.problem.interval import constant_value
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape
from cfgen.problem.shape_options import shape_of
from cfgen.program.form import Form, Lead, Variable
from cfgen.search.cores import Arrangement, Centring, Choice, Degrees, Family, made_up_form
from cfgen.steps.core import Core, type_phrase
from cfgen.steps.fitting.coefficients import rounded_form
from cfgen.steps.fitting.layout import chebyshev_layout, middle, monomial_layouts
from cfgen.steps.fitting.machine import best_form, form_with_exact_lead
from cfgen.steps.fitting.slope import takes_slope, with_slope
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Tree

_DOES_NOT_APPLY = "this form does not apply"
_MADE_UP = Fraction(3)


class OneCore(Family):
    """The types of one parity, or of none."""

    def __init__(self, goal: Goal, parity: Parity | None) -> None:
        super().__init__(goal)
        self.parity, self.is_in_square = parity, parity is not None
        low, high = goal.problem.interval.inner
        # On a symmetric interval the solver finds the parity by itself, and is quicker so.
        self.shape = (
            goal.shape if low == -high else replace(goal.shape, parity=goal.shape.parity or parity)
        )
        self._forms: dict[tuple[Degrees, Centring, Format], Form | None] = {}

    def fit(self, degrees: Degrees) -> Fit | None:
        """The best approximant of the type, or None if the solver finds none of use."""
        goal = self.goal
        try:
            options = replace(self.shape, m=degrees.m, n=degrees.n)
            shape = shape_of(goal.problem, options, goal.dtype.round)
        except CfgenError:
            return None
        is_quick = shape.is_plain or bool(degrees.n)
        fit = _solved(goal.problem, shape, replace(goal.method, is_quick=is_quick))
        if fit is not None and fit.failure and fit.error > goal.tolerance.approximation:
            return None
        return fit

    def fits(self, degrees: Degrees) -> Iterator[Fit]:
        fit = self.fit(degrees)
        if fit is None:
            raise NotMetError("the solver found none")
        yield fit

    def arrangements(self, degrees: Degrees) -> list[Arrangement]:
        goal, shape = self.goal, self.goal.shape
        if goal.wants_pair:
            is_possible = not degrees.n and goal.scheme is not Scheme.CLENSHAW
            return [Arrangement(each) for each in self._centrings if is_possible]
        found = []
        if goal.scheme is not Scheme.CLENSHAW:
            leads = (False, True) if degrees.n else (False,)
            found += [Arrangement(each, has_lead) for each in self._centrings for has_lead in leads]
            is_free = not (shape.names_powers or shape.exact_at)
            if self.parity and is_free and sum(degrees) > self._lowest_power:
                found.append(Arrangement(Centring.SHIFTED_SQUARE, has_lead=True))
        if goal.scheme is Scheme.CLENSHAW or (
            goal.scheme is Scheme.AUTO and not (shape.names_powers or goal.is_minor)
        ):
            found.append(Arrangement(Centring.CHEBYSHEV))
        return found

    @cached_property
    def _centrings(self) -> list[Centring]:
        """A form is centred at a zero of the weight, or else where its value must be exact."""
        shape = self.goal.shape
        if shape.names_powers or (self.parity and not shape.exact_at):
            return [Centring.AT_ZERO]
        points = [zero.point for zero in self.goal.problem.zeros]
        points = points or [constant_value(point) for point in shape.exact_at]
        if self.goal.is_minor and not points and not self.goal.holds_zero:
            return [Centring.SHIFTED]
        found = [Centring.AT_ZERO] if not points or 0 in points or self.parity else []
        return [*found, Centring.SHIFTED] if not points or any(points) else found

    @property
    def _lowest_power(self) -> int:
        zeros = sum(zero.order for zero in self.goal.problem.zeros)
        return max(zeros, self.parity.remainder if self.parity else 0)

    def sketch(self, choice: Choice) -> Tree:
        (m, n), (centring, has_lead), shape = choice.degrees, choice.arrangement, self.goal.shape
        if centring is Centring.CHEBYSHEV:
            return self._tree(choice, made_up_form(range(m + 1), range(n + 1), choice))
        stride, first = 2 if self.parity else 1, min(self._lowest_power, m)
        powers = shape.powers or range(first, m + 1, stride)
        form = made_up_form(powers, shape.den_powers or range(0, n + 1, stride), choice)
        fixed = {k: self.goal.dtype.round(constant_value(value)) for k, value in shape.fix}
        form = replace(form, numerator=tuple(fixed.get(k, c) for k, c in enumerate(form.numerator)))
        if has_lead and m + n > first:
            lead = Lead(powers[0], fixed.get(powers[0], Fraction(2)))
            form = _sketch_with_lead(form, lead, stride)
        if centring is Centring.SHIFTED_SQUARE:
            form = _sketch_in_square(form, first)
        if self._needs_slope(choice, form):
            form = replace(form, slope=(_MADE_UP, *[Fraction(0)] * (stride - 1), _MADE_UP))
        return self._tree(choice, form)

    def describe(self, choice: Choice) -> str:
        centring, has_lead = choice.arrangement
        words = [type_phrase(*choice.degrees)]
        if self.parity and centring is not Centring.CHEBYSHEV:
            words.append(self.parity.value)
        if centring in (Centring.SHIFTED, Centring.SHIFTED_SQUARE):
            words.append("centred")
        if has_lead:
            words.append("leading term last")
        return ", ".join([*words, str(choice.style)])

    def preview(self, choice: Choice, fit: Fit) -> Tree:
        form = rounded_form(fit, self._arranged(choice, fit), choice.style)
        return self._tree(choice, form, fit)

    def fitted(self, choice: Choice) -> Tree:
        fit = next(self.fits(choice.degrees))
        exact, arranged = self._exact_form(choice, fit), self._arranged(choice, fit)
        if arranged.lead is None or not self._lead_meets_shape(fit, exact):
            return self._tree(choice, best_form(fit, arranged, choice.style), fit)
        form = form_with_exact_lead(fit, exact, arranged.lead.coefficient, choice.style)
        if form is None:
            raise NotMetError(_DOES_NOT_APPLY)
        return self._tree(choice, form, fit)

    def _tree(self, choice: Choice, form: Form, fit: Fit | None = None) -> Tree:
        if fit is not None and self._needs_slope(choice, form):
            form = with_slope(fit, form, choice.style.working)
        return Tree.of(Core(self.goal, choice.style, (form,), (fit,) if fit else ()))

    def _needs_slope(self, choice: Choice, form: Form) -> bool:
        """Adding the argument's low part to x itself would round it away."""
        is_careful = bool(choice.style.compensated or form.lead)
        return self.goal.has_low and is_careful and takes_slope(form)

    def _exact_form(self, choice: Choice, fit: Fit) -> Form:
        """The approximant in the choice's variable, or about 0 for a shifted square."""
        centring, working = choice.arrangement.centring, choice.style.working
        key = choice.degrees, centring, working
        if key not in self._forms:
            self._forms[key] = _written_in(fit, centring, working)
        form = self._forms[key]
        if form is None:
            raise NotMetError(_DOES_NOT_APPLY)
        return form

    def _arranged(self, choice: Choice, fit: Fit) -> Form:
        """The exact form, with its leading term taken out if the arrangement asks for that."""
        exact, working = self._exact_form(choice, fit), choice.style.working
        if not choice.arrangement.has_lead:
            return exact
        lead = working.round(exact.numerator[exact.lowest_power])
        if not lead or exact.denominator[0] != 1 or fit.m + fit.n < 2 or fit.shape.exact:
            raise NotMetError(_DOES_NOT_APPLY)
        form = exact.with_lead(lead)
        if choice.arrangement.centring is not Centring.SHIFTED_SQUARE:
            return form
        is_in_x_squared = fit.has_parity and not exact.roots and exact.variable.scale == 1
        if not is_in_x_squared or self._lead_meets_shape(fit, exact):
            raise NotMetError(_DOES_NOT_APPLY)
        low, high = fit.problem.interval.inner
        near = Fraction(0) if low < 0 < high else min(low * low, high * high)
        return form.in_shifted_square(middle(near, max(low * low, high * high), working))

    def _lead_meets_shape(self, fit: Fit, exact: Form) -> bool:
        """Whether c*t^k*Q has a term in a power that the user prescribed or ruled out.

        Rounding Q and R = P - c*t^k*Q apart would then change that coefficient of P.
        """
        powers = [exact.lowest_power + k for k, term in enumerate(exact.denominator) if k and term]
        is_capped = self.shape.degree is not None
        if is_capped and max(powers, default=0) + len(exact.roots) > fit.shape.m:
            return True
        return any(power in fit.shape.prescribed for power in powers)


def _sketch_with_lead(form: Form, lead: Lead, stride: int) -> Form:
    """The numerator P - lead*Q has the powers of both, apart from the lead's own."""
    degree = max(len(form.numerator), lead.power + len(form.denominator)) - 1
    powers = range(lead.power + stride, degree + 1, stride)
    top = tuple(_MADE_UP if k in powers else Fraction(0) for k in range(degree + 1))
    return replace(form, numerator=top, lead=lead)


def _sketch_in_square(form: Form, lowest_power: int) -> Form:
    """As many terms, in a shifted x^2."""
    return Form(
        Variable(centre=_MADE_UP, is_squared=True),
        numerator=tuple(term for term in form.numerator if term) or (_MADE_UP,),
        denominator=tuple(term for term in form.denominator if term),
        roots=(Fraction(0),) * (lowest_power + 2),
        lead=form.lead,
    )


@lru_cache(maxsize=512)
def _solved(problem: Problem, shape: Shape, method: Method) -> Fit | None:
    """The variants of a step leave the same problem, and so do the searches for a looser budget."""
    try:
        return solve(problem, shape, method)
    except CfgenError:
        return None


def _written_in(fit: Fit, centring: Centring, working: Format) -> Form | None:
    if centring is Centring.CHEBYSHEV:
        return chebyshev_layout(fit, working).form
    layouts = monomial_layouts(fit, working)
    if centring is not Centring.SHIFTED:
        return next((each.form for each in layouts if not each.form.variable.centre), None)
    shifted = [layout for layout in layouts if layout.form.variable.centre]
    return min(shifted, key=lambda layout: layout.noise).form if shifted else None
