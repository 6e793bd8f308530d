"""An integer program as a polynomial on each cell where it makes no choice.

On a cell x = centre + radius*s for |s| <= 1. A value is within `slack` of a polynomial in s. The
slack holds what right shifts drop, and the rounding of the doubles that stand for the terms.
"""

from typing import NamedTuple

import numpy as np

from cfgen.formats import Type
from cfgen.formats.small import Doubles
from cfgen.program.ops import Code, Op, Program
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.computed import ancestors
from cfgen.proof.small.ranges import Span, Step, mask_place

_MAX_TERMS = 40  # higher ones go to the slack
_ROUNDING = 2.0**-46  # of the sizes of the terms: more than 2*_MAX_TERMS roundings of a double
_NODES_PER_TERM = 24  # a polynomial exceeds its values at so many nodes by 0.2% at most


class Model(NamedTuple):
    terms: Doubles
    """A row for each cell, in ascending powers of s."""
    slack: Doubles

    @property
    def size(self) -> Doubles:
        """A bound on the polynomial's modulus, but for the rounding of this sum."""
        return np.asarray(np.abs(self.terms).sum(axis=1))

    def times(self, factor: Doubles) -> "Model":
        """The product with 0, or with a power of two of either sign, which is exact."""
        return Model(self.terms * factor[:, None], self.slack * np.abs(factor))

    def ends(self) -> tuple[Doubles, Doubles]:
        """Bounds on the value. A polynomial of degree d is within M/cos(d*pi/(2N)) of any number
        from which its values at N Chebyshev nodes are within M (Ehlich and Zeller).
        """
        count = self.terms.shape[1]
        nodes = _NODES_PER_TERM * count
        s = np.cos(np.pi * (np.arange(nodes) + 0.5) / nodes)
        values = self.terms @ s ** np.arange(count)[:, None]
        least, greatest = values.min(axis=1), values.max(axis=1)
        factor = 1 / np.cos((count - 1) * np.pi / (2 * nodes))
        # The nodes are themselves rounded, which moves a value by under 2^-46 of the size too.
        margin = (greatest - least) / 2 * (factor - 1) + self.slack + 8 * _ROUNDING * self.size
        margin *= 1 + _ROUNDING
        return least - margin, greatest + margin


def constant(values: Array) -> Model:
    doubles = values.astype(float)
    return Model(
        doubles[:, None], np.where(np.abs(doubles) < 2.0**53, 0, _ROUNDING * np.abs(doubles))
    )


def total(a: Model, b: Model) -> Model:
    count = max(a.terms.shape[1], b.terms.shape[1])
    slack = a.slack + b.slack + _ROUNDING * (a.size + b.size)
    return Model(_padded(a, count) + _padded(b, count), slack * (1 + _ROUNDING))


def difference(a: Model, b: Model) -> Model:
    return total(a, Model(-b.terms, b.slack))


def _product(a: Model, b: Model, a_span: Span, b_span: Span) -> Model:
    """With the values A = a + d and B = b + e: AB - ab = d*B + e*a, and |a| <= |A| + |d|."""
    terms = np.zeros((len(a.slack), a.terms.shape[1] + b.terms.shape[1] - 1))
    for power, column in enumerate(a.terms.T):
        terms[:, power : power + b.terms.shape[1]] += column[:, None] * b.terms
    slack = a.slack * _largest(b, b_span) + b.slack * (_largest(a, a_span) + a.slack)
    slack += np.abs(terms[:, _MAX_TERMS:]).sum(axis=1) + _ROUNDING * a.size * b.size
    return Model(terms[:, :_MAX_TERMS], slack * (1 + 4 * _ROUNDING))


def _largest(model: Model, span: Span) -> Doubles:
    """A bound on the value's modulus, but for a few roundings."""
    return np.asarray(
        np.minimum(np.maximum(-span.low, span.high).astype(float), model.size + model.slack)
    )


def _padded(model: Model, count: int) -> Doubles:
    return np.pad(model.terms, ((0, 0), (0, count - model.terms.shape[1])))


def _chosen(is_first: Mask, a: Model, b: Model) -> Model:
    if is_first.all() or not is_first.any():
        return a if is_first.all() else b
    count = max(a.terms.shape[1], b.terms.shape[1])
    terms = np.where(is_first[:, None], _padded(a, count), _padded(b, count))
    return Model(terms, np.where(is_first, a.slack, b.slack))


def model_of(program: Program, result: int, steps: list[Step]) -> Model:
    """That of one operation. Every choice behind it must be constant on each cell."""
    cells = steps[0].span
    line = np.array([cells.high + cells.low, cells.high - cells.low], dtype=float).T / 2
    found = {0: Model(line, np.zeros(len(line)))}
    for index in ancestors(program, result):
        op, span = program.ops[index], steps[index].span
        if index == 0 or op.type is Type.BOOL:
            continue
        found[index] = constant(span.low)
        assert all(choice.is_single.all() for choice in steps[index].choices)
        if not span.is_single.all():
            varying = _operation(program, op, steps[index], found, steps)
            found[index] = _chosen(span.is_single, found[index], varying)
    return found[result]


def _operation(
    program: Program, op: Op, own: Step, found: dict[int, Model], steps: list[Step]
) -> Model:
    if op.code in (Code.SELECT, Code.MIN, Code.MAX):
        return _chosen(own.choices[0].low == 1, found[op.args[-2]], found[op.args[-1]])
    a, b = found[op.args[0]], found[op.args[-1]]
    match op.code:
        case Code.ADD:
            value = total(a, b)
        case Code.SUB:
            value = difference(a, b)
        case Code.NEG:
            value = Model(-a.terms, a.slack)
        case Code.MUL:
            value = _product(a, b, steps[op.args[0]].span, steps[op.args[1]].span)
        case Code.SHL:
            value = a.times(2.0 ** own.choices[0].low.astype(float))
        case Code.SHR:
            share = 2.0 ** -own.choices[0].low.astype(float)
            dropped = (1 - share) / 2  # the floor takes from 0 to twice this
            value = total(a.times(share), Model(-dropped[:, None], dropped))
        case Code.CONVERT:
            value = a
        case _:
            assert op.code in (Code.AND, Code.OR, Code.XOR) and isinstance(own.slope, np.ndarray)
            value = (a if mask_place(program, op) else b).times(own.slope.astype(float))
    return total(value, constant(own.offset)) if isinstance(own.offset, np.ndarray) else value
