"""Levelling an iterate: fast steps while they help, and Franke's Euler step when none does."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from cfgen import progress
from cfgen.approx.best import barycentric, flow, high_degree
from cfgen.approx.best.exchange import exchange
from cfgen.approx.best.iterate import Iterate, peak_tolerance, through
from cfgen.approx.curve import ImpreciseError, raise_precision

_T = TypeVar("_T")

_GOAL = 2e-8  # of the spread: well inside the check's tolerance, for a step that costs little
_MAX_STEPS = 80
_PATIENCE = 8  # steps without a clearly smaller spread or a higher floor
_CLEAR_RISE = 1e-3  # of the floor; steps that gain less are better spent on another start
_EXCHANGE_BELOW = 2.5  # from a larger spread, a rational exchange usually lands on a pole
_EULER_STEP = 0.15  # converges for every problem of Franke's table
_MAX_RAISES = 6


def precisely(step: Callable[[], _T]) -> _T | None:
    """Run `step`, with more bits for as long as rounding hides its error curve."""
    for _ in range(_MAX_RAISES):
        try:
            return step()
        except ImpreciseError as error:
            raise_precision(error.missing)
    return None


def refine(start: Iterate, goal: float = _GOAL) -> tuple[Iterate, int]:
    """The iterate of least error on the way from `start`, and the number of steps taken."""
    best = current = start
    lowest_spread, highest_floor, idle = start.spread, start.floor, 0
    # Exchanges on samples raise the floor until they end, however little at a time.
    clear_rise = 0 if isinstance(start.ratio, high_degree.SeriesPolynomial) else _CLEAR_RISE
    for steps in range(_MAX_STEPS):
        if current.spread <= max(goal, 4 * current.noise):
            # Where the best error need not alternate, a level one may be far from it.
            is_beaten = not current.space.must_alternate and best.error < current.floor
            return best if is_beaten else current, steps
        progress.report(f"steps of levelling, at {float(current.error):.6g}", steps + 1)
        following = precisely(partial(_step, current))
        if following is None or idle > _PATIENCE:
            return best, steps
        current = following
        best = current if current.error < best.error else best
        has_risen = current.floor > highest_floor * (1 + clear_rise)
        idle = 0 if has_risen or current.spread < 0.95 * lowest_spread else idle + 1
        lowest_spread, highest_floor = (
            min(lowest_spread, current.spread),
            max(highest_floor, current.floor),
        )
    return best, _MAX_STEPS


def _step(current: Iterate) -> Iterate | None:
    tolerance = peak_tolerance(current.spread)
    if isinstance(current.ratio, high_degree.SeriesPolynomial):
        return high_degree.exchange(current, tolerance)
    is_near = current.spread < _EXCHANGE_BELOW or current.space.n == 0
    if barycentric.suits(current.space) or (current.nodes and not is_near):
        fast = _newton_steps, _exchanges
    else:
        fast = _exchanges, _newton_steps
    for kind in fast:
        for following in kind(current, tolerance):
            return following
    return _euler_step(current, tolerance)


def _exchanges(current: Iterate, tolerance: float) -> Iterator[Iterate]:
    if not current.is_complete:
        return
    for share in (1.0, 0.5, 0.2, 0.05):
        following = exchange(current, share, tolerance)
        if following and (following.spread < current.spread or following.floor > current.floor):
            yield following


def _interpolating(current: Iterate, tolerance: float) -> Iterate | None:
    """The same iterate, nearly, with its zeros known."""
    if current.nodes or not current.is_complete:
        return current if current.nodes else None
    return through(current.curve, current.space, flow.zeros_between(current), tolerance)


def _newton_steps(current: Iterate, tolerance: float) -> Iterator[Iterate]:
    base = _interpolating(current, tolerance)
    tops = base and flow.peaks(base)
    if base is None or not tops:
        return
    for nodes in flow.newton_steps(base, tops):
        if flow.in_order(base, nodes):
            following = through(base.curve, base.space, nodes, tolerance)
            if following is not None and following.spread < current.spread:
                yield following


def _euler_step(current: Iterate, tolerance: float) -> Iterate | None:
    base = _interpolating(current, tolerance)
    tops = base and flow.peaks(base)
    if base is None or not tops:
        return None
    nodes = flow.euler_step(base.nodes, tops, _EULER_STEP, system=2)
    return through(base.curve, base.space, nodes, tolerance)
