"""The nodes of a branch whose exact value is linear in the argument and the counter."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpq

from cfgen.balls import rational
from cfgen.program.ops import Code
from cfgen.proof.arrays import Array
from cfgen.proof.branch import BitEdit, Branch, Node


class Line(NamedTuple):
    """per_x * x + per_count * z + constant, with one rational number of each for each run."""

    per_x: Array
    per_count: Array
    constant: Array

    @property
    def is_constant(self) -> bool:
        return not (any(self.per_x) or any(self.per_count))

    def times(self, factor: Array) -> "Line":
        return Line(
            times(self.per_x, factor),
            times(self.per_count, factor),
            times(self.constant, factor),
        )

    def plus(self, other: "Line") -> "Line":
        return Line(
            self.per_x + other.per_x,
            self.per_count + other.per_count,
            self.constant + other.constant,
        )


def times(column: Array, factor: Array) -> Array:
    """The product of two columns. One of zeros stays as short as it is."""
    return column * factor if any(column) else column


def entry(column: Array, run: int) -> fmpq:
    """The number for one run, from a column that has one for each run or one for all."""
    value: fmpq = column[run % len(column)]
    return value


def shortened(column: Array) -> Array:
    """With one entry for all runs, if they agree."""
    return column[:1] if column[0] == column[-1] and (column == column[0]).all() else column


def _exactly(values: Array | list[int]) -> Array:
    """A column of rationals."""
    return np.fromiter(map(rational, shortened(np.asarray(values)).tolist()), dtype=object)


def scale_factors(node: Node) -> Array:
    """What a scale multiplies its operand by, as a column."""
    assert node.values is not None and node.exponents is not None
    powers = np.fromiter((fmpq(2) ** k for k in node.exponents.tolist()), dtype=object)
    return np.asarray(_exactly(node.values) * powers)


_ZERO, _ONE = _exactly([0]), _exactly([1])


def lines(branch: Branch, counter: int | None) -> dict[int, Line]:
    """By node. The node `counter` counts as a variable z of its own."""
    found = {0: Line(_ONE, _ZERO, _ZERO)}
    for index, node in enumerate(branch.nodes):
        if index == counter:
            found[index] = Line(_ZERO, _ONE, _ZERO)
        elif index and all(k in found for k in node.args):
            line = _line(node, [found[k] for k in node.args])
            if line is not None:
                found[index] = line
    return found


def _line(node: Node, args: list[Line]) -> Line | None:
    """None if the operation makes something of these lines that is no line."""
    if node.code == Code.CONST:
        assert node.values is not None
        return Line(_ZERO, _ZERO, _exactly(node.values)) if np.isfinite(node.values).all() else None
    if node.code == BitEdit.SCALE:
        return args[0].times(scale_factors(node))
    return _RULES[node.code](*args) if node.code in _RULES else None


def _product(a: Line, b: Line) -> Line | None:
    if a.is_constant:
        return b.times(a.constant)
    return a.times(b.constant) if b.is_constant else None


def _fused(a: Line, b: Line, c: Line) -> Line | None:
    product = _product(a, b)
    return None if product is None else product.plus(c)


def _quotient(a: Line, b: Line) -> Line | None:
    return a.times(_ONE / b.constant) if b.is_constant and all(b.constant) else None


_RULES: dict[Code | BitEdit, Callable[..., Line | None]] = {
    Code.CONVERT: lambda a: a,
    Code.NEG: lambda a: a.times(-_ONE),
    Code.ADD: Line.plus,
    Code.SUB: lambda a, b: a.plus(b.times(-_ONE)),
    Code.MUL: _product,
    Code.FMA: _fused,
    Code.DIV: _quotient,
}


def copies_of_argument(branch: Branch, found: dict[int, Line]) -> frozenset[int]:
    """The sums whose exact value is x or -x, in a format that holds x."""
    return frozenset(
        index
        for index, line in found.items()
        if branch.nodes[index].code in (Code.ADD, Code.SUB, Code.FMA)
        and branch.nodes[index].dtype.digits >= branch.nodes[0].dtype.digits
        and all(abs(slope) == 1 for slope in line.per_x)
        and not (any(line.per_count) or any(line.constant))
    )
