"""Expressions evaluated at points: on balls, and on arrays of doubles."""

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from flint import acb, arb, ctx
from numpy.typing import NDArray

from cfgen.balls import NAN, ONE, ZERO, ball, precision
from cfgen.problem.catalogue import CONSTANTS, FUNCTIONS
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, apply, number

Floats = NDArray[np.float64]
_T = TypeVar("_T")

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
}


def integer_power(base: _T, exponent: int) -> _T:
    """base**exponent for exponent >= 1, by squaring: Arb's `**` fails on a ball centred on 0."""
    if exponent == 1:
        return base
    half: Any = integer_power(base, exponent // 2)
    result: _T = half * half * base if exponent % 2 else half * half
    return result


def integer_exponent(node: Expr) -> int | None:
    """The exponent of a "^" node if it is a constant integer of moderate size."""
    value = exact_value(node.args[1]) if node.args[1].is_constant else None
    if value is None or value.denominator != 1 or abs(value) > 1 << 62:
        return None
    return int(value)


def _power(base: Any, exponent: Any) -> Any:
    """base**exponent for base >= 0; the principal value if either is complex."""
    if isinstance(base, acb) or isinstance(exponent, acb):
        return base**exponent
    if base.is_zero():
        return ZERO if exponent > 0 else NAN
    return base**exponent if base > 0 else NAN


@lru_cache(maxsize=512)
def on_balls(node: Expr) -> Callable[[Any], Any]:
    """The expression as a function of a ball, at whatever precision is current when it is
    called.
    """
    if node.op == "x":
        return lambda x: x
    function = _operation(node)
    if not node.is_constant:
        return function
    by_precision: dict[int, arb] = {}

    def constant(x: Any) -> arb:
        if ctx.prec not in by_precision:
            by_precision[ctx.prec] = function(x)
        return by_precision[ctx.prec]

    return constant


def _operation(node: Expr) -> Callable[[Any], Any]:
    exact = exact_value(node) if node.is_constant else None
    if exact is not None:
        return lambda x: ball(exact)
    if node.op in CONSTANTS:
        return lambda x: CONSTANTS[node.op][1]()
    first = on_balls(node.args[0])
    whole = integer_exponent(node) if node.op == "^" else None
    if whole is not None:
        if whole > 0:
            return lambda x: integer_power(first(x), whole)
        return lambda x: 1 / integer_power(first(x), -whole) if whole else ONE
    combine: Any = ARITHMETIC.get(node.op) or _BINARY.get(node.op) or FUNCTIONS[node.op].ball
    if len(node.args) == 1:
        return lambda x: combine(first(x))
    second = on_balls(node.args[1])
    return lambda x: combine(first(x), second(x))


_BINARY = {"^": _power, "min": arb.min, "max": arb.max}
_BINARY_FLOATS = {"^": np.power, "min": np.minimum, "max": np.maximum}


def constant_ball(node: Expr) -> arb:
    """The value of an expression without a variable."""
    value: arb = on_balls(node)(NAN)
    return value


def on_floats(node: Expr, x: Floats) -> Floats:
    """The expression in plain double precision; NaN or infinite where that fails."""
    if node.op == "x":
        return x
    if node.is_constant:
        with precision(128):
            return np.full_like(x, float(constant_ball(node)))
    combine: Any = (
        ARITHMETIC.get(node.op) or _BINARY_FLOATS.get(node.op) or FUNCTIONS[node.op].floats
    )
    with np.errstate(all="ignore"):
        return np.asarray(combine(*(on_floats(arg, x) for arg in node.args)), dtype=np.float64)


def shifted(point: Fraction) -> Expr:
    """The expression x - point."""
    return apply("-", Expr("x"), number(point)) if point else Expr("x")
