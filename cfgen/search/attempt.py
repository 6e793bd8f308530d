"""Trying one core in its place in a tree: its approximation error, an estimate, then a proof."""

import math
from dataclasses import replace

from cfgen.approx.fit import Fit
from cfgen.choices import Measure
from cfgen.errors import NotMetError
from cfgen.proof.checker import Verdict
from cfgen.search import scouting, screen
from cfgen.search.budget import Errors
from cfgen.search.offers import Candidate, Cause
from cfgen.search.outcome import Outcome
from cfgen.search.place import Place
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces, tried
from cfgen.steps.core import Core
from cfgen.steps.tree import Tree

_REFUSALS_OF_A_PLACE = 3


def attempt(task: Task, place: Place, candidate: Candidate) -> Outcome:
    outcome, fit = _screened(task, place, candidate)
    if outcome is None:
        try:
            outcome = _checked(task, place, candidate.fitted())
        except NotMetError as error:
            outcome = _refused(error, _cause_of_no_bound(task, place))
    if outcome.failure and outcome.cause is not Cause.ELSEWHERE:
        candidate.note_failure(outcome.cause, fit)
    return outcome


def attempt_tree(task: Task, place: Place, subtree: Tree) -> Outcome:
    """The same for a subtree whose cores came with its steps."""
    try:
        return screen.subtree_by_estimate(task, place, subtree) or _checked(task, place, subtree)
    except NotMetError as error:
        return _refused(error, Cause.THIS_CHOICE)


def _refused(error: NotMetError, cause: Cause) -> Outcome:
    """A message gives the reason, and after a semicolon what a user might do about it."""
    return Outcome(failure=str(error).partition(";")[0], cause=cause)


def _cause_of_no_bound(task: Task, place: Place) -> Cause:
    """Where several cores in one place get no bound at all, the steps around them are at fault."""
    task.refusals[place.goal] += 1
    is_place = place.path and task.refusals[place.goal] >= _REFUSALS_OF_A_PLACE
    return Cause.PLACE if is_place else Cause.STYLE


def _screened(task: Task, place: Place, candidate: Candidate) -> tuple[Outcome | None, Fit | None]:
    """The first of the candidate's pieces that rules it out, if one does, and why."""
    try:
        for fit in candidate.fits():
            if outcome := screen.by_estimate(task, place, candidate, fit):
                return outcome, fit
    except NotMetError as error:  # from the solver
        return _refused(error, Cause.TYPE), None
    return None, None


def _checked(task: Task, place: Place, core: Tree) -> Outcome:
    """The checker's word: on the kernel, or while goals are open, on what this core serves."""
    tree = place.filled(core)
    code = place.goal, tree.program().ops
    if code in task.seen:
        return Outcome(failure="an earlier candidate has the same code")
    task.seen.add(code)
    if len(tree.steps) > 1 and (outcome := screen.by_running(task, place, tree)):
        return outcome
    if tree.first_open is not None:
        if core.goal.is_minor and screen.has_margin(task):
            return Outcome(tree=tree)
        return _judged(task, place, tree, _scouted(task, tree, place.served()))
    return _checked_whole(task, place, tree)


def _checked_whole(task: Task, place: Place, tree: Tree) -> Outcome:
    """Short ranges come first, where the tree is likely to fail if it does at all."""
    if verdict := screen.at_last_failure(task, tree):
        return _judged(task, place, tree, verdict)
    if scouting.has_long_proof(tree):
        far = [span for span in place.served() if not scouting.starts_near(*span)]
        outcome = _judged(task, place, tree, _scouted(task, tree, [task.valid, *far]))
        if outcome.failure:
            return outcome
    trial = tried(task, tree)
    return _judged(task, place, tree, trial.verdict, trial)


def _judged(
    task: Task, place: Place, tree: Tree, verdict: Verdict, trial: Trial | None = None
) -> Outcome:
    error, ulp = _errors(task, verdict, trial)
    if task.budget.share(error, ulp) <= 1:
        return Outcome(error, ulp, tree=tree, trial=trial)
    peak = verdict.ulp.peak if task.budget.ulp else verdict.error.peak
    if tree.first_open is None:
        task.failures.append(peak)
    if not place.path or math.isnan(peak) or place.serves(peak):
        core = tree.along(place.path)[-1]
        cause = Cause.STYLE if _is_mostly_rounding(task, core, error, ulp) else Cause.THIS_CHOICE
        return Outcome(error, ulp, "its bound is over the budget", cause, tree, trial)
    cores = [path for path, node in tree.walk() if isinstance(node.step, Core)]
    blamed = next((path for path in reversed(cores) if Place(tree, path).serves(peak)), None)
    cause = Cause.PLACE if blamed is None else Cause.ELSEWHERE
    failure = f"another part is over the budget at {peak:.6g}"
    return Outcome(error, ulp, failure, cause, tree, trial, blamed)


def _errors(task: Task, verdict: Verdict, trial: Trial | None) -> Errors:
    """The bounds; or if the proof stopped short and left them coarse, its estimates."""
    if task.budget.share(verdict.error.reached, verdict.ulp.reached) > 1:
        return Errors(verdict.error.reached, verdict.ulp.reached)
    if trial is None:
        return Errors(verdict.error.value, verdict.ulp.value)
    total, ulp = trial.total_error.value, trial.ulp_error.value
    return Errors(math.inf if total is None else total, math.inf if ulp is None else ulp)


def _scouted(task: Task, tree: Tree, spans: list[scouting.Range]) -> Verdict:
    """The worst verdict on the parts of these ranges that are quick to check."""
    program, verdicts = tree.program(), []
    overflows = any(math.isinf(each.y) for each in task.special_values)
    spans = [
        side for span in spans for side in scouting.sides(task.problem, task.settings.dtype, *span)
    ]
    ranges = [each for span in spans for each in scouting.scouted_ranges(program, *span)]
    for valid in ranges:
        claim = replace(task.claim, valid=valid, overflows=overflows, is_excerpt=True)
        verdict = task.judge.verdict(program, claim)
        if task.budget.share(verdict.error.value, verdict.ulp.value) > 1:
            return verdict
        verdicts.append(verdict)
    return max(verdicts, key=lambda each: task.budget.share(each.error.value, each.ulp.value))


def _is_mostly_rounding(task: Task, core: Tree, error: float, ulp: float) -> bool:
    """Whether it would fail without its approximation error, which is all that a degree removes."""
    ideal = screen.in_task_measure(task, core, max(fit.error for fit, _ in fitted_pieces(core)))
    in_ulps = ideal / task.settings.dtype.roundoff
    if task.problem.measure is not Measure.RELATIVE:
        in_ulps = 2 * (task.budget.ulp or 0) * ideal / task.goal.tolerance.approximation
    return task.budget.share(error - ideal, ulp - in_ulps) > 1
