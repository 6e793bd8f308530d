"""The budget search: candidates are tried from the cheapest up, until one provably passes."""

import heapq
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

from cfgen import progress
from cfgen.design.budget import Budget, least_errors
from cfgen.design.candidates import Candidate, Deferred, Family, Outcome, Task
from cfgen.design.finish import finished
from cfgen.design.pieces import piece_families
from cfgen.design.single import Trial
from cfgen.design.whole import whole_families
from cfgen.errors import NotMetError
from cfgen.search.design import Considered, Design

_MAX_CANDIDATES = 3_000
_MAX_PROOFS = 1_500  # in pieces, of which a whole approximant counts as ten
_OFFER_PIECES = 300  # to be proved in all the searches for a budget to offer
_EASY = 2.0  # times the error of correct rounding: a budget that most functions can meet
_DOUBT = 1.02  # by which the estimate of a failed candidate is usually too low
_OFFER_MARGINS = (1.0, 1.05, 1.25, 2.0)  # above the last estimate, for each try at an offer


def outcomes(task: Task, ceiling: float = math.inf) -> Iterator[tuple[Candidate, Outcome]]:
    """Every candidate in order of cost, with what came of it. A family ends when one passes."""
    queue: list[tuple[float, int, Candidate | Deferred, Family]] = []
    serial = count()

    def enqueue(families: Iterable[Family]) -> None:
        for family in families:
            for member in family:
                heapq.heappush(queue, (round(member.cost, 6), next(serial), member, family))
                break

    enqueue([*whole_families(task), *piece_families(task)] if task.is_direct else [])
    enqueue(task.reductions(task) if task.reductions else [])
    while queue and queue[0][0] < ceiling:
        _, _, member, family = heapq.heappop(queue)
        if isinstance(member, Deferred):
            enqueue([*member.families(), family])
            continue
        try:
            outcome = member.attempt()
        except NotMetError as error:
            outcome = Outcome(verdict=str(error).partition(";")[0], is_final=True)
        yield member, outcome
        if outcome.verdict and not outcome.is_final:
            enqueue([family])


def cheapest(task: Task, ceiling: float) -> Trial | None:
    """The first that passes, if it costs less than `ceiling`."""
    found = islice(outcomes(task, ceiling), _MAX_CANDIDATES)
    return next((outcome.trial for _, outcome in found if not outcome.verdict), None)


class _Search(NamedTuple):
    winner: Trial | None
    considered: list[Considered]
    closest: Outcome | None
    """Of the candidates that failed."""
    pieces: int
    """How many were proved, in all candidates together."""


def _search(task: Task, max_pieces: int = _MAX_PROOFS) -> _Search:
    considered: list[Considered] = []
    closest: Outcome | None = None
    proofs = pieces = 0
    for candidate, outcome in outcomes(task):
        progress.report(f"candidates tried; now {candidate.description}", len(considered))
        considered.append(
            Considered(
                candidate.description,
                candidate.cost,
                outcome.error,
                outcome.ulp,
                not outcome.verdict,
                outcome.verdict,
            )
        )
        if not outcome.verdict:
            return _Search(outcome.trial, considered, closest, pieces)
        if not outcome.is_final or outcome.error is not None:
            closest = min(
                closest or outcome,
                outcome,
                key=lambda each: task.budget.share(each.error, each.ulp),
            )
        if outcome.trial is not None:
            proofs += max(len(outcome.trial.pieces), 10)
            pieces += len(outcome.trial.pieces)
        if len(considered) >= _MAX_CANDIDATES or proofs >= _MAX_PROOFS or pieces >= max_pieces:
            break
    return _Search(None, considered, closest, pieces)


def design_for_budget(task: Task, outside: str) -> Design:
    """`outside` is what the arguments beyond the range get."""
    budget, dtype = task.budget, task.style.dtype
    error, ulp = least_errors(task.problem, dtype, task.valid)
    if budget.share(error, ulp) >= 1:
        offer = _offer(task, outside, _EASY * error, _EASY * ulp)
        raise NotMetError(
            f"no {dtype.name} code can meet a budget of {budget}: correctly rounded results "
            f"already err by {budget.spell(error, ulp)}"
            + (f". A budget of {offer} is reachable" if offer else "")
            + ("; --dtype float64 goes further" if dtype.digits < 53 and budget.error else "")
        )
    winner, considered, closest, _ = _search(task)
    if winner is None:
        offer = None
        if closest is not None:
            error, ulp = (_DOUBT * (each or math.inf) for each in (closest.error, closest.ulp))
            offer = _offer(task, outside, error, ulp)
        raise NotMetError(_shortfall(task, offer))
    return replace(finished(winner, task.claim, outside), considered=tuple(considered))


def _offer(task: Task, outside: str, error: float | None, ulp: float | None) -> Budget | None:
    """A looser budget near these estimates, with which the same request was seen to build."""
    pieces_left = _OFFER_PIECES
    for margin in _OFFER_MARGINS:
        budget = task.budget.raised_to(error and error * margin, ulp and ulp * margin)
        if budget is None or pieces_left <= 0:
            return None
        looser = replace(task, budget=budget)
        winner, _, closest, pieces = _search(looser, pieces_left)
        pieces_left -= pieces
        if winner is not None:
            with suppress(NotMetError):
                finished(winner, looser.claim, outside)
                return budget
        error, ulp = budget.error, budget.ulp
        if winner is None and closest is not None and closest.error is not None:
            error, ulp = max(closest.error, error or 0), max(closest.ulp or math.inf, ulp or 0)
    return None


def _shortfall(task: Task, offer: Budget | None) -> str:
    remedies = []
    if task.shape_options:
        remedies.append("leave the degrees and the shape to the search")
    if task.max_pieces < 64:
        remedies.append("allow more pieces")
    if not task.style.fused:
        remedies.append("add --fma")
    reached = f": the closest reaches {offer}" if offer else ""
    return (
        f"no kernel was found that provably meets a budget of {task.budget}{reached}; "
        f"loosen it, or {', or '.join(remedies or ['split the interval'])}"
    )
