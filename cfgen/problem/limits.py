"""One-sided limits, read from values at points that close in far beyond any float.

They are guesses, if good ones, and no proof may rest on them.
"""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from cfgen.balls import ball, fraction, log2_size, power_of_two, precision
from cfgen.errors import InputError
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.domain import is_real_at
from cfgen.problem.evaluate import ARITHMETIC
from cfgen.problem.expression import Expr
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.target import Target
from cfgen.problem.waves import OSCILLATING

_BITS = 288
_GOOD_BITS = 210  # of a value that counts as accurate, and of a limit
_SHORT_BITS = 64  # a dyadic number of so few bits does not agree with a limit by chance
_DEPTHS = (150, 300, 600, 1200, 2400)  # binades between a sample and the point
_ROUNDED_DEPTHS = (32, 64, 128, 256, 512)  # the same, short of the error in a rounded point
_ROUNDED_BITS = 500  # a longer fraction stands for an irrational point
_DEEP = tuple(1 << (256 << k) for k in range(5))  # the same, for what moves like a logarithm
_CANCELLED_POWERS = (0, 1, 2, 4)  # of the distance, for each of which there is a try
_SCALE = 0.8671875  # keeps the samples off the powers of two
_SWEEP_BITS = 300  # an oscillating function is enclosed on a range of this relative width
_FAST_BITS = 32  # a value that gains or loses as many from one sample to the next goes like a power
_BEYOND = power_of_two(1 << 36)  # a value above this, or below its inverse, is as good as a limit
_STEADY = 0.2  # the ratios of a slow trend's steps differ by less than this share
_DIVERGENT = 0.97  # steps that shrink by less than this add up to infinity
_TRUSTED = 0.25  # the share of an extrapolation by which it may be off
_OSCILLATING_LEFTWARDS = OSCILLATING | {"airyai", "airybi", "gamma", "lgamma", "digamma", "zeta"}
_MANY_WAVES = 50  # an argument beyond this is on its way to infinity

Limit = Fraction | float


class _Approach(NamedTuple):
    """An expression, and a side of a point that may be infinite."""

    tree: Expr
    point: Limit
    side: int

    @property
    def is_infinite(self) -> bool:
        return self.point in (math.inf, -math.inf)

    @property
    def depths(self) -> tuple[int, ...]:
        if self.is_infinite or Fraction(self.point).numerator.bit_length() < _ROUNDED_BITS:
            return _DEPTHS
        return _ROUNDED_DEPTHS

    def place(self, depth: int, scale: float | arb = _SCALE) -> arb:
        """The exact point at a distance of scale*2^-depth, or of its inverse for infinity."""
        if self.is_infinite:
            with precision(2 * _SWEEP_BITS):
                return (scale * power_of_two(depth) * (1 if self.point > 0 else -1)).mid()
        bits = 2 * _SWEEP_BITS + (depth if self.point else 0)
        start = Fraction(self.point)
        with precision(bits + abs(start.numerator).bit_length()):
            return (ball(start) + self.side * scale * power_of_two(-depth)).mid()

    def between(self, first: arb, second: arb) -> Range:
        """The expression's range between two points."""
        return enclose(self.tree, Range(min(first, second), max(first, second)))

    def oscillates(self) -> bool:
        """Whether some wave in the expression has an argument that grows without bound."""
        x = self.place(self.depths[-1])
        for node in self.tree.walk():
            if node.op in _OSCILLATING_LEFTWARDS and not node.is_constant:
                argument = enclose(node.args[-1], Range(x, x))
                waves_on_right = node.op in OSCILLATING
                if argument.high < -_MANY_WAVES or (waves_on_right and argument.low > _MANY_WAVES):
                    return True
        return False

    def sample(self, depth: int, *, sweeps: bool) -> Range:
        """The value at this depth; or with `sweeps`, the range over many waves around it."""
        x = other = self.place(depth)
        if sweeps:
            with precision(2 * _SWEEP_BITS):
                other = self.place(depth, _SCALE + power_of_two(-_SWEEP_BITS))
        for power in _CANCELLED_POWERS if depth not in _DEEP and not sweeps else (0,):
            with precision(_BITS + power * depth):
                found = self.between(x, other)
                if _is_accurate(found) or _is_huge(found) or _is_negligible(found):
                    break
        return found


def limit(f: Target, point: Limit, side: int) -> Limit:
    """The limit of f as x tends to `point` from the right (`side` 1) or the left (-1).

    An irrational point is given as `constant_value` rounds it. The side does not matter for a point
    of ±inf.

    The result is ±inf, NaN if there is no limit or f is not real on that side, or a fraction. That
    is exact if the limit is a short dyadic number, and otherwise good to about 200 bits. A limit
    that is approached like a logarithm at a finite point other than 0, or more slowly still, is
    extrapolated and may be less accurate.
    """
    approach = _approach(f, point, side)
    with precision(_BITS):
        if not _is_real(approach):
            return math.nan
        sweeps = approach.oscillates()
        found = _fast([approach.sample(depth, sweeps=sweeps) for depth in approach.depths[-2:]])
        if found is None:
            found = _slow(approach, sweeps=sweeps)
        if sweeps and found in (math.inf, -math.inf) and not _sign_throughout(approach):
            return math.nan
        return found


def sign_near(f: Target, point: Limit, side: int) -> int:
    """The sign that f keeps as x tends to the point, and so that of a limit of 0.

    It is 0 if f keeps changing its sign, is 0 throughout or is not real.
    """
    approach = _approach(f, point, side)
    with precision(_BITS):
        if not _is_real(approach):
            return 0
        if approach.oscillates():
            return _sign_throughout(approach)
        # What underflows even in Arb shows its sign further from the point.
        signs = (
            _sign(approach.sample(depth, sweeps=False))
            for depth in (approach.depths[-1], 64, 16, 4)
        )
        return next(filter(None, signs), 0)


def _approach(f: Target, point: Limit, side: int) -> _Approach:
    if f.tree is None:
        raise InputError("the limits of a Python function are not known; give a finite interval")
    return _Approach(f.tree, point, side)


def _is_real(approach: _Approach) -> bool:
    """This needs its own test, as ranges pass over the points where f is not real."""
    with precision(_BITS + _DEPTHS[-2]):
        return is_real_at(approach.tree, approach.place(approach.depths[-2]))


def _sign(values: Range) -> int:
    return int(values.low >= 0 and values.high > 0) - int(values.high <= 0 and values.low < 0)


def _sign_throughout(approach: _Approach) -> int:
    return _sign(
        approach.between(approach.place(approach.depths[-2]), approach.place(approach.depths[-1]))
    )


def _largest(values: Range) -> arb:
    return max(abs(values.low), abs(values.high))


def _least(values: Range) -> arb:
    return min(abs(values.low), abs(values.high)) if values.excludes_zero else arb(0)


def _is_accurate(values: Range) -> bool:
    return values.is_bounded and values.ball().rel_accuracy_bits() >= _GOOD_BITS


def _is_huge(values: Range) -> bool:
    return bool(_least(values) > _BEYOND)


def _is_negligible(values: Range) -> bool:
    return bool(_largest(values) < 1 / _BEYOND)


def _fast(samples: list[Range]) -> Limit | None:
    """The limit if two samples show it, as they do when f goes like a power or faster."""
    near, nearest = samples
    gain = power_of_two(_FAST_BITS)
    if _is_negligible(nearest):
        return Fraction(0)
    if _is_huge(nearest) or (near.is_bounded and _least(nearest) > gain * _largest(near)):
        return math.inf * _sign(nearest)
    if near.is_bounded and _largest(nearest) * gain < _largest(near):
        return Fraction(0)
    both = Range(min(near.low, nearest.low), max(near.high, nearest.high))
    return _recognised(nearest.ball()) if _is_accurate(both) else None


def _recognised(value: arb) -> Limit:
    """A fraction for the value: a short one, if that agrees with it."""
    if abs(log2_size(value)) > 1 << 20:  # no fraction can hold it, and no format tells it apart
        return Fraction(0) if abs(value) < 1 else math.copysign(math.inf, float(value.sgn()))
    with precision(_SHORT_BITS + _GOOD_BITS):
        unit = power_of_two(log2_size(value) - _SHORT_BITS)
        nearest = ((value.mid() / unit + 0.5).mid().floor() * unit).mid()
        is_short = abs(nearest - value) < abs(value) * power_of_two(10 - _GOOD_BITS)
    return fraction(nearest if is_short else value)


def _slow(approach: _Approach, *, sweeps: bool) -> Limit:
    """Towards 0 and infinity, Arb's exponents let the samples go on until logarithms settle."""
    if approach.is_infinite or approach.point == 0:
        samples = [approach.sample(depth, sweeps=sweeps) for depth in _DEEP[:2]]
        if all(map(_says_something, samples)) and (found := _fast(samples)) is not None:
            return found
        samples += [approach.sample(depth, sweeps=sweeps) for depth in _DEEP[2:]]
        if all(map(_is_accurate, samples)):
            return _extrapolated(approach, samples)
    samples = [approach.sample(depth, sweeps=sweeps) for depth in approach.depths]
    if all(map(_is_accurate, samples)):
        return _extrapolated(approach, samples)
    # Waves that die down slowly
    sizes = [_largest(each) for each in samples]
    is_dying = all(after < before * (1 - _STEADY) for before, after in pairwise(sizes))
    return Fraction(0) if sizes[0].is_finite() and is_dying else math.nan


def _says_something(values: Range) -> bool:
    """Whether a deep sample is more than the noise of a cancellation."""
    return _is_accurate(values) or _is_huge(values) or _largest(values) < power_of_two(-_GOOD_BITS)


def _extrapolated(approach: _Approach, samples: list[Range]) -> Limit:
    """By Aitken's method, if the steps between the samples keep one sign and a steady ratio."""
    values = [each.ball().mid() for each in samples]
    steps = [after - before for before, after in pairwise(values)]
    if abs(steps[-1]) <= abs(values[-1]) * power_of_two(-_GOOD_BITS // 2):
        return _recognised(values[-1])
    ratios = [float(after / before) for before, after in pairwise(steps)]
    if not all(ratio > 0 for ratio in ratios):
        return math.nan
    bound = _bound(approach, is_rising=steps[-1] > 0)
    if bound is not None and _is_monotone_chain(approach):
        return bound  # its range is sharp, and ends at the limit
    if min(ratios) > _DIVERGENT:
        return (math.inf if steps[-1] > 0 else -math.inf) if bound is None else math.nan
    if max(ratios) > _DIVERGENT or ratios[-1] > ratios[-2] * (1 + _STEADY):
        return math.nan
    ratio = steps[-1] / steps[-2]
    rest = steps[-1] * ratio / (1 - ratio)
    estimate = values[-1] + rest
    for candidate in _candidates(approach, estimate):
        if abs(candidate - estimate) <= abs(rest) * _TRUSTED:
            return Fraction(0) if candidate.is_zero() else _recognised(candidate)
    is_past_bound = bound is not None and (fraction(estimate) > bound) == (steps[-1] > 0)
    return bound if bound is not None and is_past_bound else fraction(estimate)


def _is_monotone_chain(approach: _Approach) -> bool:
    """Return whether x passes through one monotone operation after another, up to the point."""
    node = approach.tree
    varying = [argument for argument in node.args if not argument.is_constant]
    has_trend = node.op in FUNCTIONS and FUNCTIONS[node.op].trend != 0
    if len(varying) != 1 or not (has_trend or node.op in (*ARITHMETIC, "^", "abs")):
        return node.op == "x"
    inner = approach._replace(tree=varying[0])
    if node.op in ("^", "abs") and varying[0] == node.args[0]:  # these turn at 0
        low, high = (_bound(inner, is_rising=is_rising) for is_rising in (False, True))
        if not ((low is not None and low >= 0) or (high is not None and high <= 0)):
            return False
    return _is_monotone_chain(inner)


def _bound(approach: _Approach, *, is_rising: bool) -> Limit | None:
    """Return the end of the range, up to the point itself, to which the values move, if finite."""
    with precision(_BITS + _DEPTHS[0]):
        point = (
            arb(float(approach.point)) if approach.is_infinite else ball(Fraction(approach.point))
        )
        if not point.is_exact():
            return None
        end = approach.between(point, approach.place(approach.depths[0]))[int(is_rising)]
    if not end.is_finite():
        return None
    return Fraction(0) if end.is_zero() else _recognised(end)


def _candidates(approach: _Approach, estimate: arb) -> list[arb]:
    """Likely limits: the ends of the range up to the point itself, and the nearest half."""
    found = [((2 * estimate + 0.5).mid().floor() / 2).mid()]
    if not approach.is_infinite:
        with precision(_BITS + _DEPTHS[0]):
            ends = approach.between(
                ball(Fraction(approach.point)).mid(), approach.place(approach.depths[0])
            )
        found = [*(end for end in ends if end.is_finite()), *found]
    return found
