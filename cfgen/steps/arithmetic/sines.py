"""sin, cos, sinpi and cospi of a number that may be a pair, around their cores."""

from fractions import Fraction

from cfgen.formats import Format
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, two_sum
from cfgen.program.primitives import flipped, shifter, sign_bit
from cfgen.proof.remainders import FAR, OF_COSINE, OF_SINE, modulo_two
from cfgen.steps.arithmetic.numbers import Number
from cfgen.steps.far_split import is_far, reduced_by_pi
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
            a = abs(x.hi).named("a")
            self._magnitudes[x.hi] = Pair(a, low), is_far(a, self.limit)
        a, far = self._magnitudes[x.hi]
        if SINES[function] == "sinpi":
            turns, y = _in_half_turns(a, core, is_cosine=function == "cospi")
        else:
            split = pi_split(function, core.goal.dtype, min(reach, self.limit), core)
            z, r = reduced_by_pi(split, a, far if reach > self.limit else None, reach)
            turns, y = z.cast() ^ 1 if function == "cos" else z.cast(), _of_angle(r, core)
        sign = turns << x.hi.format.width - 1
        if function in ("sin", "sinpi"):
            sign = sign ^ sign_bit(x.hi)
        return Number(*flipped(y, sign.named("sign", "Each half turn flips the sign")))


def pi_split(function: str, working: Format, limit: float, core: Tree) -> PiSplit:
    """With as few terms of pi as the core's tolerance allows."""
    multiples, goal = OF_COSINE if function == "cos" else OF_SINE, core.goal
    limit = max(limit, 2.0)
    if goal.wants_pair:
        return PiSplit(
            multiples, limit, working, working, True, 3, is_pair=True, is_normalised=True
        )
    for terms in range(1, _MAX_TERMS + 1):
        split = PiSplit(multiples, limit, working, working, goal.fused, terms)
        if split.relative_error < goal.tolerance.approximation:
            break
    return split


def _of_angle(r: Pair, core: Tree) -> Pair:
    """sin(hi + lo) = sin(hi) + lo*cos(hi), for which three terms of the cosine do."""
    y = core.build(Argument(r.hi))
    if r.lo is None:
        return y
    square = (r.hi * r.hi).named("square")
    series = square.mul_add(square.format.round(Fraction(1, 24)), -0.5)
    return y.plus_small(r.lo * square.mul_add(series, 1).named("cosine"))


def _in_half_turns(a: Pair, core: Tree, *, is_cosine: bool) -> tuple[Value, Pair]:
    """An integer whose last bit says whether the sign flips, and the core's result."""
    w = modulo_two(a.hi)
    big = w.like(shifter(w.format), "shifter")
    z = ((w - 0.5 if is_cosine else w) + big).named("z", "The sum rounds k to an integer")
    nearest = (z - big) + 0.5 if is_cosine else z - big
    r = (w - nearest).named("r")
    if a.lo is not None:
        r = two_sum(r, a.lo, "r").hi
    return z.cast() ^ 1 if is_cosine else z.cast(), core.build(Argument(r))
