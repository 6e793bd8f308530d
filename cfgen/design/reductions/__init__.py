"""Range reductions. Each recipe wraps an ordinary fitted core in program operations."""

from importlib import import_module
from typing import TYPE_CHECKING

from cfgen.choices import Measure
from cfgen.problem.expression import X
from cfgen.problem.problem import Problem

if TYPE_CHECKING:
    from cfgen.design.reductions.recipe import Recipe

_MODULES = {
    **dict.fromkeys(("exp", "exp2", "exp10"), "exponential"),
    **dict.fromkeys(("log", "log2", "log10"), "logarithm"),
    **dict.fromkeys(("sin", "cos"), "trigonometric"),
    **dict.fromkeys(("tanh", "erf"), "saturating"),
    "sigmoid": "sigmoid",
}


def recipe_for(problem: Problem) -> "Recipe | None":
    """The recipe of the module that knows this function, if it is a bare one."""
    tree = problem.f.tree
    if tree is None or problem.measure is Measure.WEIGHTED or tree.args[-1:] != (X,):
        return None
    name = {"2^x": "exp2", "10^x": "exp10"}.get(str(tree), tree.op)
    if name not in _MODULES:
        return None
    recipe: Recipe = import_module(f"{__name__}.{_MODULES[name]}").RECIPE(name, problem)
    return recipe
