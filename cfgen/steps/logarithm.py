"""log_b(x) = e log_b(2) + log_b(1 + t), where x = 2^e (1 + t) and |t| is about 1/3 at most."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf, log2, nan

from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.formats.binary import shortened
from cfgen.problem.evaluate import Floats
from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair
from cfgen.program.primitives import shifter
from cfgen.steps.goal import Goal
from cfgen.steps.reduction import (
    Reduction,
    capped_tolerance,
    core_shape,
    reduced_goal,
    relative_problem,
    value_of,
)
from cfgen.steps.tree import Argument, Tree

_FUNCTIONS = ("log", "log2", "log10")
_START = Fraction(171, 256)  # of 1 + t: about 2/3, where e*log(2) and t cannot cancel by half


@dataclass(frozen=True, eq=False)
class Logarithm(Reduction):
    function: str
    working: Format

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        core, dtype, working = children[0], self.goal.dtype, self.working
        bits = x.hi.cast().named("bits")
        e, t = _split(bits, x.lo, dtype, working)
        step = value_of(f"{self.function}(2)")
        if core.goal.wants_pair:
            total = _compensated_sum(e, step, dtype, core, t)
        else:
            factor = e.like(working.round(step), "" if step == 1 else "step")
            total = Pair(e.mul_add(factor, core.build(Argument(*t)).hi.named("p")))
        y = total.rounded().renamed("sum").convert(dtype.name)
        return Pair((y + _special(x.hi, bits)).noted("The sum is always finite"))

    def identity(self, children: Sequence[Goal]) -> str:
        whole = "e" if self.function == "log2" else f"e*{self.function}(2)"
        where = f"{self.goal.variable} = 2^e*(1 + t) and g(t) = {self.function}(1 + t)"
        return f"{self.goal} = {whole} + {children[0]}, where {where}"

    def phrase(self, children: Sequence[str]) -> str:
        return f"exponent split and a {children[0]}{self.widened(self.working)}"

    def preimages(self, u: Floats) -> list[Floats]:
        """With the exponents next to 0, for which the result is smallest."""
        low, high = self.goal.span
        nearest = round(
            min(max(log2(low) + 1, 0), log2(high) - 1, self.goal.dtype.max_exponent - 2)
        )
        return [(1 + u) * 2.0**e for e in (nearest - 1, nearest, nearest + 1)]


def _split(bits: Value, low: Value | None, dtype: Format, working: Format) -> tuple[Value, Pair]:
    """e and t, both exact, for a positive finite number; for any other bits, merely finite.

    The argument's low part, times 2^-e, becomes that of t.
    """
    places = dtype.digits - 1
    normal, start = 1 << places, dtype.bits(float(_START))
    tiny = bits.apply(Code.UMIN, normal).cast()
    boosted = tiny * tiny.like(2.0**dtype.digits, "boost")
    boosted = boosted.named(
        "boosted", "A subnormal is scaled up; for any other x this is a constant"
    )
    bias = normal + (dtype.digits << places) + start
    offset = (bits.apply(Code.MAX, normal).named("rest") - bias) + boosted.cast()
    offset = offset.named(
        "offset", f"The bits of x less those of {float(_START):.3f}, the least 1 + t"
    )
    t = ((offset & (1 << places) - 1) + start).cast() - 1
    e = _as_float(offset >> places, dtype).convert(working.name).renamed("e")
    t = t.convert(working.name).renamed("t")
    if low is None:
        return e, Pair(t)
    # Where 2^-e is no normal number, the low part is 0 or far below an ulp of the result.
    most = dtype.max_exponent - 1
    count = (offset >> places).named("count").apply(Code.MIN, most).apply(Code.MAX, -most)
    scale = (count.like(dtype.bits(1.0)) - (count << places)).cast().named("scale", "2^-e")
    return e, Pair(t, (low * scale).convert(working.name).named("t_lo"))


def _as_float(count: Value, dtype: Format) -> Value:
    if dtype.width == 32:
        return count.convert(dtype.name)
    big = float(shifter(dtype))  # few processors convert vectors of 64-bit integers
    shifted = (count + dtype.bits(big)).cast()
    return shifted - shifted.like(big, "shifter")


def _compensated_sum(e: Value, step: Fraction, dtype: Format, core: Tree, t: Pair) -> Pair:
    """e*step_hi is exact, and enters the core's compensated sum as its constant term."""
    high = shortened(step, e.format.digits - dtype.tiniest_exponent.bit_length())
    low = e.format.round(step - high)
    whole = (e * e.like(high, "step_hi" if low else "")).named("whole")
    total = core.build(Argument(*t, addend=whole))
    if not low:
        return total
    step_lo = e.like(low, "step_lo")
    return Pair(total.hi, e * step_lo if total.lo is None else e.mul_add(step_lo, total.lo))


def _special(x: Value, bits: Value) -> Value:
    """0 for a positive finite x, and otherwise the logarithm itself."""
    dtype = x.format
    other = bits.apply(Code.UMIN, dtype.bits(nan))
    other = other.named("other", "Infinity stays; a negative number becomes NaN")
    is_regular = bits.apply(Code.UMIN, dtype.bits(dtype.largest)).equals(bits)
    special = is_regular.select(bits.like(0), other).named("special")
    return x.equals(0).select(x.like(-inf).cast(), special).named("special").cast()


def propose(goal: Goal) -> Iterator[Tree]:
    function = goal.bare_function
    if function not in _FUNCTIONS or goal.span[0] <= 0 or goal.wants_pair:
        return
    problem = relative_problem(f"{function}(1+x)", _START - 1, 2 * _START - 1)
    tolerance = goal.tolerance
    if goal.problem.measure is not Measure.RELATIVE:
        largest = -float(value_of(f"{function}({_START})"))
        tolerance = capped_tolerance(goal, min(goal.weights()) / largest)
    shape = core_shape(goal, unit_power=1 if function == "log" else None)
    for working in goal.working_formats:
        core = reduced_goal(goal, problem, working, tolerance, shape)
        core = replace(core, name="g", variable="t", has_low=goal.has_low)
        yield Tree.of(Logarithm(goal, function, working), core)
        if working == goal.dtype:
            yield Tree.of(Logarithm(goal, function, working), replace(core, wants_pair=True))
