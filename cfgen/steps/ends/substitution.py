"""An identity f(x) = outer(x, g(u)) with a variable u(x), and the function g that it leaves."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import fraction, precision
from cfgen.formats.binary import floor_log2
from cfgen.problem.evaluate import Floats, on_balls, on_floats
from cfgen.problem.expression import Expr, number
from cfgen.problem.interval import Interval
from cfgen.problem.problem import Problem
from cfgen.steps.arithmetic.definitions import CORE
from cfgen.steps.ends.interpolated import BITS, Interpolated, RoughWeight, least_degree, nodes

_END_BITS = 10  # of the ends of the variable's interval, as shares of its width
_INTERPOLATION = 2.0**-20  # of the tolerance: the solver must not notice the interpolants' error
_LARGEST_VARIABLE = 1 << 60  # a larger u means that the span reaches a pole of the variable
_NEAR_ZERO = 2.0**-20  # of the weight: where g is smaller, its relative error does not matter
_EVEN_WEIGHT = 4  # a weight that varies by less is taken as constant,
_MAX_WEIGHT_RATIO = 2.0**20  # and one that varies by more is limited to this


class Substitution(NamedTuple):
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


class Posed(NamedTuple):
    problem: Problem
    tolerance_factor: float
    """From the tolerance of f to that of g."""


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
    substitution: Substitution

    @cached_property
    def ends(self) -> tuple[Fraction, Fraction]:
        """Short numbers that enclose u over the goal's span."""
        with precision(BITS):
            variable = on_balls(self.substitution.variable)
            low, high = sorted(fraction(variable(arb(x)).mid()) for x in self.span)
        step = Fraction(2) ** (floor_log2(high - low) - _END_BITS)
        return math.floor(low / step) * step, math.ceil(high / step) * step

    def arguments(self, u: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return on_floats(self.substitution.inverse, u)

    @cached_property
    def _samples(self) -> dict[Fraction, _Sample]:
        return {}

    def _sample(self, u: arb) -> _Sample:
        key = fraction(u)
        if key not in self._samples:
            problem, outer = self.problem, self.substitution.outer
            with precision(BITS):
                x = on_balls(self.substitution.inverse)(u).mid()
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
            outers = [
                on_balls(with_core(self.substitution.outer, number(1)))(arb(x)) for x in self.span
            ]
        values = [each.f for each in samples]
        values += [f for f, whole in zip(at_ends, outers, strict=True) if not whole.is_zero()]
        return all(value > 0 for value in values) or all(value < 0 for value in values)

    def degree(self) -> int | None:
        """That of a polynomial which should meet the tolerance; None if it is high."""
        if not self.is_usable:
            return None
        least = min(each.weight for each in self._at_nodes)
        allowed = least * self.tolerance
        return least_degree([each.g for each in self._at_nodes], allowed)

    @cached_property
    def target(self) -> Interpolated:
        share = arb(self.tolerance) * _INTERPOLATION

        def allowed(u: arb) -> arb:
            sample = self._sample(u)
            return min(sample.weight, abs(sample.g) + sample.weight * _NEAR_ZERO) * share

        return Interpolated(lambda u: self._sample(u).g, allowed, self.ends, "g")

    @cached_property
    def posed(self) -> Posed:
        """In the relative or the absolute error if one is near enough, and else with a weight."""
        interval, samples = Interval.between(*self.ends), self._at_nodes
        if all(each.g > 0 for each in samples) or all(each.g < 0 for each in samples):
            ratios = [float(each.weight / abs(each.g)) for each in samples]
            if max(ratios) < _EVEN_WEIGHT * min(ratios):
                return Posed(Problem(self.target, interval, self.target), _typical(ratios))
        least = min(each.weight for each in samples)
        weights = [min(float(each.weight / least), _MAX_WEIGHT_RATIO) for each in samples]
        if max(weights) < _EVEN_WEIGHT:
            return Posed(Problem(self.target, interval), float(least) * _typical(weights))
        weight = RoughWeight([float(u) for u in nodes(*self.ends)], weights)
        return Posed(Problem(self.target, interval, weight), float(least))


def _typical(weights: list[float]) -> float:
    """A constant for an almost even weight. It errs high, as the candidates are judged in place."""
    return max(min(weights), max(weights) / 2)
