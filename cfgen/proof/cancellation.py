"""Sharp ranges for the operands of a division, whose terms may cancel by many digits."""

from collections.abc import Collection

import numpy as np
from flint import arb, arb_poly, fmpq_poly

from cfgen.balls import float_above, float_below, precision, rational
from cfgen.polynomials import as_balls
from cfgen.program.ops import Program
from cfgen.proof.intervals import Intervals

_POLYNOMIAL = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "fma": lambda a, b, c: a * b + c,
    "neg": lambda a: -a,
    "convert": lambda a: a,
}


def as_polynomial(
    program: Program, index: int, given: Collection[int]
) -> tuple[int, fmpq_poly] | None:
    """An operation's exact value as a polynomial in one earlier value, if it is one."""
    needed, bases = {index}, set()
    for k in range(index, -1, -1):
        if k in needed and program.ops[k].code != "const":
            if k in given or program.ops[k].code not in _POLYNOMIAL:
                bases.add(k)
            else:
                needed.update(program.ops[k].args)
    if len(bases) != 1:
        return None
    values = dict.fromkeys(bases, fmpq_poly([0, 1]))
    for k in sorted(needed - bases):
        op = program.ops[k]
        if isinstance(op.value, float):
            values[k] = fmpq_poly([rational(op.value)])
        else:
            values[k] = _POLYNOMIAL[op.code](*(values[a] for a in op.args))  # type: ignore[operator]
    return bases.pop(), values[index]


def ranges(poly: fmpq_poly, x: Intervals, wanted: np.ndarray) -> Intervals:
    """By a Taylor shift in ball arithmetic on the `wanted` cells; unknown on the others."""
    low, high = np.full(wanted.shape, np.nan), np.full(wanted.shape, np.nan)
    with precision(128 + 60 * poly.degree()):
        enclosed = as_balls(poly)
        for k in np.flatnonzero(wanted).tolist():
            first, last = arb(float(x.low[k])), arb(float(x.high[k]))
            value = enclosed(arb_poly([(first + last) / 2, (last - first) / 2]))(arb(0, 1))
            low[k], high[k] = float_below(value), float_above(value)
    return Intervals(low, high)
