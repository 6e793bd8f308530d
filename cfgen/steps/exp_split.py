"""x = k*step + r, where b^step = 2, with the step in one or two numbers (Cody and Waite)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from cfgen.formats import Format
from cfgen.formats.binary import shortened
from cfgen.problem.evaluate import Floats
from cfgen.problem.problem import Problem
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import shifter
from cfgen.steps.reduction import relative_problem, value_of

STEPS = {"exp": "log(2)", "exp2": "1", "exp10": "log10(2)"}
BEYOND_OVERFLOW = Fraction(11, 8)  # x is limited to so many steps past the last binade's start
SPARE_BINADES = 8  # at each end of the normal range; there even a small term could underflow

_CORE_MARGIN = Fraction(129, 128)  # k is not quite the nearest integer
_END_BITS = 12  # of the ends of the core's interval, which reports print
_NEGLIGIBLE = 0.05  # of the tolerance: a step in one number that errs by less needs no second


class Reduced(NamedTuple):
    z: Value
    """A sum whose last bits are k, plus a bias."""
    k: Value
    rest: Value
    """x - k*step_hi, which is exact if the step has two parts."""
    r: Value


@dataclass(frozen=True)
class ExpSplit:
    """For arguments of `dtype`, in the arithmetic of `working`."""

    function: str
    dtype: Format
    working: Format
    terms: int = 1
    """Into how many numbers the step is split: 1 or 2."""
    places: int = 0
    """How many bits k has after its point. They index a table."""

    @cached_property
    def step(self) -> Fraction:
        return value_of(STEPS[self.function])

    @property
    def most(self) -> int:
        """The largest |k|. There 2^-k rounds to 0, and 2^k overflows."""
        return 3 - self.dtype.tiniest_exponent

    @property
    def reach(self) -> Fraction:
        """A bound on |r|."""
        return shortened(self.step / (2 << self.places) * _CORE_MARGIN, _END_BITS)

    @property
    def core_problem(self) -> Problem:
        """b^r, on an interval that holds every r."""
        return relative_problem(self.function, -self.reach, self.reach)

    @cached_property
    def parts(self) -> tuple[Fraction, Fraction]:
        """The first of two is so short that its product with k is exact."""
        if self.terms == 1:
            return self.working.round(self.step), Fraction(0)
        high = shortened(self.step, self.working.digits - self.most.bit_length() - self.places)
        return high, self.working.round(self.step - high)

    def argument(self, count: Fraction | int) -> float:
        """The x at which b^x is about 2^count."""
        return float(self.dtype.round(count * self.step))

    def preimages(self, r: Floats, span: tuple[float, float]) -> list[Floats]:
        """With the counts next to 0, or next to the end of the span that is nearest to 0."""
        step = float(self.step)
        nearest = round(min(max(span[0] / step + 1, 0), span[1] / step - 1))
        unit = 2.0**-self.places
        return [r + (nearest + count * unit) * step for count in (-1, 0, 1)]

    def reduce(self, x: Pair, bias: int = 0) -> Reduced:
        big = x.hi.like(shifter(self.working) / 2**self.places + bias, "shifter")
        inverse = self.working.round(1 / self.step)
        z = x.hi.mul_add(x.hi.like(inverse, "" if inverse == 1 else "inverse_step"), big)
        grid = f"a multiple of 1/{1 << self.places}" if self.places else "an integer"
        k = (z.named("z", f"The sum rounds k to {grid}") - big).named("k")
        high, low = self.parts
        if high == 1:
            rest = x.hi - k
        else:
            rest = k.mul_add(k.like(-high, "step_hi" if low else "step"), x.hi)
        if not low:
            return Reduced(z, k, rest, Pair(rest, x.lo).rounded().named("r"))
        rest = rest.named("r_hi", "Exact, as step_hi is short")
        step_lo = k.like(-low, "step_lo")
        r = k.mul_add(step_lo, rest) if x.lo is None else rest + k.mul_add(step_lo, x.lo)
        return Reduced(z, k, rest, r.named("r"))

    def entry(self, z: Value) -> tuple[Value, Value]:
        """2^(j/N) for the last bits j of z, rounded; and the share of it that this loses."""
        entries, tails = _tables(self.places, z.format)
        j = (z.cast() & (1 << self.places) - 1).named("j")
        tail = j.lookup(tails, z.type, "tails")
        return j.lookup(entries, z.type, "powers").named("entry"), tail


@cache
def _tables(places: int, dtype: Format) -> tuple[tuple[float, ...], tuple[float, ...]]:
    exact = [value_of(f"2^({j}/{1 << places})") for j in range(1 << places)]
    entries = [dtype.round(each) for each in exact]
    tails = [dtype.round(each / entry - 1) for each, entry in zip(exact, entries, strict=True)]
    return tuple(map(float, entries)), tuple(map(float, tails))


def splits(function: str, dtype: Format, working: Format, tolerance: float) -> Iterator[ExpSplit]:
    """With one term, where its error fits the relative tolerance; with two, where it matters."""
    rough = ExpSplit(function, dtype, working)
    share = 0.0 if rough.step == 1 else rough.most * working.roundoff / tolerance
    if share < 1:
        yield rough
    if share > _NEGLIGIBLE:
        yield ExpSplit(function, dtype, working, terms=2)
