"""Candidates that serve the whole interval with one approximant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import product
from typing import Any

from cfgen.approx.fit import Fit
from cfgen.approx.solve import HALF_LINE_TAKES_NO_SHAPE, solve
from cfgen.choices import Measure, Parity
from cfgen.design.candidates import Candidate, Deferred, Family, Outcome, Task, stand_in
from cfgen.design.layout import chebyshev_layout, middle, monomial_layouts
from cfgen.design.pricing import Prices
from cfgen.design.screen import screened_out
from cfgen.design.single import exact_lead_trial, single_trial
from cfgen.errors import CfgenError, InputError, NotMetError
from cfgen.problem.shape_options import ShapeOptions, shape_of
from cfgen.problem.symmetry import sampled_parity
from cfgen.program.evaluation import Style, program_of
from cfgen.program.form import Form
from cfgen.search.design import type_phrase

_MAX_DEGREE = 120
_MAX_POLES = 14  # in x, or in x^2
_OFFSETS = range(-2, 9)  # of m - n: further from the diagonal, the other shapes do as well
_DIAGONAL = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24)  # where eigenvalues cannot price
_PRICE_DOUBT = 2.0  # an estimate may be this much too high
_AMPLE = 0.03  # of the room: where the least m does this well, more poles only add cost
_TRIES = 4  # degrees of one family; by the last, the approximation error is negligible
_DOES_NOT_APPLY = Outcome(verdict="this form does not apply", is_final=True)


class _Approximants:
    """The types of one parity, or of none, with each solved at most once."""

    def __init__(self, task: Task, parity: int | None, is_spelled: bool) -> None:
        """Unless `is_spelled`, the solver finds the parity by itself."""
        self.task, self.parity = task, parity
        self.options: dict[str, Any] = dict(task.shape_options)
        if parity is not None and is_spelled:
            self.options["parity"] = (Parity.EVEN, Parity.ODD)[parity]
        self.fit = cache(self._solved)
        self.forms = cache(self._forms)
        self.hopeless: dict[tuple[int, Style, str, bool], Outcome] = {}
        """Where rounding alone ruled out Horner's scheme, which the others do not improve on."""

    def _solved(self, m: int, n: int) -> Fit | None:
        task = self.task
        try:
            shape = shape_of(
                task.problem,
                ShapeOptions(**self.options | {"m": m, "n": n}),
                task.style.dtype.round,
            )
            fit = solve(
                task.problem, shape, replace(task.method, is_quick=shape.is_plain or bool(n))
            )
        except CfgenError:
            return None
        return None if fit.failure and fit.error > task.room else fit

    def _forms(self, m: int, n: int, is_wide: bool, kind: str) -> Form | None:
        """In Chebyshev polynomials, about the best centre if "shifted", and else about 0."""
        fit = self.fit(m, n)
        assert fit is not None
        fit = fit.mapped[1] if fit.mapped else fit
        working = replace(self.task.style, wide=is_wide).working
        if kind == "chebyshev":
            return chebyshev_layout(fit, working).form
        layouts = monomial_layouts(fit, working)
        if kind != "shifted":
            form = next(layouts).form
            return None if form.variable.centre else form
        shifted = [layout for layout in layouts if layout.form.variable.centre]
        return min(shifted, key=lambda layout: layout.noise).form if shifted else None

    def family(
        self, types: Iterator[tuple[int, int]], style: Style, kind: str, leads: bool
    ) -> Family:
        problem = self.task.problem
        zeros = (
            {zero.point: zero.order for zero in problem.zeros} if problem.interval.is_finite else {}
        )
        for m, n in types:
            stride = 1 if self.parity is None or kind == "chebyshev" else 2
            first = min(max(sum(zeros.values()), self.parity or 0) * (kind != "chebyshev"), m)
            powers, den_powers = range(first, m + 1, stride), range(0, n + 1, stride)
            form = stand_in(powers, den_powers, kind in ("shifted", "chebyshev"), style)
            form = form.with_lead(Fraction(2)) if leads and m + n > first else form
            if kind == "squared":
                if m + n == first:
                    continue
                form = form.in_shifted_square(Fraction(1 << 10))
                form = replace(
                    form,
                    numerator=(Fraction(3),) * len(form.numerator),
                    denominator=(Fraction(1), *[Fraction(3)] * (n // 2)),
                )
            words = [
                type_phrase(m, n),
                *(
                    [("even", "odd")[self.parity]]
                    if stride == 2 and self.parity is not None
                    else []
                ),
            ]
            words += (
                ["centred"] * (kind in ("shifted", "squared"))
                + ["leading term last"] * leads
                + [str(style)]
            )
            yield Candidate(
                self.task.cost(program_of(form, style)),
                ", ".join(words),
                partial(self._attempt, m, n, style, kind, leads),
            )

    def _attempt(self, m: int, n: int, style: Style, kind: str, leads: bool) -> Outcome:
        key = (
            n,
            style if style.scheme == "clenshaw" else replace(style, scheme="horner", serial=1),
            kind,
            leads,
        )
        if key in self.hopeless:
            return self.hopeless[key]
        outcome = self._outcome(m, n, style, kind, leads)
        if outcome.is_final and style == key[1]:
            self.hopeless[key] = outcome
        return outcome

    def _outcome(self, m: int, n: int, style: Style, kind: str, leads: bool) -> Outcome:
        task, fit = self.task, self.fit(m, n)
        if fit is None:
            return Outcome(verdict="the solver found none")
        if refusal := task.too_coarse(fit.error):
            return refusal
        exact = self.forms(m, n, style.wide, kind)
        if exact is None:
            return _DOES_NOT_APPLY
        form = self._with_lead(fit, exact, style, kind) if leads else exact
        if form is None:
            return _DOES_NOT_APPLY
        if refusal := screened_out(task, fit, form, style):
            return refusal
        if form.lead is None or kind == "squared" or not self._lead_meets_shape(fit, exact):
            return task.judged(single_trial(fit, form, style, task.claim))
        trial = exact_lead_trial(fit, exact, form.lead[1], style, task.claim)
        return _DOES_NOT_APPLY if trial is None else task.judged(trial)

    def _with_lead(self, fit: Fit, exact: Form, style: Style, kind: str) -> Form | None:
        """The form with its leading term taken out, or None if it has no such form."""
        lead = style.working.round(exact.numerator[exact.lowest_power])
        if not lead or exact.denominator[0] != 1 or fit.m + fit.n < 2 or fit.shape.exact:
            return None
        form = exact.with_lead(lead)
        if kind != "squared":
            return form
        if exact.roots or exact.variable.scale != 1 or not fit.has_parity:
            return None
        if self._lead_meets_shape(fit, exact):
            return None
        low, high = fit.problem.interval.inner
        near = min(low * low, high * high)
        if self.task.valid[0] < 0 < self.task.valid[1]:
            near = Fraction(0)
        return form.in_shifted_square(middle(near, max(low * low, high * high), style.working))

    def _lead_meets_shape(self, fit: Fit, exact: Form) -> bool:
        """Whether c*t^k*Q has a term in a power that the user prescribed or ruled out.

        Rounding Q and R = P - c*t^k*Q apart would then change that coefficient of P.
        """
        powers = [exact.lowest_power + k for k, term in enumerate(exact.denominator) if k and term]
        is_capped = "m" in self.options or "powers" in self.options
        if is_capped and max(powers, default=0) + len(exact.roots) > fit.shape.m:
            return True
        return any(power in fit.shape.prescribed for power in powers)


def whole_families(task: Task) -> Iterator[Family]:
    problem, given = task.problem, task.shape_options
    if not problem.interval.is_finite:
        if set(given) - {"m", "n"}:
            raise InputError(HALF_LINE_TAKES_NO_SHAPE)
        if problem.interval.start or problem.interval.end:
            yield from _families(_Approximants(task, None, False), None)
        return
    if _has_too_many_zeros(task):
        return
    low, high = problem.interval.inner
    parity = {"even": 0, "odd": 1}.get(given.get("parity", ""))
    if parity is None and not any(zero.point for zero in problem.zeros) and "powers" not in given:
        parity = sampled_parity(problem.f, max(-low, high))
    is_forced = "parity" in given or (low == -high and problem.measure is not Measure.WEIGHTED)
    for each in [parity] if is_forced else dict.fromkeys([None, parity]):
        approximants = _Approximants(task, each, is_spelled=low != -high)
        yield from _families(approximants, Prices(problem, task.room, each))


def _has_too_many_zeros(task: Task) -> bool:
    """Whether no numerator within reach can share all the zeros of the weight.

    Raises NotMetError if pieces, which hold one zero each, cannot serve either.
    """
    given, zeros = task.shape_options, task.problem.zeros
    degree = given["powers"][-1] if "powers" in given else given.get("m", _MAX_DEGREE)
    if sum(zero.order for zero in zeros) <= max(degree, _MAX_DEGREE):
        return False
    if len(zeros) > task.max_pieces:
        raise NotMetError(
            f"the kernel must be exactly 0 at {len(zeros)} points to keep this error finite: too "
            f"many for one approximant, or for --max-pieces {task.max_pieces}; allow more pieces, "
            "shorten the interval, or bound the absolute error with --tol"
        )
    return True


def _families(approximants: _Approximants, prices: Prices | None) -> Iterator[Family]:
    task = approximants.task
    given = task.shape_options
    m, n = (
        given[key][-1] if key in given else given.get(degree)
        for key, degree in (("powers", "m"), ("den_powers", "n"))
    )

    def builds(types: Sequence[tuple[int, int]], has_poles: bool) -> Iterator[Family]:
        kinds = ["unshifted"]
        # A form is centred where its value must be exact, unless its shape ties it to 0.
        if approximants.parity is None or "exact_at" in given:
            kinds.append("shifted")
        for style, kind, leads in product(
            task.styles(is_polynomial=not has_poles), kinds, {False, has_poles}
        ):
            yield approximants.family(iter(types), style, kind, leads)
        if approximants.parity is not None and not set(given) - {"m", "n"}:
            for style in task.styles(is_polynomial=False):
                yield approximants.family(iter(types), style, "squared", True)
        names_powers = bool(set(given) - {"m", "n", "exact_at"})
        if task.style.scheme == "clenshaw" or (task.style.scheme == "auto" and not names_powers):
            for is_wide in dict.fromkeys([False, task.style.dtype.digits < 53]):
                yield approximants.family(
                    iter(types),
                    replace(task.style, scheme="clenshaw", wide=is_wide),
                    "chebyshev",
                    False,
                )

    def deferred(types: list[tuple[int, int]]) -> Family:
        """Listing the styles of a type costs more than seeing that even the plainest is too
        slow.
        """
        if types:
            plainest = replace(
                task.style, scheme="estrin" if task.objective == "latency" else "horner", serial=0
            )
            styles = (plainest, replace(plainest, scheme="interleaved"))
            least = min(
                next(approximants.family(iter(types), each, "unshifted", False)).cost
                for each in styles
            )
            yield Deferred(least, partial(builds, types, types[0][1] > 0))

    if m is not None and n is not None:
        yield deferred([(m, n)])
        return
    if prices is not None:
        for poles in (
            [n]
            if n is not None
            else range(0, prices.stride * _MAX_POLES * prices.is_resolved + 1, prices.stride)
        ):
            types = _priced_types(prices, m, poles, task.room, is_given=n is not None)
            yield deferred(types)
            if poles and types and prices.error(*types[0]) < task.room * _AMPLE:
                break
    if prices is None or not prices.is_resolved:
        steps = [d for d in (m, n) if d is not None] or [
            d * (prices.stride if prices else 1) for d in _DIAGONAL
        ]
        yield _diagonal(
            approximants,
            [
                (d + (approximants.parity or 0) if m is None else m, d if n is None else n)
                for d in steps
            ],
            deferred,
        )


def _priced_types(
    prices: Prices, m: int | None, n: int, room: float, is_given: bool
) -> list[tuple[int, int]]:
    """The first few types with this n whose price is within reach."""
    degrees = [m] if m is not None else list(prices.degrees(_MAX_DEGREE))
    if n and not is_given and m is None:
        degrees = [d for d in degrees if (d - prices.taken - n) // prices.stride in _OFFSETS]
    limit = room * _PRICE_DOUBT
    if not degrees or prices.error(degrees[-1], n) > limit:
        return [(m, 0)] if m is not None and not n else []  # to tell how far off it is
    first = next(k for k, d in enumerate(degrees) if prices.error(d, n) <= limit)
    last = degrees[first] + (_TRIES * prices.stride + degrees[first] // 6 if m is None else 1)
    return [(d, n) for d in range(degrees[first], last, prices.stride)]


def _diagonal(approximants: _Approximants, types: list[tuple[int, int]], deferred: Any) -> Family:
    """Without prices, the types are solved one by one as the search reaches their cost.

    Those that even geometric convergence would not bring within reach are passed over.
    """
    task = approximants.task
    seen: list[tuple[int, float]] = []
    failures = hits = 0

    def solved(m: int, n: int) -> Iterator[Family]:
        nonlocal failures, hits
        fit = approximants.fit(m, n)
        failures += fit is None
        if fit is not None:
            seen.append((n, math.log(max(fit.error, 1e-300))))
            if fit.error <= task.room * _PRICE_DOUBT:
                hits += 1
                yield deferred([(m, n)])

    for m, n in types:
        if failures > 2 or hits >= _TRIES:
            return
        if len(seen) > 2:
            (a, at_a), (b, at_b) = seen[-3], seen[-1]
            if n > 6 and at_b + (at_b - at_a) / (b - a) * (n - b) > math.log(task.room * 30):
                continue
        yield Deferred(next(deferred([(m, n)])).cost, partial(solved, m, n))
