"""Finding where a function has settled, for the step in saturate.py."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from cfgen.balls import ZERO, ball, fraction, power_of_two, precision
from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.formats.binary import floor_log2
from cfgen.problem.limits import limit
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.waves import wave_angles
from cfgen.steps.envelope import envelope, oscillates_at
from cfgen.steps.goal import Goal, Plateau

_BITS = 320
_SHARE = 0.9  # of the tolerance: the most that returning the limit may cost
_COARSEST = 0.01  # of the function's size: no larger error is taken, whatever the budget allows
_FARTHEST = 40  # a function that has not arrived by 2^40 does not saturate
_NEAREST = -20  # nor are features below 2^-20 looked for
_END_BITS = 9  # of the point where saturation begins
_QUICK = 2.0**-8  # the gap must fall so much as x doubles; a slower one suits a half-line map
_STRAIGHT = 2.0**-150  # a function that is so close to a line, far out, approaches it quickly
_STEEP = 2  # binades that f loses while x changes by a tenth: more than the twelfth power does
_BENT = 512  # times the tolerance: a function that bends more has no plateau within its span


class _Line(NamedTuple):
    slope: Fraction
    constant: Fraction


def plateau_on(goal: Goal, side: int) -> Plateau | None:
    """The plateau at this end of the goal's span, if there is one."""
    with precision(_BITS):
        return (
            _underflow(goal, side)
            or _died_down(goal, side)
            or _settled(goal, side)
            or _overflow(goal, side)
        )


def _overflow(goal: Goal, side: int) -> Plateau | None:
    """From the first argument on whose correctly rounded result is infinite."""
    dtype, f = goal.dtype, goal.problem.f
    threshold = power_of_two(dtype.max_exponent + 1) * (1 - power_of_two(-dtype.digits - 1))
    start = _last_ordinary(goal, side, lambda x: _least(envelope(f, arb(x))) >= threshold)
    if start is None:
        return None
    sign = 1 if f.value(arb(dtype.next(start, side))) > 0 else -1
    return Plateau(side, start, sign * math.inf, is_extreme=True)


def _underflow(goal: Goal, side: int) -> Plateau | None:
    """Return the plateau of results that round to 0, if f falls faster than a power does.

    A form for the end serves a slower f better, but there is none for one that oscillates.
    """
    dtype, f = goal.dtype, goal.problem.f
    if goal.problem.measure is not Measure.RELATIVE:
        return None
    threshold = power_of_two(dtype.tiniest_exponent - 1)
    beside = 1 + power_of_two(-100)  # for a float that is tried may be a zero of f
    start = _last_ordinary(goal, side, lambda x: _most(envelope(f, x * beside)) < threshold)
    if start is None:
        return None
    values, inner = (envelope(f, arb(x)) for x in (start, start - side * abs(start) / 10))
    is_steep = _least(inner) > _most(values) * power_of_two(_STEEP)
    if not (is_steep or oscillates_at(f, arb(start))):
        return None
    return Plateau(side, start, 0.0 if values.high > 0 else -0.0, is_extreme=True)


def _least(values: Range) -> arb:
    """Return the least size in a range."""
    return max(values.low, -values.high, ZERO)


def _most(values: Range) -> arb:
    """Return the greatest size in a range."""
    return max(-values.low, values.high)


def _last_ordinary(goal: Goal, side: int, is_extreme: Callable[[float], bool]) -> float | None:
    """The last argument towards this side before all are extreme, by bisection."""
    dtype = goal.dtype
    end = goal.end_on(side) or dtype.next(0.0, -side)  # at 0 itself, f may have only a limit
    if not (is_extreme(end) and is_extreme(dtype.next(end, -side))):
        return None
    outer = end
    for inner in reversed(_outwards(goal.span, side, reach=math.inf)):
        if side * inner < side * end and not is_extreme(inner):
            return _bisected(dtype, inner, outer, is_extreme)
        outer = min(inner, end) if side > 0 else max(inner, end)
    return None


def _bisected(
    dtype: Format, inner: float, outer: float, is_extreme: Callable[[float], bool]
) -> float:
    first, last = dtype.ordinals([inner, outer]).tolist()
    while abs(last - first) > 1:
        middle = (first + last) // 2
        if is_extreme(float(dtype.from_ordinals(middle))):
            last = middle
        else:
            first = middle
    return float(dtype.from_ordinals(first))


def _died_down(goal: Goal, side: int) -> Plateau | None:
    """Where waves have become smaller than an absolute tolerance. Samples would miss their tops."""
    tree, end = goal.problem.f.tree, arb(goal.end_on(side))
    if tree is None or goal.problem.measure is not Measure.ABSOLUTE or not wave_angles(tree):
        return None

    def has_arrived(x: float) -> bool:
        values = enclose(tree, Range(min(arb(x), end), max(arb(x), end)))
        return bool(_most(values) <= _SHARE * goal.tolerance.total)

    start = _arrival(_outwards(goal.span, side), has_arrived)
    return None if start is None else Plateau(side, start, 0.0)


def _settled(goal: Goal, side: int) -> Plateau | None:
    """Where f has quickly come within the tolerance of a constant or a line."""
    points = _outwards(goal.span, side)
    if len(points) < 3 or not _is_straight(goal, *points[-2:]):
        return None
    line = _asymptote(goal, side)
    if line is None:
        return None
    slope, value = float(goal.dtype.round(line.slope)), float(goal.dtype.round(line.constant))
    # The rounding of a constant is part of its gap. That of a line's is left to the tolerance.
    returned = line if slope else _Line(Fraction(0), Fraction(value))
    allowed = _allowed_gap(goal, returned)
    start = _arrival(points, lambda x: _gap(goal, returned, x) <= allowed)
    if start is None:
        return None
    further = start + side * abs(start)
    falls_quickly = not _distance(goal, line, further) > _QUICK * _distance(goal, line, start)
    return Plateau(side, start, value, slope=slope) if falls_quickly else None


def _allowed_gap(goal: Goal, line: _Line) -> float:
    """A constant needs no rounding, and so may take nearly the whole budget."""
    allowed = goal.tolerance.approximation / 2 if line.slope else goal.tolerance.total
    if goal.problem.measure is Measure.RELATIVE:
        allowed = min(allowed, _COARSEST)
    elif line.constant and not line.slope:
        allowed = min(allowed, _COARSEST * float(abs(line.constant)))
    return _SHARE * allowed


def _asymptote(goal: Goal, side: int) -> _Line | None:
    """The line that f approaches towards infinity on this side."""
    f = goal.problem.f
    value = limit(f, side * math.inf, -side)
    if isinstance(value, Fraction):
        return _Line(Fraction(0), value) if abs(value) <= goal.dtype.largest else None
    x = side * 2.0**_FARTHEST
    first, second, third = (f.value(arb(k * x)) for k in (1, 2, 3))
    if not abs(third - 2 * second + first) < abs(first) * _STRAIGHT:
        return None
    slope, constant = (second - first) / x, 2 * first - second
    if not max(abs(slope), abs(constant)) < goal.dtype.largest:
        return None
    is_zero = abs(constant) < abs(first) * _STRAIGHT
    return _Line(fraction(slope.mid()), Fraction(0) if is_zero else fraction(constant.mid()))


def _distance(goal: Goal, line: _Line, x: float) -> arb:
    """Return the most by which f may miss the line near x."""
    on_line = ball(line.slope) * x + ball(line.constant)
    low, high = envelope(goal.problem.f, arb(x))
    return _most(Range(low - on_line, high - on_line))


def _gap(goal: Goal, line: _Line, x: float) -> float:
    """The distance of f from the line, in the goal's measure."""
    weight = goal.problem.weight
    return float(_distance(goal, line, x) / (1 if weight is None else abs(weight.value(arb(x)))))


def _outwards(span: tuple[float, float], side: int, reach: float = 2.0**_FARTHEST) -> list[float]:
    """Powers of two of either sign in the span, and its ends, in order towards one side."""
    powers = [2.0**k for k in range(_NEAREST, _FARTHEST + 1)]
    low, high = max(span[0], -reach), min(span[1], reach)
    points = {low, high, 0.0, *powers, *(-power for power in powers)}
    return sorted((x for x in points if low <= x <= high), reverse=side < 0)


def _is_straight(goal: Goal, inner: float, end: float) -> bool:
    """A quick test: whether f keeps to its tangent over the last of the span."""
    f, step = goal.problem.f, (inner - end) / 4
    first, second, third = (f.value(arb(end + k * step)) for k in range(3))
    weight = 1 if goal.problem.weight is None else abs(goal.problem.weight.value(arb(end)))
    return bool(abs(third - 2 * second + first) / weight < _BENT * goal.tolerance.total)


def _arrival(points: list[float], has_arrived: Callable[[float], bool]) -> float | None:
    """A short number within the points, from which on f has arrived."""
    outer = None
    for inner in reversed(points):
        if not has_arrived(inner):
            break
        outer = inner
    if outer is None or outer == inner:
        return None
    step = 2.0 ** (floor_log2(Fraction(max(abs(inner), abs(outer)))) - _END_BITS)
    while (
        min(inner, outer) < (middle := round((inner + outer) / 2 / step) * step) < max(inner, outer)
    ):
        if has_arrived(middle):
            outer = middle
        else:
            inner = middle
    return None if outer == points[-1] else outer


def with_cap(inner: Goal, plateau: Plateau) -> Plateau:
    """If f stays on one side of a constant plateau on the inner goal, so must the kernel."""
    if plateau.slope or plateau.is_extreme:
        return plateau
    with precision(128):
        ranges = [envelope(inner.problem.f, arb(x)) for x in _outwards(inner.span, 1)]
    if not any(each.high > plateau.value for each in ranges):
        return replace(plateau, cap=1)
    if not any(each.low < plateau.value for each in ranges):
        return replace(plateau, cap=-1)
    return plateau
