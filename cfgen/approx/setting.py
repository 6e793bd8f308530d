"""What is learnt about a problem before any method runs: its precision, symmetry and exactness."""

from dataclasses import dataclass

from flint import arb, ctx

from cfgen.approx.chebyshev import Expansion
from cfgen.approx.curve import Curve, below_double, raise_precision
from cfgen.approx.pade import Pade, chebyshev_pade, least_degree
from cfgen.approx.ratio import Frame, Ratio, negligible
from cfgen.approx.space import Space, space_of
from cfgen.balls import largest, log2_size
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape
from cfgen.problem.symmetry import PROBES

_GUARD_BITS = 80  # beyond the error: 40 to see it cleanly, and 40 for the solves
_BITS_PER_DEGREE = 2  # powers of t lose about this much against Chebyshev polynomials
_EXACT_BITS = 1024  # a fit to rounding level at this precision is taken as exact
_ABRUPT = 1e6


@dataclass(frozen=True)
class Setting:
    curve: Curve
    space: Space
    expansion: Expansion
    odd: bool | None
    """The parity of f about the middle of the interval, if it has one and the weight is even."""
    exact: Ratio | None
    """f itself, if it is a rational function of this type."""


def initial_bits(problem: Problem, shape: Shape) -> int:
    return 128 + _BITS_PER_DEGREE * (shape.m + shape.n) + problem.interval.narrowness


def prepare(problem: Problem, shape: Shape) -> Setting:
    """Raise the current precision until the Chebyshev-Padé residual, a guess at the error,
    shows.
    """
    space = space_of(problem, shape)
    curve = Curve(problem)
    m, n = max(shape.m - problem.factor.degree(), 0), shape.n
    overhead = _GUARD_BITS + _BITS_PER_DEGREE * (m + n) + problem.interval.narrowness
    previous: Pade | None = None
    while True:
        frame = Frame.spanning(*problem.interval.inner)
        expansion = Expansion(curve, frame, least_degree(m, n))
        noise = expansion.size * (arb(2e-15) if problem.in_double else negligible())
        pade = chebyshev_pade(frame, expansion.coefficients, m, n, noise)
        if not pade.is_exact:
            missing = (
                overhead
                - log2_size(pade.residual / expansion.size)
                + _weight_range(curve, frame)
                - ctx.prec
            )
            if missing > 0:
                ctx.prec += min(missing, 4 * ctx.prec)
            break
        if problem.in_double or (
            ctx.prec >= _EXACT_BITS and previous and _same_type(previous, pade)
        ):
            break
        previous = pade
        raise_precision(max(ctx.prec, _EXACT_BITS - ctx.prec))
    exact = pade.ratio if pade.is_exact and _reproduces(curve, pade.ratio) else None
    if exact and problem.in_double and exact.p.degree() > 0:
        # A rational function falls to the noise at once, and any other by degrees.
        lower = chebyshev_pade(
            frame, expansion.coefficients, exact.p.degree() - 1, exact.q.degree(), noise
        )
        if lower.residual < noise * _ABRUPT:
            raise below_double(float(noise))
    return Setting(curve, space, expansion, _parity(curve, frame), exact)


def _same_type(first: Pade, second: Pade) -> bool:
    """A merely close fit needs a higher type when the precision rises."""
    one, other = ((pade.ratio.p.degree(), pade.ratio.q.degree()) for pade in (first, second))
    return one == other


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


def _parity(curve: Curve, frame: Frame) -> bool | None:
    pairs = [(curve.sample(frame.x(t)), curve.sample(frame.x(-t))) for t in PROBES]
    noise = _noise(curve)

    def agree(a: arb, b: arb) -> bool:
        return not abs(a - b) > (abs(a) + abs(b)) * noise

    if all(agree(abs(right[1]), abs(left[1])) for right, left in pairs):
        for odd in (False, True):
            if all(agree(right[0], -left[0] if odd else left[0]) for right, left in pairs):
                return odd
    return None
