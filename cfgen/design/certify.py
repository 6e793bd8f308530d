"""The figures of a program: from the checker where it can prove them, and otherwise measured."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cfgen.design.sampled import Estimates, measure, sampled_error
from cfgen.errors import NotMetError
from cfgen.polynomials import may_vanish
from cfgen.program.ops import Program
from cfgen.proof import figures
from cfgen.proof.checker import Claim, Verdict, check
from cfgen.proof.errors import UnprovedError
from cfgen.proof.figures import Figure
from cfgen.proof.supnorm import TOLERANCE, sup_norm
from cfgen.search.design import Figures, Piece, Specials

_PIECE_TOLERANCE = 5e-4  # of the sup norm, where there are several pieces


class Certificate(NamedTuple):
    figures: Figures
    reached: tuple[float, float]
    """Estimates of the least error and ulps that a longer proof could show. The figures are far
    above them if the proof stopped since the claim's limits were out of reach."""


def certify(program: Program, pieces: Sequence[Piece], claim: Claim) -> Certificate:
    """Raises NotMetError if the code has no bound, or breaks a promise of the claim."""
    coefficients = coefficient_error(pieces)
    reason = coefficients.reason
    if not reason:
        verdict = check(program, claim, gives_up=True)
        reason = "" if verdict.is_enclosed else verdict.reason
    if reason:
        verdict = check(program, claim, gives_up=True, estimates=Estimates(claim.problem))
    _require_bound(verdict, claim, program)
    if reason:
        seen = measure(program, pieces, claim.problem, claim.valid)
        total = figures.measured(max(verdict.error.value, seen.worst.error), reason)
        ulp = figures.measured(max(verdict.ulp.value, seen.worst_ulp.ulp), reason)
    else:
        total, ulp = figures.of_code(verdict)
    reached = verdict.error.reached, verdict.ulp.reached
    return Certificate(Figures(coefficients, total, ulp), reached)


def with_specials(claim: Claim, specials: Specials) -> Claim:
    """Only a kernel that promises an infinite result may overflow, as its header then says."""
    overflows = any(y == math.inf for _, y in specials)
    return replace(claim, specials=specials, overflows=overflows)


def _require_bound(verdict: Verdict, claim: Claim, program: Program) -> None:
    if verdict.broken:
        raise NotMetError(f"it misses a special value; {verdict.broken[0]}")
    gave_up = verdict.error.reached > (claim.error or math.inf)
    gave_up |= verdict.ulp.reached > (claim.ulp or math.inf)
    if not (verdict.error.reached if gave_up else verdict.error.value) < 1e308:
        raise NotMetError(
            f"the error has no bound in {program.format.name}, as "
            f"{verdict.reason or 'it may overflow'}; scale the function, or try a lower type or "
            "another scheme"
        )


def coefficient_error(pieces: Sequence[Piece]) -> Figure:
    """Of each piece's coefficients in exact arithmetic, on that piece's real interval."""
    tolerance = _PIECE_TOLERANCE if len(pieces) > 2 else TOLERANCE
    norms, estimates, reason = [], [], ""
    for piece in pieces:
        fit = piece.fit.mapped[1] if piece.fit.mapped else piece.fit
        p, q = piece.form.in_powers_of_x
        if may_vanish(q, *fit.problem.interval.outer):
            raise NotMetError(
                "rounding the coefficients puts a pole on the interval; lower n, or use float64"
            )
        if piece.fit.mapped and fit.problem.zeros:
            raise NotMetError(
                "on a half-infinite interval the weight must have no zero; use --error absolute"
            )
        try:
            norms.append(sup_norm(fit.problem, p, q, fit.landmarks, fit.bits, tolerance))
        except UnprovedError as error:
            reason = reason or str(error)
            estimates.append(sampled_error(fit, p, q))
    if estimates:
        return figures.measured(max(*estimates, *(norm.bound for norm in norms), 0), reason)
    return figures.of_coefficients(norms)
