"""Conditions, while an expression is read. A condition is a conditional of TRUE and FALSE."""

from cfgen.problem.expression import COMPARISONS, Expr, apply, number

TRUE, FALSE = Expr("true"), Expr("false")


def compare(op: str, left: Expr, right: Expr) -> Expr:
    """The condition that left op right."""
    return apply(op, left, right, TRUE, FALSE)


def is_condition(node: Expr) -> bool:
    if node.op in COMPARISONS:
        return all(map(is_condition, node.args[2:]))
    return node in (TRUE, FALSE)


def choose(condition: Expr, holds: Expr, fails: Expr) -> Expr:
    """Nested conditionals that give one expression if the condition holds, and else the other."""
    if condition.op not in COMPARISONS:
        return holds if condition == TRUE else fails
    branches = (choose(each, holds, fails) for each in condition.args[2:])
    return apply(condition.op, *condition.args[:2], *branches)


def as_number(node: Expr) -> Expr:
    """A condition that is computed with, as in (x > 0)*x, is 1 or 0, as in C and NumPy."""
    if node in (TRUE, FALSE):
        return number(int(node == TRUE))
    return node._replace(args=tuple(map(as_number, node.args)))
