"""Which types cannot meet a tolerance, as far as that is known without solving them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

from flint import arb

from cfgen.approx.chebyshev import Expansion
from cfgen.approx.curve import Curve, below_double
from cfgen.approx.fit import Fit
from cfgen.approx.ratio import Frame
from cfgen.balls import ONE, ball, largest, log2_size, precision
from cfgen.problem.problem import Problem
from cfgen.search.lowest.allowed import Type
from cfgen.search.lowest.levels import Sample, levels_exceeded

_MOST_POINTS = 270  # the pencil's cost grows as their square; only polynomials need more
_GUARD_BITS = 64  # of f's values, beyond the tolerance
_REFERENCES = 2  # how many of the solved types lend their extrema to one that is not
_SPOTS = 16  # at which the sizes of f and the weight are read
_DOUBLE_MARGIN = 16  # a tolerance must be this far above the noise of a function in doubles


class Bounds:
    """Lower bounds hold for all functions of a type, and so for any shape within it."""

    def __init__(self, problem: Problem, tolerance: float, parity: int | None) -> None:
        """With a parity, r is x^lead times a function of x^2, which half as many points bound."""
        self._problem, self._tolerance = problem, tolerance
        self._is_folded = parity is not None and not any(zero.point for zero in problem.zeros)
        self._taken = problem.factor.degree()
        self._lead = self._taken + ((self._taken + (parity or 0)) % 2 if self._is_folded else 0)
        self._references: list[tuple[Type, list[Fraction]]] = []
        self._known: dict[tuple[int, int], list[bool]] = {}
        self._ruled_out: list[Type] = []
        self._bits, self._noise = self._survey()

    def _survey(self) -> tuple[int, float]:
        """The precision that shows the tolerance, and the error that f's own noise may add."""
        with precision(128 + self._problem.interval.narrowness):
            curve = Curve(self._problem)
            step = (curve.high - curve.low) / _SPOTS
            pairs = [curve.sample((curve.low + step * (k + 0.4)).mid()) for k in range(_SPOTS)]
            size = largest(value / weight for value, weight in pairs)
            noise = float(largest(value.rad() / weight for value, weight in pairs))
            bits = max(log2_size(size / self._tolerance), 64) + _GUARD_BITS
        if not self._problem.in_double:
            noise = 0.0
        if noise * _DOUBLE_MARGIN > self._tolerance:
            raise below_double(noise)
        return bits + self._problem.interval.narrowness, noise

    def learn(self, asked: Type, fit: Fit) -> None:
        """Keep the extrema of a solved type. They also bound the other types of its block."""
        points = [Fraction(x) for x, _ in fit.finite.extrema]
        if self._is_folded:
            points = self._one_side(points)
        if len(points) > 2:
            self._references.append((asked, points))
        if fit.lower_bound is not None and fit.lower_bound > self._tolerance:
            self._ruled_out.append(asked)
            if not self._is_folded:
                spare = len(points) - self._count(asked)
                for higher in (Type(asked.m + spare, asked.n), Type(asked.m, asked.n + spare)):
                    self.rules_out(higher)

    def _one_side(self, points: Sequence[Fraction]) -> list[Fraction]:
        """The moduli of those on the longer side of 0. One at 0 may be a hair to the other side."""
        low, high = self._problem.interval.inner
        middle = points[len(points) // 2] if low == -high and len(points) % 2 else None
        side = 1 if high >= -low else -1
        return sorted(abs(x) for x in points if x * side >= 0 or x == middle)

    def rules_out(self, each: Type) -> bool:
        if any(higher.holds(each) for higher in self._ruled_out):
            return True
        if self._count(each) > _MOST_POINTS:
            found = not each.n and self._least_degree > each.m - self._taken
        else:
            found = any(self._is_exceeded(each, source) for source in self._sources(each))
        if found:
            self._ruled_out.append(each)
        return found

    def _count(self, each: Type) -> int:
        """How many points bound this type."""
        if self._is_folded:
            return (each.m - self._lead) // 2 + each.n // 2 + 2
        return each.size - self._taken + 2

    def _sources(self, each: Type) -> list[int]:
        """The references of the nearest solved types, and -1 for Chebyshev points."""
        distances = [abs(m - each.m) + abs(n - each.n) for (m, n), _ in self._references]
        return [*sorted(range(len(distances)), key=distances.__getitem__)[:_REFERENCES], -1]

    def _is_exceeded(self, each: Type, source: int) -> bool:
        count, n = self._count(each), each.n // 2 if self._is_folded else each.n
        if count < n + 2:
            return False
        if len(self._known.get((count, source), ())) <= n:
            if source < 0:
                points = self._chebyshev_points(count)
            else:
                points = _resampled(self._references[source][1], count)
            with precision(self._bits):
                samples = [self._sample(point) for point in points]
            level = self._tolerance + self._noise
            self._known[count, source] = levels_exceeded(samples, level, n, self._bits)
        return self._known[count, source][n]

    def _chebyshev_points(self, count: int) -> list[Fraction]:
        low, high = self._problem.interval.inner
        if not self._is_folded:
            shares = [math.sin(math.pi * k / (2 * count - 2)) ** 2 for k in range(count)]
            return [low + (high - low) * Fraction(share) for share in shares]
        near, far = (0, max(-low, high)) if low < 0 < high else sorted((abs(low), abs(high)))
        # An odd function says nothing at 0.
        skipped = 0.5 if self._lead > self._taken and not near else 0
        angles = [math.pi / 2 * (k + skipped) / (count - 1 + skipped) for k in range(count)]
        return [near + (far - near) * Fraction(math.sin(angle)) for angle in angles]

    def _sample(self, point: Fraction) -> Sample:
        problem = self._problem
        low, high = problem.interval.inner
        if self._is_folded and not low <= point <= high:
            point = -point
        x = min(max(ball(point).mid(), problem.ends[0]), problem.ends[1])
        f, weight = problem.quotients
        value, scale = problem.at(f, x), ONE if weight is None else problem.at(weight, x)
        if not self._is_folded:
            return Sample(x, value.mid(), abs(scale).mid())
        lead = x ** (self._lead - self._taken)
        return Sample((x * x).mid(), (value / lead).mid(), abs(scale / lead).mid())

    @cached_property
    def _least_degree(self) -> int:
        """Of a polynomial: the mean square of its error is at least that of the series' tail."""
        with precision(self._bits):
            curve = Curve(self._problem)
            frame = Frame.spanning(*self._problem.interval.inner)
            series = Expansion(curve, frame, 16 * (_MOST_POINTS // 2 + 1)).coefficients
            angles = (math.pi * k / (len(series) - 1) for k in range(len(series)))
            places = (min(max(frame.x(math.cos(t)), curve.low), curve.high) for t in angles)
            weight = ONE if curve.weight is None else largest(curve.sample(x)[1] for x in places)
            level = weight * (self._tolerance + self._noise)
            tails = accumulate(term * term / 2 for term in reversed(series[1:]))
            return sum(bool(tail > arb(level * level)) for tail in tails)


def _resampled(points: Sequence[Fraction], count: int) -> list[Fraction]:
    """So many points with the same ends and the same spread.

    The gaps change geometrically near a singularity, and so are interpolated in their logarithm.
    """
    if count == len(points):
        return list(points)
    gaps = [after - before for before, after in pairwise(points)]
    chosen = []
    for k in range(count - 1):
        index, rest = divmod(k * len(gaps), count - 1)
        share = rest / (count - 1)
        before, after = max(index - 1, 0), min(index + 1, len(gaps) - 1)
        growth = (_log(gaps[after]) - _log(gaps[before])) / (after - before)
        if abs(growth) > 1e-3:
            share = math.expm1(min(growth, 30) * share) / math.expm1(min(growth, 30))
        chosen.append(points[index] + gaps[index] * Fraction(share))
    return [*chosen, points[-1]]


def _log(value: Fraction) -> float:
    return math.log(value.numerator) - math.log(value.denominator)
