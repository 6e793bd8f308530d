"""A quick look at a candidate's bound, at single points, before its full proof is paid for."""

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.choices import Measure
from cfgen.design.candidates import Outcome, Task
from cfgen.design.coefficients import rounded_form
from cfgen.formats import FORMATS
from cfgen.problem.evaluate import Floats
from cfgen.program.evaluation import Style, program_of
from cfgen.program.form import Form
from cfgen.program.interpreter import trace
from cfgen.program.ops import Code, Program
from cfgen.proof import intervals
from cfgen.proof.branch import Branch, Node
from cfgen.proof.intervals import Sizes
from cfgen.proof.rounding import Analysis, Given
from cfgen.proof.runs import Runs
from cfgen.proof.total import Errors, Truth, total_bounds

_EVEN_POINTS = 96
_BENEFIT_OF_DOUBT = 1.01  # machine coefficients may still trade error between the extrema


def screened_out(task: Task, fit: Fit, exact: Form, style: Style) -> Outcome | None:
    """Why the candidate cannot meet the budget, if the points already show that."""
    if fit.mapped or fit.problem.measure is Measure.WEIGHTED:
        return None
    program = program_of(rounded_form(fit, exact, style), style)
    low, high = map(float, fit.problem.interval.inner)
    places = [*np.linspace(low, high, _EVEN_POINTS), *(float(x) for x, _ in fit.extrema)]
    x = np.array(places).astype(style.dtype.name).astype(float)
    errors = np.array([0.0] * _EVEN_POINTS + [abs(error) for _, error in fit.extrema])
    with np.errstate(all="ignore"):
        error, ulp = _estimated_bounds(program, x, errors, fit.problem.measure)
    for part, verdict in (
        (slice(_EVEN_POINTS), "rounding alone is over the budget"),
        (slice(None), "with rounding it is over the budget"),
    ):
        worst = float(error[part].max()), float(ulp[part].max())
        if task.budget.share(*worst) > _BENEFIT_OF_DOUBT:
            return Outcome(*worst, verdict=verdict, is_final=part.stop is not None)
    return None


def _estimated_bounds(program: Program, x: Floats, errors: Floats, measure: Measure) -> Errors:
    """The checker's two rows at x, if f differs from the program's exact value by `errors`."""
    nodes = tuple(
        Node(
            op.code,
            FORMATS[op.type],
            op.args,
            np.array(op.floats) if op.code == Code.CONST else None,
        )
        for op in program.ops
    )
    branch = Branch(Runs.between(0, 0, program.format), nodes, len(nodes) - 1)
    analysis = Analysis(branch, branch.result)
    values = trace(program, x)
    ideal = {k: intervals.point(values[k]) for k in analysis.recurrences}
    rounding = analysis.bound(Given(np.zeros(len(x), dtype=int), {0: intervals.point(x)}, ideal))
    f = intervals.point(values[-1])
    error, unknown = Sizes.of(errors), Sizes.of(np.full(len(x), np.nan))
    if measure is Measure.RELATIVE:
        error = error.times(f.magnitude)
    truth = Truth(error, f, f.magnitude, f.magnitude, unknown, unknown, Sizes.of(0 * x))
    return total_bounds(truth, rounding, measure, program.format, overflows=False)
