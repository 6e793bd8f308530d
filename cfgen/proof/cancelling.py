"""The nodes of a branch that are 0 in exact arithmetic, as the low part of a pair is.

Each exact value is written as a sum of *atoms* with rational coefficients. An atom is 1, the
argument, or any product, quotient or root, and equal ones get the same number.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from cfgen.program.ops import Code
from cfgen.proof.branch import BitEdit, Branch, Node

_Sum = tuple[tuple[int, Fraction], ...]
"""The atoms' numbers in rising order, each with a coefficient that is not 0."""

_UNIT: _Sum = ((0, Fraction(1)),)


class _Atom(NamedTuple):
    code: Code | BitEdit
    operands: tuple[_Sum, ...] = ()
    name: object = None
    """What tells it from others, if it has no operands."""


def zero_nodes(branch: Branch, needed: Sequence[int]) -> frozenset[int]:
    """Among the needed ones, wherever no divisor is 0 and no root is that of a negative number."""
    algebra = _Algebra()
    sums: dict[int, _Sum] = {}
    for index in needed:
        node = branch.nodes[index]
        value = node.common_value
        if value is not None and math.isfinite(value):
            sums[index] = _times(_UNIT, Fraction(value))
        elif node.args and index != branch.counter:
            sums[index] = algebra.operation(node, *(sums[k] for k in node.args))
        else:
            sums[index] = algebra.atom(_Atom(Code.INPUT, name=index))
    return frozenset(index for index, terms in sums.items() if not terms)


def _times(a: _Sum, factor: Fraction) -> _Sum:
    return tuple((atom, coefficient * factor) for atom, coefficient in a) if factor else ()


def _plus(a: _Sum, b: _Sum) -> _Sum:
    total = dict(a)
    for atom, coefficient in b:
        total[atom] = total.get(atom, 0) + coefficient
    return tuple(sorted(term for term in total.items() if term[1]))


def _monic(a: _Sum) -> tuple[Fraction, _Sum]:
    """The first coefficient, and the sum divided by it."""
    return a[0][1], _times(a, 1 / a[0][1])


class _Algebra:
    def __init__(self) -> None:
        self.atoms = [_Atom(Code.CONST)]
        self.numbers = {self.atoms[0]: 0}

    def atom(self, atom: _Atom) -> _Sum:
        if atom not in self.numbers:
            self.numbers[atom] = len(self.atoms)
            self.atoms.append(atom)
        return ((self.numbers[atom], Fraction(1)),)

    def operation(self, node: Node, a: _Sum, b: _Sum = (), c: _Sum = ()) -> _Sum:
        if node.code in (Code.ADD, Code.CONVERT):
            return _plus(a, b)
        if node.code == Code.SUB:
            return _plus(a, _times(b, Fraction(-1)))
        if node.code == Code.NEG:
            return _times(a, Fraction(-1))
        if node.code in (Code.MUL, Code.FMA):
            return _plus(self._product(a, b), c)
        if node.code == BitEdit.SCALE:
            return self._product(a, self.atom(_Atom(BitEdit.SCALE, name=node.scale_name)))
        assert node.code in (Code.DIV, Code.SQRT)
        return self.atom(_Atom(node.code, (a, b))) if a else ()

    def _product(self, a: _Sum, b: _Sum) -> _Sum:
        if not (a and b):
            return ()
        (first, a), (second, b) = _monic(a), _monic(b)
        for one, other in ((a, b), (b, a)):
            if simpler := self._undone(one, other):
                return _times(simpler, first * second)
        return _times(self.atom(_Atom(Code.MUL, (min(a, b), max(a, b)))), first * second)

    def _undone(self, a: _Sum, b: _Sum) -> _Sum | None:
        """The product of two monic sums if it is 1*b, (n/d)*d or sqrt(n)*sqrt(n)."""
        if len(a) > 1:
            return None
        if a == _UNIT:
            return b
        atom = self.atoms[a[0][0]]
        if atom.code == Code.SQRT and a == b:
            return atom.operands[0]
        if atom.code == Code.DIV and atom.operands[1]:
            factor, divisor = _monic(atom.operands[1])
            return _times(atom.operands[0], 1 / factor) if divisor == b else None
        return None
