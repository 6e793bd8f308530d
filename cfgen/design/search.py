"""The budget search: candidates are tried from the cheapest up, until one provably passes."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, islice

from cfgen import progress
from cfgen.design.candidates import Candidate, Deferred, Family, Outcome, Task
from cfgen.design.kernel import Considered, Design
from cfgen.design.pieces import piece_families
from cfgen.design.single import Trial, finished
from cfgen.design.whole import whole_families
from cfgen.errors import NotMetError

_MAX_CANDIDATES = 3_000
_MAX_PROOFS = 1_500  # in pieces, of which a whole approximant counts as ten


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


def design_for_budget(task: Task) -> Design:
    considered: list[Considered] = []
    closest: Outcome | None = None
    proofs = 0
    for candidate, outcome in outcomes(task):
        progress.report(f"candidates tried; now {candidate.description}", len(considered))
        considered.append(
            Considered(
                candidate.description,
                candidate.cost,
                outcome.error,
                outcome.ulp,
                outcome.trial is not None,
                outcome.verdict,
            )
        )
        if outcome.trial is not None and not outcome.verdict:
            return replace(
                finished(task.problem, outcome.trial, task.valid), considered=tuple(considered)
            )
        if not outcome.is_final or outcome.error is not None:
            closest = min(
                closest or outcome,
                outcome,
                key=lambda each: task.budget.share(each.error, each.ulp),
            )
        proofs += max(len(outcome.trial.pieces), 10) if outcome.trial else 0
        if len(considered) >= _MAX_CANDIDATES or proofs >= _MAX_PROOFS:
            break
    raise NotMetError(_shortfall(task, closest))


def _shortfall(task: Task, closest: Outcome | None) -> str:
    given = task.shape_options
    remedies = ["leave the degrees and the shape to the search"] if given else []
    remedies += ["allow more pieces"] * (task.max_pieces < 64) + ["add --fma"] * (
        not task.style.fused
    )
    advice = (
        f"; loosen it, or {', or '.join(remedies)}"
        if remedies
        else "; loosen it, or split the interval"
    )
    reached = ""
    if closest is not None and closest.error is not None:
        reached = (
            ": the closest reaches "
            f"{'' if closest.trial else 'about '}{task.budget.spell(closest.error, closest.ulp)}"
        )
    return f"no kernel was found that provably meets a budget of {task.budget}{reached}{advice}"
