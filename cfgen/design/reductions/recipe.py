"""What every range reduction provides, and the search over its core that most of them share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from cfgen.approx.fit import Fit
from cfgen.approx.solve import Method, solve
from cfgen.choices import Measure
from cfgen.design.candidates import Candidate, Deferred, Family, Outcome, Task, stand_in
from cfgen.design.certify import certify, with_specials
from cfgen.design.coefficients import machine_form
from cfgen.design.layout import monomial_layouts
from cfgen.design.pricing import Prices
from cfgen.design.single import Trial
from cfgen.formats import Format
from cfgen.problem.interval import Interval
from cfgen.problem.problem import Problem, pose
from cfgen.problem.shape_options import ShapeOptions, shape_of
from cfgen.program.accuracy import float_range
from cfgen.program.evaluation import Style
from cfgen.program.form import Form
from cfgen.program.ops import Program
from cfgen.proof.checker import check
from cfgen.search.design import Piece, Specials, type_phrase

_MAX_DEGREE = 40
_TRIES = 3


class Recipe(ABC):
    """A way to serve one function on a wide interval."""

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
        if self.problem.measure is Measure.ABSOLUTE and not self.is_at_most_one:
            return None
        return float_range(replace(self.problem, weight=None), dtype, dtype.largest)

    @property
    @abstractmethod
    def specials(self) -> Specials: ...

    @abstractmethod
    def families(self, task: Task) -> Iterator[Family]: ...

    def trouble_spots(self, dtype: Format) -> Sequence[tuple[float, float]]:
        """Short ranges where a candidate is likeliest to fail. Checking them first saves time."""
        return ()

    def judged(
        self, task: Task, program: Program, pieces: tuple[Piece, ...], style: Style, outline: str
    ) -> Outcome:
        claim = with_specials(task.claim, self.specials)
        for spot in self.trouble_spots(style.dtype):
            low, high = np.clip(spot, *task.valid).astype(style.dtype.name).tolist()
            if low < high:
                part = replace(claim, valid=(low, high), specials=())
                verdict = check(program, part, gives_up=True)
                error, ulp = verdict.error.reached, verdict.ulp.reached
                if task.budget.share(error, ulp) > 1:
                    return task.lost(error, ulp, pieces)
        certificate = certify(program, pieces, claim)
        return task.judged(Trial(program, pieces, style, certificate, outline, self.specials))


@dataclass(frozen=True)
class Build:
    """One way to wrap a core."""

    outline: str
    style: Style
    assemble: Callable[[Form, Style], Program]
    """Takes the core's form, and the style in the working format."""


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
            shape_of(self.problem, ShapeOptions(**self.options, m=m, n=n)),
            Method(is_quick=True),
        )

    def _piece(self, m: int, n: int, working: Format, split: int) -> Piece:
        fit = self.fit(m, n)
        exact = next(monomial_layouts(fit, working)).form
        if n:  # the quotient then only corrects the leading term
            exact = exact.with_lead(working.round(next(term for term in exact.numerator if term)))
        form = machine_form(fit, exact, Style(working, split=split))
        assert form is not None
        return Piece(fit, form)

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
        piece = self.piece(m, n, style.working, style.split)
        program = build.assemble(piece.form, _working(style))
        return self.recipe.judged(self.task, program, (piece,), style, build.outline)


def _working(style: Style) -> Style:
    """The style of the core alone, which neither widens nor narrows."""
    return replace(style, dtype=style.working, wide=False)
