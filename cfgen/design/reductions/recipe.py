"""What every range reduction provides, and the search over its core that most of them share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.approx.solve import Method, solve
from cfgen.design.candidates import Candidate, Deferred, Family, Outcome, Task, stand_in
from cfgen.design.certify import figures_of, ideal_error
from cfgen.design.coefficients import machine_form
from cfgen.design.kernel import Piece, Specials, type_phrase
from cfgen.design.layout import monomial_layouts
from cfgen.design.pricing import Prices
from cfgen.design.single import Trial
from cfgen.problem.evaluate import Floats
from cfgen.problem.interval import Interval
from cfgen.problem.problem import Problem, pose
from cfgen.problem.shape_options import shape_of
from cfgen.program.accuracy import float_range
from cfgen.program.evaluation import Style
from cfgen.program.form import Form
from cfgen.program.formats import Format
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.proof.rounding import UP
from cfgen.proof.supnorm import Strips
from cfgen.proof.total import Envelope, last_rounding_in_ulps

_MAX_DEGREE = 40
_TRIES = 3


class Bound(NamedTuple):
    relative: float
    ulp: float

    @staticmethod
    def worst(bounds: Sequence["Bound"]) -> "Bound":
        return Bound(max(each.relative for each in bounds), max(each.ulp for each in bounds))

    def after_scaling(self, dtype: Format) -> "Bound":
        """By a power of two. That is exact, unless the result is subnormal: then it is rounded
        again. Where f is subnormal too, that is to an ulp at least twice as large. Where f is just
        normal, a result half an ulp below the least normal rounds up, towards f, and the next one
        that moves is 1.5 ulp below.
        """
        ulp = self.ulp + 0.5 if self.ulp >= 1.5 else max(self.ulp, (self.ulp + 1) / 2)
        return Bound((self.relative + dtype.roundoff) * UP, ulp * UP)

    @staticmethod
    def after_rounding(relative: float, dtype: Format) -> "Bound":
        """Of a value with this relative error, once it is rounded to `dtype`."""
        ulps = np.array(relative * 2.0**dtype.digits)
        total = float(
            ulps + last_rounding_in_ulps(ulps, np.array(1.0 if relative < 0.5 else math.inf))
        )
        return Bound((relative + dtype.roundoff * (1 + relative)) * UP, total * UP)


class Recipe(ABC):
    """A way to serve one function on a wide interval. Its bounds are on the relative error."""

    is_at_most_one = False
    """Whether |f| <= 1, so that a relative bound is an absolute one too."""

    def __init__(self, name: str, problem: Problem) -> None:
        self.name, self.problem = name, problem

    @property
    def is_only_way(self) -> bool:
        """Whether approximating the function as it stands is not worth trying."""
        return not self.problem.interval.is_finite

    def valid(self, dtype: Format) -> tuple[float, float] | None:
        """The arguments that the figures cover; None if the recipe does not apply."""
        if self.problem.measure == "absolute" and not self.is_at_most_one:
            return None
        return float_range(replace(self.problem, weight=None), dtype, dtype.largest)

    @property
    @abstractmethod
    def specials(self) -> Specials: ...

    @abstractmethod
    def families(self, task: Task) -> Iterator[Family]: ...

    def judged(
        self,
        task: Task,
        program: Program,
        pieces: tuple[Piece, ...],
        style: Style,
        ideal: float,
        bound: Bound,
        outline: str,
    ) -> Outcome:
        arguments, expected = (
            np.array(column, dtype=style.dtype.name) for column in zip(*self.specials, strict=True)
        )
        results = run(program, arguments)
        if list(map(repr, results.tolist())) != list(map(repr, expected.tolist())):
            return Outcome(verdict="it misses a special value")
        figures = figures_of(ideal, *bound, "", program)
        return task.judged(Trial(program, pieces, style, figures, outline, self.specials))


@dataclass(frozen=True)
class Build:
    """One way to wrap a core."""

    outline: str
    style: Style
    assemble: Callable[[Form, Style], Program]
    """Takes the core's form, and the style in the working format."""
    prove: Callable[[Program, Strips], Bound]
    """Takes the core's relative error in exact arithmetic. For a wide style, it bounds the result
    before that is rounded to the dtype. It may stop short once the budget is lost."""


class Core:
    """The approximants of the reduced function, each solved once."""

    def __init__(
        self,
        recipe: Recipe,
        task: Task,
        function: str,
        span: tuple[Fraction, Fraction],
        options: Mapping[str, Any],
        parity: int | None = None,
    ) -> None:
        self.recipe, self.task, self.options, self.parity = recipe, task, options, parity
        self.problem = pose(function, Interval.between(*span), "relative", None)
        self.room = task.room
        self.fit = cache(self._fit)
        self.piece = cache(self._piece)
        self.prices = cache(partial(Prices, self.problem, self.room, parity))

    def _fit(self, m: int, n: int) -> Fit:
        return solve(
            self.problem,
            shape_of(self.problem, {**self.options, "m": m, "n": n}),
            Method(is_quick=True),
        )

    def _piece(self, m: int, n: int, working: Format, split: int) -> tuple[Piece, float, Strips]:
        fit = self.fit(m, n)
        exact = next(monomial_layouts(fit, working)).form
        if n:  # the quotient then only corrects the leading term
            exact = exact.with_lead(working.round(next(term for term in exact.numerator if term)))
        form = machine_form(fit, exact, Style(working, split=split))
        assert form is not None
        low, high = map(float, self.problem.interval.inner)
        ideal = ideal_error(Piece(fit, form), (low, high))
        assert not ideal.reason
        return Piece(fit, form), ideal.bound, ideal.strips

    def styles(self, cares: Sequence[Mapping[str, Any]]) -> Iterator[Style]:
        """With each of these cares, and for float32 also in float64."""
        base = self.task.style
        sums = [
            ("horner", 1),
            ("interleaved", 2),
            *(
                [("estrin", 2)]
                if base.scheme == "estrin" or self.task.objective == "latency"
                else []
            ),
        ]
        for care in [*cares, *([{"wide": True}] if base.dtype.digits < 53 else [])]:
            for scheme, serial in sums:
                style = replace(
                    base, scheme=scheme, serial=1 if "compensated" in care else serial, **care
                )
                if base.scheme in ("auto", style.family):
                    yield style

    def families(self, builds: Sequence[Build], poles: Sequence[int] = (0,)) -> Family:
        """Nothing is priced before the search reaches the cost of the cheapest wrapping."""

        def listed() -> Iterator[Family]:
            for n in poles:
                prices = self.prices()
                degrees = [
                    m for m in prices.degrees(_MAX_DEGREE) if m > 1 and (not n or abs(m - n) <= 1)
                ]
                degrees = [m for m in degrees if prices.error(m, n) <= 2 * self.room][:_TRIES]
                yield from (
                    self._family(build, degrees, n)
                    for build in builds
                    if not (n and build.style.compensated)
                )

        if builds:
            yield Deferred(min(self._cost(build, 3, 0) for build in builds[:4]), listed)

    def _cost(self, build: Build, m: int, n: int) -> float:
        style = _working(build.style)
        first = self.problem.factor.degree()
        form = stand_in(
            range(first, m + 1, 1 if self.parity is None else 2), range(n + 1), False, style
        )
        fixed = {k: Fraction(1) for k, _ in self.options.get("fix", ())}
        form = replace(
            form, numerator=tuple(fixed.get(k, term) for k, term in enumerate(form.numerator))
        )
        form = form.with_lead(fixed.get(first, Fraction(5))) if n else form
        return self.task.cost(build.assemble(form, style))

    def _family(self, build: Build, degrees: Sequence[int], n: int) -> Family:
        for m in degrees:
            description = f"{build.outline}{type_phrase(m, n)}, {build.style}"
            yield Candidate(
                self._cost(build, m, n), description, partial(self._attempt, build, m, n)
            )

    def _attempt(self, build: Build, m: int, n: int) -> Outcome:
        fit, style = self.fit(m, n), build.style
        if refusal := self.task.too_coarse(fit.error):
            return refusal
        piece, ideal, strips = self.piece(m, n, style.working, style.split)
        program = build.assemble(piece.form, _working(style))
        bound = build.prove(program, strips)
        bound = Bound.after_rounding(bound.relative, style.dtype) if style.wide else bound
        outcome = self.recipe.judged(
            self.task, program, (piece,), style, ideal, bound, build.outline
        )
        return outcome._replace(trial=None) if outcome.verdict else outcome


def _working(style: Style) -> Style:
    """The style of the core alone, which neither widens nor narrows."""
    return replace(style, dtype=style.working, wide=False)


def relative_envelope(low: Floats, high: Floats, error: Floats) -> Envelope:
    """Of a function known only by its relative distance from the program's exact value."""
    return Envelope(
        Strips(low, high, error * UP, 0 * error, np.full_like(error, np.inf), 0 * error), "relative"
    )


def combined(first: Floats, second: Floats | float) -> Floats:
    """The relative error of two in a row."""
    return (first + second + first * second) * UP


def last_named(program: Program, name: str) -> int:
    return max(index for index, op in enumerate(program.ops) if op.name == name)
