"""The caps that keep a kernel within the range of a bounded function."""

import math

from flint import arb

from cfgen.balls import float_above, float_below, precision
from cfgen.choices import Measure
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.ranges import Range, enclose
from cfgen.search.task import Task
from cfgen.steps.cap import with_caps
from cfgen.steps.envelope import oscillates_at
from cfgen.steps.goal import bare_function
from cfgen.steps.tree import Tree

NO_CAPS = -math.inf, math.inf


def capped_to_range(task: Task, tree: Tree) -> Tree:
    """With a cap at each end of the function's range that an error in the budget could cross."""
    floor, ceiling = _range(task.whole or task)
    floor = floor if _may_pass(task, floor, -1) else -math.inf
    ceiling = ceiling if _may_pass(task, ceiling, 1) else math.inf
    if (floor, ceiling) == NO_CAPS:
        return tree
    keeps_sign = not any(row.value * row.x < 0 for row in task.reference.rows)
    return with_caps(tree, floor, ceiling, keeps_sign=keeps_sign)


def _range(task: Task) -> tuple[float, float]:
    """Bounds that f reaches at an end, at 0 or in the limit, and that no sample passes."""
    function = FUNCTIONS.get(bare_function(task.problem) or "")
    if function and function.period:
        return function.span  # it reaches these between the samples
    dtype, rows = task.settings.dtype, task.reference.rows
    with precision(128):
        values = [dtype.nearest(float(row.value)) for row in rows]
        # Among waves, an end may be above all the samples and still below the next crest.
        ends = [x for x in (*task.valid, 0.0) if not oscillates_at(task.problem.f, arb(x))]
    marks = [y for row, y in zip(rows, values, strict=True) if row.x in ends]
    marks += [each.y for each in task.special_values if each.is_required and not math.isnan(each.y)]
    floor, ceiling = min(marks, default=-math.inf), max(marks, default=math.inf)
    return (
        floor if -dtype.largest < floor <= min(values) else -math.inf,
        ceiling if max(values) <= ceiling < dtype.largest else math.inf,
    )


def _may_pass(task: Task, bound: float, side: int) -> bool:
    """Whether the next float beyond the bound may be within the budget of a value of f."""
    dtype, budget, measure = task.settings.dtype, task.budget, task.problem.measure
    if math.isinf(bound):
        return False
    if not bound:  # the sign is wrong only if all digits are, or among the least subnormals
        return measure is not Measure.RELATIVE and not budget.ulp
    step = abs(dtype.next(bound, side) - bound)
    if budget.ulp and budget.ulp <= 1:
        return False
    if budget.error and measure is not Measure.WEIGHTED:
        return budget.error * (abs(bound) if measure is Measure.RELATIVE else 1) >= step
    return True


def caps_for_part(task: Task, error: float) -> tuple[float, float]:
    """On an ordinary interval: those ends of a named function's range that this error can cross."""
    name, tree, measure = bare_function(task.problem), task.problem.f.tree, task.problem.measure
    if tree is None or name not in FUNCTIONS or FUNCTIONS[name].period:
        return NO_CAPS
    floor, ceiling = FUNCTIONS[name].span
    if measure is Measure.WEIGHTED:
        return floor, ceiling
    with precision(128):
        low, high = enclose(tree, Range(*map(arb, task.valid)))
        below = above = arb(error)
        if measure is Measure.RELATIVE:
            least = arb(2.0**task.settings.dtype.min_exponent)
            below, above = below * abs(low).max(least), above * abs(high).max(least)
        return (
            floor if float_below(low - below) < floor else -math.inf,
            ceiling if float_above(high + above) > ceiling else math.inf,
        )
