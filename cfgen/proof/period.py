"""The law f(x + 2*pi) = f(x), for branches that count too many periods to take one by one.

The program rounds a linear function of x to an integer z. With z = z0 + M*q, the argument is
written as x = origin + t + q*2*pi, so that f(x) = f(origin + t) with t in a short range.
docs/proofs.md derives each step.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from cfgen.balls import ball, float_above, float_below, fraction, precision
from cfgen.formats import Format
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.expression import Expr, X
from cfgen.problem.function import Period
from cfgen.problem.problem import Problem
from cfgen.proof import floats
from cfgen.proof.arrays import Array
from cfgen.proof.branch import Branch
from cfgen.proof.errors import UnprovedError
from cfgen.proof.intervals import Intervals
from cfgen.proof.linear import Line, entry, lines
from cfgen.proof.rounding import Analysis, Given

_BITS = 400  # enough to tell the distance from any counted float to a multiple of pi/2


def has_period(problem: Problem, period: Period) -> bool:
    """Whether f and the weight hold x only as the argument of functions with this period."""
    targets = [target for target in (problem.f, problem.weight) if target]
    return all(target.tree and _repeats(target.tree, period) for target in targets)


def _repeats(tree: Expr, period: Period) -> bool:
    if tree.args == (X,) and tree.op in FUNCTIONS and (own := FUNCTIONS[tree.op].period):
        return own.divides(period)
    return tree != X and all(_repeats(each, period) for each in tree.args)


class Folding(NamedTuple):
    """For each run of a branch. From `low` on, each bundle has an entry after those."""

    quarters: list[int]
    """The origin, in units of pi/2."""
    first_count: list[int]
    """z0."""
    low: Array
    high: Array
    """The range of t."""
    gap: Array
    """No argument of the run has a smaller |t|."""
    argument: Intervals
    counter: Intervals
    periods: Intervals
    """The ranges of x, z and q."""
    drift: Mapping[int, Intervals]
    """For each linear node, what its exact value gains as q gains 1."""
    twin: Array
    """A run with the same origin, z0 and constants."""
    bundles: tuple[Array, ...] = ()
    """The members of each. See twins.py."""


class _Run(NamedTuple):
    quarters: int
    first_count: int
    t: arb
    periods: arb
    turn: int
    """By how much z changes as x gains a period."""


def folding(branch: Branch, linear: Mapping[int, Line]) -> Folding:
    """The law of the period, applied to each run. `linear` holds the nodes that are linear in x
    and z.
    """
    runs, counter = branch.runs, branch.counter
    assert runs.counter is not None and counter is not None
    assumed = runs.assumed[runs.counter.operation]
    least, most = np.array(floats.ends(assumed), dtype=float)
    whole = 2.0 ** (branch.nodes[counter].dtype.digits - 1)
    line = lines(branch, None).get(counter)
    is_integer = (least >= whole) & (most < 2 * whole) & ~floats.may_be_nan(assumed)
    is_integer &= (assumed.ones | assumed.zeros) == runs.counter.modulus - 1
    if line is None or not all(line.per_x) or not is_integer.all():
        raise UnprovedError(
            "the count of periods is no linear function of x, rounded to an integer"
        )
    argument = Intervals.of(runs.low, runs.high)
    rounding = Analysis(branch, counter).bound(Given(np.arange(len(runs)), {0: argument}))
    errors = rounding.before_last.plus(rounding.last).in_units(0)
    with precision(_BITS):
        found = [
            _fold_run(
                entry(line.per_x, k),
                entry(line.constant, k),
                arb(0, float(errors[k])),
                arb(least[k]).union(arb(most[k])),
                int(assumed.ones[k]),
                runs.counter.modulus,
            )
            for k in range(len(runs))
        ]
        drift = {index: _drift(each, found) for index, each in linear.items()}
        low = np.array([float_below(run.t) for run in found])
        high = np.array([float_above(run.t) for run in found])
        if not np.isfinite(high - low).all():
            raise UnprovedError("the count of periods has no bound")
        ends = list(zip(runs.low.tolist(), runs.high.tolist(), strict=True))
        gaps = {pair: _gap(*pair, branch.nodes[0].dtype) for pair in set(ends)}
        return Folding(
            quarters=[run.quarters for run in found],
            first_count=[run.first_count for run in found],
            low=low,
            high=high,
            gap=np.array([gaps[pair] for pair in ends]),
            argument=argument,
            counter=Intervals.of(least, most),
            periods=_intervals([run.periods for run in found]),
            drift=drift,
            twin=np.arange(len(runs)),
        )


def _fold_run(
    slope: fmpq, offset: fmpq, error: arb, count: arb, remainder: int, modulus: int
) -> _Run:
    """From z = slope*x + offset + error, where z lies in `count` and leaves this remainder."""
    quarter = arb.pi() / 2
    first_count = int(offset.floor()) // modulus * modulus + remainder
    turn = modulus if slope > 0 else -modulus
    periods = (count - first_count) / turn
    quarters = round(fraction((first_count - offset) / (slope * quarter)))
    t = (first_count - offset - error) / slope - quarters * quarter
    t += periods * (turn / arb(slope) - 4 * quarter)
    return _Run(quarters, first_count, t, periods, turn)


def _drift(line: Line, runs: list[_Run]) -> Intervals:
    """On each run, what a linear node gains in one period."""
    period = 2 * arb.pi()
    return _intervals(
        [
            entry(line.per_x, k) * period + entry(line.per_count, k) * run.turn
            for k, run in enumerate(runs)
        ]
    )


def _intervals(balls: list[arb]) -> Intervals:
    return Intervals.of(
        np.array(list(map(float_below, balls))), np.array(list(map(float_above, balls)))
    )


def _gap(low: float, high: float, dtype: Format) -> float:
    """A lower bound on the distance from the floats of a run to the multiples of pi/2."""
    if low <= 0 <= high:
        return 0.0
    near, far = sorted((abs(Fraction(low)), abs(Fraction(high))))
    spacing = dtype.ulp(near)  # every argument is a multiple of it
    quarter = arb.pi() / 2
    most = int(far) + 2  # a higher multiple is more than 1 away
    distance = closest_approach(fraction(quarter) / spacing, most) * spacing
    gap = ball(distance) - most * quarter.rad()
    return max(min(float_below(gap), float(near), 1.0), 0.0)


def closest_approach(ratio: Fraction, most: int) -> Fraction:
    """The least distance from an integer of n*ratio, for n from 1 to `most`.

    The closest is the last denominator up to `most` among the continued fraction's convergents.
    """
    # Euclid's algorithm, in units of 1/denominator: `near` is the distance for n = `count`.
    before, far = 0, ratio.denominator
    count, near = 1, ratio.numerator % ratio.denominator
    while near and before + far // near * count <= most:
        before, count = count, before + far // near * count
        far, near = near, far % near
    return Fraction(near, ratio.denominator)
