"""The kernel of one given approximant, without a budget."""

from dataclasses import replace
from fractions import Fraction

from cfgen.approx.fit import Fit
from cfgen.design.coefficients import Slot
from cfgen.design.kernel import Design
from cfgen.design.layout import HARMLESS, Layout, choose_layout
from cfgen.design.single import Trial, finished, single_trial
from cfgen.errors import NotMetError
from cfgen.program.accuracy import float_range
from cfgen.program.evaluation import Style
from cfgen.program.form import Form
from cfgen.program.formats import is_power_of_two

_SAME_COEFFICIENT_ERROR = 1.003  # a shape that the user spelled out keeps its best coefficients


def design_plain(fit: Fit, style: Style) -> Design:
    """`style` gives the dtype, whether to fuse, and a scheme that may be "auto"."""
    layout, better = choose_layout(fit.mapped[1] if fit.mapped else fit, style.dtype, style.scheme)
    is_chebyshev = layout.form.variable.basis == "chebyshev"
    style = replace(
        style,
        scheme="clenshaw" if is_chebyshev else "horner" if style.scheme == "auto" else style.scheme,
    )
    valid = float_range(fit.problem, style.dtype)
    try:
        trial = single_trial(fit, layout.form, style, valid)
    except NotMetError as error:
        if better is None:
            raise
        raise NotMetError(f"{error}; --scheme clenshaw keeps more accuracy here") from None
    trial = _with_leading_term_last(fit, layout, trial, valid) or trial
    design = finished(fit.problem, trial, valid)
    if better is None:
        return design
    warning = (
        f"powers of x lose accuracy here: the code's error is {design.measured.worst.error:.3g}, "
        f"against {fit.error:.3g} for exact arithmetic; --scheme clenshaw keeps it"
    )
    return replace(design, warnings=(warning,))


def _with_leading_term_last(
    fit: Fit, layout: Layout, plain: Trial, valid: tuple[float, float]
) -> Trial | None:
    """c*t^k + R/Q in place of P/Q, if that is more accurate.

    For a power of two c, P and Q can be chosen so that R = P - c*t^k*Q is exact too.
    """
    exact, style = layout.form, plain.style
    if (
        exact.is_polynomial
        or style.scheme == "clenshaw"
        or layout.noise <= HARMLESS * fit.error
        or not exact.denominator[0]
    ):
        return None
    power, lead = next(
        ((k, c) for k, c in enumerate(plain.pieces[0].form.numerator) if c), (0, Fraction(0))
    )
    if power > 1 or not is_power_of_two(lead) or plain.pieces[0].form.denominator[0] != 1:
        return None
    coarsest: dict[Slot, Fraction] = {}
    for k, term in enumerate(exact.with_lead(lead).numerator):
        if term:
            coarsest |= {
                (0, k): style.working.ulp(term),
                (1, k - power): style.working.ulp(term) / abs(lead),
            }

    def split(form: Form) -> Form | None:
        other = form.with_lead(lead)
        return (
            other
            if form.numerator[power] == lead
            and any(other.numerator)
            and all(map(style.working.holds, other.numerator))
            else None
        )

    try:
        trial = single_trial(fit, exact, style, valid, coarsest, split)
    except NotMetError:
        return None
    if trial.error >= plain.error:
        return None
    ideal, before = (each.figures.coefficient_error.value or 0 for each in (trial, plain))
    return None if fit.shape.is_explicit and ideal > before * _SAME_COEFFICIENT_ERROR else trial
