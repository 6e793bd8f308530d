"""What is left of a program once every choice in it is made: floating-point arithmetic alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cfgen.program.formats import Format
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
        passing = ("neg", "scale", "convert")
        products: set[int] = set()
        for index, node in enumerate(self.nodes):
            if node.code == "mul" or (node.code in passing and node.args[0] in products):
                products.add(index)
        found: set[int] = set()
        for index in sorted(products, reverse=True):
            for reader in self.readers[index]:
                code = self.nodes[reader].code
                if code in ("add", "sub") or (code in passing and reader in found):
                    found.add(index)
        return frozenset(found)

    def ancestors(self, roots: Iterable[int], leaves: Iterable[int | None] = ()) -> list[int]:
        """The roots and all that they depend on, in order, without going behind the leaves."""
        needed, stops = set(roots), set(leaves)
        for index in reversed(range(len(self.nodes))):
            if index in needed and index not in stops:
                needed.update(self.nodes[index].args)
        return sorted(needed)
