"""Trying one core in its place in a tree: its approximation error, an estimate, then a proof."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.choices import Measure
from cfgen.errors import NotMetError
from cfgen.problem.evaluate import Floats
from cfgen.program.accuracy import Measurement
from cfgen.program.interpreter import run
from cfgen.proof.checker import Verdict
from cfgen.search.certify import bounded
from cfgen.search.estimate import rounding_errors
from cfgen.search.offers import Candidate, Cause
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces, tried
from cfgen.steps.formula import telling_arguments
from cfgen.steps.tree import Path, Tree

_POINTS = 96  # at which rounding is estimated, beside the peaks of the approximation error
_INSET = 2.0**-16  # of a range: so far within its ends, an argument surely reaches this goal
_BENEFIT_OF_DOUBT = 1.01  # machine coefficients may still trade error between the peaks
_WELL_CONDITIONED = 6.0  # ulps: below this, rounding comes from the last few operations,
_FAR_OVER = 1.5  # and another type changes it by less than this factor
_WILD = 1000.0  # times the budget: such an error comes from a step, and no core can mend it
_BINADES = 2.0**24
_GOLDEN = 0.6180339887498949  # its multiples spread well, and use all the digits of a float


class Place(NamedTuple):
    """An open goal within a tree."""

    tree: Tree
    path: Path

    def filled(self, subtree: Tree) -> Tree:
        return self.tree.replaced(self.path, subtree)

    def served(self) -> list[tuple[float, float]]:
        """The ranges of arguments that reach the goal. A join belongs to the lower side."""
        nodes = self.tree.along(self.path)
        depth = next(
            (k for k, node in enumerate(nodes[:-1]) if node.step and not node.step.divides_span),
            len(self.path),
        )
        low, high = nodes[depth].goal.span
        dtype = self.tree.goal.dtype
        ends = np.array([low and dtype.next(low, 1), high])
        branches = Place(self.tree, self.path[:depth]).arguments(ends, clips=True)
        ranges = [(float(branch.min()), float(branch.max())) for branch in branches]
        return [(first, last) for first, last in ranges if first < last]

    def arguments(self, u: Floats, *, clips: bool = False) -> list[Floats]:
        """Arguments of the kernel for which the goal gets about u, one array for each branch.

        Where a branch leaves the span of some goal on the way, it holds NaN, or with `clips` the
        end of that span.
        """
        branches = [u]
        for node in reversed(self.tree.along(self.path)[:-1]):
            assert node.step is not None
            low, high = node.goal.span
            with np.errstate(all="ignore"):
                branches = [x for branch in branches for x in node.step.preimages(branch)]
                inside = [np.clip(x, low, high) for x in branches]
            pairs = zip(branches, inside, strict=True)
            branches = inside if clips else [np.where(x == kept, x, np.nan) for x, kept in pairs]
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


def attempt_tree(task: Task, place: Place, subtree: Tree) -> Outcome:
    """The same for a subtree whose cores came with its steps."""
    x = np.concatenate(place.arguments(np.array(telling_arguments(subtree.goal))))
    x = x[~np.isnan(x)]
    rounding, _ = _estimates_at(task, place.filled(subtree), x, np.zeros_like(x))
    if task.budget.share(*rounding) > _BENEFIT_OF_DOUBT:
        return Outcome(*rounding, "rounding alone is over the budget")
    try:
        return _checked(task, place, subtree)
    except NotMetError as error:
        return Outcome(verdict=str(error).partition(";")[0])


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
    x, ideal = _samples(place, fit)
    rounding, total = _estimates_at(
        task, place.filled(core), x, ideal * _in_task_measure(task, core, 1)
    )
    if task.budget.share(*rounding) > _BENEFIT_OF_DOUBT:
        is_inherent = task.budget.share(*rounding) > _FAR_OVER and rounding[1] < _WELL_CONDITIONED
        cause = Cause.ARRANGEMENT if is_inherent else Cause.STYLE
        return Outcome(*rounding, "rounding alone is over the budget", cause)
    if task.budget.share(*total) > _BENEFIT_OF_DOUBT:
        return Outcome(*total, "with rounding it is over the budget")
    return None


def _estimates_at(
    task: Task, tree: Tree, x: Floats, ideal: Floats
) -> tuple[tuple[float, float], tuple[float, float]]:
    """The largest error and ulps at these points: from rounding alone, and with `ideal` added."""
    dtype = task.settings.dtype
    x = x.astype(dtype.name).astype(float)
    y, rounding = rounding_errors(tree.program(), x)
    least = 2.0**dtype.min_exponent
    with np.errstate(all="ignore"):
        weight = np.maximum(np.abs(_weights(task, x, y)), least)
        ulp = np.ldexp(1.0, np.frexp(np.maximum(np.abs(y), least))[1] - dtype.digits)
        total = rounding + ideal * weight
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
    tree = place.filled(core)
    if len(tree.steps) > 1 and (outcome := _measured_out(task, place, tree)):
        return outcome
    if tree.first_open is None:
        trial = tried(task, tree)
        verdict, errors = trial.verdict, (trial.total_error.value, trial.ulp_error.value)
    else:
        trial, verdict = None, _checked_in_part(task, place, core)
        errors = verdict.error.value, verdict.ulp.value
    if task.budget.share(*errors) <= 1:
        return Outcome(*errors, tree=tree, trial=trial)
    reached = verdict.error.reached, verdict.ulp.reached
    if task.budget.share(*reached) > 1:  # the proof stopped short, so its bounds are coarse
        errors = reached
    cause = Cause.STYLE if _is_mostly_rounding(task, core, *errors) else Cause.BOTH_TOGETHER
    peak = verdict.ulp.peak if task.budget.ulp else verdict.error.peak
    if not math.isnan(peak) and not _is_served(place, peak):
        cause = Cause.PLACE
    return Outcome(*errors, "its bound is over the budget", cause, tree, trial)


def _is_served(place: Place, x: float) -> bool:
    """Whether the goal serves x or its mirror image, or x is all but at the end of that."""
    slack = abs(x) * _INSET
    return any(
        low - slack <= each <= high + slack for low, high in place.served() for each in (x, -x)
    )


def _measured_out(task: Task, place: Place, tree: Tree) -> Outcome | None:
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
    cause = Cause.PLACE if share > _WILD else Cause.BOTH_TOGETHER
    return Outcome(*errors, f"it is over the budget at {x:.6g}", cause)


def _checked_in_part(task: Task, place: Place, core: Tree) -> Verdict:
    """The worst verdict over the ranges of arguments that reach the core."""
    program, verdicts = place.filled(core).program(), []
    overflows = any(math.isinf(each.y) for each in task.special_values)
    for span in place.served():
        claim = replace(task.claim, valid=_near_part(*span), overflows=overflows)
        verdicts.append(bounded(program, claim))
    return max(verdicts, key=lambda each: task.budget.share(each.error.value, each.ulp.value))


def _near_part(low: float, high: float) -> tuple[float, float]:
    """A range without its most extreme binades. They take longest, and are proved in the end."""
    if high < 0:
        first, last = _near_part(-high, -low)
        return -last, -first
    if low > 0:
        low = max(low, min(high, 1.0) / _BINADES)
    return max(low, -_BINADES), min(high, max(low, 1.0) * _BINADES)


def _is_mostly_rounding(task: Task, core: Tree, error: float | None, ulp: float | None) -> bool:
    """Whether it would fail without its approximation error, which is all that a degree removes."""
    ideal = _in_task_measure(task, core, max(fit.error for fit, _ in fitted_pieces(core)))
    in_ulps = ideal / task.settings.dtype.roundoff
    if task.problem.measure is not Measure.RELATIVE:
        in_ulps = 2 * (task.budget.ulp or 0) * ideal / task.goal.tolerance.approximation
    return task.budget.share(error and error - ideal, ulp and ulp - in_ulps) > 1
