"""What is left of a program once every choice in it is made: floating-point arithmetic alone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen.formats import Format
from cfgen.program.ops import Code, readers_of
from cfgen.proof.arrays import Array, Mask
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
    fusable: Mapping[int, Mask]
    """The nodes through which a sum may read a product unrounded, the products included; each with
    the runs on which it may.
    """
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

    def may_skip_rounding(self, index: int) -> bool:
        """Whether some reader may miss the node's own rounding. None misses that of a sum, which
        passes a product on only where it adds 0.
        """
        return index in self.fusable and self.nodes[index].code not in (Code.ADD, Code.SUB)

    def ancestors(self, roots: Iterable[int], leaves: Iterable[int | None] = ()) -> list[int]:
        """The roots and all that they depend on, in order, without going behind the leaves."""
        needed, stops = set(roots), set(leaves)
        for index in reversed(range(len(self.nodes))):
            if index in needed and index not in stops:
                needed.update(self.nodes[index].args)
        return sorted(needed)
