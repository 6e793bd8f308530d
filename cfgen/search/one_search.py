"""One run of the queue, and the limits on its work."""

import math
from dataclasses import dataclass, field

from cfgen import progress
from cfgen.search.design import Considered
from cfgen.search.outcome import Outcome
from cfgen.search.place import Place
from cfgen.search.queue import Queue
from cfgen.search.task import Task
from cfgen.search.trial import Trial, fitted_pieces

_MAX_CANDIDATES = 3_000
_MAX_PROOFS = 1_500  # in pieces
_PIECES_PER_PROOF = 10  # the proof of one core takes about as long as that of so many pieces


@dataclass
class Search:
    """One run of the queue, until a kernel passes or the work is spent."""

    task: Task
    cost_limit: float = math.inf
    """It ends where the candidates cost more than this."""
    winner: Trial | None = None
    considered: list[Considered] = field(default_factory=list)
    closest: Outcome | None = None
    """Of the kernels that failed."""
    pieces: int = 0
    """How many were proved, in all candidates together."""
    furthest: Place | None = None

    def run(self, piece_allowance: int = _MAX_PROOFS) -> "Search":
        proof_work = 0
        queue = Queue(self.task)
        for description, cost, outcome in queue:
            progress.report(f"candidates tried; now {description}", len(self.considered))
            self._record(description, cost, outcome)
            if outcome.trial and not outcome.failure:
                self.winner = outcome.trial
                break
            if outcome.tree is not None:
                is_screened = outcome.failure and outcome.trial is None
                count = 1 if is_screened else len(fitted_pieces(outcome.tree))
                proof_work += max(count, _PIECES_PER_PROOF)
                self.pieces += count
            is_spent = proof_work >= _MAX_PROOFS or self.pieces >= piece_allowance
            if is_spent or cost > self.cost_limit or len(self.considered) >= _MAX_CANDIDATES:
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
