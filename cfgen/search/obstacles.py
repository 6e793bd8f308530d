"""Why a search found nothing, where the cause lies in the function or the shape."""

import math
from fractions import Fraction
from itertools import pairwise

from flint import arb

from cfgen.approx.solve import HALF_LINE_TAKES_NO_SHAPE
from cfgen.balls import precision
from cfgen.choices import Measure
from cfgen.errors import InputError, NotMetError
from cfgen.problem.asymptotics import End, approach
from cfgen.problem.half_line import mapped
from cfgen.problem.limits import sign_near
from cfgen.problem.singularities import PoleError, find_singularities
from cfgen.search.degrees import MAX_DEGREE, require_approximable
from cfgen.search.place import Place
from cfgen.search.task import Task
from cfgen.steps.breaks import MAX_BRANCHES, branch_goals
from cfgen.steps.goal import Goal

_SEARCHED = 64.0  # on an infinite range, poles and jumps are looked for this far from its near end
_FAR_OUT = arb(1.2345e300)  # a function that is exactly 0 there is taken to have stopped at 0
_INSET = 2.0**-20  # of the range: so far from an end where f is singular, which is no fault
_RINGS = (1.2345e-12, 4.321, 65.43, 1.2345e6, 1.2345e18)  # their edges are at no special place


def require_regular(task: Task) -> None:
    """Raise the error that names a pole, a jump, or a shape that the function contradicts."""
    problem, settings = task.problem, task.settings
    if not problem.interval.is_finite and not problem.is_formula:
        _ = mapped(problem)[1].zeros
    if not problem.interval.is_finite and settings.shape.names_powers:
        raise InputError(HALF_LINE_TAKES_NO_SHAPE)
    require_servable(task)
    whole = task.bare_goal
    for goal in branch_goals(whole) or [whole]:  # a conditional may jump between its branches
        _require_few_zeros(_inner_part(task, goal))


def require_servable(task: Task) -> None:
    """Raise the error that names what no budget can mend: a pole at a float, or many branches."""
    if not task.problem.is_formula:
        return
    goals, limit = branch_goals(task.bare_goal), min(MAX_BRANCHES, task.settings.max_pieces)
    if len(goals) > limit:
        cause = "cfgen serves" if len(goals) > MAX_BRANCHES else "--max-pieces allows"
        raise NotMetError(
            f"the conditional has {len(goals)} stretches, and {cause} at most "
            f"{MAX_BRANCHES if len(goals) > MAX_BRANCHES else limit}; split the interval"
        )
    for goal in goals or [task.bare_goal]:
        _require_no_pole_at_a_float(goal)


def _require_no_pole_at_a_float(goal: Goal) -> None:
    """Search rings of growing size on each side of 0, where a pole is served."""
    low, high = goal.span
    inset = (min(high, _RINGS[-1]) - max(low, -_RINGS[-1])) * _INSET
    low, high = low + min(inset, _RINGS[0]), high - min(inset, _RINGS[0])
    for near, far in pairwise(_RINGS):
        for start, end in ((max(low, near), min(high, far)), (max(low, -far), min(high, -near))):
            try:
                if start < end:
                    find_singularities(goal.problem.f, Fraction(start), Fraction(end))
            except PoleError as error:
                if goal.dtype.holds(error.point):
                    raise
            except InputError:
                return


def _require_few_zeros(goal: Goal) -> None:
    require_approximable(goal)
    zeros, most = goal.problem.zeros, goal.max_pieces
    if sum(zero.order for zero in zeros) > MAX_DEGREE and len(zeros) > most:
        raise NotMetError(
            f"the kernel must be exactly 0 at {len(zeros)} points to keep this error finite: "
            f"too many for one approximant, or for --max-pieces {most}; allow "
            "more pieces, shorten the interval, or bound the absolute error with --tol"
        )


def _inner_part(task: Task, goal: Goal) -> Goal:
    """Return the goal on a finite range that stays clear of singular ends."""
    low, high = goal.span
    if goal.problem.has_pole_at_zero:
        low = 0.0
    elif low == high or (goal is task.bare_goal and _is_plain(task)):
        return goal
    origin = min(max(low, 0.0), high)
    reach = _SEARCHED + abs(origin)
    low, high = max(low, origin - reach), min(high, origin + reach)
    inset = (high - low) * _INSET
    return goal.on(low + inset, high - inset, shape=goal.shape)


def _is_plain(task: Task) -> bool:
    return task.problem.interval.is_finite and not task.has_singular_end


def region(task: Task, place: Place) -> str:
    """The words that name the arguments which reach the place; none if those are all."""
    ranges = place.served()
    if not any(place.path) and not any(node.goal.end for node in place.tree.along(place.path)):
        return ""
    low, high = max(ranges, key=lambda each: each[1], default=task.valid)
    largest = task.settings.dtype.largest
    ends = [f"{math.copysign(math.inf, x) if abs(x) > largest / 2 else x:.6g}" for x in (low, high)]
    return f" for x from {ends[0]} to {ends[1]}"


def obstacle(task: Task) -> str:
    """What the function does towards an infinite end that no step can follow, if anything."""
    problem = task.problem
    if not problem.is_formula:
        return ""
    for side, end in ((1, problem.interval.end), (-1, problem.interval.start)):
        if end is not None:
            continue
        towards = "inf" if side > 0 else "-inf"
        found = approach(problem.f, End(None, side))
        has_no_limit = isinstance(found.limit, float) and math.isnan(found.limit)
        keeps_crossing = not sign_near(problem.f, side * math.inf, -side)
        with precision(64):
            keeps_crossing = keeps_crossing and not problem.f.value(side * _FAR_OUT).is_zero()
        if has_no_limit or (keeps_crossing and problem.measure is Measure.RELATIVE):
            return (
                f"it oscillates without end towards {towards}, and no step follows it there "
                "within the budget; give a finite --interval, or bound the absolute error"
            )
    return ""
