"""The one definition of where an expression is real, as conditions on x.

A power of a negative number is real only if its exponent is whole by its very form, as 2 and
`x < 0 ? 2 : 3` are. So x^x is real from 0 on, although it has a value at -1.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.function import Defined

_GAMMAS = ("gamma", "lgamma", "digamma")
_KEEP_WHOLE = ("+", "-", "*", "neg", "abs", "min", "max")
_ONE = number(1)

_Rule = Callable[[Expr], Iterator[Expr]]
"""Yields the expressions on which one node's own operation depends."""


def real_conditions(tree: Expr) -> Iterator[Expr]:
    """Yield expressions, innermost first, that are all at least 0 just where the tree is real.

    Poles count as real.
    """
    return _where_taken(tree, _own_conditions)


def domain_conditions(tree: Expr) -> Iterator[Expr]:
    """Yield the conditions of the domain that a whole function's kernel serves.

    It leaves out the negative side of gamma and its kin, which is full of poles.
    """
    return _where_taken(tree, _own_domain)


def divisors(tree: Expr) -> Iterator[Expr]:
    """Yield expressions at whose zeros the tree has no direct value, such as u for log(u)."""
    return _where_taken(tree, _own_divisors)


def _where_taken(node: Expr, rule: _Rule) -> Iterator[Expr]:
    """Apply the rule to every node. What it yields in a branch is 1 where that is not taken."""
    for place, argument in enumerate(node.args):
        for found in _where_taken(argument, rule):
            if node.op in COMPARISONS and place >= 2:
                branches = (found, _ONE) if place == 2 else (_ONE, found)
                yield apply(node.op, *node.args[:2], *branches)
            else:
                yield found
    if node.args:
        yield from rule(node)


def _own_domain(node: Expr) -> Iterator[Expr]:
    if node.is_constant:
        return
    if node.op in _GAMMAS:
        yield node.args[0]
    elif isinstance(node.definition, Defined):
        yield from node.definition.domain_conditions(node.args[0])
    else:
        yield from _own_conditions(node)


def _own_conditions(node: Expr) -> Iterator[Expr]:
    u = node.args[-1]
    if node.op == "^":
        if (base := _unless_whole(*node.args)) != _ONE:
            yield base
    elif node.op in ("bessely", "besselk"):
        yield u
    elif node.op in ("besselj", "besseli"):
        if not _is_whole(node.args[0]):
            yield u
    elif isinstance(node.definition, Defined):
        yield from node.definition.conditions(u)
    elif node.op == "lambertw":
        yield from FUNCTIONS[node.op].guards(u)
    elif node.op in FUNCTIONS:
        low, high = FUNCTIONS[node.op].domain
        if math.isfinite(low):
            yield _minus(u, low)
        if math.isfinite(high):
            yield apply("-", number(Fraction(high)), u)


def _unless_whole(base: Expr, exponent: Expr) -> Expr:
    """Return an expression that is 1 where the exponent is whole, and elsewhere the base."""
    if _is_whole(exponent):
        return _ONE
    if exponent.op in COMPARISONS:
        branches = (_unless_whole(base, each) for each in exponent.args[2:])
        return apply(exponent.op, *exponent.args[:2], *branches)
    return base


def _is_whole(node: Expr) -> bool:
    if node.is_constant:
        value = exact_value(node)
        return value is not None and value.denominator == 1
    if node.op in COMPARISONS:
        return all(map(_is_whole, node.args[2:]))
    return node.op == "sign" or (node.op in _KEEP_WHOLE and all(map(_is_whole, node.args)))


def _own_divisors(node: Expr) -> Iterator[Expr]:
    if node.op == "/":
        yield node.args[1]
    elif node.op == "^":
        yield apply("<", node.args[1], number(0), node.args[0], _ONE)
    elif node.op in FUNCTIONS:
        function, (*order, u) = FUNCTIONS[node.op], node.args
        yield from (guard for guard in function.guards(u) if guard != u)
        low, high = function.domain
        for point in sorted({0.0, *filter(math.isfinite, (low, high))}):
            there = apply(node.op, *order, number(Fraction(point)))
            if low <= point <= high and not constant_ball(there).is_finite():
                yield _minus(u, point)


def _minus(u: Expr, constant: float) -> Expr:
    return apply("-", u, number(Fraction(constant))) if constant else u
