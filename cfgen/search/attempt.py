"""Trying one core in its place in a tree: its approximation error, an estimate, then a proof."""

import math
from dataclasses import replace

from cfgen.choices import Measure
from cfgen.errors import NotMetError
from cfgen.proof.checker import Verdict
from cfgen.search import screen
from cfgen.search.certify import bounded
from cfgen.search.offers import Candidate, Cause
from cfgen.search.outcome import Outcome
from cfgen.search.place import Place
from cfgen.search.task import Task
from cfgen.search.trial import fitted_pieces, tried
from cfgen.steps.core import Core
from cfgen.steps.tree import Tree

_BINADES = 2.0**24  # a part of a tree is proved only for arguments within this factor of 1


def attempt(task: Task, place: Place, candidate: Candidate) -> Outcome:
    fit, outcome = None, None
    cause = Cause.TYPE  # of an error that is raised: at first it can only be the solver's
    try:
        for fit in candidate.fits():
            cause = Cause.STYLE
            if outcome := screen.by_estimate(task, place, candidate, fit):
                break
            cause = Cause.TYPE
        if outcome is None:
            fit, cause = None, Cause.STYLE
            outcome = _checked(task, place, candidate.fitted())
    except NotMetError as error:
        outcome = Outcome(verdict=str(error).partition(";")[0], cause=cause)
    if outcome.verdict and outcome.cause is not Cause.ELSEWHERE:
        candidate.note_failure(outcome.cause, fit)
    return outcome


def attempt_tree(task: Task, place: Place, subtree: Tree) -> Outcome:
    """The same for a subtree whose cores came with its steps."""
    try:
        return screen.subtree_by_estimate(task, place, subtree) or _checked(task, place, subtree)
    except NotMetError as error:
        return Outcome(verdict=str(error).partition(";")[0])


def _checked(task: Task, place: Place, core: Tree) -> Outcome:
    """The checker's word: on the kernel, or while goals are open, on what this core serves."""
    tree, trial = place.filled(core), None
    if len(tree.steps) > 1 and (outcome := screen.by_running(task, place, tree)):
        return outcome
    if tree.first_open is not None and core.goal.is_minor and screen.has_margin(task):
        return Outcome(tree=tree)
    if tree.first_open is not None:
        verdict = _checked_in_part(task, place, tree)
    elif failure := screen.at_last_failure(task, tree):
        verdict = failure
    else:
        trial = tried(task, tree)
        verdict = trial.verdict
    errors: tuple[float | None, float | None] = verdict.error.value, verdict.ulp.value
    if trial is not None:
        errors = trial.total_error.value, trial.ulp_error.value
    if task.budget.share(*errors) <= 1:
        return Outcome(*errors, tree=tree, trial=trial)
    reached = verdict.error.reached, verdict.ulp.reached
    if task.budget.share(*reached) > 1:  # the proof stopped short, so its bounds are coarse
        errors = reached
    peak = verdict.ulp.peak if task.budget.ulp else verdict.error.peak
    if trial is not None:
        task.failures.append(peak)
    cause = Cause.STYLE if _is_mostly_rounding(task, core, *errors) else Cause.BOTH_TOGETHER
    if not place.path or math.isnan(peak) or place.serves(peak):
        return Outcome(*errors, "its bound is over the budget", cause, tree, trial)
    cores = [path for path, node in tree.walk() if isinstance(node.step, Core)]
    blamed = next((path for path in reversed(cores) if Place(tree, path).serves(peak)), None)
    cause = Cause.PLACE if blamed is None else Cause.ELSEWHERE
    return Outcome(
        *errors, f"another part is over the budget at {peak:.6g}", cause, tree, trial, blamed
    )


def _checked_in_part(task: Task, place: Place, tree: Tree) -> Verdict:
    """The worst verdict over the ranges of arguments that reach the core."""
    program, verdicts = tree.program(), []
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
    ideal = screen.in_task_measure(task, core, max(fit.error for fit, _ in fitted_pieces(core)))
    in_ulps = ideal / task.settings.dtype.roundoff
    if task.problem.measure is not Measure.RELATIVE:
        in_ulps = 2 * (task.budget.ulp or 0) * ideal / task.goal.tolerance.approximation
    return task.budget.share(error and error - ideal, ulp and ulp - in_ulps) > 1
