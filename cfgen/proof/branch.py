"""What is left of a program once every choice in it is made: floating-point arithmetic alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen.formats import Format
from cfgen.program.ops import Code, readers_of
from cfgen.proof.arrays import Array, anywhere
from cfgen.proof.runs import Runs


class BitEdit(StrEnum):
    """What a branch makes of integer operations on the bits of a float."""

    SCALE = "scale"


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

    code: Code | BitEdit
    dtype: Format
    args: tuple[int, ...] = ()
    values: Array | None = None
    """One for each run."""
    exponents: Array | None = None

    @property
    def is_sign_change(self) -> bool:
        """Whether it is its operand or the negative of that, on each run."""
        return self.code == Code.NEG or (self.exponents is not None and not self.exponents.any())

    @property
    def scale_name(self) -> bytes:
        """The same for two scales only if their factors are, on every run."""
        assert self.values is not None and self.exponents is not None
        return self.values.tobytes() + self.exponents.tobytes()

    @property
    def common_value(self) -> float | None:
        """Its value, if it is the same constant on every run."""
        if self.code != Code.CONST or self.values is None or (self.values != self.values[0]).any():
            return None
        return float(self.values[0])

    @property
    def is_power_of_two(self) -> bool:
        """Whether it is a constant power of two, or the negative of one, on each run."""
        if self.code != Code.CONST or self.values is None:
            return False
        fractions, _ = np.frexp(self.values)
        return bool((np.abs(fractions) == 0.5).all())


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
        """For each node, those that read it, once for each use."""
        return readers_of([node.args for node in self.nodes])

    def rounds(self, index: int) -> bool:
        """Whether the operation of a node may give a value that its format does not hold."""
        node = self.nodes[index]
        if node.code == Code.CONVERT:
            return self.nodes[node.args[0]].dtype.digits > node.dtype.digits
        return node.code not in (Code.INPUT, Code.CONST, Code.NEG, BitEdit.SCALE)

    @cached_property
    def scaled_operands(self) -> tuple[int | None, ...]:
        """For each node, the one that it multiplies by plus or minus a power of two, if it does."""
        return tuple(map(self._scaled_operand, self.nodes))

    def _scaled_operand(self, node: Node) -> int | None:
        if node.code in (Code.NEG, BitEdit.SCALE):
            return node.args[0]
        if node.code in (Code.MUL, Code.DIV) and self.nodes[node.args[1]].is_power_of_two:
            return node.args[0]
        if node.code == Code.MUL and self.nodes[node.args[0]].is_power_of_two:
            return node.args[1]
        return None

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
                if self._is_sum(node) or (reader in found and index in self._passed_on(node)):
                    found.add(index)
        return frozenset(found)

    def may_skip_rounding(self, index: int) -> bool:
        """Whether some reader may miss the node's own rounding. None misses that of a sum, which
        passes a product on only where it adds 0.
        """
        return index in self.fusable and self.nodes[index].code not in (Code.ADD, Code.SUB)

    def _is_sum(self, node: Node) -> bool:
        """Compilers make one of an fma with a factor of 1 or -1."""
        if node.code == Code.FMA:
            return self._has_unit_factor(node)
        return node.code in (Code.ADD, Code.SUB)

    def _may_be(self, index: int, *numbers: float) -> bool:
        """Whether a node is one of these constants on some run. The sign of zero counts."""
        node = self.nodes[index]
        if node.code != Code.CONST or node.values is None:
            return False
        return anywhere(node.values.view(np.int64)[:, None] == np.array(numbers).view(np.int64))

    def _has_unit_factor(self, node: Node) -> bool:
        return any(self._may_be(k, 1.0, -1.0) for k in node.args[:2])

    def _is_product(self, node: Node) -> bool:
        """Compilers make one of a division by a power of two, and of fma(a, b, -0)."""
        # A constant that is converted may be an exact product in a wider type.
        if node.code in (Code.DIV, Code.CONVERT):
            return self.nodes[node.args[-1]].code == Code.CONST
        return node.code == Code.MUL or (node.code == Code.FMA and self._may_be(node.args[2], -0.0))

    def _passed_on(self, node: Node) -> tuple[int, ...]:
        """The operands that a node may leave as they are, but for their sign and scale.

        Either zero may be added, since a compiler may know that the other term is not -0.
        """
        if node.code in (Code.ADD, Code.SUB, Code.FMA):
            passes = self._is_sum(node) and any(self._may_be(k, 0.0, -0.0) for k in node.args)
        else:
            passes = node.code in (Code.NEG, BitEdit.SCALE, Code.CONVERT)
            passes = passes or self._has_unit_factor(node)
        return node.args if passes else ()

    def ancestors(self, roots: Iterable[int], leaves: Iterable[int | None] = ()) -> list[int]:
        """The roots and all that they depend on, in order, without going behind the leaves."""
        needed, stops = set(roots), set(leaves)
        for index in reversed(range(len(self.nodes))):
            if index in needed and index not in stops:
                needed.update(self.nodes[index].args)
        return sorted(needed)
