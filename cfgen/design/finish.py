"""From the winning trial to a design: the last wrappers, their proof, and a measurement."""

import math
from dataclasses import replace

from flint import arb

from cfgen.balls import float_above, float_below, precision
from cfgen.choices import Measure
from cfgen.design.budget import Budget
from cfgen.design.certify import certify, with_specials
from cfgen.design.sampled import measure
from cfgen.design.single import Trial
from cfgen.errors import NotMetError
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.expression import X
from cfgen.problem.ranges import Range, enclose
from cfgen.program.accuracy import served_range
from cfgen.program.wrappers import with_caps, with_outside
from cfgen.proof.checker import Claim
from cfgen.search.design import Design


def finished(trial: Trial, claim: Claim, outside: str) -> Design:
    """`outside` is what the arguments beyond the claim's range get."""
    problem, program, figures = claim.problem, trial.program, trial.figures
    claim, budget = with_specials(claim, trial.specials), Budget(claim.error, claim.ulp)
    has_budget = bool(claim.error or claim.ulp)
    if has_budget and not trial.specials:
        program = with_caps(program, *_needed_caps(trial, claim))
    if outside != "unchecked":
        served = served_range(problem.interval, claim.valid)
        program = with_outside(program, served, outside)
        specials = tuple((x, y) for x, y in trial.specials if served[0] <= x <= served[1])
        claim = replace(claim, specials=specials, outside=outside, served=served)
    if program is not trial.program:
        figures = certify(program, trial.pieces, claim).figures
        total, ulp = figures.total_error.value, figures.ulp_error.value
        if has_budget and budget.share(total, ulp) > 1:
            raise NotMetError(f"with its guards, the kernel's bound is {budget.spell(total, ulp)}")
    return Design(
        problem,
        program,
        trial.pieces,
        trial.style.family,
        trial.method,
        claim.valid,
        figures,
        measure(program, trial.pieces, problem, claim.valid),
        outside=outside,
        specials=trial.specials,
    )


def _needed_caps(trial: Trial, claim: Claim) -> tuple[float, float]:
    """The ends of a bounded function's range that the code's error could cross; else infinities."""
    tree, measure = claim.problem.f.tree, claim.problem.measure
    if tree is None or tree.args != (X,) or tree.op not in FUNCTIONS:
        return -math.inf, math.inf
    floor, ceiling = FUNCTIONS[tree.op].span
    if measure is Measure.WEIGHTED:
        return floor, ceiling
    with precision(128):
        low, high = enclose(tree, Range(*map(arb, claim.valid)))
        below = above = arb(trial.error)
        if measure is Measure.RELATIVE:
            least = arb(2.0**trial.style.dtype.min_exponent)
            below, above = below * abs(low).max(least), above * abs(high).max(least)
        return (
            floor if float_below(low - below) < floor else -math.inf,
            ceiling if float_above(high + above) > ceiling else math.inf,
        )
