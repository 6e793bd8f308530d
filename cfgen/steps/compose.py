"""f(x) is computed as it is written, from arithmetic and the kernels of exp and log."""

from collections.abc import Iterator

from cfgen.steps.formula import variants
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import REDUCED
from cfgen.steps.tree import Tree


def propose(goal: Goal) -> Iterator[Tree]:
    """The cores of its parts are made to order, so it cannot honour given degrees or a shape."""
    tree = goal.problem.f.tree
    if tree is not None and goal.is_free and goal.bare_function not in REDUCED:
        yield from variants(goal, tree, "the expression as it is written")
