"""Setting up the budget search: which ways of serving the function are open."""

from collections.abc import Mapping
from typing import Any

from cfgen.approx.solve import Method
from cfgen.design.budget import Budget
from cfgen.design.candidates import Task
from cfgen.design.reductions import recipe_for
from cfgen.errors import InputError
from cfgen.problem.half_line import mapped
from cfgen.problem.problem import Problem
from cfgen.problem.shape import MAX_DENOMINATOR_DEGREE, MAX_NUMERATOR_DEGREE
from cfgen.problem.shape_options import ShapeOptions, shape_of
from cfgen.program.accuracy import float_range
from cfgen.program.evaluation import Style


def budget_task(
    problem: Problem,
    limits: tuple[float | None, float | None],
    style: Style,
    objective: str,
    max_pieces: int,
    method: Method,
    given: Mapping[str, Any],
) -> Task:
    """`given` holds the degrees and the shape as far as the user gave them."""
    dtype, budget = style.dtype, Budget(*limits)
    recipe = None if given or style.scheme == "clenshaw" else recipe_for(problem)
    valid = recipe.valid(dtype) if recipe else None
    is_direct = not (recipe and valid and recipe.is_only_way)
    try:
        if is_direct:
            _require_approximable(problem, given, style)
    except InputError:
        if not valid:
            raise
        is_direct = False
    reductions = recipe.families if recipe and valid else None
    valid = float_range(problem, dtype) if is_direct or not valid else valid
    return Task(
        problem,
        budget,
        style,
        valid,
        objective,
        max_pieces,
        method,
        given,
        reductions,
        is_direct,
    )


def _require_approximable(problem: Problem, given: Mapping[str, Any], style: Style) -> None:
    """Raise InputError for a function or a shape that no choice of degrees can save."""
    _ = (problem if problem.interval.is_finite else mapped(problem)[1]).zeros
    largest = {"m": MAX_NUMERATOR_DEGREE} | (
        {"n": MAX_DENOMINATOR_DEGREE} if "den_fix" in given else {}
    )
    shape_of(problem, ShapeOptions(**largest | dict(given)), style.dtype.round)
