"""The joins that abs, min, max and conditionals put in an expression, and its form between them."""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import arb, ctx

from cfgen.balls import ball, fraction, precision
from cfgen.errors import InputError
from cfgen.problem.conditionals import branch, margin, outermost, taking
from cfgen.problem.evaluate import on_balls
from cfgen.problem.exact import exact_branch
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.normal_form import negative
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.roots import zeros

_CHOICES = ("abs", "min", "max", *COMPARISONS)
_SEARCH_CELLS = 400
# At these powers of two, a search for thresholds starts anew.
_RINGS = (-896, -512, -128, -32, 5, 10, 32, 128, 512, 896)
_MIDDLE = 29 / 64  # a share of a stretch, at no special place
_ZERO = number(0)


def _gap(node: Expr) -> Expr:
    """What changes its sign at the node's kink."""
    if node.op in COMPARISONS:
        return margin(node)
    return node.args[0] if node.op == "abs" else apply("-", *node.args)


def kinks_between(tree: Expr, low: Fraction, high: Fraction) -> list[Fraction]:
    """As far as a short search finds them."""
    cuts = [low, high]
    for node in tree.walk():
        if node.op in _CHOICES and not node.is_constant:
            with suppress(InputError), precision(256):
                cuts = sorted(cuts + zeros(_gap(node), cuts, (), _SEARCH_CELLS))
    return cuts[1:-1]


def thresholds(tree: Expr, low: Fraction, high: Fraction) -> list[Fraction]:
    """Points among which are those where a condition changes, as far as a short search finds."""
    rings = [sign * Fraction(2) ** k for k in _RINGS for sign in (1, -1)]
    cuts = sorted({low, high, *(x for x in (Fraction(0), *rings) if low < x < high)})
    found = set(cuts)
    for gap in dict.fromkeys(margin(node) for node in tree.walk() if node.op in COMPARISONS):
        for part in pairwise(cuts):
            with suppress(InputError), precision(256):
                if not enclose(gap, Range(*map(ball, part))).excludes_zero:
                    found.update(zeros(gap, part, (), _SEARCH_CELLS))
    return sorted(found)


def on_stretch(tree: Expr, low: float, high: float) -> Expr:
    """The branches that are taken in the middle of a stretch. Nothing shows that they hold on."""
    while conditional := outermost(tree):
        with precision(256):
            middle = (arb(low) * _MIDDLE + arb(high) * (1 - _MIDDLE)).mid()
            gap = on_balls(margin(conditional))(middle)
            taken = branch(conditional, gap, gap) or exact_branch(conditional, fraction(middle))
        tree = taking(tree, conditional, taken or conditional.args[3])
    return without_kinks(tree, low, high)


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
    if node.op in COMPARISONS:
        return branch(node, *gap) or node
    if gap.low < 0 < gap.high:
        return node
    if node.op == "abs":
        return node.args[0] if gap.low >= 0 else negative(node.args[0])
    return node.args[0] if (gap.low >= 0) == (node.op == "max") else node.args[1]
