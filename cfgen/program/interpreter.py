"""Runs a program on NumPy arrays, with each operation rounded as IEEE 754 prescribes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgen.program.ops import Code, Op, Program

Array = NDArray[Any]

UFUNCS = {
    Code.ADD: "add",
    Code.SUB: "subtract",
    Code.MUL: "multiply",
    Code.DIV: "divide",
    Code.NEG: "negative",
    Code.ABS: "absolute",
    Code.SQRT: "sqrt",
    Code.AND: "bitwise_and",
    Code.OR: "bitwise_or",
    Code.XOR: "bitwise_xor",
    Code.SHL: "left_shift",
    Code.SHR: "right_shift",
    Code.MIN: "minimum",
    Code.MAX: "maximum",
    Code.LESS: "less",
    Code.EQUAL: "equal",
}
"""The NumPy function that performs each operation."""

_SPLITTER = 2.0**27 + 1
_SAFE = 2.0**900  # between 1/_SAFE and _SAFE, splitting a double neither overflows nor underflows
_NEGLIGIBLE = 2.0**-60  # of a double: well under a quarter of its ulp


def run(program: Program, x: Any) -> Array:
    """The result for each element of `x`, with no contraction."""
    return trace(program, x)[-1]


def trace(program: Program, x: Any) -> list[Array]:
    """The value of every operation."""
    argument = np.atleast_1d(np.asarray(x, dtype=program.ops[0].type))
    values = [argument]
    with np.errstate(all="ignore"):
        for op in program.ops[1:]:
            value = perform(op, [values[index] for index in op.args])
            if value.shape != argument.shape:
                value = np.full(argument.shape, value)
            values.append(value)
    return values


def perform(op: Op, args: list[Array]) -> Array:
    """Return the values of one operation, from those of its operands."""
    if op.code in UFUNCS:
        result: Array = getattr(np, UFUNCS[op.code])(*args)
        return result
    return _OTHERS[op.code](op, *args)


def _unsigned_minimum(op: Op, a: Array, b: Array) -> Array:
    unsigned = f"u{op.type}"
    return np.asarray(np.minimum(a.astype(unsigned), b.astype(unsigned)).astype(op.type))


_OTHERS: dict[Code, Callable[..., Array]] = {
    Code.CONST: lambda op: np.array(op.value, dtype=op.type),
    Code.FMA: lambda op, a, b, c: fma(a, b, c),
    Code.CONVERT: lambda op, a: a.astype(op.type),
    Code.CAST: lambda op, a: np.ascontiguousarray(a).view(op.type),
    Code.REAL: lambda op, a: a.real,
    Code.IMAG: lambda op, a: a.imag,
    Code.COMPLEX: lambda op, a, b: np.stack([a, b], axis=-1).view(op.type)[..., 0],
    Code.LEADING_ZEROS: lambda op, a: (32 - np.frexp(a)[1]).astype(op.type),
    Code.UMIN: _unsigned_minimum,
    Code.SELECT: lambda op, a, b, c: np.asarray(np.where(a, b, c)),
    Code.LOOKUP: lambda op, a: np.array(op.value, dtype=op.type)[a],
}


def fma(a: Array, b: Array, c: Array) -> Array:
    """a*b + c rounded once, which NumPy lacks: an exact product, and a sum rounded to odd."""
    if a.dtype == np.float32:
        return _sum_to_odd(a.astype(np.float64) * b, c.astype(np.float64)).astype(np.float32)
    product, product_error = two_product(a, b)
    total, total_error = two_sum(c, product)
    result = total + _sum_to_odd(total_error, product_error)
    size_a, size_b, size_c, size = np.abs(a), np.abs(b), np.abs(c), np.abs(product)
    is_safe = np.minimum(np.minimum(size_a, size_b), size) > 1 / _SAFE
    is_safe &= size_a + size_b + size_c + size < _SAFE
    if is_safe.all():
        return result
    # The product's rounding changes nothing if it is exactly 0, or far below the last bit of c.
    is_harmless = (a == 0) | (b == 0) | ((size < size_c * _NEGLIGIBLE) & (size_c > 1 / _SAFE))
    result = np.where(is_harmless, total, result)
    is_hard = ~(is_safe | is_harmless)
    operands = (np.broadcast_to(each, result.shape)[is_hard].tolist() for each in (a, b, c))
    result[is_hard] = list(map(_exact_fma, *operands))
    return result


def _exact_fma(a: float, b: float, c: float) -> float:
    if not (a and b and math.isfinite(a) and math.isfinite(b)):
        return a * b + c
    if not math.isfinite(c):
        return c
    top_a, bottom_a = a.as_integer_ratio()
    top_b, bottom_b = b.as_integer_ratio()
    top_c, bottom_c = c.as_integer_ratio()
    top = top_a * top_b * bottom_c + top_c * bottom_a * bottom_b
    try:
        return top / (bottom_a * bottom_b * bottom_c)  # Python rounds this correctly
    except OverflowError:
        return math.inf if top > 0 else -math.inf


def two_sum(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded sum and its exact error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def two_product(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded product of doubles and its exact error, unless it nears overflow (Dekker)."""
    a_high = a * _SPLITTER - (a * _SPLITTER - a)
    b_high = b * _SPLITTER - (b * _SPLITTER - b)
    a_low, b_low, product = a - a_high, b - b_high, a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _sum_to_odd(a: Array, b: Array) -> Array:
    """If inexact, the neighbour of a + b whose last bit is 1; a second rounding is then
    harmless.
    """
    total, error = two_sum(a, b)
    bits = total.view(np.int64)
    is_inexact = np.abs(error) > 0  # false for the NaN that an infinite total leaves
    was_rounded_away = is_inexact & ((error.view(np.int64) ^ bits) < 0)
    return np.asarray(((bits - was_rounded_away) | is_inexact).view(np.float64))
