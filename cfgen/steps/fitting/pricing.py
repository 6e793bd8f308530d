"""Estimates of the best error of many types at once, from one Chebyshev series.

The CF eigenvalues of one Hankel matrix price a whole diagonal of types. They estimate the
absolute error; by Szegő's theorem a weight divides it by its geometric mean.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache

from flint import arb, fmpq

from cfgen.approx.cf.hankel import first_row, spectrum
from cfgen.balls import ONE, ZERO, largest, precision
from cfgen.choices import Parity
from cfgen.polynomials import cosine_transform
from cfgen.problem.problem import Problem

_RESOLVED = 1e-3  # the series' tail, as a share of the error that is of interest
_ACCURACY = 0.02  # of an eigenvalue
_VAST = 1 << 14
_STEPS = (-30.1, -0.7, 0.7, 30.1)
_PRICED_POLES = 14


class Prices:
    """For a problem on a finite interval; with `parity`, for approximants of that parity in x."""

    def __init__(
        self, problem: Problem, room: float, parity: int | None = None, max_degree: int = 512
    ) -> None:
        """Errors far below `room` are of no interest."""
        self.taken = problem.factor.degree()
        self.stride, self.odd = (1, 0) if parity is None else (2, (parity - self.taken) % 2)
        self.bits = 160 + problem.interval.narrowness
        with precision(self.bits):
            sample, degree = self._sampler(problem), 16
            unseen = _unseen_weights(problem)
            while True:
                degree *= 2
                pairs = [sample(Fraction(k, degree)) for k in range(degree + 1)]
                self.weight = (
                    sum((abs(w).log() for _, w in pairs[1:-1]), ZERO) / (degree - 1)
                ).exp()
                self.weight = min([self.weight, *unseen])
                self.series = cosine_transform([value for value, _ in pairs])
                floor = self.weight * room * _RESOLVED
                self.is_resolved = bool(largest(self.series[-max(degree // 8, 4) :]) <= floor)
                if self.is_resolved or degree >= max_degree:
                    break
            self.least_weight = min([*(abs(w).mid() for _, w in pairs[1:-1]), *unseen])
            while len(self.series) > 1 and abs(self.series[-1]) < floor:
                self.series.pop()
        self._diagonals: dict[int, list[arb]] = {}

    def _sampler(self, problem: Problem) -> Callable[[Fraction], tuple[arb, arb]]:
        """f and the weight at the Chebyshev point of an angle; with a parity, as functions
        of x^2.
        """
        f, weight = problem.quotients
        low, high = problem.ends
        side = ONE if high > -low else -ONE
        if self.stride == 2:
            near = ZERO if low < 0 < high else min(abs(low).mid(), abs(high).mid())
            low, high = near * near, max((low * low).mid(), (high * high).mid())

        @cache
        def sample(angle: Fraction) -> tuple[arb, arb]:
            x = (low + high + (high - low) * arb.cos_pi_fmpq(fmpq(*angle.as_integer_ratio()))) / 2
            if self.stride == 2:
                x = side * max(x.mid(), (high * 2.0**-200).mid()).sqrt()
            x = min(max(x.mid(), problem.ends[0]), problem.ends[1])
            value = problem.at(f, x)
            scale = ONE if weight is None else value if weight is f else problem.at(weight, x)
            return (value / x, scale / x) if self.odd else (value, scale)

        return sample

    def degrees(self, limit: int) -> range:
        """The numerator degrees worth a price."""
        return range(self.taken + self.odd, limit + 1, self.stride)

    def error(self, m: int, n: int) -> float:
        m, n = (m - self.taken - self.odd) // self.stride, n // self.stride
        with precision(self.bits):
            if n == 0:
                return float(largest(self.series[m + 1 :]) / self.weight)
            if m - n not in self._diagonals or len(self._diagonals[m - n]) <= n:
                self._diagonals[m - n] = self._diagonal(m - n, n)
            return float(abs(self._diagonals[m - n][n]) / self.weight)

    def _diagonal(self, offset: int, n: int) -> list[arb]:
        """Down to column n at least, and as far as double precision sees."""
        row = first_row(self.series, offset, 0)
        values = spectrum(row, _PRICED_POLES + 1, 1.0).values
        clear = [value for value in values if abs(value) > abs(values[0]) * 1e-14]
        return clear if len(clear) > n else spectrum(row, n + 2, _ACCURACY).values[: n + 2]

    def least_degree(self, room: float) -> int | None:
        """Of a polynomial that should stay within `room`, by the sum of the terms it drops."""
        with precision(self.bits):
            tail, limit = ZERO, self.least_weight * room
            for k in reversed(range(len(self.series))):
                tail += abs(self.series[k]) / (1 if k else 2)
                if not tail < limit:
                    break
        return k + self.taken if k < 28 or self.is_resolved else None


def _unseen_weights(problem: Problem) -> list[arb]:
    """On a vast interval, all that happens near its point closest to 0 lies between two nodes."""
    (low, high), (_, weight) = problem.ends, problem.quotients
    origin = min(max(low, ZERO), high)
    if weight is None or not high - low > _VAST * max(abs(origin), ONE):
        return []
    places = [min(max((origin + step).mid(), low), high) for step in _STEPS]
    return [abs(problem.at(weight, x)).mid() for x in places]


@lru_cache(maxsize=64)
def prices(problem: Problem, tolerance: float, parity: Parity | None) -> Prices:
    """Several rules ask about the same goal, and so do the variants of a step."""
    return Prices(problem, tolerance, parity.remainder if parity else None)
