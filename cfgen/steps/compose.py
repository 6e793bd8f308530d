"""f(x) is computed as it is written, from arithmetic and the kernels of exp, log and sin."""

from collections.abc import Iterator
from functools import partial, reduce

from cfgen.problem.evaluate import integer_exponent
from cfgen.problem.expression import Expr, apply
from cfgen.problem.normal_form import by_complements
from cfgen.steps.formula import variants
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import REDUCED
from cfgen.steps.tree import Tree

_SUMMARY = "the expression as it is written"
_MAX_FACTORS = 6


def propose(goal: Goal) -> Iterator[Tree]:
    """The cores of its parts are made to order, so it cannot honour given degrees or a shape."""
    tree = goal.problem.f.tree
    if tree is None or not goal.is_free or goal.bare_function in REDUCED:
        return
    for spelling in dict.fromkeys([tree, by_complements(tree), _factor_by_factor(tree)]):
        if found := list(variants(goal, spelling, _SUMMARY)):
            yield from found
            return


def _factor_by_factor(node: Expr) -> Expr:
    """With a/(b*c) as a/b/c and a*b^2 as a*b*b, for a product that would leave the range."""
    node = node._replace(args=tuple(map(_factor_by_factor, node.args)))
    if node.op not in ("*", "/"):
        return node
    if node.op == "/" and node.args[1].op == "*":
        first, second = node.args[1].args
        return _factor_by_factor(apply("/", apply("/", node.args[0], first), second))
    for rest, power in (node.args, node.args[::-1]) if node.op == "*" else (node.args,):
        whole = integer_exponent(power) if power.op == "^" and not power.is_constant else None
        if whole and 1 < whole <= _MAX_FACTORS:
            return reduce(partial(apply, node.op), [power.args[0]] * whole, rest)
    return node
