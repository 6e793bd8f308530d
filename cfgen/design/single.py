"""From an approximant and a style to a program, and from a proved program to a design."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from cfgen.approx.fit import Fit
from cfgen.design.certify import Certificate, certify
from cfgen.design.coefficients import Slot, machine_form
from cfgen.errors import InputError, NotMetError
from cfgen.formats.binary import is_power_of_two
from cfgen.polynomials import fractions
from cfgen.program.contraction import possible_results
from cfgen.program.evaluation import Style, program_of
from cfgen.program.form import Form
from cfgen.program.ops import Program
from cfgen.program.wrappers import with_exact_values
from cfgen.proof.checker import Claim
from cfgen.search.design import Figures, Piece, Specials, type_phrase


class Trial(NamedTuple):
    """A program with its figures."""

    program: Program
    pieces: tuple[Piece, ...]
    style: Style
    certificate: Certificate
    outline: str = ""
    """How the pieces are chosen, or the argument is reduced."""
    specials: Specials = ()

    @property
    def figures(self) -> Figures:
        return self.certificate.figures

    @property
    def error(self) -> float:
        assert self.figures.total_error.value is not None
        return self.figures.total_error.value

    @property
    def method(self) -> str:
        own = (
            self.pieces[:1] if self.specials else self.pieces
        )  # a reduction's other cores are in its outline
        m, n = (max(getattr(piece.fit, degree) for piece in own) for degree in "mn")
        form = self.pieces[0].form
        lead = (
            " in a shifted x^2" if form.variable.is_squared else " with its leading term added last"
        )
        kind = type_phrase(m, n) + (lead if form.lead else "")
        return f"{self.outline}{kind}, {self.style}"


def single_trial(
    fit: Fit,
    exact: Form,
    style: Style,
    claim: Claim,
    coarsest: Mapping[Slot, Fraction] = {},
    rewrite: Callable[[Form], Form | None] = lambda form: form,
) -> Trial:
    """Machine coefficients, their program, and its figures.

    `rewrite` turns the coefficients into the form that is evaluated, or refuses them. Exact
    values come from the arithmetic itself if coefficients are found for that, else from a test.
    """
    mobius, finite = fit.mapped or (None, fit)
    shape = fit.shape
    for number in (*exact.roots, exact.variable.centre):
        if not style.working.holds(number):
            raise InputError(
                f"{fit.problem.text} is zero at {float(number)}, which is not "
                f"a {style.dtype.name} number; use --error absolute"
            )
    if not style.working.holds(exact.variable.scale):
        raise NotMetError(f"the interval is too narrow for {style.dtype.name}; scale x up")
    if any(exact.roots) and shape.prescribed:
        raise InputError(
            "fixed or missing powers of x cannot be kept in machine numbers along with a zero "
            "away from 0; shift the function so that its zero at "
            f"{float(max(exact.roots, key=abs))} is at 0"
        )

    exact_values = [(x, style.dtype.round(y)) for x, y in shape.exact]

    def is_exact(form: Form) -> bool:
        other = rewrite(form)
        program = other and program_of(other, style)
        return isinstance(program, Program) and all(
            possible_results(program, float(x)) == {y} for x, y in exact_values
        )

    form = machine_form(finite, exact, style, is_exact, coarsest) if shape.exact else None
    needs_test = bool(shape.exact) and form is None
    form = form or machine_form(
        finite, exact, style, (lambda f: bool(rewrite(f))) if coarsest else None, coarsest
    )
    form = form and rewrite(form)
    if form is None:
        raise NotMetError("no machine coefficients were found for this form")
    if not shape.is_kept_by(*map(fractions, form.in_powers_of_x)):
        raise NotMetError(
            f"this form cannot keep the fixed or missing powers of x in {style.working.name}"
        )
    piece = Piece(fit, replace(form, mobius=mobius))
    program = program_of(piece.form, style)
    if needs_test:
        program = with_exact_values(program, exact_values)
    return Trial(program, (piece,), style, certify(program, [piece], claim))


def exact_lead_trial(
    fit: Fit, exact: Form, lead: Fraction, style: Style, claim: Claim
) -> Trial | None:
    """P/Q evaluated as lead*t^k + R/Q, where R = P - lead*t^k*Q holds without rounding.

    So P keeps its degree and its shape. This needs a lead that is a power of two, and P and Q on
    a grid as coarse as that of R. Returns None if there are no such coefficients.
    """
    if not is_power_of_two(lead):
        return None
    power = exact.lowest_power
    coarsest: dict[Slot, Fraction] = {}
    for k, term in enumerate(exact.with_lead(lead).numerator):
        if term:
            coarsest[0, k] = style.working.ulp(term)
            coarsest[1, k - power] = style.working.ulp(term) / abs(lead)

    def with_lead(form: Form) -> Form | None:
        if form.numerator[power] != lead or form.denominator[0] != 1 or any(form.numerator[:power]):
            return None
        other = form.with_lead(lead)
        if any(other.numerator) and all(map(style.working.holds, other.numerator)):
            return other
        return None

    try:
        return single_trial(fit, exact, style, claim, coarsest, with_lead)
    except NotMetError:
        return None
