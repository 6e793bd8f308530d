"""The conditions under which an expression is real."""

import math
from collections.abc import Iterator
from fractions import Fraction

from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.evaluate import integer_exponent
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.function import Defined

GAMMAS = ("gamma", "lgamma", "digamma")  # with their poles, the negative side is of no use


def all_conditions(node: Expr, ignored: tuple[str, ...] = ()) -> Iterator[Expr]:
    """Those of every node, innermost first. A branch's count only where it is taken."""
    for place, argument in enumerate(node.args):
        for condition in all_conditions(argument, ignored):
            if node.op in COMPARISONS and place >= 2:
                branches = (condition, number(1)) if place == 2 else (number(1), condition)
                yield apply(node.op, *node.args[:2], *branches)
            else:
                yield condition
    if node.op not in ignored:
        yield from _conditions(node)


def _conditions(node: Expr) -> Iterator[Expr]:
    """Expressions that are not negative wherever this node's own operation is real."""
    if node.is_constant or not node.args:
        return
    u = node.args[-1]
    if node.op == "^" and integer_exponent(node) is None:
        yield node.args[0]
    elif node.op in (*GAMMAS, "bessely", "besselk"):
        yield u
    elif node.op in ("besselj", "besseli"):
        order = exact_value(node.args[0])
        if order is None or order.denominator != 1:
            yield u
    elif isinstance(node.definition, Defined):
        yield from node.definition.conditions(u)
    elif node.op == "lambertw":
        yield from FUNCTIONS[node.op].guards(u)
    elif node.op in FUNCTIONS:
        low, high = FUNCTIONS[node.op].domain
        if math.isfinite(low):
            yield apply("-", u, number(Fraction(low))) if low else u
        if math.isfinite(high):
            yield apply("-", number(Fraction(high)), u)
