"""From the winning trial to a design: the last wrappers, their proof, and a measurement."""

from dataclasses import replace

from cfgen.choices import Outside
from cfgen.errors import NotMetError
from cfgen.program.wrappers import with_caps, with_outside
from cfgen.proof.scope import EVERYWHERE, served_range
from cfgen.search.caps import caps_for_part
from cfgen.search.certify import coefficient_error
from cfgen.search.design import Design, Figures
from cfgen.search.sampled import measure
from cfgen.search.specials import Special
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces, guarded, proved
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
        domain=task.domain if trial.specials else EVERYWHERE,
        tree=tree,
    )


def _with_guards(task: Task, trial: Trial) -> Trial:
    """With caps on the result, and what --outside asks for, proved anew."""
    program, claim, outside = trial.program, trial.claim, task.settings.outside
    if task.budget and not trial.specials:
        program = with_caps(program, *caps_for_part(task, trial.verdict.error.value))
    if outside != Outside.UNCHECKED:
        served = served_range(task.problem.interval, task.valid, trial.specials)
        program = with_outside(program, served, outside)
        specials = tuple((x, y) for x, y in claim.specials if served[0] <= x <= served[1])
        # Behind the guard, a compiler may be freer with the sign of a zero.
        wanted = [Special(x, y, is_required=True) for x, y in specials]
        program = guarded(program, claim, wanted, EVERYWHERE)
        claim = replace(claim, specials=specials, outside=outside, served=served)
    if program is trial.program:
        return trial
    trial = proved(task, trial.tree, program, trial.specials, claim)
    errors = trial.total_error.value, trial.ulp_error.value
    if task.budget.share(*errors) > 1:
        raise NotMetError(f"with its guards, the kernel's bound is {task.budget.spell(*errors)}")
    return trial
