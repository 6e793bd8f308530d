"""Quick reasons for which a candidate cannot pass, found before its proof is paid for."""

from dataclasses import replace

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.choices import Measure
from cfgen.errors import NotMetError
from cfgen.problem.evaluate import Floats
from cfgen.program.accuracy import Measurement
from cfgen.program.interpreter import run
from cfgen.program.samples import spread_shares
from cfgen.proof.checker import Verdict
from cfgen.search.budget import Errors
from cfgen.search.estimate import roundings
from cfgen.search.offers import Candidate, Cause
from cfgen.search.outcome import Outcome
from cfgen.search.place import Place
from cfgen.search.task import Task
from cfgen.steps.formula import probe_arguments
from cfgen.steps.tree import Tree

_POINTS = 96  # at which rounding is estimated, beside the peaks of the approximation error
_INSET = 2.0**-16  # of a range: so far within its ends, an argument surely reaches this goal
_BENEFIT_OF_DOUBT = 1.01  # machine coefficients may still trade error between the peaks
_WELL_CONDITIONED = 6.0  # ulps: below this, rounding comes from the last few operations,
_FAR_OVER = 1.5  # and another type changes it by less than this factor
_LOOSE = 1.25  # roundoffs: under a smaller tolerance, the last rounding leaves no room for a margin
_MARGIN = 0.88  # of the budget: an estimate is seldom lower than the bound by more than this
_WILD = 1000.0  # times the budget: such an error comes from a step, and no core can mend it
_AROUND = 0.75  # of a place of failure, or of 1: how far around it the next kernel is tried first


def in_task_measure(task: Task, tree: Tree, error: float) -> float:
    """An error of a core, as that of the kernel. The two tolerances stand for the same error."""
    return error * task.goal.tolerance.approximation / tree.goal.tolerance.approximation


def has_margin(task: Task) -> bool:
    """Whether the budget is so loose that a minor core can be asked to stay well within it.

    Its estimate then stands for a proof until the whole kernel is proved.
    """
    return task.goal.tolerance.approximation > _LOOSE * task.settings.dtype.roundoff


def by_estimate(task: Task, place: Place, candidate: Candidate, fit: Fit) -> Outcome | None:
    """Why the candidate cannot meet the budget, if this piece of it shows that quickly."""
    tolerance = candidate.sketch.goal.tolerance
    if tolerance.rules_out(fit.error):
        ulp = (
            task.budget.ulp and 0.5 + (task.budget.ulp - 0.5) * fit.error / tolerance.approximation
        )
        error = in_task_measure(task, candidate.sketch, fit.error)
        return Outcome(error, ulp, "the approximation alone is over the budget", Cause.TYPE)
    try:
        core = candidate.preview(fit)
    except NotMetError as error:  # the fit cannot be written in this arrangement
        return Outcome(failure=str(error).partition(";")[0], cause=Cause.STYLE)
    if core is None:
        return None
    x, ideal = _samples(place, fit)
    rounding, total = _estimates_at(
        task, place.filled(core), x, ideal * in_task_measure(task, core, 1)
    )
    if task.budget.share(*rounding) > _BENEFIT_OF_DOUBT:
        is_inherent = task.budget.share(*rounding) > _FAR_OVER and rounding.ulp < _WELL_CONDITIONED
        cause = Cause.ARRANGEMENT if is_inherent else Cause.STYLE
        return Outcome(*rounding, "rounding alone is over the budget", cause)
    is_short = core.goal.is_minor and has_margin(task)
    if task.budget.share(*total) > (_MARGIN if is_short else _BENEFIT_OF_DOUBT):
        return Outcome(*total, "with rounding it is over the budget")
    return None


def subtree_by_estimate(task: Task, place: Place, subtree: Tree) -> Outcome | None:
    """The same for a subtree whose cores came with its steps, and whose fits are ample."""
    x = np.concatenate(place.arguments(np.array(probe_arguments(subtree.goal))))
    x = x[~np.isnan(x)]
    rounding, _ = _estimates_at(task, place.filled(subtree), x, np.zeros_like(x))
    if task.budget.share(*rounding) > _BENEFIT_OF_DOUBT:
        return Outcome(*rounding, "rounding alone is over the budget")
    return None


def _estimates_at(task: Task, tree: Tree, x: Floats, ideal: Floats) -> tuple[Errors, Errors]:
    """The largest error and ulps at these points: from rounding alone, and with `ideal` added."""
    dtype = task.settings.dtype
    x = task.judge.arguments_near(x.astype(dtype.name).astype(float))
    y, rounding, _ = roundings(tree.program(), x)
    rounding = np.where(np.isfinite(y), rounding, 0.0)
    least = 2.0**dtype.min_exponent
    with np.errstate(all="ignore"):
        weight = np.maximum(np.abs(_weights(task, x, y)), least)
        ulp = np.ldexp(1.0, np.frexp(np.maximum(np.abs(y), least))[1] - dtype.digits)
        total = rounding + ideal * weight
        return (
            Errors(_largest(rounding / weight), _largest(rounding / ulp)),
            Errors(_largest(total / weight), _largest(total / ulp)),
        )


def _samples(place: Place, fit: Fit) -> tuple[Floats, Floats]:
    """Arguments of the kernel that reach the fit, and its error there if that is a peak."""
    low, high = map(float, fit.problem.interval.inner)
    shares = spread_shares(_POINTS)
    peaks = [float(x) for x, _ in fit.extrema]
    inset = (high - low) * _INSET * shares[0]  # no round number, or sums would be exact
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


def by_running(task: Task, place: Place, tree: Tree) -> Outcome | None:
    """A run on a few arguments shows at once where a step overflows, or a guess was wrong."""
    reference = task.reference
    samples = reference.samples(run(tree.program(), reference.inputs))
    ranges = place.served()
    own = [each for each in samples if any(low <= each.x.real <= high for low, high in ranges)]
    if not own:
        return None
    worst = Measurement.of(own)
    errors = worst.worst.error, worst.worst_ulp.ulp
    share = task.budget.share(*errors)
    if share <= 1:
        return None
    x = (worst.worst_ulp if task.budget.ulp else worst.worst).x
    cause = Cause.PLACE if share > _WILD else Cause.THIS_CHOICE
    return Outcome(*errors, f"it is over the budget at {x:.6g}", cause)


def at_last_failure(task: Task, tree: Tree) -> Verdict | None:
    """A failing verdict from just around the place where the last kernel failed, if it is one.

    That takes a small part of the time of a whole function's proof.
    """
    if not task.failures or len(tree.steps) == 1:
        return None
    x, (low, high), dtype = task.failures[-1], task.valid, task.settings.dtype
    reach = min(abs(x), 1.0) * _AROUND
    with np.errstate(all="ignore"):
        first, last = np.clip([x - reach, x + reach], low, high).astype(dtype.name).tolist()
    if not first < last:
        return None
    verdict = task.judge.glance(
        tree.program(), replace(task.claim, valid=(first, last), is_excerpt=True)
    )
    is_lost = 1 < task.budget.share(verdict.error.reached, verdict.ulp.reached) < _WILD
    return verdict if is_lost else None
