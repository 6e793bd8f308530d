"""The design of a kernel for a budget: the search, and what to say if it finds nothing."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

from cfgen import progress
from cfgen.errors import CfgenError, NotMetError
from cfgen.formats import FLOAT64
from cfgen.problem.problem import Problem
from cfgen.problem.shape_options import ShapeOptions
from cfgen.search.budget import Budget
from cfgen.search.design import Considered, Design
from cfgen.search.finish import finished
from cfgen.search.obstacles import obstacle, region, require_regular
from cfgen.search.outcome import Outcome
from cfgen.search.place import Place
from cfgen.search.queue import Queue
from cfgen.search.settings import Settings
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces

_MAX_CANDIDATES = 3_000
_MAX_PROOFS = 1_500  # in pieces
_PIECES_PER_PROOF = 10  # the proof of one core takes about as long as that of so many pieces
_OFFER_PIECES = 300  # to be proved in all the searches for a budget to offer
_EASY = 2.0  # times the error of correct rounding: a budget that most functions can meet
_DOUBT = 1.02  # by which the estimate of a failed candidate is usually too low
_OFFER_MARGINS = (1.0, 1.05, 1.25, 2.0)  # above the last estimate, for each try at an offer
_FEW_PIECES = 64  # with a lower limit than this, a refusal suggests more


@dataclass
class _Search:
    """One run of the queue, until a kernel passes or the work is spent."""

    task: Task
    winner: Trial | None = None
    considered: list[Considered] = field(default_factory=list)
    closest: Outcome | None = None
    """Of the kernels that failed."""
    pieces: int = 0
    """How many were proved, in all candidates together."""
    furthest: Place | None = None

    def run(self, piece_allowance: int = _MAX_PROOFS) -> "_Search":
        proof_work = 0
        queue = Queue(self.task)
        for description, cost, outcome in queue:
            progress.report(f"candidates tried; now {description}", len(self.considered))
            self._record(description, cost, outcome)
            if outcome.trial and not outcome.failure:
                self.winner = outcome.trial
                break
            if outcome.tree is not None:
                count = len(fitted_pieces(outcome.tree))
                proof_work += max(count, _PIECES_PER_PROOF)
                self.pieces += count
            is_spent = proof_work >= _MAX_PROOFS or self.pieces >= piece_allowance
            if is_spent or len(self.considered) >= _MAX_CANDIDATES:
                break
        self.furthest = queue.furthest
        return self

    def _record(self, description: str, cost: float, outcome: Outcome) -> None:
        verdict, has_passed = outcome.failure, not outcome.failure
        is_bound = has_passed and outcome.error is not None
        if has_passed and outcome.trial is None:
            verdict = "this part is within the budget"
        self.considered.append(
            Considered(description, cost, outcome.error, outcome.ulp, is_bound, verdict)
        )
        if not has_passed and outcome.error is not None:
            options = [each for each in (self.closest, outcome) if each]
            self.closest = min(
                options, key=lambda each: self.task.budget.share(each.error, each.ulp)
            )


def design_for_budget(problem: Problem, budget: Budget, settings: Settings) -> Design:
    """The cheapest kernel that provably meets the budget."""
    task = Task(problem, budget, settings)
    _ = task.exact_values  # a point outside the interval is refused at once
    try:
        floor = task.best_possible
    except CfgenError:
        require_regular(task)
        raise
    if budget.share(floor.error, floor.ulp) >= 1:
        raise NotMetError(_below_correct_rounding(task))
    search = _Search(task).run()
    if search.winner is None:
        raise NotMetError(_shortfall(search))
    return replace(finished(task, search.winner), considered=tuple(search.considered))


def _below_correct_rounding(task: Task) -> str:
    budget, dtype, floor = task.budget, task.settings.dtype, task.best_possible
    offer = _offer(task, _EASY * floor.error, _EASY * floor.ulp)
    text = (
        f"no {dtype.name} code can meet a budget of {budget}: correctly rounded results "
        f"already err by {budget.spell(floor.error, floor.ulp)}"
    )
    if offer:
        text += f". A budget of {offer} is reachable"
    else:
        require_regular(task)
    if dtype != FLOAT64 and budget.error:
        text += "; --dtype float64 goes further"
    return text


def _offer(task: Task, error: float | None, ulp: float | None) -> Budget | None:
    """A looser budget near these estimates, with which the same request was seen to build."""
    pieces_left = _OFFER_PIECES
    for margin in _OFFER_MARGINS:
        budget = task.budget.raised_to(error and error * margin, ulp and ulp * margin)
        if budget is None or pieces_left <= 0:
            return None
        search = _Search(replace(task, budget=budget)).run(pieces_left)
        pieces_left -= search.pieces
        if search.winner is not None:
            with suppress(NotMetError):
                finished(search.task, search.winner)
                return budget
        error, ulp = budget.error, budget.ulp
        closest = search.closest
        if search.winner is None and closest is not None and closest.error is not None:
            error, ulp = max(closest.error, error or 0), max(closest.ulp or math.inf, ulp or 0)
    return None


def _shortfall(search: _Search) -> str:
    task, settings, closest = search.task, search.task.settings, search.closest
    assert search.furthest is not None
    offer, where = None, region(task, search.furthest)
    if closest is None or not closest.error or math.isinf(closest.error):
        require_regular(task)
    if reason := obstacle(task):
        return f"no kernel was found for {task.problem.text}{where}: {reason}"
    if closest is not None:
        offer = _offer(
            task, _DOUBT * (closest.error or math.inf), _DOUBT * (closest.ulp or math.inf)
        )
    remedies = []
    if settings.shape != ShapeOptions():
        remedies.append("leave the degrees and the shape to the search")
    if settings.max_pieces < _FEW_PIECES:
        remedies.append("allow more pieces")
    if not settings.fused:
        remedies.append("add --fma")
    reached = f": the closest reaches {offer}" if offer else ""
    return (
        f"no kernel was found that provably meets a budget of {task.budget}{where}{reached}; "
        f"loosen it, or {', or '.join(remedies or ['split the interval'])}"
    )
