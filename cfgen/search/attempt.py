"""Trying one core in its place in a tree: its approximation error, an estimate, then a proof."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.choices import Measure
from cfgen.errors import NotMetError
from cfgen.problem.evaluate import Floats
from cfgen.proof.checker import Verdict, check
from cfgen.search.certify import bounded
from cfgen.search.estimate import rounding_errors
from cfgen.search.offers import Candidate, Cause
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces, tried
from cfgen.steps.tree import Path, Tree

_POINTS = 96  # at which rounding is estimated, beside the peaks of the approximation error
_INSET = 2.0**-16  # of a range: so far within its ends, an argument surely reaches this goal
_BENEFIT_OF_DOUBT = 1.01  # machine coefficients may still trade error between the peaks
_WELL_CONDITIONED = 6.0  # ulps: below this, rounding comes from the last few operations,
_FAR_OVER = 1.5  # and another type changes it by less than this factor
_AROUND = 0.75  # of a place of failure, or of 1: how far around it the next kernel is tried first
_GOLDEN = 0.6180339887498949  # its multiples spread well, and use all the digits of a float


class Place(NamedTuple):
    """An open goal within a tree."""

    tree: Tree
    path: Path

    def filled(self, subtree: Tree) -> Tree:
        return self.tree.replaced(self.path, subtree)

    def arguments(self, u: Floats) -> list[Floats]:
        """Arguments of the kernel for which the goal gets about u, one array for each branch.

        Where a branch leaves the span of some goal on the way, it holds NaN.
        """
        branches = [u]
        for node in reversed(self.tree.along(self.path)[:-1]):
            assert node.step is not None
            low, high = node.goal.span
            with np.errstate(all="ignore"):
                branches = [x for branch in branches for x in node.step.preimages(branch)]
                branches = [np.where((low <= x) & (x <= high), x, np.nan) for x in branches]
        return branches


class Outcome(NamedTuple):
    """What came of trying a candidate."""

    error: float | None = None
    """The bound if the candidate passed; otherwise an estimate that ruled it out."""
    ulp: float | None = None
    verdict: str = ""
    """Why it failed."""
    cause: Cause = Cause.BOTH_TOGETHER
    tree: Tree | None = None
    """The tree with the core in it, if that came as far as the checker."""
    trial: Trial | None = None
    """The same with its figures, if no goal is left open."""


def attempt(task: Task, place: Place, candidate: Candidate) -> Outcome:
    fit, outcome = None, None
    cause = Cause.TYPE  # of an error that is raised: at first it can only be the solver's
    try:
        for fit in candidate.fits():
            cause = Cause.STYLE
            if outcome := _screened(task, place, candidate, fit):
                break
            cause = Cause.TYPE
        if outcome is None:
            fit, cause = None, Cause.STYLE
            outcome = _checked(task, place, candidate.fitted())
    except NotMetError as error:
        outcome = Outcome(verdict=str(error).partition(";")[0], cause=cause)
    if outcome.verdict:
        candidate.note_failure(outcome.cause, fit)
    return outcome


def _in_task_measure(task: Task, tree: Tree, error: float) -> float:
    """An error of a core, as that of the kernel. The two tolerances stand for the same error."""
    return error * task.goal.tolerance.approximation / tree.goal.tolerance.approximation


def _screened(task: Task, place: Place, candidate: Candidate, fit: Fit) -> Outcome | None:
    """Why the candidate cannot meet the budget, if this piece of it shows that quickly."""
    tolerance = candidate.sketch.goal.tolerance
    if tolerance.rules_out(fit.error):
        ulp = (
            task.budget.ulp and 0.5 + (task.budget.ulp - 0.5) * fit.error / tolerance.approximation
        )
        error = _in_task_measure(task, candidate.sketch, fit.error)
        return Outcome(error, ulp, "the approximation alone is over the budget", Cause.TYPE)
    core = candidate.preview(fit)
    if core is None:
        return None
    rounding, total = _estimates(task, place, core, fit)
    if task.budget.share(*rounding) > _BENEFIT_OF_DOUBT:
        is_inherent = task.budget.share(*rounding) > _FAR_OVER and rounding[1] < _WELL_CONDITIONED
        cause = Cause.ARRANGEMENT if is_inherent else Cause.STYLE
        return Outcome(*rounding, "rounding alone is over the budget", cause)
    if task.budget.share(*total) > _BENEFIT_OF_DOUBT:
        return Outcome(*total, "with rounding it is over the budget")
    return None


def _estimates(
    task: Task, place: Place, core: Tree, fit: Fit
) -> tuple[tuple[float, float], tuple[float, float]]:
    """The largest error and ulps at some points: from rounding alone, and with the fit's error."""
    dtype = task.settings.dtype
    x, ideal = _samples(place, fit)
    x = x.astype(dtype.name).astype(float)
    y, rounding = rounding_errors(place.filled(core).program(), x)
    least = 2.0**dtype.min_exponent
    with np.errstate(all="ignore"):
        weight = np.maximum(np.abs(_weights(task, x, y)), least)
        ulp = np.ldexp(1.0, np.frexp(np.maximum(np.abs(y), least))[1] - dtype.digits)
        total = rounding + ideal * _in_task_measure(task, core, 1.0) * weight
        return (
            (_largest(rounding / weight), _largest(rounding / ulp)),
            (_largest(total / weight), _largest(total / ulp)),
        )


def _samples(place: Place, fit: Fit) -> tuple[Floats, Floats]:
    """Arguments of the kernel that reach the fit, and its error there if that is a peak."""
    low, high = map(float, fit.problem.interval.inner)
    shares = np.arange(_POINTS) * _GOLDEN % 1
    peaks = [float(x) for x, _ in fit.extrema]
    inset = (high - low) * _INSET * _GOLDEN
    u = np.clip([*(low + (high - low) * shares), high, *peaks], low + inset, high - inset)
    errors = [0.0] * (_POINTS + 1) + [abs(error) for _, error in fit.extrema]
    branches = place.arguments(u)
    x, ideal = np.concatenate(branches), np.tile(errors, len(branches))
    is_served = ~np.isnan(x)
    return x[is_served], ideal[is_served]


def _weights(task: Task, x: Floats, y: Floats) -> Floats:
    problem = task.problem
    if problem.measure is Measure.RELATIVE:
        return y
    return np.ones_like(x) if problem.weight is None else problem.weight.floats(x)


def _largest(values: Floats) -> float:
    return float(np.max(values, where=np.isfinite(values), initial=0.0))


def _checked(task: Task, place: Place, core: Tree) -> Outcome:
    """The checker's word: on the kernel, or while goals are open, on what this core serves."""
    tree, trial = place.filled(core), None
    verdict = _at_last_failure(task, tree)
    if verdict is None and tree.first_open is None:
        trial = tried(task, tree)
        verdict = trial.verdict
    elif verdict is None:
        verdict = _checked_in_part(task, place, core)
    errors: tuple[float | None, float | None] = verdict.error.value, verdict.ulp.value
    if trial is not None:
        errors = trial.total_error.value, trial.ulp_error.value
    if task.budget.share(*errors) <= 1:
        return Outcome(*errors, tree=tree, trial=trial)
    if trial is not None:
        task.failures.append(verdict.ulp.peak if task.budget.ulp else verdict.error.peak)
    reached = verdict.error.reached, verdict.ulp.reached
    if task.budget.share(*reached) > 1:  # the proof stopped short, so its bounds are coarse
        errors = reached
    cause = Cause.STYLE if _is_mostly_rounding(task, core, *errors) else Cause.BOTH_TOGETHER
    return Outcome(*errors, "its bound is over the budget", cause, tree, trial)


def _at_last_failure(task: Task, tree: Tree) -> Verdict | None:
    """A failing verdict from just around the place where the last kernel failed, if it is one.

    That takes a small part of the time of a whole function's proof.
    """
    if not task.failures or tree.first_open is not None or len(tree.steps) == 1:
        return None
    x, (low, high), dtype = task.failures[-1], task.valid, task.settings.dtype
    reach = min(abs(x), 1.0) * _AROUND
    with np.errstate(all="ignore"):
        first, last = np.clip([x - reach, x + reach], low, high).astype(dtype.name).tolist()
    if not first < last:
        return None
    verdict = check(tree.program(), replace(task.claim, valid=(first, last)), gives_up=True)
    is_lost = 1 < task.budget.share(verdict.error.reached, verdict.ulp.reached) < _FAR_OVER
    return verdict if is_lost else None


def _checked_in_part(task: Task, place: Place, core: Tree) -> Verdict:
    """The worst verdict over the ranges of arguments that reach the core."""
    dtype, (low, high) = task.settings.dtype, core.goal.span
    inset = (high - low) * _INSET
    program, verdicts = place.filled(core).program(), []
    for ends in place.arguments(np.array([low + inset, high - inset])):
        first, last = np.sort(ends).astype(dtype.name).tolist()
        if first < last:
            verdicts.append(bounded(program, replace(task.claim, valid=(first, last))))
    return max(verdicts, key=lambda each: task.budget.share(each.error.value, each.ulp.value))


def _is_mostly_rounding(task: Task, core: Tree, error: float | None, ulp: float | None) -> bool:
    """Whether it would fail without its approximation error, which is all that a degree removes."""
    ideal = _in_task_measure(task, core, max(fit.error for fit, _ in fitted_pieces(core)))
    in_ulps = ideal / task.settings.dtype.roundoff
    if task.problem.measure is not Measure.RELATIVE:
        in_ulps = 2 * (task.budget.ulp or 0) * ideal / task.goal.tolerance.approximation
    return task.budget.share(error and error - ideal, ulp and ulp - in_ulps) > 1
