"""A core's form with machine coefficients that keep the approximant's shape and exact values."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial

from cfgen.approx.fit import Fit
from cfgen.errors import InputError, NotMetError
from cfgen.formats.binary import is_power_of_two
from cfgen.polynomials import fractions
from cfgen.program.evaluation import program_of
from cfgen.program.form import Form
from cfgen.program.interpreter import run
from cfgen.program.style import Style
from cfgen.proof.computed import only_result
from cfgen.steps.fitting.coefficients import Slot, machine_form, rounded_form

Rewrite = Callable[[Form], Form | None]
"""Turns machine coefficients into the form that is evaluated, or refuses them with None."""


def best_form(fit: Fit, exact: Form, style: Style) -> Form:
    """The best machine coefficients. Raises NotMetError if there are none."""
    return _searched(fit, exact, style, {}, lambda form: form)


def piece_form(fit: Fit, exact: Form, style: Style) -> Form:
    """Plainly rounded. Pieces share one program, so all split the same powers, present or not."""
    present = sum(map(bool, exact.numerator[: style.split]))
    return rounded_form(fit, exact, replace(style, split=present))


def form_with_exact_lead(fit: Fit, exact: Form, lead: Fraction, style: Style) -> Form | None:
    """P/Q evaluated as lead*t^k + R/Q, where R = P - lead*t^k*Q holds without rounding.

    So P keeps its degree and its shape. This needs a lead that is a power of two, and P and Q on
    a grid as coarse as that of R. Returns None if there are no such coefficients.
    """
    if not is_power_of_two(lead):
        return None
    coarsest: dict[Slot, Fraction] = {}
    for k, term in enumerate(exact.with_lead(lead).numerator):
        if term:
            coarsest[0, k] = style.working.ulp(term)
            coarsest[1, k - exact.lowest_power] = style.working.ulp(term) / abs(lead)
    rewrite = partial(_with_exact_lead, exact.lowest_power, lead, style)
    try:
        return _searched(fit, exact, style, coarsest, rewrite)
    except NotMetError:
        return None


def _with_exact_lead(power: int, lead: Fraction, style: Style, form: Form) -> Form | None:
    if form.numerator[power] != lead or form.denominator[0] != 1 or any(form.numerator[:power]):
        return None
    other = form.with_lead(lead)
    if any(other.numerator) and all(map(style.working.holds, other.numerator)):
        return other
    return None


def _searched(
    fit: Fit, exact: Form, style: Style, coarsest: Mapping[Slot, Fraction], rewrite: Rewrite
) -> Form:
    """Exact values come from the arithmetic itself, if coefficients are found for that."""
    _require_representable(fit, exact, style)
    found = None
    if fit.shape.exact:
        found = machine_form(fit, exact, style, partial(_is_exact, fit, style, rewrite), coarsest)
    if found is None:
        accept = (lambda form: rewrite(form) is not None) if coarsest else None
        found = machine_form(fit, exact, style, accept, coarsest)
    form = found and rewrite(found)
    if form is None:
        raise NotMetError("no machine coefficients were found for this form")
    if not fit.shape.is_kept_by(*map(fractions, form.in_powers_of_x)):
        raise NotMetError(
            f"this form cannot keep the fixed or missing powers of x in {style.working.name}"
        )
    return form


def _is_exact(fit: Fit, style: Style, rewrite: Rewrite, coefficients: Form) -> bool:
    form = rewrite(coefficients)
    if form is None:
        return False
    program = program_of(form, style)
    wanted = {float(x): float(style.dtype.round(y)) for x, y in fit.shape.exact}
    if run(program, list(wanted)).tolist() != list(wanted.values()):  # most fail this cheap test
        return False
    return all(only_result(program, x) == y for x, y in wanted.items())


def _require_representable(fit: Fit, exact: Form, style: Style) -> None:
    for number in (*exact.roots, exact.variable.centre):
        if not (style.working.holds(number) or fit.problem.grid):
            raise InputError(
                f"{fit.problem.text} is zero at {float(number)}, which is not "
                f"a {style.dtype.name} number; use --error absolute"
            )
    if any(exact.roots) and fit.shape.prescribed:
        raise InputError(
            "fixed or missing powers of x cannot be kept in machine numbers along with a zero "
            "away from 0; shift the function so that its zero at "
            f"{float(max(exact.roots, key=abs))} is at 0"
        )
