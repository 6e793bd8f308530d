"""The kinks that abs, min and max put in an expression, and the expression between them."""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from flint import arb, ctx

from cfgen.balls import precision
from cfgen.errors import InputError
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.normal_form import negative
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.roots import zeros

_CHOICES = ("abs", "min", "max")
_SEARCH_CELLS = 400
_ZERO = number(0)


def _gap(node: Expr) -> Expr:
    """What changes its sign at the node's kink."""
    return node.args[0] if node.op == "abs" else apply("-", *node.args)


def kinks_between(tree: Expr, low: Fraction, high: Fraction) -> list[Fraction]:
    """As far as a short search finds them."""
    cuts = [low, high]
    for node in tree.walk():
        if node.op in _CHOICES and not node.is_constant:
            with suppress(InputError), precision(256):
                cuts = sorted(cuts + zeros(_gap(node), cuts, (), _SEARCH_CELLS))
    return cuts[1:-1]


@lru_cache(maxsize=1024)
def _has_choice(node: Expr) -> bool:
    return not node.is_constant and any(each.op in _CHOICES for each in node.walk())


def without_kinks(node: Expr, low: float | arb, high: float | arb) -> Expr:
    """The same function from `low` to `high`, without the choices that are settled there."""
    if not _has_choice(node):
        return node
    node = node._replace(args=tuple(without_kinks(each, low, high) for each in node.args))
    if node.op in ("+", "-") and _ZERO in node.args:
        first, second = node.args
        if second == _ZERO:
            return first
        return second if node.op == "+" else negative(second)
    if node.op not in _CHOICES:
        return node
    with precision(max(ctx.prec, 128)):
        gap = enclose(_gap(node), Range(arb(low), arb(high)))
    if gap.low < 0 < gap.high:
        return node
    if node.op == "abs":
        return node.args[0] if gap.low >= 0 else negative(node.args[0])
    return node.args[0] if (gap.low >= 0) == (node.op == "max") else node.args[1]
