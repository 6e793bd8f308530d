"""First guesses at the zeros of the best error curve."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from flint import arb

from cfgen.approx.best import flow
from cfgen.approx.best.iterate import Iterate
from cfgen.approx.cf.blocks import Eigenpair, eigenpair
from cfgen.approx.cf.hankel import first_row
from cfgen.approx.cf.truncation import error_zeros
from cfgen.approx.chebyshev import Expansion, with_parity
from cfgen.approx.curve import Curve
from cfgen.approx.ratio import negligible
from cfgen.approx.setting import Setting
from cfgen.approx.space import Space
from cfgen.balls import largest

_START_ACCURACY = 1e-5  # of the eigenvalue, against the series' tail and against rounding
_SHIFTS = (0, 0.5, -0.5, 1, -1)  # of the middle nodes, in gaps between nodes
_START_DEGREE = 256  # a longer series costs more than the steps that it saves


def cf_eigenpair(setting: Setting, m: int, n: int) -> tuple[Eigenpair, bool]:
    """The CF eigenpair from a series just long enough for a start, and whether one was."""
    expansion = setting.expansion
    limit = max(expansion.degree, 64 if setting.curve.rough else _START_DEGREE)
    guess = largest(first_row(expansion.coefficients, m + n, 0))
    while True:
        while expansion.tail > guess * _START_ACCURACY and expansion.degree < limit:
            expansion.double()
        floor = max(expansion.size * negligible(16), expansion.tail / 4 if n else guess * 1e-9)
        series = with_parity(expansion.chopped(floor), setting.odd)
        pair = eigenpair(series, m, n, setting.odd, _START_ACCURACY)
        guess = abs(pair.value)
        is_resolved = not expansion.tail > guess * _START_ACCURACY
        if is_resolved or expansion.degree >= limit:
            return pair, is_resolved


def cf_nodes(expansion: Expansion, pair: Eigenpair, curve: Curve, count: int) -> list[arb] | None:
    """The zeros of the CF error curve, spread anew if they are not `count` many."""
    start = float(expansion.frame.t(curve.low))
    zeros = [t for t in error_zeros(pair) if t > start + 1e-12]
    if len(zeros) != count:
        angles = np.arccos([max(start, -1), *zeros, 1])
        places = np.concatenate([[0], (np.arange(len(zeros)) + 0.5) / max(len(zeros), 1), [1]])
        zeros = np.cos(np.interp((np.arange(count) + 0.5) / count, places, angles)).tolist()
    is_distinct = all(a < b for a, b in pairwise([start, *zeros, 1.0]))
    return [expansion.frame.x(t) for t in zeros] if is_distinct else None


def chebyshev_nodes(curve: Curve, space: Space) -> list[arb]:
    """Chebyshev zeros, less those that the pins stand for; in x^2 for a one-sided parity."""
    pins = [pin for pin in space.pin_balls if curve.low <= pin <= curve.high]
    centre = space.frame.x(0)
    steps = {b - a for powers in (space.powers, space.den_powers) for a, b in pairwise(powers)}
    if curve.low == centre and all(step % 2 == 0 for step in steps):
        at_centre = max(sum(pin == centre for pin in pins), space.powers[0] % 2)
        pins = [pin for pin in pins if pin != centre]
        count = space.freedom + len(pins)
        total = 2 * count + at_centre
        places = [math.cos(math.pi * (k + 0.5) / total) for k in reversed(range(count))]
    else:
        total = space.freedom + len(pins)
        places = [math.sin(math.pi * (k + 0.5) / (2 * total)) ** 2 for k in range(total)]
    nodes = [(curve.low + (curve.high - curve.low) * place).mid() for place in places]
    for pin in pins:
        nodes.remove(min(nodes, key=lambda x: abs(x - pin).mid()))
    return nodes


def continued_nodes(lower: Iterate, count: int) -> Iterator[list[arb]]:
    """`count` nodes that are spread as the zeros and peaks of a levelled lower type are.

    Should their interpolant have a pole, those that follow move some nodes to the other side.
    """
    peaks = [each.x for each in lower.reference]
    knots = sorted([*peaks, *(lower.nodes or flow.zeros_between(lower))])
    for shift in _SHIFTS:
        nodes = []
        for k in range(count):
            place = (k + 0.5 + shift * math.sin(math.pi * (k + 0.5) / count)) / count
            index, share = divmod(place * (len(knots) - 1), 1)
            left, right = knots[int(index)], knots[int(index) + 1]
            nodes.append((left + (right - left) * share).mid())
        yield nodes


def edge_knots(curve: Curve, fences: Sequence[arb]) -> list[arb]:
    """Points ever closer to each of these fences, where poles may come close to the interval."""
    return [
        (fence + (other - fence) / 3**k).mid()
        for left, right in pairwise(curve.fences)
        for fence, other in ((left, right), (right, left))
        for k in range(1, 16 * (fence in fences))
    ]
