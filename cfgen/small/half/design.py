"""The design of a kernel for float16 or bfloat16.

The usual search finds a float32 program that leaves room for the last rounding. For correct
rounding there is none, so ever finer programs are tuned, until only a few arguments are left to
get their results by name.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen import progress
from cfgen.approx.fit import Fit
from cfgen.choices import Measure, Outside
from cfgen.errors import NotMetError
from cfgen.formats import FLOAT32
from cfgen.formats.small import Doubles, Floating, Signature
from cfgen.problem.expression import number
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.problem import Problem
from cfgen.problem.shape_options import exact_values
from cfgen.problem.waves import wave_angles
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.served import served_range, small_range
from cfgen.program.wrappers import with_exact_values, with_outside
from cfgen.proof.claim import Claim
from cfgen.proof.small import halves
from cfgen.proof.small.checker import check, every_truth
from cfgen.proof.small.truth import Truth
from cfgen.search.budget import Budget
from cfgen.search.certify import coefficient_error
from cfgen.search.cost import Load
from cfgen.search.design import Considered, Design, Figures, Specials
from cfgen.search.obstacles import obstacle, require_regular
from cfgen.search.one_search import Search
from cfgen.search.plain import design_plain
from cfgen.search.settings import Settings
from cfgen.search.specials import Special, special_values
from cfgen.search.task import Task
from cfgen.search.trial import fitted_pieces, guarded, with_guards
from cfgen.small.budget import allowed, measurement, middles, require_reachable, stated
from cfgen.small.half.judge import FewArguments
from cfgen.small.half.tuning import Intervals, tuned
from cfgen.steps.core import cores_of
from cfgen.steps.tree import Tree

_FEW_NAMED, _MOST_NAMED = 2, 48  # arguments that get their results by name
_FIRST_HARD = 160  # arguments nearer to a tie than the first program may err
_FINER = 4.0  # from one program's tolerance to the next one's
_FINEST = 2.0**-23  # relatively: float32 arithmetic does little better
_SAFETY = 0.98  # of the room that the last rounding leaves; the rest is for fusing
_ENOUGH_ROOM = 2.0**-6  # ulps: with less, every result may as well be correctly rounded


class _Found(NamedTuple):
    tree: Tree
    program: Program
    named: int
    """How many arguments get their results by name."""
    considered: tuple[Considered, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class HalfDesigner:
    problem: Problem
    budget: Budget
    settings: Settings
    signature: Signature

    @cached_property
    def valid(self) -> tuple[float, float]:
        return small_range(self.problem, self.signature.argument)

    @cached_property
    def truth(self) -> Truth:
        progress.report("inputs evaluated", 0)
        return every_truth(self.problem, self.signature, self.valid)

    @cached_property
    def posed(self) -> Problem:
        """What the float32 program approximates.

        An infinite end stays, so that the steps for whole functions apply, unless f has waves there.
        """
        problem, dtype, ends = self.problem, self.signature.argument, []
        has_waves = problem.f.tree is None or bool(wave_angles(problem.f.tree))
        for end, last, side in (
            (problem.interval.start, self.valid[0], -1),
            (problem.interval.end, self.valid[1], 1),
        ):
            if end is None:
                is_kept = not has_waves or dtype.ends[1] > 2.0**16
            else:
                is_kept = 0 <= side * (constant_value(end) - Fraction(last)) <= dtype.ulp(last)
            ends.append(end if is_kept else number(Fraction(last)))
        weight = problem.f if self.budget.ulp else problem.weight
        return replace(problem, interval=Interval(*ends), weight=weight)

    @cached_property
    def _specials(self) -> list[Special]:
        """Those of the float32 kernel, at the arguments that this format has."""
        argument, result = self.signature
        found = []
        for each in special_values(
            self.problem, FLOAT32, Task(self.posed, self.budget, self.settings).valid
        ):
            x = float(argument.rounded(each.x))
            if each.outwards and each.outwards * (x - each.x) < 0:
                x = argument.next(x, each.outwards)
            if each.outwards or x == each.x or math.isnan(x):
                found.append(each._replace(x=x, y=float(result.rounded(each.y))))
        return found

    @cached_property
    def _exact(self) -> Specials:
        """The points of --exact-at, each with the correctly rounded result."""
        argument, result = self.signature
        points = exact_values(self.problem, self.settings.shape.exact_at, None)
        x = np.clip(argument.rounded([float(point) for point, _ in points]), *self.valid)
        y = result.rounded(middles(Truth(self.problem, result, x), overflows=True))
        return tuple(zip(x.tolist(), y.tolist(), strict=True))

    def for_budget(self) -> Design:
        truth, result = self.truth, self.signature.result
        task = Task(self.posed, self.budget, self.settings)
        if np.isnan(truth.low).any():
            require_regular(task)
        require_reachable(truth, self.budget, overflows=True)
        f = middles(truth, overflows=True)
        limit, ulp = allowed(truth, self.budget, overflows=True), result.ulp(f)
        rounding = 0 if result.width == FLOAT32.width else ulp / 2
        if ((limit - rounding) / ulp).min() >= _ENOUGH_ROOM:
            task, search = self._search((limit - rounding) * _SAFETY)
            if search.winner is None:
                raise NotMetError(self._shortfall(task))
            tree = search.winner.tree
            found = _Found(tree, self._written(task, tree), 0, tuple(search.considered))
            return self._finished(self._with_names(found, self._over_budget(found.program)))
        return self._finished(self._correctly_rounded(f, limit))

    def of_approximant(self, approximate: Callable[[Problem], Fit]) -> Design:
        """Without a budget. `approximate` gives the fit for a problem."""
        settings = replace(self.settings, outside=Outside.UNCHECKED)
        design = design_plain(approximate(self.posed), settings)
        assert design.tree is not None
        return self._finished(_Found(design.tree, design.program, 0, warnings=design.warnings))

    def _search(self, room: Doubles) -> tuple[Task, Search]:
        """For a program that is within this of f at each argument."""
        truth, argument = self.truth, self.signature.argument
        assert isinstance(argument, Floating)
        divisors = truth.divisors(overflows=True)[0]
        if self.posed.measure is Measure.RELATIVE:
            divisors = np.maximum(
                np.abs(middles(truth, overflows=True)), truth.result.least_divisor
            )
        tolerance = min(float((room / divisors).min()), 0.25 if self.posed.weight else math.inf)
        settings = replace(self.settings, shape=replace(self.settings.shape, exact_at=()))
        task = Task(
            self.posed, Budget(tolerance), settings, judge=FewArguments(truth, argument, room)
        )
        return task, Search(task).run()

    def _written(self, task: Task, tree: Tree) -> Program:
        """With the guards that this format's special values need."""
        program, _, claim = with_guards(task, tree)
        return guarded(program, claim, self._specials)

    def _over_budget(self, program: Program) -> Doubles:
        """The arguments at which a result may be."""
        raw = self.signature.argument.encode(self.truth.x)
        found = halves.results(program, self.signature, raw)
        error, ulp = self.truth.bounds(found.least, found.greatest, overflows=True)
        is_over = (error > (self.budget.error or math.inf)) | (ulp > (self.budget.ulp or math.inf))
        return np.asarray(self.truth.x[is_over])

    def _correctly_rounded(self, f: Doubles, limit: Doubles) -> _Found:
        truth, ulp = self.truth, self.signature.result.ulp(f)
        intervals = Intervals.around(truth.x, f, self.signature)
        distances = np.sort(np.minimum(f - intervals.low, intervals.high - f) / ulp)
        # Values that all but tie, as x/2 + x^2 does, say nothing of the accuracy that is needed.
        distances = distances[distances > 2.0**-18]
        share = (
            min(float(distances[min(_FIRST_HARD, len(distances) - 1)]), 1 / 16)
            if len(distances)
            else 1 / 16
        )
        options: list[_Found] = []
        considered: tuple[Considered, ...] = ()
        while not options or options[-1].named > _FEW_NAMED:
            task, search = self._search(np.maximum(share * ulp, limit - ulp / 2))
            considered += tuple(search.considered)
            if search.winner is None:
                break
            options.append(self._tuned(task, search.winner.tree, intervals))
            verdict = f"{options[-1].named} results are left to name"
            considered = (*considered[:-1], considered[-1]._replace(verdict=verdict))
            share /= _FINER
            if task.goal.tolerance.approximation / _FINER < _FINEST:
                break
        options = [each for each in options if each.named <= _MOST_NAMED]
        if not options:
            raise NotMetError(self._shortfall(task))
        best = min(options, key=self._cost)
        chosen = Considered(best.tree.phrase, self._cost(best), None, 0.5, True, "")
        return best._replace(considered=(*considered, chosen))

    def _tuned(self, task: Task, tree: Tree, intervals: Intervals) -> _Found:
        shape = self.settings.shape
        if not (shape.fix or shape.den_fix):
            tree = tuned(tree, Tree.program, intervals, self.signature)
        program = self._written(task, tree)
        missed = intervals.x[intervals.misses(intervals.results(program, self.signature))]
        return self._with_names(_Found(tree, program, 0), missed)

    def _with_names(self, found: _Found, x: Doubles) -> _Found:
        """The program with the correctly rounded result at each of these arguments."""
        if not 0 < len(x) <= _MOST_NAMED:
            return found._replace(named=len(x))
        truth = self.truth.take(np.flatnonzero(np.isin(self.truth.x, x)))
        x, y = truth.x, self.signature.result.rounded(middles(truth, overflows=True))
        pairs = list(zip(x.tolist(), y.tolist(), strict=True))
        return found._replace(program=with_exact_values(found.program, pairs), named=len(x))

    def _cost(self, found: _Found) -> float:
        return Load.of(found.program, self.settings.target).cost(self.settings.objective, FLOAT32)

    def _shortfall(self, task: Task) -> str:
        require_regular(task)
        if reason := obstacle(task):
            return f"no kernel was found for {self.problem.text}: {reason}"
        remedy = "shorten the interval" if self.settings.fused else "add --fma"
        return (
            f"no kernel in float32 arithmetic was found that meets a budget of {self.budget} in "
            f"{self.signature.result}; loosen it, or {remedy}"
        )

    def _finished(self, found: _Found) -> Design:
        """With what --exact-at and --outside ask for, and proved."""
        signature, outside, program = self.signature, self.settings.outside, found.program
        missed = [(x, y) for x, y in self._exact if not self._gives(program, x, y)]
        if missed:
            program = with_exact_values(program, missed)
        served = served_range(self.problem.interval, self.valid)
        if outside is not Outside.UNCHECKED:
            program = with_outside(program, served, outside)
        wanted = [each.pair for each in self._specials] if self.budget else []
        specials = tuple(pair for pair in wanted if self._gives(program, *pair))
        y = signature.result.rounded(run(program, self.truth.x))
        overflows = bool(
            np.isinf(y).any() or (np.abs(self.truth.high) > signature.result.ends[1]).any()
        )
        claim = Claim(
            self.problem,
            self.valid,
            self.budget.error,
            self.budget.ulp,
            (*specials, *self._exact),
            outside,
            served,
            overflows,
        )
        total, ulp = stated(check(program, signature, claim))
        if self.budget.share(total.value, ulp.value) > 1:
            bound = self.budget.spell(total.value, ulp.value)
            raise NotMetError(
                f"the kernel's bound is {bound}, over the budget of {self.budget}; loosen it"
            )
        named = f"; {found.named} hard cases by name" if found.named else ""
        return Design(
            self.problem,
            program,
            tuple(found.tree.reported()),
            cores_of(found.tree)[-1].style.summation.scheme.value,
            f"{found.tree.phrase}{named.replace('1 hard cases', '1 hard case') if found.named == 1 else named}",
            self.valid,
            Figures(coefficient_error(fitted_pieces(found.tree)), total, ulp),
            measurement(self.truth, y, overflows=overflows),
            found.warnings,
            found.considered,
            outside,
            specials,
            found.tree,
            signature,
            overflows,
        )

    def _gives(self, program: Program, x: float, y: float) -> bool:
        """Whether the result is surely y, with the sign of a zero."""
        found = halves.results(program, self.signature, self.signature.argument.encode([x]))
        if math.isnan(y):
            return bool(found.is_nan[0])
        return repr(float(found.least[0])) == repr(float(found.greatest[0])) == repr(y)
