"""Algorithm G as Franke published it (1976, section 4): Euler steps from the Chebyshev zeros."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import arb

from cfgen.approx.best import flow
from cfgen.approx.best.iterate import Iterate, survey
from cfgen.approx.best.refine import precisely
from cfgen.approx.best.starts import chebyshev_nodes
from cfgen.approx.setting import Setting
from cfgen.polynomials import fractions

_SETTLED = Fraction(1, 10**7)  # his stopping rule: the relative change of every coefficient
_ZERO_BY_SYMMETRY = Fraction(1, 10**25)  # of the largest term; rounding has no relative change
_MAX_STEPS = 2000
_PEAK_TOLERANCE = 1e-12
_REMEDY = "try a smaller --step, or --method best"


class FrankeResult(NamedTuple):
    last: Iterate | None
    """The last interpolant without a pole."""
    steps: int
    failure: str


def algorithm_g(setting: Setting, step: float, system: int) -> FrankeResult:
    """Follow system (1) or (2) until the coefficients settle. A pole on the way is tolerated."""
    curve, space = setting.curve, setting.space
    nodes: list[arb] = chebyshev_nodes(curve, space)
    reach = max(map(abs, curve.problem.interval.inner))
    last, before = None, None

    def interpolate(nodes: list[arb]) -> Iterate | None:
        ratio = space.interpolant(curve, nodes)
        return survey(curve, space, ratio, nodes, _PEAK_TOLERANCE, nodes) if ratio else None

    for steps in range(_MAX_STEPS):
        current = precisely(partial(interpolate, nodes))
        tops = current and flow.peaks(current)
        if current is None or not tops:
            return FrankeResult(
                last, steps, "algorithm G needs a standard error curve; use --method best"
            )
        has_pole = current.ratio.has_pole(curve.low, curve.high)
        last = last if has_pole else current
        terms = _terms(current, reach)
        if before is not None and all(map(_has_settled, before, terms)):
            return FrankeResult(
                last, steps, f"algorithm G settled on a pole; {_REMEDY}" if has_pole else ""
            )
        nodes, before = sorted(flow.euler_step(nodes, tops, step, system)), terms
        if not flow.in_order(current, nodes):
            return FrankeResult(last, steps, f"a zero of algorithm G left the interval; {_REMEDY}")
    return FrankeResult(
        last, _MAX_STEPS, f"algorithm G did not settle in {_MAX_STEPS} steps; {_REMEDY}"
    )


def _terms(current: Iterate, reach: Fraction) -> list[list[Fraction]]:
    """The terms of numerator and denominator in powers of x, at the far end of the interval."""
    p, q = current.ratio.in_powers_of_x()
    unit = next(term for term in fractions(q) if term)
    sizes = current.space.m + 1, current.space.n + 1
    return [
        [term / unit * reach**k for k, term in enumerate(fractions(poly, size))]
        for poly, size in zip((p, q), sizes, strict=True)
    ]


def _has_settled(before: list[Fraction], after: list[Fraction]) -> bool:
    floor = max(map(abs, after)) * _ZERO_BY_SYMMETRY
    return all(
        abs(a - b) <= max(_SETTLED * abs(b), floor) for a, b in zip(before, after, strict=True)
    )
