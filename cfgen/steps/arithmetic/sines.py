"""sin, cos, sinpi and cospi of a number that may be a pair, around their cores."""

from dataclasses import replace
from fractions import Fraction

from cfgen.formats import Format
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair
from cfgen.program.primitives import flipped, shifter, sign_bit
from cfgen.proof.remainders import FAR, OF_COSINE, OF_SINE, modulo_two
from cfgen.steps.arithmetic.numbers import Number
from cfgen.steps.far_split import is_far, reduced_by_pi
from cfgen.steps.goal import Goal
from cfgen.steps.pi_split import PiSplit
from cfgen.steps.tree import Argument, Tree

SINES = {"sin": "sin", "cos": "sin", "sinpi": "sinpi", "cospi": "sinpi"}
"""Each with the function of its core."""

_MAX_TERMS = 7


class Sines:
    """Writes those of one program. Two of one argument share the test for a huge one."""

    def __init__(self, dtype: Format) -> None:
        self.limit = FAR[dtype]
        self._magnitudes: dict[Value, tuple[Pair, Value]] = {}

    def write(self, function: str, x: Pair, core: Tree, reach: float) -> Number:
        """For an x of at most `reach` in size."""
        if x.hi not in self._magnitudes:
            low = x.lo and flipped(Pair(x.lo), sign_bit(x.hi)).hi
            size = abs(x.hi).named("a")
            self._magnitudes[x.hi] = Pair(size, low), is_far(size, self.limit)
        a, far = self._magnitudes[x.hi]
        if SINES[function] == "sinpi":
            z, r = _reduced_by_one(a, is_cosine=function == "cospi")
        else:
            split = _pi_split(function, min(reach, self.limit), core.goal)
            z, r = reduced_by_pi(split, a, far if reach > self.limit else None, reach)
        places = x.hi.format.width - 1
        if function in ("sin", "sinpi"):
            sign = (z.cast() << places) ^ sign_bit(x.hi)
        else:
            sign = (z.cast() ^ 1) << places
        r = flipped(r, sign.named("sign", "Each half turn flips the sign, and the core is odd"))
        return Number(*_of_angle(Pair(r.hi.named("r"), r.lo), core))


def _pi_split(function: str, limit: float, goal: Goal) -> PiSplit:
    """With as few terms of pi as the goal of the core allows."""
    multiples = OF_COSINE if function == "cos" else OF_SINE
    split = PiSplit(multiples, max(limit, 2.0), goal.dtype, goal.dtype, goal.fused, terms=1)
    if goal.wants_pair:
        return replace(split, terms=3, is_pair=True, is_normalised=True, is_of_argument=False)
    while split.terms < _MAX_TERMS and split.relative_error > goal.tolerance.approximation:
        split = replace(split, terms=split.terms + 1)
    return split


def _of_angle(r: Pair, core: Tree) -> Pair:
    """sin(hi + lo) = sin(hi) + lo*cos(hi), for which three terms of the cosine do."""
    y = core.build(Argument(r.hi))
    if r.lo is None:
        return y
    square = (r.hi * r.hi).named("square")
    series = square.mul_add(square.format.round(Fraction(1, 24)), -0.5)
    return y.plus_small(r.lo * square.mul_add(series, 1).named("cosine"))


def _reduced_by_one(a: Pair, *, is_cosine: bool) -> tuple[Value, Pair]:
    """A sum whose last bit is that of k rounded down, and the r of a = k + r."""
    w = modulo_two(a.hi)
    big = w.like(shifter(w.format), "shifter")
    z = ((w - 0.5 if is_cosine else w) + big).named("z", "The sum rounds k to an integer")
    k = (z - big) + 0.5 if is_cosine else z - big
    return z, Pair(Pair((w - k).named("r"), a.lo).rounded())
