"""The family of cores that serve a goal in pieces, all of one type."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from cfgen import progress
from cfgen.approx.fit import Fit
from cfgen.approx.solve import solve
from cfgen.choices import Scheme
from cfgen.errors import InputError, NotMetError
from cfgen.formats import Format
from cfgen.problem.shape_options import shape_of
from cfgen.program.form import Form
from cfgen.search.cores import Arrangement, Centring, Choice, Degrees, Family, made_up_form
from cfgen.search.offers import Cause
from cfgen.steps.core import Core, type_phrase
from cfgen.steps.fitting.layout import centred_form, chebyshev_layout, monomial_layouts
from cfgen.steps.fitting.machine import piece_form
from cfgen.steps.fitting.pricing import Prices
from cfgen.steps.goal import Goal
from cfgen.steps.partitions import Partition
from cfgen.steps.pieces import Pieces
from cfgen.steps.tree import Tree

Span = tuple[Fraction, Fraction]

MAX_PIECE_DEGREE = 20

_PRICED_TERMS = 32  # of the Chebyshev series that estimates a piece's degree
_SHARE = 0.8  # of the tolerance, that a piece's estimate may take; rounding needs the rest
_AMPLE = 1e-3  # of the tolerance: a piece that does this well needs no higher degree
_EVEN_SUSPECTS = 8  # pieces spread over a partition; the solves then find any that is worse
_REMEMBERED = 3  # of the pieces that were last the worst of their partition
_NEIGHBOURS = 3  # on each side of such a piece, or of a singularity


class Spans:
    """What is known of f on parts of one goal's interval, shared by all its partitions."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.troubles: list[Span] = []
        """Pieces that were the worst of their partition."""
        self.degree = cache(self._degree)
        self.fit = cache(self._fit)
        self.form = cache(self._form)

    def _degree(self, span: Span, share: float = _SHARE) -> int:
        """The least degree of a polynomial that should meet this share of the tolerance."""
        tolerance = self.goal.tolerance.approximation * share
        problem = self.goal.problem.part(*span)
        if len(problem.zeros) > 1:  # a piece is centred at its zero
            return MAX_PIECE_DEGREE + 1
        found = Prices(problem, tolerance, max_degree=_PRICED_TERMS).least_degree(tolerance)
        return MAX_PIECE_DEGREE + 1 if found is None else found

    def _fit(self, span: Span, degrees: Degrees) -> Fit:
        """The approximant of this type, or a polynomial of lower degree where that is ample."""
        goal, (m, n) = self.goal, degrees
        problem, options = goal.problem.part(*span), replace(goal.shape, exact_at=())
        if not (n or options.names_powers or options.m is not None) and self.degree(span) < m:
            m = min(m, self.degree(span, _AMPLE))
        try:
            shape = shape_of(problem, replace(options, m=m, n=n), goal.dtype.round)
            return solve(problem, shape, replace(goal.method, is_quick=shape.is_plain))
        except InputError as error:
            raise NotMetError(str(error)) from None

    def _form(self, span: Span, degrees: Degrees, centring: Centring, working: Format) -> Form:
        fit = self.fit(span, degrees)
        if centring is Centring.CHEBYSHEV:
            return chebyshev_layout(fit, working).form
        if centring is Centring.AT_ZERO:
            return next(monomial_layouts(fit, working)).form
        return centred_form(fit, working)

    def suspects(self, spans: Sequence[Span]) -> list[Span]:
        """A few of the pieces, the likeliest to be the worst first."""
        problem = self.goal.problem
        points = (*problem.singularities.rough, *(zero.point for zero in problem.zeros))
        marks = [*reversed(self.troubles[-_REMEMBERED:]), *((point, point) for point in points)]
        found: list[Span] = []
        for low, high in marks:
            near = spans[max(bisect_left(spans, (low,)) - 1, 0) : bisect_left(spans, (high,)) + 1]
            found += [*near[:_NEIGHBOURS], *near[-_NEIGHBOURS:]]
        spread = spans[:: len(spans) // _EVEN_SUSPECTS + 1]
        return list(dict.fromkeys([*found, *spread, spans[-1]]))

    def needed_degree(self, spans: Sequence[Span]) -> int:
        """The degree that the worst of the suspects needs."""
        worst = max(self.suspects(spans), key=self.degree)
        self.troubles.append(worst)
        return self.degree(worst)


class ManyPieces(Family):
    def __init__(self, spans: Spans, partition: Partition) -> None:
        super().__init__(spans.goal)
        self.spans, self.partition = spans, partition
        self.step = Pieces(self.goal, partition)
        self.piece_goal = self.goal.child(self.goal.problem, name=f"{self.goal.name}_j")
        self._suspects: list[Span] = []
        self._worst = 0.0
        """A candidate is previewed on the suspects, and on each piece that errs more than these."""

    def arrangements(self, degrees: Degrees) -> list[Arrangement]:
        if self.goal.wants_pair and (degrees.n or self.goal.scheme is Scheme.CLENSHAW):
            return []
        if self.goal.scheme is Scheme.CLENSHAW:
            return [Arrangement(Centring.CHEBYSHEV)]
        return [Arrangement(Centring.AT_ZERO if self.goal.shape.names_powers else Centring.SHIFTED)]

    def sketch(self, choice: Choice) -> Tree:
        """Two made-up forms take turns, so that every constant needs a table."""
        options = replace(self.goal.shape, m=choice.degrees.m, n=choice.degrees.n)
        powers = options.powers or _powers(choice.degrees.m, 2 if options.parity else 1)
        den_powers = options.den_powers or _powers(choice.degrees.n, 2 if options.parity else 1)
        forms = [made_up_form(powers, den_powers, choice, salt) for salt in (0, 1)]
        return self._tree(Core(self.piece_goal, choice.style, tuple(forms)))

    def describe(self, choice: Choice) -> str:
        return self.step.phrase([f"{type_phrase(*choice.degrees)}, {choice.style}"])

    def fits(self, degrees: Degrees) -> Iterator[Fit]:
        spans = self.partition.spans
        self._suspects, self._worst = self.spans.suspects(spans), 0.0
        for done, span in enumerate(dict.fromkeys([*self._suspects, *spans])):
            progress.report(f"fitting {len(spans)} pieces of degree {degrees.m}", done, len(spans))
            yield self.spans.fit(span, degrees)

    def preview(self, choice: Choice, fit: Fit) -> Tree | None:
        span = fit.problem.interval.inner
        if span not in self._suspects and fit.error <= self._worst:
            return None
        self._worst = max(self._worst, fit.error)
        form = self._form(choice, span)
        if not form.numerator[0]:  # the shared program has a constant term, as other pieces need it
            tiniest = Fraction(2) ** self.goal.dtype.tiniest_exponent
            form = replace(form, numerator=(tiniest, *form.numerator[1:]))
        return Tree.of(Core(self.goal, choice.style, (form,), (fit,)))

    def fitted(self, choice: Choice) -> Tree:
        spans = self.partition.spans
        forms = tuple(self._form(choice, span) for span in spans)
        fits = tuple(self.spans.fit(span, choice.degrees) for span in spans)
        return self._tree(Core(self.piece_goal, choice.style, forms, fits))

    def note_failure(self, choice: Choice, cause: Cause, fit: Fit | None) -> None:
        super().note_failure(choice, cause, fit)
        if fit is not None:
            self.spans.troubles.append(fit.problem.interval.inner)

    def _form(self, choice: Choice, span: Span) -> Form:
        degrees, style = choice.degrees, choice.style
        exact = self.spans.form(span, degrees, choice.arrangement.centring, style.working)
        return piece_form(self.spans.fit(span, degrees), exact, style)

    def _tree(self, core: Core) -> Tree:
        return Tree.of(self.step, Tree.of(core))


def _powers(degree: int, stride: int) -> range:
    return range(degree % stride, degree + 1, stride)
