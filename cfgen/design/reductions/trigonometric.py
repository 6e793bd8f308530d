"""sin(x) = ±sin(r) and cos(x) = ±sin(r), after a multiple of pi/2 is taken from x."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np
from flint import arb

from cfgen.approx.solve import Method, solve
from cfgen.balls import float_above, precision
from cfgen.design.candidates import Family, Task
from cfgen.design.certify import ideal_error
from cfgen.design.coefficients import rounded_form
from cfgen.design.kernel import Piece, Specials
from cfgen.design.layout import monomial_layouts
from cfgen.design.reductions.bits import unless
from cfgen.design.reductions.pi_split import REACH, PiSplit
from cfgen.design.reductions.recipe import (
    Bound,
    Build,
    Core,
    Recipe,
    combined,
    last_named,
    relative_envelope,
)
from cfgen.errors import InputError
from cfgen.problem.evaluate import Floats
from cfgen.problem.expression import number
from cfgen.problem.interval import Interval
from cfgen.problem.problem import pose
from cfgen.problem.shape import Shape
from cfgen.program.builder import Builder
from cfgen.program.evaluation import Style, evaluate, evaluate_pair
from cfgen.program.form import Form
from cfgen.program.formats import FLOAT32, Format
from cfgen.program.ops import Program
from cfgen.program.wrappers import magnitude_mask
from cfgen.proof.intervals import Intervals
from cfgen.proof.rounding import UP
from cfgen.proof.supnorm import Strips
from cfgen.proof.total import Ordinals, total_error

LIMITS = {"float32": 2**16, "float64": 2**21}
"""The largest |x|: beyond it, pi would need more terms than are worth their time."""

_SPAN = Fraction(0), REACH
_NARROW = 100  # an interval of this width needs no reduction, however far out it is
_BINADES = 64
_MAX_TERMS = 8
_BLUR = 0.02  # the true |r| is within this share of the computed one; checked in the proof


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

    def families(self, task: Task) -> Iterator[Family]:
        core = Core(self, task, "sin", _SPAN, {"parity": "odd", "fix": ((1, number(1)),)}, parity=1)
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
                    partial(_prove, split),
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
            error = (
                float(split.errors(np.zeros(1), np.ones(1))[0][0])
                - split.terms * style.working.roundoff
            )
            found += [split] if error < task.room else []
            if error < task.room / 20:
                break
        return found


@cache
def _slope() -> tuple[Form, float]:
    """1 + c*r^2 as a rough cosine, and a bound on its error."""
    problem = pose("cos", Interval.between(*_SPAN), None, None)
    fit = solve(problem, Shape((0, 2), fixed=((0, Fraction(1)),)), Method())
    form = rounded_form(fit, next(monomial_layouts(fit, FLOAT32)).form, Style(FLOAT32))
    return form, ideal_error(Piece(fit, form), (0.0, float(REACH))).bound


def _assemble(split: PiSplit, form: Form, style: Style) -> Program:
    dtype, working = split.dtype, split.working
    builder = Builder(dtype.name, style.fused)
    x = builder.x
    z, r, r_low = split.reduce(x.apply("abs").convert(working.name).named("a"))
    if r_low is None:
        y = evaluate([form], style, r, keeps_sign=False)
    else:
        high, low = evaluate_pair(form, style, r)
        square = next(
            k
            for k, op in enumerate(builder.ops)
            if op.code == "mul" and op.args == (r.index, r.index)
        )
        slope = replace(r, index=square).mul_add(r.like(_slope()[0].numerator[2], "slope2"), 1)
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
        return builder.finish(unless(x.apply("equal", 0, kind="bool"), 1.0, y))
    return builder.finish((y.named("y").cast() ^ (x.cast() & sign)).cast())


def _prove(split: PiSplit, program: Program, strips: Strips) -> Bound:
    """The core is odd in r and its low part together, so r >= 0 says it all."""
    strips = _graded(strips)
    least, greatest = strips.low * (1 - _BLUR), strips.high * (1 + _BLUR)
    blur = sum(split.errors(least, greatest))
    if not np.all(blur < _BLUR / 2):
        return Bound(math.inf, math.inf)
    least, greatest = strips.low / (1 + blur) / UP, strips.high / (1 - blur) * UP
    error, low_share = split.errors(least, greatest)
    steepness, leverage = _sensitivities(least, greatest)
    farthest = sum(split.errors(greatest, greatest)) * greatest  # of the high part from the true r
    # sin(r + d) is sin(r) + d*cos(r), to within d^2 of its size. The slope stands in for cos(r),
    # from which it differs by less than its bound, and by less than r^2.
    shift = error * steepness + farthest**2
    if split.is_pair:
        shift += (
            leverage * np.minimum(low_share * _slope()[1], farthest * greatest) * (1 + 4 * blur)
        )
    r, result = last_named(program, "r"), last_named(program, "sine")

    def inputs(x: Intervals, strip: Ordinals) -> dict[int, Intervals]:
        if not split.is_pair:
            return {r: x}
        size = x.high * (low_share / (1 - blur) * UP)[strip]
        size = np.where(x.high * float(split.steepest) < 0.5, 0.0, size)  # there n is 0
        return {r: x, last_named(program, "r_lo"): Intervals(-size, size)}

    envelope = relative_envelope(
        strips.low, strips.high, combined(strips.error * (1 + 2 * blur), shift)
    )
    totals = total_error(program, envelope, (0.0, float(REACH)), [0.0], inputs, between=(r, result))
    return Bound(totals.error, totals.ulp)


def _graded(strips: Strips) -> Strips:
    """With those at 0 cut into binades: which steps of the reduction round depends on the
    size of r.
    """
    at_zero = np.flatnonzero(strips.low <= 0)
    parts = [Strips(*(np.delete(column, at_zero) for column in strips))]
    for index in at_zero:
        edges = np.append(np.ldexp(strips.high[index], -np.arange(_BINADES)), 0.0)
        parts.append(
            Strips(
                edges[1:], edges[:-1], *(np.full(_BINADES, column[index]) for column in strips[2:])
            )
        )
    return Strips.joined(parts)


def _sensitivities(least: Floats, greatest: Floats) -> tuple[Floats, Floats]:
    """Bounds on |r cos(r)/sin(r)| and on r/sin(r). The first falls through 0, and the
    second rises.
    """
    with precision(64):
        ends = [
            [arb(max(end, 0.0)) for end in pair]
            for pair in zip(least.tolist(), greatest.tolist(), strict=True)
        ]
        steepness = [max(float_above(abs(r.cos() / r.sinc())) for r in pair) for pair in ends]
        return np.array(steepness), np.array([float_above(1 / pair[1].sinc()) for pair in ends])


RECIPE = Trigonometric
