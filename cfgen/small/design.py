"""The design of a kernel in a small format."""

from collections.abc import Callable

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.formats.small import Fixed, Signature
from cfgen.problem.problem import Problem
from cfgen.search.budget import Budget
from cfgen.search.design import Design
from cfgen.search.settings import Settings
from cfgen.small.fixed import design as fixed
from cfgen.small.fixed.task import FixedTask
from cfgen.small.half import design as half
from cfgen.small.half.task import HalfTask


def design_small(
    problem: Problem,
    budget: Budget | None,
    settings: Settings,
    signature: Signature,
    approximate: Callable[[Problem], Fit],
) -> Design:
    """Without a budget the degrees are given, and for a float `approximate` fits them."""
    argument, result = signature
    if not (isinstance(argument, Fixed) and isinstance(result, Fixed)):
        half_task = HalfTask(problem, budget or Budget(), settings, signature)
        if budget:
            return half.design_for_budget(half_task)
        return half.design_of_degrees(half_task, approximate)
    task = FixedTask(problem, budget or Budget(), settings, signature, argument, result)
    fixed.require_small_degree(task)
    with np.errstate(all="ignore"):  # a curve may have no value, or a vast one, where it is probed
        return fixed.design_for_budget(task) if budget else fixed.design_of_degree(task)
