"""The function that an identity leaves for a core, as Chebyshev interpolants of its values.

Its formula may cancel or be 0/0 at an end, and may be slow. The interpolants are neither.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

from flint import arb, arb_mat, arb_poly, fmpq

from cfgen.balls import ball, largest, precision
from cfgen.polynomials import from_chebyshev
from cfgen.problem.target import Target

BITS = 320
_NODES = 40
_TAIL = 4  # the last terms of a series, which tell whether it has converged
_MAX_DEPTH = 24  # of the halvings towards a place where the function is not smooth
_WIDE = 4  # an interval with a larger ratio of its ends is cut by exponent


def nodes(low: Fraction, high: Fraction) -> list[arb]:
    """The zeros of a Chebyshev polynomial, in rising order. They stay clear of the ends."""
    with precision(BITS):
        middle, radius = ball((low + high) / 2), ball((high - low) / 2)
        return [(middle + radius * each).mid() for each in _unit_nodes()]


@cache
def _unit_nodes() -> list[arb]:
    return [-arb.cos_pi_fmpq(fmpq(2 * k + 1, 2 * _NODES)) for k in range(_NODES)]


@cache
def _transform() -> arb_mat:
    def entry(j: int, k: int) -> arb:
        sign = -1 if j % 2 else 1
        return arb.cos_pi_fmpq(fmpq(j * (2 * k + 1), 2 * _NODES)) * sign * (2 if j else 1)

    return arb_mat([[entry(j, k) / _NODES for k in range(_NODES)] for j in range(_NODES)])


def series(values: Sequence[arb]) -> list[arb]:
    """The Chebyshev coefficients of the polynomial that has these values at the nodes."""
    with precision(BITS):
        return [each.mid() for each in (_transform() * arb_mat([[v] for v in values])).entries()]


def least_degree(values: Sequence[arb], allowed: arb) -> int | None:
    """Of a polynomial within this absolute error; None if the nodes are too few to tell."""
    if not all(value.is_finite() for value in values):
        return None
    tail = arb(0)
    for degree, term in reversed(list(enumerate(series(values)))):
        tail += abs(term)
        if not tail <= allowed:
            return degree if degree < _NODES - _TAIL else None
    return 0


class _Patch:
    """The interpolant on one interval, or the two halves that take its place."""

    def __init__(self, owner: "Interpolated", low: Fraction, high: Fraction, depth: int) -> None:
        self.owner, self.low, self.high, self.depth = owner, low, high, depth
        self.poly: arb_poly | None = None
        self.halves: tuple[_Patch, _Patch] | None = None
        with precision(BITS):
            self.middle, self.radius = ball((low + high) / 2), ball((high - low) / 2)

    def value(self, u: arb) -> arb:
        if self.poly is None and self.halves is None:
            self._resolve()
        if self.halves is not None:
            lower, upper = self.halves
            return upper.value(u) if u > self.cut else lower.value(u)
        assert self.poly is not None
        return self.poly((u - self.middle) / self.radius)

    def _resolve(self) -> None:
        with precision(BITS):
            points = nodes(self.low, self.high)
            terms = series([self.owner.exact(u) for u in points])
            allowed = min(self.owner.allowed(u) for u in points[::3])
            if largest(terms[-_TAIL:]) <= allowed or self.depth >= _MAX_DEPTH:
                while len(terms) > 1 and abs(terms[-1]) < allowed / _NODES:
                    terms.pop()
                self.poly = from_chebyshev(arb_poly, terms)
                return
            cut = (self.low + self.high) / 2
            if self.high > _WIDE * self.low > 0:
                cut = Fraction(math.sqrt(self.low) * math.sqrt(self.high))
            self.cut = ball(cut)
        depth = self.depth + 1
        self.halves = (
            _Patch(self.owner, self.low, cut, depth),
            _Patch(self.owner, cut, self.high, depth),
        )


class Interpolated(Target):
    def __init__(
        self,
        exact: Callable[[arb], arb],
        allowed: Callable[[arb], arb],
        ends: tuple[Fraction, Fraction],
        text: str,
    ) -> None:
        """`allowed` gives the absolute error that an interpolant may have at a point."""
        self.exact, self.allowed, self.text = exact, allowed, text
        self._whole = _Patch(self, *ends, depth=0)

    def value(self, x: arb) -> arb:
        return self._whole.value(x).mid()


class RoughWeight(Target):
    """A positive function whose logarithm is linear between given values."""

    text = "the function's weight"

    def __init__(self, points: Sequence[float], values: Sequence[float]) -> None:
        self.points, self.logs = list(points), [math.log(value) for value in values]

    def value(self, x: arb) -> arb:
        k = min(max(bisect_right(self.points, float(x)), 1), len(self.points) - 1)
        share = (x - self.points[k - 1]) / (self.points[k] - self.points[k - 1])
        return (self.logs[k - 1] + share * (self.logs[k] - self.logs[k - 1])).exp().mid()
