"""A task: the problem, the budget and the settings that one search is about."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cfgen.problem.problem import Problem
from cfgen.problem.shape_options import exact_values
from cfgen.program.accuracy import Reference
from cfgen.program.samples import sample_inputs
from cfgen.proof.checker import Claim
from cfgen.proof.scope import (
    EVERYWHERE,
    Ends,
    Specials,
    domain_range,
    interval_range,
    kernel_range,
    scope_of,
)
from cfgen.search.budget import Budget, CorrectlyRounded
from cfgen.search.certify import Judge
from cfgen.search.settings import Settings
from cfgen.search.specials import Special, special_values
from cfgen.steps.goal import Goal, bare_function

_SAMPLES = 300


@dataclass(frozen=True)
class Task:
    problem: Problem
    budget: Budget
    """It has no limits if the degrees are all that was given."""
    settings: Settings
    whole: "Task | None" = None
    """If this is the usual path of a kernel, that kernel's task. No other argument then comes."""
    judge: Judge = field(default_factory=Judge)
    failures: list[float] = field(default_factory=list)
    """The arguments at which the checker has found kernels to be over the budget."""
    seen: set[object] = field(default_factory=set, init=False)
    """The programs that have come as far as the checker, each with the goal that was open."""
    refusals: Counter[Goal] = field(default_factory=Counter)
    """For each goal, how many of its cores got no bound."""

    @cached_property
    def valid(self) -> tuple[float, float]:
        """The first and the last argument that the figures cover."""
        dtype = self.settings.dtype
        if self.budget:
            return kernel_range(self.problem, dtype)
        # One rational function shifts x, and the last power of two leaves room for that.
        ends = interval_range(self.problem, dtype, far=2.0**dtype.max_exponent)
        return scope_of(self.problem, dtype, ends).valid

    @cached_property
    def domain(self) -> Ends:
        """The ends beyond which a whole function returns NaN."""
        return EVERYWHERE if self.whole else domain_range(self.problem, self.settings.dtype)

    @property
    def claim(self) -> Claim:
        return Claim(self.problem, self.valid, self.budget.error, self.budget.ulp, overflows=False)

    @cached_property
    def best_possible(self) -> CorrectlyRounded:
        return CorrectlyRounded(self.problem, self.settings.dtype, self.valid)

    @cached_property
    def reference(self) -> Reference:
        """The true values at a few arguments on every scale."""
        dtype = self.settings.dtype
        x = self.judge.arguments_near(sample_inputs(*self.valid, dtype, _SAMPLES, ()))
        return Reference(self.problem, dtype, np.unique(x).astype(dtype.name))

    @cached_property
    def exact_values(self) -> Specials:
        """The points of --exact-at, each with the correctly rounded result."""
        rounded = self.settings.dtype.round
        pairs = exact_values(self.problem, self.settings.shape.exact_at, rounded)
        return tuple((float(x), float(rounded(y))) for x, y in pairs)

    @cached_property
    def special_values(self) -> list[Special]:
        if self.whole is None:
            return special_values(
                self.problem, self.settings.dtype, self.valid, self.settings.outside
            )
        low, high = self.valid
        return [each for each in self.whole.special_values if low <= each.x <= high]

    @cached_property
    def is_whole_domain(self) -> bool:
        """Whether the interval reaches infinity or a singular point, or is all of f's domain."""
        if self.whole is not None or not self.problem.interval.is_finite:
            return True
        return bool(self.budget) and (
            self.has_singular_end or self.problem.has_pole_at_zero or self.domain == self.valid
        )

    @property
    def has_singular_end(self) -> bool:
        """Whether f is infinite at an end, or has only a limit there."""
        return self.valid != interval_range(self.problem, self.settings.dtype)

    @cached_property
    def goal(self) -> Goal:
        """The root of every tree."""
        if not self.budget:
            return self.bare_goal
        return replace(self.bare_goal, tolerance=self.best_possible.tolerance(self.budget))

    @cached_property
    def bare_goal(self) -> Goal:
        """The same without a tolerance, which takes values of f to find."""
        settings = self.settings
        return Goal(
            replace(self.problem, grid=settings.dtype) if self.budget else self.problem,
            self.valid,
            settings.dtype,
            arguments=self.valid if self.whole else Goal.arguments,
            name=bare_function(self.problem) or "f",
            digits=self.judge.digits,
            fused=settings.fused,
            widens=settings.widens,
            is_single=settings.is_single,
            scheme=settings.scheme,
            objective=settings.objective,
            target=settings.target,
            max_pieces=settings.max_pieces,
            method=settings.method,
            shape=settings.shape,
        )
