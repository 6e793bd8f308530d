"""A fixed-point kernel's task: the samples that judge a candidate, and the whole program."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from cfgen.formats import Type
from cfgen.formats.small import Doubles, Fixed
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.conditionals import outermost
from cfgen.problem.interval import constant_value
from cfgen.problem.limits import limit
from cfgen.program.builder import Builder, Value
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.samples import fixed_inputs
from cfgen.proof.claim import Claim
from cfgen.proof.scope import Specials, served_range
from cfgen.proof.small.checker import every_truth, has_few_arguments
from cfgen.proof.small.truth import Truth
from cfgen.search.budget import Budget, Errors
from cfgen.small.budget import allowed, best_possible, correctly_rounded
from cfgen.small.fixed.leaf import Leaf
from cfgen.small.fixed.numbers import rounded
from cfgen.small.fixed.root import Root
from cfgen.small.task import SmallTask
from cfgen.steps.goal import bare_function

_SAMPLES = 6000  # where the arguments are too many to take one by one


@dataclass(frozen=True)
class FixedTask(SmallTask):
    argument: Fixed
    result: Fixed

    @cached_property
    def ends(self) -> tuple[int, int]:
        """The first and the last argument, as integers."""
        low, high = self.argument.encode(self.valid).tolist()
        return low, high

    @cached_property
    def is_enclosed(self) -> bool:
        """Whether the checker takes cells, and not single arguments."""
        return not has_few_arguments(self.argument, self.valid)

    @cached_property
    def root(self) -> Root:
        """Raises InputError for a pole or a jump."""
        root = Root(
            self.problem, self.budget or Budget(ulp=1), self.argument, self.result, *self.ends
        )
        if self.budget:
            root = root.without_plateaus(fixed_inputs(*self.ends, _SAMPLES).astype(float))
        low, high = Fraction(root.low * root.unit), Fraction(root.high * root.unit)
        tree = self.problem.f.tree
        may_jump = tree is not None and self.budget and outermost(tree)  # pieces meet at a jump
        if self.problem.is_formula and not may_jump:
            _ = replace(self.problem, weight=None).on(low, high).singularities
        return root

    @cached_property
    def truth(self) -> Truth:
        """At every argument, or at a sample of them."""
        ranges = {self.ends, (self.root.low, self.root.high)}
        if not self.is_enclosed:
            return every_truth(self.problem, self.signature, self.valid)
        integers = np.unique(np.concatenate([fixed_inputs(*each, _SAMPLES) for each in ranges]))
        return Truth(self.problem, self.result, self.argument.decode(integers))

    @cached_property
    def exceeds_range(self) -> bool:
        """Whether values beyond the range count as its ends. They do only where they must."""
        return (self.budget or Budget(ulp=1)).share(*best_possible(self.truth, overflows=False)) > 1

    @cached_property
    def special_values(self) -> Specials:
        """At an end that the figures leave out, the result is f's limit. An infinity saturates."""
        found, interval, (least, greatest) = [], self.problem.interval, self.argument.ends
        for end, last, side in zip(
            (interval.start, interval.end), self.valid, (-1, 1), strict=True
        ):
            x = last + side * self.argument.unit
            if end is not None and constant_value(end) == x and least <= x <= greatest:
                y = limit(self.problem.f, Fraction(x), -side)
                if isinstance(y, Fraction) or math.isinf(y):
                    least_y, greatest_y = self.result.ends
                    y = float(min(max(y, least_y), greatest_y))
                    found.append((x, float(self.result.rounded(y)) + 0.0))
        return tuple(found)

    @property
    def claim(self) -> Claim:
        budget, specials = self.budget, (*self.special_values, *self.exact_values)
        return Claim(
            self.problem,
            self.valid,
            budget.error,
            budget.ulp,
            specials,
            self.settings.outside,
            served_range(self.problem.interval, self.valid, self.special_values),
            overflows=self.exceeds_range,
        )

    def written(self, leaf: Leaf) -> Program:
        """The whole program, which names the results that it would otherwise miss."""
        builder = Builder(Type.INT32)
        value = rounded(leaf.curve.write(builder.x, leaf.write), *self._caps)
        program = builder.finish(value)
        named = [(x, y, 0.0) for x, y in self.claim.specials]
        for x, y, spare in (*named, *self._least_integer):
            point, wanted = int(self.argument.encode(x)), int(self.result.encode(y))
            if not abs(self.results(program, np.array([x]))[0] - y) <= spare:
                is_there = self._is_at(builder.x, point)
                value = is_there.select(value.like(wanted), value.named("y"))
                program = builder.finish(value)
        return program

    def _is_at(self, x: Value, point: int) -> Value:
        """Test for the point. An end that the figures leave out also stands for all beyond it."""
        first, last = self.ends
        if point < first:
            return x.less(first)
        return x.like(last).less(x) if point > last else x.equals(point)

    @cached_property
    def _caps(self) -> tuple[int, int]:
        """The ends of the result's type, or of a named function's range if those are nearer."""
        function, span = FUNCTIONS.get(bare_function(self.problem) or ""), (-math.inf, math.inf)
        # A result that errs by less than an ulp cannot pass them.
        if function and not (self.budget.ulp and self.budget.ulp < 1):
            span = function.span
        ends = np.floor(span[0] / self.result.unit), np.ceil(span[1] / self.result.unit)
        low, high = np.clip(ends, *self.result.storage.integers)
        return int(low), int(high)

    @cached_property
    def _least_integer(self) -> list[tuple[float, float, float]]:
        """That of 32 bits has no negative, so a symmetry may miss it. If it is an argument: itself,
        its right result, and by how much another may differ from that.
        """
        if self.ends[0] > Type.INT32.integers[0] or not self.budget:
            return []
        truth = self.truth.take(np.arange(1))
        spare = allowed(truth, self.budget, overflows=self.exceeds_range)[0] - self.result.unit / 2
        return [(self.valid[0], float(correctly_rounded(truth)[0]), max(float(spare), 0.0))]

    def results(self, program: Program, x: Doubles) -> Doubles:
        """NaN if an index leaves its table."""
        try:
            return self.result.decode(run(program, self.argument.encode(x)))
        except IndexError:
            return np.full(len(x), np.nan)

    def errors(self, program: Program, truth: Truth) -> Errors:
        """The largest at these arguments."""
        error, ulp = truth.errors(self.results(program, truth.x), overflows=self.exceeds_range)
        return Errors(float(error.max()), float(ulp.max()))
