"""A 16-bit kernel's task, and the searches for a float32 program that it leads to."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen import progress
from cfgen.choices import Measure, Outside
from cfgen.errors import NotMetError
from cfgen.formats import FLOAT32
from cfgen.formats.small import Doubles, Floating
from cfgen.problem.expression import Expr, number
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.problem import Problem
from cfgen.problem.waves import wave_angles
from cfgen.program.ops import Program
from cfgen.program.wrappers import with_exact_values, with_outside
from cfgen.proof.scope import EVERYWHERE, Ends, domain_range, kernel_range, scope_of, stated_range
from cfgen.proof.small.checker import every_truth
from cfgen.proof.small.truth import Truth
from cfgen.search.budget import Budget
from cfgen.search.design import Considered
from cfgen.search.obstacles import obstacle, require_regular
from cfgen.search.one_search import Search
from cfgen.search.specials import Special, special_values
from cfgen.search.task import Task
from cfgen.search.trial import guarded, with_guards
from cfgen.small.budget import correctly_rounded, middles
from cfgen.small.half.judge import FewArguments
from cfgen.small.task import SmallTask
from cfgen.steps.sine import LIMITS
from cfgen.steps.tree import Tree

MOST_NAMED = 48
"""Arguments that may get their results by name."""

_COARSEST = 0.25  # relatively: a program that errs by more may have the wrong sign


class Found(NamedTuple):
    tree: Tree
    program: Program
    named: int = 0
    """How many arguments get their results by name; or would have to, if they are too many."""
    considered: tuple[Considered, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class HalfTask(SmallTask):
    reach: tuple[float, float] = EVERYWHERE
    """The program clamps its argument to this, as the result overflows from there on."""

    @cached_property
    def valid(self) -> Ends:
        """The first and the last argument. Without a budget no end gets its limit by a guard."""
        problem, numbers = self.problem, self.signature.argument
        if self.budget:
            return kernel_range(problem, numbers)
        return scope_of(problem, numbers, stated_range(problem, numbers)).valid

    @cached_property
    def truth(self) -> Truth:
        progress.report("inputs evaluated", 0)
        return every_truth(self.problem, self.signature, self.valid)

    @cached_property
    def in_single(self) -> Task:
        """What the float32 program approximates. A budget in ulps makes its error relative."""
        problem, (low, high) = self.problem, self.valid
        ends = self._end(problem.interval.start, low, -1), self._end(problem.interval.end, high, 1)
        start, end = (
            number(Fraction(stop)) if math.isfinite(stop) else own
            for stop, own in zip(self.reach, ends, strict=True)
        )
        weight = problem.f if self.budget.ulp else problem.weight
        posed = replace(problem, interval=Interval(start, end), weight=weight)
        return Task(posed, self.budget, self.settings)

    def short_of_overflow(self) -> "HalfTask | None":
        """Without the ends where f is far beyond the result's range, but maybe not float32's."""
        order = np.argsort(self.truth.x)
        x, halved = self.truth.x[order], middles(self.truth, overflows=False)[order] / 2
        y, reach = self.signature.result.rounded(halved), list(EVERYWHERE)
        for end, way in ((0, 1), (1, -1)):
            count = int(np.argmax(y[::way] != y[::way][0]))
            if np.isinf(y[::way][0]) and count > 1 and x[::way][count - 1] * way < 0:
                reach[end] = float(x[::way][count - 1])
        return None if tuple(reach) == self.reach else replace(self, reach=(reach[0], reach[1]))

    def _end(self, end: Expr | None, last: float, side: int) -> Expr | None:
        """An infinite one stays, so that the steps for whole functions apply.

        But an expression's waves are easier to follow only as far as float16 reaches.
        """
        tree, dtype = self.problem.f.tree, self.signature.argument
        if end is None:
            is_kept = (tree and not wave_angles(tree)) or dtype.ends[1] > LIMITS[FLOAT32]
        else:
            is_kept = 0 <= side * (constant_value(end) - Fraction(last)) <= float(dtype.ulp(last))
        return end if is_kept else number(Fraction(last))

    @cached_property
    def special_values(self) -> list[Special]:
        """Those of a float32 kernel, at the arguments that this format has."""
        (argument, result), found = self.signature, []
        valid = self._unclamped.valid
        for each in special_values(self.problem, FLOAT32, valid, self.settings.outside):
            if float(argument.rounded(each.x)) == each.x or math.isnan(each.x):
                found.append(each._replace(y=float(result.rounded(each.y))))
        return found

    @cached_property
    def _unclamped(self) -> Task:
        return (self if self.reach == EVERYWHERE else replace(self, reach=EVERYWHERE)).in_single

    @cached_property
    def domain(self) -> Ends:
        """The ends beyond which a kernel with a budget returns NaN."""
        return domain_range(self.problem, self.signature.argument) if self.budget else EVERYWHERE

    def search(self, room: Doubles) -> Search:
        """For a program that is within this of f at each argument."""
        truth, argument, posed = self.truth, self.signature.argument, self.in_single.problem
        assert isinstance(argument, Floating)
        tolerance = float((room / self._divisors(posed)).min())
        budget = Budget(min(tolerance, _COARSEST) if posed.weight else tolerance)
        settings = replace(self.settings, shape=replace(self.settings.shape, exact_at=()))
        return Search(
            Task(posed, budget, settings, judge=FewArguments(truth, argument, room))
        ).run()

    def _divisors(self, posed: Problem) -> Doubles:
        if posed.measure is not Measure.RELATIVE:
            return self.truth.divisors(overflows=True)[0]
        sizes = np.abs(middles(self.truth, overflows=True))
        return np.maximum(sizes, self.signature.result.least_divisor)

    def written(self, search: Search, tree: Tree) -> Program:
        """With the guards that this format's special values need."""
        program, _, claim = with_guards(search.task, tree)
        if self.reach != EVERYWHERE:
            program = with_outside(program, self.reach, Outside.CLAMP)
        # An edge of the float32 domain lies between the same two numbers of this format.
        ends = zip(self._unclamped.domain, self.domain, strict=True)
        low, high = (wide if math.isfinite(wide) else own for wide, own in ends)
        return guarded(program, claim, self.special_values, (low, high))

    def with_names(self, found: Found, x: Doubles) -> Found:
        """The program with the correctly rounded result at each of these arguments."""
        if not 0 < len(x) <= MOST_NAMED:
            return found._replace(named=len(x))
        truth = self.truth.take(np.flatnonzero(np.isin(self.truth.x, x)))
        pairs = list(zip(truth.x.tolist(), correctly_rounded(truth).tolist(), strict=True))
        return found._replace(program=with_exact_values(found.program, pairs), named=len(x))

    def shortfall(self, search: Search) -> NotMetError:
        require_regular(search.task)
        if reason := obstacle(search.task):
            return NotMetError(f"no kernel was found for {self.problem.text}: {reason}")
        remedy = "shorten the interval" if self.settings.fused else "add --fma"
        return NotMetError(
            f"no kernel in float32 arithmetic was found that meets a budget of {self.budget} in "
            f"{self.signature.result}; loosen it, or {remedy}"
        )
