"""The nodes of a branch whose exact value is linear in the argument and the counter."""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from cfgen.balls import rational
from cfgen.program.ops import Code
from cfgen.proof.branch import Branch, Node
from cfgen.proof.patterns import Array


class Line(NamedTuple):
    """per_x * x + per_count * z + constant, with one rational number of each for each run."""

    per_x: Array
    per_count: Array
    constant: Array

    @property
    def is_constant(self) -> bool:
        return not (any(self.per_x) or any(self.per_count))

    def times(self, factor: Array) -> "Line":
        return Line(*(column * factor for column in self))

    def plus(self, other: "Line") -> "Line":
        return Line(*(a + b for a, b in zip(self, other, strict=True)))


def _exactly(values: Array | list[int]) -> Array:
    """One entry stands for all runs, if they agree."""
    listed = np.asarray(values).tolist()
    return np.array(list(map(rational, listed[:1] if len(set(listed)) == 1 else listed)))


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
    if node.values is not None and not np.isfinite(node.values).all():
        return None
    if node.code == Code.CONST:
        assert node.values is not None
        return Line(_ZERO, _ZERO, _exactly(node.values))
    if node.code == "scale":
        assert node.values is not None and node.exponents is not None
        powers = np.array([fmpq(2) ** k for k in node.exponents.tolist()])
        return args[0].times(_exactly(node.values) * powers)
    if node.code in (Code.CONVERT, Code.NEG):
        return args[0].times(-_ONE if node.code == Code.NEG else _ONE)
    if node.code in (Code.ADD, Code.SUB):
        return args[0].plus(args[1].times(-_ONE if node.code == Code.SUB else _ONE))
    if node.code == Code.DIV and args[1].is_constant and all(args[1].constant):
        return args[0].times(_ONE / args[1].constant)
    if node.code in (Code.MUL, Code.FMA) and (args[0].is_constant or args[1].is_constant):
        factor, other = args[:2] if args[0].is_constant else args[1::-1]
        product = other.times(factor.constant)
        return product.plus(args[2]) if node.code == Code.FMA else product
    return None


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
