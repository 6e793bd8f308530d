"""The design of a fixed-point kernel: candidates are run on samples, and the first good one proved."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from cfgen import progress
from cfgen.choices import Measure, Outside
from cfgen.errors import NotMetError
from cfgen.formats import Type
from cfgen.formats.small import Doubles, Fixed, Signature
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.interval import constant_value
from cfgen.problem.limits import limit
from cfgen.problem.problem import Problem
from cfgen.problem.shape_options import exact_values
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.samples import fixed_inputs
from cfgen.program.served import small_range
from cfgen.proof import figures
from cfgen.proof.claim import Bound, Claim, Verdict
from cfgen.proof.figures import Figure
from cfgen.proof.small.checker import check, every_truth, has_few_arguments
from cfgen.proof.small.truth import Truth
from cfgen.search.budget import Budget
from cfgen.search.design import Considered, Design, Figures, Specials
from cfgen.search.settings import Settings
from cfgen.small.budget import best_possible, measurement, middles, require_reachable, stated
from cfgen.small.fixed.candidates import Candidate, candidates, curves_of, leaves_of
from cfgen.small.fixed.fitting import Fitter
from cfgen.small.fixed.leaf import Leaf
from cfgen.small.fixed.numbers import rounded
from cfgen.small.fixed.partitions import partitions_of
from cfgen.small.fixed.root import Root
from cfgen.steps.goal import bare_function

_SAMPLES = 6000  # where the arguments are too many to take one by one
_GLANCE = 1500  # of the arguments: a candidate is run on so many first
_MARGIN = 0.96  # of the budget: a bound on cells is seldom closer to the samples' largest error
_UNSEEN = 1.25  # times that error: the figure that is stated where none can be proved
_MAX_CANDIDATES, _MAX_PROOFS = 4000, 24
_ON_NODES = "the integers were fitted to values of the function"


@dataclass(frozen=True)
class FixedDesigner:
    problem: Problem
    budget: Budget
    settings: Settings
    argument: Fixed
    result: Fixed

    @property
    def signature(self) -> Signature:
        return Signature(self.argument, self.result)

    @cached_property
    def valid(self) -> tuple[float, float]:
        return small_range(self.problem, self.argument)

    @cached_property
    def _ends(self) -> tuple[int, int]:
        low, high = self.argument.encode(self.valid).tolist()
        return low, high

    @cached_property
    def _is_enclosed(self) -> bool:
        """Whether the checker takes cells, and not single arguments."""
        return not has_few_arguments(self.argument, self.valid)

    @cached_property
    def _root(self) -> Root:
        if self.problem.is_formula:  # this names a pole, a jump, or where f is not real
            _ = replace(self.problem, weight=None).on(*map(Fraction, self.valid)).singularities
        root = Root(
            self.problem, self.budget or Budget(ulp=1), self.argument, self.result, *self._ends
        )
        return (
            root.without_plateaus(fixed_inputs(*self._ends, _SAMPLES).astype(float))
            if self.budget
            else root
        )

    @cached_property
    def truth(self) -> Truth:
        ends = [self._ends, (self._root.low, self._root.high)]
        if not self._is_enclosed:
            return every_truth(self.problem, self.signature, self.valid)
        integers = np.unique(np.concatenate([fixed_inputs(*each, _SAMPLES) for each in set(ends)]))
        return Truth(self.problem, self.result, self.argument.decode(integers))

    @cached_property
    def _overflows(self) -> bool:
        """Whether values beyond the range count as its ends. They do only where they must."""
        if not self.budget:
            return bool(
                (np.abs(self.truth.high) > self.result.ends[1] + 2 * self.result.unit).any()
            )
        return self.budget.share(*best_possible(self.truth, overflows=False)) > 1

    @cached_property
    def _specials(self) -> Specials:
        """At an end where f is infinite, the result saturates."""
        found, interval = [], self.problem.interval
        for end, last, side in (
            (interval.start, self.valid[0], -1),
            (interval.end, self.valid[1], 1),
        ):
            x = last + side * self.argument.unit
            is_left_out = end is not None and constant_value(end) == x
            if is_left_out and self.argument.ends[0] <= x <= self.argument.ends[1]:
                y = limit(self.problem.f, Fraction(x), -side)
                if abs(y) == math.inf and self.settings.outside is Outside.UNCHECKED:
                    found.append((x, float(self.result.rounded(float(y)))))
        return tuple(found)

    @cached_property
    def _exact(self) -> Specials:
        """The points of --exact-at, each with the correctly rounded result."""
        points = exact_values(self.problem, self.settings.shape.exact_at, None)
        x = np.clip(self.argument.rounded([float(point) for point, _ in points]), *self.valid)
        y = self.result.rounded(middles(Truth(self.problem, self.result, x), overflows=True))
        return tuple(zip(x.tolist(), y.tolist(), strict=True))

    @cached_property
    def _caps(self) -> tuple[int, int]:
        """The ends of the result's type, or those of a named function's range if they are nearer."""
        function = FUNCTIONS.get(bare_function(self.problem) or "")
        span = np.array(function.span if function else (-math.inf, math.inf)) / self.result.unit
        if self.budget.ulp and self.budget.ulp <= 1:  # no result within the budget leaves the range
            span = np.array([-math.inf, math.inf])
        low, high = np.clip([np.floor(span[0]), np.ceil(span[1])], *self.result.storage.integers)
        return int(low), int(high)

    def _written(self, leaf: Leaf) -> Program:
        builder = Builder(Type.INT32)
        value = rounded(leaf.fitter.partition.curve.write(builder.x, leaf.write), *self._caps)
        program = builder.finish(value)
        for x, y in (*self._specials, *self._exact):
            point, wanted = int(self.argument.encode(x)), int(self.result.encode(y))
            if self._results(program, np.array([x]))[0] != y:
                value = builder.x.equals(point).select(value.like(wanted), value.named("y"))
                program = builder.finish(value)
        return program

    def _results(self, program: Program, x: Doubles) -> Doubles:
        try:
            return self.result.decode(run(program, self.argument.encode(x)))
        except IndexError:
            return np.full(len(x), np.nan)

    def _errors(self, program: Program, truth: Truth) -> tuple[float, float]:
        error, ulp = truth.errors(self._results(program, truth.x), overflows=self._overflows)
        return float(error.max()), float(ulp.max())

    @property
    def _claim(self) -> Claim:
        specials, budget = (*self._specials, *self._exact), self.budget
        return Claim(
            self.problem,
            self.valid,
            budget.error,
            budget.ulp,
            specials,
            self.settings.outside,
            overflows=self._overflows,
        )

    def _verdict(self, program: Program) -> Verdict:
        """The checker's. Where its cells would be too many, or f has no formula, that of the samples."""
        verdict = check(program, self.signature, self._claim, gives_up=bool(self.budget))
        if verdict.is_enclosed or not self._is_enclosed:
            return verdict
        error, ulp = (Bound(each * _UNSEEN) for each in self._errors(program, self.truth))
        return verdict._replace(error=error, ulp=ulp)

    def for_budget(self) -> Design:
        truth, budget = self.truth, self.budget
        require_reachable(truth, budget, overflows=self._overflows)
        glance = truth.take(np.arange(0, len(truth.x), len(truth.x) // _GLANCE + 1))
        curves = curves_of(self._root, self._ends, self.settings)
        considered: list[Considered] = []
        proofs = 0
        for candidate in candidates(
            curves, self.settings, self._written, is_enclosed=self._is_enclosed
        ):
            progress.report("candidates tried", len(considered))
            errors, failure = self._errors(candidate.program, glance), "it is over the budget"
            if budget.share(*errors) <= 1:
                errors = self._errors(candidate.program, truth)
            if budget.share(*errors) <= self._margin:
                verdict, proofs = self._verdict(candidate.program), proofs + 1
                errors = verdict.error.value, verdict.ulp.value
                failure = (
                    verdict.reason if math.isinf(errors[0]) else "its bound is over the budget"
                )
                if budget.share(*errors) <= 1 and not verdict.broken:
                    considered.append(_considered(candidate, errors, ""))
                    return replace(
                        self._finished(candidate.leaf, verdict), considered=tuple(considered)
                    )
            considered.append(_considered(candidate, errors, failure))
            if len(considered) >= _MAX_CANDIDATES or proofs >= _MAX_PROOFS:
                break
        raise NotMetError(self._shortfall(considered))

    @cached_property
    def _margin(self) -> float:
        """Where saturation alone takes the whole budget, the samples' largest error says nothing."""
        floor = self.budget.share(*best_possible(self.truth, overflows=self._overflows))
        return max(_MARGIN, floor) if self._is_enclosed else 1.0

    def of_degree(self) -> Design:
        """Without a budget: one polynomial, in the most accurate arithmetic that gains anything."""
        degree = self.settings.shape.m
        assert degree is not None
        require_reachable(self.truth, self.budget, overflows=self._overflows)
        fitter = Fitter(next(partitions_of(self._root, 1)))
        leaves = (
            list(leaves_of(fitter, degree, is_enclosed=self._is_enclosed))
            if fitter.is_possible
            else []
        )
        if not leaves:
            raise NotMetError(
                "the sums of this polynomial do not fit integers; lower -m, or give a budget such as --ulp 2"
            )
        errors = [self._errors(self._written(leaf), self.truth)[0] for leaf in leaves]
        leaf = next(
            leaf
            for leaf, error in zip(leaves, errors, strict=True)
            if error <= min(errors) / _MARGIN
        )
        return self._finished(leaf, self._verdict(self._written(leaf)))

    def _shortfall(self, considered: list[Considered]) -> str:
        closest = min(
            considered, key=lambda each: self.budget.share(each.error, each.ulp), default=None
        )
        reached = ""
        if closest is not None and math.isfinite(self.budget.share(closest.error, closest.ulp)):
            reached = f": the closest reaches about {self.budget.spell(closest.error, closest.ulp)}"
        remedy = "raise --max-pieces" if self.settings.shape.m is None else "leave -m to the search"
        return (
            f"no fixed-point kernel was found that provably meets a budget of {self.budget}"
            f"{reached}; loosen it, shorten the interval, or {remedy}"
        )

    def _finished(self, leaf: Leaf, verdict: Verdict) -> Design:
        program, curve = self._written(leaf), leaf.fitter.partition.curve
        y = self._results(program, self.truth.x)
        return Design(
            self.problem,
            program,
            tuple(leaf.pieces(self.result.unit)),
            "horner",
            "; ".join([*curve.phrases, leaf.phrase]),
            self.valid,
            Figures(self._coefficient_error(leaf), *stated(verdict)),
            measurement(self.truth, y, overflows=self._overflows),
            outside=self.settings.outside,
            specials=self._specials,
            signature=self.signature,
            exceeds_range=self._overflows,
            identities=(*curve.identities, leaf.identity),
        )

    def _coefficient_error(self, leaf: Leaf) -> Figure:
        fitter = leaf.fitter
        errors = fitter.errors(leaf.terms)
        if self.problem.measure is Measure.WEIGHTED:
            return Figure(None, reason="a core's variable has no weight")
        if self.problem.measure is Measure.RELATIVE:
            return figures.measured(
                float((errors / np.maximum(np.abs(fitter.values), 1)).max()), _ON_NODES
            )
        return figures.measured(float(errors.max()) * self.result.unit, _ON_NODES)


def _considered(candidate: Candidate, errors: tuple[float, float], failure: str) -> Considered:
    leaf = candidate.leaf
    text = "; ".join([*leaf.fitter.partition.curve.phrases, leaf.phrase])
    return Considered(text, candidate.cost, *errors, is_bound=not failure, verdict=failure)
