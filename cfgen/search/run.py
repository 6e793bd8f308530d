"""The design of a kernel for a budget."""

from dataclasses import replace

from cfgen.choices import InstructionSet
from cfgen.errors import CfgenError, NotMetError
from cfgen.problem.problem import Problem
from cfgen.search.budget import Budget
from cfgen.search.design import Design
from cfgen.search.finish import finished
from cfgen.search.obstacles import require_regular
from cfgen.search.one_search import Search
from cfgen.search.refusal import below_correct_rounding, shortfall
from cfgen.search.settings import Settings
from cfgen.search.task import Task
from cfgen.search.usual import with_usual_path


def design_for_budget(problem: Problem, budget: Budget, settings: Settings) -> Design:
    """The cheapest kernel that provably meets the budget."""
    task = Task(problem, budget, settings)
    _ = task.exact_values  # a point outside the interval is refused at once
    try:
        floor = task.best_possible
    except CfgenError:
        require_regular(task)
        raise
    if budget.share(floor.error, floor.ulp) >= 1:
        raise NotMetError(below_correct_rounding(task))
    search = Search(task).run()
    if search.winner is None and settings.target is not InstructionSet.PORTABLE:
        # A target's many cheap candidates may use up the work. Any program can be spelled in it.
        return design_for_budget(problem, budget, replace(settings, target=InstructionSet.PORTABLE))
    if search.winner is None:
        raise NotMetError(shortfall(search))
    winner = with_usual_path(task, search)
    return replace(finished(task, winner), considered=tuple(search.considered))
