"""The second half of finding a branch: from the decisions to floating-point arithmetic."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen.formats import FORMATS, Format
from cfgen.program.ops import Code, Op
from cfgen.proof import floats, patterns
from cfgen.proof.arrays import Array
from cfgen.proof.branch import BitEdit, Branch, Caps, Node
from cfgen.proof.computed import Computed, ancestors
from cfgen.proof.cutting import Choice, at_line
from cfgen.proof.decisions import (
    Capped,
    Computes,
    Constant,
    Copy,
    Decision,
    Divergent,
    Offset,
    Signed,
    Undecided,
)
from cfgen.proof.fusable import fusable_nodes, may_be_replaced
from cfgen.proof.patterns import Patterns
from cfgen.proof.products import EXACT


class _Term(NamedTuple):
    """A float: the value of a node, perhaps within caps."""

    node: int
    caps: Caps | None = None
    condition: int = 0
    """The comparison behind the last of the caps."""


class _Bits(NamedTuple):
    """An integer: sign * (the bits of a float) + offset, modulo 2^width."""

    term: _Term
    origin: int
    """The operation that computes the float."""
    sign: int
    offset: Array


_Value = Constant | _Term | _Bits


def specialised(
    computed: Computed, decisions: dict[int, Decision], *, is_excerpt: bool = False
) -> Branch:
    writer = _Writer(computed)
    for index, decision in decisions.items():
        writer.write(index, decision)
    result = writer.result(max(decisions))
    counter = None
    if computed.runs.counter is not None:
        value = writer.values.get(computed.runs.counter.operation)
        if isinstance(value, _Term):
            counter = value.node
    nodes = tuple(writer.nodes)
    fusable = fusable_nodes(
        nodes, computed.runs, writer.enclosure, writer.pinned(), is_excerpt=is_excerpt
    )
    return Branch(computed.runs, nodes, result.node, fusable, result.caps, counter)


class _Writer:
    """Writes the nodes of a branch, as the operations are given to it in order."""

    def __init__(self, computed: Computed) -> None:
        self.computed, self.program, self.ops = computed, computed.program, computed.program.ops
        self.nodes = [Node(Code.INPUT, self.program.format)]
        self.values: dict[int, _Value] = {}
        self.constants: dict[int, _Term] = {}
        self.origins: dict[int, int] = {}
        """For each node that is no constant, an operation that has its value."""

    def write(self, index: int, decision: Decision) -> None:
        value = self.values[index] = self._value(index, decision)
        if isinstance(value, _Term) and value.caps is None:
            self.origins.setdefault(value.node, index)
        op = self.ops[index]
        if (
            op.code in (Code.SELECT, Code.CAST)
            and op.type in FORMATS
            and index in self._behind_sums
        ):
            self._require_no_stand_in(index)

    def enclosure(self, node: int) -> Patterns:
        """Return the values that a node may compute."""
        code, dtype, _, values, _ = self.nodes[node]
        if code == Code.CONST and values is not None:
            keys = floats.keys_of(values.astype(dtype.name))
            return Patterns.between(keys, keys)
        if node in self.origins:
            return self.computed[self.origins[node]]
        return patterns.everything(np.zeros(len(self.computed.runs), dtype=dtype.integer))

    def pinned(self) -> set[int]:
        """Return the nodes that are tested against a constant, as floats or by their bits, where a
        run leaves the answer open. A compiler may write other code for the case of equality.
        """
        tested: set[int] = set()
        for index, op in reversed(list(enumerate(self.ops))):
            if op.code == Code.EQUAL and op.args[0] != op.args[1]:
                test, a, b = (self.computed[k].is_single for k in (index, *op.args))
                if (~test & (a | b)).any():
                    tested.update(op.args)
            elif index in tested and op.type not in FORMATS:
                tested.update(op.args)
        terms = [self.values.get(index) for index in tested]
        return {term.node for term in terms if isinstance(term, _Term)}

    def _require_no_stand_in(self, index: int) -> None:
        """Raise UnprovedError if a compiler may put a product in the place of a float, by a way
        that the branch does not show.
        """
        value, first = self.values[index], self.ops[index].args[0]
        _ = self.computed[first]
        sources = self.computed.products.inspected[first]
        if isinstance(value, _Term):
            own = self._plain(value.node)
            terms = {k: term for k in sources if isinstance(term := self.values.get(k), _Term)}
            sources -= {k for k, term in terms.items() if self._plain(term.node) == own}
        is_constant = isinstance(value, Constant) or (
            isinstance(value, _Term) and self.nodes[self._plain(value.node)].code == Code.CONST
        )
        if sources and may_be_replaced(self.computed, index, sources, is_constant=is_constant):
            raise at_line(self.program, index, "a compiler may fuse a product that equals this")

    def _plain(self, node: int) -> int:
        """Return the node behind any changes of sign and of type."""
        while self.nodes[node].is_sign_change or self.nodes[node].code == Code.CONVERT:
            node = self.nodes[node].args[0]
        return node

    def _add(self, node: Node) -> _Term:
        self.nodes.append(node)
        return _Term(len(self.nodes) - 1)

    def _term(self, index: int) -> _Term:
        """The value of a floating-point operation. A constant gets its node when first read."""
        value = self.values[index]
        if isinstance(value, Constant):
            if index not in self.constants:
                numbers = floats.values_of(value.values).astype(float)
                dtype = FORMATS[self.ops[index].type]
                self.constants[index] = self._add(Node(Code.CONST, dtype, values=numbers))
            return self.constants[index]
        assert isinstance(value, _Term)
        return value

    def _uncapped(self, term: _Term) -> int:
        if term.caps is not None:
            raise Undecided(Choice(term.condition))
        return term.node

    def result(self, index: int) -> _Term:
        """The term of the last operation. An infinity is written as a product that overflows,
        since no model can hold it.
        """
        term = self._term(index)
        node = self.nodes[term.node]
        if node.code != Code.CONST or node.values is None or not np.isinf(node.values).any():
            return term
        if not np.isinf(node.values).all():
            raise Divergent(np.isinf(node.values))
        large = self._add(node._replace(values=np.sign(node.values) * node.dtype.largest))
        four = self._add(node._replace(values=np.full(len(node.values), 4.0)))
        product = self._add(Node(Code.MUL, node.dtype, (large.node, four.node)))
        return term._replace(node=product.node)

    def _value(self, index: int, decision: Decision) -> _Value:
        """What an operation is in terms of nodes, which are written as needed."""
        if isinstance(decision, Constant):
            return decision
        if index == 0:
            return _Term(0)
        sources = self.ops[index].args if isinstance(decision, Computes) else (decision.source,)
        if all(isinstance(self.values[k], Constant) for k in sources) and self._folds(index):
            return Constant(self.computed[index].low)
        if isinstance(decision, Computes):
            return self._operation(index, self.ops[index])
        return self._derived(index, decision)

    def _derived(self, index: int, decision: Copy | Offset | Signed | Capped) -> _Value:
        """The value of an operation that only passes on another, with some change."""
        if isinstance(decision, Copy):
            return self.values[decision.source]
        if isinstance(decision, Offset):
            bits = self._bits(index, decision.source)
            offset = decision.sign * bits.offset + decision.offset.astype(bits.offset.dtype)
            return bits._replace(sign=decision.sign * bits.sign, offset=offset)
        if isinstance(decision, Signed):
            return self._signed(self._term(decision.source), decision.signs)
        return self._capped(decision)

    def _folds(self, index: int) -> bool:
        """Whether an operation on constants counts as a constant. It does not if a sum may read it
        unrounded.
        """
        if not self.computed[index].is_constant:
            return False
        is_settled = (self.computed.products.carried[index] >= EXACT).all()
        return bool(is_settled) or index not in self._behind_sums

    @cached_property
    def _behind_sums(self) -> set[int]:
        """The operations that a sum of floats depends on, if the result needs that sum."""
        found: set[int] = set()
        for index in reversed(ancestors(self.program, len(self.ops) - 1)):
            op = self.ops[index]
            if index in found or (op.code in (Code.ADD, Code.SUB, Code.FMA) and op.type in FORMATS):
                found.update(op.args)
        return found

    def _bits(self, index: int, source: int) -> _Bits:
        bits = self.values[source]
        if not isinstance(bits, _Bits):
            raise Undecided(Choice(index))
        return bits

    def _operation(self, index: int, op: Op) -> _Value:
        if op.type not in FORMATS:
            zero = np.zeros(len(self.computed.runs), dtype=op.type)
            return _Bits(self._term(op.args[0]), op.args[0], 1, zero)
        if op.code == Code.CAST and isinstance(bits := self.values[op.args[0]], Constant):
            return Constant(patterns.flipped(bits.values))
        if op.code == Code.CAST:
            return self._from_bits(index, self._bits(op.args[0], op.args[0]), FORMATS[op.type])
        return self._arithmetic(op, [self._term(k) for k in op.args])

    def _arithmetic(self, op: Op, terms: list[_Term]) -> _Term:
        """A new node, unless the operation changes nothing or only the sign of a capped term."""
        if op.code == Code.NEG and terms[0].caps is not None:
            return self._signed(terms[0], np.full(len(self.computed.runs), -1.0))
        if op.code in (Code.ADD, Code.SUB) and self._is_zero(terms[1]):
            return terms[0]
        if op.code == Code.ADD and self._is_zero(terms[0]):
            return terms[1]
        if op.code == Code.CONVERT and self.ops[op.args[0]].type == op.type:
            return terms[0]
        return self._add(Node(op.code, FORMATS[op.type], tuple(map(self._uncapped, terms))))

    def _is_zero(self, term: _Term) -> bool:
        node = self.nodes[term.node]
        is_constant = node.code == Code.CONST and term.caps is None
        return is_constant and node.values is not None and not node.values.any()

    def _from_bits(self, index: int, bits: _Bits, dtype: Format) -> _Term:
        """Adding j*2^(digits - 1) to a float's bits scales it by 2^j, and adding the highest bit
        negates it.
        """
        places = dtype.digits - 1
        if bits.sign < 0 or (bits.offset & ((1 << places) - 1)).any():
            raise at_line(self.program, index, "this changes the significand of a float as bits")
        fields = (bits.offset >> places).astype(np.int64)
        half = dtype.max_exponent + 1
        exponents = (fields + half) % (2 * half) - half
        if (exponents == -half).any():  # this is also +half with the other sign
            is_small = np.abs(floats.ends(self.computed[bits.origin])).max(axis=0) < 2
            exponents = np.where((exponents == -half) & is_small, half, exponents)
        signs = np.where((fields - exponents) % (4 * half) == 0, 1.0, -1.0)
        if not exponents.any():
            return self._signed(bits.term, signs)
        source = self._uncapped(bits.term)
        return self._add(Node(BitEdit.SCALE, dtype, (source,), signs, exponents.astype(np.int32)))

    def _signed(self, term: _Term, signs: Array) -> _Term:
        if (signs > 0).all():
            return term
        zeros = np.zeros(len(signs), dtype=np.int32)
        signed = self._add(
            Node(BitEdit.SCALE, self.nodes[term.node].dtype, (term.node,), signs, zeros)
        )
        if term.caps is None:
            return signed
        floor, ceiling = term.caps
        caps = Caps(np.where(signs > 0, floor, -ceiling), np.where(signs > 0, ceiling, -floor))
        return _Term(signed.node, caps, term.condition)

    def _capped(self, cap: Capped) -> _Term:
        term = self._term(cap.source)
        count = len(self.computed.runs)
        floor, ceiling = term.caps or (np.full(count, -np.inf), np.full(count, np.inf))
        if not np.isfinite(cap.limit):
            raise Undecided(Choice(cap.condition))
        limited = np.minimum if cap.is_ceiling else np.maximum
        caps = Caps(limited(floor, cap.limit), limited(ceiling, cap.limit))
        return _Term(term.node, caps, cap.condition)
