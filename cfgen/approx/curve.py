"""The error curve (f - r)/w of an approximant."""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb, ctx

from cfgen.approx.ratio import Member
from cfgen.balls import ONE, largest, log2_size
from cfgen.errors import NotMetError
from cfgen.problem.interval import inside
from cfgen.problem.problem import Problem

MAX_BITS = 12_000
"""The limit on the working precision."""

_CLEAN_BITS = 40  # of the largest error that must be free of rounding: far beyond the levelling
_DOUBLE_CLEAN_BITS = 6  # with fewer, the error curve of a double-precision function is mostly noise
_SLOW_CLEAN_BITS = 28  # enough for the levelling, where each further bit of f is costly


class ImpreciseError(Exception):
    """Rounding hides the error curve; about `missing` more bits would show it."""

    def __init__(self, missing: int) -> None:
        self.missing = missing


class Curve:
    """A problem as the solvers see it: on [low, high], and with the weight's zeros divided out."""

    def __init__(self, problem: Problem, start: Fraction | None = None) -> None:
        """`start` replaces the left end, where symmetry makes the rest redundant."""
        self.problem = problem
        self.f, self.weight = problem.quotients
        low, high = problem.interval.inner
        low = low if start is None else start
        self.low, self.high = inside(low, +1), inside(high, -1)
        places = {low: self.low, high: self.high}
        self.rough = [
            places.setdefault(point, inside(point, +1))
            for point in problem.singularities.rough
            if low <= point <= high
        ]
        self.fences = [places[point] for point in sorted(places)]
        """The endpoints and the rough points: the curve is smooth between them."""
        self._at_fences: dict[int, tuple[int, tuple[arb, arb]] | None] = dict.fromkeys(
            map(id, self.fences)
        )

    def sample(self, x: arb) -> tuple[arb, arb]:
        """f and the weight at x. Values at the fences may be slow limits, and are kept."""
        kept = self._at_fences.get(id(x))
        if kept is not None and kept[0] >= ctx.prec:
            return kept[1]
        value = self.problem.at(self.f, x)
        if self.weight is None:
            pair = value, ONE
        else:
            pair = value, value if self.weight is self.f else self.problem.at(self.weight, x)
        if id(x) in self._at_fences:
            self._at_fences[id(x)] = ctx.prec, pair
        return pair

    def weight_at(self, x: arb) -> arb:
        return ONE if self.weight is None else self.sample(x)[1]

    def error(self, ratio: Member, x: arb) -> arb:
        value, weight = self.sample(x)
        difference = value - ratio(x)
        return difference if weight is ONE else difference / weight

    def require_clean(self, errors: Sequence[arb]) -> float:
        """The share of rounding in the largest of `errors`; raises if it hides them."""
        if not all(error.is_finite() for error in errors):
            raise ImpreciseError(ctx.prec // 2)
        size, noise = largest(errors), max(error.rad() for error in errors)
        if noise.is_zero():
            return 0.0
        clean = max(log2_size(size) - log2_size(noise), 0)
        if self.problem.in_double and noise < 1024 * self._own_noise():
            if clean < _DOUBLE_CLEAN_BITS:
                raise below_double(float(noise))
        elif self.problem.bits < ctx.prec and noise < 1024 * self._own_noise():
            if clean < _SLOW_CLEAN_BITS:
                self._refine(noise)
        elif clean < _CLEAN_BITS:
            raise ImpreciseError(_CLEAN_BITS - clean if clean > 2 else ctx.prec // 2)
        return float(noise / size)

    def _refine(self, noise: arb) -> None:
        """Ask for better values of f, and for another try with them."""
        if self.problem.refine():
            raise ImpreciseError(0)
        raise NotMetError(
            f"the error of this type is below the {float(noise):.0e} to which "
            f"{self.problem.text} can be computed; lower the degree"
        )

    def _own_noise(self) -> arb:
        """The error in the values of f itself, in the measure of the problem."""
        places = [(self.low + (self.high - self.low) * k / 16).mid() for k in range(17)]
        return largest(value.rad() / weight for value, weight in map(self.sample, places))


def below_double(noise: float) -> NotMetError:
    return NotMetError(
        "the error of this type is below what double precision can resolve: the Python function "
        f"is only good to about {noise:.0e}. Lower the degree, write the function with mpmath, "
        "or give it as an expression"
    )


def raise_precision(missing: int) -> None:
    """Add bits for the rest of the enclosing `precision` block."""
    if ctx.prec >= MAX_BITS:
        raise NotMetError(
            f"the problem needs more than the limit of {MAX_BITS} bits; lower the degree"
        )
    ctx.prec = min(ctx.prec + missing + 64, MAX_BITS)
