"""r as a polynomial plus terms c/(x - pole)^k."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from flint import acb, acb_poly, acb_series, arb, arb_poly, fmpq_poly

from cfgen.approx.bases.probes import ROUGH_BITS, Probe, bits_for, digits_for, spelled_pair
from cfgen.balls import ZERO, largest, precision, series_length
from cfgen.errors import InternalError
from cfgen.polynomials import as_balls, midpoints

_MAX_ROUNDS = 8  # each at least doubles the precision, and two are usual
_CLUSTER = 1e-3  # of their distance from the domain: poles this close may be one that was split
_JOINING_COST = 1000  # in errors of an exact fit, which are those of its last digit


class Root(NamedTuple):
    place: acb
    order: int


class Quotient(NamedTuple):
    """Polynomials in x - centre at the current precision, and the zeros of the lower one."""

    top: acb_poly
    bottom: acb_poly
    roots: Sequence[Root]
    centre: acb


class PartialFractions(NamedTuple):
    """Each number is a pair [re, im] of decimals."""

    polynomial: list[list[str]]
    """In ascending powers of x - centre."""
    poles: list[list[str]]
    """From left to right, and each as often as its order."""
    residues: list[list[str]]
    """For the k-th entry of one pole, the coefficient of 1/(x - pole)^k."""


class _Term(NamedTuple):
    pole: acb
    power: int
    coefficient: acb


class _Expansion(NamedTuple):
    polynomial: acb_poly
    terms: Sequence[_Term]
    centre: acb

    def __call__(self, x: Any) -> acb:
        fractions = (term.coefficient / (x - term.pole) ** term.power for term in self.terms)
        return acb(sum(fractions, self.polynomial(x - self.centre)))

    def change(self, size: Callable[[acb], arb], probe: Probe) -> arb:
        """To first order, the most that r moves if each figure moves by its `size`."""
        t = probe.x - self.centre
        total: arb = arb_poly([size(c) for c in self.polynomial.coeffs()])(abs(t))
        for pole, power, coefficient in self.terms:
            gap = abs(probe.x - pole.mid())
            shift = power * abs(coefficient) * size(pole) / gap
            total += (size(coefficient) + shift) / gap**power
        return total


def real_quotient(numerator: fmpq_poly, denominator: fmpq_poly) -> Quotient:
    """A real pole has an imaginary part of exactly 0."""
    roots: list[Any] = denominator.complex_roots()
    top, bottom = acb_poly(as_balls(numerator)), acb_poly(as_balls(denominator))
    return Quotient(top, bottom, [Root(*pair) for pair in roots], acb(0))


def complex_quotient(numerator: acb_poly, denominator: acb_poly, centre: acb) -> Quotient:
    """For polynomials with exact coefficients."""
    # The zeros of q are among those of the real polynomial |q|^2, which has a rigorous solver.
    re, im = (
        midpoints(arb_poly([part(c) for c in denominator.coeffs()]))
        for part in (attrgetter("real"), attrgetter("imag"))
    )
    candidates: list[Any] = (re * re + im * im).complex_roots()
    roots = []
    for place, _ in candidates:
        terms = denominator(acb_poly([place, 1])).coeffs()
        order = next(k for k, term in enumerate(terms) if not term.contains(0))
        if order:
            roots.append(Root(place, order))
    return Quotient(numerator, denominator, roots, centre)


def partial_fractions(
    quotient: Callable[[], Quotient], probes: Sequence[Probe], bits: int, *, is_exact: bool
) -> PartialFractions:
    """`quotient` is called at rising precisions from `bits` on, until the digits are right.

    `is_exact` says that r is f itself but for rounding, which splits a multiple pole.
    """
    for _ in range(_MAX_ROUNDS):
        with precision(bits):
            given = quotient()
            found = _expanded(given)
            if is_exact:
                found = _with_joined_poles(given, found, probes)
            digits = digits_for(partial(found.change, lambda z: abs(z.mid())), probes)
            if _has_digits(found, digits, probes):
                return _spelled(found, digits)
        bits = max(2 * bits, min(bits_for(digits), 8 * bits))
    raise InternalError("the partial fractions do not settle as the precision rises")


def _has_digits(found: _Expansion, digits: int, probes: Sequence[Probe]) -> bool:
    """Whether even the figures that are as small as the error have that many digits right."""
    with precision(ROUGH_BITS):
        harm = [found.change(lambda z: z.rad(), probe) / probe.allowance for probe in probes]
    return all(each < arb(10) ** -digits for each in harm)


def _expanded(quotient: Quotient) -> _Expansion:
    """At a pole of order k, the terms are the first k of the series of (x - pole)^k * r."""
    top, bottom, roots, centre = quotient
    terms = []
    for root in roots:
        with series_length(root.order):
            x = acb_series([root.place, 1], prec=root.order)
            rest = acb_series([bottom[bottom.degree()]], prec=root.order)
            for other in roots:
                if other is not root:
                    rest *= (x - other.place) ** other.order
            value = acb_series([0], prec=root.order)
            for coefficient in reversed(top.coeffs()):
                value = value * x + coefficient
            series = value / rest
        pole = root.place + centre
        terms += [_Term(pole, k, series[root.order - k]) for k in range(1, root.order + 1)]
    return _Expansion(top // bottom, terms, centre)


def _with_joined_poles(given: Quotient, found: _Expansion, probes: Sequence[Probe]) -> _Expansion:
    """Each cluster of poles as one at its mean, if that is the same function."""
    clusters: list[list[Root]] = []
    for root in given.roots:
        distance = min(abs(probe.x - given.centre - root.place).mid() for probe in probes)
        near = [each for each in clusters if abs(each[0].place - root.place) < distance * _CLUSTER]
        if near:
            near[0].append(root)
        else:
            clusters.append([root])
    if len(clusters) == len(given.roots):
        return found
    joined = _expanded(given._replace(roots=[_mean(cluster) for cluster in clusters]))
    cost = largest(abs(joined(probe.x) - found(probe.x)) / probe.allowance for probe in probes)
    return joined if cost < _JOINING_COST else found


def _mean(cluster: Sequence[Root]) -> Root:
    order = sum(root.order for root in cluster)
    mean = sum((root.place * root.order for root in cluster), acb(0)) / order
    return Root(acb(mean.real, ZERO) if mean.imag.contains(0) else mean, order)


def _spelled(found: _Expansion, digits: int) -> PartialFractions:
    rows = [
        (spelled_pair(pole, digits), spelled_pair(coefficient, digits))
        for pole, _, coefficient in found.terms
    ]
    rows.sort(key=lambda row: [float(part) for part in row[0]])
    return PartialFractions(
        [spelled_pair(term, digits) for term in found.polynomial.coeffs() or [acb(0)]],
        [pole for pole, _ in rows],
        [residue for _, residue in rows],
    )
