"""A quick estimate of the checker's rounding bound, at single arguments of any program.

Each rounding is weighed by the result's sensitivity to it, to first order. No proved figure
rests on the estimate. It decides which candidates are worth a proof, and errs low if unsure.
"""

from typing import NamedTuple

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.problem.evaluate import Floats
from cfgen.program.interpreter import trace, two_product, two_sum
from cfgen.program.ops import ARITHMETIC, Code, Op, Program
from cfgen.proof.strategy import Strategy

_ROUNDING = (*ARITHMETIC, Code.SQRT, Code.CONVERT)


class Roundings(NamedTuple):
    """For each argument."""

    result: Floats
    most: Floats
    """About the most that rounding can move the result."""
    actual: Floats
    """By how much it does, without fusing. NaN where that is not known."""


def roundings(program: Program, x: Floats) -> Roundings:
    ops = program.ops
    with np.errstate(all="ignore"):
        values = [np.asarray(value, dtype=float) for value in trace(program, x)]
        slopes = _sensitivities(program, values)
        rounding = [k for k in slopes if ops[k].code in _ROUNDING]
        if not rounding:
            return Roundings(values[-1], np.zeros(len(x)), np.zeros(len(x)))
        weights = np.array([slopes[k] for k in rounding])
        most, actual = _own_errors([ops[k] for k in rounding], rounding, values)
        most = np.where(weights == 0, 0.0, np.abs(weights) * most).sum(axis=0)
        actual = np.where(weights == 0, 0.0, weights * actual).sum(axis=0)
    return Roundings(values[-1], most, actual)


def _sensitivities(program: Program, values: list[Floats]) -> dict[int, Floats]:
    """For each float that the result depends on smoothly, the derivative with respect to it."""
    ops = program.ops
    integers = Strategy(program, None).rounders  # the sums that round to an integer on purpose
    slopes = {len(ops) - 1: np.ones(len(values[0]))}
    for index in reversed(range(1, len(ops))):
        if index in integers:
            slopes.pop(index, None)
        if index not in slopes:
            continue
        for source, partial in _partials(program, index, values):
            if ops[source].code is not Code.CONST:
                share = np.where(slopes[index] == 0, 0.0, slopes[index] * partial)
                slopes[source] = slopes[source] + share if source in slopes else share
    return slopes


def _partials(
    program: Program, index: int, values: list[Floats]
) -> list[tuple[int, Floats | float]]:
    """The floats that an operation reads, each with the derivative with respect to it."""
    op, result = program.ops[index], values[index]
    if op.code is Code.CAST:
        return _through_bits(program, index, values)
    if op.code in (Code.CONST, Code.LOOKUP) or program.ops[op.args[-1]].type not in FORMATS:
        return []
    if op.code is Code.SELECT:
        return [(op.args[1], values[op.args[0]]), (op.args[2], 1 - values[op.args[0]])]
    a = b = values[op.args[0]]
    if len(op.args) > 1:
        b = values[op.args[1]]
    partials: tuple[Floats | float, ...]
    match op.code:
        case Code.MUL | Code.FMA:
            partials = b, a, 1.0
        case Code.DIV:
            partials = 1 / b, -result / b
        case Code.SQRT:
            partials = (0.5 / result,)
        case Code.SUB:
            partials = 1.0, -1.0
        case Code.NEG | Code.ABS:
            partials = (np.sign(a * result),)
        case _:
            partials = 1.0, 1.0
    return list(zip(op.args, partials, strict=False))


def _through_bits(
    program: Program, index: int, values: list[Floats]
) -> list[tuple[int, Floats | float]]:
    """A float made from bits is a scaled copy of the earlier float that has its significand."""
    ops, sources = program.ops, set()
    pending, seen = list(ops[index].args), set()
    while pending:
        k = pending.pop()
        if k in seen or ops[k].type is Type.BOOL or ops[k].code in (Code.SHL, Code.SHR):
            continue
        seen.add(k)
        if ops[k].type not in FORMATS:
            pending += ops[k].args
        elif ops[k].code not in (Code.CONST, Code.INPUT):
            sources.add(k)
    significand = np.abs(np.frexp(values[index])[0])
    is_open = significand > 0
    found: list[tuple[int, Floats | float]] = []
    for k in sorted(sources, reverse=True):
        matches = is_open & (np.abs(np.frexp(values[k])[0]) == significand)
        if matches.any():
            found.append((k, np.where(matches, values[index] / values[k], 0.0)))
            is_open &= ~matches
    return found


def _own_errors(ops: list[Op], indices: list[int], values: list[Floats]) -> tuple[Floats, Floats]:
    """For each operation and argument: a bound on its rounding, and the rounding itself.

    The bound is half an ulp, less for a sum with a tiny operand, or 0. An operation that is
    exact by chance counts as exact. Among many arguments that hides little.
    """
    triples = [_as_fma(op, values[k], values) for op, k in zip(ops, indices, strict=True)]
    a, b, c, target = np.array(triples).transpose(1, 0, 2)
    product, product_error = two_product(a, b)
    total, total_error = two_sum(product, c)
    residual = (total - target) + total_error + product_error
    codes = np.array([[op.code] for op in ops])
    slope = np.select([codes == Code.DIV, codes == Code.SQRT], [b, 2 * b], -1.0)
    is_inexact = np.abs(residual) > 0
    digits = np.array([[FORMATS[op.type].digits] for op in ops])
    results = np.array([values[k] for k in indices])
    least_normal = np.array([[2.0 ** FORMATS[op.type].min_exponent] for op in ops])
    half_ulp = np.ldexp(1.0, np.frexp(np.maximum(np.abs(results), least_normal))[1] - digits - 1)
    half_ulp = np.where(results == 0, np.abs(residual / slope), half_ulp)  # all has underflowed
    is_sum = np.array([[op.code in (Code.ADD, Code.SUB, Code.FMA)] for op in ops])
    half_ulp = np.where(is_sum, np.minimum(half_ulp, np.abs(product)), half_ulp)
    is_plain_sum = np.array([[op.code in (Code.ADD, Code.SUB)] for op in ops])
    half_ulp = np.where(is_plain_sum, np.minimum(half_ulp, np.abs(c)), half_ulp)
    return np.where(is_inexact, half_ulp, 0.0), np.where(is_inexact, residual / slope, 0.0)


def _as_fma(op: Op, result: Floats, values: list[Floats]) -> tuple[Floats, Floats, Floats, Floats]:
    """a, b, c and a target, such that the operation is exact if a*b + c is the target."""
    args = [values[k] for k in op.args]
    zero = np.zeros_like(result)
    match op.code:
        case Code.FMA:
            return args[0], args[1], args[2], result
        case Code.MUL:
            return args[0], args[1], zero, result
        case Code.ADD | Code.SUB:
            return args[0], zero + 1, args[1] if op.code is Code.ADD else -args[1], result
        case Code.DIV | Code.SQRT:
            return result, args[1] if op.code is Code.DIV else result, zero, args[0]
    return args[0], zero + 1, zero, result
