"""The kernel of one given approximant, without a budget: one core, so nothing is searched."""

from dataclasses import replace

from cfgen.approx.fit import Fit
from cfgen.choices import Scheme
from cfgen.errors import NotMetError
from cfgen.program.form import Basis, Form
from cfgen.program.style import Style, Summation
from cfgen.search.budget import Budget
from cfgen.search.certify import coefficient_error
from cfgen.search.design import Design
from cfgen.search.finish import finished
from cfgen.search.settings import Settings
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces, tried
from cfgen.steps.core import Core
from cfgen.steps.fitting.layout import HARMLESS, Layout, choose_layout
from cfgen.steps.fitting.machine import best_form, form_with_exact_lead
from cfgen.steps.tree import Tree

_SAME_COEFFICIENT_ERROR = 1.003  # a shape that the user spelled out keeps its best coefficients


def design_plain(fit: Fit, settings: Settings) -> Design:
    task = Task(fit.problem, Budget(), settings)
    _ = task.valid  # refuses an interval beyond the dtype, where no layout has a centre or a scale
    finite = fit.finite
    if fit.mapped and finite.problem.zeros:
        raise NotMetError(
            "on a half-infinite interval the weight must have no zero; use --error absolute"
        )
    layout, better = choose_layout(finite, settings.dtype, settings.scheme)
    style = Style(settings.dtype, _summation(layout, settings.scheme), settings.fused)
    try:
        form = best_form(finite, layout.form, style)
        trial = tried(task, _tree(task, fit, form, style))
    except NotMetError as error:
        if better is None:
            raise
        raise NotMetError(f"{error}; --scheme clenshaw keeps more accuracy here") from None
    if _may_gain_by_lead(fit, layout, form):
        trial = _with_leading_term_last(task, fit, layout.form, form, style, trial)
    design = finished(task, trial)
    if better is None:
        return design
    warning = (
        f"powers of x lose accuracy here: the code's error is {design.measured.worst.error:.3g}, "
        f"against {fit.error:.3g} for exact arithmetic; --scheme clenshaw keeps it"
    )
    return replace(design, warnings=(warning,))


def _summation(layout: Layout, scheme: Scheme) -> Summation:
    if layout.form.variable.basis is Basis.CHEBYSHEV:
        return Summation.CLENSHAW
    return Summation.ESTRIN if scheme is Scheme.ESTRIN else Summation.HORNER


def _tree(task: Task, fit: Fit, form: Form, style: Style) -> Tree:
    if not fit.mapped:
        return Tree.of(Core(task.goal, style, (form,), (fit,)))
    mobius, finite = fit.mapped
    goal = task.goal.child(finite.problem, name="g", variable="u")
    from cfgen.steps.half_line import HalfLine

    return Tree.of(HalfLine(task.goal, mobius), Tree.of(Core(goal, style, (form,), (finite,))))


def _may_gain_by_lead(fit: Fit, layout: Layout, rounded: Form) -> bool:
    """Whether it is a quotient whose rounding errors matter, and that has a simple first term."""
    exact = layout.form
    if exact.is_polynomial or exact.variable.basis is Basis.CHEBYSHEV or not exact.denominator[0]:
        return False
    is_simple = rounded.lowest_power <= 1 and rounded.denominator[0] == 1
    return is_simple and layout.noise > HARMLESS * fit.error


def _with_leading_term_last(
    task: Task, fit: Fit, exact: Form, rounded: Form, style: Style, plain: Trial
) -> Trial:
    """c*t^k + R/Q in place of P/Q, if that is more accurate."""
    finite = fit.finite
    form = form_with_exact_lead(finite, exact, rounded.numerator[rounded.lowest_power], style)
    if form is None:
        return plain
    try:
        trial = tried(task, _tree(task, fit, form, style))
    except NotMetError:
        return plain
    if not (trial.total_error.value or 0) < (plain.total_error.value or 0):
        return plain
    if fit.shape.is_explicit:
        ideal = coefficient_error(fitted_pieces(trial.tree)).value or 0
        before = coefficient_error(fitted_pieces(plain.tree)).value or 0
        if ideal > before * _SAME_COEFFICIENT_ERROR:
            return plain
    return trial
