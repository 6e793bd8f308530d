"""Candidates that cut the interval into polynomial pieces."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise

from cfgen import progress
from cfgen.approx.fit import Fit
from cfgen.approx.solve import solve
from cfgen.choices import Measure
from cfgen.design import partitions
from cfgen.design.candidates import Candidate, Deferred, Family, Outcome, Task, stand_in
from cfgen.design.certify import certify
from cfgen.design.coefficients import rounded_form
from cfgen.design.layout import centred_form, middle
from cfgen.design.partitions import Partition
from cfgen.design.piecewise import piecewise_program, reflected
from cfgen.design.pricing import Prices
from cfgen.design.screen import screened_out
from cfgen.design.single import Trial
from cfgen.formats.binary import floor_log2
from cfgen.problem.shape import Shape
from cfgen.problem.symmetry import proved_parity
from cfgen.program.evaluation import Style
from cfgen.program.form import Form
from cfgen.program.wrappers import with_symmetry
from cfgen.search.design import Piece

Span = tuple[Fraction, Fraction]

_MAX_DEGREE = 20
_SEARCHED_DEGREES = (1, 3, 5, 7, 9, 12, 16)
_ROOM_SHARE = 0.8  # of the room, that a piece's estimate may take; rounding needs the rest
_PRICED_PIECES = 8  # of a partition; the solves then find any that is worse
_TRIES = 3
_DECADES = 8  # the ratio of the ends from which pieces by exponent are tried


def piece_families(task: Task) -> Iterator[Family]:
    given = task.shape_options
    applies = (
        task.problem.interval.is_finite and task.max_pieces > 1 and task.style.scheme != "clenshaw"
    )
    if applies and not set(given) - {"m", "n"} and not given.get("n"):
        cutter = _Cutter(task)
        halves = partitions.searched((Fraction(0), Fraction(1), Fraction(2)), task.style.dtype)
        yield iter(
            [
                Deferred(
                    cutter.cost(halves, 1, replace(task.style, scheme="horner")), cutter.families
                )
            ]
        )


class _Cutter:
    def __init__(self, task: Task) -> None:
        self.task, self.dtype, self.max_pieces = task, task.style.dtype, task.max_pieces
        problem = task.problem
        self.low, self.high = problem.interval.inner
        self.parity = None
        if (
            self.low < 0 < self.high
            and -self.low <= self.high
            and problem.measure is not Measure.WEIGHTED
            and problem.f.tree
        ):
            self.parity = proved_parity(problem.f.tree)
        if self.parity is not None:  # the pieces serve |x|
            self.low, self.max_pieces = Fraction(0), task.max_pieces // 2
        self.troubles: list[Span] = []
        """Pieces that were the worst of their partition."""
        self.degree = cache(self._degree)
        self.fit = cache(self._fit)
        self.form = cache(self._form)

    def _degree(self, span: Span, share: float = _ROOM_SHARE) -> int:
        """The least that should do on one piece."""
        room = self.task.room * share
        found = Prices(self.task.problem.part(*span), room, max_degree=32).least_degree(room)
        return _MAX_DEGREE + 1 if found is None else found

    def _fit(self, span: Span, m: int) -> Fit:
        """Of degree m, or less where that is ample."""
        problem = self.task.problem.part(*span)
        if self.degree(span) < m and "m" not in self.task.shape_options:
            m = min(m, self.degree(span, 1e-3))
        return solve(problem, Shape.of_type(m, 0), replace(self.task.method, is_quick=True))

    def _form(self, span: Span, m: int, is_wide: bool) -> Form:
        return centred_form(self.fit(span, m), replace(self.task.style, wide=is_wide).working)

    def cost(self, partition: Partition, m: int, style: Style) -> float:
        pair = [stand_in(range(m + 1), range(1), True, style, salt) for salt in (0, 1)]
        return self.task.cost(piecewise_program(pair, partition, style), len(partition.edges) - 1)

    def families(self) -> Iterator[Family]:
        given = self.task.shape_options.get("m")
        found = [(each, self._needed(each.spans)) for each in self._regular()]
        for m in _SEARCHED_DEGREES if given is None else [given]:
            found += [(each, m) for each in (self._from_zero(m), self._bisected(m)) if each]
        for partition, m in found:
            degrees = range(m, m + _TRIES) if given is None else range(given, given + (m <= given))
            if m <= _MAX_DEGREE and degrees:
                plainest = replace(
                    self.task.style,
                    scheme="estrin" if self.task.objective == "latency" else "horner",
                    serial=0,
                )
                yield iter(
                    [
                        Deferred(
                            self.cost(partition, degrees[0], plainest),
                            partial(self._styled, partition, degrees),
                        )
                    ]
                )

    def _styled(self, partition: Partition, degrees: range) -> Iterator[Family]:
        def family(style: Style) -> Family:
            for m in degrees:
                description = f"{self._outline(partition)}polynomial of degree {m}, {style}"
                yield Candidate(
                    self.cost(partition, m, style),
                    description,
                    partial(self._attempt, partition, m, style),
                )

        return map(family, self.task.styles())

    def _outline(self, partition: Partition) -> str:
        of = "" if self.parity is None else " of |x|"
        return f"{len(partition.spans)} {partition.outline}{of}, each a "

    def _telling(self, spans: Sequence[Span]) -> list[Span]:
        """A few of the pieces, the likeliest to be the worst first."""
        problem = self.task.problem
        marks = [
            *self.troubles[:-4:-1],
            *((p, p) for p in (*problem.singularities.rough, *dict(problem.zeros))),
        ]
        found = []
        for low, high in marks:
            near = spans[max(bisect_left(spans, (low,)) - 1, 0) : bisect_left(spans, (high,)) + 1]
            found += [*near[:3], *near[-3:]]
        return list(dict.fromkeys([*found, *spans[:: len(spans) // _PRICED_PIECES + 1], spans[-1]]))

    def _needed(self, spans: Sequence[Span]) -> int:
        worst = max(self._telling(spans), key=self.degree)
        self.troubles.append(worst)
        return self.degree(worst)

    def _regular(self) -> Iterator[Partition]:
        """Equal pieces and pieces by exponent, ever more of them."""
        low, high = self.low, self.high
        near, far = sorted((abs(low), abs(high)))
        for k in range(self.max_pieces.bit_length() + 1):
            options = [
                partitions.uniform(
                    low, high, Fraction(2) ** (floor_log2(high - low) - k), self.dtype
                )
            ]
            if (
                low * high > 0
                and far > _DECADES * near
                and floor_log2(far / near) << k <= self.max_pieces
            ):
                options.append(partitions.by_binade(low, high, near, 1 << k, self.dtype))
            yield from (each for each in options if each and 1 < len(each.spans) <= self.max_pieces)

    def _from_zero(self, m: int) -> Partition | None:
        """Pieces by exponent towards a singular end at 0, with one last piece for all the rest."""
        if 0 not in (self.low, self.high) or 0 not in self.task.problem.singularities.rough:
            return None
        end = self.low + self.high
        for halvings in range(
            4, min(self.max_pieces, floor_log2(end) - self.dtype.min_exponent), 2
        ):
            least = Fraction(2) ** (floor_log2(end) - halvings)
            if (
                self.degree(
                    (
                        min(least * end / abs(end), Fraction(0)),
                        max(least * end / abs(end), Fraction(0)),
                    )
                )
                <= m
            ):
                for k in range((self.max_pieces // (halvings + 2)).bit_length()):
                    partition = partitions.by_binade(
                        self.low, self.high, least * (1 - Fraction(1, 4 << k)), 1 << k, self.dtype
                    )
                    if self._needed(partition.spans) <= m:
                        return partition
                break
        return None

    def _bisected(self, m: int) -> Partition | None:
        """Cut at the kinks, and then in halves wherever degree m is too little."""
        kinks = [
            point for point in self.task.problem.singularities.rough if self.low < point < self.high
        ]
        pending, edges = list(pairwise([self.low, *kinks, self.high]))[::-1], [self.low]
        limit = min(self.max_pieces, len(kinks) + (16 << m // 3 * 2))
        while pending and len(edges) + len(pending) <= limit + 1:
            low, high = pending.pop()
            cut = middle(low, high, self.dtype)
            if self.degree((low, high)) <= m:
                edges.append(high)
            elif low < cut < high:
                pending += [(cut, high), (low, cut)]
            else:
                return None
        return (
            partitions.searched(tuple(edges), self.dtype)
            if not pending and len(edges) > 2
            else None
        )

    def _refusal(self, span: Span, m: int, style: Style, is_screened: bool) -> Outcome | None:
        fit = self.fit(span, m)
        if refusal := self.task.too_coarse(fit.error):
            return refusal
        form = self.form(span, m, style.wide)
        if form.roots:
            return Outcome(verdict="a piece holds two zeros", is_final=True)
        return screened_out(self.task, fit, form, style) if is_screened else None

    def _piece(self, span: Span, m: int, style: Style) -> Piece:
        """The pieces share one program, so all split the same powers, present or not."""
        fit, form = self.fit(span, m), self.form(span, m, style.wide)
        own = replace(style, split=sum(map(bool, form.numerator[: style.split])))
        return Piece(fit, rounded_form(fit, form, own))

    def _attempt(self, partition: Partition, m: int, style: Style) -> Outcome:
        task, spans = self.task, partition.spans
        telling = self._telling(spans)
        for done, span in enumerate(dict.fromkeys([*telling, *spans])):
            progress.report(f"fitting {len(spans)} pieces of degree {m}", done, len(spans))
            refusal = self._refusal(span, m, style, is_screened=done < len(telling))
            if refusal is not None:
                self.troubles.append(span)
                return refusal
        pieces = [self._piece(span, m, style) for span in spans]
        program = piecewise_program([piece.form for piece in pieces], partition, style)
        shown = pieces
        if self.parity is not None:
            program = with_symmetry(program, self.parity)
            low = task.problem.interval.inner[0]
            mirrors = (reflected(piece, self.parity, low) for piece in pieces[::-1])
            shown = [*filter(None, mirrors), *pieces]
        certificate = certify(program, pieces, task.claim)
        outline = self._outline(partition)
        return task.judged(Trial(program, tuple(shown), style, certificate, outline))
