"""From the winning trial to a design: the last wrappers, their proof, and a measurement."""

import math
from dataclasses import replace

from flint import arb

from cfgen.balls import float_above, float_below, precision
from cfgen.choices import Measure, Outside
from cfgen.errors import NotMetError
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.expression import X
from cfgen.problem.ranges import Range, enclose
from cfgen.program.accuracy import served_range
from cfgen.program.wrappers import with_caps, with_outside
from cfgen.search.certify import coefficient_error
from cfgen.search.design import Design, Figures
from cfgen.search.sampled import measure
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces, proved
from cfgen.steps.core import cores_of


def finished(task: Task, trial: Trial) -> Design:
    """Raises NotMetError if the guards take the kernel over its budget."""
    trial = _with_guards(task, trial)
    tree, pieces = trial.tree, trial.tree.reported()
    return Design(
        task.problem,
        trial.program,
        tuple(pieces),
        cores_of(tree)[-1].style.summation.scheme.value,
        tree.phrase,
        task.valid,
        Figures(coefficient_error(fitted_pieces(tree)), trial.total_error, trial.ulp_error),
        measure(trial.program, pieces, task.problem, task.valid),
        outside=task.settings.outside,
        specials=trial.specials,
        tree=tree,
    )


def _with_guards(task: Task, trial: Trial) -> Trial:
    """With caps on the result, and what --outside asks for, proved anew."""
    program, claim, outside = trial.program, trial.claim, task.settings.outside
    if task.budget and not any(step.keeps_range for step in trial.tree.steps):
        program = with_caps(program, *_needed_caps(task, trial))
    if outside != Outside.UNCHECKED:
        served = served_range(task.problem.interval, task.valid)
        program = with_outside(program, served, outside)
        specials = tuple((x, y) for x, y in claim.specials if served[0] <= x <= served[1])
        claim = replace(claim, specials=specials, outside=outside, served=served)
    if program is trial.program:
        return trial
    trial = proved(trial.tree, program, trial.specials, claim)
    errors = trial.total_error.value, trial.ulp_error.value
    if task.budget.share(*errors) > 1:
        raise NotMetError(f"with its guards, the kernel's bound is {task.budget.spell(*errors)}")
    return trial


def _needed_caps(task: Task, trial: Trial) -> tuple[float, float]:
    """The ends of a bounded function's range that the code's error could cross; else infinities."""
    tree, measure = task.problem.f.tree, task.problem.measure
    if tree is None or tree.args != (X,) or tree.op not in FUNCTIONS:
        return -math.inf, math.inf
    floor, ceiling = FUNCTIONS[tree.op].span
    if measure is Measure.WEIGHTED:
        return floor, ceiling
    with precision(128):
        low, high = enclose(tree, Range(*map(arb, task.valid)))
        below = above = arb(trial.verdict.error.value)
        if measure is Measure.RELATIVE:
            least = arb(2.0**task.settings.dtype.min_exponent)
            below, above = below * abs(low).max(least), above * abs(high).max(least)
        return (
            floor if float_below(low - below) < floor else -math.inf,
            ceiling if float_above(high + above) > ceiling else math.inf,
        )
