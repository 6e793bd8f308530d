"""The constant limits of an integral or an inverse, which may be infinite."""

import math
from fractions import Fraction

from cfgen.balls import fraction, log2_size, precision
from cfgen.errors import InputError
from cfgen.formats.binary import floor_log2
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import INFINITY, Expr, apply, number
from cfgen.problem.roots import POINT_BITS

End = Fraction | float
"""A float is an infinity."""

_ROUNDED_BITS = 500  # a longer fraction stands for an irrational number
_MAX_BINADES = 1000  # so that a limit, and a difference of two, is a double


def infinity(limit: Expr) -> float | None:
    """The limit, if it is infinite."""
    return {INFINITY: math.inf, apply("neg", INFINITY): -math.inf}.get(limit)


def exact_position(limit: Expr) -> End | None:
    """The limit, if it is infinite or a rational constant."""
    found = infinity(limit) or exact_value(limit.expanded())
    if isinstance(found, Fraction) and found and abs(floor_log2(abs(found))) > _MAX_BINADES:
        raise _too_extreme(limit)
    return found


def _too_extreme(limit: Expr) -> InputError:
    return InputError(f"the limit {limit} is outside the range of 2^±{_MAX_BINADES}")


def position(limit: Expr) -> End:
    """A constant limit, rounded to POINT_BITS if it is irrational."""
    found = exact_position(limit)
    if found is None:
        with precision(POINT_BITS):
            value = constant_ball(limit.expanded())
        if not value.is_finite():
            raise InputError(f"the limit {limit} is not a real number")
        if value.contains(0):
            return Fraction(0)
        if abs(log2_size(value)) > _MAX_BINADES:
            raise _too_extreme(limit)
        return fraction(value)
    return found


def is_rounded(end: End) -> bool:
    """Whether `position` has rounded it."""
    return isinstance(end, Fraction) and end.numerator.bit_length() > _ROUNDED_BITS


def spelled(end: End) -> str:
    """Text that parses back to it."""
    return str(number(end)) if isinstance(end, Fraction) else f"{end}"
