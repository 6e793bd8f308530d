"""x = n pi/2 + r, with pi/2 as a sum of machine numbers."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from cfgen.formats import Format
from cfgen.formats.binary import floor_log2, shortened
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, fast_two_sum, two_sum
from cfgen.program.primitives import shifter
from cfgen.proof.period import closest_approach
from cfgen.proof.remainders import Multiples
from cfgen.steps.reduction import value_of

HALF_PI = value_of("pi/2")
REACH = Fraction(203, 128)
"""|r| is at most this: pi/2, and a margin for an n that is not quite the nearest."""

_ROUNDINGS_OF_N = 3  # x/pi, its shift by a half, and the constant 1/pi
_SAFETY = Fraction(1001, 1000)  # for the rounding of r itself


@dataclass(frozen=True)
class PiSplit:
    """n is even for the sine and odd for the cosine, so that the core is always the sine. For the
    tangent it is any integer, and |r| is half as large.
    """

    multiples: Multiples
    limit: float
    """The largest |x|."""
    dtype: Format
    working: Format
    fused: bool
    terms: int
    is_pair: bool = False
    """Whether r comes with a low part. That takes three terms, fused."""
    keeps_last_loss: bool = False
    """Whether a plain r gets what its last rounding lost as a low part."""
    is_normalised: bool = False
    """Whether that part is made small beside r. Next to a distant zero it otherwise is not."""
    is_of_argument: bool = True
    """Whether x is the kernel's own. Only then can the checker follow a cosine's first step."""
    counts_closely: bool = False
    """Whether to rely on it that a fused count, which is no cosine's, errs only by its constant."""

    @property
    def is_cosine(self) -> bool:
        return self.multiples.is_offset

    @property
    def most(self) -> int:
        """The largest |n|."""
        return int(Fraction(self.limit) / HALF_PI) + 2

    @property
    def is_possible(self) -> bool:
        """Whether the computed r stays within REACH."""
        u = Fraction(self.working.roundoff)
        drift = self.most * (abs(HALF_PI - sum(self.parts)) + u * abs(self.parts[-1]))
        roundings = 1 if self.counts_closely else _ROUNDINGS_OF_N
        wrong_count = roundings * u * Fraction(self.limit + 2)
        share = Fraction(self.multiples.quarters, 2)
        return (HALF_PI * share + wrong_count + drift) * _SAFETY < REACH * share

    @cached_property
    def parts(self) -> tuple[Fraction, ...]:
        """Unless they are fused, the products of n with all but the last are exact."""
        short = self.working.digits - self.most.bit_length()
        found: list[Fraction] = []
        for k in range(self.terms):
            is_whole = k == self.terms - 1 or (self.fused and not (self.is_pair and k == 1))
            bits = self.working.digits if is_whole else short
            found.append(shortened(HALF_PI - sum(found), bits))
        return tuple(found)

    def reduce(self, argument: Pair) -> tuple[Value, Pair]:
        """A sum whose last bit is that of k rounded down, and r."""
        x, quarters = argument.hi, self.multiples.quarters
        big = x.like(shifter(self.working), "shifter")
        inverse = x.like(self.working.round(1 / (quarters * HALF_PI)), "inverse_pi")
        if self.is_cosine:
            z = (x.mul_add(inverse, -0.5) + big).named("z", "The sum rounds k - 1/2 to an integer")
            k = ((z - big) + 0.5).named("k")
        else:
            z = x.mul_add(inverse, big).named("z", "The sum rounds k to an integer")
            k = (z - big).named("k")
        steps = [x.like(-quarters * part, f"pi{index}") for index, part in enumerate(self.parts)]
        if self.is_pair and argument.lo is not None:
            return z, _of_pair(x, argument.lo, k, steps)
        if self.is_pair:
            return z, self._with_low_part(x, k, steps)
        for step in steps[:-1]:
            x = k.mul_add(step, x).named("rest")
        r = k.mul_add(steps[-1], x).named("r")
        if self.keeps_last_loss:
            return z, Pair(r, k.mul_add(steps[-1], x - r).named("r_lo"))
        return z, Pair(Pair(r, argument.lo).rounded().named("r"))

    def _with_low_part(self, x: Value, k: Value, steps: list[Value]) -> Pair:
        first = k.mul_add(steps[0], x).named("rest")
        r = k.mul_add(steps[1], first).named("r")
        lost = k.mul_add(steps[1], first - r).named("lost", "What rounding r lost, exactly")
        if self.is_cosine and self.is_of_argument:
            lost = lost + (x - k.mul_add(-steps[0], first))
            lost = lost.named("lost", "and for |x| < 1, what the first step lost")
        low = k.mul_add(steps[2], lost).named("r_lo")
        return fast_two_sum(r, low, "r") if self.is_normalised else Pair(r, low)

    @cached_property
    def _dropped(self) -> Fraction:
        """By how much r errs for each unit of n, since the terms are too few."""
        dropped = abs(HALF_PI - sum(self.parts))
        if self.fused:
            return dropped
        return dropped + Fraction(self.working.roundoff) * abs(self.parts[-1])

    @property
    def absolute_error(self) -> float:
        return float(self.most * self._dropped)

    @cached_property
    def relative_error(self) -> float:
        """It is largest at the floats that lie closest to a multiple of pi/2."""
        steepest = Fraction(2)  # of n/|r|; below 1, n is 1 and r is more than 1/2
        for exponent in range(floor_log2(Fraction(self.limit)) + 1):
            ulp = self.dtype.ulp(Fraction(2**exponent))
            most = min(int(2 ** (exponent + 1) / HALF_PI) + 2, self.most)
            steepest = max(steepest, most / (closest_approach(HALF_PI / ulp, most) * ulp))
        return float(steepest * self._dropped)


def _of_pair(high: Value, low: Value, k: Value, steps: list[Value]) -> Pair:
    """Next to a zero, any two of the terms may cancel. So the first three are added exactly."""
    first = two_sum(k.mul_add(steps[0], high).named("rest"), low, "rest")
    second = two_sum(first.hi, (k * steps[1]).named("term", "Exact, as pi1 is short"), "r")
    lost = second.plus_small(first.lo).lo
    assert lost is not None
    return fast_two_sum(second.hi, k.mul_add(steps[2], lost).named("r_lo"), "r")
