"""The proof as the solver's guard: a peak that sampling missed is found, and fed back."""

from dataclasses import replace
from fractions import Fraction

from cfgen.approx.fit import Fit
from cfgen.approx.solve import Method, solve
from cfgen.balls import ZERO, float_above
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape
from cfgen.proof.errors import UnprovedError
from cfgen.proof.supnorm import TOLERANCE, sup_norm

_MAX_ROUNDS = 12


def solve_confirmed(
    problem: Problem, shape: Shape, method: Method, solved: Fit | None = None
) -> Fit:
    """As `solve`, with the error confirmed to 1e-4 by a rigorous sup norm wherever one exists.

    `solved` is what `solve` gives, if that is at hand.
    """
    hints: list[Fraction] = []
    for _ in range(_MAX_ROUNDS):
        fit = solved if solved and not hints else solve(problem, shape, method, hints)
        finite = fit.mapped[1] if fit.mapped else fit
        if not finite.problem.is_formula:
            return fit
        try:
            norm = sup_norm(
                finite.problem,
                finite.numerator,
                finite.denominator,
                [*finite.landmarks, *hints],
                fit.bits,
            )
            reached, witness, notes = norm.reached, norm.witness, fit.notes
        except UnprovedError as error:
            reached, witness = error.seen or (ZERO, Fraction(0))
            notes = (*fit.notes, f"the error is measured, not proved: {error}")
        if not reached > fit.error * (1 + TOLERANCE / 4):
            return replace(fit, notes=notes)
        hints.append(witness)
    place = finite.problem.name_point(witness)
    failure = (
        f"the function has features too narrow for the solver, as near {place}; split the interval"
    )
    return replace(fit, error=float_above(reached), converged=False, failure=failure, notes=())
