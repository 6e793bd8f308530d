"""A rough derivative of a form: g(hi + lo) = g(hi) + slope(hi)*lo needs only a few digits."""

import math
from dataclasses import replace
from fractions import Fraction

from flint import arb, arb_poly

from cfgen.approx.fit import Fit
from cfgen.balls import ball, fraction, largest, precision
from cfgen.formats import Format
from cfgen.polynomials import as_balls
from cfgen.program.form import Basis, Form

_ACCURACY = 0.06  # of the largest slope: lo is under an ulp, so this costs a sixteenth of one
_MAX_TERMS = 6
_CHECKS = 16


def takes_slope(form: Form) -> bool:
    """Whether the form's evaluation can add a correction before its last rounding."""
    variable = form.variable
    return variable.basis is Basis.MONOMIAL and not (variable.is_squared or form.roots)


def with_slope(fit: Fit, form: Form, working: Format) -> Form:
    """The derivative is interpolated at Chebyshev points, with the fewest terms that will do.

    At t = 0 it is exact, since a reduced argument may be no larger there than its low part.
    """
    variable = form.variable
    ends = [(end - variable.centre) * variable.scale for end in fit.problem.interval.inner]
    is_even = fit.has_parity and not variable.centre and fit.numerator[0] == 0
    with precision(fit.bits):
        slope = _Derivative(fit, form)
        checks = [slope.at(t) for t in _points(ends, _CHECKS, is_even=is_even)]
        allowed = largest(value for _, value in checks) * _ACCURACY
        stride = 2 if is_even else 1
        for count in range(1, _MAX_TERMS + 1):
            nodes = [slope.at(t) for t in _points(ends, count, is_even=is_even)]
            rough = arb_poly.interpolate([t**stride for t, _ in nodes], [y for _, y in nodes])
            if largest(rough(t**stride) - value for t, value in checks) <= allowed:
                break
        terms = [Fraction(0)] * (stride * (count - 1) + 1)
        terms[::stride] = [working.round(fraction(rough[k])) for k in range(count)]
    return replace(form, slope=tuple(terms))


def _points(ends: list[Fraction], count: int, *, is_even: bool) -> list[float]:
    """Chebyshev points in t, or in t^2 if the derivative is even. One is 0 if that is in range."""
    low, high = map(float, ends)
    if is_even and low <= 0 <= high:
        far = max(-low, high)
        return [far * math.sin(math.pi * k / (2 * count - 1)) for k in range(count)]
    shares = [math.sin(math.pi * (k + 0.5) / (2 * count)) ** 2 for k in range(count)]
    points = [low + (high - low) * share for share in shares]
    if low <= 0 <= high:
        points[points.index(min(points, key=abs))] = 0.0
    return points


class _Derivative:
    def __init__(self, fit: Fit, form: Form) -> None:
        self.variable = form.variable
        self.p, self.q = as_balls(fit.numerator), as_balls(fit.denominator)

    def at(self, t: float) -> tuple[arb, arb]:
        """t, and the derivative with respect to x there."""
        x = ball(Fraction(t) / self.variable.scale + self.variable.centre)
        p, q = self.p, self.q
        return arb(t), ((p.derivative()(x) - p(x) * q.derivative()(x) / q(x)) / q(x)).mid()
