"""The rule for one core: which types (m, n) are worth trying, and in what order."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from cfgen.choices import Measure, Parity
from cfgen.errors import InputError
from cfgen.problem.shape import MAX_DEGREE_IN_POWERS, MAX_DENOMINATOR_DEGREE
from cfgen.problem.shape_options import shape_of
from cfgen.problem.symmetry import sampled_parity
from cfgen.search.cores import Degrees, by_rising_degree, of_type
from cfgen.search.offers import Later, Offer
from cfgen.search.one_core import OneCore
from cfgen.steps.ends.interpolated import Interpolated
from cfgen.steps.fitting import pricing
from cfgen.steps.fitting.pricing import Prices
from cfgen.steps.goal import Goal
from cfgen.steps.plateaus import plateau_on
from cfgen.steps.zones import zones_of

MAX_DEGREE = 120

_MINOR_DEGREE = 28  # where a minor goal needs more, cutting it costs about the same
_MAX_POLES = 14  # in x, or in x^2
_OFFSETS = range(-2, 9)  # of m - n: further from the diagonal, the other shapes do as well
_DIAGONAL = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24)  # where eigenvalues cannot price
_PRICE_DOUBT = 2.0  # an estimate may be this much too high
_AMPLE = 0.03  # of the tolerance: where the least m does this well, more poles only add cost
_TRIES = 4  # degrees on one ladder; by the last, the approximation error is negligible
_DEGREES_PER_EXTRA_TRY = 6  # where the degree is high, the error falls slowly
_MAX_FAILURES = 2  # of the solver along the diagonal
_ALWAYS_SOLVED = 6  # up to this n, the errors along the diagonal are too irregular to extrapolate
_OUT_OF_REACH = 30  # times the tolerance: a type whose extrapolated error is higher is passed over


def propose(goal: Goal) -> Iterator[Offer]:
    if not goal.allows_core or not goal.problem.interval.is_finite:
        return
    try:
        require_approximable(goal)
    except InputError:
        return
    if sum(zero.order for zero in goal.problem.zeros) > max(goal.shape.degree or 0, MAX_DEGREE):
        return
    for parity in _parities(goal):
        yield from _types(OneCore(goal, parity))


def require_approximable(goal: Goal) -> None:
    """Raise InputError for a function or a shape that no choice of degrees can save."""
    shape = goal.shape
    _ = goal.problem.zeros
    largest = replace(
        shape,
        m=MAX_DEGREE_IN_POWERS if shape.m is None else shape.m,
        n=MAX_DENOMINATOR_DEGREE if shape.n is None and shape.den_fix else shape.n,
    )
    shape_of(goal.problem, largest, goal.dtype.round)


def _parities(goal: Goal) -> list[Parity | None]:
    """On one side of 0, an odd or even function may do better without its parity."""
    problem, shape = goal.problem, goal.shape
    low, high = problem.interval.inner
    if shape.parity or shape.powers or any(zero.point for zero in problem.zeros):
        return [shape.parity]
    is_known_beyond = not isinstance(problem.f, Interpolated)
    remainder = sampled_parity(problem.f, max(-low, high)) if is_known_beyond else None
    if remainder is None:
        return [None]
    parity = Parity.ODD if remainder else Parity.EVEN
    if goal.is_minor:
        return [parity if goal.holds_zero else None]
    return [parity] if low == -high and problem.measure is not Measure.WEIGHTED else [None, parity]


def _types(family: OneCore) -> Iterator[Offer]:
    goal = family.goal
    m, n = goal.shape.degree, goal.shape.den_degree
    if m is not None and n is not None:
        yield from by_rising_degree(family, [Degrees(m, n)])
        return
    prices = pricing.prices(goal.problem, goal.tolerance.approximation, family.parity)
    yield from by_rising_degree(family, _ladder(family, prices, n or 0))
    if prices.is_resolved and n is None:
        yield from _with_more_poles(family, prices, prices.stride)
    if not (prices.is_resolved or goal.is_minor or _has_better_steps(goal)):
        yield from _Diagonal(family).offers(_diagonal_types(family, prices.stride))


def _has_better_steps(goal: Goal) -> bool:
    """Whether a zone or a plateau removes what keeps its Chebyshev series from converging."""
    has_plateau = goal.problem.is_formula and (plateau_on(goal, -1) or plateau_on(goal, 1))
    return bool(has_plateau or zones_of(goal))


def _ladder(family: OneCore, prices: Prices, n: int) -> list[Degrees]:
    """The first few types with this n whose estimated error is within reach."""
    shape, stride = family.goal.shape, prices.stride
    limit = family.goal.tolerance.approximation * _PRICE_DOUBT
    if shape.degree is not None:
        # A polynomial is tried in any case, so that a refusal can tell how far off it is.
        return [Degrees(shape.degree, n)] if not n or prices.error(shape.degree, n) <= limit else []
    least = max((power for power, _ in shape.fix), default=0)
    most = _MINOR_DEGREE * stride if family.goal.is_minor else MAX_DEGREE
    degrees = [m for m in prices.degrees(most) if m >= least]
    if n and shape.den_degree is None:
        degrees = [m for m in degrees if (m - prices.taken - n) // stride in _OFFSETS]
    if not (degrees and prices.error(degrees[-1], n) <= limit):  # a price may be NaN
        return []
    first = next(m for m in degrees if prices.error(m, n) <= limit)
    last = first + _TRIES * stride + first // _DEGREES_PER_EXTRA_TRY
    return [Degrees(m, n) for m in range(first, last, stride)]


def _with_more_poles(family: OneCore, prices: Prices, n: int) -> Iterator[Offer]:
    """The ladders from this n on. Each is priced when the search reaches its least cost."""
    given = family.goal.shape.degree
    least = max(n + _OFFSETS[0] * prices.stride, 0) + prices.degrees(MAX_DEGREE)[0]
    degrees = Degrees(least if given is None else given, n)
    if n <= _MAX_POLES * prices.stride and family.arrangements(degrees):
        yield Later(family.cheapest_sketches(degrees), partial(_with_poles, family, prices, n))


def _with_poles(family: OneCore, prices: Prices, n: int) -> Iterator[Offer]:
    ladder = _ladder(family, prices, n)
    yield from by_rising_degree(family, ladder)
    ample = family.goal.tolerance.approximation * _AMPLE
    if not ladder or ladder[0].m > n + prices.stride or prices.error(*ladder[0]) >= ample:
        yield from _with_more_poles(family, prices, n + prices.stride)


def _diagonal_types(family: OneCore, stride: int) -> list[Degrees]:
    m, n = family.goal.shape.degree, family.goal.shape.den_degree
    odd = family.parity.remainder if family.parity else 0
    if m is not None:
        return [Degrees(m, m)]
    if n is not None:
        return [Degrees(n + odd, n)]
    return [Degrees(k * stride + odd, k * stride) for k in _DIAGONAL]


class _Diagonal:
    """Without prices, the types are solved one by one as the search reaches their cost."""

    def __init__(self, family: OneCore) -> None:
        self.family, self.tolerance = family, family.goal.tolerance.approximation
        self.log_errors: list[tuple[int, float]] = []
        """For each n that was solved, the logarithm of the error."""
        self.failures = self.hits = 0

    def offers(self, types: Sequence[Degrees]) -> Iterator[Offer]:
        types = [each for each in types if self._may_reach(each.n)]
        is_spent = self.failures > _MAX_FAILURES or self.hits >= _TRIES
        if types and not is_spent and self.family.arrangements(types[0]):
            yield Later(self.family.cheapest_sketches(types[0]), partial(self._solve_first, types))

    def _solve_first(self, types: Sequence[Degrees]) -> Iterator[Offer]:
        fit = self.family.fit(types[0])
        if fit is None:
            self.failures += 1
        else:
            self.log_errors.append((types[0].n, math.log(max(fit.error, math.ulp(0)))))
            if fit.error <= self.tolerance * _PRICE_DOUBT:
                self.hits += 1
                yield from of_type(self.family, types[0])
        yield from self.offers(types[1:])

    def _may_reach(self, n: int) -> bool:
        """Whether geometric convergence, from the last three errors, comes near the tolerance."""
        if n <= _ALWAYS_SOLVED or len(self.log_errors) < 3:
            return True
        (a, at_a), (b, at_b) = self.log_errors[-3], self.log_errors[-1]
        return at_b + (at_b - at_a) / (b - a) * (n - b) <= math.log(self.tolerance * _OUT_OF_REACH)
