"""The law of a period, for an integer program that takes whole turns from its argument.

If the result depends on x only through a phase p = slope*x + offset modulo M, then x is
(p - offset)/slope plus nearly a whole number of periods. So the rest of the program is checked once
for each p, against f on a slightly blurred argument.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import ball, float_above, precision
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.function import Period
from cfgen.problem.problem import Problem
from cfgen.program.ops import Code, Op, Program
from cfgen.proof.small.normal import tail_after
from cfgen.proof.small.ranges import Span, Step, exact, steps_of

_LEAST_TURNS = 4  # fewer are taken as they are
_MAX_ORIGINS = 12  # turns of the code that make up whole periods of f
_CLOSE = 1e-3  # of a period: by so much may they miss those; what they do miss by is bounded
_MAX_PHASE = 1 << 32


class Axis(NamedTuple):
    """The integer n stands for any argument within `blur` of origin + step*n."""

    origin: float
    step: float
    blur: float = 0.0


class _Line(NamedTuple):
    """A value is within `slack` of slope*x + offset, plus some multiple of the modulus."""

    slope: Fraction
    offset: Fraction
    slack: Fraction = Fraction(0)
    modulus: int = 0

    def times(self, factor: int) -> "_Line":
        size = abs(factor)
        return _Line(
            self.slope * factor, self.offset * factor, self.slack * size, self.modulus * size
        )

    def plus(self, other: "_Line") -> "_Line":
        modulus = math.gcd(self.modulus, other.modulus)
        return _Line(
            self.slope + other.slope, self.offset + other.offset, self.slack + other.slack, modulus
        )

    def modulo(self, modulus: int) -> "_Line":
        return self._replace(modulus=math.gcd(self.modulus, modulus))

    def over(self, divisor: int) -> "_Line | None":
        """The quotient, rounded down."""
        if self.modulus % divisor:
            return None
        dropped = Fraction(divisor - 1, 2)
        offset, slack = (self.offset - dropped) / divisor, (self.slack + dropped) / divisor
        return _Line(self.slope / divisor, offset, slack, self.modulus // divisor)


class Phase(NamedTuple):
    """An operation that all later ones depend on in place of x, and that wraps many times."""

    operation: int
    line: _Line
    tail: Program
    """The later operations, with the phase as their argument."""
    first: int
    last: int
    """Its least and its greatest value."""


def phase_of(program: Program, first: int, last: int) -> Phase | None:
    """For the arguments from `first` to `last`. It takes every operation to be defined."""
    steps = steps_of(program, Span(exact(np.array([first])), exact(np.array([last]))))
    for index, line in reversed(_lines(program, steps).items()):
        turns = abs(line.slope) * (last - first) / (line.modulus or math.inf)
        low, high = (end[0] for end in steps[index].span)
        tail = tail_after(program, index) if turns >= _LEAST_TURNS else None
        if tail is not None and max(-low, high) <= _MAX_PHASE:
            return Phase(index, line, tail, low, high)
    return None


def axes_of(phase: Phase, problem: Problem, reach: int, unit: float) -> list[Axis]:
    """Each argument of up to `reach` units is, but for whole periods, on one of them at its phase.

    There are none if f is not known to have such a period.
    """
    with precision(128):
        period = _period(problem)
        phase_reach = max(-phase.first, phase.last)
        return (
            [] if period is None else _axes(phase.line, reach, phase_reach, Fraction(unit), period)
        )


def _lines(program: Program, steps: list[Step]) -> dict[int, _Line]:
    found = {0: _Line(Fraction(1), Fraction(0))}
    for index, op in list(enumerate(program.ops))[1:]:
        span = steps[index].span
        if span.is_single.all():
            found[index] = _Line(Fraction(0), Fraction(span.low[0]))
        elif all(k in found for k in op.args):
            line = _line(op, [found[k] for k in op.args], steps[index])
            if line is not None:
                found[index] = line
    return found


def _line(op: Op, args: list[_Line], own: Step) -> _Line | None:
    a, b = args[0], args[-1]
    constant = int(b.offset) if b == _Line(Fraction(0), b.offset) else None
    line = None
    if op.code in (Code.MIN, Code.MAX):
        (choice,) = own.choices
        return (a if choice.low[0] else b) if choice.is_single.all() else None
    if op.code is Code.SHR and constant is not None:
        return a.over(1 << constant)
    if op.code is Code.AND and constant is not None and constant > 0:
        return a.modulo(constant + 1) if constant & constant + 1 == 0 else None
    if op.code in (Code.ADD, Code.SUB):
        line = a.plus(b if op.code is Code.ADD else b.times(-1))
    elif op.code is Code.CONVERT:
        line = a
    elif op.code in (Code.MUL, Code.SHL) and constant is not None:
        line = a.times(constant if op.code is Code.MUL else 1 << constant)
    may_wrap = bool(own.choices) and (own.choices[-1].low[0] or own.choices[-1].high[0])
    return line.modulo(1 << op.type.width) if line and may_wrap else line


def _axes(line: _Line, reach: int, phase_reach: int, unit: Fraction, period: arb) -> list[Axis]:
    """x = (p - offset - e)/slope + k*turn, where |e| is within the slack and k is an integer.

    With k = i + count*q, the term q*count*turn is whole periods and a drift.
    """
    step = unit / line.slope
    turn, origin = line.modulus * step, -line.offset * step
    most = (abs(line.slope) * reach + abs(line.offset) + line.slack + phase_reach) / line.modulus
    for count in range(1, _MAX_ORIGINS + 1):
        periods = round(float(ball(count * turn) / period))
        drift = abs(ball(count * turn) - periods * period)
        if periods and drift < _CLOSE * period:
            blur = float_above(ball(line.slack * abs(step)) + (ball(most) / count + 1) * drift)
            return [Axis(float(origin + i * turn), float(step), blur) for i in range(count)]
    return []


def _period(problem: Problem) -> arb | None:
    """One that f and the weight surely have: x occurs only in waves of linear angles, whose slopes
    are all the same or all rational.
    """
    waves: set[tuple[bool, Expr]] = set()
    for target in filter(None, (problem.f, problem.weight)):
        if target.tree is None or not _collect_waves(target.tree, waves):
            return None
    if len({in_radians for in_radians, _ in waves}) != 1:
        return None
    in_radians, slope = next(iter(waves))
    turn = 2 * arb.pi() if in_radians else arb(2)
    if len(waves) == 1:
        return turn / abs(constant_ball(slope))
    ratios = [exact_value(slope) for _, slope in waves]
    if not all(ratios):
        return None
    top = math.gcd(*(each.numerator for each in ratios if each))
    return turn * math.lcm(*(each.denominator for each in ratios if each)) / top


def _collect_waves(node: Expr, waves: set[tuple[bool, Expr]]) -> bool:
    """Add whether each wave is in radians, and its slope. False if x occurs outside them."""
    period = FUNCTIONS[node.op].period if node.op in FUNCTIONS else None
    if period and not node.is_constant and (slope := _slope(node.args[0])) is not None:
        waves.add((period in (Period.PI, Period.TWO_PI), slope))
        return bool(abs(constant_ball(slope)) > 0)
    return node != X and all(_collect_waves(each, waves) for each in node.args)


def _slope(node: Expr) -> Expr | None:
    """The a of an expression a*x + b, if it is one by its form."""
    if node == X or node.is_constant:
        return number(int(node == X))
    slopes = [_slope(each) for each in node.args]
    known = [each for each in slopes if each is not None]
    if len(known) < len(slopes):
        return None
    if node.op in ("+", "-", "neg"):
        return apply(node.op, *known)
    if node.op in ("*", "/") and node.args[1].is_constant:
        return apply(node.op, known[0], node.args[1])
    return (
        apply("*", node.args[0], known[1]) if node.op == "*" and node.args[0].is_constant else None
    )
