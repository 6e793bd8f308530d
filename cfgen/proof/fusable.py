"""Finds where a sum may read a product unrounded, once every choice of a program is made.

All arguments of a run take one way through the code. So a compiler cannot take a value for a
constant there if it differs between two of them. Any other may be whatever its enclosure holds.
"""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.program import interpreter
from cfgen.program.ops import Code, Op
from cfgen.proof import floats, fusing, patterns
from cfgen.proof.arrays import Array, Mask, anywhere, clipped, everywhere
from cfgen.proof.branch import BitEdit, Node
from cfgen.proof.computed import Computed, ancestors
from cfgen.proof.patterns import Patterns
from cfgen.proof.products import EXACT
from cfgen.proof.runs import Parts, Runs

_INNER = 0.381966  # of a run, by the golden section: round numbers would give special values


def _probes(runs: Runs) -> Array:
    """Return the keys of some arguments of each run, as rows: the ends, and two between them."""
    first, last = runs.first.astype(np.int64), runs.last.astype(np.int64)
    by_count = first + ((last - first).view(np.uint64) * _INNER).astype(np.int64)
    inner = (1 - _INNER) * runs.low + _INNER * runs.high
    by_value = floats.keys_of(inner.astype(floats.format_of(runs.first).name))
    return np.array([first, by_count, clipped(by_value, first, last), last], runs.first.dtype)


def fusable_nodes(
    nodes: Sequence[Node],
    runs: Runs,
    enclosure: Callable[[int], Patterns],
    pinned: Collection[int] = (),
    *,
    is_excerpt: bool = False,
) -> dict[int, Mask]:
    """Return the nodes, each with the runs on which it is fusable.

    `enclosure` gives the computed values of a node. A compiler may know the `pinned` nodes on a
    part of a run. With `is_excerpt`, all that depends on x is taken to vary.
    """
    doubts = _Probed(nodes, runs, enclosure, pinned, is_excerpt=is_excerpt)
    carries: dict[int, Mask] = {}  # where a node may be a product, or pass one on
    passages: dict[int, list[tuple[int, Mask]]] = {}
    for index, node in enumerate(nodes):
        passages[index] = [
            (operand, fusing.may_pass_on(node.code, node.args, place, doubts))
            for place, operand in enumerate(node.args)
            if operand in carries
        ]
        mask = fusing.may_be_product(node.code, index, node.args, doubts)
        if node.code == Code.CONVERT and nodes[node.args[0]].code == Code.CONST:
            mask = doubts.always  # it may be an exact product, which is redone in the narrower type
        for operand, passes in passages[index]:
            mask = mask | (passes & carries[operand])
        if anywhere(mask):
            carries[index] = mask
    found: dict[int, Mask] = {}
    for index, node in reversed(list(enumerate(nodes))):
        for operand, passes in passages[index]:
            is_read = fusing.may_be_sum(node.code, node.args, doubts)
            mask = carries[operand] & (is_read | (passes & found.get(index, doubts.nowhere)))
            if anywhere(mask):
                found[operand] = mask | found.get(operand, doubts.nowhere)
    if runs.counter is not None:  # one run may stand for its twins
        return dict.fromkeys(found, doubts.always)
    return found


def may_be_replaced(
    computed: Computed, index: int, sources: Collection[int], *, is_constant: bool
) -> bool:
    """Return whether a select or a cast may equal one of these rounded products on a whole run.

    Unless it is a constant there, a compiler learns that only by comparing two such values.
    """
    program, runs = computed.program, computed.runs
    tests = [
        op.args
        for op in (program.ops[k] for k in ancestors(program, program.ops[index].args[0]))
        if op.code in (Code.LESS, Code.EQUAL) and op.args[0] != op.args[1]
    ]
    if not (tests or is_constant):
        return False
    keys = _probes(runs)
    rows = np.tile(np.arange(len(runs)), len(keys))
    probed = Computed(program, runs.parts(Parts(rows, keys.ravel(), keys.ravel())))
    value = probed[index]

    def throughout(mask: Mask) -> Mask:
        return np.asarray(mask.reshape(keys.shape).all(axis=0))

    def is_alike(operand: int) -> Mask:
        other = probed[operand]
        if program.ops[operand].type not in FORMATS:
            kind = Type.INT32 if patterns.width_of(other.low) == 32 else Type.INT64
            other = floats.recast(patterns.converted(other, kind))
        return throughout(floats.may_match(value, other))

    is_known = np.full(len(runs), is_constant)
    with np.errstate(all="ignore"):
        for a, b in tests:
            is_known |= is_alike(a) & is_alike(b)
    return any(
        anywhere(is_known & throughout(matches) & (computed.products.carried[source] < EXACT))
        for source, matches in probed.products.stand_ins(index)
        if source in sources
    )


class _Probed:
    """Answers the questions of the rules, after running the branch at the probes."""

    def __init__(
        self,
        nodes: Sequence[Node],
        runs: Runs,
        enclosure: Callable[[int], Patterns],
        pinned: Collection[int],
        *,
        is_excerpt: bool,
    ) -> None:
        self.nodes, self.enclosure, self.is_excerpt = nodes, enclosure, is_excerpt
        self.nowhere, self.always = np.zeros(len(runs), dtype=bool), np.ones(len(runs), dtype=bool)
        self.varies: list[Mask] = []
        """For each node, the runs on which it is shown to be no constant."""
        values: list[Array] = []
        x = floats.values_of(_probes(runs))
        with np.errstate(all="ignore"):
            for index, node in enumerate(nodes):
                values.append(_value(node, [values[k] for k in node.args], x))
                is_open = node.code != Code.CONST and index not in pinned
                self.varies.append(self._varies(node, values[-1]) if is_open else self.nowhere)

    def _varies(self, node: Node, values: Array) -> Mask:
        """The probes are run unfused, and a constant factor may be 0 only when it is fused."""
        sizes = np.abs(values)
        differs: Mask = (sizes.min(axis=0) < sizes.max(axis=0)) | self.is_excerpt
        causes = [self.varies[k] for k in node.args]
        if node.code in (Code.MUL, Code.FMA):
            a, b = node.args[:2]
            causes[:2] = causes[0] & ~self.may_be_zero(b), causes[1] & ~self.may_be_zero(a)
        return differs & np.logical_or.reduce(causes) if causes else differs

    def _may(self, index: int, holds: Callable[[Patterns], Mask]) -> Mask:
        if everywhere(self.varies[index]):
            return self.nowhere
        found = ~self.varies[index] & holds(self.enclosure(index))
        # The runs share their code, so a doubt about a constant is held against all of them.
        return self.always if self.nodes[index].code == Code.CONST and anywhere(found) else found

    def may_be_zero(self, index: int) -> Mask:
        return self._may(index, floats.holds_zero)

    def may_be_negative_zero(self, index: int) -> Mask:
        return self._may(index, floats.holds_negative_zero)

    def may_be_unit(self, index: int) -> Mask:
        return self._may(index, floats.holds_unit)

    def may_be_power_of_two(self, index: int) -> Mask:
        return self._may(index, floats.holds_power_of_two)

    def may_overflow(self, index: int) -> Mask:
        """The rounding analysis gives no bound where a value that is read may overflow."""
        return self.nowhere


def _value(node: Node, args: list[Array], x: Array) -> Array:
    """Return a node's values at the arguments x, which have one column for each run."""
    kind = node.dtype.name
    if node.code == Code.INPUT:
        return x
    if node.values is not None and node.exponents is not None:
        return np.asarray(np.ldexp(args[0], node.exponents) * node.values.astype(kind))
    if node.values is not None:
        return np.broadcast_to(node.values.astype(kind), x.shape)
    assert not isinstance(node.code, BitEdit)
    return interpreter.perform(Op(node.code, kind), args)
