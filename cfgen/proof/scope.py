"""Which numbers a claim covers. Builds, `prove`, `verify` and both checkers all ask here.

A claim covers the numbers of its format from one end of the interval to the other, and f must be
real at each. Only an end, or 0, is ever left out, and only if f has no enclosure there. That f is
infinite at such a point is read from its values, by `limits`. So every statement of a claim names
what it leaves out, and no bound on the rest depends on that reading.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import NAN, ball, precision
from cfgen.errors import InputError
from cfgen.formats import FLOAT64, Format
from cfgen.formats.small import Doubles, Encoding, Fixed
from cfgen.problem.domain_rules import domain_conditions
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.limits import limit
from cfgen.problem.problem import Problem
from cfgen.problem.singularities import approach
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor
from cfgen.proof.arrays import Mask
from cfgen.proof.realness import Numbers, fails_at, holds_at, is_shown_real
from cfgen.proof.target import Enclosures

Ends = tuple[float, float]
"""The first and the last of some consecutive numbers."""

Specials = tuple[tuple[float, float], ...]
"""Arguments with prescribed results, such as NaN, the infinities and the zeros."""

EVERYWHERE = (-math.inf, math.inf)

_BITS = 128
_LOGARITHMIC_GROWTH = 256  # a power of a logarithm grows less when the distance is squared


class Scope(NamedTuple):
    """The numbers that a claim's bounds speak of."""

    numbers: Numbers
    valid: Ends
    skips_zero: bool
    """Whether 0 lies between the ends and is left out, as a pole."""
    is_shown_real: bool
    """If it is not, the bounds speak only of those numbers at which f is real."""

    @property
    def size(self) -> int:
        """How many there are. The two zeros of a float count as two."""
        low, high = self.valid
        if isinstance(self.numbers, Fixed):
            return round((high - low) / self.numbers.unit) + 1 - self.skips_zero
        if isinstance(self.numbers, Format):
            first, last = self.numbers.ordinals(self.valid).tolist()
            return int(last - first + 1 + (low <= 0 <= high) - 2 * self.skips_zero)
        x = self.numbers.decode(self.numbers.every_raw())
        return int(np.count_nonzero((low <= x) & (x <= high))) - 2 * self.skips_zero


def scope_of(problem: Problem, numbers: Numbers, valid: Ends) -> Scope:
    """Return what a claim between these ends covers. Raises InputError where f is not real."""
    targets = [each for each in (problem.f, problem.weight) if each is not None]
    shown = [isinstance(each, Formula) and is_shown_real(each, numbers, *valid) for each in targets]
    return Scope(numbers, valid, skips_zero(problem, valid), all(shown))


def skips_zero(problem: Problem, valid: Ends) -> bool:
    """Return whether a claim between these ends leaves out a pole at 0."""
    is_inside = valid[0] <= 0 <= valid[1]
    return is_inside and problem.has_pole_at_zero and not _has_value(problem, 0.0)


def is_covered(problem: Problem, x: Doubles, valid: Ends) -> Mask:
    """Return at which of the arguments x a claim between these ends holds."""
    is_inside = (valid[0] <= x) & (x <= valid[1])
    return is_inside & (x != 0) if skips_zero(problem, valid) else is_inside


def kernel_range(problem: Problem, numbers: Numbers) -> Ends:
    """Return the ends of a kernel's figures. Raises InputError where f is not real between them.

    They leave out an end at which f has only a limit. The header then promises that as a result.
    """
    low, high = (
        end if _has_value(problem, end) else numbers.next(end, inwards)
        for end, inwards in zip(interval_range(problem, numbers), (1, -1), strict=True)
    )
    return scope_of(problem, numbers, _at_least_two(problem, numbers, (low, high))).valid


def stated_range(problem: Problem, numbers: Numbers) -> Ends:
    """Return the ends of a claim that flags state. They leave out an end only if it is a pole."""
    low, high = (
        numbers.next(end, inwards) if _is_pole(problem, end, inwards) else end
        for end, inwards in zip(interval_range(problem, numbers), (1, -1), strict=True)
    )
    return _at_least_two(problem, numbers, (low, high))


def ends_left_out(problem: Problem, numbers: Numbers, valid: Ends) -> list[tuple[float, int]]:
    """Return each end of the interval that a claim leaves out, with the direction inwards."""
    ends = zip(interval_range(problem, numbers), valid, (1, -1), strict=True)
    return [(end, inwards) for end, last, inwards in ends if (last - end) * inwards > 0]


def results_at_poles(problem: Problem, numbers: Numbers, valid: Ends) -> Specials:
    """Return the infinity that the code must give at each pole which a claim leaves out.

    None is asked where f grows as slowly as a logarithm, and so overflows nowhere near. Fixed point
    has no infinity.
    """
    if isinstance(numbers, Fixed):
        return ()
    poles = [(0.0, 1), (-0.0, -1)] if skips_zero(problem, valid) else []
    for end, inwards in ends_left_out(problem, numbers, valid):
        if _is_pole(problem, end, inwards):
            poles.append((end or math.copysign(0, inwards), inwards))
    return tuple(
        (x, float(limit(problem.f, Fraction(x), side)))
        for x, side in poles
        if _grows_like_a_power(problem, x, side)
    )


def served_range(interval: Interval, valid: Ends, specials: Sequence[tuple[float, float]]) -> Ends:
    """Return the arguments that an `--outside` guard passes on.

    They are those of `valid`, all up to an infinite end, and an end that has a special value.
    """
    found, named = [], [x for x, _ in specials]
    for end, last, far in zip((interval.start, interval.end), valid, EVERYWHERE, strict=True):
        if end is None:
            found.append(far)
        else:
            found.append(next((x + 0.0 for x in named if x == constant_value(end)), last))
    return found[0], found[1]


def domain_range(problem: Problem, numbers: Numbers) -> Ends:
    """Return each end of the interval at which the function's domain ends, and else an infinity."""
    if problem.f.tree is None:
        return EVERYWHERE
    conditions, found = list(domain_conditions(problem.f.tree)), list(EVERYWHERE)
    for place, end in enumerate(interval_range(problem, numbers)):
        given, outwards = ((problem.interval.start, -1), (problem.interval.end, 1))[place]
        beyond = numbers.next(end, outwards)
        if end in _limits(numbers) and given is not None:  # the domain may end short of infinity
            beyond = FLOAT64.next(FLOAT64.nearest(constant_value(given)), outwards)
        is_inside = not fails_at(conditions, end)
        if math.isfinite(beyond) and is_inside and not holds_at(conditions, beyond):
            found[place] = end
    return found[0], found[1]


def interval_range(problem: Problem, numbers: Numbers, far: float | None = None) -> Ends:
    """Return the first and the last number of the interval.

    Users pass the number nearest to an endpoint, so that is included even if it lies just
    outside the interval, provided that f is analytic out to there. An infinite end stands for
    `far`, and by default for the last finite number. So does, in a small format, any end beyond it.
    """
    found = []
    for end, inwards in ((problem.interval.start, 1), (problem.interval.end, -1)):
        outermost = -inwards * far if far else _limits(numbers)[::inwards][0]
        point = end and constant_value(end, inwards)
        found.append(outermost if point is None else _nearest(problem, numbers, point, inwards))
    return _at_least_two(problem, numbers, (found[0], found[1]))


def _limits(numbers: Numbers) -> Ends:
    return numbers.ends if isinstance(numbers, Encoding) else (-numbers.largest, numbers.largest)


def _at_least_two(problem: Problem, numbers: Numbers, ends: Ends) -> Ends:
    if ends[0] < ends[1]:
        return ends
    if isinstance(numbers, Format):
        raise InputError(f"{problem.interval} holds fewer than two {numbers.name} numbers")
    first, last = numbers.ends
    raise InputError(
        f"{problem.interval} holds fewer than two {numbers} numbers, "
        f"which run from {first:.6g} to {last:.6g}"
    )


def _nearest(problem: Problem, numbers: Numbers, end: Fraction, inwards: int) -> float:
    if isinstance(numbers, Format):
        if abs(numbers.round(end)) > numbers.largest:
            raise InputError(f"{problem.interval} reaches beyond the range of {numbers.name}")
        nearest = float(numbers.round(end))
    else:
        first, last = numbers.ends[::inwards]
        if (Fraction(first) - end) * inwards > 0:
            return first
        if (end - Fraction(last)) * inwards > 0:
            return inwards * math.inf
        nearest = float(numbers.rounded(float(end))) + 0.0
    is_inside = (Fraction(nearest) - end) * inwards >= 0
    if is_inside or _is_analytic_between(problem, end, nearest):
        return nearest
    return numbers.next(nearest, inwards)


def _is_analytic_between(problem: Problem, end: Fraction, nearest: float) -> bool:
    """Return whether f is analytic from the end to that number, and the weight not 0."""
    with precision(_BITS):
        gap = ball(end).union(arb(nearest))
        f, *weight = (
            taylor(t.tree, gap, 2)[0] if t.tree else NAN for t in (problem.f, problem.weight) if t
        )
        return f.is_finite() and all(value > 0 or value < 0 for value in weight)


def _has_value(problem: Problem, x: float) -> bool:
    """Return whether f has an enclosure at x. A Python function is taken to have one.

    So is any function at a number that may not be left out: any but 0 and the interval's own ends.
    """
    if not problem.is_formula or not _is_zero_or_end(problem.interval, x):
        return True
    with precision(_BITS):
        return bool(Enclosures(problem).value(problem.f, arb(x)).is_finite())


def _is_zero_or_end(interval: Interval, x: float) -> bool:
    ends = [constant_value(end) for end in (interval.start, interval.end) if end is not None]
    return x == 0 or Fraction(x) in ends


def _is_pole(problem: Problem, x: float, side: int) -> bool:
    """Return whether x may be left out, and f tends to an infinity on that side of it."""
    return not _has_value(problem, x) and abs(limit(problem.f, Fraction(x), side)) == math.inf


def _grows_like_a_power(problem: Problem, x: float, side: int) -> bool:
    _, near, nearest = approach(problem.f, Fraction(x), Fraction(x) + side)
    return not abs(nearest) < _LOGARITHMIC_GROWTH * abs(near)
