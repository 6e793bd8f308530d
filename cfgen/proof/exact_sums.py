"""The differences in Dekker's and Knuth's sums that round nothing. docs/proofs.md derives both."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cfgen.program.ops import Code
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.branch import Branch
from cfgen.proof.facts import Facts, ulp_exponent


class _Term(NamedTuple):
    node: int
    sign: int

    def times(self, sign: int) -> "_Term":
        return _Term(self.node, self.sign * sign)


class Difference(NamedTuple):
    """A node that is, up to its sign, s - a or s - (s - a), where s is a + b. Each is rounded."""

    a: int
    b: int
    between: tuple[int, ...]
    """The node of s; for the second kind, that of s - a too."""

    def is_exact(self, branch: Branch, found: Mapping[int, Facts], runs: Array) -> Mask:
        """The second kind always is, and the first where a is a multiple of the ulp of b."""
        is_exact = np.ones(1, dtype=bool)
        for index in (self.a, self.b, *self.between):
            is_exact = is_exact & _is_one_float(branch, found, index, runs)
        if len(self.between) > 1:
            return is_exact
        ulp = ulp_exponent(found[self.b].value.magnitude, branch.nodes[self.b].dtype)
        return np.asarray(is_exact & (found[self.a].quantum >= ulp))


def recognise(branch: Branch, index: int) -> Difference | None:
    for total, other in _terms(branch, index):
        for a, b in _terms(branch, total.node):
            if other == a.times(-total.sign):
                return Difference(a.node, b.node, (total.node,))
            # With the node as p*s + q*w, w must be -p*q*(s - a) for the node to be p*(s - (s - a)).
            inner = (total.times(-other.sign), a.times(total.sign * other.sign))
            if inner in _terms(branch, other.node):
                return Difference(a.node, b.node, (total.node, other.node))
    return None


def _terms(branch: Branch, index: int) -> list[tuple[_Term, _Term]]:
    """The two terms of a sum, in both orders. None are given for any other node."""
    node = branch.nodes[index]
    if node.code not in (Code.ADD, Code.SUB):
        return []
    first = _without_negation(branch, _Term(node.args[0], 1))
    second = _without_negation(branch, _Term(node.args[1], 1 if node.code == Code.ADD else -1))
    return [(first, second), (second, first)]


def _without_negation(branch: Branch, term: _Term) -> _Term:
    while branch.nodes[term.node].code == Code.NEG:
        term = _Term(branch.nodes[term.node].args[0], -term.sign)
    return term


def _is_one_float(branch: Branch, found: Mapping[int, Facts], index: int, runs: Array) -> Mask:
    """Where every reader gets the same float: no product reaches it that fusing could change."""
    is_one = np.ones(1, dtype=bool)
    for k in branch.ancestors([index], set(range(index + 1)).difference(branch.fusable)):
        if not branch.may_skip_rounding(k):
            continue
        is_kept = ~branch.fusable[k][runs]
        if k not in found:  # it lies within a recurrence
            is_one = is_one & is_kept
        elif (error := found[k].error) is not None:
            is_one = is_one & (is_kept | (error.fraction == 0))
    return is_one
