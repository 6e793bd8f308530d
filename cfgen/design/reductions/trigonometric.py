"""sin(x) = ±sin(r) and cos(x) = ±sin(r), after a multiple of pi/2 is taken from x."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from cfgen.approx.solve import Method, solve
from cfgen.choices import Parity
from cfgen.design.candidates import Family, Task
from cfgen.design.coefficients import rounded_form
from cfgen.design.layout import monomial_layouts
from cfgen.design.reductions.pi_split import REACH, PiSplit
from cfgen.design.reductions.recipe import (
    Build,
    Core,
    Recipe,
)
from cfgen.errors import InputError
from cfgen.formats import FLOAT32, Format, Type
from cfgen.problem.expression import number
from cfgen.problem.interval import Interval
from cfgen.problem.problem import pose
from cfgen.problem.shape import Shape
from cfgen.program.builder import Builder
from cfgen.program.evaluation import Style, evaluate, evaluate_pair
from cfgen.program.form import Form
from cfgen.program.ops import Code, Program
from cfgen.program.wrappers import magnitude_mask, unless
from cfgen.search.design import Specials

LIMITS = {Type.FLOAT32: 2**16, Type.FLOAT64: 2**21}
"""The largest |x|: beyond it, pi would need more terms than are worth their time."""

_SPAN = Fraction(0), REACH
_NARROW = 100  # an interval of this width needs no reduction, however far out it is
_MAX_TERMS = 8


class Trigonometric(Recipe):
    is_at_most_one = True

    @property
    def specials(self) -> Specials:
        zeros = ((zero, 1.0 if self.name == "cos" else zero) for zero in (0.0, -0.0))
        return (*((x, math.nan) for x in (math.nan, math.inf, -math.inf)), *zeros)

    @property
    def is_only_way(self) -> bool:
        interval = self.problem.interval
        return not interval.is_finite or interval.inner[1] - interval.inner[0] > _NARROW

    def valid(self, dtype: Format) -> tuple[float, float] | None:
        interval, limit = self.problem.interval, LIMITS[dtype.name]
        if not interval.is_finite or max(map(abs, interval.inner)) > limit:
            if not self.is_only_way:
                return None
            raise InputError(
                f"{self.name} in {dtype.name} is reduced for |x| up to the "
                f"limit of {limit}; choose an interval within that"
            )
        return super().valid(dtype)

    def trouble_spots(self, dtype: Format) -> list[tuple[float, float]]:
        """Half a period that needs no reduction, and one that does."""
        return [(0.1, 3.0), (3.2, 6.2)]

    def families(self, task: Task) -> Iterator[Family]:
        core = Core(
            self, task, "sin", _SPAN, {"parity": Parity.ODD, "fix": ((1, number(1)),)}, parity=1
        )
        cares = [
            {},
            *(
                {"compensated": k, "split": k + 1, "exact_square": True}
                for k in (2, 3)
                if task.style.fused
            ),
        ]
        yield core.families(
            [
                Build(
                    f"reduction by pi in {split.terms} terms to a ",
                    style,
                    partial(_assemble, split),
                )
                for style in core.styles(cares)
                for split in self._splits(task, style)
            ]
        )

    def _splits(self, task: Task, style: Style) -> list[PiSplit]:
        """With the fewest terms of pi that leave room for the rest, and one more."""
        limit = max(-task.valid[0], task.valid[1], 2.0)
        first = PiSplit(
            self.name == "cos",
            limit,
            style.dtype,
            style.working,
            style.fused,
            3,
            bool(style.compensated),
        )
        options = (
            [first]
            if first.is_pair
            else [replace(first, terms=terms) for terms in range(1, _MAX_TERMS)]
        )
        found = []
        for split in (each for each in options if each.is_possible):
            found += [split] if split.drift < task.room else []
            if split.drift < task.room / 20:
                break
        return found


@cache
def _slope() -> Fraction:
    """The c of 1 + c*r^2 as a rough cosine."""
    problem = pose("cos", Interval.between(*_SPAN), None, None)
    fit = solve(problem, Shape((0, 2), fixed=((0, Fraction(1)),)), Method())
    form = rounded_form(fit, next(monomial_layouts(fit, FLOAT32)).form, Style(FLOAT32))
    return form.numerator[2]


def _assemble(split: PiSplit, form: Form, style: Style) -> Program:
    dtype, working = split.dtype, split.working
    builder = Builder(dtype.name, style.fused)
    x = builder.x
    z, r, r_low = split.reduce(x.apply(Code.ABS).convert(working.name).named("a"))
    if r_low is None:
        y = evaluate([form], style, r, keeps_sign=False)
    else:
        high, low = evaluate_pair(form, style, r)
        square = next(
            k
            for k, op in enumerate(builder.ops)
            if op.code == Code.MUL and op.args == (r.index, r.index)
        )
        slope = replace(r, index=square).mul_add(r.like(_slope(), "slope2"), 1)
        y = r.mul_add(
            high, r.mul_add(low, r_low * slope.named("slope", "About cos(r), to carry r_lo over"))
        )
    flips = z.cast() ^ 1 if split.is_cosine else z.cast()
    y = (
        (y.renamed("sine").cast() ^ (flips << working.width - 1))
        .cast()
        .convert(dtype.name)
        .named("y", "Each pi flips the sign")
    )
    sign = ~magnitude_mask(dtype)
    if split.is_cosine:
        return builder.finish(unless(x.apply(Code.EQUAL, 0, kind=Type.BOOL), 1.0, y))
    return builder.finish((y.named("y").cast() ^ (x.cast() & sign)).cast())


RECIPE = Trigonometric
