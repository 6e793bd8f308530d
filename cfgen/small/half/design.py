"""The design of a kernel for float16 or bfloat16.

The usual search finds a float32 program that leaves room for the last rounding. Every argument is
then run through the checker.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.choices import Outside
from cfgen.errors import NotMetError
from cfgen.formats.small import SINGLE, Doubles
from cfgen.problem.problem import Problem
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.wrappers import with_exact_values, with_outside
from cfgen.proof.claim import Claim
from cfgen.proof.scope import EVERYWHERE, served_range
from cfgen.proof.small import halves
from cfgen.proof.small.checker import check
from cfgen.search.certify import coefficient_error
from cfgen.search.design import Design, Figures
from cfgen.search.obstacles import require_regular
from cfgen.search.plain import design_plain
from cfgen.search.trial import fitted_pieces
from cfgen.small.budget import allowed, measurement, middles, require_reachable, stated
from cfgen.small.half.rounding import rounding_correctly
from cfgen.small.half.task import Found, HalfTask
from cfgen.steps.core import cores_of

_SAFETY = 0.98  # of the room that the last rounding leaves; the rest is for fusing
_ENOUGH_ROOM = 2.0**-6  # ulps: with less, every result may as well be correctly rounded


def design_for_budget(task: HalfTask) -> Design:
    try:
        return _searched(task)
    except NotMetError:
        if shorter := task.short_of_overflow():
            return _searched(shorter)
        raise


def _searched(task: HalfTask) -> Design:
    truth, result = task.truth, task.signature.result
    if np.isnan(truth.low).any():
        require_regular(task.in_single)
    require_reachable(truth, task.budget, overflows=True)
    ulp = result.ulp(middles(truth, overflows=True))
    room = allowed(truth, task.budget, overflows=True) - (0 if result == SINGLE else ulp / 2)
    if (room / ulp).min() < _ENOUGH_ROOM:
        return _finished(task, rounding_correctly(task, room))
    search = task.search(room * _SAFETY)
    if search.winner is None:
        raise task.shortfall(search)
    tree = search.winner.tree
    found = Found(tree, task.written(search, tree), considered=tuple(search.considered))
    return _finished(task, task.with_names(found, _over_budget(task, found.program)))


def design_of_degrees(task: HalfTask, approximate: Callable[[Problem], Fit]) -> Design:
    """Without a budget. `approximate` gives the fit for a problem."""
    settings = replace(task.settings, outside=Outside.UNCHECKED)
    design = design_plain(approximate(task.in_single.problem), settings)
    assert design.tree is not None
    return _finished(task, Found(design.tree, design.program, warnings=design.warnings))


def _over_budget(task: HalfTask, program: Program) -> Doubles:
    """The arguments at which a result may be."""
    truth, budget = task.truth, task.budget
    found = halves.results(program, task.signature, task.signature.argument.encode(truth.x))
    error, ulp = truth.bounds(found.least, found.greatest, overflows=True)
    is_over = (error > (budget.error or math.inf)) | (ulp > (budget.ulp or math.inf))
    return np.asarray(truth.x[is_over])


def _finished(task: HalfTask, found: Found) -> Design:
    """With what --exact-at and --outside ask for, and proved."""
    signature, budget, truth, outside = (
        task.signature,
        task.budget,
        task.truth,
        task.settings.outside,
    )
    wanted = [each.pair for each in task.special_values] if budget else []
    program, served = found.program, served_range(task.problem.interval, task.valid, wanted)
    if missed := [(x, y) for x, y in task.exact_values if not _gives(task, program, x, y)]:
        program = with_exact_values(program, missed)
    if outside is not Outside.UNCHECKED:
        program = with_outside(program, served, outside)
    specials = tuple(pair for pair in wanted if _gives(task, program, *pair))
    y = signature.result.rounded(run(program, truth.x))
    overflows = bool(np.isinf(y).any() or (np.abs(truth.high) > signature.result.ends[1]).any())
    promised = (*specials, *task.exact_values)
    claim = Claim(
        task.problem, task.valid, budget.error, budget.ulp, promised, outside, served, overflows
    )
    if outside is Outside.UNCHECKED and task.domain != EVERYWHERE:
        claim = replace(claim, outside=Outside.NAN, served=task.domain)
    total, ulp = stated(check(program, signature, claim))
    if budget.share(total.value, ulp.value) > 1:
        bound = budget.spell(total.value, ulp.value)
        raise NotMetError(f"the kernel's bound is {bound}, over the budget of {budget}; loosen it")
    return Design(
        task.problem,
        program,
        tuple(found.tree.reported()),
        cores_of(found.tree)[-1].style.summation.scheme.value,
        _method(found),
        task.valid,
        Figures(coefficient_error(fitted_pieces(found.tree)), total, ulp),
        measurement(truth, y, overflows=overflows),
        warnings=found.warnings,
        considered=found.considered,
        outside=outside,
        specials=specials,
        domain=task.domain,
        tree=found.tree,
        signature=signature,
        exceeds_range=overflows,
    )


def _method(found: Found) -> str:
    if not found.named:
        return found.tree.phrase
    cases = "1 hard case" if found.named == 1 else f"{found.named} hard cases"
    return f"{found.tree.phrase}; {cases} by name"


def _gives(task: HalfTask, program: Program, x: float, y: float) -> bool:
    """Whether the result is surely y, with the sign of a zero."""
    found = halves.results(program, task.signature, task.signature.argument.encode([x]))
    if math.isnan(y):
        return bool(found.is_nan[0])
    return repr(float(found.least[0])) == repr(float(found.greatest[0])) == repr(y)
