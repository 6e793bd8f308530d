"""The design of a fixed-point kernel. Candidates are run on samples, and the good ones proved."""

import math
from dataclasses import replace

import numpy as np

from cfgen import progress
from cfgen.choices import Measure
from cfgen.errors import InputError, NotMetError
from cfgen.program.ops import Program
from cfgen.proof import figures
from cfgen.proof.claim import Bound, Verdict
from cfgen.proof.figures import Figure
from cfgen.proof.small.checker import check
from cfgen.search.budget import Errors
from cfgen.search.design import Considered, Design, Figures
from cfgen.small.budget import best_possible, measurement, require_reachable, stated
from cfgen.small.fixed.candidates import Candidate, candidates, leaves_of
from cfgen.small.fixed.fitting import MAX_DEGREE, Fitter
from cfgen.small.fixed.leaf import Leaf
from cfgen.small.fixed.partitions import partitions_of
from cfgen.small.fixed.task import FixedTask

_GLANCE = 1500  # of the arguments: a candidate is run on so many first
_MARGIN = 0.96  # of the budget: a bound on cells is seldom closer to the samples' largest error
_UNSEEN = 1.25  # times that error: the figure that is stated where none can be proved
_MAX_CANDIDATES, _MAX_PROOFS = 4000, 40
_ON_NODES = "the integers were fitted to values of the function"


def design_for_budget(task: FixedTask) -> Design:
    """The cheapest candidate whose bound is within the budget."""
    truth, budget = task.truth, task.budget
    require_reachable(truth, budget, overflows=task.exceeds_range)
    glance = truth.take(np.arange(0, len(truth.x), len(truth.x) // _GLANCE + 1))
    # Where saturation alone takes the whole budget, no candidate can leave a margin.
    floor = budget.share(*best_possible(truth, overflows=task.exceeds_range))
    margin = max(_MARGIN, floor) if task.is_enclosed else 1.0
    considered: list[Considered] = []
    proofs = 0
    for candidate in candidates(task):
        progress.report("candidates tried", len(considered))
        errors, failure = task.errors(candidate.program, glance), "it is over the budget"
        if budget.share(*errors) <= margin:
            errors = task.errors(candidate.program, truth)
        if budget.share(*errors) <= margin:
            verdict, proofs = _verdict(task, candidate.program), proofs + 1
            errors = Errors(verdict.error.value, verdict.ulp.value)
            if budget.share(*errors) <= 1 and not verdict.broken:
                considered.append(_considered(candidate, errors, ""))
                return replace(
                    _finished(task, candidate.leaf, verdict), considered=tuple(considered)
                )
            failure = verdict.reason if math.isinf(errors.error) else "its bound is over the budget"
        elif budget.share(*errors) <= 1:
            failure = "it leaves no margin for a proof"
        considered.append(_considered(candidate, errors, failure))
        if len(considered) >= _MAX_CANDIDATES or proofs >= _MAX_PROOFS:
            break
    raise _shortfall(task, considered)


def design_of_degree(task: FixedTask) -> Design:
    """Without a budget: one polynomial, in the cheapest arithmetic that is about as good as any."""
    degree = task.settings.shape.m
    assert degree is not None
    require_reachable(task.truth, task.budget, overflows=task.exceeds_range)
    fitter = Fitter(next(partitions_of(task.root, 1)))
    leaves = list(leaves_of(fitter, degree, task)) if fitter.is_possible else []
    if not leaves:
        raise NotMetError("this polynomial does not fit integers; give a budget, as in --ulp 2")
    errors = np.array([task.errors(task.written(leaf), task.truth).error for leaf in leaves])
    leaf = leaves[int(np.argmax(errors <= errors.min() / _MARGIN))]
    return _finished(task, leaf, _verdict(task, task.written(leaf)))


def require_small_degree(task: FixedTask) -> None:
    if (task.settings.shape.m or 0) > MAX_DEGREE:
        raise InputError(f"in fixed point, the limit of -m is {MAX_DEGREE}")


def _verdict(task: FixedTask, program: Program) -> Verdict:
    """The checker's. Where it would take too many cells, or f has no formula, the samples'."""
    verdict = check(program, task.signature, task.claim, gives_up=bool(task.budget))
    if verdict.is_enclosed or not task.is_enclosed:
        return verdict
    error, ulp = (Bound(each * _UNSEEN) for each in task.errors(program, task.truth))
    return verdict._replace(error=error, ulp=ulp)


def _considered(candidate: Candidate, errors: Errors, failure: str) -> Considered:
    method = candidate.leaf.method
    return Considered(method, candidate.cost, *errors, is_bound=not failure, verdict=failure)


def _shortfall(task: FixedTask, considered: list[Considered]) -> NotMetError:
    budget, reached = task.budget, ""
    over = [each for each in considered if 1 < budget.share(each.error, each.ulp) < math.inf]
    if over:
        closest = min(over, key=lambda each: budget.share(each.error, each.ulp))
        reached = f": the closest reaches about {budget.spell(closest.error, closest.ulp)}"
    remedy = "raise --max-pieces" if task.settings.shape.m is None else "leave -m to the search"
    return NotMetError(
        f"no fixed-point kernel was found that provably meets a budget of {budget}{reached}; "
        f"loosen it, shorten the interval, or {remedy}"
    )


def _finished(task: FixedTask, leaf: Leaf, verdict: Verdict) -> Design:
    program, truth = task.written(leaf), task.truth
    return Design(
        task.problem,
        program,
        tuple(leaf.pieces(task.result.unit)),
        "horner",
        leaf.method,
        task.valid,
        Figures(_coefficient_error(task, leaf), *stated(verdict)),
        measurement(truth, task.results(program, truth.x), overflows=task.exceeds_range),
        outside=task.settings.outside,
        specials=task.special_values,
        signature=task.signature,
        exceeds_range=task.exceeds_range,
        identities=(*leaf.curve.identities, leaf.identity),
    )


def _coefficient_error(task: FixedTask, leaf: Leaf) -> Figure:
    errors, measure = leaf.fitter.errors(leaf.terms), task.problem.measure
    if measure is Measure.WEIGHTED:
        return Figure(None, reason="a core's variable has no weight")
    if measure is Measure.RELATIVE:
        shares = errors / np.maximum(np.abs(leaf.fitter.values), 1)
        return figures.measured(float(shares.max()), _ON_NODES)
    return figures.measured(float(errors.max()) * task.result.unit, _ON_NODES)
