"""b^x = 2^k b^r, with k the integer nearest to x log2(b) and r = x - k log_b(2) (Cody and
Waite).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from cfgen.design.candidates import Family, Task
from cfgen.design.reductions.bits import limited, passing_nan, shifter, shortened
from cfgen.design.reductions.recipe import (
    Bound,
    Build,
    Core,
    Recipe,
    combined,
    last_named,
    relative_envelope,
)
from cfgen.problem.expression import number
from cfgen.problem.interval import constant, constant_value
from cfgen.program.builder import Builder, Value
from cfgen.program.evaluation import Style, evaluate
from cfgen.program.form import Form
from cfgen.program.formats import Format, floor_log2
from cfgen.program.ops import Program
from cfgen.proof.intervals import Intervals
from cfgen.proof.rounding import UP
from cfgen.proof.supnorm import Strips
from cfgen.proof.total import Envelope, total_error

_CARES: tuple[dict[str, int], ...] = (
    {},
    {"compensated": 1, "tail_apart": True, "split": 2},
    {"compensated": 2, "split": 2},
)
FIRST_IS_ONE = {"fix": ((0, number(1)),)}
"""So that b^0 is exactly 1."""

_STEPS = {"exp": "log(2)", "exp2": "1", "exp10": "log10(2)"}
_LAST_FACTOR = (
    60  # more than the significand's bits, so that the power times the rest of 2^k is normal
)
_CORE_MARGIN = Fraction(129, 128)  # k is not quite the nearest integer
_CONSTANT_ERROR = Fraction(1, 1 << 600)  # of `step`, as a fraction


@dataclass(frozen=True)
class Split:
    """x = k*step + r, for arguments of `dtype`, in the arithmetic of `working`."""

    name: str
    dtype: Format
    working: Format
    terms: int
    """Into how many numbers the step is split: 1 or 2."""

    @cached_property
    def step(self) -> Fraction:
        return constant_value(constant(_STEPS[self.name], "the step"))

    @property
    def most(self) -> int:
        """The largest |k|. There 2^-k rounds to 0, and 2^k overflows."""
        return 3 - self.dtype.tiniest_exponent

    def argument(self, count: Fraction | int) -> float:
        """The x at which b^x is about 2^count."""
        return float(self.dtype.round(count * self.step))

    @property
    def span(self) -> tuple[Fraction, Fraction]:
        """Holds every r."""
        reach = shortened(self.step / 2 * _CORE_MARGIN, 12)
        return -reach, reach

    @cached_property
    def parts(self) -> tuple[Fraction, Fraction]:
        """The first of two is so short that its product with k is exact."""
        if self.terms == 1:
            return self.working.round(self.step), Fraction(0)
        high = shortened(self.step, self.working.digits - self.most.bit_length())
        return high, self.working.round(self.step - high)

    def reduce(self, x: Value, bias: int = 0) -> tuple[Value, Value, Value, Value]:
        """The sum whose last bits are k + bias; k; x - k*high; and r."""
        big = x.like(shifter(self.working) + bias, "shifter")
        inverse = x.like(
            self.working.round(1 / self.step), "" if self.step == 1 else "inverse_step"
        )
        z = x.mul_add(inverse, big).named(
            "z", f"x = k*{_STEPS[self.name]} + r; the sum rounds k to an integer"
        )
        k = (z - big).named("k")
        high, low = self.parts
        first = x - k if high == 1 else k.mul_add(x.like(-high, "step_hi" if low else "step"), x)
        if not low:
            return z, k, first.named("r"), first
        first = first.named("r_hi", "Exact, as step_hi is short")
        return z, k, first, k.mul_add(x.like(-low, "step_lo"), first).named("r")

    def envelope(self, strips: Strips) -> tuple[Envelope, tuple[float, float]]:
        """The core's error with the reduction's, as a function of x - k*high; and that
        value's range.
        """
        u, step, (high, low) = Fraction(self.working.roundoff), self.step, self.parts
        # 1/step and the product are each rounded once.
        reach = step * (Fraction(1, 2) + 3 * u * self.most)
        drift = self.most * (abs(step - high - low) + _CONSTANT_ERROR)
        if low:
            # For k != 0, x and k*high are multiples of the ulp at step/4, and so is their
            # difference.
            assert reach + self.most * abs(step - high) < Fraction(2) ** (
                floor_log2(step * Fraction(49, 100)) + 1
            )
        elif high != 1:
            drift += u * (self.most * high + step)
        slack = self.most * abs(low)
        assert reach + drift <= self.span[1]
        error = combined(strips.error, math.expm1(float(drift / step) * math.log(2)) * UP * UP)
        edge = self.working.next(float(self.working.round(reach + drift + slack)), 1)
        widening = float(slack) * UP + 8 * self.working.roundoff
        return relative_envelope(strips.low - widening, strips.high + widening, error), (
            -edge,
            edge,
        )


class Exponential(Recipe):
    specials = (
        (math.nan, math.nan),
        (math.inf, math.inf),
        (-math.inf, 0.0),
        (0.0, 1.0),
        (-0.0, 1.0),
    )

    def families(self, task: Task) -> Iterator[Family]:
        dtype = task.style.dtype
        core = Core(self, task, self.name, Split(self.name, dtype, dtype, 1).span, FIRST_IS_ONE)
        builds = [
            Build("range reduction to a ", style, partial(_assemble, split), partial(_prove, split))
            for style in core.styles(_CARES)
            for split in splits(self.name, task, style)
        ]
        yield core.families(builds)


def splits(name: str, task: Task, style: Style) -> Iterator[Split]:
    """With one term, where its error fits the budget; else with two."""
    rough = Split(name, style.dtype, style.working, 1)
    share = rough.most * style.working.roundoff / task.room
    if name == "exp2" or share < 1:
        yield rough
    if name != "exp2" and share > 0.05:
        yield Split(name, style.dtype, style.working, 2)


def _assemble(split: Split, form: Form, style: Style) -> Program:
    builder = Builder(split.dtype.name, style.fused)
    dtype, working = split.dtype, split.working
    ends = split.argument(-split.most), split.argument(dtype.max_exponent + Fraction(11, 8))
    x = (
        limited(builder.x, *ends)
        .convert(working.name)
        .named("w", "Beyond this the result is 0 or infinite")
    )
    z, _, _, r = split.reduce(x, 0 if working != dtype else dtype.max_exponent)
    power = evaluate([form], style, r).renamed("power")
    exponent = (z.cast() << working.digits - 1).named("e", "k, where the exponent stands")
    if working != dtype:
        y = (power.cast() + exponent).cast().convert(dtype.name)
        return builder.finish(passing_nan(builder.x, y))
    up, down = (dtype.bits(2.0**shift) for shift in (_LAST_FACTOR, -_LAST_FACTOR))
    note = "The last factor of 2^k is a product, which overflows and underflows as it should"
    bits = builder.x.cast().named("x_bits")
    last = (((bits >> dtype.width - 1) & (up ^ down)) ^ up).named("last", note)
    is_number = builder.x.apply("equal", builder.x, kind="bool")
    factor = is_number.select(last, bits).named("factor", "NaN gives NaN")
    return builder.finish((power.cast() + (exponent - last)).cast() * factor.cast())


def _prove(split: Split, program: Program, strips: Strips) -> Bound:
    envelope, span = split.envelope(strips)
    first, k = last_named(program, "r_hi" if split.parts[1] else "r"), last_named(program, "k")
    counts = Intervals(np.array(-float(split.most)), np.array(float(split.most)))
    core = total_error(
        program,
        envelope,
        span,
        inputs=lambda r, _: {first: r, k: counts},
        between=(first, last_named(program, "power")),
    )
    bound = Bound(core.error, core.ulp)
    return bound.after_scaling(split.dtype) if split.working == split.dtype else bound


RECIPE = Exponential
