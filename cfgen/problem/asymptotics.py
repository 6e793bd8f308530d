"""How a function behaves towards an end of its domain, read from values at high precision.

These are guesses. The search builds kernels on them, and the checker decides.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat

from cfgen.balls import ball, fraction, power_of_two, precision
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.interval import constant_value
from cfgen.problem.limits import limit
from cfgen.problem.normal_form import negative
from cfgen.problem.target import Target

_BITS = 512
_DEPTHS = (40, 60)  # binades from the end, at which the power of the distance is read
_DEEP = 600  # the same where f tends to 0 or infinity, so that no limit has to be subtracted
_LIMIT_BITS = 190  # a difference from the limit that is smaller than this is lost in its error
_STEADY = 2.0**-8  # a power law's exponent changes by less between the two depths
_SLOW = 0.25  # and that of one with a few logarithms by less than this
_STEEP = 1e4  # with a larger exponent than this, f is exponential
_SHORT = 10_000  # the largest denominator of a rational number that is recognised,
_AGREEMENT = 2.0**-80  # if it agrees so closely

_GROWTH_DEPTH, _GROWTH_BITS = 240, 1400  # where an exponent is fitted; X^3 needs the bits
_LOG_DEPTH = 64  # where the terms with a logarithm are fitted: each is 2^-64 of the one before
_SPARE_TERMS = 3  # the last of a fit take up all later ones, and are wrong


class End(NamedTuple):
    """A point that the argument approaches from one side."""

    point: Expr | None
    """None for infinity."""
    side: int
    """+1 if it lies above the arguments, and -1 if below."""

    @property
    def place(self) -> Fraction | float:
        if self.point is None:
            return self.side * math.inf
        return constant_value(self.point, -self.side)

    def distance(self, shift: float = 0) -> Expr:
        """The expression d of x that falls to 0 at the end. At infinity it is 1/(|x| + shift)."""
        return apply("/", number(1), self.size(shift)) if self.point is None else self._gap

    def size(self, shift: float = 0) -> Expr:
        """The expression 1/d."""
        if self.point is not None:
            return apply("/", number(1), self._gap)
        size = X if self.side > 0 else negative(X)
        return apply("+", size, number(Fraction(shift))) if shift else size

    @property
    def _gap(self) -> Expr:
        assert self.point is not None
        if not self.place:
            return negative(X) if self.side > 0 else X
        return apply("-", self.point, X) if self.side > 0 else apply("-", X, self.point)

    def argument(self, distance: Expr, shift: float = 0) -> Expr:
        """The x at this distance: the inverse of `distance`."""
        if self.point is not None:
            return apply("-" if self.side > 0 else "+", self.point, distance)
        size = apply("-", apply("/", number(1), distance), number(Fraction(shift)))
        return size if self.side > 0 else negative(size)

    def at(self, distance: arb) -> arb:
        """The same for a number, at the current precision."""
        if self.point is None:
            return (self.side / distance).mid()
        return (ball(Fraction(self.place)) - self.side * distance).mid()


class Approach(NamedTuple):
    """f - limit goes like d^power; so does f itself, if the limit is infinite."""

    limit: Fraction | float
    power: Fraction | None
    """To the nearest half if it is not steady. None if f is exponential or oscillates."""
    is_steady: bool = False
    """False if there is a slower factor too, such as a logarithm."""

    @property
    def offset(self) -> Fraction:
        """The limit if it is finite, and else 0."""
        return self.limit if isinstance(self.limit, Fraction) else Fraction(0)


@lru_cache(maxsize=64)
def approach(f: Target, end: End) -> Approach:
    value = limit(f, end.place, -end.side)
    if isinstance(value, float) and math.isnan(value):
        return Approach(value, None)
    offset = value if isinstance(value, Fraction) else Fraction(0)
    near, nearer = (_slope(f, end, offset, depth) for depth in _DEPTHS)
    if not (abs(nearer) < _STEEP and abs(near - nearer) < _SLOW):
        return Approach(value, None)
    is_steady = abs(near - nearer) < _STEADY
    is_exact_end = end.point is None or end.place == constant_value(end.point, end.side)
    if not offset and is_exact_end:
        nearer = _slope(f, end, offset, _DEEP)
    if not math.isfinite(nearer):
        return Approach(value, None)
    power = (
        Fraction(nearer).limit_denominator(_SHORT) if is_steady else Fraction(round(2 * nearer), 2)
    )
    if is_steady and abs(power - Fraction(round(2 * nearer), 2)) < _STEADY**2:
        power = Fraction(round(2 * nearer), 2)
    return Approach(value, power, is_steady)


def _slope(f: Target, end: End, offset: Fraction, depth: int) -> float:
    """The power of the distance with which f - offset changes over one binade."""
    with precision(_BITS + depth):
        outer, inner = (f.value(end.at(power_of_two(k - depth))) - ball(offset) for k in (1, 0))
        if not abs(inner) > abs(ball(offset)) * power_of_two(-_LIMIT_BITS):
            return math.nan
        return float((outer / inner).log() / arb(2).log())


class Growth(NamedTuple):
    """A term coefficient * s^power * log(s)^logs of log|f|, where s = 1/d."""

    coefficient: Fraction
    power: Fraction
    logs: int


_GROWTH_TERMS = [(6, 0), (4, 0), (3, 0), (2, 1), (2, 0), (1, 0), (0, 1), (0, 0)]  # in half powers


@lru_cache(maxsize=64)
def growth(f: Target, end: End) -> tuple[Growth, ...] | None:
    """The terms of log|f| that grow towards the end, if they are of the usual kinds."""

    def row(distance: arb) -> list[arb]:
        root, logarithm = distance.rsqrt(), -distance.log()
        return [root**halves * logarithm**logs for halves, logs in _GROWTH_TERMS]

    def value(distance: arb) -> arb:
        return abs(f.value(end.at(distance))).log()

    with precision(_GROWTH_BITS):
        distances = [power_of_two(-_GROWTH_DEPTH - k) for k in range(len(_GROWTH_TERMS))]
        found = _fitted(row, value, distances)
        elsewhere = power_of_two(-_GROWTH_DEPTH - 2 * len(_GROWTH_TERMS))
        if found is None or not abs(_total(found, row(elsewhere)) - value(elsewhere)) < _STEADY:
            return None
        terms = [
            Growth(_recognised(coefficient), Fraction(halves, 2), logs)
            for coefficient, (halves, logs) in zip(found[:-1], _GROWTH_TERMS, strict=False)
        ]
    return tuple(term for term in terms if term.coefficient)


class LogSeries(NamedTuple):
    """f = d^power * (R(d)*log(d) + S(d)), for power series R and S."""

    power: Fraction
    coefficients: tuple[Fraction, ...]
    """The first of R."""
    is_complete: bool
    """Whether R has no others."""


@lru_cache(maxsize=64)
def log_series(f: Target, end: End, power: Fraction) -> LogSeries | None:
    """None unless f has this form."""
    for count in (6, 22):
        found = _log_coefficients(f, end, power, count)
        if found is None:
            return None
        if not any(found[-2:]):
            return LogSeries(power, found, is_complete=True)
    return LogSeries(power, found, is_complete=False) if found else None


def _log_coefficients(
    f: Target, end: End, power: Fraction, count: int
) -> tuple[Fraction, ...] | None:
    terms = count + _SPARE_TERMS

    def row(distance: arb) -> list[arb]:
        powers, logarithm = [distance**k for k in range(terms)], distance.log()
        return [*(each * logarithm for each in powers), *powers]

    def value(distance: arb) -> arb:
        return f.value(end.at(distance)) / distance ** ball(power)

    with precision(_BITS + _LOG_DEPTH * terms + 16 * terms):
        found = _fitted(row, value, [power_of_two(-_LOG_DEPTH) * (k + 1) for k in range(2 * terms)])
        elsewhere = power_of_two(-3 * _LOG_DEPTH)
        expected = value(elsewhere)
        if found is None or not abs(_total(found, row(elsewhere)) / expected - 1) < _AGREEMENT:
            return None
        coefficients = tuple(map(_recognised, found[:count]))
    return coefficients if any(coefficients) else None


def _fitted(
    row: Callable[[arb], list[arb]], value: Callable[[arb], arb], distances: Sequence[arb]
) -> list[arb] | None:
    """The coefficients with which the terms of `row` add up to `value` at these distances."""
    values = [value(distance) for distance in distances]
    if not all(each.is_finite() for each in values):
        return None
    matrix = arb_mat([row(distance) for distance in distances]).mid()
    solution = matrix.solve(arb_mat([[each.mid()] for each in values]), algorithm="approx")
    return [each.mid() for each in solution.entries()]


def _total(coefficients: Sequence[arb], terms: Sequence[arb]) -> arb:
    return sum((a * b for a, b in zip(coefficients, terms, strict=True)), arb(0))


def _recognised(value: arb) -> Fraction:
    """The short fraction that the value stands for, or else the value to 128 bits."""
    with precision(128):
        close = fraction((value * 1).mid())
    short = close.limit_denominator(_SHORT)
    return short if abs(short - close) < _AGREEMENT else close
