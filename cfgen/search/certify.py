"""The figures of a program: from the checker where it can prove them, and otherwise measured."""

import math
from collections.abc import Sequence
from dataclasses import replace

from flint import arb

from cfgen.balls import precision
from cfgen.errors import NotMetError
from cfgen.polynomials import may_vanish
from cfgen.problem.evaluate import Floats
from cfgen.problem.function import Period
from cfgen.problem.problem import Problem
from cfgen.program.ops import Program
from cfgen.proof import figures
from cfgen.proof.checker import Bound, Claim, Verdict, check
from cfgen.proof.errors import UnprovedError
from cfgen.proof.figures import Figure
from cfgen.proof.period import has_period
from cfgen.proof.supnorm import TOLERANCE, sup_norm
from cfgen.proof.target import Enclosures
from cfgen.search import far_samples, scouting
from cfgen.search.interpolants import Estimates
from cfgen.search.sampled import measure, sampled_error
from cfgen.steps.ends.interpolated import Interpolated
from cfgen.steps.fitted_piece import Piece

_PIECE_TOLERANCE = 5e-4  # of the sup norm, where there are several pieces
_ONLY_VALUES = "what an identity leaves for a core is known only by its values"
_MANY_WAVES = "there are too many waves to take one by one, and no law of a period applies"
_LONG, _TINY = 1e4, 1e-30  # the width, and the size of an end, from which a range is long
_ESTIMATED_REACH = 64.0
_NO_BOUND = 1e308  # a figure beyond this is not stated


class Judge:
    """What a search asks about a program's error. For a 16-bit kernel, few arguments count."""

    digits: int | None = None
    """Of the arguments, if they have fewer than the program's format."""

    def arguments_near(self, x: Floats) -> Floats:
        """For each number, the nearest that the kernel may be given."""
        return x

    def verdict(self, program: Program, claim: Claim) -> Verdict:
        """Raises NotMetError if the code has no bound, or breaks a promise of the claim."""
        return bounded(program, claim)

    def glance(self, program: Program, claim: Claim) -> Verdict:
        """The same for a short range, where it is no fault to have no bound."""
        return check(program, claim, gives_up=True)

    def figures(
        self, program: Program, claim: Claim, verdict: Verdict, pieces: Sequence[Piece]
    ) -> tuple[Figure, Figure]:
        """The total error and the ulps."""
        if verdict.is_enclosed:
            return figures.of_code(verdict)
        seen = measure(program, pieces, claim.problem, claim.valid)
        total = figures.measured(max(verdict.error.value, seen.worst.error), verdict.reason)
        return total, figures.measured(max(verdict.ulp.value, seen.worst_ulp.ulp), verdict.reason)


def bounded(program: Program, claim: Claim) -> Verdict:
    """The checker's verdict. Where the function cannot be enclosed, it rests on estimates.

    Raises NotMetError if the code has no bound, or breaks a promise of the claim.
    """
    has_many_waves = far_samples.has_many_waves(program, claim)
    is_periodic = has_period(claim.problem, Period.TWO) or has_period(claim.problem, Period.TWO_PI)
    verdict = Verdict()
    if is_periodic or not has_many_waves:
        verdict = check(program, claim, gives_up=True)
    obstacle = _obstacle(verdict, claim.problem)
    if has_many_waves and math.isnan(verdict.error.peak):  # the checker did not come to any cell
        obstacle = _MANY_WAVES
    if obstacle:
        verdict = _estimated(program, claim)
    if verdict.broken:
        raise NotMetError(f"it misses a special value; {verdict.broken[0]}")
    gave_up = verdict.error.reached > (claim.error or math.inf)
    gave_up |= verdict.ulp.reached > (claim.ulp or math.inf)
    if not (verdict.error.reached if gave_up else verdict.error.value) < _NO_BOUND:
        raise NotMetError(
            f"the error has no bound in {program.format.name}, as "
            f"{verdict.reason or 'it may overflow'}; scale the function, or try a lower type or "
            "another scheme"
        )
    return verdict._replace(reason=obstacle)


def _estimated(program: Program, claim: Claim) -> Verdict:
    """By the checker with interpolants for f; of a long range, all but a part is only sampled."""
    estimates, (low, high) = Estimates(claim.problem), claim.valid
    is_long = high - low > _LONG or 0 < min(abs(low), abs(high)) < _TINY
    if not (is_long and claim.problem.is_formula and (claim.error or claim.ulp)):
        return check(program, claim, gives_up=True, estimates=estimates)
    near = scouting.near_part(program, low, high, reach=_ESTIMATED_REACH)
    near_claim = replace(claim, valid=near, served=claim.served or claim.valid)
    if far_samples.has_many_waves(program, near_claim):
        near_claim = replace(near_claim, valid=(near[0], near[0]))
    verdict = check(program, near_claim, gives_up=True, estimates=estimates)
    error, ulp = far_samples.sampled_bounds(program, claim)
    if math.isinf(error.value) and not verdict.reason:
        verdict = verdict._replace(reason=f"it soars or overflows near {error.peak:.6g}")
    return verdict._replace(error=_higher(verdict.error, error), ulp=_higher(verdict.ulp, ulp))


def _higher(a: Bound, b: Bound) -> Bound:
    peak = a.peak if a.reached >= b.reached else b.peak
    return Bound(max(a.value, b.value), peak, max(a.reached, b.reached))


def _obstacle(verdict: Verdict, problem: Problem) -> str:
    """Why nothing can be proved, if the function is the cause and not the code."""
    if not verdict.is_enclosed:
        return verdict.reason
    x = verdict.error.peak
    if math.isinf(verdict.error.value) and math.isfinite(x):
        with precision(128):
            if not Enclosures(problem).value(problem.f, arb(x)).is_finite():
                return f"ball arithmetic cannot enclose the function near {x:.6g}"
    return ""


def require_no_pole(pieces: Sequence[Piece]) -> None:
    for fit, form in pieces:
        if not form.is_polynomial and may_vanish(
            form.in_powers_of_x[1], *fit.problem.interval.outer
        ):
            raise NotMetError(
                "rounding the coefficients puts a pole on the interval; lower n, or use float64"
            )


def coefficient_error(pieces: Sequence[Piece]) -> Figure:
    """The error of each piece's coefficients in exact arithmetic, on that piece's real interval."""
    tolerance = _PIECE_TOLERANCE if len(pieces) > 2 else TOLERANCE
    norms, estimates, reason = [], [], ""
    for fit, form in pieces:
        p, q = form.in_powers_of_x
        try:
            norms.append(sup_norm(fit.problem, p, q, fit.landmarks, fit.bits, tolerance))
        except UnprovedError as error:
            is_remainder = isinstance(fit.problem.f, Interpolated)
            reason = reason or (_ONLY_VALUES if is_remainder else str(error))
            estimates.append(sampled_error(fit, p, q))
    if estimates:
        return figures.measured(max(*estimates, *(norm.bound for norm in norms), 0), reason)
    return figures.of_coefficients(norms)
