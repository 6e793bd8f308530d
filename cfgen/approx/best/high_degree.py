"""The Remez exchange for polynomials of high degree, in the Chebyshev basis.

Each step levels the error by the barycentric formula, as in R. Pachón and L. N. Trefethen,
Barycentric-Remez algorithms for best polynomial approximation in the chebfun system, BIT 49
(2009). No system of equations is solved, and the precision need not grow with the degree.
The reference for each step comes from many cheap exchanges in `discrete.py`. Those converge
from any start, so they also serve a low degree that does not level in powers.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb, arb_poly, ctx, fmpq_poly

from cfgen.approx.best.discrete import Samples, best_reference
from cfgen.approx.best.iterate import Iterate, peak_tolerance, survey
from cfgen.approx.curve import Curve, ImpreciseError
from cfgen.approx.long_series import LongSeries, Nodes
from cfgen.approx.progression import Progression
from cfgen.approx.space import Space
from cfgen.balls import ONE, ZERO, ball, largest, log2_size, precision, rational
from cfgen.errors import NotMetError
from cfgen.polynomials import from_chebyshev, midpoints
from cfgen.problem.evaluate import integer_power
from cfgen.problem.shape import MAX_DEGREE_IN_POWERS

_MARGIN = 1 + 2.0**-30  # keeps u from ±1, where its angle has no slope
_CLEAN_BITS = 36  # of the level, that rounding must leave
_MILD_WEIGHT = 12.0  # the logarithm of a weight's range, up to which Chebyshev's nodes are a start
_LEAST_ERROR = 1e-305
_CANDIDATES = 8  # for each of Leja's nodes


class _Basis:
    """A progression on a curve, with y^stride mapped to a variable u within (-1, 1)."""

    def __init__(self, curve: Curve, progression: Progression) -> None:
        self.curve, self.progression = curve, progression
        self.centre = ball(progression.centre)
        ends = [self._power(x, progression.stride) for x in (curve.low, curve.high)]
        self.middle = ((ends[0] + ends[1]) / 2).mid()
        self.radius = (abs(ends[1] - ends[0]) / 2 * _MARGIN).mid()

    def _power(self, x: arb, exponent: int) -> arb:
        return integer_power(x - self.centre, exponent) if exponent else ONE

    def u(self, x: arb) -> arb:
        return (self._power(x, self.progression.stride) - self.middle) / self.radius

    def x(self, angle: float) -> arb:
        """The point whose u is about cos(angle)."""
        y = self.middle + self.radius / _MARGIN * arb(angle).cos()
        if self.progression.stride > 1:
            y = abs(y).root(self.progression.stride)
            y = y if self.curve.high > self.centre else -y
        return (self.centre + y).mid()

    def lead(self, x: arb) -> arb:
        return self._power(x, self.progression.lead)

    def shared_factor(self, x: arb) -> arb:
        """Return the factor that all differences of members share. It is 0 where they agree."""
        factors = (self.u(x) - self.u(ball(pin)) for pin, _ in self.progression.exact)
        return math.prod(factors, start=self.lead(x))

    def fixed(self, x: arb) -> arb:
        terms = (ball(value) * self._power(x, k) for k, value in self.progression.fixed)
        return sum(terms, ZERO)


class SeriesPolynomial:
    """A member of a progression, with S as a Chebyshev series in u."""

    def __init__(self, basis: _Basis, terms: Sequence[arb], points: Sequence[arb]) -> None:
        self.basis = basis
        self.points = list(points)
        """Where it interpolates f or, if there is one more, where its error is level."""
        self.series = LongSeries([term.mid() for term in terms])
        self._is_bare = not basis.progression.lead and not basis.progression.fixed

    def __call__(self, x: arb) -> arb:
        value = self.series(self.basis.u(x))
        return value if self._is_bare else self.basis.fixed(x) + self.basis.lead(x) * value

    def denominator(self, x: arb) -> arb:
        return ONE

    def has_pole(self, low: arb, high: arb) -> bool:
        return False

    @property
    def degrees(self) -> tuple[int, int]:
        progression = self.basis.progression
        return progression.lead + progression.stride * (progression.count - 1), 0

    def in_powers_of_x(self) -> tuple[fmpq_poly, fmpq_poly]:
        progression = self.basis.progression
        p = midpoints(self._free_part)
        for power, value in progression.fixed:
            p[power] = rational(value)
        if Fraction(0) in dict(progression.exact):
            p[0] = rational(dict(progression.exact)[Fraction(0)])
        return p, fmpq_poly([1])

    @cached_property
    def _free_part(self) -> arb_poly:
        """y^lead S in powers of x, with as many bits as keep its values when the powers cancel."""
        basis, terms = self.basis, self.series.terms
        progression = basis.progression
        reach = largest([basis.curve.low, basis.curve.high]) + abs(basis.centre)
        growth = 2 * (integer_power(reach, progression.stride) + abs(basis.middle)) / basis.radius
        with precision(ctx.prec + int(len(terms) * float((growth + 1).log_base(2)))):
            y = arb_poly([-basis.centre, 1])
            u = (y**progression.stride - basis.middle) * (1 / basis.radius)
            return from_chebyshev(arb_poly, terms)(u) * y**progression.lead


def start(curve: Curve, space: Space, tolerance: float) -> Iterate:
    """The interpolant at nodes that suit the weight."""
    assert space.progression is not None
    basis = _Basis(curve, space.progression)
    nodes = _chebyshev_nodes(basis, space)
    if np.ptp(_log_weights(basis, nodes)) > _MILD_WEIGHT:
        nodes = _leja_nodes(basis, space.freedom)
    return survey(curve, space, _solved(basis, nodes, ZERO), nodes, tolerance, nodes)


def exchange(current: Iterate, tolerance: float) -> Iterate | None:
    """Return the member whose error is least on the samples and peaks of the current curve."""
    assert isinstance(current.ratio, SeriesPolynomial)
    if not current.extrema:
        return None
    points = _next_reference(current, current.ratio)
    ratio = _solved(current.ratio.basis, points, current.floor)
    if current.floor > 0:
        # Once the level has nearly stopped rising, the next choice turns on small differences.
        rise = float(abs(current.curve.error(ratio, points[0])) / current.floor) - 1
        tolerance = min(tolerance, peak_tolerance(min(rise, 1)))
    return survey(current.curve, current.space, ratio, points, tolerance)


def _next_reference(current: Iterate, polynomial: SeriesPolynomial) -> list[arb]:
    """Return the points that exchanges on the samples reach from those of the polynomial."""
    basis = polynomial.basis
    rows = {}
    for x, error in (*current.samples, *current.extrema):
        scale = basis.shared_factor(x) / basis.curve.weight_at(x)
        if not scale.contains(0):
            rows[basis.u(x).mid()] = x, scale.sgn() * error / current.error, abs(scale).log()
    places = sorted(rows)
    points, errors, log_scales = zip(*(rows[place] for place in places), strict=True)
    samples = Samples(*(np.array(each, dtype=float) for each in (places, errors, log_scales)))
    start = [bisect_left(places, basis.u(x).mid()) for x in polynomial.points]
    if len(start) == current.space.freedom:  # an interpolant's nodes lack the highest peak
        start.append(int(np.abs(samples.errors).argmax()))
    return sorted(points[index] for index in best_reference(samples, np.sort(start)))


def _solved(basis: _Basis, points: Sequence[arb], floor: arb) -> SeriesPolynomial:
    """The interpolant at the points or, if there is one too many, the member that is level there.

    With g = (f - fixed)/y^lead and v = |w/y^lead|, S is to be g_i - h sign(b_i) v_i at each point,
    for the barycentric weights b_i. Its degree drops by one if h = sum b_i g_i / sum |b_i| v_i.
    `floor` is a lower bound on |h|, by which the rounding is judged.
    """
    progression = basis.progression
    samples = [(x, *basis.curve.sample(x)) for x in points]
    samples += [(ball(x), ball(value), ZERO) for x, value in progression.exact]
    samples.sort(key=lambda sample: sample[0].mid())
    values = [((value - basis.fixed(x)) / basis.lead(x)).mid() for x, value, _ in samples]
    scales = [abs(weight / basis.lead(x)).mid() for x, _, weight in samples]
    nodes = Nodes([basis.u(x).mid() for x, _, _ in samples])
    clean = min(weight.rel_accuracy_bits() for weight in nodes.weights)
    if clean < _CLEAN_BITS:
        raise ImpreciseError(ctx.prec // 2)
    if len(samples) > progression.count:
        offsets = [weight.sgn() * v for weight, v in zip(nodes.weights, scales, strict=True)]
        level = _dot(nodes.weights, values) / _dot(nodes.weights, offsets)
        values = [g - level * offset for g, offset in zip(values, offsets, strict=True)]
    terms = nodes.interpolant(values)[: progression.count]
    noise = sum((term.rad() for term in terms), ZERO)
    least = min(scale for scale in scales if scale > 0)
    missing = log2_size(noise) - log2_size(least * floor) + _CLEAN_BITS
    if floor > 0 and missing > 0:
        raise ImpreciseError(missing)
    polynomial = SeriesPolynomial(basis, terms, points)
    if polynomial.degrees[0] > MAX_DEGREE_IN_POWERS:
        _require_error_in_range(progression, terms, least * _LEAST_ERROR)
    # An interpolant's error is about as large as its last terms, unless the nodes missed a spike.
    is_hidden = len(samples) == progression.count and largest(terms[-2:]) < noise
    if is_hidden and noise > least * _LEAST_ERROR and not basis.curve.problem.in_double:
        raise ImpreciseError(ctx.prec)
    return polynomial


def _require_error_in_range(progression: Progression, terms: Sequence[arb], floor: arb) -> None:
    """Thousands of digits at a high degree would take hours, for an error that prints as 0."""
    count = max((k for k, term in enumerate(terms) if not abs(term) < floor), default=0)
    if count < len(terms) - 2:
        degree = progression.lead + progression.stride * max(count - 1, 0)
        raise NotMetError(
            f"the error of this degree is below {_LEAST_ERROR:g}, too small for a floating-point "
            f"number; lower the degree to {degree} or less"
        )


def _dot(first: Sequence[arb], second: Sequence[arb]) -> arb:
    return sum((a * b for a, b in zip(first, second, strict=True)), ZERO)


def _chebyshev_nodes(basis: _Basis, space: Space) -> list[arb]:
    """Chebyshev zeros in u, less those that the exact values and the zero of y^lead stand for."""
    curve, progression = basis.curve, basis.progression
    pins = [ball(x) for x, _ in progression.exact]
    at_end = 0.0
    if curve.low < basis.centre < curve.high:
        pins += [basis.centre] * progression.lead
    elif basis.centre in (curve.low, curve.high):
        at_end = progression.lead / progression.stride
    count = space.freedom + len(pins)
    first = 0.5 if basis.u(basis.centre) < 0 else 0.5 + at_end
    nodes = sorted(basis.x(math.pi * (first + k) / (count + at_end)) for k in range(count))
    for pin in pins:
        del nodes[int(np.argmin([abs(float((x - pin) / (curve.high - curve.low))) for x in nodes]))]
    return nodes


def _log_weights(basis: _Basis, points: Sequence[arb]) -> list[float]:
    """log|y^lead/w|: what a change of S is multiplied by in the error."""
    return [float(abs(basis.lead(x) / basis.curve.weight_at(x)).log()) for x in points]


def _leja_nodes(basis: _Basis, count: int) -> list[arb]:
    """Each is where the weighted product of the distances from those before it is largest."""
    total = _CANDIDATES * basis.progression.count
    angles = np.pi * (np.arange(total) + 0.5) / total
    candidates, places = list(map(basis.x, angles.tolist())), np.cos(angles)
    potential = np.array(_log_weights(basis, candidates))
    chosen = []
    with np.errstate(divide="ignore"):
        for x, _ in basis.progression.exact:
            potential += np.log(np.abs(places - float(basis.u(ball(x)))))
        for _ in range(count):
            index = int(potential.round(6).argmax())  # the last bits differ between machines
            chosen.append(candidates[index])
            potential += np.log(np.abs(places - places[index]))
    return sorted(chosen)
