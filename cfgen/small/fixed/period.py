"""f(x + P) = f(x). The phase is a product whose whole turns drop out of the integer's top."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cfgen.formats import Type
from cfgen.formats.small import Doubles
from cfgen.problem.evaluate import on_floats
from cfgen.problem.waves import wave_angles
from cfgen.program.builder import Value
from cfgen.small.fixed.curve import Step, Writer
from cfgen.small.fixed.numbers import Scaled, most_scale, plus, shifted
from cfgen.small.fixed.root import Root

_MULTIPLES = (0.5, 1, 2, 3, 4, 5, 6)  # of a wave's own period: tried for that of f
_HARMONIC_SAMPLES = 64
_SAME = 1e-11  # relatively: a period so close to a power of two is that


@dataclass(frozen=True, eq=False)
class Periodic(Step):
    """Its variable is the phase from `origin`. If f is even about that, it is 1/4 - |phase|."""

    parent: Root
    period: float
    origin: float
    """Both in the argument's integers."""
    is_even: bool
    bits: int
    """A whole turn is 2 to this power."""
    factor_bits: int = 0
    """Of the factor 1/P: 0 if that is a power of two, and more than 31 for two integers."""

    @property
    def low(self) -> int:  # type: ignore[override]
        return -(1 << self.bits - 1 - self.is_even)

    @property
    def high(self) -> int:  # type: ignore[override]
        return -self.low - (not self.is_even)

    @property
    def unit(self) -> float:  # type: ignore[override]
        return 2.0**-self.bits

    def values(self, v: Doubles) -> Doubles:
        phase = 0.25 - v * self.unit if self.is_even else v * self.unit
        return self.parent.values(self.origin + phase * self.period)

    def room(self, v: Doubles) -> Doubles:
        return np.full(np.shape(v), self.parent.least_room)

    def around(self, v: Value, inner: Writer) -> Scaled:
        phase = self._by_product(v) if self.factor_bits else self._by_shifts(v)
        phase = phase.named("phase", f"Whole turns have dropped out, and 2^{self.bits} is one turn")
        if not self.is_even:
            return inner(phase)
        sign = (phase >> 31).named("sign")
        return inner(
            plus(sign - (phase ^ sign), self.high).named("u", "A quarter turn, less |phase|")
        )

    def _by_shifts(self, v: Value) -> Value:
        turn, spare = 1 << self.bits, 32 - self.bits
        if self.origin % turn and self.parent.argument.width == 32:
            v = v & turn - 1  # so that the difference cannot overflow
        return (plus(v, -round(self.origin % turn)) << spare) >> spare

    def _by_product(self, v: Value) -> Value:
        """In a type that holds the whole product, with as many places as the factor allows."""
        reach = max(-self.parent.low, self.parent.high, 1)
        kind = Type.INT32 if self.factor_bits < 31 else Type.INT64
        places = min(most_scale(reach / self.period + 1, kind), most_scale(1 / self.period))
        exact = 2.0**places / self.period
        w = v.convert(kind).named("w")
        turns = w * w.like(round(exact), "per_turn")
        if self.factor_bits > 31:
            turns = turns + (
                (w * w.like(round((exact - round(exact)) * 2**30), "per_turn_lo")) >> 30
            )
        turns = plus(turns, -round(self.origin / self.period % 1 * 2**places)).named("turns")
        return shifted(turns << kind.width - places, kind.width - self.bits).convert(Type.INT32)

    @property
    def identity(self) -> str:
        unit = self.parent.unit
        phase = f"(x - {self.origin * unit:.6g})/{self.period * unit:.6g}"
        variable = f"1/4 - |{phase}|" if self.is_even else phase
        return f"{self.parent} = {self}, where u = {variable}, less whole turns"

    @property
    def phrase(self) -> str:
        return "reduction by a period"


def propose(root: Root, *, must_clamp: bool) -> Iterator[Periodic]:
    period = _period(root)
    if period is None or period < 4 or root.high - root.low < 0.3 * period:
        return
    origin = _centre_of_symmetry(root, period)
    is_even, origin = origin is not None, origin or 0.0
    bits = round(math.log2(period))
    if abs(period / 2**bits - 1) < _SAME and bits <= 31 and abs(origin - round(origin)) < 1e-4:
        total = root if must_clamp else replace(root, clamps=False)
        yield Periodic(total, 2.0**bits, round(origin), is_even, bits)
        return
    if period < 2**31:
        yield Periodic(root, period, origin, is_even, bits=17, factor_bits=15)
    for factor_bits in (31, 61):
        yield Periodic(root, period, origin, is_even, bits=32, factor_bits=factor_bits)


def _period(root: Root) -> float | None:
    """The least that f is seen to have, among multiples of those of its waves."""
    tree, candidates = root.problem.f.tree, []
    for angle in wave_angles(tree) if tree else ():
        with np.errstate(all="ignore"):
            first, second = on_floats(angle, np.array([0.0, 2.0**20])).tolist()
        if math.isfinite(second - first) and second != first:
            own = math.tau * 2.0**20 / abs(second - first) / root.unit
            candidates += [own * multiple for multiple in _MULTIPLES]
    for period in sorted(candidates):
        v = root.probes(-period, period)
        if root.is_zero(root.values(v + period) - root.values(v)):
            return float(period)
    return None


def _centre_of_symmetry(root: Root, period: float) -> float | None:
    """A point about which f is even, if there is one. It is where the first harmonic peaks."""
    phases = np.arange(_HARMONIC_SAMPLES) / _HARMONIC_SAMPLES
    harmonic = np.sum(root.values(phases * period) * np.exp(2j * np.pi * phases))
    turns = float(np.angle(harmonic)) / math.tau
    if not math.isfinite(turns):
        return None
    d = root.probes(0, period / 2)
    for share in (round(turns * 4) / 4, turns):
        centre = float(share % 1 * period)
        if root.is_zero(root.values(centre + d) - root.values(centre - d)):
            return centre
    return None
