"""x = n pi/2 + r, with pi/2 as a sum of machine numbers."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from cfgen.design.reductions.bits import shifter, shortened
from cfgen.formats import Format
from cfgen.formats.binary import floor_log2
from cfgen.problem.interval import constant, constant_value
from cfgen.program.builder import Value
from cfgen.proof.period import closest_approach

HALF_PI = constant_value(constant("pi/2", "the period"))
REACH = Fraction(203, 128)
"""|r| is at most this: pi/2, and a margin for an n that is not quite the nearest."""


@dataclass(frozen=True)
class PiSplit:
    """n is even for the sine and odd for the cosine, so that the core is always the sine."""

    is_cosine: bool
    limit: float
    """The largest |x|."""
    dtype: Format
    working: Format
    fused: bool
    terms: int
    is_pair: bool = False
    """Whether r comes with a low part. That takes three terms, fused."""

    @property
    def most(self) -> int:
        return int(Fraction(self.limit) / HALF_PI) + 2

    @property
    def is_possible(self) -> bool:
        """Whether the computed r stays within REACH."""
        u = Fraction(self.working.roundoff)
        # x/pi, its shift by a half, and the constant 1/pi are each rounded once.
        drift = self.most * (abs(HALF_PI - sum(self.parts)) + u * abs(self.parts[-1]))
        return (HALF_PI + 3 * u * Fraction(self.limit + 2) + drift) * Fraction(1001, 1000) < REACH

    @cached_property
    def parts(self) -> tuple[Fraction, ...]:
        """Unless they are fused, the products of n with all but the last are exact."""
        short = self.working.digits - self.most.bit_length()
        found: list[Fraction] = []
        for k in range(self.terms):
            is_whole = k == self.terms - 1 or (self.fused and not (self.is_pair and k == 1))
            found.append(
                shortened(HALF_PI - sum(found), self.working.digits if is_whole else short)
            )
        return tuple(found)

    def reduce(self, a: Value) -> tuple[Value, Value, Value | None]:
        """For a >= 0: a sum whose last bit is that of n/2 rounded down; r; and its low part."""
        big = a.like(shifter(self.working), "shifter")
        inverse = a.like(self.working.round(1 / (2 * HALF_PI)), "inverse_pi")
        z = a.mul_add(inverse, -0.5) + big if self.is_cosine else a.mul_add(inverse, big)
        z = z.named(
            "z", f"|x| = k*pi + r, for {'a half-integer' if self.is_cosine else 'an integer'} k"
        )
        k = ((z - big) + 0.5 if self.is_cosine else z - big).named("k")
        steps = [a.like(-2 * part, f"pi{index}") for index, part in enumerate(self.parts)]
        if not self.is_pair:
            for step in steps[:-1]:
                a = k.mul_add(step, a).named("rest")
            return z, k.mul_add(steps[-1], a).named("r"), None
        first = k.mul_add(steps[0], a).named("rest")
        r = k.mul_add(steps[1], first).named("r")
        lost = k.mul_add(steps[1], first - r).named("lost", "What rounding r lost, exactly")
        if self.is_cosine:
            lost = (lost + (a - k.mul_add(-steps[0], first))).named(
                "lost", "and for |x| < 1, what the first step lost"
            )
        return z, r, k.mul_add(steps[2], lost).named("r_lo")

    @cached_property
    def drift(self) -> float:
        """About the largest relative error of r that comes from the terms being too few."""
        dropped = abs(HALF_PI - sum(self.parts))
        if not self.fused:
            dropped += Fraction(self.working.roundoff) * abs(self.parts[-1])
        steepest = Fraction(2)  # of n/|r|; below 1, n is 1 and r is more than 1/2
        for exponent in range(floor_log2(Fraction(self.limit)) + 1):
            ulp = self.dtype.ulp(Fraction(2**exponent))
            most = min(int(2 ** (exponent + 1) / HALF_PI) + 2, self.most)
            steepest = max(steepest, most / (closest_approach(HALF_PI / ulp, most) * ulp))
        return float(steepest * dropped)
