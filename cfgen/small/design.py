"""The design of a kernel in a small format."""

from collections.abc import Callable

from cfgen.approx.fit import Fit
from cfgen.errors import InputError
from cfgen.formats.small import Fixed, Signature
from cfgen.problem.problem import Problem
from cfgen.search.budget import Budget
from cfgen.search.design import Design
from cfgen.search.settings import Settings
from cfgen.small.fixed.design import FixedDesigner
from cfgen.small.fixed.fitting import MAX_DEGREE
from cfgen.small.half.design import HalfDesigner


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
        half = HalfDesigner(problem, budget or Budget(), settings, signature)
        return half.for_budget() if budget else half.of_approximant(approximate)
    if (settings.shape.m or 0) > MAX_DEGREE:
        raise InputError(f"in fixed point, the limit of -m is {MAX_DEGREE}")
    fixed = FixedDesigner(problem, budget or Budget(), settings, argument, result)
    return fixed.for_budget() if budget else fixed.of_degree()
