"""A second, shorter path for the usual arguments, where a branch can pass over all the others.

It needs no clamps, no guards for NaN and the infinities, and no care against overflow.
"""

from dataclasses import replace
from fractions import Fraction

from flint import arb

from cfgen.balls import power_of_two, precision
from cfgen.errors import CfgenError
from cfgen.formats.binary import shortened
from cfgen.program.rare import rare_condition
from cfgen.proof.remainders import FAR
from cfgen.search.cost import Load
from cfgen.search.one_search import Search
from cfgen.search.task import Task
from cfgen.search.trial import Trial, tried
from cfgen.steps import sine_table
from cfgen.steps.plateaus import plateau_on
from cfgen.steps.reduction import Reduction
from cfgen.steps.tree import Tree
from cfgen.steps.two_paths import TwoPaths

_VAST = 2.0**24  # no larger argument is usual
_TINY_BITS = 60  # nor one whose result is under 2^-60: tables and pieces would be spread too thin
_SPARE_BINADES = 5  # at the ends of the range of results, for the values that lead up to them
_BISECTIONS = 40
_END_BITS = 6
_LEAST_GAIN = 0.95  # of the cost: a second path must save this much to be worth its length


def with_usual_path(task: Task, search: Search) -> Trial:
    """The search's winner, or a kernel of two paths if that costs less. Adds to its candidates."""
    whole = search.winner
    assert whole is not None
    span = _usual_span(task) if _may_gain(task, whole) else _span_of_table(task)
    if span is None:
        return whole
    try:
        second = Search(_task_on(task, span), cost_limit=_cost(task, whole) * _LEAST_GAIN).run()
        if second.winner is None:
            return whole
        step = TwoPaths(task.goal, whole.program, second.winner.program, span)
        both = tried(task, Tree.of(step, whole.tree, second.winner.tree))
    except CfgenError:
        return whole
    is_met = task.budget.share(both.total_error.value, both.ulp_error.value) <= 1
    is_as_sure = both.total_error.proved or not whole.total_error.proved
    if not (is_met and is_as_sure and _cost(task, both) < _cost(task, whole) * _LEAST_GAIN):
        return whole
    search.considered[-1] = search.considered[-1]._replace(verdict="it serves the rare arguments")
    search.considered += second.considered
    return both


def _may_gain(task: Task, whole: Trial) -> bool:
    """A reduction by the function's own law has dealt with its rare arguments already."""
    if not (task.goal.is_tuned and whole.specials) or rare_condition(whole.program) is not None:
        return False
    return not any(isinstance(step, Reduction) for step in whole.tree.steps)


def _span_of_table(task: Task) -> tuple[float, float] | None:
    """A sine's table serves no huge argument, so it can only be a second path beside them."""
    (low, high), limit = task.valid, float(FAR[task.settings.dtype])
    if sine_table.may_serve(task.goal) and low < 0 < high and max(-low, high) > limit:
        return max(low, -limit), min(high, limit)
    return None


def _cost(task: Task, trial: Trial) -> float:
    goal = task.goal
    return Load.of(trial.program, goal.priced_for).cost(goal.objective, goal.dtype)


def _task_on(task: Task, span: tuple[float, float]) -> Task:
    shape = replace(task.settings.shape, exact_at=())
    problem = task.problem.on(*map(Fraction, span))
    return Task(problem, task.budget, replace(task.settings, shape=shape), whole=task)


def _usual_span(task: Task) -> tuple[float, float] | None:
    dtype, (low, high) = task.settings.dtype, task.valid
    if 0 < low < 2.0**dtype.min_exponent:
        low = 2.0 ** (dtype.min_exponent + _SPARE_BINADES)
    low, high = max(low, -_VAST), min(high, _VAST)
    start = next((x for x in (1.0, -1.0, low / 2 + high / 2) if low < x < high), None)
    if start is None or task.problem.has_pole_at_zero or not _is_ordinary(task, start):
        return None
    low, high = _last_usual(task, start, low), _last_usual(task, start, high)
    below, above = (_settled_from(task, side) for side in (-1, 1))
    if below is not None and above is not None:  # a choice costs a vector no more than a test does
        return (below, above) if task.goal.branches else None
    # Where f has settled, the code that serves the other side mostly goes on as far.
    if below is not None and high > 0:
        low = max(low, min(below, -high))
    if above is not None and low < 0:
        high = min(high, max(above, -low))
    return (low, high) if low < high else None


def _settled_from(task: Task, side: int) -> float | None:
    """Where f has become a constant or a line, if it does on this side."""
    plateau = plateau_on(task.goal, side)
    return None if plateau is None or plateau.is_extreme else plateau.start


def _last_usual(task: Task, start: float, end: float) -> float:
    if abs(end) <= abs(start) or _is_ordinary(task, end):
        return end
    for _ in range(_BISECTIONS):
        middle = start / 2 + end / 2
        start, end = (middle, end) if _is_ordinary(task, middle) else (start, middle)
    return float(shortened(Fraction(start), _END_BITS))


def _is_ordinary(task: Task, x: float) -> bool:
    """Whether f(x) is 0, or neither tiny nor near overflow."""
    dtype = task.settings.dtype
    with precision(128):
        size = abs(task.problem.f.value(arb(x)))
        least = power_of_two(-_TINY_BITS)
        return bool(size == 0 or least < size < power_of_two(dtype.max_exponent - _SPARE_BINADES))
