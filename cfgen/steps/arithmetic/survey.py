"""What each node of an expression does across a range: its size, and how much its error counts."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb

from cfgen.balls import NAN, log2_size, precision
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr, X
from cfgen.steps.arithmetic.definitions import CORE, is_constant

_BITS = 256
_OPERATIONS: dict[str, Callable[..., arb]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
    "sqrt": arb.sqrt,
    "exp": arb.exp,
    "expm1": arb.expm1,
    "log": arb.log,
    "log1p": arb.log1p,
    "sin": arb.sin,
    "cos": arb.cos,
    "sinpi": arb.sin_pi,
    "cospi": arb.cos_pi,
}


def _middle(value: arb) -> arb:
    return value.mid() if value.is_finite() else NAN


class Point(NamedTuple):
    x: float
    weight: arb
    """The size by which the goal divides an error there."""
    core: arb | None = None
    """The value of the core there, if the expression has one."""
    core_slope: arb | None = None
    """Its derivative with respect to its own variable."""


class Survey:
    """The nodes of an elementary expression at some points, each node once and after its operands.

    If the expression has a core, `variable` is that core's argument, and counts as its operand.
    """

    def __init__(self, root: Expr, points: Sequence[Point], variable: Expr | None = None) -> None:
        self.root, self.points, self.variable = root, points, variable
        self.values: dict[Expr, list[arb]] = {}
        with precision(_BITS):
            self._evaluate(root)
            self.effects = self._effects()
        """For each node and point, the error of the result for each unit of its relative error."""

    def operands(self, node: Expr) -> tuple[Expr, ...]:
        if node == CORE and self.variable is not None:
            return (self.variable,)
        return () if is_constant(node) else node.args

    def _evaluate(self, node: Expr) -> list[arb]:
        if node in self.values:
            return self.values[node]
        operands = [self._evaluate(each) for each in self.operands(node)]
        if node == X:
            values = [arb(point.x) for point in self.points]
        elif node == CORE:
            values = [point.core or arb(0) for point in self.points]
        elif not operands:
            values = [on_balls(node)(arb(0))] * len(self.points)
        else:
            values = [_middle(_OPERATIONS[node.op](*row)) for row in zip(*operands, strict=True)]
        self.values[node] = values
        return values

    def _effects(self) -> dict[Expr, list[float]]:
        """By the chain rule from the root down. The uses of a node add up with their signs."""
        slopes = {node: [arb(0)] * len(self.points) for node in self.values}
        slopes[self.root] = [1 / point.weight for point in self.points]
        for node in reversed(self.values):
            for place, operand in enumerate(self.operands(node)):
                for k in range(len(self.points)):
                    slopes[operand][k] += slopes[node][k] * self._partial(node, place, k)
        return {
            node: [float(abs(a * b)) for a, b in zip(slopes[node], values, strict=True)]
            for node, values in self.values.items()
        }

    def _partial(self, node: Expr, place: int, k: int) -> arb:
        """The derivative of the node with respect to one operand, at the k-th point."""
        if node == CORE:
            return self.points[k].core_slope or arb(0)
        value = self.values[node][k]
        a, b = self.values[node.args[0]][k], self.values[node.args[-1]][k]
        partials: dict[str, Callable[[], arb]] = {
            "+": lambda: arb(1),
            "-": lambda: arb(-1 if place else 1),
            "*": lambda: a if place else b,
            "/": lambda: -value / b if place else 1 / b,
            "neg": lambda: arb(-1),
            "abs": lambda: a.sgn(),
            "sqrt": lambda: 1 / (2 * value),
            "exp": lambda: value,
            "expm1": lambda: a.exp(),
            "log": lambda: 1 / a,
            "log1p": lambda: 1 / (1 + a),
            "sin": lambda: a.cos(),
            "cos": lambda: -a.sin(),
            "sinpi": lambda: arb.pi() * a.cos_pi(),
            "cospi": lambda: -arb.pi() * a.sin_pi(),
        }
        return partials[node.op]().mid()

    def effect(self, node: Expr) -> float:
        """The largest effect of the node, apart from points like sqrt(0) where it has none."""
        return max((each for each in self.effects[node] if not math.isnan(each)), default=0.0)

    def exponents(self, node: Expr) -> tuple[int, int]:
        """About the least and the largest log2 of the node's size, apart from exact zeros."""
        sizes = [log2_size(each) for each in self.values[node] if each.is_finite() and each != 0]
        return min(sizes, default=0), max(sizes, default=0)

    def is_at_least(self, a: Expr, b: Expr) -> bool:
        """Whether |a| >= |b| throughout."""
        return all(abs(x) >= abs(y) for x, y in zip(self.values[a], self.values[b], strict=True))

    def is_defined_at(self, k: int) -> bool:
        """Whether every node has a value at the k-th point, so that there is no 0/0."""
        return all(values[k].is_finite() for values in self.values.values())
