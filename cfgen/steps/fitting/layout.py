"""The variable and basis in which an approximant loses least to rounding."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_poly

from cfgen.approx.fit import Fit
from cfgen.balls import ball, fraction, largest, precision
from cfgen.choices import Scheme
from cfgen.errors import InputError, NotMetError
from cfgen.formats import Format
from cfgen.formats.binary import floor_log2
from cfgen.polynomials import as_balls
from cfgen.program.form import Basis, Form, Variable, root_factor

HARMLESS = 0.002  # rounding below this share of the approximation error decides nothing
_WORTH_A_SHIFT = 1.5  # the subtraction must cut the rounding error by this factor
_WORTH_CLENSHAW = 6.0  # it has half as many operations again as Horner's rule
_CLENSHAW_GROWTH = 2.0  # its roundings, against those of the coefficients alone; empirical
_TRIED_CENTRES = 32  # on each side
_EXPONENT_MARGIN = 8  # keeps coefficients clear of overflow, and their products of underflow


class Layout(NamedTuple):
    form: Form
    """With exact coefficients, not yet rounded."""
    noise: float
    """An estimate of the error that rounding adds, in the problem's measure."""


def choose_layout(fit: Fit, dtype: Format, scheme: Scheme) -> tuple[Layout, Layout | None]:
    """The layout for `scheme`, and a Chebyshev one if that would be much more accurate."""
    if scheme is Scheme.CLENSHAW:
        return chebyshev_layout(fit, dtype), None
    layouts = monomial_layouts(fit, dtype)
    chosen = next(layouts)
    for layout in layouts if chosen.noise > HARMLESS * fit.error else ():
        chosen = layout if layout.noise * _WORTH_A_SHIFT < chosen.noise else chosen
    if chosen.noise <= HARMLESS * fit.error or fit.shape.is_tied_to_zero:
        return chosen, None
    try:
        chebyshev = chebyshev_layout(fit, dtype)
    except NotMetError:
        return chosen, None
    if chebyshev.noise * _WORTH_CLENSHAW >= chosen.noise:
        return chosen, None
    return (chebyshev, None) if scheme is Scheme.AUTO else (chosen, chebyshev)


def monomial_layouts(fit: Fit, dtype: Format) -> Iterator[Layout]:
    """About 0 first, since that needs no shift; then about each other likely centre."""
    problem = fit.problem
    low, high = problem.interval.inner
    zeros = [zero.point for zero in problem.zeros]
    if fit.shape.is_tied_to_zero or (low == -high and fit.has_parity):
        centres = [Fraction(0)]
    else:
        likely = [
            Fraction(0),
            tuned_centre(fit, middle(low, high, dtype), dtype),
            *problem.singularities.rough[:4],
            low,
            high,
        ]
        exact = [x for x, _ in fit.shape.exact]
        centres = [dtype.round(point) for point in zeros] or exact
        centres = centres or [dtype.round(point) for point in likely]
    for centre in dict.fromkeys(centres):
        form = _about(fit, centre, dtype)
        yield Layout(form, rounding_noise(fit, form, dtype))


def centred_form(fit: Fit, dtype: Format) -> Form:
    """About a zero of the weight if there is one, and else near the middle."""
    low, high = fit.problem.interval.inner
    zeros = fit.problem.zeros
    if zeros:
        return _about(fit, dtype.round(zeros[0].point), dtype)
    return _about(fit, tuned_centre(fit, middle(low, high, dtype), dtype), dtype)


def _about(fit: Fit, centre: Fraction, dtype: Format) -> Form:
    """In powers of x - centre, scaled by a power of two if the coefficients need that."""
    low, high = fit.problem.interval.inner
    zeros = [zero for zero in fit.problem.zeros if zero.point != centre]
    roots = tuple(zero.point for zero in zeros for _ in range(zero.order))
    form = _form(fit, Variable(Basis.MONOMIAL, centre), roots)
    scale = Fraction(2) ** min(-floor_log2(max(high - centre, centre - low)), dtype.max_exponent)
    if _is_in_range(form, dtype) or 1 / 4 < scale < 4:
        return form
    return _form(fit, Variable(Basis.MONOMIAL, centre, scale), roots)


def chebyshev_layout(fit: Fit, dtype: Format) -> Layout:
    """In Chebyshev polynomials of the interval; of a symmetric one if a parity must be kept."""
    if not fit.shape.suits_chebyshev:
        raise InputError(
            "--scheme clenshaw rounds the coefficients of Chebyshev polynomials, so it cannot "
            "keep a fixed or missing power of x; use --scheme horner, or --exact-at for a value"
        )
    low, high = fit.problem.interval.inner
    if fit.shape.prescribed or fit.shape.den_prescribed:
        high = max(-low, high)
        low = -high
    centre = dtype.round((low + high) / 2)
    scale = 1 / max(high - centre, centre - low)
    if scale > dtype.largest:
        raise NotMetError(f"the interval is too narrow for Clenshaw in {dtype.name}; scale x up")
    variable = Variable(Basis.CHEBYSHEV, centre, dtype.round(scale))
    roots = tuple(zero.point for zero in fit.problem.zeros for _ in range(zero.order))
    if (
        not roots
        and low == -high
        and fit.has_parity
        and fit.numerator[0] == 0
        and not fit.numerator.is_zero()
    ):
        roots = (Fraction(0),)  # x times an even sum keeps the sign of zero
    form = _form(fit, variable, roots)
    return Layout(form, _CLENSHAW_GROWTH * rounding_noise(fit, form, dtype))


def middle(low: Fraction, high: Fraction, dtype: Format) -> Fraction:
    """A short number near the middle: x minus it is exact more often."""
    step = Fraction(2) ** (floor_log2(high - low) - 4)
    return dtype.round(round((low + high) / 2 / step) * step)


def tuned_centre(fit: Fit, centre: Fraction, dtype: Format) -> Fraction:
    """A number near `centre` at which r is almost a machine number, as in Gal's accurate tables.

    No other term can make up for the rounding of the constant one.
    """
    low, high = fit.problem.interval.inner
    step = max(dtype.ulp(centre), Fraction(2) ** (floor_log2(high - low) - 14))
    with precision(fit.bits + (fit.m + fit.n) * fit.problem.interval.narrowness):
        p, q = as_balls(fit.numerator), as_balls(fit.denominator)

        def miss(point: Fraction) -> Fraction:
            value = fraction(p(ball(point)) / q(ball(point)))
            return abs(value - dtype.round(value))

        if miss(centre) <= HARMLESS * fit.error * float(abs(fit.problem.weight_at(centre))):
            return centre
        return min(
            (dtype.round(centre + k * step) for k in range(-_TRIED_CENTRES, _TRIED_CENTRES)),
            key=miss,
        )


def _form(fit: Fit, variable: Variable, roots: tuple[Fraction, ...]) -> Form:
    top = variable.coefficients(fit.numerator // root_factor(roots))
    bottom = variable.coefficients(fit.denominator)
    unit = Fraction(1)
    if not fit.shape.is_tied_to_zero or (len(bottom) == 1 and not fit.shape.den_fixed):
        unit = next(value for value in bottom if value)
    return Form(variable, tuple(v / unit for v in top), tuple(v / unit for v in bottom), roots)


def _is_in_range(form: Form, dtype: Format) -> bool:
    exponents = [floor_log2(value) for value in (*form.numerator, *form.denominator) if value]
    return (
        dtype.min_exponent + _EXPONENT_MARGIN < min(exponents)
        and max(exponents) < dtype.max_exponent - _EXPONENT_MARGIN
    )


def rounding_noise(fit: Fit, form: Form, dtype: Format) -> float:
    """The largest change of the error if every term were off by one rounding."""
    values = (*form.numerator, *form.denominator, form.variable.scale)
    if max(map(abs, values)) > dtype.largest:
        return math.inf
    problem, variable = fit.problem, form.variable
    zeros = {zero.point for zero in problem.zeros}
    with precision(fit.bits):
        # The constant term is rounded once; the others also pass through the shift and products.
        later = 1 if variable.basis is Basis.CHEBYSHEV else 3 if variable.centre else 2
        top, bottom = (
            arb_poly([abs(ball(v)) * (later if k else 1) for k, v in enumerate(part)])
            for part in (form.numerator, form.denominator)
        )
        p, q = (
            as_balls(Variable(variable.basis).polynomial(part))
            for part in (form.numerator, form.denominator)
        )
        outer = as_balls(root_factor(form.roots))
        changes = []
        for point in (point for point in fit.landmarks if point not in zeros):
            x = ball(point)
            t = (x - ball(variable.centre)) * ball(variable.scale)
            size = abs(t) if variable.basis is Basis.MONOMIAL else arb(1)
            spread = top(size) + (0 if form.is_polynomial else abs(p(t) / q(t)) * bottom(size))
            changes.append(spread * outer(x) / q(t) / problem.weight_at(point))
        return float(largest(changes)) * dtype.roundoff
