"""A correctly rounded kernel. Ever finer programs are tuned, until few results are left to name."""

from functools import partial

import numpy as np

from cfgen.formats import FLOAT32
from cfgen.formats.small import Doubles
from cfgen.search.cost import Load
from cfgen.search.design import Considered
from cfgen.search.one_search import Search
from cfgen.small.budget import middles
from cfgen.small.half.task import MOST_NAMED, Found, HalfTask
from cfgen.small.half.tuning import Intervals, tuned
from cfgen.steps.tree import Tree

_FEW_NAMED = 2  # a finer program would cost more than so many names
_FIRST_HARD = 160  # arguments that are nearer to a tie than the first program may err
_COARSEST = 1 / 16  # ulps, for the first program
_ALL_BUT_TIED = 2.0**-18  # ulps: such values, as of x/2 + x^2, say nothing of the accuracy needed
_FINER = 4.0  # from one program's tolerance to the next one's
_FINEST = 2.0**-23  # relatively: float32 arithmetic does little better


def rounding_correctly(task: HalfTask, room: Doubles) -> Found:
    """The cheapest of those programs. Each may always err by `room`, where that is more."""
    f = middles(task.truth, overflows=True)
    intervals, ulp = Intervals.around(task.truth.x, f, task.signature), task.signature.result.ulp(f)
    share = _first_share(np.minimum(f - intervals.low, intervals.high - f) / ulp)
    options: list[Found] = []
    considered: list[Considered] = []
    while not options or options[-1].named > _FEW_NAMED:
        search = task.search(np.maximum(share * ulp, room))
        considered += search.considered
        if search.winner is None:
            break
        options.append(_tuned(task, search, search.winner.tree, intervals))
        verdict = f"once tuned, it leaves {options[-1].named} results to name"
        considered[-1] = considered[-1]._replace(verdict=verdict)
        share /= _FINER
        if share * 2 * task.signature.result.ulp(1.0) < _FINEST:
            break
    options = [each for each in options if each.named <= MOST_NAMED]
    if not options:
        raise task.shortfall(search)
    best = min(options, key=partial(_cost, task))
    chosen = Considered(best.tree.phrase, _cost(task, best), None, 0.5, is_bound=True, verdict="")
    return best._replace(considered=(*considered, chosen))


def _first_share(distances: Doubles) -> float:
    """From each value's distance to the nearest tie, in ulps."""
    nearest = np.sort(distances[distances > _ALL_BUT_TIED])[: _FIRST_HARD + 1]
    return float(np.minimum(nearest, _COARSEST)[-1]) if len(nearest) else _COARSEST


def _tuned(task: HalfTask, search: Search, tree: Tree, intervals: Intervals) -> Found:
    shape = task.settings.shape
    if not (shape.fix or shape.den_fix):
        is_reached = (task.reach[0] <= intervals.x) & (intervals.x <= task.reach[1])
        tree = tuned(tree, intervals.take(np.flatnonzero(is_reached)), task.signature)
    program = task.written(search, tree)
    missed = intervals.x[intervals.misses(intervals.results(program, task.signature))]
    return task.with_names(Found(tree, program), missed)


def _cost(task: HalfTask, found: Found) -> float:
    return Load.of(found.program, task.settings.target).cost(task.settings.objective, FLOAT32)
