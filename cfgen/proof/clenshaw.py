"""Clenshaw's recurrence, recognised among a program's operations and bounded as a whole.

Interval arithmetic through b_k = c_k - b_(k+2) + 2t b_(k+1) grows as 2.4^degree. But a rounding
error in step k is exactly a change of c_k, and so moves the sum by at most itself times |T_k(t)|.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import ZERO, float_above, power_of_two, precision
from cfgen.program.formats import FLOAT64, FORMATS, Format
from cfgen.program.ops import Program
from cfgen.proof import intervals
from cfgen.proof.intervals import Intervals


class Recurrence(NamedTuple):
    """The operations from c_m to the sum of c_k T_k(t), whose inner values nothing else reads."""

    t: int
    coefficients: list[float]
    dtype: Format


class _Step(NamedTuple):
    """coefficient - later + factor*latest."""

    factor: int
    latest: int
    coefficient: float
    later: int | None


def recognise(program: Program, result: int) -> Recurrence | None:
    """The recurrence that ends at this operation, if there is one of degree 2 or more."""
    ops, steps = program.ops, []
    index = result
    while ops[index].code != "const":
        step = _step(program, index)
        if step is None:
            return None
        steps.append(step)
        index = step.latest
    if len(steps) < 2:
        return None
    t = steps[0].factor
    doubles = all(
        ops[step.factor].code == "add" and ops[step.factor].args == (t, t) for step in steps[1:]
    )
    chains = [step.later for step in steps] == [*(step.latest for step in steps[1:]), None]
    if not (doubles and chains):
        return None
    return Recurrence(
        t,
        [*(step.coefficient for step in steps), _value(program, index)],
        FORMATS[ops[result].type],
    )


def _value(program: Program, index: int) -> float:
    value = program.ops[index].value
    assert isinstance(value, float)
    return value


def _step(program: Program, index: int) -> _Step | None:
    ops, op = program.ops, program.ops[index]
    if op.code == "mul":
        return _Step(op.args[0], op.args[1], 0.0, None)
    if op.code == "fma":
        factor, latest, addend = op.args
    elif op.code == "add" and ops[op.args[1]].code == "mul":
        (factor, latest), addend = ops[op.args[1]].args, op.args[0]
    else:
        return None
    rest = ops[addend]
    if rest.code == "const":
        return _Step(factor, latest, _value(program, addend), None)
    if rest.code == "neg":
        return _Step(factor, latest, 0.0, rest.args[0])
    if rest.code == "sub" and ops[rest.args[0]].code == "const":
        return _Step(factor, latest, _value(program, rest.args[0]), rest.args[1])
    return None


class Bounds(NamedTuple):
    value: Intervals
    """Holds the sum for every t of the cell, both exact and as computed."""
    slope: float
    error: float


def bound(recurrence: Recurrence, t: Intervals) -> Bounds:
    """On each cell of t. The value is that at the cell's middle, widened by the steepest slope."""
    c = recurrence.coefficients
    reach = float(np.max(t.magnitude, initial=1.0, where=np.isfinite(t.magnitude)))
    with precision(3 * len(c) + 64):
        error, own_error = (
            _rounding(c, arb(reach), dtype) for dtype in (recurrence.dtype, FLOAT64)
        )
        # |T_k'| = k |U_(k-1)| is largest at the far end.
        slope = float_above(
            sum(
                (k * abs(arb(c[k])) * arb(reach).chebyshev_u(k - 1) for k in range(1, len(c))), ZERO
            )
        )
    middle = np.clip(t.low / 2 + t.high / 2, -reach, reach)
    later, latest = 0 * middle, c[-1] + 0 * middle
    for k in reversed(range(len(c) - 1)):
        later, latest = latest, (c[k] - later) + (2 * middle if k else middle) * latest
    offset = intervals.add(t, intervals.point(-middle))
    value = intervals.add(
        intervals.point(latest),
        intervals.multiply(offset, Intervals(np.array(-slope), np.array(slope))),
    )
    return Bounds(
        intervals.widen(intervals.widen(value, np.array(error)), np.array(own_error)), slope, error
    )


def _rounding(c: Sequence[float], reach: arb, dtype: Format) -> float:
    """The sum of e_k T_k(reach), where e_k bounds the three roundings of step k, for |t| <= reach.

    The computed b_k is the sum of (c_j + its error) U_(j-k)(t), so it is at most the same
    recurrence run on |c_j| + e_j at t = reach >= 1. Infinite if a step may overflow.
    """
    underflow = 2 * power_of_two(dtype.tiniest_exponent)
    later, latest, total = ZERO, abs(arb(c[-1])), ZERO
    for k in reversed(range(len(c) - 1)):
        size, product = abs(arb(c[k])), (2 if k else 1) * reach * latest
        operands = size + later + product
        if not 2 * operands < dtype.largest:
            return np.inf
        exact = size + product - later
        # One rounding each of the difference, of the product, and of their sum with those errors.
        error = (dtype.roundoff * (operands * (1 + 2 * dtype.roundoff) + exact) + underflow).upper()
        later, latest = latest, exact + error
        total += error * reach.chebyshev_t(k)
    return float_above(total)
