"""The figures of a program: proved where that is possible, and otherwise measured."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq_poly

from cfgen.approx.fit import Fit
from cfgen.balls import precision
from cfgen.design.kernel import Figure, Figures, Piece
from cfgen.design.sampled import sampled_strips
from cfgen.errors import NotMetError
from cfgen.polynomials import may_vanish
from cfgen.problem.half_line import Mobius
from cfgen.problem.problem import Problem
from cfgen.problem.weight import Zero, vanishing_order
from cfgen.program.form import Variable
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.proof import intervals
from cfgen.proof.supnorm import TOLERANCE, Strips, UnprovedError, sup_norm
from cfgen.proof.total import Envelope, total_error

_STATED_DIGITS = 6
_LOOSE = 0.02  # tolerance of a sup norm that only serves the bound in ulps


def stated(value: float, reason: str = "") -> Figure:
    """A bound rounded up to a few digits, so that no machine's last bits reach the output."""
    if not value < 1e308:
        return Figure(None, False, "the function is 0, or too close to 0, where the error is not")
    above = Context(prec=_STATED_DIGITS, rounding=ROUND_CEILING).create_decimal(Decimal(value))
    return Figure(max(float(above), value), not reason, reason)


class Ideal(NamedTuple):
    """The error of one piece's coefficients in exact arithmetic."""

    bound: float
    """On the piece's own interval."""
    strips: Strips
    """In x, over every argument that the piece serves."""
    reason: str
    """Why it is not proved."""


def ideal_error(
    piece: Piece,
    served: tuple[float, float],
    problem: Problem | None = None,
    tolerance: float = TOLERANCE,
) -> Ideal:
    """In the piece's own measure, or in that of `problem`."""
    mobius, fit = piece.fit.mapped or (None, piece.fit)
    problem = problem or fit.problem
    p, q = piece.form.in_powers_of_x
    low, high = problem.interval.outer
    ends = sorted(mobius.u(Fraction(end)) if mobius else Fraction(end) for end in served)
    spans = [(low, high), *((a, b) for a, b in ((ends[0], low), (high, ends[1])) if a < b)]
    if may_vanish(q, min(low, ends[0]), max(high, ends[1])):
        raise NotMetError(
            "rounding the coefficients puts a pole on the interval; lower n, or use float64"
        )
    reason = ""
    try:
        parts = [
            sup_norm(problem, p, q, fit.landmarks, fit.bits, span, tolerance).strips
            for span in spans
        ]
    except UnprovedError as error:
        reason, parts = str(error), [sampled_strips(replace(fit, problem=problem), p, q, ends)]
    strips = Strips.joined(parts)
    return Ideal(float(parts[0].error.max()), _in_x(strips, mobius) if mobius else strips, reason)


def _in_x(strips: Strips, mobius: Mobius) -> Strips:
    """x = pole + scale/u, rounded outwards; infinite where u may be 0."""
    with np.errstate(all="ignore"):
        low, high = (
            intervals.add(
                intervals.divide(intervals.point(abs(float(mobius.scale))), intervals.point(u)),
                intervals.point(float(mobius.pole * (1 if mobius.scale > 0 else -1))),
            )
            for u in (strips.high, strips.low)
        )
    near, far = (
        np.where(np.isfinite(low.low), low.low, 1.79e308),
        np.where(np.isfinite(high.high) & (strips.low > 0), high.high, np.inf),
    )
    return (
        strips._replace(low=near, high=far)
        if mobius.scale > 0
        else strips._replace(low=-far, high=-near)
    )


def certify(program: Program, piece: Piece, valid: tuple[float, float]) -> Figures:
    """The figures of a program that evaluates one piece."""
    mobius, fit = piece.fit.mapped or (None, piece.fit)
    ideal = ideal_error(piece, valid)
    if mobius and fit.problem.zeros:
        raise NotMetError(
            "on a half-infinite interval the weight must have no zero; use --error absolute"
        )
    focus = focus_points(fit, program, valid) if not mobius else [float(mobius.pole)]
    totals = total_error(program, envelope_of(fit.problem, ideal.strips), valid, focus)
    ulps = totals.ulp
    through_zero = (
        None
        if mobius or ideal.reason
        else _divided_by_common_zero(fit, piece.form.in_powers_of_x[0])
    )
    if (
        through_zero is not None
        and not (near := ideal_error(piece, valid, through_zero, _LOOSE)).reason
    ):
        envelope = envelope_of(through_zero, near.strips)
        ulps = min(ulps, total_error(program, envelope, valid, focus, enough=(math.inf, 0)).ulp)
    return figures_of(ideal.bound, totals.error, ulps, ideal.reason, program)


def figures_of(ideal: float, total: float, ulps: float, reason: str, program: Program) -> Figures:
    if not total < 1e308:
        raise NotMetError(
            f"the code may overflow {program.format.name} or divide by zero, so its error has no "
            "bound; scale the function, or try a lower type or another scheme"
        )
    return Figures(stated(ideal, reason), stated(total, reason), stated(ulps, reason))


def envelope_of(problem: Problem, strips: Strips) -> Envelope:
    roots = tuple(float(zero.point) for zero in problem.zeros for _ in range(zero.order))
    return Envelope(strips, problem.measure, roots)


def focus_points(fit: Fit, program: Program, valid: tuple[float, float]) -> Sequence[float]:
    """Where values may shrink to nothing, so that cells must shrink too."""
    points = [float(zero.point) for zero in fit.problem.zeros]
    if valid[0] <= 0 <= valid[1] and run(program, 0.0)[0] == 0:
        points.append(0.0)
    return sorted(set(points))


def _divided_by_common_zero(fit: Fit, numerator: fmpq_poly) -> Problem | None:
    """Under the absolute error, f and r may still share a zero, which keeps the ulps finite.

    That shows in the problem whose weight is the polynomial with that zero.
    """
    problem = fit.problem
    low, high = problem.interval.inner
    if problem.weight is not None or problem.f.tree is None or numerator.is_zero():
        return None
    for point in (Fraction(0), *(x for x, _ in fit.shape.exact)):
        if low <= point <= high and float(point) == point:
            with precision(fit.bits):
                order = vanishing_order(problem.f.tree, point) or 0
            terms = Variable("monomial", point).coefficients(numerator)
            order = min(order, next(k for k, term in enumerate(terms) if term))
            if order:
                return problem.weighted_by_zero(Zero(point, order))
    return None
