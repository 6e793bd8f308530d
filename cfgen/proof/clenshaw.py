"""Clenshaw's recurrence, recognised among a branch's nodes and bounded as a whole.

Interval arithmetic through b_k = c_k - b_(k+2) + 2t b_(k+1) grows as 2.4^degree. But a rounding
error in step k is exactly a change of c_k, and so moves the sum by at most itself times |T_k(t)|.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import ZERO, ball, float_above, power_of_two, precision
from cfgen.formats import Format
from cfgen.program.ops import Code
from cfgen.proof import intervals
from cfgen.proof.branch import Branch, Node
from cfgen.proof.facts import NO_QUANTUM, Facts, Slope
from cfgen.proof.intervals import Intervals, Sizes

_MAX_REACH = 2.0  # of |t|; the sum is not bounded on a cell that goes beyond


class Recurrence(NamedTuple):
    """The nodes from c_m to the sum of c_k T_k(t)."""

    t: int
    coefficients: list[Fraction]
    dtype: Format


class _Step(NamedTuple):
    """coefficient - later + factor*latest."""

    factor: int
    latest: int
    coefficient: float
    later: int | None


def recognise(branch: Branch, result: int) -> Recurrence | None:
    """The recurrence that ends at this node, if there is one of degree 2 or more."""
    steps: list[_Step] = []
    nodes, index = branch.nodes, result
    while (last := nodes[index].common_value) is None:
        step = _step(branch, index)
        if step is None:
            return None
        if steps and not _is_twice(nodes[step.factor], steps[0].factor):
            return None  # the outermost step multiplies by t, and all others by t + t
        steps.append(step)
        index = step.latest
    if len(steps) < 2 or steps[0].factor in branch.fusable:
        return None
    coefficients = [*(Fraction(step.coefficient) for step in steps), Fraction(last)]
    laters = [step.later for step in steps]
    if laters[-2] is None:  # c_(m-2) - c_m stands there as one constant
        laters[-2], coefficients[-3] = index, coefficients[-3] + coefficients[-1]
    if laters != [*(step.latest for step in steps[1:]), None]:
        return None
    return Recurrence(steps[0].factor, coefficients, nodes[result].dtype)


def _is_twice(node: Node, t: int) -> bool:
    return node.code == Code.ADD and node.args == (t, t)


def _step(branch: Branch, index: int) -> _Step | None:
    """The step of a recurrence that a node computes, if it has that form."""
    nodes, node = branch.nodes, branch.nodes[index]
    if node.code == Code.MUL:
        return _Step(node.args[0], node.args[1], 0.0, None)
    if node.code == Code.FMA:
        factor, latest, addend = node.args
    elif node.code == Code.ADD and nodes[node.args[1]].code == Code.MUL:
        (factor, latest), addend = nodes[node.args[1]].args, node.args[0]
    else:
        return None
    rest = nodes[addend]
    if (coefficient := rest.common_value) is not None:
        return _Step(factor, latest, coefficient, None)
    if rest.code == Code.NEG:
        return _Step(factor, latest, 0.0, rest.args[0])
    if rest.code == Code.SUB and (coefficient := nodes[rest.args[0]].common_value) is not None:
        return _Step(factor, latest, coefficient, rest.args[1])
    return None


def facts_of(recurrence: Recurrence, t: Intervals) -> Facts:
    """|T_k| and |T_k'| = k |U_(k-1)| are largest at the far end of t's range."""
    c = list(map(ball, recurrence.coefficients))
    sizes = t.magnitude.in_units(0)
    is_served = sizes <= _MAX_REACH
    reach = arb(float(np.max(sizes, initial=1.0, where=is_served)))
    with precision(3 * len(c) + 64):
        error = _rounding(c, reach, recurrence.dtype)
        size, slope = arb(error), ZERO
        for k, term in enumerate(c):
            size += abs(term) * reach.chebyshev_t(k)
            if k:
                slope += k * abs(term) * reach.chebyshev_u(k - 1)
        value = intervals.around_zero(Sizes.of(np.where(is_served, float_above(size), np.nan)))
        steepest = intervals.around_zero(Sizes.of(np.array([float_above(slope)])))
    # Its last step may be a product that a later sum fuses, so no quantum is claimed.
    return Facts(value, NO_QUANTUM, (Slope(recurrence.t, steepest),), Sizes.of(np.array([error])))


def _rounding(c: Sequence[arb], reach: arb, dtype: Format) -> float:
    """The sum of e_k T_k(reach), where e_k bounds the three roundings of step k, for |t| <= reach.

    The computed b_k is the sum of (c_j + its error) U_(j-k)(t), so it is at most the same
    recurrence run on |c_j| + e_j at t = reach >= 1. Infinite if a step may overflow.
    """
    underflow = 2 * power_of_two(dtype.tiniest_exponent)
    later, latest, total = ZERO, abs(c[-1]), ZERO
    for k in reversed(range(len(c) - 1)):
        size, product = abs(c[k]), (2 if k else 1) * reach * latest
        operands = size + later + product
        if not 2 * operands < dtype.largest:
            return np.inf
        exact = size + product - later
        # One rounding each of the difference, of the product, and of their sum with those errors.
        error = (dtype.roundoff * (operands * (1 + 2 * dtype.roundoff) + exact) + underflow).upper()
        later, latest = latest, exact + error
        total += error * reach.chebyshev_t(k)
    return float_above(total)
