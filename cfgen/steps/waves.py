"""f(x) = c + x^p (P(1/x) cos w + Q(1/x) sin w) for a large x, where w is a multiple of x.

P and Q are the modulus and the phase in another form. They are fitted together, to order.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_mat

from cfgen.balls import ZERO, ball, fraction, precision
from cfgen.choices import Measure
from cfgen.formats.binary import shortened
from cfgen.problem.asymptotics import End
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr, apply, number
from cfgen.problem.limits import limit
from cfgen.problem.target import Target
from cfgen.problem.waves import wave_angles
from cfgen.steps.ends.common import polynomial, times_power
from cfgen.steps.formula import variants
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import REDUCED
from cfgen.steps.split import Split
from cfgen.steps.tree import Tree

_BITS = 384
_INFINITY = End(None, 1)
_MANY_RADIANS = 400  # over fewer, pieces do as well
_JOINS = (8, 16, 32, 64)  # in radians: the first from which P and Q need few terms is taken
_NEAR_ZERO = 1.5  # radians: so far one core serves, where a formula might be 0/0
_BITS_PER_TERM = 4.5  # that each term of P and Q should gain
_PLACES = 40  # at which they are fitted, twice as many values as that
_SHARE = 0.1  # of the tolerance, that they may take
_NEGLIGIBLE = 0.02  # of that
_FAR = 2.0**40
_MIDDLE_PIECES = 30


class _Wave(NamedTuple):
    angle: Expr
    frequency: float
    offset: Fraction
    power: Fraction


def propose(goal: Goal) -> Iterator[Tree]:
    f, (low, high) = goal.problem.f, goal.span
    if f.tree is None or not goal.is_free or goal.bare_function in REDUCED or low < 0:
        return
    angles = wave_angles(f.tree)
    frequency = _frequency(angles[0]) if angles else 0.0
    if not frequency * (high - low) > _MANY_RADIANS:
        return
    join = _short(_NEAR_ZERO / frequency)
    if low < join:
        tail = goal.on(join, math.inf, allows_core=False, ends_are_handled=True, max_pieces=1)
        yield Tree.of(Split(goal, join), _middle(goal, join), tail)
    wave = _wave(f, angles[0], frequency)
    if wave and (wave.offset or goal.problem.measure is Measure.ABSOLUTE):
        yield from _fitted_tails(goal, wave)


def _short(x: float) -> float:
    return float(shortened(Fraction(x), 3))


def _middle(goal: Goal, join: float) -> Goal:
    return goal.on(-math.inf, join, is_minor=True, max_pieces=min(goal.max_pieces, _MIDDLE_PIECES))


def _frequency(angle: Expr) -> float:
    """The slope of the angle, if it is a rising line; else 0."""
    with precision(128):
        first, second, third = (on_balls(angle)(arb(x)) for x in (1, 2, 3))
        is_line = (third - 2 * second + first).contains(0) and second > first
        return float(second - first) if is_line else 0.0


def _wave(f: Target, angle: Expr, frequency: float) -> _Wave | None:
    """The power is read from the amplitude, at two places far out."""
    offset = limit(f, math.inf, -1)
    if not isinstance(offset, Fraction):
        return None
    with precision(_BITS):
        quarter = arb.pi() / 2 / frequency
        sizes = [
            sum(((f.value((x + step).mid()) - ball(offset)) ** 2 for step in (0, quarter)), ZERO)
            for x in (arb(_FAR), arb(2 * _FAR))
        ]
        halves = float((sizes[1] / sizes[0]).log() / arb(2).log())
    if not math.isfinite(halves) or abs(halves - round(halves)) > 1 / math.sqrt(_FAR):
        return None
    return _Wave(angle, frequency, offset, Fraction(round(halves), 2))


def _fitted_tails(goal: Goal, wave: _Wave) -> Iterator[Tree]:
    allowed = _SHARE * goal.tolerance.approximation
    if goal.problem.measure is not Measure.ABSOLUTE:
        allowed *= abs(float(wave.offset))
    most = math.ceil(-math.log2(goal.tolerance.approximation) / _BITS_PER_TERM)
    for radians in _JOINS:
        join = max(_short(radians / wave.frequency), goal.span[0])
        formula = _formula(goal.problem.f, wave, join, allowed, most)
        if formula is None:
            continue
        is_whole = join == goal.span[0]
        for tail in variants(goal if is_whole else goal.on(join, math.inf), formula, "a wave"):
            yield tail if is_whole else Tree.of(Split(goal, join), _middle(goal, join), tail)
        return


def _formula(f: Target, wave: _Wave, join: float, allowed: float, most: int) -> Expr | None:
    """With the fewest terms, up to `most`, that stay within this absolute error from `join` on."""
    with precision(_BITS):
        shares = [math.cos(math.pi * k / (2 * _PLACES)) ** 2 for k in range(_PLACES)]
        places = [arb(join / share + step / wave.frequency) for share in shares for step in (0, 1)]
        values = arb_mat([[(f.value(x) - ball(wave.offset)).mid()] for x in places])
        for terms in range(1, most + 1):
            matrix = arb_mat([_row(wave, x, terms) for x in places]).mid()
            transposed = matrix.transpose()
            fit = (transposed * matrix).solve(transposed * values, algorithm="approx").mid()
            if all(abs(miss) < allowed for miss in (matrix * fit - values).entries()):
                return _written(wave, fit.entries(), allowed * _NEGLIGIBLE, join)
    return None


def _row(wave: _Wave, x: arb, terms: int) -> list[arb]:
    sine, cosine = on_balls(wave.angle)(x).sin_cos()
    powers = [x ** ball(wave.power - k) for k in range(terms)]
    return [each * power for each in (cosine, sine) for power in powers]


def _written(wave: _Wave, fit: list[arb], negligible: float, join: float) -> Expr:
    """Terms that are negligible are left out."""
    terms, products = len(fit) // 2, []
    for name, row in (("cos", fit[:terms]), ("sin", fit[terms:])):
        coefficients = tuple(
            fraction(c) if abs(c) * join ** float(wave.power - k) > negligible else Fraction(0)
            for k, c in enumerate(row)
        )
        if any(coefficients):
            factor = polynomial(coefficients, _INFINITY.distance())
            products.append(apply("*", factor, apply(name, wave.angle)))
    if not products:
        return number(wave.offset)
    total = apply("+", *products) if len(products) > 1 else products[0]
    total = times_power(total, _INFINITY, -wave.power)
    return apply("+", number(wave.offset), total) if wave.offset else total
