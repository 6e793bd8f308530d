"""The kernel of one given approximant, without a budget."""

from dataclasses import replace

from cfgen.approx.fit import Fit
from cfgen.design.finish import finished
from cfgen.design.layout import HARMLESS, Layout, choose_layout
from cfgen.design.single import Trial, exact_lead_trial, single_trial
from cfgen.errors import NotMetError
from cfgen.program.accuracy import float_range
from cfgen.program.evaluation import Style
from cfgen.proof.checker import Claim
from cfgen.search.design import Design

_SAME_COEFFICIENT_ERROR = 1.003  # a shape that the user spelled out keeps its best coefficients


def design_plain(fit: Fit, style: Style, outside: str) -> Design:
    """`style` gives the dtype, whether to fuse, and a scheme that may be "auto"."""
    layout, better = choose_layout(fit.mapped[1] if fit.mapped else fit, style.dtype, style.scheme)
    is_chebyshev = layout.form.variable.basis == "chebyshev"
    style = replace(
        style,
        scheme="clenshaw" if is_chebyshev else "horner" if style.scheme == "auto" else style.scheme,
    )
    claim = Claim(fit.problem, float_range(fit.problem, style.dtype), overflows=False)
    try:
        trial = single_trial(fit, layout.form, style, claim)
    except NotMetError as error:
        if better is None:
            raise
        raise NotMetError(f"{error}; --scheme clenshaw keeps more accuracy here") from None
    trial = _with_leading_term_last(fit, layout, trial, claim) or trial
    design = finished(trial, claim, outside)
    if better is None:
        return design
    warning = (
        f"powers of x lose accuracy here: the code's error is {design.measured.worst.error:.3g}, "
        f"against {fit.error:.3g} for exact arithmetic; --scheme clenshaw keeps it"
    )
    return replace(design, warnings=(warning,))


def _with_leading_term_last(fit: Fit, layout: Layout, plain: Trial, claim: Claim) -> Trial | None:
    """c*t^k + R/Q in place of P/Q, if that is more accurate."""
    exact, style = layout.form, plain.style
    if (
        exact.is_polynomial
        or style.scheme == "clenshaw"
        or layout.noise <= HARMLESS * fit.error
        or not exact.denominator[0]
    ):
        return None
    rounded = plain.pieces[0].form
    if rounded.lowest_power > 1 or rounded.denominator[0] != 1:
        return None
    trial = exact_lead_trial(fit, exact, rounded.numerator[rounded.lowest_power], style, claim)
    if trial is None or trial.error >= plain.error:
        return None
    ideal, before = (each.figures.coefficient_error.value or 0 for each in (trial, plain))
    return None if fit.shape.is_explicit and ideal > before * _SAME_COEFFICIENT_ERROR else trial
