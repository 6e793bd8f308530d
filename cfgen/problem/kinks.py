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
from cfgen.problem.taylor import taylor_at

_CHOICES = ("abs", "min", "max", *COMPARISONS)
_SEARCH_CELLS = 400
# At these powers of two, a search for thresholds starts anew.
_RINGS = (-896, -512, -128, -32, 5, 10, 32, 128, 512, 896)
_MIDDLE = 29 / 64  # a share of a stretch, at no special place
_SIGN_TERMS = 8  # of a gap's series; a zero of higher order is not met in practice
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


def beside(node: Expr, point: Fraction, side: int) -> Expr | None:
    """Return the same function just right (+1) or left (-1) of a point, without any choice.

    The first term of a gap's series that is not 0 gives its sign there. None if that is unknown.
    """
    if not has_choice(node):
        return node
    if node.op in COMPARISONS:
        sign = _sign_beside(margin(node), point, side)
        return beside(node.args[2 if sign > 0 else 3], point, side) if sign else None
    args = tuple(filter(None, (beside(each, point, side) for each in node.args)))
    if len(args) < len(node.args):
        return None
    node = node._replace(args=args)
    if node.op not in _CHOICES:
        return node
    sign = _sign_beside(_gap(node), point, side)
    return _by_sign(node, is_positive=sign > 0) if sign else None


def _sign_beside(gap: Expr, point: Fraction, side: int) -> int:
    smooth = beside(gap, point, side)
    for power, term in enumerate(taylor_at(smooth, point, _SIGN_TERMS) if smooth else ()):
        if not term.is_zero():
            return (int(term > 0) - int(term < 0)) * (side if power % 2 else 1)
    return 0


@lru_cache(maxsize=1024)
def has_choice(node: Expr) -> bool:
    """Return whether the expression has an abs, a min, a max or a conditional."""
    return not node.is_constant and any(each.op in _CHOICES for each in node.walk())


def without_kinks(node: Expr, low: float | arb, high: float | arb) -> Expr:
    """The same function from `low` to `high`, without the choices that are settled there.

    If the two are one point, only the value there is the same, and no limit or derivative.
    """
    if not has_choice(node):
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
    return _by_sign(node, is_positive=gap.low >= 0)


def _by_sign(node: Expr, *, is_positive: bool) -> Expr:
    """Return what abs, min or max is where its gap has this sign."""
    if node.op == "abs":
        return node.args[0] if is_positive else negative(node.args[0])
    return node.args[0] if is_positive == (node.op == "max") else node.args[1]
