"""Rational values of expressions, where they can be known exactly."""

import operator
from collections.abc import Sequence
from fractions import Fraction

from cfgen.balls import ball, fraction, log2_size, precision
from cfgen.problem.catalogue import function_of
from cfgen.problem.conditionals import branch, margin
from cfgen.problem.expression import COMPARISONS, Expr, apply, number

_MAX_BITS = 1 << 16  # a tower of powers must not fill the memory
_RATIONAL = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "neg": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
}


def exact_value(tree: Expr, x: Fraction | None = None) -> Fraction | None:
    """The value at `x` if it is provably this rational number, else None."""
    if tree.op in COMPARISONS:
        taken = exact_branch(tree, x)
        return taken and exact_value(taken, x)
    return exact_step(tree, [exact_value(argument, x) for argument in tree.args], x)


def exact_branch(conditional: Expr, x: Fraction | None) -> Expr | None:
    """The branch that is taken at `x`, if the two sides of the condition are rational there."""
    gap = exact_value(margin(conditional), x)
    return None if gap is None else branch(conditional, gap, gap)


def exact_step(node: Expr, args: Sequence[Fraction | None], x: Fraction | None) -> Fraction | None:
    """The exact value of one node from those of its arguments."""
    if not args:
        return {"x": x, "number": node.value}.get(node.op)
    known = [argument for argument in args if argument is not None]
    if len(known) < len(args) or any(_bits(value) > _MAX_BITS for value in known):
        return None
    if node.op in _RATIONAL:
        return Fraction(_RATIONAL[node.op](*known))  # type: ignore[operator]
    if node.op == "/":
        return known[0] / known[1] if known[1] else None
    if node.op == "^":
        return _power(*known)
    if node.op in ("log2", "log10"):
        return _logarithm(known[0], int(node.op[3:]))
    function = function_of(node)
    if function is None:
        return None
    with precision(128):
        value = function.ball(*map(ball, known))
    if value.is_exact() and value.is_finite() and (value == 0 or abs(log2_size(value)) < _MAX_BITS):
        return fraction(value)
    return None


def folded(tree: Expr, x: Fraction) -> Expr:
    """The constant that the tree is at x, with each part that is provably rational as a number."""
    value = exact_value(tree, x)
    if value is not None:
        return number(value)
    if tree.op in ("softplus", "log1p"):  # so that each logarithm has one spelling
        inner = apply("exp", *tree.args) if tree.op == "softplus" else tree.args[0]
        return folded(apply("log", apply("+", number(1), inner)), x)
    return tree._replace(args=tuple(folded(argument, x) for argument in tree.args))


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _power(base: Fraction, exponent: Fraction) -> Fraction | None:
    if base == 1 or (base == 0 and exponent > 0):
        return base
    if base == 0 or exponent.denominator != 1 or _bits(base) * abs(exponent) > _MAX_BITS:
        return None
    return base ** int(exponent)


def _logarithm(value: Fraction, base: int) -> Fraction | None:
    whole, sign = (value, 1) if value >= 1 else (1 / value if value else value, -1)
    exponent = 0
    while whole > 1:
        whole, exponent = whole / base, exponent + 1
    return Fraction(sign * exponent) if whole == 1 else None
