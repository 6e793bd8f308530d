"""The search: up a chain of types until one meets the tolerance, then across the types below it.

Lower bounds rule out most types, so that few are solved.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace

from cfgen import progress
from cfgen.approx.fit import Fit
from cfgen.approx.solve import HALF_LINE_TAKES_NO_SHAPE, Method, solve, without_type_note
from cfgen.errors import CfgenError, InputError, NotMetError
from cfgen.problem.half_line import mapped
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape
from cfgen.problem.shape_options import ShapeOptions, shape_of
from cfgen.search.confirmed_fit import solve_confirmed
from cfgen.search.lowest.allowed import Type, allowed_types
from cfgen.search.lowest.bounds import Bounds
from cfgen.search.lowest.forecast import forecast

_GROWTH = 2.5  # the most that one forecast may multiply m + n by
_FORECASTS = 4  # of so many steps within a bracket, one is a bisection
_MAX_FAILURES = 3  # of the solver along one chain
_SMALL = 12  # up to this m + n, the solver's fallbacks take about a second
_SWEEP_WORK = 150_000
"""The sum of (m + n)^3 over rival types that are solved in vain: all of them up to m + n = 19, and
one from 54 on."""


def lowest_fit(problem: Problem, options: ShapeOptions, method: Method, tolerance: float) -> Fit:
    """The fit with the least m + n among those within the tolerance. Given degrees stay fixed.

    If there is none, this is the nearest that was found, with its `failure` set.
    """
    if not problem.interval.is_finite and (options.names_powers or options.exact_at):
        raise InputError(HALF_LINE_TAKES_NO_SHAPE)
    return _Search(problem, options, method, tolerance).run()


def _first(chain: Sequence[Type], low: int, high: int, test: Callable[[Type], bool]) -> int:
    """By bisection, the index from which on the test holds; `high` if it never does."""
    return bisect_left(chain, 1, low, high, key=test)


class _Search:
    def __init__(
        self, problem: Problem, options: ShapeOptions, method: Method, tolerance: float
    ) -> None:
        self.problem, self.options, self.method = problem, options, method
        self.tolerance = tolerance
        finite = problem if problem.interval.is_finite else mapped(problem)[1]
        self.allowed = allowed_types(problem, finite, options)
        self.bounds = Bounds(finite, tolerance, self.allowed.parity)
        self.fits: dict[Type, Fit] = {}
        self.refusals: dict[Type, CfgenError] = {}
        self.thorough: set[Type] = set()
        self.confirmed: set[Type] = set()

    def run(self) -> Fit:
        chain = self.allowed.chain(Type(0, 0))
        if len(chain) < 2:
            return self._only_type(chain)
        self._shape(chain[-1])  # a shape that contradicts the problem is refused here
        while True:
            self._climb(chain)
            if self.allowed.is_plane:
                self._sweep()
            if self.allowed.parity:
                self._try_zero()
            best = self._best()
            if best is None:
                return self._nearest(chain[-1])
            if best in self.confirmed:
                return self._delivered(best, chain)
            self._confirm(best)

    def _try_zero(self) -> None:
        """An odd function's types start at m = 1, but 0 itself may be near enough."""
        best, zero = self._best(), Type(0, self.allowed.ns[0])
        is_free = self.options.degree is None and not self.options.names_powers
        if is_free and best is not None and self.fits[best].m == 1 and self._is_untried(zero):
            self._solve(zero)

    def _only_type(self, chain: Sequence[Type]) -> Fit:
        """The request leaves no choice. If it leaves no type either, the solver says why."""
        m, n = self.options.degree, self.options.den_degree
        only = (
            chain[0] if chain else Type((n or 0) if m is None else m, (m or 0) if n is None else n)
        )
        fit = solve_confirmed(self.problem, self._shape(only), self.method)
        if fit.failure or fit.error <= self.tolerance:
            return fit
        failure = (
            f"type {only} has an error of {fit.error:.6g}, above the tolerance of "
            f"{self.tolerance:.6g}; raise a degree, or leave it out to have it chosen"
        )
        return replace(fit, failure=failure)

    def _shape(self, each: Type) -> Shape:
        return shape_of(self.problem, replace(self.options, m=each.m, n=each.n))

    def _solve(self, each: Type, *, is_quick: bool = True) -> None:
        """The solver's fallbacks are slow, and are kept for the types that decide the search."""
        progress.report(f"type {each}", len(self.fits))
        self.fits.pop(each, None)
        self.refusals.pop(each, None)
        try:
            fit = solve(self.problem, self._shape(each), replace(self.method, is_quick=is_quick))
        except (InputError, NotMetError) as error:
            self.refusals[each] = error
        else:
            self.fits[each] = fit
            self.bounds.learn(each, fit)
        if not is_quick:
            self.thorough.add(each)

    def _confirm(self, each: Type) -> None:
        """The proof may find a peak that the solver missed, and the search then goes on."""
        fit = self.fits[each]
        is_final = each in self.thorough or (fit.extrema and not fit.failure)
        shape = self._shape(each)
        self.fits[each] = solve_confirmed(
            self.problem, shape, self.method, fit if is_final else None
        )
        self.confirmed.add(each)
        self.thorough.add(each)
        self.bounds.learn(each, self.fits[each])

    def _found(self) -> dict[Type, Type]:
        """Each solved type that meets the tolerance, with the type that it delivered."""
        return {
            asked: Type(fit.m, fit.n)
            for asked, fit in self.fits.items()
            if fit.error <= self.tolerance
        }

    def _meets(self, each: Type) -> bool:
        return any(map(each.holds, self._found().values()))

    def _best(self) -> Type | None:
        """The solved type whose free degrees came out lowest."""

        def rank(asked: Type) -> tuple[int, float]:
            fit = self.fits[asked]
            m = fit.m if len(self.allowed.ms) > 1 else asked.m
            n = fit.n if len(self.allowed.ns) > 1 else asked.n
            return m + n, fit.error

        return min(self._found(), key=rank, default=None)

    def _is_untried(self, each: Type) -> bool:
        return each not in self.fits and each not in self.refusals

    def _is_open(self, each: Type) -> bool:
        return self._is_untried(each) and not self.bounds.rules_out(each)

    def _has_failed(self, each: Type) -> bool:
        """Whether the solver left it unknown if this type can meet the tolerance."""
        if each in self.fits:
            fit = self.fits[each]
            return bool(fit.failure) and fit.error > self.tolerance >= (fit.lower_bound or 0)
        return isinstance(self.refusals.get(each), NotMetError)

    def _climb(self, chain: Sequence[Type]) -> None:
        """Find the first type of a chain that meets the tolerance."""
        bracketed = 0
        while True:
            high = _first(chain, 0, len(chain), self._meets)
            low = self._first_open(chain, high)
            failed = [k for k, each in enumerate(chain[:high]) if self._is_undecided(each)]
            hasty = [chain[k] for k in failed if chain[k] not in self.thorough]
            is_stuck = len(failed) >= _MAX_FAILURES and high == len(chain)
            if low < high and not is_stuck:
                # Above a type that the solver fails on it may fail too, so look below first.
                high = next((k for k in failed if k > low), high)
                bracketed += high < len(chain)
                if bracketed and bracketed % _FORECASTS == 0:
                    self._solve(chain[(low + high) // 2])
                else:
                    self._solve(chain[self._guess(chain, low, high)])
            elif hasty and len(failed) - len(hasty) < _MAX_FAILURES - 1:
                self._solve(hasty[0] if is_stuck else hasty[-1], is_quick=False)
            else:
                return

    def _is_undecided(self, each: Type) -> bool:
        return self._has_failed(each) and not self.bounds.rules_out(each)

    def _first_open(self, chain: Sequence[Type], high: int) -> int:
        """The first index below `high` from which on a type may meet the tolerance."""
        tried = [k for k in range(high) if not self._is_untried(chain[k])]
        low = max((k + 1 for k in tried if not self._has_failed(chain[k])), default=0)
        if low < high < len(chain) and self.bounds.rules_out(chain[high - 1]):
            return high
        stride = 1
        while low + stride <= high and self.bounds.rules_out(chain[low + stride - 1]):
            low, stride = low + stride, 2 * stride
        end = min(low + stride - 1, high)
        low = _first(chain, low, end, lambda each: not self.bounds.rules_out(each))
        return next((k for k in range(low, high) if k not in tried), high)

    def _guess(self, chain: Sequence[Type], low: int, high: int) -> int:
        """An index from `low` up to, and without, `high`."""
        errors = {each.size: self.fits[each].error for each in chain if each in self.fits}
        reached = max((each.size for each in chain[:low] if not self._is_untried(each)), default=0)
        size = forecast(errors, self.tolerance)
        if size is None:
            size = 2 * reached if len(errors) != 1 else reached + 2
        size = min(size, _GROWTH * max(reached + 2, chain[low].size))
        return bisect_left(chain, size, low, high - 1, key=lambda each: each.size)

    def _rivals(self) -> list[Type]:
        """The open types that hold all those with a smaller m + n than the best, nearest first."""
        best = self._best()
        if best is None:
            return [each for each in self.allowed.polynomials()[-1:] if self._is_open(each)]
        m, n = self._found()[best]
        # By falling n, since the bound for one also serves those after it.
        rivals = list(filter(self._is_open, reversed(self.allowed.highest_below(m + n))))
        return sorted(rivals, key=lambda each: (abs(each.m - m) + abs(each.n - n), each.n))

    def _sweep(self) -> None:
        """Try the rivals while that is cheap, or while it lowers the error."""
        work = 0
        while work < _SWEEP_WORK and (rivals := self._rivals()):
            rival = rivals[0]
            errors = [fit.error for each, fit in self.fits.items() if each.size == rival.size]
            if rival.n:
                self._solve(rival)
                if rival.size <= _SMALL and self._is_undecided(rival):
                    self._solve(rival, is_quick=False)
            else:
                self._climb([each for each in self.allowed.polynomials() if rival.holds(each)])
                if self._is_open(rival) and not self._meets(rival):
                    return
            fit = self.fits.get(rival)
            if fit is not None and fit.error <= self.tolerance:
                self._climb([k for k in self.allowed.chain(rival) if k.size <= rival.size])
            elif fit is None or fit.error > min(errors, default=fit.error + 1):
                work += rival.size**3

    def _delivered(self, best: Type, chain: Sequence[Type]) -> Fit:
        """With a note on whatever keeps it from being known as the lowest."""
        fit = self.fits[best]
        notes = list((without_type_note(fit) if self.allowed.is_plane else fit).notes)
        if fit.failure:
            notes.append(f"it meets the tolerance, although {fit.failure}")
        if self.allowed.is_plane:
            lower = self.allowed.highest_below(fit.m + fit.n)
        else:
            lower = [each for each in chain if not each.holds(Type(fit.m, fit.n))][-1:]
        unknown = [
            each
            for each in reversed(lower)
            if (self._is_untried(each) or self._has_failed(each))
            and not self.bounds.rules_out(each)
        ]
        if unknown:
            named = f"{unknown[0]}" if len(unknown) == 1 else f"{unknown[0]} to {unknown[-1]}"
            notes.append(
                f"{len(unknown)} lower type(s), {named}, could not be ruled out; "
                "give -m or -n to try one"
            )
        return replace(fit, notes=tuple(notes), failure="")

    def _nearest(self, highest: Type) -> Fit:
        """Nothing meets the tolerance."""
        tried = [*self.fits, *self.refusals]
        failed = sorted(filter(self._has_failed, tried), key=lambda each: each.size)
        if self.refusals and not self.fits and not self.bounds.rules_out(highest):
            raise self.refusals[tried[-1]]
        wanted = f"the tolerance of {self.tolerance:.6g}"
        if failed and not self.bounds.rules_out(highest):
            first = failed[0]
            cause = self.fits[first].failure if first in self.fits else self.refusals[first]
            failure = f"no type was found that meets {wanted}. At type {first}, {cause}"
        else:
            limit = str(highest)
            if self.allowed.is_plane and 0 in self.allowed.ns:
                limit += f" or {self.allowed.polynomials()[-1]}"
            is_free = len(self.allowed.ms) > 1 and len(self.allowed.ns) > 1
            advice = "loosen it" if is_free else "loosen it, leave both degrees free"
            failure = f"no type up to {limit} meets {wanted}; {advice}, or split the interval"
        if not self.fits:
            raise NotMetError(failure)
        nearest = min(self.fits, key=lambda each: self.fits[each].error)
        if nearest not in self.confirmed:
            self._confirm(nearest)
        return replace(self.fits[nearest], failure=failure)
