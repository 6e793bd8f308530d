"""What to say when no kernel is found: where, why, and which budget would do."""

import math
from contextlib import suppress
from dataclasses import replace

from cfgen.errors import NotMetError
from cfgen.formats import FLOAT64
from cfgen.problem.shape_options import ShapeOptions
from cfgen.search.budget import Budget
from cfgen.search.finish import finished
from cfgen.search.obstacles import obstacle, region, require_regular, require_servable
from cfgen.search.one_search import Search
from cfgen.search.task import Task

_OFFER_PIECES = 300  # to be proved in all the searches for a budget to offer
_EASY = 2.0  # times the error of correct rounding: a budget that most functions can meet
_DOUBT = 1.02  # by which the estimate of a failed candidate is usually too low
_OFFER_MARGINS = (1.0, 1.05, 1.25, 2.0)  # above the last estimate, for each try at an offer
_FEW_PIECES = 64  # with a lower limit than this, a refusal suggests more


def below_correct_rounding(task: Task) -> str:
    budget, dtype, floor = task.budget, task.settings.dtype, task.best_possible
    offer = _offer(task, _EASY * floor.error, _EASY * floor.ulp)
    if budget.share(*floor.seen) > 1:
        text = (
            f"no {dtype.name} code can meet a budget of {budget}: correctly rounded results "
            f"already err by {budget.spell(*floor.seen)}"
        )
    else:
        text = (
            f"a budget of {budget} asks for correctly rounded results at least, "
            f"which cfgen does not make in {dtype.name}"
        )
    if offer:
        text += f". A budget of {offer} is reachable, with {offer.flags(task.problem.measure)}"
    else:
        require_regular(task)
    if dtype != FLOAT64 and budget.error and task.settings.widens:
        text += "; --dtype float64 goes further"
    return text


def _offer(task: Task, error: float | None, ulp: float | None) -> Budget | None:
    """A looser budget near these estimates, with which the same request was seen to build."""
    pieces_left = _OFFER_PIECES
    for margin in _OFFER_MARGINS:
        budget = task.budget.raised_to(error and error * margin, ulp and ulp * margin)
        if budget is None or pieces_left <= 0:
            return None
        search = Search(replace(task, budget=budget)).run(pieces_left)
        pieces_left -= search.pieces
        if _is_finished(search):
            return budget
        error, ulp = budget.error, budget.ulp
        closest = search.closest
        if search.winner is None and closest is not None and closest.error is not None:
            error, ulp = max(closest.error, error or 0), max(closest.ulp or math.inf, ulp or 0)
    return None


def shortfall(search: Search) -> str:
    task, settings, closest = search.task, search.task.settings, search.closest
    assert search.furthest is not None
    offer, where = None, region(task, search.furthest)
    if closest is None or not closest.error or math.isinf(closest.error):
        require_regular(task)
    else:
        require_servable(task)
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
    if not settings.fused and _builds(replace(task, settings=replace(settings, fused=True))):
        remedies.append("add --fma")
    reached, looser = "", "loosen it"
    if offer:
        reached = f": the closest reaches {offer}"
        looser += f" to {offer.flags(task.problem.measure)}"
    return (
        f"no kernel was found that provably meets a budget of {task.budget}{where}{reached}; "
        f"{looser}, or {', or '.join(remedies or ['split the interval'])}"
    )


def _builds(task: Task) -> bool:
    return _is_finished(Search(task).run(_OFFER_PIECES))


def _is_finished(search: Search) -> bool:
    """Return whether the search has a winner that also passes with its guards."""
    if search.winner is not None:
        with suppress(NotMetError):
            finished(search.task, search.winner)
            return True
    return False
