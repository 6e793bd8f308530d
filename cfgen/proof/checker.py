"""The checker: bounds on the error of a program as it runs, from the program and the problem."""

import math
from dataclasses import replace

import numpy as np

from cfgen.problem.function import Period
from cfgen.program.ops import Program
from cfgen.proof.branch import Branch
from cfgen.proof.branches import branches_of
from cfgen.proof.cells import Bounder
from cfgen.proof.claim import Bound, Claim, Verdict
from cfgen.proof.errors import UnenclosedError, UnprovedError
from cfgen.proof.far import Division, divided
from cfgen.proof.mirror import is_mirrored
from cfgen.proof.normal import normal_form
from cfgen.proof.period import has_period
from cfgen.proof.promises import broken_promises
from cfgen.proof.refine import Refinement
from cfgen.proof.scope import skips_zero
from cfgen.proof.target import Enclosures

__all__ = ["Bound", "Claim", "Verdict", "check"]


def check(
    program: Program, claim: Claim, *, gives_up: bool = False, estimates: Enclosures | None = None
) -> Verdict:
    """Bound the error for every argument in `claim.valid`, and check the claim's promises.

    With `gives_up`, the bounds are left coarse once the claim's limits are out of reach. With
    `estimates` in place of the function's enclosures, the verdict is not a proof.
    """
    if program.ops[-1].type != program.ops[0].type:
        return Verdict(reason="the result must have the type of the argument")
    program = normal_form(program)
    problem = claim.problem
    enclosures = estimates or Enclosures(problem)
    with np.errstate(all="ignore"):
        broken = tuple(broken_promises(program, claim))
        try:
            far, bounders = [], []
            for valid in _ranges(program, claim):
                part = replace(claim, valid=valid)
                division = divided(program, part, enclosures)
                far += division.far
                bounders += _near_bounders(division, part, enclosures)
            _require_numbers([bounder.branch for bounder in far])
            error, ulp = Refinement(bounders + far, claim).run(gives_up=gives_up)
        except UnprovedError as obstacle:
            is_enclosed = estimates is None and not isinstance(obstacle, UnenclosedError)
            return Verdict(reason=str(obstacle), broken=broken, is_enclosed=is_enclosed)
    if far:  # their peaks are remainders, which may lie outside the range
        error, ulp = (b._replace(peak=float(np.clip(b.peak, *claim.valid))) for b in (error, ulp))
    reason = ""
    if math.isinf(error.value):
        reason = f"the code or the function may overflow or divide by zero near {error.peak:.6g}"
    return Verdict(error, ulp, reason, broken, estimates is None, is_forecast=claim.is_excerpt)


def _ranges(program: Program, claim: Claim) -> list[tuple[float, float]]:
    """Return the covered arguments that need a bound. Mirror images need none."""
    low, high = claim.valid
    if not low < 0 < high:
        return [claim.valid]
    is_pole = skips_zero(claim.problem, claim.valid)
    gap = program.format.next(0.0, 1) if is_pole else 0.0
    if is_mirrored(program, claim.problem, max(-low, high)):
        return [(gap, high) if high >= -low else (low, -gap)]
    return [(low, -gap), (gap, high)] if is_pole else [claim.valid]


def _near_bounders(division: Division, claim: Claim, enclosures: Enclosures) -> list[Bounder]:
    if division.near is None:
        return []
    period = math.tau if has_period(claim.problem, Period.TWO_PI) else None
    branches = branches_of(division.program, division.near, period, is_excerpt=claim.is_excerpt)
    _require_numbers(branches)
    return [Bounder(division.program, branch, claim, enclosures) for branch in branches]


def _require_numbers(branches: list[Branch]) -> None:
    """Raises UnprovedError for a constant that is infinite or NaN, which no model can hold. A
    single argument needs no model, since it is run.
    """
    for branch in branches:
        runs = branch.runs
        has_several = runs.last - 1 > runs.first  # the two zeros count as one argument
        for index in branch.ancestors([branch.result]):
            values = branch.nodes[index].values
            if values is None:
                continue
            is_lost = has_several & ~np.isfinite(values)
            if is_lost.any():
                x = runs.low[is_lost][0]
                raise UnprovedError(f"the code computes with an infinity or a NaN near {x:.6g}")
