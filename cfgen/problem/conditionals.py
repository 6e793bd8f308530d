"""Which branch of a conditional holds."""

from fractions import Fraction

from flint import arb

from cfgen.problem.expression import COMPARISONS, Expr, apply, number


def margin(node: Expr) -> Expr:
    """An expression that is positive where the condition holds, and negative where it fails."""
    small, large = node.args[:2] if node.op.startswith("<") else node.args[1::-1]
    if small == number(0):
        return large
    return apply("-", large, small)


def branch(node: Expr, least: arb | Fraction, most: arb | Fraction) -> Expr | None:
    """The branch that is taken if the margin is within these bounds; None if both may be."""
    holds_at_tie = node.op.endswith("=")
    if least >= 0 if holds_at_tie else least > 0:
        return node.args[2]
    if most < 0 if holds_at_tie else most <= 0:
        return node.args[3]
    return None


def outermost(tree: Expr) -> Expr | None:
    """A conditional that lies within no other, if the tree has any."""
    if tree.op in COMPARISONS:
        return tree
    return next(filter(None, map(outermost, tree.args)), None)


def taking(tree: Expr, conditional: Expr, taken: Expr) -> Expr:
    """The tree with one branch in place of the conditional."""
    if tree == conditional:
        return taken
    return tree._replace(args=tuple(taking(each, conditional, taken) for each in tree.args))
