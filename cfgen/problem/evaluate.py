"""Expressions evaluated at points: on balls, and on arrays of doubles."""

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from flint import acb, arb, ctx
from numpy.typing import NDArray

from cfgen.balls import NAN, ONE, ZERO, ball, extremeness, fraction, precision
from cfgen.problem.catalogue import CONSTANTS, function_of
from cfgen.problem.conditionals import branch, margin
from cfgen.problem.exact import exact_branch, exact_value
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.function import Function

Floats = NDArray[np.float64]
_T = TypeVar("_T")
_FRACTION_BINADES = 1100  # a ball that is further from 1 is not turned into a fraction
_MAX_WHOLE = 1 << 62  # a power by squaring takes a step for each bit of its exponent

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
    if value is None or value.denominator != 1 or abs(value) > _MAX_WHOLE:
        return None
    return int(value)


def _power(base: Any, exponent: Any) -> Any:
    """base**exponent for base >= 0 or a whole exponent; the principal value if one is complex."""
    if isinstance(base, acb) or isinstance(exponent, acb):
        return base**exponent
    is_whole = exponent.is_integer() and abs(exponent) <= _MAX_WHOLE
    if is_whole and (base < 0 or (exponent > 0 and not base > 0)):
        return _whole_power(base, int(fraction(exponent)))
    if base.is_zero():
        return ZERO if exponent > 0 else NAN
    return base**exponent if base > 0 else NAN


def _whole_power(base: arb, exponent: int) -> arb:
    if exponent > 0:
        return integer_power(base, exponent)
    return 1 / integer_power(base, -exponent) if exponent else ONE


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
    if node.op in COMPARISONS:
        return _conditional(node)
    first = on_balls(node.args[0])
    whole = integer_exponent(node) if node.op == "^" else None
    if whole is not None:
        return lambda x: _whole_power(first(x), whole)
    combine: Any = ARITHMETIC.get(node.op) or _BINARY.get(node.op) or applied_by(node).ball
    if len(node.args) == 1:
        return lambda x: combine(first(x))
    second = on_balls(node.args[1])
    return lambda x: combine(first(x), second(x))


def _conditional(node: Expr) -> Callable[[arb], arb]:
    """Where the condition cannot be decided, the ball holds both branches."""
    gap, holds, fails = map(on_balls, (margin(node), *node.args[2:]))

    def value(x: arb) -> arb:
        found = gap(x)
        if not found.is_finite():
            return NAN
        taken = branch(node, found, found)
        if taken is None and x.is_exact() and extremeness(x) < _FRACTION_BINADES:
            taken = exact_branch(node, fraction(x)) if x.is_finite() else None
        result: arb = holds(x).union(fails(x)) if taken is None else on_balls(taken)(x)
        return result

    return value


def applied_by(node: Expr) -> Function:
    """The function of a node that is known to be no operator."""
    function = function_of(node)
    assert function is not None, node.op
    return function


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
    if node.op in COMPARISONS:
        gap, holds, fails = (on_floats(each, x) for each in (margin(node), *node.args[2:]))
        chosen = np.where(gap >= 0 if node.op.endswith("=") else gap > 0, holds, fails)
        return np.where(np.isnan(gap), np.nan, chosen)
    combine: Any = ARITHMETIC.get(node.op) or _BINARY_FLOATS.get(node.op) or applied_by(node).floats
    with np.errstate(all="ignore"):
        return np.asarray(combine(*(on_floats(arg, x) for arg in node.args)), dtype=np.float64)


def shifted(point: Fraction) -> Expr:
    """The expression x - point."""
    return apply("-", Expr("x"), number(point)) if point else Expr("x")
