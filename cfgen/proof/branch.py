"""What is left of a program once every choice in it is made: floating-point arithmetic alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen.formats import Format
from cfgen.program.ops import Code
from cfgen.proof.patterns import Array
from cfgen.proof.runs import Runs


class Node(NamedTuple):
    """One value of a branch.

    | code | value |
    | --- | --- |
    | input, const | the argument; `values` |
    | add, sub, mul, div, fma, neg, sqrt, convert | as in a program |
    | scale | a * `values` * 2^`exponents`, where `values` is 1 or -1 |

    A scale is an edit of the bits. It has that value if its exponent is 0, or if a and the
    result are both normal, which the rounding analysis verifies.
    """

    code: str
    dtype: Format
    args: tuple[int, ...] = ()
    values: Array | None = None
    """One for each run."""
    exponents: Array | None = None


class Caps(NamedTuple):
    """For each run, limits within which the result is kept. They may be infinite."""

    floor: Array
    ceiling: Array


@dataclass(frozen=True)
class Branch:
    """On each of its runs, the program returns node `result`, kept within `caps`."""

    runs: Runs
    nodes: tuple[Node, ...]
    result: int
    caps: Caps | None = None
    counter: int | None = None
    """The node of `runs.counter`."""

    @cached_property
    def readers(self) -> tuple[tuple[int, ...], ...]:
        found: list[list[int]] = [[] for _ in self.nodes]
        for index, node in enumerate(self.nodes):
            for argument in node.args:
                found[argument].append(index)
        return tuple(map(tuple, found))

    @cached_property
    def fusable(self) -> frozenset[int]:
        """The nodes through which a sum may read a product unrounded, the products included."""
        products: set[int] = set()
        for index, node in enumerate(self.nodes):
            if self._is_product(node) or products.intersection(self._passed_on(node)):
                products.add(index)
        found: set[int] = set()
        for index in sorted(products, reverse=True):
            for reader in self.readers[index]:
                node = self.nodes[reader]
                if node.code in (Code.ADD, Code.SUB) or (
                    reader in found and index in self._passed_on(node)
                ):
                    found.add(index)
                if node.code == Code.FMA and self._has_unit_factor(node):
                    found.add(index)
        return frozenset(found)

    def _may_be(self, index: int, *numbers: float) -> bool:
        """Whether a node is one of these constants on some run. The sign of zero counts."""
        node = self.nodes[index]
        if node.code != Code.CONST or node.values is None:
            return False
        return bool(np.isin(node.values.view(np.int64), np.array(numbers).view(np.int64)).any())

    def _has_unit_factor(self, node: Node) -> bool:
        return any(self._may_be(k, 1.0, -1.0) for k in node.args[:2])

    def _is_product(self, node: Node) -> bool:
        """Compilers make one of a division by a power of two, and of fma(a, b, -0)."""
        if node.code in (
            Code.DIV,
            Code.CONVERT,
        ):  # a constant may be an exact product in a wider type
            return self.nodes[node.args[-1]].code == Code.CONST
        return node.code == Code.MUL or (node.code == Code.FMA and self._may_be(node.args[2], -0.0))

    def _passed_on(self, node: Node) -> tuple[int, ...]:
        """The operands that a node may leave as they are, but for their sign and scale."""
        if node.code in (Code.ADD, Code.SUB):
            neutral = -0.0 if node.code == Code.ADD else 0.0
            passes = self._may_be(node.args[0], -0.0) or self._may_be(node.args[1], neutral)
        else:
            passes = node.code in (Code.NEG, "scale", Code.CONVERT) or self._has_unit_factor(node)
        return node.args if passes else ()

    def ancestors(self, roots: Iterable[int], leaves: Iterable[int | None] = ()) -> list[int]:
        """The roots and all that they depend on, in order, without going behind the leaves."""
        needed, stops = set(roots), set(leaves)
        for index in reversed(range(len(self.nodes))):
            if index in needed and index not in stops:
                needed.update(self.nodes[index].args)
        return sorted(needed)
