"""b^x = 2^k b^r, with k the integer nearest to x log2(b) and r = x - k log_b(2) (Cody and
Waite).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

from cfgen.design.candidates import Family, Task
from cfgen.design.reductions.bits import limited, passing_nan, shifter, shortened
from cfgen.design.reductions.recipe import (
    Build,
    Core,
    Recipe,
)
from cfgen.formats import Format, Type
from cfgen.problem.expression import number
from cfgen.problem.interval import constant, constant_value
from cfgen.program.builder import Builder, Value
from cfgen.program.evaluation import Style, evaluate
from cfgen.program.form import Form
from cfgen.program.ops import Code, Program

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

    def trouble_spots(self) -> list[tuple[float, float]]:
        """Around 0, and where results become subnormal, which is where the step's error is
        largest too.
        """
        least = self.dtype.min_exponent
        return [
            (self.argument(-2), self.argument(3)),
            (self.argument(least - 2), self.argument(least + 2)),
        ]


class Exponential(Recipe):
    specials = (
        (math.nan, math.nan),
        (math.inf, math.inf),
        (-math.inf, 0.0),
        (0.0, 1.0),
        (-0.0, 1.0),
    )

    def trouble_spots(self, dtype: Format) -> list[tuple[float, float]]:
        return Split(self.name, dtype, dtype, 1).trouble_spots()

    def families(self, task: Task) -> Iterator[Family]:
        dtype = task.style.dtype
        core = Core(self, task, self.name, Split(self.name, dtype, dtype, 1).span, FIRST_IS_ONE)
        builds = [
            Build("range reduction to a ", style, partial(_assemble, split))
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
    is_number = builder.x.apply(Code.EQUAL, builder.x, kind=Type.BOOL)
    factor = is_number.select(last, bits).named("factor", "NaN gives NaN")
    return builder.finish((power.cast() + (exponent - last)).cast() * factor.cast())


RECIPE = Exponential
