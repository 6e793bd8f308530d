"""The Taylor series in x of an integral over t, on a disk, with a rigorous error.

The path is cut into panels. Let the integrand be analytic, and at most M, for t within a panel's
Bernstein ellipse of parameter rho and for x on the disk. Then its Chebyshev coefficient k is at
most 2*M/rho^k. Gauss's rule of n >= 2 points misses only the even T_k from k = 2n on, each by at
most 32/15. So it errs by at most (64/15)*M*rho^(2-2n)/(rho^2 - 1), times half the panel's width.
That error is itself analytic in x, and Cauchy's estimate bounds each of its Taylor coefficients.
The same holds for the parts of the path that are left out.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from flint import acb, arb, arb_series

from cfgen.balls import NAN, ZERO, ball, log2_size, power_of_two, precision, series_length
from cfgen.formats.binary import floor_log2
from cfgen.problem import series
from cfgen.problem.conditionals import margin
from cfgen.problem.defined import trouble
from cfgen.problem.defined.analytic import on_boxes
from cfgen.problem.defined.ends import End
from cfgen.problem.defined.growth import Approach
from cfgen.problem.evaluate import ARITHMETIC, on_balls
from cfgen.problem.expression import COMPARISONS, Expr, T, X
from cfgen.problem.function import UnboundedError
from cfgen.problem.taylor import combine, expand

DISK = 3
"""The disk's radius over that of the real interval on which the series is used."""

_GUARD_BITS = 32
_SPARE_BITS = 6  # of a panel's error, since there are many
_MAX_EXCESS = 40  # bits by which the integrand on a disk may exceed that at its centre
_BOX_BITS = 64
_RHOS = (1.5, 2, 2.75, 4, 8, 32)
_SIZES = (2, 3, 4, 6, 8, 11, 14, 18, 22, 27, 32, 38, 45, 52, 64)  # of the rules
_GRADING = 4  # the ratio of the ends of a panel next to a singular end, or far out
_MAX_HALVINGS, _MAX_GRADED = 400, 600
_NARROWEST = Fraction(1, 256)  # of its distance from the end: then a smaller disk is the cure
_CHECKED = 12  # an end that has no bound after so many graded panels will get none
_NEARLY = 256  # after a panel within so many tolerances, the rest may be negligible


class Leg(NamedTuple):
    """The points t = start + side*d, for d from 0 to the length."""

    start: Fraction
    side: int
    length: End


class Panel(NamedTuple):
    leg: Leg
    near: Fraction
    far: Fraction
    points: int
    most: arb
    """A bound on the modulus of the rule's sum."""


class Expansion(NamedTuple):
    terms: list[arb]
    most: arb
    """A bound on the integral's modulus on the disk."""


def legs(low: End, high: End) -> list[Leg]:
    """The path, in parts that each start at a finite end or at 0, where integrands are singular."""
    if low < 0 < high:
        return [*legs(low, Fraction(0)), *legs(Fraction(0), high)]
    if not isinstance(high, Fraction):
        return [Leg(Fraction(low), 1, math.inf)]
    if not isinstance(low, Fraction):
        return [Leg(high, -1, math.inf)]
    return [Leg(low, 1, (high - low) / 2), Leg(high, -1, (high - low) / 2)]


class Plan:
    """The panels for one disk. Raises UnboundedError if there are none."""

    def __init__(self, integrand: Expr, path: list[Leg], disk: acb, size: arb, bits: int) -> None:
        """`size` is about the integral of the modulus at the disk's centre."""
        self.integrand, self.disk = integrand, disk
        self.tolerance = size * power_of_two(-bits - _SPARE_BITS)
        self.ceiling = size * power_of_two(_MAX_EXCESS)
        self.panels: list[Panel] = []
        self.error = ZERO
        """Of all rules and omissions together."""
        self._h = on_boxes(integrand)
        self._count = 0
        self._last = arb.pos_inf()
        """The bound on the latest panel."""
        # The ends come last, since a disk that is too large fails elsewhere sooner.
        firsts = [Fraction(1 if leg.length == math.inf else leg.length) for leg in path]
        for leg, first in zip(path, firsts, strict=True):
            if leg.length == math.inf:
                self._outwards(leg, first)
        for leg, first in zip(path, firsts, strict=True):
            self._inwards(leg, first)

    def _inwards(self, leg: Leg, far: Fraction) -> None:
        """Panels shrink towards the start, until one reaches it or the rest is negligible."""
        for count in range(_MAX_GRADED):
            with precision(_BOX_BITS + _lost_bits(leg, far)):
                if count < _CHECKED and self._took(leg, Fraction(0), far):
                    return
                approach = Approach(leg.start, leg.side, ball(far).upper(), self.disk)
                if self._dropped(approach, count):
                    return
            self._cover(leg, far / _GRADING, far)
            far /= _GRADING
        raise UnboundedError(f"it converges too slowly at t = {trouble.named(leg.start)}")

    def _outwards(self, leg: Leg, near: Fraction) -> None:
        for count in range(_MAX_GRADED):
            with precision(_BOX_BITS):
                distance = ball(leg.side * leg.start + near).lower()
                if distance > 0:
                    approach = Approach(leg.side * math.inf, -leg.side, distance, self.disk)
                    if self._dropped(approach, count):
                        return
            self._cover(leg, near, near * _GRADING)
            near *= _GRADING
        raise UnboundedError(f"it converges too slowly at t = {leg.side * math.inf}")

    def _dropped(self, approach: Approach, count: int) -> bool:
        """Whether all that is left towards an end is negligible. It then joins the error."""
        if count != _CHECKED and not self._last <= self.tolerance * _NEARLY:
            return False
        rest = approach.bound(self.integrand)
        if rest <= self.tolerance:
            self.error += rest
            return True
        if not rest.is_finite() and count >= _CHECKED:
            place = trouble.named(approach.end)
            raise UnboundedError(f"no bound was found for its integrand near t = {place}")
        return False

    def _cover(self, leg: Leg, near: Fraction, far: Fraction) -> None:
        middle = (near + far) / 2
        with precision(_BOX_BITS + _lost_bits(leg, near)):
            if self._took(leg, near, far):
                return
            at_middle = self._h(acb(_at(leg, middle)), self.disk)
            is_hopeless = not at_middle.abs_upper() * ball(far - near) < self.ceiling
        self._count += 1
        is_narrow = far - near < _NARROWEST * min(near, Fraction(1))
        if is_hopeless or is_narrow or self._count > _MAX_HALVINGS:
            place = trouble.named(leg.start + leg.side * middle)
            raise UnboundedError(
                f"its integrand is not analytic, or varies too fast, near t = {place}"
            )
        self._cover(leg, near, middle)
        self._cover(leg, middle, far)

    def _took(self, leg: Leg, near: Fraction, far: Fraction) -> bool:
        """Whether one rule will do for the panel, or none is needed. It is then recorded."""
        middle, half = _at(leg, (near + far) / 2), ball((far - near) / 2)
        most = 2 * half * self._h(acb(middle + arb(0, half.upper())), self.disk).abs_upper()
        if not most < self.ceiling:
            return False
        self._last = most
        if most <= self.tolerance:
            self.error += most
            return True
        best = min(self._rules(middle, half), key=lambda rule: rule[0], default=None)
        if best is None:
            return False
        self.panels.append(Panel(leg, near, far, best[0], most))
        self.error += best[1]
        return True

    def _rules(self, middle: arb, half: arb) -> Iterator[tuple[int, arb]]:
        """For ever larger ellipses, the least size that meets the tolerance, with its error."""
        for rho in map(arb, _RHOS):
            wide, high = half * (rho + 1 / rho) / 2, half * (rho - 1 / rho) / 2
            box = acb(middle + arb(0, wide.upper()), arb(0, high.upper()))
            scale = self._h(box, self.disk).abs_upper() * half * 64 / 15 / (rho * rho - 1)
            if not scale.is_finite():
                return
            needed = 1 + float((scale / self.tolerance).log() / (2 * rho.log()))
            points = next((size for size in _SIZES if size >= needed), None)
            if points is not None:
                yield points, scale * rho ** (2 - 2 * points)


def _at(leg: Leg, distance: Fraction) -> arb:
    return ball(leg.start + leg.side * distance)


def _lost_bits(leg: Leg, distance: Fraction) -> int:
    """Those that t spends on the start of the leg."""
    return max(floor_log2(abs(leg.start) / distance), 0) if leg.start else 0


def expanded(plan: Plan, centre: arb, radius: arb) -> Expansion:
    """Each panel gives the terms that matter at 1/DISK of the radius, and a bound on the others."""
    lengths = [_length(panel.most, plan.tolerance) for panel in plan.panels]
    length, integrand = max(lengths, default=2), _on_series(plan.integrand)
    with precision(log2_size(plan.ceiling) - log2_size(plan.tolerance) + _GUARD_BITS):
        total = [ZERO] * length
        slack = [plan.error] * length
        for panel, own in zip(plan.panels, lengths, strict=True):
            found = _panel_sum(integrand, panel, centre, own, plan.tolerance)
            for k in range(length):
                if k < own:
                    total[k] += found[k]
                else:
                    slack[k] += panel.most
        terms = [term + arb(0, (slack[k] / radius**k).upper()) for k, term in enumerate(total)]
        return Expansion(terms, sum((panel.most for panel in plan.panels), plan.error))


def _length(most: arb, tolerance: arb) -> int:
    return max(math.ceil((log2_size(most) - log2_size(tolerance)) / math.log2(DISK)), 2)


_OnSeries = Callable[[arb, arb_series], arb_series]


def _panel_sum(h: _OnSeries, panel: Panel, centre: arb, length: int, tolerance: arb) -> list[arb]:
    bits = log2_size(panel.most) - log2_size(tolerance) + _GUARD_BITS
    bits += _lost_bits(panel.leg, panel.near or panel.far) + centre.bits()
    with precision(bits), series_length(length):
        middle = _at(panel.leg, (panel.near + panel.far) / 2)
        half, x = ball((panel.far - panel.near) / 2), arb_series([centre, 1], prec=length)
        total = arb_series([], prec=length)
        for node, weight in _rule(panel.points, 1 << bits.bit_length()):
            value = h(middle + half * node, x)
            if not value[0].is_finite():
                return [NAN] * length
            total += weight * value
        return series.terms(total * half)


@cache
def _rule(points: int, bits: int) -> list[tuple[arb, arb]]:
    with precision(bits):
        return [arb.legendre_p_root(points, k, weight=True) for k in range(points)]


@lru_cache(maxsize=256)
def _on_series(node: Expr) -> _OnSeries:
    """The integrand at one t, as a series in x."""
    if node == X:
        return lambda t, x: x
    if not node.holds(T):
        return lambda t, x: expand(node, x)
    if not node.holds(X):
        value = on_balls(node.substitute(X, "t"))
        return lambda t, x: arb_series([value(t)], prec=x.prec)
    if node.op in COMPARISONS:
        gap, holds, fails = map(_on_series, (margin(node), *node.args[2:]))
        return lambda t, x: _chosen(gap(t, x), holds, fails)(t, x)
    parts = [_on_series(argument) for argument in node.args]
    if node.op == "*" and not all(each.holds(X) for each in node.args):
        scale, rest = sorted(node.args, key=lambda each: each.holds(X))
        factor, other = on_balls(scale.substitute(X, "t")), _on_series(rest)
        return lambda t, x: factor(t) * other(t, x)
    if node.op in ("+", "-", "*", "neg"):
        return lambda t, x: ARITHMETIC[node.op](*(part(t, x) for part in parts))
    return lambda t, x: combine(node, [part(t, x) for part in parts])


def _chosen(gap: arb_series, holds: _OnSeries, fails: _OnSeries) -> _OnSeries:
    if gap[0] > 0:
        return holds
    return fails if gap[0] < 0 else lambda t, x: series.undefined(x.prec)
