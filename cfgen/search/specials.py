"""The special values of a whole function: at NaN, the infinities, the zeros and the ends."""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from cfgen.balls import fraction, precision
from cfgen.formats import Format
from cfgen.problem.domain import is_real_at
from cfgen.problem.interval import constant_value
from cfgen.problem.limits import limit, sign_near
from cfgen.problem.problem import Problem
from cfgen.problem.target import Target
from cfgen.steps.goal import bare_function

_SIDE_BITS = 1200  # enough to tell the least double from 0 beside 1


class Special(NamedTuple):
    x: float
    y: float
    is_required: bool
    """Whether a kernel that misses it gets a guard. The others are promised only if they hold."""
    outwards: int = 0
    """+1 or -1 if f is not real from x on in that direction."""

    @property
    def pair(self) -> tuple[float, float]:
        return self.x, self.y


def special_values(problem: Problem, dtype: Format, valid: tuple[float, float]) -> list[Special]:
    """Those within the interval are required. At 0 that takes an infinite f, or a named one."""
    if not problem.is_formula:
        return []
    f, interval, (low, high) = problem.f, problem.interval, valid
    found = [Special(math.nan, math.nan, is_required=True)]
    for x, end in ((math.inf, interval.end), (-math.inf, interval.start)):
        found.append(Special(x, _at_infinity(f, x, dtype), is_required=end is None))
    tiny = dtype.next(0.0, 1)
    is_inside = low <= tiny and high >= -tiny
    for x in (0.0, -0.0):
        y = _at_zero(f, x, dtype)
        if y is not None:
            is_named = bare_function(problem) is not None
            found.append(Special(x, y, is_required=is_inside and (is_named or math.isinf(y))))
    for end, last, side in ((interval.start, low, -1), (interval.end, high, 1)):
        if end is not None:
            found += _at_end(f, constant_value(end, -side), last, side, dtype)
    with precision(128):
        if f.value(arb(1)).is_zero():
            found.append(Special(1.0, 0.0, is_required=False))
        unreal = [x for x in (-1.0, -tiny) if not is_real_at(f.tree, arb(x))] if f.tree else []
    found += [Special(x, math.nan, is_required=False) for x in unreal]
    return _merged(found)


def _at_end(f: Target, end: Fraction, last: float, side: int, dtype: Format) -> list[Special]:
    """The limit at an end that the figures leave out, and NaN beyond it if the domain ends too."""
    assert f.tree is not None
    found, outermost = [], last
    if dtype.holds(end) and float(end) != last:
        outermost = float(end)
        value = limit(f, end, -side)
        if isinstance(value, Fraction):
            value = dtype.nearest(float(value)) if value else _signed_zero(f, end, -side)
        found.append(Special(outermost, value, is_required=True))
    beyond = dtype.next(outermost, side)
    with precision(_SIDE_BITS):
        if not any(
            is_real_at(f.tree, arb(x)) for x in (beyond, beyond + side * abs(beyond) + side)
        ):
            found.append(Special(beyond, math.nan, is_required=True, outwards=side))
    return found


def _merged(specials: list[Special]) -> list[Special]:
    """One for each argument. The first that is required counts."""
    found: dict[str, Special] = {}
    for special in sorted(specials, key=lambda each: not each.is_required):
        found.setdefault(repr(special.x), special)
    return list(found.values())


def _at_infinity(f: Target, x: float, dtype: Format) -> float:
    side = 1 if x > 0 else -1
    value = limit(f, x, -side)
    if isinstance(value, float):
        return value
    if abs(value) > dtype.largest:
        return math.copysign(math.inf, value)
    return float(dtype.round(value)) if value else _signed_zero(f, x, -side)


def _at_zero(f: Target, x: float, dtype: Format) -> float | None:
    """The limit from the side of this zero, or else from the other; None unless a float is it."""
    side = int(math.copysign(1, x))
    with precision(128):
        direct = f.value(arb(0))
    if direct.is_finite():
        value: Fraction | float = fraction(direct) if direct.is_exact() else math.nan
    else:
        value = limit(f, Fraction(0), side)
        if isinstance(value, float) and math.isnan(value):
            side = -side
            value = limit(f, Fraction(0), side)
    if isinstance(value, float):
        return value if math.isinf(value) else None
    if not value:
        return _signed_zero(f, Fraction(0), side)
    return float(value) if dtype.holds(value) else None


def _signed_zero(f: Target, point: Fraction | float, side: int) -> float:
    return -0.0 if sign_near(f, point, side) < 0 else 0.0
