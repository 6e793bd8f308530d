"""log_b(x) = e log_b(2) + log_b(1 + t), where x = 2^e (1 + t) and |t| <= 1/3."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from cfgen.design.candidates import Family, Task
from cfgen.design.reductions.bits import shifter, shortened
from cfgen.design.reductions.recipe import Build, Core, Recipe
from cfgen.formats import Format, Type
from cfgen.problem.expression import number
from cfgen.problem.interval import constant, constant_value
from cfgen.program.builder import Builder, Value
from cfgen.program.evaluation import Style, evaluate, evaluate_pair
from cfgen.program.form import Form
from cfgen.program.ops import Code, Program

_CARES: tuple[dict[str, int], ...] = (
    {},
    {"compensated": 1, "tail_apart": True, "split": 1},
    {"compensated": 2, "split": 1},
    {"compensated": 3, "split": 2},
)
_START = Fraction(171, 256)  # of 1 + t: about 2/3, where e*log(2) and t cannot cancel by half
_SPAN = _START - 1, 2 * _START - 1


class Logarithm(Recipe):
    specials = (
        *((x, math.nan) for x in (math.nan, -math.inf, -1.0, -1e-45)),
        (math.inf, math.inf),
        (0.0, -math.inf),
        (-0.0, -math.inf),
        (1.0, 0.0),
    )

    def valid(self, dtype: Format) -> tuple[float, float] | None:
        found = super().valid(dtype)
        return (
            (max(found[0], 2.0**dtype.tiniest_exponent), found[1])
            if found and found[0] >= 0
            else None
        )

    def trouble_spots(self, dtype: Format) -> list[tuple[float, float]]:
        """The exponents -1, 0 and 1, for which the result is smallest."""
        return [(float(_START / 2), float(_START * 4))]

    def families(self, task: Task) -> Iterator[Family]:
        options = {"fix": ((1, number(1)),)} if self.name == "log" else {}
        core = Core(self, task, f"{self.name}(1+x)", _SPAN, options)
        step = constant_value(constant(f"{self.name}(2)", "the step"))
        builds = [
            Build(
                "exponent split and a ",
                style,
                partial(_assemble, task.style.dtype, parts),
            )
            for style in core.styles(_CARES)
            for parts in [_parts(step, style)]
        ]
        yield core.families(builds, poles=range(9 if task.style.dtype.digits > 24 else 5))


def _parts(step: Fraction, style: Style) -> tuple[Fraction, Fraction]:
    """log_b(2); for a compensated core, as a part whose product with e is exact, and the rest."""
    if not style.compensated:
        return style.working.round(step), Fraction(0)
    high = shortened(step, style.working.digits - style.dtype.tiniest_exponent.bit_length())
    return high, style.working.round(step - high)


def _split(bits: Value, dtype: Format) -> tuple[Value, Value]:
    """e and t, both exact, for a positive finite number; for any other bits, merely finite."""
    places = dtype.digits - 1
    normal = 1 << places
    tiny = bits.apply(Code.UMIN, normal).cast()
    boosted = (tiny * tiny.like(2.0**dtype.digits, "boost")).named(
        "boosted", "A subnormal is scaled up; for any other x this is a constant"
    )
    bias = normal + (dtype.digits << places) + dtype.bits(float(_START))
    offset = (bits.apply(Code.MAX, normal).named("rest") - bias) + boosted.cast()
    offset = offset.named(
        "offset", f"x = 2^e (1 + t), with 1 + t from {float(_START):.3f} to twice that"
    )
    t = ((offset & (1 << places) - 1) + dtype.bits(float(_START))).cast() - 1
    if dtype.width == 32:
        return (offset >> places).convert(dtype.name), t
    big = float(shifter(dtype))  # few processors convert vectors of 64-bit integers
    return ((offset >> places) + dtype.bits(big)).cast() - t.like(big, "shifter"), t


def _assemble(dtype: Format, parts: tuple[Fraction, Fraction], form: Form, style: Style) -> Program:
    builder = Builder(dtype.name, style.fused)
    x = builder.x
    bits = x.cast().named("bits")
    e, t = (
        value.convert(style.dtype.name).renamed(name)
        for value, name in zip(_split(bits, dtype), "et", strict=True)
    )
    high = e.like(parts[0], "" if parts[0] == 1 else "step_hi" if parts[1] else "step")
    if style.compensated:
        total, low = evaluate_pair(form, style, t, constant=(e * high).named("whole"))
        y = total + (e.mul_add(e.like(parts[1], "step_lo"), low) if parts[1] else low)
    else:
        y = e.mul_add(high, evaluate([form], style, t).named("p"))
    y = y.renamed("sum").convert(dtype.name)
    other = bits.apply(Code.UMIN, dtype.bits(math.nan)).named(
        "other", "Infinity stays; a negative number becomes NaN"
    )
    is_regular = bits.apply(Code.UMIN, dtype.bits(dtype.largest)).apply(
        Code.EQUAL, bits, kind=Type.BOOL
    )
    special = is_regular.select(bits.like(0), other).named("special")
    is_zero = x.apply(Code.EQUAL, 0, kind=Type.BOOL)
    special = is_zero.select(x.like(-math.inf).cast(), special).named("special")
    return builder.finish((y + special.cast()).noted("The sum is always finite"))


RECIPE = Logarithm
