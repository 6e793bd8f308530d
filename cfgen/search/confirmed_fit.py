"""The proof as the solver's guard: a peak that sampling missed is found, and fed back."""

from dataclasses import replace
from fractions import Fraction

from flint import arb, arb_poly

from cfgen.approx.fit import Fit
from cfgen.approx.solve import Method, solve
from cfgen.balls import NAN, ZERO, ball, float_above, precision
from cfgen.problem.problem import Problem
from cfgen.problem.shape import MAX_DEGREE_IN_POWERS, Shape
from cfgen.problem.tabulated import Tabulated
from cfgen.problem.target import Target
from cfgen.proof.errors import UnprovedError
from cfgen.proof.supnorm import TOLERANCE, sup_norm

_MAX_ROUNDS = 12
_GRID = 2048  # points, for a function that cannot be enclosed: twice the probes of a slow one
_NOISE = 1.25  # a peak on that grid must be so much higher, as a callable may round badly


def solve_confirmed(
    problem: Problem, shape: Shape, method: Method, solved: Fit | None = None
) -> Fit:
    """As `solve`, with the error confirmed to 1e-4 by a rigorous sup norm wherever one exists.

    Elsewhere, a dense grid looks for peaks. `solved` is what `solve` gives, if that is at hand.
    """
    hints: list[Fraction] = []
    for _ in range(_MAX_ROUNDS):
        fit = solved if solved and not hints else solve(problem, shape, method, hints)
        finite, notes = fit.finite, fit.notes
        if finite.problem.is_formula:
            try:
                landmarks = [*finite.landmarks, *hints]
                norm = sup_norm(
                    finite.problem, finite.numerator, finite.denominator, landmarks, fit.bits
                )
                reached, witness = norm.reached, norm.witness
            except UnprovedError as error:
                reached, witness = error.seen or (ZERO, Fraction(0))
                notes = (*notes, f"the error is measured, not proved: {error}")
        else:
            reached, witness = _missed_peak(finite)
        if not reached > fit.error * (1 + TOLERANCE / 4):
            return replace(fit, notes=notes)
        hints.append(witness)
    place = finite.problem.name_point(witness)
    failure = (
        f"the function has features too narrow for the solver, as near {place}; split the interval"
    )
    return replace(fit, error=float_above(reached), converged=False, failure=failure, notes=())


def _missed_peak(fit: Fit) -> tuple[arb, Fraction]:
    """The largest error on an even grid, with its place, if it is well above the fit's own."""
    problem, (low, high) = fit.problem, fit.problem.interval.inner
    reached, witness = ZERO, low
    if fit.m > MAX_DEGREE_IN_POWERS:  # the solver's own samples are about as dense
        return reached, witness
    with precision(fit.bits):
        p, q = arb_poly(fit.numerator), arb_poly(fit.denominator)
        for k in range(_GRID):
            point = low + (high - low) * Fraction(2 * k + 1, 2 * _GRID)
            x = ball(point).mid()
            value = _quick_value(problem.f, x)
            error = value - p(x) / q(x)
            if problem.weight is not None:
                error /= value if problem.weight is problem.f else _quick_value(problem.weight, x)
            if abs(error) > max(reached, arb(fit.error * _NOISE)):
                reached, witness = error.abs_lower(), point
    return reached, witness


def _quick_value(target: Target, x: arb) -> arb:
    """Not finite where a slow function would have to be called."""
    if not isinstance(target, Tabulated):
        return target.value(x)
    found = target.interpolated(x)
    return NAN if found is None else found
