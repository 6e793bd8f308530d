"""Coefficients that are best among machine numbers, and not merely the rounded best real ones.

The residual (f*Q - P)/(w*Q0) is linear in the coefficients, and machine numbers near given ones
are the multiples of an ulp. So the choices form a lattice: LLL finds it a basis of short steps,
and `closest` the point of least error.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
from flint import arb, arb_mat, fmpq_poly, fmpz_mat

from cfgen.approx.fit import Fit
from cfgen.approx.linear import to_floats
from cfgen.balls import ONE, ZERO, ball, largest, log2_size, power_of_two, precision
from cfgen.choices import Measure
from cfgen.errors import NotMetError
from cfgen.polynomials import as_balls, may_vanish
from cfgen.program.form import Basis, Form, root_factor
from cfgen.program.style import Style
from cfgen.steps.fitting.closest import closest

Slot = tuple[int, int]
"""A coefficient: 0 for the numerator or 1 for the denominator, and its index."""

_HARMLESS = 1.001  # plain rounding within this factor of the best error needs no search
_CLEAR_GAIN = 1.003  # the grid may miss a peak by less than this
_MAX_UNKNOWNS = 40
_GRID = 24  # points between neighbouring extrema
_LLL_STRIDE = 6  # every so many of them shape the lattice basis
_MAX_LATTICES = 4  # a coefficient that moves to another binade changes the lattice


def machine_form(
    fit: Fit,
    exact: Form,
    style: Style,
    accept: Callable[[Form], bool] | None = None,
    coarsest: Mapping[Slot, Fraction] = {},
) -> Form | None:
    """The best form found that `accept` takes. It is never worse than plain rounding.

    `coarsest` names coefficients that must be multiples of more than their own ulp.
    """
    search = _Search(fit, exact, style, coarsest)
    with precision(fit.bits + 64):
        return search.run(accept)


def rounded_form(fit: Fit, exact: Form, style: Style) -> Form:
    """Each coefficient rounded on its own."""
    return _Search(fit, exact, style, {}).plain()


class _Search:
    def __init__(
        self, fit: Fit, exact: Form, style: Style, coarsest: Mapping[Slot, Fraction]
    ) -> None:
        self.fit, self.exact, self.style, self.coarsest = fit, exact, style, coarsest
        parts = exact.numerator, exact.denominator
        self.values = {(part, k): c for part in (0, 1) for k, c in enumerate(parts[part]) if c}
        self.split = [slot for slot in self.values if slot[0] == 0][: style.split]
        self.free = [slot for slot in self.values if slot not in _fixed_slots(fit, exact)]
        self.zeros = as_balls(fit.problem.factor)

    def quantum(self, slot: Slot, value: Fraction) -> Fraction:
        dtype = self.style.working
        ulp = dtype.ulp(value)
        own = dtype.ulp(ulp / 4) if slot in self.split else ulp
        return max(own, self.coarsest.get(slot, own))

    def rounded(self, values: Mapping[Slot, Fraction]) -> dict[Slot, Fraction]:
        quanta = {slot: self.quantum(slot, value) for slot, value in values.items()}
        return {slot: round(values[slot] / quantum) * quantum for slot, quantum in quanta.items()}

    def form(self, values: Mapping[Slot, Fraction]) -> Form:
        top, bottom = (
            tuple(values.get((part, k), Fraction(0)) for k in range(len(coefficients)))
            for part, coefficients in enumerate((self.exact.numerator, self.exact.denominator))
        )
        return replace(self.exact, numerator=top, denominator=bottom)

    def plain(self) -> Form:
        values = self.rounded(self.values)
        if any(abs(value) > self.style.working.largest for value in values.values()):
            raise NotMetError(
                f"the coefficients overflow {self.style.working.name}; scale the function down"
            )
        return self.form(values)

    def run(self, accept: Callable[[Form], bool] | None) -> Form | None:
        plain = self.plain()
        best = plain if accept is None or accept(plain) else None
        if not 0 < len(self.free) <= _MAX_UNKNOWNS:
            return best
        if (
            best
            and self.error(plain, self.sample(self.fit.landmarks)) <= self.fit.error * _HARMLESS
        ):
            return plain
        grid = self.sample(self.grid())
        plain_error = self.error(plain, grid)
        least = plain_error / _CLEAR_GAIN if best else arb.pos_inf()
        level = max(
            arb(self.fit.error), (plain_error / 1000).mid() if plain_error.is_finite() else ZERO
        )
        if not level > 0:
            return best
        lattice = _Lattice(self, grid, level)
        tried: list[list[Fraction]] = []
        near = self.values
        while (
            len(tried) < _MAX_LATTICES
            and (quanta := [self.quantum(s, near[s]) for s in self.free]) not in tried
        ):
            tried.append(quanta)
            found = lattice.closest(
                quanta, accept and (lambda v: accept(self.form(self.rounded(v))))
            )
            if found is None:
                break
            near, form = found, self.form(self.rounded(found))
            if (error := self.error(form, grid)) < least:
                best, least = form, error
        return best

    def grid(self) -> list[Fraction]:
        """Dense between the extrema; on one side only, if the error curve is symmetric."""
        low, high = self.fit.problem.interval.inner
        marks = sorted({low, high, *(Fraction(x) for x, _ in self.fit.extrema)})
        marks = marks if len(marks) > len(self.free) // 2 + 2 else self.fit.landmarks
        if (
            low == -high
            and self.fit.has_parity
            and self.fit.problem.measure is not Measure.WEIGHTED
        ):
            marks = [Fraction(0), *(x for x in marks if x > 0)]
        short = [Fraction(float(x)) if low < float(x) < high else x for x in marks]
        inner = (a + (b - a) * Fraction(k, _GRID) for a, b in pairwise(short) for k in range(_GRID))
        return [*inner, high, *(x for x in self.fit.problem.singularities.rough if x >= marks[0])]

    def sample(self, points: Sequence[Fraction]) -> list[tuple[arb, arb, arb]]:
        """x, and there f and the weight with the weight's zeros divided out."""
        problem = self.fit.problem
        f, weight = problem.quotients
        rows = []
        for point in points:
            x = min(max(ball(point).mid(), problem.ends[0]), problem.ends[1])
            value = problem.at(f, x)
            rows.append(
                (
                    x,
                    value,
                    ONE if weight is None else value if weight is f else problem.at(weight, x),
                )
            )
        return rows

    def error(self, form: Form, grid: Sequence[tuple[arb, arb, arb]]) -> arb:
        problem = self.fit.problem
        top, bottom = form.in_powers_of_x
        if not form.is_polynomial and may_vanish(bottom, *problem.interval.outer):
            return arb.pos_inf()
        with precision(
            self.fit.bits + (self.fit.m + self.fit.n) * (problem.interval.narrowness + 1)
        ):
            p, q = as_balls(top // problem.factor), as_balls(bottom)
            return largest((value - p(x) / q(x)) / weight for x, value, weight in grid)


def _fixed_slots(fit: Fit, exact: Form) -> set[Slot]:
    """What the user fixed, the anchor of the denominator, and a value that must be exact at
    the centre.
    """
    shape, variable = fit.shape, exact.variable
    anchor = next(k for k, c in enumerate(exact.denominator) if c)
    fixed = {(1, shape.anchor[0] if shape.is_tied_to_zero else anchor)}
    fixed |= {
        (part, k) for part, pairs in enumerate((shape.fixed, shape.den_fixed)) for k, _ in pairs
    }
    if (
        variable.basis is Basis.MONOMIAL
        and not exact.roots
        and variable.centre in dict(shape.exact)
    ):
        fixed |= {(0, 0), (1, 0)}
    return fixed


class _Lattice:
    """The error on a grid, as a linear function of the free coefficients, in units of `level`."""

    def __init__(self, search: _Search, grid: list[tuple[arb, arb, arb]], level: arb) -> None:
        self.search = search
        fit, exact = search.fit, search.exact
        self.weights = [weight * level for _, _, weight in grid]
        self.points = [(x, value) for x, value, _ in grid]
        # A value that must be exact counts as a point where 1/32 ulp is the whole error.
        for x, y in fit.shape.exact:
            factor = search.zeros(ball(x))
            if not factor.is_zero():
                self.points.append((ball(x), ball(y) / factor))
                self.weights.append(
                    ball(search.style.dtype.ulp(y or Fraction(fit.error))) / 32 / factor
                )
        self.slots = list(search.values)
        bottom = as_balls(exact.in_powers_of_x[1])
        self.lead = as_balls(exact.lead_term // fit.problem.factor)
        self.columns = {slot: as_balls(self._polynomial(slot)) for slot in self.slots}
        with precision(fit.bits + 64 + (fit.m + fit.n) * (fit.problem.interval.narrowness + 1)):
            self.matrix = arb_mat(
                [
                    self._row(x, value, 1 / (weight * bottom(x)))
                    for (x, value), weight in zip(self.points, self.weights, strict=True)
                ]
            ).mid()

    def _polynomial(self, slot: Slot) -> fmpq_poly:
        exact = self.search.exact
        unit = exact.variable.polynomial((Fraction(0),) * slot[1] + (Fraction(1),))
        return (
            unit if slot[0] else unit * root_factor(exact.roots) // self.search.fit.problem.factor
        )

    def _row(self, x: arb, value: arb, scale: arb) -> list[arb]:
        factors = -scale, (value - self.lead(x)) * scale
        return [self.columns[slot](x) * factors[slot[0]] for slot in self.slots]

    def closest(
        self, quanta: Sequence[Fraction], accept: Callable[[dict[Slot, Fraction]], bool] | None
    ) -> dict[Slot, Fraction] | None:
        search, free = self.search, self.search.free
        start = search.rounded(search.values) | {
            s: round(search.values[s] / q) * q for s, q in zip(free, quanta, strict=True)
        }
        steps = arb_mat(
            [
                [ball(q) if s == slot else 0 for s, q in zip(free, quanta, strict=True)]
                for slot in self.slots
            ]
        )
        # More rows keep each coefficient within about half of itself, and so the evaluation tame.
        tethers = [
            [
                2 * ball(q / abs(search.values[s])) if s == slot else ZERO
                for s, q in zip(free, quanta, strict=True)
            ]
            for slot in free
        ]
        rows = (self.matrix * steps).tolist()
        extra = len(self.points) - len(search.fit.shape.exact)
        transform = _reduction([*rows[:extra:_LLL_STRIDE], *rows[extra:], *tethers])
        basis = (arb_mat(rows + tethers) * arb_mat(transform)).mid()
        target = arb_mat(
            [
                *(self.matrix * arb_mat([[ball(start[slot])] for slot in self.slots])).tolist(),
                *[[0]] * len(free),
            ]
        )
        # The start may be far off, by more than doubles resolve: approach by least squares first.
        floats, offset = to_floats(basis), [0] * len(free)
        sizes = np.abs(floats).max(axis=0)
        if not (np.isfinite(floats).all() and sizes.min() > 0):
            return None
        for _ in range(4):
            rest = to_floats(target + basis * arb_mat([[k] for k in offset]))[:, 0]
            if not np.isfinite(rest).all():
                return None
            if np.abs(rest).max() < 1e3:
                break
            move = np.linalg.lstsq(floats / sizes, -rest, rcond=None)[0] / sizes
            offset = [k + round(step) for k, step in zip(offset, move.tolist(), strict=True)]
        rest = to_floats(target + basis * arb_mat([[k] for k in offset]))[:, 0]

        def values(coordinates: list[int]) -> dict[Slot, Fraction]:
            moves = (
                transform * fmpz_mat([[a + b] for a, b in zip(offset, coordinates, strict=True)])
            ).entries()
            return start | {
                s: start[s] + int(k) * q for s, k, q in zip(free, moves, quanta, strict=True)
            }

        found = closest(-floats, rest, accept and (lambda coordinates: accept(values(coordinates))))
        return None if found is None else values(found)


def _reduction(rows: Sequence[Sequence[arb]]) -> fmpz_mat:
    """The unimodular matrix that makes the columns short and nearly orthogonal."""
    smallest = min(log2_size(largest(row)) for row in rows[-len(rows[0]) :])
    scale = power_of_two(max(30 - smallest, 30))
    integers = [
        [(entry * scale).mid().floor().mid().fmpz() for entry in column]
        for column in zip(*rows, strict=True)
    ]
    transform: fmpz_mat = fmpz_mat(integers).lll(True)[1]  # noqa: FBT003 (it has no keyword)
    return transform.transpose()
