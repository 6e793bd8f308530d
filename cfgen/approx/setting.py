"""What is learnt about a problem before any method runs: its precision, symmetry and exactness."""

from dataclasses import dataclass, replace
from itertools import pairwise

from flint import arb, ctx

from cfgen.approx.chebyshev import Expansion
from cfgen.approx.curve import Curve, below_double, raise_precision
from cfgen.approx.pade import Pade, chebyshev_pade, least_degree
from cfgen.approx.ratio import Frame, Ratio, negligible
from cfgen.approx.space import HIGH_DEGREE, Space, space_of
from cfgen.balls import largest, log2_size, precision
from cfgen.problem.problem import Problem
from cfgen.problem.shape import MAX_DEGREE_IN_POWERS, Shape
from cfgen.problem.symmetry import PROBES

_SEEN_BITS = 28  # of the error, which the values of an integral or a slow function must show
_GUARD_BITS = 80  # beyond the error: 40 to see it cleanly, and 40 for the solves
_BITS_PER_DEGREE = 2  # powers of t lose about this much against Chebyshev polynomials
_EXACT_BITS = 1024  # a fit to rounding level at this precision is taken as exact
_MOST_GUESSED_BITS = 1200  # enough to see that an error is below every float
_COSTLY_N = 20  # from here on, bits that are not needed cost more than another try does
_ABRUPT = 1e6
_UNRESOLVED = 1e-3  # a series with so large a tail has missed f, and its residual means little


@dataclass(frozen=True)
class Setting:
    curve: Curve
    space: Space
    expansion: Expansion
    odd: bool | None
    """The parity of f about the middle of the interval, if it has one and the weight is even."""
    exact: Ratio | None
    """f itself, if it is a rational function of this type."""


def initial_bits(problem: Problem, shape: Shape, *, in_powers: bool = True) -> int:
    cancelled = _BITS_PER_DEGREE * (shape.m + shape.n) if in_powers else 0
    return 128 + cancelled + problem.interval.narrowness


def prepare(problem: Problem, shape: Shape, *, in_powers: bool = True) -> Setting:
    """Raise the current precision until the Chebyshev-Padé residual, a guess at the error,
    shows. A solver that does not work `in_powers` of the variable needs fewer bits.
    """
    space, curve, first_bits = space_of(problem, shape), Curve(problem), ctx.prec
    m, n = max(shape.m - problem.factor.degree(), 0), shape.n
    expansion, pade = _settled_pade(curve, m, n, is_costly=not in_powers or n > _COSTLY_N)
    exact = _exact(curve, expansion, pade) if pade.is_exact else None
    if not pade.is_exact:
        needed = (
            _GUARD_BITS + problem.interval.narrowness - log2_size(pade.residual / expansion.size)
        )
        if in_powers:
            needed += _BITS_PER_DEGREE * (m + n) + _weight_range(curve, expansion.frame)
        if in_powers and expansion.tail < expansion.size * _UNRESOLVED:
            ctx.prec = min(max(needed, ctx.prec), 5 * ctx.prec)
        elif in_powers or space.is_plain:
            ctx.prec = max(min(needed, _MOST_GUESSED_BITS), first_bits)
        else:  # the residual is that of all powers, and a parity may leave far more
            ctx.prec = first_bits
    return Setting(curve, space, expansion, _parity(curve, expansion), exact)


def _settled_pade(curve: Curve, m: int, n: int, *, is_costly: bool) -> tuple[Expansion, Pade]:
    """At a precision that shows its residual, or that shows it to have none."""
    previous: Pade | None = None
    while True:
        frame = Frame.spanning(*curve.problem.interval.inner)
        expansion = Expansion(curve, frame, least_degree(m, n))
        pade = chebyshev_pade(frame, expansion.coefficients, m, n, _rounding(curve, expansion))
        is_noise = (
            log2_size(pade.residual) < log2_size(expansion.size) + _SEEN_BITS - curve.problem.bits
        )
        if is_noise and curve.problem.refine():
            raise_precision(0)
            continue
        if not pade.is_exact or curve.problem.in_double:
            return expansion, pade
        # A merely close fit needs a higher type when the precision rises.
        if ctx.prec >= _EXACT_BITS and previous and previous.degrees == pade.degrees:
            return expansion, pade
        if ctx.prec >= 2 * _EXACT_BITS and m > MAX_DEGREE_IN_POWERS:
            return expansion, replace(pade, residual=_rounding(curve, expansion), is_exact=False)
        previous = pade
        raise_precision(ctx.prec if is_costly else max(ctx.prec, _EXACT_BITS - ctx.prec))


def _rounding(curve: Curve, expansion: Expansion) -> arb:
    return expansion.size * (arb(2e-15) if curve.problem.in_double else negligible())


def _exact(curve: Curve, expansion: Expansion, pade: Pade) -> Ratio | None:
    """f itself, if a fit without a residual turns out to be that."""
    m, n = pade.degrees
    with precision(ctx.prec + _BITS_PER_DEGREE * max(m - HIGH_DEGREE, 0)):
        ratio = pade.ratio
        if not _reproduces(curve, ratio):
            return None
    if curve.problem.in_double and m > 0:
        # A rational function falls to the noise at once, and any other by degrees.
        noise = _rounding(curve, expansion)
        lower = chebyshev_pade(expansion.frame, expansion.coefficients, m - 1, n, noise)
        if lower.residual < noise * _ABRUPT:
            raise below_double(float(noise))
    return ratio


def _noise(curve: Curve) -> arb:
    return arb(1e-13) if curve.problem.in_double else negligible(ctx.prec // 4)


def _reproduces(curve: Curve, ratio: Ratio) -> bool:
    """Whether the fit also holds away from the points at which it was made."""
    places = [*curve.fences, *(ratio.frame.x(sign * t) for t in PROBES for sign in (-1, 1))]
    size = largest(curve.sample(x)[0] for x in places)
    misfit = largest(curve.sample(x)[0] - ratio(x) for x in places)
    return misfit <= size * _noise(curve) and not ratio.has_pole(curve.low, curve.high)


def _weight_range(curve: Curve, frame: Frame) -> int:
    """The bits between the weight's largest and smallest values."""
    if curve.weight is None:
        return 0
    sizes = [log2_size(curve.sample(x)[1]) for x in (*curve.fences, frame.x(0.1))]
    return max(sizes) - min(sizes)


def _parity(curve: Curve, expansion: Expansion) -> bool | None:
    """A guess from samples, which the solver drops if the error curve belies it."""
    frame, noise = expansion.frame, _noise(curve)
    between_kinks = [frame.t((a + b) / 2) for a, b in pairwise(curve.fences)]
    places = [*map(arb, PROBES), *(t for t in between_kinks if abs(t) > noise)]
    pairs = [(curve.sample(frame.x(t)), curve.sample(frame.x(-t))) for t in places]

    def agree(a: arb, b: arb) -> bool:
        return not abs(a - b) > (abs(a) + abs(b)) * noise

    if all(agree(abs(right[1]), abs(left[1])) for right, left in pairs):
        for odd in (False, True):
            if all(agree(right[0], -left[0] if odd else left[0]) for right, left in pairs):
                return odd
    return None
