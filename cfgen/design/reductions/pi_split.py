"""x = n pi/2 + r, with pi/2 as a sum of machine numbers; and how wrong the computed r can be."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from cfgen.design.reductions.bits import shifter, shortened
from cfgen.problem.evaluate import Floats
from cfgen.problem.interval import constant, constant_value
from cfgen.program.builder import Value
from cfgen.program.formats import Format, floor_log2
from cfgen.proof.rounding import UP, exponent_above

HALF_PI = constant_value(constant("pi/2", "the period"))
REACH = Fraction(203, 128)
"""|r| is at most this: pi/2, and a margin for an n that is not quite the nearest."""

_CONSTANT_ERROR = Fraction(1, 1 << 600)  # of HALF_PI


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
    def steepest(self) -> Fraction:
        """A bound on n/|x - n pi/2| over all arguments, from continued fractions, binade by binade.

        Among multiples up to N of a number, the last convergent's is the closest to an integer.
        """
        worst = Fraction(2)  # below 1, n is 1 and r is more than 1/2
        for exponent in range(floor_log2(Fraction(self.limit)) + 1):
            ulp, most = (
                self.dtype.ulp(Fraction(2**exponent)),
                min(int(2 ** (exponent + 1) / HALF_PI) + 2, self.most),
            )
            (before, far), (count, near) = (0, Fraction(1)), (1, HALF_PI / ulp % 1)
            while before + far // near * count <= most:
                (before, far), (count, near) = (
                    (count, near),
                    (before + far // near * count, far % near),
                )
            worst = max(worst, most / (near * ulp - most * _CONSTANT_ERROR))
        return worst

    def _share(self, per_count: Fraction, least: Floats) -> Floats:
        """A bound on n*per_count/|r|, for a true |r| of at least `least`."""
        with np.errstate(divide="ignore"):
            return (
                np.minimum(float(self.steepest * per_count), float(self.most * per_count) / least)
                * UP
            )

    def _rounding(
        self, least: Floats, greatest: Floats, excess: Fraction, exact_below: Fraction
    ) -> Floats:
        """Relative to |r|: the rounding of a value within `excess` of r, if it is exact
        when small.
        """
        top = (greatest + float(excess)) * UP
        with np.errstate(divide="ignore"):
            half_ulp = np.ldexp(1.0, exponent_above(top) - self.working.digits - 1) / least
        if exact_below > 2 * excess:
            by_size = self.working.roundoff * float(exact_below / (exact_below - excess))
        else:
            by_size = self.working.roundoff * (1 + float(self.steepest * excess / self.most))
        return np.where(top <= float(exact_below), 0.0, np.minimum(half_ulp, by_size)) * UP

    def errors(self, least: Floats, greatest: Floats) -> tuple[Floats, Floats]:
        """Where the true |r| is within these limits, and relative to it: the error of r with its
        low part, and the size of the low part.
        """
        u, parts = Fraction(self.working.roundoff), self.parts
        # From x = 1 on, no step's value leaves x's binade, so x's own last bit never rounds. Below
        # that n is 0 for the sine; for the cosine n is 1, and values above 1 may round.
        roundings: list[Floats] = []
        rest, grain = HALF_PI, Fraction(1)
        for index, part in enumerate(parts):
            rest -= part
            grain = min(grain, Fraction(part.numerator & -part.numerator, part.denominator))
            exact_below = grain * 2**self.working.digits if index < len(parts) - 1 else Fraction(0)
            reach = greatest * (1 + 2 * sum(roundings))  # the earlier roundings move the value too
            by_ulp = self._rounding(least, reach, self.most * abs(rest), exact_below)
            if self.is_cosine:
                by_ulp = np.maximum(by_ulp, self._rounding(least, reach, abs(rest), Fraction(1)))
            # Leaving the sum as it was is one candidate for the nearest number.
            roundings.append(np.minimum(by_ulp, self._share(abs(part), least)))
        dropped = abs(rest) + _CONSTANT_ERROR + (0 if self.fused else u * abs(parts[-1]))
        growth = 1 + 16 * self.working.roundoff  # each step also rounds the errors before it
        if not self.is_pair:
            return (sum(roundings) + self._share(dropped, least)) * growth, 0 * least
        low = (roundings[0] + roundings[1] + self._share(abs(parts[2]), least)) * growth
        return (2 * float(u) * low + self._share(dropped, least)) * growth, low
