"""An identity f(x) = outer(x, g(u)) with a variable u(x), and the function g that it leaves."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import fraction, power_of_two, precision
from cfgen.formats.binary import floor_log2
from cfgen.problem.evaluate import Floats, on_balls, on_floats
from cfgen.problem.expression import Expr, number
from cfgen.problem.interval import Interval
from cfgen.problem.problem import Problem
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.leftover import BITS, Leftover, RoughWeight, least_degree, nodes

_END_BITS = 10  # of the ends of the variable's interval, as shares of its width
_INTERPOLATION = 2.0**-20  # of the tolerance: the solver must not notice the interpolants' error
_LARGEST_VARIABLE = 1 << 60  # a larger u means that the span reaches a pole of the variable
_EVEN_WEIGHT = 4  # a weight that varies by less is taken as constant,
_MAX_WEIGHT_RATIO = 2.0**20  # and one that varies by more is limited to this


class Identity(NamedTuple):
    outer: Expr
    """In x and `CORE`, and linear in the latter."""
    variable: Expr
    """u, as a monotone function of x."""
    inverse: Expr
    """x, as a function of u."""


def with_core(node: Expr, value: Expr) -> Expr:
    if node == CORE:
        return value
    return node._replace(args=tuple(with_core(each, value) for each in node.args))


class _Sample(NamedTuple):
    g: arb
    weight: arb
    """The error of g that would be an error of 1 in the goal's measure."""
    f: arb


@dataclass(frozen=True, eq=False)
class Remainder:
    """What the identity leaves of a problem on a span of arguments."""

    problem: Problem
    span: tuple[float, float]
    tolerance: float
    identity: Identity

    @cached_property
    def ends(self) -> tuple[Fraction, Fraction]:
        """Short numbers that enclose u over the goal's span."""
        with precision(BITS):
            variable = on_balls(self.identity.variable)
            low, high = sorted(fraction(variable(arb(x)).mid()) for x in self.span)
        step = Fraction(2) ** (floor_log2(high - low) - _END_BITS)
        return max(low // step, 0 if low >= 0 else low // step) * step, -(-high // step) * step

    def arguments(self, u: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return on_floats(self.identity.inverse, u)

    @cached_property
    def _samples(self) -> dict[Fraction, _Sample]:
        return {}

    def _sample(self, u: arb) -> _Sample:
        key = fraction(u)
        if key not in self._samples:
            problem, outer = self.problem, self.identity.outer
            with precision(BITS):
                x = on_balls(self.identity.inverse)(u).mid()
                rest, whole = (on_balls(with_core(outer, number(k)))(x) for k in (0, 1))
                f = problem.f.value(x)
                weight = arb(1) if problem.weight is None else f
                if problem.weight not in (None, problem.f):
                    weight = problem.weight.value(x)
                factor = whole - rest
                self._samples[key] = _Sample(
                    ((f - rest) / factor).mid(), abs(weight / factor).mid(), f
                )
        return self._samples[key]

    @cached_property
    def _at_nodes(self) -> list[_Sample]:
        return [self._sample(u) for u in nodes(*self.ends)]

    @cached_property
    def is_usable(self) -> bool:
        """Whether g is finite, and the weight has no zero that g would have to share."""
        if max(map(abs, self.ends)) > _LARGEST_VARIABLE:
            return False
        samples, problem = self._at_nodes, self.problem
        if not all(each.g.is_finite() and each.weight > 0 for each in samples):
            return False
        if problem.weight is not problem.f:
            return True
        with precision(BITS):
            at_ends = [problem.f.value(arb(x)) for x in self.span]
            offsets = [
                on_balls(with_core(self.identity.outer, number(1)))(arb(x)) for x in self.span
            ]
        values = [each.f for each in samples]
        values += [f for f, whole in zip(at_ends, offsets, strict=True) if not whole.is_zero()]
        return all(value > 0 for value in values) or all(value < 0 for value in values)

    def degree(self) -> int | None:
        """That of a polynomial which should meet the tolerance; None if it is high."""
        if not self.is_usable:
            return None
        least = min(each.weight for each in self._at_nodes)
        allowed = least * self.tolerance
        return least_degree([each.g for each in self._at_nodes], allowed)

    @cached_property
    def target(self) -> Leftover:
        share = arb(self.tolerance) * _INTERPOLATION

        def allowed(u: arb) -> arb:
            sample = self._sample(u)
            return min(sample.weight, abs(sample.g) + sample.weight * power_of_two(-20)) * share

        return Leftover(lambda u: self._sample(u).g, allowed, self.ends, "g")

    @cached_property
    def posed(self) -> tuple[Problem, float]:
        """The problem for g, and the factor from the goal's tolerance to its own."""
        interval, samples = Interval.between(*self.ends), self._at_nodes
        keeps_sign = all(each.g > 0 for each in samples) or all(each.g < 0 for each in samples)
        if keeps_sign:
            ratios = [float(each.weight / abs(each.g)) for each in samples]
            if max(ratios) < _EVEN_WEIGHT * min(ratios):
                return Problem(self.target, interval, self.target), max(
                    min(ratios), max(ratios) / 2
                )
        least = min(each.weight for each in samples)
        weights = [min(float(each.weight / least), _MAX_WEIGHT_RATIO) for each in samples]
        if max(weights) < _EVEN_WEIGHT:
            return Problem(self.target, interval), float(least) * max(max(weights) / 2, 1)
        points = [float(u) for u in nodes(*self.ends)]
        return Problem(self.target, interval, RoughWeight(points, weights)), float(least)
