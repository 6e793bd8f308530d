"""A quick look at a candidate's bound, at single points, before its full proof is paid for."""

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.design.candidates import Outcome, Task
from cfgen.design.certify import envelope_of
from cfgen.design.coefficients import rounded_form
from cfgen.program.evaluation import Style, program_of
from cfgen.program.form import Form
from cfgen.proof.intervals import point
from cfgen.proof.supnorm import Strips
from cfgen.proof.total import cell_bounds

_EVEN_POINTS = 96
_BENEFIT_OF_DOUBT = 1.01  # machine coefficients may still trade error between the extrema


def screened_out(task: Task, fit: Fit, exact: Form, style: Style) -> Outcome | None:
    """Why the candidate cannot meet the budget, if the points already show that."""
    if fit.mapped or fit.problem.measure == "weighted":
        return None
    program = program_of(rounded_form(fit, exact, style), style)
    low, high = map(float, fit.problem.interval.inner)
    places = [*np.linspace(low, high, _EVEN_POINTS), *(float(x) for x, _ in fit.extrema)]
    x = np.array(places).astype(style.dtype.name).astype(float)
    errors = np.array([0.0] * _EVEN_POINTS + [abs(error) for _, error in fit.extrema])
    weight = np.full_like(x, np.inf if fit.problem.measure == "relative" else 1.0)
    strips = Strips(x, x, errors, 0 * x, weight, 0 * x)
    error, ulp = cell_bounds(program, envelope_of(fit.problem, strips), point(x), {0: point(x)})[:2]
    for part, verdict in (
        (slice(_EVEN_POINTS), "rounding alone is over the budget"),
        (slice(None), "with rounding it is over the budget"),
    ):
        worst = float(error[part].max()), float(ulp[part].max())
        if task.budget.share(*worst) > _BENEFIT_OF_DOUBT:
            return Outcome(*worst, verdict=verdict, is_final=part.stop is not None)
    return None
