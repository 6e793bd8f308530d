"""Runs that repeat one another, as those of exp and log do.

Let x0 be an argument of a reference run, and x = gain*x0 + offset one of another run. A value v is
*like* its value v0 on the reference run if v = gain*v0 + offset for all x0, with a gain and an
offset of its own. For a branch's nodes that follows from their operations, and for f from a law in
the catalogue. docs/proofs.md derives each rule.

Arrays here hold exact rationals or balls: one for each run, or one for all.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import ONE, ZERO
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr, X
from cfgen.problem.function import Law
from cfgen.program.ops import Code
from cfgen.proof.arrays import Array
from cfgen.proof.branch import BitEdit, Branch, Node
from cfgen.proof.linear import Line, entry, scale_factors, times


class Likeness(NamedTuple):
    gain: Array
    offset: Array


class UnlikeError(Exception):
    """No rule shows a value to be like that on the reference run."""


class _Constant(NamedTuple):
    """A node that does not depend on x."""

    values: Array
    on_reference: Array
    """With one entry."""


_Value = Likeness | _Constant


def of_nodes(
    branch: Branch, needed: Sequence[int], lines: Mapping[int, Line], reference: int, x: Likeness
) -> dict[int, Likeness]:
    """For the needed nodes. Raises UnlikeError unless each has a likeness."""
    found: dict[int, _Value] = {0: x}
    for index in needed:
        node = branch.nodes[index]
        if index in lines and lines[index].is_constant:
            found[index] = _constant(lines[index].constant, reference)
        elif index:
            args = [found[k] for k in node.args]
            if node.code == BitEdit.SCALE:
                args.append(_constant(scale_factors(node), reference))
            found[index] = _of_operation(node, args)
    return {index: _as_likeness(value) for index, value in found.items()}


def _as_likeness(a: _Value) -> Likeness:
    return Likeness(0 * a.on_reference, a.values) if isinstance(a, _Constant) else a


def _constant(values: Array, reference: int) -> _Constant:
    return _Constant(values, np.array([entry(values, reference)]))


def _of_operation(node: Node, args: Sequence[_Value]) -> _Value:
    if node.code not in _RULES:
        raise UnlikeError
    return _RULES[node.code](*args)


def _negative(a: _Value) -> _Value:
    if isinstance(a, _Constant):
        return _Constant(-a.values, -a.on_reference)
    return Likeness(a.gain, -a.offset)


def _sum(a: _Value, b: _Value) -> _Value:
    if isinstance(a, _Constant):
        a, b = b, a
    if isinstance(a, _Constant):
        raise UnlikeError  # `lines` has the sums of constants
    if isinstance(b, _Constant):
        return Likeness(a.gain, a.offset + (b.values - a.gain * b.on_reference))
    if not (a.gain == b.gain).all():
        raise UnlikeError
    return Likeness(a.gain, a.offset + b.offset)


def _product(a: _Value, b: _Value) -> _Value:
    if isinstance(a, _Constant):
        if isinstance(b, _Constant):
            return _Constant(a.values * b.values, a.on_reference * b.on_reference)
        a, b = b, a
    if isinstance(b, _Constant):
        if not all(b.on_reference):
            raise UnlikeError
        return Likeness(a.gain * (b.values / b.on_reference), times(a.offset, b.values))
    if any(a.offset) or any(b.offset):
        raise UnlikeError
    return Likeness(a.gain * b.gain, a.offset)


def _inverse(a: _Value) -> _Value:
    if isinstance(a, _Constant) and all(a.values):
        return _Constant(1 / a.values, 1 / a.on_reference)
    if isinstance(a, Likeness) and all(a.gain) and not any(a.offset):
        return Likeness(1 / a.gain, a.offset)
    raise UnlikeError


_RULES: dict[Code | BitEdit, Callable[..., _Value]] = {
    Code.CONVERT: lambda a: a,
    Code.NEG: _negative,
    Code.ADD: _sum,
    Code.SUB: lambda a, b: _sum(a, _negative(b)),
    Code.MUL: _product,
    BitEdit.SCALE: _product,
    Code.FMA: lambda a, b, c: _sum(_product(a, b), c),
    Code.DIV: lambda a, b: _product(a, _inverse(b)),
}


def has_laws(tree: Expr) -> bool:
    """Whether an expression is a chain of operations on x, each of which has a law."""
    while tree != X:
        inner = [argument for argument in tree.args if not argument.is_constant]
        if len(inner) != 1 or _law(tree) is None:
            return False
        tree = inner[0]
    return True


def _law(node: Expr) -> Law | None:
    """Of an operation, as a function of its one operand that is no constant."""
    is_of_first = not node.args[0].is_constant
    if node.op in ("neg", "+", "-", "*") or (node.op == "/" and is_of_first):
        return Law.LINE
    if node.op == "^":
        return Law.POWER if is_of_first else Law.EXPONENTIAL
    return FUNCTIONS[node.op].law if node.op in FUNCTIONS else None


def of_function(tree: Expr, x: Likeness) -> Likeness:
    """In balls, for an expression that `has_laws`. They are not finite where a law fails.

    Raises UnlikeError if an operand changes in a way of which its function's law says nothing.
    """
    if tree == X:
        return x
    inner = next(argument for argument in tree.args if not argument.is_constant)
    u = of_function(inner, x)
    outer = tree._replace(args=tuple(X if each is inner else each for each in tree.args))
    g, law = np.frompyfunc(on_balls(outer), 1, 1), _law(tree)
    if law is Law.LINE:
        return Likeness(u.gain, g(u.offset) - u.gain * g(np.array([ZERO])))
    if law is Law.EXPONENTIAL and all(gain == 1 for gain in u.gain):
        return Likeness(g(u.offset), np.array([ZERO]))
    if law is Law.LOGARITHM and all(map(arb.is_zero, u.offset)):
        return Likeness(np.array([ONE]), g(u.gain))
    if law is Law.POWER and all(map(arb.is_zero, u.offset)):
        return Likeness(g(u.gain), np.array([ZERO]))
    raise UnlikeError
